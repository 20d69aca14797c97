#' Bias reduction with a lagged response
#'
#' In `y[t] = a + gamma y[t-1] + b x[t] + u[t]`, the lagged response makes least squares biased in a
#' short sample. The regressors `x`, which may include factors and trends, are taken as fixed.
#' `cols_fit()` is corrected least squares (COLS): it subtracts an estimate of the bias, from an
#' approximation for small errors (see [small_sigma_bias()]). `jols_fit()` is jackknifed least
#' squares (JOLS), which deletes each block of rows in turn.
#'
#' COLS keeps `gamma` between -0.99 and 0.99, and fits the other coefficients again if it has to cut
#' `gamma` back. The paper gives no variance for either estimator, so the standard errors are those
#' of least squares. Its guide to when COLS works is an indicator that it calls IEC: `n` times the
#' variance of the least-squares `gamma`. Below 0.25 it finds those standard errors conservative,
#' and above that COLS overcorrects. Blocks of one row remove little bias; the paper finds that
#' blocks of two to four remove about half.
#'
#' @inheritParams arm_fit
#' @param formula A formula such as `y ~ x`, here meaning `y[t]` on `y[t-1]` and `x[t]`.
#' @param block The number of rows deleted at a time. It must divide the regression rows.
#' @return A [predreg_fit], with the indicator IEC in `iec`.
#' @references Kiviet, J. F. and Phillips, G. D. A. (1988). Bias reduction in a dynamic regression
#'   model: a comparison of jackknifed and bias corrected least squares estimators. Working paper.
#' @family estimators
#' @examples
#' summary(cols_fit(y ~ price.index + income.level, freeny))
#' jols_fit(y ~ price.index + income.level, freeny, block = 2)
#' @export
cols_fit <- function(formula, data, subset = NULL, index = NULL,
                     se = c("classical", "robust"), ...) {
  call <- matched_call(...)
  fit_formula("cols", called_method("cols", call), formula, data, substitute(subset), index, call)
}

#' @rdname cols_fit
#' @export
jols_fit <- function(formula, data, block = 1, subset = NULL, index = NULL,
                     se = c("classical", "robust"), ...) {
  call <- matched_call(...)
  fit_formula("jols", called_method("jols", call), formula, data, substitute(subset), index, call)
}

#' The small-sigma bias of a dynamic regression
#'
#' The bias of least squares (Kiviet and Phillips' Theorem 1), or of the jackknife that deletes one
#' row at a time (Theorem 4), to the order of `sigma^2`, in
#' `y[t] = intercept + gamma y[t-1] + beta x[t] + u[t]`. An intercept is taken to be estimated.
#'
#' @param x The regressors: a vector, matrix or data frame with one row for each regression row.
#' @param gamma,beta,intercept The true coefficients.
#' @param sigma The errors' standard deviation.
#' @param y0 The response before the first row.
#' @param estimator The estimator whose bias is wanted.
#' @param ... Not used: an error.
#' @return The bias of each coefficient, named as in [cols_fit()].
#' @inherit cols_fit references
#' @examples
#' small_sigma_bias(1 + sin(1:24) / 20, gamma = 0.8, beta = 0.2, sigma = 0.01, y0 = 1)
#' @export
small_sigma_bias <- function(x, gamma, beta, sigma, y0, intercept = 0,
                             estimator = c("ols", "jols"), ...) {
  call <- sys.call()
  check_no_dots(..., call = call)
  x <- regressor_matrix(x, call)
  beta <- check_numbers(beta, "beta", call)
  if (length(beta) != ncol(x)) refuse("beta", "one number for each column of `x`", beta, call)
  bias <- core("small_sigma_bias", list(
    x = cbind(x, 1), beta = c(beta, check_number(intercept, "intercept", call)),
    gamma = check_number(gamma, "gamma", call), sigma = check_number(sigma, "sigma", call),
    y0 = check_number(y0, "y0", call),
    estimator = check_choice(estimator, c("ols", "jols"), "estimator", call)
  ), call)$bias
  stats::setNames(
    c(bias[length(bias)], bias[-length(bias)]), c("(Intercept)", "y_lag1", colnames(x))
  )
}

regressor_matrix <- function(x, call) {
  check_limit(NROW(x), "rows", call)
  check_limit(NCOL(x), "predictors", call)
  x <- as.matrix(check_numbers(if (is.data.frame(x)) as.matrix(x) else x, "x", call))
  colnames(x) <- colnames(x) %||% default_names(ncol(x))
  x
}

default_names <- function(count) if (count == 1) "x" else sprintf("x%d", seq_len(count))

iec_reading <- function(fit) {
  reading <- if (fit$iec < 0.2) {
    "below 0.20, where Kiviet and Phillips find that COLS works well"
  } else if (fit$iec <= 0.25) {
    "between 0.20 and 0.25, near where Kiviet and Phillips find that COLS starts to overcorrect"
  } else {
    "above 0.25, where Kiviet and Phillips find that COLS overcorrects"
  }
  paste0(
    "The indicator IEC (n times the variance of the lagged response's least-squares coefficient) ",
    "is ", format(fit$iec, digits = 3), ", ", reading, "."
  )
}

dynamic_cautions <- function(case) {
  c(
    if (case$method$name == "cols" && isTRUE(case$result[["iec"]] > 0.25)) {
      caution("iec", "estimate", iec_reading(case$result))
    },
    if (!is.null(case$alternative)) {
      test_caution(case, "borrowed_errors", c(
        "The standard errors are those of least squares: Kiviet and Phillips give none for this",
        "estimator."
      ))
    }
  )
}

register_method(
  "cols", "Corrected least squares (Kiviet-Phillips)", cols_fit, "se",
  dynamic = TRUE, cautions = dynamic_cautions, notes = iec_reading
)
register_method(
  "jols", "Jackknifed least squares (Kiviet-Phillips)", jols_fit, c("block", "se"),
  dynamic = TRUE, cautions = dynamic_cautions, notes = iec_reading
)
