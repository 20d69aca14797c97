#' Plot a fit
#'
#' @param x A fit.
#' @param which The panels, by name or number. `"fit"` shows the data with the least-squares and
#'   corrected lines; with several slopes, the other regressors are held at their means.
#'   `"innovations"` sets the residuals against the predictor's innovations, whose correlation
#'   causes the bias. `"profile"` shows the statistic of [reml_rlrt()] for each value of the slope,
#'   with its 5% critical value. By default a REML fit gets all three, [cols_fit()] and [jols_fit()]
#'   the first, and other fits the first two.
#' @param term Which slope, by name or number.
#' @param ... Passed to [plot()].
#' @return `x`, invisibly.
#' @examples
#' plot(reml_fit(returns ~ dividend, us_stocks, subset = date < "1995-01-01"))
#' @export
plot.predreg_fit <- function(x, which = NULL, term = 1, ...) {
  draw_figure(fit_figure(x, which, term, sys.call()), ...)
  invisible(x)
}

fit_figure <- function(x, which, term, call) {
  check_line(x)
  term <- choose_term(term, names(x$ols), call)
  kinds <- c("fit", "innovations", "profile")
  possible <- !is.null(x[["ar"]]) && span_of(x) == 1 && term <= length(x$sample$x)
  kinds <- kinds[seq_len(if (possible) 2 + (term <= length(tested_names(x$sample))) else 1)]
  chosen <- which %||% seq_len(min(length(kinds), 2 + inherits(x, "predreg_reml")))
  chosen <- kinds[if (is.character(chosen)) pmatch(chosen, kinds) else match(chosen, 1:3)]
  if (anyNA(chosen) || length(chosen) == 0) {
    refuse("which", paste("for this fit among", listed(dQuote(kinds, FALSE))), which, call)
  }
  lapply(chosen, function(kind) {
    switch(kind,
      fit = lines_panel(x, term),
      innovations = innovations_panel(x, term),
      profile = profile_panel(x, term, call)
    )
  })
}

cloud <- function(x, y) mark("points", x, y, col = "grey70", cex = 0.6)

lines_panel <- function(fit, term) {
  x <- stats::model.matrix(fit)[, term + 1]
  slope <- fit$coefficients[[term + 1]]
  y <- mean(fit$fitted.values) + slope * (x - mean(x)) + fit$residuals
  sample <- fit$sample
  slopes <- c("Least squares" = fit$ols[[term]], Corrected = if (!is_plain_ols(fit)) slope)
  lines <- lapply(seq_along(slopes), function(i) {
    mark(
      "rule", NULL, mean(y) - slopes[[i]] * mean(x), slopes[[i]],
      paste0(names(slopes)[i], ": ", signif(slopes[[i]], 3)), series_style(i)$col[i],
      lty = length(slopes) + 1 - i
    )
  })
  panel(
    x, y, c(list(cloud(x, y)), lines), lagged_labels(sample, fit$method)[term],
    response_label(sample, fit$method),
    headroom = 0.2
  )
}

innovations_panel <- function(fit, term) {
  v <- diagnose(fit)$predictors[[term]]$innovations
  u <- utils::tail(closed_residuals(fit), length(v))
  v <- utils::tail(v, length(u))
  line <- mark(
    "rule", NULL, mean(u), stats::cov(u, v) / stats::var(v),
    sprintf("Correlation: %.2f", fit$delta[term])
  )
  panel(
    v, u, list(cloud(v, u), line), paste("Innovation in", plain_name(names(fit$sample$x)[term])),
    paste("Residual of", plain_name(fit$sample$response)),
    key = "topright", headroom = 0.2
  )
}

profile_panel <- function(fit, term, call) {
  method <- with_options_of("rlrt", fit$method, call)
  found <- run_method(
    "infer", fit$sample, method, call,
    alternative = "two.sided", level = 0.997, terms = as.double(term)
  )
  values <- sort(c(seq(found$interval[1], found$interval[2], length.out = 101), found$slopes[term]))
  ratio <- run_method("profile", fit$sample, method, call, term = term, values = values)$statistic
  name <- plain_name(names(fit$sample$x)[term])
  colours <- series_style(3)$col
  marks <- list(
    if (min(values) <= 0 && max(values) >= 0) reference_line(x = 0),
    mark("rule", NULL, stats::qchisq(0.95, 1), 0, "5% critical value", colours[3], 2),
    mark("line", values, ratio, col = colours[2])
  )
  panel(
    values, ratio, marks, paste("Slope of", name), "Restricted likelihood ratio",
    key = "top", headroom = 0.1
  )
}
