# Times each job beside its yardstick, in turns, and prints the ratios of their medians as the table
# of docs/speed.md. The clock is the wall's, so the machine should be otherwise idle. An argument
# keeps only the jobs whose labels match it.

library(predreg)
options(cli.progress_show_after = Inf)
set.seed(1)

# Like the dividend-price ratio and the Treasury bill rate since 1926, with dates held as text.
monthly <- simulate(predreg_design(1032, ar = 0.99, delta = -0.95))
monthly$z <- c(stats::filter(rnorm(1033), 0.99, "recursive"))
monthly$date <- format(seq(as.Date("1926-12-01"), by = "month", length.out = 1033))
annual <- simulate(predreg_design(136, ar = c(0.8, -0.2, 0.25), delta = -0.7))
design <- predreg_design(100, ar = 0.95, delta = -0.95)
panel <- cbind(monthly[c("y", "x")], unit = seq_len(1033) %/% 52)
common <- rnorm(1000)
fourteen <- data.frame(
  y = rnorm(1000) - common, replicate(14, stats::filter(rnorm(1000) + common, 0.97, "recursive"))
)
yearly <- transform(fourteen, y = c(stats::filter(y, rep(1, 12), sides = 1)))

# A job's data are made just before it and dropped after, since large ones slow R's collector.
# `scale` is how many times the timed yardstick goes into the named one.
job <- function(label, name, work, yardstick, data = function() monthly, scale = 1, turns = 9) {
  list(
    label = label, name = name, pair = list(work, yardstick), data = data, scale = scale,
    turns = turns
  )
}
beside_lm <- function(label, work, ...) {
  job(label, "`lm()`", work, function(data) lm(y ~ x, data), ...)
}
beside_rnorm <- function(label, count, work) {
  name <- paste0("`rnorm(", count, ")`")
  job(label, name, work, function(data) rnorm(1e6), scale = as.double(count) / 1e6)
}
# The loop makes only the single predictors' forecasts; the race also has its six joint models.
beside_loop <- function(label, draws) {
  one_predictor <- function(data) {
    for (origin in 241:999) {
      fit <- lm(y ~ x, list(y = data$y[2:origin], x = data$X1[seq_len(origin - 1)]))
      sum(coef(fit) * c(1, data$X1[origin]))
    }
  }
  race <- function(data) predreg::predreg_race(y ~ ., data, initial = 240, draws = draws)
  job(label, "a loop of `lm()`", race, one_predictor, function() fourteen, scale = 14)
}
# Real predictors need more lags than simulated ones, so these jobs take the research data.
beside_predreg <- function(count) {
  path <- file.path(Sys.getenv("PREDREG_REFERENCE"), "data", "kms_monthly.csv")
  predictors <- c("DP", "TBL", "DFY", "NTIS", "TMS", "INF", "BM", "EP")[seq_len(count)]
  label <- paste0("`predreg()` on real monthly data, ", count, " of the predictors")
  if (!file.exists(path)) {
    return(message("Skipped, as PREDREG_REFERENCE has no data: ", label))
  }
  real <- utils::read.csv(path)
  beside_rnorm(label, "2e6", function(data) predreg::predreg(reformulate(predictors, "Ret"), real))
}
beside_draws <- function(method) {
  label <- paste0("the same with `\"", method, "\"` alone")
  beside_rnorm(label, "2e7", function(data) predreg::predreg_mc(design, method, 1e5))
}
beside_noise <- function(method) {
  two <- predreg::predreg_design(100, ar = diag(c(0.95, 0.9)), delta = c(-0.9, 0))
  label <- paste0("`predreg_mc()`, 100 rows, two predictors, `\"", method, "\"`, 10,000 times")
  beside_rnorm(label, "3e6", function(data) predreg::predreg_mc(two, method, 1e4))
}
bootstrap <- function(formula) {
  function(data) {
    predreg::reml_rlrt(formula, data, calibration = "bootstrap", draws = 999, conf.level = NULL)
  }
}

