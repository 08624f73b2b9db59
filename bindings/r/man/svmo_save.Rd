\name{svmo_save}
\alias{svmo_save}
\alias{svmo_load}
\alias{svmo_export_libsvm}
\alias{svmo_import_libsvm}
\alias{svmo_export_liblinear}
\alias{svmo_import_liblinear}
\alias{svmo_export_onnx}
\title{Exchange Models with Other Programs}
\description{Writes and reads the model files that the \command{svmo} program and the other languages use. A file has
the columns' names and levels, so a loaded model predicts from a data frame. If a formula has terms such as
\code{log(x)} or \code{a:b}, saving warns, and the file takes the columns of the model matrix. Within R, \code{\link{saveRDS}} keeps everything.}
\usage{
svmo_save(object, file)
svmo_load(file)
svmo_export_libsvm(object, file)
svmo_import_libsvm(file)
svmo_export_liblinear(object, file)
svmo_import_liblinear(file)
svmo_export_onnx(object, file)
}
\arguments{
  \item{object}{A model.}
  \item{file}{A file's name.}
}
\details{LIBSVM's format has no place for class names, so the levels must be whole numbers. The scaling of a model
that is not linear goes to a second file for \command{svm-scale -r}, named \code{file} with \file{.range} added.

LIBLINEAR's format holds a linear model of two classes, or of each class against the rest, or a regression.
An ONNX graph takes the columns of the model matrix, and cannot be read back.}
\value{\code{svmo_load} and the two that import give a model.}
\examples{
file <- tempfile()
svmo_save(svmo(iris[1:4], iris$Species), file)
svmo_load(file)
}
