# What a call from R costs beyond the program, on 133 samples of 1,400 genes. Run it with `make bench-clients`.

library(thetacut)

rounds <- 11
run <- function(line) invisible(processx::run("thetacut", strsplit(line, " ")[[1]]))
seconds <- function(call) system.time(call(), gcFirst = FALSE)[["elapsed"]]

compare <- function(name, line, call) {
  times <- replicate(rounds, c(seconds(function() run(line)), seconds(call)))
  cat(sprintf("| R | %s | %.2f | %.2f |\n", name, median(times[1, ]), median(times[2, ])))
}

run("simulate --genes 1400 --edges 1400 --class-sizes 34,99 --format tsv -o data")
run("convert data/expression.tsv data/expression.parquet")
x <- as.matrix(read.delim("data/expression.tsv", row.names = 1))
y <- read.csv("data/samples.csv", row.names = 1)[rownames(x), "class"]
train <- function() train_lda(x, y, edges = 100, gamma = 1, no_certificate = TRUE)
model <- train()
given <- "--edges 100 --gamma 1 --no-certificate"
compare("fit", paste("fit data/expression.parquet -o network", given), function() {
  fit_network(x, edges = 100, gamma = 1, no_certificate = TRUE)
})
compare("train", paste("train data/expression.parquet --samples data/samples.csv -o model", given), train)
compare("predict", "predict model data/expression.parquet -o scores", function() predict(model, x))
