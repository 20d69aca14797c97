#' IVX quantile regression
#'
#' Tests whether the predictors move a quantile of the response, such as its lower tail. The
#' quantile is regressed on a less persistent series built from each predictor's changes, with a
#' root of `1 - 5 / n^exponent`.
#'
#' **The slopes are on those instruments, not on the predictors.** They are zero when the predictors
#' have no effect, but they do not forecast. The regression is solved exactly.
#' The intercept is the quantile at the instruments' means.
#'
#' The test is less accurate when a predictor's innovation is strongly correlated with whether the
#' response is above its quantile. `summary()` shows that correlation. When it is far from zero, Lee
#' uses a lower `exponent`.
#'
#' @inheritParams ivx_fit
#' @param tau One or more quantiles, each between 0 and 1.
#' @param exponent Sets the instruments' root. Lower values make them less persistent.
#' @param se `"classical"` takes the residuals' density at the quantile to be constant, as Lee does.
#'   `"robust"` is a kernel sandwich that lets it move with the instruments, and is the package's
#'   own addition. It leaves out the rows that the line passes through, which tend to have high
#'   leverage. `"bootstrap"` draws moving blocks of `n^0.25` rows, as Fan and Lee do: p-values
#'   and intervals are then from the draws' percentiles, and standard errors from their spread.
#' @param draws The number of bootstrap draws.
#' @param x,object A quantile fit.
#' @param term Which slope to plot, by name or number.
#' @param parm The coefficients wanted, by name or number.
#' @param level,conf.level The confidence level.
#' @param conf.int Whether to add the intervals.
#' @param ... For `plot()`, passed to [plot()]. Otherwise not used.
#' @return A fit with [these methods][predreg_slopes]. With several quantiles the coefficients are
#'   named as `dividend[0.1]`, and `vcov()` covers them all, so that slopes can be compared across
#'   quantiles. `correlation` has a row for each predictor and a column for each quantile. `tidy()`
#'   adds the column `tau`.
#' @references Lee, J. H. (2016). Predictive quantile regression with persistent covariates: IVX-QR
#'   approach. *Journal of Econometrics*, 192, 105-118.
#'
#'   Fan, R. and Lee, J. H. (2019). Predictive quantile regressions under persistence and
#'   conditional heteroskedasticity. *Journal of Econometrics*, 213, 261-280.
#' @inheritSection predreg_peers Size
#' @family estimators
#' @examples
#' fit <- quantile_fit(returns ~ dividend, us_stocks, tau = 1:9 / 10)
#' fit
#' plot(fit)
#' @export
quantile_fit <- function(formula, data, tau = 0.5, exponent = 0.95, subset = NULL, index = NULL,
                         se = c("classical", "robust", "bootstrap"), draws = 999, ...) {
  call <- matched_call(...)
  tau <- check_quantiles(tau, call)
  method <- new_method("quantile", list(exponent = exponent, se = se, draws = draws), call)
  if (method$se != "bootstrap" && !missing(draws)) {
    abort("argument", "`draws` is for `se = \"bootstrap\"`.", call = call)
  }
  # As a method it has one quantile, so several are held as text that nothing can mistake for one.
  method$tau <- if (length(tau) == 1) tau else toString(tau)
  sample <- closed(checked_sample(
    formula, data, substitute(subset), index, call,
    takes = all_roles, rowwise = TRUE
  ))
  seed <- seed_for(method)
  found <- run_method("details", sample, method, call, tau = tau, seed = seed)
  terms <- c("(Intercept)", names(sample$x))
  if (length(tau) > 1) terms <- sprintf("%s[%s]", plain_name(terms), rep(tau, each = length(terms)))
  found$correlation <- by_quantile(found$correlation, list(tau = tau), names(sample$x))
  names(found$ols) <- names(sample$x)
  rows <- length(sample$y) - 1L
  new_slopes_fit(
    "quantile", found, terms, method, sample, call,
    tau = tau, nobs = rows, df.residual = Inf, seed = seed, order = 1L,
    title = method_title(method), about = quantile_heading(sample, method),
    cautions = c(quantile_cautions(new_case(method, sample)), tail_cautions(found, tau, rows))
  )
}

check_quantiles <- function(tau, call) {
  if (!is.numeric(tau) || length(tau) == 0 || !isTRUE(all(tau > 0 & tau < 1))) {
    refuse("tau", "numbers between 0 and 1", tau, call)
  }
  if (anyDuplicated(as.character(tau))) refuse("tau", "distinct quantiles", tau, call)
  as.double(tau)
}

by_quantile <- function(values, fit, rows) {
  matrix(values, length(rows), dimnames = list(plain_name(rows), paste("tau =", fit$tau)))
}

