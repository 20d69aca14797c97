test_that("the root and the likelihood equal those of nlme::gls()", {
  skip_if_not_installed("nlme")
  for (ar in c(-0.5, 0.6, 0.9)) {
    data <- make_data(ar = ar)
    gls <- nlme::gls(x ~ 1, data, correlation = nlme::corAR1(), method = "REML")
    fit <- reml_fit(y ~ x, data)
    expect_same(fit$ar, coef(gls$modelStruct$corStruct, unconstrained = FALSE), 1e-5)
    residuals <- with(lagged(data), resid(lm(y ~ x0 + x1)))
    expect_same(logLik(fit), logLik(gls) + logLik(lm(residuals ~ 1), REML = TRUE))
  }
})

test_that("estimates and statistics equal those of the dense likelihood", {
  for (start in c("stationary", "mean")) {
    for (ar in c(0.3, 0.95, 1.04)) {
      data <- make_data(40, ar)
      best <- dense_minimum(data, start)
      fit <- reml_fit(y ~ x, data, start = start)
      expect_same(fit$ar, best$minimum, 1e-6)
      expect_same(slopes(fit), with(lagged(data), coef(lm(y ~ x0 + I(x1 - fit$ar * x0)))[2]))
      expect_same(-2 * logLik(fit), best$objective, 1e-7)
      for (null in c(-0.2, 0, 0.5)) {
        expected <- dense_minimum(data, start, null)$objective - best$objective
        expect_same(reml_rlrt(fit, null = null)$statistic, expected, 1e-5)
      }
    }
  }
})

test_that("the global minimum is found when the null objective has two", {
  # A first value far from the rest sets the two parts of the likelihood against each other.
  data <- make_data(20, 0.5)
  data$x[1] <- data$x[1] + 8
  best <- dense_minimum(data, "stationary")$objective
  for (null in c(-1, -0.5, 1)) {
    dense <- dense_minimum(data, "stationary", null)
    expect_equal(dense$minima, 2)
    expect_same(reml_rlrt(y ~ x, data, null = null)$statistic, dense$objective - best, 1e-6)
  }
})

test_that("standard errors come from the observed information", {
  for (order in 1:2) {
    data <- make_data(50, c(0.6, 0.2))
    fit <- reml_fit(y ~ x, data, order)
    objective <- function(p) dense_objective(data, p[-1], "stationary", p[1]) / 2
    information <- optimHess(
      c(slopes(fit), fit$ar), objective, control = list(ndeps = rep(1e-4, order + 1))
    )
    expect_same(c(errors(fit), fit$ar_se), sqrt(diag(solve(information))), 1e-4)
  }
})

test_that("the bias correction, the sides and the Bartlett factor follow the paper", {
  data <- make_data()
  fit <- reml_fit(y ~ x, data)
  corrected <- update(fit, correct = TRUE)
  expect_same(corrected$ar, fit$ar * 60 / 58)
  expect_same(slopes(corrected), slopes(fit) + 2 * fit$phi * corrected$ar / 58)

  test <- reml_rlrt(fit, null = 0.2)
  root <- sign(slopes(fit) - 0.2) * sqrt(test$statistic)
  expect_same(test$p.value, pchisq(test$statistic, 1, lower.tail = FALSE))
  expect_same(reml_rlrt(fit, null = 0.2, alternative = "less")$p.value, pnorm(root))
  expect_same(reml_rlrt(fit, null = 0.2, alternative = "greater")$p.value, pnorm(-root))

  precision <- solve(dense_covariance(fit$ar, 60, "stationary"))
  centred <- data$x - sum(precision %*% data$x) / sum(precision)
  shared <- fit$phi^2 * c(centred %*% precision %*% centred) / 59
  own <- with(lagged(data), deviance(lm(y ~ x0 + x1))) / 58
  factor <- 1 + 2 * (3 / 4 - shared / (shared + own)) / 59
  expect_same(
    reml_rlrt(fit, null = 0.2, calibration = "bartlett")$statistic, test$statistic / factor
  )
})

test_that("intervals end where the test starts to reject", {
  fits <- list(
    reml_fit(y ~ x, make_data(ar = 0.98)), reml_fit(y ~ x, make_data(ar = c(1, -0.2)), order = 2),
    reml_fit(y ~ ., make_data(ar = diag(0.8, 2)), dynamics = "var")
  )
  for (fit in fits) {
    at <- function(value, ...) reml_rlrt(fit, null = setNames(value, names(slopes(fit))[1]), ...)
    ends <- at(0, conf.level = 0.9)$conf.int
    expect_same(c(at(ends[1])$p.value, at(ends[2])$p.value), c(0.1, 0.1), 1e-5)
    expect_same(confint(fit, 2, 0.9), ends)
    expect_same(at(0, alternative = "greater")$conf.int, c(ends[1], Inf), 1e-6)
    expect_null(at(0, conf.level = NULL)$conf.int)
  }
})

test_that("an AR(p) matches the dense likelihood", {
  data <- make_data(40, c(0.7, 0.3, -0.25))
  for (start in c("stationary", "mean")) {
    minimum <- function(null) {
      objective <- function(ar) {
        if (min(Mod(polyroot(c(1, -ar)))) <= 1) 1e10 else dense_objective(data, ar, start, null)
      }
      optim(c(0.5, 0.2, -0.1), objective, control = list(reltol = 1e-14, maxit = 3000))
    }
    fit <- reml_fit(y ~ x, data, 3, start = start)
    best <- minimum(NULL)
    expect_same(fit$ar, best$par, 1e-5)
    expect_same(-2 * logLik(fit), best$value)
    expect_same(reml_rlrt(fit, null = 0)$statistic, minimum(0)$value - best$value, 1e-6)
  }
})

