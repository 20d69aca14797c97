# One small result of each class of forecast.
forecast_results <- function() {
  data <- predreg::us_stocks[1:61, ]
  data$other <- cos(seq_len(61)^2)
  data$late <- c(rep(NA, 5), sin(seq_len(56)^2))
  set.seed(1)
  race <- predreg_race(
    returns ~ dividend + other + late, data, c("ols", "arm"),
    start = "1934-07", draws = 19, forecasts = list(zero = double(61))
  )
  list(
    oos_draws = predreg_oos(returns ~ dividend, data, initial = 30, horizon = 3, draws = 99),
    race = race, race_summary = summary(race, data$other > 0, cost = 0.005)
  )
}

# Annual data with three predictors, and an excess return in natural units.
race_data <- function(rows = 70, seed = 1) {
  data <- make_data(rows, diag(c(0.95, 0.8, 0.5)), 0.05, seed) # nolint: object_usage.
  data$y <- 0.02 + (data$y - 1) / 10
  cbind(year = 1930 + seq_len(rows), data)
}

# The forecast, the benchmark and the outcome at one origin, from lm() on the rows up to it.
plain_forecast <- function(y, x, origin, horizon = 1, window = Inf, first = 1) {
  x <- as.matrix(x)
  target <- function(s) sum(y[s + seq_len(horizon)])
  pairs <- utils::tail(first:(origin - horizon), window)
  sums <- vapply(pairs, target, 0)
  line <- stats::lm.fit(cbind(1, x[pairs, , drop = FALSE]), sums)$coefficients
  c(
    actual = target(origin), forecast = sum(line * c(1, x[origin, ])), benchmark = mean(sums),
    slope = unname(line[2])
  )
}

plain_forecasts <- function(y, x, origins, ...) {
  as.data.frame(t(vapply(origins, function(origin) plain_forecast(y, x, origin, ...), double(4))))
}

model_forecasts <- function(race, model) race$forecasts[race$forecasts$model == model, ]

# One small result of each class of comparison.
comparison_results <- function() {
  data <- race_data()
  race <- predreg_race(y ~ x1 + x2, data, combine = "mean", draws = 0)
  set.seed(1)
  list(
    set = predreg_compare(race, draws = 19), pair = predreg_compare(race, "x1", "x2", draws = 19)
  )
}
