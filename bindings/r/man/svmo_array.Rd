\name{svmo_array}
\alias{svmo_array}
\alias{coef.svmo}
\title{What a Fit Found}
\description{Reads a model's named arrays, such as \code{"support-rows"}, \code{"support-vectors"},
\code{"dual-coefficients"} and \code{"intercepts"}, or a linear model's coefficients.}
\usage{
svmo_array(object, name)
\method{coef}{svmo}(object, ...)
}
\arguments{
  \item{object}{A model.}
  \item{name}{An array's name. Without it, the names that the model has are returned.}
  \item{...}{Ignored.}
}
\value{
\code{svmo_array} gives a matrix; a list is one row. Row, feature and group numbers count from 1, and rows among those
that were left after \code{subset} and \code{na.action}.

\code{coef} gives the intercept and the weights, with a row for each decision value if there are several. With scaling,
they apply to the scaled features, and the model's \code{x.scale} has the scaling. They have the sign of the decision
values, which may be the opposite of \pkg{e1071}'s.
}
\examples{
model <- svmo(Species ~ ., iris, kernel = "linear")
coef(model)
svmo_array(model, "support-rows")
}
