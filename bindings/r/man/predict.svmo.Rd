\name{predict.svmo}
\alias{predict.svmo}
\alias{svmo_evaluate}
\title{Predict with a Model, or Score It}
\description{Gives labels, decision values or probabilities for new rows, or compares the labels with known ones.}
\usage{
\method{predict}{svmo}(object, newdata, type = c("response", "decision", "probabilities",
        "interval"), ..., decision.values = FALSE, probability = FALSE, threads = 0,
        level = 0.9, interval = "none", na.action = stats::na.pass)
svmo_evaluate(object, newdata, y = NULL, weights = NULL, threads = 0)
}
\arguments{
  \item{object}{A model.}
  \item{newdata}{Rows like the training rows. Columns are matched by name if both have names. Without it,
    \code{predict} gives the fitted values.}
  \item{type}{What to give. Probabilities, and a regression's intervals, need a model that was trained with
    \code{probability = TRUE}.}
  \item{level}{The share of new labels that an interval should hold.}
  \item{interval}{\code{"prediction"} is the same as \code{type = "interval"}.}
  \item{na.action}{Rows with missing values give \code{NA}; but \code{na.omit} drops them, and \code{na.fail} refuses them.}
  \item{...}{Shortened names of \code{decision.values} and \code{probability}. Anything else gives a warning.}
  \item{decision.values, probability}{Attach these matrices to the labels as attributes, as \pkg{e1071} does. With
    \code{probability}, the labels are the most probable ones, unless the model has a \code{threshold}.}
  \item{threads}{The threads to use; 0 means all cores.}
  \item{y}{The true labels, unless the model's formula finds them in \code{newdata}.}
  \item{weights}{A weight for each row.}
}
\value{
\code{predict} gives a factor of classes, a regression's numbers, or for one class whether each row is normal; or else
a matrix. A positive decision value in the column \code{"a/b"} favours \code{a}.

\code{svmo_evaluate} gives a named vector of the metrics that apply.
}
\examples{
model <- svmo(Species ~ ., iris, probability = TRUE)
predict(model, iris[c(1, 51, 101), ], type = "probabilities")
svmo_evaluate(model, iris)
}
