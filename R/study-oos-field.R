# A formula's terms as forecasts use them, and the benchmark.
#
# A field has the `sample`, the `spans` of its lagged columns, the `horizon` that a target spans,
# and for each tested predictor its `reach`: the first row of its data that has every own lag, and
# the last period that it can forecast.

# Under a marker a forecast is dated as the user's data date its outcome.
forecast_field <- function(sample, spans, horizon, call) {
  if (overlap_of(sample) > 1 && horizon > 1) {
    abort(
      "argument", role_words(sample, "overlap"), " already spans ", overlap_of(sample),
      " periods, so it cannot be summed again. Leave out `horizon`.", call = call
    )
  }
  if (lead_of(sample) > 0) check_foreseeable(sample, call)
  rows <- length(sample$y)
  controls <- utils::tail(sample$x, control_count(sample))
  spans <- cbind(spans, vapply(controls, function(x) c(1, rows - is.na(x[rows])), double(2)))
  sample$origins <- sample$time
  sample$time <- response_time(sample)
  field <- list(sample = sample, spans = spans, horizon = max(horizon, overlap_of(sample)))
  check_overlap(field, call)
  with_reach(field, if (is.null(sample[["choose_lags"]])) own_lag_rows(sample))
}

with_reach <- function(field, lags) {
  sample <- field$sample
  tested <- seq_along(tested_names(sample))
  spans <- if (length(tested)) field$spans[, tested, drop = FALSE] else rbind(1, length(sample$y))
  skipped <- if (length(lags)) max(lags) - is.finite(sample$y[spans[1, ]]) else 0
  # A marked outcome does not need the predictors' next row.
  ends <- pmin(spans[2, ] + length(sample$roles$marker), length(sample$y))
  field$reach <- rbind(spans[1, ] + skipped, ends - field$horizon / overlap_of(sample) + 1)
  field$given <- control_count(sample) + length(sample[["fixed"]]) + length(lags)
  field
}

# The field with the result of `schedule(field)`. Own lags that are to be chosen see only the rows
# before the row `from` of that schedule.
scheduled <- function(field, schedule, call) {
  sample <- field$sample
  if (!is.null(sample[["choose_lags"]])) {
    found <- sample_terms(field, schedule(field)$from - overlap_of(sample), call)
    field$sample <- with_found_lags(sample, list(own_lags = found$own_lags %||% 0))
    field <- with_reach(field, own_lag_rows(field$sample))
  }
  if (isTRUE(sample[["own_lags"]] > 0)) field$world_lags <- world_lags(field, call)
  c(field, schedule(field))
}

# The draws have the own lags that the whole sample asks for, if those are more. With an overlap
# they have one, since several can be explosive when the errors are drawn apart from them.
world_lags <- function(field, call) {
  lags <- field$sample$own_lags
  field$sample <- with_own_lags(field$sample, NA)
  lags <- max(lags, sample_terms(field, length(field$sample$y), call)$own_lags)
  if (overlap_of(field$sample) > 1) min(lags, 1) else lags
}

# What the core finds in the regression on the longest predictor, up to row `last`.
sample_terms <- function(field, last, call) {
  tested <- seq_along(tested_names(field$sample))
  spans <- pmin(field$spans[, tested, drop = FALSE], last)
  longest <- which.max(spans[2, ] - spans[1, ])
  rows <- if (length(tested)) spans[1, longest]:spans[2, longest] else seq_len(last)
  sample <- sample_rows(with_predictors(field$sample, longest), rows)
  core("forecast_terms", list(sample = sample), call)
}

# Taken as one period, an outcome that spans several would enter the windows before it is known.
check_overlap <- function(field, call) {
  sample <- field$sample
  field$sample[c("own_lags", "choose_lags")] <- NULL
  periods <- unmarked_overlap(sample, sample_terms(field, length(sample$y), call))
  if (length(periods)) {
    name <- sample$response
    abort(
      "formula", quoted(name), " behaves as if each value covered ", periods, " periods, and then ",
      "these forecasts could use outcomes that were not yet known. ",
      paste(marker_remedy(sample, periods), collapse = " "), call = call
    )
  }
}

