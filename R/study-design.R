#' A design to simulate
#'
#' A design is a model with known parameters, from which [predreg_mc()] and [simulate()] draw
#' samples. It is a predictive regression, `y[t] = beta x[t-1] + u[t]` with autoregressive `x`; or,
#' if `gamma` is given, the dynamic regression `y[t] = gamma y[t-1] + beta x[t] + u[t]`.
#'
#' **Grids.** Several values of `n`, `c`, `gamma` or `sigma`, or of `beta` or `delta` for one
#' predictor, give a list of designs, one for each combination. Any argument can vary if its values
#' are put in a `list()`. That is the only way for `ar`, since a vector there is an AR(p).
#'
#' **A fit** in place of `n` gives the design that it implies: its rows, slopes, dynamics and
#' innovation covariance, with normal errors and a stationary start. A root above one is set to one.
#' `beta`, `errors`, `start`, `volatility`, `distance` and `late` can be added. If you change `beta`
#' with several predictors, their vector autoregression (VAR) is estimated again given the new
#' slopes, since the errors in the two estimates are correlated.
#'
#' For a fit, two more kinds of `errors` reuse its own residuals, and so keep the volatility of the
#' real data. `"flip"` keeps the predictors as they are, and gives each centred residual a random
#' sign. `"wild"` gives the same sign to the part of each predictor's innovation that moves with
#' that residual, so that least squares stays as biased as it is in the data.
#'
#' A fit's controls, fixed terms, own lags and overlap (see [predreg_formula]) stay in its design,
#' and every method is fitted with them. `beta` is then for the predictors before the bar. The
#' coefficients of the own lags and fixed terms are fitted again given `beta`, each predictor moves
#' around its own trend and dummies, and an overlapping error is a sum of one-period errors. Past
#' responses do not affect the predictors.
#'
#' **Volatility** by name:
#'
#' | | |
#' |---|---|
#' | `"early"`, `"middle"`, `"late"` | tripled in the first quarter, middle fifth or last quarter |
#' | `"garch"` | GARCH(1, 1), driven by the first predictor's shock |
#' | `"gjr"` | `h = 0.03 + (0.06 + 0.12 (u < 0)) u^2 + 0.85 h`, for the response's error `u` |
#' | `"level"` | `exp(z / 2)`, the exponent within -1 and 1.2, for the standardised predictor `z` |
#'
#' A predictor with no stationary variance is standardised by that of a random walk at mid-sample.
#'
#' @param n The number of regression rows, so that a sample has `n + 1` rows; or a fit.
#' @param ar The predictor's AR coefficients, or for several predictors their VAR(1) matrix with
#'   one row for each equation.
#' @param beta The true slopes.
#' @param delta The correlation of the response's error with each predictor's innovation.
#'   Innovations then have unit variance, and those of different predictors are uncorrelated.
#' @param start Where the predictors start: in their stationary distribution (as for `"mean"` if
#'   they have none), one innovation away from their mean, at their mean of zero, or at given
#'   values.
#' @param errors Normal or Student's t shocks, scaled to unit variance. `"t5"` is short for
#'   `errors = "t", df = 5`. For a fit, also `"flip"` or `"wild"`.
#' @param volatility A factor on the standard deviation of all innovations: a value for each row, a
#'   function of `t / n`, or a name.
#' @param covariance In place of `delta`, the covariance matrix of the response's error and then
#'   each predictor's innovation.
#' @param c In place of `ar`, the distance from a unit root: the predictor is an AR(1) with the
#'   coefficient `1 - c / n`.
#' @param df The degrees of freedom of t errors.
#' @param garch The GARCH(1, 1) weights on the last squared shock and the last variance.
#' @param gamma The coefficient of the lagged response in a dynamic regression.
#' @param sigma The standard deviation of its errors.
#' @param x Its fixed regressors, with `n + 1` rows. By default there is one, drawn anew in each
#'   sample as a random walk from 1.
#' @param walk That walk's drift and the standard deviation of its steps.
#' @param y0 Its first response. By default this is the equilibrium at the first row of `x`.
#' @param distance In place of `start`, how many stationary standard deviations above their mean the
#'   predictors start.
#' @param late Whether the predictors are known one row late, as a yield built from the previous
#'   price is. `delta` is then their innovations' correlation with the previous row's error.
#' @param ... Not used: an error.
#' @return A `predreg_design`, or a list of them of class `predreg_grid`.
#' @seealso [predreg_mc()], [simulate.predreg_design()].
#' @examples
#' predreg_design(100, ar = 0.98, delta = -0.9)
#' predreg_design(c(50, 200), c = c(0, 5), delta = -0.9, volatility = "garch")
#' predreg_design(24, gamma = 0.8, beta = 0.2, sigma = 0.01)
#' predreg_design(100, c = 5, delta = -0.95, distance = 3, volatility = "gjr", errors = "t5")
#' predreg_design(arm_fit(returns ~ dividend, us_stocks), beta = 0, errors = "flip")
#' @export
predreg_design <- function(n, ar = NULL, beta = 0, delta = NULL,
                           start = c("stationary", "mean", "zero"), errors = "normal",
                           volatility = NULL, covariance = NULL, c = NULL, df = 5,
                           garch = c(0.1, 0.85), gamma = NULL, sigma = 1, x = NULL,
                           walk = c(0, 0.02), y0 = NULL, distance = NULL, late = FALSE, ...) {
  call <- matched_call(...)
  if (missing(n)) refuse("n", "the number of regression rows", NULL, call)
  settings <- mget(setdiff(names(formals(predreg_design)), "..."))
  check_design_arguments(settings, names(call)[-1], call)
  if (inherits(n, "predreg_fit")) {
    flips <- if (is_flips(errors)) errors
    design <- implied_design(n, if (!missing(beta)) beta, call, start, flips)
    return(if (is.null(flips)) with_errors(design, settings, call) else design)
  }
  varying <- Filter(length, Map(grid_values, settings, names(settings), list(settings)))
  if (length(varying) == 0) {
    return(new_design(settings, call))
  }
  if (prod(lengths(varying)) > 1e5) {
    refuse("n", "part of a grid of at most 100,000 designs", n, call)
  }
  cells <- expand.grid(lapply(varying, seq_along))
  designs <- lapply(seq_len(nrow(cells)), function(i) {
    values <- Map(`[[`, varying, cells[i, , drop = FALSE])
    settings[names(values)] <- values
    design <- new_design(settings, call)
    design$varying <- Map(grid_label, varying, cells[i, , drop = FALSE])
    design
  })
  structure(designs, class = "predreg_grid")
}

