\name{svmo}
\alias{svmo}
\alias{svmo.formula}
\alias{svmo.default}
\title{Train a Support Vector Machine}
\description{Trains a classifier, a regression or a novelty detector by any of the library's methods.}
\usage{
svmo(x, ...)
\method{svmo}{formula}(formula, data = NULL, ..., weights, subset, na.action = na.omit,
     fitted = TRUE, cross = 0, group.by)
\method{svmo}{default}(x, y = NULL, ..., weights = NULL, subset = NULL,
     na.action = na.omit, fitted = TRUE, cross = 0, group.by = NULL)
}
\arguments{
  \item{formula, data}{A model formula and its data frame. Factors become indicator columns.}
  \item{x}{A numeric matrix, a data frame, or a sparse matrix from package \pkg{Matrix}, \pkg{SparseM} or \pkg{slam},
    with a row for each sample; or an \code{\link{svmo_kernel}}.}
  \item{y}{The labels. The default method is \code{"epsilon-svr"} for numbers, \code{"one-class"} for \code{NULL},
    and otherwise \code{"c-svc"}.}
  \item{...}{\code{method}, and its parameters as \code{\link{svmo_parameters}} lists them. Also \code{progress}: a
    function of the share of the work that is done and the seconds so far, which returns \code{FALSE} to cancel.
    With \code{verbose = TRUE}, a table of the solver's rounds comes as messages. \code{start.from} is an earlier
    model, from which a fit on appended rows or with another cost gets to the same result sooner.}
  \item{weights}{A weight for each row. Weight 2 is the same as repeating the row.}
  \item{subset}{The rows to use.}
  \item{na.action}{What to do with rows that have missing values. With \code{na.pass}, the gaps of a data frame
    \code{x} are filled.}
  \item{fitted}{Whether to predict the training rows, for \code{\link{fitted}} and \code{\link{residuals}}.}
  \item{cross}{If above 0, the folds of a cross-validation, whose result is kept as \code{tot.accuracy} in percent, or as
    \code{tot.MSE} and \code{scorrcoeff}; each fold's is in \code{accuracies} or \code{MSE}. The folds are those of
    \code{\link{svmo_cv}}: unlike \pkg{e1071}'s, they are stratified, and each is scaled without its held-out rows.}
  \item{group.by}{A value for each row. Equal ones share a fold, in \code{cross} and \code{probability}.}
}
\details{
\code{scale} is on by default, and may be given for each column. \code{seed} is drawn from R's generator. \pkg{e1071}'s \code{type},
\code{kernel = "radial"}, \code{cachesize} and \code{class.weights} are understood, as are its arguments' shortened
names, such as \code{prob}. Its \code{"inverse"} weights are 1 over
each class's count, and \code{"balanced"} ones are those times the classes' mean count. As there, with scaling, the
\code{cost}, \code{epsilon} and \code{tolerance} of \code{"epsilon-svr"} and \code{"nu-svr"} refer to standardised
labels.

A fit that does not converge, or whose model looks useless, gives a warning that names the cure. The model keeps these in
\code{warnings}, and their codes in \code{warning.codes}. The library's warnings have the class \code{"svmo_warning"} and
its refusals \code{"svmo_error"}; both have a \code{code}, which no release changes.
}
\value{An object of class \code{"svmo"}, which \code{\link{saveRDS}} can store. Its \code{parameters} include those
chosen from the data, and its \code{report} says how the fit ended. \code{index}, \code{SV}, \code{coefs}, \code{rho},
\code{nSV}, \code{tot.nSV}, \code{probA}, \code{probB}, \code{sigma}, \code{scaled}, \code{x.scale}, \code{y.scale},
\code{sparse}, \code{type}, \code{kernel} and the parameters have \pkg{e1071}'s meaning, order and sign. With
\code{decision.values = TRUE}, it keeps those of the training rows; otherwise it is an error to ask for them.}
\seealso{\code{\link{predict.svmo}}, \code{\link{svmo_tune}}, \code{\link{svmo_array}}}
\examples{
summary(svmo(Species ~ ., iris, cost = 10))
svmo(mtcars[-1], mtcars$mpg, method = "nu-svr")
}
