# Which columns a model leans on.

svmo_explain <- function(object, newdata, y = NULL, weights = NULL, metric = NULL, repeats = 5,
                         seed = sample.int(.Machine$integer.max, 1), threads = 0) {
  if (is.null(y)) y <- response(object, newdata)
  labels <- encode(y, object$task, object$codes)
  found <- with_data(new_features(object, newdata), labels, weights, object = object, use = function(data) {
    .Call(
      C_explain, object$handle, data, metric, as_count(repeats, "repeats"), as_count(seed, "seed"),
      as_threads(threads)
    )
  })
  signal(in_r_words(found$warnings), found$warning.codes)
  features <- if (is.null(object$columns)) paste0("x", seq_len(object$features)) else object$columns
  # A model that knows no columns has numbers for them.
  is_numbered <- !isTRUE(object$knows.columns) && setequal(found$columns, seq_along(features))
  columns <- if (is_numbered) features[as.integer(found$columns)] else found$columns
  structure(class = "svmo_explanation", list(
    metric = found$metric, score = found$scores[[found$metric]], positive = positive_name(found$positive, object),
    columns = data.frame(column = columns, importance = c(found$importance), spread = c(found$spread)),
    weights = named_weights(found$weights, object, features)
  ))
}

named_weights <- function(weights, object, features) {
  if (is.null(weights)) return(NULL)
  # Columns that were scaled here reach the library in other units.
  if (!is.null(scaled_in_r(object))) weights <- sweep(weights, 2, column_scaling(object)$factor, "*")
  if (nrow(weights) == 1) return(stats::setNames(weights[1, ], features))
  dimnames(weights) <- list(output_names(object), features)
  weights
}

print.svmo_explanation <- function(x, ...) {
  cat(x$metric, " is ", format(x$score, digits = 4), ". Shuffling a column makes it worse by:\n", sep = "")
  print(x$columns, digits = 3, row.names = FALSE)
  if (!is.null(x$positive)) cat("Positive class: ", x$positive, "\n", sep = "")
  if (!is.null(x$weights)) {
    cat("Weights, in the data's own units:\n")
    print(x$weights, digits = 4)
  }
  invisible(x)
}

plot.svmo_explanation <- function(x, most = 25, ...) {
  shown <- x$columns[rev(seq_len(min(most, nrow(x$columns)))), ]
  spread <- ifelse(is.na(shown$spread), 0, shown$spread)
  margins <- graphics::par(mar = c(5, 2 + 0.6 * min(30, max(nchar(shown$column))), 2, 2))
  on.exit(graphics::par(margins))
  heights <- graphics::barplot(shown$importance,
    names.arg = shown$column, horiz = TRUE, las = 1, xlab = paste(x$metric, "is worse by"),
    xlim = range(0, shown$importance - spread, shown$importance + spread), ...
  )
  graphics::segments(shown$importance - spread, heights, shown$importance + spread, heights)
  invisible(x)
}
