#' Out-of-sample forecasts
#'
#' Forecasts each response from a fit to the rows before it, and compares the forecasts with a
#' benchmark such as the historical mean. [predreg_race()] does this for many predictors, and
#' [summary()][summary.predreg_oos] gives the forecasts' economic value.
#'
#' @section Timing:
#' At `horizon = h` the forecast made in period `t`, which is called its origin, is of
#' `y[t+1] + ... + y[t+h]`, and is dated `t + 1`. Least squares uses only the sums that are complete
#' by `t`. Any other method is fitted to the one-period responses up to `t`, and forecasts further
#' ahead by projecting the predictors with its own estimate of their autoregression. If that is
#' explosive, it is first scaled down to a unit root.
#'
#' A response that already spans several periods must say so, with `ahead()` or `trailing()` (see
#' [predreg_formula]); one that seems to and does not is refused. It enters a window only once it is
#' complete, and its forecast has the date of its own row in `data`.
#'
#' No forecast uses anything dated after its origin. So a term such as `I(x > mean(x))` or
#' `scale(y)` is refused, and so is a dummy at the response's date that the calendar does not give.
#' Every column on the right must be known at its own date; the package cannot tell if one holds
#' another outcome that lies ahead, so take care with `.`.
#' `own_lags()` chooses its number from the rows before the first forecast. A control that does not
#' vary in a window is ignored there. If the method fails in any window the call fails, since
#' leaving that period out would flatter the comparison.
#'
#' @section Benchmarks:
#' | `benchmark` | Forecast |
#' |---|---|
#' | `"window"` | the regression on the controls alone, in the same window; with none, the mean |
#' | `"rapach_zhou"` | the mean, counting also the response in the window's first row |
#' | `"zero"` | zero, which for the change in an exchange rate is the random walk |
#' | `"last"` | the latest outcome that is complete at the origin |
#' | a series, or a column's name | your own forecasts, each on the row of the period forecast |
#'
#' So `y ~ x | own_lags(4)` must beat an autoregression. The benchmark never changes the model. A
#' model *nests* its benchmark if the benchmark is the model with some slopes set to zero. That is
#' not so for your own series, nor for `"last"` unless the model's own lags include it. The
#' Clark-West test then does not apply, and a bootstrap p-value is raised to Diebold-Mariano's if
#' that is larger.
#'
#' Campbell and Thompson's restrictions set a slope of the wrong sign to zero, keeping the line
#' through the means, and then a negative forecast to zero. With no slope left the forecast is the
#' benchmark, which is never restricted.
#'
#' @section Statistics:
#' With `e1` and `e0` the errors of the model and the benchmark in `P` forecasts, `MSE1` and `MSE0`
#' their mean squares, and `k` slopes:
#'
#' | Statistic | Definition |
#' |---|---|
#' | R-squared | `1 - MSE1 / MSE0` |
#' | Adjusted R-squared | `1 - (MSE1 / MSE0) (P - 1) / (P - k - 1)` |
#' | Change in RMSE | `sqrt(MSE0) - sqrt(MSE1)` |
#' | MSE-F | `(P - h + 1) (MSE0 - MSE1) / MSE1` |
#' | ENC-NEW | `(P - h + 1) mean(e0 (e0 - e1)) / MSE1` |
#' | Clark-West | the t-ratio of the mean of `2 e0 (e0 - e1)` |
#' | Diebold-Mariano | the t-ratio of the mean of `e0^2 - e1^2` |
#'
#' The last four are tests, and all are one-sided. MSE-F and Diebold-Mariano ask whether the model's
#' errors are smaller than the benchmark's. ENC-NEW and Clark-West ask whether its forecast adds
#' information to the benchmark. Beyond one period the t-ratios have Newey-West errors with `h`
#' lags. Diebold-Mariano usually rejects too seldom when the model nests the benchmark. Clark-West
#' rejects too often when forecasts overlap, or when the predictor is persistent and either its
#' innovations move with the response or volatility has fallen; the printout then says so. The null
#' is that nothing is predictable, so a test can reject although the R-squared is negative.
#'
#' @section Bootstraps:
#' Each draw repeats the whole exercise on a sample in which the benchmark is the best forecast: the
#' response follows the controls and its own lags, or zero, or its last value, or your series. The
#' errors of an overlapping response are first split into one-period shocks. If the whole sample
#' asks for more own lags than the formula has, the draws get them.
#' [predreg_race()] lists the designs in which the default rejects too often, and
#' `vignette("forecasting")` gives the measured size of every test.
#'
#' * `"null_root"`, the default, is this package's own, and is named for estimating the predictor's
#'   root (its autoregressive coefficient) under the null. The root comes from regressing `x[t]` on
#'   `x[t-1]` and `y[t]`; `y[t-1]` joins that regression if its robust t-ratio exceeds 3, as for a
#'   ratio to a lagged price. The root is raised by two robust standard errors, and by what noise
#'   hides of it if the residuals clearly alternate in sign. It is capped at one.
#'   Each of the response's errors gets a random sign, which keeps the sample's volatility, and the
#'   predictor is rebuilt: the part of its innovation that the response explains follows the signs,
#'   and the rest stays. In case volatility moves with the predictors, MSE-F and ENC-NEW are
#'   rescaled before the sample is compared with a draw: each is divided by the ratio of the slope's
#'   robust variance to its classical one, averaged over the model's predictors. If that ratio is
#'   above 1.1, Clark-West and Diebold-Mariano get the larger of their p-values here and with fixed
#'   regressors.
#' * `"kilian"` resamples the rows of least-squares residuals, as Goyal and Welch do.
#' * `"fixed_regressor"` keeps the predictors and multiplies the one-period residuals by standard
#'   normals, as Rapach and Zhou do. Longer horizons are summed from those responses.
#'
#' Least squares is quick, because each fit updates the one before. With one predictor and no
#' controls, so are `"arm"`, `"reml"` and `"jackknife"`, at their default options. Otherwise a
#' method is fitted afresh to every window of every draw.
#'
#' @inheritParams predreg_roll
#' @param initial The regression rows behind the first forecast. By default this is `window`, or
#'   half the sample.
#' @param sign The sign that theory gives each predictor's slope: 1, -1, or 0 for no restriction.
#'   With names, the predictors left out are not restricted.
#' @param positive Whether to set a negative forecast to zero.
#' @param horizon The number of periods whose responses are summed.
#' @param start The first period to forecast, in place of `initial`: `1965`, `"1965-01"`, or a Date.
#' @param draws The number of bootstrap draws, or 0 for none.
#' @param bootstrap How the draws are made.
#' @param benchmark The forecast to beat; see below.
#' @param ... For `plot()`, passed to [plot()]. Otherwise not used.
#' @return A `predreg_oos` list.
#'
#' * `forecasts` is a data frame of `time` (the period forecast), `actual`, `forecast`, `benchmark`
#'   and the cumulative `gain` in squared error; `as.data.frame()` and `tidy()` give it too.
#' * `r.squared`, `adj.r.squared`, `rmse` and `delta.rmse` measure accuracy.
#' * `tests` has a row for each `test`, with its `statistic`, its `p.value` from Student's t where
#'   it has one, and `p.bootstrap`. `clark_west` is that test as an `htest`.
#' * `cautions` says what cannot be trusted.
#'
#' `glance()` gives one row, whose `statistic` and `p.value` are Clark-West's, and whose
#' `p.bootstrap` is that of MSE-F.
#' @references Goyal and Welch (2008); Campbell and Thompson (2008); Clark and West (2007); Rapach
#'   and Zhou (2013).
#' @examples
#' forecasts <- predreg_oos(returns ~ dividend, us_stocks, "arm", start = 1965)
#' forecasts
#' plot(forecasts)
#'
#' set.seed(1)
#' predreg_oos(returns ~ dividend, us_stocks, horizon = 12, start = "1965-01", draws = 999)
#' predreg_oos(returns ~ dividend | own_lags(1), us_stocks, "reml", horizon = 12, start = 1965)
#' glance(predreg_oos(returns ~ dividend, us_stocks, "ols", 240, sign = 1, positive = TRUE))
#' @export
predreg_oos <- function(formula, data, method = "ols", initial = NULL, window = NULL, sign = 0,
                        positive = FALSE, subset = NULL, index = NULL, horizon = 1, start = NULL,
                        draws = 0, bootstrap = c("null_root", "kilian", "fixed_regressor"),
                        benchmark = c("window", "rapach_zhou", "zero", "last"), ...) {
  call <- matched_call(...)
  method <- as_method(method, call)
  horizon <- check_horizon(horizon, !missing(horizon), list(method), call)
  method <- forecast_method(method, horizon)
  settings <- check_settings(positive, draws, bootstrap, call)
  if (missing(data)) data <- NULL
  sample <- checked_sample(
    formula, data, substitute(subset), index, call, is_dynamic(method),
    causal = TRUE, rowwise = TRUE, takes = all_roles
  )
  check_unbroken(sample, call)
  method <- for_predictors(method, length(sample$x), call)
  tested <- tested_names(sample)
  spans <- matrix(rep(c(1, length(closed(sample)$y)), length(tested)), 2)
  schedule <- function(field) oos_schedule(initial, window, start, field, call)
  field <- scheduled(forecast_field(sample, spans, horizon, call), schedule, call)
  sample <- field$sample
  model <- regression_model(
    method, seq_along(tested), check_signs(sign, tested, call),
    first = field$reach[1], from = field$from, to = field$reach[2]
  )
  check_room(model, field$horizon, call)
  history <- forecast_history(sample, list(model), data, formula)
  settings <- c(settings, check_benchmark(benchmark, data, field, call))
  plan <- forecast_plan(field, list(model), settings, history, call)
  structure(class = "predreg_oos", c(oos_results(plan, forecast_text(field, method), call), list(
    method = method, windows = list(initial = field$initial, window = field$window),
    restrictions = list(sign = model$sign, positive = settings$positive),
    span = describe_span(sample$time, model$from, model$to), dated = !is.null(sample$time$kind),
    index = describe_index(sample$time), call = call, format = 1L, history = history
  ), plan_fields(plan)))
}

