#' Harvey, Leybourne and Taylor's hybrid test
#'
#' A one-sided test for one predictor that needs only t-ratios. A unit-root statistic decides
#' whether the predictor is persistent. If it is not, the least-squares t-ratio is compared with the
#' normal critical value. If it is, that ratio, or one with the predictor demeaned by GLS, is
#' compared with a conservative critical value: the largest over all roots, given `delta`, the
#' correlation of the response's errors with the predictor's innovations.
#'
#' The paper gives critical values at four levels, so the result is a verdict with no p-value. In
#' [predreg_screen()] and [predreg_roll()], the method `"hybrid"` gives the interval of slopes that
#' the test does not reject. The lags of the unit-root regression are chosen by the modified BIC,
#' with the predictor centred, so that adding a constant to it changes nothing.
#'
#' @inheritParams episodic_test
#' @inheritParams reml_score
#' @param alternative The side of the test.
#' @param level The size of the test: 0.1, 0.05, 0.025 or 0.01.
#' @param ... Not used: an error.
#' @return An `htest` object, with the least-squares slope as `estimate`. It also has `reject`, the
#'   `critical` value, `level`, both ratios (`t`, `t_gls`), the unit-root statistic `adf` with its
#'   `lags`, whether the predictor counts as `persistent`, and `delta`.
#' @references Harvey, D. I., Leybourne, S. J. and Taylor, A. M. R. (2021). Simple tests for stock
#'   return predictability with good size and power properties. *Journal of Econometrics*, 224.
#' @inheritSection predreg_peers Size
#' @family tests
#' @examples
#' hybrid_test(returns ~ dividend, us_stocks)
#' @export
hybrid_test <- function(formula, data, alternative = c("greater", "less"), level = 0.05, null = 0,
                        subset = NULL, index = NULL, ...) {
  call <- matched_call(...)
  alternative <- check_choice(alternative, c("greater", "less"), "alternative", call)
  method <- called_method("hybrid", call)
  sample <- test_sample(formula, data, substitute(subset), index, call)
  null <- sample_null(null, sample, call)
  found <- run_method("details", sample, method, call, null = null[[1]], alternative = alternative)
  reject <- (found$statistic - found$critical) * (if (alternative == "less") -1 else 1) > 0
  new_test(
    # Named, or `t` would be taken for it.
    title = method_title(method), method, sample,
    list(slopes = found$slopes, tested = 1, p.value = NA_real_), null, alternative,
    statistic = stats::setNames(found$statistic, if (found$demeaned) "GLS-demeaned t" else "t"),
    parameter = c("critical value" = found$critical), reject = reject, critical = found$critical,
    level = method$level, t = found$ratios[1], t_gls = found$ratios[2], adf = found$adf,
    lags = found$lags, persistent = found$persistent, delta = found$delta,
    notes = c(
      paste0(
        "The null is ", if (!reject) "not ", "rejected at ", percent(method$level), ". The test ",
        "has no p-value. The estimate is that of least squares."
      ),
      sprintf(
        paste(
          "The predictor counts as %s (augmented Dickey-Fuller statistic %.2f, with %d lags). The",
          "innovations' correlation (delta) is %.3f."
        ),
        if (found$persistent) "persistent" else "stationary", found$adf, found$lags, found$delta
      )
    )
  )
}

check_hybrid_level <- function(value, name, call) {
  levels <- c(0.1, 0.05, 0.025, 0.01)
  at <- if (is_number(value)) which(abs(levels - value) < 1e-9)
  if (length(at) == 0) {
    refuse(name, paste(listed(levels, "or"), "(the paper has no others)"), value, call)
  }
  levels[at]
}

register_method(
  "hybrid", "Hybrid test (Harvey-Leybourne-Taylor)", hybrid_test, "level",
  checks = list(level = check_hybrid_level), only_level = function(method) method$level,
  cautions = function(case) {
    test_caution(
      case, "size",
      "The hybrid test can reject too often in short samples and when volatility is uneven.",
      safer_choice(case)
    )
  }
)
