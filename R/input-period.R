# From a period that the user names to a row of the sample.

# The position in `time` of the first row at or after the period `value`, the argument `name`. A
# date stands for the month, quarter or year that holds it, if the rows are such periods.
period_position <- function(value, time, name, call) {
  if (is.null(time$kind)) {
    abort(
      "index", "`", name, "` names a period, but the data have no time index. Add a column of ",
      "dates, or name one with `index`.",
      call = call
    )
  }
  last <- length(time$counts)
  if (inherits(value, "POSIXlt")) value <- as.POSIXct(value)
  reached <- if (is.atomic(value) && length(value) > 0 && !anyNA(value)) rows_reached(value, time)
  if (is.null(reached)) {
    example <- dQuote(time_labels(time, (last + 1) %/% 2), FALSE)
    refuse(name, paste("one period of the time index, such as", example), value, call)
  }
  if (!any(reached, na.rm = TRUE)) {
    abort(
      "argument", "`", name, "` is ", toString(format(value)), ", and the sample runs from ",
      describe_span(time, 1, last), ". Choose an earlier period.",
      call = call
    )
  }
  match(TRUE, reached)
}

# Which rows are at or after a period, or NULL if it cannot be read in the index's terms.
rows_reached <- function(value, time) {
  frequency <- if (time$kind == "period") time$frequency
  if (length(value) > 1) {
    # A year and a period within it, as window() takes them.
    pair <- is.numeric(value) && length(value) == 2 && value[2] %in% seq_len(frequency %||% 0)
    return(if (pair) time$counts >= value[1] * frequency + value[2] - 1)
  }
  if (!has_dates(time)) {
    return(counts_reached(value, time$counts, frequency))
  }
  day <- first_day(read_time(value, spelling = value_spelling(value, time)))
  if (is.null(day)) {
    NULL
  } else if (is.null(frequency)) {
    time$days >= day
  } else {
    time$counts >= period_holding(day, frequency)
  }
}

# For an index that is no calendar, a period is a number on its scale, or a label such as 1990w5.
counts_reached <- function(value, counts, frequency) {
  number <- if (!is.object(value)) suppressWarnings(as.double(value))
  written <- if (is.character(value)) read_time(value)
  if (identical(written$frequency, frequency %||% -1)) number <- written$counts / frequency
  if (is_number(number)) counts / (frequency %||% 1) >= number - 1e-8
}

# 196502 and "1965-02" are February, unless the index writes its quarters in that way.
value_spelling <- function(value, time) {
  quarter <- identical(shape_of(value[1]), time$spelling$shape) ||
    (identical(time$frequency, 4) && grepl("^[0-9]{4}([.:-]|:0)[1-4]$", value[1]))
  list(order = time$spelling$order, frequency = if (quarter) 4 else 12)
}

comparisons <- c("<", "<=", ">", ">=", "==", "!=", "%in%")

# A child of `env` in which dates compare as time, unless `formula` compares nothing. R itself would
# take the 1990 of `date >= 1990` for a count of days, and would compare text by the alphabet.
comparing_periods <- function(env, index = NULL, formula = NULL) {
  if (!is.null(formula) && !any(all.names(formula) %in% comparisons)) {
    return(env)
  }
  index <- index[c("name", "spelling")]
  operators <- lapply(stats::setNames(nm = comparisons), function(name) {
    operator <- get0(name, env, "function") %||% get(name, baseenv())
    function(left, right) {
      pair <- list(left, right)
      named <- as.character(sys.call()[2:3]) %in% index$name
      at <- order(!named, -lengths(pair))
      time <- compared_time(pair[[at[1]]], if (any(named)) index)
      if (!is.null(time)) pair[at] <- in_periods(pair[[at[1]]], time, pair[[at[2]]], name)
      operator(pair[[1]], pair[[2]])
    }
  })
  list2env(operators, parent = env)
}

# The between() of dplyr or data.table would compare the index by R's rules.
without_between <- function(code, name) {
  if (!is.call(code)) {
    return(code)
  }
  bounds <- length(code) == 4 && is.null(names(code)) && "between" %in% all.names(code[[1]])
  if (bounds && deparse1(code[[2]]) %in% name) {
    return(bquote(.(code[[2]]) >= .(code[[3]]) & .(code[[2]]) <= .(code[[4]])))
  }
  if ("between" %in% all.names(code)) as.call(lapply(code, without_between, name)) else code
}

# The time in the values of the `index`, or in others that would be read as one.
compared_time <- function(values, index) {
  declared <- !is.null(index) || is_declared(values, "")
  time <- if (declared || may_be_time(values)) read_time(values, spelling = index$spelling)
  dated <- is_calendar(time) && length(time$unread) < length(values) / 2
  if (dated && (declared || has_time_pattern(time, values, FALSE))) time
}

# Dates and written periods, each as counts of those periods.
in_periods <- function(dates, time, value, operator) {
  written <- if (!is_same_scale(dates, value)) read_time(value, "", value_spelling(value, time))
  days <- first_day(time)
  if (all(lengths(list(written$days, days)) > 0)) {
    list(if (is_whole(written$days)) floor(days) else days, written$days)
  } else if (is_calendar_period(written) && !is.null(days)) {
    list(period_holding(days, written$frequency), written$counts)
  } else if (isTRUE(written$frequency %in% c(1, time$frequency))) {
    list(time$counts %/% (time$frequency / written$frequency), written$counts)
  } else if (is_text(dates) && operator %in% comparisons[1:4] && !grepl("^[0-9]{4}.", value[1])) {
    stop(shown(value), " is not a period, such as 1990 or \"1990-12\".")
  } else {
    list(dates, value)
  }
}

# R's own comparison is right for two times of one class, and for two numbers of one form. Beside a
# Date, a number of five digits is a count of days.
is_same_scale <- function(dates, value) {
  if (is.numeric(value) && !all(value %in% 1000:2999)) {
    digits <- if (is.numeric(dates)) floor(log10(max(dates, 1, na.rm = TRUE))) else 4
    return(!is_text(dates) && all(floor(log10(abs(value))) == digits, na.rm = TRUE))
  }
  any(inherits(dates, time_classes, TRUE) & inherits(value, time_classes, TRUE))
}
