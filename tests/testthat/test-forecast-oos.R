test_that("forecasts and statistics at any horizon equal their plain statements", {
  data <- race_data()
  for (case in list(c(1, Inf), c(4, Inf), c(3, 15))) {
    h <- case[1]
    loop <- plain_forecasts(data$y, data[c("x1", "x2")], (20 + h):(70 - h), h, case[2])
    result <- predreg_oos(y ~ x1 + x2, data, initial = 20, window = case[2], horizon = h)
    expect_same(as.matrix(tidy(result)[2:4]), as.matrix(loop[1:3]))
    expect_same(tidy(result)$time, data$year[(21 + h):(71 - h)])

    e1 <- loop$actual - loop$forecast
    e0 <- loop$actual - loop$benchmark
    count <- length(e1)
    ratio <- function(d) {
      lags <- if (h > 1) h else 0
      g <- drop(acf(d, lags, "covariance", plot = FALSE)$acf)
      mean(d) / sqrt((2 * sum(g * (1 - 0:lags / (lags + 1))) - g[1]) / (count - 1))
    }
    expected <- c(
      (count - h + 1) * c(mean(e0^2 - e1^2), mean(e0 * (e0 - e1))) / mean(e1^2),
      ratio(2 * e0 * (e0 - e1)), ratio(e0^2 - e1^2)
    )
    expect_same(result$tests$statistic, expected)
    expect_same(result$tests$p.value[3:4], pt(-expected[3:4], count - 1))
    expect_same(result$adj.r.squared, 1 - sum(e1^2) / sum(e0^2) * (count - 1) / (count - 3))
    expect_same(result$delta.rmse, sqrt(mean(e0^2)) - sqrt(mean(e1^2)))
  }
})

test_that("twelve-month forecasts from the dividend-price ratio have their reference figures", {
  result <- predreg_oos(Ret ~ DP, reference_data("kms_monthly"), initial = 240, horizon = 12)
  expect_equal(nrow(result$forecasts), 770)
  expect_same(result$r.squared, -0.02634856, 1e-6)
  expect_same(result$tests$statistic, c(-19.485153, 61.473406, 1.887863, -0.285632), 1e-7)
})

test_that("every method forecasts as predict() does from a fit to the window", {
  data <- race_data(45)
  fits <- list(
    list("arm", arm_fit), list("reml", reml_fit), list("ivx", ivx_fit),
    list("jackknife", jackknife_fit),
    list(predreg_method("arm", order = 2, lags = 2), function(...) {
      arm_fit(..., order = 2, lags = 2)
    })
  )
  for (pair in fits) {
    expected <- vapply(41:44, function(origin) {
      window <- data[(origin - 30):origin, ]
      utils::tail(predict(pair[[2]](y ~ x1, window), window), 1)
    }, 0)
    expect_same(predreg_oos(y ~ x1, data, pair[[1]], 40, 30)$forecasts$forecast, expected)
  }
  expected <- vapply(39:42, function(origin) {
    fit <- ols_fit(y ~ x1, data[1:origin, ], horizon = 3, correct = TRUE)
    sum(coef(fit) * c(1, data$x1[origin]))
  }, 0)
  result <- predreg_oos(y ~ x1, data, predreg_method("ols", correct = TRUE), 36, horizon = 3)
  expect_same(result$forecasts$forecast, expected)
  expected <- vapply(41:44, function(origin) {
    sum(coef(cols_fit(y ~ 1, data[1:origin, ])) * c(1, data$y[origin]))
  }, 0)
  result <- predreg_oos(y ~ 1, data, "cols", 40, draws = 19)
  expect_same(result$forecasts$forecast, expected)
  expect_false(anyNA(result$tests$p.bootstrap))
})

