library(testthat)
library(thetacut)

if (nzchar(Sys.which("thetacut"))) test_check("thetacut") else message("Skipped: the program thetacut is not on the PATH.")
