#' IVX estimation
#'
#' Instruments each predictor by a less persistent series built from its own changes. Its tests are
#' valid in large samples whether or not the predictors are stationary, and it takes several
#' predictors at any horizon. [ivx_test()] gives the joint test, and a bootstrap that is more
#' accurate.
#'
#' At a longer horizon, sums of the response are regressed on sums of the predictors, and the
#' coefficients are per period. As in the paper, the variance uses the residuals of each predictor
#' on its own lag *without* an intercept. So adding a constant to a predictor leaves the slopes as
#' they are but moves their standard errors a little.
#'
#' At a long horizon, the instrument of a predictor that is not very persistent can be almost
#' unrelated to its sums. The slope and its standard error are then both huge, and can change sign
#' or size with one more row. The two-sided p-value hardly moves. An extreme first value of a
#' predictor weakens its instrument too, at any horizon.
#'
#' The robust covariance squares each row's residual from a fit without that row (as `"HC3"` does),
#' and weights it by the centred instruments. The formula of Demetrescu et al. (2023) subtracts one
#' estimate from another, and so can come out near zero when volatility falls over the sample. This
#' one is a sum, and cannot. In long samples of steady volatility the two agree.
#'
#' @section Controls and overlap:
#' Lagged controls are instrumented like the predictors. Fixed terms and own lags are taken out as
#' the intercept is. A trend makes the tests less accurate near a unit root, and own lags need a
#' `horizon` of one. For a response marked as overlapping, IVX is fitted to each set of rows that do
#' not overlap, and the slopes are averaged; see [predreg_formula]. That has no bootstrap.
#'
#' @section Serially correlated errors:
#' `serial` gives the IVX-AR of Yang et al. (2020), as the ivx package computes it. An
#' autoregression is fitted to the least-squares residuals by maximum likelihood. Its coefficients
#' are then all moved by one amount, of at most 0.3, to leave the response the least variance. IVX
#' is run on the response and the predictors so filtered, and the fit keeps the coefficients as
#' `error_ar`. This needs a horizon of one, and takes lagged controls but no other terms. The slope
#' keeps its meaning, which with `own_lags()` it does not. But the test can reject far too often;
#' [predreg_alternatives] has the figures.
#'
#' @inheritParams ols_fit
#' @param se `"classical"` assumes constant volatility, and `"robust"` does not.
#' @param ... Not used: an error.
#' @param serial The order of an autoregression in the errors, or `"aic"` or `"bic"` to choose it
#'   from zero to five.
#' @return A [predreg_fit].
#' @references Kostakis, A., Magdalinos, T. and Stamatogiannis, M. P. (2015). Robust econometric
#'   inference for stock return predictability. *Review of Financial Studies*, 28, 1506-1553.
#'
#'   Demetrescu, M., Georgiev, I., Rodrigues, P. M. M. and Taylor, A. M. R. (2023). Extensions to
#'   IVX methods of inference for return predictability. *Journal of Econometrics*, 237.
#'
#'   Yang, B., Long, W., Peng, L. and Cai, Z. (2020). Testing the predictability of U.S. housing
#'   price index returns based on an IVX-AR model. *Journal of the American Statistical
#'   Association*, 115, 1598-1619.
#' @family estimators
#' @examples
#' coef(summary(ivx_fit(returns ~ dividend, us_stocks, horizon = 12)))
#' @export
ivx_fit <- function(formula, data, horizon = 1, subset = NULL, index = NULL,
                    se = c("classical", "robust"), ..., serial = 0) {
  call <- matched_call(...)
  fit_formula("ivx", called_method("ivx", call), formula, data, substitute(subset), index, call)
}

