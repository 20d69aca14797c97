#' Indirect inference
#'
#' Finds the AR coefficients whose simulated least-squares estimates average to the observed ones,
#' and then the slope for which the same holds. It suits a predictor of any order.
#'
#' Paths are Gaussian, start in the stationary distribution, and keep their shocks throughout the
#' search. Near a unit root no stationary solution exists; the closest point with its largest root
#' at one is then used, and flagged. As in the paper, the standard error is the least-squares
#' formula at the corrected slope, so it ignores the error in the correction.
#'
#' @inheritParams arm_fit
#' @param paths The number of simulated paths. `Inf` integrates exactly, for order one, and uses no
#'   random numbers.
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