quantile_heading <- function(sample, method) {
  c(
    Model = paste0(
      if (is.character(method$tau)) "quantiles " else "quantile ", method$tau, " of ",
      model_text(sample), ", through the IVX instrument", if (length(sample$x) > 1) "s"
    ),
    Sample = span_text(sample), Index = describe_index(sample$time),
    Errors = switch(method$se,
      bootstrap = paste("moving blocks,", with_commas(method$draws), "draws"),
      method$se
    )
  )
}

quantile_cautions <- function(case) {
  c(
    caution(
      "instruments", "estimate",
      "The slopes are on the instruments: they test for predictability, and do not forecast."
    ),
    if (case$method$se != "bootstrap") {
      test_caution(
        case, "size", "The quantile tests reject far too often when volatility is uneven.",
        paste0("The safer choice is ", option_words(case, "se = \"bootstrap\""), ".")
      )
    }
  )
}

tail_cautions <- function(found, tau, rows) {
  thin <- tau[rows * pmin(tau, 1 - tau) < 10]
  tied <- tau[found$ties > nrow(found$correlation) + 1 + 0.02 * rows]
  c(
    if (length(thin)) {
      caution("thin", "sample", paste0(
        "Fewer than ten rows lie beyond the quantile ", listed(thin), ", too few for these tests."
      ))
    },
    if (length(tied)) {
      caution("ties", "sample", paste0(
        "Many responses are tied at tau = ", listed(tied), ", as when a rate moves in steps. The ",
        "tests need a continuous response, and otherwise can reject far too often."
      ))
    }
  )
}

#' @rdname quantile_fit
#' @export
confint.predreg_quantile <- function(object, parm, level = 0.95, ...) {
  ends <- NextMethod()
  if (object$method$se == "bootstrap" && is.null(list(...)[["vcov"]])) {
    found <- run_method(
      "details", object$sample, object$method, sys.call(),
      tau = object$tau, level = level, seed = object$seed
    )
    at <- match(rownames(ends), names(object$coefficients))
    ends[] <- matrix(found$interval, ncol = 2, byrow = TRUE)[at, ]
  }
  ends
}

#' @rdname quantile_fit
#' @export
tidy.predreg_quantile <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  table <- NextMethod()
  if (!"vcov" %in% dot_labels(...) || is.null(list(...)[["vcov"]])) table$p.value <- x$p.values
  table$tau <- rep(x$tau, each = nrow(table) / length(x$tau))
  table
}

#' @rdname quantile_fit
#' @export
plot.predreg_quantile <- function(x, term = 1, level = 0.95, ...) {
  draw_figure(quantile_figure(x, term, level, sys.call()), ...)
  invisible(x)
}

quantile_figure <- function(x, term, level, call) {
  predictors <- names(x$sample$x)
  term <- choose_term(term, predictors, call)
  tau <- sort(x$tau)
  at <- (order(x$tau) - 1) * (length(predictors) + 1) + 1 + term
  slopes <- x$coefficients[at]
  ends <- unname(stats::confint(x, at, check_level(level, "level", call)))
  # One quantile's band is given some width.
  along <- if (length(tau) > 1) tau else tau + c(-0.01, 0.01)
  ends <- ends[rep_len(seq_along(tau), length(along)), ]
  marks <- list(
    interval_band(along, ends[, 1], ends[, 2], level), reference_line(y = 0),
    mark("rule", NULL, x$ols[[term]], 0, "least squares", lty = 2, lwd = 1),
    mark("line", tau, unname(slopes), NULL, "quantile slope", series_style(2)$col[2], pch = 16)
  )
  list(panel(
    0:1, c(0, slopes, ends, x$ols[term]), marks,
    paste("Quantile of", plain_name(x$sample$response)),
    paste("Slope on the instrument of", plain_name(predictors[term])),
    headroom = 0.3
  ))
}

print_quantile_details <- function(fit, digits) {
  if (!is_paired(fit$sample)) {
    cat("\nCorrelation of each predictor's innovation with being above the quantile:\n")
    print(fit$correlation, digits = digits)
  }
}

register_method(
  "quantile", "IVX quantile regression (Lee)", quantile_fit, c("tau", "exponent", "se", "draws"),
  checks = list(tau = check_level, exponent = check_level),
  random = function(method) identical(method$se, "bootstrap"),
  homoskedastic = FALSE, autoregression = FALSE, cautions = quantile_cautions,
  slopes = list(
    reason = paste(
      "A quantile fit's slopes are on instruments: they test for predictability, and fit no line"
    ),
    print = print_quantile_details, glance = function(fit) fit["tau"]
  )
)
