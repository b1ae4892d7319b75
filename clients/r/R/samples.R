# Finds the samples of a table, and gives labels and sheets to the right ones or refuses where that is in doubt.

# The column that holds y. A sheet's column of the same name would take its place, so this is a name that none has.
label_column <- "y_given"

is_number_column <- function(values) {
  if (is.matrix(values)) rep(TRUE, ncol(values)) else vapply(values, is.numeric, NA)
}

# Whether whole numbers name the rows is for the program to say.
first_column_may_name_rows <- function(values) {
  is.data.frame(values) && !is.double(values[[1]]) && !anyDuplicated(values[[1]])
}

# What the rows are called, or NULL if they are only counted.
row_names_of <- function(values) {
  if (has_row_names(values)) rownames(values) else if (first_column_may_name_rows(values)) as.character(values[[1]])
}

# Where the labels, the sheet or a model's genes show the genes to be. NULL leaves it to the program's own clues.
# Under "frame" the rows are samples, and the program refuses a table whose names show that they are genes.
find_genes <- function(values, y, sheet, model_genes) {
  samples <- names(y) %or% if (is.data.frame(sheet)) row_names_of(sheet)
  only_names <- function(names, side, other) any(names %in% side) && !any(names %in% other)
  rows <- row_names_of(values)
  if (only_names(samples, colnames(values), rows) || only_names(model_genes, rows, colnames(values))) {
    return("rows")
  }
  if (!is.null(y)) if (length(y) != nrow(values) && length(y) %in% sample_counts(values)) "rows" else "frame"
}

# How many samples a table may have if its genes are in rows. Their IDs may be a first column of whole numbers.
sample_counts <- function(values) sum(is_number_column(values)) - c(0, has_numbered_genes(values))

has_numbered_genes <- function(values) !has_row_names(values) && first_column_may_name_rows(values) && is.integer(values[[1]])

# Turns a table with genes in rows, so that columns about its samples can be added. A data frame's annotations of the genes are dropped.
turned <- function(values, samples) {
  if (is.matrix(values)) {
    return(t(values))
  }
  is_sample <- is_number_column(values)
  is_sample[1] <- is_sample[1] && !(has_numbered_genes(values) && sum(is_sample) > samples)
  numbers <- t(as.matrix(values[is_sample]))
  colnames(numbers) <- if (has_row_names(values)) rownames(values) else if (!is_sample[1]) as.character(values[[1]])
  numbers
}

# A frame or a matrix of one column is taken for that column.
as_labels <- function(y) {
  if (length(dim(y)) == 2 && ncol(y) == 1) stats::setNames(y[, 1, drop = TRUE], if (has_row_names(y)) rownames(y)) else y
}

# Labels go by position, so those of the same samples in other places would be given to the wrong ones.
check_labels <- function(y, values) {
  if (length(y) != nrow(values)) {
    stop("y has ", length(y), " labels, and x has ", nrow(values), " samples of ", ncol(values), " genes", call. = FALSE)
  }
  samples <- row_names_of(values)
  if (any(names(y) %in% samples) && !identical(names(y), samples)) {
    stop("y has the samples of x in another order: index it by their names", call. = FALSE)
  }
}

# Whether a sheet describes a table row by row, since the table has no names by which the program could join it.
goes_by_position <- function(sheet, values) {
  if (!is.data.frame(sheet) || !is.null(row_names_of(values))) {
    return(FALSE)
  }
  if (nrow(sheet) != nrow(values)) {
    stop("x has ", nrow(values), " samples and no names for them, so samples needs as many rows, in their order", call. = FALSE)
  }
  if (is.data.frame(values) && has_row_names(sheet) && is.integer(attr(sheet, "row.names"))) {
    stop("the rows of x and of samples are numbered differently: give both the samples' IDs as row names", call. = FALSE)
  }
  TRUE
}

# The plain columns of an experiment's colData. Any other table has none.
annotations_of <- function(experiment) {
  if (!is_experiment(experiment)) {
    return(list())
  }
  Filter(function(column) is.atomic(column) && is.null(dim(column)), as.list(SummarizedExperiment::colData(experiment)))
}
