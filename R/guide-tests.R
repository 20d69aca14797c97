#' Where each of the other tests wins and loses
#'
#' For a constant slope at a horizon of one, use [reml_rlrt()] with `calibration = "bootstrap"`. It
#' alone holds its size on all the designs below, and no other has much more power. The others
#' answer different questions, or are there because a referee will ask.
#'
#' | Test | Use it for | It loses |
#' |---|---|---|
#' | [ivx_test()], bootstrap | Long horizons, or a root above one | Power near a unit root |
#' | [episodic_test()] | Predictability that comes and goes | Power against a constant slope |
#' | [quantile_fit()], bootstrap | A tail or the spread | Size on one side near a unit root |
#' | [hybrid_test()] | A quick verdict under constant volatility | Size when volatility is uneven |
#' | [jansson_moreira_test()] | Comparison with the literature | Power, and size after a far start |
#'
#' As a method, `"episodic"` reports the whole sample's IVX slope with the search's p-value.
#' `"hybrid"` and `"jansson_moreira"` report the least-squares slope. None of the three has a
#' standard error or an interval. `"quantile"` takes one `tau`, and does not forecast.
#'
#' @section Size:
#' ```{r, echo = FALSE, results = "asis"}
#' source("data-raw/peer_tables.R", local = TRUE)
#' worst_sizes()
#' ```
#'
#' @section An explosive predictor:
#' Percent rejections of a true null in the right tail. The recommended test assumes a root of at
#' most one unless `max_root` is raised.
#'
#' ```{r, echo = FALSE, results = "asis"}
#' source("data-raw/peer_tables.R", local = TRUE)
#' right_tail_rates("explosive")
#' ```
#'
#' @section Power:
#' Percent rejections in the right tail at 5%, in 1,000 samples of 100 rows. The slope is `b / n`,
#' with `b` of 5, 7.5, 15 and 25 as `c` rises. Powers are not adjusted for size.
#'
#' ```{r, echo = FALSE, results = "asis"}
#' source("data-raw/peer_tables.R", local = TRUE)
#' right_tail_rates("power")
#' ```
#'
#' The next table is for two-sided tests when something other than a constant slope is predictable,
#' in 500 samples of 500 rows with a root of 0.9 and `delta = -0.5`.
#'
#' ```{r, echo = FALSE, results = "asis"}
#' source("data-raw/peer_tables.R", local = TRUE)
#' episode_rates()
#' ```
#'
#' @seealso [panel_fit()] for panels, and [predreg_ivx] for the ivx package's names.
#' @examples
#' # The same comparison on a design of your own.
#' set.seed(1)
#' design <- predreg_design(100, c = 5, delta = -0.95, volatility = "late")
#' tests <- list("hybrid", predreg_method("ivx_bootstrap", draws = 39))
#' summary(predreg_mc(design, tests, 500), alternative = "greater")
#' @name predreg_peers
NULL
