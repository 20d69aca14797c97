#' Least squares on a lagged predictor
#'
#' The baseline: [lm()] on the lagged data, with the checks and the printout of the other fits.
#'
#' At a longer horizon `h` the response is the sum of the next `h` values. Those sums overlap, so
#' classical standard errors are too small. The same holds for a response that is marked as
#' `ahead(y, h)` or `trailing(y, h)`; see [predreg_formula].
#'
#' | `se` | |
#' |---|---|
#' | `"robust"` | HC3 at a horizon of one, and Newey-West beyond |
#' | `"hodrick"` | Hodrick's "1B", for testing that nothing is predictable |
#' | `"newey_west"` | Bartlett weights on `h` lags, with no prewhitening or small-sample factor |
#' | `"hansen_hodrick"` | equal weights on `h - 1` lags; a negative variance is an error |
#'
#' Hodrick's errors hold only when there is no predictability, so their intervals cover too rarely
#' when there is. For a persistent predictor Newey-West errors are too small in any sample, and
#' Hansen-Hodrick ones unless it is about a hundred times the horizon. Printouts say so.
#'
#' `correct = TRUE` subtracts the slope's bias, as Boudoukh, Israel and Richardson (2022) do. For
#' one AR(1) predictor with root `a`, when nothing is predictable, the bias is
#' `-phi (h (1 + a) + 2 a (1 - a^h) / (1 - a)) / n`, where `phi` is the slope of the response's
#' error on the predictor's innovation. It is evaluated at the least-squares estimates, and the
#' standard errors are left as they are.
#'
#' The covariances of the sandwich package work on this fit, and on no other.
#'
#' @inheritParams predreg_input
#' @param horizon The number of periods over which the response is summed.
#' @param se The kind of standard error.
#' @param correct Whether to subtract the slope's bias.
#' @param se_lags The lags of Newey-West or Hansen-Hodrick errors, in place of those in the table.
#' @param ... Not used: an error.
#' @return A [predreg_fit].
#' @references Hodrick, R. J. (1992). Dividend yields and expected stock returns: alternative
#'   procedures for inference and measurement. *Review of Financial Studies*, 5.
#' @family estimators
#' @examples
#' ols_fit(returns ~ dividend, us_stocks)
#' coef(summary(ols_fit(returns ~ dividend, us_stocks, horizon = 12, se = "hodrick")))
#' @export
ols_fit <- function(formula, data, horizon = 1,
                    se = c("classical", "hodrick", "robust", "newey_west", "hansen_hodrick"),
                    subset = NULL, index = NULL, correct = FALSE, se_lags = NA, ...) {
  call <- matched_call(...)
  if (identical(se, "h")) se <- "hodrick"
  fit_formula("ols", called_method("ols", call), formula, data, substitute(subset), index, call)
}

check_se_lags <- function(value, name, call) {
  if (is.null(value) || identical(is.na(value), TRUE)) NA else check_count(value, name, call, 0)
}

has_kernel <- function(method) isTRUE(method[["se"]] %in% c("newey_west", "hansen_hodrick"))

check_kernel <- function(method, call) {
  if (is_number(method$se_lags) && !has_kernel(method)) {
    abort(
      "argument", "`se_lags` is for `se = \"newey_west\"` or `\"hansen_hodrick\"`.", call = call
    )
  }
}

# The lags of a kernel, for a title.
kernel_words <- function(method, sample) {
  kernel <- match(errors_name(method, sample), c("Newey-West", "Hansen-Hodrick"))
  if (isTRUE(kernel > 0)) {
    span <- span_of(list(method = method, sample = sample))
    lags <- if (is_number(method[["se_lags"]])) method$se_lags else span + 1 - kernel
    paste0(" (", lags, if (lags == 1) " lag)" else " lags)")
  }
}

ols_cautions <- function(case) {
  horizon <- span_of(case)
  errors <- if (horizon > 1) errors_name(case$method, case$sample)
  whole <- min(case$result[["nobs"]], Inf, na.rm = TRUE) %/% horizon
  if (identical(errors, "Hodrick")) {
    test_caution(case, "hodrick", c(
      "Hodrick's errors test that nothing is predictable. Intervals built from them cover too",
      "rarely when something is, and the test rejects too often for a predictor like a dividend",
      "yield."
    ), safer_choice(case))
  } else if (identical(errors, "Newey-West")) {
    # Bartlett weights leave out part of the overlap, however long the sample.
    test_caution(case, "kernel", c(
      "For overlapping sums and a persistent predictor Newey-West errors are too small, and their",
      "test rejects too often."
    ), safer_choice(case))
  } else if (identical(errors, "Hansen-Hodrick") && isTRUE(whole < 100)) {
    test_caution(case, "kernel", c(
      "The sample is only", whole, "times as long as the horizon. Hansen-Hodrick errors are then",
      "too small, and their test rejects too often."
    ), safer_choice(case))
  }
}

register_method(
  "ols", "Least squares", ols_fit, c("horizon", "se", "correct", "se_lags"),
  checks = list(se_lags = check_se_lags), together = check_kernel, rank = 1, autoregression = FALSE,
  serial = function(method) is_number(method[["se_lags"]]), cautions = ols_cautions
)
