#' The restricted likelihood score test
#'
#' The score test for the slope on one AR(1) predictor, with the expected information of Chen and
#' Deo's (31). It is here for comparison: near a unit root [reml_rlrt()] has the better size. If the
#' root estimated under the null is one, it is held there in the information too.
#'
#' @inheritParams reml_rlrt
#' @param null The slope under the null.
#' @param ... Not used: an error.
#' @return An `htest` object.
#' @inherit reml_fit references
#' @family tests
#' @examples
#' reml_score(returns ~ dividend, us_stocks)
#' @export
reml_score <- function(formula, data, start = c("stationary", "mean"), null = 0,
                       alternative = c("two.sided", "greater", "less"), subset = NULL,
                       index = NULL, ...) {
  call <- matched_call(...)
  alternative <- check_alternative(alternative, call)
  method <- test_method("score", formula, call)
  sample <- test_sample(formula, data, substitute(subset), index, call)
  check_first_order(formula, call)
  null <- sample_null(null, sample, call)
  found <- run_test(sample, method, null, alternative, NULL, call)
  new_test(
    method_title(method), method, sample, found, null, alternative,
    statistic = c(score = found$statistic^2), parameter = c(df = 1), signed_root = found$statistic,
    notes = bound_note(found)
  )
}

register_method(
  "score", "Restricted likelihood score test", reml_score, "start",
  cautions = function(case) {
    test_caution(
      case, "size",
      "In a short sample or near a unit root the score test can reject far too often.",
      safer_choice(case)
    )
  }
)
