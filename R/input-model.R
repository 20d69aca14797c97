# From the roles of a formula's terms to a sample in the core's one timing: y[t] on x[t-1].
#
# Such a sample may have, for the core, `controls` (how many of the last columns of `x`), `fixed`
# (columns that move with `y`), `own_lags`, `choose_lags`, `overlap`, and `open` if the last row of
# `x` is unknown. `time` dates `x`; under a marker, `response_time` dates the rows of the user's
# data that hold `y`. `roles` has what only R needs.

# A sample of the lagged columns `x`, whose first `free` have spans of their own. `parts` are the
# expressions of those columns and of the response.
model_sample <- function(input, roles, frame, x, parts, dynamic, call, free = 0) {
  if (dynamic) check_roles(role_outline(roles, input), "fixed", call, "A dynamic regression")
  fixed <- fixed_terms(roles$fixed, frame, call)
  frame <- with_calendar(frame, fixed$calendar)
  parts <- c(parts, term_parts(fixed$terms))
  check_codes(parts, frame, call)
  dated <- if (length(roles$fixed)) regressor_columns(fixed$terms, frame, call, TRUE)$x
  data <- frame_sample(frame, c(x, dated), dynamic, call)
  lagged <- seq_along(data$x) <= if (dynamic) 0 else length(x)
  lead <- roles$lead %||% 1
  needed <- seq_along(data$x) > free
  needs <- list(lagged = data$x[lagged & needed], dated = data$x[!lagged & needed], lead = lead)
  needs$dated <- c(stats::setNames(list(data$y), data$response), needs$dated)
  rows <- if (isFALSE(input$index$splice) && !dynamic && free == 0) {
    paired_origins(data, needs, parts, frame, call)
  } else {
    model_origins(data, needs, length(roles$marker) > 0, frame, free == 0, call)
  }
  sample <- aligned(replace(data, "x", list(data$x[seq_along(x)])), rows, roles)
  sample <- with_own_lags(sample, roles$own_lags)
  if (length(roles$fixed)) {
    at <- match(data$time$rows[rows$origins + lead], frame$time$rows)
    fixed <- fixed_columns(fixed, frame, at, skipped_rows(sample), call)
    sample$fixed <- if (length(fixed$x)) lapply(fixed$x, function(values) c(NA, values))
    fixed$x <- NULL
  }
  sample$roles <- roles[intersect(c("marker", "lead", "stated", "sides"), names(roles))]
  sample$roles$fixed <- fixed
  if (is_paired(sample)) {
    check_roles(sample, all_roles[1:3], call, "`allow_gaps(splice = FALSE)`")
  }
  if (dynamic) exogenous_sample(sample) else sample
}

# The `terms` with trend() and season() as variables, their `labels` as written, and the `calendar`.
fixed_terms <- function(terms, frame, call) {
  if (length(terms) == 0) {
    return(NULL)
  }
  calendar <- list(time = frame$time[c("kind", "frequency")], step = 1)
  if (is_counted(frame$time)) {
    counts <- unique(frame$time$counts[!is.na(frame$time$counts)])
    calendar$start <- counts[1]
    if (length(counts) > 1) calendar$step <- usual_step(c(calendar$time, list(counts = counts)))
  } else {
    calendar$days <- frame$time$counts
  }
  as_variable <- function(marker) {
    name <- as.character(marker[[1]])
    usage <- switch(name, now = function(w) NULL, trend = function() NULL, function(period) NULL)
    given <- marker_arguments(marker, usage, call)
    if (name == "now") {
      if (length(given) == 0 || is_marker(given$w, frame$env)) refuse_marker(marker, call)
      return(call("now", map_markers(given$w, frame$env, as_variable)))
    }
    if (name == "season") {
      seasons <- season_count(given$period, marker, calendar, frame$env, call)
      if (!all(calendar$seasons == seasons)) refuse_marker(marker, call)
      calendar$seasons <<- seasons
    }
    calendar$used <<- TRUE
    as.symbol(paste0(".", name))
  }
  variables <- lapply(terms, map_markers, frame$env, as_variable)
  list(terms = ordered_terms(variables), labels = term_names(terms), calendar = calendar)
}

