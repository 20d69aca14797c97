# The designs on which every test is judged. In each, nothing is predictable unless `b` says so.

source("inst/published/read.R")

# One simulated predictor with a root of 1 - c/n and a slope of b/n. A name gives what differs from
# 100 rows, a correlation of -0.95, a stationary start and normal errors of constant variance.
test_bed <- function(b = function(c) 0) {
  cases <- list()
  add <- function(name, roots, n = 100, delta = -0.95, ...) {
    for (c in roots) {
      design <- predreg::predreg_design(n, c = c, beta = b(c) / n, delta = delta, ...)
      cases[[paste0("c = ", c, if (nzchar(name)) ", ", name)]] <<- design
    }
  }
  add("", c(0, 2, 5, 20, 70))
  add("delta = 0", c(0, 5), delta = 0)
  add("mean start", c(2, 5, 20), start = "mean")
  for (distance in 2:3) add(paste("start", distance, "sd out"), c(2, 5, 20), distance = distance)
  for (kind in c("early", "middle", "late")) {
    add(paste(kind, "volatility"), c(0, 5, 20), volatility = kind)
    add(paste(kind, "volatility, delta = 0"), 5, delta = 0, volatility = kind)
  }
  add("early volatility, n = 50", 5, n = 50, volatility = "early")
  add("GJR-GARCH", c(0, 5, 20), volatility = "gjr", errors = "t5")
  add("level volatility, n = 200", c(5, 20), n = 200, volatility = "level")
  add("level volatility, n = 200, delta = -0.5", c(5, 20), 200, -0.5, volatility = "level")
  add("lagged price, n = 240", c(0, 5, 20), n = 240, late = TRUE)
  cases
}

explosive_bed <- function() {
  roots <- c(-1, -2, -5)
  designs <- lapply(roots, function(c) predreg::predreg_design(100, c = c, delta = -0.95))
  stats::setNames(designs, paste("c =", roots))
}

reference_data <- function(file) utils::read.csv(data_set_path(file)) # nolint: object_usage.

# The data of Kostakis, Magdalinos and Stamatogiannis (2015), and their eleven predictors.
kms_data <- function(frequency) reference_data(paste0("kms_", frequency, ".csv"))
kms_predictors <- c("DE", "LTY", "DY", "DP", "TBL", "EP", "BM", "INF", "DFY", "NTIS", "TMS")

kms_designs <- function(frequency, sets, label, design) {
  data <- kms_data(frequency)
  fits <- lapply(sets, function(set) predreg::ols_fit(stats::reformulate(set, "Ret"), data))
  names <- paste0(vapply(sets, paste, "", collapse = " + "), ", ", label)
  stats::setNames(lapply(fits, design), names)
}

# Real predictors, with the real responses centred and given random signs.
kms_flips <- function(frequency, sets = kms_predictors) {
  kms_designs(frequency, sets, paste(frequency, "sign flips"), function(fit) {
    predreg::predreg_design(fit, beta = 0, errors = "flip")
  })
}

flip_bed <- function() c(kms_flips("monthly"), kms_flips("quarterly"))

# The full VAR that least squares fits to each pair of the predictors, with slopes of zero.
pair_bed <- function(frequency = "monthly") {
  pairs <- utils::combn(kms_predictors, 2, simplify = FALSE)
  kms_designs(frequency, pairs, frequency, function(fit) {
    replace(predreg::predreg_design(fit), "beta", list(c(0, 0)))
  })
}

# The widened bed has a row for each design: its `kind`, one of the `general_kinds`, with the rows
# `n`, the predictor's root 1 - c/n, and the correlation `delta` of the innovations.
general_bed <- function(n, delta = c(-0.95, -0.5, 0)) {
  least <- vapply(general_kinds, function(kind) max(kind$least, 0), 0)
  kinds <- names(general_kinds)[least <= n]
  rev(expand.grid(delta = delta, c = c(0, 5, 20), n = n, kind = kinds, stringsAsFactors = FALSE))
}

