test_that("the estimate solves the binding equations of a plain simulation", {
  data <- make_data(50, c(0.6, 0.15))
  set.seed(1)
  fit <- ii_fit(y ~ x, data, order = 2, paths = 1e5)
  lags <- embed(data$x, 3)
  v <- lags %*% c(1, -fit$ar)
  u <- tail(residuals(fit), 48)
  phi <- cov(u, v)[1] / var(v)[1] * sqrt(46 / 47)
  draws <- replicate(4000, {
    shocks <- rnorm(150)
    x <- tail(c(filter(shocks, fit$ar, "recursive")), 50)
    lags <- embed(x, 3)
    y <- slopes(fit) * x[-50] + phi * tail(shocks, 49)
    c(.lm.fit(cbind(1, lags[, -1]), lags[, 1])$coefficients[-1], cov(y, x[-50]) / var(x[-50]))
  })
  gaps <- rowMeans(draws) - c(fit$ar_ls, fit$ols)
  expect_true(all(abs(gaps) < 4 * apply(draws, 1, sd) * sqrt(1 / 4000 + 1 / 1e5)))
  expect_same(errors(fit)^2, sum(residuals(fit)^2) / 47 / (48 * var(data$x[-50])))
})

test_that("the exact binding function is the mean of a ratio of quadratic forms", {
  data <- make_data(25, 0.6)
  fit <- ii_fit(y ~ x, data, paths = Inf)
  factor <- t(chol(dense_covariance(fit$ar, 25, "stationary")))
  before <- scale(factor[-25, ], scale = FALSE)
  spectrum <- eigen(crossprod(before), symmetric = TRUE)
  weights <- diag(crossprod(before %*% spectrum$vectors, factor[-1, ] %*% spectrum$vectors))
  integrand <- Vectorize(function(t) {
    shrink <- 1 / (1 + 2 * t * pmax(spectrum$values, 0))
    sqrt(prod(shrink)) * sum(weights * shrink)
  })
  expect_same(integrate(integrand, 0, Inf, rel.tol = 1e-10)$value, fit$ar_ls, 1e-7)
})

test_that("with no stationary solution the largest root is one, and flagged", {
  data <- make_data(ar = 1.03)
  set.seed(1)
  fits <- list(ii_fit(y ~ x, data, paths = Inf), ii_fit(y ~ x, data), ii_fit(y ~ x, data, 3, 2000))
  for (fit in fits) {
    expect_identical(fit$flags, "on_bound")
    expect_same(sum(fit$ar), 1)
  }
})

test_that("the criteria choose as lm() does on common rows", {
  x <- make_data(120, c(0.5, -0.2, 0.35))$x
  lags <- embed(x, 7)
  fits <- lapply(1:6, function(order) lm(lags[, 1] ~ lags[, 1 + seq_len(order)]))
  expect_identical(ar_order(x, "bic", 6), which.min(sapply(fits, BIC)))
  expect_same(diff(ar_order(x, "aic", 6, details = TRUE)$criterion), diff(sapply(fits, AIC)))
  expect_length(arm_fit(y ~ x, data.frame(y = rnorm(120), x), order = "aic")$ar, ar_order(x, "aic"))
  expect_identical(ar_order(c(NA, x, NA)), ar_order(x))
  expect_refusal(ar_order(replace(x, 5, NA)), "missing", "row 5")
})
