skip_if_not_installed("mlr3")

test_that("mlr3's learners are svmo with the same arguments", {
  cars <- transform(mtcars[c("mpg", "gear", "wt")], gear = factor(gear))
  counts <- rep(1:2, 16)
  task <- mlr3::as_task_regr(cbind(cars, counts), "mpg")
  task$set_col_roles("counts", "weights_learner")
  learner <- mlr3::lrn("regr.svmo", method = "nu-svr", nu = 0.3, cost = 3)$train(task)
  direct <- svmo(cars[-1], cars$mpg, method = "nu-svr", nu = 0.3, cost = 3, weights = counts)
  expect_equal(learner$predict(task)$response, unname(fitted(direct)))
  expect_equal(unserialize(serialize(learner, NULL))$predict_newdata(cars)$response, unname(fitted(direct)))

  learner <- mlr3::lrn("classif.svmo", predict_type = "prob", kernel = "linear", seed = 1)$train(mlr3::tsk("iris"))
  direct <- svmo(Species ~ ., iris, probability = TRUE, kernel = "linear", seed = 1)
  expected <- predict(direct, iris, type = "probabilities")
  expect_equal(learner$predict_newdata(iris)$prob, expected, tolerance = 1e-2, ignore_attr = TRUE)
})

test_that("mlr3 resamples a classifier", {
  set.seed(1)
  learner <- mlr3::lrn("classif.svmo", predict_type = "prob")
  capture.output(result <- mlr3::resample(mlr3::tsk("sonar"), learner, mlr3::rsmp("cv", folds = 3)))
  expect_gt(result$aggregate(mlr3::msr("classif.auc")), 0.85)
})

test_that("the learners are there if mlr3 was loaded first", {
  script <- "library(mlr3); library(svmo); cat(lrn('classif.svmo')$id)"
  expect_equal(system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(script)), stdout = TRUE), "classif.svmo")
})
