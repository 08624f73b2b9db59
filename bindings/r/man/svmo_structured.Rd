\name{svmo_structured}
\alias{svmo_structured}
\alias{svmo_parts}
\alias{svmo_predict_parts}
\title{Structured Prediction}
\description{Learns weights under which each example's true output outscores every other by its loss: for outputs that
your own functions search, or for a window or a tree of parts on feature grids.}
\usage{
svmo_structured(truth, sample, examples, dimension, ..., progress = NULL)
svmo_parts(x, placements, ..., parents = NULL, weights = NULL, progress = NULL)
svmo_predict_parts(object, x)
}
\arguments{
  \item{truth}{A function of an example's number, which gives its true output: its joint features, or a list as below.}
  \item{sample}{A function of an example's number, the weights and a count, which gives a list of up to that many
    outputs. Each is a list of \code{features} and \code{loss}; with \code{columns} too, the features are sparse, and
    repeated columns add up. One output must maximise its features times the weights, plus its loss.}
  \item{examples, dimension}{The numbers of examples and of joint features.}
  \item{...}{Parameters; see \code{svmo_parameters("structured")}. Parts need \code{feature_grid} and \code{window}.}
  \item{progress}{As in \code{\link{svmo}}.}
  \item{x}{A matrix with a grid in each row: its cells row by row, each with its channels side by side.}
  \item{placements}{A matrix with a row for each grid: each part's top row, left column and aspect, from 1.}
  \item{parents}{The parent of each part after the root, which is part 1.}
  \item{weights}{A weight for each grid.}
  \item{object}{A model from \code{svmo_parts}.}
}
\value{A model, whose weights \code{svmo_array(model, "weights")} gives. An error or an interrupt in your functions ends
the fit, and comes out of the call. \code{svmo_predict_parts} gives a matrix like \code{placements}.}
\examples{
rival <- function(example, weights, wanted) list(list(features = c(0, 0), loss = 1))
model <- svmo_structured(function(example) c(1, 1), rival, examples = 3, dimension = 2)
svmo_array(model, "weights")

grids <- rbind(c(1, 0, 0), c(0, 0, 1))
model <- svmo_parts(grids, rbind(c(1, 1, 1), c(1, 3, 1)),
                    feature_grid = c(1, 3, 1), window = c(1, 1))
svmo_predict_parts(model, rbind(c(0, 1, 0)))
}
