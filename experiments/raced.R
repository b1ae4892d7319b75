# Times one R peer, and prints the seconds of its fastest run. Usage: raced.R JOB DATA.bin SAMPLES [CLASS,CLASS,...]
# DATA.bin has the samples' values gene by gene.
arguments <- commandArgs(trailingOnly = TRUE)
x <- matrix(readBin(arguments[2], "double", file.size(arguments[2]) / 8), as.integer(arguments[3]))

# The pairs whose correlation exceeds the penalty, by blocks of columns, so that no matrix of all pairs is held.
strong_pairs <- function(z, penalty) {
  do.call(rbind, lapply(split(seq_len(ncol(z)), (seq_len(ncol(z)) - 1) %/% 200), function(block) {
    found <- which(abs(crossprod(z[, seq_len(max(block))], z[, block])) > penalty, arr.ind = TRUE)
    cbind(found[, 1], block[found[, 2]])
  }))
}

components <- function(pairs, count) {
  labels <- seq_len(count)
  ends <- c(pairs)
  repeat {
    before <- labels
    least <- rep(pmin(labels[pairs[, 1]], labels[pairs[, 2]]), 2)
    from_largest <- order(-least)
    labels[ends[from_largest]] <- least[from_largest]
    labels <- labels[labels]
    if (all(labels == before)) return(split(seq_len(count), labels))
  }
}

jobs <- list(
  huge = function() {
    huge::huge.select(huge::huge(x, method = "mb", verbose = FALSE), criterion = "ric", verbose = FALSE)
  },
  # At this penalty a whole array has about one edge for each gene.
  components = function(penalty = 0.9) {
    z <- scale(x) / sqrt(nrow(x) - 1)
    for (genes in Filter(function(genes) length(genes) > 1, components(strong_pairs(z, penalty), ncol(z)))) {
      glassoFast::glassoFast(crossprod(z[, genes]), penalty)
    }
  },
  sda = function(splits = 100, genes = 113) {
    y <- factor(strsplit(arguments[4], ",")[[1]])
    for (split in seq_len(splits)) {
      test <- unlist(lapply(base::split(seq_along(y), y), function(class) sample(class, length(class) %/% 5)))
      best <- head(sda::sda.ranking(x[-test, ], y[-test], fdr = FALSE, verbose = FALSE)[, "idx"], genes)
      predict(sda::sda(x[-test, best], y[-test], verbose = FALSE), x[test, best], verbose = FALSE)
    }
  }
)

set.seed(1)
cat(min(replicate(3, system.time(jobs[[arguments[1]]]())[["elapsed"]])))
