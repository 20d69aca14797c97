# Three forecasts of sums over `horizon` periods. `good` and `fair` see part of the outcome.
compared_data <- function(rows = 120, horizon = 1, seed = 1) {
  withr::local_seed(seed)
  sums <- function() diff(cumsum(rnorm(rows + horizon)), horizon)
  signal <- sums()
  data.frame(
    actual = signal + sums(), good = signal + 0.4 * sums(), fair = signal + 0.6 * sums(),
    poor = sums()
  )
}

test_that("Diebold-Mariano is that of the forecast package", {
  skip_if_not_installed("forecast")
  for (horizon in c(1, 4)) {
    data <- compared_data(horizon = horizon)
    for (power in 1:2) {
      loss <- c("absolute", "squared")[power]
      found <- tidy(
        predreg_compare(data, "good", "fair", horizon = horizon, loss = loss, draws = 19)
      )
      theirs <- with(
        data, forecast::dm.test(actual - good, actual - fair, h = horizon, power = power)
      )
      expect_same(unlist(found[1, c("statistic", "p.value")]), c(theirs$statistic, theirs$p.value))
    }
  }
  # Losses that alternate have a negative variance with equal weights.
  data <- data.frame(actual = 0, a = 2 + (-1)^(1:40) + sin(1:40) / 9, b = 2)
  theirs <- forecast::dm.test(data$a, data$b, h = 2, varestimator = "bartlett")
  expect_same(tidy(predreg_compare(data, "a", "b", horizon = 2))$statistic[1], theirs$statistic)
})

test_that("the other tests of a pair are their plain formulas", {
  for (h in c(1, 3)) {
    data <- compared_data(horizon = h)
    n <- nrow(data)
    long_run <- function(z) {
      z <- as.matrix(z)
      lagged <- function(j) crossprod(z[(1 + j):nrow(z), , drop = FALSE], z[1:(nrow(z) - j), ])
      Reduce(function(sum, j) sum + lagged(j) + t(lagged(j)), seq_len(h - 1), lagged(0)) / nrow(z)
    }
    wald <- function(z) nrow(z) * sum(colMeans(z) * solve(long_run(z), colMeans(z)))
    ea <- data$actual - data$good
    eb <- data$actual - data$fair
    d <- ea^2 - eb^2
    pair <- predreg_compare(data, "good", "fair", horizon = h, draws = 19)
    tests <- tidy(pair)
    conditional <- wald(d[-(1:h)] * cbind(1, head(d, -h)))
    expect_same(unlist(tests[2, 4:5]), c(conditional, pchisq(conditional, 2, lower.tail = FALSE)))
    own <- predreg_compare(data, "good", "fair", horizon = h, instruments = data[2:3], draws = 19)
    expect_same(tidy(own)$statistic[2], wald(d * cbind(1, as.matrix(data[2:3]))))
    path <- rowSums(embed(d, 36)) / sqrt(36 * c(long_run(d - mean(d))))
    expect_same(pair$fluctuation$statistic, path)
    expect_same(pair$fluctuation$time, 36:n)
    expect_same(tests$statistic[3], max(abs(path)))
    c <- ea * (ea - eb)
    ratio <- mean(c) * sqrt((n + 1 - 2 * h + h * (h - 1) / n) / c(long_run(c - mean(c))))
    weight <- coef(lm(ea ~ 0 + I(ea - eb)))
    expect_same(unlist(tests[4, 3:5]), c(weight, ratio, pt(-ratio, n - 1)))
    expect_same(tests$estimate[5], 1 - weight)
    p <- mean(data$actual > 0)
    q <- mean(data$fair > 0)
    chance <- p * q + (1 - p) * (1 - q)
    own <- (2 * p - 1)^2 * q * (1 - q) + (2 * q - 1)^2 * p * (1 - p)
    variance <- (chance * (1 - chance) - own - 4 * p * q * (1 - p) * (1 - q) / n) / n
    right <- mean(data$actual * data$fair > 0)
    expect_same(unlist(tests[7, 3:4]), c(right, (right - chance) / sqrt(variance)))
  }
})

test_that("the fluctuation test has Giacomini and Rossi's critical value", {
  set.seed(1)
  # Their 3.012 is from a simulation too. Each has a standard error near 0.02.
  pair <- predreg_compare(compared_data(1000), "good", "poor")
  expect_lt(abs(pair$critical - 3.012), 0.1)
  expect_equal(tidy(pair)$p.value[3], 1 / 5000)
})

test_that("the confidence set is that of a plain loop, within the error of the draws", {
  data <- transform(compared_data(), other = rev(poor) / 9 + good, half = good / 2)
  losses <- (as.matrix(data[-1]) - data$actual)^2
  set.seed(1)
  draws <- t(replicate(4000, {
    fresh <- c(TRUE, runif(119) < 1 / 5)
    run <- cumsum(fresh)
    colMeans(losses[(sample(120, max(run), TRUE)[run] + 1:120 - which(fresh)[run]) %% 120 + 1, ])
  }))
  means <- colMeans(losses)
  draws <- sweep(draws, 2, means)
  left <- names(means)
  plain <- NULL
  while (length(left) > 1) {
    pairs <- subset(expand.grid(i = left, j = left, stringsAsFactors = FALSE), i != j)
    gaps <- draws[, pairs$i] - draws[, pairs$j]
    errors <- sqrt(colMeans(gaps^2))
    ratios <- (means[pairs$i] - means[pairs$j]) / errors
    worst <- pairs$i[which.max(ratios)]
    plain[worst] <- mean(apply(t(gaps) / errors, 2, max) >= max(ratios))
    left <- setdiff(left, worst)
  }
  plain <- rev(c(cummax(plain), stats::setNames(1, left)))
  found <- predreg_compare(data, block = 5)
  expect_identical(found$models$model, names(plain))
  expect_true(all(abs(found$models$p.value - plain) <= 4 * sqrt(plain * (1 - plain) / 2000) + 1e-3))
  expect_identical(found$set, names(plain)[plain > 0.1])
  expect_same(found$models$loss, means[names(plain)])
})

