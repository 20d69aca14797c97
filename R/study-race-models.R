# The entrants of a race, in the form that forecast_plan() takes.

joint_titles <- c(
  mean = "Mean", median = "Median", trimmed = "Trimmed mean", discounted = "Discounted MSFE",
  kitchen_sink = "Kitchen sink", components = "Principal components"
)

# A joint model that the user asked for, or set an option of, is `insisted` on: if it cannot be had,
# that is an error.
check_joint <- function(combine, shrink, options, holdout, horizon, call) {
  if (isTRUE(shrink)) shrink <- names(shrink_titles)
  shrink <- chosen_kinds(shrink, shrink_titles, "shrink", call)
  kinds <- c(chosen_kinds(combine, joint_titles, "combine", call), shrink)
  insisted <- if ("combine" %in% names(call)) kinds else shrink
  for (option in intersect(c(names(options), if (!is.null(holdout)) "holdout"), names(call))) {
    owners <- check_owned(option, kinds, call)
    if (!any(owners %in% shrink)) insisted <- c(insisted, owners)
  }
  discount <- options$discount
  if (!is_number(discount) || discount <= 0 || discount > 1) {
    refuse("discount", "a number above 0, and at most 1", discount, call)
  }
  list(
    kinds = kinds, insisted = insisted, discount = as.double(discount),
    components = check_count(options$components, "components", call),
    subset_size = check_count(options$subset_size, "subset_size", call),
    holdout = if (!is.null(holdout)) check_count(holdout, "holdout", call, least = horizon)
  )
}

option_owners <- list(
  components = c("components", "pls"), discount = "discounted",
  holdout = c("discounted", "selected"), subset_size = "subsets"
)

# The models that use an option, of which the race must have one.
check_owned <- function(option, kinds, call) {
  owners <- option_owners[[option]]
  if (!any(owners %in% kinds)) {
    arguments <- ifelse(owners %in% names(joint_titles), "combine", "shrink")
    places <- listed(sprintf("`%s` has \"%s\"", arguments, owners), "or")
    abort("argument", "`", option, "` has no effect unless ", places, ".", call = call)
  }
  owners
}

chosen_kinds <- function(kinds, titles, name, call) {
  if (isFALSE(kinds) || identical(kinds, "none")) kinds <- NULL
  if (identical(kinds, names(titles))) {
    return(kinds)
  }
  unique(vapply(kinds, check_choice, "", names(titles), name, call))
}

# The `models`, and `cautions` on those that differ from what was asked.
race_models <- function(field, methods, signs, joint, call) {
  models <- unlist(recursive = FALSE, lapply(seq_along(signs), function(j) {
    lapply(names(methods), function(label) single_model(j, methods[label], signs[j], field, call))
  }))
  singles <- models
  cautions <- late_caution(singles, field)
  for (kind in joint$kinds) {
    fewest <- max(2, switch(kind,
      trimmed = 3,
      components = ,
      pls = joint$components,
      subsets = joint$subset_size
    ))
    made <- if (length(signs) < fewest) {
      paste("it needs", fewest, "predictors")
    } else if (kind %in% c("kitchen_sink", "components")) {
      all_predictors_model(kind, field, joint, call)
    } else if (kind != "selected" && kind %in% names(shrink_titles)) {
      shrunk_model(kind, field, joint)
    } else {
      combination_models(kind, singles, names(methods), field, joint)
    }
    if (is.list(made)) {
      models <- c(models, made)
      cautions <- c(cautions, made[[1]]$caution)
    } else {
      cautions <- c(cautions, left_out(kind, made, length(signs) >= fewest, joint, call))
    }
  }
  list(models = with_holdouts(models), cautions = cautions)
}

left_out <- function(kind, reason, worth_saying, joint, call) {
  if (kind %in% joint$insisted) {
    abort("argument", "The race cannot have \"", kind, "\": ", reason, ".", call = call)
  }
  if (worth_saying) {
    forecast_caution("left_out", paste0(joint_titles[[kind]], " is left out: ", reason, "."))
  }
}

# The rows of a model that uses these predictors together, and needs `least` regression rows.
model_rows <- function(predictors, field, least = 0) {
  first <- max(field$reach[1, predictors])
  list(
    first = first, from = max(field$from, first + field$horizon + max(field$initial, least)),
    to = min(field$reach[2, predictors])
  )
}

