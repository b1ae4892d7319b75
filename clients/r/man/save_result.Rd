\name{save_result}
\alias{save_result}
\alias{load_result}
\alias{verify}
\alias{as_igraph}
\title{Save, load, recheck or convert a result}
\description{
\code{save_result} writes the folder that the command line would have, with its \file{report.html}. It replaces nothing but an
earlier result. \code{load_result} reads such a folder, of any release and format. \code{verify} rechecks a network's certificate
without the solver, and stops if it finds a fault.
}
\usage{
save_result(result, path)
load_result(path)
verify(network)
as_igraph(network)
}
\arguments{
\item{result}{any result of this package.}
\item{path}{a result folder.}
\item{network}{a result of \code{\link{fit_network}} or \code{\link{train_lda}}. \code{verify} also takes its folder.}
}
\value{
\code{save_result} returns the path, invisibly, and \code{load_result} the result. \code{verify} returns what it confirmed, as a
data frame of one row. \code{as_igraph} returns a graph with the columns of \code{nodes} and \code{edges} as attributes.
}
\examples{
if (nzchar(Sys.which("thetacut"))) {
  folder <- save_result(fit_network(attitude, edges = 3), tempfile())
  print(verify(folder))
  unlink(folder, recursive = TRUE)
}
}
