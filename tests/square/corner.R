# R's corner of the square.
library(svmo)

read <- function(path) {
  loaves <- read.csv(path, na.strings = "", encoding = "UTF-8")
  # These levels are not in the order of their names.
  transform(loaves, baked = as.Date(baked), cut = as.logical(cut), flour = factor(flour, c("white", "spelt", "rye")))
}

answer <- function(model, name, reader) {
  loaves <- read(if (endsWith(name, "whole")) "whole.csv" else "gaps.csv")
  values <- suppressWarnings(data.frame(predict(model, loaves), predict(model, loaves, type = "decision")))
  write.table(values, paste0("answers/", name, "+", reader), quote = FALSE, sep = ",", row.names = FALSE, col.names = FALSE)
}

if (commandArgs(TRUE) == "train") {
  loaves <- read("train.csv")
  models <- list(
    r = suppressWarnings(svmo(loaves[names(loaves) != "result"], loaves$result, na.action = na.pass)),
    "r-formula-whole" = svmo(result ~ ., loaves)
  )
  for (name in names(models)) {
    svmo_save(models[[name]], file.path("models", name))
    answer(models[[name]], name, "trainer")
  }
} else {
  for (name in list.files("models")) answer(svmo_load(file.path("models", name)), name, "r")
}