is_flips <- function(errors) is_string(errors) && errors %in% c("flip", "wild")

# An argument that would be ignored is refused.
check_design_arguments <- function(settings, given, call) {
  dynamic <- c("gamma", "sigma", "x", "walk", "y0")
  predictive <- c("ar", "c", "delta", "covariance")
  unused <- if (inherits(settings$n, "predreg_fit")) {
    drawn <- c("start", "volatility", "distance", "late")
    c(dynamic, predictive, if (is_flips(settings$errors)) drawn)
  } else if (is.null(settings$gamma)) {
    dynamic
  } else {
    c(predictive, "start")
  }
  if (!is.null(settings$distance)) unused <- c(unused, "start")
  if (!"t" %in% unlist(settings$errors)) unused <- c(unused, "df")
  if (!"garch" %in% Filter(is.character, c(settings$volatility))) unused <- c(unused, "garch")
  unused <- Filter(function(name) !is.null(settings[[name]]), intersect(unused, given))
  if (length(unused)) {
    abort(
      "argument", quoted(unused[1]), " would be ignored in this design. See ?predreg_design.",
      call = call
    )
  }
}

# The values that an argument takes over a grid, or NULL if it does not vary.
grid_values <- function(value, name, settings) {
  if (is.list(value) && !is.data.frame(value)) {
    return(value)
  }
  alternatives <- if (is.list(settings$ar)) settings$ar else list(settings$ar)
  single <- all(vapply(c(alternatives, list(settings$x)), NCOL, 0) <= 1)
  scalar <- c(
    "n", "c", "gamma", "sigma", "errors", "distance", "late", if (single) c("beta", "delta")
  )
  if (name %in% scalar && length(value) > 1) as.list(value)
}

grid_label <- function(values, at) {
  simple <- vapply(values, function(value) is.atomic(value) && length(value) == 1, NA)
  if (!is.null(names(values))) {
    names(values)[at]
  } else if (all(simple)) {
    unlist(values)[at]
  } else if (is.atomic(values[[at]]) && length(values[[at]]) %in% 1:4) {
    toString(values[[at]])
  } else {
    paste0("#", at)
  }
}

new_design <- function(settings, call) {
  settings$n <- check_count(settings$n, "n", call, least = 2, limit = "rows")
  settings$beta <- check_numbers(settings$beta, "beta", call)
  build <- if (is.null(settings$gamma)) predictive_design else dynamic_design
  with_errors(
    c(list(n = settings$n, intercept = 0, response = "y"), build(settings, call)), settings, call
  )
}

one_of <- function(settings, first, second, call) {
  if (is.null(settings[[first]]) == is.null(settings[[second]])) {
    abort("argument", "Give one of `", first, "` and `", second, "`.", call = call)
  }
  !is.null(settings[[first]])
}

for_each <- function(values, count, name, call) {
  if (!length(values) %in% c(1, count)) {
    refuse(name, paste("one number, or one for each of", count, "predictors"), values, call)
  }
  rep_len(values, count)
}

