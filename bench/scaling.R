# Time and peak memory as each size grows tenfold, as the table of docs/speed.md. Each run has one
# thread and a process of its own. Time is the processor's, and memory is the peak less what the
# process held before the call. This needs Linux.

# For each size, its base value and the calls that are run at it, under their labels. Other sizes
# are 1,000 rows, one predictor and 20 units.
sizes <- list(
  list("rows", 1e5, c(
    "`arm_fit()`" = "arm_fit(y ~ ., data)",
    "`reml_fit()`, order 4" = "reml_fit(y ~ ., data, 4)",
    "`ivx_fit()`, horizon 60" = "ivx_fit(y ~ ., data, 60)",
    "`quantile_fit()`" = "quantile_fit(y ~ ., data)",
    "`predreg_oos()`" = "predreg_oos(y ~ ., data, initial = 240)",
    "`panel_fit()`" = "panel_fit(y ~ X1, panel, 'unit')"
  )),
  list("rows", 2000, c(
    "`reml_rlrt()`, bootstrap" = "bootstrap(y ~ ., 999)",
    "`ivx_test()`, bootstrap" = "ivx_test(y ~ ., data, calibration = 'bootstrap')",
    "`episodic_test()`" = "episodic_test(y ~ ., data)",
    "`predreg_race()`, 199 draws" = "predreg_race(y ~ ., data, initial = 240, draws = 199)",
    "`predreg()`" = "predreg(y ~ ., data)"
  )),
  list("predictors", 3, c(
    "`arm_fit()`" = "arm_fit(y ~ ., data)",
    "`ivx_fit()`" = "ivx_fit(y ~ ., data)",
    "`quantile_fit()`" = "quantile_fit(y ~ ., data)",
    "`reml_rlrt()`, 199 draws" = "bootstrap(y ~ ., 199)",
    "`ivx_test()`, 199 draws" = "ivx_test(y ~ ., data, calibration = 'bootstrap', draws = 199)",
    "`predreg_race()`" = "predreg_race(y ~ ., data, initial = 240, draws = 0)"
  )),
  list("predictors", 1000, c("`predreg_screen()`" = "predreg_screen(y ~ ., data)")),
  list("draws", 999, c(
    "`reml_rlrt()`" = "bootstrap(y ~ ., draws)",
    "`ivx_test()`" = "ivx_test(y ~ ., data, calibration = 'bootstrap', draws = draws)",
    "`episodic_test()`" = "episodic_test(y ~ ., data, draws = draws)",
    "`quantile_fit()`" = "quantile_fit(y ~ ., data, se = 'bootstrap', draws = draws)",
    "`predreg_race()`" = "predreg_race(y ~ ., data, initial = 240, draws = draws)",
    "`ii_fit()`, order 3" = "ii_fit(y ~ ., data, 3, paths = draws)"
  )),
  list("replications", 1e4, c("`predreg_mc()`" = "predreg_mc(design, reps = replications)")),
  list("units", 100, c("`panel_fit()`" = "panel_fit(y ~ X1, panel, 'unit')"))
)

# The data for the sizes given.
setup <- quote({
  if (units > 20) rows <- 200 * units
  shocks <- matrix(rnorm(rows * predictors), rows)
  data <- data.frame(rnorm(rows) - shocks[, 1], matrix(filter(shocks, 0.97, "recursive"), rows))
  names(data) <- c("y", paste0("X", seq_len(predictors)))
  panel <- cbind(data, unit = rep(seq_len(units), each = rows / units))
  design <- predreg_design(100, 0.95, delta = -0.95)
  bootstrap <- function(formula, draws) {
    reml_rlrt(formula, data, calibration = "bootstrap", draws = draws, conf.level = NULL)
  }
})

# What the other process runs.
child <- function(name, size, work) {
  library(predreg)
  options(predreg.threads = 1, cli.progress_show_after = Inf)
  set.seed(1)
  given <- list2env(replace(list(rows = 1000, predictors = 1, units = 20), name, size))
  eval(setup, given)
  megabytes <- function(key) {
    as.double(gsub("[^0-9]", "", grep(key, readLines("/proc/self/status"), value = TRUE))) / 1024
  }
  seconds <- function(times) {
    used <- system.time(for (i in seq_len(times)) eval(str2lang(work), given), gcFirst = FALSE)
    sum(used[1:2]) / times
  }
  invisible(list(summary(predreg::arm_fit(returns ~ dividend, predreg::us_stocks)), gc()))
  cat(5, file = "/proc/self/clear_refs")
  before <- megabytes("VmRSS")
  first <- seconds(1)
  peak <- megabytes("VmHWM") - before
  cat(1000 * if (first > 0.3) first else seconds(ceiling(0.2 / max(first, 0.002))), peak)
}

script <- tempfile()
dump(c("setup", "child"), script)
measure <- function(name, size, work) {
  call <- sprintf("source('%s'); child('%s', %g, \"%s\")", script, name, size, work)
  printed <- system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(call)), stdout = TRUE)
  scan(text = printed, quiet = TRUE)
}

cat("| What grows | Call | Time, in milliseconds | Memory, in megabytes |\n|---|---|---|---|\n")
from_to <- function(values) {
  paste(vapply(values, format, "", big.mark = ",", scientific = FALSE), collapse = " to ")
}
for (size in sizes) {
  both <- size[[2]] * c(1, 10)
  heading <- paste(from_to(both), size[[1]])
  for (label in names(size[[3]])) {
    found <- vapply(both, measure, c(0, 0), name = size[[1]], size[[3]][[label]])
    cells <- c(heading, label, apply(signif(found, 2), 1, from_to))
    cat("|", paste(cells, collapse = " | "), "|\n")
    heading <- ""
  }
}
