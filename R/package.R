#' predreg: predictive regressions without small-sample bias
#'
#' When a return is regressed on a persistent lagged predictor, the least-squares slope is biased
#' and its t-test rejects far too often. This package gives better estimates and honest tests.
#'
#' | To | Use |
#' |---|---|
#' | Get one verdict | [predreg()] |
#' | Estimate | [ols_fit()], [arm_fit()], [reml_fit()], [plugin_fit()], [jackknife_fit()] |
#' | | [ii_fit()], [ivx_fit()], [quantile_fit()], [panel_fit()] |
#' | Estimate with a lagged response | [cols_fit()], [jols_fit()], [small_sigma_bias()] |
#' | Test a slope | [reml_rlrt()], [ivx_test()], [cy_test()], [lewellen_test()], [wald_test()] |
#' | | [episodic_test()], [hybrid_test()], [jansson_moreira_test()], [reml_score()] |
#' | Study the predictor | [ar_order()], [ar_rlrt()] |
#' | Simulate | [predreg_design()], [predreg_mc()], [reml_power()] |
#' | Run many regressions | [predreg_screen()], [predreg_roll()] |
#' | Forecast out of sample | [predreg_oos()], [predreg_race()], [predreg_compare()] |
#' | Read data | [read_goyal_welch()], [us_stocks] |
#' | Report | [predreg_table()], [plot.predreg_fit()], [tidy.predreg_fit()] |
#'
#' [predreg_input] says how data are read, [predreg_fit] what a fit holds, [predreg_method()] how
#' methods are named, and [predreg_limits()] how large a call may be and how it uses threads and
#' clusters. [predreg_ecosystem] covers other packages' functions, and [predreg_ivx] the ivx
#' package. Start with `vignette("predreg")`; `citation("predreg")` lists the papers.
#'
#' @useDynLib predreg, .registration = TRUE, .fixes = "C_"
#' @importFrom stats coef confint df.residual fitted formula hatvalues logLik model.matrix nobs
#' @importFrom stats deviance model.frame predict residuals sigma simulate terms update vcov
#' @aliases predreg-package
#' @keywords internal
"_PACKAGE"

#' Monthly US stock returns and dividend yields, 1931 to 2002
#'
#' @format A data frame with 864 rows:
#' \describe{
#'   \item{`date`}{The first day of the month.}
#'   \item{`returns`}{The excess return on the CRSP value-weighted index in that month, in percent.}
#'   \item{`dividend`}{100 times the logarithm of the dividend yield: the last twelve months'
#'     dividends over that month's price.}
#' }
#' @source `USStocksSW` in the AER package of Christian Kleiber and Achim Zeileis (GPL), who took it
#'   from the online complements to Stock and Watson (2007), *Introduction to Econometrics*.
#' @examples
#' plot(dividend ~ date, us_stocks, type = "l")
"us_stocks"
