\name{svmo_caret}
\alias{svmo_caret}
\alias{tidy.svmo}
\alias{glance.svmo}
\title{Use with caret and broom}
\description{
\code{svmo_caret()} is a \code{method} for \code{caret::train}, which tunes \code{cost}, and \code{gamma} and
\code{degree} if the kernel has them. Other arguments of \code{train} go to \code{\link{svmo}}.

\code{broom::tidy} lists a linear model's coefficients, in the \code{units} of \code{\link{coef.svmo}};
another model's dual coefficients by training row; or the cells
of a search. \code{broom::glance} gives one row about a model or a search.
}
\usage{svmo_caret(kernel = NULL)}
\arguments{
  \item{kernel}{The kernel's name; by default \code{"rbf"}.}
}
\value{A list, as \pkg{caret} asks of a custom model.}
\examples{
svmo_caret()$grid(iris[1:4], iris$Species, len = 2)
}
