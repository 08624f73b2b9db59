x <- scale(as.matrix(iris[1:4]))

test_that("a kernel of one's own gives the model of its matrix, and its error reaches the caller", {
  matrix <- exp(-as.matrix(dist(x))^2 / 4)
  kernel <- svmo_kernel(function(i, j) matrix[i, j], 150)
  own <- svmo(kernel, iris$Species, tolerance = 1e-8)
  whole <- svmo(matrix, iris$Species, kernel = "precomputed", tolerance = 1e-8)
  expect_equal(predict(own, kernel, "decision"), predict(whole, matrix, "decision"), tolerance = 1e-5, ignore_attr = TRUE)
  failing <- svmo_kernel(function(i, j) stop(errorCondition("no graph", class = "mine")), 150)
  expect_error(svmo(failing, iris$Species), class = "mine")
  expect_error(predict(own, failing), "no graph")
  expect_error(svmo(svmo_kernel(function(i, j) "a", 150), iris$Species), "must give a matrix")
})

test_that("folds follow groups, given folds and time", {
  # A subject's rows are alike and its class is arbitrary, so only a leak can predict it.
  set.seed(1)
  visits <- data.frame(subject = rep(1:40, each = 5), class = factor(rep(1:2, each = 5)))
  visits <- cbind(visits, matrix(rnorm(200), 40)[visits$subject, ])
  names(visits)[3:7] <- letters[1:5]
  expect_gt(svmo_cv(class ~ . - subject, visits, cost = 100)$scores[["accuracy"]], 0.95)
  expect_lt(svmo_cv(class ~ ., visits, cost = 100, group.by = subject)$scores[["accuracy"]], 0.75)
  expect_equal(svmo(class ~ ., visits, group.by = subject)$features, 5)
  expect_equal(nrow(svmo_cv(x, iris$Species, fold.by = rep(c("a", "b", "c"), 50))$by.fold), 3)
  ordered <- svmo_cv(mpg ~ ., mtcars, folds = 3, time.ordered = TRUE)
  expect_equal(unname(which(is.na(ordered$predictions))), 1:8)
})

test_that("a refit has the optimum of a cold fit, in fewer steps", {
  fit <- function(rows, ...) svmo(x[rows, ], iris$Species[rows], scale = FALSE, gamma = 0.5, tolerance = 1e-8, ...)
  cold <- fit(1:150)
  warm <- fit(1:150, start.from = fit(1:148))
  expect_equal(warm$report$objective, cold$report$objective, tolerance = 1e-8)
  expect_lt(warm$report$iterations, cold$report$iterations)
})

test_that("a search predicts with its best model, lists its cells and draws them", {
  tuned <- svmo_tune(Species ~ ., iris, ranges = list(cost = c(0.1, 1, 10), kernel = c("linear", "rbf")))
  expect_identical(predict(tuned, iris, type = "decision"), predict(tuned$best.model, iris, type = "decision"))
  expect_identical(predict(tuned), predict(tuned, iris))
  expect_length(grep("^ *[0-9.]+ +(linear|rbf) +[0-9.]+$", capture.output(summary(tuned))), 6)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(tuned, xaxs = "i", yaxs = "i")
  expect_equal(graphics::par("usr"), c(-1, 1, range(tuned$performances$accuracy)))
  expect_silent(plot(tuned, along = "kernel"))
  expect_silent(plot(svmo_tune(mpg ~ wt, mtcars)))
  expect_silent(plot(svmo_tune(mpg ~ wt, mtcars, ranges = list(cost = 1))))
  expect_error(plot(tuned, along = "nu"), "cost, kernel")
})
