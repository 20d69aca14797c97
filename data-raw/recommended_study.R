# Measures the size and power of predreg_test(), with its choices, on the widened test bed.
# Run by `make study`; it takes about half an hour on one core.

source("data-raw/rates.R")

# The shortcut must give what a user gets.
for (kind in c("AR 0.7", "trend in both", "horizon 4", "predictor with noise")) {
  one <- general_samples(list(kind = kind, n = 100, c = 5, delta = -0.95), 1)[[1]]
  formula <- if (kind == "trend in both") y ~ x | trend() else y ~ x
  set.seed(1)
  direct <- recommended_tails(one, 999)[1]
  set.seed(1)
  test <- predreg_test(
    formula, data.frame(y = one$y, one$x),
    horizon = one$horizon, draws = 999, conf.level = NULL
  )
  stopifnot(isTRUE(all.equal(direct, test$p.value)))
}

rejected <- function(samples, ...) vapply(samples, recommended_tails, numeric(3), 39, ...) <= 0.05

# Percent rejections at 5%. Samples are added, up to `most`, until the worse tail is three standard
# errors from 7%.
size <- function(samples, seed, most = 10000) {
  set.seed(seed)
  found <- NULL
  repeat {
    found <- cbind(found, rejected(samples(1000)))
    rates <- round(100 * rowMeans(found, na.rm = TRUE), 2)
    error <- sqrt(7 * 93 / ncol(found))
    if (ncol(found) >= most || abs(max(rates[2:3]) - 7) > 3 * error) {
      return(data.frame(
        two_sided = rates[1], right = rates[2], left = rates[3], failed = sum(is.na(found[1, ])),
        reps = ncol(found)
      ))
    }
  }
}

# nolint start: object_usage. These use the test bed's functions.
over_cells <- function(cells) {
  cbind(cells, do.call(rbind, lapply(seq_len(nrow(cells)), function(i) {
    size(function(reps) general_samples(cells[i, ], reps), i)
  })))
}
part("recommended_short", over_cells(general_bed(100)))
part("recommended_long", over_cells(general_bed(500, -0.95)))

several <- function(roots, ...) {
  predreg_design(200, diag(roots), delta = c(-0.95, numeric(length(roots) - 1)), ...)
}
designs <- c(test_bed(), list(
  "Roots 1 and 0.9, early volatility" = several(c(1, 0.9), volatility = "early"),
  "Four unit roots" = several(rep(1, 4))
))
mismatched <- function(...) function(reps) mismatched_samples(..., reps = reps)
simulated <- function(design) function(reps) design_samples(design, reps)
others <- function() {
  c(lapply(designs, simulated), list(
    "svar, normal response" = leverage_samples,
    "mismatched growth" = mismatched("us_macro_quarterly.csv", "growth"),
    "mismatched annual growth" = mismatched("us_macro_quarterly.csv", "growth4", overlap = 4),
    "mismatched inflation" = mismatched("us_macro_quarterly.csv", "infl"),
    "mismatched monthly inflation" = mismatched("us_macro_monthly.csv", "infl", n = 240),
    "mismatched house prices" = mismatched("house_prices_quarterly.csv", "hpi"),
    "mismatched bond returns" = mismatched("jps_monthly.csv", "rxbar", overlap = 12, n = 200)
  ), lapply(flip_bed(), simulated))
}
over_others <- function(all) {
  cbind(design = names(all), do.call(rbind, Map(size, all, seq_along(all))))
}
part("recommended_other", over_others(others()))

# What the choices cost where none is needed: power in the slope's tail, on the same samples.
power <- function(designs, tail, reps = 4000) {
  rows <- lapply(seq_along(designs), function(i) {
    set.seed(i)
    samples <- design_samples(designs[[i]], reps)
    rate <- function(...) {
      set.seed(i)
      round(100 * mean(rejected(...)[match(tail, c("", "right", "left")), ]), 2)
    }
    c(chosen = rate(samples), plain = rate(lapply(samples, replace, "own_lags", 0), order = 1))
  })
  data.frame(design = names(designs), tail, do.call(rbind, rows), reps)
}
# nolint end
part("recommended_power", rbind(
  power(test_bed(function(c) 5 + c / 2), "right"),
  power(test_bed(function(c) -5 - c / 2)[1:7], "left")
))
