# Values that the user gives period by period, after the forecasts were made.

# Evaluates an expression among the data's columns, and `time`. A result keeps no copy of its data,
# so they are looked for again, as update() would, and used only if they are still the same.
in_forecast_data <- function(expression, name, x, data, env, call) {
  history <- x$history
  if (is.null(history)) {
    abort(
      "unsupported", "`", name, "` needs a result made by this version. Run the forecasts again.",
      call = call
    )
  }
  columns <- named_columns(data)
  if (!is.null(data) && !is_same_data(columns, history)) {
    abort("data", "`data` must be the data that made the forecasts, row for row.", call = call)
  }
  lost <- FALSE
  if (is.null(data) && any(all.vars(expression) %in% history$columns)) {
    columns <- tryCatch(named_columns(eval(x$call$data, env)), error = function(error) NULL)
    lost <- !is_same_data(columns, history)
    if (lost) columns <- NULL
  }
  if (!"time" %in% history$columns) {
    columns$time <- history$time[match(seq_len(history$size), history$rows)]
  }
  withCallingHandlers(eval(expression, columns, comparing_periods(env)), error = function(error) {
    abort(
      "argument", "`", name, "` cannot be evaluated: ", conditionMessage(error), ".",
      if (lost) " The data have changed or gone since the forecasts: give them as `data`.",
      call = call
    )
  })
}

is_same_data <- function(columns, history) {
  if (is.null(history$values)) {
    return(length(columns) > 0 && NROW(columns[[1]]) == history$size)
  }
  values <- columns[[history$witness]]
  NROW(values) == history$size && identical(unclass(values)[history$rows], history$values)
}

# Moves values to the rows of the sample: by their own times if they have any, or else from one for
# each row of the data, or one for each period forecast.
on_sample_rows <- function(values, name, history, call, times = NULL) {
  times <- times %||% if (history$dated) own_times(values, history)
  if (!is.null(times) && NCOL(values) == 1) {
    return(as.double(values)[matched_periods(times, name, history, call)])
  }
  periods <- min(history$from):max(history$to)
  if (NCOL(values) == 1 && length(values) == history$size) {
    return(as.double(values)[history$rows])
  }
  if (NCOL(values) > 1 || length(values) != length(periods)) {
    abort(
      "argument", name, " has ", with_commas(length(values)), " values. Give one for each of the ",
      with_commas(history$size), " rows of the data, or for each of the ",
      with_commas(length(periods)), " periods forecast.",
      call = call
    )
  }
  replace(rep(NA_real_, length(history$y)), periods, as.double(values))
}

own_times <- function(values, history) {
  if (inherits(values, c("ts", "zoo"))) {
    return(stats::time(values))
  }
  labels <- if (is.matrix(values)) rownames(values) else if (is.atomic(values)) names(values)
  # predict() and its like name their values by row numbers, which can pass for years.
  numbered <- all(grepl("^[0-9]{1,5}$", labels)) && !identical(history$frequency, 1)
  if (!numbered && length(labels)) calendar_values(label_time(labels))
}

calendar_values <- function(time) if (is_calendar(time)) time_values(time, seq_along(time$counts))

# For each row of the sample, which of `times` is its period.
matched_periods <- function(times, name, history, call) {
  frequency <- history$frequency
  periods <- function(times) {
    if (inherits(times, "POSIXt")) times <- .Date(class_time(times)$days)
    if (!isTRUE(frequency <= 12)) {
      return(round(as.double(times), 6))
    }
    if (inherits(times, "Date")) {
      times <- as.POSIXlt(times)
      times <- 1900 + times$year + times$mon / 12
    }
    floor(as.double(times) * frequency + 1e-4)
  }
  given <- if (!is.character(times) && !is.factor(times)) periods(times)
  at <- match(periods(history$time), given)
  if (all(is.na(at)) || anyDuplicated(given, incomparables = NA)) {
    abort(
      "index", name, " has times that are not the sample's. Give each period once, in the form ",
      format(history$time[min(history$from)]), ", or add the values to the data as a column.",
      call = call
    )
  }
  at
}

# Which rows of the sample a condition picks, or NULL if there is none. As in lm(), NA is FALSE.
chosen_periods <- function(expression, name, x, data, env, call) {
  values <- if (!is.null(expression)) in_forecast_data(expression, name, x, data, env, call)
  if (is.null(values) && !is.call(expression)) {
    return(NULL)
  }
  if (!is.logical(values) && !(is.numeric(values) && all(values %in% c(0, 1, NA)))) {
    refuse(name, "a condition, such as `recession == 1`", values, call)
  }
  on_sample_rows(values, quoted(name), x$history, call) %in% 1
}

# A panel of running gains, with a line for each data frame in `lines`. `given` may restyle them.
gains_panel <- function(x, lines, shaded, given = list(), main = NULL) {
  style <- gain_style(length(lines), given)
  marks <- lapply(seq_along(lines), function(i) {
    mark(
      "line", lines[[i]]$time, lines[[i]]$gain,
      label = names(lines)[i], col = style$col[i], lty = style$lty[i], lwd = style$lwd[i]
    )
  })
  labels <- gain_labels(x)
  panel(
    x$forecasts$time, c(0, unlist(lapply(lines, `[[`, "gain"))),
    c(list(if (any(shaded)) shade_mark(shaded, x$history$time), reference_line(y = 0)), marks),
    labels$xlab, labels$ylab, main,
    key = NULL
  )
}

shade_mark <- function(shaded, times) {
  times <- as.double(times)
  ends <- c(times[-1], 2 * times[length(times)] - times[length(times) - 1])
  edges <- diff(c(FALSE, shaded, FALSE))
  mark("shade", times[which(edges == 1)], to = ends[which(edges == -1) - 1], col = "grey88")
}

# The arguments in `...` that style the lines of gains, and the others.
split_style <- function(...) {
  styles <- as.character(dot_labels(...)) %in% c("col", "lty", "lwd")
  list(lines = chosen_dots(styles, ...), frame = chosen_dots(!styles, ...))
}

gain_labels <- function(x) {
  list(
    xlab = if (x$dated) "Period forecast" else "Row forecast",
    ylab = paste("Cumulative gain in squared error over the", benchmark_label(x, "mean"))
  )
}

gain_style <- function(count, given) {
  own <- list(
    col = series_style(count + 1)$col[-1], lty = series_style(count)$lty,
    lwd = if (count > 1) 1.5 else 2
  )
  Map(function(name, usual) rep_len(given[[name]] %||% usual, count), names(own), own)
}
