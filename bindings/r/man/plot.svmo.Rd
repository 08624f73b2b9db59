\name{plot.svmo}
\alias{plot.svmo}
\title{Plot a Model}
\description{Draws a model's predictions over one or two features, and the data on top. If that is the training data,
crosses mark the support vectors.}
\usage{\method{plot}{svmo}(x, data, formula = NULL, slice = list(), grid = 100, ...,
     svSymbol = 4, dataSymbol = 1)}
\arguments{
  \item{x}{A model.}
  \item{data}{The rows to show.}
  \item{formula}{The features on the axes, as \code{vertical ~ horizontal}. By default, the first two.}
  \item{slice}{Values for the other features, by name. By default, each one's median or most frequent level.}
  \item{grid}{The number of points along each axis.}
  \item{...}{Graphical parameters. For classes, also \code{fill = FALSE} for no regions, their colours \code{col} or
    a function \code{color.palette} that gives them, and the points' colours \code{symbolPalette}.}
  \item{svSymbol, dataSymbol}{The symbols of the support vectors, and of the other rows.}
}
\value{The model, invisibly.}
\examples{
plot(svmo(Species ~ ., iris), iris, Petal.Width ~ Petal.Length)
plot(svmo(dist ~ speed, cars), cars)
}
