bootstrap <- function(data, ..., seed = 1) {
  set.seed(seed)
  reml_rlrt(y ~ ., data, calibration = "bootstrap", ...)
}

# The highest rejection rate at 5% over both tails and the two-sided test.
worst_size <- function(design, method, reps) {
  set.seed(1)
  study <- predreg_mc(design, list(method), reps)
  testthat::expect_lte(max(summary(study)$failed), 0.01 * reps)
  max(vapply(c("two.sided", "greater", "less"), function(side) {
    max(summary(study, alternative = side)$reject)
  }, 0))
}

test_that("the statistic and the null's root are those of the dense likelihood", {
  design <- predreg_design(50, c(0.95), delta = -0.9, volatility = "early")
  for (seed in 1:3) {
    data <- simulate(design, seed = seed)
    w <- plain_weights(data)
    expect_gt(sd(w), 0)
    for (null in c(-0.1, 0.15)) {
      for (case in list(list("none", 1), list("none", 1.1), list("volatility", 1))) {
        test <- bootstrap(
          data, null = null, weighting = case[[1]], max_root = case[[2]], conf.level = NULL
        )
        plain <- plain_statistic(data, null, if (case[[1]] == "none") w^0 else w, case[[2]])
        expect_same(unlist(test[names(plain)]), unlist(plain), 1e-5)
      }
    }
  }
})

test_that("the p-value agrees with a plain statement of the draws, with and without an echo", {
  for (late in c(FALSE, TRUE)) {
    data <- simulate(predreg_design(40, 0.8, 0.15, -0.9, distance = 3, late = late), seed = 1)
    n <- 40
    x <- data$x - data$x[1]
    u <- data$y[-1] - mean(data$y[-1])
    last <- c(0, u[-n])
    residual <- resid(lm(x[-1] ~ x[-n - 1]))
    echo <- lm(residual ~ last - 1)
    clear <- abs(sum(last * residual)) > 3 * sqrt(sum((last * resid(echo))^2))
    expect_identical(clear, late)
    gamma <- clear * coef(echo)[[1]]
    root <- attr(plain_maximum(x[-n - 1], x[-1] - gamma * last, u, rep(1, n), 0, 1), "root")
    v <- x[-1] - root * x[-n - 1] - gamma * last
    observed <- bootstrap(data, alternative = "greater", draws = 99999, conf.level = NULL)
    expect_same(observed$null_ar, root, 1e-5)
    draws <- 800
    plain <- max(vapply(c((1 - root)^2, 4 * (1 - root) / (1 + root)), function(k) {
      keep <- n * k / (1 + n * k)
      mean(replicate(draws, {
        signs <- sample(c(-1, 1), n, TRUE)
        drift <- rnorm(1, keep * mean(v), sqrt(var(v) * keep / n))
        shocks <- drift + signs * (v - mean(v)) + gamma * c(0, (signs * u)[-n])
        drawn <- list(y = c(NA, signs * u), x = c(0, stats::filter(shocks, root, "recursive")))
        reml_rlrt(y ~ x, drawn, calibration = "boot", draws = 1, conf.level = NULL)$signed_root
      }) >= observed$signed_root)
    }, 0))
    fast <- observed$p.value
    expect_lt(abs(fast - plain), 4 * sqrt(fast * (1 - fast) / draws))
  }
})

test_that("the interval inverts the test with the same signs", {
  cases <- list(
    list(make_data()), list(make_data(), alternative = "less", weighting = "volatility"),
    list(make_data(80, c(0.5, 0.3)), order = 2), list(make_data(80, diag(0.8, 2)))
  )
  for (case in cases) {
    name <- names(case[[1]])[2]
    run <- function(null, ...) {
      do.call(bootstrap, c(case, list(draws = 199, null = setNames(null, name), ...)))
    }
    ends <- run(0)$conf.int
    p <- function(null) run(null, conf.level = NULL)$p.value
    # The ends are found to a hundredth of a standard error.
    margin <- 0.02 * errors(ols_fit(y ~ ., case[[1]]))[[1]]
    expect_equal(sum(is.finite(ends)), if (is.null(case$alternative)) 2 else 1)
    for (side in which(is.finite(ends))) {
      outward <- c(-1, 1)[side] * margin
      expect_gt(p(ends[side] - outward), 0.05)
      expect_lte(p(ends[side] + outward), 0.05)
    }
  }
  expect_same(bootstrap(make_data(), draws = 9)$conf.int, c(-Inf, Inf))
})

