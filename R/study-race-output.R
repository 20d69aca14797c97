# A race as a printout, a table and a figure.

#' @export
print.predreg_race <- function(x, digits = 3, ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  models <- x$models
  cat("\n", forecasts_title(x), "\n\n", sep = "")
  paragraphs(paste0(x$model, ", for each predictor x"), "Model:     ")
  paragraphs(toString(vapply(x$methods, method_title, "")), "Method:    ")
  print_forecast_setup(x, race_windows_text(x), race_periods_text(x))
  cells <- cbind("R2 (%)" = decimals(100 * models$r.squared, digits), race_cells(x, digits))
  rownames(cells) <- models$model
  cat("\n")
  print(cells, quote = FALSE, right = TRUE)
  print_remarks(c(race_tests_text(x), caution_text(shown_cautions(x))))
  cat("\n")
  invisible(x)
}

same_periods <- function(x) length(unique(x$history$from)) + length(unique(x$history$to)) == 2

race_cells <- function(x, digits) {
  models <- x$models
  # Every model gets the decimals that suit a typical one.
  form <- number_form(stats::median(abs(models$delta.rmse)), digits - 1)
  cbind(
    "RMSE gain" = sprintf(form, models$delta.rmse), "MSE-F" = decimals(models$mse.f, digits),
    "Clark-West" = decimals(models$clark.west, digits),
    "p-value" = format_p(models$p.value), "Family-wise" = format_p(models$p.adjusted),
    Periods = if (!same_periods(x)) with_commas(models$nobs)
  )
}

race_windows_text <- function(x) {
  pairs <- range(known_pairs(x$history$from, x$history$first, x$horizon))
  if (!is.null(x$window)) {
    return(windows_text(x["window"]))
  }
  paste("expanding, from", paste(with_commas(unique(pairs)), collapse = " to "), "regression rows")
}

race_periods_text <- function(x) {
  text <- forecast_periods(x, max(x$history$to) - min(x$history$from) + 1)
  if (same_periods(x)) text else paste0(text, "; not every model covers them all")
}

race_tests_text <- function(x) {
  paste0(
    own_test_text(x), " The family-wise one allows for picking the best of ",
    sum(!is.na(x$models$p.value)), " models", if (x$draws == 0) ", by Holm's method", ".",
    if (x$draws > 0 && anyNA(x$models$p.value)) " Forecasts made elsewhere cannot be bootstrapped."
  )
}

#' @export
as.data.frame.predreg_race <- table_method("models", frame_arguments)

#' @export
tidy.predreg_race <- table_method("models", tidier_arguments)

#' @export
glance.predreg_race <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = tidier_arguments)
  best <- x$models[which.max(x$models$mse.f), ]
  data.frame(
    models = nrow(x$models), best = best$model, r.squared = best$r.squared,
    p.adjusted = best$p.adjusted, nobs = best$nobs, horizon = x$horizon, draws = x$draws,
    cautions = toString(unique(names(caution_text(shown_cautions(x), named = TRUE))))
  )
}

term_titles <- function(terms, predictors) {
  joint <- terms %in% setdiff(names(model_kinds()), predictors)
  replace(terms, joint, model_kinds()[terms[joint]])
}

#' @rdname predreg_race
#' @param x The result of `predreg_race()`. Its plot has a panel for each predictor, and a line for
#'   each method: the running sum of the benchmark's squared error less the model's, which
#'   rises while the model wins.
#' @param terms Which panels to draw: names of predictors, of joint models or of your own forecasts.
#' @param labels The panels' titles, as in `c(dp = "Dividend-price ratio")`.
#' @param which `"gains"`, or `"kept"` for the predictors that each model which selects kept, and
#'   when.
#' @export
plot.predreg_race <- function(x, terms = c(x$predictors, x$shrink), shade = NULL, data = NULL, ...,
                              labels = NULL, which = c("gains", "kept")) {
  call <- sys.call()
  shaded <- chosen_periods(substitute(shade), "shade", x, data, parent.frame(), call)
  if (check_choice(which, c("gains", "kept"), "which", call) == "kept") {
    draw_figure(kept_figure(x, if (!missing(terms)) terms, shaded, labels, call), ...)
    return(invisible(x))
  }
  given <- split_style(...)
  panels <- race_figure(x, terms, shaded, labels, call, given$lines)
  count <- min(length(panels), 20)
  several <- length(x$methods) > 1
  before <- graphics::par(c("mfrow", "cex", "mar", "oma", "mgp"))
  on.exit(graphics::par(before))
  graphics::par(
    mfrow = grDevices::n2mfrow(count), mar = c(2, 3, 1.6, 0.6), mgp = c(2, 0.6, 0),
    oma = c(1.6, 1.6, 1.6 * (several + "main" %in% dot_labels(...)), 0.5)
  )
  margins <- utils::modifyList(gain_labels(x), given$frame)
  options <- utils::modifyList(list(font.main = 1, cex.main = 1.1), given$frame)
  options <- utils::modifyList(options, list(xlab = "", ylab = "", main = NULL))
  for (at in seq_along(panels)) {
    do.call(draw_panel, c(panels[at], options))
    if ((at - 1) %% count == 0) label_page(margins, unlist(lapply(panels, `[[`, "marks"), FALSE))
  }
  invisible(x)
}

chosen_terms <- function(terms, known, call) {
  known[vapply(terms %||% known, function(term) as.double(choose_term(term, known, call)), 0)]
}

race_figure <- function(x, terms, shaded, labels, call, given = list()) {
  if (length(terms) == 0) refuse("terms", "at least one name", terms, call)
  known <- unique(x$models$term)
  terms <- chosen_terms(terms, known, call)
  titles <- model_titles(known, x$predictors, x$history$response, labels, call)
  records <- forecast_records(x)
  styles <- gain_style(length(x$methods), given)
  lapply(terms, function(term) {
    own <- x$models$term == term
    at <- match(x$models$method[own], names(x$methods))
    methods <- if (length(x$methods) > 1 && !anyNA(at)) names(x$methods)[at]
    style <- if (anyNA(at)) given else lapply(styles, `[`, at)
    gains_panel(x, stats::setNames(records[own], methods), shaded, style, titles[known == term])
  })
}

label_page <- function(labels, marks) {
  graphics::mtext(labels$xlab, 1, 0.3, outer = TRUE, cex = 0.85)
  graphics::mtext(labels$ylab, 2, 0.3, outer = TRUE, cex = 0.85)
  if (!is.null(labels[["main"]])) graphics::mtext(labels$main, 3, 0.2, outer = TRUE, font = 2)
  draw_key(
    marks, graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(1, "ndc"),
    horiz = TRUE, xjust = 0.5, xpd = NA
  )
}
