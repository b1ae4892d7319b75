# The commands of the program, as functions.

run_job <- function(command, x, y, flags, assay) {
  with_workspace(function(folder) produce(folder, c(command, job_arguments(folder, x, y, flags, assay))))
}

fit_network <- function(x, y = NULL, ..., assay = 1) run_job("fit", x, y, list(...), assay)

train_lda <- function(x, y, ..., assay = 1) run_job("train", x, y, list(...), assay)

evaluate <- function(x, y, ..., assay = 1) run_job("evaluate", x, y, list(...), assay)

predict.thetacut_model <- function(object, newdata, y = NULL, ..., type = c("table", "class", "prob", "result"), assay = 1) {
  type <- match.arg(type)
  flags <- list(...)
  flags[["no_report"]] <- flags[["no_report"]] %or% (type != "result")
  result <- with_workspace(function(folder) {
    arguments <- job_arguments(folder, newdata, y, flags, assay, model_genes = object$nodes$name)
    produce(folder, c("predict", unpack(object, folder, "model.json"), arguments))
  })
  predictions <- result$predictions
  classes <- result$result$classes
  switch(type,
    table = predictions,
    class = stats::setNames(factor(predictions$predicted, classes), predictions$sample),
    prob = matrix(unlist(predictions[paste0("probability_", classes)]), nrow(predictions), dimnames = list(predictions$sample, classes)),
    result = result
  )
}

verify <- function(network) {
  with_workspace(function(folder) {
    path <- if (is_path(network)) as_argument(network) else unpack(network, folder)
    confirmed <- jsonlite::read_json(run_program(folder, c("verify", "--json", path)))
    list2DF(lapply(confirmed, `%or%`, NA_real_))
  })
}