single_model <- function(j, method, sign, field, call) {
  rows <- model_rows(j, field)
  term <- plain_name(names(field$sample$x)[j])
  check_room(rows, field$horizon, call, "In ", quoted(term), ": ")
  c(
    regression_model(method[[1]], j, sign, rows$first, rows$from, rows$to),
    term = term, label = names(method)
  )
}

late_caution <- function(models, field) {
  late <- if (field$started) Filter(function(model) model$from > field$from, models)
  if (length(late)) {
    words <- unique(vapply(late, function(model) {
      paste(model$term, "in", time_labels(field$sample$time, model$from))
    }, ""))
    forecast_caution("late", paste0(
      "With fewer than ", field$initial, " regression rows when the forecasts start, some ",
      "predictors join late: ", toString(utils::head(words, 8)), if (length(words) > 8) " and more",
      ". The joint models wait for them."
    ))
  }
}

# A combination for each method, or the reason why there can be none.
combination_models <- function(kind, singles, labels, field, joint) {
  model <- c(list(rule = kind, term = kind), model_rows(seq_len(ncol(field$reach)), field))
  if (model$from > model$to) {
    return("there is no period that every predictor forecasts")
  }
  if (kind %in% option_owners$holdout) {
    pairs <- known_pairs(model$from, model$first, field$horizon)
    model$holdout <- joint$holdout %||% max(field$horizon, pairs %/% 3)
    model$discount <- joint$discount
    if (pairs - model$holdout < 3 + field$given) {
      return(paste(
        "a holdout of", model$holdout, "leaves fewer than", 3 + field$given, "of the", pairs,
        "regression rows before its first forecast"
      ))
    }
  }
  made_by <- vapply(singles, `[[`, "", "label")
  lapply(labels, function(label) {
    c(model, list(label = label, members = as.double(which(made_by == label))))
  })
}

# A combination's members must forecast its holdout too.
with_holdouts <- function(models) {
  for (model in Filter(function(model) !is.null(model$holdout), models)) {
    for (at in model$members) {
      models[[at]]$holdout <- max(0, models[[at]]$from - (model$from - model$holdout))
    }
  }
  models
}

# The rows of a model of all the predictors, or the reason why there are none.
all_predictor_rows <- function(field, least) {
  most <- constant("limits")$predictors$most - field$given
  least <- least + field$given
  rows <- model_rows(seq_len(ncol(field$reach)), field, least)
  if (ncol(field$reach) > most) {
    paste("it takes at most", most, "predictors")
  } else if (rows$from > rows$to || least > (field$window %||% Inf)) {
    least <- max(least, field$initial)
    paste("it needs windows of", least, "rows in which every predictor is known")
  } else {
    rows
  }
}

# The kitchen sink or the components, in a list, or the reason why there can be none.
all_predictors_model <- function(kind, field, joint, call) {
  all <- seq_len(ncol(field$reach))
  rows <- all_predictor_rows(field, 2 + if (kind == "components") joint$components else length(all))
  if (is.character(rows)) {
    return(rows)
  }
  model <- if (kind == "components") {
    c(rows, list(
      rule = kind, predictors = as.double(all), components = joint$components,
      slopes = joint$components
    ))
  } else {
    kitchen_sink(rows, field, call)
  }
  list(c(model, term = kind, label = "ols"))
}

kitchen_sink <- function(rows, field, call) {
  last <- rows$from - 1 - field$horizon
  window <- max(rows$first, last + 1 - (field$window %||% Inf)):last
  sample <- field$sample
  tested <- seq_len(ncol(field$reach))
  lags <- lapply(own_lag_rows(sample), function(back) sample$y[window + 1 - back])
  given <- c(lapply(sample$x[-tested], `[`, window), lapply(sample$fixed, `[`, window + 1), lags)
  x <- do.call(cbind, c(unname(given), lapply(sample$x[tested], `[`, window)))
  pivoted <- qr(x - rep(colMeans(x), each = nrow(x)), tol = 1e-4)
  used <- sort(pivoted$pivot[seq_len(pivoted$rank)]) - length(given)
  used <- if (any(used > 0)) used[used > 0] else 1
  method <- forecast_method(as_method("ols", call), field$horizon / overlap_of(sample))
  model <- regression_model(method, used, double(length(used)), rows$first, rows$from, rows$to)
  if (length(used) < length(tested)) {
    model$caution <- forecast_caution("collinear", c(
      "The kitchen sink has fewer predictors, since", names_are(tested_names(sample)[-used]),
      "collinear with the others."
    ))
  }
  model
}

