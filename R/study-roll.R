#' Rolling or expanding estimates
#'
#' Fits a method on a sequence of windows, each ending one period after the last. A window in which
#' the method fails is kept, with `NA` figures and its `error`.
#'
#' Each interval is for its own window alone, so among many windows some will exclude a true null by
#' chance. To ask whether there was predictability at any time, use [episodic_test()].
#'
#' @inheritParams predreg_screen
#' @inheritParams predreg_input
#' @param formula A formula such as `returns ~ dividend`.
#' @param window The regression rows in a rolling window. `NULL` or `"expanding"` starts every
#'   window at the first row, and `"rolling"` means as many rows as `initial`. Own lags come from
#'   inside the window, so they cost it some rows; `nobs` counts those left.
#' @param initial The regression rows in the first window. By default this is `window`, or half the
#'   sample if the windows expand.
#' @return A data frame with a row for each window and slope. `time` is the window's last period and
#'   `from` its first; the other columns are those of [predreg_screen()].
#' @examples
#' rolling <- predreg_roll(returns ~ dividend, us_stocks, "arm", window = 240)
#' rolling
#' plot(rolling)
#' @export
predreg_roll <- function(formula, data, method = "arm", window = NULL, initial = NULL, null = 0,
                         alternative = c("two.sided", "greater", "less"), conf.level = 0.95,
                         subset = NULL, index = NULL, ...) {
  call <- matched_call(...)
  method <- as_method(method, call)
  question <- check_question(null, alternative, conf.level, call)
  sample <- checked_sample(
    formula, data, substitute(subset), index, call, is_dynamic(method), takes = all_roles
  )
  method <- for_predictors(method, length(sample$x), call)
  windows <- check_windows(initial, window, sample, call)
  found <- run_fits("roll", sample, method, question, call, windows)
  if (length(found$failed) == found$count) {
    raise_first_failure(found, sample, call, "Every `window` failed. In the first: ")
  }
  terms <- reported_names(sample, method)
  last <- rep(windows$initial + seq_len(found$count), each = length(terms))
  times <- time_values(sample$time)
  table <- c(
    list(time = time_values(response_time(sample))[last]),
    list(from = times[pmax(1, last - (windows$window %||% Inf))]),
    list(term = rep(terms, found$count)),
    report_table(found, length(terms), name_variables(found$messages, sample)),
    chosen_lags(found, sample, length(terms))
  )
  # The data are checked as a whole, since some window would fail any check by chance.
  checks <- diagnose_sample(sample, method[["order"]])
  case <- new_case(method, sample, study = TRUE, checks = checks)
  cautions <- report_cautions(method, table, sample, question$alternative, data_cautions(case))
  new_report(table, "predreg_roll", "time", list(
    method = method, question = question, windows = windows, model = model_text(sample, method),
    dated = !is.null(sample$time$kind), index = describe_index(sample$time),
    caution_records = as.list(cautions)
  ))
}

check_windows <- function(initial, window, sample, call) {
  if (!is.null(initial)) initial <- check_count(initial, "initial", call, least = 2)
  half <- (length(sample$y) - 1) %/% 2
  window <- check_width(window, call)
  if (anyNA(window)) window <- initial %||% half
  initial <- initial %||% window %||% half
  if (initial >= length(sample$y)) {
    abort(
      "too_few_rows", "The first window has ", initial, " regression rows, and the sample leaves ",
      "room for ", length(sample$y) - 1, ". Lower `initial` or `window`.",
      call = call
    )
  }
  list(initial = initial, window = window)
}

windows_text <- function(windows) {
  if (is.null(windows$window)) {
    paste("expanding, from", with_commas(windows$initial), "regression rows")
  } else {
    paste("rolling, of", with_commas(windows$window), "regression rows")
  }
}

#' @export
print.predreg_roll <- function(x, digits = 3, rows = 10, ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  if (!is_intact(x)) {
    return(print_changed(x, digits, rows))
  }
  about <- attr(x, "about")
  table <- as.data.frame(x)
  cat("\n", method_title(about$method), "\n", sep = "")
  windows <- windows_text(about$windows)
  print_labelled(c(Model = about$model, Windows = windows, Index = about[["index"]]), 9)
  cat("\n")
  columns <- c("time", "term", "estimate", "std.error", "p.value", "conf.low", "conf.high", "ols")
  print_rows(table[intersect(columns, names(table))], rows, digits)
  count <- function(holds) length(unique(table$time[which(holds)]))
  flagged <- function(holds) sprintf("In %d of the windows", count(holds))
  cautions <- reported_cautions(about, table, list(x = unique(table$term)))
  failed <- !is.na(table$error)
  print_remarks(c(
    interval_note(about$method, about$question),
    caution_text(with_flagged_rows(cautions, table$flags, flagged)),
    if (any(failed)) paste(count(failed), "windows failed. The first:", table$error[failed][1])
  ))
  invisible(x)
}

#' @rdname predreg_roll
#' @param x The result of `predreg_roll()`.
#' @param term Which slope to plot, by name or number.
#' @param ... For `plot()`, passed to [plot()]. Otherwise not used: an error.
#' @export
plot.predreg_roll <- function(x, term = 1, ...) {
  draw_figure(roll_figure(x, term, sys.call()), ...)
  invisible(x)
}

roll_figure <- function(x, term, call) {
  about <- attr(x, "about")
  absent <- setdiff(c("time", "term", "estimate", "conf.low", "conf.high", "ols"), names(x))
  if (length(absent) || is.null(about)) {
    abort(
      "data", "The plot needs the result of predreg_roll() with its own columns",
      if (length(absent)) paste(", and", quoted(absent[1]), "is gone"), ".",
      call = call
    )
  }
  name <- unique(x$term)[choose_term(term, unique(x$term), call)]
  rows <- x[x$term == name, ]
  rows <- rows[order(rows$time), ]
  level <- level_for(about$method, about$question)
  marks <- list(
    if (!is.null(level)) interval_band(rows$time, rows$conf.low, rows$conf.high, level),
    reference_line(y = 0),
    if (about$method$name != "ols") {
      mark("line", rows$time, rows$ols, label = "least squares", lty = 2, lwd = 1)
    },
    mark("line", rows$time, rows$estimate, NULL, format(about$method), series_style(2)$col[2])
  )
  list(panel(
    rows$time, c(0, rows$estimate, rows$ols, rows$conf.low, rows$conf.high), marks,
    if (about$dated) "End of window" else "Last row of window", paste("Slope of", plain_name(name)),
    note = "Some window will look significant by chance: see episodic_test().", headroom = 0.25
  ))
}
