#' Print and summarise a fit
#'
#' The summary shows the model with its lag, the span and index used, the least-squares slopes
#' beside the corrected ones, the predictors' persistence, and Breusch-Godfrey tests of the
#' residuals.
#'
#' These tests of serial correlation are computed as in Kuo and Chen (2011): the first rows are
#' dropped rather than padded with zeros, and the R-squared is centred. They can mistake changing
#' volatility for serial correlation, so each also has a robust version. A note is printed when:
#'
#' * the robust test of order one or four rejects at 2.5%, for the response or for a predictor's
#'   autoregression;
#' * a robust standard error of least squares is over 1.25 times the classical one;
#' * a predictor seems to have been lagged already. The sign of that is a correlation of the
#'   response with the predictor's innovation in the *next* row that exceeds 0.3, twice the
#'   correlation in the same row, and four standard errors.
#'
#' The same cautions go with a method's p-values wherever they are printed: in tests, tables,
#' screens, rolling windows and [predreg()]. [predreg_screen()] checks the data of the 20 predictors
#' with the smallest p-values, and rolling windows check the whole sample. With your own `vcov`, the
#' cautions on the method's standard errors are left out.
#'
#' @param object,x A fit, or its summary.
#' @param digits The significant digits to print.
#' @param signif.stars Whether to mark p-values with stars.
#' @param vcov A covariance matrix to use in place of the fit's, or a function that gives one from
#'   the fit and `...`, such as `sandwich::NeweyWest`.
#' @param ... Passed to a function `vcov`, or in printing a summary to [printCoefmat()].
#' @return `summary()` gives a list with `coefficients` (the four columns of [summary.lm()]),
#'   `sigma`, `r.squared` (of the fit's own residuals), `serial` (a data frame of the tests,
#'   with the robust ones in `robust` and `p.robust`), `remarks`,
#'   and the fit's `ols`, `ar`, `phi` and `delta`.
#' @examples
#' summary(arm_fit(returns ~ dividend, us_stocks))
#' @export
summary.predreg_fit <- function(object, vcov = NULL, ...) {
  if (!is.function(vcov)) warn_unused(..., call = sys.call())
  object <- with_vcov(object, vcov, sys.call(), ...)
  found <- diagnose(object)
  summary <- list(
    coefficients = coefficient_table(object), sigma = stats::sigma(object),
    r.squared = goodness(object)$r.squared,
    serial = serial_table(found), fit = object,
    remarks = unique(c(
      vocabulary[[object$method$name]]$notes(object),
      caution_text(fit_cautions(object, "two.sided", found))
    ))
  )
  public <- intersect(c("call", "ols", "ar", "phi", "delta"), names(object))
  structure(c(summary, unclass(object)[public]), class = "summary.predreg_fit")
}

serial_table <- function(found) {
  at <- match(found$serial$order, found$robust_serial$order)
  data.frame(
    found$serial,
    robust = found$robust_serial$statistic[at], p.robust = found$robust_serial$p.value[at]
  )
}

coefficient_table <- function(fit) {
  table <- ratios(fit)$rows
  letter <- if (is.finite(fit$df.residual)) "t" else "z"
  colnames(table) <- c(
    "Estimate", "Std. Error", paste(letter, "value"), sprintf("Pr(>|%s|)", letter)
  )
  table
}

# The kind of standard error in words, or NULL for the classical one.
errors_name <- function(method, sample = NULL) {
  kind <- method[["se"]] %||% "classical"
  overlaps <- span_of(list(method = method, sample = sample)) > 1
  if (kind == "robust" && method$name == "ols" && overlaps) kind <- "newey_west"
  switch(kind,
    classical = NULL,
    hodrick = "Hodrick",
    newey_west = "Newey-West",
    hansen_hodrick = "Hansen-Hodrick",
    kind
  )
}

full_title <- function(method, sample = NULL) {
  paste0(
    method_title(method), if (isTRUE(method[["correct"]])) ", less its bias,",
    sprintf(" with %s standard errors", errors_name(method, sample)),
    if (!is.null(sample[["roles"]]) || is_number(method[["se_lags"]])) kernel_words(method, sample)
  ) |> sub(pattern = ",$", replacement = "")
}

