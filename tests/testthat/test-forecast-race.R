three <- y ~ x1 + x2 + x3

test_that("every joint model equals its plain statement", {
  data <- race_data()
  x <- as.matrix(data[c("x1", "x2", "x3")])
  for (case in list(c(1, Inf), c(3, Inf), c(2, 25))) {
    h <- case[1]
    race <- predreg_race(
      three, data,
      start = 1971, horizon = h, window = case[2], holdout = 10, discount = 0.9, components = 2,
      draws = 0
    )
    origins <- 40:(70 - h)
    singles <- lapply(1:3, function(j) plain_forecasts(data$y, x[, j], 30:(70 - h), h, case[2]))
    all <- sapply(singles, `[[`, "forecast")
    errors <- (singles[[1]]$actual - all)^2
    discounted <- vapply(origins - 29, function(at) {
      past <- seq_len(at - h)
      weighted.mean(all[at, ], 1 / colSums(0.9^(at - h - past) * errors[past, ]))
    }, 0)
    components <- vapply(origins, function(origin) {
      known <- max(1, origin - h + 1 - case[2]):origin
      scores <- predict(prcomp(x[known, ], scale. = TRUE), x)[, 1:2]
      plain_forecast(data$y, scores, origin, h, case[2])[["forecast"]]
    }, 0)
    all <- all[-(1:10), ]
    expected <- list(
      x2 = all[, 2], mean = rowMeans(all), median = apply(all, 1, median),
      trimmed = apply(all, 1, function(f) mean(sort(f)[-c(1, 3)])), discounted = discounted,
      kitchen_sink = plain_forecasts(data$y, x, origins, h, case[2])$forecast,
      components = components
    )
    for (model in names(expected)) {
      expect_same(model_forecasts(race, model)$forecast, expected[[model]])
      expect_same(model_forecasts(race, model)$benchmark, singles[[1]]$benchmark[-(1:10)])
    }
  }
})

test_that("the median and the trimmed mean hold for an even number of forecasts", {
  data <- make_data(50, diag(6) * 0.8)
  race <- predreg_race(y ~ ., data, draws = 0)
  all <- sapply(paste0("x", 1:6), function(model) model_forecasts(race, model)$forecast)
  expect_same(model_forecasts(race, "median")$forecast, apply(all, 1, median))
  expect_same(model_forecasts(race, "trimmed")$forecast, apply(all, 1, mean, trim = 0.2))
})

test_that("no forecast changes when everything after its origin does", {
  data <- race_data(56)
  data$x3[1:4] <- NA
  origin <- 50
  changed <- data
  changed[-seq_len(origin), -1] <- 7 * race_data(56, seed = 2)[-seq_len(origin), -1]
  unchanged <- function(...) {
    made <- lapply(list(data, changed), function(data) {
      set.seed(1)
      predreg_race(three, data, start = 1979, holdout = 5, draws = 0, ...)$forecasts
    })
    columns <- c("model", "forecast", "benchmark")
    known <- made[[1]]$time <= data$year[origin + 1]
    expect_identical(made[[2]][known, columns], made[[1]][known, columns])
    # The next origin sees the change, so a forecast a row late would be caught too.
    after <- made[[1]]$time == data$year[origin + 2]
    expect_true(all(made[[2]]$benchmark[after] != made[[1]]$benchmark[after]))
  }
  methods <- lapply(setdiff(names(vocabulary), c("quantile", "panel")), function(name) {
    if (name == "ii") predreg_method(name, paths = 50) else predreg_method(name)
  })
  methods <- c(Filter(Negate(is_dynamic), methods), list(predreg_method("arm", order = "bic")))
  cases <- expand.grid(window = c(Inf, 40), sign = 0:1, positive = c(FALSE, TRUE))
  for (at in seq_len(nrow(cases))) {
    case <- list(
      window = cases$window[at], sign = cases$sign[at] * c(1, -1, 1), positive = cases$positive[at],
      benchmark = if (at %% 3 == 0) "rapach_zhou" else "window"
    )
    do.call(unchanged, c(list(methods = methods), case))
    direct <- list(methods = list("ols", predreg_method("ols", correct = TRUE)), components = 2)
    for (horizon in c(2, 5)) do.call(unchanged, c(direct, horizon = horizon, case))
  }
  expect_refusal(predreg_race(y ~ x1 + I(x2 - mean(x2)), data), "formula", "later rows")
})

