test_that("economic value equals its plain statement, overall and on a subset", {
  data <- transform(race_data(), bills = 0.03 + sin(year) / 100, slump = year %% 3 == 0)
  for (h in c(1, 3)) {
    result <- predreg_oos(y ~ x1, data, start = 1961, horizon = h)
    rows <- 31:(71 - h)
    variance <- h * vapply(rows, function(row) var(data$y[row - 1:20]) * 19 / 20, 0)
    bills <- vapply(rows, function(row) sum(data$bills[row + 1:h - 1]), 0)
    plain <- function(forecast, kept) {
      weight <- pmin(pmax(forecast / (3 * variance), -0.5), 2)
      trade <- c(double(h), abs(diff(weight, h)))
      excess <- (weight * result$forecasts$actual - 0.01 * trade)[kept]
      total <- excess + bills[kept]
      c(mean(total) - 1.5 * var(total), sqrt(h) * mean(excess) / sd(excess), mean(trade[kept])) / h
    }
    for (kept in list(rep(TRUE, length(rows)), data$slump[rows])) {
      model <- plain(result$forecasts$forecast, kept)
      benchmark <- plain(result$forecasts$benchmark, kept)
      found <- tidy(summary(result, kept, 3, c(-0.5, 2), 0.01, bills, 20))
      expect_same(
        found[c("utility.gain", "sharpe", "sharpe.benchmark", "turnover")],
        c(model[1] - benchmark[1], model[2], benchmark[2], model[3])
      )
      errors <- result$forecasts$actual - result$forecasts[c("forecast", "benchmark")]
      expect_same(found$r.squared, 1 - sum(errors[kept, 1]^2) / sum(errors[kept, 2]^2))
      d <- errors[, 2] * (errors[, 2] - errors[, 1])
      lags <- abs(outer(rows, rows, `-`))[kept, kept]
      centred <- d[kept] - mean(d[kept])
      spread <- sum(pmax(0, 1 - lags / if (h > 1) h + 1 else 1) * outer(centred, centred))
      expect_same(found$clark.west, mean(d[kept]) / sqrt(spread / sum(kept) / (sum(kept) - 1)))
    }
  }
})

test_that("returns in percent give the same value, at the index's frequency", {
  stocks <- transform(us_stocks, fraction = returns / 100)
  value <- function(formula, ...) {
    tidy(summary(predreg_oos(formula, stocks, start = 1965), ...))$utility.gain
  }
  expect_same(value(returns ~ dividend), value(fraction ~ dividend))
  expect_same(value(returns ~ dividend), 12 * value(fraction ~ dividend, frequency = 1))
  expect_output(print(summary(predreg_oos(y ~ x, make_data()))), "for\\s+one\\s+period")
})

test_that("a subset finds its periods however it is given, and never in changed data", {
  data <- transform(race_data(), slump = year %% 4 == 0)[70:1, ]
  race <- suppressMessages(predreg_race(y ~ x1 + x2, data, start = 1961, draws = 0))
  expected <- tidy(summary(race, 1961:2000 %% 4 == 0))
  expect_equal(expected$nobs[1], 10)
  expect_identical(tidy(summary(race, slump)), expected)
  expect_identical(tidy(summary(race, data$slump)), expected)
  expect_identical(tidy(summary(race, time %% 4 == 0)), expected)
  expect_identical(tidy(summary(race, ts(1963:2002 %% 4 == 0, start = 1963))), expected)
  original <- data
  data <- data[70:1, ]
  expect_refusal(summary(race, slump), "argument", "changed or gone")
  expect_refusal(summary(race, slump, data = data), "data")
  expect_identical(tidy(summary(race, slump, data = original)), expected)
  expect_refusal(summary(race, time == 1970), "too_few_rows")
  expect_refusal(summary(race, 1970:1980), "argument", "condition")
  expect_refusal(summary(race, c(TRUE, FALSE)), "argument", "70 rows")
  expect_refusal(summary(race, riskfree = c(NA, double(39))), "missing")
  expect_refusal(summary(race, cost = 50), "argument")
  expect_refusal(summary(race, bounds = 1), "argument")
  expect_refusal(summary(race, gamma = 3), "argument", "gamma")
})

test_that("forecasts print well", {
  results <- forecast_results()
  expect_snapshot(for (result in results) print(result))
  expect_snapshot(predreg_table(results$race, labels = c(dividend = "D/P"), caption = "A race"))
})

test_that("a race's table has stars from the bootstrap alone, and keeps names as text", {
  data <- stats::setNames(make_data(80, diag(2) * 0.9, 0.6), c("y", "a_b & c", "x2"))
  table <- function(draws) {
    set.seed(1)
    predreg_table(predreg_race(y ~ ., data, draws = draws))
  }
  expect_match(table(199)$body[1, 2], "[*]{3}$")
  expect_false(any(grepl("*", table(0)$body, fixed = TRUE)))
  expect_match(table(0)$note, "cannot be trusted", all = FALSE)
  expect_match(format(table(0), "latex"), "a\\_b \\& c", fixed = TRUE, all = FALSE)
})

test_that("a race's plot has a panel for each predictor, shades, and restores the layout", {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  race <- forecast_results()$race
  before <- par("mfrow", "mai", "oma", "cex")
  steps <- function(name) {
    Filter(function(step) identical(step[[2]][[1]]$name, name), recordPlot()[[1]])
  }
  plot(race)
  expect_length(steps("C_plot_new"), 3)
  expect_length(steps("C_rect"), 0)
  plot(race, "mean", shade = format(time, "%Y") == "1935")
  shaded <- unlist(steps("C_rect")[[1]][[2]][c(2, 4)])
  expect_same(shaded, as.Date(c("1935-01-01", "1936-01-01")))
  expect_identical(par("mfrow", "mai", "oma", "cex"), before)
  expect_refusal(plot(race, "nothing"), "argument")
})

test_that("`time` is compared with a period, and a model outside a subset gets no figures", {
  data <- cbind(make_data(120, diag(0.9, 2)), yyyymm = rep(1980:1989, each = 12) * 100 + 1:12)
  data$x2[100:120] <- NA
  race <- predreg_race(y ~ x1 + x2, data, start = 1985, combine = NULL, draws = 0)
  late <- summary(race, time >= 1989)
  expect_identical(late$models, summary(race, yyyymm >= 198901)$models)
  expect_identical(late$models$nobs, c(12, 0))
  expect_output(print(late), "x2")
  skip_if_not_installed("xts")
  clock <- as.POSIXct(format(as.Date("2015-11-01") + 0:119), tz = "America/New_York")
  series <- xts::xts(as.matrix(data[1:2]), clock)
  kept <- summary(predreg_oos(y ~ x1, series, start = 2016), series$x1 > 3)
  expect_equal(kept$models$nobs, sum(data$x1[62:120] > 3))
})
