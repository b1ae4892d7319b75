folder <- tempfile()
dir.create(folder)
cli <- function(...) processx::run("thetacut", c(..., "--format=tsv"), wd = folder)$stdout
read_table <- function(path, ...) read.delim(file.path(folder, path), check.names = FALSE, ...)

cli("simulate", "--genes=20", "--edges=20", "--class-sizes=20,30", "--output=d")
x <- as.matrix(read_table("d/expression.tsv", row.names = 1))
x_new <- as.matrix(read_table("d/validation.tsv", row.names = 1))
y <- read.csv(file.path(folder, "d/samples.csv"), row.names = 1)[rownames(x), "class"]

quick <- function(x, y, ...) train_lda(x, y, edges = 3, gamma = 1, ...)
