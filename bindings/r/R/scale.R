# Scaling of chosen columns. The library scales all or none, so this is done before it sees the data.

standardisation <- function(x) {
  x <- as.matrix(x)
  spread <- apply(x, 2, stats::sd)
  list("scaled:center" = colMeans(x), "scaled:scale" = ifelse(!is.na(spread) & spread > 0, spread, 1))
}

# Standardises the columns that `scaled` marks, and notes how in the problem's recipe.
scale_problem <- function(problem, scaled) {
  if (is.data.frame(problem$x)) fail("'scale' by column needs a formula, or columns of numbers without gaps")
  if (length(scaled) != ncol(problem$x) || anyNA(scaled)) {
    fail("'scale' must be TRUE or FALSE, or one of those for each of the ", ncol(problem$x), " columns")
  }
  if (!any(scaled)) return(problem)
  problem$recipe$scaled <- scaled
  problem$recipe$x.scale <- standardisation(problem$x[, scaled, drop = FALSE])
  problem$x <- scale_columns(problem$x, problem$recipe)
  problem
}

scale_columns <- function(x, recipe) {
  scaled <- recipe[["scaled"]]
  if (is.null(scaled)) return(x)
  if (ncol(x) != length(scaled)) fail("the model has ", length(scaled), " features, and the data has ", ncol(x))
  x[, scaled] <- scale(as.matrix(x[, scaled, drop = FALSE]), recipe$x.scale[[1]], recipe$x.scale[[2]])
  x
}

# The scaling that the library chose, in the same form. A column that it leaves out has an infinite scale.
library_scaling <- function(object) {
  if (!"scales" %in% object$arrays) return(NULL)
  scales <- svmo_array(object, "scales")
  if (ncol(scales) == length(object$columns)) colnames(scales) <- object$columns
  list("scaled:center" = scales[1, ], "scaled:scale" = 1 / scales[2, ])
}

refuse_column_scaling <- function(object) {
  if (!is.null(object[["scaled"]])) fail("this file cannot hold the scaling of chosen columns; use saveRDS()")
}
