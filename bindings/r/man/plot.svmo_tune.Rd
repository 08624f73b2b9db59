\name{plot.svmo_tune}
\alias{plot.svmo_tune}
\alias{predict.svmo_tune}
\alias{summary.svmo_tune}
\title{Use the Result of a Search}
\description{\code{plot} draws the cross-validated score against one parameter, with a line for each setting of the
others and a ring on the best cell. \code{summary} lists the cells. \code{predict} uses the best model.}
\usage{
\method{plot}{svmo_tune}(x, along = NULL, ...)
\method{summary}{svmo_tune}(object, ...)
\method{predict}{svmo_tune}(object, ...)
}
\arguments{
  \item{x, object}{A result of \code{\link{svmo_tune}}.}
  \item{along}{The name of the parameter on the horizontal axis. By default, the one with the most values.}
  \item{...}{Graphical parameters, or the arguments of \code{\link{predict.svmo}}.}
}
\value{\code{plot} gives \code{x}, invisibly; \code{summary} an object to print; \code{predict} the predictions.}
\examples{
tuned <- svmo_tune(Species ~ ., iris, ranges = list(cost = 4^(0:3), gamma = c(0.01, 0.1)))
plot(tuned)
summary(tuned)
predict(tuned, iris[1:3, ])
}
