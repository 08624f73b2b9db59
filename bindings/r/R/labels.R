# Between R's labels and the library's, which are numbers.

# The number for each level, named by it. Levels that are numbers keep their values, so a saved model has those.
level_codes <- function(levels) {
  stats::setNames(if (are_numbers(levels)) as.numeric(levels) else seq_along(levels) - 1, levels)
}

are_numbers <- function(levels) {
  numbers <- suppressWarnings(as.numeric(levels))
  all(is.finite(numbers)) && !anyDuplicated(numbers) && all(abs(numbers) < 1e15)
}

# R writes a number with 15 digits, which would merge longer labels.
in_full <- function(y) {
  if (!is.double(y) || !any(abs(y) >= 1e15, na.rm = TRUE)) return(y)
  written <- function(numbers) ifelse(abs(numbers) >= 1e15, sprintf("%.0f", numbers), as.character(numbers))
  factor(written(y), unique(written(sort(y))))
}

# A class that `codes` lacks gets a number of its own, which no model predicts.
encode <- function(y, task, codes) {
  if (is.null(y)) return(NULL)
  if (task == "classification") {
    y <- as.character(in_full(y))
    unknown <- setdiff(y, c(names(codes), NA))
    return(unname(c(codes, max(codes) + seq_along(unknown))[match(y, c(names(codes), unknown))]))
  }
  if (task == "one-class" && (is.factor(y) || is.character(y))) return(NULL)
  if (!is.numeric(y) && !is.logical(y)) fail("the labels must be numeric for ", task, ", not ", class(y)[1])
  as.double(y)
}

decode <- function(labels, task, codes) {
  switch(task,
    classification = factor(names(codes)[match(labels, codes)], names(codes)),
    "one-class" = labels > 0,
    labels
  )
}

class_names <- function(object) as.character(decode(object$labels, object$task, object$codes))

# As in e1071, a positive value in the column "a/b" favours a.
output_names <- function(object) {
  if (object$task != "classification") return(NULL)
  classes <- class_names(object)
  if (!object$is_pairwise) return(classes)
  pairs <- outer(classes, classes, paste, sep = "/")
  pairs[lower.tri(pairs)]
}