# What differs from white noise on an AR(1). `ar` and `ma` are the response's, and `feed` is its
# slope in the predictor's equation. A `term` is added to both series. `shape` turns the AR(1)
# into the predictor. `h` responses are summed, by the package if `horizon` is set.
general_kinds <- local({
  serial <- list(
    "AR 0.15" = list(ar = 0.15), "AR 0.3" = list(ar = 0.3), "AR 0.7" = list(ar = 0.7),
    "AR 0.95" = list(ar = 0.95), "AR 1" = list(ar = 1),
    "ARMA(0.9, -0.5)" = list(ar = 0.9, ma = -0.5), "ARMA(0.9, -0.8)" = list(ar = 0.9, ma = -0.8),
    # A random walk plus as much noise again has this form, in the errors of its own forecasts.
    "random walk plus noise" = list(ar = 1, ma = -0.38)
  )
  terms <- list(
    trend = function(t) cbind(t / 10), "level shift" = function(t) cbind(5 * (t > 0.4 * max(t))),
    seasons = function(t) outer(t %% 4, 1:3, "==") %*% diag(c(2, -1, 3)),
    outlier = function(t) cbind(15 * (t == round(0.7 * max(t))))
  )
  overlap <- list("4" = list(h = 4), "12" = list(h = 12), "60" = list(h = 60, least = 500))
  named <- function(kinds, form, ...) {
    stats::setNames(lapply(kinds, utils::modifyList, list(...)), sprintf(form, names(kinds)))
  }
  c(
    list(plain = list()), serial, named(serial, "%s, feedback", feed = 0.1),
    # The test takes a term out of each series, so it does not matter which of them have it.
    named(lapply(terms, function(term) list(term = term)), "%s in both"),
    list(
      "trend, AR 0.7, early volatility" = list(term = terms$trend, ar = 0.7, early = TRUE),
      "three controls" = list(controls = TRUE)
    ),
    named(overlap, "overlap %s"), named(overlap[1], "overlap %s, three controls", controls = TRUE),
    named(overlap[2], "overlap %s, three controls", controls = TRUE, least = 200),
    named(overlap[2], "overlap %s, trend", term = terms$trend, least = 200),
    named(overlap[1], "horizon %s", horizon = TRUE),
    named(overlap[1], "horizon %s, AR 0.7", horizon = TRUE, ar = 0.7),
    list(
      "predictor with MA 0.5" = list(shape = function(x) x + 0.5 * earlier(x)),
      "predictor with MA -0.5" = list(shape = function(x) x - 0.5 * earlier(x)),
      "predictor with noise" = list(shape = function(x) x + stats::rnorm(length(x))),
      "year-on-year predictor" = list(shape = function(x) x - earlier(x, 12)),
      "rounded predictor" = list(shape = round)
    )
  )
})

# Series are the rows of a matrix, so that one step moves every replication.
earlier <- function(x, by = 1) {
  cbind(matrix(0, nrow(x), by), x[, seq_len(ncol(x) - by), drop = FALSE])
}

autoregression <- function(shocks, root) {
  for (t in seq_len(ncol(shocks))[-1][root != 0]) {
    shocks[, t] <- shocks[, t] + root * shocks[, t - 1]
  }
  shocks
}

