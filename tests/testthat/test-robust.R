uneven <- simulate(predreg_design(80, 0.9, 0.1, -0.8, volatility = "late"), seed = 1)
centred <- function(x) scale(x, scale = FALSE)
influence <- function(x) centred(x) %*% solve(crossprod(centred(x)))

test_that("least squares has the sandwich package's HC3 and kernel covariances", {
  skip_if_not_installed("sandwich")
  data <- make_data(80, diag(0.8, 2))
  d <- lagged(data)
  expect_same(vcov(ols_fit(y ~ ., data, se = "robust")), sandwich::vcovHC(lm(d$y ~ d$x0)))
  long <- lm(rowSums(embed(d$y, 4)) ~ d$x0[1:76, ])
  newey_west <- sandwich::NeweyWest(long, lag = 4, prewhite = FALSE)
  expect_same(vcov(ols_fit(y ~ ., data, 4, "newey_west")), newey_west)
  expect_same(vcov(ols_fit(y ~ ., data, 4, "robust")), newey_west)
  expect_same(
    vcov(ols_fit(y ~ ., data, 4, "hansen_hodrick")),
    sandwich::vcovHAC(long, weights = rep(1, 4), adjust = FALSE)
  )
  dynamic <- sandwich::vcovHC(lm(d$y ~ data$y[-80] + d$x1))[-1, -1]
  expect_same(vcov(cols_fit(y ~ ., data, se = "robust"))[-1, -1], dynamic)
  expect_same(vcov(jols_fit(y ~ ., data, se = "robust"))[-1, -1], dynamic)
  first <- 1:39
  halves <- rbind(influence(d$x0[first, ]), influence(d$x0[-first, ]))
  scores <- (2 * influence(d$x0) - halves / 2) * resid(lm(d$y ~ d$x0)) / (1 - hat(d$x0))
  expect_same(vcov(jackknife_fit(y ~ ., data, 2, se = "robust"))[-1, -1], crossprod(scores))
})

test_that("a negative Hansen-Hodrick variance is said, not hidden", {
  zigzag <- data.frame(y = rep(c(1, 1, -1, -1), 15) + sin(1:60) / 10, x = cos((1:60)^2) + 1:60)
  expect_refusal(ols_fit(y ~ x, zigzag, 3, "hansen_hodrick"), "numerical", "negative")
})

test_that("the augmented regression stacks the scores of its autoregression", {
  d <- lagged(uneven)
  fit <- arm_fit(y ~ x, uneven, se = "robust")
  proxy <- d$x1 - fit$ar * d$x0
  second <- lm(d$y ~ d$x0 + proxy)
  carried <- coef(second)[[3]] * (1 + 3 / d$n + 9 / d$n^2) * resid(lm(d$x1 ~ d$x0))
  scores <- influence(cbind(d$x0, proxy))[, 1] * resid(second) + influence(d$x0) * carried
  expect_same(errors(fit)^2, sum((scores / (1 - hat(d$x0)))^2))
  expect_identical(coef(fit), coef(arm_fit(y ~ x, uneven)))
})

test_that("every method's robust interval covers where its classical one does not", {
  one <- list(
    "ols", "stambaugh", "kothari_shanken", "arm", "cauchy_ols", "plugin_jackknife", "jackknife",
    "reml", "reml_corrected", list("ii", paths = Inf), "ivx", list("arm", order = 2, lags = 2),
    list("reml", order = 2), list("cauchy_ols", order = 2)
  )
  two <- list("arm", list("arm", dynamics = "diagonal"))
  reps <- 400
  for (case in list(list(0.5, -0.7, one), list(diag(0.5, 2), c(-0.7, 0.3), two))) {
    design <- predreg_design(400, case[[1]], delta = case[[2]], volatility = "middle")
    coverage <- function(se) {
      set.seed(1)
      methods <- lapply(case[[3]], function(own) do.call(predreg_method, c(own, list(se = se))))
      rates <- summary(predreg_mc(design, methods, reps))
      expect_lte(max(rates$failed), 0.01 * reps)
      rates$coverage
    }
    expect_true(all(abs(coverage("robust") - 0.95) < 4 * sqrt(0.05 * 0.95 / reps)))
    expect_true(all(coverage("classical") < 0.92))
  }
})

test_that("robust errors reach intervals, tidiers, screens and windows", {
  fit <- reml_fit(y ~ x, uneven, se = "robust")
  ends <- slopes(fit) + qnorm(c(0.025, 0.975)) * errors(fit)
  expect_same(confint(fit, "x"), ends)
  expect_same(unlist(tidy(fit, conf.int = TRUE)[2, c(3, 6, 7)]), c(errors(fit), ends))
  method <- predreg_method("reml", se = "robust")
  expect_same(predreg_screen(y ~ x, uneven, method)$std.error, errors(fit))
  expect_same(predreg_roll(y ~ x, uneven, method, initial = 80)$std.error, errors(fit))
  expect_output(print(summary(fit)), "with robust standard errors")
})

test_that("a summary says when robust errors are much larger, and only then", {
  remarks <- function(...) paste(summary(arm_fit(...))$remarks, collapse = " ")
  expect_match(remarks(returns ~ dividend, us_stocks), "robust standard errors are up to")
  expect_false(grepl("are up to", remarks(returns ~ dividend, us_stocks, se = "robust")))
  expect_false(grepl("are up to", remarks(y ~ x, make_data(400))))
})

