# Quarterly data with a persistent response, and its sums over four quarters dated both ways.
macro_data <- function(rows = 100, seed = 1) {
  data <- race_data(rows, seed)[-1] # nolint: object_usage.
  data$y <- c(stats::filter(data$y, 0.6, "recursive"))
  data$past <- c(stats::filter(data$y, rep(1, 4), sides = 1))
  data$coming <- c(data$past[-(1:4)], rep(NA, 4))
  cbind(date = seq(as.Date("1980-01-01"), by = "quarter", length.out = rows), data)
}

test_that("a forecast with controls is lm()'s, and its benchmark is the controls alone", {
  data <- macro_data()
  rows <- with(data, data.frame(
    x1, x2, x3, lag1 = y, lag2 = c(NA, y[-100]), trend = 2:101, season = factor(1:100 %% 4),
    late = 2:101 > 70
  ))
  for (case in list(c(1, Inf), c(3, 40))) {
    race <- predreg_race(
      y ~ x1 + x2 | x3 + own_lags(2) + trend() + season() + I(trend() > 70), data,
      initial = 50, horizon = case[1], window = case[2], draws = 0, sign = c(1, 0)
    )
    rows$y <- vapply(1:100, function(s) sum(data$y[s + seq_len(case[1])]), 0)
    plain <- function(terms, origin) {
      terms <- c(terms, "x3", "lag1", "lag2", "trend", "season", "I(0 + late)")
      fit <- lm(reformulate(terms, "y"), rows[tail(2:(origin - case[1]), case[2]), ])
      wrong <- identical(terms[1:2], c("x1", "x3")) && coef(fit)[["x1"]] < 0
      if (wrong) plain(NULL, origin) else suppressWarnings(predict(fit, rows[origin, ]))
    }
    made <- model_forecasts(race, "x1")
    origins <- match(made$time, data$date) - 1
    expect_equal(origins[1], 51 + case[1])
    expect_same(made$forecast, sapply(origins, plain, terms = "x1"))
    expect_same(made$benchmark, sapply(origins, plain, terms = NULL))
    both <- sapply(origins, plain, terms = c("x1", "x2"))
    expect_same(model_forecasts(race, "kitchen_sink")$forecast, both)
  }
  expect_output(print(race), "against the controls alone")
})

test_that("an overlapping response gives the forecasts of its one-period values, summed", {
  data <- macro_data()
  summed <- predreg_oos(y ~ x1 | x2, data, initial = 40, horizon = 4)
  for (formula in c(ahead(coming, 4) ~ x1 | x2, trailing(past, 4) ~ x1 | x2)) {
    marked <- predreg_oos(formula, data, initial = 40)
    expect_equal(marked$forecasts[-1], summed$forecasts[-1])
    expect_same(marked$tests$statistic, summed$tests$statistic)
    rows <- match(marked$forecasts$time, data$date)
    expect_same(marked$forecasts$actual, data[rows, all.vars(formula)[1]])
    expect_false(anyNA(tidy(summary(marked, riskfree = 0.01))$utility.gain))
  }
  # The last outcome is known, although no row follows it.
  open <- predreg_race(ahead(coming, 4) ~ x1 + x3 | x2, data[1:96, ], initial = 40, draws = 19)
  expect_same(model_forecasts(open, "x1")$forecast, summed$forecasts$forecast)
  expect_refusal(predreg_oos(ahead(coming, 4) ~ x1, data, horizon = 2), "argument", "summed again")
})

test_that("an unmarked overlap, and whatever else sees the future, is refused", {
  data <- transform(macro_data(400), dummy = 1:400 %% 7 == 0)
  for (run in c(predreg_oos, predreg_race)) {
    expect_refusal(run(coming ~ x1, data), "formula", "ahead.coming, 4")
    expect_refusal(run(ahead(coming) ~ x1, data), "formula", "ahead.coming, 4.*ahead.coming, 1")
    expect_refusal(run(past ~ x1 | own_lags(2), data), "formula", "trailing.past, 4")
    expect_refusal(run(scale(y) ~ x1, data), "formula", "later rows")
    expect_refusal(run(ahead(scale(coming), 4) ~ x1, data), "formula", "later rows")
    expect_refusal(run(y ~ x1 | scale(x2), data), "formula", "later rows")
    expect_refusal(run(y ~ x1 | dummy, data), "formula", "could not have known")
    expect_refusal(run(y ~ x1 | now(x2), data), "formula", "could not have known")
    expect_refusal(
      run(ahead(y) ~ x1 | now(x2), data, "arm", horizon = 3), "formula", "could not have known"
    )
  }
  expect_s3_class(predreg_oos(y ~ x1 | I(date >= "1990-01-01"), data), "predreg_oos")
  expect_s3_class(predreg_oos(ahead(coming, 4) ~ x1 | dummy, data, "arm"), "predreg_oos")
  expect_s3_class(predreg_oos(ahead(y) ~ x1 | dummy, data, horizon = 3), "predreg_oos")
})

