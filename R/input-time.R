# Time indexes: reading one column, and labelling its rows. The core parses every date.
#
# A time is a list. `counts` rises with time, `kind` says how to read it, and `frequency` is the
# periods in a year. Kind "period" counts `year * frequency + periods gone by`; "week" and "step"
# count weeks or any evenly spaced number; "day" and "clock" need only increase. Dates are in
# `days`. `consecutive`, if TRUE, says that the counts are known to rise by one. `spelling` is what
# the whole column showed of how it is written, which a few new rows would not show.

time_classes <- c("Date", "POSIXt", "yearmon", "yearqtr")

period_time <- function(counts, frequency) {
  list(kind = "period", counts = as.double(counts), frequency = frequency)
}

date_time <- function(days) core("periods", list(days = days))

# Reads an index column. The result has no `kind` if that would take a guess. For text, `unread`
# holds the rows that are neither blank nor readable.
read_time <- function(values, name = "", spelling = NULL) {
  if (inherits(values, time_classes)) {
    return(class_time(values))
  }
  if (is_text(values)) {
    time <- written_time(list(text = as.character(values)), name, spelling)
    return(in_instants(time, 86400 * time$days - zone_seconds(values)))
  }
  if (is.numeric(values) && is.null(dim(values))) {
    stata_time(values, spelling) %||% written_time(list(codes = as.double(values)), name, spelling)
  }
}

class_time <- function(values) {
  if (inherits(values, "Date")) {
    return(date_time(as.double(values)))
  }
  if (inherits(values, "POSIXt")) {
    clock <- as.POSIXlt(values)
    seconds <- clock$hour * 3600 + clock$min * 60 + clock$sec
    return(in_instants(date_time(as.double(as.Date(clock)) + seconds / 86400), as.double(values)))
  }
  frequency <- if (inherits(values, "yearmon")) 12 else 4
  period_time(round(unclass(values) * frequency), frequency)
}

# Within a day the wall clock can run backwards, so the rows are counted by their true `seconds`.
in_instants <- function(time, seconds) {
  within <- identical(time$kind, "day") && !is_whole(time$days)
  if (within) replace(time, "counts", list(seconds / 86400)) else time
}

zone_seconds <- function(text) {
  zone <- sub("^.*:[0-9.]+ ?([-+][0-9]{2}):?([0-9]{2})$|^.*$", "0\\1\\2", text, useBytes = TRUE)
  zone <- as.double(sub("^0([-+])", "\\1", zone))
  3600 * trunc(zone / 100) + 60 * (zone - 100 * trunc(zone / 100))
}

written_time <- function(input, name, spelling) {
  time <- core("periods", c(input, spelling[c("order", "frequency")]))
  values <- input$codes %||% time$numbers
  if (is.null(time$kind) && any(is.finite(values))) {
    values[!is.finite(values)] <- NA
    whole <- is_whole(values)
    plain <- list(kind = if (whole && tolower(name) != "date") "step" else "clock", counts = values)
    return(c((if (whole) serial_time(values, spelling)) %||% plain, list(unread = time$unread)))
  }
  if (identical(time$spelling$frequency, 4)) {
    time$spelling$shape <- shape_of(input[[1]][!is.na(time$counts)][1])
  }
  time
}

# A spreadsheet's day numbers show themselves by starting or ending months, or by missing weekends.
serial_time <- function(values, spelling) {
  days <- unique(values[!is.na(values)]) - 25569
  starts <- function(days) all(first_day(period_time(period_holding(days, 12), 12)) == days)
  shown <- length(days) >= 12 && all(abs(days) < 3e4) &&
    (starts(days) || starts(days + 1) || are_weekdays(days))
  if (shown || isTRUE(spelling$serial)) {
    c(date_time(values - 25569), list(spelling = list(serial = TRUE)))
  }
}

are_weekdays <- function(days) {
  length(days) >= 40 && !any(days %% 7 %in% 2:3) && mean(abs(diff(days)) == 1) > 0.7
}

is_whole <- function(values) all(values == floor(values), na.rm = TRUE)

shape_of <- function(value) gsub("[0-9]", "9", as.character(value), useBytes = TRUE)

# The letter of a Stata time format, which counts periods from the start of 1960.
stata_format <- function(values) {
  format <- attr(values, "format.stata", TRUE)
  if (is_string(format) && grepl("^%-?(t[cCdwmqhy]|d)", format)) sub("^%-?t?(.).*", "\\1", format)
}