#' The IVX test
#'
#' Tests some or all of the slopes of [ivx_fit()], for any number of predictors and at any horizon,
#' with an interval from the same test. It puts no bound on the predictors' roots.
#'
#' `calibration` says where the p-value comes from. The chi-square distribution is meant for
#' two-sided tests. Near a unit root, with correlated innovations, its one-sided tests reject too
#' often in the direction of the bias of least squares.
#'
#' Demetrescu et al. (2023) give two wild bootstraps. Each draw multiplies every period's residuals
#' by one random sign, and fits IVX again. The fixed-regressor bootstrap keeps the predictors. The
#' residual one rebuilds them from zero, with a VAR of order one to five chosen by BIC. The slopes
#' are zero in the draws, which then serve for every null. The two-sided test compares absolute
#' t-ratios, so its interval is symmetric. Unlike the paper, the draws enlarge the residuals of rows
#' with high leverage, such as October 1987 for stock variance, which least squares fits too well.
#'
#' Either bootstrap alone can reject far too often, so by default both are run and the larger
#' p-value is reported. That costs power, most of all on the side opposite to the bias of least
#' squares. `vignette("which-method")` has the figures, also at a long horizon.
#'
#' @section Several responses:
#' `cbind(y1, y2) ~ x` tests the same `null` for every response at once, allowing for the
#' correlation between their errors (Kostakis, Magdalinos and Stamatogiannis, 2023, *Journal of
#' Econometrics*, 237). It uses the periods that all responses have. It is a chi-square test, with
#' no `serial`, own lags or overlap. The result also has `vcov`, the covariance of every slope, and
#' `equations`, the p-value of each response alone.
#'
#' @inheritParams reml_rlrt
#' @param draws The number of bootstrap draws.
#' @param calibration Where the p-value comes from: the chi-square distribution or the bootstrap.
#' @inheritParams ivx_fit
#' @param formula A formula such as `returns ~ dividend`, or a fit. A fit brings its sample and its
#'   `horizon` and `serial`, and its `se` if that is `"robust"`.
#' @param null The slopes under the null, per period. One number applies to all. To test only some
#'   slopes, name them, as in `c(dp = 0)`, or give `NA` for the rest.
#' @param se The covariance in the statistic, `"classical"` or `"robust"`. The default is classical
#'   for the chi-square calibration and robust for the bootstrap.
#' @param bootstrap `"fixed"` and `"residual"` are the paper's. `"both"`, the package's own rule,
#'   runs the two with `draws` each, and reports the larger p-value. Its rebuilt predictors also
#'   keep any clear link to the previous period's response, as a yield built from the previous price
#'   has.
#' @return An `htest` object. The statistic is a t-ratio for one slope, and a Wald statistic for
#'   several. `flags` are those of the fit.
#' @inherit ivx_fit references
#' @inheritSection predreg_peers Size
#' @family tests
#' @examples
#' ivx_test(returns ~ dividend, us_stocks)
#'
#' set.seed(1)
#' ivx_test(returns ~ dividend, us_stocks, horizon = 12, calibration = "bootstrap")
#' @export
ivx_test <- function(formula, data, horizon = 1, null = 0,
                     alternative = c("two.sided", "greater", "less"),
                     calibration = c("chisq", "bootstrap"), draws = 999, conf.level = 0.95,
                     subset = NULL, index = NULL, se = NULL,
                     bootstrap = c("both", "fixed", "residual"), ..., serial = 0) {
  call <- matched_call(...)
  alternative <- check_alternative(alternative, call)
  if (missing(formula)) check_formula(NULL, globalenv(), call)
  options <- list(horizon = horizon, serial = serial, bootstrap = bootstrap, draws = draws)
  method <- ivx_test_method(calibration, options, formula, call)
  method <- with_chosen_se(method, se, formula, call)
  level <- check_conf_level(conf.level, call)
  if (is_system(formula)) {
    samples <- system_samples(formula, data, substitute(subset), index, call)
    return(system_test(samples, method, null, alternative, call))
  }
  # This test takes a fit at any horizon.
  if (inherits(formula, "predreg_fit")) formula$method$horizon <- NULL
  sample <- test_sample(formula, data, substitute(subset), index, call)
  null <- sample_null(null, sample, call)
  found <- run_test(sample, method, null, alternative, level, call)
  df <- length(found$tested)
  drawn <- method$name == "ivx_bootstrap"
  details <- c(
    paste(method$se, "errors"),
    if (is_filtered(method)) sprintf("filtered by an AR(%d)", length(found[["error_ar"]])),
    if (drawn) paste0(bootstrap_label(method), ", ", with_commas(draws), " draws")
  )
  new_test(
    sprintf("IVX test (%s)", toString(details)), method, sample, found, null, alternative,
    statistic = stats::setNames(found$statistic, if (df == 1) "t" else "Wald"),
    parameter = c(df = if (df > 1 && !drawn) df, horizon = method$horizon),
    flags = found$flags, notes = if (method$horizon > 1) {
      "Sums of the response are regressed on sums of the predictors, so slopes are per period."
    }
  )
}

