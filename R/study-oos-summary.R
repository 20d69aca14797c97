#' What forecasts are worth, overall or in some periods
#'
#' Sums up the result of [predreg_oos()] or [predreg_race()]: each model's accuracy, and its value
#' to a mean-variance investor who divides wealth between the risky asset and bills. Nothing is
#' estimated again.
#'
#' The weight on the risky asset is `forecast / (risk_aversion * variance)`, kept within `bounds`,
#' where the variance is that of the latest `variance_window` responses. The portfolio earns
#' `riskfree + weight * y`, less `cost` times the change in the weight. Its utility is
#' its mean return less `risk_aversion / 2` times the variance, and the gain is the model's less
#' that of an investor who follows the benchmark: the fee that the forecasts are worth. All
#' figures are annual.
#'
#' **The response must be a simple excess return**, not a logarithm. At a horizon of `h` periods a
#' portfolio is held for `h` periods, returns are summed, the variance is `h` times that of one
#' period, and the overlapping holdings are pooled.
#'
#' With a `subset`, the forecasts and weights are those of the whole run, and only the chosen
#' periods are scored. The bootstrap does not apply to them, so they have only the p-values from
#' Student's t. Periods that were picked with hindsight, as recessions are, can favour a model that
#' has no skill.
#'
#' @param object The result of [predreg_oos()] or [predreg_race()].
#' @param subset The periods to score, by the period forecast: a condition on the data's columns,
#'   such as `recession == 1`, or on `time`, such as `time >= 1990`; or a logical vector with a
#'   value for each row of the data or for each period forecast. A model that has fewer than two of
#'   them gets no figures.
#' @param risk_aversion The coefficient of relative risk aversion.
#' @param bounds The least and the greatest weight on the risky asset.
#' @param cost The cost of trading, as a share of the value traded: 0.005 is 50 basis points.
#' @param riskfree The return on bills that is earned in each period, in the response's units: one
#'   number, or a column or vector given as `subset` is.
#' @param variance_window The number of past responses from which the variance is estimated.
#' @param frequency The periods in a year. By default it is read from the time index, and without
#'   one the figures are for one period.
#' @param percent Whether returns are in percent. By default they are taken to be if any is below -1
#'   or their standard deviation is above one half.
#' @param data The data that made the forecasts. It is needed only if `subset`, `riskfree` or
#'   `shade` names a column, and the data can no longer be found by the name that they had.
#' @param ... Not used: an error.
#' @return A `summary.predreg_forecasts`, whose `models`, also given by `tidy()` and
#'   `as.data.frame()`, has a row for each model. Beside [predreg_race()]'s accuracy columns are
#'   `utility.gain` (0.01 is one percent a year), `sharpe`, `sharpe.benchmark` and `turnover`.
#' @references Campbell and Thompson (2008); Rapach and Zhou (2013).
#' @examples
#' stocks <- transform(us_stocks, simple = exp(returns / 100) - 1)
#' forecasts <- predreg_oos(simple ~ dividend, stocks, start = 1965)
#' summary(forecasts, risk_aversion = 3, cost = 0.005)
#' summary(forecasts, subset = date < as.Date("1990-01-01"))
#' @export
summary.predreg_oos <- function(object, subset = NULL, risk_aversion = 5, bounds = c(0, 1.5),
                                cost = 0, riskfree = 0, variance_window = 60, frequency = NULL,
                                percent = NULL, data = NULL, ...) {
  call <- sys.call()
  env <- parent.frame()
  if (inherits(object, "predreg_oos")) {
    warn_unused(..., call = call)
    object <- completed_oos(object)
  } else {
    check_no_dots(..., call = call)
  }
  kept <- chosen_periods(substitute(subset), "subset", object, data, env, call)
  investor <- c(
    check_investor(risk_aversion, bounds, cost, variance_window, call),
    check_units(frequency, percent, object$history, call)
  )
  riskfree <- riskfree_rates(substitute(riskfree), object, data, env, call)
  records <- forecast_records(object)
  rows <- lapply(seq_along(records), function(i) {
    score_model(records[[i]], i, object, kept, investor, riskfree, call)
  })
  scored <- lengths(rows) > 0
  if (!any(scored)) {
    abort("too_few_rows", "`subset` must hold at least 2 of the periods forecast.", call = call)
  }
  rows[!scored] <- list(replace(NA * rows[scored][[1]], "nobs", 0))
  models <- data.frame(model = names(records), do.call(rbind, rows))
  models[c("p.value", "p.adjusted")] <- bootstrap_columns(object, is.null(kept))
  cautions <- cautions_for(stored_cautions(object), c("clark_west", if (is.null(kept)) "bootstrap"))
  structure(class = "summary.predreg_forecasts", c(list(
    models = models, investor = investor, response = object$history$response,
    subset = if (!is.null(kept)) toString(deparse(substitute(subset), nlines = 1), width = 60),
    horizon = object$horizon, draws = if (is.null(kept)) object$draws else 0,
    bootstrap = object$bootstrap, against = object$against, nested = object$nested, format = 1L
  ), caution_fields(cautions, named = TRUE)))
}

