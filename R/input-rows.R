# Putting rows in time order, and choosing among them.

# The `variables` in time order, with their `size` and `time`, the formula's `env`, the response
# `y`, and which rows `subset` has `kept`.
ordered_frame <- function(input, subset, call) {
  source <- input$source
  variables <- source_variables(source, used_names(input), input$env, call)
  response <- input$formula[[2]]
  size <- source$size %||% response_size(response, variables, input$env, call)
  time <- source$time
  if (!isFALSE(input$index$use)) {
    time <- shared_time(variables[match(input$names, names(variables), 0L)], time, call)
  }
  if (!is.null(time$kind) && length(time$counts) != size) {
    abort("data", "The time index and the response differ in length.", call = call)
  }
  time$rows <- time$rows %||% seq_len(size)
  time$spliced <- input$index$splice
  kept <- if (!is.null(subset)) subset_rows(subset, input, time, call)
  env <- comparing_periods(input$env, time, input$written %||% input$formula)
  frame <- list(variables = variables, size = size, time = time, env = env, kept = kept)
  if (length(source$notes)) frame <- frame_rows(frame, seq_len(size)[-source$notes])
  if (!isTRUE(time$consecutive) && !isFALSE(is.unsorted(frame$time$counts, strictly = TRUE))) {
    frame <- sort_frame(frame)
  }
  text <- if (is.symbol(response)) as.character(response) else deparse1(response)
  frame$response <- term_names(list(response), text)
  frame$y <- term_column(response, frame, call)
  frame
}

# The variables that the formula names, with `.` written out.
used_names <- function(input) {
  names <- input$names
  if (any(names == ".")) c(names[names != "."], dot_names(input$formula, input$source)) else names
}

response_size <- function(response, variables, env, call) {
  named <- variables[match(formula_names(response, env), names(variables), 0L)]
  sizes <- vapply(Filter(function(value) is.atomic(value) || is.object(value), named), NROW, 0)
  frame <- list(variables = variables, env = env)
  size <- if (any(sizes > 1)) max(sizes) else NROW(term_value(response, frame, call))
  check_limit(size, "rows", call)
  size
}

subset_rows <- function(subset, input, time, call) {
  size <- length(time$rows)
  env <- comparing_periods(input$env, time)
  subset <- without_between(subset, time$name)
  chosen <- as_formula_error(eval(subset, input$source$columns, env), "`subset`", call)
  if (is.character(chosen)) chosen <- match(chosen, time$labels %||% time$rows)
  if (is.null(chosen) || (is.logical(chosen) && length(chosen) %in% c(1, size))) {
    return(rep_len((chosen %||% TRUE) %in% TRUE, size))
  }
  if (!are_positions(chosen, size)) {
    refuse("subset", paste("a condition on the", size, "rows, or their numbers"), chosen, call)
  }
  seq_len(size) %in% seq_len(size)[chosen]
}

are_positions <- function(chosen, size) {
  is.numeric(chosen) && !anyNA(chosen) && all(abs(chosen) <= size) &&
    (all(chosen <= 0) || (all(chosen >= 0) && !anyDuplicated(chosen)))
}

# Terms are evaluated after sorting, so that diff() and cumsum() run forward in time.
sort_frame <- function(frame) {
  counts <- frame$time$counts
  rows <- order(counts)
  chosen <- frame$kept %||% rep(TRUE, frame$size)
  # Several series stacked in one frame must not be interleaved.
  stacked <- anyDuplicated(counts, incomparables = NA) > 0
  if (stacked) rows <- rows[chosen[rows]]
  if (is.unsorted(counts[chosen], na.rm = TRUE) && !is_stacked(counts[chosen])) {
    by <- index_words(frame$time)
    inform("order", "The rows were put in time order", if (!is.null(by)) " by ", by, ".")
  }
  frame_rows(frame, rows)
}

frame_rows <- function(frame, rows) {
  list(
    variables = lapply(frame$variables, take_rows, rows, frame$size), size = length(rows),
    time = time_at(frame$time, rows), env = frame$env, kept = frame$kept[rows]
  )
}

# Some rows of a variable, or of each variable in a list. A constant is left as it is.
take_rows <- function(value, rows, size) {
  if (is.list(value) && !is.object(value) && any(vapply(value, NROW, 0) == size)) {
    lapply(value, take_rows, rows, size)
  } else if (NROW(value) != size || is.function(value) || is.environment(value)) {
    value
  } else if (length(dim(value)) == 2) {
    value[rows, , drop = FALSE]
  } else {
    value[rows]
  }
}

# The kept rows as a sample, not yet trimmed.
frame_sample <- function(frame, x, dynamic, call) {
  sample <- c(frame[c("y", "response", "time")], list(x = x, dynamic = dynamic))
  if (!is.null(frame$kept)) sample <- sample_rows(sample, which(frame$kept))
  if (anyNA(sample$time$counts)) {
    undated <- is.na(sample$time$counts)
    filled <- has_values(sample)
    if (any(undated & filled)) {
      abort(
        "index", "Row ", sample$time$rows[undated & filled][1], " has data but no time in the ",
        "index. ", sample$time$mixed %||% "Fill it in, or drop the row.", call = call
      )
    }
    sample <- sample_rows(sample, which(!undated))
  }
  if (length(sample$y) == 0) {
    abort("too_few_rows", "There are no rows to use. Check `data` and `subset`.", call = call)
  }
  sample
}

has_values <- function(sample) Reduce(`|`, lapply(c(list(sample$y), sample$x), Negate(is.na)))

sample_rows <- function(sample, at) {
  size <- length(sample$y)
  if (length(at) < size) {
    sample$y <- sample$y[at]
    sample$x <- lapply(sample$x, `[`, at)
    sample$time <- time_at(sample$time, at)
    if (!is.null(sample[["roles"]])) {
      if (max(0, at) < size) sample$open <- NULL
      if (length(sample[["fixed"]])) sample$fixed <- lapply(sample$fixed, `[`, at)
      if (length(sample$roles$marker)) sample$response_time <- time_at(sample$response_time, at)
    }
  }
  sample
}
