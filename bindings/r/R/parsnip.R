# svmo as an engine of package parsnip.

# For each model: the engine's own settings, and which of svmo's parameters each of its main arguments is.
parsnip_models <- list(
  svm_linear = list(settings = list(kernel = "linear"), arguments = c(cost = "cost", margin = "epsilon")),
  svm_rbf = list(settings = list(kernel = "rbf"), arguments = c(cost = "cost", rbf_sigma = "gamma", margin = "epsilon")),
  # parsnip's polynomial kernel has an offset of 1.
  svm_poly = list(
    settings = list(kernel = "polynomial", coef0 = 1),
    arguments = c(cost = "cost", degree = "degree", scale_factor = "gamma", margin = "epsilon")
  )
)

# The functions of package dials that give the values to try.
parsnip_ranges <- list(
  cost = list(fun = "cost", range = c(-10, 5)), margin = list(fun = "svm_margin"), rbf_sigma = list(fun = "rbf_sigma"),
  degree = list(fun = "degree_int", range = c(1L, 3L)), scale_factor = list(fun = "scale_factor")
)

register_parsnip_engines <- function(...) {
  for (model in names(parsnip_models)) {
    if ("svmo" %in% parsnip::get_from_env(model)$engine) next
    register_parsnip_mode(model, "classification", list(probability = TRUE))
    register_parsnip_mode(model, "regression", list(method = "epsilon-svr"))
    arguments <- parsnip_models[[model]]$arguments
    for (name in names(arguments)) {
      range <- c(list(pkg = "dials"), parsnip_ranges[[name]])
      parsnip::set_model_arg(model, "svmo", name, arguments[[name]], range, has_submodel = FALSE)
    }
  }
}

register_parsnip_mode <- function(model, mode, settings) {
  parsnip::set_model_engine(model, mode, "svmo")
  parsnip::set_dependency(model, "svmo", "svmo", mode)
  # A workflow may pass the same data as dense or as sparse, and both must be scaled alike.
  defaults <- c(parsnip_models[[model]]$settings, settings, standardise.all = FALSE, fitted = FALSE)
  parsnip::set_fit(model, mode, "svmo", list(
    interface = "matrix", protect = c("x", "y", "weights"), func = c(pkg = "svmo", fun = "svmo"), defaults = defaults
  ))
  parsnip::set_encoding(model, mode, "svmo", list(
    predictor_indicators = "traditional", compute_intercept = FALSE, remove_intercept = TRUE, allow_sparse_x = TRUE
  ))
  predictions <- switch(mode,
    classification = list(
      class = parsnip_prediction(plain_predictions),
      prob = parsnip_prediction(function(model, x) as.data.frame(level_probabilities(model, x)))
    ),
    regression = list(numeric = parsnip_prediction(plain_predictions))
  )
  predictions$raw <- list(
    pre = NULL, post = NULL, func = c(fun = "predict"), args = list(object = quote(object$fit), newdata = quote(new_data))
  )
  for (type in names(predictions)) parsnip::set_pred(model, mode, "svmo", type, predictions[[type]])
}

# parsnip calls only exported functions by name, so the data passes through identity() to `answer`.
parsnip_prediction <- function(answer) {
  list(
    pre = NULL, post = function(x, object) answer(object$fit, x), func = c(pkg = "base", fun = "identity"),
    args = list(x = quote(new_data))
  )
}
