test_that("a network is the command line's", {
  cli("fit", "d/expression.tsv", "--edges=8", "--output=network")
  network <- fit_network(x, edges = 8)
  expect_equal(network$edges, read_table("network/edges.tsv"), tolerance = 1e-10)
  expect_equal(network$result, load_result(file.path(folder, "network"))$result, tolerance = 1e-10)
})

test_that("the precision matrix has the objective that is claimed", {
  network <- fit_network(x, edges = 8, gamma = 2)
  expect_s4_class(network$precision, "sparseMatrix")
  theta <- as.matrix(network$precision)
  expect_equal(dimnames(theta), list(colnames(x), colnames(x)))
  expect_equal(sum(cor(x) * theta) - log(det(theta)) + sum(theta^2) / (2 * 2), network$result$objective)
  expect_equal(verify(network)$lower_bound, network$result$lower_bound)
})

test_that("an evaluation is the command line's", {
  cli("evaluate", "d/expression.tsv", "--samples=d/samples.csv", "--splits=3", "--genes=5", "--output=evaluation")
  result <- evaluate(x, y, splits = 3, genes = 5)
  expect_equal(result$predictions, read_table("evaluation/predictions.tsv"), tolerance = 1e-10)
  expect_equal(subset(summary(result), metric == "mcc" & estimator == "l0")$mean, mean(subset(result$splits, estimator == "l0")$mcc))
})

test_that("models pass both ways", {
  model <- train_lda(x, y, genes = 8)
  save_result(model, file.path(folder, "model"))
  cli("predict", "model", "d/validation.tsv", "--output=scores")
  scores <- read_table("scores/predictions.tsv", colClasses = c(outlier = "logical", in_training = "logical", model_id = "character"))
  expect_equal(predict(model, x_new), scores)
  loaded <- load_result(file.path(folder, "model"))
  expect_equal(unname(predict(loaded, x_new, type = "prob")[, "B"]), scores$probability_B)
  expect_equal(predict(unserialize(serialize(model, NULL)), x_new, type = "class"), setNames(factor(scores$predicted), scores$sample))
})

test_that("a false result does not verify", {
  path <- save_result(fit_network(x, edges = 2, gamma = 1), tempfile())
  summary <- file.path(path, "result.json")
  writeLines(sub("\"objective\": ", "\"objective\": 1", readLines(summary)), summary)
  expect_error(verify(path), "objective", class = "thetacut_error")
})

test_that("the graph has every gene and edge", {
  skip_if_not_installed("igraph")
  network <- fit_network(x, edges = 6, gamma = 1)
  graph <- as_igraph(network)
  expect_equal(igraph::degree(graph), setNames(network$nodes$degree, colnames(x)))
  expect_equal(igraph::E(graph)$partial_correlation, network$edges$partial_correlation)
})

test_that("every kind of result prints, sums up and plots", {
  skip_if_not_installed("igraph")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  model <- quick(x, y)
  results <- list(
    "It has no proof" = fit_network(x, estimator = "diagonal"),
    "3 edges among 20 genes" = model,
    "Means over 1 splits" = evaluate(x, y, splits = 1),
    "Classified 50 samples" = predict(model, x, y, type = "result")
  )
  for (said in names(results)) {
    expect_output(print(results[[said]]), said)
    expect_gt(nrow(summary(results[[said]])), 0)
    expect_silent(plot(results[[said]], main = "A title"))
  }
})

test_that("gene sets may be a named list", {
  set.seed(1)
  values <- matrix(rnorm(80 * 40), 80, dimnames = list(paste0("s", 1:80), paste0("g", 1:40)))
  values[, 1:8] <- values[, 1:8] + 2 * rnorm(80)
  network <- fit_network(values, gene_sets = list(first = paste0("g", 1:8)), no_certificate = TRUE)
  expect_equal(network$enrichment$set, "first")
  expect_equal(network$enrichment$overlap, 8)
})

test_that("the coefficients give the log odds and the probabilities", {
  flowers <- as.matrix(iris[1:4])
  two <- train_lda(flowers[51:150, ], droplevels(iris$Species[51:150]), positive = "virginica")
  design <- cbind("(Intercept)" = 1, flowers)
  expect_equal(drop(design[51:150, names(coef(two))] %*% coef(two)), predict(two, flowers[51:150, ])$log_odds)
  three <- train_lda(flowers, iris$Species)
  odds <- exp(design[, rownames(coef(three))] %*% coef(three))
  expect_equal(odds / rowSums(odds), predict(three, flowers, type = "prob"), ignore_attr = TRUE)
})

test_that("the tables of modules and contrasts are the command line's", {
  set.seed(1)
  values <- matrix(round(rnorm(80 * 40), 6), 80, dimnames = list(paste0("s", 1:80), paste0("g", 1:40)))
  values[1:40, 1:8] <- values[1:40, 1:8] + round(3 * rnorm(40), 6)
  sheet <- data.frame(sample = rownames(values), tissue = rep(c("lung", "liver"), each = 40))
  write.csv(values, file.path(folder, "tissues.csv"))
  write.csv(sheet, file.path(folder, "sheet.csv"), row.names = FALSE)
  writeLines(paste(c("first", "", colnames(values)[1:8]), collapse = "\t"), file.path(folder, "sets.gmt"))
  cli("fit", "tissues.csv", "--samples=sheet.csv", "--gene-sets=sets.gmt", "--contrast=tissue", "--output=tissues")
  network <- fit_network(values, samples = sheet, gene_sets = file.path(folder, "sets.gmt"), contrast = "tissue")
  for (name in c("pairs", "modules", "module_scores", "module_traits", "enrichment", "differences", "samples")) {
    expect_gt(nrow(network[[name]]), 0)
    expected <- read_table(paste0("tissues/", name, ".tsv"), colClasses = vapply(network[[name]], class, ""))
    expect_equal(network[[name]], expected, tolerance = 1e-8)
  }
})
