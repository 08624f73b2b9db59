# A kernel that the user computes, in the place of a matrix of features.

svmo_kernel <- function(block, rows, columns = rows) {
  shape <- c(as_count(rows, "rows"), as_count(columns, "columns"))
  structure(list(block = match.fun(block), shape = shape), class = "svmo_kernel")
}

is_kernel <- function(x) inherits(x, "svmo_kernel")

dim.svmo_kernel <- function(x) x$shape

dimnames.svmo_kernel <- function(x) NULL

# As the C code takes it.
checked_kernel <- function(kernel) {
  force(kernel)
  list(function(rows, columns) kernel_block(kernel, rows, columns), kernel$shape)
}

kernel_block <- function(kernel, rows, columns) {
  values <- kernel$block(rows, columns)
  shape <- c(length(rows), length(columns))
  if (!is.numeric(values) || length(values) != prod(shape) || (is.matrix(values) && any(dim(values) != shape))) {
    fail("the kernel must give a matrix of ", shape[1], " by ", shape[2], " numbers")
  }
  as.double(t(matrix(values, shape[1])))
}
