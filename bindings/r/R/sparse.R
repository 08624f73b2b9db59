# The sparse matrices of packages SparseM and slam, as those of package Matrix. Anything else is left as it is.
as_matrix_package <- function(x) {
  if (!inherits(x, c("simple_triplet_matrix", "matrix.csr", "matrix.csc", "matrix.coo"))) return(x)
  if (!requireNamespace("Matrix", quietly = TRUE)) fail("a sparse matrix needs the package Matrix")
  if (inherits(x, "simple_triplet_matrix")) {
    return(Matrix::sparseMatrix(x$i, x$j, x = x$v, dims = c(x$nrow, x$ncol), dimnames = unname(x$dimnames)))
  }
  if (inherits(x, "matrix.coo")) return(Matrix::sparseMatrix(x@ia, x@ja, x = x@ra, dims = x@dimension))
  # Both compressed forms call their pointers `ia`.
  lines <- rep(seq_len(length(x@ia) - 1), diff(x@ia))
  places <- if (inherits(x, "matrix.csr")) list(lines, x@ja) else list(x@ja, lines)
  Matrix::sparseMatrix(places[[1]], places[[2]], x = x@ra, dims = x@dimension)
}
