# From new data to the regressors of a fit's forecasts.

new_regressors <- function(fit, newdata, call) {
  old <- fit$sample
  lagged <- old$dynamic || length(own_lag_rows(old)) > 0
  step <- if (isTRUE(old$time$kind %in% c("period", "step"))) usual_step(old$time) else 1
  new <- new_sample(old, newdata, if (lagged) response_term(old), call, step)
  check_anchored(old, new, call)
  shifted <- function(shift) neighbours(new$time, shift, step)
  regressors <- origin_regressors(fit, new, shifted, lead_of(old))
  rownames(regressors) <- time_labels(new$time, ahead = step * lead_of(old))
  regressors[order(new$time$rows), , drop = FALSE]
}

response_term <- function(sample) sample[["outcome"]] %||% sample$formula[[2]]

# The rows of the user's data by which a response follows its predictors.
lead_of <- function(sample) sample$roles$lead %||% 1

# The fixed terms of the responses that follow new rows. The calendar gives trends and seasons, and
# anything else must be in the response's own row.
new_fixed <- function(old, frame, x, step, newdata, call) {
  fixed <- old$roles$fixed
  lead <- lead_of(old)
  positions <- if (isTRUE(fixed$calendar$used)) new_positions(old, frame, x, newdata, call) + lead
  frame$variables <- frame_rows(frame, neighbours(frame$time, lead, step))$variables
  frame <- with_calendar(frame, fixed$calendar, positions)
  regressor_columns(fixed$terms, frame, call, TRUE)$x[fixed$kept]
}

# Where new rows stand in the fit's data: by their dates, or else as rows of those data.
new_positions <- function(old, frame, x, newdata, call) {
  calendar <- old$roles$fixed$calendar
  time <- frame$time
  positions <- if (is.null(old$time$kind)) {
    numbered_positions(attr(newdata, "row.names")[time$rows], old, x)
  } else if (is.null(calendar$start)) {
    listed_positions(if (old$time$kind == "day") time$days else time$counts, calendar$days)
  } else if (identical(time$kind, old$time$kind)) {
    calendar_positions(time, calendar)
  }
  positions %||% abort(
    "index", "A trend or a season needs the date of each row of `newdata`. Give it the fit's time ",
    "index, or if there is none, give rows of the fit's data with any new ones added below.",
    call = call
  )
}

# Rows numbered from one are the fit's own only if they have its values.
numbered_positions <- function(numbers, old, x) {
  if (is.numeric(numbers)) {
    whole <- are_same_columns(old$x[seq_along(x)], x, match(old$time$rows, numbers))
    if (whole || any(numbers != seq_along(numbers))) numbers
  }
}

# Days are counted as they come, and those after the `known` ones follow on.
listed_positions <- function(days, known) {
  if (length(days)) {
    later <- days > max(known, na.rm = TRUE)
    ifelse(later, length(known) + cumsum(later), match(days, known))
  }
}

# The rows of `data` that hold a fit's responses, or NULL if `data` does not hold its sample.
fitted_rows <- function(fit, data, call) {
  old <- fit$sample
  # The response alone must do if a predictor came from elsewhere.
  needed <- setdiff(formula_names(as_terms(old$terms), globalenv()), kept_constants(old$formula))
  own <- all(needed %in% (colnames(data) %||% names(data))) && !is_paired(old)
  old$x <- old$x[seq_len(length(old$x) - if (old$dynamic) control_count(old) else 0)]
  if (!own) old[c("x", "terms")] <- list(list())
  response <- old$roles$response %||% old$formula[[2]]
  old$roles <- NULL
  rebuilt <- function() suppressMessages(new_sample(old, data, response, call))
  new <- if (!is.null(data)) tryCatch(rebuilt(), predreg_error = function(error) NULL)
  if (is.null(new)) {
    return(NULL)
  }
  for (find in list(function(old, new) match(old$rows, new$rows), matching_periods)) {
    at <- find(response_time(old), new$time)
    if (are_same_columns(list(old$y), list(new$y), at) &&
          are_same_columns(old$x, new$x, find(old$time, new$time))) {
      return(new$time$rows[at[response_rows(fit)]])
    }
  }
}

are_same_columns <- function(ours, theirs, at) {
  agree <- function(ours, theirs) are_equal(ours[!is.na(ours)], theirs[at][!is.na(ours)])
  length(ours) == length(theirs) && all(mapply(agree, ours, theirs))
}

