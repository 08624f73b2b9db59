\name{svmo_frameworks}
\alias{svmo_frameworks}
\title{Use with parsnip and mlr3}
\description{Once this package is loaded, \pkg{parsnip} has the engine \code{"svmo"}, and \pkg{mlr3} has the learners
\code{"classif.svmo"} and \code{"regr.svmo"}. With probabilities, the class that either predicts is the most probable.}
\section{parsnip}{
The engine serves \code{svm_linear}, \code{svm_rbf} and \code{svm_poly} in both modes, with case weights and sparse
data. \code{rbf_sigma} and \code{scale_factor} are \code{\link{svmo}}'s \code{gamma}, and \code{margin} is its
\code{epsilon}. What is not set has \code{svmo}'s default, so the degree is 3.

Other arguments of \code{set_engine} go to \code{svmo}. The engine sets \code{coef0 = 1} for \code{svm_poly},
\code{probability = TRUE} for classes, and \code{standardise.all = FALSE}, so that columns of 0/1 or mostly of zeros keep
their zeros. \code{probability = FALSE} trains sooner.
}
\section{mlr3}{
A learner's \code{param_set} has the main parameters of \code{\link{svmo}}. It takes weights and factors, but no missing
values. It uses one thread, unless \code{threads} is set.
}
\examples{
if (requireNamespace("parsnip", quietly = TRUE)) {
  model <- parsnip::set_engine(parsnip::svm_rbf("classification", cost = 10), "svmo")
  predict(parsnip::fit(model, Species ~ ., iris), iris[1:3, ], type = "prob")
}
}
