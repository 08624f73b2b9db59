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

test_that("columns of 0/1 are standardised, and factors are not", {
  cars <- transform(mtcars[order(mtcars$cyl), ], cyl = factor(cyl), gear = factor(gear))
  expect_same_classifier(both(cyl ~ wt + am + vs, cars, gamma = 0.3), cars)
  expect_same_classifier(both(cyl ~ wt + gear, cars, gamma = 0.3), cars)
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

expect_same_fields <- function(models, fields = c("index", "SV", "coefs", "rho", "nSV", "tot.nSV", "nclasses")) {
  for (field in fields) {
    expect_equal(models$ours[[field]], models$theirs[[field]], tolerance = 2e-3, ignore_attr = TRUE, label = field)
  }
  expect_equal(models$ours$index, models$theirs$index)
}

# Distinct rows make the coefficients unique. The classes first appear in another order than their levels'.
flowers <- unique(iris)[order(sin(1:149 * 7)), ]

test_that("the fields have e1071's meaning, order and sign", {
  expect_false(identical(as.character(unique(flowers$Species)), levels(flowers$Species)))
  expect_same_fields(both(Species ~ ., flowers, gamma = 0.5, shrinking = FALSE))
  two <- droplevels(flowers[flowers$Species != "setosa", ])
  expect_same_fields(both(Species ~ ., two[order(two$Species), ], gamma = 0.5))
  expect_same_fields(both(Species ~ ., two[order(two$Species, decreasing = TRUE), ], kernel = "linear"))
  for (scale in c(TRUE, FALSE)) {
    models <- both(mpg ~ wt + qsec, mtcars, gamma = 0.5, cost = 4, scale = scale)
    expect_same_fields(models, c("index", "SV", "coefs", "rho", "tot.nSV", "y.scale"))
    expect_equal(residuals(models$ours), residuals(models$theirs), tolerance = 1e-3)
  }
  expect_same_fields(both(as.matrix(flowers[1:4]), nu = 0.2, gamma = 0.5), c("index", "coefs", "rho"))
})

test_that("scale chooses columns", {
  x <- as.matrix(flowers[1:4])
  chosen <- c(TRUE, FALSE, TRUE, FALSE)
  models <- both(x, flowers$Species, gamma = 0.5, scale = chosen)
  expect_same_fields(models, c("index", "SV", "coefs", "rho", "x.scale"))
  expect_equal(predict(models$ours, x + 0.3), predict(models$theirs, x + 0.3))
  expect_error(svmo_save(models$ours, tempfile()), "saveRDS")
  expect_error(svmo(x, flowers$Species, scale = c(TRUE, FALSE)), "4 columns")
  models <- both(x[, -1], x[, 1], gamma = 0.5, scale = chosen[-1])
  expect_equal(fitted(models$ours), fitted(models$theirs), tolerance = 1e-4)
})

test_that("cross gives the totals of a cross-validation", {
  # With a fold for each row, chance has no part.
  models <- both(as.matrix(mtcars[c("wt", "qsec")]), factor(mtcars$cyl), gamma = 0.5, scale = FALSE, cross = 32)
  expect_equal(models$ours$tot.accuracy, models$theirs$tot.accuracy)
  models <- both(mpg ~ wt + qsec, mtcars, gamma = 0.5, scale = FALSE, cross = 32)
  expect_equal(models$ours[c("tot.MSE", "scorrcoeff")], models$theirs[c("tot.MSE", "scorrcoeff")], tolerance = 1e-4)
  # Scaling is learnt within each fold, where e1071 learns it once from all the rows.
  held_out <- vapply(1:32, function(row) {
    predict(e1071::svm(mpg ~ wt + qsec, mtcars[-row, ], gamma = 0.5, tolerance = 1e-7), mtcars[row, ])
  }, 0)
  crossed <- svmo(mpg ~ wt + qsec, mtcars, gamma = 0.5, tolerance = 1e-7, cross = 32)
  expect_equal(crossed$tot.MSE, mean((held_out - mtcars$mpg)^2), tolerance = 1e-4)
})

test_that("inverse class weights are e1071's, and balanced ones are larger by the mean size of a class", {
  uneven <- iris[c(1:50, 51:60, 101:130), ]
  models <- both(Species ~ ., uneven, gamma = 0.25, cost = 30, class.weights = "inverse")
  expect_same_classifier(models, iris)
  models$ours <- svmo(Species ~ ., uneven, gamma = 0.25, class.weights = "balanced", tolerance = 1e-7)
  expect_same_classifier(models, iris)
})

test_that("a parameter of another type is a warning, and changes nothing", {
  expect_warning(models <- both(Species ~ ., iris, gamma = 1, type = "nu-classification", cost = 9), "'cost' has no effect")
  expect_same_classifier(models, iris)
  expect_equal(models$ours$cost, models$theirs$cost)
  expect_warning(line <- svmo(mpg ~ wt, mtcars, class.weights = c(a = 2)), "'class.weight' has no effect")
  expect_equal(fitted(line), fitted(svmo(mpg ~ wt, mtcars)))
})

test_that("each field that e1071 fills is filled, or is an error that says why", {
  set.seed(1)
  marked <- transform(flowers, mark = gl(3, 1, 149))
  for (formula in list(Species ~ Petal.Width + mark, Petal.Length ~ Petal.Width + mark, ~ Petal.Width + Sepal.Width)) {
    fit <- function(train) train(formula, marked, gamma = 0.5, probability = length(formula) == 3, cross = 3)
    # e1071's own `cross` makes R warn of its arithmetic.
    models <- list(ours = fit(svmo), theirs = suppressWarnings(fit(e1071::svm)))
    for (field in setdiff(names(Filter(length, unclass(models$theirs))), "decision.values")) {
      # A regression's levels are its distinct labels.
      if (field != "levels" || models$ours$task != "regression") expect_false(is.null(models$ours[[field]]), label = field)
    }
    for (field in c("scaled", "x.scale", "sparse", "nu", "epsilon", "cost", "degree", "coef0")) {
      expect_equal(models$ours[[field]], models$theirs[[field]], ignore_attr = TRUE, label = field)
    }
    expect_error(models$ours$decision.values, "decision.values = TRUE", class = "svmo_error")
  }
  expect_equal(models$ours$tot.n, length(models$ours$index))
  expect_error(svmo(Species ~ ., iris, kernel = "laplacian")$kernel, "no number")
  expect_error(svmo(Species ~ ., iris, method = "ls-svc")$type, "no number")
})

test_that("shortened names are completed, and other arguments of predict are not silently dropped", {
  model <- svmo(Species ~ ., iris, prob = TRUE, tol = 0.01, kern = "poly", deg = 2)
  expect_equal(model$parameters[c("tolerance", "kernel", "degree")], list(tolerance = 0.01, kernel = "polynomial", degree = 2))
  expect_identical(predict(model, iris, prob = TRUE, dec = TRUE), predict(model, iris, probability = TRUE, decision.values = TRUE))
  expect_warning(predict(model, new_data = iris), "'new_data' has no effect")
  line <- svmo(mpg ~ wt, mtcars, probability = TRUE)
  expect_identical(predict(line, mtcars, interval = "prediction"), predict(line, mtcars, type = "interval"))
  expect_error(predict(line, mtcars, interval = "confidence"), "'interval'")
})

test_that("predict takes e1071's na.action", {
  models <- both(Species ~ ., iris, gamma = 0.25)
  rows <- iris[c(1, 51, 101), ]
  rows[2, 1] <- NA
  for (action in list(na.omit, na.exclude)) {
    expect_equal(predict(models$ours, rows, na.action = action), predict(models$theirs, rows, na.action = action))
  }
  expect_error(predict(models$ours, rows, na.action = na.fail), "missing values")
})

test_that("the sparse matrices of SparseM and slam stay sparse, and give e1071's model", {
  for (package in c("Matrix", "SparseM", "slam")) skip_if_not_installed(package)
  x <- unname(as.matrix(flowers[1:4]))
  x[x < 2] <- 0
  rows <- SparseM::as.matrix.csr(x)
  theirs <- e1071::svm(rows, flowers$Species, gamma = 0.5, tolerance = 1e-7)
  for (given in list(rows, SparseM::as.matrix.csc(x), SparseM::as.matrix.coo(x), slam::as.simple_triplet_matrix(x))) {
    ours <- svmo(given, flowers$Species, gamma = 0.5, tolerance = 1e-7, scale = FALSE)
    expect_same_fields(list(ours = ours, theirs = theirs), c("rho", "sparse"))
    expect_equal(predict(ours, given), predict(theirs, rows), ignore_attr = "names")
  }
  # Dense, this would take 80 GB.
  expect_s4_class(as_features(slam::simple_triplet_matrix(1, 1, 1, 1e5, 1e5)), "dgCMatrix")
})

test_that("plot takes e1071's symbols and colours", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  model <- svmo(Species ~ ., iris)
  expect_silent(plot(model, iris, svSymbol = "x", symbolPalette = 1:3, color.palette = grDevices::terrain.colors))
  expect_silent(plot(model, iris, fill = FALSE, dataSymbol = "o"))
  expect_silent(plot(model, iris, col = 2:4))
})
