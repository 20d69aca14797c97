bootstrap <- function(data, ..., seed = 1) {
  set.seed(seed)
  reml_rlrt(y ~ ., data, calibration = "bootstrap", ...)
}

test_that("the p-value agrees with a plain statement of the bootstrap", {
  data <- make_data(40, 0.9, beta = 0.05)
  d <- lagged(data)
  draws <- 1500
  plain <- max(vapply(c("stationary", "mean"), function(start) {
    test <- function(data) reml_rlrt(y ~ x, data, start = start, conf.level = NULL)
    observed <- test(data)
    root <- observed$null_ar
    v <- c(scale(d$x1 - root * d$x0, scale = FALSE))
    spread <- sd(v) / if (start == "stationary" && root < 1) sqrt(1 - root^2) else 1
    mean(replicate(draws, {
      signs <- sample(c(-1, 1), d$n, TRUE)
      x <- c(filter(c(rnorm(1, 0, spread), signs * v), root, "recursive"))
      test(list(y = c(NA, signs * (d$y - mean(d$y))), x = x))$signed_root
    }) >= observed$signed_root)
  }, 0))
  fast <- bootstrap(data, alternative = "greater", draws = 99999, conf.level = NULL)$p.value
  expect_lt(abs(fast - plain), 4 * sqrt(fast * (1 - fast) / draws))
})

test_that("the interval inverts the test with the same signs", {
  data <- make_data()
  ends <- bootstrap(data, draws = 199)$conf.int
  p <- function(null) bootstrap(data, draws = 199, null = null, conf.level = NULL)$p.value
  margin <- 0.003 * diff(ends)
  expect_true(all(c(p(ends[1] + margin), p(ends[2] - margin)) > 0.05))
  expect_true(all(c(p(ends[1] - margin), p(ends[2] + margin)) <= 0.05))
  expect_same(bootstrap(data, draws = 9)$conf.int, c(-Inf, Inf))
})

test_that("the size holds at a unit root with shifting volatility, where chi-square fails", {
  design <- predreg_design(100, 1, delta = -0.95, volatility = function(t) if (t <= 0.25) 3 else 1)
  set.seed(1)
  study <- predreg_mc(design, list("rlrt", predreg_method("rlrt_bootstrap", draws = 99)), 4000)
  right <- summary(study, alternative = "greater")
  expect_gt(right$reject[1], 0.2)
  expect_lt(right$reject[2], 0.05 + 4 * right$reject_se[2])
})

test_that("the region where the size does not hold draws a warning", {
  design <- predreg_design(
    200, 0.98, delta = -0.95, volatility = function(t) if (t <= 0.25) 3 else 1
  )
  data <- simulate(design, seed = 1)
  expect_warning(bootstrap(data, alternative = "less"), class = "predreg_warning_size")
  expect_silent(bootstrap(data, alternative = "greater"))
  expect_silent(bootstrap(make_data(200), alternative = "less"))
})

test_that("higher orders and several predictors reject a false null and accept the estimate", {
  cases <- list(
    list(make_data(80, c(0.5, 0.2), beta = 0.6), order = 2),
    list(make_data(80, diag(0.6, 2), beta = 0.6)),
    list(make_data(80, diag(0.6, 2), beta = 0.6), dynamics = "var")
  )
  for (case in cases) {
    run <- function(...) do.call(bootstrap, c(case, draws = 39, conf.level = list(NULL), list(...)))
    false <- run()
    expect_equal(false$p.value, 1 / 40)
    expect_gt(run(null = unname(false$estimate))$p.value, 0.9)
  }
})
