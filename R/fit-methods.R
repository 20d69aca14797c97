# The accessors of a fit.

#' @rdname predreg_fit
#' @export
coef.predreg_fit <- field_method("coefficients", "complete")

#' @rdname predreg_fit
#' @export
vcov.predreg_fit <- field_method("vcov", "complete")

#' @rdname predreg_fit
#' @export
nobs.predreg_fit <- field_method("nobs", "use.fallback")

#' @rdname predreg_fit
#' @export
df.residual.predreg_fit <- field_method("df.residual")

#' @rdname predreg_fit
#' @export
fitted.predreg_fit <- function(object, ...) {
  warn_unused(..., call = sys.call())
  by_period(object$fitted.values, object)
}

#' @rdname predreg_fit
#' @param type As for [lm()]. Every type but `"partial"` gives the same residuals.
#' @export
residuals.predreg_fit <- function(object, type = "response", ...) {
  warn_unused(..., call = sys.call())
  # Without weights or a link, these are all the same.
  if (!is_string(type) || is.na(pmatch(type, c("response", "working", "deviance", "pearson")))) {
    warn_unused(type = type, call = sys.call())
  }
  by_period(object$residuals, object)
}

#' @rdname predreg_fit
#' @export
deviance.predreg_fit <- function(object, ...) {
  warn_unused(..., call = sys.call())
  goodness(object)$deviance
}

#' @rdname predreg_fit
#' @export
sigma.predreg_fit <- function(object, ...) {
  warn_unused(..., call = sys.call(), quiet = "use.fallback")
  goodness(object)$sigma
}

goodness <- function(fit) {
  check_line(fit)
  core("goodness", fit[c("fitted.values", "residuals", "coefficients")])
}

#' @rdname predreg_fit
#' @export
formula.predreg_fit <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = "env")
  formula <- x$sample$formula
  if ("." %in% all.vars(formula)) {
    sides <- x$sample$roles$sides %||% list(term_list(x$sample$terms))
    formula[[3]] <- Reduce(function(left, right) call("|", left, right), lapply(sides, sum_of))
  }
  formula
}

#' @rdname predreg_fit
#' @export
update.predreg_fit <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name.
  call <- object$call
  # The call may name a function or a formula that has since changed, as in a loop.
  estimator <- as.symbol(paste0(fit_kind(object), "_fit"))
  if (!identical(call[[1]], estimator)) {
    call[[1]] <- as.call(list(quote(`::`), quote(predreg), estimator))
  }
  call$formula <- object$sample$formula
  if (!missing(formula.)) call$formula <- updated_formula(object, formula.)
  call <- portable_call(call)
  changes <- match.call(expand.dots = FALSE)$...
  if (length(changes) > sum(nzchar(names(changes)))) {
    abort("argument", "Name each argument that is to change, as in `data = `.", call = sys.call())
  }
  for (name in names(changes)) {
    if (!is.null(changes[[name]]) || name %in% names(call)) call[[name]] <- changes[[name]]
  }
  if (evaluate) eval(call, parent.frame()) else call
}

#' @rdname predreg_fit
#' @param vcov A covariance matrix to use in place of the fit's, or a function that gives one from
#'   the fit and `...`, such as `sandwich::NeweyWest`.
#' @export
confint.predreg_fit <- function(object, parm, level = 0.95, vcov = NULL, ...) {
  call <- sys.call()
  if (!is.function(vcov)) check_no_dots(..., call = call)
  level <- check_level(level, "level", call)
  terms <- names(object$coefficients)
  at <- stats::setNames(seq_along(terms), terms)
  if (!missing(parm)) at <- if (is.character(parm) || is.numeric(parm)) at[parm] else NA
  if (anyNA(at)) refuse("parm", paste("among", listed(quoted(terms))), parm, call)
  tails <- c(1 - level, 1 + level) / 2
  ends <- ratios(with_vcov(object, vcov, call, ...), level)$ends[at, , drop = FALSE]
  tested <- at > 1 & at <= 1 + length(tested_names(object$sample))
  if (is.null(vcov) && inherits(object, "predreg_reml") && any(tested)) {
    found <- run_method(
      "infer", object$sample, object$method, call,
      alternative = "two.sided", level = level, terms = at[tested] - 1
    )
    ends[tested, ] <- matrix(found$interval, ncol = 2, byrow = TRUE)
  }
  if (is.null(vcov)) inform_of_intervals(object)
  percents <- format(100 * tails, trim = TRUE, scientific = FALSE, digits = 3)
  dimnames(ends) <- list(terms[at], paste(percents, "%"))
  ends
}

