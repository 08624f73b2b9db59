\name{svmo_methods}
\alias{svmo_methods}
\alias{svmo_parameters}
\title{Methods and Their Parameters}
\description{Lists what the installed library offers. Every method and parameter works in \code{\link{svmo}}.}
\usage{
svmo_methods()
svmo_parameters(method = "c-svc")
}
\arguments{
  \item{method}{A method's name.}
}
\value{A data frame: of names, tasks and summaries; or of names, the library's defaults, ranges and help.}
\examples{
svmo_methods()$name
svmo_parameters("nu-svr")[c("name", "default")]
}
