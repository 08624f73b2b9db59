test_that("a linear model goes through LIBLINEAR's format with its scaling", {
  x <- unname(as.matrix(iris[1:4]))
  model <- svmo(x, factor(as.integer(iris$Species)), kernel = "linear", one.against.rest = TRUE)
  file <- tempfile()
  svmo_export_liblinear(model, file)
  expect_match(readLines(file, 1), "^solver_type")
  expect_equal(as.character(predict(svmo_import_liblinear(file), x)), as.character(predict(model, x)))
  expect_error(svmo_export_liblinear(svmo(x, iris$Species == "setosa"), file), "not linear")
})

test_that("an ONNX graph names the classes", {
  file <- tempfile()
  svmo_export_onnx(svmo(Species ~ ., iris), file)
  expect_length(grepRaw("versicolor", readBin(file, "raw", file.size(file))), 1)
})
