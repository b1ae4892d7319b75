# Trains the peer classifiers on given splits. Usage: classifiers.R DATA.bin CLASSES.txt TESTS.txt
# DATA.bin has the samples' values gene by gene. A line of TESTS.txt lists one split's test samples, from 0.
# Prints a line for each split and peer: its name, a tab, and each test sample's probability for each class.
arguments <- commandArgs(trailingOnly = TRUE)
y <- factor(scan(arguments[2], quiet = TRUE))
x <- matrix(readBin(arguments[1], "double", file.size(arguments[1]) / 8), length(y))
tests <- lapply(strsplit(readLines(arguments[3]), " "), function(line) as.integer(line) + 1)

penalized <- function(train, y, test, mixing) {
  family <- if (nlevels(y) == 2) "binomial" else "multinomial"
  folds <- integer(length(y))
  folds[order(y, runif(length(y)))] <- rep_len(1:5, length(y))
  fit <- glmnet::cv.glmnet(train, y, family = family, alpha = mixing, foldid = folds, standardize = FALSE,
                           lambda.min.ratio = if (mixing == 0) 1e-6 else 1e-2)
  p <- predict(fit, test, s = "lambda.min", type = "response")
  if (family == "binomial") cbind(1 - p, p) else p[, , 1]
}

# The ridge and the linear SVM depend only on inner products, so they run on the training samples' principal components.
peers <- list(
  "sda, 113 genes by CAT score" = function(d) {
    best <- head(sda::sda.ranking(d$train, d$y, fdr = FALSE, verbose = FALSE)[, "idx"], 113)
    predict(sda::sda(d$train[, best], d$y, verbose = FALSE), d$test[, best], verbose = FALSE)$posterior
  },
  "elastic net" = function(d) penalized(d$train, d$y, d$test, 0.5),
  "ridge logistic" = function(d) penalized(d$train %*% d$axes, d$y, d$test %*% d$axes, 0),
  "linear SVM" = function(d) {
    fit <- e1071::svm(d$train %*% d$axes, d$y, kernel = "linear", scale = FALSE, probability = TRUE)
    attr(predict(fit, d$test %*% d$axes, probability = TRUE), "probabilities")[, levels(d$y)]
  }
)

set.seed(1)
for (test in tests) {
  train <- scale(x[-test, ])
  varies <- attr(train, "scaled:scale") > 0
  d <- list(
    train = train[, varies], y = y[-test],
    test = scale(x[test, ], attr(train, "scaled:center"), attr(train, "scaled:scale"))[, varies]
  )
  d$axes <- svd(d$train, nu = 0)$v
  for (name in names(peers)) cat(name, "\t", t(suppressWarnings(peers[[name]](d))), "\n")
}
