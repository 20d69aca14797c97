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
  if (is.null(source$time) && is.data.frame(data) && is.character(attr(data, "row.names"))) {
    source$time <- list(labels = attr(data, "row.names"))
  }
  source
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
  if (!is.null(index) && !isFALSE(index)) {
    if (!is_string(index) || !index %in% names(columns)) {
      refuse("index", "the name of a column of `data`, or FALSE", index, call)
    }
  }
  names <- names(columns)
  found <- match(tolower(names), index_names, 0L) > 0L
  for (j in seq_along(names)) {
    column <- .subset2(columns, j)
    if (is.object(column) && inherits(column, time_classes)) found[j] <- TRUE
  }
  c(if (is.character(index)) index, names[found])
}

index_time <- function(columns, candidates, index, call) {
  if (!is.null(index)) candidates <- index
  if (length(candidates) == 0) {
    return(NULL)
  }
  time <- NULL
  for (name in candidates) {
    read <- refine_years(read_time(.subset2(columns, name), name), columns)
    # Of a year and a date, the finer one is the index.
    finer <- is.null(time) || length(unique(read$counts)) > length(unique(time$counts))
    if (finer && !is.null(read)) time <- c(read, name = name)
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

# Series found outside `data` bring their own time, and must agree on it.
shared_time <- function(variables, call) {
  series <- Filter(function(value) inherits(value, c("ts", "zoo")), variables)
  times <- lapply(series, series_time, call = call)
  other <- Position(function(time) !identical(time$counts, times[[1]]$counts), times)
  if (!is.na(other)) {
    abort(
      "data", "The series ", listed(quoted(names(series)[c(1, other)])), " cover different ",
      "periods. Join them with cbind() or merge(), and pass the result as `data`.",
      call = call
    )
  }
  if (length(times)) times[[1]]
}