stata_time <- function(values, spelling) {
  letter <- stata_format(values) %||% spelling$stata
  if (is.null(letter)) {
    return(NULL)
  }
  values <- as.double(values)
  frequency <- c(w = 52, m = 12, q = 4, h = 2, y = 1)[letter]
  time <- if (is.na(frequency)) {
    date_time(values / (if (letter == "d") 1 else 864e5) - 3653)
  } else {
    period_time(values + if (letter == "y") 0 else 1960 * frequency, unname(frequency))
  }
  c(time, list(spelling = list(stata = letter)))
}

is_calendar <- function(time) any(time$kind == c("period", "week", "day"))

# Whether the periods are parts of real years. ts() counts from 1 when it is given no dates.
is_calendar_period <- function(time) {
  identical(time$kind, "period") && time$frequency %in% c(1, 2, 4, 12) &&
    all(time$counts >= 1000 * time$frequency, na.rm = TRUE)
}

has_dates <- function(time) !is.null(time$days) || is_calendar_period(time)

# Each row's date, or the day on which its period starts.
first_day <- function(time) {
  if (is.null(time$days) && is_calendar_period(time)) {
    time <- core("first_days", time[c("counts", "frequency")])
  }
  time$days
}

period_holding <- function(days, frequency) {
  core("period_counts", list(days = days, frequency = frequency))$counts
}

# The time of some rows. `rows` holds their positions in the user's data.
time_at <- function(time, at) {
  for (field in c("counts", "days", "rows", "labels")) time[[field]] <- time[[field]][at]
  time$consecutive <- NULL
  time
}

# Labels for some rows, or for the periods `ahead` of them.
time_labels <- function(time, at = seq_along(time$rows), ahead = 0) {
  if (is.null(time$kind)) {
    return(as.character(time$labels[at] %||% time$rows[at]))
  }
  counts <- time$counts[at] + ahead
  switch(time$kind,
    period = period_labels(counts, time$frequency),
    week = format_days(time$days[at] + 7 * ahead),
    day = paste0(if (ahead > 0) "after ", format_days(time$days[at])),
    step = sprintf("%.0f", counts),
    clock = paste0(if (ahead > 0) "the period after ", time$counts[at])
  )
}

period_labels <- function(counts, frequency) {
  year <- as.integer(counts %/% frequency)
  if (frequency == 1) {
    return(as.character(year))
  }
  form <- if (frequency == 12) "%d-%02d" else if (frequency == 4) "%d Q%d" else "%d:%d"
  sprintf(form, year, as.integer(counts %% frequency) + 1L)
}

format_days <- function(days) format(.POSIXct(round(days * 86400), "UTC"))

# Values for a data frame or an axis: dates, years, or failing those row numbers.
time_values <- function(time, at) {
  if (!missing(at)) time <- time_at(time, at)
  if (!is.null(time$days) || (is_calendar_period(time) && time$frequency > 1)) {
    .Date(first_day(time))
  } else if (identical(time$kind, "period")) {
    time$counts / time$frequency
  } else {
    time$counts %||% time$rows
  }
}

describe_row <- function(time, at) {
  row <- paste("row", time$rows[at] %||% at)
  if (is.null(time$kind)) row else paste0(time_labels(time, at), " (", row, ")")
}

describe_span <- function(time, first, last) {
  ends <- time_labels(time, c(first, last))
  sprintf(if (is.null(time$kind)) "rows %s to %s" else "%s to %s", ends[1], ends[2])
}

# Where the time came from, or NULL if a series brought its own.
index_words <- function(time) {
  if (!is.null(time$name)) {
    listed(quoted(time$columns %||% time$name))
  } else if (!is.null(time$kind) && !is.null(time$labels)) {
    "the row names"
  }
}

# For a printout: what put the rows in order, and the gaps in the `times` of all units.
describe_index <- function(time, times = list(time)) {
  none <- if (is.null(time$kind)) "none, so the rows are taken to run from oldest to newest"
  words <- none %||% index_words(time) %||% "the series' own"
  gaps <- 0
  for (one in times) {
    gaps <- sum(gaps, one$breaks %||% if (isTRUE(one$spliced)) length(gap_positions(one)))
  }
  if (gaps == 0) {
    return(words)
  }
  how <- if (isTRUE(time$spliced)) ", spliced across " else ", with no lag taken across "
  paste0(words, how, with_commas(gaps), if (gaps > 1) " gaps" else " gap")
}
