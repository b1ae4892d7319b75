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
  if (is.data.frame(x) && names(columns)[1] == "X" && first_column_may_name_rows(x)) {
    names(columns)[1] <- "" # read.csv's name for an empty corner
  }
  # As a factor, names that look like numbers stay names.
  c(if (has_row_names(x)) stats::setNames(list(factor(rownames(x))), corner), columns)
}

# The numbers of a data frame's rows count as names once they differ from 1, 2, 3, unless a column of text names the rows.
has_row_names <- function(x) {
  if (!is.data.frame(x)) {
    return(!is.null(rownames(x)))
  }
  names <- attr(x, "row.names")
  is.character(names) || !identical(names, seq_len(nrow(x))) && !(first_column_may_name_rows(x) && !is.numeric(x[[1]]))
}

write_frame <- function(frame, path, with_row_names = TRUE) {
  frame <- values_of(frame)
  if (!with_row_names) rownames(frame) <- NULL
  write_columns(columns_of(frame, "id"), path)
}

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
  if (!is.data.frame(x) && !inherits(x, "DataFrame")) {
    return(plain_numbers(as.matrix(x)))
  }
  frame <- as.data.frame(x, optional = TRUE)
  is_classed <- vapply(frame, is.object, NA)
  frame[is_classed] <- lapply(frame[is_classed], plain_column)
  frame
}

# The numbers that a classed vector or matrix stands for. unlist and as.matrix would drop the class and keep what it
# stores, which is other bits for an integer64, and a code such as 999 for a missing value from SPSS.
plain_numbers <- function(cells) {
  if (!is.object(cells) || !is.numeric(cells)) {
    return(cells)
  }
  load_methods_of(cells)
  numbers <- replace(as.double(cells), is.na(cells), NA)
  if (is.integer(cells)) numbers <- as.integer(numbers)
  structure(numbers, dim = dim(cells), dimnames = dimnames(cells), names = names(cells))
}

# An integer64 may hold IDs, so it stays whole: as integers where those reach, and as text where a double would round.
plain_column <- function(cells) {
  if (!inherits(cells, "integer64")) {
    return(plain_numbers(cells))
  }
  load_methods_of(cells)
  largest <- max(0, abs(as.double(as.character(cells))), na.rm = TRUE)
  if (largest <= .Machine$integer.max) {
    as.integer(cells)
  } else if (largest < 2^.Machine$double.digits) {
    as.double(cells)
  } else {
    as.character(cells)
  }
}

# readRDS restores an integer64 without loading the package that knows how to read it.
load_methods_of <- function(cells) {
  if (inherits(cells, "integer64") && !requireNamespace("bit64", quietly = TRUE)) {
    stop("the table holds numbers of the class integer64: install the package bit64", call. = FALSE)
  }
}

# Writes an expression table. Its annotations are columns about its rows; it keeps its own column where both have a name.
write_expression <- function(values, path, genes_in_rows = FALSE, annotations = list()) {
  if (genes_in_rows && is.null(row_names_of(values)) && is_number_column(values)[1]) {
    rownames(values) <- paste0("V", seq_len(nrow(values)))
  }
  if (is.matrix(values) && is.null(rownames(values))) {
    rownames(values) <- seq_len(nrow(values))
  }
  columns <- columns_of(values, if (genes_in_rows) "gene" else "sample")
  annotations <- annotations[!names(annotations) %in% names(columns)]
  write_columns(c(columns, lapply(annotations, as_annotation)), path)
}

# The program never takes a factor for a gene.
as_annotation <- function(cells) factor(plain_words(cells))
