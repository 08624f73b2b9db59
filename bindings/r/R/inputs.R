# From what users hold to a "problem": features `x`, labels `y`, weights, and what is needed to treat new data alike.

# A matrix of doubles or a dgCMatrix. One that is so already is not copied.
as_features <- function(x) {
  if (is_kernel(x)) return(x)
  x <- as_matrix_package(x)
  if (inherits(x, "sparseMatrix")) {
    return(methods::as(methods::as(methods::as(x, "dMatrix"), "generalMatrix"), "CsparseMatrix"))
  }
  if (is.data.frame(x)) {
    are_numeric <- vapply(x, is_number, TRUE)
    if (!all(are_numeric)) fail("the column '", names(x)[!are_numeric][1], "' is not numeric; a formula can encode it")
  }
  x <- as.matrix(x)
  if (!is.numeric(x) && !is.logical(x)) fail("the features must be numeric, not ", typeof(x))
  if (!is.double(x)) storage.mode(x) <- "double"
  x
}

is_complete <- function(x) {
  if (is_kernel(x)) return(rep(TRUE, nrow(x)))
  if (!is.matrix(x) && !is.data.frame(x)) return(!seq_len(nrow(x)) %in% (x@i[is.na(x@x)] + 1))
  if (anyNA(x)) stats::complete.cases(x) else rep(TRUE, nrow(x))
}

matrix_problem <- function(x, y, weights, subset, na.action, folds = list()) {
  keeps_gaps <- identical(match.fun(na.action), stats::na.pass)
  needs_coding <- is_table(x) && (!all(vapply(x, is_number, TRUE)) || (keeps_gaps && anyNA(x)))
  x <- if (needs_coding) as.data.frame(x) else as_features(x)
  if (!is.null(y) && length(y) != nrow(x)) fail("there are ", length(y), " labels for ", nrow(x), " rows")
  if (!is.null(weights) && length(weights) != nrow(x)) {
    fail("there are ", length(weights), " weights for ", nrow(x), " rows")
  }
  rows <- data.frame(row = seq_len(nrow(x)), complete = ifelse(is_complete(x), TRUE, NA))
  rows$y <- y
  rows$weights <- weights
  folds <- fold_rule(folds, nrow(x))
  rows$keys <- folds$keys
  rows <- match.fun(na.action)(if (is.null(subset)) rows else rows[subset, ])
  if (!identical(rows$row, seq_len(nrow(x)))) {
    if (is_kernel(x)) fail("a kernel's rows cannot be left out; give them a weight of 0")
    x <- x[rows$row, , drop = FALSE]
  }
  list(
    x = x, y = rows[["y"]], weights = rows[["weights"]], folds = list(rule = folds$rule, keys = rows[["keys"]]),
    recipe = list(na.action = attr(rows, "na.action")), fills_gaps = needs_coding && keeps_gaps
  )
}

fold_arguments <- c("group.by", "fold.by", "time.ordered")

# The one rule that the arguments give, with a number for each row. `time.ordered = TRUE` means the rows' own order.
fold_rule <- function(arguments, rows) {
  given <- Filter(function(keys) !is.null(keys) && !isFALSE(keys), arguments)
  if (length(given) > 1) fail("give only one of group.by, fold.by and time.ordered")
  if (!length(given)) return(NULL)
  keys <- if (isTRUE(given[[1]])) seq_len(rows) else given[[1]]
  if (length(keys) != rows) fail("'", names(given), "' has ", length(keys), " values for ", rows, " rows")
  list(rule = names(given), keys = as.double(xtfrm(if (is.character(keys)) factor(keys) else keys)))
}

# `call` is evaluated as lm() does it, so that `weights` and `subset` can name columns of the data.
formula_problem <- function(call, environment, na.action) {
  flag <- if (is.logical(call$time.ordered)) list(time.ordered = call$time.ordered)
  call <- call[c(1, match(c("formula", "data", "weights", "subset", setdiff(fold_arguments, names(flag))), names(call), 0))]
  call[[1]] <- quote(stats::model.frame)
  call$na.action <- na.action
  if (!is.null(call$data)) call$data <- as.call(list(as_frame, call$data))
  frame <- eval(call, environment)
  named <- unlist(lapply(as.list(call)[intersect(fold_arguments, names(call))], all.vars))
  swept_in <- setdiff(intersect(named, attr(attr(frame, "terms"), "term.labels")), all.vars(eval(call$formula, environment)))
  if (length(swept_in)) {
    # The column that decides the folds is no feature, even under `y ~ .`.
    terms <- attr(frame, "terms")
    call$formula <- stats::formula(terms[-match(swept_in, attr(terms, "term.labels"))])
    frame <- eval(call, environment)
  }
  terms <- attr(frame, "terms")
  attr(terms, "intercept") <- 0
  x <- stats::model.matrix(terms, frame)
  recipe <- list(
    terms = terms, xlevels = stats::.getXlevels(terms, frame), contrasts = attr(x, "contrasts"),
    na.action = attr(frame, "na.action")
  )
  naming <- formula_naming(frame, x, recipe)
  recipe$unsaved.terms <- naming[["unsaved"]]
  keys <- lapply(stats::setNames(nm = fold_arguments), function(name) frame[[paste0("(", name, ")")]])
  list(
    x = x, y = stats::model.response(frame), weights = stats::model.weights(frame),
    folds = fold_rule(c(keys, flag), nrow(x)), recipe = recipe, naming = naming
  )
}

