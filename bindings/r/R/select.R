svmo_cv <- function(x, ...) UseMethod("svmo_cv")

svmo_cv.formula <- function(formula, data = NULL, ..., folds = 5, weights, subset, na.action = na.omit,
                            group.by, fold.by, time.ordered, ranges = NULL, tune = !is.null(ranges)) {
  cross_validate(formula_problem(match.call(), parent.frame(), na.action), list(...), folds, ranges, tune)
}

svmo_cv.default <- function(x, y = NULL, ..., folds = 5, weights = NULL, subset = NULL, na.action = na.omit,
                            group.by = NULL, fold.by = NULL, time.ordered = FALSE, ranges = NULL,
                            tune = !is.null(ranges)) {
  rules <- list(group.by = group.by, fold.by = fold.by, time.ordered = time.ordered)
  cross_validate(matrix_problem(x, y, weights, subset, na.action, rules), list(...), folds, ranges, tune)
}

cross_validate_job <- function(job, folds, grid = NULL, metric = NULL) {
  with_job_data(job, function(data) .Call(C_cross_validate, data, new_params(job$values), job$progress, folds, grid, metric))
}

cross_validate <- function(problem, arguments, folds, ranges, searches) {
  # A search takes the metric itself.
  metric <- if (searches) arguments[["metric"]]
  if (searches) arguments$metric <- NULL
  job <- new_job(problem, arguments, searches && "method" %in% names(canonical(ranges)))
  grid <- if (searches) new_params(canonical(ranges), separator = " ")
  result <- with_held_out_names(cross_validate_job(job, as_count(folds, "folds"), grid, metric), job)
  result$warnings <- without_scale_as_cure(in_r_words(result$warnings), job)
  signal(result$warnings, result$warning.codes)
  result$predictions <- stats::napredict(job$recipe$na.action, as_response(job, result$predictions, rownames(job$x)))
  result$by.fold <- data.frame(result$by.fold, check.names = FALSE)
  structure(c(result, folds = nrow(result$by.fold)), class = "svmo_cv")
}

with_held_out_names <- function(result, job) {
  layout <- list(task = job$task, codes = job$codes, labels = c(result$labels))
  # Three classes have as many pairs, so only the way of training tells which the columns are.
  classes <- length(layout$labels)
  is_plain <- job$values$method %in% e1071_types && !isTRUE(job$values[["one-against-rest"]])
  layout$is_pairwise <- NCOL(result$decision.values) != classes || (classes == 3 && is_plain)
  named <- function(values, columns) {
    if (is.null(values)) return(NULL)
    dimnames(values) <- list(rownames(job$x), columns)
    stats::napredict(job$recipe$na.action, values)
  }
  is_known <- classes != 3 || is_plain
  result["decision.values"] <- list(named(result$decision.values, if (is_known) output_names(layout)))
  result["probabilities"] <- list(named(result$probabilities, class_names(layout)))
  result["positive"] <- list(positive_name(result$positive, job))
  result$labels <- NULL
  result
}

positive_name <- function(label, object) if (!is.null(label)) as.character(decode(c(label), object$task, object$codes))

print.svmo_cv <- function(x, ...) {
  cat(x$folds, "-fold cross-validation: ", format_values(as.list(x$scores)), "\n", sep = "")
  if (!is.null(x[["positive"]])) cat("Positive class: ", x$positive, "\n", sep = "")
  invisible(x)
}

svmo_tune <- function(x, ...) UseMethod("svmo_tune")

svmo_tune.formula <- function(formula, data = NULL, ..., ranges = list(), folds = 5, metric = NULL,
                              weights, subset, na.action = na.omit,
                            group.by, fold.by, time.ordered) {
  tune(formula_problem(match.call(), parent.frame(), na.action), list(...), ranges, folds, metric)
}

svmo_tune.default <- function(x, y = NULL, ..., ranges = list(), folds = 5, metric = NULL,
                              weights = NULL, subset = NULL, na.action = na.omit,
                            group.by = NULL, fold.by = NULL, time.ordered = FALSE) {
  rules <- list(group.by = group.by, fold.by = fold.by, time.ordered = time.ordered)
  tune(matrix_problem(x, y, weights, subset, na.action, rules), list(...), ranges, folds, metric)
}

tune <- function(problem, arguments, ranges, folds, metric) {
  job <- new_job(problem, arguments, "method" %in% names(canonical(ranges)))
  grid <- new_params(canonical(ranges), separator = " ")
  result <- with_job_data(job, function(data) {
    found <- .Call(C_tune, data, new_params(job$values), job$progress, as_count(folds, "folds"), grid, metric)
    found$model <- with_training_predictions(trained_model(found$model, job), job, data, fitted = TRUE)
    found
  })
  as_row <- function(cell, score) data.frame(c(cell, stats::setNames(score, result$metric)))
  performances <- do.call(rbind, Map(as_row, result$cells, result$scores))
  structure(class = "svmo_tune", list(
    best.parameters = as.list(performances[result$best, -ncol(performances), drop = FALSE]),
    best.performance = result$scores[result$best], best.model = result$model,
    performances = if (any(result$skipped)) cbind(performances, skipped = result$skipped) else performances,
    metric = result$metric
  ))
}
