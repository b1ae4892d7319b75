# Writes matrices and data frames so that the program gets every name and every digit.

# Writes a named list of columns in the program's packed format: a line of JSON, and then the numbers as they are in memory.
write_columns <- function(columns, path) {
  rows <- length(columns[[1]])
  if (any(lengths(columns) != rows) || !all(vapply(columns, is.atomic, NA))) {
    stop("a column of the data frame is itself a matrix or a list: make it plain columns", call. = FALSE)
  }
  is_number <- vapply(columns, is.numeric, NA, USE.NAMES = FALSE)
  is_text <- vapply(columns, is.character, NA, USE.NAMES = FALSE)
  header <- list(
    rows = jsonlite::unbox(rows), names = names(columns),
    kinds = ifelse(is_number, "number", ifelse(is_text, "text", "label")),
    texts = lapply(unname(columns[!is_number]), as.character)
  )
  file <- file(path, "wb")
  on.exit(close(file))
  writeLines(c("thetacut packed columns 1", enc2utf8(jsonlite::toJSON(header, na = "null"))), file, useBytes = TRUE)
  writeBin(as.double(unlist(columns[is_number], use.names = FALSE)), file, endian = "little")
  path
}

# The columns of a matrix or a data frame, after one with its row names if it has any.
columns_of <- function(x, corner) {
  columns <- if (is.matrix(x)) lapply(seq_len(ncol(x)), function(column) unname(x[, column])) else as.list(x)
  names(columns) <- colnames(x) %or% paste0("V", seq_len(ncol(x)))
  # As a factor, names that look like numbers stay names.
  c(if (has_row_names(x)) stats::setNames(list(factor(rownames(x))), corner), columns)
}

# Those that a data frame got by counting are none.
has_row_names <- function(x) {
  if (is.data.frame(x)) is.character(attr(x, "row.names")) else !is.null(rownames(x))
}

write_frame <- function(frame, path) write_columns(columns_of(values_of(frame), "id"), path)

is_path <- function(x) is.character(x) && length(x) == 1 && is.null(dim(x))

is_experiment <- function(x) inherits(x, "SummarizedExperiment")

# A matrix or a plain data frame.
values_of <- function(x, assay = 1) {
  if (is_experiment(x)) {
    x <- SummarizedExperiment::assay(x, assay)
  }
  if (length(dim(x)) != 2) {
    stop("expected a matrix, a data frame or a SummarizedExperiment, not ", class(x)[1], call. = FALSE)
  }
  if (any(dim(x) == 0)) {
    stop("the table has ", nrow(x), " rows and ", ncol(x), " columns", call. = FALSE)
  }
  if (is.data.frame(x) || inherits(x, "DataFrame")) as.data.frame(x, optional = TRUE) else as.matrix(x)
}

# Where the labels or the model's genes show the genes to be. NULL leaves it to the program's own clues.
find_genes <- function(values, y, model_genes) {
  if (!is.null(y)) {
    return(if (length(y) != nrow(values) && length(y) == sum(is_number_column(values))) "rows" else "columns")
  }
  if (any(model_genes %in% rownames(values)) && !any(model_genes %in% colnames(values))) "rows"
}

is_number_column <- function(values) {
  if (is.matrix(values)) rep(TRUE, ncol(values)) else vapply(values, is.numeric, NA)
}

first_column_names_rows <- function(values) {
  is.data.frame(values) && (is.character(values[[1]]) || is.factor(values[[1]])) && !anyDuplicated(values[[1]])
}

# Genes without names are V1, V2 and so on, as in a data frame. Samples are numbered.
with_names <- function(values, genes_in_rows) {
  numbered <- function(count, are_genes) paste0(if (are_genes) "V", seq_len(count))
  if (is.null(colnames(values))) {
    colnames(values) <- numbered(ncol(values), !genes_in_rows)
  }
  if (!has_row_names(values) && !first_column_names_rows(values)) {
    # The rows of a data frame keep their numbers, which a sheet that was cut down alike has too.
    rownames(values) <- if (genes_in_rows || is.matrix(values)) numbered(nrow(values), genes_in_rows) else rownames(values)
  }
  values
}

row_names_of <- function(values) if (has_row_names(values)) rownames(values) else as.character(values[[1]])

# Turns a table with genes in rows, so that its labels can be a column. A data frame's annotations of the genes are dropped.
turned <- function(values) {
  if (is.matrix(values)) {
    return(t(values))
  }
  # Genes in a first column may repeat a name, and the program then tells them apart.
  values <- if (is.numeric(values[[1]])) with_names(values, genes_in_rows = TRUE) else values
  numbers <- t(as.matrix(values[is_number_column(values)]))
  colnames(numbers) <- row_names_of(values)
  numbers
}

# Labels go by position, so those of the same samples in another order would be given to the wrong ones.
check_labels <- function(y, samples) {
  if (length(y) != length(samples)) {
    stop("x has ", length(samples), " samples, and y has ", length(y), " labels", call. = FALSE)
  }
  if (!is.null(names(y)) && setequal(names(y), samples) && !identical(names(y), samples)) {
    stop("y has the samples of x in another order: index it by their names", call. = FALSE)
  }
}

write_expression <- function(values, path, genes_in_rows) {
  write_columns(columns_of(with_names(values, genes_in_rows), if (genes_in_rows) "gene" else "sample"), path)
}

# Writes a table with samples in rows, and its labels in a last column of the given name.
write_labelled <- function(values, path, y, label) {
  values <- with_names(values, genes_in_rows = FALSE)
  check_labels(y, row_names_of(values))
  write_columns(c(columns_of(values, "sample"), stats::setNames(list(factor(y)), label)), path)
}
