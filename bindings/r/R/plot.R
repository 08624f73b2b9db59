plot.svmo <- function(x, data, formula = NULL, slice = list(), grid = 100, ..., svSymbol = 4, dataSymbol = 1) {
  if (missing(data)) fail("'data' is needed, because a model does not keep its training data")
  data <- as.data.frame(data)
  variables <- predictors(x, data)
  axes <- if (is.null(formula)) variables[seq_len(min(2, length(variables)))] else rev(all.vars(formula))
  if (!all(axes %in% variables) || !all(vapply(data[axes], is.numeric, TRUE))) {
    fail("the axes must be numeric features of the model; choose them with 'formula'")
  }
  ticks <- lapply(stats::na.omit(data[axes]), function(values) seq(min(values), max(values), length.out = grid))
  points <- expand.grid(ticks)
  for (name in setdiff(variables, axes)) {
    points[[name]] <- if (name %in% names(slice)) slice[[name]] else typical(data[[name]])
  }
  predicted <- predict(x, points[variables])

  observed <- response(x, data)
  if (is.null(observed)) observed <- predict(x, data[variables])
  is_support <- FALSE
  if ("support-rows" %in% x$arrays && identical(x$rows, nrow(data))) {
    is_support <- seq_len(nrow(data)) %in% svmo_array(x, "support-rows")
  }
  draw <- if (length(axes) == 1) draw_curve else draw_regions
  draw(ticks, predicted, data[axes], observed, ifelse(is_support, as_symbol(svSymbol), as_symbol(dataSymbol)), ...)
  invisible(x)
}

# A character as the number that draws it, so that the two kinds can share a vector.
as_symbol <- function(symbol) if (is.character(symbol)) utf8ToInt(symbol)[1] else symbol

predictors <- function(object, data) {
  if (!is.null(object$terms)) return(all.vars(stats::delete.response(object$terms)))
  if (is.null(object$columns)) return(names(data))
  unique(ifelse(object$columns %in% names(data), object$columns, sub("=.*", "", object$columns)))
}

typical <- function(values) {
  if (is.numeric(values)) return(stats::median(values, na.rm = TRUE))
  values[match(names(which.max(table(values))), values)]
}

draw_curve <- function(ticks, predicted, positions, observed, symbols, xlab = names(ticks), ylab = "prediction", ...) {
  if (is.factor(predicted)) observed <- factor(observed, levels(predicted))
  graphics::plot(positions[[1]], as.numeric(observed), pch = symbols, xlab = xlab, ylab = ylab, ...)
  graphics::lines(ticks[[1]], as.numeric(predicted), lwd = 2)
}

draw_regions <- function(ticks, predicted, positions, observed, symbols,
                         xlab = names(ticks)[1], ylab = names(ticks)[2], fill = TRUE, symbolPalette = NULL,
                         color.palette = function(count) grDevices::hcl.colors(count, "Pastel 1"), col = NULL, ...) {
  heights <- function(values) matrix(as.numeric(values), length(ticks[[1]]))
  if (is.numeric(predicted)) {
    graphics::contour(ticks[[1]], ticks[[2]], heights(predicted), xlab = xlab, ylab = ylab, col = c(col, 1)[1], ...)
    return(graphics::points(positions, pch = symbols))
  }
  classes <- if (is.factor(predicted)) levels(predicted) else c(FALSE, TRUE)
  colours <- if (is.null(symbolPalette)) grDevices::hcl.colors(length(classes), "Dark 3") else symbolPalette
  shades <- if (!fill) "transparent" else if (is.null(col)) color.palette(length(classes)) else col
  graphics::image(ticks[[1]], ticks[[2]], heights(match(predicted, classes)),
    zlim = c(1, length(classes)), col = shades, xlab = xlab, ylab = ylab, ...
  )
  graphics::points(positions, pch = symbols, col = colours[match(observed, classes)])
  graphics::legend("topleft", legend = classes, fill = colours, bg = "white")
}
