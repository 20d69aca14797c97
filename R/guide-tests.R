#' When to use another test than the recommended one
#'
#' To test a constant slope, use [predreg_test()]. Of the tests below, only it and the IVX bootstrap
#' keep their size (the rate at which they reject a true null) near 5% on these designs, and it has
#' more power. The others answer different questions, or are there because a referee will ask. See
#' also [predreg_alternatives].
#'
#' | Test | Use it for | Its weakness |
#' |---|---|---|
#' | [ivx_test()], bootstrap | A root that may be above one | Low power near a unit root |
#' | [episodic_test()] | Predictability that comes and goes | Lower power for a constant slope |
#' | [quantile_fit()], bootstrap | A tail or the spread | One side over-rejects at a unit root |
#' | [hybrid_test()] | A quick verdict | Over-rejects if volatility changes |
#' | [jansson_moreira_test()] | Comparing with papers | Low power; over-rejects after a far start |
#'
#' A far start means that the predictor's first value is far from its long-run mean.
#'
#' These can also be named as methods (see [predreg_method()]). `"episodic"` then reports the whole
#' sample's IVX slope, with the p-value of the search over episodes. `"hybrid"` and
#' `"jansson_moreira"` report the least-squares slope. None of the three has a standard error, and
#' only `"hybrid"` has an interval. `"quantile"` takes one `tau`, and does not forecast.
#'
#' @section Size:
#' ```{r, echo = FALSE, results = "asis"}
#' source("data-raw/peer_tables.R", local = TRUE)
#' worst_sizes()
#' ```
#'
#' @section An explosive predictor:
#' Percent rejections of a true null against a positive slope, when the root is `1 - c/n` with a
#' negative `c`. The recommended test assumes a root of at most one unless `max_root` is raised.
#'
#' ```{r, echo = FALSE, results = "asis"}
#' source("data-raw/peer_tables.R", local = TRUE)
#' right_tail_rates("explosive")
#' ```
#'
#' @section Power:
#' Percent rejections by a 5% test against a positive slope, in 1,000 samples of 100 rows. The true
#' slope is `b / n`, with `b` of 5, 7.5, 15 and 25 as `c` rises. A test that rejects a true null too
#' often looks more powerful than it is.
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
