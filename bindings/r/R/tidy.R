# Tables for package broom.

as_tidy <- function(table) if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table

tidy.svmo <- function(x, ...) {
  if ("weights" %in% x$arrays) {
    estimates <- rbind(coef(x, ...))
    terms <- rep(colnames(estimates), nrow(estimates))
    table <- data.frame(term = terms, estimate = c(t(estimates)))
  } else {
    estimates <- svmo_array(x, "dual-coefficients")
    rows <- if ("support-rows" %in% x$arrays) as.integer(svmo_array(x, "support-rows")) else NA_integer_
    table <- data.frame(row = rows, estimate = c(t(estimates)))
  }
  if (x$task == "classification") table <- cbind(output = rep(output_names(x), each = ncol(estimates)), table)
  as_tidy(if (is.null(table[["row"]])) table else table[table$estimate != 0, ])
}

glance.svmo <- function(x, ...) {
  known <- function(value) if (length(value) == 1) value else NA
  as_tidy(data.frame(
    method = x$parameters$method, kernel = known(x$parameters[["kernel"]]), cost = known(x$parameters[["cost"]]),
    gamma = known(x$parameters[["gamma"]]), support.vectors = known(if ("support-rows" %in% x$arrays) x$tot.nSV),
    x$report, nobs = known(x[["rows"]])
  ))
}

tidy.svmo_tune <- function(x, ...) as_tidy(x$performances)

glance.svmo_tune <- function(x, ...) {
  as_tidy(data.frame(c(x$best.parameters, stats::setNames(x$best.performance, x$metric))))
}
