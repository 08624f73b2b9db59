# Errors and warnings. Those with a `code` can be told apart without reading their English.

fail <- function(...) stop(..., call. = FALSE)

# The C code calls this with the library's refusal.
refuse <- function(text, code) stop(errorCondition(text, code = code, class = c("svmo_error", "simpleError")))

signal <- function(warnings, codes) {
  for (at in seq_along(warnings)) {
    warning(warningCondition(warnings[at], code = codes[at], class = c("svmo_warning", "simpleWarning")))
  }
}

# The library's warnings, with each parameter spelt as an argument is.
in_r_words <- function(warnings) {
  names <- gregexpr("'[a-z-]+'", warnings)
  regmatches(warnings, names) <- lapply(regmatches(warnings, names), chartr, old = "-", new = ".")
  warnings
}

# The library does not know that R has scaled some columns for it.
without_scale_as_cure <- function(warnings, job) {
  if (is.null(job$recipe[["scaled"]])) warnings else gsub("'scale'", "another scaling", warnings, fixed = TRUE)
}