ivx_test_method <- function(calibration, options, formula, call) {
  plain <- test_method("ivx", formula, call, options = options[c("horizon", "serial")])
  if (check_choice(calibration, c("chisq", "bootstrap"), "calibration", call) == "chisq") {
    given <- intersect(c("draws", "bootstrap"), names(call))
    if (length(given)) {
      abort("argument", quoted(given[1]), " is for `calibration = \"bootstrap\"`.", call = call)
    }
    return(plain)
  }
  if (is_filtered(plain)) {
    abort("unsupported", "The IVX bootstrap has no `serial`. Use own_lags().", call = call)
  }
  test_method("ivx_bootstrap", formula, call, options = options[names(options) != "serial"])
}

bootstrap_label <- function(method) {
  switch(method$bootstrap, both = "both bootstraps", paste(method$bootstrap, "bootstrap"))
}

is_filtered <- function(method) !isTRUE((method[["serial"]] %||% 0) == 0)

check_serial <- function(value, name, call) {
  if (is.character(value)) {
    check_choice(value, c("aic", "bic"), name, call)
  } else {
    check_count(value, name, call, least = 0, limit = "order")
  }
}

filter_note <- function(fit) {
  ar <- fit[["error_ar"]]
  if (length(ar)) {
    sprintf(
      "The response and the predictors were filtered by an AR(%d), with coefficients %s.",
      length(ar), toString(sprintf("%.3f", ar))
    )
  } else if (is_filtered(fit$method)) {
    "The criterion found no serial correlation in the errors, so nothing was filtered."
  }
}

ivx_cautions <- function(case) {
  if (is_filtered(case$method)) {
    alternative_caution(
      case, "IVX-AR can reject far too often if the predictor's innovations move with the errors,",
      "and either those are serially correlated or the test is one-sided."
    )
  } else if (!is.null(case$alternative)) {
    c(
      sides_caution(case, ivx_bootstrap_choice(case)),
      test_caution(
        case, "size", "The IVX test can reject too often when volatility is uneven.",
        safer_choice(case)
      ),
      if (length(case$sample$x) > 2 || overlap_of(case$sample) > 1) {
        alternative_caution(
          case, "With many predictors and controls, or an overlap, the IVX test can reject too",
          "often near a unit root.",
          id = "terms"
        )
      }
    )
  }
}

lone_bootstrap_caution <- function(case) {
  if (case$method$bootstrap != "both") {
    test_caution(
      case, "size", c("The", case$method$bootstrap, "bootstrap alone can reject far too often."),
      "The safer choice is `bootstrap = \"both\"`; see ?predreg_peers."
    )
  }
}

register_method(
  "ivx", "IVX (Kostakis-Magdalinos-Stamatogiannis)", ivx_fit, c("horizon", "se", "serial"),
  checks = list(serial = check_serial), serial = is_filtered, notes = filter_note,
  rank = 12, per_period = TRUE, autoregression = FALSE, cautions = ivx_cautions
)
register_method(
  "ivx_bootstrap", "Wild bootstrap IVX test", ivx_test, c("horizon", "se", "bootstrap", "draws"),
  own = list(se = c("robust", "classical")), rank = 14.5, random = TRUE, per_period = TRUE,
  homoskedastic = FALSE, autoregression = FALSE, cautions = lone_bootstrap_caution
)
