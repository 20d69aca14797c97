# Fits that have coefficients and a covariance but no one fitted line: quantiles and panels.

new_slopes_fit <- function(kind, found, terms, method, sample, call, cautions, ...) {
  names(found$coefficients) <- terms
  found$vcov <- matrix(found$vcov, length(terms), dimnames = list(terms, terms))
  fit <- c(found, caution_fields(cautions), list(
    ..., flags = character(), method = method, sample = sample, call = portable_call(call),
    format = 1L
  ))
  structure(fit, class = c(paste0("predreg_", kind), "predreg_slopes", "predreg_fit"))
}

# Whatever needs fitted values, residuals or regressors asks this first.
check_line <- function(fit) {
  if (inherits(fit, "predreg_slopes")) {
    abort(
      "unsupported", slopes_details(fit)$reason, ", so this does not apply. See ?predreg_slopes ",
      "for what does.",
      call = fit$call
    )
  }
}

fit_kind <- function(fit) substring(class(fit)[1], nchar("predreg_") + 1)

slopes_details <- function(fit) vocabulary[[fit_kind(fit)]]$slopes

# Refuses a panel where the sample of one series is needed.
check_one_series <- function(fit, call) {
  if (inherits(fit, "predreg_panel")) {
    abort(
      "unsupported", "This is for one series, and the fit is of a panel. Use its summary() or ",
      "confint(), or fit one unit.",
      call = call
    )
  }
}

# wald_test() for these fits. With several quantiles, one number is the null of every slope at each.
slopes_wald_test <- function(fit, null, call) {
  slopes <- !startsWith(names(fit$coefficients), "(Intercept)")
  terms <- names(fit$coefficients)[slopes]
  # Each quantile in turn has its predictors, and then its controls, which are not tested.
  each <- length(terms) / max(1, length(fit[["tau"]]))
  wanted <- terms[(seq_along(terms) - 1) %% each < each - control_count(fit$sample)]
  null <- stats::setNames(null_values(null, wanted, call)[terms], terms)
  found <- core("wald", list(
    coefficients = fit$coefficients[slopes], vcov = fit$vcov[slopes, slopes],
    df.residual = fit$df.residual, null = null
  ), call)
  tested <- !is.na(null)
  exact <- is.finite(fit$df.residual)
  new_test(
    paste("Wald test:", fit$title), NULL, NULL,
    list(slopes = fit$coefficients[slopes], tested = tested, p.value = found$p.value), null,
    "two.sided", stats::setNames(found$statistic, if (exact) "F" else "Wald"),
    parameter = c(df = sum(tested), "denom df" = if (exact) fit$df.residual),
    model = fit$about[["Model"]], cautions = fit_cautions(fit)
  )
}

#' Methods for quantile and panel fits
#'
#' The results of [quantile_fit()] and [panel_fit()] answer to [coef()], [vcov()], [confint()],
#' [nobs()], [update()], [summary()], [tidy()], [glance()], [wald_test()], [predreg_table()],
#' `lmtest::coeftest()` and `car::linearHypothesis()`. They have no one fitted line, so generics
#' such as [predict()], [residuals()] and [logLik()] give an error.
#'
#' @inheritParams summary.predreg_fit
#' @param vcov A covariance matrix to use in place of the fit's, or a function that gives one.
#' @param ... For printing a summary, passed to [printCoefmat()]. Otherwise they draw a warning.
#' @return `summary()` gives a list with `coefficients` (the four columns of [summary.lm()]) and
#'   `remarks`. `glance()` gives one row.
#' @examples
#' summary(quantile_fit(returns ~ dividend, us_stocks, tau = 0.1))
#' @name predreg_slopes
#' @export
summary.predreg_slopes <- function(object, vcov = NULL, ...) {
  if (!is.function(vcov)) warn_unused(..., call = sys.call())
  if (!is.null(vcov)) {
    object <- with_vcov(object, vcov, sys.call(), ...)
    object$p.values <- NULL
    object$about[["Errors"]] <- "from the covariance supplied"
  }
  table <- coefficient_table(object)
  table[, 4] <- object[["p.values"]] %||% table[, 4]
  remarks <- caution_text(fit_cautions(object))
  summary <- list(coefficients = table, remarks = remarks, call = object$call, fit = object)
  structure(summary, class = "summary.predreg_slopes")
}

#' @rdname predreg_slopes
#' @export
print.summary.predreg_slopes <- print.summary.predreg_fit

#' @rdname predreg_slopes
#' @export
glance.predreg_slopes <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = c(tidier_arguments, "vcov", "conf.int", "conf.level"))
  one <- function(value) if (length(value) == 1) unname(value) else NA_real_
  figures <- lapply(slopes_details(x)$glance(x), one)
  data.frame(df.residual = x$df.residual, nobs = x$nobs, figures, method = format(x$method))
}
