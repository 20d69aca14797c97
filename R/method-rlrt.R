#' The restricted likelihood ratio test
#'
#' Tests the slopes of a predictive regression by comparing the likelihood of [reml_fit()] with and
#' without the null. It assumes that the predictors' roots (their autoregressive coefficients) are
#' at most one. **Most users should call [predreg_test()]**, which runs this test with the bootstrap
#' and chooses the model's lags.
#'
#' `calibration` says where the p-value comes from. The chi-square distribution is accurate for a
#' two-sided test, a stationary predictor and constant volatility. Financial data seldom have the
#' last two, and the bootstrap needs none of them. The Bartlett correction (Chen and Deo's Theorem
#' 3) rescales the chi-square for small samples, and is for one AR(1) predictor.
#'
#' The confidence interval is the range of the slopes that the test does not reject. The likelihood
#' can have two peaks, and the chi-square interval then spans both.
#'
#' @section The bootstrap:
#' This bootstrap is the package's own, and `vignette("which-method")` gives its size and power. You
#' need none of what follows to use it; it is here so that the test can be described and reproduced.
#'
#' 1. **The statistic** is the square root of the likelihood ratio, with the sign of the estimate
#' less the null. To allow for changing volatility, it is divided by the ratio of the slope's robust
#' standard error to its classical one. The likelihood gives the predictor's first value twice its
#' stationary variance; for a root from one up to `max_root`, the variance of one innovation.
#'
#' 2. **Each draw** multiplies all the innovations of a period by one random sign, which keeps the
#' sample's pattern of volatility. It then rebuilds the predictors from their autoregression, as
#' estimated under the null. If an innovation clearly depends on the previous response (a robust
#' t-ratio above 3), as in a yield built from the previous price, it does so in the draws too.
#'
#' 3. **A predictor that starts far from its mean** drifts back towards it, which could pass for
#' predictability. So each draw's drift is drawn around the sample's own. That is done twice,
#' assuming a first value near the mean and one that may be far from it, and the larger p-value is
#' reported.
#'
#' **The interval** holds the slopes that the test does not reject, using the same random signs for
#' each. Its ends are found to a hundredth of a standard error for one predictor alone, and
#' otherwise to a few hundredths. The p-value can cross the level more than once; the end shown is
#' then one that agrees with the test of `null`. The estimate is the one that maximises this
#' likelihood.
#'
#' **With several predictors** the statistic is computed for one series: the part of the tested
#' predictor that the untested ones do not explain. In a joint test, the tested predictors are first
#' combined by their fitted slopes. For `k` predictors, the log-determinant term of the restricted
#' likelihood has the weight `1 / k^2`. The draws use the predictors' whole vector autoregression,
#' estimated under the null, with first values that may be far from the mean. If one of its roots is
#' within `20 / n` of one, least squares understates it, so a second set of draws moves such roots
#' towards one and starts near the mean. It keeps any effect of one predictor on another that would
#' move by over four standard errors. The statistic is then not the chi-square test's. For an
#' AR(p) the lagged changes are first taken out by least squares.
#'
#' **Other terms.** Controls are predictors whose slopes stay free. A predictor is its fixed terms
#' plus an autoregression, so they are taken out at both `t` and `t - 1`. Own lags enter every
#' equation, and each draw rebuilds them. If the response and the predictor both have a root near
#' one, a second set of draws moves those roots towards one.
#'
#' **An overlap** of `h` periods, or a `horizon`, splits the rows into `h` samples that do not
#' overlap. Each is tested, and its p-value is turned into a normal quantile. The mean of those
#' quantiles is divided by its standard deviation, which follows from the predictor's
#' autocorrelation. The statistic and the estimate are means over those samples. Own lags are then
#' controls, and any for which those samples have too few rows are replaced by their fitted sum.
#'
#' **The bound matters.** If the true root is above `max_root` the test rejects far too often, and
#' one sample can hardly tell 1.01 from 1. `max_root = 1 + 5 / n` allows a mildly explosive
#' predictor, at a large cost in power near a unit root. [predreg()] reports both.
#'
#' `weighting = "volatility"` divides each row by a moving average of the response's past squared
#' residuals, whose decay is chosen by quasi-likelihood. It gains power when volatility changes, and
#' keeps equal weights when it does not.
#'
#' @inheritParams reml_fit
#' @param formula A formula such as `returns ~ dividend`, or a fit. A fit brings its sample, and
#'   its `order`, `dynamics` and `start` unless they are given.
#' @param start Whether the predictors start in their stationary distribution, or one innovation
#'   away from their mean. The bootstrap allows for either.
#' @param null The slopes under the null. One number applies to all. To test only some slopes, name
#'   them, as in `c(dp = 0)`, or give `NA` for the rest.
#' @param alternative The side of the test, for one slope.
#' @param calibration Where the p-value comes from: the chi-square distribution, the same with
#'   Bartlett's correction, or the bootstrap.
#' @param draws The number of bootstrap draws. With the default, the interval is searched with 999,
#'   and an end that would then disagree with the p-value is sought with them all.
#' @param conf.level The level of the interval, which is given when one slope is tested. `NULL` asks
#'   for none.
#' @param max_root For the bootstrap, the largest root allowed: from 1 to `1 + 12 / n`.
#' @param weighting For the bootstrap, whether to weight the rows by their volatility.
#' @return An `htest` object. For one slope, `signed_root` is the statistic's square root with the
#'   sign of the estimate less the null. `null_on_bound` says whether the root estimated under the
#'   null is one, and for one predictor `null_ar` holds its AR coefficients there.
#' @inherit reml_fit references
#' @family tests
#' @examples
#' reml_rlrt(returns ~ dividend, us_stocks)
#'
#' set.seed(1)
#' reml_rlrt(returns ~ dividend, us_stocks, alternative = "greater", calibration = "bootstrap")
#' @export
reml_rlrt <- function(formula, data, order = 1, dynamics = c("var", "diagonal"),
                      start = c("stationary", "mean"), null = 0,
                      alternative = c("two.sided", "greater", "less"),
                      calibration = c("chisq", "bartlett", "bootstrap"), draws = 9999,
                      conf.level = 0.95, subset = NULL, index = NULL, max_root = 1,
                      weighting = c("none", "volatility"), ...) {
  call <- matched_call(...)
  alternative <- check_alternative(alternative, call)
  calibration <- check_choice(calibration, c("chisq", "bartlett", "bootstrap"), "calibration", call)
  method <- rlrt_method(calibration, formula, call, environment())
  level <- check_conf_level(conf.level, call)
  sample <- test_sample(formula, data, substitute(subset), index, call)
  null <- sample_null(null, sample, call)
  with_dynamics(method, sample, call, function(method) {
    found <- run_test(sample, method, null, alternative, level, call)
    rlrt_result(method, sample, found, null, alternative)
  })
}