test_that("the check for serial correlation is not fooled by volatility", {
  fit <- ols_fit(returns ~ dividend, us_stocks)
  e <- unname(resid(fit))
  x <- us_stocks$dividend[2:863]
  scores <- resid(lm(e[-1] ~ x)) * resid(lm(e[-863] ~ x))
  serial <- summary(fit)$serial
  expect_same(serial$robust[1], sum(scores)^2 / sum(scores^2))
  expect_lt(serial$p.value[1], 0.05)
  expect_false(any(grepl("residuals are serially", summary(fit)$remarks)))
  correlated <- transform(make_data(300), y = c(stats::filter(y, 0.5, "recursive")))
  expect_match(summary(ols_fit(y ~ x, correlated))$remarks, "residuals are serially", all = FALSE)
})

test_that("the long-horizon correction is its formula, and removes the simulated bias", {
  d <- lagged(uneven)
  first <- lm(d$x1 ~ d$x0)
  root <- coef(first)[[2]]
  phi <- coef(lm(resid(lm(d$y ~ d$x0)) ~ resid(first)))[[2]]
  fit <- ols_fit(y ~ x, uneven, 6, correct = TRUE)
  expect_same(slopes(fit) - fit$ols, phi * (6 * (1 + root) + 2 * root * sum(root^(0:5))) / d$n)
  expect_same(
    coef(ols_fit(y ~ x, uneven, correct = TRUE)), coef(plugin_fit(y ~ x, uneven, "stambaugh"))
  )
  set.seed(1)
  methods <- lapply(c(FALSE, TRUE), function(on) predreg_method("ols", horizon = 12, correct = on))
  bias <- summary(predreg_mc(predreg_design(400, 0.9, delta = -0.9), methods, 20000))$bias
  expect_lt(abs(bias[2]), 0.15 * bias[1])
  expect_refusal(ols_fit(y ~ ., make_data(ar = diag(0.5, 2)), 3, correct = TRUE), "unsupported")
})

test_that("prediction intervals cover what they forecast, at any horizon", {
  reps <- 400
  samples <- simulate(predreg_design(412, 0.7, 0.1, -0.5), reps, seed = 1)
  fits <- list(
    list(function(data) arm_fit(y ~ x, data), 1), list(function(data) ivx_fit(y ~ x, data, 12), 1),
    list(function(data) ols_fit(y ~ x, data, 12, "newey_west"), 12)
  )
  for (case in fits) {
    covered <- vapply(samples, function(data) {
      ends <- predict(case[[1]](data[1:400, ]), data[400, ], interval = "prediction", level = 0.8)
      actual <- sum(data$y[400 + seq_len(case[[2]])])
      ends[, "lwr"] < actual && actual < ends[, "upr"]
    }, NA)
    expect_lt(abs(mean(covered) - 0.8), 4 * sqrt(0.16 / reps))
  }
})

test_that("at a long horizon the IVX bootstrap covers a large slope, where Hodrick does not", {
  reps <- 300
  samples <- simulate(predreg_design(200, 1, 0.2, delta = 0), reps, seed = 1)
  set.seed(1)
  coverage <- rowMeans(vapply(samples, function(data) {
    test <- ivx_test(y ~ x, data, horizon = 12, calibration = "bootstrap", draws = 79)
    hodrick <- suppressMessages(confint(ols_fit(y ~ x, data, 12, "hodrick"), "x"))
    c(prod(test$conf.int - 0.2), prod(hodrick - 12 * 0.2)) < 0
  }, logical(2)))
  least <- 0.95 - 4 * sqrt(0.05 * 0.95 / reps)
  expect_gt(coverage[1], least)
  expect_lt(coverage[2], least)
})

test_that("several predictors have a full VAR, unless only diagonal dynamics exist", {
  data <- make_data(ar = diag(0.8, 2))
  expect_identical(coef(arm_fit(y ~ ., data)), coef(arm_fit(y ~ ., data, "var")))
  expect_identical(coef(reml_fit(y ~ ., data)), coef(reml_fit(y ~ ., data, dynamics = "var")))
  expect_warning(
    fit <- arm_fit(y ~ ., data, ar_method = "burg"), "diagonal", class = "predreg_warning_dynamics"
  )
  expect_identical(coef(fit), coef(arm_fit(y ~ ., data, "diagonal", ar_method = "burg")))
  expect_output(print(fit), "no predictor helps to forecast")
  expect_refusal(arm_fit(y ~ ., data, "var", ar_method = "burg"), "unsupported")
  wide <- as.data.frame(matrix(rnorm(52 * 200), 200))
  expect_warning(arm_fit(V1 ~ ., wide), class = "predreg_warning_dynamics")
  expect_identical(coef(arm_fit(y ~ x1, data)), coef(arm_fit(y ~ x1, data, "diagonal")))
})

test_that("real data give the reference figures", {
  kms <- reference_data("kms_monthly")
  expect_same(round(coef(summary(arm_fit(Ret ~ DP + TBL, kms)))["TBL", 4], 2), 0.32)
  expect_same(errors(ols_fit(Ret ~ DP, kms, 12, "newey_west")), 0.04556802, 1e-6)
  expect_same(errors(ols_fit(Ret ~ DP, kms, 12, "hansen_hodrick")), 0.05482878, 1e-6)
  set.seed(1)
  diagonal <- predreg_method("arm", dynamics = "diagonal")
  study <- predreg_mc(arm_fit(Ret ~ DP + TBL, kms), diagonal, 400, under_null = TRUE)
  expect_gt(summary(study)$reject[2], 0.5)
  expect_gt(predreg(Ret ~ DFY, kms, "ols")$diagnosis$size, 0.25)
  expect_false(predreg(Ret ~ DP + BM, reference_data("kms_quarterly"), "ols")$explosive)
})