#' @rdname summary.predreg_oos
#' @export
summary.predreg_race <- summary.predreg_oos

check_investor <- function(risk_aversion, bounds, cost, variance_window, call) {
  if (!is.numeric(bounds) || length(bounds) != 2 || !isTRUE(bounds[1] < bounds[2])) {
    refuse("bounds", "the least weight and a greater one, such as c(0, 1.5)", bounds, call)
  }
  if (!is_number(cost) || cost < 0 || cost >= 1) {
    refuse("cost", "a share of the value traded, such as 0.005 for 50 basis points", cost, call)
  }
  list(
    risk_aversion = check_above_zero(risk_aversion, "risk_aversion", call),
    lower = as.double(bounds[1]), upper = as.double(bounds[2]), cost = as.double(cost),
    variance_window = check_count(variance_window, "variance_window", call, least = 2)
  )
}

check_above_zero <- function(value, name, call) {
  if (!is_number(value) || value <= 0) refuse(name, "a positive number", value, call)
  as.double(value)
}

check_units <- function(frequency, percent, history, call) {
  y <- history$y[-1]
  if (!is.null(frequency)) frequency <- check_above_zero(frequency, "frequency", call)
  frequency <- frequency %||% history$frequency
  percent <- percent %||% (length(y) > 1 && (min(y) < -1 || stats::sd(y) > 0.5))
  list(
    frequency = frequency %||% 1, annual = !is.null(frequency),
    percent = check_flag(percent, "percent", call)
  )
}

# The return on bills in each row of the sample.
riskfree_rates <- function(expression, object, data, env, call) {
  history <- object$history
  rates <- expression
  if (is.language(rates)) rates <- in_forecast_data(rates, "riskfree", object, data, env, call)
  if (!is.numeric(rates)) refuse("riskfree", "a number, or one for each period", rates, call)
  if (length(rates) == 1) {
    return(rep(check_number(rates, "riskfree", call), length(history$y) + object$horizon))
  }
  if (!is.null(history[["overlap"]])) {
    refuse("riskfree", "one number, the return in a period, when outcomes overlap", rates, call)
  }
  rates <- on_sample_rows(rates, "`riskfree`", history, call)
  needed <- min(history$from):(max(history$to) + object$horizon - 1)
  hole <- needed[!is.finite(rates[needed])]
  if (length(hole)) {
    abort(
      "missing", "`riskfree` is missing in row ", history$rows[hole[1]], " of the data, which the ",
      "forecasts cover. Fill it in.",
      call = call
    )
  }
  rates
}

# A data frame of forecasts for each model, under its name.
forecast_records <- function(x) {
  if (inherits(x, "predreg_oos")) {
    return(stats::setNames(list(x$forecasts), x$method$name))
  }
  split(x$forecasts, factor(x$forecasts$model, x$models$model))
}

