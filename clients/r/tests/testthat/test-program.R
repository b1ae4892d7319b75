test_that("the program's warnings and errors become R's, and no file stays", {
  before <- list.files(tempdir())
  expect_warning(fit_network(cbind(x, flat = 1), edges = 2, gamma = 1), "constant", class = "thetacut_warning")
  x[3, 4] <- NA
  error <- expect_error(fit_network(x), rownames(x)[3], class = "thetacut_error")
  expect_equal(error$status, 65)
  expect_error(evaluate(x, y, spilts = 3), "--spilts")
  expect_equal(list.files(tempdir()), before)
})

test_that("a missing program is explained", {
  old <- options(thetacut.program = "/nowhere/thetacut")
  on.exit(options(old))
  expect_error(fit_network(x), "install_program")
})

test_that("an interrupt stops the program and leaves no file", {
  script <- "tryCatch(thetacut::evaluate('d/expression.tsv', 'class', samples = 'd/samples.csv', splits = 1e5),
    interrupt = function(e) cat('files', length(list.files(tempdir())), 'children', length(ps::ps_children(ps::ps_handle()))))"
  scratch <- file.path(folder, "scratch")
  dir.create(scratch)
  r <- processx::process$new(
    file.path(R.home("bin"), "Rscript"), c("-e", gsub("\n", "", script)),
    wd = folder, stdout = "|", env = c("current", TMPDIR = scratch, R_TESTS = "")
  )
  while (r$is_alive() && length(list.files(scratch, "progress.jsonl", recursive = TRUE)) == 0) {
    Sys.sleep(0.05)
  }
  r$interrupt()
  expect_equal(r$read_all_output(), "files 0 children 0")
})
