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
  scaled <- scaled_in_r(recipe)
  if (is.null(scaled)) return(x)
  if (ncol(x) != length(scaled)) fail("the model has ", length(scaled), " features, and the data has ", ncol(x))
  x[, scaled] <- scale(as.matrix(x[, scaled, drop = FALSE]), recipe$x.scale[[1]], recipe$x.scale[[2]])
  x
}

# Which columns were scaled here, if any were. `$scaled` would give those that the library scaled too.
scaled_in_r <- function(object) .subset2(object, "scaled")

# A column becomes (x - centre) * factor, whether it is R or the library that scales it.
column_scaling <- function(object) {
  scaling <- list(centre = rep(0, object$features), factor = rep(1, object$features))
  if ("scales" %in% object$arrays) {
    scales <- svmo_array(object, "scales")
    scaling <- list(centre = scales[1, ], factor = scales[2, ])
  } else if (!is.null(scaled_in_r(object))) {
    scaling$centre[object$scaled] <- object$x.scale[[1]]
    scaling$factor[object$scaled] <- 1 / object$x.scale[[2]]
  }
  scaling
}

# As in e1071, the columns of a formula's factors do not count as scaled.
scaled_by_library <- function(object) {
  if (!length(object$contrasts)) return(rep("scales" %in% object$arrays, object$features))
  scaling <- column_scaling(object)
  scaling$centre != 0 | abs(scaling$factor - 1) > 1e-12
}

# The scaling that the library chose, in e1071's form. A column that it leaves out has an infinite scale.
e1071_scaling <- function(object) {
  scaled <- scaled_by_library(object)
  if (!any(scaled)) return(NULL)
  scaling <- lapply(column_scaling(object), function(values) stats::setNames(values, object$columns)[scaled])
  list("scaled:center" = scaling$centre, "scaled:scale" = 1 / scaling$factor)
}

refuse_column_scaling <- function(object) {
  if (!is.null(scaled_in_r(object))) fail("this file cannot hold the scaling of chosen columns; use saveRDS()")
}
