# From a problem and the user's arguments to a "job": what the library is given. e1071's words are translated here.

e1071_types <- c(
  "C-classification" = "c-svc", "nu-classification" = "nu-svc", "one-classification" = "one-class",
  "eps-regression" = "epsilon-svr", "nu-regression" = "nu-svr"
)
e1071_kernels <- c(linear = "linear", polynomial = "polynomial", radial = "rbf", sigmoid = "sigmoid")
e1071_names <- c(type = "method", cachesize = "cache-mb", "class-weights" = "class-weight")
e1071_arguments <- c(
  "scale", "type", "kernel", "degree", "gamma", "coef0", "cost", "nu", "class-weights", "cachesize", "tolerance",
  "epsilon", "shrinking", "probability"
)

translate <- function(words, dictionary, find = pmatch) {
  found <- vapply(words, find, 0L, names(dictionary), USE.NAMES = FALSE)
  ifelse(is.na(found), words, dictionary[found])
}

# R completes the names of e1071's arguments, such as `prob`. A name that some method has in full is left alone.
completed <- function(names) {
  whole <- e1071_arguments[pmatch(names, e1071_arguments, duplicates.ok = TRUE)]
  is_short <- !is.na(whole) & whole != names
  if (!any(is_short)) return(names)
  known <- unlist(lapply(.Call(C_method_names), function(method) .Call(C_method_info, method)$parameters))
  ifelse(is_short & !names %in% known, whole, names)
}

# The arguments under the library's names.
canonical <- function(arguments) {
  arguments <- Filter(Negate(is.null), arguments)
  if (!length(arguments)) return(list())
  if (is.null(names(arguments)) || !all(nzchar(names(arguments)))) fail("every parameter needs a name")
  names(arguments) <- translate(completed(gsub("[._]", "-", names(arguments))), e1071_names, match)
  if (is.character(arguments[["method"]])) arguments$method <- translate(arguments$method, e1071_types)
  if (is.character(arguments[["kernel"]])) arguments$kernel <- translate(arguments$kernel, e1071_kernels)
  arguments
}

default_method <- function(y) if (is.null(y)) "one-class" else if (is.numeric(y)) "epsilon-svr" else "c-svc"

# e1071's "inverse" is 1 over each class's count, in which a row counts by its weight.
inverse_counts <- function(labels, weights, codes) {
  if (is.null(weights)) weights <- rep(1, length(labels))
  counts <- vapply(codes, function(code) sum(weights[labels == code]), 0)
  1 / counts[which(counts > 0)]
}

class_weight_text <- function(weights, codes) {
  if (is.null(names(weights))) return(weights)
  unknown <- setdiff(names(weights), names(codes))
  if (length(unknown)) fail("class.weights names the class '", unknown[1], "', which the labels do not have")
  sprintf("%s:%.17g", names(weights), weights)
}

# e1071 takes each of these with any of its types, and programs pass them all.
unused_values <- function(values, parameters) {
  if (!values$method %in% e1071_types) return(list())
  unused <- setdiff(intersect(names(values), c("cost", "nu", "epsilon", "class-weight")), parameters)
  signal(in_r_words(sprintf("'%s' has no effect on %s", unused, values$method)), rep("unused-parameter", length(unused)))
  values[unused]
}

warn_of_binary_response <- function(y) {
  if (!is.numeric(y) || !setequal(y, 0:1)) return()
  text <- "the response has only 0 and 1, and is taken as a regression; make it a factor to classify, or set 'method'"
  signal(text, "binary-response")
}

# A search may have the method in its grid, and the default one then says nothing about the arguments.
new_job <- function(problem, arguments, is_method_searched = FALSE) {
  values <- canonical(arguments)
  progress <- values[["progress"]]
  earlier <- values[["start-from"]]
  if (!is.null(earlier) && !inherits(earlier, "svmo")) fail("'start.from' must be an svmo model")
  keeps_decision_values <- isTRUE(values[["decision-values"]])
  if (is_kernel(problem$x) && is.null(values[["kernel"]])) values$kernel <- "precomputed"
  # e1071's `shrinking` changes only how long it takes.
  values[c("progress", "start-from", "decision-values", "shrinking")] <- NULL
  if (is.null(values[["method"]]) && !is_method_searched) warn_of_binary_response(problem$y)
  defaults <- list(method = default_method(problem$y), scale = !identical(values[["kernel"]], "precomputed"))
  if (is.null(values[["seed"]])) defaults$seed <- sample.int(.Machine$integer.max, 1)
  values <- c(values, defaults[setdiff(names(defaults), names(values))])

  method <- .Call(C_method_info, values$method)
  unused <- if (!is_method_searched) unused_values(values, method$parameters)
  values <- with_thread_limit(values[!names(values) %in% names(unused)])
  codes <- if (method$task == "classification") level_codes(levels(as.factor(in_full(problem$y))))
  labels <- encode(problem$y, method$task, codes)
  if (method$task == "classification" && identical(values[["class-weight"]], "inverse")) {
    values[["class-weight"]] <- inverse_counts(labels, problem$weights, codes)
  }
  values[["class-weight"]] <- class_weight_text(values[["class-weight"]], codes)
  if (method$task == "classification" && !is.null(values[["positive"]])) values$positive <- as.character(values$positive)
  # e1071 standardises a regression's labels too.
  if (values$method %in% c("epsilon-svr", "nu-svr") && is.null(values[["scale-labels"]])) {
    values[["scale-labels"]] <- if (is.logical(values[["scale"]])) any(values[["scale"]]) else values[["scale"]]
  }
  if (is.logical(values[["scale"]]) && length(values[["scale"]]) > 1) {
    problem <- scale_problem(problem, values[["scale"]])
    values[["scale"]] <- NULL
  }
  # e1071 standardises every column of a dense table, but not a formula's factors, which the library leaves by itself.
  is_plain_table <- is.matrix(problem$x) && !length(problem$recipe[["contrasts"]])
  if (isTRUE(values[["scale"]]) && is_plain_table && is.null(values[["standardise-all"]])) values[["standardise-all"]] <- TRUE
  # In R it is scale = FALSE that leaves features as they are, so the library should still warn of unequal ranges.
  if (isFALSE(values[["scale"]])) values[["scale"]] <- NULL
  c(problem, list(
    task = method$task, codes = codes, labels = labels, values = values, unused = unused, earlier = earlier$handle,
    keeps_decision_values = keeps_decision_values, progress = if (!is.null(progress)) match.fun(progress)
  ))
}

# `separator` joins words: a comma within one value, a space between the values of a grid's axis.
new_params <- function(values, separator = ",") {
  convert <- function(value, name) {
    if (is.character(value) || is.factor(value)) return(paste(value, collapse = separator))
    if (!is.numeric(value) && !is.logical(value)) fail("'", name, "' must be numbers or text, not ", class(value)[1])
    as.double(t(value))
  }
  .Call(C_new_params, Map(convert, values, names(values)))
}
