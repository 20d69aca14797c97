# Runs the R tests on the installed package, and records how many passed and failed.

Sys.setenv(NOT_CRAN = "true")
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "predreg", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))
# In CI every tool and all the data are there, so a skipped test has gone wrong.
failed <- results$failed > 0 | results$error | results$warning > 0 |
  (results$skipped & nzchar(Sys.getenv("CI")))
counts <- sprintf("%d passed; %d failed", sum(!failed & !results$skipped), sum(failed))
writeLines(paste("test result:", counts), "out/testthat.log")
cat("testthat:", counts, "\n")
quit(status = any(failed))
