# The corrected estimators and simulations, with controls, fixed terms, own lags and overlap.

with_terms <- function(rows = 121, data = make_data(rows)) {
  data$y[1] <- 0
  data$w <- c(stats::filter(stats::rnorm(rows), 0.7, "recursive"))
  data
}

test_that("the augmented regression with a trend corrects the root by 2 + 4 root", {
  data <- with_terms()
  n <- 120
  rows <- data.frame(y = data$y[-1], x0 = data$x[1:n], x1 = data$x[-1], time = 1:n)
  root <- coef(lm(x1 ~ x0 + time, rows))[["x0"]]
  root <- root + (1 + 3 * root) * (1 / n + 3 / n^2)
  root <- root + (1 + root) / n
  fit <- arm_fit(y ~ x | trend(), data)
  expect_lt(root, 1)
  expect_equal(fit$ar, root)
  expect_equal(coef(fit)[["x"]], coef(lm(y ~ x0 + time + I(x1 - root * x0), rows))[["x0"]])
  # The other coefficients are those of least squares, given the slope.
  expect_equal(coef(fit)[[3]], coef(lm(y - coef(fit)[["x"]] * x0 ~ time, rows))[["time"]])
})

test_that("a control of the augmented regression is a predictor that is not tested", {
  data <- with_terms()
  expect_equal(coef(arm_fit(y ~ x | w, data)), coef(arm_fit(y ~ x + w, data)))
})

test_that("the jackknife fits the trend and the own lag again in each group", {
  data <- with_terms()
  rows <- data.frame(y = data$y[-1], x = data$x[1:120], last = data$y[1:120], time = 1:120)
  slope <- function(at) coef(lm(y ~ x + last + time, rows[at, ]))[["x"]]
  expected <- 1.5 * slope(1:120) - sum(vapply(split(1:120, rep(1:3, each = 40)), slope, 0)) / 6
  expect_equal(coef(jackknife_fit(y ~ x | trend() + own_lags(1), data))[["x"]], expected)
})

test_that("on an overlap a one-period method is the mean of its interleaved fits", {
  data <- with_terms(160)
  data$sum <- c(stats::filter(data$y, rep(1, 4), sides = 1))
  strands <- lapply(1:4, function(first) data[seq(first, 160, by = 4), ])
  correlations <- stats::acf(data$x[1:156], 3, plot = FALSE)$acf[-1]
  for (estimator in list(arm_fit, jackknife_fit, reml_fit)) {
    # The last three rows of x have no outcome, and the core needs x one row past its origins.
    fits <- lapply(strands, function(strand) {
      estimator(sum ~ x, strand[as.integer(rownames(strand)) <= 157, ], index = FALSE)
    })
    fit <- estimator(trailing(sum, 4) ~ x, data)
    expect_equal(coef(fit)[["x"]], mean(vapply(fits, function(one) coef(one)[["x"]], 0)))
    inflation <- (1 + 2 * sum((1 - 1:3 / 4) * correlations)) / 4
    expect_equal(vcov(fit)[2, 2], inflation * mean(vapply(fits, function(one) vcov(one)[2, 2], 0)))
  }
})

test_that("a fit's design keeps its terms, and each replication is the fit to its sample", {
  data <- with_terms()
  data$y <- c(stats::filter(data$y + 0.05 * seq_len(121), 0.5, "recursive"))
  fit <- ols_fit(y ~ x | w + trend() + own_lags(2), data)
  set.seed(3)
  study <- predreg_mc(fit, c("ols", "arm"), 20, keep = TRUE)
  set.seed(3)
  samples <- simulate(fit, 20)
  draws <- summary(study, what = "draws")
  refit <- function(sample) coef(arm_fit(y ~ x | w + trend() + own_lags(2), sample))[["x"]]
  expect_identical(unique(draws$term), "x")
  expect_equal(draws$estimate[draws$method == "arm"], vapply(samples, refit, 0))
})

test_that("long samples from a fit's design give back its coefficients", {
  data <- with_terms(4001)
  data$y <- c(stats::filter(data$y + 1e-3 * seq_len(4001), 0.5, "recursive"))
  data$x <- data$x + 2e-3 * seq_len(4001)
  formula <- y ~ x | w + trend() + own_lags(1)
  fit <- ols_fit(formula, data)
  again <- ols_fit(formula, simulate(fit, seed = 1))
  expect_true(all(abs(coef(again) - coef(fit)) < 4 * sqrt(diag(vcov(again)))))

  data$sum <- c(stats::filter(stats::rnorm(4001), rep(1, 4), sides = 1))
  drawn <- simulate(ols_fit(trailing(sum, 4) ~ w, data), seed = 1)[[1]][-1]
  # Sums of four errors have these autocorrelations, each with a variance below 3 / rows.
  found <- stats::acf(drawn, 5, plot = FALSE)$acf[-1]
  expect_lt(max(abs(found - c(0.75, 0.5, 0.25, 0, 0))), 4 * sqrt(3 / 4000))
})

test_that("the corrections remove most of the bias that a trend or a control adds", {
  set.seed(1)
  design <- predreg_design(100, 0.8, delta = -0.95)
  data <- transform(simulate(design), w = c(stats::filter(stats::rnorm(101), 0.8, "recursive")))
  methods <- list("ols", "arm", "jackknife", predreg_method("ii", paths = 160))
  for (formula in c(y ~ x | trend(), y ~ x | w)) {
    found <- summary(predreg_mc(arm_fit(formula, data), methods, 600, under_null = TRUE))
    expect_true(all(found$failed == 0))
    expect_gt(found$bias[1], 5 * found$bias_se[1])
    expect_true(all(abs(found$bias[-1]) < found$bias[1] / 4 + 3 * found$bias_se[-1]))
  }
})
