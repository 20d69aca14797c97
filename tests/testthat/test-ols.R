test_that("least squares equals lm() on the lagged data", {
  data <- make_data(ar = diag(c(0.9, 0.5)))
  fit <- ols_fit(y ~ x1 + x2, data)
  plain <- with(lagged(data), lm(y ~ x0))
  expect_same(coef(summary(fit)), coef(summary(plain)))
  expect_same(vcov(fit), vcov(plain))
  expect_same(confint(fit, level = 0.9), confint(plain, level = 0.9))
  expect_same(residuals(fit), residuals(plain))
  expect_same(fitted(fit), fitted(plain))
  expect_same(predict(fit, interval = "confidence"), predict(plain, interval = "confidence"))
  expect_same(c(nobs(fit), df.residual(fit), sigma(fit)), c(59, 56, sigma(plain)))
  expect_same(wald_test(fit)$statistic, summary(plain)$fstatistic[1])
  expect_identical(colnames(coef(summary(fit))), colnames(coef(summary(plain))))
  expect_same(fit$ar, t(with(lagged(data), coef(lm(x1 ~ x0))[-1, ])))
})

test_that("nearly collinear predictors keep the digits of their innovations", {
  for (seed in 1:5) {
    data <- transform(make_data(220, diag(0.97, 3), seed = seed), x3 = x1 + 1e-4 * x3)
    d <- lagged(data)
    errors <- qr.resid(qr(cbind(1, d$x0), tol = 1e-14), cbind(d$y, d$x1))
    fit <- ols_fit(y ~ x1 + x2 + x3, data)
    expect_same(fit$phi, qr.coef(qr(errors[, -1], tol = 1e-14), errors[, 1]), 1e-4)
  }
})

test_that("a trend as predictor has a least-squares fit but no correction", {
  data <- transform(make_data(), x = seq_len(60))
  expect_same(coef(ols_fit(y ~ x, data)), with(lagged(data), coef(lm(y ~ x0))))
  expect_refusal(arm_fit(y ~ x, data), "deterministic", "`x`")
})

test_that("long horizons follow Hodrick's formula", {
  data <- make_data(ar = diag(c(0.9, 0.5)))
  d <- lagged(data)
  for (horizon in c(1, 5)) {
    sums <- rowSums(embed(d$y, horizon))
    w <- cbind(1, d$x0)
    used <- w[seq_along(sums), ]
    scores <- t(sapply(horizon:d$n, function(t) {
      (d$y[t] - mean(d$y)) * colSums(w[t + 1 - seq_len(horizon), , drop = FALSE])
    }))
    bread <- solve(crossprod(used))
    fit <- ols_fit(y ~ ., data, horizon, "hodrick")
    expect_same(coef(fit), coef(lm(sums ~ used - 1)))
    expect_same(vcov(fit), bread %*% crossprod(scores) %*% bread)
    expect_same(vcov(ols_fit(y ~ ., data, horizon)), vcov(lm(sums ~ used - 1)))
  }
  expect_identical(ols_fit(y ~ ., data, 5)$flags, "overlapping")
})

test_that("the serial correlation tests drop the first rows", {
  data <- make_data()
  fit <- arm_fit(y ~ x, data)
  expected <- sapply(1:4, function(order) {
    lags <- embed(residuals(fit), order + 1)
    nrow(lags) * summary(lm(lags[, 1] ~ lags[, -1] + tail(data$x[-60], -order)))$r.squared
  })
  expect_same(summary(fit)$serial$statistic, expected)
  expect_same(summary(fit)$serial$p.value, pchisq(expected, 1:4, lower.tail = FALSE))
})
