#' Plug-in and jackknife estimators
#'
#' The bias of the least-squares slope comes from the error in the predictor's estimated root (its
#' autoregressive coefficient). `plugin_fit()` takes a less biased estimate of the root, works out
#' the error in the slope that it implies, and subtracts that. `jackknife_fit()` instead measures
#' the bias by fitting consecutive groups of rows and comparing them with the whole sample. It takes
#' any number of predictors, and needs no model for them.
#'
#' The two Cauchy estimators of the root subtract from each value of the predictor a mean of the
#' values up to then (ordinary or GLS), and use the sign of the difference as an instrument. The GLS
#' one suits a root near one, and can be badly biased far from it; printouts say so when
#' `n (1 - root)` is above 20. A zero counts as positive, so changing the predictor's sign can
#' change the size of the estimate slightly.
#'
#' Stambaugh's correction replaces the least-squares root `a` by `a + (1 + 3 a) / n`, and Kothari
#' and Shanken's by `(n a + 1) / (n - 3)`. Both are for an AR(1). The jackknife puts row `i` of `n`
#' in group `ceiling(i * groups / n)`. The variances are Kurozumi and Aono's equations (12) to (15).
#'
#' @inheritParams arm_fit
#' @param method How the predictor's autoregression is estimated.
#' @param groups The number of consecutive groups in the jackknife. Other methods ignore it.
#' @return A [predreg_fit].
#' @references Kurozumi, E. and Aono, K. (2012). Estimation and inference in predictive regressions.
#'   Working paper, Hitotsubashi University.
#' @family estimators
#' @examples
#' plugin_fit(returns ~ dividend, us_stocks)
#' jackknife_fit(returns ~ dividend, us_stocks, groups = 4)
#' @export
plugin_fit <- function(formula, data,
                       method = c(
                         "cauchy_gls", "cauchy_ols", "jackknife", "stambaugh", "kothari_shanken"
                       ),
                       order = 1, groups = 3, subset = NULL, index = NULL,
                       se = c("classical", "robust"), ...) {
  call <- matched_call(...)
  name <- check_choice(method, eval(formals(plugin_fit)$method), "method", call)
  check_option("groups", groups, call)
  if (name != "jackknife" && !missing(groups)) warn_of("groups", call)
  method <- called_method(if (name == "jackknife") "plugin_jackknife" else name, call)
  fit_formula("plugin", method, formula, data, substitute(subset), index, call)
}

gls_caution <- function(case) {
  result <- case$result
  root <- if (is.null(result[["ar_ls"]])) result[["root"]] else sum(result$ar_ls)
  if (any(result[["nobs"]] * (1 - root) > 20, na.rm = TRUE)) {
    caution("gls", "estimate", c(
      "The predictor is far from a unit root. There the GLS mean stays near its first value, which",
      "can bias this estimate badly."
    ), "Use `method = \"cauchy_ols\"`, or the augmented regression.")
  }
}

register_method("stambaugh", "Stambaugh's correction", plugin_fit, c("order", "se"), rank = 2)
register_method(
  "kothari_shanken", "Kothari-Shanken correction", plugin_fit, c("order", "se"),
  rank = 3
)
register_method(
  "cauchy_ols", "Cauchy plug-in with recursive demeaning (Kurozumi-Aono)",
  plugin_fit, c("order", "se"), rank = 5
)
register_method(
  "cauchy_gls", "Cauchy plug-in with recursive GLS demeaning (Kurozumi-Aono)",
  plugin_fit, c("order", "se"), rank = 6, cautions = gls_caution
)
register_method(
  "plugin_jackknife", "Jackknife plug-in (Kurozumi-Aono)", plugin_fit, c("order", "groups", "se"),
  rank = 7
)
