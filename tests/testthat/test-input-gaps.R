stocks <- us_stocks[1:200, ]
lag_first <- allow_gaps(splice = FALSE)
calm <- !seq_len(200) %in% c(20:31, 60, 62, 140:170)

test_that("least squares loses only the rows that straddle a gap, however the gap arises", {
  expected <- lm(returns ~ back(dividend), stocks, subset = calm & back(calm))
  blanked <- stocks
  blanked[!calm, -1] <- NA
  fits <- list(
    ols_fit(returns ~ dividend, stocks[calm, ], index = lag_first),
    ols_fit(returns ~ dividend, stocks, subset = calm, index = lag_first),
    ols_fit(returns ~ dividend, stocks[-1], subset = calm, index = lag_first),
    ols_fit(returns ~ dividend, blanked, index = lag_first)
  )
  for (fit in fits) {
    expect_same(coef(summary(fit)), coef(summary(expected)))
    expect_same(residuals(fit), residuals(expected))
    expect_same(model.matrix(fit), model.matrix(expected))
    expect_output(print(summary(fit)), "across\\s+3\\s+gaps")
  }
  fit <- fits[[2]]
  expect_named(fitted(fit), format(stocks$date, "%Y-%m")[which(calm & back(calm))])
  expect_identical(augment(fit, data = stocks)$date, stocks$date[which(calm & back(calm))])
  expect_same(predict(fit, stocks[200, ]), sum(coef(expected) * c(1, stocks$dividend[200])))
  expect_same(wald_test(fit)$p.value, coef(summary(expected))[2, 4])
  skip_if_not_installed("sandwich")
  expect_same(vcov(update(fit, se = "robust")), sandwich::vcovHC(expected, "HC3"))
})

test_that("a missing value costs the one row that needs it", {
  data <- transform(stocks, returns = replace(returns, 50, NA), z = replace(sin(1:200), 90, NA))
  fit <- ols_fit(returns ~ dividend + z, data, index = lag_first)
  expect_same(coef(fit), coef(lm(returns ~ back(dividend) + back(z), data)))
  expect_equal(nobs(fit), 197)
})

test_that("a quantile regression lags first, and builds its instrument from the rows left", {
  skip_if_not_installed("quantreg")
  pairs <- transform(stocks, lagged = back(dividend))[which(calm & back(calm)), ]
  changes <- c(0, diff(pairs$lagged))
  pairs$z <- c(stats::filter(changes, 1 - 5 / nrow(pairs)^0.95, "recursive"))
  fit <- quantile_fit(returns ~ dividend, stocks, 0.3, subset = calm, index = lag_first)
  expect_same(coef(fit)[2], coef(quantreg::rq(returns ~ z, 0.3, pairs))[2])
  expect_equal(nobs(fit), nrow(pairs))
  expect_false(grepl("Correlation", printed(summary(fit))))
})

test_that("nothing that needs an unbroken series is computed across gaps", {
  data <- stocks[calm, ]
  fit <- ols_fit(returns ~ dividend, data, index = lag_first)
  expect_false(any(c("ar", "root", "delta", "phi") %in% names(fit)))
  expect_equal(nrow(summary(fit)$serial), 0)
  for (f in list(arm_fit, ivx_fit, predreg, predreg_oos, reml_rlrt, predreg_roll)) {
    expect_refusal(f(returns ~ dividend, data, index = lag_first), "unsupported", "skip gaps")
  }
  for (f in list(cols_fit, predreg_screen, predreg_race)) {
    expect_refusal(f(returns ~ dividend, data, index = lag_first), "gap")
  }
  for (f in list(reml_rlrt, ivx_test, cy_test, simulate)) {
    expect_error(f(fit), class = "predreg_error")
  }
  for (option in list(list(horizon = 2), list(se = "newey_west"), list(correct = TRUE))) {
    arguments <- c(returns ~ dividend, list(data, index = lag_first), option)
    expect_refusal(do.call(ols_fit, arguments), "unsupported")
  }
  change <- returns ~ c(NA, diff(dividend))
  expect_refusal(ols_fit(change, data, index = lag_first), "gap", "reach across")
  expect_same(
    coef(ols_fit(change, stocks, subset = calm, index = lag_first)),
    coef(lm(returns ~ back(c(NA, diff(dividend))), stocks, subset = calm & back(calm)))
  )
  unbroken <- arm_fit(returns ~ dividend, stocks, index = lag_first)
  expect_identical(vcov(unbroken), vcov(arm_fit(returns ~ dividend, stocks)))
})

test_that("a panel's unit with holes keeps one intercept and one cluster", {
  set.seed(1)
  full <- data.frame(id = rep(1:12, each = 30), year = 1981:2010, y = rnorm(360), x = rnorm(360))
  kept <- runif(360) > 0.15 | full$year > 2008
  full$lagged <- ifelse(back(kept) & full$year > 1981, back(full$x), NA)
  pairs <- na.omit(full[kept, ])
  expected <- lm(y ~ lagged + factor(id), pairs)
  fit <- panel_fit(y ~ x, full[kept, ], "id", lag_first, "within", "unit")
  x <- pairs$lagged - ave(pairs$lagged, pairs$id)
  expect_same(coef(fit), coef(expected)[2])
  expect_same(vcov(fit), sum(rowsum(x * residuals(expected), pairs$id)^2) / sum(x^2)^2)
  expect_equal(c(nobs(fit), df.residual(fit)), c(nrow(pairs), 11))

  ahead <- function(v) v - rev(cumsum(rev(v)) / seq_along(v))
  within <- function(v, f) ave(v, pairs$id, FUN = f)
  q <- within(pairs$lagged, function(v) v - cumsum(v) / seq_along(v))
  expect_same(
    coef(panel_fit(y ~ x, full[kept, ], "id", lag_first)),
    sum(q * within(pairs$y, ahead)) / sum(q * within(pairs$lagged, ahead))
  )
  for (method in c("corrected", "ivxj")) {
    expect_refusal(panel_fit(y ~ x, full[kept, ], "id", lag_first, method), "unsupported", method)
  }
  expect_output(print(panel_fit(y ~ x, full[-c(40, 50, 70), ], "id", allow_gaps())), "3 gaps")
})

test_that("each refusal of a hole offers to lag first, unless the hole has another cause", {
  offer <- "allow_gaps\\(splice = FALSE\\)"
  holed <- transform(stocks, dividend = replace(dividend, 50, NA))
  expect_refusal(ols_fit(returns ~ dividend, stocks[calm, ]), "gap", offer)
  expect_refusal(ols_fit(returns ~ dividend, stocks, subset = calm), "gap", offer)
  expect_refusal(ols_fit(returns ~ dividend, holed), "missing", offer)
  stacked <- rbind(cbind(holed, id = "a"), cbind(stocks, id = "b"))
  expect_refusal(ols_fit(returns ~ dividend, stacked), "repeated", "panel.*`id`")
  holed$returns[50] <- NA
  for (f in list(ols_fit, predreg_screen)) {
    expect_refusal(f(returns ~ dividend, holed), "missing", "row 50.*na.omit")
  }
})
