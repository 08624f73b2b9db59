# Structured prediction: the user's own outputs, and parts on feature grids.

from_zero <- function(numbers, name) {
  if (!is.numeric(numbers) || !isTRUE(all(numbers >= 1 & numbers == round(numbers) & numbers < 2^31))) {
    fail("'", name, "' must be whole numbers, counted from 1")
  }
  as.integer(numbers) - 1L
}

# An output as the C code takes it: columns or NULL, values, and the loss.
as_output <- function(output, loss = output[["loss"]]) {
  if (!is.list(output) || !is.numeric(output[["features"]]) || !is.numeric(loss) || length(loss) != 1) {
    fail("an output must be a list of numeric 'features' and one 'loss'")
  }
  columns <- if (!is.null(output[["columns"]])) from_zero(output$columns, "columns")
  if (!is.null(columns) && length(columns) != length(output$features)) fail("'columns' and 'features' differ in length")
  list(columns, as.double(output$features), as.double(loss))
}

# `fit(params, progress)` gives the model's handle.
structured_model <- function(arguments, progress, fit) {
  values <- with_thread_limit(canonical(c(list(method = "structured"), arguments)))
  if (is.null(values[["seed"]])) values$seed <- sample.int(.Machine$integer.max, 1)
  model <- new_model(fit(new_params(values), if (!is.null(progress)) match.fun(progress)))
  signal(model$warnings, model$warning.codes)
  model
}

svmo_structured <- function(truth, sample, examples, dimension, ..., progress = NULL) {
  truth <- match.fun(truth)
  sample <- match.fun(sample)
  ask_truth <- function(example) {
    output <- truth(example)
    list(as_output(if (is.list(output)) output else list(features = output), 0))
  }
  ask_sample <- function(example, weights, wanted) lapply(sample(example, weights, wanted), as_output)
  structured_model(list(...), progress, function(params, progress) {
    .Call(
      C_fit_structured, params, progress, as_count(examples, "examples"), as_count(dimension, "dimension"),
      ask_truth, ask_sample
    )
  })
}

svmo_parts <- function(x, placements, ..., parents = NULL, weights = NULL, progress = NULL) {
  placements <- from_zero(t(placements), "placements")
  arguments <- list(..., parents = if (length(parents)) from_zero(parents, "parents"))
  with_data(as_features(x), NULL, weights, function(data) {
    structured_model(arguments, progress, function(params, progress) {
      .Call(C_fit_parts, data, params, progress, placements)
    })
  })
}

svmo_predict_parts <- function(object, x) {
  x <- as_features(x)
  width <- 3 * (1 + length(object$parameters[["parents"]]))
  numbers <- with_data(x, use = function(data) .Call(C_predict_parts, object$handle, data, nrow(x) * width))
  matrix(numbers + 1L, ncol = width, byrow = TRUE)
}
