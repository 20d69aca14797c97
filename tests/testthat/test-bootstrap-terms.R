# The bootstrap test with controls, fixed terms, own lags and overlap.

terms_data <- function(n = 160, seed = 1) {
  withr::with_seed(seed, {
    v <- rnorm(n)
    data.frame(
      y = -0.8 * v + 0.6 * rnorm(n), x = c(stats::filter(v, 0.97, "recursive")),
      w = c(stats::filter(rnorm(n), 0.9, "recursive")), t = seq_len(n)
    )
  })
}
tested <- function(..., draws = 99, conf.level = NULL) {
  withr::with_seed(1, predreg_test(..., draws = draws, conf.level = conf.level))
}
figures <- function(test) unname(c(test$statistic, test$p.value, test$estimate))

test_that("a trend and seasons in either series change nothing once the formula has them", {
  data <- terms_data()
  moved <- transform(data, y = y + t / 20 + (t %% 4 == 1), x = x - t / 5 + 3 * (t %% 4 == 2))
  for (formula in c(
    y ~ x | trend() + season(4) + own_lags(0), y ~ x | w + trend() + season(4) + own_lags(2),
    ahead(y, 3) ~ x | trend() + season(4) + own_lags(0)
  )) {
    expect_equal(
      figures(tested(formula, moved, order = 1)), figures(tested(formula, data, order = 1)),
      tolerance = 1e-6
    )
  }
})

test_that("a control is a predictor whose slope is left free", {
  data <- terms_data()
  expect_equal(
    figures(tested(y ~ x | w + own_lags(0), data)),
    figures(tested(y ~ x + w | own_lags(0), data, null = c(x = 0)))
  )
})

test_that("the interval's ends are where the p-value meets the level", {
  data <- terms_data()
  for (case in list(list(y ~ x | w + trend() + own_lags(1), 1), list(y ~ x | own_lags(0), 4))) {
    one <- function(...) tested(case[[1]], data, horizon = case[[2]], draws = 999, ...)
    ends <- one(conf.level = 0.9)$conf.int
    # A twentieth of a standard error moves the p-value by about 0.01.
    for (end in ends) expect_lt(abs(one(null = end)$p.value - 0.1), 0.015)
  }
})

test_that("with an overlap, true slopes keep their size singly and jointly, and others are found", {
  rejected <- vapply(1:200, function(seed) {
    data <- terms_data(120, seed)
    data$y <- c(stats::filter(data$y, rep(1, 4), sides = 1)) + 0.5 * c(rep(NA, 4), data$x[1:116])
    one <- function(formula, null) tested(formula, data, null = null, draws = 19)$p.value <= 0.05
    c(
      one(trailing(y, 4) ~ x | own_lags(0), 0.5), one(trailing(y, 4) ~ x | own_lags(0), 0),
      one(trailing(y, 4) ~ x + w | own_lags(0), c(0.5, 0))
    )
  }, logical(3))
  expect_lte(max(rowMeans(rejected)[-2]), 0.05 + 3 * sqrt(0.05 * 0.95 / 200))
  expect_gt(mean(rejected[2, ]), 0.5)
})

test_that("the serial correlation that a slope causes does not bring own lags", {
  lags <- vapply(1:40, function(seed) {
    design <- predreg_design(200, ar = 0.8, beta = 0.2, delta = -0.98)
    tested(y ~ x, simulate(design, seed = seed), draws = 1)$own_lags
  }, 0)
  expect_lt(mean(lags > 0), 0.2)
})

test_that("too few rows for the overlap are refused", {
  expect_error(tested(y ~ x | w, terms_data(60), horizon = 12), class = "predreg_error")
})

test_that("own lags that make up the next long response are taken", {
  data <- terms_data(240)
  long <- transform(data, y = c(stats::filter(y, rep(1, 3), sides = 1)))
  for (test in list(
    tested(y ~ x | own_lags(3), data, horizon = 2), tested(trailing(y, 3) ~ x | own_lags(3), long)
  )) {
    expect_equal(test$own_lags, 3)
    expect_gt(test$p.value, 0.01)
  }
})
