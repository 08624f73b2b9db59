svmo <- function(x, ...) UseMethod("svmo")

svmo.formula <- function(formula, data = NULL, ..., weights, subset, na.action = na.omit, fitted = TRUE, cross = 0,
                         group.by) {
  train(new_job(formula_problem(match.call(), parent.frame(), na.action), list(...)), match.call(), fitted, cross)
}

svmo.default <- function(x, y = NULL, ..., weights = NULL, subset = NULL, na.action = na.omit, fitted = TRUE,
                         cross = 0, group.by = NULL) {
  problem <- matrix_problem(x, y, weights, subset, na.action, list(group.by = group.by))
  train(new_job(problem, list(...)), match.call(), fitted, cross)
}

train <- function(job, call, fitted, cross = 0) {
  with_job_data(job, function(data) {
    model <- trained_model(.Call(C_fit, data, new_params(job$values), job$progress, job$earlier), job)
    call[[1]] <- quote(svmo)
    model$call <- call
    model <- with_training_predictions(model, job, data, fitted)
    totals <- if (as_count(cross, "cross") > 0) cross_totals(job, cross)
    model[names(totals)] <- totals
    model
  })
}

with_training_predictions <- function(model, job, data, fitted) {
  threads <- if (is.numeric(job$values[["threads"]])) job$values$threads else 0
  if (fitted) model$fitted <- as_response(model, batch(model, data, "response", threads), rownames(job$x))
  if (fitted && job$task == "regression") model$residuals <- job$labels - model$fitted
  if (job$keeps_decision_values) {
    model$decision.values <- batch(model, data, "decision", threads)
    rownames(model$decision.values) <- rownames(job$x)
  }
  model
}

with_job_data <- function(job, use) {
  options <- list(impute = isTRUE(job$fills_gaps), regression = job$task == "regression")
  with_data(job$x, job$labels, job$weights, options = options, use = function(data) {
    name_columns(data, job)
    if (!are_numbers(names(job$codes))) .Call(C_name_classes, data, names(job$codes))
    if (!is.null(job$folds$rule)) .Call(C_set_folds, data, job$folds$rule, job$folds$keys)
    use(data)
  })
}

new_model <- function(handle) {
  model <- structure(c(.Call(C_describe, handle), handle = handle), class = "svmo")
  model$warnings <- in_r_words(model$warnings)
  model$knows.columns <- !is.null(model$columns)
  if (model$task == "classification") model$codes <- stats::setNames(model$labels, model$labels)
  if (!is.null(model$levels)) model$codes <- stats::setNames(seq_along(model$levels) - 1, model$levels)
  model
}

trained_model <- function(handle, job) {
  model <- new_model(handle)
  model[names(job$recipe)] <- job$recipe
  model$codes <- job$codes
  model["levels"] <- list(names(job$codes))
  model$warnings <- without_scale_as_cure(model$warnings, job)
  if (!is.data.frame(job$x)) model$columns <- colnames(job$x)
  model$rows <- nrow(job$x)
  model$training <- training_facts(model, job)
  if (isTRUE(job$values[["scale-labels"]])) model$y.scale <- standardisation(job$labels)
  signal(model$warnings, model$warning.codes)
  model
}
