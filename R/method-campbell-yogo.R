#' Campbell and Yogo's Bonferroni Q-test
#'
#' If the predictor's root (its autoregressive coefficient) were known, the slope would have an
#' exact interval. This test finds a range of likely roots from the DF-GLS unit-root statistic, and
#' reports the slopes that are in the interval for any root in that range. The test rejects at 5% on
#' one side when the 90% interval excludes the null.
#'
#' The paper calibrates the 90% interval only, so there is no other level and no p-value. The root
#' is written `1 + c / n`, and may be mildly explosive, up to `c = 5`. The DF-GLS quantiles are
#' simulated (500 steps, 200,000 paths). If DF-GLS or ordinary Dickey-Fuller is below -5, the
#' predictor is far from a unit root, and the root's interval is the normal one around least
#' squares. For roots between these two cases, the test rejects too often on the side opposite to
#' the bias of least squares; see `vignette("which-method")`.
#'
#' With a higher `order` the paper's correction holds only near a unit root. If it moves the slope
#' by over a standard error at the estimated root, where it should not move it at all, the test is
#' refused.
#'
#' Results are in the data's units. The paper's tables multiply them by the standard deviation of
#' the predictor's innovation over that of the response's.
#'
#' @inheritParams reml_score
#' @inheritParams arm_fit
#' @param ... Not used: an error.
#' @return An `htest` object. `conf.int` is the slope's 90% interval, `estimate` the least-squares
#'   slope and `statistic` the DF-GLS statistic. It also has `reject` (whether the interval excludes
#'   `null`), the innovations' correlation `delta`, 95% intervals `c_interval` and `root_interval`,
#'   and the narrower `c_bonferroni` over which the slope's intervals are joined.
#' @references Campbell, J. Y. and Yogo, M. (2006). Efficient tests of stock return predictability.
#'   *Journal of Financial Economics*, 81.
#' @param conf.level The level of the interval, which can only be 0.9.
#' @family tests
#' @examples
#' cy_test(returns ~ dividend, us_stocks)
#' @export
cy_test <- function(formula, data, order = 1, null = 0, conf.level = 0.9, subset = NULL,
                    index = NULL, ...) {
  call <- matched_call(...)
  if (!isTRUE(all.equal(conf.level, 0.9))) {
    abort(
      "unsupported", "Campbell and Yogo's levels exist for a 90% interval only. For another level ",
      "use predreg_test().",
      call = call
    )
  }
  method <- test_method("campbell_yogo", formula, call)
  sample <- test_sample(formula, data, substitute(subset), index, call)
  null <- sample_null(null, sample, call)
  found <- run_test(sample, method, null, "two.sided", 0.9, call)
  found$p.value <- NA_real_
  roots <- 1 + found[["c"]] / found$nobs
  reject <- unname(null < found$interval[1] || null > found$interval[2])
  new_test(
    method_title(method), method, sample, found, null, "two.sided",
    statistic = c("DF-GLS" = found$dfgls), parameter = c(order = found$order),
    reject = reject, delta = found$delta, c_interval = found[["c"]], root_interval = roots,
    c_bonferroni = found$c_narrowed,
    notes = c(
      paste0(
        "The null is ", if (!reject) "not ", "rejected at 10% (5% on each side). The test exists ",
        "at this level only, so it has no p-value. The estimate is that of least squares."
      ),
      sprintf(
        paste(
          "The 95%% interval for the root is %.4f to %.4f (as 1 + c/n, c from %.2f to %.2f). The",
          "innovations' correlation (delta) is %.3f."
        ),
        roots[1], roots[2], found[["c"]][1], found[["c"]][2], found$delta
      )
    )
  )
}

register_method(
  "campbell_yogo", "Bonferroni Q-test (Campbell-Yogo)", cy_test, "order",
  rank = 15, only_level = 0.05,
  cautions = function(case) {
    if (isTRUE(case$result[["c"]][1] >= 5)) {
      test_caution(
        case, "explosive",
        "The predictor is more explosive than the test allows, so the interval is not valid."
      )
    }
  }
)
