#' Forecasts from a fit
#'
#' Without `newdata` this gives the fitted values, as it does for [lm()]. With it, row `i` of the
#' result is the forecast for the period *after* row `i`, and is named for that period if `newdata`
#' has a time index.
#'
#' A forecast is `NA` where a row that it needs is absent: earlier rows if the fit has several
#' `lags`, and for [cols_fit()] and [jols_fit()] the next row, which holds the regressors of the
#' period forecast. A long-horizon [ols_fit()] forecasts the sum of the next `horizon` responses; an
#' [ivx_fit()], whose slope is per period, forecasts the next one. An interval is for what is
#' forecast, and assumes normal errors of the sample's average variance.
#'
#' Own lags come from the response in `newdata`, and `trend()` and `season()` from its dates. Any
#' other fixed term comes from the row of the response, so to forecast beyond the data add that row,
#' with the dummy's value. Under `ahead()` or `trailing()` a forecast is named for the row that
#' would hold it.
#'
#' @param object A fit.
#' @param newdata The predictors' values at each date from which a forecast is made.
#' @param interval Whether to add a confidence interval for the mean, or a prediction interval.
#' @param level Its level.
#' @param se.fit Whether to return standard errors too.
#' @param type Only `"response"`, which other packages ask for by name.
#' @param ... Not used: an error.
#' @return A named vector, or with `interval` or `se.fit` what [predict.lm()] returns.
#' @examples
#' fit <- arm_fit(returns ~ dividend, us_stocks)
#' predict(fit, tail(us_stocks, 2), interval = "confidence")
#' @export
predict.predreg_fit <- function(object, newdata = NULL,
                                interval = c("none", "confidence", "prediction"), level = 0.95,
                                se.fit = FALSE, type = "response", ...) {
  check_line(object)
  call <- sys.call()
  check_no_dots(..., call = call)
  check_choice(type, "response", "type", call)
  interval <- check_choice(interval, c("none", "confidence", "prediction"), "interval", call)
  level <- check_level(level, "level", call)
  regressors <- if (is.null(newdata)) {
    stats::model.matrix(object)
  } else {
    new_regressors(object, newdata, call)
  }
  found <- core("predict", list(
    regressors = t(regressors), coefficients = object$coefficients, vcov = object$vcov,
    sigma = stats::sigma(object), df = object$df.residual, level = level,
    sample = if (is_per_period(object) && !is.null(newdata)) object$sample
  ), call)
  rows <- matrix(found$rows %||% double(), ncol = 4, byrow = TRUE)
  column <- function(j) stats::setNames(rows[, j], rownames(regressors))
  forecast <- column(1)
  if (interval != "none") {
    inform_of_intervals(object)
    width <- column(if (interval == "prediction") 4 else 3)
    forecast <- cbind(fit = forecast, lwr = forecast - width, upr = forecast + width)
  }
  if (!check_flag(se.fit, "se.fit", call)) {
    return(forecast)
  }
  list(fit = forecast, se.fit = column(2), df = object$df.residual, residual.scale = found$sigma)
}

# The regressors for forecasts. `shifted(j)` gives the rows `j` periods after the origins. The
# responses are `lead` rows after them, and the `fixed` terms have been moved to their rows.
origin_regressors <- function(fit, sample, shifted, lead = 1) {
  columns <- if (fit$sample$dynamic) {
    c(list(sample$y[shifted(0)]), lapply(sample$x, `[`, shifted(1)))
  } else {
    lags <- seq_len(fit$method[["lags"]] %||% 1)
    unlist(lapply(sample$x, function(x) lapply(lags, function(lag) x[shifted(1 - lag)])), FALSE)
  }
  own <- lapply(own_lag_rows(fit$sample), function(back) sample$y[shifted(lead - back)])
  columns <- c(columns, own, lapply(sample[["fixed"]], `[`, shifted(0)))
  matrix(
    c(rep(1, length(shifted(0))), unlist(columns, use.names = FALSE)),
    ncol = length(fit$coefficients), dimnames = list(NULL, names(fit$coefficients))
  )
}