rlrt_result <- function(method, sample, found, null, alternative, notes = NULL, ...) {
  df <- length(found$tested)
  new_test(
    rlrt_title(method, found), method, sample, found, null, alternative,
    statistic = c(RLRT = if (df == 1) found$statistic^2 else found$statistic),
    parameter = if (method$name == "rlrt") c(df = df),
    signed_root = if (df == 1) found$statistic,
    null_on_bound = found$null_on_bound, null_ar = found$null_ar, draws = method[["draws"]], ...,
    notes = c(notes, bound_note(found, method[["max_root"]]))
  )
}

rlrt_method <- function(calibration, formula, call, frame) {
  if (calibration == "bootstrap") {
    if ("start" %in% names(call)) warn_start(call)
    options <- mget(setdiff(names(vocabulary$rlrt_bootstrap$defaults), "horizon"), frame)
    return(test_method("rlrt_bootstrap", formula, call, options = options))
  }
  if (any(c("draws", "max_root", "weighting") %in% names(call))) check_undrawn(frame, call)
  test_method("rlrt", formula, call, frame)
}

check_undrawn <- function(frame, call) {
  drawn <- new_method("rlrt_bootstrap", mget(c("draws", "max_root", "weighting"), frame), call)
  if (drawn$max_root != 1 || drawn$weighting != "none") {
    abort(
      "argument", "`max_root` and `weighting` are for `calibration = \"bootstrap\"`.",
      call = call
    )
  }
  if ("draws" %in% names(call)) warn_of("draws", call)
}

