test_that("every kind of table keeps its names and numbers", {
  expected <- predict(quick(x, y), x_new)
  kinds <- list(
    t, as.data.frame,
    function(x) data.frame(id = rownames(x), x, row.names = NULL),
    function(x) data.frame(gene = colnames(x), t(x), row.names = NULL),
    function(x) Matrix::Matrix(x, sparse = TRUE)
  )
  for (kind in kinds) {
    model <- quick(kind(x), factor(y))
    expect_equal(model$predictions$sample, rownames(x))
    expect_equal(predict(model, kind(x_new))[1:5], expected[1:5])
  }
  expect_equal(predict(quick(unname(x), y), unname(x_new))[2:5], expected[2:5])
  expect_equal(fit_network(t(x), genes_in = "rows", edges = 2, gamma = 1)$nodes$name, colnames(x))
})

test_that("numbers reach the program exactly", {
  expect_equal(fit_network(x * 2^-20, edges = 2, gamma = 1)$edges, fit_network(x, edges = 2, gamma = 1)$edges, tolerance = 0)
  expect_equal(fit_network(x, edges = 2, gamma = 1, node_limit = 100000)$result$k, 2)
})

test_that("a SummarizedExperiment brings its assay and its sheet", {
  skip_if_not_installed("SummarizedExperiment")
  sheet <- data.frame(response = y, age = seq_along(y)^1.5, row.names = rownames(x))
  experiment <- SummarizedExperiment::SummarizedExperiment(list(other = t(x)^2, logs = t(x)), colData = sheet)
  expected <- quick(x, "response", samples = sheet[rev(seq_along(y)), ], adjust = "age")$result$objective
  expect_false(expected == quick(x, y)$result$objective)
  expect_equal(quick(experiment, "response", adjust = "age", assay = "logs")$result$objective, expected)
  expect_equal(quick(experiment, y, adjust = "age", assay = 2)$result$objective, expected)
  test_loss <- function(...) fit_network(..., edges = 2, gamma = 1, adjust = "age")$result$test_negative_log_likelihood
  frame <- data.frame(x, sheet["age"])
  expect_equal(test_loss(experiment[, 1:30], test = experiment[, 31:50], assay = 2), test_loss(frame[1:30, ], test = frame[31:50, ]))
  expect_equal(fit_network(data.frame(x, dose = c(0.1, 0.3)), where = list(dose = 0.1), edges = 0, gamma = 1)$result$n, 25)
})

test_that("a sheet without names goes with the rows of a table without names", {
  sheet <- data.frame(response = y, age = seq_along(y)^1.5)
  expected <- quick(cbind(as.data.frame(x), sheet), "response", adjust = "age")$result$objective
  shuffle <- c(26:50, 1:25)
  numbered <- data.frame(x, row.names = NULL)[shuffle, ]
  for (table in list(numbered, unname(x)[shuffle, ])) {
    expect_equal(quick(table, "response", samples = sheet[shuffle, ], adjust = "age")$result$objective, expected)
  }
})

test_that("row numbers that disagree are not joined", {
  table <- data.frame(x, row.names = NULL)[50:1, ]
  sheet <- data.frame(response = y, age = 1)[50:1, ]
  renumbered <- function(frame) data.frame(frame, row.names = NULL)
  expect_error(quick(table, "response", samples = renumbered(sheet)), "sheet")
  expect_error(quick(renumbered(table), "response", samples = sheet), "numbered differently")
})

test_that("y outranks a column called class", {
  path <- tempfile(fileext = ".csv")
  write.csv(data.frame(class = rep(c("u", "v"), 25), row.names = rownames(x)), path)
  expect_setequal(quick(x, y, samples = path)$predictions$class, c("A", "B"))
})

