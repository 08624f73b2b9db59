\name{svmo_tune}
\alias{svmo_tune}
\alias{svmo_tune.formula}
\alias{svmo_tune.default}
\alias{svmo_cv}
\alias{svmo_cv.formula}
\alias{svmo_cv.default}
\title{Cross-Validate and Tune}
\description{\code{svmo_cv} predicts each fold from the others. \code{svmo_tune} does so for the cells of a grid, on
the same folds, and trains the best cell on all the rows. Folds are stratified by class.}
\usage{
svmo_cv(x, ...)
\method{svmo_cv}{formula}(formula, data = NULL, ..., folds = 5, weights, subset,
        na.action = na.omit, group.by, fold.by, time.ordered, ranges = NULL,
        tune = !is.null(ranges))
\method{svmo_cv}{default}(x, y = NULL, ..., folds = 5, weights = NULL, subset = NULL,
        na.action = na.omit, group.by = NULL, fold.by = NULL, time.ordered = FALSE,
        ranges = NULL, tune = !is.null(ranges))

svmo_tune(x, ...)
\method{svmo_tune}{formula}(formula, data = NULL, ..., ranges = list(), folds = 5,
          metric = NULL, weights, subset, na.action = na.omit,
          group.by, fold.by, time.ordered)
\method{svmo_tune}{default}(x, y = NULL, ..., ranges = list(), folds = 5, metric = NULL,
          weights = NULL, subset = NULL, na.action = na.omit,
          group.by = NULL, fold.by = NULL, time.ordered = FALSE)
}
\arguments{
  \item{formula, data, x, y, ..., weights, subset, na.action}{As for \code{\link{svmo}}.}
  \item{folds}{The number of folds.}
  \item{group.by, fold.by, time.ordered}{At most one of these, with a value for each row. Rows with equal \code{group.by}
    share a fold. Each value of \code{fold.by} is a fold. With times in \code{time.ordered}, or \code{TRUE} for the rows'
    own order, each fold is predicted from earlier rows alone. With a formula they may name a column, which is then no
    feature.}
  \item{ranges}{The values to try, by parameter. By default, a grid over whichever of \code{cost}, \code{nu} and
    \code{gamma} the method has and the call does not set. Its cells that cannot win are marked as \code{skipped}.}
  \item{tune}{Whether \code{svmo_cv} runs the search, with any \code{ranges} and \code{metric}, inside each fold. That gives
    it an honest score.}
  \item{metric}{\code{"accuracy"} (the default), \code{"balanced-accuracy"}, \code{"f1"}, \code{"auc"},
    \code{"precision"}, \code{"recall"}, \code{"mcc"}, \code{"average-precision"} or \code{"log-loss"}; for
    regression, \code{"rmse"} (the default), \code{"r2"}, \code{"mae"} or \code{"pinball"}.}
}
\value{
\code{svmo_cv} gives a list with \code{predictions}, \code{scores} and their values \code{by.fold}, the held-out
\code{decision.values} and \code{probabilities}, the \code{positive} class, and the \code{cells} that a search chose.
\code{svmo_tune} gives one with
\code{best.parameters}, \code{best.performance}, \code{best.model}, and the data frame \code{performances}.
}
\seealso{\code{\link{plot.svmo_tune}}}
\examples{
svmo_cv(Species ~ ., iris)
svmo_tune(Species ~ ., iris, ranges = list(cost = c(1, 10), kernel = c("linear", "rbf")))
}
