# The grouped jackknife of a regression's slopes, with its covariance.
jackknifed <- function(y, x, groups) {
  x <- as.matrix(x)
  group <- ceiling(seq_along(y) * groups / length(y))
  whole <- lm(y ~ x)
  parts <- sapply(seq_len(groups), function(g) coef(lm(y ~ x, subset = group == g)))
  estimate <- (groups * coef(whole) - rowMeans(parts))[-1] / (groups - 1)
  variance <- vcov(whole)[-1, -1]
  list(estimate = estimate, covariance = variance + tcrossprod(estimate - coef(whole)[-1]))
}

cauchy <- function(x, order, gls, variance) {
  n <- length(x) - 1
  root <- if (gls) 1 - 7 / n else 0
  means <- vapply(0:n, function(t) {
    coef(lm.fit(cbind(c(1, rep(1 - root, t))), c(x[1], x[seq_len(t) + 1] - root * x[seq_len(t)])))
  }, 0)
  lags <- embed(x, order + 1) - means[order:n]
  changes <- lags[, 1 + seq_len(order - 1), drop = FALSE] - lags[, 2 + seq_len(order - 1)]
  instruments <- cbind(ifelse(lags[, 2] < -1e-12, -1, 1), changes)
  inverse <- solve(crossprod(instruments, lags[, -1]))
  list(
    estimate = inverse %*% crossprod(instruments, lags[, 1]),
    covariance = variance * inverse %*% crossprod(instruments) %*% t(inverse)
  )
}

test_that("plug-in estimates and variances follow equations 12 to 14", {
  data <- make_data(62, c(0.8, 0.1))
  for (order in 1:3) {
    lags <- embed(data$x, order + 1)
    y <- tail(data$y, -order)
    n <- length(y)
    first <- lm(lags[, 1] ~ lags[, -1])
    plain <- lm(y ~ lags[, 2])
    phi <- sum(resid(plain) * resid(first)) / deviance(first)
    carry <- phi * apply(lags[, -1, drop = FALSE], 2, cov, lags[, 2]) / var(lags[, 2])
    own <- (deviance(plain) - phi^2 * deviance(first)) / n / (var(lags[, 2]) * (n - 1))
    dynamics <- list(
      cauchy_gls = cauchy(data$x, order, TRUE, deviance(first) / n),
      cauchy_ols = cauchy(data$x, order, FALSE, deviance(first) / n),
      jackknife = jackknifed(lags[, 1], lags[, -1], 3)
    )
    for (method in names(dynamics)) {
      ar <- dynamics[[method]]
      fit <- plugin_fit(y ~ x, data, method, order)
      expect_same(fit$ar, ar$estimate)
      expect_same(slopes(fit), coef(plain)[2] - sum(carry * (coef(first)[-1] - ar$estimate)))
      expect_same(errors(fit)^2, own + carry %*% ar$covariance %*% carry)
    }
  }
})

test_that("the Stambaugh and Kothari-Shanken slopes follow their formulas", {
  data <- make_data()
  d <- lagged(data)
  first <- lm(d$x1 ~ d$x0)
  plain <- lm(d$y ~ d$x0)
  root <- coef(first)[[2]]
  phi <- coef(lm(resid(plain) ~ resid(first)))[[2]]
  slope <- function(method) slopes(plugin_fit(y ~ x, data, method))
  expect_same(slope("stambaugh"), coef(plain)[2] + phi * (1 + 3 * root) / 59)
  adjusted <- (59 * root + 1) / 56
  expect_same(slope("kothari_shanken"), coef(plain)[2] + phi * (1 + 3 * adjusted) / 59)
})

test_that("the direct jackknife follows equation 15 for several predictors", {
  data <- make_data(ar = diag(0.8, 3))
  for (groups in c(2, 4)) {
    expected <- with(lagged(data), jackknifed(y, x0, groups))
    fit <- jackknife_fit(y ~ ., data, groups)
    expect_same(slopes(fit), expected$estimate)
    expect_same(vcov(fit)[-1, -1], expected$covariance)
  }
  expect_refusal(jackknife_fit(y ~ ., data, 20), "too_few_rows", "at least 101")
})