check_bootstrap_order <- function(value, name, call) {
  if (identical(value, "auto")) value else check_option(name, value, call)
}

warn_start <- function(call) {
  warn("argument", "`start` has no effect on the bootstrap, which allows for either.", call = call)
}

rlrt_title <- function(method, found) {
  paste0("Restricted likelihood ratio test", if (method$name == "rlrt_bootstrap") {
    weights <- c(", equal weights fit best", ", volatility weights")[1 + found$weighted]
    paste0(
      " (bootstrap, ", with_commas(method$draws), " draws",
      if (method$weighting == "volatility") weights, ")"
    )
  } else if (method$calibration == "bartlett") {
    " with Bartlett correction"
  })
}

bound_note <- function(found, bound = NULL) {
  bound <- if (isTRUE(bound > 1)) format(bound, digits = 6) else "one"
  note <- paste0("The test assumes that no root of the predictors is above ", bound, ".")
  if (isTRUE(found$null_on_bound)) {
    note <- paste(note, "Under the null the estimated root is on that bound.")
  }
  note
}

chisq_cautions <- function(case) {
  sides_caution(case, safer_choice(case)) %||% test_caution(
    case, "volatility", "When volatility changes the likelihood ratio test rejects too often.",
    safer_choice(case)
  )
}

#' Local power of the restricted likelihood tests
#'
#' Chen and Deo's Theorem 4: the probability that the two-sided likelihood ratio, Wald and score
#' tests reject, up to terms of order `1 / sqrt(n)`.
#'
#' The expansion is for a stationary predictor and a slope of order `1 / sqrt(n)`. It is poor when
#' `n * (1 - ar)` is small, and is cut to lie between 0 and 1. Use [predreg_mc()] there.
#'
#' @param n The number of regression rows.
#' @param ar The predictor's root.
#' @param beta True slopes less the null, for innovations of unit variance.
#' @param delta The innovations' correlation.
#' @param level The size of the tests.
#' @param ... Not used: an error.
#' @return A data frame with a row for each `beta`: the power `first_order` that all three tests
#'   have in the limit, and that of the `lr`, `wald` and `score` tests.
#' @inherit reml_fit references
#' @examples
#' reml_power(n = 400, ar = 0.6, beta = c(-0.1, 0, 0.1), delta = -0.9)
#' @export
reml_power <- function(n, ar, beta, delta, level = 0.05, ...) {
  call <- sys.call()
  check_no_dots(..., call = call)
  power <- core("power", list(
    n = check_count(n, "n", call), ar = check_number(ar, "ar", call),
    beta = check_numbers(beta, "beta", call), delta = check_number(delta, "delta", call),
    level = check_level(level, "level", call)
  ), call)$power
  power <- matrix(pmin(pmax(power, 0), 1), 3)
  data.frame(
    beta = as.double(beta), first_order = power[1, ], lr = power[2, ], wald = power[2, ],
    score = power[3, ]
  )
}

register_method(
  "rlrt", "Restricted likelihood ratio test",
  reml_rlrt, c("order", "dynamics", "start", "calibration"),
  own = list(calibration = setdiff(eval(formals(reml_rlrt)$calibration), "bootstrap")),
  rank = 13, cautions = chisq_cautions
)
register_method(
  "rlrt_bootstrap", "Bootstrap restricted likelihood ratio test",
  reml_rlrt, c("order", "dynamics", "start", "draws", "max_root", "weighting", "horizon"),
  own = list(draws = 999, horizon = 1), checks = list(order = check_bootstrap_order),
  rank = 14, random = TRUE, homoskedastic = FALSE
)
register_method("lrt", "Ordinary likelihood ratio test", cautions = function(case) {
  test_caution(
    case, "size",
    "For a persistent predictor the ordinary likelihood ratio test rejects too often.",
    safer_choice(case)
  )
})
