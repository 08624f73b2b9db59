skip_if_not_installed("parsnip")

fit_with_svmo <- function(model, formula, data, ..., weights = NULL) {
  parsnip::fit(parsnip::set_engine(model, "svmo", tolerance = 1e-7, ...), formula, data, case_weights = weights)
}

test_that("parsnip's arguments mean e1071's", {
  skip_if_not_installed("e1071")
  pairs <- list(
    list(parsnip::svm_linear("regression", cost = 2, margin = 0.3), kernel = "linear"),
    list(parsnip::svm_rbf("regression", cost = 2, margin = 0.3, rbf_sigma = 0.2), gamma = 0.2),
    list(
      parsnip::svm_poly("regression", cost = 2, margin = 0.3, degree = 2, scale_factor = 0.2),
      kernel = "polynomial", degree = 2, gamma = 0.2, coef0 = 1
    )
  )
  for (pair in pairs) {
    theirs <- do.call(e1071::svm, c(list(mpg ~ wt + hp, mtcars, cost = 2, epsilon = 0.3, tolerance = 1e-7), pair[-1]))
    ours <- fit_with_svmo(pair[[1]], mpg ~ wt + hp, mtcars)
    expect_equal(predict(ours, mtcars)$.pred, unname(fitted(theirs)), tolerance = 1e-4)
  }
})

test_that("parsnip's classes are those that its probabilities favour, even if training lacked a level", {
  for (model in list(parsnip::svm_linear, parsnip::svm_rbf, parsnip::svm_poly)) {
    fit <- fit_with_svmo(model("classification"), Species ~ ., iris[51:150, ])
    probabilities <- predict(fit, iris, type = "prob")
    expect_named(probabilities, paste0(".pred_", levels(iris$Species)))
    expect_equal(rowSums(probabilities[2:3]), rep(1, 150))
    classes <- predict(fit, iris)$.pred_class
    expect_equal(as.integer(classes), max.col(probabilities, "first"))
    expect_gt(mean((classes == iris$Species)[51:150]), 0.9)
  }
})

test_that("parsnip passes factors, case weights, sparse rows and the engine's own arguments", {
  line <- parsnip::svm_linear("regression")
  counts <- rep(1:2, 30)
  weighted <- fit_with_svmo(line, len ~ ., ToothGrowth, scale = FALSE, weights = parsnip::frequency_weights(counts))
  repeated <- fit_with_svmo(line, len ~ ., ToothGrowth[rep(1:60, counts), ], scale = FALSE)
  expect_equal(predict(weighted, ToothGrowth), predict(repeated, ToothGrowth), tolerance = 1e-4)
  plain <- fit_with_svmo(parsnip::svm_rbf("classification"), Species ~ ., iris, probability = FALSE)
  expect_false(plain$fit$compprob)
  expect_gt(mean(predict(plain, iris)$.pred_class == iris$Species), 0.9)

  skip_if_not_installed("Matrix")
  x <- as.matrix(mtcars[c("wt", "am")])
  answers <- lapply(list(x, Matrix::Matrix(x, sparse = TRUE)), function(x) {
    predict(parsnip::fit_xy(parsnip::set_engine(line, "svmo", tolerance = 1e-7), x, mtcars$mpg), x)
  })
  expect_equal(answers[[1]], answers[[2]], tolerance = 1e-4)
})

test_that("tune finds values for each main argument", {
  skip_if_not_installed("tune")
  set.seed(1)
  model <- parsnip::svm_poly("classification", cost = tune::tune(), degree = tune::tune(), scale_factor = tune::tune())
  model <- parsnip::set_engine(model, "svmo")
  tuned <- suppressMessages(tune::tune_grid(model, Species ~ ., rsample::vfold_cv(iris, 2), grid = 3))
  best <- tune::show_best(tuned, metric = "roc_auc")
  expect_setequal(best$degree, 1:3)
  expect_gt(best$mean[1], 0.9)
  model <- parsnip::set_engine(parsnip::svm_rbf("regression", rbf_sigma = tune::tune(), margin = tune::tune()), "svmo")
  expect_equal(parsnip::extract_parameter_set_dials(model)$name, c("rbf_sigma", "margin"))
})
