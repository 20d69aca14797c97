# Builds the tarball and checks it as CRAN would, in a folder outside the checkout. The check
# installs the tarball there, and runs its examples, tests and vignettes.

invisible(rcmdcheck::rcmdcheck(
  args = c("--as-cran", "--no-manual"), error_on = "warning",
  # These two checks need the internet.
  env = c("_R_CHECK_CRAN_INCOMING_REMOTE_" = "false", "_R_CHECK_SYSTEM_CLOCK_" = "false")
))
