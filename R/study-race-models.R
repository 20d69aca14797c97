# The entrants of a race, in the form that forecast_plan() takes.

joint_titles <- c(
  mean = "Mean", median = "Median", trimmed = "Trimmed mean", discounted = "Discounted MSFE",
  kitchen_sink = "Kitchen sink", components = "Principal components"
)

# `given` names the arguments of the call. A joint model that the user asked for, or set an option
# of, is `insisted` on: if it cannot be had, that is an error.
check_joint <- function(combine, components, discount, holdout, horizon, given, call) {
  if (isFALSE(combine) || identical(combine, "none")) combine <- NULL
  kinds <- unique(vapply(combine, check_choice, "", names(joint_titles), "combine", call))
  owners <- c(components = "components", discount = "discounted", holdout = "discounted")
  owners <- owners[names(owners) %in% setdiff(given, if (is.null(holdout)) "holdout")]
  if (!all(owners %in% kinds)) {
    idle <- owners[!owners %in% kinds][1]
    abort(
      "argument", "`", names(idle), "` has no effect unless `combine` has \"", idle, "\".",
      call = call
    )
  }
  if (!is_number(discount) || discount <= 0 || discount > 1) {
    refuse("discount", "a number above 0, and at most 1", discount, call)
  }
  list(
    kinds = kinds, insisted = if ("combine" %in% given) kinds else owners,
    components = check_count(components, "components", call), discount = as.double(discount),
    holdout = if (!is.null(holdout)) check_count(holdout, "holdout", call, least = horizon)
  )
}

# The `models`, and `cautions` on those that differ from what was asked.
race_models <- function(field, methods, signs, joint, call) {
  models <- unlist(recursive = FALSE, lapply(seq_along(signs), function(j) {
    lapply(names(methods), function(label) single_model(j, methods[label], signs[j], field, call))
  }))
  singles <- models
  cautions <- late_caution(singles, field)
  for (kind in joint$kinds) {
    fewest <- switch(kind, trimmed = 3, components = max(2, joint$components), 2)
    made <- if (length(signs) < fewest) {
      paste("it needs", fewest, "predictors")
    } else if (kind %in% c("kitchen_sink", "components")) {
      all_predictors_model(kind, field, joint, call)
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
  first <- max(field$spans[1, predictors])
  list(
    first = first, from = max(field$from, first + field$horizon + max(field$initial, least)),
    to = min(field$spans[2, predictors]) - field$horizon + 1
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
  late <- Filter(function(model) field$started && model$from > field$from, models)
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
  model <- c(list(rule = kind, term = kind), model_rows(seq_len(ncol(field$spans)), field))
  if (model$from > model$to) {
    return("there is no period that every predictor forecasts")
  }
  if (kind == "discounted") {
    pairs <- known_pairs(model$from, model$first, field$horizon)
    model$holdout <- joint$holdout %||% max(field$horizon, pairs %/% 3)
    model$discount <- joint$discount
    if (pairs - model$holdout < 3) {
      return(paste(
        "a holdout of", model$holdout, "leaves fewer than 3 of the", pairs,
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

# The kitchen sink or the components, in a list, or the reason why there can be none.
all_predictors_model <- function(kind, field, joint, call) {
  all <- seq_len(ncol(field$spans))
  most <- constant("limits")$predictors$most
  least <- 2 + if (kind == "components") joint$components else length(all)
  rows <- model_rows(all, field, least)
  if (length(all) > most) {
    return(paste("it takes at most", most, "predictors"))
  }
  if (rows$from > rows$to || least > (field$window %||% Inf)) {
    return(paste(
      "it needs windows of", max(least, field$initial), "rows in which every predictor is known"
    ))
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
  x <- vapply(field$sample$x, function(x) x[window] - mean(x[window]), double(length(window)))
  pivoted <- qr(x, tol = 1e-4)
  used <- sort(pivoted$pivot[seq_len(max(1, pivoted$rank))])
  method <- at_horizon(as_method("ols", call), field$horizon, call)
  model <- regression_model(method, used, double(length(used)), rows$first, rows$from, rows$to)
  if (length(used) < ncol(x)) {
    model$caution <- forecast_caution("collinear", c(
      "The kitchen sink has fewer predictors, since", names_are(colnames(x)[-used]),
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
      rule = "benchmark", term = name, label = "own", first = 1, from = min(rows), to = max(rows),
      values = values[rows]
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
  several <- length(unique(labels[!own & !terms %in% names(joint_titles)])) > 1
  names <- if (several) ifelse(own, terms, paste0(terms, " (", labels, ")")) else terms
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
