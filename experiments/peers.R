# Times one R peer, tuned to about k edges. Usage: peers.R PEER DATA.bin P N K REPEATS
# Prints the seconds for the correlations and for one fit, then the edges, numbered from 0.
arguments <- commandArgs(trailingOnly = TRUE)
sizes <- as.integer(arguments[3:6])
p <- sizes[1]
n <- sizes[2]
k <- sizes[3]
repeats <- sizes[4]
x <- matrix(readBin(arguments[2], "double", n * p), n, p)

# Through BLAS, which is many times faster than cor().
correlate <- function() crossprod(scale(x)) / (n - 1)
s <- correlate()
fit <- switch(arguments[1],
  glassoFast = function(lambda) glassoFast::glassoFast(s, lambda)$wi,
  huge = function(lambda) huge::huge(s, lambda = lambda, method = "mb", verbose = FALSE)$path[[1]])
edges <- function(lambda) which(as.matrix(fit(lambda)) != 0 & upper.tri(s), arr.ind = TRUE)
seconds <- function(work) system.time(for (i in seq_len(repeats)) work())[["elapsed"]] / repeats

low <- 0.05
high <- 0.9
for (step in 1:10) {
  lambda <- (low + high) / 2
  found <- edges(lambda)
  if (abs(nrow(found) - k) <= k / 100) break
  if (nrow(found) > k) low <- lambda else high <- lambda
}
cat(seconds(correlate), seconds(function() fit(lambda)), t(found) - 1, "\n")
