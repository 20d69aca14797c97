test_that("IVX-AR has the Wald statistics of Yang et al. (2020), and of the ivx package", {
  houses <- reference_data("macro/house_prices_quarterly")
  wald <- function(formula, serial) round(ivx_test(formula, houses, serial = serial)$statistic^2, 3)
  expect_same(wald(hpi ~ cpi, 5), 1.803)
  expect_same(wald(hpi ~ inv, 1), 13.785)
  expect_same(wald(hpi ~ cpi, "aic"), 4.326)
  expect_length(ivx_fit(hpi ~ cpi, houses, serial = "aic")$error_ar, 4)
})

test_that("IVX-AR is IVX on series filtered by arima()'s coefficients, shifted", {
  data <- make_data(150, diag(c(0.98, 0.7)))
  data$y <- data$y + c(stats::filter(rnorm(150), c(0.5, 0.3), "recursive"))
  d <- lagged(data)
  models <- lapply(0:5, function(order) {
    arima(resid(lm(d$y ~ d$x0)), c(order, 0, 0), include.mean = FALSE, method = "ML")
  })
  filtered <- function(x, ar) c(embed(x, length(ar) + 1) %*% c(1, -ar))
  for (rule in c("aic", "bic")) {
    ar <- coef(models[[which.min(sapply(models, if (rule == "aic") AIC else BIC))]])
    shifts <- -15:15 / 50
    ar <- ar + shifts[which.min(sapply(shifts, function(s) var(filtered(d$y, ar + s))))]
    fit <- ivx_fit(y ~ x1 | x2, data, se = "robust", serial = rule)
    # arima() stops its search at about this precision.
    expect_same(fit$error_ar, ar, 1e-3)
    plain <- ivx_fit(y ~ ., as.data.frame(lapply(data, filtered, fit$error_ar)), se = "robust")
    expect_same(coef(summary(fit))[-1, ], coef(summary(plain))[-1, ])
    expect_identical(nobs(fit), nobs(plain))
    expect_same(ivx_test(fit)$p.value, coef(summary(fit))[2, 4])
  }
  expect_match(printed(summary(fit)), "filtered by an AR.*can reject far too often")
  expect_no_match(printed(summary(fit)), "assume away")
})

test_that("IVX-AR is IVX when no order is chosen, and refuses what it has no theory for", {
  data <- make_data(150)
  expect_same(vcov(ivx_fit(y ~ x, data, serial = "bic"))[2, 2], vcov(ivx_fit(y ~ x, data))[2, 2])
  for (serial in list(-1, 1.5, "godfrey", NA, 1:2)) {
    expect_refusal(ivx_fit(y ~ x, data, serial = serial), "argument", "`serial`")
  }
  expect_refusal(ivx_fit(y ~ x, data, 4, serial = 1), "unsupported", "`horizon`")
  expect_refusal(ivx_fit(y ~ x | trend(), data, serial = 1), "unsupported", "trend")
  expect_refusal(ivx_fit(y ~ x, data[1:12, ], serial = 4), "too_few_rows")
  fit <- ivx_fit(y ~ x, data, serial = 1)
  expect_refusal(ivx_test(fit, calibration = "bootstrap"), "unsupported", "`serial`")
})

# The last window of a rolling study is the whole sample, with a row for each tested slope.
whole_sample <- function(formula, data, method, ...) {
  as.data.frame(predreg_roll(formula, data, method, window = nrow(data) - 1, ...))
}

test_that("residual-augmented IVX has the figures that the ivx package prints", {
  found <- whole_sample(Ret ~ DP + TBL, reference_data("kms_monthly"), "ivx_augmented")
  expect_same(round(found$estimate, 6), c(-0.001934, -0.053984))
  expect_same(round(found$std.error, 6), c(0.005010, 0.055313))
})

test_that("the variance of residual-augmented IVX does not collapse when volatility falls", {
  ratios <- vapply(1:100, FUN.VALUE = 0, function(seed) {
    data <- make_data(90, 1, seed = seed)
    data$y <- rnorm(90) * rep(c(5, 1), c(15, 75))
    whole_sample(y ~ x, data, "ivx_augmented")$statistic
  })
  expect_lt(max(abs(ratios)), qnorm(1 - 1e-3 / 200))
})

