# What a model holds, and what the library offers.

svmo_array <- function(object, name) {
  if (missing(name)) return(object$arrays)
  values <- t(.Call(C_model_array, object$handle, name))
  if (grepl("-(rows|features|groups)$", name)) values + 1 else values
}

coef.svmo <- function(object, ..., units = c("scaled", "data")) {
  if (!"weights" %in% object$arrays) fail("only a linear model has coefficients; see svmo_array()")
  intercepts <- c(svmo_array(object, "intercepts"))
  weights <- svmo_array(object, "weights")
  if (match.arg(units) == "data") {
    scaling <- column_scaling(object)
    weights <- sweep(weights, 2, scaling$factor, "*")
    intercepts <- intercepts - c(weights %*% scaling$centre)
  }
  table <- cbind(intercepts, weights)
  columns <- if (is.null(object$columns)) paste0("x", seq_len(object$features)) else object$columns
  dimnames(table) <- list(output_names(object), c("(Intercept)", columns))
  if (nrow(table) == 1) table[1, ] else table
}

has_probabilities <- function(object) isTRUE(as.logical(object$parameters[["probability"]]))

format_values <- function(values) {
  shown <- vapply(values, function(value) toString(format(value, digits = 4, scientific = 3), width = 40), "")
  paste(names(values), shown, sep = " = ", collapse = ", ")
}

print.svmo <- function(x, ...) {
  if (!is.null(x$call)) cat("Call: ", deparse(x$call, nlines = 3), "\n", sep = "")
  cat("svmo model: ", x$parameters$method, " on ", x$features, " features\n", sep = "")
  main <- x$parameters[intersect(c("kernel", "cost", "gamma", "nu", "epsilon"), names(x$parameters))]
  if (length(main)) cat("Parameters: ", format_values(main), "\n", sep = "")
  if (x$task == "classification") cat("Classes: ", toString(class_names(x), width = 100), "\n", sep = "")
  if ("threshold" %in% x$arrays) cat("Threshold: ", format(c(svmo_array(x, "threshold")), digits = 4), "\n", sep = "")
  if ("support-rows" %in% x$arrays) cat("Support vectors: ", length(svmo_array(x, "support-rows")), "\n", sep = "")
  cat("Ending: ", x$report$ending, "\n", sep = "")
  for (text in x$warnings) writeLines(strwrap(paste("Warning:", text), exdent = 2))
  invisible(x)
}

summary.svmo <- function(object, ...) structure(list(model = object), class = "summary.svmo")

print.summary.svmo <- function(x, ...) {
  model <- print(x$model)
  if ("support-by-class" %in% model$arrays) {
    counts <- stats::setNames(as.list(svmo_array(model, "support-by-class")), class_names(model))
    cat("Support vectors by class: ", format_values(counts), "\n", sep = "")
  }
  cat("Solver: ", format_values(model$report[-1]), "\n", sep = "")
  writeLines(strwrap(paste("All parameters:", format_values(model$parameters)), exdent = 2))
  writeLines(strwrap(paste("Arrays:", toString(model$arrays)), exdent = 2))
  invisible(x)
}

svmo_methods <- function() {
  describe <- function(name) data.frame(name, .Call(C_method_info, name)[c("task", "summary")])
  do.call(rbind, lapply(.Call(C_method_names), describe))
}

svmo_parameters <- function(method = "c-svc") {
  describe <- function(name) data.frame(name = chartr("-", ".", name), .Call(C_parameter_info, method, name))
  do.call(rbind, lapply(.Call(C_method_info, method)$parameters, describe))
}
