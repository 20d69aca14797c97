#' predreg: predictive regressions without small-sample bias
#'
#' When a return is regressed on a persistent lagged predictor, the least-squares slope is biased
#' and its t-test rejects far too often. This package gives better estimates, and tests that reject
#' a true null about as often as they should. It does the lagging for you: `y ~ x` means `y[t]` on
#' `x[t-1]`. Start with `vignette("predreg")`.
#'
#' @section The functions that most users need:
#' | Function | What it gives |
#' |---|---|
#' | [predreg()] | the recommended estimate and test, and whether least squares can be trusted |
#' | [predreg_test()] | that test alone, with its confidence interval |
#' | [reml_fit()] | a slope with little bias, as a fit that works like one from [lm()] |
#' | [predreg_screen()] | a regression on each of many predictors in turn |
#' | [predreg_oos()] | out-of-sample forecasts, and a test of whether they beat the mean |
#' | [predreg_table()] | a table of results for a paper |
#'
#' @section The other functions:
#' | To | Use |
#' |---|---|
#' | Estimate by a particular method | [ols_fit()], [arm_fit()], [plugin_fit()], [jackknife_fit()] |
#' | | [ii_fit()], [ivx_fit()] |
#' | Estimate for quantiles, or a panel | [quantile_fit()], [panel_fit()] |
#' | Correct the bias from a lagged response | [cols_fit()], [jols_fit()], [small_sigma_bias()] |
#' | Run a particular test | [reml_rlrt()], [ivx_test()], [cy_test()], [lewellen_test()] |
#' | | [hybrid_test()], [jansson_moreira_test()], [reml_score()], [wald_test()] |
#' | See whether predictability comes and goes | [predreg_roll()], [episodic_test()] |
#' | Study the predictor's persistence | [ar_order()], [ar_rlrt()] |
#' | Compare many forecasts | [predreg_race()], [predreg_compare()] |
#' | Simulate a method's bias, size and power | [predreg_design()], [predreg_mc()], [reml_power()] |
#' | Get data | [read_goyal_welch()], [us_stocks] |
#' | Plot a fit, or make it a data frame | [plot.predreg_fit()], [tidy.predreg_fit()] |
#'
#' @section Other help pages:
#' * [predreg_formula]: controls, trends, lags of the response and overlapping returns.
#' * [predreg_input]: how dates and missing values are read.
#' * [predreg_fit]: what a fit holds.
#' * [predreg_method()]: the methods' names and options.
#' * [predreg_peers]: when to use another test than the recommended one.
#' * [predreg_ecosystem]: using fits with other packages; [predreg_ivx] for users of the ivx
#'   package.
#' * [predreg_limits()]: the largest problems allowed, threads and clusters.
#'
#' `citation("predreg")` lists the papers.
#'
#' @section Words used in these pages:
#' * The **root** of a predictor is its autoregressive coefficient; with several lags or predictors,
#'   the largest eigenvalue of their autoregression. Near one the predictor is persistent, at one it
#'   has a unit root, and above one it is explosive.
#' * Its **innovations** are the errors of that autoregression, and **delta** is their correlation
#'   with the errors of the predictive regression. The bias is large when the root is near one and
#'   delta is far from zero.
#' * The **size** of a test is how often it rejects a true null.
#' * A **design** is a model with known parameters, from which samples are simulated.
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
