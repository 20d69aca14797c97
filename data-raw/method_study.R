# Compares every method on the same designs, for vignette("which-method"). Run by `make study`.

library(predreg)

scenario <- function(c, delta = -0.95, ...) {
  # The slope grows with c, to keep the power away from 0 and 1.
  slope <- (5 + max(c, 0) / 2) / 100
  predreg_design(100, c = c, beta = c(0, slope, -slope), delta = delta, ...)
}
scenarios <- list(
  "c = 0" = scenario(0),
  "c = 5" = scenario(5),
  "c = 20" = scenario(20),
  "c = 70" = scenario(70),
  "delta = 0" = scenario(5, delta = 0),
  "shift" = scenario(0, volatility = function(t) if (t <= 0.25) 3 else 1),
  "GARCH" = scenario(5, volatility = "garch"),
  "c = -2" = scenario(-2)
)
methods <- list(
  "ols", "stambaugh", "kothari_shanken", "arm", "cauchy_ols", "cauchy_gls", "plugin_jackknife",
  "jackknife", "reml", "reml_corrected",
  ii = predreg_method("ii", paths = Inf), "ivx", "rlrt",
  rlrt_bootstrap = predreg_method("rlrt_bootstrap", draws = 199), "score", "campbell_yogo",
  "lewellen"
)

rows <- Map(function(grid, name) {
  set.seed(1)
  study <- predreg_mc(grid, methods, 10000)
  right <- split(summary(study, alternative = "greater"), ~design)
  left <- split(summary(study, alternative = "less"), ~design)
  percents <- 100 * cbind(
    size_right = right[[1]]$reject, size_left = left[[1]]$reject,
    power_right = right[[2]]$reject, power_left = left[[3]]$reject
  )
  data.frame(
    design = name, slope = grid[[2]]$beta, method = right[[1]]$method, percents,
    round(right[[1]][c("bias", "rmse")], 5), failed = right[[1]]$failed
  )
}, scenarios, names(scenarios))
write.csv(do.call(rbind, rows), "inst/studies/methods.csv", row.names = FALSE)
