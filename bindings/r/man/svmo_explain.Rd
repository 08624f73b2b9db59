\name{svmo_explain}
\alias{svmo_explain}
\alias{plot.svmo_explanation}
\title{Find the Columns That a Model Leans On}
\description{Shuffles each column in turn, and measures how much worse the model then scores. A factor is one column.}
\usage{
svmo_explain(object, newdata, y = NULL, weights = NULL, metric = NULL, repeats = 5,
             seed = sample.int(.Machine$integer.max, 1), threads = 0)
\method{plot}{svmo_explanation}(x, most = 25, ...)
}
\arguments{
  \item{object, newdata, y, weights, threads}{As for \code{\link{svmo_evaluate}}.}
  \item{metric}{As for \code{\link{svmo_tune}}. By default, the one that chose the model's threshold, if any.}
  \item{repeats, seed}{How often each column is shuffled, and what fixes the shuffles.}
  \item{x}{An explanation.}
  \item{most}{The most bars to draw.}
  \item{...}{Passed to \code{barplot}.}
}
\value{
A list with the \code{metric}, its \code{score}, the \code{positive} class, and the data frame \code{columns}, which has
each one's \code{importance} and its \code{spread} over the shuffles, the most important first. A linear model has
\code{weights} in the data's own units; with two classes, they favour the positive one.
}
\examples{
svmo_explain(svmo(Species ~ ., iris), iris)
}