test_that("with several predictors a forecast iterates the fit to its window", {
  data <- race_data(200)
  data$x2 <- data$x2 + 1.03^seq_len(200)
  x <- as.matrix(data[c("x1", "x2")])
  fits <- list(
    list("arm", arm_fit), list("ivx", ivx_fit), list("jackknife", jackknife_fit),
    list(predreg_method("arm", dynamics = "diagonal"), function(...) {
      arm_fit(..., dynamics = "diagonal")
    })
  )
  # The first windows are stationary and the last explosive, on both sides of a change of thread.
  origins <- c(40, 41, 90, 167, 168, 197)
  for (pair in fits) {
    expected <- vapply(origins, function(origin) {
      rows <- (origin - 29):origin
      fit <- suppressWarnings(pair[[2]](y ~ x1 + x2, data[c(origin - 30, rows), ]))
      ar <- fit$ar / max(1, Mod(eigen(fit$ar)$values))
      drift <- colMeans(x[rows, ] - x[rows - 1, ])
      path <- Reduce(
        function(last, step) drop(ar %*% last) + drift, 1:2, x[origin, ] - colMeans(x[rows - 1, ]),
        accumulate = TRUE
      )
      mean(data$y[rows]) + vapply(path, function(one) sum(coef(fit)[-1] * one), 0)
    }, double(3))
    one <- predreg_oos(y ~ x1 + x2, data, pair[[1]], 39, 30)$forecasts
    expect_same(one$forecast[origins - 39], expected[1, ], 1e-7)
    if (identical(pair[[1]], "ivx")) next
    three <- predreg_oos(y ~ x1 + x2, data, pair[[1]], 37, 28, horizon = 3)$forecasts
    expect_same(three$forecast[origins - 39], colSums(expected), 1e-7)
  }
})

test_that("the units of several predictors move no root, forecast or simulated slope", {
  data <- race_data(120)
  units <- c(1e-8, 1, 1e8)
  scaled <- transform(data, x1 = x1 * units[1], x3 = x3 * units[3])
  three <- y ~ x1 + x2 + x3
  expect_same(arm_fit(three, scaled)$root, max(Mod(eigen(arm_fit(three, data)$ar)$values)))
  for (horizon in c(1, 6)) {
    forecasts <- function(data) predreg_oos(three, data, "arm", 30, horizon = horizon)$forecasts
    expect_same(forecasts(scaled)$forecast, forecasts(data)$forecast, 1e-8)
  }
  ratios <- function(data) {
    set.seed(1)
    predreg_mc(predreg_design(ols_fit(three, data)), "arm", 64, keep = TRUE)$draws$statistic
  }
  expect_same(ratios(scaled), ratios(data), 1e-6)
})

test_that("`start` names the first period forecast, and `initial` counts rows", {
  by_rows <- predreg_oos(returns ~ dividend, us_stocks, initial = 407)$forecasts
  expect_equal(by_rows$time[1], as.Date("1965-01-01"))
  for (start in list(1965, "1965-01", as.Date("1965-01-31"))) {
    expect_identical(predreg_oos(returns ~ dividend, us_stocks, start = start)$forecasts, by_rows)
  }
  data <- race_data()
  expect_equal(predreg_oos(y ~ x1, data, start = 1965, horizon = 5)$forecasts$time[1], 1965)
  expect_equal(predreg_oos(y ~ x1, data, start = 1965, window = "rolling")$windows$window, 33)
  expect_refusal(predreg_oos(y ~ x1, data, start = 1932), "too_few_rows", "Start in 1935")
  expect_refusal(predreg_oos(y ~ x1, data, start = 1999, horizon = 5), "too_few_rows")
  expect_refusal(predreg_oos(y ~ x1, data, start = 1965, initial = 9), "argument", "not both")
  expect_refusal(predreg_oos(y ~ x, make_data(), start = 30), "index")

  daily <- data.frame(date = as.Date("1962-01-01") + 0:2499, make_data(2500))
  expect_warning(predreg_oos(y ~ x, daily, initial = 1965), "start = 1965")
  expect_silent(predreg_oos(y ~ x, daily, initial = 2000))
  expect_warning(expect_refusal(predreg_oos(y ~ x1, data, initial = 1965), "too_few_rows"), "start")
})