# For each coefficient, the `rows` of summary.lm()'s table, and the `ends` of an interval.
ratios <- function(fit, level = NULL) {
  found <- core("ratios", list(
    estimates = fit$coefficients, variances = diag(fit$vcov), df = fit$df.residual, level = level
  ))
  terms <- names(fit$coefficients)
  lapply(found, matrix, length(terms), byrow = TRUE, dimnames = list(terms, NULL))
}

# The fit with a covariance that the user gives, as a matrix or as a function of the fit and `...`.
with_vcov <- function(.fit, .vcov, .call, ...) {
  if (is.null(.vcov)) {
    return(.fit)
  }
  given <- if (is.function(.vcov)) .vcov(.fit, ...) else .vcov
  if (isS4(given)) given <- as.matrix(given)
  .fit$vcov <- checked_vcov(given, names(.fit$coefficients), .call)
  .fit$supplied_vcov <- TRUE
  .fit
}

checked_vcov <- function(given, terms, call) {
  size <- length(terms)
  at <- match(terms, rownames(given) %||% terms)
  square <- is.matrix(given) && is.numeric(given) && all(dim(given) == size) && !anyNA(at)
  if (!square || !all(is.finite(given), diag(given) >= 0)) {
    abort(
      "argument", "`vcov` must be a ", size, " by ", size, " covariance matrix for ",
      listed(quoted(terms)), ", or a function that gives one, such as sandwich::NeweyWest.",
      call = call
    )
  }
  matrix(as.double(given[at, at]), size, dimnames = list(terms, terms))
}

#' @rdname predreg_fit
#' @export
logLik.predreg_fit <- function(object, ...) {
  check_line(object)
  warn_unused(..., call = sys.call())
  if (is_plain_ols(object)) {
    value <- goodness(object)$logLik
    return(
      structure(value, df = length(object$coefficients) + 1, nobs = object$nobs, class = "logLik")
    )
  }
  if (is.null(object$loglik)) {
    abort(
      "unsupported", "This estimate does not maximise a likelihood. Use reml_fit()",
      if (overlap_of(object$sample) > 1) " on a response with no overlap", ".",
      call = sys.call()
    )
  }
  k <- length(object$sample$x)
  dynamics <- if (object$method$dynamics == "var" && k > 1) k^2 else k * object$order
  # The intercepts, the slopes, the dynamics and the innovations' covariance.
  df <- (k + 1) + k + dynamics + (k + 1) * (k + 2) / 2
  df <- df + (k + 1) * (length(object$sample[["fixed"]]) + length(own_lag_rows(object$sample)))
  structure(object$loglik, df = df, nobs = object$nobs, class = "logLik")
}

#' @rdname predreg_fit
#' @export
model.matrix.predreg_fit <- function(object, ...) {
  check_line(object)
  warn_unused(..., call = sys.call())
  sample <- object$sample
  rows <- response_rows(object)
  if (is_per_period(object)) {
    summed <- function(x) core("running_sums", list(values = x, length = horizon_of(object)))$sums
    sample$x <- lapply(sample$x, summed)
  }
  sample$fixed <- lapply(sample[["fixed"]], `[`, -1)
  regressors <- origin_regressors(object, sample, function(shift) rows - 1 + shift)
  if (is_per_period(object)) regressors[, 1] <- horizon_of(object)
  rownames(regressors) <- time_labels(response_time(sample), rows)
  structure(regressors, assign = seq_len(ncol(regressors)) - 1L)
}

#' @rdname predreg_fit
#' @export
model.frame.predreg_fit <- function(formula, ...) {
  warn_unused(..., call = sys.call())
  regressors <- stats::model.matrix(formula)[, -1, drop = FALSE]
  frame <- data.frame(formula$fitted.values + formula$residuals, regressors)
  names(frame) <- make.unique(plain_name(c(formula$sample$response, colnames(regressors))))
  check_lmtest_data(parent.frame(), frame)
  stats::model.frame(stats::formula(frame, env = baseenv()), frame)
}

#' @rdname predreg_fit
#' @export
terms.predreg_fit <- function(x, ...) {
  warn_unused(..., call = sys.call())
  attr(stats::model.frame(x), "terms")
}