test_that("bond returns that overlap lose to their mean once they are marked", {
  bonds <- reference_data("macro/jps_monthly")
  formula <- ahead(rxbar, 12) ~ pc1 + pc2 + pc3 + gro + inf
  expect_lt(predreg_oos(formula, bonds)$r.squared, 0)
  expect_refusal(predreg_oos(update(formula, rxbar ~ .), bonds), "formula", "ahead.rxbar, 12")
})

test_that("the benchmark may be zero, the last outcome or a series, and leaves the model alone", {
  data <- transform(macro_data(), survey = x2 / 10)
  run <- function(benchmark, ...) {
    set.seed(1)
    predreg_oos(y ~ x1, data, initial = 40, horizon = 4, benchmark = benchmark, ...)
  }
  usual <- run("window")$forecasts
  rows <- match(usual$time, data$date)
  cases <- list(
    list("zero", 0 * rows), list("last", data$past[rows - 1]), list("survey", data$survey[rows]),
    list(data$survey, data$survey[rows]),
    list(ts(data$survey[-1], c(1980, 2), frequency = 4), data$survey[rows])
  )
  for (case in cases) {
    found <- run(case[[1]], draws = 19)
    expect_identical(found$forecasts$forecast, usual$forecast)
    expect_same(found$forecasts$benchmark, case[[2]])
    expect_same(
      found$r.squared,
      1 - sum((usual$actual - usual$forecast)^2) / sum((usual$actual - case[[2]])^2)
    )
    if (!found$nested) expect_gte(found$tests$p.bootstrap[1], found$tests$p.value[4])
    expect_identical(found$nested, identical(case[[1]], "zero"))
  }
  expect_refusal(run(replace(data$survey, 60, NA)), "missing", "row 60")
  expect_refusal(run("random"), "argument", "zero")
  expect_refusal(run(c("zero", "last")), "argument", "one of")
  expect_refusal(predreg_oos(y ~ x1 | x2, data, benchmark = "rapach_zhou"), "argument", "controls")
})

test_that("with any terms, no forecast changes when everything after its origin does", {
  data <- macro_data(90)
  origin <- 75
  changed <- data
  changed[-seq_len(origin), 2:5] <- 7 * macro_data(90, 2)[-seq_len(origin), 2:5]
  changed$past <- c(stats::filter(changed$y, rep(1, 4), sides = 1))
  changed$coming <- c(changed$past[-(1:4)], rep(NA, 4))
  responses <- list(
    list(quote(y), 1, 1), list(quote(y), 3, 1), list(quote(ahead(coming, 4)), 1, 0),
    list(quote(trailing(past, 4)), 1, 4)
  )
  for (response in responses) {
    for (controls in expression(x3, own_lags(2) + trend(), own_lags() + season() + x3)) {
      for (benchmark in c("window", "last")) {
        made <- lapply(list(data, changed), function(data) {
          predreg_race(
            eval(bquote(.(response[[1]]) ~ x1 + x2 | .(controls))), data, c("ols", "arm"),
            start = data$date[origin - 2], horizon = response[[2]], holdout = 8,
            benchmark = benchmark, draws = 0, shrink = names(shrink_titles)
          )$forecasts
        })
        columns <- c("model", "forecast", "benchmark")
        known <- made[[1]]$time <= data$date[origin + response[[3]]]
        expect_identical(made[[2]][known, columns], made[[1]][known, columns])
        after <- made[[1]]$time == data$date[origin + response[[3]] + 1]
        expect_true(all(made[[2]]$benchmark[after] != made[[1]]$benchmark[after]))
      }
    }
  }
})

test_that("a corrected method forecasts as its fit to the window does", {
  data <- macro_data(70)
  fits <- list(arm = arm_fit, jackknife = jackknife_fit, reml = reml_fit)
  cases <- list(
    list(y ~ x1, names(fits)), list(y ~ x1 | x2 + own_lags(2) + trend(), names(fits)[1:2])
  )
  for (case in cases) {
    for (name in case[[2]]) {
      made <- predreg_oos(case[[1]], data, name, start = data$date[50], window = 40)$forecasts
      earlier <- if (length(all.vars(case[[1]])) > 2) 41 else 40
      plain <- vapply(49:69, function(origin) {
        fit <- fits[[name]](case[[1]], data[(origin - earlier):origin, ])
        now <- with(data[origin, ], c(1, x1, x2, y, data$y[origin - 1], earlier + 2))
        sum(coef(fit) * now[seq_along(coef(fit))])
      }, 0)
      expect_same(made$forecast, plain)
    }
  }
})

