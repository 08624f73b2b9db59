x <- as.matrix(iris[1:4])
values <- function(model, data = x) unname(predict(model, data, type = "decision"))

test_that("dense and sparse input give exactly the decision values of C", {
  skip_if(Sys.getenv("SVMO_REFERENCE") == "", "SVMO_REFERENCE is not set")
  skip_if_not_installed("Matrix")
  reference <- matrix(scan(Sys.getenv("SVMO_REFERENCE"), quiet = TRUE), ncol = 8, byrow = TRUE)
  dense <- reference[, 2:5]
  sparse <- Matrix::Matrix(dense, sparse = TRUE)
  for (features in list(dense, as.data.frame(dense), sparse, methods::as(sparse, "TsparseMatrix"))) {
    model <- svmo(features, factor(reference[, 1]), cost = 4, gamma = 0.5, scale = FALSE)
    expect_identical(values(model, features), reference[, 6:8])
  }
})

test_that("labels of any kind come back as a factor with their levels", {
  expect_identical(levels(fitted(svmo(Species ~ ., iris, subset = Species != "setosa"))), levels(iris$Species))
  for (y in list(as.character(iris$Species), iris$Species == "setosa", factor(iris$Species, labels = c(9, -1, 0.5)))) {
    expect_gt(mean(predict(svmo(x, y), x) == y), 0.95)
  }
})

test_that("class weights go by level, whatever it looks like", {
  bands <- cut(iris$Petal.Length, c(0, 2, 5, 7))
  expect_false(any(fitted(svmo(x, bands, class.weights = c("(2,5]" = 0, "(0,2]" = 2))) == "(2,5]"))
  expect_false(any(fitted(svmo(x, factor(bands, labels = c(9, -1, 4)), class.weights = c("-1" = 0))) == -1))
})

test_that("weights, subsets and missing values select the same rows", {
  expected <- values(svmo(x[-(1:10), ], iris$Species[-(1:10)]))
  expect_equal(values(svmo(x, iris$Species, subset = 11:150)), expected)
  weighted <- cbind(iris, w = rep(0:1, c(10, 140)))
  expect_equal(values(svmo(Species ~ . - w, weighted, weights = w), weighted), expected)
  holed <- iris
  holed[1:5, 2] <- NA
  holed$Species[6:10] <- NA
  expect_equal(values(svmo(holed[1:4], holed$Species)), expected)
  model <- svmo(Species ~ ., holed, na.action = na.exclude)
  expect_equal(values(model), expected)
  expect_equal(unname(which(is.na(fitted(model)))), 1:10)
  expect_equal(unname(which(is.na(predict(model, holed)))), 1:5)
  expect_error(svmo(Species ~ ., holed, na.action = na.fail), "missing values")
})

test_that("new data is matched by name and by level", {
  model <- svmo(x, iris$Species)
  expect_identical(values(model, iris[5:1]), values(model))
  expect_equal(values(model, x[7, ]), values(model)[7, , drop = FALSE])
  expect_length(predict(model, x[0, ]), 0)
  model <- svmo(len ~ supp + log(dose), ToothGrowth)
  expect_equal(predict(model, data.frame(supp = "VC", dose = 0.5)), fitted(model)[1])
})

test_that("probabilities agree with their labels, and set.seed fixes them", {
  probabilities <- function(seed) {
    set.seed(seed)
    predict(svmo(x, iris$Species, probability = TRUE), x, probability = TRUE)
  }
  labels <- probabilities(1)
  table <- attr(labels, "probabilities")
  expect_equal(rowSums(table), rep(1, 150))
  expect_identical(colnames(table)[max.col(table)], as.character(labels))
  expect_identical(probabilities(1), labels)
  expect_false(identical(probabilities(2), labels))
})

test_that("errors name their cause", {
  expect_error(svmo(x, iris$Species, gama = 1), "did you mean 'gamma'")
  expect_error(svmo(x, iris$Species, method = "c-scv"), "did you mean 'c-svc'")
  expect_error(svmo(x, iris$Species, cost = -1), "cost must be")
  expect_error(svmo(x, iris$Species, 3), "needs a name")
  expect_error(svmo(x, iris$Species[-1]), "149 labels for 150 rows")
  expect_error(svmo(x, iris$Species, class.weights = c(rose = 2)), "'rose'")
  expect_error(svmo(x, iris$Species, method = "nu-svr"), "must be numeric")
  expect_error(predict(svmo(unname(x), iris$Species), iris[2:5]), "'Species' is not numeric")
  expect_error(svmo(replace(x, 3, Inf), iris$Species), "row 3, column 1")
  expect_error(predict(svmo(x, iris$Species), unname(x[, 1:3])), "3 features")
  expect_error(predict(svmo(x, iris$Species), x, type = "probabilities"), "'probability'")
  expect_error(svmo_array(list(handle = 1), "weights"), "not an svmo model")
  expect_warning(svmo(x, iris$Species, max.iterations = 1), "iteration limit")
})
