set.seed(1)
customers <- data.frame(calls = rnorm(300, 50, 10), age = rnorm(300), plan = sample(c("a", "b", "c"), 300, TRUE))
customers$fate <- factor(ifelse(customers$calls + rnorm(300, 0, 4) > 62, "churn", "stay"))

test_that("a threshold decides for the positive class", {
  model <- svmo(fate ~ ., customers, positive = "churn", threshold = 0.2, probability = TRUE)
  labels <- predict(model, customers, probability = TRUE)
  expect_equal(labels == "churn", attr(labels, "probabilities")[, "churn"] >= 0.2, ignore_attr = TRUE)
  expect_equal(svmo_evaluate(model, customers)[["recall"]], mean(labels[customers$fate == "churn"] == "churn"))
  expect_warning(svmo(fate ~ ., customers, threshold = "auto"), "positive class")
  flags <- svmo(customers[1:2], customers$fate == "stay", positive = FALSE, threshold = -0.5)
  expect_equal(predict(flags, customers) == "FALSE", c(predict(flags, customers, "decision")) <= 0.5, ignore_attr = TRUE)
})

test_that("cross-validation gives held-out values, and can hold a search", {
  held_out <- svmo_cv(fate ~ ., customers, positive = "churn", probability = TRUE)
  expect_equal(held_out$positive, "churn")
  expect_equal(held_out$predictions == "stay", held_out$decision.values[, "stay/churn"] >= 0, ignore_attr = TRUE)
  expect_equal(colnames(held_out$probabilities), c("churn", "stay"))
  nested <- svmo_cv(fate ~ ., customers, positive = "churn", metric = "f1", ranges = list(cost = c(1e-3, 10)), folds = 3)
  expect_equal(nested$cells, rep("cost=10", 3))
})

test_that("an explanation names the columns, and has weights in their own units", {
  for (scale in list(TRUE, c(TRUE, FALSE))) {
    model <- svmo(customers[1:2], customers$fate, kernel = "linear", positive = "churn", scale = scale)
    found <- svmo_explain(model, customers, customers$fate, metric = "auc")
    expect_equal(found$columns$column, c("calls", "age"))
    change <- predict(model, transform(customers[1, ], calls = calls + 1), "decision") - predict(model, customers[1, ], "decision")
    expect_equal(found$weights[["calls"]], -c(change))
  }
  found <- svmo_explain(svmo(fate ~ ., customers), customers)
  expect_setequal(found$columns$column, c("calls", "age", "plan"))
  expect_output(print(found), "accuracy is")
  grDevices::pdf(NULL)
  expect_identical(plot(found), found)
  grDevices::dev.off()
})

test_that("intervals hold their share of new labels", {
  rows <- data.frame(x = runif(2000))
  rows$y <- rows$x + rexp(2000, 5)
  bounds <- predict(svmo(y ~ x, rows[1:1000, ], probability = TRUE), rows[-(1:1000), ], "interval", level = 0.8)
  expect_equal(mean(bounds[, "lwr"] <= rows$y[-(1:1000)] & rows$y[-(1:1000)] <= bounds[, "upr"]), 0.8, tolerance = 0.06)
})

test_that("coefficients in the data's units give the decision values from the data as it is", {
  x <- cbind(as.matrix(iris[1:4]), constant = 7, flag = 1:150 %% 3 == 0)
  for (y in list(iris$Species, iris$Species == "virginica", 100 * iris$Petal.Width + 1:150)) {
    for (scale in list(TRUE, FALSE, c(TRUE, FALSE, TRUE, TRUE, FALSE, FALSE))) {
      model <- suppressWarnings(svmo(x, y, kernel = "linear", scale = scale))
      by_hand <- cbind(1, x) %*% t(rbind(coef(model, units = "data")))
      expect_equal(c(by_hand), c(predict(model, x, type = "decision")), tolerance = 1e-5)
    }
  }
})
