values <- function(model, data) unname(predict(model, data, type = "decision"))
reloaded <- function(model) {
  file <- tempfile()
  svmo_save(model, file)
  svmo_load(file)
}
cars <- transform(mtcars,
  gear = factor(gear, c(5, 3, 4)), box = ifelse(am == 1, "manual", "auto"), straight = vs == 1,
  built = as.Date("1974-01-01") + 30 * carb
)

test_that("a saved formula codes a frame as the formula does", {
  for (formula in c(mpg ~ wt + gear + box + straight + built, mpg ~ straight + factor(cyl) + gear)) {
    model <- svmo(formula, cars)
    expect_silent(loaded <- reloaded(model))
    expect_equal(expect_silent(values(loaded, rev(cars))), values(model, cars))
    expect_error(predict(loaded, cars[names(cars) != "gear"]), "no column 'gear'")
  }
  model <- svmo(mpg ~ wt + gear, cars)
  expect_equal(values(reloaded(model), model.matrix(~ 0 + wt + gear, cars)), values(model, cars))
})

test_that("saving names the terms that a file cannot hold", {
  for (term in c("log(hp)", "hp:qsec", "poly(hp, 2)", "ordered(carb)")) {
    model <- svmo(reformulate(c("box", term), "mpg"), cars)
    expect_warning(loaded <- reloaded(model), paste0("terms of the formula: ", term, ";"), fixed = TRUE)
    expect_error(predict(loaded, cars), "no column")
    expect_equal(values(loaded, model.matrix(model$terms, cars)), values(model, cars))
  }
  expect_warning(reloaded(svmo(cbind(a = cars$wt, a = cars$hp), cars$mpg)), "by place")
})

test_that("a missing or renamed column is an error, and never a fall back to places", {
  x <- as.matrix(iris[1:4])
  renamed <- x
  colnames(renamed)[2] <- "Breadth"
  trained <- svmo(x, iris$Species)
  for (model in list(trained, reloaded(trained), svmo(x, iris$Species, scale = c(TRUE, TRUE, FALSE, FALSE)))) {
    expect_error(predict(model, renamed), "no column 'Sepal.Width'")
    expect_error(predict(model, as.data.frame(renamed)), "no column 'Sepal.Width'")
    expect_identical(values(model, x[, 4:1]), values(model, unname(x)))
  }
})

test_that("a frame with text is coded by the library, and its gaps are filled only on request", {
  frame <- cars[c("wt", "box", "built")]
  by_hand <- cbind(cars$wt, cars$am == 0, cars$am == 1, as.numeric(cars$built))
  model <- svmo(frame, cars$mpg, seed = 1)
  expect_identical(model$columns, c("wt", "box=auto", "box=manual", "built"))
  expect_equal(values(model, frame), values(svmo(by_hand, cars$mpg, standardise.all = FALSE), by_hand))
  expect_identical(predict(model, frame), fitted(model))
  expect_warning(predict(model, transform(frame, box = "none")), "'none'", class = "svmo_warning")

  frame$wt[2] <- NA
  expect_identical(unname(which(is.na(predict(model, cbind(frame, spare = NA))))), 2L)
  expect_warning(filling <- svmo(frame, cars$mpg, na.action = na.pass), "filled in: 1")
  by_hand[2, 1] <- mean(cars$wt[-2])
  expect_equal(suppressWarnings(values(reloaded(filling), frame)), values(filling, by_hand))
})
