\name{svmo_array}
\alias{svmo_array}
\alias{coef.svmo}
\title{What a Fit Found}
\description{Reads a model's named arrays, such as \code{"support-rows"}, \code{"support-vectors"},
\code{"dual-coefficients"} and \code{"intercepts"}, or a linear model's coefficients.}
\usage{
svmo_array(object, name)
\method{coef}{svmo}(object, ..., units = c("scaled", "data"))
}
\arguments{
  \item{object}{A model.}
  \item{name}{An array's name. Without it, the names that the model has are returned.}
  \item{units}{Whether the coefficients apply to the scaled features, or to the features as they were given.}
  \item{...}{Ignored.}
}
\value{
\code{svmo_array} gives a matrix; a list is one row. Row, feature and group numbers count from 1, and rows among those
that were left after \code{subset} and \code{na.action}.

\code{coef} gives the intercept and the weights, with a row for each decision value if there are several. They have
the sign of the decision values, which may be the opposite of \pkg{e1071}'s and of \code{t(coefs) \%*\% SV}.
}
\examples{
model <- svmo(Species ~ ., iris, kernel = "linear")
coef(model, units = "data")
svmo_array(model, "support-rows")
}
