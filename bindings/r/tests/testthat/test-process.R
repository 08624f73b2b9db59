# Living in R's process: collection, serialisation, interrupts and forks.

hard <- function(rows) list(x = matrix(stats::runif(rows * 10), rows), y = gl(2, 1, rows))

test_that("a model survives saveRDS into a new R process", {
  model <- svmo(Species ~ ., iris)
  files <- c(tempfile(), tempfile())
  saveRDS(model, files[1])
  script <- "library(svmo); f <- commandArgs(TRUE); saveRDS(predict(readRDS(f[1]), iris, 'decision'), f[2])"
  system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(script), files))
  expect_identical(readRDS(files[2]), predict(model, iris, "decision"))
})

test_that("predictions hold when the data is gone and the collector runs", {
  data <- hard(200)
  points <- data$x[1:5, ]
  model <- svmo(data$x, data$y)
  expected <- predict(model, points, "decision")
  rm(data)
  for (round in 1:10) {
    model <- unserialize(serialize(model, NULL))
    gc()
    expect_identical(predict(model, points, "decision"), expected)
  }
})

test_that("the C code protects what it allocates", {
  data <- .Call(C_new_data, matrix(as.double(1:8)))
  .Call(C_label_rows, data, as.double(1:8 > 4), NULL)
  .Call(C_name_columns, data, "size", 1L, list(NULL), NULL)
  run <- function() {
    params <- .Call(C_new_params, list(kernel = "linear"))
    tuned <- .Call(C_tune, data, params, max, 2L, .Call(C_new_params, list(cost = c(1, 2))), NULL)
    model <- .Call(C_fit, data, params, max, NULL)
    table <- .Call(C_new_table, list(size = "2 mm"), 3L, 1L, model, .Call(C_new_params, list()))
    list(
      .Call(C_data_notes, table), tuned[1:4], .Call(C_describe, model), .Call(C_explain, model, data, NULL, 2L, 0L, 1L),
      .Call(C_cross_validate, data, params, NULL, 2L, NULL, NULL),
      .Call(C_evaluate, model, data, 1L), .Call(C_method_info, "c-svc"), .Call(C_parameter_info, "c-svc", "cost")
    )
  }
  expected <- run()
  compiling <- compiler::enableJIT(0)
  gctorture(TRUE)
  tortured <- run()
  gctorture(FALSE)
  compiler::enableJIT(compiling)
  expect_identical(tortured, expected)
})

test_that("Ctrl-C interrupts a fit and leaks nothing", {
  skip_if_not(file.exists("/proc/self/status"))
  figure <- function(name) as.numeric(gsub("\\D", "", grep(name, readLines("/proc/self/status"), value = TRUE)))
  data <- hard(1e5)
  interrupted <- function() {
    ctrl_c <- function(...) tools::pskill(Sys.getpid(), tools::SIGINT)
    outcome <- tryCatch(svmo(data$x, data$y, cost = 1e4, time.limit = 20, cache.mb = 20, progress = ctrl_c),
      interrupt = function(condition) "interrupted"
    )
    expect_identical(outcome, "interrupted")
    gc()
    c(memory = figure("VmRSS"), threads = figure("Threads"))
  }
  rounds <- replicate(12, interrupted())
  # Each round that lost its copy of the data would add 8 MB.
  expect_lt(min(rounds["memory", 11:12]) - max(rounds["memory", 1:3]), 40e3)
  expect_lte(min(rounds["threads", 11:12]), rounds["threads", 1])
})

test_that("a progress function can cancel or fail", {
  data <- hard(2000)
  expect_warning(svmo(data$x, data$y, progress = function(...) FALSE), "cancelled")
  expect_error(svmo_cv(data$x, data$y, progress = function(...) stop("my own")), "my own")
})

test_that("verbose speaks in messages, which can be silenced or caught", {
  expect_silent(svmo(Species ~ ., iris))
  for (train in list(svmo, svmo_cv, svmo_tune)) {
    lines <- capture_messages(train(Species ~ ., iris, verbose = TRUE))
    expect_match(lines, "cache hits", all = FALSE)
    expect_match(lines[length(lines)], "on one thread")
    expect_equal(tryCatch(train(Species ~ ., iris, verbose = TRUE), message = conditionMessage), lines[1])
  }
  expect_silent(suppressMessages(svmo(Species ~ ., iris, verbose = TRUE)))
  failing <- function(...) stop("my own")
  expect_error(suppressMessages(svmo(Species ~ ., iris, verbose = TRUE, progress = failing)), "my own")
})

test_that("two threads are the default while CRAN limits the cores", {
  before <- Sys.getenv("_R_CHECK_LIMIT_CORES_")
  on.exit(Sys.setenv("_R_CHECK_LIMIT_CORES_" = before))
  threads <- function(limit, ...) {
    Sys.setenv("_R_CHECK_LIMIT_CORES_" = limit)
    c(new_job(matrix_problem(iris[1:4], iris$Species, NULL, NULL, na.omit), list(...))$values$threads, as_threads(0))
  }
  expect_equal(threads("TRUE"), c(2, 2))
  expect_equal(threads("TRUE", threads = 1), c(1, 2))
  expect_equal(threads("false"), 0)
})

test_that("mclapply works after a fit", {
  skip_on_os("windows")
  data <- hard(2000)
  train <- function(...) fitted(svmo(data$x, data$y, threads = 2))
  expected <- train()
  expect_identical(parallel::mclapply(1:2, train, mc.cores = 2), list(expected, expected))
})

test_that("whatever leaves a kernel's function, or interrupts it, reaches the caller as it is", {
  # There, pskill ends the process whatever the signal.
  skip_on_os("windows")
  points <- sin(1:400)
  sides <- gl(2, 1, 400)
  kernel_after <- function(action) {
    svmo_kernel(function(i, j) {
      action()
      exp(-outer(points[i], points[j], "-")^2)
    }, 400)
  }
  model <- suppressWarnings(svmo(kernel_after(list), sides))
  ctrl_c <- function() {
    tools::pskill(Sys.getpid(), tools::SIGINT)
    Sys.sleep(5)
  }
  for (use in list(function(x) svmo(x, sides), function(x) predict(model, x), function(x) svmo_evaluate(model, x, sides))) {
    expect_equal(tryCatch(use(kernel_after(function() warning("my own"))), warning = conditionMessage), "my own")
    expect_s3_class(tryCatch(use(kernel_after(ctrl_c)), interrupt = identity), "interrupt")
  }
})

test_that("R's time limit ends a fit", {
  data <- hard(5e4)
  limited <- function() {
    on.exit(setTimeLimit())
    svmo(data$x, data$y, cost = 1e4, time.limit = 20, progress = function(...) {
      if (!is_set) setTimeLimit(elapsed = 0.1, transient = TRUE)
      is_set <<- TRUE
    })
  }
  is_set <- FALSE
  expect_error(limited(), "elapsed time limit")
})
