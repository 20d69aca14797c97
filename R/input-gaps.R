#' Accept missing periods
#'
#' A skipped period is normally an error, because the row after it would be paired with a predictor
#' that is more than one period old. Give `index = allow_gaps()` to accept gaps in one of two ways.
#' The rows are still sorted, a repeated period is still an error, and printouts count the gaps.
#'
#' `splice = FALSE` pairs each response with the predictors of the period before it, and drops the
#' pairs that are incomplete because of a skipped period, a missing or infinite value, or a hole in
#' `subset`. Use it to study recessions alone, say, or a panel with holes. It works in [ols_fit()]
#' (one period, classical or robust errors), in [quantile_fit()], whose instrument takes the change
#' across a gap as one step, and in [panel_fit()] with `"backward"` (then the default),
#' `"recursive"` or `"within"`. The other methods follow the predictor from period to period, and
#' refuse. In daily data, leave days out with `subset` rather than by deleting rows, since a few
#' absent days are taken for holidays.
#'
#' `splice = TRUE` joins the two sides of a skipped period, as when an exchange was closed.
#'
#' @param index The column or columns that hold the time. By default they are looked for.
#' @param splice Whether the row before a gap is the lag of the row after it.
#' @param ... Not used. An argument that the function does not have is an error.
#' @return A value for the argument `index`.
#' @seealso [predreg_input]
#' @examples
#' outside_war <- allow_gaps(splice = FALSE)
#' ols_fit(returns ~ dividend, us_stocks, subset = !date %in% 1942:1945, index = outside_war)
#' arm_fit(returns ~ dividend, us_stocks[-(100:103), ], index = allow_gaps())
#' @export
allow_gaps <- function(index = NULL, splice = TRUE, ...) {
  call <- sys.call()
  check_no_dots(..., call = call)
  if (!is.null(index) && !are_index_names(index)) {
    refuse("index", "the name of a column, or NULL", index, call)
  }
  check_flag(splice, "splice", call)
  structure(list(columns = index, splice = splice), class = "predreg_index")
}

lag_first <- paste(
  "In ols_fit(), quantile_fit() and panel_fit(), `index = allow_gaps(splice = FALSE)` loses only",
  "the rows that straddle it."
)

hole_remedy <- paste(lag_first, "Otherwise fill it in, or use `subset` to keep one side of it.")

# The `origins` whose lagged columns and response straddle no gap. Once aligned() they are no
# series, which `breaks`, the number of gaps, records.
paired_origins <- function(sample, needs, parts, frame, call) {
  check_repeats(sample$time, call)
  skips <- gap_positions(time_at(frame$time, which(!is.na(frame$time$counts))))
  if (length(skips)) check_within_stretch((skips[1] + 1):frame$size, parts, frame, call)
  rows <- match(sample$time$rows, frame$time$rows)
  finite <- function(columns) Reduce(`&`, lapply(columns, is.finite))
  stretch <- cumsum(c(0, diff(rows) > 1 | rows[-length(rows)] %in% skips))
  ahead <- seq_along(rows) + needs$lead
  at <- which(finite(needs$lagged) & finite(needs$dated)[ahead] & stretch == stretch[ahead])
  if (length(at) == 0) abort("too_few_rows", "No two usable rows are adjacent.", call = call)
  breaks <- sum(diff(at) > 1 | diff(stretch[at]) > 0)
  last <- max(at)
  known <- isTRUE(finite(needs$lagged)[last + 1] & stretch[last] == stretch[last + 1])
  if (any(breaks > 0, known, needs$lead != 1, length(at) == 1)) {
    return(list(origins = at, breaks = if (breaks > 0) breaks, known = known))
  }
  # In one unbroken stretch the last row needs every variable.
  list(origins = at[-length(at)], known = TRUE)
}

# Refuses a term that the rows `after` a gap cannot give alone.
check_within_stretch <- function(after, parts, frame, call) {
  for (part in Filter(Negate(is_row_by_row), parts)) {
    if (holds_on(after, frozen(part, frame), frame, quiet_value(part, frame))) next
    abort(
      "gap", quoted(deparse1(part)), " would reach across a gap. Keep every period in `data`, and ",
      "choose among them with `subset`.", call = call
    )
  }
}

is_paired <- function(sample) !is.null(sample$time$breaks)

# Refuses paired rows to a method that takes them for a series.
check_unbroken <- function(sample, call, what = NULL) {
  if (is_paired(sample)) {
    what <- what %||% called_name(call)
    abort(
      "unsupported", what, " follows the series from period to period, so it cannot skip gaps. ",
      "Use one unbroken stretch, or a method that ?allow_gaps lists.", call = call
    )
  }
}

is_rowwise <- function(task, method) {
  plain <- identical(method$name, "ols") && method$horizon == 1 && !method$correct &&
    method$se %in% c("classical", "robust") && task %in% c("fit", "infer")
  plain || task == "diagnose" || identical(method$name, "quantile") && task == "details"
}

# Of paired rows the core may be asked only for one-period least squares or quantiles, and nothing
# that it says of the predictor's dynamics or of serial correlation holds.
paired_answer <- function(task, input, call) {
  if (!is_rowwise(task, input$method)) check_unbroken(input$sample, call, "This method")
  input$sample$time$breaks <- NULL
  answer <- core(task, input, call)
  answer$flags <- answer$flags[0]
  answer$correlation <- if (length(answer[["correlation"]])) NA * answer$correlation
  answer[!grepl("^(ar|root|phi)(_|$)|^delta$|serial$|^predictors$", names(answer))]
}

