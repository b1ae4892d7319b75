# Turns a call's tables and named arguments into the program's arguments.

# The flags that name a file, by what the file holds. Each also takes that content itself.
expression_flags <- c("test", "tuning_table")
gene_list_flags <- c("only_genes", "keep_genes")
# The flags that take NAME=VALUE.
pair_flags <- c("priors", "where")

# The table's path, and then the flags. Whatever has to be a file is written into the folder.
job_arguments <- function(folder, x, y, flags, assay = 1, model_genes = NULL) {
  if (length(flags) > 0 && (is.null(names(flags)) || !all(nzchar(names(flags))))) {
    stop("every further argument needs the name of a flag, as in edges = 200", call. = FALSE)
  }
  y <- as_labels(y)
  if (is_path(y)) {
    flags[["label"]] <- y
    y <- NULL
  }
  if (is_path(x)) {
    if (!is.null(y)) stop("where x is a file, y must be the name of a column of it or of samples", call. = FALSE)
    return(c(as_argument(x), flag_arguments(folder, flags)))
  }
  memory_arguments(folder, x, y, flags, assay, model_genes)
}

# For a table in memory. It is turned where columns about its samples have to be added.
memory_arguments <- function(folder, x, y, flags, assay, model_genes) {
  values <- values_of(x, assay)
  flags[["genes_in"]] <- if (is_experiment(x)) "rows" else flags[["genes_in"]] %or% find_genes(values, y, flags[["samples"]], model_genes)
  has_annotations <- is_experiment(x) || !is.null(y)
  if (identical(flags[["genes_in"]], "rows") && (has_annotations || is.null(colnames(values)))) {
    values <- turned(values, length(y))
    flags <- with_samples_in_rows(folder, flags, assay)
  }
  table_arguments(folder, values, y, flags, annotations_of(x))
}

# The program reads all of a job's tables the same way round, so those in memory are turned with x.
with_samples_in_rows <- function(folder, flags, assay) {
  for (name in intersect(expression_flags, names(flags))) {
    table <- flags[[name]]
    if (is_path(table)) {
      stop("x is in memory with its genes in rows, so give ", name, " in the same form, and not as a file", call. = FALSE)
    }
    flags[[name]] <- write_expression(turned(values_of(table, assay), Inf), file.path(folder, name), annotations = annotations_of(table))
  }
  flags[["genes_in"]] <- "columns"
  flags
}

table_arguments <- function(folder, values, y, flags, annotations) {
  genes_in_rows <- identical(flags[["genes_in"]], "rows")
  if (!genes_in_rows && goes_by_position(flags[["samples"]], values)) {
    annotations <- utils::modifyList(annotations, as.list(flags[["samples"]]))
    flags[["samples"]] <- NULL
  }
  if (!is.null(y)) {
    check_labels(y, values)
    annotations[[label_column]] <- y
    flags[["label"]] <- label_column
  }
  c(write_expression(values, file.path(folder, "x"), genes_in_rows, annotations), flag_arguments(folder, flags))
}

`%or%` <- function(value, otherwise) if (is.null(value)) otherwise else value

# A path that cannot be taken for a flag.
as_argument <- function(path) sub("^-", "./-", path.expand(path))

flag_arguments <- function(folder, flags) {
  flags <- Filter(Negate(is.null), flags)
  arguments <- lapply(names(flags), function(name) {
    sprintf("--%s=%s", gsub("[_.]", "-", name), words_of(flags[[name]], name, file.path(folder, name)))
  })
  as.character(unlist(arguments))
}

# The flag is given once with each of these.
words_of <- function(value, name, file) {
  if (name %in% gene_list_flags && !(is_path(value) && file.exists(value))) {
    write_frame(data.frame(gene = plain_words(value)), file)
  } else if (is_path(value) && is.null(names(value))) {
    path.expand(value)
  } else if (name %in% expression_flags) {
    write_expression(values_of(value), file)
  } else if (name == "constraints") {
    jsonlite::write_json(value, file, auto_unbox = TRUE, digits = NA)
    file
  } else if (name == "gene_sets") {
    write_gene_sets(value, file)
  } else if (length(dim(value)) == 2) {
    write_frame(value, file, with_row_names = name %in% c("samples", "nodes", "gene_map"))
  } else if (name %in% pair_flags) {
    pair_words(value)
  } else {
    plain_words(value)
  }
}

# Takes a named list of genes, and writes it as GMT.
write_gene_sets <- function(sets, file) {
  line_of <- function(name, genes) paste0("\"", gsub("\"", "\"\"", c(name, "", plain_words(genes))), "\"", collapse = "\t")
  writeLines(enc2utf8(unlist(Map(line_of, names(sets), sets))), file, useBytes = TRUE)
  file
}

pair_words <- function(value) {
  if (is.null(names(value))) value else unlist(Map(function(key, entry) paste0(key, "=", plain_words(entry)), names(value), value))
}

# as.character would write 1e+05, which is no whole number to the program.
plain_words <- function(value) {
  value <- plain_column(value)
  if (is.numeric(value)) spelt(as.double(value)) else as.character(value)
}

# A number keeps its short spelling, unless that loses digits.
spelt <- function(numbers) {
  text <- sprintf("%.15g", numbers)
  is_cut <- is.finite(numbers) & as.numeric(replace(text, is.na(numbers), "0")) != numbers
  text[is_cut] <- sprintf("%.17g", numbers[is_cut])
  replace(text, is.na(numbers), NA)
}