test_that("Rapach and Zhou's benchmark counts the first response, and replaces a wrong slope", {
  data <- race_data()
  result <- predreg_oos(y ~ x1, data, initial = 20, benchmark = "rapach_zhou", sign = -1)
  loop <- plain_forecasts(data$y, data$x1, 21:69)
  means <- cumsum(data$y)[21:69] / 21:69
  expect_same(result$forecasts$benchmark, means)
  expect_same(result$forecasts$forecast, ifelse(loop$slope > 0, means, loop$forecast))
  data$y[1] <- NA
  result <- predreg_oos(y ~ x1, data, initial = 20, benchmark = "rapach_zhou", horizon = 2)
  expect_same(result$forecasts$benchmark, plain_forecasts(data$y, data$x1, 22:68, 2)$benchmark)
})

test_that("forecasts and p-values do not depend on units or location", {
  data <- race_data()
  run <- function(data, bootstrap) {
    set.seed(1)
    predreg_oos(y ~ x1 + x2, data, window = 25, horizon = 2, draws = 49, bootstrap = bootstrap)
  }
  moved <- transform(data, y = 1e8 * y + 3e8, x1 = 1e-8 * x1, x2 = x2 + 1e6)
  for (bootstrap in names(bootstrap_titles)) {
    expect_equal(run(moved, bootstrap)$tests, run(data, bootstrap)$tests, tolerance = 1e-6)
  }
})

test_that("each bootstrap agrees with a plain statement of it", {
  data <- make_data(50, 0.8, beta = 0, seed = 3)
  data$y[-1] <- (data$y[-1] - 1) * exp((data$x[-50] - 3) / 3)
  n <- 49
  mse_f <- function(y, x) {
    terms <- list(x[-50], y[-1], x[-50]^2, x[-50] * y[-1])
    sums <- lapply(terms, function(v) cumsum(v)[15:48] / 15:48)
    slope <- (sums[[4]] - sums[[1]] * sums[[2]]) / (sums[[3]] - sums[[1]]^2)
    e0 <- y[17:50] - sums[[2]]
    e1 <- e0 - slope * (x[16:49] - sums[[1]])
    34 * (sum(e0^2) / sum(e1^2) - 1)
  }
  rebuilt <- function(start, root, shocks) c(start, filter(shocks, root, "recursive", init = start))
  u <- data$y[-1] - mean(data$y[-1])
  x0 <- data$x[-50]
  x1 <- data$x[-1]
  null <- lm(x1 ~ x0 + u)
  own <- residuals(lm(x0 ~ u))
  expect_lt(abs(coef(summary(lm(x1 ~ x0 + u + c(0, u[-n]))))[4, 3]), 3)
  root <- min(1, coef(null)[[2]] + 2 * sqrt(sum(own^2 * null$residuals^2)) / sum(own^2))
  scaled <- function(y, x) {
    squares <- scale(cbind(y[-1], x[-50]), scale = FALSE)^2
    mse_f(y, x) * prod(colMeans(squares)) / mean(squares[, 1] * squares[, 2])
  }
  ar <- lm(x1 ~ x0)
  e <- residuals(lm(u ~ x0))
  draws <- list(
    null_root = function() {
      signs <- sample(c(-1, 1), n, TRUE)
      v <- x1 - root * x0 - (1 - root) * mean(data$x)
      rest <- v - mean(v) - coef(null)[[3]] * u
      shocks <- coef(null)[[3]] * signs * u + rest + mean(v) * min(1, var(rest) / var(v))
      scaled(c(0, signs * u), rebuilt(x0[1] - mean(data$x), root, shocks))
    },
    kilian = function() {
      rows <- sample(n, n, TRUE)
      shocks <- coef(ar)[[1]] + ar$residuals[rows]
      mse_f(c(0, u[rows]), rebuilt(sample(data$x, 1), coef(ar)[[2]], shocks))
    },
    fixed_regressor = function() mse_f(c(0, rnorm(n) * e), data$x)
  )
  set.seed(1)
  for (name in names(draws)) {
    observed <- (if (name == "null_root") scaled else mse_f)(data$y, data$x)
    slow <- mean(replicate(3000, draws[[name]]()) >= observed)
    fast <- predreg_oos(y ~ x, data, initial = 15, draws = 5e4, bootstrap = name)
    expect_lt(abs(fast$tests$p.bootstrap[1] - slow), 4 * sqrt(slow * (1 - slow) / 3000))
  }
})

