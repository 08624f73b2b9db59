# What the adapters for caret, parsnip and mlr3 share. Their saved objects call this package's functions by name, so
# each one that an adapter calls must stay.

# parsnip and mlr3 are only suggested, so svmo joins each when it is loaded, whichever of the two comes first.
registrations <- function() list(parsnip = register_parsnip_engines, mlr3 = register_mlr3_learners)

.onLoad <- function(libname, pkgname) {
  for (package in names(registrations())) {
    register <- registrations()[[package]]
    setHook(packageEvent(package, "onLoad"), register)
    if (isNamespaceLoaded(package)) register()
  }
}

.onUnload <- function(libpath) {
  for (package in names(registrations())) {
    event <- packageEvent(package, "onLoad")
    setHook(event, Filter(function(hook) !identical(hook, registrations()[[package]]), getHook(event)), "replace")
  }
}

# With probabilities, the classes must be those that they favour.
plain_predictions <- function(model, x, threads = 0) {
  by_probability <- model$task == "classification" && has_probabilities(model)
  structure(unname(predict(model, x, probability = by_probability, threads = threads)), probabilities = NULL)
}

# A column for each level, even one that a resample's training rows lacked.
level_probabilities <- function(model, x, threads = 0) {
  found <- predict(model, x, type = "probabilities", threads = threads)
  all <- matrix(0 * found[, 1], nrow(found), length(model$codes), dimnames = list(NULL, names(model$codes)))
  all[, colnames(found)] <- found
  all
}
