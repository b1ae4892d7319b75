# Reads a result of the program's into memory, and writes it out again.

storage_modes <- c(text = "character", float = "double", int = "integer", bool = "logical")

# Runs a command that writes a result, and reads that.
produce <- function(folder, arguments) {
  root <- file.path(folder, "out")
  run_program(folder, c(arguments, paste0("--output=", root)))
  exported <- jsonlite::read_json(run_program(folder, c("export", root)), simplifyVector = TRUE, simplifyMatrix = FALSE, flatten = TRUE)
  result <- c(lapply(exported$tables, as_frame), list(result = exported$result, notes = as.character(exported$notes)))
  if (!is.null(result[["nodes"]])) {
    result$precision <- precision_of(result$nodes, result$edges)
  }
  paths <- list.files(root, recursive = TRUE, all.files = TRUE)
  files <- sapply(paths, function(path) read_bytes(file.path(root, path)), simplify = FALSE)
  structure(result, files = files, class = c(classes_of(result, paths), "thetacut_result"))
}

classes_of <- function(result, paths) {
  if ("model.json" %in% paths) {
    c("thetacut_model", "thetacut_network")
  } else if (!is.null(result[["nodes"]])) {
    "thetacut_network"
  } else if (!is.null(result[["splits"]])) {
    "thetacut_evaluation"
  } else if (!is.null(result[["predictions"]])) {
    "thetacut_prediction"
  }
}

read_bytes <- function(path) readBin(path, "raw", file.size(path))

as_frame <- function(columns) {
  values <- Map(as.vector, columns$values, storage_modes[columns$type])
  list2DF(stats::setNames(values, columns$name))
}

precision_of <- function(nodes, edges) {
  diagonal <- seq_len(nrow(nodes))
  sparseMatrix(
    i = c(diagonal, match(edges$from, nodes$name)), j = c(diagonal, match(edges$to, nodes$name)),
    x = c(nodes$precision, edges$precision), dimnames = list(nodes$name, nodes$name), symmetric = TRUE
  )
}

# Writes some of a result's files into the workspace, and returns their folder.
unpack <- function(result, folder, paths = names(attr(result, "files"))) {
  if (!inherits(result, "thetacut_result")) {
    stop("expected a result of thetacut's, not ", class(result)[1], call. = FALSE)
  }
  root <- file.path(folder, "result")
  for (path in paths) {
    dir.create(dirname(file.path(root, path)), recursive = TRUE, showWarnings = FALSE)
    writeBin(attr(result, "files")[[path]], file.path(root, path))
  }
  root
}

save_result <- function(result, path) {
  with_workspace(function(folder) run_program(folder, c("copy", unpack(result, folder), paste0("--output=", as_argument(path)))))
  invisible(path)
}

load_result <- function(path) {
  with_workspace(function(folder) produce(folder, c("copy", as_argument(path))))
}

as_igraph <- function(network) {
  if (!requireNamespace("igraph", quietly = TRUE)) {
    stop("this needs the package igraph: install.packages(\"igraph\")", call. = FALSE)
  }
  igraph::graph_from_data_frame(network$edges, directed = FALSE, vertices = network$nodes)
}