# Drops the rows before the series start and after they end. A hole between may have another cause.
trimmed <- function(sample, call) {
  if (is_plainly_complete(sample)) {
    return(sample)
  }
  remedy <- hole_remedy
  explain <- function(error) {
    check_repeats(sample$time, call)
    filled <- has_values(sample)
    empty <- which(!filled & cumsum(filled) > 0 & rev(cumsum(rev(filled))) > 0)
    words <- if (length(empty) && !is.null(sample$time$kind)) {
      paste0(
        "Every variable is missing in ", describe_row(sample$time, empty[1]), ". If that is no ",
        "period of the series, as a holiday is not, drop such empty rows with na.omit(). ", remedy
      )
    }
    abort("missing", words %||% sub("Dropping that row.*", remedy, error$message), call = call)
  }
  span <- tryCatch(core("span", list(sample = sample), call)$span, predreg_error_missing = explain)
  sample_rows(sample, span[1]:span[2])
}

# Refuses rows that are not consecutive periods.
check_rows <- function(time, frame, call) {
  hole <- if (length(frame$kept)) {
    all <- frame$time$counts %||% frame$time$rows
    used <- time$counts %||% time$rows
    which(all > used[1] & all < used[length(used)] & !frame$kept)
  }
  if (length(hole)) {
    abort(
      "gap", "`subset` leaves out ", describe_row(frame$time, hole[1]), ", inside the sample. ",
      lag_first, " Otherwise choose consecutive periods.", call = call
    )
  }
  if (!is.null(time$counts) && !isTRUE(time$consecutive)) check_consecutive(time, call)
}

rows_problem <- function(time, frame, call) {
  tryCatch(check_rows(time, frame, call), predreg_error = identity)
}

# Refuses a repeated or skipped period in rows that are in time order.
check_consecutive <- function(time, call, remedy = NULL) {
  if (!isTRUE(time$consecutive)) check_repeats(time, call, remedy)
  at <- if (!isTRUE(time$spliced)) gap_positions(time)
  if (length(at)) {
    step <- usual_step(time)
    skipped <- if (is.na(step)) {
      paste(round(diff(time$counts[at[1] + 0:1])) - 1, "days")
    } else {
      time_labels(time, at[1], ahead = step)
    }
    abort(
      "gap", the_index(time), " skips ", skipped, ": it goes from ",
      describe_span(time, at[1], at[1] + 1), ". ", remedy %||% paste(
        lag_first, "Otherwise add the missing rows, keep one side with `subset`, or join the sides",
        "with `allow_gaps()`. If the index is not the time, use `index = FALSE`."
      ), call = call
    )
  }
}

the_index <- function(time) trimws(paste("The time index", toString(index_words(time))))

# `key` is what must not repeat, and `time$unit` a column that tells the repeats apart.
check_repeats <- function(time, call, remedy = NULL, key = time$counts) {
  at <- anyDuplicated(key, incomparables = NA)
  if (at > 0) {
    series <- if (!is.null(time$unit)) paste(", with a series for each", quoted(time$unit))
    panel <- paste0("If the data are a panel", series, ", use panel_fit(), or keep one series.")
    abort(
      "repeated", the_index(time), " repeats ", time_labels(time, at), " (rows ",
      time$rows[match(key[at], key)], " and ", time$rows[at], "). ", remedy %||% paste(
        if (is_stacked(key)) panel else "Keep one row for each period.",
        "Otherwise name a finer `index`, or use `index = FALSE` to take the rows as they stand."
      ), call = call
    )
  }
}

# Whether periods repeat throughout, rather than by a slip.
is_stacked <- function(counts) mean(duplicated(counts[!is.na(counts)])) > 0.25

# The distance between consecutive rows, or NA for days, which need only increase. Quarters may be
# coded as every third month, but nothing is coded as every other year.
usual_step <- function(time) {
  step <- min(diff(time$counts))
  switch(time$kind,
    period = if (time$frequency %% step == 0) step else 1,
    day = NA,
    # A spreadsheet's serial numbers for weeks, months, quarters or years.
    clock = if (step >= 7 && step <= 366) step else NA,
    step
  )
}

# The rows that a gap follows. Markets have closed for up to about two weeks in ordinary times.
gap_positions <- function(time) {
  if (length(time$counts) < 2 || isTRUE(time$consecutive)) {
    return(NULL)
  }
  steps <- diff(time$counts)
  step <- usual_step(time)
  which(steps > if (!is.na(step)) {
    step * if (time$kind == "clock") 1.6 else 1
  } else if (time$kind == "day" || min(steps) == 1) {
    max(21, 2.5 * stats::median(steps))
  } else {
    Inf
  })
}

# A quick look at a short sample. For a long one the core's own is quicker.
is_plainly_complete <- function(sample) {
  if (length(sample$y) > 5000) {
    return(FALSE)
  }
  # A plain predictive regression has no use for its first response.
  spare <- !sample$dynamic && is.null(sample[["roles"]]) && length(sample$y) > 2
  total <- sum(if (spare && is.na(sample$y[1])) sample$y[-1L] else sample$y)
  for (x in sample$x) total <- total + sum(x)
  is.finite(total)
}
