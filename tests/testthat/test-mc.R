design <- predreg_design(40, 0.9, beta = 0.1, delta = -0.8)

test_that("a study equals a loop of fits over simulate()'s samples", {
  set.seed(1)
  study <- predreg_mc(design, c("arm", "reml", "rlrt"), 300, keep = TRUE)
  set.seed(1)
  samples <- simulate(design, 300)
  arm <- t(vapply(samples, function(s) coef(summary(arm_fit(y ~ x, s)))[2, ], double(4)))
  covered <- vapply(samples, function(s) prod(confint(reml_fit(y ~ x, s), 2, 0.9) - 0.1) < 0, NA)
  right <- vapply(samples, function(s) reml_rlrt(y ~ x, s, alternative = "greater")$p.value, 0)

  draws <- as.data.frame(study, what = "draws")
  expect_same(
    as.matrix(draws[draws$method == "arm", c("estimate", "std.error", "statistic", "p.value")]), arm
  )
  table <- summary(study, level = 0.1)
  expected <- c(
    mean(arm[, 1]) - 0.1, sd(arm[, 1]) / sqrt(300), sd(arm[, 1]), sqrt(mean((arm[, 1] - 0.1)^2))
  )
  expect_same(table[1, c("bias", "bias_se", "sd", "rmse")], expected)
  expect_same(table$reject[1], mean(arm[, 4] <= 0.1))
  expect_same(table$coverage[2:3], rep(mean(covered), 2))
  expect_same(summary(study, alternative = "greater")$reject[3], mean(right <= 0.05))
})

test_that("samples have the design's moments", {
  # Each mean is held to four of its standard errors.
  expect_mean <- function(values, expected) {
    expect_lt(abs(mean(values) - expected), 4 * sd(values) / sqrt(length(values)))
  }
  value <- function(design, pick) vapply(simulate(design, 4000, seed = 1), pick, 0)
  first <- function(s) s$x[1]^2
  expect_mean(value(predreg_design(5, 0.9, delta = 0), first), 1 / (1 - 0.81))
  expect_mean(value(predreg_design(5, 0.9, delta = 0, start = "mean"), first), 1)
  expect_identical(unique(value(predreg_design(5, 0.9, delta = 0, start = "zero"), first)), 0)
  second <- predreg_design(5, c(0.5, 0.3), delta = 0)
  expect_mean(value(second, function(s) s$x[2] * s$x[1]), 0.5 / 0.7 * 0.7 / (1.3 * (0.49 - 0.25)))
  shifting <- predreg_design(4, 0, delta = -0.6, volatility = c(1, 1, 3, 1), errors = "t9")
  expect_mean(value(shifting, function(s) s$x[4] * s$y[4]), -0.6 * 9)
  garch <- predreg_design(30, 0, delta = 0, volatility = "garch", garch = c(0.3, 0.2))
  expect_mean(value(garch, function(s) s$y[31]^2), 1)
  expect_mean(value(garch, function(s) s$y[31]^2 - 0.3 * s$x[30]^2 - 0.2 * s$y[30]^2), 0.5)

  ar <- matrix(c(0.5, 0.3, -0.2, 0.6), 2)
  covariance <- matrix(c(2, -1, 0.5, -1, 1, 0.2, 0.5, 0.2, 3), 3)
  long <- lagged(simulate(predreg_design(2e4, ar, c(1, -2), covariance = covariance), seed = 1))
  shocks <- cbind(long$y - long$x0 %*% c(1, -2), long$x1 - long$x0 %*% t(ar))
  for (i in 1:3) for (j in 1:i) expect_mean(shocks[, i] * shocks[, j], covariance[i, j])
})

test_that("a fit implies its own design", {
  fit <- arm_fit(returns ~ dividend, us_stocks)
  implied <- predreg_design(fit)
  expect_same(c(implied$n, implied$ar, implied$beta), c(863, fit$ar, slopes(fit)))
  expect_same(cov2cor(implied$covariance)[1, 2], fit$delta, 1e-3)
  expect_named(simulate(fit), c("returns", "dividend"))
  set.seed(1)
  expect_identical(predreg_mc(fit, "ols", 10, under_null = TRUE)$designs[[1]]$beta, 0)
  expect_same(predreg_design(arm_fit(y ~ x, make_data(ar = 1.04)))$ar, 1)
  expect_identical(dim(simulate(cols_fit(y ~ price.index, freeny))), c(39L, 2L))
})

test_that("a grid gives each design the result that it has alone", {
  grid <- predreg_design(c(30, 40), list(0.9, c(0.5, 0.2)), beta = 0.1, delta = -0.8)
  set.seed(1)
  table <- summary(predreg_mc(grid, "ols", 200))
  set.seed(1)
  expect_identical(table$bias[2], summary(predreg_mc(design, "ols", 200))$bias)
  expect_identical(table$n, c(30, 40, 30, 40))
})

