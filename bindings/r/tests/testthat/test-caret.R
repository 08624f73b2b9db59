test_that("caret tunes a classifier with probabilities, and a regression", {
  skip_if_not_installed("caret")
  set.seed(1)
  control <- caret::trainControl("cv", 3, classProbs = TRUE)
  tuned <- caret::train(Species ~ ., iris, method = svmo_caret(), trControl = control, tuneLength = 2)
  expect_gt(max(tuned$results$Accuracy), 0.9)
  probabilities <- predict(tuned, iris, type = "prob")
  expect_equal(unname(rowSums(probabilities)), rep(1, 150))
  expect_equal(as.character(predict(tuned, iris)), names(probabilities)[max.col(probabilities)])

  control <- caret::trainControl("cv", 3)
  tuned <- caret::train(mtcars[-1], mtcars$mpg, method = svmo_caret(), trControl = control, tuneLength = 2, epsilon = 0.2)
  expect_gt(cor(predict(tuned, mtcars[-1]), mtcars$mpg), 0.9)
  expect_equal(tuned$finalModel$epsilon, 0.2)
})

test_that("caret tunes only what the kernel has", {
  skip_if_not_installed("caret")
  set.seed(1)
  for (search in c("grid", "random")) {
    control <- caret::trainControl("cv", 2, search = search)
    for (kernel in list(c("linear", "cost"), c("polynomial", "cost", "gamma", "degree"))) {
      tuned <- suppressWarnings(caret::train(iris[1:4], iris$Species, svmo_caret(kernel[1]), trControl = control, tuneLength = 2))
      expect_named(tuned$bestTune, kernel[-1])
      expect_equal(tuned$finalModel$parameters[c("kernel", kernel[-1])], c(kernel = kernel[1], as.list(tuned$bestTune)))
    }
  }
  expect_warning(
    caret::train(iris[1:4], iris$Species, svmo_caret(), trControl = control, tuneLength = 1, kernel = "linear"),
    "'gamma' was tuned"
  )
  expect_error(svmo_caret("round"), "must be one of")
})

test_that("broom makes tables of models and searches", {
  skip_if_not_installed("broom")
  line <- svmo(Species ~ ., iris, kernel = "linear")
  table <- broom::tidy(line)
  expect_equal(table$estimate[table$output == "virginica/setosa"], unname(coef(line)["virginica/setosa", ]))
  curve <- svmo(mpg ~ wt, mtcars)
  expect_setequal(broom::tidy(curve)$row, curve$index)
  expect_equal(as.list(broom::glance(curve)[c("method", "nobs")]), list(method = "epsilon-svr", nobs = 32))
  tuned <- svmo_tune(Species ~ ., iris, ranges = list(cost = c(1, 10)))
  expect_equal(broom::tidy(tuned)$cost, c(1, 10))
  expect_equal(broom::glance(tuned)$cost, tuned$best.parameters$cost)
})
