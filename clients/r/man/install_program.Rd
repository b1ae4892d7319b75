\name{install_program}
\alias{install_program}
\title{Get the program}
\description{Puts the program \command{thetacut} into this package's folder of user data, where the package finds it unless one is on the \env{PATH}.}
\usage{
install_program(from = NULL)
}
\arguments{
\item{from}{the path or URL of the program's archive, which ends in \file{.tar.gz}, or the URL of its git repository. A repository is built, which
needs Go, a C compiler and make. The default is the repository and commit from which \code{remotes::install_git} took this package.}
}
\value{The program's path, invisibly.}
