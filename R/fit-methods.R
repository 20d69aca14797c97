# The accessors of a fit.

#' @rdname predreg_fit
#' @export
coef.predreg_fit <- function(object, ...) object$coefficients

#' @rdname predreg_fit
#' @export
vcov.predreg_fit <- function(object, ...) object$vcov

#' @rdname predreg_fit
#' @export
nobs.predreg_fit <- function(object, ...) object$nobs

#' @rdname predreg_fit
#' @export
df.residual.predreg_fit <- function(object, ...) object$df.residual

#' @rdname predreg_fit
#' @export
fitted.predreg_fit <- function(object, ...) by_period(object$fitted.values, object)

#' @rdname predreg_fit
#' @export
residuals.predreg_fit <- function(object, ...) by_period(object$residuals, object)

#' @rdname predreg_fit
#' @export
deviance.predreg_fit <- function(object, ...) sum(object$residuals^2)

#' @rdname predreg_fit
#' @export
sigma.predreg_fit <- function(object, ...) {
  sqrt(stats::deviance(object) / (object$nobs - length(object$coefficients)))
}

#' @rdname predreg_fit
#' @export
formula.predreg_fit <- function(x, ...) {
  formula <- x$sample$formula
  if ("." %in% all.vars(formula)) {
    terms <- x$sample$terms
    labels <- if (inherits(terms, "terms")) attr(terms, "term.labels") else term_names(terms)
    formula[[3]] <- str2lang(paste(if (length(labels)) labels else "1", collapse = " + "))
  }
  formula
}

#' @rdname predreg_fit
#' @export
update.predreg_fit <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name.
  call <- object$call
  # The call may name a function or a formula that has since changed, as in a loop.
  estimator <- as.symbol(paste0(sub("predreg_", "", class(object)[1]), "_fit"))
  if (!identical(call[[1]], estimator)) {
    call[[1]] <- as.call(list(quote(`::`), quote(predreg), estimator))
  }
  call$formula <- object$sample$formula
  if (!missing(formula.)) call$formula <- stats::update.formula(stats::formula(object), formula.)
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
#' @export
confint.predreg_fit <- function(object, parm, level = 0.95, ...) {
  call <- sys.call()
  check_no_dots(..., call = call)
  level <- check_level(level, "level", call)
  terms <- names(object$coefficients)
  at <- stats::setNames(seq_along(terms), terms)
  if (!missing(parm)) at <- if (is.character(parm) || is.numeric(parm)) at[parm] else NA
  if (anyNA(at)) refuse("parm", paste("among", listed(quoted(terms))), parm, call)
  tails <- c(1 - level, 1 + level) / 2
  ends <- object$coefficients[at] + sqrt(diag(object$vcov))[at] %o%
    stats::qt(tails, object$df.residual)
  if (inherits(object, "predreg_reml") && any(at > 1)) {
    found <- run_method(
      "infer", object$sample, object$method, call,
      alternative = "two.sided", level = level, terms = at[at > 1] - 1
    )
    ends[at > 1, ] <- matrix(found$interval, ncol = 2, byrow = TRUE)
  }
  percents <- format(100 * tails, trim = TRUE, scientific = FALSE, digits = 3)
  dimnames(ends) <- list(terms[at], paste(percents, "%"))
  ends
}

#' @rdname predreg_fit
#' @export
logLik.predreg_fit <- function(object, ...) {
  if (inherits(object, "predreg_ols")) {
    value <- -object$nobs / 2 * (log(2 * pi * stats::deviance(object) / object$nobs) + 1)
    return(
      structure(value, df = length(object$coefficients) + 1, nobs = object$nobs, class = "logLik")
    )
  }
  if (is.null(object$loglik)) {
    abort(
      "unsupported", "This estimate does not maximise a likelihood. Use reml_fit().",
      call = sys.call()
    )
  }
  k <- length(object$sample$x)
  dynamics <- if (object$method$dynamics == "var" && k > 1) k^2 else k * object$order
  # The intercepts, the slopes, the dynamics and the innovations' covariance.
  df <- (k + 1) + k + dynamics + (k + 1) * (k + 2) / 2
  structure(object$loglik, df = df, nobs = object$nobs, class = "logLik")
}

#' @rdname predreg_fit
#' @export
model.matrix.predreg_fit <- function(object, ...) {
  sample <- object$sample
  rows <- response_rows(object)
  if (is_per_period(object)) {
    summed <- function(x) stats::filter(x, rep(1, horizon_of(object)), sides = 1)
    sample$x <- lapply(sample$x, function(x) summed(x)[seq_along(x) + horizon_of(object) - 1])
  }
  regressors <- origin_regressors(object, sample, function(shift) rows - 1 + shift)
  if (is_per_period(object)) regressors[, 1] <- horizon_of(object)
  rownames(regressors) <- time_labels(sample$time, rows)
  regressors
}

#' @rdname predreg_fit
#' @export
model.frame.predreg_fit <- function(formula, ...) {
  regressors <- stats::model.matrix(formula)[, -1, drop = FALSE]
  frame <- data.frame(formula$fitted.values + formula$residuals, regressors)
  names(frame) <- make.unique(plain_name(c(formula$sample$response, colnames(regressors))))
  stats::model.frame(stats::formula(frame, env = baseenv()), frame)
}

#' @rdname predreg_fit
#' @export
terms.predreg_fit <- function(x, ...) attr(stats::model.frame(x), "terms")