test_that("a predictor that was fitted on the whole sample draws a warning and a caution", {
  data <- structure(transform(race_data(), cay = x3), look_ahead = "cay")
  expect_warning(race <- predreg_race(y ~ x1 + cay, data), class = "predreg_warning_look_ahead")
  expect_match(race$cautions[["look_ahead"]], "file cay is")
})

test_that("each predictor keeps its own span, and equals its own predreg_oos()", {
  data <- race_data()
  data$x2[1:12] <- NA
  data$x3[c(1:25, 66:70)] <- NA
  race <- predreg_race(three, data, c("ols", "arm"), start = 1965, draws = 0)
  for (method in c("ols", "arm")) {
    alone <- predreg_oos(y ~ x2, data, method, start = 1965)
    in_race <- model_forecasts(race, paste0("x2 (", method, ")"))
    expect_equal(in_race[-1], tidy(alone), ignore_attr = TRUE)
  }
  models <- tidy(race)[tidy(race)$method == "ols", ]
  expect_equal(models$from, c(1965, 1965, rep(1977, 7)))
  expect_equal(models$to, c(2000, 2000, rep(1995, 7)))
  expect_match(race$cautions[["late"]], "x3 in 1977")
  means <- sapply(c(1, 13, 26), function(first) {
    plain_forecasts(data$y, data$x1, 46:64, first = first)$benchmark
  })
  expect_same(model_forecasts(race, "mean (arm)")$benchmark, rowMeans(means))
  expect_same(model_forecasts(race, "kitchen_sink (ols)")$benchmark, means[, 3])
  by_rows <- predreg_race(three, data, initial = 15, draws = 0)
  expect_equal(tidy(by_rows)$from[1:3], c(1947, 1959, 1972))
  for (bootstrap in names(bootstrap_titles)) {
    drawn <- predreg_race(three, data, start = 1965, draws = 99, bootstrap = bootstrap)
    expect_true(all(tidy(drawn)$p.value <= tidy(drawn)$p.adjusted))
    expect_gt(length(unique(tidy(drawn)$p.value)), 4)
  }
  data$x2[40] <- NA
  expect_refusal(predreg_race(three, data), "missing", "`x2`.*1970")
})

test_that("signs restrict each predictor, and a combination is only floored", {
  data <- race_data()
  free <- predreg_race(three, data, draws = 0)
  bound <- predreg_race(three, data, sign = c(x2 = -1, x1 = -1), positive = TRUE, draws = 0)
  for (name in c("x1", "x2")) {
    loop <- plain_forecasts(data$y, data[[name]], 35:69)
    expected <- pmax(0, ifelse(loop$slope > 0, loop$benchmark, loop$forecast))
    expect_same(model_forecasts(bound, name)$forecast, expected)
  }
  for (name in c("x3", names(joint_titles))) {
    expected <- pmax(0, model_forecasts(free, name)$forecast)
    expect_same(model_forecasts(bound, name)$forecast, expected)
  }
})

test_that("the kitchen sink drops what is collinear, and what cannot be had is said", {
  data <- transform(race_data(), sum = x1 + x2)
  race <- predreg_race(y ~ x1 + x2 + sum + x3, data, draws = 19)
  expect_match(race$cautions[["collinear"]], "since sum is")
  expect_same(
    model_forecasts(race, "kitchen_sink")$forecast, predreg_oos(three, data)$forecasts$forecast
  )
  expect_equal(tidy(predreg_race(y ~ x1, data, draws = 0))$model, "x1")
  expect_match(predreg_race(three, data, window = 4, draws = 0)$cautions, "Kitchen", all = FALSE)
  expect_refusal(predreg_race(y ~ x1 + x2, data, combine = "trimmed"), "argument", "3 predictors")
  expect_refusal(predreg_race(three, data, holdout = 33), "argument", "holdout")
  expect_refusal(predreg_race(three, data, combine = "mean", discount = 1), "argument", "no effect")
  expect_refusal(predreg_race(y ~ x1 + x2 + sum, data, components = 3), "argument", "independent")
  expect_refusal(predreg_race(y ~ x1 + mean, transform(data, mean = x2)), "argument", "Rename")
  expect_refusal(predreg_race(y ~ x1 + text, transform(data, text = "a")), "text")
  expect_refusal(predreg_race(y ~ x1 + I(1 * (year > 1990)), data), "constant", "year > 1990")
  expect_refusal(predreg_race(three, data, "cols"), "unsupported")
  expect_refusal(predreg_race(three, data[-30, ]), "gap")
})