test_that("a race and its table of forecasts give one answer", {
  data <- race_data(90)
  data$x3[1:10] <- NA
  race <- predreg_race(y ~ x1 + x2 + x3, data, initial = 30, combine = NULL, draws = 0)
  wide <- reshape(race$forecasts[c(1, 2, 4)], direction = "wide", idvar = "time", timevar = "model")
  names(wide) <- c("year", "x1", "x2", "x3")
  wide[c("benchmark", "actual")] <- model_forecasts(race, "x1")[c("benchmark", "actual")]
  for (models in list(list(), list("x1", "x3"), list(c("x2", "benchmark")))) {
    found <- lapply(list(race, wide, wide[rev(seq_len(nrow(wide))), ]), function(x) {
      set.seed(1)
      suppressMessages(do.call(predreg_compare, c(list(x), models, draws = 99)))
    })
    expect_identical(tidy(found[[2]]), tidy(found[[1]]))
    expect_identical(tidy(found[[3]]), tidy(found[[1]]))
  }
  expect_named(predreg_compare(race, "x1", "benchmark")$cautions, c("nested", "expanding"))
  expect_named(predreg_compare(race, "x1", "x2")$cautions, "expanding")
  expect_identical(predreg_compare(wide[2:3], actual = wide$actual)$nobs, 59L)
  expect_identical(predreg_compare(predreg_oos(y ~ x1, data), "ols", "benchmark")$nobs, 45L)
})

test_that("what cannot be tested is said, and bad input is refused", {
  data <- transform(compared_data(), twin = good, zero = 0)
  same <- predreg_compare(data, "good", "twin")
  expect_true(all(is.na(tidy(same)$p.value[1:5])))
  expect_output(print(same), "same in every period")
  expect_output(print(predreg_compare(data, "good", "zero")), "cannot be tested for zero")
  set <- predreg_compare(data, c("good", "twin", "poor"))
  expect_identical(set$models$p.value[1:2], c(1, 1))
  expect_named(set$cautions, "small_set")
  expect_length(predreg_compare(compared_data(200), draws = 19)$cautions, 0)
  withr::local_pdf(NULL)
  for (result in list(same, set)) expect_silent(plot(result))
  expect_refusal(predreg_compare(data, "good"), "argument", "two different")
  expect_refusal(predreg_compare(data, "good", "best"), "argument", "no model `best`")
  expect_refusal(predreg_compare(data[-1]), "argument", "column of outcomes")
  expect_refusal(predreg_compare(data[1:2]), "argument", "two forecasts")
  expect_refusal(predreg_compare(lm(good ~ poor, data)), "argument", "a race, or a table")
  expect_refusal(predreg_compare(data, horizon = 60), "too_few_rows")
  expect_refusal(predreg_compare(data, block = 100), "argument", "between 1 and 60")
  expect_refusal(predreg_compare(data, "good", "poor", block = 3), "argument", "no effect")
  expect_refusal(predreg_compare(data, "good", "poor", instruments = 1:3), "argument", "120")
  expect_refusal(predreg_compare(data, loss = function(actual, forecast) 1), "argument", "each")
  data$fair[50] <- NA
  expect_refusal(predreg_compare(data), "missing", "`fair` is missing or infinite in row 50")
})

test_that("outcomes, instruments and a loss are read as they were meant", {
  data <- compared_data()
  set <- predreg_compare(data, actual = data$actual, draws = 19)
  expect_setequal(set$models$model, setdiff(names(data), "actual"))
  short <- function(forecast, actual) pmax(actual - forecast, 0)
  pair <- predreg_compare(data, "good", "poor", loss = short, draws = 19)
  expect_same(pair$mean.loss[[1]], mean(pmax(data$actual - data$good, 0)))
  # The newest row comes first, and the oldest has no forecast.
  data$good[1] <- NA
  table <- cbind(year = 1900 + seq_len(nrow(data)), data)[rev(seq_len(nrow(data))), ]
  pair <- suppressMessages(predreg_compare(table, "good", "poor", instruments = table$fair))
  z <- with(data[-1, ], ((actual - good)^2 - (actual - poor)^2) * cbind(1, fair))
  expect_same(pair$tests$statistic[2], c(colSums(z) %*% solve(crossprod(z), colSums(z))))
})

test_that("a comparison has its race's periods, and two joint models do not nest", {
  data <- race_data(80)[-1]
  data$date <- seq(as.Date("1980-01-01"), by = "quarter", length.out = 80)
  race <- predreg_race(y ~ x1 + x2 + x3, data, start = 1990, shrink = "ridge", draws = 0)
  expect_identical(predreg_compare(race, draws = 19)$span, "1990 Q1 to 1999 Q4")
  nests <- function(a) "nested" %in% names(predreg_compare(race, a, "ridge", draws = 19)$cautions)
  others <- c(mean = FALSE, x1 = TRUE, kitchen_sink = TRUE)
  expect_identical(sapply(names(others), nests), others)
})