test_that("a longer horizon iterates the method's own dynamics", {
  data <- macro_data(70)
  x <- as.matrix(data[c("x1", "x2")])
  cases <- list(
    list(y ~ x1, arm_fit, "arm"), list(y ~ x1, reml_fit, "reml"), list(y ~ x1 + x2, arm_fit, "arm")
  )
  for (case in cases) {
    made <- predreg_oos(case[[1]], data, case[[3]], start = data$date[50], horizon = 5)$forecasts
    plain <- vapply(49:65, function(origin) {
      fit <- case[[2]](case[[1]], data[1:origin, ])
      own <- x[1:origin, seq_along(coef(fit)[-1]), drop = FALSE]
      ar <- matrix(fit$ar, ncol(own)) / max(1, abs(fit$root))
      drift <- colMeans(own[-1, , drop = FALSE]) - ar %*% colMeans(own[-origin, , drop = FALSE])
      path <- Reduce(function(now, step) drift + ar %*% now, 1:4, own[origin, ], accumulate = TRUE)
      sum(vapply(path, function(now) sum(coef(fit) * c(1, now)), 0))
    }, 0)
    expect_same(made$forecast, plain)
  }
  # Own lags are carried forward too, in both equations.
  made <- predreg_oos(y ~ x2 | own_lags(1), data, "arm", start = data$date[60], horizon = 2)
  fit <- arm_fit(y ~ x2 | own_lags(1), data[1:59, ])
  rest <- with(data, coef(lm(I(x2[2:59] - c(fit$ar) * x2[1:58]) ~ y[1:58])))
  first <- with(data, sum(coef(fit) * c(1, x2[59], y[59])))
  second <- with(data, sum(coef(fit) * c(1, fit$ar * x2[59] + sum(rest * c(1, y[59])), first)))
  expect_same(made$forecasts$forecast[1], first + second)
  fit <- cols_fit(y ~ 1, data[1:59, ])
  first <- sum(coef(fit) * c(1, data$y[59]))
  made <- predreg_oos(y ~ 1, data, "cols", start = data$date[60], horizon = 2)
  expect_same(made$forecasts$forecast[1], first + sum(coef(fit) * c(1, first)))
})

test_that("the test against an autoregression holds its size, and too few lags are cautioned", {
  withr::local_options(predreg.threads = 1)
  # The response is an AR(2), and the predictor a smooth of its shocks.
  draw <- function(seed) {
    set.seed(seed)
    u <- rnorm(200)
    filtered <- function(shocks, ar) c(stats::filter(shocks, ar, "recursive"))
    list(y = filtered(u, c(0.3, 0.5)), x = filtered(u + rnorm(200) / 3, 0.9))
  }
  rejected <- vapply(1:100, function(seed) {
    data <- draw(seed)
    predreg_oos(y ~ x | own_lags(2), data, draws = 19)$tests$p.bootstrap[1] <= 0.05
  }, NA)
  expect_lt(mean(rejected), 0.07 + 2 * sqrt(0.07 * 0.93 / 100))
  cautioned <- function(formula) {
    "memory" %in% names(predreg_oos(formula, draw(1), initial = 30)$cautions)
  }
  formulas <- c(y ~ x, y ~ x | own_lags(1), y ~ x | own_lags(2))
  expect_identical(vapply(formulas, cautioned, NA), c(TRUE, TRUE, FALSE))
})

test_that("overlap with controls is cautioned for a predictor like the dividend-price ratio", {
  data <- transform(us_stocks, year = c(stats::filter(returns, rep(1, 12), sides = 1)))
  data$other <- sin(seq_len(nrow(data)) / 9 + cos(seq_len(nrow(data))^2))
  cautions <- function(formula) names(predreg_oos(formula, data, draws = 19)$cautions)
  expect_true("overlap_controls" %in% cautions(trailing(year, 12) ~ dividend | other))
  expect_false("overlap_controls" %in% cautions(trailing(year, 12) ~ dividend))
})

test_that("the test holds its size for a random walk with added noise", {
  withr::local_options(predreg.threads = 1)
  set.seed(1)
  rejected <- replicate(600, {
    y <- rnorm(200)
    data <- list(y = y, x = cumsum(-0.95 * y + sqrt(1 - 0.95^2) * rnorm(200)) + rnorm(200))
    predreg_oos(y ~ x, data, initial = 60, draws = 19)$tests$p.bootstrap[1] <= 0.05
  })
  expect_lt(mean(rejected), 0.05 + 3 * sqrt(0.05 * 0.95 / 600))
})

test_that("an outcome that lies ahead is never its own predictor", {
  data <- macro_data()
  for (run in c(predreg_oos, predreg_race, ols_fit)) {
    for (right in expression(x1 + coming, x1 | exp(coming), x1 | now(coming), I(coming > 0))) {
      formula <- eval(bquote(ahead(coming, 4) ~ .(right)))
      expect_refusal(run(formula, data), "formula", "outcome itself")
    }
  }
  # A part of the response may be known, and so is an outcome that has ended.
  data$known <- c(rep(NA, 4), head(data$coming, -4))
  expect_same(
    coef(ols_fit(ahead(I(coming - x2), 4) ~ x2 + c(rep(NA, 4), head(coming, -4)), data)),
    coef(lm(I(coming - x2) ~ x2 + known, data))
  )
})
