# svmo against e1071, on data and options that are drawn at random.
skip_if_not_installed("e1071")

one_of <- function(...) sample(list(...), 1)[[1]]

draw_options <- function(type) {
  options <- list(
    type = type, kernel = one_of("linear", "polynomial", "radial", "sigmoid"), tolerance = 1e-6,
    gamma = runif(1, 0.1, 0.6), degree = one_of(2, 3), coef0 = runif(1),
    scale = one_of(TRUE, FALSE, c(TRUE, FALSE, TRUE, TRUE, FALSE))
  )
  # Otherwise the problem is far from convex, and two solvers may end in different minima.
  if (options$kernel == "sigmoid") options[c("gamma", "coef0")] <- list(0.02, -0.5)
  # Centred rows surround the origin, which leaves one class no margin under the other kernels.
  if (type == "one-classification") options$kernel <- "radial"
  if (type %in% c("C-classification", "eps-regression", "nu-regression")) options$cost <- 10^runif(1, -0.5, 1)
  if (type %in% c("nu-classification", "one-classification", "nu-regression")) options$nu <- runif(1, 0.45, 0.6)
  if (type == "eps-regression") options$epsilon <- runif(1, 0, 0.5)
  if (type == "C-classification") options$class.weights <- one_of(NULL, "inverse", c("7" = 2.5))
  if (identical(options$class.weights, "inverse")) options$cost <- 30 * options$cost
  options
}

draw_rows <- function(type, count, classes) {
  class <- sample(rep_len(seq_len(classes), count))
  x <- matrix(rnorm(count * 5), count, dimnames = list(seq_len(count), letters[1:5])) + 1.8 * diag(5)[class, ]
  y <- if (grepl("regression", type)) 3 * sin(x[, 1]) + x[, 2] + rnorm(count) + 10
  if (type %in% c("C-classification", "nu-classification")) y <- factor(c("7", one_of("2", "b"), "0", "30")[class])
  list(x = x, y = y)
}

# e1071 is given a dense matrix and, for a weight of 2, the row twice.
draw_models <- function(type, seed, rows, weighs = FALSE, ...) {
  set.seed(seed)
  options <- utils::modifyList(draw_options(type), list(...))
  classes <- sample(2:4, 1)
  data <- draw_rows(type, rows, classes)
  weights <- if (weighs) sample(2, rows, TRUE)
  if (weighs && length(options$scale) > 1) options$scale <- FALSE
  repeated <- if (weighs) rep(seq_len(rows), weights) else seq_len(rows)
  x <- if (isFALSE(options$scale)) one_of(data$x, Matrix::Matrix(data$x, sparse = TRUE)) else one_of(data$x, data.frame(data$x))
  list(
    ours = suppressWarnings(do.call(svmo, c(list(x, data$y, weights = weights, decision.values = TRUE), options))),
    theirs = do.call(e1071::svm, c(list(data$x[repeated, ], data$y[repeated]), options)),
    new = draw_rows(type, rows, classes)$x, options = options
  )
}

expect_close <- function(ours, theirs, what) {
  expect_equal(ours, theirs, tolerance = 5e-3, ignore_attr = c("names", "dimnames"), label = what)
}

# Our decision values with e1071's order and sign, which the columns' names give.
as_theirs <- function(ours, theirs) {
  if (is.null(colnames(ours))) return(ours)
  is_same <- colnames(theirs) %in% colnames(ours)
  columns <- ifelse(is_same, colnames(theirs), sub("(.*)/(.*)", "\\2/\\1", colnames(theirs)))
  sweep(ours[, columns, drop = FALSE], 2, ifelse(is_same, 1, -1), "*")
}

expect_same_answers <- function(models) {
  answers <- lapply(models[c("ours", "theirs")], predict, models$new, decision.values = TRUE)
  values <- lapply(answers, attr, "decision.values")
  # e1071's decision values are in the units of the standardised labels.
  if (!is.null(models$theirs$y.scale)) values$theirs <- values$theirs * models$theirs$y.scale[[2]] + models$theirs$y.scale[[1]]
  expect_close(as_theirs(values$ours, values$theirs), values$theirs, "decision values")
  is_clear <- if (models$ours$task == "regression") TRUE else apply(abs(values$theirs), 1, min) > 0.01
  if (models$ours$task == "classification") {
    winners <- ifelse(t(values$theirs) > 0, sub("/.*", "", colnames(values$theirs)), sub(".*/", "", colnames(values$theirs)))
    is_clear <- is_clear & apply(winners, 2, function(votes) sum(table(votes) == max(table(votes))) == 1)
  }
  expect_close(c(answers$ours)[is_clear], c(answers$theirs)[is_clear], "predictions")
}

for (type in names(e1071_types)) {
  for (seed in 1:12) {
    test_that(paste(type, "has e1071's fields and answers, with the seed", seed), {
      models <- draw_models(type, seed, 60)
      fields <- c(
        "type", "kernel", "index", "SV", "coefs", "rho", "tot.nSV", "nclasses", "x.scale", "y.scale", "compprob", "probA",
        "cost", "nu", "epsilon", "gamma", "degree", "coef0", "scaled", "sigma",
        switch(models$ours$task, classification = c("nSV", "levels"), regression = c("fitted", "residuals"))
      )
      for (field in fields) expect_close(models$ours[[field]], models$theirs[[field]], field)
      if (is.null(models$theirs$y.scale)) {
        kept <- models$theirs$decision.values
        expect_close(as_theirs(models$ours$decision.values, kept), kept, "the training rows' decision values")
      }
      expect_same_answers(models)
    })
  }
  test_that(paste(type, "takes a weight as e1071 takes repeated rows"), {
    for (seed in 13:16) expect_same_answers(draw_models(type, seed, 60, weighs = TRUE))
  })
}

test_that("probabilities differ only as other folds make them", {
  for (type in c("C-classification", "nu-classification")) {
    for (seed in 1:6) {
      models <- draw_models(type, seed, 400, probability = TRUE, tolerance = 1e-3)
      found <- lapply(models[c("ours", "theirs")], function(model) {
        attr(predict(model, models$new, probability = TRUE), "probabilities")
      })
      expect_lt(mean(abs(found$ours[, colnames(found$theirs)] - found$theirs)), 0.04)
      expect_true(models$ours$compprob)
      # With our sigmoids in place of its own, e1071 must give our probabilities.
      models$theirs[c("probA", "probB")] <- list(models$ours$probA, models$ours$probB)
      borrowed <- attr(predict(models$theirs, models$new, probability = TRUE), "probabilities")
      expect_lt(mean(abs(found$ours[, colnames(borrowed)] - borrowed)), 0.003)
    }
  }
})

test_that("the spread of a regression's errors differs only as other folds make it", {
  for (seed in 1:4) {
    models <- draw_models("eps-regression", seed, 300, probability = TRUE, tolerance = 1e-3, kernel = "radial")
    expect_equal(models$ours$sigma, models$theirs$sigma, tolerance = 0.1)
  }
})
