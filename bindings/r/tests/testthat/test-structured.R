flowers <- scale(iris[seq(1, 150, 5), 1:4])
species <- as.integer(iris$Species[seq(1, 150, 5)])
truth <- function(row) list(columns = 4 * species[row] - 3:0, features = flowers[row, ])
rivals <- function(row, weights, wanted) {
  lapply(1:3, function(class) list(features = outer(flowers[row, ], 1:3 == class), loss = 1 * (class != species[row])))
}

test_that("callbacks over classes give the weights of crammer-singer", {
  model <- svmo_structured(truth, rivals, 30, 12, cost = 0.1, tolerance = 1e-7, seed = 1)
  expected <- svmo(flowers, factor(species), method = "crammer-singer", cost = 0.1, tolerance = 1e-9, scale = FALSE)
  expect_equal(c(svmo_array(model, "weights")), c(t(svmo_array(expected, "weights"))), tolerance = 1e-3)
})

test_that("a callback's conditions and bad answers come out of the fit", {
  own <- structure(class = c("no_decoder", "error", "condition"), list(message = "none", call = NULL))
  expect_error(svmo_structured(truth, function(...) stop(own), 30, 12), class = "no_decoder")
  expect_equal(callCC(function(leave) svmo_structured(function(row) leave("left"), rivals, 30, 12)), "left")
  expect_error(svmo_structured(truth, function(...) list("text"), 30, 12), "an output must be a list")
  expect_error(svmo_structured(truth, rivals, 30, 13), "12 features, and the dimension is 13")
  expect_warning(svmo_structured(truth, rivals, 30, 12, progress = function(...) FALSE), "cancelled")
})

test_that("parts count from 1", {
  grids <- rbind(c(1, 0, -1), c(0, -1, 1))
  placements <- rbind(c(1, 1, 1, 1, 3, 1), c(1, 3, 1, 1, 2, 1))
  fit <- function(placements) {
    svmo_parts(grids, placements, feature_grid = c(1, 3, 1), window = c(1, 1), parents = 1, tolerance = 0.05, seed = 1)
  }
  expect_equal(svmo_predict_parts(fit(placements), grids), placements)
  expect_error(fit(placements - 1), "counted from 1")
})
