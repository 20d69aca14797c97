# From the user's data to named columns with a time.

index_names <- c("year", "yyyy", "yyyyq", "yyyymm", "date", "time")
time_classes <- c("Date", "POSIXt", "yearmon", "yearqtr")

# Gives `columns`, their length `size`, their `time`, and the names that `y ~ .` leaves out.
data_source <- function(data, index, call) {
  source <- data_columns(data, call)
  check_limit(source$size %||% 0, "rows", call)
  source$index <- index_candidates(source$columns, index, call)
  if (isFALSE(index)) {
    source$time <- NULL
  } else if (!is.null(index) || is.null(source$time)) {
    source$time <- index_time(source$columns, source$index, index, call)
  }
  if (is.null(source$time)) source$time <- row_name_time(data, index)
  source
}

# Row names label the rows, and are their time if they are dates.
row_name_time <- function(data, index) {
  labels <- if (is.matrix(data)) rownames(data) else attr(data, "row.names")
  if (!is.character(labels)) {
    return(NULL)
  }
  time <- if (!isFALSE(index)) read_time(labels)
  c(if (is_calendar(time)) time, list(labels = labels))
}

is_calendar <- function(time) any(time$kind == c("period", "week", "day"))

holds_dates <- function(column) {
  if (is.character(column) || is.factor(column)) {
    form <- "^[12][0-9]{3}([-/][01][0-9]([-/][0-3][0-9])?|[ -]?[Qq][1-4])$"
    return(grepl(form, column[1], useBytes = TRUE))
  }
  inherits(column, time_classes)
}

data_columns <- function(data, call) {
  if (is.list(data)) {
    return(list(columns = data, size = if (is.data.frame(data)) .row_names_info(data, 2L)))
  }
  if (is.null(data) || is.environment(data)) {
    return(list(columns = list()))
  }
  if (!is.matrix(data) || is.null(colnames(data))) {
    abort(
      "data", "`data` must be a data frame, or a matrix or time series with column names, not ",
      "an object of class ", class(data)[1], ".",
      call = call
    )
  }
  check_limit(nrow(data), "rows", call)
  values <- unclass(data)
  columns <- lapply(stats::setNames(seq_len(ncol(data)), colnames(data)), function(j) values[, j])
  list(columns = columns, size = nrow(data), time = series_time(data, call))
}

# The time that a ts, zoo or xts object carries.
series_time <- function(series, call) {
  if (inherits(series, "zoo")) {
    need_package(if (inherits(series, "xts")) "xts" else "zoo", "This series", call)
    return(read_time(zoo::index(series)))
  }
  span <- attr(series, "tsp")
  if (!is.null(span)) period_time(round(span[1] * span[3]) + seq_len(NROW(series)) - 1, span[3])
}

index_candidates <- function(columns, index, call) {
  named <- !is.null(index) && !isFALSE(index)
  if (named && !(is_string(index) && index %in% names(columns))) {
    refuse("index", "the name of a column of `data`, or FALSE", index, call)
  }
  c(if (named) index, if (!is.null(names(columns))) time_columns(columns))
}

time_columns <- function(columns) {
  found <- match(tolower(names(columns)), index_names, 0L) > 0L
  j <- 0L
  for (column in columns) {
    j <- j + 1L
    if (is.object(column) || is.character(column)) found[j] <- found[j] || holds_dates(column)
  }
  names(columns)[found]
}

index_time <- function(columns, candidates, index, call) {
  if (!is.null(index)) candidates <- index
  if (length(candidates) == 0) {
    return(NULL)
  }
  time <- NULL
  for (name in candidates) {
    read <- refine_years(read_time(.subset2(columns, name), name), columns)
    if (is.null(index) && is_measurement(read)) read <- NULL
    if (is_better(read, time)) time <- c(read, name = name)
  }
  if (is.null(time)) {
    problem <- paste0(
      "The index ", quoted(candidates[1]), " cannot be read as dates without guessing (it has ",
      shown(as.character(utils::head(.subset2(columns, candidates[1]), 2))), ")"
    )
    if (!is.null(index)) abort("index", problem, ". Convert it with as.Date().", call = call)
    inform("index", problem, ", so the rows keep their order. Convert it with as.Date().")
  }
  time
}

# Real numbers in no order are not a time, whatever their name.
is_measurement <- function(time) {
  identical(time$kind, "clock") && is.unsorted(time$counts, TRUE) && is.unsorted(-time$counts, TRUE)
}

# The finer index wins, and of two as fine, the one that has dates.
is_better <- function(time, other) {
  if (is.null(time) || is.null(other)) {
    return(!is.null(time))
  }
  rank <- function(time) length(unique(time$counts)) + is_calendar(time) / 2
  rank(time) > rank(other)
}

# Years that repeat are completed by a column of months or quarters, if there is one.
refine_years <- function(time, columns) {
  if (!identical(time$frequency, 1) || !anyDuplicated(time$counts)) {
    return(time)
  }
  for (frequency in c(12, 4)) {
    at <- match(if (frequency == 12) "month" else "quarter", tolower(names(columns)))
    within <- if (!is.na(at)) .subset2(columns, at)
    if (is.numeric(within) && all(within %in% c(seq_len(frequency), NA))) {
      return(period_time(time$counts * frequency + within - 1, frequency))
    }
  }
  time
}

# The variables that a formula names, from the data or else its environment.
source_variables <- function(source, names, env, call) {
  have <- names(source$columns)
  at <- match(names, have)
  named <- have[match(have, names, 0L) > 0L]
  if (length(named) > sum(!is.na(at))) {
    twice <- quoted(named[duplicated(named)][1])
    abort("data", "`data` has two columns named ", twice, ". Rename one.", call = call)
  }
  variables <- .subset(source$columns, at[!is.na(at)])
  for (name in names[is.na(at)]) variables[[name]] <- get0(name, env)
  variables
}

# Series and data frames that the formula names bring their own time, and must agree on it.
shared_time <- function(variables, time, call) {
  for (at in seq_along(variables)) {
    value <- variables[[at]]
    if (!is.object(value)) next
    own <- series_time(value, call)
    if (is.data.frame(value)) own <- data_source(value, NULL, call)$time
    if (is.null(time$kind)) {
      time <- own %||% time
    } else if (clashes(own, time)) {
      abort(
        "data", quoted(names(variables)[at]), " and the other series cover different periods. ",
        "Join them with cbind() or merge(), and pass the result as `data`.",
        call = call
      )
    }
  }
  time
}

# ts() counts from 1 when it is given no dates, which says nothing against a column of years.
clashes <- function(own, time) {
  dated <- is.null(time$name) || isTRUE(own$counts[1] >= 1000 * own$frequency)
  !is.null(own$kind) && dated && !identical(own$counts, time$counts)
}
