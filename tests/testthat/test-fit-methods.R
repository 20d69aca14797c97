test_that("forecasts are for the period after each row, and say so", {
  fit <- arm_fit(returns ~ dividend, us_stocks)
  expect_identical(names(predict(fit)), names(fitted(fit)))
  expect_same(predict(fit, us_stocks[-864, ]), fitted(fit))
  expect_equal(
    predict(fit, us_stocks[864, ]), c("2003-01" = sum(coef(fit) * c(1, us_stocks$dividend[864])))
  )
  expect_named(predict(fit, us_stocks[c(13, 1), ]), c("1932-02", "1931-02"))
  dividend <- 1
  expect_refusal(predict(fit, data.frame(x = 1)), "data", "dividend")
  expect_refusal(predict(fit, new_data = us_stocks), "argument", "new_data")

  lags <- arm_fit(returns ~ dividend, us_stocks, order = 2, lags = 2)
  expect_same(predict(lags, us_stocks[c(3, 2, 1, 9), ]), c(fitted(lags)[2:1], NA, NA))
})

test_that("update() and formula() behave as for lm()", {
  data <- make_data(ar = diag(0.5, 2))
  fit <- arm_fit(y ~ ., data)
  expect_identical(deparse(formula(fit)), "y ~ x1 + x2")
  expect_identical(coef(update(fit, . ~ . - x2, order = 2)), coef(arm_fit(y ~ x1, data, order = 2)))
  expect_identical(coef(update(fit, data = data[1:30, ])), coef(arm_fit(y ~ ., data[1:30, ])))
  expect_refusal(update(fit, . ~ ., data[1:30, ]), "argument", "Name")
  looped <- lapply(c(y ~ x1, y ~ x2), arm_fit, data = data)
  expect_identical(
    coef(update(looped[[1]], data = data, order = 2)), coef(arm_fit(y ~ x1, data, order = 2))
  )
})

test_that("a fit holds its own sample and nothing else", {
  make <- function() {
    ballast <- rnorm(1e6)
    power <- 2
    arm_fit(y ~ I(x^power), cbind(make_data(), unused = ballast[1:60]))
  }
  bytes <- serialize(make(), NULL)
  expect_lt(length(bytes), 2e4)
  fit <- unserialize(bytes)
  expect_same(predict(fit, data.frame(x = 3)), sum(coef(fit) * c(1, 9)))
})

test_that("a test takes a fit's sample and options", {
  data <- make_data()
  fit <- reml_fit(y ~ x, data, 2, start = "mean")
  expect_identical(reml_rlrt(fit), reml_rlrt(y ~ x, data, 2, start = "mean"))
  expect_identical(reml_rlrt(fit, order = 1), reml_rlrt(y ~ x, data, start = "mean"))
  expect_refusal(reml_rlrt(fit, data), "argument")
  expect_refusal(reml_rlrt(cols_fit(y ~ x, data)), "unsupported")
  expect_refusal(reml_rlrt(fit, null = c(z = 0)), "argument")
  set.seed(1)
  indirect <- ii_fit(y ~ x, data)
  expect_same(wald_test(indirect)$p.value, coef(summary(indirect))[2, 4])
})

test_that("tidiers use broom's columns", {
  skip_if_not_installed("broom")
  data <- make_data()
  fit <- ols_fit(y ~ x, data)
  plain <- lm(y ~ x, data.frame(y = data$y[-1], x = data$x[-60]))
  expect_equal(
    broom::tidy(fit, conf.int = TRUE), as.data.frame(broom::tidy(plain, conf.int = TRUE))
  )
  shared <- c("r.squared", "adj.r.squared", "sigma", "df.residual", "nobs")
  expect_equal(glance(fit)[shared], as.data.frame(broom::glance(plain)[shared]))
  expect_equal(
    augment(fit)[c(".fitted", ".resid")],
    as.data.frame(broom::augment(plain)[c(".fitted", ".resid")]), ignore_attr = TRUE
  )
  expect_named(
    augment(arm_fit(returns ~ ., us_stocks)),
    c("date", "returns", "dividend_lag1", ".fitted", ".resid")
  )
  expect_same(augment(fit, newdata = data[1:2, ])$.fitted, fitted(fit)[1:2])
  expect_same(broom::tidy(reml_rlrt(fit))$p.value, reml_rlrt(fit)$p.value)
})

test_that("lmtest and car agree with the fit's own tests", {
  skip_if_not_installed("lmtest")
  skip_if_not_installed("car")
  data <- make_data(ar = diag(0.5, 2))
  for (estimator in list(ols_fit, arm_fit, jackknife_fit, ivx_fit, cols_fit)) {
    fit <- estimator(y ~ x1 + x2, data)
    expect_same(lmtest::coeftest(fit), coef(summary(fit)))
    expect_same(lmtest::coefci(fit), confint(fit))
    joint <- car::linearHypothesis(fit, c("x1 = 0", "x2 = 0"))
    expect_same(joint[2, ncol(joint)], wald_test(fit, c(x1 = 0, x2 = 0))$p.value)
  }
})

test_that("lmtest's diagnostics and the likelihood of least squares equal lm()'s", {
  skip_if_not_installed("lmtest")
  data <- make_data(ar = diag(0.5, 2))
  fit <- ols_fit(y ~ x1 + I(x2^2), data)
  plain <- lm(y ~ x1 + I(x2^2), cbind(y = data$y[-1], data[-60, -1]))
  for (test in c(lmtest::bgtest, lmtest::dwtest, lmtest::bptest)) {
    expect_same(test(fit)$p.value, test(plain)$p.value)
  }
  expect_same(c(AIC(fit), deviance(fit)), c(AIC(plain), deviance(plain)))
})

test_that("sandwich covariances equal lm()'s for least squares, and are refused otherwise", {
  skip_if_not_installed("sandwich")
  data <- make_data(ar = diag(0.5, 2))
  plain <- with(lagged(data), lm(y ~ x0))
  covariances <- c(sandwich::sandwich, sandwich::vcovHC, sandwich::vcovHAC, sandwich::NeweyWest)
  for (covariance in covariances) {
    expect_same(covariance(ols_fit(y ~ ., data)), covariance(plain))
    expect_refusal(covariance(arm_fit(y ~ ., data)), "unsupported", "bias correction")
  }
})

test_that("the root is the one of largest modulus, with its sign if it is real", {
  set.seed(1)
  for (ar in list(-0.3, c(-0.4, 0.3), c(0.4, 0.3), c(-0.5, -0.6))) {
    data <- data.frame(y = rnorm(500), x = c(arima.sim(list(ar = ar), 500)))
    fit <- arm_fit(y ~ x, data, order = length(ar))
    roots <- 1 / polyroot(c(1, -fit$ar))
    root <- roots[which.max(Mod(roots))]
    expected <- if (abs(Im(root)) < 1e-8) Re(root) else Mod(root)
    expect_same(glance(fit)$root, expected)
    expect_same(predreg_screen(y ~ x, data, fit$method)$root, expected)
    expect_identical(expected < 0, identical(ar, -0.3) || identical(ar, c(-0.4, 0.3)))
  }
  data$x <- c(stats::filter(rnorm(500), -1.02, "recursive"))
  expect_identical(arm_fit(y ~ x, data)$flags, "unit_root")
  expect_true(predreg(y ~ x, data, "ols")$explosive)
})
