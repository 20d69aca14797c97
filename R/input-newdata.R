# From new data to the regressors of a fit's forecasts.

new_regressors <- function(fit, newdata, call) {
  old <- fit$sample
  new <- new_sample(old, newdata, if (old$dynamic) old$outcome %||% old$formula[[2]], call)
  step <- if (isTRUE(old$time$kind %in% c("period", "step"))) usual_step(old$time) else 1
  check_anchored(old, new, call)
  regressors <- origin_regressors(fit, new, function(shift) neighbours(new$time, shift, step))
  rownames(regressors) <- time_labels(new$time, ahead = step)
  regressors[order(new$time$rows), , drop = FALSE]
}

# The rows of `data` that hold a fit's responses, or NULL if `data` does not hold its sample.
fitted_rows <- function(fit, data, call) {
  old <- fit$sample
  # The response alone must do if a predictor came from elsewhere.
  needed <- setdiff(formula_names(as_terms(old$terms), globalenv()), kept_constants(old$formula))
  own <- all(needed %in% (colnames(data) %||% names(data))) && !is_paired(old)
  if (!own) old[c("x", "terms")] <- list(list())
  rebuilt <- function() suppressMessages(new_sample(old, data, old$formula[[2]], call))
  new <- if (!is.null(data)) tryCatch(rebuilt(), predreg_error = function(error) NULL)
  if (is.null(new)) {
    return(NULL)
  }
  holds <- function(at) are_same_columns(c(old$x, list(old$y)), c(new$x, list(new$y)), at)
  at <- Find(holds, list(match(old$time$rows, new$time$rows), matching_periods(old$time, new$time)))
  if (!is.null(at)) new$time$rows[at[response_rows(fit)]]
}

are_same_columns <- function(ours, theirs, at) {
  agree <- function(ours, theirs) are_equal(ours[!is.na(ours)], theirs[at][!is.na(ours)])
  length(ours) == length(theirs) && all(mapply(agree, ours, theirs))
}

# The `x` and `time` of new rows, and their `y` if an expression for the `response` is given.
new_sample <- function(old, newdata, response, call) {
  if (is.vector(newdata)) newdata <- as.data.frame(as.list(newdata), optional = TRUE)
  env <- environment(old$formula)
  wanted <- union(formula_names(as_terms(old$terms), env), formula_names(response, env))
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
  list(x = x, y = if (!is.null(response)) term_column(response, frame, call), time = frame$time)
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
  columns <- function(sample) c(sample$x, if (old$dynamic) list(sample$y))
  at <- if (length(old$anchored)) matching_periods(old$time, new$time)
  if (length(at) && !are_same_columns(columns(old), columns(new), at)) {
    abort(
      "formula", quoted(old$anchored[1]), " depends on the other rows, so `newdata` would give it ",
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
  counted <- shift != 0 && isTRUE(time$kind %in% c("period", "week", "step"))
  counts <- if (counted) time$counts else seq_along(time$rows)
  match(counts + shift * if (counted) step else 1, counts, incomparables = NA)
}

# A few dates do not show their frequency, so they take the fit's.
at_frequency <- function(time, fitted) {
  if (identical(fitted$kind, "week") && !is.null(time$days)) {
    weeks <- round((time$days - fitted$days[1]) / 7)
    return(c(list(kind = "week", counts = weeks), time[c("days", "rows")]))
  }
  dated <- has_dates(time) && (!is.null(time$days) || time$frequency > 1)
  if (!dated || !isTRUE(fitted$frequency %in% c(1, 2, 4, 12))) {
    return(time)
  }
  c(period_time(period_holding(first_day(time), fitted$frequency), fitted$frequency), time["rows"])
}