# Samples from one design, as the core takes them.
general_samples <- function(cell, reps) {
  usual <- list(ar = 0, ma = 0, feed = 0, h = 1, shape = identity)
  kind <- utils::modifyList(usual, general_kinds[[cell$kind]])
  kept <- 100 + 0:cell$n
  periods <- max(kept) + kind$h
  spread <- 1 + 2 * (isTRUE(kind$early) & seq_len(periods) %in% kept[seq_len(cell$n / 4)])
  noise <- function() matrix(stats::rnorm(reps * periods), reps) * rep(spread, each = reps)
  u <- noise()
  beside <- function(delta) delta * u + sqrt(1 - delta^2) * noise()
  y <- autoregression(u + kind$ma * earlier(u), kind$ar)
  v <- beside(cell$delta) + kind$feed * earlier(y)
  root <- 1 - cell$c / cell$n
  if (root < 1) v[, 1] <- v[, 1] / sqrt(1 - root^2)
  x <- list(x = kind$shape(autoregression(v, root)))
  if (isTRUE(kind$controls)) {
    x[c("w1", "w2", "w3")] <- Map(autoregression, lapply(c(-0.8, 0, 0), beside), c(0.99, 0.97, 0.9))
    y <- y + earlier(0.01 * x$w1 + 0.05 * x$w2 - 0.05 * x$w3)
  }
  overlap <- if (isTRUE(kind$horizon)) 1 else kind$h
  rows <- function(shift, all) t(all[, kept + shift, drop = FALSE])
  summed <- Reduce(`+`, lapply(seq_len(overlap) - 1, rows, y))
  series <- c(list(y = summed), lapply(x, rows, shift = 0))
  fixed <- if (!is.null(kind$term)) kind$term(0:cell$n)
  for (name in c("x", "y")[!is.null(fixed)]) series[[name]] <- series[[name]] + rowSums(fixed)
  shared <- list(
    fixed = if (!is.null(fixed)) as.list(as.data.frame(fixed)), controls = length(x) - 1,
    overlap = overlap, horizon = kind$h / overlap
  )
  lapply(seq_len(reps), function(i) {
    own <- lapply(series, function(all) all[, i])
    c(list(y = own$y, x = own[-1]), shared)
  })
}

# The same from a predreg_design().
design_samples <- function(design, reps) {
  lapply(stats::simulate(design, reps), function(data) list(y = data[[1]], x = c(data)[-1]))
}

# A predictor with one row of very high leverage, October 1987, and a normal response.
leverage_samples <- function(reps) {
  data <- reference_data("rapach_zhou_monthly.csv")
  x <- data$svar[substr(data[[1]], 1, 4) %in% 1950:2005]
  lapply(seq_len(reps), function(i) list(y = stats::rnorm(length(x)), x = list(x = x)))
}

# A real response on a real predictor from another file, over spans that start 15 years or more
# apart.
mismatched_samples <- function(file, response, reps, overlap = 1, n = 100) {
  data <- reference_data(file.path("macro", file))
  data <- data[!is.na(data[[response]]), ][-1, ]
  other <- kms_data(if (grepl("monthly", file)) "monthly" else "quarterly")
  year <- function(data) as.integer(substr(data[[1]], 1, 4))
  lapply(seq_len(reps), function(i) {
    own <- sample(nrow(data) - n, 1)
    far <- sample(which(abs(utils::head(year(other), -n) - year(data)[own]) >= 15), 1)
    x <- other[[sample(kms_predictors, 1)]][far + 0:n] * sample(c(-1, 1), 1)
    list(y = data[[response]][own + 0:n], x = list(x = x), overlap = overlap)
  })
}

# The p-values of predreg_test() on such a sample: two-sided, right and left. It goes straight to
# the core, since reading a formula would take most of the time.
recommended_tails <- function(sample, draws, null = c(0, rep(NA, length(sample$x) - 1)), ...) {
  horizon <- max(sample$horizon, 1)
  method <- list(name = "rlrt_bootstrap", order = "auto", draws = draws, horizon = horizon)
  sample[c("dynamic", "own_lags", "choose_lags")] <- list(FALSE, min(sample$own_lags, 6), TRUE)
  input <- list(
    sample = sample[lengths(sample) > 0], method = utils::modifyList(method, list(...)),
    null = null, alternative = "two.sided", seed = predreg:::draw_seed(), threads = 1
  )
  tryCatch(predreg:::core("infer", input)$tails, predreg_error = function(error) rep(NA, 3))
}
