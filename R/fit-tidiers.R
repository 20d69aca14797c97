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
#' @param test A test that gives the predictors' statistics, p-values and intervals; the other rows
#'   then have none. `"recommended"` is [predreg_test()], which chooses its own lags, and so gives
#'   no interval for the fit's slope. A test named as in [predreg_method()] takes the fit's model,
#'   `order`, `horizon` and robust `se`.
#' @param alternative The side of that test.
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
                             exponentiate = FALSE, ..., test = NULL, alternative = "two.sided") {
  call <- sys.call()
  check_no_refit(..., call = call)
  if (!is.function(vcov)) warn_unused(..., call = call, quiet = tidier_arguments)
  fit <- with_vcov(x, vcov, call, ...)
  table <- coefficient_table(fit)
  colnames(table) <- c("estimate", "std.error", "statistic", "p.value")
  level <- if (check_flag(conf.int, "conf.int", call)) check_level(conf.level, "conf.level", call)
  if (!is.null(check_test(test, alternative, call))) {
    table <- cbind(table[, 1:2], tested_columns(x, test, alternative, level, call))
  } else if (conf.int) {
    ends <- stats::confint(x, level = level, vcov = if (!is.null(vcov)) fit$vcov)
    table <- cbind(table, conf.low = ends[, 1], conf.high = ends[, 2])
  }
  if (check_flag(exponentiate, "exponentiate", call)) table[, -2:-4] <- exp(table[, -2:-4])
  data.frame(term = rownames(table), table, row.names = NULL)
}

check_test <- function(test, alternative, call) {
  if (check_alternative(alternative, call) != "two.sided" && is.null(test)) {
    abort("argument", "`alternative` is the side of `test`. Name one.", call = call)
  }
  if (!is.null(test)) as_test(test, call)
}

# `test` names a method, or "recommended" for the test of predreg_test() with its choices of lags.
as_test <- function(test, call, horizon = 1) {
  if (!identical(test, "recommended")) {
    return(as_method(test, call))
  }
  test <- new_method("rlrt_bootstrap", list(horizon = horizon, order = "auto"), call)
  structure(test, chooses_lags = TRUE)
}

chooses_lags <- function(test) isTRUE(attr(test, "chooses_lags"))

suited_test <- function(test, method, call, one = TRUE) {
  if (identical(test, "recommended")) test <- as_test(test, call, method[["horizon"]] %||% 1)
  test_for(test, method, call, one)
}

# The `case` of a method, as its `test` sees it.
tested_case <- function(case, test) {
  case$method <- test
  if (chooses_lags(test)) {
    case$sample <- choosing_lags(case$sample)
    case["checks"] <- list(diagnose_sample(case$sample, 1))
  }
  case
}

tested_columns <- function(fit, test, alternative, level, call) {
  if (length(method_fact(as_test(test, call), "only_level"))) {
    abort(
      "unsupported", "That test has a verdict at one level, and no p-value. predreg_table() can ",
      "show it.",
      call = call
    )
  }
  found <- fit_evidence(fit, test, check_alternative(alternative, call), level, call)
  columns <- c("statistic", "p.value", if (length(level)) c("conf.low", "conf.high"))
  as.matrix(found$rows[match(names(fit$coefficients), found$rows$term), columns])
}

# The `test` as it suits a fit, and its `rows`: one for each predictor before the bar, with the
# other slopes left free.
fit_evidence <- function(fit, test, alternative, level, call,
                         seed = seed_for(as_test(test, call))) {
  if (inherits(fit, "predreg_slopes")) {
    abort("unsupported", "`test` is for the mean of one time series.", call = call)
  }
  force(seed)
  test <- suited_test(test, fit$method, call)
  if (!has_same_units(test, fit$method) || chooses_lags(test)) level <- NULL
  sample <- fit$sample
  if (chooses_lags(test)) {
    overlap <- overlap_caution(new_case(test, sample, checks = diagnose_sample(sample, 1)))
    if (length(overlap)) abort("overlap", caution_text(overlap), call = call)
    sample <- choosing_lags(closed(sample))
  }
  free <- rep(NA_real_, length(fit$ols))
  terms <- names(fit$coefficients)[1 + seq_len(length(free) - control_count(fit$sample))]
  rows <- lapply(seq_along(terms), function(at) {
    found <- run_test(sample, test, replace(free, at, 0), alternative, level, call, seed)
    ends <- if (length(level)) found$interval else c(NA_real_, NA_real_)
    data.frame(
      term = terms[at], statistic = found$statistic, p.value = found$p.value, conf.low = ends[1],
      conf.high = ends[2]
    )
  })
  list(test = test, rows = do.call(rbind, rows))
}

# A test as one row. A joint test has no one estimate.
test_row <- function(test) {
  one <- length(test$estimate) == 1
  data.frame(c(
    list(
      term = toString(names(test$estimate) %||% names(test$null.value)),
      estimate = if (one) unname(test$estimate) else NA_real_,
      statistic = unname(test$statistic[1]), p.value = test$p.value
    ),
    conf.low = test$conf.int[1], conf.high = test$conf.int[2]
  ))
}

#' @export
glance.predreg <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = tidier_arguments)
  column <- advised_column(x, sys.call())
  data.frame(nobs = column$rows$nobs[1], method = method_label(column$method))
}

#' @export
glance.predreg_screen <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = tidier_arguments)
  method <- attr(x, "about")$method
  counts <- unique(x$nobs[!is.na(x$nobs)])
  data.frame(nobs = if (length(counts) == 1) counts else NA_real_, method = method_label(method))
}

#' @rdname tidy.predreg_fit
#' @export
glance.predreg_fit <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = c(tidier_arguments, "vcov", "conf.int", "conf.level"))
  found <- goodness(x)
  comparable <- is_plain_ols(x) && span_of(x) == 1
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
    suffix <- paste0(if (lead_of(sample) > 0) paste0("_lag", lead_of(sample)), "")
    if (is_per_period(fit)) suffix <- paste0(suffix, "_sum")
    colnames(regressors)[seq_along(sample$x)] <- paste0(names(sample$x), suffix)
  }
  rows <- response_rows(fit)
  response <- if (horizon_of(fit) == 1) sample$y[rows] else fit$fitted.values + fit$residuals
  times <- time_values(response_time(sample), rows)
  table <- data.frame(times, response, regressors, row.names = NULL)
  time <- sample$time$name %||% if (is.null(sample$time$kind)) ".row" else ".time"
  stats::setNames(table, make.unique(c(time, plain_name(c(sample$response, colnames(regressors))))))
}
