test_that("tuning agrees with cross-validation, and that with its predictions", {
  ranges <- list(cost = c(0.01, 10), kernel = c("linear", "radial"))
  tuned <- svmo_tune(Species ~ ., iris, ranges = ranges, seed = 1)
  expect_named(tuned$performances, c("cost", "kernel", "accuracy"))
  expect_equal(tuned$best.performance, max(tuned$performances$accuracy))
  validated <- do.call(svmo_cv, c(list(iris[1:4], iris$Species, seed = 1), tuned$best.parameters))
  expect_equal(validated$scores[["accuracy"]], tuned$best.performance)
  expect_equal(mean(validated$predictions == iris$Species), tuned$best.performance)
  best <- tuned$best.model
  expect_equal(svmo_evaluate(best, iris)[["accuracy"]], mean(predict(best, iris) == iris$Species))
  expect_output(print(tuned), "Best of 4 cells: cost = 10")
  expect_output(print(validated), "5-fold cross-validation: accuracy")
})

test_that("a regression's best parameters can be passed back in", {
  tuned <- svmo_tune(dist ~ speed, cars, seed = 1)
  expect_named(tuned$best.parameters, c("cost", "gamma"))
  again <- do.call(svmo, c(list(dist ~ speed, cars), tuned$best.parameters))
  expect_equal(fitted(again), predict(tuned$best.model, cars), tolerance = 1e-3)
})

test_that("coefficients give the decision values", {
  model <- svmo(Species ~ ., iris, kernel = "linear", scale = FALSE)
  expected <- cbind(1, as.matrix(iris[1:4])) %*% t(coef(model))
  expect_equal(predict(model, iris, type = "decision"), expected, ignore_attr = TRUE)
  expect_equal(svmo_array(model, "support-vectors"), as.matrix(iris[svmo_array(model, "support-rows"), 1:4]),
    ignore_attr = TRUE
  )
  expect_error(coef(svmo(Species ~ ., iris)), "linear")
})

test_that("a model prints and plots", {
  model <- svmo(Species ~ ., iris)
  expect_output(print(model), "c-svc on 4 features.*setosa, versicolor, virginica.*converged")
  expect_output(print(summary(model)), "by class: setosa = [0-9]+")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(model, iris, Petal.Width ~ Petal.Length, slice = list(Sepal.Width = 3))
  expect_equal(graphics::par("usr"), c(range(iris$Petal.Length), range(iris$Petal.Width)), tolerance = 0.02)
  expect_silent(plot(svmo(as.matrix(faithful)), faithful))
  expect_silent(plot(svmo(mpg ~ wt + hp + factor(cyl), mtcars), mtcars))
  expect_error(plot(model, iris, Species ~ Petal.Length), "numeric features")
})

test_that("the registry lists methods and parameters", {
  expect_identical(svmo_methods()[1, c("name", "task")], data.frame(name = "c-svc", task = "classification"))
  expect_identical(subset(svmo_parameters("nu-svr"), name == "nu")$default, "0.5")
})

test_that("a model survives its file", {
  model <- svmo(iris[1:4], iris$Species)
  file <- tempfile()
  svmo_save(model, file)
  answers <- function(model) predict(model, iris[1:4], decision.values = TRUE)
  expect_identical(answers(svmo_load(file)), answers(model))
  expect_error(svmo_load(tempfile()), "cannot read")
})

test_that("every method in the registry trains, and survives serialisation", {
  methods <- svmo_methods()
  for (row in seq_len(nrow(methods))) {
    y <- switch(methods$task[row], classification = iris$Species, regression = rowSums(iris[1:4]) - 14)
    shape <- if (methods$name[row] == "matrix-svc") c(2, 2)
    model <- suppressWarnings(svmo(iris[1:4], y, method = methods$name[row], matrix.shape = shape, seed = 1))
    predicted <- predict(unserialize(serialize(model, NULL)), iris[1:4])
    expect_identical(predicted, predict(model, iris[1:4]))
    score <- if (is.factor(y)) mean(predicted == y) else if (is.null(y)) mean(predicted) else cor(predicted, y)
    expect_gt(score, if (is.null(y)) 0.3 else 0.6, label = methods$name[row])
  }
})