test_that("a user's forecasts are matched to their periods, and stay out of the bootstrap", {
  data <- race_data()
  run <- function(data, ...) {
    set.seed(1)
    suppressMessages(predreg_race(three, data, start = 1971, draws = 49, ...))
  }
  plain <- run(data)
  data$mine <- c(rep(NA, 40), plain_forecasts(data$y, data$x1, 40:69)$forecast)
  for (race in list(
    run(data, forecasts = "mine"), run(data[70:1, ], forecasts = data[70:1, "mine", drop = FALSE]),
    run(data, forecasts = cbind(mine = data$mine[41:70])),
    run(data, forecasts = data[70:35, c("year", "mine")]),
    run(data, forecasts = data.frame(time = 2000:1971, mine = data$mine[70:41])),
    run(data, forecasts = list(mine = ts(c(data$mine[-1], 9), start = 1932)))
  )) {
    models <- tidy(race)
    expect_same(models[10, c("r.squared", "clark.west")], models[1, c("r.squared", "clark.west")])
    expect_identical(models$p.adjusted, c(tidy(plain)$p.adjusted, NA))
  }
  expect_refusal(run(data, forecasts = list(short = 1:69)), "argument", "70 rows.*30 periods")
  hole <- replace(data$mine, 50, NA)
  expect_refusal(run(data, forecasts = list(hole = hole)), "missing", "row 50")
  expect_refusal(run(data, forecasts = list(undated = ts(data$mine))), "index")
  expect_refusal(run(data, forecasts = list(x1 = data$mine)), "argument", "Rename")
  expect_refusal(run(data, forecasts = list(data$mine)), "argument", "name")
})

test_that("all predictors get the same draws, on any number of threads or workers", {
  data <- transform(race_data(), copy = 2 * x1)
  run <- function(formula, threads, ...) {
    withr::local_options(predreg.threads = threads)
    set.seed(1)
    tidy(predreg_race(formula, data, draws = 99, ...))
  }
  twins <- run(y ~ x1 + copy, 1, combine = NULL)
  set.seed(1)
  alone <- predreg_oos(y ~ x1, data, draws = 99)$tests$p.bootstrap[1]
  expect_equal(c(twins$p.value, twins$p.adjusted), rep(alone, 4))
  serial <- run(three, 1, methods = c("ols", "arm"))
  expect_identical(run(three, 3, methods = c("ols", "arm")), serial)
  before <- .Random.seed
  predreg_race(three, data, draws = 0)
  expect_identical(.Random.seed, before)

  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("future.apply")
  withr::local_options(predreg.share_after = 0)
  plan <- future::plan("multicore", workers = 2)
  withr::defer(future::plan(plan))
  expect_identical(run(three, 1, methods = c("ols", "arm")), serial)
})

test_that("the family-wise p-value holds its size, and finds a real predictor", {
  withr::local_options(predreg.threads = 1)
  rejected <- function(seed, beta) {
    models <- tidy(predreg_race(y ~ ., make_data(80, diag(5) * 0.9, beta, seed), draws = 39))
    c(any(models$p.adjusted <= 0.05), any(models$p.value <= 0.05))
  }
  rates <- rowMeans(vapply(1:300, rejected, logical(2), beta = 0))
  expect_lt(rates[1], 0.07 + 2 * sqrt(0.07 * 0.93 / 300))
  expect_gt(rates[2], 0.15)
  expect_true(rejected(1, 0.6)[1])
})