# The user's forecasts. The core supplies only their outcomes and benchmark.
own_models <- function(forecasts, data, history, call) {
  given <- forecasts
  forecasts <- own_columns(forecasts, data, call)
  dating <- own_dating(given, forecasts, data, history, call)
  forecasts[dating$columns] <- NULL
  periods <- min(history$from):max(history$to)
  unname(Map(function(values, name) {
    what <- paste("The forecast", quoted(name))
    if (!is.numeric(values)) abort("argument", what, " must be numbers.", call = call)
    values <- on_sample_rows(values, what, history, call, dating$times)
    known <- periods[!is.na(values[periods])]
    rows <- if (length(known)) known[1]:known[length(known)] else periods
    hole <- rows[!is.finite(values[rows])]
    if (length(hole)) {
      abort(
        "missing", what, " is missing or infinite in row ", history$rows[hole[1]], " of the data. ",
        "Leaving that period out could flatter it: fill it in.",
        call = call
      )
    }
    list(
      rule = "benchmark", term = name, label = "own", first = min(history$first),
      from = min(rows), to = max(rows), values = values[rows]
    )
  }, forecasts, names(forecasts)))
}

# The `times` of forecasts that are dated together, and the `columns` that hold them.
own_dating <- function(given, forecasts, data, history, call) {
  if (is.character(given) || length(forecasts) == 0) {
    return(NULL)
  }
  if (!is.list(given)) {
    return(list(times = if (history$dated) own_times(given, history)))
  }
  named <- intersect(c("time", history$index), names(forecasts))
  found <- if (history$dated) data_source(given, list(), call)
  times <- calendar_values(found$time)
  if (is.null(times) && length(named)) times <- dated_as_sample(forecasts[named], data, history)
  list(times = times, columns = c(named, if (!is.null(times)) found$index))
}

# Times written as the data's own columns write them, such as 196501, in the sample's terms.
dated_as_sample <- function(given, data, history) {
  own <- named_columns(data)[names(given)]
  if (any(lengths(own) == 0)) {
    return(given[[1]])
  }
  keys <- do.call(paste, unname(own))[history$rows]
  at <- match(do.call(paste, unname(given)), keys)
  # A period outside the sample has no time.
  history$time[at]
}

own_columns <- function(forecasts, data, call) {
  if (is.character(forecasts)) {
    columns <- named_columns(data)
    if (!all(forecasts %in% names(columns))) {
      refuse("forecasts", "names of columns of `data`", forecasts, call)
    }
    return(columns[forecasts])
  }
  if (is.numeric(forecasts) && is.null(dim(forecasts))) forecasts <- list(own = forecasts)
  columns <- named_columns(forecasts)
  if (!is.null(forecasts) && (is.null(names(columns)) || !all(nzchar(names(columns))))) {
    abort("argument", "Each of `forecasts` needs a name, as in `list(survey = f)`.", call = call)
  }
  columns
}

# With several methods, a model's name has its method's.
named_models <- function(models, call) {
  terms <- vapply(models, `[[`, "", "term")
  labels <- vapply(models, `[[`, "", "label")
  own <- vapply(models, function(model) model$rule == "benchmark", NA)
  several <- length(unique(labels[!own & !terms %in% names(model_kinds())])) > 1
  bare <- own | vapply(models, function(model) model$rule %in% c("net", "pls", "subsets"), NA)
  names <- if (several) ifelse(bare, terms, paste0(terms, " (", labels, ")")) else terms
  twice <- c(names[duplicated(names)], intersect(terms[own], terms[!own]))
  if (length(twice)) {
    abort(
      "argument", "Two models are named ", quoted(twice[1]), ". Rename the predictor or the ",
      "forecast.",
      call = call
    )
  }
  Map(function(model, name) c(model, name = name), models, names)
}
