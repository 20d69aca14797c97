#' The recommended test of predictability
#'
#' Tests whether the predictors forecast the response, and gives an interval for the slope. It
#' allows for a root at or near one, for changing volatility, for serially correlated errors and for
#' overlapping outcomes, each of which makes the ordinary t-test reject far too often.
#'
#' This is the bootstrap likelihood ratio test of [reml_rlrt()], with two choices made for you. The
#' line `data:` shows both.
#'
#' * **Lags of the response** are chosen as by `own_lags()`, unless the formula gives their number;
#'   `own_lags(0)` forbids them. With lags, the slope is what the predictor adds to the response's
#'   own past, and a note says so where that matters.
#' * **The order of the predictor's autoregression** is chosen by BIC, made robust in the same
#'   way, unless you give it.
#'
#' Controls, trends, dummies and overlap go in the formula; see [predreg_formula]. With several
#' predictors before the bar the test is joint. `vignette("which-method")` gives its size and power.
#'
#' @section Where it rejects too often:
#' These cases cannot be recognised reliably from the data, so the printout does not warn of them.
#' `vignette("which-method")` gives their sizes.
#'
#' * The errors have a small but very persistent part, and the sample is short. A predictor that
#'   moves with the errors then does forecast the response, but adds nothing to its long past.
#' * A predictor with a unit root is measured with much noise.
#'
#' It also rejects too often if a predictor with a unit root has one gross outlier, such as a typing
#' error. That can be seen, and a note names the period.
#'
#' @section An overlap that is not marked:
#' If the residuals show that each value of the response covers several periods and the formula does
#' not say so, there is no valid p-value to give. The result is an error of class
#' `predreg_error_overlap`, which names the likely number of periods. Whether a row holds the
#' outcome from its date on or up to its date cannot be told from the data, so you must choose
#' between `ahead()` and `trailing()`. In fewer than about 100 rows an overlap often goes unnoticed.
#'
#' @inheritParams reml_rlrt
#' @param formula A formula such as `growth ~ spread | trend()`, or a fit, which brings its sample
#'   and its horizon.
#' @param horizon The number of periods over which a one-period response is summed. The slope is
#'   that of the sum.
#' @param order The order of the predictor's autoregression, or `"auto"` to choose it.
#' @param draws The number of bootstrap draws. The p-value is printed to two digits, which is what
#'   they support; call [set.seed()] first to get the same one again. With the default, the interval
#'   is searched with 999, unless it would then disagree with the p-value.
#' @param max_root The largest root allowed: from 1 to `1 + 12 / n`.
#' @param weighting Whether to weight the rows by their volatility.
#' @return An `htest` object, as from [reml_rlrt()], with the `own_lags` and the `order` used. The
#'   `estimate` is from the same model as the test.
#' @family tests
#' @examples
#' set.seed(1)
#' predreg_test(returns ~ dividend, us_stocks, alternative = "greater")
#' @export
predreg_test <- function(formula, data, null = 0, alternative = c("two.sided", "greater", "less"),
                         horizon = 1, order = "auto", draws = 9999, conf.level = 0.95,
                         subset = NULL, index = NULL, max_root = 1,
                         weighting = c("none", "volatility"), ...) {
  call <- matched_call(...)
  alternative <- check_alternative(alternative, call)
  level <- check_conf_level(conf.level, call)
  if (!missing(formula) && inherits(formula, "predreg_fit")) {
    if (missing(horizon)) horizon <- horizon_of(formula)
    formula$method$horizon <- NULL
  }
  options <- mget(c("horizon", "order", "draws", "max_root", "weighting"))
  method <- new_method("rlrt_bootstrap", options, call)
  written <- test_sample(formula, data, substitute(subset), index, call)
  null <- sample_null(null, written, call)
  checks <- diagnose_sample(written, 1)
  overlap <- overlap_caution(new_case(method, written, checks = checks))
  if (length(overlap)) abort("overlap", "There is no verdict. ", caution_text(overlap), call = call)
  sample <- choosing_lags(written)
  with_dynamics(method, sample, call, function(method) {
    found <- run_test(sample, method, null, alternative, level, call)
    sample <- with_found_lags(sample, found)
    order <- found[["test_order"]] %||% found$order
    rlrt_result(
      method, sample, found, null, alternative,
      notes = caution_text(lags_caution(written, sample, checks)),
      model = paste0(chosen_model_text(sample, method, order), "; ", data_span(sample)),
      own_lags = length(own_lag_rows(sample)), order = order
    )
  })
}

# The sample with its own lags left to the core, unless the formula speaks of them.
choosing_lags <- function(sample) {
  if (is.null(sample[["own_lags"]])) with_own_lags(sample, NA) else sample
}

chosen_model_text <- function(sample, method, order) {
  dynamics <- if (length(sample$x) > 1) "VAR" else paste(plain_name(names(sample$x)), "as an AR")
  paste0(
    model_text(sample, method), "; ", if (length(sample$x) > 1) "the lagged terms as a ", dynamics,
    "(", order, ")", if (is.character(method$order)) " (chosen)"
  )
}

# Whether lags that the user did not ask for change the regression: they remove a clear serial
# correlation, or move a least-squares slope by over half its standard error.
lags_matter <- function(written, chosen, checks) {
  if (!is.null(written[["own_lags"]]) || length(own_lag_rows(chosen)) == 0) {
    return(FALSE)
  }
  fits <- lapply(list(written, chosen), function(sample) {
    core("fit", list(sample = sample, method = as_method("ols")))
  })
  tested <- seq_along(tested_names(written))
  errors <- sqrt(diag(matrix(fits[[2]]$vcov, length(fits[[2]]$coefficients))))[1 + tested]
  rejects(checks$robust_serial) || any(abs(fits[[1]]$ols - fits[[2]]$ols)[tested] > errors / 2)
}

lags_caution <- function(written, chosen, checks) {
  if (lags_matter(written, chosen, checks)) {
    response <- plain_name(chosen$response)
    caution("lags", "sample", paste0(
      "Lags of ", response, " were added to allow for serial correlation. A slope is now what its ",
      "predictor adds to the past of ", response, ", which can differ from the slope without that ",
      "past."
    ), "own_lags(0) in the formula forbids the lags.")
  }
}

# A test that is read for one model has more draws than one of many, unless they were given.
for_one_model <- function(method) {
  usual <- identical(method[["draws"]], vocabulary$rlrt_bootstrap$defaults$draws)
  if (method$name == "rlrt_bootstrap" && usual && is.null(attr(method, "draws_given"))) {
    method$draws <- formals(predreg_test)$draws
  }
  method
}

# With the default draws an interval is searched with a tenth of them, as that repeats the test many
# times. The core moves an end that would disagree with the p-value on the null.
with_search_draws <- function(method, level) {
  many <- method$name == "rlrt_bootstrap" && method$draws == formals(predreg_test)$draws
  if (many && isTRUE(level <= 0.99)) method$search_draws <- 999
  method
}
