# From the user's data to named columns with a time.

# Gives `columns`, their length `size`, their `time`, the names in `index` that `y ~ .` leaves out,
# and the rows that are `notes`. The formula names the columns `used`.
data_source <- function(data, index, call, used = NULL) {
  source <- data_columns(data, call)
  check_limit(source$size %||% 0, "rows", call, "data")
  source$columns <- all_by_value(source$columns, call)
  own <- if (is.null(index$columns)) source$time
  found <- find_index(source$columns, index, used, call, quiet = !is.null(own))
  if (length(found$notes)) {
    source$notes <- found$notes
    source$columns <- without_notes(source$columns, found)
    found <- find_index(source$columns, index, used, call)
  }
  source$index <- found$names
  source$time <- if (!isFALSE(index$use)) own %||% found$time
  if (is.null(source$time)) {
    source$time <- row_name_time(data, index)
    source$notes <- source$time$unread
    if (length(source$notes)) source$columns <- without_notes(source$columns, source)
    source$time$unread <- NULL
  }
  source
}

data_columns <- function(data, call) {
  if (is.list(data)) {
    size <- if (is.data.frame(data)) .row_names_info(data, 2L)
    columns <- .subset(data, seq_along(unclass(data)))
    # plm may hold a panel's units and periods apart from its columns.
    if (inherits(data, "pdata.frame")) columns[names(attr(data, "index"))] <- attr(data, "index")
    return(list(columns = columns, size = size, look_ahead = attr(data, "look_ahead", TRUE)))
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
  check_limit(nrow(data), "rows", call, "data")
  values <- unclass(by_value(data, call))
  columns <- lapply(stats::setNames(seq_len(ncol(data)), colnames(data)), function(j) values[, j])
  list(columns = columns, size = nrow(data), time = series_time(data, call))
}

all_by_value <- function(columns, call) {
  for (at in seq_along(columns)) {
    if (is.object(columns[[at]])) columns[[at]] <- by_value(columns[[at]], call)
  }
  columns
}

# Plain numbers for classes whose stored numbers, or whose arithmetic, would mislead.
by_value <- function(value, call) {
  if (inherits(value, "integer64")) {
    need_package("bit64", "A column of class integer64", call)
    kept <- attributes(value)[c("dim", "dimnames")]
    # Beyond 2^53 the last digits are lost, as they are in any regression.
    value <- suppressWarnings(as.double(value))
    attributes(value) <- Filter(length, kept)
  } else if (inherits(value, "haven_labelled")) {
    value <- unclass(value)
    range <- attr(value, "na_range")
    value[value %in% attr(value, "na_values")] <- NA
    if (length(range) == 2) value[which(value >= range[1] & value <= range[2])] <- NA
  } else if (inherits(value, c("yearmonth", "yearquarter", "yearweek"))) {
    value <- .Date(as.double(unclass(value)))
  } else if (is.data.frame(value)) {
    value <- structure(all_by_value(unclass(value), call), class = "data.frame")
  }
  value
}

# Blanks the rows that are `found` to be notes. Columns that only they had made text become numbers.
without_notes <- function(columns, found) {
  rows <- sort(found$notes)
  cells <- as.character((found$time$labels %||% columns[[found$time$name]])[rows])
  cells <- ifelse(cells %in% c(NA, ""), "units", encodeString(cells, quote = "\""))
  inform(
    "notes", "Left out as not ", if (length(rows) > 1) "observations: " else "an observation: ",
    toString(paste0("row ", rows, " (", cells, ")"), width = 200), "."
  )
  lapply(columns, function(column) {
    if (!is.atomic(column) || length(column) != length(found$time$counts)) {
      return(column)
    }
    text <- is_text(column) && is.character(converted(column[rows]))
    column[rows] <- NA
    if (text && is.numeric(converted(column))) converted(column) else column
  })
}

converted <- function(text) {
  text <- iconv(as.character(text), to = "ASCII", sub = "?")
  utils::type.convert(text, na.strings = c("NA", "."), as.is = TRUE)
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

# The columns, and the variables that the formula takes from its environment.
source_variables <- function(source, names, env, call) {
  variables <- source$columns
  have <- names(variables)
  named <- have[match(have, names, 0L) > 0L]
  if (length(named) > 1 && anyDuplicated.default(named)) {
    twice <- quoted(named[duplicated(named)][1])
    abort("data", "`data` has two columns named ", twice, ". Rename one.", call = call)
  }
  outside <- names[is.na(match(names, have))]
  for (name in outside) variables[[name]] <- by_value(get0(name, env), call)
  variables
}

# Series and data frames that the formula names bring their own time, and must agree on it.
shared_time <- function(variables, time, call) {
  for (at in seq_along(variables)) {
    value <- variables[[at]]
    if (!is.object(value)) next
    own <- series_time(value, call)
    if (is.data.frame(value)) own <- data_source(value, list(), call)$time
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
