# Finding the time among a data frame's columns, by what they hold.

# A column with one of these names may hold any numbers that rise with time.
index_names <- c("year", "yyyy", "yyyyq", "yyyymm", "date", "time")

are_index_names <- function(index) is.character(index) && length(index) %in% 1:3 && !anyNA(index)

# The argument `index` as a list: its `columns`, whether to `use` one, and whether to `splice` gaps.
check_index <- function(index, call) {
  if (is.null(index) || inherits(index, "predreg_index")) {
    return(unclass(index))
  }
  if (!isFALSE(index) && !are_index_names(index)) {
    refuse("index", "the name of a column of `data`, FALSE or allow_gaps()", index, call)
  }
  if (isFALSE(index)) list(use = FALSE) else list(columns = index)
}

# Gives the `time`, the rows that are `notes`, and the `names` of the columns that tell the time.
find_index <- function(columns, index, used, call, quiet = FALSE) {
  at <- possible_times(columns, index)
  if (length(at) + length(index$columns) == 0) {
    return(list())
  }
  times <- lapply(at, unasked_time, columns, used)
  if (isFALSE(index$use)) times <- times[as.logical(Map(is_kept, columns[at], names(columns)[at]))]
  found <- list(names = index$columns)
  for (time in times) found$names <- c(found$names, time$covers)
  if (isFALSE(index$use) || quiet) {
    return(found)
  }
  units <- if (is_string(index$unit)) columns[[index$unit]]
  time <- if (length(index$columns)) asked_time(columns, index, call) else finest_time(times, units)
  if (!any(is.null(time), time$consecutive)) time$unit <- unit_column(columns, time)
  notes <- c(if (anyNA(time$counts[1])) unit_rows_above(columns, time), time$unread)
  list(
    names = c(found$names, time$covers), notes = notes,
    time = time[names(time) != "unread" & names(time) != "covers"]
  )
}

# Without an index, numbers that only their contents marked as time are variables again.
is_kept <- function(column, name) is_declared(column, name) || !is.numeric(column)

possible_times <- function(columns, index) {
  possible <- match(tolower(names(columns)), index_names, 0L) > 0L
  for (at in seq_along(possible)) possible[at] <- possible[at] || may_be_time(columns[[at]])
  taken <- c(if (is_string(index$unit)) index$unit, index$columns)
  seq_along(possible)[possible & is.na(match(names(columns), taken))]
}

is_declared <- function(column, name) {
  tolower(name) %in% index_names || inherits(column, time_classes) || !is.null(stata_format(column))
}

# A quick look at a column, which rules out nearly all the ordinary ones.
may_be_time <- function(column) {
  if (!is.numeric(column) || !is.null(attributes(column))) {
    return(is.atomic(column) || inherits(column, "POSIXlt"))
  }
  value <- column[length(column) %/% 2L + 1L]
  if (is.na(value)) value <- max(column, 0, na.rm = TRUE)
  # In yymmdd the year 2000 has small numbers.
  if (value > 100 && value < 1500) value <- max(column[1], value, na.rm = TRUE)
  value >= 1500 && value < 3.2e7
}

asked_time <- function(columns, index, call) {
  at <- match(index$columns, names(columns))
  if (anyNA(at)) refuse("index", "the name of a column of `data`, or FALSE", index$columns, call)
  time <- column_time(at[1], columns, at[-1], index$spelling)
  if (is.null(time$kind)) {
    parts <- "Name a year, a quarter, month or week, and perhaps a day. Units go in `unit`."
    remedy <- if (length(at) > 1) parts else "Convert it with as.Date()."
    abort("index", unreadable(time), ". ", remedy, call = call)
  }
  time
}

# A column's time, with the `name` of the column and the names of all that it `covers`. If it cannot
# be read it has no `kind`, and has `examples` instead.
column_time <- function(at, columns, parts = NULL, spelling = NULL) {
  column <- columns[[at]]
  name <- names(columns)[at]
  time <- read_time(column, name, spelling)
  faults <- if (length(time$unread)) time$unread[!are_notes(time, column)]
  mixed <- if (!is_calendar(time) || length(faults)) largest_table(column, name)
  if (length(mixed) == 0 && length(faults) == 0) time <- with_parts(time, columns, at, parts)
  if (is.null(time$kind) || length(faults)) time <- unread_time(time, column, faults)
  c(mixed %||% time, list(name = name, covers = time$columns %||% name))
}

unread_time <- function(time, column, faults) {
  rows <- utils::head(if (length(faults)) faults else which(!is.na(column)), 2)
  dated <- isTRUE(time$ambiguous) || (is_calendar(time) && length(faults) < length(column) / 10)
  dated <- (dated && any(column != column[1])) || length(time$examples) || are_labels(column)
  list(examples = time$examples %||% as.character(column[rows]), dated = dated)
}

