#' Using predreg beside the ivx package
#'
#' Both packages lag the predictors for you, so a formula and its data carry over unchanged. This
#' page is for version 2.0.0 of ivx. Our tests compare numbers with those of 1.2.0, and take the
#' later changes from its release notes.
#'
#' | In ivx | Here | What differs |
#' |---|---|---|
#' | `ivx()` | [ivx_fit()] | We report an intercept. Its `t value` is our z. |
#' | `ivx(robust = TRUE)` | `ivx_fit(se = "robust")` | The formula; see below. |
#' | The joint Wald statistic | [ivx_test()] | Nothing. |
#' | `ivx_boot()` | `ivx_test(calibration = "bootstrap")` | Our defaults; see below. |
#' | `ivx_ar()` | `ivx_fit(serial = "aic")` | Its `ar` is our `serial`. Only at a horizon of one. |
#' | `ivx_ra()` | The method `"ivx_augmented"` | See [predreg_alternatives]. No long horizons. |
#' | `ivx_sys()` | `ivx_test(cbind(y1, y2) ~ x)` | Robust errors are allowed here. |
#' | `ivx_episodic()` | [episodic_test()] | Give `bootstrap = "fixed"` to match. |
#' | `hlt_test()` | [hybrid_test()] | The choice of lags; see below. |
#' | `ivx_qr()` | [quantile_fit()] | Its `beta` is our `exponent`. |
#' | `ivx_qr_boot()` | `quantile_fit(se = "bootstrap")` | Only the draws. |
#' | `arm()` | [arm_fit()] | The correction of the root; see below. |
#' | `cy_test()` | `cy_test(order = "bic")` | See below. |
#'
#' There is no counterpart here to `ivx_iv()`, `el_test()` or `elliott_cf()`.
#'
#' @section Why numbers can differ:
#' * **Robust errors.** Ours allow for leverage, cannot collapse, and exist at any horizon; see
#'   [ivx_fit()]. So they differ a little in long samples, and much where those of ivx fail.
#' * **The IVX bootstrap.** Our default has robust errors and asks two bootstraps, to hold its size.
#'   To match ivx, give `se = "classical"` and `bootstrap = "residual"` (or `"fixed"`). The draws
#'   still allow for leverage.
#' * **Bootstraps.** The draws differ, and a p-value here is `(1 + count) / (1 + draws)`, so it is
#'   never zero. Since 2.0.0 the most lags that ivx gives the predictor, `ar_max`, grows with the
#'   sample; it was 5.
#' * **Windows.** In both packages `window` is the shortest window. Our default is 0.2 of the
#'   sample; that of ivx is 1/3 for rolling windows and 1/4 for the others. In ivx 1.2.0 a backward
#'   `window` was the latest start, so an older script's 0.8 is 0.2 here.
#' * **The hybrid test.** ivx chooses the lags from the uncentred predictor, so its result can
#'   change when a constant is added. Centre the predictor to make the two agree.
#' * **The augmented regression.** ivx repeats a first-order correction of the root up to ten times,
#'   and stops short of one. For one predictor [arm_fit()] uses Amihud and Hurvich's second-order
#'   formula, and keeps a root above one.
#' * **Campbell and Yogo.** ivx always chooses the order by BIC, and drops more first rows. Each
#'   package simulates its own DF-GLS quantiles.
#' * **Missing values.** ivx drops their rows and joins what is left. Here a hole is an error.
#'
#' @section When both are attached:
#' Both export `ivx_fit`, `arm_fit` and `cy_test`, and the package attached last wins. In ivx the
#' first two take a vector and a matrix, so they fail when given a formula. But `cy_test()` takes a
#' formula in both, and runs whichever is found first. Write `predreg::cy_test()`, or attach ivx
#' without those names:
#'
#' ```
#' library(predreg)
#' library(ivx, exclude = c("ivx_fit", "arm_fit", "cy_test"))
#' ```
#'
#' @examples
#' # ivx(returns ~ dividend, us_stocks, horizon = 12) has this slope, and the square of this ratio.
#' predreg::ivx_test(returns ~ dividend, us_stocks, horizon = 12)
#' @name predreg_ivx
NULL