test_that("the size holds where the chi-square test's does not", {
  designs <- list(
    predreg_design(100, 1, delta = -0.95, volatility = "early"),
    predreg_design(100, 0.95, delta = -0.95, distance = 3),
    predreg_design(240, c = 5, delta = -0.95, late = TRUE),
    predreg_design(200, c = 20, delta = -0.5, volatility = "level"),
    predreg_design(100, diag(2), delta = c(-0.95, 0))
  )
  reps <- 1500
  for (design in designs) {
    expect_gt(worst_size(design, "rlrt", 500), 0.1)
    size <- worst_size(design, predreg_method("rlrt_bootstrap", draws = 39), reps)
    expect_lt(size, 0.06 + 3 * sqrt(0.06 * 0.94 / reps))
  }
})

test_that("a wider bound holds the size for an explosive predictor", {
  design <- predreg_design(100, 1.02, delta = -0.95)
  with_bound <- function(bound) predreg_method("rlrt_bootstrap", draws = 39, max_root = bound)
  expect_gt(worst_size(design, with_bound(1), 200), 0.6)
  expect_lt(worst_size(design, with_bound(1.05), 1500), 0.06 + 3 * sqrt(0.06 * 0.94 / 1500))
})

test_that("one slope's test ignores what the free predictors can absorb", {
  data <- make_data(80, diag(c(0.9, 0.7, 0.5)))
  mixed <- transform(data, y = y + c(NA, head(2 * x2 - x3, -1)), x1 = 1e3 * (x1 + 5 * x2))
  statistic <- function(data) bootstrap(data, null = c(x1 = 0), conf.level = NULL)$signed_root
  expect_same(statistic(mixed), statistic(data))
})

test_that("higher orders and several predictors reject a false null", {
  cases <- list(
    list(make_data(80, c(0.5, 0.2), beta = 0.6), order = 2),
    list(make_data(80, diag(0.6, 2), beta = 0.8), dynamics = "diagonal"),
    list(make_data(200, diag(0.6, 10), beta = 0.8))
  )
  for (case in cases) {
    run <- function(...) do.call(bootstrap, c(case, draws = 39, conf.level = list(NULL), list(...)))
    expect_equal(run()$p.value, 1 / 40)
    first <- setNames(run()$estimate[1], names(case[[1]])[2])
    expect_gt(run(null = first)$p.value, 0.9)
  }
})

# The least and the largest p-value come out of any draws, even ones that all fail.
test_that("higher orders and several predictors have spread p-values under a true null", {
  cases <- list(
    list(ar = c(0.5, 0.2), order = 2), list(ar = diag(0.6, 2), dynamics = "diagonal"),
    list(ar = diag(0.6, 10))
  )
  reps <- 400
  for (case in cases) {
    design <- predreg_design(200, case$ar, delta = -0.3)
    method <- do.call(predreg_method, c("rlrt_bootstrap", case[-1], draws = 19))
    set.seed(1)
    study <- predreg_mc(design, method, reps)
    rates <- summary(study, level = 0.5, what = "joint")
    expect_lte(rates$failed, 0.01 * reps)
    # The larger of two p-values is reported, which can only lower the rate.
    expect_lt(rates$reject, 0.5 + 4 * sqrt(0.25 / reps))
    expect_gt(rates$reject, 0.4 - 4 * sqrt(0.25 / reps))
  }
})

test_that("the bootstrap's options are checked, and are for it alone", {
  data <- make_data()
  expect_refusal(bootstrap(data, max_root = 0.9), "argument", "max_root")
  expect_refusal(bootstrap(data, max_root = 1.5), "argument", "12/n")
  expect_refusal(reml_rlrt(y ~ x, data, weighting = "volatility"), "argument", "bootstrap")
  expect_warning(bootstrap(data, start = "mean"), "`start`", class = "predreg_warning_argument")
})
