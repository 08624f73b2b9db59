# Names and coding, which belong to the library's model: data frames as its tables, and what a matrix's columns stand for.

# svmo.h's svmo_column.
column_types <- c(numbers = 1L, dates = 2L, strings = 3L, categories = 4L, contrasts = 5L)
seconds_per_day <- 86400

is_number <- function(column) is.numeric(column) || is.logical(column)

# A column that is itself a matrix or a frame is not one of a table's.
is_table <- function(x) is.data.frame(x) && all(vapply(x, function(column) length(dim(column)) < 2, TRUE))

column_type <- function(column) {
  if (inherits(column, c("Date", "POSIXt"))) return("dates")
  if (is.factor(column)) "categories" else if (is_number(column)) "numbers" else "strings"
}

column_cells <- function(column) {
  if (inherits(column, "POSIXt")) return(as.double(column) / seconds_per_day)
  if (is_number(column) || inherits(column, "Date")) as.double(column) else as.character(column)
}

# The library's data of a frame: coded as `object` was trained, or without that for training.
new_table <- function(frame, object = NULL, options = list()) {
  types <- column_types[vapply(frame, column_type, "")]
  .Call(C_new_table, lapply(frame, column_cells), types, nrow(frame), object$handle, new_params(c(options, label = "none")))
}

signal_notes <- function(data) {
  notes <- .Call(C_data_notes, data)
  signal(unname(notes), names(notes))
}

# Rows with gaps are predicted as NA, unless the model fills gaps.
predictable_rows <- function(object, x) {
  if (!is.data.frame(x)) return(is_complete(x))
  all_rows <- rep(TRUE, nrow(x))
  if (!anyNA(x)) return(all_rows)
  is_used <- names(x) %in% object$columns
  is_used[!is_used] <- vapply(names(x)[!is_used], function(name) any(startsWith(object$columns, paste0(name, "="))), TRUE)
  complete <- stats::complete.cases(if (any(is_used)) x[is_used] else x)
  refusal <- tryCatch(.Call(C_release, new_table(x[!complete, , drop = FALSE], object)), svmo_error = identity)
  if (is.null(refusal)) all_rows else complete
}

# A "naming" says which of a table's columns give a matrix's. Here each gives one.
plain_naming <- function(names) {
  list(names = names, types = rep("numbers", length(names)), levels = vector("list", length(names)))
}

# For the model matrix `x` of a model frame. If some terms are more than a column, the matrix's own names must do.
formula_naming <- function(frame, x, recipe) {
  terms <- recipe$terms
  variables <- as.list(attr(terms, "variables"))[-1]
  labels <- attr(terms, "term.labels")
  columns <- lapply(seq_along(labels), function(term) {
    at <- which(attr(terms, "factors")[, term] > 0)
    suffixes <- substring(colnames(x)[attr(x, "assign") == term], nchar(labels[term]) + 1)
    if (length(at) == 1) term_column(variables[[at]], frame[[at]], suffixes, recipe$contrasts[[names(frame)[at]]])
  })
  field <- function(name) lapply(columns, `[[`, name)
  names <- vapply(field("name"), toString, "")
  unsaved <- labels[!nzchar(names) | duplicated(names)]
  naming <- list(names = names, types = unlist(field("type")), levels = field("levels"))
  if (length(unsaved)) naming <- c(plain_naming(colnames(x)), list(unsaved = unsaved))
  response <- if (attr(terms, "response") == 1 && is.name(variables[[1]])) as.character(variables[[1]])
  if (!isTRUE(response %in% naming$names)) naming$label <- response
  naming
}

# The column from which the library would make the same features as this term has, whose names end in `suffixes`.
term_column <- function(variable, values, suffixes, contrast) {
  makes_factor <- is.call(variable) && length(variable) == 2 && deparse(variable[[1]])[1] %in% c("factor", "as.factor")
  if (makes_factor) variable <- variable[[2]]
  if (!is.name(variable) || !is.null(dim(values)) || inherits(values, c("POSIXt", "difftime"))) return(NULL)
  column <- function(type, levels = NULL) list(name = as.character(variable), type = type, levels = levels)
  if (is.numeric(values) || inherits(values, "Date")) return(column(column_type(values)))
  levels <- if (is.logical(values)) c("FALSE", "TRUE") else levels(as.factor(values))
  if (identical(suffixes, levels)) return(column("categories", levels))
  if (identical(suffixes, levels[-1]) && identical(contrast, "contr.treatment")) column("contrasts", levels)
}

# Names that the library cannot tell apart do not stop a fit; svmo_save() says that the file lacks them.
name_columns <- function(data, job) {
  if (is.data.frame(job$x) || identical(job$values[["kernel"]], "precomputed")) return()
  naming <- if (is.null(job$naming)) plain_naming(colnames(job$x)) else job$naming
  if (!length(naming$names)) return()
  types <- column_types[naming$types]
  tryCatch(.Call(C_name_columns, data, naming$names, types, naming$levels, naming[["label"]]), svmo_error = identity)
}

warn_of_unsaved <- function(object) {
  is_kernel_matrix <- identical(object$parameters[["kernel"]], "precomputed")
  if (!is.null(object$columns) && !isTRUE(object$knows.columns) && !is_kernel_matrix) {
    signal("the file takes its columns by place: their names or levels are empty or repeated, or were not kept", "not-saved")
  } else if (length(object$unsaved.terms)) {
    text <- paste0(
      "the file cannot hold these terms of the formula: ", toString(object$unsaved.terms, width = 100),
      "; it takes the columns of the model matrix instead, and only saveRDS() keeps the formula"
    )
    signal(text, "not-saved")
  }
}
