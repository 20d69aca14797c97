#' Fitted predictive regressions
#'
#' Every estimator returns a plain list of class `c("predreg_<method>", "predreg_fit")`, which
#' [saveRDS()] and parallel workers can carry. It answers to the generics that [lm()] does.
#'
#' The coefficients are the intercept, the predictors, any lagged controls, the own lags (`y_lag1`
#' is the response one row earlier) and the fixed terms; see [predreg_formula].
#'
#' The intercept puts the line through the means: it is `mean(y) - b * mean(lagged x)`, and its
#' variance treats that mean of `y` as uncorrelated with the slopes. The p-values of [ols_fit()],
#' [arm_fit()], [cols_fit()] and [jols_fit()] use Student's t. The others use the normal
#' distribution, as in their papers, and their `df.residual()` is `Inf`.
#'
#' `confint()` of a [reml_fit()] with classical errors inverts the likelihood ratio, as it does for
#' [glm()]. Every other interval comes from the standard error.
#'
#' `logLik()` of a REML fit is that of the response *and the predictors*, so it cannot compare fits
#' with different predictors; use [reml_rlrt()]. `model.matrix()` and `model.frame()` hold the
#' regressors as they enter, already lagged.
#'
#' @section Robust standard errors:
#' `se = "robust"` gives standard errors that allow for changing volatility (heteroskedasticity).
#' They do not allow for a root near one: for that use [predreg_test()].
#'
#' They are White's sandwich formula, built from each row's contribution to the estimate, called its
#' score. If the estimate uses the predictors' autoregression, a row's score includes its effect on
#' that. For [ii_fit()], [cols_fit()] and [jols_fit()], the robust covariance of least squares
#' replaces the classical one in their formulas. Each score is divided by one minus its row's
#' leverage, so for [ols_fit()] this is the sandwich package's `"HC3"`. [ivx_fit()] has its own
#' form.
#'
#' @section Fields:
#' \describe{
#'   \item{`coefficients`, `residuals`, `fitted.values`, `df.residual`, `call`}{As in [lm()].}
#'   \item{`ols`}{The least-squares slopes on the same rows.}
#'   \item{`ar`}{The method's estimate of the predictor's AR coefficients; for several predictors a
#'     matrix, with one row for each equation. `ar_se` has its standard errors and `ar_ls` the
#'     least-squares estimate.}
#'   \item{`root`}{The root of largest modulus in `ar`, with its sign if it is real, and otherwise
#'     its modulus. For an AR(1) it is the coefficient. Every table and printout means this by
#'     "root".}
#'   \item{`phi`, `phi_se`}{The slope of the response's error on each predictor's innovation.}
#'   \item{`delta`}{The correlation of the response's error with each predictor's innovation, from
#'     least-squares residuals.}
#'   \item{`flags`}{Any of `"unit_root"` (a root on or above one), `"on_bound"` (a search stopped at
#'     the edge of the stationary region), `"yule_walker"` (least squares was not stationary),
#'     `"trimmed"` ([cols_fit()] held the lagged response's coefficient at 0.99) and `"overlapping"`
#'     (standard errors ignore the overlap of summed responses, and are too small).}
#' }
#' The fields about the predictors are `NULL` in [cols_fit()] and [jols_fit()], and in a
#' least-squares fit whose predictor is determined exactly by its own past, as a trend is.
#'
#' @param object,x,formula A fit.
#' @param parm The coefficients wanted, by name or number.
#' @param level The confidence level.
#' @param formula. A change to the formula, as in [update()].
#' @param evaluate Whether to fit the updated call, or return it.
#' @param ... For `update()`, arguments to change; for `confint()`, those of a function `vcov`.
#'   Otherwise they draw a warning.
#' @return What the same generic returns for [lm()].
#' @seealso [summary.predreg_fit()], [predict.predreg_fit()], [plot.predreg_fit()],
#'   [tidy.predreg_fit()], [simulate.predreg_fit()], [predreg_table()], [predreg_ecosystem].
#' @examples
#' fit <- arm_fit(returns ~ dividend, us_stocks)
#' coef(fit)
#' confint(fit)
#' fit$ar
#' coef(update(fit, subset = date >= "1952-01-01"))
#' @name predreg_fit
NULL