test_that("IDs that are numbers stay names", {
  ids <- 1000L + seq_len(20) * seq_len(20)
  sheet <- data.frame(class = y, row.names = rownames(x))
  for (table in list(data.frame(t(x), row.names = ids), data.frame(gene = ids, t(x), row.names = NULL))) {
    expect_equal(quick(table, y)$nodes$name, as.character(ids))
    expect_equal(quick(table, "class", samples = sheet)$nodes$name, as.character(ids))
  }
  expect_equal(fit_network(data.frame(X = 1000L + 3L * (1:50), x, row.names = NULL), edges = 1, genes_in = "columns")$result$p, 20)
})

test_that("named labels show the samples of a square table", {
  chosen <- c(1:10, 41:50)
  expect_equal(quick(t(x[chosen, ]), setNames(y, rownames(x))[chosen])$nodes$name, colnames(x))
})

test_that("odd names stay as they are", {
  names <- c("$(touch x)", "a b;c", "=1+1", "-x", "q\"u", "\u00df,\u03b3", "007", "left out")
  odd <- x[, seq_along(names)]
  colnames(odd) <- names
  labels <- c(A = "a, $HOME", B = "--`b`")
  model <- quick(odd, unname(labels[y]), only_genes = names[-8], positive = "--`b`")
  expect_equal(model$nodes$name, names[-8])
  expect_setequal(predict(model, odd)$predicted, labels)
})

test_that("flags take the content of their files", {
  pair <- colnames(x)[1:2]
  expect_true(fit_network(x, edges = 2, gamma = 1, constraints = list(require = list(pair)))$precision[1, 2] != 0)
  expect_equal(fit_network(x, gamma = 1, graph = data.frame(from = pair[1], to = pair[2]))$edges$to, pair[2])
  expect_equal(train_lda(x, y, priors = c(A = 0.1, B = 0.9))$result$threshold, 0.1)
})

test_that("integer64 columns keep their values", {
  skip_if_not_installed("bit64")
  as_int64 <- function(frame) replace(frame, TRUE, lapply(frame, bit64::as.integer64))
  for (unit in c(1e3, 1e12)) {
    counts <- round(x * unit)
    expected <- predict(quick(counts, y), counts)[1:5]
    model <- quick(as_int64(as.data.frame(counts)), y)
    expect_equal(predict(model, counts)[1:5], expected)
    expect_equal(predict(model, as_int64(as.data.frame(counts)))[1:5], expected)
    expect_equal(predict(quick(as_int64(as.data.frame(t(counts))), y), counts)[1:5], expected)
    whole <- structure(bit64::as.integer64(counts), dim = dim(counts), dimnames = dimnames(counts))
    expect_equal(predict(model, whole)[1:5], expected)
  }
})

test_that("integer64 IDs and labels keep every digit", {
  skip_if_not_installed("bit64")
  ids <- bit64::as.integer64("9007199254740992") + seq_along(y)
  labels <- ids[1 + (y == "A")]
  model <- quick(data.frame(id = ids, x, row.names = NULL), labels)
  expect_equal(model$predictions$sample, as.character(ids))
  expect_equal(model$predictions$class, as.character(labels))
})

test_that("a classed column counts as what its methods say", {
  .S3method("as.double", "coded", function(x, ...) unclass(x) / 8)
  .S3method("is.na", "coded", function(x) unclass(x) == 999)
  plain <- coded <- as.data.frame(x)
  plain[1, 1] <- NA
  coded[[1]] <- structure(c(999, 8 * x[-1, 1]), class = "coded")
  fit <- function(table) fit_network(table, edges = 2, gamma = 1, missing = "impute", no_standardize = TRUE)$nodes
  expect_equal(suppressWarnings(fit(coded)), suppressWarnings(fit(plain)))
})

test_that("labels for the rows of a table with genes in rows are refused", {
  probes <- x
  rownames(probes) <- paste0(seq_len(nrow(x)), "_at")
  colnames(probes) <- paste0("GSM", seq_len(ncol(x)))
  expect_error(quick(probes, y), "transpose")
})