ordered_terms <- function(terms) stats::terms(one_sided(sum_of(terms)), keep.order = TRUE)

is_counted <- function(time) isTRUE(time$kind %in% c("period", "week", "step"))

# The rows in a year, if the index tells.
yearly_rows <- function(calendar) {
  if (identical(calendar$time$kind, "period")) calendar$time$frequency / calendar$step else 1
}

season_count <- function(period, marker, calendar, env, call) {
  if (is.null(period) && yearly_rows(calendar) == 1) {
    abort(
      "formula", "`season()` needs an index of months or quarters, and these data have none. Give ",
      "the number of seasons, as in `season(4)`.", call = call
    )
  }
  count <- marker_count(period %||% yearly_rows(calendar), marker, env, call, 2)
  check_limit(count - 1, "predictors", call)
  count
}

# The frame with what the markers stand for, at these `positions` since the first row of the data.
with_calendar <- function(frame, calendar, positions = calendar_positions(frame$time, calendar)) {
  if (is.null(calendar)) {
    return(frame)
  }
  frame$env <- list2env(list(now = identity), parent = frame$env)
  if (isTRUE(calendar$used)) frame$variables$.trend <- as.double(positions)
  seasons <- calendar$seasons
  if (length(seasons)) {
    gone <- if (seasons == yearly_rows(calendar)) calendar$start %/% calendar$step else 0
    frame$variables$.season <- factor((gone + positions - 1) %% seasons + 1, seq_len(seasons))
  }
  frame
}

calendar_positions <- function(time, calendar) {
  if (is.null(calendar$start)) {
    return(seq_along(time$rows))
  }
  (time$counts - calendar$start) / calendar$step + 1
}

# The `origins`, the rows of the lagged columns that have a response, and whether the row after the
# last is `known`. The holes that matter are those in the rows that each column gives.
model_origins <- function(data, needs, marked, frame, consecutive, call) {
  columns <- c(needs$lagged, needs$dated)
  # The first and last row that each column gives, after the first and last origin. Without a marker
  # the last row needs every variable, and a dynamic regression needs its first response.
  lagged <- seq_along(columns) <= length(needs$lagged)
  from <- ifelse(lagged | data$dynamic & seq_along(columns) == 1, 0, needs$lead)
  to <- ifelse(lagged & marked, 0, ifelse(lagged, 1, needs$lead))
  ends <- mapply(function(values, name) present_rows(values, name, call), columns, names(columns))
  first <- max(ends[1, ] - from, 1)
  last <- min(ends[2, ] - to)
  if (last - first < 1) {
    abort("too_few_rows", "Fewer than two rows have every term of the formula.", call = call)
  }
  for (j in seq_along(columns)) {
    check_series(columns[j], (first + from[j]):(last + to[j]), data$time, call)
  }
  known <- last < length(data$y) && all(is.finite(vapply(needs$lagged, `[`, 0, last + 1)))
  if (consecutive) {
    check_rows(time_at(data$time, first:(last + needs$lead)), frame, call)
    used <- time_at(data$time, first:(last + known))
    known <- known && !inherits(rows_problem(used, frame, call), "error")
  }
  list(origins = first:last, known = known)
}

present_rows <- function(values, name, call) {
  present <- which(!is.na(values))
  if (length(present) == 0) abort("missing", quoted(name), " has no values here.", call = call)
  range(present)
}

# Refuses a missing or infinite value in some rows of a named `column`.
check_series <- function(column, rows, time, call) {
  bad <- rows[!is.finite(column[[1]][rows])]
  if (length(bad)) {
    what <- if (is.na(column[[1]][bad[1]])) " is missing in " else " is infinite in "
    abort(
      "missing", quoted(names(column)), what, describe_row(time, bad[1]), ", inside the sample. ",
      hole_remedy, call = call
    )
  }
}

