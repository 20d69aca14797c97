#' Restricted maximum likelihood
#'
#' Estimates the slope and the predictor's autoregression together, with much less bias than least
#' squares. Most of that bias comes from having to estimate the intercepts. Restricted maximum
#' likelihood (REML) uses the likelihood of the data's differences from their means, from which the
#' intercepts drop out.
#'
#' The predictor's root (its autoregressive coefficient) may be anything up to and including one,
#' and the printout says when it is one. For one AR(1) predictor alone every local maximum is found
#' exactly. Other models are searched, from several starts wherever there may be a second maximum,
#' and give an error if none settles.
#'
#' Standard errors come from the observed information. That does not exist when the root is
#' estimated at one, and then the root's least-squares variance is used. [confint()] inverts the
#' likelihood ratio, which is more reliable; it is the same interval with and without `correct`, so
#' an estimate whose corrected root is above one can lie outside it.
#'
#' @section Controls, fixed terms and own lags:
#' See [predreg_formula] for how to write them. Controls join the predictors' VAR. Fixed terms drop
#' out of the likelihood as the intercepts do: each predictor is a combination of them plus an
#' autoregression, so a predictor may have a trend or a break of its own. The response's equation
#' allows for their past values too, so a dummy for one period removes that row and the next. Own
#' lags enter every equation. With an overlap of `h` periods the estimate is the mean over the `h`
#' samples of rows that are `h` apart, and has no likelihood.
#'
#' The bias that own lags bring is not removed. It matters when the response is about as persistent
#' as the predictor, and the likelihood ratio test then rejects too often.
#'
#' `correct = TRUE` has no theory for any of these. [logLik()] does not depend on how the fixed
#' terms are coded, but can be compared only between fits with the same fixed terms and own lags.
#'
#' @inheritParams arm_fit
#' @param start What is assumed of the predictors' first values: that they are drawn from the
#'   stationary distribution, or that they are one innovation away from the mean.
#' @param correct Whether to remove the remaining bias, for one AR(1) predictor. The corrected root
#'   can exceed one.
#' @return A [predreg_fit], which also has a [logLik()].
#' @references Chen, W. W. and Deo, R. S. (2008). Bias reduction and likelihood-based almost exactly
#'   sized hypothesis testing in predictive regressions using the restricted likelihood. Working
#'   paper.
#' @family estimators
#' @seealso [reml_rlrt()] for the test.
#' @examples
#' fit <- reml_fit(returns ~ dividend, us_stocks, subset = date < "1995-01-01")
#' summary(fit)
#' confint(fit)
#' @export
reml_fit <- function(formula, data, order = 1, dynamics = c("var", "diagonal"),
                     start = c("stationary", "mean"), correct = FALSE, subset = NULL,
                     index = NULL,
                     se = c("classical", "robust"), ...) {
  call <- matched_call(...)
  name <- if (check_flag(correct, "correct", call)) "reml_corrected" else "reml"
  fit_formula("reml", called_method(name, call), formula, data, substitute(subset), index, call)
}

register_method(
  "reml", "Restricted maximum likelihood (Chen-Deo)",
  reml_fit, c("order", "dynamics", "start", "se"), rank = 9
)
register_method(
  "reml_corrected", "Bias-corrected restricted maximum likelihood (Chen-Deo)",
  reml_fit, c("order", "dynamics", "start", "se"), rank = 10
)
