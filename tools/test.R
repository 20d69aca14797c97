# Runs the R tests on the installed package, and records how many passed and failed. The one
# optional argument is the tests' folder in a tarball, for an R that has every suggested package.

folder <- commandArgs(trailingOnly = TRUE)
from_tarball <- length(folder) > 0
if (!from_tarball) folder <- "tests/testthat"

Sys.setenv(NOT_CRAN = "true")
cat("Testing", find.package("predreg"), "on", R.version.string, "\n")
results <- as.data.frame(testthat::test_dir(
  folder,
  package = "predreg", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))

# The words of skip_if_not_installed(), for a package that is absent or too old.
lacks_package <- function(expectations) {
  skips <- Filter(function(found) inherits(found, "expectation_skip"), expectations)
  reasons <- vapply(skips, conditionMessage, "")
  all(grepl("cannot be loaded|is not installed|Installed .* is version", reasons))
}

# In CI every tool and all the data are there. Only Debian's R may lack a package.
in_ci <- nzchar(Sys.getenv("CI"))
excused <- !in_ci | (!from_tarball & vapply(results$result, lacks_package, NA))
wrongly_skipped <- results$skipped & !excused
writeLines(sprintf("In CI this test may not skip: %s", results$test[wrongly_skipped]))

# A skip at the top of a file leaves no result.
files <- list.files(folder, "^test.*[.]R$")
unheard <- if (from_tarball && in_ci) setdiff(files, results$file)
writeLines(sprintf("In CI this file may not skip: %s", unheard))

failed <- results$failed > 0 | results$error | results$warning > 0 | wrongly_skipped
skipped <- results$skipped & !failed
failures <- sum(failed) + length(unheard)
passes <- sum(!failed & !skipped)
counts <- sprintf("%d passed; %d failed; %d skipped", passes, failures, sum(skipped))
record <- if (from_tarball) "out/tarball-test.log" else "out/r-test.log"
writeLines(paste("test result:", counts), record)
cat("testthat:", counts, "\n")
quit(status = failures > 0)
