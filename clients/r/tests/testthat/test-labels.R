# The Python package runs the same cases. Its test_labels.py describes the columns.
cases <- read.csv(test_path("labels.csv"))

positions <- function(range) do.call(seq, as.list(as.integer(strsplit(range, ":")[[1]])))

table_of <- function(case, x) {
  values <- x[positions(case$rows), ]
  switch(case$table,
    named = values,
    unnamed = unname(values),
    transposed = t(values),
    `id column` = data.frame(id = rownames(values), values, row.names = NULL)
  )
}

labels_of <- function(case, y) {
  labels <- y[positions(case$labels)]
  switch(case$names,
    yes = labels,
    no = unname(labels),
    other = setNames(labels, paste0("other-", names(labels))),
    frame = data.frame(labels)
  )
}

for (case in split(cases, cases$case)) {
  test_that(case$case, {
    table <- table_of(case, x)
    labels <- labels_of(case, setNames(y, rownames(x)))
    if (case$r == "aligned") {
      rows <- positions(case$rows)
      model <- quick(table, labels)
      expect_equal(model$predictions$class, y[rows])
      expect_equal(model$result$objective, quick(x, y)$result$objective)
    } else {
      message <- c(`another order` = "another order", count = "labels, and x has [0-9]+ samples")[[case$r]]
      expect_error(quick(table, labels), message)
    }
  })
}
