#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' Fits as data frames
#'
#' `tidy()`, `glance()` and `augment()` use broom's column names, which is also how modelsummary
#' reads a model. See [predreg_ecosystem] for other packages.
#'
#' @param x A fit.
#' @param conf.int Whether to add [confint()]'s interval. For [reml_fit()] with classical errors
#'   that inverts the likelihood ratio, whose p-value is [reml_rlrt()]'s and not the one in the row.
#' @param conf.level Its level.
#' @param vcov A covariance matrix to use in place of the fit's, or a function that gives one from
#'   the fit and `...`, such as `sandwich::NeweyWest`.
#' @param exponentiate Whether to give the exponential of the estimates and intervals.
#' @param newdata Forecast origins, as in [predict.predreg_fit()].
#' @param data The data of the fit. A second argument with no name is taken for `data` if it holds
#'   the fit's sample, and otherwise for `newdata`.
#' @param ... Passed to a function `vcov`. Otherwise they draw a warning, apart from those that
#'   modelsummary always passes.
#' @return `tidy()` has a row for each coefficient.
#'
#'   `glance()` has one row. Its `r.squared` is that of the fit's own residuals. `logLik` is given
#'   for one-period least squares alone, since a REML fit's likelihood includes the predictors and
#'   overlapping sums have none. A figure that does not apply is `NA`, and modelsummary
#'   leaves it out.
#'
#'   `augment()` has a row for each regression row, in time order, with `.fitted` and `.resid`.
#'   Before them come the columns of `data`, or else the time, the response and the regressors as
#'   they enter (`dp_lag1` is `dp` one period earlier). With `newdata` it adds `.fitted`, the
#'   forecast for the period after each row.
#' @examples
#' fit <- arm_fit(returns ~ dividend, us_stocks)
#' tidy(fit, conf.int = TRUE)
#' glance(fit)
#' head(augment(fit))
#' @export
tidy.predreg_fit <- function(x, conf.int = FALSE, conf.level = 0.95, vcov = NULL,
                             exponentiate = FALSE, ...) {
  call <- sys.call()
  if (!is.function(vcov)) warn_unused(..., call = call, quiet = tidier_arguments)
  fit <- with_vcov(x, vcov, call, ...)
  table <- coefficient_table(fit)
  colnames(table) <- c("estimate", "std.error", "statistic", "p.value")
  if (check_flag(conf.int, "conf.int", call)) {
    level <- check_level(conf.level, "conf.level", call)
    ends <- stats::confint(x, level = level, vcov = if (!is.null(vcov)) fit$vcov)
    table <- cbind(table, conf.low = ends[, 1], conf.high = ends[, 2])
  }
  if (check_flag(exponentiate, "exponentiate", call)) table[, -2:-4] <- exp(table[, -2:-4])
  data.frame(term = rownames(table), table, row.names = NULL)
}

#' @rdname tidy.predreg_fit
#' @export
glance.predreg_fit <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = c(tidier_arguments, "vcov", "conf.int", "conf.level"))
  found <- goodness(x)
  comparable <- is_plain_ols(x) && horizon_of(x) == 1
  data.frame(
    found[c("r.squared", "adj.r.squared", "sigma")],
    logLik = if (comparable) found$logLik else NA_real_, df.residual = x$df.residual,
    nobs = x$nobs, root = x[["root"]] %||% NA_real_,
    delta = if (length(x$delta) == 1) x$delta else NA_real_, method = format(x$method),
    row.names = NULL
  )
}

#' @rdname tidy.predreg_fit
#' @export
augment.predreg_fit <- function(x, newdata = NULL, data = NULL, ...) {
  check_line(x)
  call <- sys.call()
  warn_unused(..., call = call)
  # broom's second argument is `data`, and this method's has been `newdata`.
  given <- names(match.call(function(...) NULL, call, envir = parent.frame())) %||% ""
  unnamed <- is.null(data) && !any(startsWith("newdata", setdiff(given, "")))
  rows <- if (!is.null(data) || unnamed) fitted_rows(x, data %||% newdata, call)
  if (!is.null(newdata) && !(unnamed && length(rows))) {
    if (!is.null(data)) warn_unused(data = data, call = call)
    return(with_columns(newdata, TRUE, list(.fitted = unname(stats::predict(x, newdata)))))
  }
  if (!is.null(data) && is.null(rows)) {
    abort(
      "data", "`data` does not hold the fit's sample. For forecasts, use `newdata`.",
      call = call
    )
  }
  fitted <- list(.fitted = x$fitted.values, .resid = x$residuals)
  with_columns(data %||% newdata %||% entering_columns(x), rows %||% TRUE, fitted)
}

with_columns <- function(data, rows, columns) {
  if (is.vector(data)) data <- as.list(data)
  table <- as.data.frame(data, optional = is.list(data))[rows, , drop = FALSE]
  table[names(columns)] <- columns
  table
}

entering_columns <- function(fit) {
  sample <- fit$sample
  regressors <- stats::model.matrix(fit)[, -1, drop = FALSE]
  if (!sample$dynamic) {
    suffix <- if (is_per_period(fit)) "_lag1_sum" else "_lag1"
    colnames(regressors)[seq_along(sample$x)] <- paste0(names(sample$x), suffix)
  }
  rows <- response_rows(fit)
  response <- if (horizon_of(fit) == 1) sample$y[rows] else fit$fitted.values + fit$residuals
  table <- data.frame(time_values(sample$time, rows), response, regressors, row.names = NULL)
  time <- sample$time$name %||% if (is.null(sample$time$kind)) ".row" else ".time"
  stats::setNames(table, make.unique(c(time, plain_name(c(sample$response, colnames(regressors))))))
}