# A fixed term comes from the outcome's row. Only with ahead() is that row the origin, and even then
# a method that iterates needs the rows after it.
check_foreseeable <- function(sample, call) {
  fixed <- sample$roles$fixed
  calendar <- c(".trend", ".season", sample$time$columns, sample$time$name)
  unknown <- function(term) {
    names <- setdiff(all.vars(term), calendar)
    any(vapply(names, function(name) !name %in% c("pi", kept_constants(sample$formula)), NA))
  }
  late <- if (length(sample[["fixed"]])) {
    Filter(function(at) unknown(term_list(fixed$terms)[[at]]), seq_along(fixed$labels))
  }
  if (length(late)) {
    abort(
      "formula", quoted(fixed$labels[late[1]]), " is taken from the period forecast, which a ",
      "forecaster could not have known. Put a number before the bar or outside now(), where it is ",
      "lagged. If the calendar gives it, build it from the time index or from trend(), as in ",
      "`I(trend() > 120)`.", call = call
    )
  }
}

benchmark_kinds <- c("window", "rapach_zhou", "zero", "last")

# The benchmark's kind, what it is called (`against`), and whether the models have it `nested`.
# One that is "given" also has its `values`.
check_benchmark <- function(benchmark, data, field, call) {
  usual <- is.character(benchmark) && identical(benchmark[1:2], benchmark_kinds[1:2])
  if (usual) benchmark <- "window"
  named <- is_string(benchmark) && !benchmark %in% benchmark_kinds
  column <- if (named) named_columns(data)[[benchmark]]
  if (identical(benchmark, 0)) benchmark <- "zero"
  if (is.character(benchmark) && is.null(column)) {
    return(named_benchmark(benchmark, field, call))
  }
  against <- if (is.null(column)) "the given forecasts" else paste("the forecasts", benchmark)
  values <- column %||% benchmark
  if (!any(is.finite(if (is.numeric(values)) values))) {
    refuse("benchmark", "a name, or a series of numbers", values, call)
  }
  list(benchmark = "given", against = against, nested = FALSE, values = values)
}

named_benchmark <- function(name, field, call) {
  kind <- check_choice(name, benchmark_kinds, "benchmark", call)
  if (kind == "rapach_zhou" && field$given > 0) {
    abort("argument", "`benchmark = \"rapach_zhou\"` takes no controls.", call = call)
  }
  lags <- length(own_lag_rows(field$sample))
  list(
    benchmark = kind, nested = kind != "last" || lags >= field$horizon / overlap_of(field$sample),
    against = switch(kind,
      zero = "a forecast of zero",
      last = "the latest known outcome",
      if (field$given > 0) "the controls alone" else "the historical mean"
    )
  )
}

# A given benchmark's forecast at each origin.
benchmark_values <- function(values, history, call) {
  if (length(values) == 1) values <- rep(values, history$size)
  values <- on_sample_rows(values, "`benchmark`", history, call)
  periods <- min(history$from):max(history$to)
  hole <- periods[!is.finite(values[periods])]
  if (length(hole)) {
    abort(
      "missing", "`benchmark` is missing or infinite in row ", history$rows[hole[1]], " of the ",
      "data. Fill it in, or leave that period out with `start` or `subset`.", call = call
    )
  }
  values[-1]
}

# A result saved before 0.3.0 was judged against the mean.
benchmark_title <- function(x) x[["against"]] %||% "the historical mean"

is_nested <- function(x) !isFALSE(x[["nested"]])

# Without draws, the p-values of the test that suits the benchmark.
plain_p_values <- function(figures, x) {
  figures[[if (is_nested(x)) "p.clark.west" else "p.diebold.mariano"]]
}

# The test behind a model's p-value.
test_title <- function(x) {
  if (x$draws == 0) {
    return(paste("the", if (is_nested(x)) "Clark-West" else "Diebold-Mariano", "test"))
  }
  paste0(
    "the MSE-F test with ", draws_text(x),
    if (!is_nested(x)) ", or from the Diebold-Mariano test if its p-value is larger"
  )
}

own_test_text <- function(x) paste0("The p-values are one-sided, from ", test_title(x), ".")

forecasts_title <- function(x) paste("Out-of-sample forecasts against", benchmark_title(x))

# The benchmark in a word or two.
benchmark_label <- function(x, mean = "historical mean") {
  if (benchmark_title(x) == "the historical mean") mean else "benchmark"
}
