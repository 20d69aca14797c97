# Comparing nested fits, by the functions that compare lm() fits.

#' @exportS3Method lmtest::waldtest
waldtest.predreg_fit <- function(object, ..., vcov = NULL, test = NULL, # nolint: object_name.
                                 name = NULL) {
  check_line(object)
  call <- sys.call()
  check_models(list(...), call)
  test <- test %||% joint_test(object)
  dropped <- if (...length() < 2) dropped_terms(object, ..., call = call)
  if (is.null(dropped)) {
    return(lmtest::waldtest.default(object, ..., vcov = vcov, test = test, name = name))
  }
  # A Wald test needs only the larger fit, so the smaller is not fitted, perhaps on other rows.
  smaller <- without_terms(object, dropped)
  vcov <- with_vcov(object, vcov, call)$vcov
  lmtest::waldtest.default(object, smaller, vcov = vcov, test = test, name = name)
}

# A named argument that is no model would be taken for one.
check_models <- function(models, call) {
  odd <- nzchar(names(models) %||% character(length(models))) &
    !vapply(models, function(model) is.list(model) || isS4(model) || is.call(model), NA)
  if (any(odd)) refuse_argument(names(models)[odd], call)
}

# The terms that a formula, names or numbers take from a fit, or NULL for any other change.
dropped_terms <- function(fit, change = . ~ 1, call) {
  formula <- stats::formula(fit)
  terms <- written_terms(fit)
  if (inherits(change, "formula")) {
    changed <- updated_formula(fit, change)
    # With nothing said, the controls stay, whether or not a bar precedes them.
    if (missing(change)) changed[[3]] <- sum_of(lapply(control_labels(fit), str2lang))
    kept <- labels(stats::terms(one_sided(sum_of(bar_sides(changed[[3]])))))
    return(if (all(kept %in% terms) && identical(changed[[2]], formula[[2]])) setdiff(terms, kept))
  }
  if (is.list(change)) {
    return(NULL)
  }
  dropped <- if (is.numeric(change) && all(change >= 1)) terms[change] else change
  if (!all(dropped %in% c(terms, slope_terms(fit)))) {
    refuse("...", paste("fits, or terms among", listed(quoted(terms))), change, call)
  }
  dropped
}

written_terms <- function(fit) {
  term_names(unlist(fit$sample$roles$sides) %||% term_list(fit$sample$terms))
}

# The term of each own lag and fixed column, as it was written.
extra_terms <- function(sample) {
  own <- Filter(function(term) is_call_to(term, "own_lags"), unlist(sample$roles$sides))
  fixed <- sample$roles$fixed
  c(
    rep(c(term_names(own), "own_lags()")[1], length(own_lag_rows(sample))),
    fixed$labels[attr(fixed$terms, "assign")[fixed$kept]]
  )
}

control_labels <- function(fit) {
  terms <- slope_terms(fit)
  tested <- length(fit$ols) - control_count(fit$sample)
  intersect(written_terms(fit), terms[seq_along(terms) > tested])
}

# Stands for the fit with some slopes set to zero.
without_terms <- function(fit, dropped) {
  if (length(dropped) == 0) {
    abort("argument", "The two models are the same. Leave out a term.", call = fit$call)
  }
  terms <- slope_terms(fit)
  # The lags of a predictor go with it.
  lags <- !fit$sample$dynamic && length(fit$sample$x) == 1 && terms[1] %in% dropped
  kept <- !(terms %in% dropped | lags & seq_along(terms) <= length(fit$ols))
  fit$terms <- structure(stats::terms(fit), term.labels = labels(stats::terms(fit))[kept])
  fit$coefficients <- fit$coefficients[c(TRUE, kept)]
  fit$df.residual <- fit$df.residual + sum(!kept)
  left <- setdiff(written_terms(fit), dropped)
  fit$sample$formula[[3]] <- sum_of(lapply(left, str2lang))
  structure(fit, class = c("predreg_nested", class(fit)))
}

#' @export
terms.predreg_nested <- function(x, ...) x$terms