predictive_design <- function(settings, call) {
  ar <- if (one_of(settings, "ar", "c", call)) {
    check_numbers(settings$ar, "ar", call)
  } else {
    1 - check_number(settings[["c"]], "c", call) / settings$n
  }
  check_not_roots(ar, call)
  k <- NCOL(ar)
  check_limit(k, "predictors", call)
  if (one_of(settings, "delta", "covariance", call)) {
    delta <- for_each(check_numbers(settings$delta, "delta", call), k, "delta", call)
    if (sum(delta^2) >= 1) refuse("delta", "correlations whose squares sum to below 1", delta, call)
    covariance <- diag(k + 1)
    covariance[1, -1] <- covariance[-1, 1] <- delta
  } else {
    covariance <- check_numbers(settings$covariance, "covariance", call)
    if (!is.matrix(covariance) || !isSymmetric(unname(covariance))) {
      refuse("covariance", "a symmetric matrix", covariance, call)
    }
  }
  list(
    ar = if (k == 1) c(ar) else ar, beta = for_each(settings$beta, k, "beta", call),
    covariance = covariance, start = check_start(settings$start, k, call), mean = numeric(k),
    predictors = colnames(ar) %||% default_names(k)
  )
}

# Other arguments make a grid from a vector, so a user may expect `ar` to.
check_not_roots <- function(ar, call) {
  if (!is.matrix(ar) && length(ar) > 1 && all(ar > 0, sum(ar) > 1.1)) {
    abort(
      "argument", "A vector `ar` is one AR(p), and this one is wildly explosive. For a grid of ",
      "roots use `ar = list(", toString(ar), ")`.",
      call = call
    )
  }
}

check_start <- function(start, k, call) {
  if (is.numeric(start)) {
    return(for_each(check_numbers(start, "start", call), k, "start", call))
  }
  check_choice(start, c("stationary", "mean", "zero"), "start", call)
}

dynamic_design <- function(settings, call) {
  gamma <- check_number(settings$gamma, "gamma", call)
  x <- if (!is.null(settings$x)) regressor_matrix(settings$x, call)
  beta <- for_each(settings$beta, ncol(x) %||% 1, "beta", call)
  walk <- check_numbers(settings$walk, "walk", call)
  if (length(walk) != 2) refuse("walk", "a drift and a standard deviation", walk, call)
  level <- if (abs(gamma) < 1) sum(beta * (if (is.null(x)) 1 else x[1, ])) / (1 - gamma) else 0
  list(
    gamma = gamma, beta = beta, sigma = check_number(settings$sigma, "sigma", call), x = x,
    walk = if (is.null(x)) list(drift = walk[[1]], sd = walk[[2]]),
    y0 = check_number(settings$y0 %||% level, "y0", call), predictors = colnames(x) %||% "x"
  )
}

# Adds the errors' distribution and volatility, and has the core check the whole.
with_errors <- function(design, settings, call) {
  errors <- settings$errors
  if (is_flips(errors)) {
    abort("argument", "Random signs need real data. Give a fit in place of `n`.", call = call)
  }
  if (is_string(errors) && grepl("^t[0-9]+([.][0-9]+)?$", errors)) {
    design$df <- as.double(substring(errors, 2))
  } else if (check_choice(errors, c("normal", "t"), "errors", call) == "t") {
    design$df <- check_number(settings$df, "df", call)
  }
  design <- c(unclass(design), volatility_fields(settings, design$n, call))
  design <- c(design, timing_fields(settings, design, call))
  class(design) <- "predreg_design"
  core("simulate", list(design = design, count = 0), call)
  design
}

tripled <- list(early = c(0, 0.25), middle = c(0.4, 0.6), late = c(0.75, 1))

volatility_fields <- function(settings, n, call) {
  volatility <- settings$volatility
  times <- function() seq_len(n) / n
  if (is.function(volatility)) volatility <- unlist(lapply(times(), volatility))
  if (!is.character(volatility)) {
    return(if (length(volatility)) list(volatility = check_numbers(volatility, "volatility", call)))
  }
  choices <- c("constant", "garch", names(tripled), "gjr", "level")
  name <- if (identical(volatility, "g")) "garch" else volatility
  name <- check_choice(name, choices, "volatility", call)
  if (name == "garch" && length(settings$garch) != 2) {
    refuse("garch", "two weights", settings$garch, call)
  }
  switch(name,
    constant = NULL,
    garch = list(garch = check_numbers(settings$garch, "garch", call)),
    gjr = ,
    level = list(feedback = name),
    list(volatility = 1 + 2 * (times() > tripled[[name]][1] & times() <= tripled[[name]][2]))
  )
}

timing_fields <- function(settings, design, call) {
  fields <- c(
    if (check_flag(settings$late, "late", call)) list(late = TRUE),
    if (length(settings$distance)) {
      list(distance = check_number(settings$distance, "distance", call))
    }
  )
  if (length(fields) && !is.null(design$gamma)) {
    abort("argument", quoted(names(fields)[1]), " is for a predictive regression.", call = call)
  }
  fields
}
