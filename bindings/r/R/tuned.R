# What can be done with the result of a search.

print.svmo_tune <- function(x, ...) {
  cat("Best of ", nrow(x$performances), " cells: ", format_values(x$best.parameters), "\n", sep = "")
  cat("Cross-validated ", x$metric, ": ", format(x$best.performance, digits = 4), "\n", sep = "")
  invisible(x)
}

predict.svmo_tune <- function(object, ...) predict(object$best.model, ...)

summary.svmo_tune <- function(object, ...) structure(list(search = object), class = "summary.svmo_tune")

print.summary.svmo_tune <- function(x, ...) {
  print(x$search)
  cat("\n")
  print(x$search$performances, digits = 4, row.names = FALSE)
  invisible(x)
}

# The score against one parameter, with a line for each setting of the others.
plot.svmo_tune <- function(x, along = NULL, ...) {
  cells <- x$performances[seq_along(x$best.parameters)]
  scores <- x$performances[[ncol(cells) + 1]]
  if (!ncol(cells)) fail("the search had no parameter to vary")
  sizes <- vapply(cells, function(values) length(unique(values)), 0L)
  if (is.null(along)) along <- names(which.max(sizes))
  if (!isTRUE(along %in% names(cells))) fail("'along' must be one of ", toString(names(cells)))
  others <- cells[sizes > 1 & names(cells) != along]
  settings <- vapply(seq_along(scores), function(cell) format_values(as.list(others[cell, , drop = FALSE])), "")
  best <- which(Reduce(`&`, Map(`%in%`, cells, x$best.parameters)))
  draw_scores(cells[along], scores, x$metric, factor(settings, unique(settings)), best, ...)
  invisible(x)
}

draw_scores <- function(axis, scores, metric, lines, best, xlab = names(axis), ylab = metric,
                        log = if (is_geometric(axis[[1]])) "x" else "", ...) {
  values <- axis[[1]]
  positions <- if (is.numeric(values)) values else match(values, unique(values))
  graphics::plot(positions, scores, type = "n", xaxt = "n", xlab = xlab, ylab = ylab, log = log, ...)
  graphics::axis(1, unique(positions), vapply(unique(values), format, "", digits = 3))
  colours <- grDevices::hcl.colors(nlevels(lines), "Dark 3")
  for (line in seq_len(nlevels(lines))) {
    cells <- intersect(order(positions), which(as.integer(lines) == line))
    graphics::lines(positions[cells], scores[cells], type = "o", pch = 20, col = colours[line])
  }
  graphics::points(positions[best], scores[best], cex = 2)
  # Good cells tend to crowd the side of the best score.
  corner <- if (scores[best[1]] < max(scores, na.rm = TRUE)) "topright" else "bottomright"
  if (nlevels(lines) > 1) graphics::legend(corner, levels(lines), col = colours, lty = 1, cex = 0.7, bty = "n")
}

is_geometric <- function(values) is.numeric(values) && all(values > 0) && max(values) >= 10 * min(values)
