# What predreg_oos() and predreg_race() share: a plan of models, its run, and its bootstrap.
#
# Rows are positions in the sample. A model's data start in row `first`, and it forecasts the
# periods in rows `from` to `to`; at a longer horizon those are the first periods of the sums.

bootstrap_titles <- c(
  null_root = "default", kilian = "Kilian", fixed_regressor = "fixed-regressor"
)

check_settings <- function(positive, draws, bootstrap, call) {
  if (is_number(draws) && draws == 0 && "bootstrap" %in% names(call)) {
    warn("argument", "`bootstrap` has no effect without draws. Give `draws = 999`.", call = call)
  }
  list(
    positive = check_flag(positive, "positive", call),
    draws = check_count(draws, "draws", call, least = 0, limit = "draws"),
    bootstrap = check_choice(bootstrap, names(bootstrap_titles), "bootstrap", call)
  )
}

# The horizon may be given as an argument, or as an option of the methods.
check_horizon <- function(horizon, given, methods, call) {
  own <- vapply(methods, function(method) method[["horizon"]] %||% 1, 0)
  horizon <- if (given) check_count(horizon, "horizon", call, limit = "rows") else max(own)
  if (any(own != 1 & own != horizon)) {
    abort(
      "argument", "A method has a horizon of ", own[own != 1 & own != horizon][1], ", and the ",
      "forecasts one of ", horizon, ". Give it once, as `horizon`.",
      call = call
    )
  }
  horizon
}

# Least squares regresses the sums. Any other method is fitted to one period, and iterated.
forecast_method <- function(method, horizon) {
  if (horizon > 1 && !is.null(method[["horizon"]])) {
    method$horizon <- if (method$name == "ols") horizon else 1
  }
  method
}

# The model in words, with `x` for each predictor if `each`.
forecast_text <- function(field, method, each = FALSE) {
  sample <- field$sample
  if (each) {
    sample <- with_predictors(sample, 1)
    names(sample$x)[1] <- "x"
  }
  summed <- field$horizon / overlap_of(sample)
  model_text(sample, list(name = "ols", horizon = summed, lags = method[["lags"]]))
}

# The regression rows behind a model's forecast of row `from`.
known_pairs <- function(from, first, horizon) from - first - horizon

check_initial <- function(initial, sample, call) {
  if (is.null(initial)) {
    return(NULL)
  }
  initial <- check_count(initial, "initial", call, least = 2)
  rows <- length(sample$y)
  years <- if (has_dates(sample$time)) as.double(substr(time_labels(sample$time, c(1, rows)), 1, 4))
  within <- length(years) > 0 && isTRUE(initial >= years[1] && initial <= years[2])
  if (within || (initial >= max(rows, 1800) && initial <= 2100)) {
    warn(
      "argument", "`initial = ", initial, "` looks like a year, but `initial` counts rows. To ",
      "begin the forecasts in that year, use `start`, as in `start = ", initial, "`.",
      call = call
    )
  }
  initial
}

# The width of the windows: NULL if they expand, and NA if they roll at the size of the first.
check_width <- function(window, call) {
  if (is.character(window)) {
    rolling <- check_choice(window, c("expanding", "rolling"), "window", call) == "rolling"
    return(if (rolling) NA)
  }
  if (!is.null(window) && !identical(window, Inf)) check_count(window, "window", call, least = 2)
}

# The row of the first period forecast, which must leave `least` regression rows before it.
start_row <- function(start, sample, first, horizon, least, call) {
  from <- period_position(start, sample$time, "start", call)
  if (known_pairs(from, first, horizon) < least) {
    earliest <- first + horizon + least
    abort(
      "too_few_rows", "`start` leaves ", max(0, known_pairs(from, first, horizon)), " regression ",
      "rows for the first forecast, which needs at least ", least, ". ",
      if (earliest <= length(sample$y)) {
        paste0("Start in ", time_labels(sample$time, earliest), " or later.")
      } else {
        "The sample is too short."
      },
      call = call
    )
  }
  from
}

