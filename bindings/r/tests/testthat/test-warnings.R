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
