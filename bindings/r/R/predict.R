predict.svmo <- function(object, newdata, type = c("response", "decision", "probabilities", "interval"), ...,
                         decision.values = FALSE, probability = FALSE, threads = 0, level = 0.9,
                         interval = "none", na.action = stats::na.pass) {
  type <- match.arg(type)
  shortened <- shortened_flags(list(...))
  if (!is.null(shortened$decision.values)) decision.values <- shortened$decision.values
  if (!is.null(shortened$probability)) probability <- shortened$probability
  if (is.na(pmatch(interval[1], c("none", "prediction")))) fail("'interval' must be \"none\" or \"prediction\"")
  if (startsWith("prediction", interval[1])) type <- "interval"
  if (missing(newdata)) {
    if (is.null(object$fitted) || type != "response" || decision.values || probability) fail("'newdata' is needed")
    return(stats::fitted(object))
  }
  x <- new_features(object, newdata)
  row_names <- if (!is.data.frame(x) || .row_names_info(x) > 0) rownames(x)
  complete <- predictable_rows(object, x)
  # Rows that na.action excludes come back as NA; those that it omits do not.
  gaps <- if (!all(complete)) attr(match.fun(na.action)(data.frame(ifelse(complete, 0, NA))), "na.action")
  answered <- setdiff(seq_along(complete), if (inherits(gaps, "omit")) gaps)
  row_names <- row_names[answered]
  with_data(if (all(complete)) x else x[complete, , drop = FALSE], object = object, use = function(data) {
    compute <- function(type) {
      values <- if (type == "interval") intervals(object, data, level, threads) else batch(object, data, type, threads)
      values <- values[match(answered, which(complete)), , drop = FALSE]
      rownames(values) <- row_names
      values
    }
    if (type != "response") return(compute(type))
    probabilities <- if (probability) compute("probabilities")
    is_most_probable <- probability && !"threshold" %in% object$arrays
    labels <- if (is_most_probable) object$labels[max.col(probabilities, "first")] else compute("response")
    structure(as_response(object, labels, row_names),
      decision.values = if (decision.values) compute("decision"), probabilities = probabilities
    )
  })
}

# R completes no name that follows the dots, but e1071's users write `prob = TRUE`.
shortened_flags <- function(dots) {
  flags <- c("decision.values", "probability")
  given <- if (is.null(names(dots))) character(length(dots)) else names(dots)
  names(dots) <- flags[pmatch(given, flags)]
  unused <- given[is.na(names(dots))]
  shown <- ifelse(nzchar(unused), sQuote(unused, FALSE), "an argument without a name")
  signal(sprintf("%s has no effect on a prediction", shown), rep("unused-parameter", length(unused)))
  dots[!is.na(names(dots))]
}

# A matrix with a row for each row of the data.
batch <- function(object, data, type, threads) {
  width <- switch(type, response = 1, decision = object$outputs, probabilities = length(object$labels))
  values <- t(.Call(C_predict_batch, object$handle, data, type, width, as_threads(threads)))
  colnames(values) <- switch(type, decision = output_names(object), probabilities = class_names(object))
  values
}

intervals <- function(object, data, level, threads) {
  values <- t(.Call(C_predict_intervals, object$handle, data, level, as_threads(threads)))
  colnames(values) <- c("fit", "lwr", "upr")
  values
}

as_response <- function(object, labels, names) stats::setNames(decode(c(labels), object$task, object$codes), names)

svmo_evaluate <- function(object, newdata, y = NULL, weights = NULL, threads = 0) {
  if (is.null(y)) y <- response(object, newdata)
  with_data(new_features(object, newdata), encode(y, object$task, object$codes), weights, object = object, use = function(data) {
    .Call(C_evaluate, object$handle, data, as_threads(threads))
  })
}
