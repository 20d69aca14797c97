#' Lewellen's test
#'
#' Tests the slope under the worst case for its bias: that the predictor's root (its autoregressive
#' coefficient) is the largest thought possible. It is the regression of [arm_fit()] with the root
#' fixed at that value.
#'
#' If the true root is at most `rho`, the test is conservative for a positive slope when the
#' innovations' correlation is negative, and for a negative slope when it is positive. It is not
#' valid on the other side, so the data choose the alternative and the interval is one-sided.
#'
#' @inheritParams reml_score
#' @param rho The largest possible root.
#' @param conf.level The level of the one-sided interval, or `NULL` for none.
#' @param ... Not used: an error.
#' @return An `htest` object, with `stderr` and `delta`, the correlation of the response's errors
#'   with the predictor's innovations. `cy_bound` is the interval's finite end as Campbell and Yogo
#'   tabulate it: they take the innovations' covariance as known, and so use the least-squares
#'   standard error times `sqrt(1 - delta^2)`, with a normal quantile. It is too tight when the
#'   estimated root is far below `rho`.
#' @references Lewellen, J. (2004). Predicting returns with financial ratios. *Journal of Financial
#'   Economics*, 74.
#' @family tests
#' @examples
#' lewellen_test(returns ~ dividend, us_stocks)
#' @export
lewellen_test <- function(formula, data, rho = 0.9999, null = 0, conf.level = 0.95, subset = NULL,
                          index = NULL, ...) {
  call <- matched_call(...)
  method <- called_method("lewellen", call)
  level <- check_conf_level(conf.level, call)
  sample <- test_sample(formula, data, substitute(subset), index, call)
  check_first_order(formula, call)
  null <- sample_null(null, sample, call)
  fit <- run_method("fit", sample, method, call)
  alternative <- if (fit$delta > 0) "less" else "greater"
  found <- run_test(sample, method, null, alternative, level, call)
  new_test(
    method_title(method), method, sample, found, null, alternative,
    statistic = c(t = found$statistic), parameter = c(df = found$df),
    stderr = sqrt(fit$vcov[4]), delta = fit$delta,
    cy_bound = if (!is.null(level)) {
      found$slopes + stats::qnorm(level, lower.tail = fit$delta > 0) * fit$naive_se
    },
    notes = sprintf(
      "The test assumes that the predictor's root is at most %s. %s (delta) is %.3f, so %s",
      format(rho), "The innovations' correlation", fit$delta, "it is valid on this side only."
    )
  )
}

register_method("lewellen", "Lewellen's test", lewellen_test, "rho", rank = 16)
