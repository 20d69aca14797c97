# Measures the size and power of the bootstrap test, for vignette("which-method").
# Run by `make study`; it takes about half an hour on one core.

source("data-raw/rates.R")
figures <- c("two_sided", "right", "left", "failed", "reps")

designs_of <- function(cells) {
  lapply(split(cells, seq_len(nrow(cells))), function(cell) {
    predreg_design(
      cell$n,
      c = cell$c, beta = cell$b / cell$n, delta = cell$delta, start = cell$start,
      errors = if (cell$errors == "t5") "t5" else "normal",
      volatility = if (cell$errors != "t5") cell$errors
    )
  })
}

cells <- data.frame(
  n = rep(c(100, 200), c(5, 4)), c = c(0, 2, 5, 20, 0, 5, 5, 5, 5),
  b = c(5, 5, 7.5, 15, -5, 7.5, 10, 7.5, 10), delta = rep(c(-0.95, 0), c(7, 2)),
  errors = rep(c("constant", "early"), c(5, 4)), start = "stationary"
)
part("bootstrap_power", do.call(rbind, lapply(split(cells, seq_len(nrow(cells))), function(cell) {
  methods <- list(
    default = bootstrap(99), wide = bootstrap(99, max_root = 1 + 5 / cell$n),
    weighted = bootstrap(99, weighting = "volatility")
  )
  cbind(cell, rejections(designs_of(cell), methods, 10000)[c("method", figures)], row.names = NULL)
})))

grid <- expand.grid(
  n = c(50, 200, 1000), c = c(0, 2, 5, 20, 50), delta = c(-0.98, -0.5, 0, 0.98),
  start = c("stationary", "mean"), errors = c("constant", "early", "late", "garch", "t5"), b = 0,
  stringsAsFactors = FALSE
)
# A unit root has one start. The sign of delta only swaps the tails, so one mirror image is enough.
grid <- subset(grid, !(c == 0 & start == "stationary") & (delta <= 0 | errors == "constant"))
part("bootstrap_size", cbind(grid, rejections(designs_of(grid), list(bootstrap()), 10000)[figures]))

robust <- function(name, ...) predreg_method(name, se = "robust", ...)
part("pairs", rbind(
  rejections(pair_bed(), list(rlrt_bootstrap = bootstrap(39)), 4000, joint = TRUE),
  rejections(pair_bed(), list(
    "ols", "arm", arm_diagonal = predreg_method("arm", dynamics = "diagonal"), "ivx",
    ivx_bootstrap = robust("ivx_bootstrap", draws = 39)
  ), 1000, joint = TRUE)
))

several <- function(roots, n = 200, ...) {
  predreg_design(n, diag(roots), delta = c(-0.95, numeric(length(roots) - 1)), ...)
}
forecasting <- matrix(c(0.95, 0, 0.05, 0.9), 2)
part("bootstrap_models", rbind(
  rejections(list(
    "AR(2), roots 1 and 0.3" = predreg_design(100, c(1.3, -0.3), delta = -0.95),
    "AR(2), roots 0.95 and 0.3" = predreg_design(100, c(1.25, -0.285), delta = -0.95),
    "AR(2), roots 0.95 and -0.5" = predreg_design(100, c(0.45, 0.475), delta = -0.95),
    "AR(2), roots 0.95 and 0.3, start 3 sd out" =
      predreg_design(100, c(1.25, -0.285), delta = -0.95, distance = 3),
    "AR(2), roots 0.95 and 0.3, early volatility" =
      predreg_design(100, c(1.25, -0.285), delta = -0.95, volatility = "early")
  ), list(rlrt_bootstrap = bootstrap(order = 2)), 10000, joint = TRUE),
  rejections(list(
    "Roots 1 and 1" = several(c(1, 1)), "Roots 1 and 0.9" = several(c(1, 0.9)),
    "Roots 0.975, start 3 sd out" = several(c(0.975, 0.975), distance = 3),
    "Roots 1 and 0.9, early volatility" = several(c(1, 0.9), volatility = "early"),
    "Roots 0.975, lagged price" = several(c(0.975, 0.975), late = TRUE),
    "Four roots of 0.975" = several(rep(0.975, 4)), "Four unit roots" = several(rep(1, 4)),
    "Two unit roots, the first driving the second" =
      predreg_design(200, matrix(c(1, 0.1, 0, 1), 2), delta = c(-0.95, 0), start = "mean")
  ), list(rlrt_bootstrap = bootstrap(39)), 5000, joint = TRUE)
))

part("pair_power", rejections(
  list(
    "Roots 0.95 and 0.9, slope 0.05" =
      predreg_design(200, forecasting, beta = c(0.05, 0), delta = c(-0.9, 0)),
    "Roots 1 and 0.9, slope 0.02" = several(c(1, 0.9), beta = c(0.02, 0)),
    "Roots 0.99, slope 0.03" = several(c(0.99, 0.99), beta = c(0.03, 0)),
    "Roots 0.8, slope 0.1" = several(c(0.8, 0.8), beta = c(0.1, 0)),
    "Roots 0.95 and 0.9, slope -0.08" = several(c(0.95, 0.9), beta = c(-0.08, 0))
  ),
  list("rlrt_bootstrap", "ivx", "ivx_bootstrap"), 4000
))
