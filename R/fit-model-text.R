# The model and its sample in words.

# The regression as it is fitted, with the date of each term.
model_text <- function(sample, method = list()) {
  plain <- length(method) + length(sample[["roles"]]) + length(sample[["own_lags"]]) == 0
  if (plain && !sample$dynamic) {
    lagged <- listed(paste0(plain_name(names(sample$x)), "[t-1]"))
    return(paste0(plain_name(sample$response), "[t] on ", lagged))
  }
  lagged <- lagged_labels(sample, method)
  tested <- seq_along(lagged) <= length(lagged) - control_count(sample)
  text <- sprintf("%s on %s", response_label(sample, method), listed(lagged[tested]))
  controls <- c(if (!sample$dynamic) lagged[!tested], fixed_labels(sample), own_lags_label(sample))
  none <- isTRUE(sample$roles$chosen) && sample$own_lags == 0
  paste0(
    text, if (length(controls)) "; controlling for ", toString(controls),
    if (none) "; no own lags (by AIC)"
  )
}

offset_text <- function(offset) {
  text <- sprintf("%+.0f", offset)
  text[offset == 0] <- ""
  text
}

sum_label <- function(name, first, horizon) {
  last <- first + horizon - 1
  sprintf("sum of %s[t%s] to %s[t%s]", name, offset_text(first), name, offset_text(last))
}

# The response, or its value so many rows `back`.
response_label <- function(sample, method = list(), back = 0) {
  name <- plain_name(sample$response)
  horizon <- method[["horizon"]] %||% 1
  marked <- length(sample$roles$marker) > 0
  start <- -lead_of(sample) - back
  if (marked) {
    end <- start + max(horizon, overlap_of(sample))
    summed <- if (horizon > 1) "sum of " else ""
    sprintf("%s%s[t%s to t%s]", summed, name, offset_text(start), offset_text(end))
  } else if (horizon > 1) {
    sum_label(name, 0, horizon)
  } else {
    sprintf("%s[t%s]", name, offset_text(-back))
  }
}

# A label for each slope of a lagged column, or of a dynamic regression.
lagged_labels <- function(sample, method = list()) {
  names <- plain_name(names(sample$x))
  horizon <- method[["horizon"]] %||% 1
  if (sample$dynamic) {
    c(paste0(plain_name(sample$response), "[t-1]"), sprintf("%s[t]", names))
  } else if (horizon > 1 && startsWith(method$name, "ivx")) {
    sum_label(names, -lead_of(sample), horizon)
  } else {
    sprintf("%s[t%s]", names, offset_text(1 - lead_of(sample) - seq_len(method[["lags"]] %||% 1)))
  }
}

fixed_labels <- function(sample) {
  fixed <- sample$roles$fixed
  if (is.null(fixed)) {
    return(character())
  }
  labels <- fixed$labels[unique(attr(fixed$terms, "assign")[fixed$kept])]
  labels <- plain_name(sub("^now[(](.*)[)]$", "\\1", labels))
  labels <- ifelse(labels == "trend()", "trend", sprintf("%s[t]", labels))
  sub("^season[(][^()]*[)].t.$", paste(fixed$calendar$seasons, "seasons"), labels)
}

own_lags_label <- function(sample) {
  back <- own_lag_rows(sample)
  if (!is.null(sample[["choose_lags"]])) {
    return("own lags chosen by AIC")
  }
  if (length(back) == 0) {
    return(NULL)
  }
  ends <- response_label(sample, back = unique(range(back)))
  paste0(
    length(back), if (length(back) > 1) " own lags (" else " own lag (",
    paste(ends, collapse = " to "), if (isTRUE(sample$roles$chosen)) ", by AIC", ")"
  )
}

# From the first row of the data that is used to the last.
data_span <- function(sample) {
  last <- length(sample$y)
  if (is.null(sample[["response_time"]])) {
    return(describe_span(sample$time, 1, last))
  }
  ends <- c(time_labels(sample$time, 1), time_labels(sample$response_time, last))
  sprintf(if (is.null(sample$time$kind)) "rows %s to %s" else "%s to %s", ends[1], ends[2])
}

span_text <- function(sample, first_row = 2, nobs = length(sample$y) - 1) {
  paste0(
    data_span(sample), " (", with_commas(nobs), " regression rows, from ",
    if (is.null(sample$time$kind)) "row ", time_labels(response_time(sample), first_row), ")"
  )
}