oos_schedule <- function(initial, window, start, field, call) {
  if (!is.null(start) && !is.null(initial)) {
    abort("argument", "Give `start` or `initial`, not both.", call = call)
  }
  sample <- field$sample
  first <- field$reach[1]
  least <- max(1, length(tested_names(sample))) + field$given + 2
  width <- check_width(window, call)
  rolling <- anyNA(width)
  initial <- if (is.null(start)) {
    half <- max(2, (known_pairs(field$reach[2], first, field$horizon) + 1) %/% 2)
    check_initial(initial, sample, call) %||% (if (!rolling) width) %||% half
  } else {
    known_pairs(start_row(start, sample, first, field$horizon, least, call), first, field$horizon)
  }
  if (rolling) width <- initial
  check_fewest(min(initial, width), least, call)
  list(initial = initial, window = width, from = first + field$horizon + initial)
}

check_fewest <- function(pairs, least, call) {
  if (pairs < least) {
    abort(
      "too_few_rows", "The first window has ", pairs, " regression rows, and needs at least ",
      least, ". Raise `initial` or `window`, or use a longer sample.",
      call = call
    )
  }
}

oos_results <- function(plan, model_words, call) {
  found <- run_forecasts(plan, call)
  model <- plan$models[[1]]
  record <- found$records[[1]]
  accuracy <- forecast_accuracy(record, plan$horizon, model$slopes, call)
  figures <- as.list(accuracy$figures)
  statistics <- unname(accuracy$figures[names(test_titles)])
  drawn <- if (plan$draws > 0) {
    bootstrap_p_values(plan, statistics, rep(figures$p.diebold.mariano, 4), found$cost, call)
  }
  # Rebuilt predictors lose their link to volatility, and the t-ratios are not scaled for it.
  if (plan$draws > 0 && plan$bootstrap == "null_root" && any(found$variance_ratio > 1.1)) {
    fixed <- replace(plan, "bootstrap", "fixed_regressor")
    kept <- bootstrap_p_values(fixed, statistics, double(4), found$cost, call)
    drawn$own[3:4] <- pmax(drawn$own, kept$own)[3:4]
  }
  times <- time_values(plan$sample$time, model$from:model$to)
  cautions <- c(
    forecast_cautions(plan, found, figures$nobs, drawn$failures), t_ratio_caution(plan, found)
  )
  c(list(
    forecasts = list2DF(c(list(time = times), record[1:3], list(gain = accuracy$gain))),
    r.squared = figures$r.squared, adj.r.squared = figures$adj.r.squared,
    rmse = c(model = figures$rmse, benchmark = figures$rmse.benchmark),
    delta.rmse = figures$delta.rmse,
    tests = oos_tests(accuracy$figures, drawn$own),
    clark_west = structure(class = c("predreg_test", "htest"), list(
      statistic = c(t = figures$clark.west), parameter = c(df = figures$nobs - 1),
      p.value = figures$p.clark.west, null.value = c("adjusted gain in squared error" = 0),
      alternative = "greater", method = "Clark-West test", data.name = model_words,
      caution_records = cautions_for(cautions, "clark_west")
    ))
  ), caution_fields(cautions, named = TRUE))
}

