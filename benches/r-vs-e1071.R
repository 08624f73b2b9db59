# Times svmo() beside e1071::svm() in one R process, on the same matrices with the same arguments.
#
#     Rscript benches/r-vs-e1071.R FOLDER [NAME]...
#
# FOLDER holds the data sets in LIBSVM's text format, plain or compressed. Neither package scales, and both also predict
# the training rows, as they do by default. svmo's time is the median of three fits, and e1071's is one fit.

library(svmo)

cases <- list(
  a9a = list(train = "a9a", test = "a9a.t", features = 123, cost = 1, gamma = 0.05),
  letter = list(train = "letter", test = "letter.t", features = 16, cost = 16, gamma = 2)
)

read_libsvm <- function(folder, name, features) {
  path <- Filter(file.exists, file.path(folder, paste0(name, c("", ".xz", ".gz"))))
  if (!length(path)) stop("there is no ", name, " in ", folder)
  words <- strsplit(trimws(readLines(path[1])), "[ :]+")
  entries <- matrix(as.numeric(unlist(lapply(words, `[`, -1))), nrow = 2)
  x <- matrix(0, length(words), features)
  x[cbind(rep(seq_along(words), lengths(words) %/% 2), entries[1, ])] <- entries[2, ]
  list(x = x, y = factor(as.numeric(vapply(words, `[`, "", 1))))
}

measure <- function(train_with, repeats, case, train, test) {
  seconds <- numeric(repeats)
  for (round in seq_len(repeats)) {
    seconds[round] <- system.time(
      model <- train_with(train$x, train$y, cost = case$cost, gamma = case$gamma, scale = FALSE, cachesize = 500)
    )[["elapsed"]]
  }
  predicting <- system.time(predicted <- predict(model, test$x))[["elapsed"]]
  c(fit = median(seconds), predict = predicting, accuracy = 100 * mean(as.character(predicted) == test$y))
}

arguments <- commandArgs(trailingOnly = TRUE)
if (!length(arguments)) stop("usage: Rscript benches/r-vs-e1071.R FOLDER [NAME]...")
cat("| data | e1071 fit | svmo fit | ratio | e1071 predict | svmo predict | ratio | e1071 accuracy | svmo accuracy |\n")
cat("|---|--:|--:|--:|--:|--:|--:|--:|--:|\n")
for (name in if (length(arguments) > 1) match.arg(arguments[-1], names(cases), TRUE) else names(cases)) {
  case <- cases[[name]]
  train <- read_libsvm(arguments[1], case$train, case$features)
  test <- read_libsvm(arguments[1], case$test, case$features)
  theirs <- measure(e1071::svm, 1, case, train, test)
  ours <- measure(svmo, 3, case, train, test)
  times <- sprintf("%.2f s | %.3f s | %.1f", theirs[1:2], ours[1:2], theirs[1:2] / ours[1:2])
  cat(sprintf("| %s | %s | %s | %.2f%% | %.2f%% |\n", name, times[1], times[2], theirs[3], ours[3]))
}