score_model <- function(record, i, object, kept, investor, riskfree, call) {
  history <- object$history
  horizon <- object$horizon
  value <- c(utility.gain = NA, sharpe = NA, sharpe.benchmark = NA, turnover = NA)
  if (is.null(history)) {
    return(c(forecast_accuracy(record, 1, length(object$restrictions$sign), call)$figures, value))
  }
  kept <- kept[history$from[i]:history$to[i]]
  if (!is.null(kept) && sum(kept) < 2) {
    return(NULL)
  }
  unit <- if (investor$percent) 100 else 1
  last <- history$to[i] + horizon - 1
  # An outcome that spans several periods has that many times the variance of one.
  overlap <- history[["overlap"]] %||% 1
  returns <- history$y[history$first[i]:(last - overlap + 1)] / sqrt(overlap)
  request <- record_request(
    lapply(record[c("actual", "forecast", "benchmark")], `/`, unit), horizon, kept,
    returns = returns[is.finite(returns)] / unit, riskfree = riskfree[history$from[i]:last] / unit
  )
  value[] <- core("forecast_value", c(request, investor), call)$figures
  slopes <- history$slopes[i]
  c(forecast_accuracy(record, horizon, if (!is.na(slopes)) slopes, call, kept)$figures, value)
}

bootstrap_columns <- function(object, whole) {
  if (!whole || object$draws == 0) {
    list(NA_real_, NA_real_)
  } else if (inherits(object, "predreg_oos")) {
    list(object$tests$p.bootstrap[1], NA_real_)
  } else {
    object$models[c("p.value", "p.adjusted")]
  }
}

#' @export
print.summary.predreg_forecasts <- function(x, digits = 3, ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  models <- x$models
  cat("\n", forecasts_title(x), "\n", sep = "")
  counts <- with_commas(unique(models$nobs))
  same <- length(counts) == 1
  scored <- c(if (same) counts, x$subset)
  if (length(scored)) paragraphs(paste(scored, collapse = " with "), "Periods: ")
  valued <- !is.null(x$response)
  cells <- cbind(
    "R2 (%)" = decimals(100 * models$r.squared, digits),
    "p-value" = format_p(if (x$draws > 0) models$p.value else plain_p_values(models, x)),
    if (valued) {
      cbind(
        "Utility gain (%)" = decimals(100 * models$utility.gain, digits),
        Sharpe = decimals(models$sharpe, digits),
        Benchmark = decimals(models$sharpe.benchmark, digits),
        Turnover = decimals(models$turnover, digits)
      )
    },
    Periods = if (!same) with_commas(models$nobs)
  )
  rownames(cells) <- models$model
  cat("\n")
  print(cells, quote = FALSE, right = TRUE)
  print_remarks(c(
    own_test_text(x),
    if (valued) investor_text(x) else "Run the forecasts again to get their economic value.",
    caution_text(shown_cautions(x))
  ))
  cat("\n")
  invisible(x)
}

decimals <- function(values, digits) {
  ifelse(is.na(values), "", sprintf("%.*f", as.integer(digits) - 1L, values))
}

investor_text <- function(x) {
  investor <- x$investor
  paste0(
    "The utility gain is the fee that an investor would pay for the forecasts. \"Benchmark\" is ",
    "the Sharpe ratio from following the benchmark instead. ",
    "The investor has a risk aversion of ", investor$risk_aversion, ", weights from ",
    investor$lower, " to ", investor$upper, " and ",
    if (investor$cost > 0) paste("costs of", percent(investor$cost)) else "no trading costs", ". ",
    quoted(x$response), " is taken to be a simple excess return, ",
    if (investor$percent) "in percent" else "as a fraction", "; a log return understates it. ",
    if (investor$annual) {
      paste0("Figures are annual, with `frequency = ", format(investor$frequency), "`.")
    } else {
      "Figures are for one period: give `frequency` to make them annual."
    }
  )
}

#' @export
as.data.frame.summary.predreg_forecasts <- # nolint: object_length.
  table_method("models", frame_arguments)

#' @export
tidy.summary.predreg_forecasts <- table_method("models", tidier_arguments)
