# Time and peak memory as each size grows tenfold and a hundredfold. Each run has its own process,
# and memory is its peak less what it held before the call. This needs Linux.

jobs <- list(
  "rows: arm_fit" = list(1e4, "arm_fit(y ~ x, sample)"),
  "rows: reml_rlrt" = list(1e4, "reml_rlrt(y ~ x, sample)"),
  "rows: reml_fit, order 4" = list(1e4, "reml_fit(y ~ x, sample, 4)"),
  "rows: plugin_fit" = list(1e4, "plugin_fit(y ~ x, sample)"),
  "rows: ivx_fit, horizon 60" = list(1e4, "ivx_fit(y ~ x, sample, 60)"),
  "rows: ii_fit, exact" = list(1e4, "ii_fit(y ~ x, sample, paths = Inf)"),
  "rows: jols_fit" = list(1e4, "jols_fit(x ~ y, sample)"),
  "predictors: arm_fit" = list(2, "arm_fit(V1 ~ ., wide)"),
  "predictors: predreg_screen" = list(100, "predreg_screen(V1 ~ ., wide)"),
  "paths: ii_fit" = list(1e4, "ii_fit(y ~ x, sample, 3, paths = size)"),
  "replications: predreg_mc" = list(1e4, "predreg_mc(design, reps = size)")
)

measure <- function(name, size, work) {
  rows <- if (startsWith(name, "rows")) size else 136
  columns <- if (startsWith(name, "predictors")) size + 1 else 1
  script <- tempfile()
  on.exit(unlink(script))
  writeLines(con = script, c(
    "library(predreg); options(predreg.threads = 1, cli.progress_show_after = Inf); set.seed(1)",
    sprintf("size <- %g; design <- predreg_design(%g, 0.9, delta = -0.9)", size, rows),
    sprintf(
      "sample <- simulate(design); wide <- as.data.frame(matrix(rnorm(1000 * %g), 1000))", columns
    ),
    "megabytes <- function(key) {",
    "  line <- grep(key, readLines('/proc/self/status'), value = TRUE)",
    "  as.double(gsub('[^0-9]', '', line)) / 1024",
    "}",
    "invisible(list(summary(arm_fit(returns ~ dividend, us_stocks)), gc()))",
    "cat(5, file = '/proc/self/clear_refs'); before <- megabytes('VmRSS')",
    sprintf(
      "time <- function() { start <- Sys.time(); %s; as.double(Sys.time() - start, 'secs') }", work
    ),
    "first <- time(); peak <- megabytes('VmHWM') - before",
    "cat(1000 * min(first, time(), time()), peak)"
  ))
  scan(text = system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE), quiet = TRUE)
}

table <- t(vapply(names(jobs), function(name) {
  sizes <- jobs[[name]][[1]] * c(1, 10, 100)
  c(sizes[1], t(vapply(sizes, measure, c(0, 0), name = name, work = jobs[[name]][[2]])))
}, numeric(7)))
colnames(table) <- c("size", "ms", "ms x10", "ms x100", "MB", "MB x10", "MB x100")
print(round(table, 1))
