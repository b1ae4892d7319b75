\name{coef.thetacut_model}
\alias{coef.thetacut_model}
\title{The coefficients of a classifier}
\description{They apply to values after the model's transform and adjustments. Without those, they apply to the table as it is.}
\usage{
\method{coef}{thetacut_model}(object, ...)
}
\arguments{
\item{object}{a model from \code{\link{train_lda}} or \code{\link{load_result}}.}
\item{...}{ignored.}
}
\value{
For two classes, a named vector that gives the log odds of the positive class. For more, a matrix with a column for each class's score.
The intercept comes first.
}