oos_tests <- function(figures, drawn = NULL) {
  list2DF(list(
    test = unname(test_titles), statistic = unname(figures[names(test_titles)]),
    p.value = unname(c(NA, NA, figures[c("p.clark.west", "p.diebold.mariano")])),
    p.bootstrap = drawn %||% rep(NA_real_, 4)
  ))
}

# A result of version 0.1.0 lacks these fields, which follow from its forecasts.
completed_oos <- function(x) {
  if (!is.null(x$tests)) {
    return(x)
  }
  figures <- forecast_accuracy(x$forecasts, 1, length(x$restrictions$sign), NULL)$figures
  x[c("adj.r.squared", "delta.rmse")] <- figures[c("adj.r.squared", "delta.rmse")]
  x[c("horizon", "draws")] <- list(1, 0)
  x$tests <- oos_tests(figures)
  cautions <- forecast_caution("clark_west", c(
    "Clark-West rejects too often for a persistent predictor whose innovations move with the",
    "response."
  ), "Run the forecasts again with `draws = 999`.")
  x[c("cautions", "caution_records")] <- caution_fields(cautions, named = TRUE)
  x
}

#' @export
print.predreg_oos <- function(x, digits = 3, ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  result <- completed_oos(x)
  number <- function(value) format(value, digits = digits)
  cat("\nOut-of-sample forecasts: ", method_title(x$method), "\n\n", sep = "")
  paragraphs(x$clark_west$data.name, "Model:     ")
  print_forecast_setup(
    result, windows_text(x$windows), forecast_periods(result, nrow(x$forecasts))
  )
  cat(
    "\nR-squared against ", benchmark_title(x), ": ", percent(x$r.squared, digits),
    if (!is.na(result$adj.r.squared)) c(" (adjusted ", percent(result$adj.r.squared, digits), ")"),
    "\nRoot mean squared error: ", number(x$rmse[[1]]), " (", benchmark_label(x), " ",
    number(x$rmse[[2]]), ", gain ", number(result$delta.rmse), ")\n\nOne-sided tests",
    if (result$draws > 0) c(", with ", draws_text(result)), ":\n",
    sep = ""
  )
  tests <- result$tests
  cells <- cbind(
    statistic = sprintf("%.*f", as.integer(digits) - 1L, tests$statistic),
    "p-value" = format_p(if (result$draws > 0) tests$p.bootstrap else tests$p.value)
  )
  rownames(cells) <- tests$test
  print(cells, quote = FALSE, right = TRUE)
  print_remarks(caution_text(shown_cautions(result)))
  cat("\n")
  invisible(x)
}