jobs <- list(
  beside_lm("`arm_fit()`", function(data) arm_fit(y ~ x, data)),
  job(
    "the same with a function in the formula", "`lm()`",
    function(data) arm_fit(y ~ atan(x), data), function(data) lm(y ~ atan(x), data)
  ),
  beside_lm("`ivx_fit()`, horizon 60", function(data) ivx_fit(y ~ x, data, horizon = 60)),
  beside_lm("`reml_rlrt()` with its interval", function(data) reml_rlrt(y ~ x, data)),
  beside_rnorm("its bootstrap p-value, 999 draws", "2e6", bootstrap(y ~ x)),
  beside_rnorm(
    "the same with two predictors and a full VAR", "2e6", bootstrap(y ~ x + z)
  ),
  beside_rnorm("the same with a trend and three own lags", "2e6", bootstrap(
    y ~ x | trend() + own_lags(3)
  )),
  beside_rnorm("the same with three controls and an overlap of twelve", "2e6", function(data) {
    bootstrap(trailing(y, 12) ~ X1 | X2 + X3 + X4)(yearly)
  }),
  beside_lm("`ivx_test()`, 999 draws of both bootstraps", function(data) {
    ivx_test(y ~ x, data, calibration = "bootstrap")
  }),
  beside_lm("`episodic_test()`, 999 draws of both bootstraps", function(data) {
    episodic_test(y ~ x, data)
  }),
  beside_lm("`hybrid_test()`", function(data) hybrid_test(y ~ x, data)),
  beside_lm("`jansson_moreira_test()`", function(data) jansson_moreira_test(y ~ x, data)),
  beside_lm("`quantile_fit()`", function(data) quantile_fit(y ~ x, data)),
  beside_lm("the same with 999 draws", function(data) quantile_fit(y ~ x, data, se = "bootstrap")),
  beside_lm("`panel_fit()`, 20 units", function(data) panel_fit(y ~ x, panel, "unit")),
  beside_rnorm("`predreg()`, one predictor", "2e6", function(data) predreg(y ~ x, data)),
  beside_rnorm("`predreg()`, two predictors", "2e6", function(data) predreg(y ~ x + z, data)),
  beside_predreg(1), beside_predreg(3), beside_predreg(5), beside_predreg(8),
  beside_rnorm("`ii_fit()`, 137 rows, order 3, 10,000 paths", "137e4", function(data) {
    ii_fit(y ~ x, annual, order = 3)
  }),
  beside_rnorm("`predreg_mc()`, 100 rows, four methods, 100,000 times", "2e7", function(data) {
    predreg_mc(design, c("ols", "arm", "reml", "rlrt"), 1e5)
  }),
  beside_draws("ivx"), beside_draws("stambaugh"), beside_draws("jackknife"),
  beside_draws("campbell_yogo"), beside_draws("score"),
  beside_noise("ols"), beside_noise("arm"), beside_noise("ivx"), beside_noise("reml"),
  beside_noise("rlrt"),
  beside_loop("`predreg_race()`, 14 predictors of 1,000 rows", 0),
  beside_loop("the same with 999 draws", 999),
  job(
    "`predreg_screen()`, 10,000 predictors of 600 rows", "a loop of `lm()`",
    function(data) predreg_screen(y ~ ., data),
    function(data) for (x in data[2:201]) lm(y ~ x, list(y = data$y[-1], x = x[-600])),
    data = function() data.frame(y = rnorm(600), apply(matrix(rnorm(6e6), 600), 2, cumsum)),
    scale = 50, turns = 5
  ),
  beside_lm(
    "`ivx_fit()`, three million rows", function(data) ivx_fit(y ~ x, data),
    data = function() simulate(predreg_design(3e6, ar = 0.99, delta = -0.95)), turns = 5
  )
)

ratios <- function(job) {
  data <- job$data()
  seconds <- function(work, threads, times) {
    options(predreg.threads = threads)
    start <- Sys.time()
    for (i in seq_len(times)) work(data)
    as.double(Sys.time() - start, units = "secs") / times
  }
  turn <- function(times) mapply(seconds, job$pair[c(1, 1, 2)], c(1, 2, 1), times)
  times <- ceiling(0.08 / pmin(turn(1), turn(1)))
  medians <- apply(replicate(job$turns, turn(times)), 1, median)
  medians[1:2] / (job$scale * medians[3])
}

cat("| Work | Yardstick | One thread | Two |\n|---|---|---|---|\n")
pattern <- c(commandArgs(trailingOnly = TRUE), "")[1]
for (one in Filter(function(job) isTRUE(grepl(pattern, job$label)), jobs)) {
  cat("|", paste(c(one$label, one$name, signif(ratios(one), 2)), collapse = " | "), "|\n")
}
