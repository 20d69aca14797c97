#' Was there predictability at any time?
#'
#' Tests for predictability that may hold in only part of the sample. It computes the statistic of
#' [ivx_test()] in many windows, and takes the most extreme. Among hundreds of windows some will
#' pass 1.96 by chance, so the p-value comes from a bootstrap that repeats the whole search in
#' samples with no predictability.
#'
#' The instrument is built once, from the whole sample. A window's variance has no small-sample
#' term, so a window as long as the sample does not give the statistic of [ivx_test()]. A window in
#' which a variable does not vary has no statistic; it is counted, and passed over.
#'
#' The strongest window's slope was chosen for being extreme, and so overstates the true one. Its
#' dates say where the evidence is, and are not an estimate of when an episode began and ended.
#'
#' The fixed-regressor bootstrap alone rejects far too often for a predictor such as a dividend
#' yield, and the residual one alone under real volatility, so by default both must reject.
#' [ivx_test()] describes them.
#'
#' @inheritParams reml_rlrt
#' @param draws The number of bootstrap draws.
#' @inheritParams ivx_fit
#' @inheritParams ivx_test
#' @param formula A formula such as `returns ~ dividend`, or a fit, which brings its sample.
#' @param scheme `"rolling"` windows all have one length. `"forward"` ones start with the sample and
#'   grow, and `"backward"` ones end with it.
#' @param window The regression rows of a rolling window, or of the shortest of the others. A
#'   number below 1 is a share of the sample.
#' @param se `"robust"` lets volatility vary within a window. A fit with robust errors brings them.
#' @param level The size of the test whose critical value is given and plotted.
#' @param x The result of `episodic_test()`.
#' @param ... For `plot()`, passed to [plot()]. Otherwise not used: an error.
#' @return An `htest` object, whose statistic and `estimate` are those of the strongest window. It
#'   also has `path`, a data frame with each window's first and last response (`from`, `to`), its
#'   `statistic` and its slopes; `strongest`, that window's row of it; and `critical`, the value
#'   that the most extreme statistic must exceed to reject at `level`.
#' @references Demetrescu, M., Georgiev, I., Rodrigues, P. M. M. and Taylor, A. M. R. (2023).
#'   Extensions to IVX methods of inference for return predictability. *Journal of Econometrics*,
#'   237.
#' @inheritSection predreg_peers Size
#' @family tests
#' @examples
#' set.seed(1)
#' test <- episodic_test(returns ~ dividend, us_stocks, window = 120)
#' test
#' plot(test)
#' @export
episodic_test <- function(formula, data, scheme = c("rolling", "forward", "backward"), window = 0.2,
                          alternative = c("two.sided", "greater", "less"), draws = 999,
                          se = c("classical", "robust"), bootstrap = c("both", "fixed", "residual"),
                          null = 0, level = 0.05, subset = NULL, index = NULL, ...) {
  call <- matched_call(...)
  alternative <- check_alternative(alternative, call)
  options <- list(scheme = scheme, window = window, bootstrap = bootstrap, draws = draws)
  method <- new_method("episodic", options, call)
  method <- with_chosen_se(method, if (!missing(se)) se, formula, call)
  level <- check_level(level, "level", call)
  sample <- test_sample(formula, data, substitute(subset), index, call)
  null <- sample_null(null, sample, call)
  if (alternative != "two.sided") check_sides(null, call)
  found <- run_method(
    "details", sample, method, call,
    null = null, alternative = alternative, level = level
  )
  path <- episodic_path(found, sample)
  best <- path[found$strongest, ]
  tested <- which(!is.na(null))
  name <- c(two.sided = "max |t|", greater = "max t", less = "min t")[[alternative]]
  statistic <- if (alternative == "two.sided") abs(best$statistic) else best$statistic
  test <- new_test(
    sprintf(
      "Episodic IVX test (%s windows, %s errors, %s draws)",
      method$scheme, method$se, with_commas(method$draws)
    ),
    method, sample, list(slopes = unlist(best[-(1:3)]), tested = tested, p.value = found$p.value),
    null, alternative,
    statistic = stats::setNames(statistic, if (length(tested) == 1) name else "max Wald"),
    parameter = c(windows = nrow(path)), path = path, strongest = best, critical = found$critical,
    level = level, scheme = method$scheme, dated = !is.null(sample$time$kind),
    notes = episodic_notes(found, sample)
  )
  class(test) <- c("predreg_episodic", class(test))
  test
}

episodic_path <- function(found, sample) {
  times <- time_values(sample$time)
  slopes <- matrix(found$slopes, ncol = length(sample$x), byrow = TRUE)
  path <- data.frame(times[found$from], times[found$to], found$statistics, slopes)
  stats::setNames(path, make.unique(c("from", "to", "statistic", plain_name(names(sample$x)))))
}

episodic_notes <- function(found, sample) {
  ends <- c(found$from[found$strongest], found$to[found$strongest])
  empty <- sum(is.na(found$statistics))
  c(
    paste0(
      "The strongest window is ", describe_span(sample$time, ends[1], ends[2]), " (",
      with_commas(diff(ends) + 1), " regression rows). The estimate is that window's, and is ",
      "exaggerated by the search. The p-value allows for the search."
    ),
    if (empty > 0) {
      paste(with_commas(empty), "windows have no statistic: a variable does not vary in them.")
    }
  )
}

episodic_caution <- function(case) {
  lone_bootstrap_caution(case) %||% test_caution(
    case, "size",
    "The wild bootstrap test can reject too often when volatility moves with the predictor.",
    safer_choice(case, " for the whole sample")
  )
}

#' @rdname episodic_test
#' @export
plot.predreg_episodic <- function(x, ...) {
  draw_figure(episodic_figure(x), ...)
  invisible(x)
}

episodic_figure <- function(x) {
  backward <- x$scheme == "backward"
  time <- if (backward) x$path$from else x$path$to
  joint <- length(x$estimate) > 1
  sides <- switch(x$alternative, greater = 1, less = -1, if (joint) 1 else c(-1, 1))
  colours <- series_style(3)$col
  strongest <- x$strongest[[if (backward) "from" else "to"]]
  critical <- paste(percent(x$level), "critical value for the search")
  marks <- list(
    reference_line(y = 0), mark("rule", NULL, sides * x$critical, 0, critical, colours[3], 2),
    mark("line", time, x$path$statistic, col = colours[2]),
    mark("points", strongest, x$strongest$statistic, label = "strongest window")
  )
  end <- if (x$dated) c("End", "Start")[1 + backward] else c("Last row", "First row")[1 + backward]
  list(panel(
    time, c(0, x$path$statistic, sides * x$critical), marks, paste(end, "of window"),
    if (joint) "Wald statistic" else paste("t-ratio of", plain_name(names(x$estimate))),
    headroom = 0.3
  ))
}

check_episode <- function(value, name, call) {
  if (!is_number(value) || value <= 0 || (value >= 1 && value != floor(value)) || value == 1) {
    refuse(name, "a share of the sample below 1, or a whole number of rows", value, call)
  }
  as.double(value)
}

register_method(
  "episodic", "Episodic IVX test",
  episodic_test, c("scheme", "window", "se", "bootstrap", "draws"),
  checks = list(window = check_episode), random = TRUE,
  homoskedastic = FALSE, autoregression = FALSE, cautions = episodic_caution
)
