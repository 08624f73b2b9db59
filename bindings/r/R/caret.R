# svmo as a model of package caret.

kernel_parameters <- list(
  rbf = "gamma", linear = character(), polynomial = c("gamma", "degree"), sigmoid = "gamma", laplacian = "gamma",
  "chi-squared" = "gamma", intersection = character()
)

svmo_caret <- function(kernel = NULL) {
  if (!is.null(kernel)) kernel <- canonical(list(kernel = kernel))$kernel
  if (!is.null(kernel) && !isTRUE(kernel %in% names(kernel_parameters))) {
    fail("'kernel' must be one of ", toString(names(kernel_parameters)))
  }
  tuned <- c("cost", kernel_parameters[[if (is.null(kernel)) "rbf" else kernel]])
  labels <- c(cost = "Cost", gamma = "Gamma", degree = "Degree")
  list(
    label = "Support vector machine (svmo)", library = "svmo", type = c("Classification", "Regression"),
    parameters = data.frame(parameter = tuned, class = "numeric", label = unname(labels[tuned])),
    grid = function(x, y, len = 3, search = "grid") caret_grid(tuned, ncol(x), len, search),
    fit = function(x, y, wts, param, lev, last, classProbs, ...) {
      chosen <- c(as.list(param), kernel = kernel, if (classProbs) list(probability = TRUE))
      caret_fit(matrix_problem(x, y, wts, NULL, na.omit), canonical(list(...)), chosen, last)
    },
    predict = function(modelFit, newdata, ...) plain_predictions(modelFit, newdata),
    prob = function(modelFit, newdata, ...) as.data.frame(level_probabilities(modelFit, newdata)),
    levels = function(x) names(x$codes),
    sort = function(x) x[do.call(order, unname(x[tuned])), , drop = FALSE]
  )
}

# The features are standardised, so a gamma near one over their number suits them.
caret_grid <- function(tuned, features, size, search) {
  if (search != "grid") {
    draws <- data.frame(cost = 2^stats::runif(size, -3, 10), gamma = 2^stats::runif(size, -6, 3) / features)
    if ("degree" %in% tuned) draws$degree <- sample(3, size, TRUE)
    return(draws[tuned])
  }
  steps <- seq_len(size)
  axes <- list(cost = 4^(steps - 1), gamma = 4^(steps - ceiling((size + 1) / 2)) / features, degree = steps[steps <= 3])
  expand.grid(axes[tuned])
}

# caret makes its grid before it passes on the arguments of train(), so a kernel among those comes too late for it.
caret_fit <- function(problem, given, chosen, is_last) {
  arguments <- c(given, chosen)
  job <- new_job(problem, arguments[!duplicated(names(arguments))])
  kernel <- given[["kernel"]]
  idle <- setdiff(intersect(names(chosen), unlist(kernel_parameters)), unlist(kernel_parameters[kernel]))
  if (is_last && !is.null(kernel) && length(idle)) {
    text <- sprintf("'%s' was tuned, which this kernel lacks; use svmo_caret(kernel = \"%s\")", idle[1], kernel)
    signal(text, "unused-parameter")
  }
  train(job, quote(svmo()), fitted = FALSE)
}