# Whether text looks like periods: nearly all of it has a year, or two digits and a recurring word.
are_labels <- function(column) {
  cells <- if (is_text(column)) iconv(unique(as.character(column)), to = "ASCII", sub = "?")
  has <- function(pattern) mean(grepl(sprintf("(^|[^0-9])%s($|[^0-9])", pattern), cells)) > 0.8
  length(cells) > 4 && !looks_numeric(cells) && (has("(1[5-9]|20)[0-9]{2}") ||
    has("[0-9]{2}") && length(unique(gsub("[0-9]", "", cells))) %in% c(2, 4, 12))
}

# If tables of several frequencies are stacked, the time of the longest. The rest have none.
largest_table <- function(column, name) {
  cells <- if (is_text(column) || is.numeric(column) && is_whole(column)) unique(column)
  form <- gsub("[a-z]+|(?<!9)99?(?!9)", "_", trimws(shape_of(cells)), TRUE, TRUE, useBytes = TRUE)
  frequency <- vapply(if (length(unique(form)) %in% 2:12) split(cells, form), function(cells) {
    time <- read_time(cells)
    if (is_calendar(time) && is_run(time)) time$frequency else NA
  }, 0)[form][match(column, cells)]
  sizes <- table(frequency)
  # A few years under coded months are too few to show a frequency of their own.
  strays <- all(is.numeric(column), !1 %in% frequency, any(cells %in% 1500:2099))
  if (length(sizes) + strays > 1 && sum(sizes) > 0.8 * length(column)) {
    time <- read_time(replace(column, !frequency %in% names(which.max(sizes)), NA), name)
    c(time, mixed = paste(quoted(name), "mixes frequencies. Keep only the rows of one."))
  }
}

# Which unread cells are words above or below the dates, rather than mistyped dates.
are_notes <- function(time, column) {
  if (length(time$unread) == 0 || is.null(time$kind)) {
    return(logical(length(time$unread)))
  }
  dated <- range(which(!is.na(time$counts)))
  outside <- time$unread < dated[1] | time$unread > dated[2]
  outside & sum(outside) < diff(dated) & !grepl("^ *[0-9]", column[time$unread], useBytes = TRUE)
}

# Undated rows at the top that have words in a column of numbers.
unit_rows_above <- function(columns, time) {
  above <- seq_len(min(match(FALSE, is.na(time$counts), 1L) - 1L, 5))
  worded <- function(column) {
    numbers <- is_text(column) && is.numeric(converted(column[!is.na(time$counts)]))
    if (numbers) above[vapply(column[above], function(cell) is.character(converted(cell)), NA)]
  }
  if (length(above)) setdiff(unlist(lapply(columns, worded)), time$unread)
}

unreadable <- function(time) {
  paste0(
    "The index ", quoted(time$name), " cannot be read as dates without guessing (it has ",
    listed(encodeString(time$examples, quote = "\"")), ")"
  )
}

# The time in a column that nobody named as the index, or NULL if it is an ordinary variable.
unasked_time <- function(at, columns, used) {
  column <- columns[[at]]
  name <- names(columns)[at]
  declared <- is_declared(column, name)
  time <- column_time(at, columns)
  is_time <- if (is.null(time$kind)) {
    declared || isTRUE(time$dated)
  } else if (declared) {
    trend <- any(name == used) && is_coarse(time, columns)
    !trend && (!is.numeric(column) || is_named_time(time, column, name %in% used))
  } else {
    is_calendar(time) && has_time_pattern(time, column, name %in% used) &&
      (isTRUE(time$consecutive) || !(is_sparse(time, columns) || is_coarse(time, columns)))
  }
  if (is_time || !is.null(time$mixed)) time else unread_code(time, column)
}

# Numbers that start with a year, and count up within it, such as weeks written 202053.
unread_code <- function(time, column) {
  counting <- identical(time$kind, "step") && is_run(time) && length(unique(diff(time$counts))) > 1
  if (counting && all(grepl("^(19|20)[0-9]{3,5}$", column))) {
    list(name = time$name, examples = as.character(column[1:2]))
  }
}

# Numbers in no order are a measurement, such as a waiting time, whatever their name.
is_named_time <- function(time, column, used) {
  is_code <- is_calendar(time) && (tolower(time$name) != "time" || !is.null(stata_format(column)))
  is_code || !is.unsorted(time$counts, TRUE) || !is.unsorted(-time$counts, TRUE) ||
    is_run(time) || (!used && is_run(time, sort(time$counts)))
}

