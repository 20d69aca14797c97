#' Jansson and Moreira's conditional test
#'
#' A test for one AR(1) predictor whose root is near one. It conditions on statistics that hold all
#' the sample's information about the root, so that the distribution of its own statistic (the score
#' for the slope) does not depend on the root. It therefore needs no bound on the root, and allows a
#' mildly explosive one. The price is power, which is low unless the root is very near one.
#'
#' It assumes that the predictor has no drift. With a drift, or a root well above `1 + 5/n`, and
#' innovations that move with the response, it can reject a true null nearly always.
#'
#' The p-value is an integral of a conditional density, computed to about five decimals. The
#' two-sided one is twice the smaller tail. There is no interval.
#'
#' In the direction of the bias of least squares, the p-value is the chance that the predictor ends
#' at least this close to its first value. So it is small whenever the predictor comes back to where
#' it began, whatever the slope, and one more row can change it greatly. Such a sample has the flag
#' `"round_trip"`, and a note. A rounded predictor, such as a rate in quarter points, often comes
#' back exactly. In that tail it counts as ending at least two steps from its first value.
#' An extreme first or last value can also make the p-value tiny, and draws a note.
#'
#' @section Published tables:
#' ```{r, echo = FALSE, results = "asis"}
#' source("data-raw/peer_tables.R", local = TRUE)
#' jansson_moreira_agreement()
#' ```
#'
#' @inheritParams hybrid_test
#' @return An `htest` object, with the score as its statistic, the least-squares slope as
#'   `estimate`, `delta` and `flags`.
#' @references Jansson, M. and Moreira, M. J. (2006). Optimal inference in regression models with
#'   nearly integrated regressors. *Econometrica*, 74, 681-714.
#' @inheritSection predreg_peers Size
#' @family tests
#' @examples
#' jansson_moreira_test(returns ~ dividend, us_stocks, alternative = "greater")
#' @export
jansson_moreira_test <- function(formula, data, null = 0,
                                 alternative = c("two.sided", "greater", "less"), subset = NULL,
                                 index = NULL, ...) {
  call <- matched_call(...)
  alternative <- check_alternative(alternative, call)
  method <- new_method("jansson_moreira", list(), call)
  sample <- test_sample(formula, data, substitute(subset), index, call)
  check_first_order(formula, call)
  null <- sample_null(null, sample, call)
  found <- run_test(sample, method, null, alternative, NULL, call)
  new_test(
    method_title(method), method, sample, found, null, alternative,
    statistic = c(score = found$statistic), delta = found$delta, flags = found$flags,
    notes = "The test assumes an AR(1) predictor. The estimate is that of least squares."
  )
}

conditional_cautions <- function(case) {
  x <- case$sample$x[[1]]
  far <- !case$study && any(abs(x[c(1, length(x))] - mean(x)) > 3 * stats::sd(x))
  c(
    if (isTRUE(far)) {
      test_caution(case, "ends", c(
        "The predictor's first or last value is over three standard deviations from its mean. This",
        "test leans on those two values, so its p-value can be tiny whatever the slope."
      ))
    },
    test_caution(case, "size", c(
      "Jansson and Moreira's test can reject too often when volatility is uneven or the predictor",
      "starts far from its mean, and nearly always when the predictor trends."
    ), safer_choice(case))
  )
}

register_method(
  "jansson_moreira", "Conditional test (Jansson-Moreira)",
  cautions = conditional_cautions
)