print_fit_heading <- function(fit) {
  if (isTRUE(fit[["supplied_vcov"]])) fit$method$se <- "the supplied"
  call <- deparse(fit$call, nlines = 5)
  if (length(call) == 5) call[5] <- "    ..."
  title <- fit[["title"]] %||% full_title(fit$method, fit$sample)
  cat("\n", title, "\n\nCall:\n", paste(call, collapse = "\n"), "\n\n", sep = "")
  print_labelled(fit[["about"]] %||% c(
    Model = model_text(fit$sample, fit$method),
    Sample = span_text(fit$sample, fit$first_row, fit$nobs), Index = describe_index(fit$sample$time)
  ))
  cat("\nCoefficients:\n")
}

#' @rdname summary.predreg_fit
#' @export
print.predreg_fit <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  print_fit_heading(x)
  if (length(x[["tau"]]) > 1) {
    print(by_quantile(x$coefficients, x, c("(Intercept)", names(x$sample$x))), digits = digits)
  } else {
    print.default(format(x$coefficients, digits = digits), print.gap = 2L, quote = FALSE)
  }
  print_remarks(caution_text(c(fit_cautions(x), timing_cautions(x))))
  cat("\n")
  invisible(x)
}

#' @rdname summary.predreg_fit
#' @export
print.summary.predreg_fit <- function(x, digits = max(3L, getOption("digits") - 3L),
                                      signif.stars = getOption("show.signif.stars"), ...) {
  warn_unmatched(setdiff(dot_labels(...), print_arguments), stats::printCoefmat, sys.call())
  fit <- x$fit
  print_fit_heading(fit)
  stats::printCoefmat(x$coefficients, digits = digits, signif.stars = signif.stars, ...)
  if (inherits(fit, "predreg_slopes")) {
    slopes_details(fit)$print(fit, digits)
  } else {
    print_line_details(x, digits)
  }
  print_remarks(x$remarks)
  cat("\n")
  invisible(x)
}

print_line_details <- function(x, digits) {
  fit <- x$fit
  if (!is_plain_ols(fit)) {
    cat(
      "\nSlopes beside least squares", if (is_per_period(fit)) ", per period", ":\n", sep = ""
    )
    slopes <- fit$coefficients[1 + seq_along(fit$ols)]
    beside <- cbind(Corrected = slopes, "Least squares" = fit$ols, Difference = slopes - fit$ols)
    print(beside, digits = digits)
  }
  if (!is.null(fit[["ar"]])) print_persistence(fit, digits)
  cat(
    "\nResidual standard error: ", format(x$sigma, digits = digits),
    ",  least-squares R-squared: ", format(fit$r.squared, digits = digits), "\n",
    sep = ""
  )
  if (nrow(x$serial)) {
    p_values <- function(values) vapply(values, format.pval, "", digits = 2, eps = 0.001)
    cat("Serial correlation of the residuals (Breusch-Godfrey):\n")
    tests <- rbind(
      "Chi-square" = sprintf("%.3f", x$serial$statistic), "p-value" = p_values(x$serial$p.value),
      "Robust chi-square" = sprintf("%.3f", x$serial[["robust"]]),
      "Robust p-value" = p_values(x$serial[["p.robust"]])
    )
    colnames(tests) <- paste("order", x$serial$order)
    print(tests, quote = FALSE, right = TRUE)
  }
}

print_persistence <- function(fit, digits) {
  corrected <- !identical(fit$ar, fit$ar_ls)
  if (is.matrix(fit$ar)) {
    cat("\nPredictors' VAR(1), one equation in each row:\n")
    print(fit$ar, digits = digits)
  } else {
    rule <- if (is.character(fit$method[["order"]])) paste(", order chosen by", fit$method$order)
    cat("\nPredictor's AR(", fit$order, ")", rule, ":\n", sep = "")
    table <- cbind(
      Estimate = fit$ar, "Std. Error" = fit[["ar_se"]], "Least squares" = if (corrected) fit$ar_ls
    )
    rownames(table) <- sprintf("%s[t-%d]", plain_name(names(fit$sample$x)), seq_along(fit$ar))
    print(table, digits = digits)
  }
  if (length(fit$ar) > 1) cat("Largest root: ", format(fit$root, digits = digits), "\n", sep = "")
  cat("\nResponse's error against each predictor's innovation:\n")
  table <- cbind(
    "Correlation (delta)" = fit$delta, "Slope (phi)" = fit$phi, "Std. Error" = fit$phi_se
  )
  rownames(table) <- names(fit$sample$x)
  print(table, digits = digits)
}