# What every estimator does. `subset` is an expression.
fit_formula <- function(kind, method, formula, data, subset, index, call) {
  sample <- checked_sample(
    formula, data, subset, index, call, is_dynamic(method),
    rowwise = method$name == "ols", takes = all_roles
  )
  with_dynamics(method, sample, call, function(method) new_fit(kind, method, sample, call))
}

new_fit <- function(kind, method, sample, call) {
  seed <- seed_for(method)
  fit <- run_method("fit", sample, method, call, seed = seed)
  slopes <- slope_names(names(sample$x), method, sample)
  terms <- c("(Intercept)", slopes)
  if (!is.null(sample[["roles"]])) {
    sample <- with_found_lags(sample, fit)
    terms <- c(terms, own_lag_names(sample), names(sample[["fixed"]]))
  }
  if (length(terms) > 2 && anyDuplicated(terms)) {
    twice <- quoted(terms[duplicated(terms)][1])
    abort(
      "formula", twice, " is also the name given to a lag or a fixed term. Rename the column.",
      call = call
    )
  }
  names(fit$coefficients) <- terms
  names(fit$ols) <- slopes
  attributes(fit$vcov) <- list(dim = rep(length(terms), 2), dimnames = list(terms, terms))
  fit <- c(
    name_dynamics(fit, names(sample$x)),
    list(method = method, sample = sample, seed = seed, call = portable_call(call), format = 1L)
  )
  class(fit) <- c(paste0("predreg_", kind), "predreg_fit")
  fit
}

# do.call() puts values where a call would have names. A formula's environment is not kept.
portable_call <- function(call) {
  if (inherits(call$formula, "formula")) attributes(call$formula) <- NULL
  call
}

slope_names <- function(predictors, method, sample) {
  lags <- method[["lags"]] %||% 1
  if (sample$dynamic) {
    c(paste0(sample$response, "_lag1"), predictors)
  } else if (lags > 1 && length(predictors) == 1) {
    c(predictors, paste0(predictors, "_lag", 2:lags))
  } else {
    predictors
  }
}

# The slopes that have a row in a report. Controls have none.
reported_names <- function(sample, method) slope_names(tested_names(sample), method, sample)

name_dynamics <- function(result, predictors) {
  if (length(predictors) > 1 && !is.null(result[["ar"]])) {
    square <- list(dim = rep(length(predictors), 2), dimnames = list(predictors, predictors))
    for (field in c("ar", "ar_se", "ar_ls")) {
      if (!is.null(result[[field]])) attributes(result[[field]]) <- square
    }
    for (field in c("phi", "phi_se", "delta")) {
      if (!is.null(result[[field]])) names(result[[field]]) <- predictors
    }
  }
  result
}

horizon_of <- function(fit) fit$method[["horizon"]] %||% 1

# The periods that each response covers, whether the package or the user summed them.
span_of <- function(fit) max(horizon_of(fit), overlap_of(fit[["sample"]]))

# At a long horizon IVX regresses sums on sums.
is_per_period <- function(fit) horizon_of(fit) > 1 && method_fact(fit$method, "per_period")

# The sample's rows that hold the responses, or the first response of each sum.
response_rows <- function(fit) fit$first_row - 1L + seq_len(fit$nobs)

by_period <- function(values, fit) {
  check_line(fit)
  stats::setNames(values, time_labels(response_time(fit$sample), response_rows(fit)))
}

is_plain_ols <- function(fit) inherits(fit, "predreg_ols") && !isTRUE(fit$method[["correct"]])