test_that("failures are counted, and bad requests are refused", {
  set.seed(1)
  two <- predreg_design(30, diag(0.5, 2), delta = c(-0.5, 0))
  expect_warning(study <- predreg_mc(two, c("ols", "ii"), 20), "every replication")
  expect_identical(summary(study)$failed, c(0L, 0L, 20L, 20L))
  expect_output(print(study), "one predictor")
  expect_refusal(predreg_mc(design, "cols"), "unsupported")
  expect_refusal(predreg_mc(design, "lasso"), "argument", "lewellen")
  expect_refusal(predreg_method("arm", groups = 2), "argument", "ar_method")
  expect_refusal(summary(predreg_mc(design, "ols", 2001), what = "draws"), "argument", "keep")
  expect_refusal(predreg_design(40, 0.9, delta = 1), "argument")
  expect_refusal(predreg_design(40, 0.9, delta = 0, sigma = 2), "argument", "sigma")
  expect_refusal(predreg_design(40, 0.9, delta = 0, df = 3), "argument", "df")
  expect_refusal(predreg_design(40, c(0.9, 0.95), delta = 0), "argument", "list")
  expect_refusal(predreg_design(4000, 1.5, delta = 0), "argument", "explosive")
})

test_that("memory does not grow with the replications", {
  size <- function(reps) length(serialize(predreg_mc(design, "ols", reps), NULL))
  expect_identical(size(3000), size(3e5))
})

test_that("workers of a future plan give the identical result, and a dead one an error", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  run <- function() {
    set.seed(1)
    list(predreg_mc(design, c("ols", "rlrt"), 2e5), runif(1))
  }
  alone <- run()
  withr::defer(future::plan("sequential"))
  future::plan("multisession", workers = 2)
  expect_identical(run(), alone)
  # future may replace a worker that dies while idle, so this one dies at its next task.
  future::value(future::future({
    die <- quote(tools::pskill(Sys.getpid(), tools::SIGKILL))
    suppressMessages(trace("core", die, print = FALSE, where = asNamespace("predreg")))
  }))
  # Recent versions of future.apply also warn that they cancel the other tasks.
  expect_refusal(suppressWarnings(run()), "worker")
})

# Published figures, each with its standard error. They agree within four standard errors of the
# difference, plus half the last digit.
expect_published <- function(ours, ours_se, theirs, theirs_se, rounding = 5e-5) {
  testthat::expect_lt(max(abs(ours - theirs) - 4 * sqrt(ours_se^2 + theirs_se^2)), rounding)
}

test_that("a selection of each paper's simulations reproduces", {
  run <- function(design, methods, reps = 10000, ...) {
    set.seed(1)
    predreg_mc(design, methods, reps, ...)
  }
  # Amihud and Hurvich (2002), Table 1: the mean least-squares root.
  study <- run(predreg_design(30, 0.8, 1, covariance = matrix(c(101, -10, -10, 1), 2)), "arm")
  row <- subset(summary(study, what = "details"), quantity == "ar_ls")
  expect_published(row$mean, row$mean_se, 0.68354, 0.0037)
  # Chen and Deo (2008), Tables III and V, n = 50 and c = 1.
  table <- summary(run(predreg_design(50, c = 1, delta = -0.98), c("ols", "rlrt")))
  expect_published(table$bias[1], table$bias_se[1], 0.0945, 0.00084)
  expect_published(table$reject[2], table$reject_se[2], 0.0445, 0.0021)
  # Kurozumi and Aono (2012), Table 1, n = 50 and a root of 0.95.
  methods <- c("arm", "cauchy_ols", "cauchy_gls", "jackknife", "reml_corrected")
  table <- summary(run(predreg_design(50, 0.95, delta = -0.95, start = "zero"), methods))
  expect_published(
    table$bias, table$bias_se, c(0.0204, 0.0265, 0.0314, 0.0164, 0.0208),
    c(0.00092, 0.001, 0.00095, 0.0011, 0.00087)
  )
  # Kuo and Chen (2011), Table 3, book-to-market.
  covariance <- matrix(c(0.0359, -0.0221, -0.0221, 0.02005), 2)
  methods <- list("ols", predreg_method("ii", paths = Inf))
  table <- summary(run(predreg_design(87, 0.886, 0.131, covariance = covariance), methods, 2000))
  expect_published(table$bias, table$bias_se, c(0.049, -0.002), 0.0012, 5e-4)
  # Kiviet and Phillips (1988), Table 5, a random regressor without drift.
  table <- summary(
    run(predreg_design(24, gamma = 0.4, beta = 0.6, sigma = 0.01), c("ols", "cols"), 2000)
  )
  expect_published(
    table$bias, table$bias_se, c(-0.034, 0.023, 0.017, -0.011), table$sd / sqrt(1000), 5e-4
  )
})
