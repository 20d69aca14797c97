#' The augmented regression of Amihud and Hurvich
#'
#' Corrects the bias of the predictor's autoregression, and adds its corrected residual to the
#' predictive regression. The standard errors include the error in the corrected dynamics.
#'
#' One root, or each diagonal one, is corrected by `ar_method`: Kendall's formula twice or
#' once, Burg's estimator, the weighted symmetric estimator, or Yule-Walker after tapering a tenth
#' of each end. The last three are given the least-squares root's variance. A full VAR, or an order
#' above one, is corrected by the Nicholls-Pope formula, evaluated at the Yule-Walker estimate if
#' least squares is not stationary. A corrected root above one is kept, and flagged.
#'
#' The paper gives variances for diagonal dynamics only. Covariances between slopes carry over
#' those between the roots in the same way. For a full VAR the covariance is the augmented
#' regression's plus \eqn{(\phi' S \phi) (X'X)^{-1}}, with \eqn{S} the innovations' covariance.
#' [wald_test()] tests several slopes at once.
#'
#' @inheritParams predreg_input
#' @param dynamics For several predictors, whether each depends on the lags of all or on its own lag
#'   alone. The second invents predictability when one predictor helps to forecast another, even
#'   slightly. Left to its default, it is used with a warning where a VAR is not available.
#' @param se Whether the standard errors assume constant volatility, as [lm()]'s do, or allow it to
#'   change. See [predreg_fit].
#' @param ... Not used: an error.
#' @param order The autoregressive order of a single predictor: a number, or one of [ar_order()]'s
#'   rules by name. A rule that finds order zero gives order one.
#' @param lags How many lags of the predictor enter the regression, up to `order`.
#' @param ar_method The estimator of a first-order root.
#' @return A [predreg_fit]. Its `naive_se` holds the augmented regression's own standard errors,
#'   which are too small.
#' @references Amihud, Y. and Hurvich, C. M. (2002). Predictive regressions: a reduced-bias
#'   estimation method. Working paper, New York University.
#' @family estimators
#' @examples
#' summary(arm_fit(returns ~ dividend, us_stocks))
#' arm_fit(returns ~ dividend, us_stocks, order = 2, lags = 2)
#' @export
arm_fit <- function(formula, data, dynamics = c("var", "diagonal"), order = 1, lags = 1,
                    ar_method = c("kendall2", "kendall1", "burg", "symmetric", "yule_walker"),
                    subset = NULL, index = NULL,
                    se = c("classical", "robust"), ...) {
  call <- matched_call(...)
  fit_formula("arm", called_method("arm", call), formula, data, substitute(subset), index, call)
}

register_method(
  "arm", "Augmented regression (Amihud-Hurvich)",
  arm_fit, c("dynamics", "order", "lags", "ar_method", "se"), rank = 4
)