# F tests and likelihood ratios from sums of squares assume errors that are independent and alike.
check_classical <- function(fits, what, call) {
  classical <- function(fit) {
    is_plain_ols(fit) && span_of(fit) == 1 &&
      (fit$method[["se"]] %||% "classical") == "classical"
  }
  if (!all(vapply(fits, classical, NA))) {
    abort(
      "unsupported", what, " compares sums of squares, which is right only for least squares with ",
      "one period, classical errors and no correction. Use wald_test() or lmtest::waldtest(), ",
      "which use the fit's own covariance, or reml_rlrt().",
      call = call
    )
  }
  if (!are_comparable(fits)) {
    abort(
      "data", "The fits are not of the same responses and periods. Use `subset` to give them one ",
      "sample.",
      call = call
    )
  }
}

# Whether the fits' likelihoods are of the same observations.
are_comparable <- function(fits) {
  observed <- function(fit) {
    joint <- !inherits(fit, c("predreg_ols", "lm"))
    c(stats::fitted(fit) + stats::residuals(fit), if (joint) sort(vapply(fit$sample$x, sum, 0)))
  }
  first <- unname(observed(fits[[1]]))
  all(vapply(fits[-1], function(fit) are_equal(first, unname(observed(fit))), NA))
}

#' @export
anova.predreg_fit <- function(object, ..., test = "F") {
  check_line(object)
  call <- sys.call()
  check_models(list(...), call)
  fits <- list(object, ...)
  check_classical(fits, "anova()", call)
  if (length(fits) == 1) {
    if (!identical(test, "F")) refuse("test", "\"F\" for one fit", test, call)
    return(stats::anova(lagged_lm(object)))
  }
  table <- do.call(stats::anova, c(unname(lapply(fits, lagged_lm)), list(test = test)))
  attr(table, "heading")[2] <- model_lines(lapply(fits, stats::formula))
  table
}

model_lines <- function(formulas) {
  paste0("Model ", seq_along(formulas), ": ", vapply(formulas, deparse1, ""), collapse = "\n")
}

#' @exportS3Method lmtest::lrtest
lrtest.predreg_fit <- function(object, ..., name = NULL) { # nolint: object_name.
  check_line(object)
  call <- sys.call()
  check_models(list(...), call)
  fits <- list(object, ...)
  if (length(fits) > 1 && all(vapply(fits, inherits, NA, "predreg_reml")) && are_comparable(fits)) {
    return(lmtest::lrtest.default(object, ..., name = name))
  }
  dropped <- if (length(fits) < 3) dropped_terms(object, ..., call = call)
  if (is.null(dropped)) {
    for (at in seq_along(fits)[-1]) {
      fits[[at]] <- changed_fit(fits[[at - 1]], fits[[at]], parent.frame(), call)
    }
    check_classical(fits, "lrtest()", call)
    return(do.call(lmtest::lrtest.default, c(unname(fits), list(name = name))))
  }
  check_classical(fits[1], "lrtest()", call)
  larger <- lagged_lm(object)
  frame <- stats::model.frame(larger)
  kept <- names(frame)[-1][!unique(slope_terms(object)) %in% dropped]
  smaller <- call("~", as.symbol(names(frame)[1]), sum_of(lapply(kept, as.symbol)))
  lmtest::lrtest.default(larger, stats::lm(smaller, frame), name = name)
}

changed_fit <- function(fit, change, env, call) {
  if (is.list(change)) {
    return(change)
  }
  if (!inherits(change, "formula")) {
    dropped <- dropped_terms(fit, change, call)
    change <- stats::as.formula(paste(c(". ~ .", dropped), collapse = " - "))
  }
  eval(stats::update(fit, change, evaluate = FALSE), env)
}

warn_incomparable <- function(fits, call) {
  check_models(fits, call)
  ours <- vapply(fits, inherits, NA, c("predreg_ols", "predreg_reml", "lm"))
  if (length(fits) > 1 && all(ours) && !are_comparable(fits)) {
    warn(
      "likelihood", "These likelihoods are not of the same observations, so they cannot be ",
      "compared. (A REML fit's includes its predictors.) Use reml_rlrt() or wald_test().",
      call = call
    )
  }
}

#' @importFrom stats AIC BIC anova
#' @export
AIC.predreg_fit <- function(object, ..., k = 2) {
  warn_incomparable(list(object, ...), sys.call())
  NextMethod()
}

#' @export
BIC.predreg_fit <- function(object, ...) {
  warn_incomparable(list(object, ...), sys.call())
  NextMethod()
}
