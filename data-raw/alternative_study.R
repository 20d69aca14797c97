# Measures the size of the published alternatives, and of IVX with the general terms, beside the
# recommended test, for ?predreg_alternatives. Run by `make study`; it takes under a minute.

library(predreg)
source("data-raw/test_bed.R")

reps <- as.double(Sys.getenv("PREDREG_REPS", 500))
# With 39 draws a test at 5%, or 2.5% in each tail, is exact.
draws <- 39

# Each kind of the widened bed that is used, and two more that change its plain predictor.
moved <- function(change) {
  function(sample) replace(sample, "x", list(list(x = change(sample$x$x))))
}
changes <- list(
  "mean of 10 sd" = moved(function(x) x + 10 * sd(x)),
  "one row of high leverage" = moved(function(x) x + 25 * sd(x) * (seq_along(x) == 120))
)
kinds <- c(
  "plain", names(changes), "AR 0.3", "AR 0.7", "trend in both", "three controls", "overlap 12",
  "overlap 12, three controls"
)

# The two-sided, right and left p-values, which are missing where a method refuses the terms.
ask <- function(task, sample, method, ...) {
  sample$dynamic <- FALSE
  input <- list(
    sample = sample[lengths(sample) > 0], method = method, alternative = "two.sided", threads = 1,
    null = c(0, rep(NA, length(sample$x) - 1)), seed = predreg:::draw_seed(), ...
  )
  tryCatch(predreg:::core(task, input), predreg_error = function(error) NULL)
}
tails <- function(name, ..., lags = FALSE) {
  method <- predreg_method(name, ...)
  function(sample) {
    if (lags) sample[c("own_lags", "choose_lags")] <- list(6, TRUE)
    c(ask("infer", sample, method)$tails, NA, NA, NA)[1:3]
  }
}

# The second response is half the first, plus noise of its own.
two_responses <- function(sample) {
  sample <- c(sample[lengths(sample) > 0], dynamic = FALSE)
  other <- replace(sample, "y", list(sample$y / 2 + rnorm(length(sample$y))))
  found <- ask("details", sample, predreg_method("ivx"), units = list(sample, other))
  c(found$p.value, NA, NA, NA)[1:3]
}

methods <- list(
  recommended = function(sample) recommended_tails(sample, draws), # nolint: object_usage.
  ivx = tails("ivx", se = "robust", lags = TRUE),
  ivx_bootstrap = tails("ivx_bootstrap", draws = draws, lags = TRUE),
  ivx_ar = tails("ivx", serial = "aic"), ivx_augmented = tails("ivx_augmented"),
  ivx_system = two_responses, bauer_hamilton = tails("bauer_hamilton", draws = draws)
)

cells <- expand.grid(delta = c(-0.95, 0), c = c(0, 20), kind = kinds, stringsAsFactors = FALSE)
rows <- lapply(seq_len(nrow(cells)), function(i) {
  set.seed(i)
  cell <- cbind(cells[i, 3:1], n = 200)
  change <- changes[[cell$kind]]
  drawn <- cbind(replace(cell, "kind", if (is.null(change)) cell$kind else "plain"), b = 0)
  samples <- lapply(general_samples(drawn, reps), if (is.null(change)) identity else change)
  do.call(rbind, Map(function(method, name) {
    if (all(is.na(method(samples[[1]])))) {
      return(NULL)
    }
    p <- vapply(samples, method, double(3))
    rates <- round(100 * rowMeans(p <= 0.05, na.rm = TRUE), 1)
    data.frame(
      cell,
      method = name, two_sided = rates[1], right = rates[2], left = rates[3],
      failed = sum(is.na(p[1, ])), reps = reps
    )
  }, methods, names(methods)))
})
write.csv(do.call(rbind, rows), "inst/studies/alternatives.csv", row.names = FALSE)