#' @export
as.data.frame.predreg_oos <- table_method("forecasts", frame_arguments)

#' @export
tidy.predreg_oos <- table_method("forecasts", tidier_arguments)

#' @export
glance.predreg_oos <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = tidier_arguments)
  x <- completed_oos(x)
  data.frame(
    r.squared = x$r.squared, rmse = x$rmse[[1]], rmse.benchmark = x$rmse[[2]],
    statistic = unname(x$clark_west$statistic), p.value = x$clark_west$p.value,
    nobs = nrow(x$forecasts), method = format(x$method), adj.r.squared = x$adj.r.squared,
    delta.rmse = x$delta.rmse, mse.f = x$tests$statistic[1], enc.new = x$tests$statistic[2],
    diebold.mariano = x$tests$statistic[4], p.bootstrap = x$tests$p.bootstrap[1],
    horizon = x$horizon, cautions = toString(names(x$cautions))
  )
}

#' @rdname predreg_oos
#' @param x The result of `predreg_oos()`. Its plot shows the cumulative gain, which rises while the
#'   model beats the benchmark.
#' @param shade The periods to shade, given as `subset` is in [summary()][summary.predreg_oos].
#' @export
plot.predreg_oos <- function(x, ..., shade = NULL, data = NULL) {
  shaded <- chosen_periods(substitute(shade), "shade", x, data, parent.frame(), sys.call())
  given <- split_style(...)
  do.call(draw_panel, c(list(gains_panel(x, list(x$forecasts), shaded, given$lines)), given$frame))
  invisible(x)
}
