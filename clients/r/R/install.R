# Gets the program, for those who have only R.

program_home <- function() tools::R_user_dir("thetacut")

install_program <- function(from = NULL) {
  origin <- utils::packageDescription("thetacut")
  commit <- if (is.null(from)) origin$RemoteSha
  from <- from %or% origin$RemoteUrl
  if (is.null(from)) {
    stop("give the path or the URL of thetacut's archive, or the URL of its git repository", call. = FALSE)
  }
  with_workspace(function(folder) {
    prefix <- if (endsWith(from, ".tar.gz")) unpack_program(from, folder) else build_program(from, commit, folder)
    parts <- file.path(prefix, c("bin", "lib", "share"))
    if (length(prefix) != 1 || !file.exists(file.path(prefix, "bin", "thetacut"))) {
      stop("'", from, "' does not hold the program: use the archive whose name ends in linux-ARCH.tar.gz", call. = FALSE)
    }
    unlink(file.path(program_home(), basename(parts)), recursive = TRUE)
    dir.create(program_home(), recursive = TRUE, showWarnings = FALSE)
    if (!all(file.copy(parts, program_home(), recursive = TRUE))) {
      stop("the program could not be copied to ", program_home(), call. = FALSE)
    }
  })
  invisible(file.path(program_home(), "bin", "thetacut"))
}

unpack_program <- function(archive, folder) {
  if (grepl("://", archive, fixed = TRUE)) {
    utils::download.file(archive, file.path(folder, "archive.tar.gz"), mode = "wb", quiet = TRUE)
    archive <- file.path(folder, "archive.tar.gz")
  }
  utils::untar(archive, exdir = file.path(folder, "unpacked"))
  list.files(file.path(folder, "unpacked"), full.names = TRUE)
}

build_program <- function(url, commit, folder) {
  needs <- c(git = "git", go = "Go 1.26 or later", cc = "a C compiler", make = "make")
  lacking <- needs[!nzchar(Sys.which(names(needs)))]
  if (length(lacking) > 0) {
    stop("to build thetacut, install ", paste(lacking, collapse = " and "), ". Its archive needs no compiler", call. = FALSE)
  }
  source <- file.path(folder, "source")
  prefix <- file.path(folder, "prefix")
  processx::run("git", c("clone", "--quiet", "--", url, source))
  processx::run("git", c("checkout", "--quiet", commit %or% "HEAD"), wd = source)
  processx::run("make", c("install", paste0("PREFIX=", prefix)), wd = source, echo = TRUE)
  prefix
}
