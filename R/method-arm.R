#' The augmented regression of Amihud and Hurvich
#'
#' Least squares underestimates the root (the autoregressive coefficient) of a persistent predictor,
#' and that error passes into the slope. This estimator corrects the root, computes the predictor's
#' innovations from the corrected root, and adds them to the regression. The standard errors allow
#' for the error that remains in the root.
#'
#' `ar_method` chooses how the root of an AR(1) predictor is corrected: by Kendall's formula applied
#' twice or once, Burg's estimator, the weighted symmetric estimator, or Yule-Walker after tapering
#' a tenth of each end. The last three use the variance of the least-squares root as their own. A
#' vector autoregression (VAR) of several predictors, or an order above one, is corrected by the
#' Nicholls-Pope formula, evaluated at the Yule-Walker estimate if least squares is not stationary.
#' A corrected root above one is kept, and the printout says so.
#'
#' The paper gives variances only for diagonal dynamics, in which each predictor is an AR(1) of its
#' own. We derive the covariances between slopes from those between the roots in the same way. For a
#' full VAR the covariance is the augmented regression's plus \eqn{(\phi' S \phi) (X'X)^{-1}}, with
#' \eqn{S} the innovations' covariance. [wald_test()] tests several slopes at once.
#'
#' @inheritParams predreg_input
#' @param dynamics For several predictors: `"var"` lets each depend on the lags of all, and
#'   `"diagonal"` on its own lag alone. Diagonal dynamics find false predictability when one
#'   predictor helps to forecast another, even slightly. If you leave the default and a VAR cannot
#'   be used, they replace it with a warning.
#' @param se Whether the standard errors assume constant volatility, as [lm()]'s do, or allow it to
#'   change. See [predreg_fit].
#' @param ... Not used: an error.
#' @param order The autoregressive order of a single predictor: a number, or the name of one of
#'   [ar_order()]'s rules for choosing it, such as `"bic"`. If the rule chooses zero, one is used.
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
