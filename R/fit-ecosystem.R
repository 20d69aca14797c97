#' Fits in other packages
#'
#' Functions written for [lm()] give the right number on a fit, or an error that says why not. They
#' see the regression as it was fitted, with the predictors already lagged.
#'
#' | Functions | Work on |
#' |---|---|
#' | `coeftest()`, `coefci()` and `waldtest()` of lmtest | every fit, from its covariance |
#' | `linearHypothesis()` and `vif()` of car | every fit; `white.adjust` needs [ols_fit()] |
#' | `modelsummary()`, `texreg()`, `parameters::model_parameters()` | fits, tests and screens |
#' | | the result of [predreg()], as its recommended estimate and test |
#' | `bptest()`, `bgtest()` and lmtest's other diagnostics | the least-squares residuals |
#' | the covariances of sandwich, `vcovBS()` among them | [ols_fit()] |
#' | [anova()], `lmtest::lrtest()` | [ols_fit()] with one period and classical errors |
#'
#' The marginaleffects package is refused, and so are the `bootstrap` and `standardize` of
#' parameters and modelsummary: they reorder or rebuild rows whose order is the model. For ggplot2
#' see [predreg_autoplot].
#'
#' @section The recommended p-value in a table:
#' Unless told otherwise, a table takes its stars from the standard errors, which can overstate the
#' evidence for a persistent predictor. Give `test = "recommended"` to get the p-values and stars of
#' [predreg_test()], which adds lags of the response where the errors are serially correlated:
#'
#' ```
#' set.seed(1)
#' modelsummary(fits, test = "recommended", statistic = "p.value", stars = TRUE)
#' texreg(fits, test = "recommended")
#' ```
#'
#' [predreg_table()], [tidy()][tidy.predreg_fit] and `model_parameters()` take the same argument.
#' Only [predreg_table()] also prints the cautions on a fit and its test.
#'
#' @section Covariances and diagnostics:
#' A sandwich covariance of a bias-corrected fit would ignore the error in the correction; fit with
#' `se = "robust"` instead. Joint tests use F where the fit uses t.
#'
#' A `cluster` needs one value for each regression row, in time order. `augment(fit, data = data)`
#' gives those rows of the data. `vcovBS()` also takes a formula; `vcovCL()` cannot, because it
#' would not allow for the lag. Each has the defaults that it has for [lm()].
#'
#' A formula given to lmtest needs the lagged data, as in `bptest(fit, ~ x + I(x^2), data =
#' data.frame(model.frame(fit)))`. modelsummary's `vcov = "iid"` is refused for a fit that has
#' other errors.
#'
#' A REML fit's likelihood is that of the response *and the predictors*. [AIC()] and [BIC()] warn,
#' and `lrtest()` refuses, if the fits' likelihoods are not of the same observations.
#'
#' @examplesIf requireNamespace("sandwich", quietly = TRUE)
#' fit <- ols_fit(returns ~ dividend, us_stocks, horizon = 12)
#' tidy(fit, vcov = sandwich::NeweyWest, lag = 12, prewhite = FALSE)
#'
#' rows <- augment(fit, data = us_stocks)
#' sandwich::vcovCL(fit, cluster = format(rows$date, "%Y"))
#' @name predreg_ecosystem
NULL

check_least_squares <- function(fit) {
  check_line(fit)
  if (!is_plain_ols(fit)) {
    abort(
      "unsupported",
      "A sandwich covariance would be wrong for this fit: it treats the estimate as least ",
      "squares, and ignores the error in the bias correction. Fit with `se = \"robust\"`, or use ",
      "ols_fit() without `correct`.",
      call = fit$call
    )
  }
}

leverage <- function(fit) {
  check_least_squares(fit)
  core("leverage", list(regressors = stats::model.matrix(fit), width = length(fit$coefficients)))
}

# The term of the formula from which each slope comes.
slope_terms <- function(fit) {
  check_line(fit)
  terms <- fit$sample$terms
  labels <- labels(as_terms(terms))
  labels <- labels[attr(terms, "assign") %||% seq_along(labels)]
  labels <- c(labels, extra_terms(fit$sample))
  slopes <- names(fit$coefficients)[-1]
  if (fit$sample$dynamic) labels <- c(slopes[1], labels)
  if (length(labels) == length(slopes)) labels else slopes
}

# lm() on the regression's rows, with the formula's terms. Centring suits any level of a predictor.
lagged_lm <- function(fit, centred = TRUE) {
  regressors <- scale(stats::model.matrix(fit)[, -1, drop = FALSE], centred, FALSE)
  terms <- slope_terms(fit)
  columns <- lapply(unique(terms), function(term) regressors[, terms == term])
  columns <- c(list(fit$fitted.values + fit$residuals), columns)
  names(columns) <- make.unique(plain_name(c(fit$sample$response, unique(terms))))
  symbols <- lapply(names(columns), as.symbol)
  formula <- eval(call("~", symbols[[1]], sum_of(symbols[-1])), baseenv())
  model <- stats::lm(formula, columns, tol = if (centred) 1e-10 else 1e-14)
  attr(model$terms, "term.labels") <- unique(terms)
  model
}