# Lines the response up with the lagged columns.
aligned <- function(data, rows, roles) {
  origins <- rows$origins
  last <- origins[length(origins)]
  responses <- origins + roles$lead %||% 1
  sample <- data
  sample$y <- data$y[c(if (responses[1] > 1) responses[1] - 1 else NA, responses)]
  following <- if (length(rows$breaks)) last else if (rows$known) last + 1 else NA
  lagged <- if (data$dynamic) c(origins[1], responses) else c(origins, following)
  sample$x <- lapply(data$x, `[`, lagged)
  sample$time <- time_at(data$time, c(origins[1], origins + 1))
  if (length(roles$marker)) {
    sample$time <- time_at(data$time, c(origins, if (is.na(following)) last else following))
    if (is.na(following)) sample$time <- with_next_period(sample$time)
    sample$response_time <- time_at(data$time, c(max(1, responses[1] - 1), responses))
    if (is.na(following)) sample$open <- TRUE
    if (roles$overlap > 1) sample$overlap <- roles$overlap
  }
  sample$time$breaks <- rows$breaks
  sample
}

# A time whose last row is a copy, with the next period in its place.
with_next_period <- function(time) {
  last <- length(time$rows)
  for (field in intersect(c("counts", "days", "rows"), names(time))) {
    values <- time[[field]]
    time[[field]][last] <- 2L * values[last - 1] - values[max(1, last - 2)]
  }
  time
}

# A sample without the last row that only least squares can use.
closed <- function(sample) {
  if (is.null(sample[["open"]])) sample else sample_rows(sample, seq_len(length(sample$y) - 1))
}

# A `count` of NA leaves the choice to the core, from as many as the rows can bear.
with_own_lags <- function(sample, count) {
  if (anyNA(count)) {
    calendar <- list(time = sample$time, step = min(diff(sample$time$counts %||% 0:1)))
    count <- min(if (isTRUE(yearly_rows(calendar) >= 12)) 12 else 6, length(sample$y) %/% 10)
    if (count > 0) sample$choose_lags <- TRUE
  }
  sample$own_lags <- count
  sample
}

# The sample with the number of own lags that the core `found`.
with_found_lags <- function(sample, found) {
  if (!is.null(sample[["choose_lags"]]) && length(found[["own_lags"]])) {
    sample$choose_lags <- NULL
    sample$own_lags <- as.double(found$own_lags[1])
    sample$roles$chosen <- TRUE
  }
  sample
}

overlap_of <- function(sample) sample[["overlap"]] %||% 1

# How many rows back each own lag is.
own_lag_rows <- function(sample) overlap_of(sample) - 1 + seq_len(sample[["own_lags"]] %||% 0)

# The responses that given own lags take from the start. The first row's may serve as a lag.
skipped_rows <- function(sample) {
  lags <- if (is.null(sample[["choose_lags"]])) own_lag_rows(sample)
  max(0, lags - is.finite(sample$y[1]))
}

# Adds the columns `x` at some `rows`, less any that are constant once the first are `skipped`. As
# in lm(), a factor has the levels that the sample has.
fixed_columns <- function(fixed, frame, rows, skipped, call) {
  found <- regressor_columns(fixed$terms, frame, call, TRUE, rows)
  names(found$x) <- gsub("(?<![[:alnum:]._])[.](trend|season)", "\\1", names(found$x), perl = TRUE)
  used <- seq_along(rows) > min(skipped, length(rows) - 2)
  fixed$kept <- unname(vapply(found$x, function(x) any(x[used] != x[used][1]), NA))
  if (!all(fixed$kept)) {
    empty <- toString(quoted(names(found$x)[!fixed$kept]), width = 200)
    inform("constant", "Left out, as constant in this sample: ", empty, ".")
  }
  portable <- portable_terms(found$terms, NULL, frame)
  fixed[c(names(portable), "x")] <- c(portable, list(found$x[fixed$kept]))
  fixed
}

# A dynamic regression has all its regressors at the response's date, so the fixed terms join them.
exogenous_sample <- function(sample) {
  sample$untested <- length(sample$fixed)
  sample$x <- c(sample$x, sample$fixed)
  sample$fixed <- NULL
  sample
}
