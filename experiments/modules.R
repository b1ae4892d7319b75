# Usage: modules.R METHOD TABLE. The table is TSV, with a sample in each row. Prints each gene's module, or 0.
arguments <- commandArgs(trailingOnly = TRUE)
x <- as.matrix(read.delim(arguments[2], row.names = 1, check.names = FALSE))
set.seed(1)
modules <- if (arguments[1] == "WGCNA") {
  # WGCNA finds its own cor only if it is attached.
  invisible(capture.output(suppressMessages(library(WGCNA))))
  invisible(capture.output(found <- blockwiseModules(x, numericLabels = TRUE)))
  found$colors
} else {
  kmeans(t(scale(x)), centers = 40, iter.max = 50)$cluster
}
cat(modules, sep = "\n")