# The `x` and `time` of new rows, and their `y` if an expression for the `response` is given.
new_sample <- function(old, newdata, response, call, step = 1) {
  if (is.vector(newdata)) newdata <- as.data.frame(as.list(newdata), optional = TRUE)
  env <- environment(old$formula)
  wanted <- union(formula_names(as_terms(old$terms), env), formula_names(response, env))
  fixed <- formula_names(old$roles$fixed$terms, env)
  wanted <- union(wanted, setdiff(fixed, c(".trend", ".season")))
  source <- new_source(newdata, old$time, wanted, call)
  absent <- setdiff(wanted, c(names(source$columns), kept_constants(old$formula)))
  if (length(absent)) {
    abort("data", "`newdata` has no column ", quoted(absent[1]), ". Add it.", call = call)
  }
  frame <- list(
    variables = source_variables(source, wanted, env, call), size = source$size,
    env = comparing_periods(env, old$time, old$formula),
    time = at_frequency(c(source$time, list(rows = seq_len(source$size))), old$time)
  )
  if (!is.null(frame$time$kind)) frame <- suppressMessages(sort_frame(frame))
  x <- regressor_columns(old$terms, frame, call, old$dynamic)$x
  fixed <- if (length(fixed)) new_fixed(old, frame, x, step, newdata, call)
  y <- if (!is.null(response)) term_column(response, frame, call)
  list(x = x, y = y, fixed = fixed, time = frame$time)
}

# New rows are dated as the fit's were, if they have its index.
new_source <- function(newdata, time, used, call) {
  columns <- time$columns %||% time$name
  same <- if (length(columns) > 0 && all(columns %in% colnames(newdata))) {
    tryCatch(
      data_source(newdata, list(columns = columns, spelling = time$spelling), call, used),
      predreg_error_index = function(error) NULL
    )
  }
  same %||% data_source(newdata, NULL, call, used)
}

# A term that depends on all the rows is right only if it comes out as it did on the fit's rows.
check_anchored <- function(old, new, call) {
  anchored <- c(old$anchored, old$roles$fixed$anchored)
  if (length(anchored) == 0) {
    return()
  }
  at <- matching_periods(old$time, new$time)
  fixed <- lapply(if (old$dynamic) old$x[-seq_along(new$x)] else old[["fixed"]], `[`, -1)
  same <- are_same_columns(old$x[seq_along(new$x)], new$x, at) &&
    (length(new$fixed) == 0 || are_same_columns(fixed, new$fixed, at[-length(at)])) &&
    (is.null(new$y) ||
       are_same_columns(list(old$y), list(new$y), matching_periods(response_time(old), new$time)))
  if (!same) {
    abort(
      "formula", quoted(anchored[1]), " depends on the other rows, so `newdata` would give it ",
      "another meaning. Start `newdata` with the fit's own rows, or make the term a column of the ",
      "data.",
      call = call
    )
  }
}

# The positions in `time` of a sample's rows, by period if both are dated.
matching_periods <- function(fitted, time) {
  if (is.null(fitted$kind) || is.null(time$kind)) {
    return(match(fitted$rows, time$rows))
  }
  key <- function(time) if (time$kind %in% c("week", "day")) time$days else time$counts
  match(key(fitted), key(time))
}

# The position of the row `shift` periods on, or NA if there is none.
neighbours <- function(time, shift, step) {
  counted <- shift != 0 && is_counted(time)
  counts <- if (counted) time$counts else seq_along(time$rows)
  match(counts + shift * if (counted) step else 1, counts, incomparables = NA)
}

# A few dates do not show their frequency, so they take the fit's.
at_frequency <- function(time, fitted) {
  if (identical(fitted$kind, "week") && !is.null(time$days)) {
    weeks <- round((time$days - fitted$days[1]) / 7) + fitted$counts[1]
    return(c(list(kind = "week", counts = weeks), time[c("days", "rows")]))
  }
  dated <- has_dates(time) && (!is.null(time$days) || time$frequency > 1)
  if (!dated || !isTRUE(fitted$frequency %in% c(1, 2, 4, 12))) {
    return(time)
  }
  c(period_time(period_holding(first_day(time), fitted$frequency), fitted$frequency), time["rows"])
}