check_room <- function(model, horizon, call, ...) {
  if (model$from > model$to) {
    abort(
      "too_few_rows", ..., "The first window has ", known_pairs(model$from, model$first, horizon),
      " regression rows, and the sample leaves room for ",
      max(0, known_pairs(model$to, model$first, horizon)), ". Lower `initial`, `window` or ",
      "`horizon`, or name an earlier period with `start`.",
      call = call
    )
  }
}

check_signs <- function(sign, predictors, call) {
  if (!is.numeric(sign) || !all(sign %in% -1:1)) refuse("sign", "1, -1 or 0", sign, call)
  if (is.null(names(sign))) {
    return(as.double(for_each(sign, max(1, length(predictors)), "sign", call)))
  }
  at <- match(plain_name(names(sign)), plain_name(predictors))
  if (anyNA(at) || anyDuplicated(at)) {
    refuse("sign", paste("named for", listed(quoted(predictors), "or")), names(sign), call)
  }
  replace(numeric(length(predictors)), at, sign)
}

regression_model <- function(method, predictors, sign, first, from, to) {
  list(
    rule = "regression", method = method, predictors = as.double(predictors), sign = sign,
    first = first, from = from, to = to,
    slopes = max(1, length(predictors)) * (method[["lags"]] %||% 1)
  )
}

# The core's request.
forecast_plan <- function(field, models, settings, history, call) {
  random <- function(m) isTRUE(m$sampled) || !is.null(m$method) && method_fact(m$method, "random")
  iterates <- function(m) !is.null(m$method) && m$method$name != "ols"
  if (field$horizon > overlap_of(field$sample) && any(vapply(models, iterates, NA))) {
    check_foreseeable(field$sample, call)
  }
  values <- settings[["values"]]
  parts <- c("y", "x", "dynamic", "response", "controls", "fixed", "own_lags", "overlap", "roles")
  sample <- c(field$sample[intersect(parts, names(field$sample))], list(time = field$sample$time))
  c(settings[names(settings) != "values"], list(
    sample = sample, origins = field$sample$origins, models = models, horizon = field$horizon,
    world_lags = field$world_lags,
    window = field$window, first = as.double(field$spans[1, ]), last = as.double(field$spans[2, ]),
    benchmark_values = if (length(values)) benchmark_values(values, history, call),
    seed = if (settings$draws > 0 || any(vapply(models, random, NA))) draw_seed()
  ))
}

# What a result keeps of its plan.
plan_fields <- function(plan) {
  plan[c("horizon", "benchmark", "draws", "bootstrap", "against", "nested")]
}

run_forecasts <- function(plan, call) {
  progress <- progress_bar("Forecasting")
  found <- core("forecast", c(plan, threads = thread_count(call)), call, progress = progress)
  if (!is.null(found$failed)) {
    model <- plan$models[[found$failed[1]]]
    own <- replace(with_predictors(plan$sample, model$predictors), "time", list(plan$origins))
    raise_first_failure(
      found, own, call, if (!is.null(model$name)) paste0("In ", quoted(model$name), ": "),
      "The window that ends at ", describe_row(own$time, found$failed[2]), " failed. ",
      if (found$failed[2] + 1 < model$from) {
        "It only trains a combination: lower `holdout`, or change `combine` or `shrink`. "
      }
    )
  }
  found
}

test_titles <- c(
  mse.f = "MSE-F", enc.new = "ENC-NEW", clark.west = "Clark-West",
  diebold.mariano = "Diebold-Mariano"
)

# The `figures` and the running `gain` of a list of `actual`, `forecast` and `benchmark`.
forecast_accuracy <- function(record, horizon, slopes, call, kept = NULL) {
  found <- core("forecast_accuracy", record_request(record, horizon, kept, slopes = slopes), call)
  names(found$figures) <- c(
    "r.squared", "adj.r.squared", "rmse", "rmse.benchmark", "delta.rmse", names(test_titles),
    "p.clark.west", "p.diebold.mariano", "nobs"
  )
  found
}

record_request <- function(record, horizon, kept, ...) {
  c(
    .subset(record, c("actual", "forecast", "benchmark")),
    list(horizon = horizon, kept = if (!is.null(kept)) as.double(kept), ...)
  )
}

