\name{svmo_save}
\alias{svmo_save}
\alias{svmo_load}
\title{Exchange Models with Other Programs}
\description{Writes and reads the model files that the \command{svmo} program and the other languages use. A file has
no formula, so a loaded model predicts from a matrix. Within R, \code{\link{saveRDS}} keeps everything.}
\usage{
svmo_save(object, file)
svmo_load(file)
}
\arguments{
  \item{object}{A model.}
  \item{file}{A file's name.}
}
\value{\code{svmo_load} gives a model.}
\examples{
file <- tempfile()
svmo_save(svmo(iris[1:4], iris$Species), file)
svmo_load(file)
}
