# Checks the tarball of `make dist` as CRAN would, in a folder outside the checkout. The check
# installs it there and runs its examples and vignettes; then its tests run on that installation,
# with those that skip on CRAN. Arguments go to R CMD check.

tarball <- paste0("out/predreg_", read.dcf("DESCRIPTION")[, "Version"], ".tar.gz")

# An empty repository stands in for CRAN, which the check would otherwise try to reach.
repository <- tempfile()
dir.create(file.path(repository, "src", "contrib"), recursive = TRUE)
invisible(file.create(file.path(repository, "src", "contrib", "PACKAGES")))

# As on a new machine with no network: cargo starts with no crate, downloaded or compiled.
cargo_home <- tempfile()
Sys.setenv(TZ = "UTC", CARGO_HOME = cargo_home, CARGO_NET_OFFLINE = "true")
Sys.unsetenv("CARGO_TARGET_DIR")

# `make install` builds without this variable, and conda's Rust sets it.
Sys.setenv(CARGO_BUILD_TARGET = system2("sh", "tools/rust-target.sh", stdout = TRUE))

flags <- commandArgs(trailingOnly = TRUE)
folder <- tempfile()
result <- rcmdcheck::rcmdcheck(
  tarball,
  check_dir = folder, repos = c(CRAN = paste0("file://", repository)),
  args = union(c("--as-cran", "--no-manual", "--no-tests"), flags), error_on = "error",
  # These two checks need the internet.
  env = c("_R_CHECK_CRAN_INCOMING_REMOTE_" = "false", "_R_CHECK_SYSTEM_CLOCK_" = "false")
)
print(result)
if (dir.exists(cargo_home)) stop("Installing the tarball wrote to cargo's home folder.")

status <- 0
if (!"--no-tests" %in% flags) {
  installed <- file.path(folder, "predreg.Rcheck")
  Sys.setenv(R_LIBS = paste(c(installed, .libPaths()), collapse = .Platform$path.sep))
  tests <- file.path(installed, "00_pkg_src", "predreg", "tests", "testthat")
  status <- system2(file.path(R.home("bin"), "Rscript"), c("tools/test.R", shQuote(tests)))
}
if (length(result$warnings) > 0) stop("R CMD check gave a warning.")
quit(status = status)