test_that("the default bootstrap holds its size where Clark-West is cautioned", {
  withr::local_options(predreg.threads = 1)
  set.seed(1)
  samples <- simulate(predreg_design(100, c = 0, delta = -0.95), 600)
  found <- vapply(samples, function(data) {
    result <- predreg_oos(y ~ x, data, initial = 30, draws = 79)
    c(
      bootstrap = result$tests$p.bootstrap[1] <= 0.05, plain = result$clark_west$p.value <= 0.05,
      cautioned = "clark_west" %in% names(result$cautions)
    )
  }, logical(3))
  expect_lt(mean(found["bootstrap", ]), 0.07 + 2 * sqrt(0.07 * 0.93 / 600))
  expect_gt(mean(found["plain", ]), mean(found["bootstrap", ]))
  expect_true(all(found["cautioned", ]))
  calm <- data.frame(y = rnorm(100), x = rnorm(100))
  expect_length(predreg_oos(y ~ x, calm)$cautions, 0)
  expect_output(print(predreg_oos(y ~ x, calm, horizon = 2)), "cannot be trusted")
})

test_that("a trend, the response itself, and a forecast that never moves get answers", {
  data <- transform(race_data(), trend = as.double(year), copy = y, last = c(0, y[-70]))
  set.seed(1)
  for (formula in c(y ~ trend, y ~ copy, y ~ last)) {
    expect_false(anyNA(predreg_oos(formula, data, draws = 19)$tests$p.bootstrap))
  }
  data$y[-1] <- data$y[-1] + data$x3[-70]
  still <- predreg_oos(y ~ x3, data, sign = -1, draws = 19)
  expect_identical(still$r.squared, 0)
  expect_identical(is.na(still$tests$p.bootstrap), c(FALSE, FALSE, TRUE, TRUE))
  expect_output(print(still), "Clark-West")
})

test_that("what cannot be forecast is refused", {
  data <- transform(race_data(), step = year > 1975, twice = 2 * x1, flat = 0.1)
  expect_refusal(predreg_oos(y ~ step, data), "constant", "ends at 1965.*`step")
  expect_refusal(predreg_oos(y ~ I(1 * (year < 1950)), data, window = 25), "constant", "1975")
  expect_refusal(predreg_oos(y ~ x1 + twice, data), "collinear", "`twice`")
  expect_refusal(predreg_oos(flat ~ x1, data), "constant", "`flat`")
  expect_refusal(predreg_oos(y ~ I(1e200 * x1), data), "numerical", "units")
  expect_refusal(predreg_oos(y ~ x1, data, "arm", horizon = 0), "argument", "horizon")
  expect_refusal(predreg_oos(y ~ x1, data, "quantile"), "unsupported")
  expect_refusal(predreg_race(y ~ x1, data, c("ols", "quantile")), "unsupported")
  expect_refusal(predreg_oos(y ~ x1, data, horizon = 40), "too_few_rows")
  expect_refusal(predreg_oos(y ~ x1 + x2, data, initial = 3), "too_few_rows")
  expect_refusal(predreg_oos(y ~ x1, data, draws = 1e7), "limit")
  expect_refusal(predreg_oos(y ~ x1, data, weights = x2), "argument", "weights")
  long <- predreg_method("ols", horizon = 3)
  expect_refusal(predreg_oos(y ~ x1, data, long, horizon = 2), "argument", "once")
  expect_identical(
    tidy(predreg_oos(y ~ x1, data, long)), tidy(predreg_oos(y ~ x1, data, horizon = 3))
  )
})

test_that("forecasts saved by the first release print, summarise and plot", {
  withr::local_pdf(NULL)
  old <- readRDS(test_path("fixtures", "results-0.1.0.rds"))$results$oos
  expect_output(print(old), "Diebold-Mariano")
  expect_same(tidy(summary(old))$clark.west, old$clark_west$statistic)
  expect_output(print(summary(old)), "Run the forecasts again")
  expect_same(glance(old)$delta.rmse, diff(old$rmse))
  expect_identical(plot(old), old)
  expect_refusal(summary(old, time > 0), "unsupported")
})
