dynamic_data <- function(rows = 25, gamma = 0.5) {
  set.seed(1)
  x <- cumsum(rnorm(rows))
  y <- c(filter(2 + x + rnorm(rows, 0, 0.7), gamma, "recursive"))
  data.frame(y, x, trend = seq_len(rows), season = factor(rep_len(letters[1:4], rows)))
}

# Theorems 1 and 4 with every matrix written out.
dense_bias <- function(x, gamma, beta, sigma, y0, jackknife = FALSE) {
  n <- nrow(x)
  lag <- outer(1:n, 1:n, `-`)
  a <- ifelse(lag > 0, gamma^(lag - 1), 0)
  z <- cbind(y0 * gamma^(0:(n - 1)) + a %*% x %*% beta, x)
  v <- solve(crossprod(z))
  core <- v %*% t(z) %*% a %*% z
  one <- diag(ncol(z))
  factor <- -(core + sum(diag(core)) * one)
  if (jackknife) {
    m <- diag(n) - z %*% v %*% t(z)
    d <- diag(1 / diag(m))
    mam <- m %*% a %*% m
    middle <- 2 * diag(diag(mam)) %*% d %*% d - d %*% m %*% a - a %*% m %*% d + sum(diag(core)) * d
    factor <- factor + (n - 1) / n * (v %*% t(z) %*% middle %*% z + sum(diag(mam %*% d)) * one)
  }
  c(sigma^2 * factor %*% v[, 1])
}

test_that("COLS subtracts the estimated bias of Theorem 1", {
  data <- dynamic_data()
  for (formula in c(y ~ x, y ~ x + trend + season, y ~ 1)) {
    x <- model.matrix(formula, data)[-1, , drop = FALSE]
    plain <- lm(data$y[-1] ~ 0 + data$y[-25] + x)
    bias <- dense_bias(x, coef(plain)[1], coef(plain)[-1], sigma(plain), data$y[1])
    order <- c(2, 1, seq_along(bias)[-(1:2)])
    fit <- cols_fit(formula, data)
    if (length(fit$flags) == 0) expect_same(coef(fit), (coef(plain) - bias)[order])
    expect_same(errors(fit), sqrt(diag(vcov(plain)))[-2])
    expect_same(fit$iec, 24 * vcov(plain)[1, 1])
    expect_named(coef(fit), c("(Intercept)", "y_lag1", colnames(x)[-1]))
    expect_same(predict(fit), fitted(fit))
  }
  expect_length(cols_fit(y ~ x + trend + season, data)$flags, 0)
})

test_that("COLS trims the root and fits the rest again", {
  data <- dynamic_data(gamma = 1.02)
  fit <- cols_fit(y ~ x, data)
  rest <- coef(lm(I(data$y[-1] - 0.99 * data$y[-25]) ~ data$x[-1]))
  expect_same(coef(fit), c(rest[1], 0.99, rest[2]))
  expect_identical(fit$flags, "trimmed")
})

test_that("JOLS equals the jackknife that refits without each block", {
  data <- dynamic_data()
  z <- cbind(1, data$y[-25], data$x[-1], data$trend[-1])
  for (block in c(1, 2, 6, 12)) {
    groups <- 24 / block
    without <- sapply(seq_len(groups), function(g) {
      kept <- ceiling(1:24 / block) != g
      coef(lm.fit(z[kept, ], data$y[-1][kept]))
    })
    expected <- groups * coef(lm.fit(z, data$y[-1])) - (groups - 1) * rowMeans(without)
    expect_same(coef(jols_fit(y ~ x + trend, data, block)), expected)
  }
  expect_refusal(jols_fit(y ~ x, data, 5), "argument", "1, 2, 3, 4, 6, 8, 12")
  expect_refusal(jols_fit(y ~ x + I(trend == 9), data), "numerical", "dummy")
})

test_that("the small-sigma biases follow Theorems 1 and 4", {
  x <- as.matrix(dynamic_data()[c("x", "trend")])
  for (estimator in c("ols", "jols")) {
    expected <- dense_bias(cbind(1, x), 0.6, c(2, 1, -0.1), 0.3, 1.5, estimator == "jols")
    expect_same(
      small_sigma_bias(x, 0.6, c(1, -0.1), 0.3, 1.5, 2, estimator), expected[c(2, 1, 3, 4)]
    )
  }
})

test_that("a factor has the levels that the sample has, and forecasts use the next row's", {
  data <- transform(dynamic_data(), regime = rep(c("early", "middle", "late"), c(5, 10, 10)))
  fit <- cols_fit(y ~ x + regime, data, subset = trend > 5)
  expect_same(coef(fit), coef(cols_fit(y ~ x + regime, data[6:25, ])))
  expect_same(predict(fit, data[23:25, ]), c(tail(fitted(fit), 2), NA))
})
