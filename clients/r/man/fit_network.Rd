\name{fit_network}
\alias{fit_network}
\alias{train_lda}
\alias{evaluate}
\title{Fit a sparse gene network, train a classifier on it, or judge that classifier}
\description{
\code{fit_network} estimates a precision matrix with at most so many edges, and proves how near optimal it is.
\code{train_lda} screens the genes, fits their network and makes a calibrated classifier of it.
\code{evaluate} repeats all of that on many training sets, and scores the held-out samples.

The program \command{thetacut} does the work. It is looked for in the option \code{thetacut.program}, and then on the \env{PATH}.
}
\usage{
fit_network(x, y = NULL, ..., assay = 1)
train_lda(x, y, ..., assay = 1)
evaluate(x, y, ..., assay = 1)
}
\arguments{
\item{x}{a matrix, a data frame, a SummarizedExperiment, or the path of a file. Samples are taken to be in rows, except in a
  SummarizedExperiment, or where \code{y} or the spelling of the names shows otherwise. \code{genes_in = "rows"} settles it.}
\item{y}{a label for each sample, or the name of a column of \code{x}, of its \code{colData} or of the sheet \code{samples}.}
\item{...}{flags of the program, with \code{_} for \code{-}, such as \code{edges = 200} or \code{transform = "log2"}.
  \command{thetacut fit --help} lists them with their defaults. A flag that names a file also takes its content: a data frame
  for \code{samples} or \code{graph}, a vector for \code{only_genes}, and a list for \code{constraints}.}
\item{assay}{the name or the number of the assay of a SummarizedExperiment.}
}
\value{
A list with each table of the result as a data frame, the fields of \file{result.json} in \code{result}, and the program's
\code{notes}. A network has \code{edges}, \code{nodes} and the sparse matrix \code{precision}, which is that of the standardized
genes. An evaluation has \code{splits} and \code{predictions}. Each has methods for \code{print}, \code{summary} and \code{plot}.

The program's warnings have the class \code{thetacut_warning}. Its errors have the class \code{thetacut_error}, and the exit
code in \code{status}.
}
\seealso{\code{\link{predict.thetacut_model}}, \code{\link{save_result}}, \code{\link{as_igraph}}}
\examples{
if (nzchar(Sys.which("thetacut"))) {
  network <- fit_network(attitude, edges = 5)
  print(network)
  print(evaluate(iris[1:4], iris$Species, splits = 5))
}
}
