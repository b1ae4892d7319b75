\name{predict.thetacut_model}
\alias{predict.thetacut_model}
\title{Classify new samples}
\description{Genes are matched by name, in any order. There is a warning if the samples have drifted from those of training.}
\usage{
\method{predict}{thetacut_model}(object, newdata, y = NULL, ...,
  type = c("table", "class", "prob", "result"), assay = 1)
}
\arguments{
\item{object}{a model from \code{\link{train_lda}} or \code{\link{load_result}}.}
\item{newdata, y, assay}{as \code{x}, \code{y} and \code{assay} of \code{\link{train_lda}}. With labels, the result has the metrics.}
\item{...}{flags of \command{thetacut predict}, such as \code{recenter = TRUE}.}
\item{type}{what to return.}
}
\value{
For \code{"table"}, a data frame with each sample's class, probabilities and distance from the training data. For \code{"class"},
a factor. For \code{"prob"}, a matrix with a column for each class. For \code{"result"}, the whole result.
}
\examples{
if (nzchar(Sys.which("thetacut"))) {
  model <- train_lda(iris[c(TRUE, FALSE), 1:4], iris$Species[c(TRUE, FALSE)])
  head(predict(model, iris[c(FALSE, TRUE), 1:4]))
}
}
