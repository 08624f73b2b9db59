# The fields of an e1071 model. They can be large, so each is made when it is asked for.

`$.svmo` <- function(x, name) {
  if (is_derived(x, name)) return(e1071_fields[[name]](x))
  stored <- .subset2(x, name, exact = FALSE)
  # As for any list, the start of a name will do.
  completed <- names(e1071_fields)[pmatch(name, names(e1071_fields))]
  if (is.null(stored) && is_derived(x, completed) && !any(startsWith(names(x), name))) x[[completed]] else stored
}

`[[.svmo` <- function(x, i, ...) if (is_derived(x, i)) e1071_fields[[i]](x) else NextMethod()

is_derived <- function(object, name) {
  is.character(name) && length(name) == 1 && name %in% names(e1071_fields) && !name %in% names(object)
}

# What the fields need to know of the training data.
training_facts <- function(model, job) {
  rows <- if ("support-rows" %in% model$arrays) c(svmo_array(model, "support-rows"))
  classes <- if (model$task == "classification") intersect(job$labels, model$labels)
  list(
    classes = classes, support_classes = match(job$labels[rows], classes), names = rownames(job$x)[rows],
    is_sparse = inherits(job$x, "sparseMatrix"), unused = job$unused
  )
}

# e1071 numbers the classes as they first appear, and lists the support vectors class by class.
support_order <- function(object) {
  rows <- c(svmo_array(object, "support-rows"))
  if (object$task != "classification") return(order(rows))
  if (is.null(object$training)) fail("this model does not know the order of its training rows; see svmo_array()")
  order(object$training$support_classes, rows)
}

# For each of e1071's pairs of classes: the two classes, which of our outputs it is, and the sign between the two.
class_pairs <- function(object) {
  if (!object$is_pairwise && object$outputs > 1) fail("this model has no pairs of classes; see svmo_array()")
  support_order(object)
  count <- length(object$labels)
  pairs <- which(lower.tri(diag(count)), arr.ind = TRUE)
  ours <- match(object$training$classes, object$labels)
  output_of <- matrix(0, count, count)
  output_of[pairs] <- output_of[pairs[, 2:1, drop = FALSE]] <- seq_len(nrow(pairs))
  first <- pairs[, "col"]
  second <- pairs[, "row"]
  data.frame(first, second, output = output_of[cbind(ours[first], ours[second])], sign = sign(ours[first] - ours[second]))
}

# e1071 gives a regression's coefficients for the standardised labels.
label_scale <- function(object) if (is.null(object$y.scale)) c(0, 1) else unlist(object$y.scale, use.names = FALSE)

# A support vector has a coefficient against each class but its own.
e1071_coefs <- function(object) {
  duals <- svmo_array(object, "dual-coefficients")[, support_order(object), drop = FALSE]
  if (object$task != "classification") return(t(duals) / label_scale(object)[2])
  pairs <- class_pairs(object)
  classes <- sort(object$training$support_classes)
  coefs <- matrix(0, ncol(duals), length(object$labels) - 1)
  for (pair in split(pairs, seq_len(nrow(pairs)))) {
    values <- pair$sign * duals[pair$output, ]
    coefs[classes == pair$first, pair$second - 1] <- values[classes == pair$first]
    coefs[classes == pair$second, pair$first] <- values[classes == pair$second]
  }
  coefs
}

e1071_rho <- function(object) {
  intercepts <- c(svmo_array(object, "intercepts"))
  if (object$task != "classification") return((label_scale(object)[1] - intercepts) / label_scale(object)[2])
  pairs <- class_pairs(object)
  -pairs$sign * intercepts[pairs$output]
}

e1071_support_vectors <- function(object) {
  order <- support_order(object)
  vectors <- svmo_array(object, "support-vectors")[order, , drop = FALSE]
  if (ncol(vectors) == length(object$columns)) colnames(vectors) <- object$columns
  rownames(vectors) <- object$training$names[order]
  vectors
}

e1071_counts <- function(object) {
  total <- length(support_order(object))
  if (object$task == "classification") tabulate(object$training$support_classes, length(object$labels)) else total
}

# A row for each of e1071's pairs. Its sigmoid gives the probability of the pair's first class, and ours of the later.
e1071_sigmoids <- function(object) {
  if (!has_probabilities(object)) return(NULL)
  if (object$task != "classification") return(cbind(0, 0))
  pairs <- class_pairs(object)
  sigmoids <- svmo_array(object, "sigmoids")[pairs$output, , drop = FALSE]
  cbind(sigmoids[, 1], pairs$sign * sigmoids[, 2])
}

e1071_sigma <- function(object) {
  if ("laplace-scale" %in% object$arrays) return(c(svmo_array(object, "laplace-scale")) / label_scale(object)[2])
  if (has_probabilities(object)) 0
}

# e1071 gives a type or a kernel as its place in a list, from 0.
e1071_number <- function(object, parameter, choices) {
  name <- object$parameters[[parameter]]
  if (!isTRUE(name %in% choices)) fail("e1071 has no number for this model's ", parameter, "; see $parameters")
  match(name, choices) - 1
}

# A model of e1071 has all six, whichever its type and kernel use.
e1071_parameter <- function(object, name) {
  defaults <- list(cost = 1, gamma = 1 / object$features, degree = 3, coef0 = 0, nu = 0.5, epsilon = 0.1)
  c(object$parameters, object$training$unused, if (object$parameters$method %in% e1071_types) defaults)[[name]]
}

e1071_sparse <- function(object) {
  is_sparse <- object$training$is_sparse
  if (is.null(is_sparse)) refuse("this model does not know whether its training data was sparse", "not-kept")
  is_sparse
}

absent_decision_values <- function(object) {
  refuse("a model keeps its decision values only if it is trained with decision.values = TRUE", "not-kept")
}

e1071_fields <- c(
  list(
    index = function(object) as.integer(svmo_array(object, "support-rows"))[support_order(object)],
    SV = e1071_support_vectors, coefs = e1071_coefs, rho = e1071_rho, nSV = e1071_counts,
    scaled = function(object) scaled_by_library(object), x.scale = function(object) e1071_scaling(object),
    sparse = e1071_sparse, decision.values = absent_decision_values,
    probA = function(object) e1071_sigmoids(object)[, 1], probB = function(object) e1071_sigmoids(object)[, 2],
    compprob = function(object) has_probabilities(object), sigma = e1071_sigma,
    type = function(object) e1071_number(object, "method", e1071_types),
    kernel = function(object) e1071_number(object, "kernel", e1071_kernels),
    tot.nSV = function(object) length(svmo_array(object, "support-rows")),
    nclasses = function(object) if (object$task == "classification") length(object$labels) else 2L
  ),
  lapply(
    stats::setNames(nm = c("cost", "gamma", "degree", "coef0", "nu", "epsilon")),
    function(name) function(object) e1071_parameter(object, name)
  )
)

# What e1071's `cross` adds to a model.
cross_totals <- function(job, folds) {
  result <- cross_validate_job(job, as_count(folds, "cross"))
  if (job$task == "regression") {
    list(
      MSE = result$by.fold$rmse^2, tot.MSE = mean((result$predictions - job$labels)^2),
      scorrcoeff = stats::cor(result$predictions, job$labels)^2
    )
  } else {
    is_right <- result$predictions == if (job$task == "one-class") 1 else job$labels
    list(accuracies = 100 * result$by.fold$accuracy, tot.accuracy = 100 * mean(is_right))
  }
}