test_that("several predictors match the dense likelihood", {
  data <- make_data(30, matrix(c(0.5, 0.1, -0.1, 0.4), 2))
  for (dynamics in c("diagonal", "var")) {
    for (start in c("stationary", "mean")) {
      fit <- reml_fit(y ~ ., data, dynamics = dynamics, start = start)
      best <- dense_var_minimum(data, dynamics, start)
      expect_same(-2 * logLik(fit), best$value)
      expect_same(diag(fit$ar), best$par[4:5], 1e-4)
      for (null in list(c(0, 0), c(NA, 0.1))) {
        test <- reml_rlrt(fit, null = null, conf.level = NULL)
        expected <- dense_var_minimum(data, dynamics, start, null)$value - best$value
        expect_same(test$statistic, expected, 1e-5)
        expect_equal(test$parameter, c(df = sum(!is.na(null))))
      }
    }
  }
})

test_that("with several predictors the standard error matches the likelihood's curvature", {
  fit <- reml_fit(y ~ ., make_data(80, diag(c(0.7, 0.5, 0.3))), dynamics = "var")
  step <- 0.05 * errors(fit)[2]
  near <- vapply(slopes(fit)[2] + c(-step, step), function(value) {
    reml_rlrt(fit, null = c(x2 = value), conf.level = NULL)$statistic
  }, 0)
  expect_same(mean(near), 0.05^2, 1e-3)
})

test_that("a root on the bound is flagged", {
  data <- make_data(ar = 1.04)
  for (order in 1:2) expect_identical(reml_fit(y ~ x, data, order)$flags, "on_bound")
  expect_identical(reml_fit(y ~ x, data)$ar, 1)
  expect_true(reml_rlrt(y ~ x, data, null = 0.1)$null_on_bound)
  expect_output(print(reml_rlrt(y ~ x, data)), "assumes")
})

test_that("the score test is the score times the root of the expected inverse information", {
  data <- make_data(50, 0.5)
  d <- lagged(data)
  root <- dense_minimum(data, "stationary", 0)$minimum
  restricted <- lm(d$y ~ I(d$x1 - root * d$x0))
  own <- deviance(restricted) / 48
  v <- dense_covariance(root, 50, "stationary")
  centred <- data$x - sum(solve(v, data$x)) / sum(solve(v))
  innovation <- c(centred %*% solve(v, centred)) / 49
  expected <- innovation * (sum(diag(v[-1, -1])) - sum(v[-1, -1]) / 49)
  score <- sum(resid(restricted) * d$x0) / own
  total <- own + coef(restricted)[[2]]^2 * innovation
  expect_same(reml_score(y ~ x, data)$statistic, score^2 * total / expected, 1e-5)
})

test_that("the local power's second-order terms agree with simulation", {
  # Terms in 1/sqrt(n) change sign with the slope, and those in 1/n, which the theorem leaves out,
  # do not. So the difference in power between opposite slopes isolates what it claims.
  n <- 400
  power <- reml_power(n, 0.6, c(-0.08, 0.08), -0.9)
  set.seed(1)
  study <- summary(
    predreg_mc(predreg_design(n, 0.6, power$beta, -0.9), c("rlrt", "reml", "score"), 1e5)
  )
  expect_identical(max(study$failed), 0L)
  difference <- study$reject[4:6] - study$reject[1:3]
  se <- sqrt(study$reject_se[4:6]^2 + study$reject_se[1:3]^2)
  expect_true(all(abs(difference - diff(as.matrix(power[c("lr", "wald", "score")]))) < 4 * se))
  expect_true(all(abs(difference) > 8 * se))
  expect_same(unlist(reml_power(n, 0.6, 0, -0.9)[-1]), rep(0.05, 4))
  limit <- pchisq(qchisq(0.95, 1), 1, n * 0.08^2 / 0.64, lower.tail = FALSE)
  expect_same(power$first_order, rep(limit, 2))
})

test_that("the test of a root matches the dense likelihood, with and without a trend", {
  x <- make_data(45, 0.6)$x + 0.02 * (1:45)
  for (trend in c(FALSE, TRUE)) {
    design <- cbind(rep(1, 45), if (trend) 1:45)
    objective <- function(ar) dense_deviance(x, dense_covariance(ar, 45, "stationary"), design)
    best <- optimize(objective, c(-0.99, 0.9999), tol = 1e-10)
    test <- ar_rlrt(x, 0.3, trend)
    expect_same(test$estimate, best$minimum, 1e-6)
    expect_same(test$statistic, objective(0.3) - best$objective)
    expect_same(objective(test$conf.int[1]) - best$objective, qchisq(0.95, 1), 1e-6)
    expect_same(ar_rlrt(x, 1, trend)$statistic, objective(1 - 1e-7) - best$objective, 1e-4)
  }
  expect_identical(ar_rlrt(make_data(ar = 1.04)$x)$conf.int[2], 1)
  expect_refusal(ar_rlrt(x, 1.1), "argument")
})
