\name{svmo_kernel}
\alias{svmo_kernel}
\title{A Kernel of Your Own}
\description{Stands in for the features of strings, graphs and the like. The library asks for the kernel values that it
needs, a block at a time, and caches them. The model is one with the kernel \code{"precomputed"}.}
\usage{svmo_kernel(block, rows, columns = rows)}
\arguments{
  \item{block}{A function of row numbers and column numbers, which gives the matrix of their kernel values.}
  \item{rows, columns}{The size of the whole matrix. Columns are training rows; for prediction, rows are new ones.}
}
\value{An object to pass as \code{x} or \code{newdata}.}
\examples{
words <- c("cat", "cart", "card", "dog", "dig", "dug")
between <- function(a) function(i, j) exp(-adist(a[i], words[j]))
model <- svmo(svmo_kernel(between(words), 6), factor(c(1, 1, 1, 2, 2, 2)))
predict(model, svmo_kernel(between(c("care", "do")), 2, 6))
}