test_that("the test over several responses has the figures that the ivx package prints", {
  monthly <- reference_data("kms_monthly")
  test <- ivx_test(cbind(Ret, DE) ~ DP + TBL, monthly)
  expect_same(round(test$statistic, 1), 493.9)
  expect_same(test$parameter, c(4, 1))
  expect_same(round(test$estimate, 6), c(0.006145, -0.080717, 0.311083, -4.014921))
  expect_same(round(sqrt(diag(test$vcov)), 6), c(0.004557, 0.057701, 0.019396, 0.277468))
  same <- c(1, 0, -1, 0)
  expect_same(round(sum(same * test$estimate)^2 / (same %*% test$vcov %*% same), 4), 233.1596)
  yearly <- ivx_test(cbind(Ret, DE) ~ DP + TBL, monthly, 12)
  expect_same(yearly$equations$p.value[1], pchisq(3.998219, 2, lower.tail = FALSE), 1e-6)
})

test_that("that test is the same for any mix of the responses, and uses their common rows", {
  data <- make_data(90, diag(c(0.98, 0.7)))
  data$w <- c(rep(NA, 10), rnorm(80))
  for (se in c("classical", "robust")) {
    test <- ivx_test(cbind(y, w) ~ x1 | x2 + trend(), data, 3, se = se)
    mixed <- ivx_test(cbind(I(y + w), I(9 * w - y)) ~ x1 | x2 + trend(), data, 3, se = se)
    expect_same(test$statistic, mixed$statistic)
    expect_same(test$parameter[["df"]], 2)
  }
  expect_match(printed(test), "2 responses.*rows 10 to 90")
  joint <- function(...) ivx_test(cbind(y, w) ~ x1, data, ...)
  expect_refusal(joint(alternative = "less"), "unsupported", "no sides")
  expect_refusal(joint(calibration = "bootstrap"), "unsupported", "no bootstrap")
  expect_refusal(joint(serial = 1), "unsupported", "`serial`")
  expect_refusal(ivx_test(cbind(y, x2) ~ x1 | own_lags(1), data), "unsupported", "own lags")
  expect_refusal(ivx_test(cbind(y, I(2 * y)) ~ x1, data), "numerical", "combination")
})

test_that("Bauer and Hamilton's p-value is that of a plain statement of their bootstrap", {
  data <- make_data(80, diag(c(0.98, 0.95)), beta = 0, seed = 3)
  d <- lagged(data)
  ratio <- function(y, x) {
    x <- cbind(1, x)
    weights <- solve(crossprod(x), t(x))[2, ]
    sum(weights * y) / sqrt(sum((weights * lm.fit(x, y)$residuals)^2))
  }
  lines <- lapply(1:2, function(j) lm(d$x1[, j] ~ d$x0[, j]))
  null <- lm(d$y ~ d$x0[, 2])
  drawn <- replicate(1000, {
    rows <- sample(d$n, replace = TRUE)
    x <- sapply(1:2, function(j) {
      shocks <- c(d$x0[1, j], coef(lines[[j]])[1] + resid(lines[[j]])[rows[-d$n]])
      stats::filter(shocks, coef(lines[[j]])[2], "recursive")
    })
    ratio(coef(null)[2] * x[, 2] + resid(null)[rows], x)
  })
  method <- predreg_method("bauer_hamilton", draws = 1999, correct = FALSE)
  found <- whole_sample(y ~ x1 | x2, data, method, alternative = "greater", conf.level = NULL)
  expect_same(found$statistic, ratio(d$y, d$x0))
  expected <- mean(drawn >= found$statistic)
  noise <- sqrt(expected * (1 - expected) * (1 / 1000 + 1 / 1999))
  expect_lt(abs(found$p.value - expected), 4 * noise)
  expect_gt(abs(pnorm(-found$statistic) - expected), 4 * noise)
})

test_that("with an overlap their statistic has Newey-West errors, and the interval is the test's", {
  data <- make_data(150, diag(c(0.98, 0.9)), beta = 0)
  data$y <- c(stats::filter(data$y, rep(1, 4), sides = 1))
  formula <- trailing(y, 4) ~ x1 | x2
  screen <- function(null) {
    set.seed(1)
    predreg_screen(formula, data, predreg_method("bauer_hamilton", draws = 99), null = null)
  }
  found <- screen(0)
  expect_same(found$std.error, errors(ols_fit(formula, data, se = "newey_west", se_lags = 6))[1])
  near <- found$conf.high + c(-0.3, 0.3) * found$std.error
  p_values <- sapply(near, function(null) screen(null)$p.value)
  expect_identical(p_values <= 0.05, c(FALSE, TRUE))
  expect_match(printed(found), "can reject too often")
})