#' @exportS3Method sandwich::estfun
estfun.predreg_fit <- function(x, ...) { # nolint: object_name.
  check_least_squares(x)
  warn_unused(..., call = sys.call())
  # vcovCL() and vcovPL() are not generic. They would match a cluster to the unlagged data.
  if (identical(topenv(parent.frame()), asNamespace("sandwich"))) {
    check_cluster(get0("cluster", parent.frame(), inherits = FALSE), x)
    # vcovCL() scales by default only if the first class is "lm", and has no hook for others.
    unset <- is.null(get0("type", parent.frame(), inherits = FALSE))
    if (unset && identical(sys.function(sys.parent()), sandwich::meatCL)) {
      assign("type", "HC1", parent.frame())
    }
  }
  structure(stats::model.matrix(x) * x$residuals, assign = NULL)
}

check_cluster <- function(cluster, fit) {
  if (inherits(cluster, "formula") || !NROW(as.data.frame(cluster)) %in% c(0, fit$nobs)) {
    abort(
      "unsupported", "`cluster` must hold a value for each of the ", with_commas(fit$nobs),
      " regression rows, which are fewer than the data's because of the lag. Instead of a formula ",
      "or a whole column, give one such as `augment(fit, data = data)$year`.",
      call = fit$call
    )
  }
}

# lmtest's diagnostics are not generic. They ask for a fit's `frame`, and would take the variables
# of their own formulas from the unlagged data.
check_lmtest_data <- function(caller, frame) {
  if (environmentName(topenv(caller)) != "lmtest") {
    return()
  }
  given <- mget(c("varformula", "order.by", "data"), caller, ifnotfound = list(NULL))
  for (formula in Filter(function(one) inherits(one, "formula"), given[1:2])) {
    used <- stats::get_all_vars(formula, given$data)
    shared <- intersect(names(used), names(frame))
    same_rows <- identical(rownames(used), rownames(frame))
    if (!same_rows || !are_equal(unname(unlist(used[shared])), unname(unlist(frame[shared])))) {
      abort(
        "unsupported", "The test would pair each residual with its own row of `data`, whereas the ",
        "fit lags the predictors. Give `data = data.frame(model.frame(fit))`, which holds them as ",
        "they enter.",
        call = NULL
      )
    }
  }
}

#' @exportS3Method sandwich::bread
bread.predreg_fit <- function(x, ...) { # nolint: object_name.
  warn_unused(..., call = sys.call())
  array(x$nobs * leverage(x)$inverse, dim(x$vcov), dimnames(x$vcov))
}

#' @export
hatvalues.predreg_fit <- function(model, ...) {
  warn_unused(..., call = sys.call())
  by_period(leverage(model)$hat, model)
}

#' @exportS3Method sandwich::vcovBS
vcovBS.predreg_fit <- function(x, cluster = NULL, ...) { # nolint: object_name.
  check_least_squares(x)
  for_lm <- utils::getS3method("vcovBS", "lm", envir = asNamespace("sandwich"))
  warn_unmatched(dot_labels(...), for_lm, sys.call())
  if (inherits(cluster, "formula")) {
    data <- tryCatch(eval(x$call$data, environment(cluster)), error = function(error) NULL)
    rows <- fitted_rows(x, data, sys.call())
    if (length(rows)) {
      cluster <- stats::model.frame(cluster, as.data.frame(data), na.action = NULL)[rows, ]
    }
  }
  check_cluster(cluster, x)
  array(sandwich::vcovBS(lagged_lm(x, FALSE), cluster, ...), dim(x$vcov), dimnames(x$vcov))
}

# Warns of the arguments, about to be passed on, that `callee` would swallow.
warn_unmatched <- function(given, callee, call) {
  given <- setdiff(given, "")
  warn_of(given[is.na(pmatch(given, names(formals(callee))))], call)
}

#' @exportS3Method car::vif
vif.predreg_fit <- function(mod, ...) { # nolint: object_name.
  warn_unused(..., call = sys.call())
  if (length(unique(slope_terms(mod))) < 2) {
    abort("unsupported", "Variance inflation needs two or more terms.", call = sys.call())
  }
  car::vif(lagged_lm(mod))
}

# nolint start: object_name.
#' @exportS3Method car::linearHypothesis
linearHypothesis.predreg_fit <- function(model, ..., test = NULL, vcov. = NULL, vcov = NULL,
                                         white.adjust = FALSE) {
  # nolint end
  call <- sys.call()
  warn_unmatched(dot_labels(...), car::linearHypothesis.default, call)
  given <- vcov. %||% vcov
  if (!isFALSE(white.adjust)) {
    if (!is.null(given)) abort("argument", "Give `vcov.` or `white.adjust`, not both.", call = call)
    check_least_squares(model)
    type <- if (isTRUE(white.adjust)) "hc3" else white.adjust
    type <- check_choice(type, paste0("hc", 0:4), "white.adjust", call)
    given <- unname(car::hccm(lagged_lm(model, FALSE), type))
  }
  if (!is.null(given)) given <- with_vcov(model, given, call)$vcov
  car::linearHypothesis.default(model, ..., test = test %||% joint_test(model), vcov. = given)
}

joint_test <- function(fit) if (is.finite(fit$df.residual)) "F" else "Chisq"
