#' Forecasts from a fit
#'
#' Without `newdata` this gives the fitted values, as it does for [lm()]. With it, row `i` of the
#' result is the forecast for the period *after* row `i`, and is named for that period if `newdata`
#' has a time index.
#'
#' A forecast is `NA` where a row that it needs is absent: earlier rows if the fit has several
#' `lags`, and in a dynamic regression the next row, which holds the regressors of the period
#' forecast. A long-horizon [ols_fit()] forecasts the sum of the next `horizon` responses; an
#' [ivx_fit()], whose slope is per period, forecasts the next one.
#'
#' @param object A fit.
#' @param newdata The predictors' values at each forecast origin.
#' @param interval Whether to add a confidence interval for the mean, or a prediction interval.
#' @param level Its level.
#' @param se.fit Whether to return standard errors too.
#' @param ... Unused.
#' @return A named vector, or with `interval` or `se.fit` what [predict.lm()] returns.
#' @examples
#' fit <- arm_fit(returns ~ dividend, us_stocks)
#' predict(fit, tail(us_stocks, 2), interval = "confidence")
#' @export
predict.predreg_fit <- function(object, newdata = NULL,
                                interval = c("none", "confidence", "prediction"), level = 0.95,
                                se.fit = FALSE, ...) {
  call <- sys.call()
  check_no_dots(..., call = call)
  interval <- check_choice(interval, c("none", "confidence", "prediction"), "interval", call)
  level <- check_level(level, "level", call)
  regressors <- if (is.null(newdata)) {
    stats::model.matrix(object)
  } else {
    new_regressors(object, newdata, call)
  }
  forecast <- stats::setNames(c(regressors %*% object$coefficients), rownames(regressors))
  variance <- rowSums((regressors %*% object$vcov) * regressors)
  sigma <- stats::sigma(object)
  if (interval != "none") {
    spread <- sqrt(variance + if (interval == "prediction") sigma^2 else 0)
    width <- stats::qt((1 + level) / 2, object$df.residual) * spread
    forecast <- cbind(fit = forecast, lwr = forecast - width, upr = forecast + width)
  }
  if (!check_flag(se.fit, "se.fit", call)) {
    return(forecast)
  }
  list(fit = forecast, se.fit = sqrt(variance), df = object$df.residual, residual.scale = sigma)
}

# The regressors for forecasts. `shifted(j)` gives the rows `j` periods after the origins.
origin_regressors <- function(fit, sample, shifted) {
  columns <- if (fit$sample$dynamic) {
    c(list(sample$y[shifted(0)]), lapply(sample$x, `[`, shifted(1)))
  } else {
    lags <- seq_len(fit$method[["lags"]] %||% 1)
    unlist(lapply(sample$x, function(x) lapply(lags, function(lag) x[shifted(1 - lag)])), FALSE)
  }
  matrix(
    c(rep(1, length(shifted(0))), unlist(columns, use.names = FALSE)),
    ncol = length(fit$coefficients), dimnames = list(NULL, names(fit$coefficients))
  )
}

new_regressors <- function(fit, newdata, call) {
  old <- fit$sample
  if (is.vector(newdata)) {
    newdata <- as.data.frame(as.list(newdata), optional = TRUE)
  }
  named <- if (isTRUE(old$time$name %in% colnames(newdata))) old$time$name
  source <- data_source(newdata, named, call)
  env <- environment(old$formula)
  wanted <- term_variables(old$terms)
  if (old$dynamic) wanted <- union(wanted, all.vars(old$formula[[2]]))
  constants <- if (!identical(env, topenv(env, NULL))) names(env)
  absent <- setdiff(wanted, c(names(source$columns), constants))
  if (length(absent)) {
    abort("data", "`newdata` has no column ", quoted(absent[1]), ". Add it.", call = call)
  }
  time <- at_frequency(c(source$time, list(rows = seq_len(source$size))), old$time)
  step <- if (isTRUE(old$time$kind %in% c("period", "step"))) diff(old$time$counts[1:2]) else 1
  frame <- list(variables = source_variables(source, wanted, env, call), size = source$size)
  frame$time <- time
  if (!is.null(time$kind)) frame <- suppressMessages(sort_frame(frame))
  new <- regressor_columns(old$terms, frame$variables, env, frame$size, call, old$dynamic)
  if (old$dynamic) new$y <- term_column(old$formula[[2]], frame$variables, env, frame$size, call)
  regressors <- origin_regressors(fit, new, function(shift) neighbours(frame$time, shift, step))
  regressors <- regressors[order(frame$time$rows), , drop = FALSE]
  rownames(regressors) <- time_labels(time, ahead = step)
  regressors
}

# The position of the row `shift` periods on, or NA if there is none.
neighbours <- function(time, shift, step) {
  counted <- shift != 0 && isTRUE(time$kind %in% c("period", "week", "step"))
  counts <- if (counted) time$counts else seq_along(time$rows)
  match(counts + shift * if (counted) step else 1, counts, incomparables = NA)
}

# A few dates do not show their frequency, so they take the fit's.
at_frequency <- function(time, fitted) {
  dated <- !is.null(time$days) || isTRUE(time$frequency %in% c(2, 4, 12))
  if (!dated || !isTRUE(fitted$frequency %in% c(1, 2, 4, 12))) {
    return(time)
  }
  date <- as.POSIXlt(time_values(time))
  counts <- (date$year + 1900) * fitted$frequency + (date$mon * fitted$frequency) %/% 12
  c(period_time(counts, fitted$frequency), time["rows"])
}