test_that("Rapach and Zhou's R-squareds and utility gains are reproduced", {
  data <- reference_data("rapach_zhou_monthly")
  file <- system.file("published", "rapach_zhou_2013.csv", package = "predreg")
  cells <- subset(read.csv(file, comment.char = "#"), !restricted & periods == "recession")
  scored <- function(response) {
    race <- predreg_race(
      reformulate(names(data)[5:18], response), data,
      start = 1957, benchmark = "rapach_zhou", draws = 0
    )
    models <- tidy(summary(race, recession == 1, riskfree = rfree))
    models[match(cells$model, models$model), ]
  }
  expect_equal(nrow(cells), 13)
  expect_same(round(100 * scored("premium")$r.squared, 2), cells$r.squared)
  expect_same(round(100 * scored("simple_premium")$utility.gain, 2), cells$utility.gain)
})

test_that("a user's forecasts are matched by any dates that they carry", {
  days <- seq(as.Date("1980-01-01"), by = "month", length.out = 120)
  data <- cbind(make_data(120), date = days)
  race <- function(...) predreg_race(y ~ x, data, start = 1985, draws = 0, ...)
  made <- race()$forecasts[60:1, ]
  own <- made$forecast
  for (forecasts in list(
    data.frame(yyyymm = as.integer(format(made$time, "%Y%m")), own),
    data.frame(date = made$time + 27, own), data.frame(own, row.names = format(made$time)),
    setNames(own, format(made$time, "%Y-%m")), setNames(rev(own), 1561:1620),
    list(own = setNames(own, format(made$time, "%b %Y")))
  )) {
    expect_equal(race(forecasts = forecasts)$models$r.squared, rep(race()$models$r.squared, 2))
  }
})

test_that("a race's rolling window has `initial` rows, whatever the other predictors", {
  data <- cbind(make_data(100, diag(0.9, 2)), year = 1901:2000)
  data$x2[1:20] <- NA
  race <- predreg_race(y ~ x1 + x2, data, start = 1970, initial = 30, window = "rolling", draws = 0)
  alone <- predreg_oos(y ~ x1, data, start = 1970, window = 30)
  expect_equal(race$models$r.squared[1], alone$r.squared)
})

test_that("a name with spaces or symbols is shown as the data have it", {
  data <- race_data()[c("y", "x1", "x2")]
  names(data) <- c("y", "S&P 500", "AR(1)")
  race <- predreg_race(y ~ ., data, combine = NULL, draws = 0, sign = c("S&P 500" = 1))
  expect_identical(race$models$model, names(data)[-1])
  expect_setequal(predreg_screen(y ~ ., data)$term, names(coef(lm(y ~ ., data)))[-1])
  expect_setequal(predreg_compare(data, actual = "y", draws = 19)$models$model, names(data)[-1])
})

test_that("the leading component is prcomp()'s, also where another takes the lead", {
  for (k in c(2, 3, 8)) {
    data <- make_data(150, diag(k) * 0.5)
    x <- as.matrix(data[paste0("x", 1:k)])
    race <- predreg_race(y ~ ., data, window = 20, combine = "components", draws = 0)
    expected <- vapply(21:(nrow(data) - 1), function(origin) {
      scores <- predict(prcomp(x[(origin - 20):origin, ], scale. = TRUE), x)[, 1]
      plain_forecast(data$y, cbind(scores), origin, 1, 20)[["forecast"]]
    }, 0)
    expect_same(model_forecasts(race, "components")$forecast, expected)
  }
})

test_that("the draws of two predictors' component do not depend on their units", {
  data <- make_data(300, diag(2) * 0.9, beta = 0)
  p_values <- vapply(c(1, 3, 7e3), FUN.VALUE = 0, function(unit) {
    data$x1 <- unit * data$x1
    set.seed(1)
    race <- predreg_race(y ~ ., data, window = 30, combine = "components", draws = 499)
    race$models$p.value[3]
  })
  expect_identical(p_values[-1], rep(p_values[1], 2))
})