as_frame <- function(data) if (is.matrix(data)) as.data.frame(data) else data

# New rows, in the columns that the model was trained on; or a frame, in which the library finds them.
new_features <- function(object, newdata) {
  x <- if (is.null(object$terms)) matched_features(object, newdata) else formula_features(object, newdata)
  scale_columns(x, object)
}

# A level that training never saw gets zeros in all its factor's columns.
formula_features <- function(object, newdata) {
  terms <- stats::delete.response(object$terms)
  frame <- stats::model.frame(terms, as_frame(newdata), na.action = stats::na.pass)
  unseen <- list()
  for (name in names(object$xlevels)) {
    values <- frame[[name]]
    if (!is.factor(values) && !is.character(values) && !all(is.na(values))) fail("'", name, "' must be a factor or text")
    known <- object$xlevels[[name]]
    is_unseen <- unseen[[name]] <- !is.na(values) & !values %in% known
    if (any(is_unseen)) {
      shown <- toString(sQuote(unique(values[is_unseen]), FALSE), width = 60)
      text <- paste0("'", name, "' has levels that training never saw, which count as none of the others: ", shown)
      signal(text, "unseen-category")
    }
    frame[[name]] <- factor(replace(as.character(values), is_unseen, known[1]), known, ordered = is.ordered(values))
  }
  stats::.checkMFClasses(attr(terms, "dataClasses"), frame)
  x <- stats::model.matrix(terms, frame, contrasts.arg = object$contrasts)
  for (name in names(unseen)) {
    terms_with_it <- which(attr(terms, "factors")[match(name, names(frame)), ] > 0)
    x[unseen[[name]], attr(x, "assign") %in% terms_with_it] <- 0
  }
  x
}

matched_features <- function(object, newdata) {
  if (is_kernel(newdata)) return(newdata)
  newdata <- as_matrix_package(newdata)
  if (is.atomic(newdata) && is.null(dim(newdata)) && object$features > 1) newdata <- t(newdata)
  reads_tables <- isTRUE(object$knows.columns) && is.null(scaled_in_r(object))
  columns <- object$columns
  given <- colnames(newdata)
  # A model matrix has "sizebig" where the library has "size=big".
  run_together <- sub("=", "", columns, fixed = TRUE)
  if (!anyDuplicated(run_together) && !all(columns %in% given) && all(run_together %in% given)) columns <- run_together
  if (reads_tables && is_table(newdata) && identical(columns, object$columns)) return(as.data.frame(newdata))
  if (is.data.frame(newdata) && !is_table(newdata) && !all(columns %in% given)) {
    return(matched_features(object, as_features(newdata)))
  }
  if (is.null(columns) || is.null(given) || anyDuplicated(columns) || identical(columns, given)) return(as_features(newdata))
  if (all(columns %in% given) && all(nzchar(columns))) return(as_features(newdata[, columns, drop = FALSE]))
  if (reads_tables && is.matrix(newdata)) return(as.data.frame(newdata))
  # The columns of a file without a header have numbers for names.
  has_names <- all(nzchar(columns)) && !all(grepl("^[0-9]+(=|$)", columns))
  if (has_names && !identical(object$parameters[["kernel"]], "precomputed")) {
    refuse(paste0("there is no column '", setdiff(columns, given)[1], "' among ", toString(given, width = 100)), "bad-column")
  }
  as_features(newdata)
}

# The labels that the model's formula finds in `data`, if it has a left side.
response <- function(object, data) {
  if (isTRUE(attr(object$terms, "response") == 1)) eval(object$terms[[2]], as_frame(data), environment(object$terms))
}

# Calls `use` with the library's copy of the data, and frees that at once: R's collector cannot see its size.
# A frame is coded as `object` was trained, or else under the reading `options`.
with_data <- function(x, labels = NULL, weights = NULL, use, object = NULL, options = list()) {
  if (is_kernel(x)) x <- checked_kernel(x)
  data <- if (is.data.frame(x)) new_table(x, object, options) else .Call(C_new_data, x)
  on.exit(.Call(C_release, data))
  if (is.data.frame(x)) signal_notes(data)
  .Call(C_label_rows, data, labels, if (!is.null(weights)) as.double(weights))
  use(data)
}

as_count <- function(value, name) {
  if (!is.numeric(value) || length(value) != 1 || !isTRUE(value >= 0 && value == round(value) && value < 2^31)) {
    fail("'", name, "' must be a whole number")
  }
  as.integer(value)
}
