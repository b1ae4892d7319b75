# Runs the program, and turns its log and its exit code into R's warnings and errors.

find_program <- function() {
  wanted <- getOption("thetacut.program", "thetacut")
  found <- unname(Sys.which(path.expand(wanted)))
  if (!nzchar(found) && wanted == "thetacut") {
    found <- unname(Sys.which(file.path(program_home(), "bin", "thetacut")))
  }
  if (!nzchar(found)) {
    stop(
      "the program '", wanted, "' was not found. Call thetacut::install_program(), ",
      "put it on the PATH, or set options(thetacut.program = \"/path/to/bin/thetacut\")",
      call. = FALSE
    )
  }
  found
}

# Calls use with a folder for the files of one call, which goes when the call ends.
with_workspace <- function(use) {
  folder <- tempfile("thetacut-")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  use(folder)
}

# Returns the path of a file with the program's standard output. No shell takes part, and an interrupt ends the program.
run_program <- function(folder, arguments) {
  output <- file.path(folder, "stdout")
  log <- file.path(folder, "stderr")
  process <- processx::process$new(
    find_program(), enc2utf8(c("--log-format=json", arguments)),
    stdout = output, stderr = log, env = c("current", TMPDIR = folder)
  )
  on.exit(process$kill())
  process$wait()
  entries <- lapply(readLines(log, encoding = "UTF-8", warn = FALSE), parse_log_line)
  levels <- vapply(entries, `[[`, "", "level")
  messages <- gsub(paste0(folder, "/"), "", vapply(entries, `[[`, "", "msg"), fixed = TRUE)
  for (text in messages[levels == "WARN"]) {
    warning(warningCondition(text, class = "thetacut_warning"))
  }
  status <- process$get_exit_status()
  if (status != 0) {
    failures <- messages[levels == "ERROR"]
    text <- if (length(failures) > 0) paste(failures, collapse = "\n") else paste("thetacut ended with status", status)
    stop(errorCondition(text, status = status, class = "thetacut_error"))
  }
  output
}

# A line that is not JSON comes from a crash.
parse_log_line <- function(line) {
  if (startsWith(line, "{") && jsonlite::validate(line)) jsonlite::parse_json(line) else list(level = "ERROR", msg = line)
}