# Each statistic's own and family-wise p-value. `cost` is the rough nanoseconds of a draw.
# A model that does not nest the benchmark loses badly in the benchmark's world, so that the draws
# alone would reward any tie. Its p-values are therefore at least those of `equal` accuracy.
bootstrap_p_values <- function(plan, observed, equal, cost, call) {
  minutes <- plan$draws * cost / 6e10 / thread_count(call)
  if (minutes > 1) {
    inform(
      "slow", "The bootstrap refits every window in each of ", with_commas(plan$draws), " draws, ",
      "which may take ", with_commas(ceiling(minutes)), " minutes. `draws = 0` leaves it out."
    )
  }
  plan$observed <- as.double(observed)
  found <- run_long("forecast_draws", plan, call, "Bootstrap")
  if (!plan$nested) {
    equal[is.na(equal)] <- 1
    found$own <- pmax(found$own, equal)
    found$family <- pmax(found$family, stats::p.adjust(replace(equal, is.na(observed), NA), "holm"))
  }
  found$own[is.na(observed)] <- found$family[is.na(observed)] <- NA
  found
}

# What summary() and plot() need of the sample, and what lets them recognise its data again.
forecast_history <- function(sample, models, data, formula) {
  columns <- named_columns(data)
  formula <- stats::as.formula(formula, globalenv())
  witness <- all.vars(formula[[2]])[1]
  values <- columns[[witness]] %||% get0(witness, environment(formula) %||% globalenv())
  with_model_rows(models = models, list(
    y = sample$y, overlap = sample[["overlap"]], response = sample$response,
    time = time_values(sample$time), rows = sample$time$rows,
    size = max(NROW(values), sample$time$rows),
    dated = !is.null(sample$time$kind), index = sample$time$name,
    frequency = yearly_periods(sample$time), columns = names(columns), witness = witness,
    values = if (!is.null(columns[[witness]])) unclass(values)[sample$time$rows]
  ))
}

with_model_rows <- function(history, models) {
  for (name in c("first", "from", "to")) history[[name]] <- vapply(models, `[[`, 0, name)
  history$slopes <- vapply(models, function(model) model[["slopes"]] %||% NA_real_, 0)
  history
}

named_columns <- function(data) {
  if (is.list(data) || is.environment(data)) {
    as.list(data)
  } else if (length(colnames(data))) {
    as.list(as.data.frame(unclass(data)))
  }
}

# The rows in a year, or NULL if the index does not say.
yearly_periods <- function(time) {
  steps <- diff(time$counts)
  if (identical(time$kind, "period") && (has_dates(time) || time$frequency > 1)) {
    time$frequency / stats::median(steps)
  } else if (!is.null(time$days)) {
    round(365.25 * length(steps) / diff(range(time$days)))
  }
}

# The lines that head a printout.
print_forecast_setup <- function(x, windows, periods) {
  restrictions <- c(
    if (any(x$restrictions$sign != 0)) "slopes of the wrong sign",
    if (x$restrictions$positive) "negative forecasts"
  )
  paragraphs(x[["index"]], "Index:     ")
  paragraphs(windows, "Windows:   ")
  paragraphs(periods, "Forecasts: ")
  if (identical(x$benchmark, "rapach_zhou")) {
    paragraphs("the mean of all the window's responses, its first included", "Benchmark: ")
  }
  if (length(restrictions)) paragraphs(listed(restrictions), "Set to 0:  ")
}

# The outcomes of a marked response have the dates of their own rows.
periods_text <- function(span, count, horizon, marked = TRUE) {
  what <- if (horizon > 1 && marked) {
    paste(" overlapping outcomes of", horizon, "periods")
  } else if (horizon > 1) {
    paste(" overlapping sums of", horizon, "periods, dated by the first")
  }
  paste0(span, " (", with_commas(count), what %||% if (count > 1) " periods" else " period", ")")
}

forecast_periods <- function(x, count) {
  periods_text(x$span, count, x$horizon, !is.null(x$history[["overlap"]]))
}

draws_text <- function(x) {
  kind <- if (x$bootstrap != "null_root") bootstrap_titles[[x$bootstrap]]
  paste(c(with_commas(x$draws), kind, "bootstrap draws"), collapse = " ")
}
