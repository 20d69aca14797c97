# Measures the size and power of the bootstrap test, for vignette("which-method").
# Run by `make study`; it takes about half an hour on one core.

library(predreg)

volatilities <- list(
  constant = NULL, early = function(t) if (t <= 0.25) 3 else 1,
  late = function(t) if (t > 0.75) 3 else 1, garch = "garch", t5 = NULL
)

rates <- function(design, bootstrap, reps, what = "slopes") {
  set.seed(1)
  study <- predreg_mc(design, list(bootstrap = bootstrap), reps)
  sides <- if (what == "joint") "two.sided" else c("two.sided", "greater", "less")
  rates <- vapply(sides, function(side) summary(study, alternative = side, what = what)$reject, 0)
  c(round(100 * rates[c("two.sided", "greater", "less")], 2), summary(study)$failed[1], reps)
}

save_rates <- function(cells, rates, name) {
  rates <- do.call(rbind, rates)
  colnames(rates) <- c("two_sided", "right", "left", "failed", "reps")
  write.csv(cbind(cells, rates), file.path("inst/studies", name), row.names = FALSE)
}

run_cells <- function(cells, name) {
  save_rates(cells, lapply(split(cells, seq_len(nrow(cells))), function(cell) {
    design <- predreg_design(
      cell$n,
      c = cell$c, beta = cell$b / cell$n, delta = cell$delta, start = cell$start,
      errors = if (cell$errors == "t5") "t5" else "normal", volatility = volatilities[[cell$errors]]
    )
    rates(design, predreg_method("rlrt_bootstrap", draws = 99), 10000)
  }), name)
}

run_cells(data.frame(
  n = 100, c = c(0, 2, 20, -1, -2), delta = -0.95, errors = "constant", b = c(5, 5, 20, 0, 0),
  start = c("mean", "stationary", "stationary", "mean", "mean")
), "bootstrap_power.csv")

grid <- expand.grid(
  n = c(50, 200, 1000), c = c(0, 2, 5, 20, 50), delta = c(-0.98, -0.5, 0, 0.98),
  start = c("stationary", "mean"), errors = names(volatilities), b = 0, stringsAsFactors = FALSE
)
# A unit root has one start. The sign of delta only swaps the tails, so one mirror image is enough.
run_cells(
  subset(grid, !(c == 0 & start == "stationary") & (delta <= 0 | errors == "constant")),
  "bootstrap_size.csv"
)

# Each draw of these needs a search, so they get fewer draws and replications.
covariance <- matrix(c(1, -0.9, -0.5, -0.9, 1, 0.5, -0.5, 0.5, 1), 3)
searched <- list(
  "AR(2), roots 1 and 0.3" = predreg_design(100, c(1.3, -0.3), delta = -0.95),
  "AR(2), roots 0.95 and 0.3" = predreg_design(100, c(1.25, -0.285), delta = -0.95),
  "Two predictors, roots 1 and 0.95" = predreg_design(
    100, diag(c(1, 0.95)), covariance = covariance
  ),
  "Two predictors, roots 0.95" = predreg_design(100, diag(0.95, 2), covariance = covariance),
  "Full VAR, roots 1 and 0.95" = predreg_design(
    100, matrix(c(1, 0, 0.05, 0.95), 2), covariance = covariance
  )
)
save_rates(data.frame(design = names(searched)), lapply(searched, function(design) {
  several <- is.matrix(design$ar)
  dynamics <- if (several && design$ar[1, 2] != 0) "var" else "diagonal"
  method <- predreg_method(
    "rlrt_bootstrap", order = if (several) 1 else 2, dynamics = dynamics, draws = 19
  )
  rates(design, method, 2000, if (several) "joint" else "slopes")
}), "bootstrap_searched.csv")
