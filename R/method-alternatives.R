#' Published alternatives to the recommended test
#'
#' Three published methods answer the same questions as [predreg_test()], and a referee may ask for
#' them. Each fails on some ordinary designs, as the tables below show. Two have no function of
#' their own. Give their names to [predreg()], [predreg_screen()], [predreg_roll()] or
#' [predreg_mc()].
#'
#' @section IVX-AR:
#' `ivx_fit(serial = "aic")` is for serially correlated errors; see [ivx_fit()].
#'
#' @section Residual-augmented IVX:
#' The method `"ivx_augmented"` fits a VAR without an intercept to the predictors, of order one to
#' five by AIC. It takes from the response what the VAR's residuals explain, and then runs IVX. That
#' removes much of the bias near a unit root. Its errors allow for changing volatility. Their
#' published formula subtracts one term from another and can come out too small, so the variance is
#' kept above 0.8 times a second estimate, which is a sum of squares and allows for leverage. It
#' takes lagged controls.
#'
#' Having no intercept, the VAR takes a predictor whose mean is far from zero to have a root near
#' one. So the slopes change when a constant is added to a predictor.
#'
#' @section Bauer and Hamilton's bootstrap:
#' The method `"bauer_hamilton"` asks whether the predictors add anything to persistent controls,
#' such as yield factors. It reports least squares with Newey-West errors, with `1.5 * h` lags for
#' an overlap of `h` and none otherwise. Its p-value comes from `draws` samples in which the
#' controls follow one VAR(1), the tested predictors another, and only the controls forecast. Whole
#' rows of residuals are drawn with replacement, which assumes constant volatility. When one slope
#' of several is tested, the other predictors count as controls. The interval inverts the test.
#'
#' With `correct = TRUE`, the default, each VAR's first-order bias is subtracted, as far as leaves
#' it stationary. The paper rebuilds bond returns from simulated yields. Here there are no yields,
#' so an overlapping error is drawn as a sum of `h` shocks that move with the VARs' innovations.
#' That is the package's own step. The paper's second statistic, the gain in R-squared, is not
#' reported.
#'
#' @section Size:
#' ```{r, echo = FALSE, results = "asis"}
#' source("data-raw/peer_tables.R", local = TRUE)
#' alternative_sizes()
#' ```
#'
#' The row of high leverage is one value of the predictor moved by 25 standard deviations. Near a
#' unit root that misleads [predreg_test()] too, whose printout names such a period. The IVX
#' bootstrap is then the safer test.
#'
#' @references Bauer, M. D. and Hamilton, J. D. (2018). Robust bond risk premia. *Review of
#'   Financial Studies*, 31, 399-448.
#'
#'   Demetrescu, M. and Rodrigues, P. M. M. (2022). Residual-augmented IVX predictive regression.
#'   *Journal of Econometrics*, 227, 429-460.
#' @examples
#' predreg_screen(returns ~ dividend, us_stocks, "ivx_augmented")
#'
#' set.seed(1)
#' predreg_screen(returns ~ dividend, us_stocks, predreg_method("bauer_hamilton", draws = 199))
#' @name predreg_alternatives
NULL

# A standing caution on where one of these methods misses its size.
alternative_caution <- function(case, ..., id = "size") {
  test_caution(case, id, c(...), "The safer choice is predreg_test(); see ?predreg_alternatives.")
}

register_method(
  "ivx_augmented", "Residual-augmented IVX (Demetrescu-Rodrigues)",
  homoskedastic = FALSE, autoregression = FALSE,
  cautions = function(case) {
    alternative_caution(
      case, "Residual-augmented IVX can reject far too often for a stationary predictor whose",
      "mean is not zero, and its slopes change when a constant is added to a predictor."
    )
  }
)
register_method(
  "bauer_hamilton", "Bauer-Hamilton bootstrap",
  options = c("draws", "correct"), from = function(draws = 999, correct = TRUE) NULL, random = TRUE,
  cautions = function(case) {
    alternative_caution(
      case, "Bauer and Hamilton's bootstrap can reject too often for a root near one, if the",
      "predictor's innovations move with the response."
    )
  }
)
