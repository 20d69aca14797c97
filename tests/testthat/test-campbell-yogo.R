test_that("the Q-test's interval follows its formulas at a higher order", {
  data <- make_data(150, c(1.3, -0.33))
  d <- lagged(data)
  n <- d$n
  test <- cy_test(y ~ x, data, order = 2)
  root <- 1 - 7 / n
  demeaned <- data$x - coef(lm(c(data$x[1], d$x1 - root * d$x0) ~ 0 + c(1, rep(1 - root, n))))
  changes <- diff(data$x)
  expect_same(
    test$statistic, coef(summary(lm(changes[-1] ~ 0 + demeaned[2:n] + changes[-n])))[1, 3]
  )

  plain <- lm(d$y ~ d$x0)
  first <- lm(d$x1 ~ d$x0)
  adf <- lm(changes[-1] ~ d$x0[-1] + changes[-n])
  sd_e <- sqrt(deviance(adf) / (n - 2))
  across <- sum(resid(plain)[-1] * resid(adf)) / (n - 2)
  omega <- sd_e / (1 - coef(adf)[[3]])
  g <- across / (sd_e * omega)
  delta <- across / (sd_e * sigma(plain))
  centres <- coef(plain)[[2]] - g * (coef(first)[[2]] - 1 - rev(test$c_bonferroni) / n) +
    (n - 2) / 2 * g * (omega^2 / sigma(first)^2 - 1) * vcov(first)[2, 2]
  expect_same(test$delta, delta)
  expect_same(
    test$conf.int, centres + c(-1, 1) * qnorm(0.95) * sqrt((1 - delta^2) * vcov(plain)[2, 2])
  )
  expect_same(cy_test(y ~ I(-x), data, order = 2)$conf.int, -rev(test$conf.int))
  expect_refusal(cy_test(y ~ x, data, conf.level = 0.95), "unsupported", "90%")
})

test_that("the Q-test keeps its size for a strongly stationary predictor", {
  set.seed(1)
  designs <- predreg_design(500, list(0.3, c(0.3, 0.3), c(-0.3, -0.3)), delta = -0.9)
  study <- predreg_mc(designs, predreg_method("campbell_yogo", order = 2), 4000)
  for (side in c("greater", "less")) {
    rates <- summary(study, alternative = side)
    expect_lt(max(rates$reject - 4 * rates$reject_se), 0.05)
    expect_identical(rates$failed, integer(3))
  }
  expect_identical(summary(study)$reject, rep(NA_real_, 3))
})
