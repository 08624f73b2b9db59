test_that("the library's warnings are R's, and the model keeps them", {
  expect_silent(svmo(Species ~ ., iris))
  expect_warning(model <- svmo(Species ~ ., iris[!duplicated(iris), ], gamma = 1e6), "'gamma'")
  expect_match(model$warnings, "'gamma'")
  expect_warning(svmo(mtcars[c("wt", "disp")], factor(mtcars$am), scale = FALSE), "ranges")
  expect_warning(svmo_cv(cars["speed"], cars$dist / 1e5, scale = FALSE), "'scale.labels'")
})

test_that("long labels stay apart, and one class ignores a factor", {
  y <- rep(c(9007199254740990, 9007199254740991), each = 10)
  predictions <- predict(svmo(matrix(1:20), y, method = "c-svc"), matrix(c(1, 20)))
  expect_equal(as.character(predictions), c("9007199254740990", "9007199254740991"))
  expect_gte(mean(fitted(svmo(Species ~ ., iris, method = "one-class", nu = 0.1))), 0.9)
})

test_that("a level that training never saw is a warning, and counts as none of the known ones", {
  model <- svmo(len ~ supp + dose, ToothGrowth, kernel = "linear", scale = FALSE)
  rows <- data.frame(supp = c("VC", "tea", NA), dose = 1)
  expect_warning(predicted <- predict(model, rows), "'supp'.*'tea'")
  common <- sum(coef(model)[c("(Intercept)", "dose")])
  expect_equal(unname(predicted), c(common + coef(model)[["suppVC"]], common, NA), tolerance = 1e-6)
})

test_that("refusals and warnings have their codes", {
  refusal <- expect_error(svmo(Species ~ ., iris[1:105, ], method = "nu-svc"), class = "svmo_error")
  expect_equal(refusal$code, "infeasible-nu")
  distinct <- unique(iris)
  for (train in list(svmo, svmo_cv)) {
    warned <- expect_warning(result <- train(Species ~ ., distinct, gamma = 1e6), class = "svmo_warning")
    expect_equal(c(warned$code, result$warning.codes), rep("gamma-too-large", 2))
  }
})

test_that("a response of 0 and 1 is a regression with a warning, unless that was asked for", {
  for (train in list(svmo, svmo_cv, svmo_tune)) {
    expect_equal(tryCatch(train(am ~ wt, mtcars), warning = identity)$code, "binary-response")
  }
  expect_silent(svmo(am ~ wt, mtcars, type = "eps-regression"))
  expect_silent(svmo(factor(am) ~ wt, mtcars))
})

test_that("no cure names the scaling that is set by column", {
  rare <- factor(seq_len(150) %% 5 == 0)
  expect_match(capture_warnings(svmo(iris[1:2], rare, cost = 1e-6, scale = FALSE)), "'scale'")
  expect_no_match(capture_warnings(svmo(iris[1:2], rare, cost = 1e-6, scale = c(TRUE, TRUE))), "'scale'")
})

test_that("one class notices a departure in a column that was constant", {
  x <- cbind(sin(1:200), 0.1)
  for (scale in list(TRUE, c(TRUE, TRUE), c(TRUE, FALSE))) {
    expect_false(predict(svmo(x, nu = 0.1, scale = scale), cbind(0, 1000)))
  }
})

test_that("a search over methods keeps a parameter that the default one lacks", {
  tuned <- expect_silent(svmo_tune(Species ~ ., iris, nu = 0.3, ranges = list(method = "nu-svc")))
  expect_equal(tuned$best.model$nu, 0.3)
})
