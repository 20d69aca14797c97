# What the tests share.

# A test takes a fit in place of the formula and data. `subset` is an expression.
test_sample <- function(formula, data, subset, index, call) {
  if (missing(formula) || !inherits(formula, "predreg_fit")) {
    return(checked_sample(formula, data, subset, index, call, takes = all_roles))
  }
  check_one_series(formula, call)
  if (!missing(data) || length(c(subset, index)) > 0) {
    abort(
      "argument", "A fit brings its own sample, so give no `data`, `subset` or `index`, and name ",
      "the other arguments.",
      call = call
    )
  }
  if (any(formula$sample$dynamic, horizon_of(formula) > 1, formula$method[["lags"]] > 1)) {
    abort(
      "unsupported", "This test is for a one-period regression on the predictors' first lag. ",
      "Use wald_test() on this fit.",
      call = call
    )
  }
  closed(formula$sample)
}

# As called_method(), but options that the call leaves out are taken from a fit.
test_method <- function(name, formula, call, frame = parent.frame(),
                        options = called_options(name, frame)) {
  if (!missing(formula) && inherits(formula, "predreg_fit")) {
    own <- given_options(formula$method)
    inherited <- setdiff(intersect(names(options), names(own)), names(call))
    options[inherited] <- own[inherited]
  }
  new_method(name, options, call)
}

# A value for each slope, NA for those left free.
null_values <- function(null, terms, call) {
  values <- rep(NA_real_, length(terms))
  names(values) <- terms
  if (is_number(null) && is.null(names(null))) {
    values[] <- null
    return(values)
  }
  at <- if (is.null(names(null))) seq_along(terms) else match(names(null), plain_name(terms))
  if (anyNA(at)) at <- match(names(null), terms)
  usable <- is.numeric(null) && any(is.finite(null)) && !any(is.infinite(null))
  if (any(!usable, anyNA(at), anyDuplicated(at) > 0, length(null) != length(at))) {
    wanted <- paste("one number, or numbers named for some of", listed(quoted(terms)))
    refuse("null", if (length(terms) == 1) "one finite number" else wanted, null, call)
  }
  values[at] <- null
  values
}

# The same for a sample's lagged columns, or for these `slopes` of a fit to it. Controls are free.
sample_null <- function(null, sample, call, slopes = names(sample$x)) {
  free <- control_count(sample)
  if (free == 0) {
    return(null_values(null, slopes, call))
  }
  tested <- null_values(null, utils::head(slopes, -free), call)
  stats::setNames(c(tested, rep(NA, free)), slopes)
}

check_sides <- function(null, call) {
  if (sum(!is.na(null)) > 1) {
    abort(
      "unsupported", "A joint test has no sides. Test one slope, as in `null = c(",
      names(null)[1], " = 0)`.",
      call = call
    )
  }
}

# Tests the null, with an interval if it concerns one slope.
run_test <- function(sample, method, null, alternative, level, call, seed = seed_for(method)) {
  if (alternative != "two.sided") check_sides(null, call)
  tested <- seq_along(null)[!is.na(null)]
  if (length(tested) > 1) level <- NULL
  found <- run_method(
    "infer", sample, with_search_draws(method, level), call,
    null = null, alternative = alternative, level = level, terms = as.double(tested), seed = seed
  )
  c(found, list(tested = tested, level = level))
}

# The `cautions` that need no look at the data are stored. The others cost as much as a quick test,
# so the test keeps its `case`, and test_cautions() finds them when they are wanted.
new_test <- function(title, method, sample, found, null, alternative, statistic, ..., notes = NULL,
                     model = NULL, cautions = NULL) {
  estimate <- found$slopes[found$tested]
  null <- null[found$tested]
  names(estimate) <- names(null)
  names(null) <- sprintf("slope of %s", plain_name(names(null)))
  sample <- with_found_lags(sample, found)
  case <- if (length(method)) {
    found$flags <- found$flags[found$flags == "round_trip"]
    cautions <- method_cautions(new_case(method, sample, found, alternative))
    sample[c("formula", "terms")] <- NULL
    new_case(method, sample, list(order = found[["order"]]), alternative)
  }
  test <- list(
    statistic = statistic, p.value = found$p.value, alternative = alternative, method = title,
    data.name = model %||% sprintf("%s, %s", model_text(sample), data_span(sample)),
    null.value = null, estimate = estimate, notes = c(notes, caution_text(cautions)),
    index = if (length(sample)) describe_index(sample$time), ..., caution_records = cautions,
    case = case
  )
  if (!is.null(found$level)) test$conf.int <- `attr<-`(found$interval, "conf.level", found$level)
  class(test) <- c("predreg_test", "htest")
  test
}