has_time_pattern <- function(time, column, used) {
  isTRUE(time$consecutive) && length(time$counts) > 4 || moves_as_time(time, column, used)
}

moves_as_time <- function(time, column, used) {
  known <- which(!is.na(time$counts))
  values <- if (is.numeric(column)) column[known] else if (is_text(column)) converted(column[known])
  # No measurement ends in a valid quarter, month or day twenty times over.
  is_code <- !is.numeric(values) || (min(values) > 1e4 && length(unique(values)) >= 20)
  shuffled <- !used && !anyDuplicated(time$counts[known])
  length(known) >= 0.9 * diff(range(known)) &&
    (is_code || is_run(time, if (shuffled) sort(time$counts) else time$counts) || is_run(time))
}

# Whether the rows, when they move at all, nearly always move one period in one direction.
is_run <- function(time, counts = time$counts) {
  steps <- diff(counts[!is.na(counts)])
  steps <- steps[steps != 0]
  if (length(steps) < 4) {
    return(FALSE)
  }
  usual <- stats::median(steps)
  near <- switch(time$kind,
    day = steps * usual > 0 & abs(steps) <= 5,
    period = steps == usual & time$frequency %% abs(usual) == 0,
    steps == usual
  )
  mean(near) >= 0.75
}

# The dates of a few events do not date the rows.
is_sparse <- function(time, columns) {
  filled <- function(column) if (is.numeric(column)) sum(!is.na(column)) / NCOL(column) else 0
  anyNA(time$counts) && filled(time$counts) < max(vapply(columns, filled, 0)) / 2
}

# A column such as the year of monthly rows, or a file's vintage, cannot order the rows. It is
# passed over unless it shows that they run backwards or are a panel.
is_coarse <- function(time, columns) {
  is_stacked(time$counts) && !is.unsorted(time$counts, na.rm = TRUE) &&
    is.null(unit_column(columns, time))
}

# The index that tells most of a unit's rows apart wins. Of two about as fine it is the one with a
# name such as `date`, then the one that has dates, then the more regular.
finest_time <- function(times, units = NULL) {
  if (length(times) == 1 && !is.null(times[[1]]$kind)) {
    return(times[[1]])
  }
  times <- times[lengths(times) > 0]
  read <- times[lengths(lapply(times, `[[`, "kind")) > 0]
  rank <- function(time) {
    named <- is_calendar(time) && tolower(time$name) %in% index_names
    rows <- length(unique(row_key(time$counts, units)))
    rows * (1 + named / 4) + is_calendar(time) / 2 + is_run(time) / 4
  }
  if (length(read) > 1) read <- read[which.max(vapply(read, rank, 0))]
  if (length(read) == 0 && length(times) > 0) {
    inform("index", unreadable(times[[1]]), ", so the rows keep their order. Give it as a Date.")
  }
  if (length(read)) read[[1]]
}

# One value for each pair of a period and a unit.
row_key <- function(counts, units) {
  match(counts, counts, incomparables = NA) + match(units %||% 0, units, 0) * 2^26
}

# The column that tells apart the rows that share a `key`, if there is one.
unit_column <- function(columns, time, key = if (isTRUE(is_stacked(time$counts))) time$counts) {
  known <- which(!is.na(key))
  tells_apart <- function(name) {
    column <- columns[[name]]
    is.atomic(column) && length(column) == length(key) &&
      length(unique(column[known])) <= length(known) / 2 &&
      !anyDuplicated(row_key(key[known], column[known]))
  }
  names <- names(columns)[order(vapply(columns, is.numeric, NA))]
  if (length(known)) Find(tells_apart, setdiff(names, time$columns))
}

# Row names label the rows, and are their time if they read as periods.
row_name_time <- function(data, index) {
  labels <- if (is.matrix(data)) rownames(data) else attr(data, "row.names")
  numbered <- is.numeric(labels)
  # Rows taken from a longer data frame keep their numbers, which can pass for years.
  if (length(labels) == 0 || (numbered && !may_be_periods(labels))) {
    return(NULL)
  }
  time <- if (!isFALSE(index$use)) label_time(labels)
  if (length(time) || !numbered) c(time, list(labels = as.character(labels)))
}

label_time <- function(labels) {
  time <- column_time(1, list("row.names" = labels))
  if (is_calendar(time) && has_time_pattern(time, labels, FALSE)) {
    return(time[setdiff(names(time), c("name", "covers"))])
  }
  if (isTRUE(time$dated) && is.character(labels)) finest_time(list(time))
}

may_be_periods <- function(numbers) {
  least <- if (numbers[1] >= 1500) min(numbers) else 0
  least > 1e4 || (least >= 1500 && max(numbers) < 2050 && any(diff(numbers) != 1))
}
