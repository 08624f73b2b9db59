# e1071 is LIBSVM, and so an independent answer.
skip_if_not_installed("e1071")

both <- function(...) list(ours = svmo(..., tolerance = 1e-7), theirs = e1071::svm(..., tolerance = 1e-7))

decision_values <- function(model, data) attr(predict(model, data, decision.values = TRUE), "decision.values")

# e1071 names each pair the other way round.
expect_same_classifier <- function(models, data) {
  theirs <- decision_values(models$theirs, data)
  colnames(theirs) <- sub("(.*)/(.*)", "\\2/\\1", colnames(theirs))
  expect_equal(decision_values(models$ours, data), -theirs, tolerance = 1e-3)
  expect_equal(predict(models$ours, data), predict(models$theirs, data))
}

test_that("the same arguments give the same classifier", {
  expect_same_classifier(both(Species ~ ., iris, gamma = 0.25), iris)
  expect_same_classifier(both(Species ~ ., iris, kernel = "linear", cost = 3, cachesize = 10), iris)
  expect_same_classifier(both(Species ~ ., iris, kernel = "poly", degree = 2, coef0 = 1, gamma = 0.5), iris)
  expect_same_classifier(both(Species ~ ., iris, type = "nu-classification", nu = 0.3, gamma = 1, scale = FALSE), iris)
  weights <- c(virginica = 5, setosa = 0.5)
  expect_same_classifier(both(Species ~ ., iris, kernel = "radial", gamma = 0.25, class.weights = weights), iris)
})

test_that("regression treats the labels as standardised", {
  for (type in c("eps-regression", "nu-regression")) {
    models <- both(mpg ~ wt + hp, mtcars, type = type, gamma = 0.5, cost = 4)
    expect_equal(fitted(models$ours), fitted(models$theirs), tolerance = 1e-4)
    expect_equal(models$ours$parameters$cost, 4)
  }
})

test_that("one class gives the same decision values", {
  models <- both(as.matrix(faithful), type = "one-classification", nu = 0.2, gamma = 0.5)
  expect_equal(c(decision_values(models$ours, faithful)), c(decision_values(models$theirs, faithful)), tolerance = 1e-3)
  expect_type(predict(models$ours, faithful), "logical")
})

test_that("factors are encoded alike, and coefficients and support vectors agree", {
  models <- both(len ~ supp + dose, ToothGrowth, scale = FALSE, gamma = 1)
  expect_equal(fitted(models$ours), fitted(models$theirs), tolerance = 1e-4)
  models <- both(Species ~ ., droplevels(iris[51:150, ]), kernel = "linear")
  expect_equal(coef(models$ours), -coef(models$theirs), tolerance = 1e-3)
  expect_setequal(svmo_array(models$ours, "support-rows"), models$theirs$index)
})

test_that("LIBSVM's model files can be read and written", {
  x <- as.matrix(iris[1:4])
  y <- factor(as.integer(iris$Species))
  models <- both(x, y, scale = FALSE, gamma = 0.5)
  file <- tempfile()
  e1071::write.svm(models$theirs, file, tempfile())
  expect_same_classifier(list(ours = svmo_import_libsvm(file), theirs = models$theirs), `rownames<-`(x, 1:150))
  svmo_export_libsvm(models$ours, file)
  expect_equal(decision_values(svmo_import_libsvm(file), x), decision_values(models$ours, x))
  svmo_export_libsvm(svmo(x, y), file)
  expect_true(file.exists(paste0(file, ".range")))
})
