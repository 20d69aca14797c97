#' Indirect inference
#'
#' Removes the bias of least squares by simulation. It looks for the predictor's autoregressive
#' coefficients at which least squares, in simulated samples, gives on average what it gave in your
#' data. It then finds the slope in the same way. The autoregression may be of any order.
#'
#' The simulated samples, or paths, have normal shocks, start in the stationary distribution, and
#' keep the same shocks throughout the search. Near a unit root there may be no stationary solution.
#' The closest coefficients whose largest root is one are then used, and the printout says so. As in
#' the paper, the standard error is the least-squares formula at the corrected slope, so it ignores
#' the error in the correction.
#'
#' @inheritParams arm_fit
#' @param paths The number of simulated paths. For an AR(1), `Inf` computes the average exactly,
#'   with no random numbers.
#' @return A [predreg_fit].
#' @references Kuo, B.-S. and Chen, J.-G. (2011). Indirect inference on predictive regression.
#'   Working paper, National Chengchi University.
#' @family estimators
#' @examples
#' set.seed(1)
#' ii_fit(returns ~ dividend, us_stocks, order = 2, subset = date < "1995-01-01")
#' ii_fit(returns ~ dividend, us_stocks, paths = Inf, subset = date < "1995-01-01")
#' @export
ii_fit <- function(formula, data, order = 1, paths = 10000, subset = NULL, index = NULL,
                   se = c("classical", "robust"), ...) {
  call <- matched_call(...)
  fit_formula("ii", called_method("ii", call), formula, data, substitute(subset), index, call)
}

register_method(
  "ii", "Indirect inference (Kuo-Chen)", ii_fit, c("order", "paths", "se"),
  rank = 11, random = function(method) is.finite(method$paths)
)
