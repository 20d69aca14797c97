#' Plot a fit
#'
#' @param x A fit.
#' @param which The panels, by name or number. `"fit"` shows the data with the least-squares and
#'   corrected lines; with several slopes, the other regressors are held at their means.
#'   `"innovations"` sets the residuals against the predictor's innovations, whose correlation
#'   causes the bias. `"profile"` shows the restricted likelihood ratio for each value of the slope,
#'   with its 5% critical value. By default a REML fit gets all three, a dynamic regression the
#'   first, and other fits the first two.
#' @param term Which slope, by name or number.
#' @param ... Passed to [plot()].
#' @return `x`, invisibly.
#' @examples
#' plot(reml_fit(returns ~ dividend, us_stocks, subset = date < "1995-01-01"))
#' @export
plot.predreg_fit <- function(x, which = NULL, term = 1, ...) {
  check_line(x)
  call <- sys.call()
  term <- choose_term(term, names(x$coefficients)[-1], call)
  kinds <- c("fit", "innovations", "profile")
  possible <- !is.null(x[["ar"]]) && horizon_of(x) == 1 && term <= length(x$sample$x)
  kinds <- kinds[seq_len(if (possible) 3 else 1)]
  chosen <- which %||% seq_len(min(length(kinds), 2 + inherits(x, "predreg_reml")))
  chosen <- kinds[if (is.character(chosen)) pmatch(chosen, kinds) else match(chosen, 1:3)]
  if (anyNA(chosen) || length(chosen) == 0) {
    refuse("which", paste("for this fit among", listed(dQuote(kinds, FALSE))), which, call)
  }
  old <- panels(length(chosen))
  on.exit(graphics::par(old))
  for (kind in chosen) {
    switch(kind,
      fit = plot_lines(x, term, ...),
      innovations = plot_innovations(x, term, ...),
      profile = plot_profile(x, term, call, ...)
    )
  }
  invisible(x)
}

draw_cloud <- function(x, y) graphics::points(x, y, pch = 16, cex = 0.6, col = "grey70")

plot_lines <- function(fit, term, ...) {
  x <- stats::model.matrix(fit)[, term + 1]
  slope <- fit$coefficients[[term + 1]]
  y <- mean(fit$fitted.values) + slope * (x - mean(x)) + fit$residuals
  sample <- fit$sample
  label <- if (sample$dynamic) {
    c(paste0(sample$response, "[t-1]"), paste0(names(sample$x), "[t]"))[term]
  } else {
    sprintf("%s[t-%d]", names(sample$x), seq_len(fit$method[["lags"]] %||% 1))[term]
  }
  summed <- if (horizon_of(fit) > 1) paste(", sum over", horizon_of(fit), "periods") else "[t]"
  if (is_per_period(fit)) label <- paste0(label, ", summed")
  labels <- list(xlab = gsub("`", "", label), ylab = paste0(plain_name(sample$response), summed))
  open_plot(x, with_headroom(y), labels, ...)
  draw_cloud(x, y)
  slopes <- c("Least squares" = fit$ols[[term]], Corrected = if (!is_plain_ols(fit)) slope)
  style <- list(col = series_style(length(slopes))$col, lty = rev(seq_along(slopes)), lwd = 2)
  for (i in seq_along(slopes)) {
    intercept <- mean(y) - slopes[i] * mean(x)
    graphics::abline(intercept, slopes[i], col = style$col[i], lty = style$lty[i], lwd = 2)
  }
  key <- paste0(names(slopes), ": ", signif(slopes, 3))
  do.call(graphics::legend, c(list("topleft", legend = key, bty = "n"), style))
}

plot_innovations <- function(fit, term, ...) {
  v <- diagnose(fit)$predictors[[term]]$innovations
  u <- utils::tail(fit$residuals, length(v))
  labels <- list(
    xlab = paste("Innovation in", plain_name(names(fit$sample$x)[term])),
    ylab = paste("Residual of", plain_name(fit$sample$response))
  )
  open_plot(v, with_headroom(u), labels, ...)
  draw_cloud(v, u)
  graphics::abline(mean(u), stats::cov(u, v) / stats::var(v), lwd = 2)
  graphics::legend("topright", sprintf("Correlation: %.2f", fit$delta[term]), bty = "n")
}

plot_profile <- function(fit, term, call, ...) {
  method <- with_options_of("rlrt", fit$method, call)
  found <- run_method(
    "infer", fit$sample, method, call,
    alternative = "two.sided", level = 0.997, terms = as.double(term)
  )
  values <- sort(c(seq(found$interval[1], found$interval[2], length.out = 101), found$slopes[term]))
  ratio <- run_method("profile", fit$sample, method, call, term = term, values = values)$statistic
  name <- plain_name(names(fit$sample$x)[term])
  open_plot(
    values, ratio, list(xlab = paste("Slope of", name), ylab = "Restricted likelihood ratio"), ...
  )
  reference_line(h = stats::qchisq(0.95, 1), v = 0)
  graphics::lines(values, ratio, lwd = 2, col = series_style(2)$col[2])
  graphics::text(
    mean(range(values)), stats::qchisq(0.95, 1), "5% critical value", pos = 3, cex = 0.9
  )
}
