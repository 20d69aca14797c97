# Builds the tarball and checks it as CRAN would, in a folder outside the checkout. The check
# installs the tarball there, and runs its examples, tests and vignettes.

# An empty repository stands in for CRAN, which the check would otherwise try to reach.
repository <- tempfile()
dir.create(file.path(repository, "src", "contrib"), recursive = TRUE)
invisible(file.create(file.path(repository, "src", "contrib", "PACKAGES")))
Sys.setenv(TZ = "UTC")

invisible(rcmdcheck::rcmdcheck(
  repos = c(CRAN = paste0("file://", repository)),
  args = c("--as-cran", "--no-manual"), error_on = "warning",
  # These two checks need the internet.
  env = c("_R_CHECK_CRAN_INCOMING_REMOTE_" = "false", "_R_CHECK_SYSTEM_CLOCK_" = "false")
))
