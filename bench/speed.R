# Times each job beside its yardstick, in turns, and prints the ratio of their medians.

library(predreg)
reference <- function(name) read.csv(file.path(Sys.getenv("PREDREG_REFERENCE"), "data", name))
kms <- reference("kms_monthly.csv")
annual <- subset(reference("goyal_welch_annual.csv"), year >= 1872 & year <= 2008)
set.seed(1)
wide <- data.frame(y = rnorm(600), apply(matrix(rnorm(6e6), 600), 2, cumsum))
design <- predreg_design(100, ar = 0.95, delta = -0.95)

by_lm <- function() lm(Ret ~ DP, kms)
# A tenth of the loop is timed, and counted ten times.
lm_loop <- function() {
  for (x in wide[2:1001]) lm(y ~ x, list(y = wide$y[-1], x = x[-600]))
}
job <- function(work, yardstick, target, scale = 1) {
  list(work = work, yardstick = yardstick, target = target, scale = scale)
}
jobs <- list(
  "arm_fit / lm" = job(function() arm_fit(Ret ~ DP, kms), by_lm, 0.4),
  "ivx_fit, horizon 60 / lm" = job(function() ivx_fit(Ret ~ DP, kms, horizon = 60), by_lm, 0.4),
  "reml_rlrt with interval / lm" = job(function() reml_rlrt(Ret ~ DP, kms), by_lm, 0.5),
  "bootstrap p-value / rnorm(2e6)" = job(
    function() reml_rlrt(Ret ~ DP, kms, calibration = "bootstrap", conf.level = NULL),
    function() rnorm(2e6), 0.05
  ),
  "ii_fit, order 3 / rnorm(137e4)" = job(
    function() ii_fit(premium ~ dp, annual, order = 3), function() rnorm(137e4), 0.25
  ),
  "predreg_mc / rnorm(2e7)" = job(
    function() predreg_mc(design, c("ols", "arm", "reml", "rlrt"), 1e5), function() rnorm(2e7), 0.2
  ),
  "predreg_screen / lm loop" = job(function() predreg_screen(y ~ ., wide), lm_loop, 0.02, 10),
  "predreg / one second" = job(
    function() predreg(Ret ~ DP, kms), function() Sys.sleep(0.1), 0.5, 10
  )
)
if (requireNamespace("ivx", quietly = TRUE)) {
  jobs[["ivx::ivx / lm"]] <- job(function() ivx::ivx(Ret ~ DP, kms, horizon = 60), by_lm, NA)
}
if (requireNamespace("VAR.etp", quietly = TRUE)) {
  jobs[["VAR.etp::PR.IARM / lm"]] <- job(function() VAR.etp::PR.IARM(kms$DP, kms$Ret, 1), by_lm, NA)
}

seconds <- function(work, times) {
  start <- Sys.time()
  for (i in seq_len(times)) work()
  as.double(Sys.time() - start, units = "secs") / times
}

ratio <- function(job, threads) {
  options(predreg.threads = threads)
  pair <- job[c("work", "yardstick")]
  times <- vapply(pair, function(work) ceiling(0.1 / min(seconds(work, 1), seconds(work, 1))), 0)
  medians <- apply(replicate(21, mapply(seconds, pair, times)), 1, median)
  c(ratio = medians[[1]] / (job$scale * medians[[2]]), ms = 1000 * medians[[1]])
}

table <- t(vapply(jobs, function(job) c(ratio(job, 1), ratio(job, 2), job$target), numeric(5)))
colnames(table) <- c("1 thread", "(ms)", "2 threads", "(ms)", "target")
print(noquote(formatC(table, digits = 3, format = "fg")), right = TRUE)
