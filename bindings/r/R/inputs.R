# From what users hold to a "problem": features `x`, labels `y`, weights, and what is needed to treat new data alike.

# A matrix of doubles or a dgCMatrix. One that is so already is not copied.
as_features <- function(x) {
  if (is_kernel(x)) return(x)
  if (inherits(x, "sparseMatrix")) {
    return(methods::as(methods::as(methods::as(x, "dMatrix"), "generalMatrix"), "CsparseMatrix"))
  }
  if (is.data.frame(x)) {
    is_number <- vapply(x, function(column) is.numeric(column) || is.logical(column), TRUE)
    if (!all(is_number)) fail("the column '", names(x)[!is_number][1], "' is not numeric; a formula can encode it")
  }
  x <- as.matrix(x)
  if (!is.numeric(x) && !is.logical(x)) fail("the features must be numeric, not ", typeof(x))
  if (!is.double(x)) storage.mode(x) <- "double"
  x
}

is_complete <- function(x) {
  if (is_kernel(x)) return(rep(TRUE, nrow(x)))
  if (!is.matrix(x)) return(!seq_len(nrow(x)) %in% (x@i[is.na(x@x)] + 1))
  if (anyNA(x)) stats::complete.cases(x) else rep(TRUE, nrow(x))
}

matrix_problem <- function(x, y, weights, subset, na.action, folds = list()) {
  x <- as_features(x)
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
    recipe = list(na.action = attr(rows, "na.action"))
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
  keys <- lapply(stats::setNames(nm = fold_arguments), function(name) frame[[paste0("(", name, ")")]])
  list(
    x = x, y = stats::model.response(frame), weights = stats::model.weights(frame),
    folds = fold_rule(c(keys, flag), nrow(x)), recipe = recipe
  )
}

as_frame <- function(data) if (is.matrix(data)) as.data.frame(data) else data

# New rows, in the columns that the model was trained on.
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
  if (is.atomic(newdata) && is.null(dim(newdata)) && object$features > 1) newdata <- t(newdata)
  columns <- object$columns
  can_match <- !is.null(columns) && !anyDuplicated(columns) && all(columns %in% colnames(newdata))
  if (can_match && !identical(columns, colnames(newdata))) newdata <- newdata[, columns, drop = FALSE]
  as_features(newdata)
}

# The labels that the model's formula finds in `data`, if it has a left side.
response <- function(object, data) {
  if (isTRUE(attr(object$terms, "response") == 1)) eval(object$terms[[2]], as_frame(data), environment(object$terms))
}

# Calls `use` with the library's copy of the data, and frees that at once: R's collector cannot see its size.
with_data <- function(x, labels = NULL, weights = NULL, use) {
  if (is_kernel(x)) x <- checked_kernel(x)
  data <- .Call(C_new_data, x, labels, if (!is.null(weights)) as.double(weights))
  on.exit(.Call(C_release, data))
  use(data)
}

as_count <- function(value, name) {
  if (!is.numeric(value) || length(value) != 1 || !isTRUE(value >= 0 && value == round(value) && value < 2^31)) {
    fail("'", name, "' must be a whole number")
  }
  as.integer(value)
}