test_cautions <- function(test) {
  case <- test[["case"]]
  if (is.null(case)) {
    return(test[["caution_records"]])
  }
  case$checks <- diagnose_sample(case$sample, case$result$order %||% case$method[["order"]])
  with_findings(test$caution_records, data_cautions(case))
}

# A bootstrap's p-value, with the digits that its draws support.
drawn_p <- function(p, draws) round(signif(p, 2), ceiling(log10(draws + 1)))

#' @export
print.predreg_test <- function(x, ...) {
  shown <- x
  if (is.na(x$p.value)) shown$p.value <- NULL
  if (length(x[["draws"]])) {
    shown$p.value <- drawn_p(x$p.value, x$draws)
    old <- options(scipen = 3)
    on.exit(options(old))
  }
  shown$data.name <- paste(c(x$data.name, x[["index"]]), collapse = "\nindex: ")
  class(shown) <- "htest"
  warn_unmatched(setdiff(dot_labels(...), print_arguments), function(prefix) NULL, sys.call())
  print(shown, ...)
  notes <- setdiff(x$notes, caution_text(x[["caution_records"]]))
  notes <- c(notes, caution_text(test_cautions(x)))
  paragraphs(notes, "Note: ")
  if (length(notes)) cat("\n")
  invisible(x)
}

#' @export
tidy.predreg_test <- function(x, ...) {
  level <- if ("conf.level" %in% dot_labels(...)) list(...)[["conf.level"]]
  same <- is.null(x$conf.int) || are_equal(level, attr(x$conf.int, "conf.level"))
  warn_unused(..., call = sys.call(), quiet = c(tidier_arguments, "conf.int", "conf.level"[same]))
  need_package("broom", "Tidying a test", sys.call())
  table <- generics::tidy(structure(unclass(x), class = "htest"))
  table$reject <- x[["reject"]]
  table$term <- test_row(x)$term
  table
}

#' Wald test of a fit's slopes
#'
#' Tests several slopes at once, or some of them, with the fit's own covariance. The statistic is
#' F for fits that use Student's t, and chi-square for the others. Controls are not tested; for
#' those use `lmtest::waldtest()`.
#'
#' @param fit A [predreg_fit].
#' @inheritParams reml_rlrt
#' @param ... Not used: an error.
#' @return An `htest` object.
#' @family tests
#' @examples
#' wald_test(arm_fit(returns ~ dividend, us_stocks, order = 2, lags = 2))
#' @export
wald_test <- function(fit, null = 0, ...) {
  call <- sys.call()
  check_no_dots(..., call = call)
  if (!inherits(fit, "predreg_fit")) refuse("fit", "a fit such as arm_fit()'s", fit, call)
  if (inherits(fit, "predreg_slopes")) {
    return(slopes_wald_test(fit, null, call))
  }
  null <- sample_null(null, fit$sample, call, names(fit$ols))
  found <- run_method(
    "infer", fit$sample, fit$method, call,
    null = null, alternative = "two.sided", seed = fit[["seed"]]
  )
  found$tested <- which(!is.na(null))
  df <- length(found$tested)
  value <- if (df == 1) found$statistic^2 else found$statistic
  exact <- is.finite(found$df)
  new_test(
    paste("Wald test:", method_title(fit$method)), NULL, fit$sample, found, null, "two.sided",
    statistic = stats::setNames(value, if (exact) "F" else "Wald"),
    parameter = if (exact) c("num df" = df, "denom df" = found$df) else c(df = df),
    model = model_text(fit$sample, fit$method),
    cautions = fit_cautions(fit, "two.sided", diagnose(fit))
  )
}

check_first_order <- function(fit, call) {
  if (inherits(fit, "predreg_fit") && fit$order > 1) {
    abort(
      "unsupported", "This test is for an AR(1) predictor, and the fit has order ", fit$order,
      ". Use reml_rlrt().",
      call = call
    )
  }
}

# The method with the errors asked for, or else with the robust ones of a fit.
with_chosen_se <- function(method, se, formula, call) {
  robust <- !missing(formula) && inherits(formula, "predreg_fit") &&
    identical(formula$method[["se"]], "robust")
  if (!is.null(se) || robust) {
    method$se <- check_option("se", se %||% "robust", call, vocabulary[[method$name]])
  }
  method
}
