test_that("the hybrid test agrees with the ivx package", {
  monthly <- reference_data("kms_monthly")
  expect_cells(package_cells("hybrid"), count = 28, function(cell) {
    test <- hybrid_test(cell_formula(cell), monthly)
    cell_figure(
      cell,
      t = test$t, t_gls = test$t_gls, adf = test$adf, lags = test$lags, delta = test$delta,
      critical_right_5 = test$critical,
      critical_left_5 = hybrid_test(cell_formula(cell), monthly, "less")$critical
    )
  })
})

test_that("the hybrid test takes the ratio that suits the predictor", {
  data <- make_data(200, 0.99)
  d <- lagged(data)
  root <- 1 - 7 / 200
  centre <- coef(lm(c(data$x[1], d$x1 - root * d$x0) ~ 0 + c(1, rep(1 - root, d$n))))
  demeaned <- lm(scale(d$y - 0.02 * d$x0, scale = FALSE) ~ 0 + I(d$x0 - centre))
  upper <- hybrid_test(y ~ x, data, null = 0.02)
  expect_same(upper$statistic, coef(summary(demeaned))[3])
  expect_identical(upper$reject, unname(upper$statistic > upper$critical))
  lower <- hybrid_test(y ~ x, data, "less", 0.01)
  expect_same(lower$statistic, coef(summary(lm(d$y ~ d$x0)))[2, 3])
  expect_same(hybrid_test(y ~ I(1e4 - x), data, "greater", 0.01)$critical, -lower$critical)
  expect_same(hybrid_test(y ~ x, make_data(400, 0.2), level = 0.1)$critical, qnorm(0.9))
  expect_refusal(hybrid_test(y ~ x, data, level = 0.2), "argument", "0.025")
  expect_refusal(hybrid_test(y ~ x, data, "two.sided"), "argument", "`alternative`")
  expect_refusal(hybrid_test(y ~ ., make_data(ar = diag(2) / 2)), "unsupported", "one predictor")
})

test_that("a study counts the hybrid test's own verdicts", {
  design <- predreg_design(80, c = 3, beta = 0.03, delta = -0.9)
  set.seed(1)
  study <- predreg_mc(design, predreg_method("hybrid", level = 0.1), 100)
  set.seed(1)
  verdict <- function(data) hybrid_test(y ~ x, data, level = 0.1)$reject
  verdicts <- vapply(simulate(design, 100), verdict, NA)
  expect_same(summary(study, level = 0.1, alternative = "greater")$reject, mean(verdicts))
})

test_that("the conditional test has the p-values of a separate calculation", {
  monthly <- reference_data("kms_monthly")
  cells <- package_cells("jansson_moreira")
  expect_equal(nrow(cells), 4)
  for (cell in split(cells, cells$x)) {
    test <- jansson_moreira_test(cell_formula(cell), monthly, alternative = "greater")
    expect_lt(abs(test$p.value - cell$value), 0.001)
  }
})

test_that("the conditional test is the t-test when the innovations are unrelated", {
  data <- make_data(150, 0.97, beta = 0)
  d <- lagged(data)
  v <- resid(lm(d$x1 ~ d$x0))
  ratio <- function(y) coef(summary(lm(y ~ d$x0)))[2, 3]
  for (left in c(0, 1e-5)) {
    data$y[-1] <- resid(lm(d$y ~ v)) + left * v
    test <- jansson_moreira_test(y ~ x, data, alternative = "less")
    expect_same(test$p.value, pnorm(ratio(data$y[-1])), 1e-3)
  }
})

test_that("the conditional test's p-values are uniform near a unit root", {
  set.seed(1)
  designs <- predreg_design(500, c = c(0, 10), delta = -0.9, start = "mean")
  study <- predreg_mc(designs, "jansson_moreira", 1000)
  for (level in c(0.05, 0.5)) {
    rates <- summary(study, level = level, alternative = "greater")
    expect_lt(max(abs(rates$reject - level)), 4 * sqrt(level * (1 - level) / 1000))
    expect_identical(rates$failed, integer(2))
  }
})

test_that("the conditional test's p-values are uniform and stable for an explosive predictor", {
  set.seed(1)
  samples <- simulate(predreg_design(400, ar = 1.02, delta = 0.1, start = "mean"), 100)
  p_values <- vapply(samples, FUN.VALUE = double(2), function(data) {
    one <- function(formula) jansson_moreira_test(formula, data, alternative = "greater")$p.value
    c(one(y ~ x), one(y ~ I(3 * x + 1)))
  })
  expect_lt(max(abs(p_values[1, ] - p_values[2, ])), 1e-4)
  expect_gt(ks.test(p_values[1, ], "punif")$p.value, 0.001)
})

test_that("a screen gives the slopes that the hybrid test accepts", {
  for (data in list(make_data(100, 0.98), make_data(100, 0.2))) {
    screen <- predreg_screen(y ~ x, data, test = "hybrid")
    rejects <- function(null, side) hybrid_test(y ~ x, data, side, null = null)$reject
    near <- c(-1e-6, 1e-6)
    expect_identical(vapply(screen$conf.low + near, rejects, NA, "greater"), c(TRUE, FALSE))
    expect_identical(vapply(screen$conf.high + near, rejects, NA, "less"), c(FALSE, TRUE))
  }
  expect_output(print(screen), "safer choice")
  skip_if_not_installed("broom")
  expect_identical(tidy(hybrid_test(y ~ x, data))$reject, rejects(0, "greater"))
})

test_that("a predictor that ends where it began is noted, and its rounding allowed for", {
  data <- subset(reference_data("rapach_zhou_monthly"), yyyymm >= 198308 & yyyymm <= 200307)
  expect_same(data$dfy[1], data$dfy[240])
  for (nudge in c(0, 1e-7)) {
    data$dfy[240] <- data$dfy[1] + nudge
    test <- jansson_moreira_test(premium ~ dfy, data)
    expect_gt(test$p.value, 0.01)
    expect_match(printed(test), "ends almost where it began")
  }
  expect_length(jansson_moreira_test(premium ~ dfy, data[-(1:24), ])$flags, 0)
})

test_that("the conditional test holds its size for a rate in quarter points", {
  p_values <- vapply(1:300, FUN.VALUE = 0, function(seed) {
    data <- make_data(100, 0.9, beta = 0, seed = seed)
    jansson_moreira_test(y ~ I(round(x / 2) / 4), data, alternative = "greater")$p.value
  })
  for (level in c(0.001, 0.05)) {
    expect_lt(mean(p_values <= level), level + 4 * sqrt(level * (1 - level) / 300))
  }
})

test_that("the conditional test notes a predictor whose last value is extreme", {
  data <- make_data(100, 0.5)
  expect_no_match(printed(jansson_moreira_test(y ~ x, data)), "first or last value")
  data$x[100] <- 20
  expect_match(printed(jansson_moreira_test(y ~ x, data)), "first or last value")
})
