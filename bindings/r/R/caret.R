# svmo as a model of package caret.

svmo_caret <- function() {
  list(
    label = "Support vector machine (svmo)", library = "svmo", type = c("Classification", "Regression"),
    parameters = data.frame(parameter = c("cost", "gamma"), class = "numeric", label = c("Cost", "Gamma")),
    grid = caret_grid, fit = caret_fit,
    predict = function(modelFit, newdata, ...) {
      # With probabilities, the classes must be those that they favour.
      unname(c(predict(modelFit, newdata, probability = modelFit$has_probabilities)))
    },
    prob = function(modelFit, newdata, ...) {
      found <- predict(modelFit, newdata, type = "probabilities")
      classes <- names(modelFit$codes)
      all <- matrix(0, nrow(found), length(classes), dimnames = list(NULL, classes))
      all[, colnames(found)] <- found
      as.data.frame(all)
    },
    levels = function(x) names(x$codes),
    sort = function(x) x[order(x$cost, x$gamma), ]
  )
}

# The features are standardised, so a gamma near one over their number suits them.
caret_grid <- function(x, y, len = 3, search = "grid") {
  if (search != "grid") {
    return(data.frame(cost = 2^stats::runif(len, -3, 10), gamma = 2^stats::runif(len, -6, 3) / ncol(x)))
  }
  expand.grid(cost = 4^(seq_len(len) - 1), gamma = 4^(seq_len(len) - ceiling((len + 1) / 2)) / ncol(x))
}

caret_fit <- function(x, y, wts, param, lev, last, classProbs, ...) {
  arguments <- c(list(...), as.list(param), if (classProbs) list(probability = TRUE))
  job <- new_job(matrix_problem(x, y, wts, NULL, na.omit), arguments[!duplicated(names(arguments))])
  model <- train(job, quote(svmo()), fitted = FALSE)
  model$has_probabilities <- classProbs
  model
}
