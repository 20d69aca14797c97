# Out-of-sample results as a table. Only the bootstrap earns stars.

forecast_classes <- c("predreg_race", "predreg_oos", "summary.predreg_forecasts")

forecast_table <- function(results, style, call) {
  kind <- forecast_kind(results, call)
  entries <- lapply(results, forecast_entry)
  across <- kind == "predreg_race" && length(results) > 1
  given <- names(results)
  horizons <- vapply(results, function(one) one[["horizon"]] %||% 1, 0)
  numbers <- paste0("(", seq_along(given), ")")
  usual <- if (across && !anyDuplicated(horizons)) paste("h =", horizons) else numbers
  names(entries) <- ifelse(nzchar(given), given, usual)
  models <- do.call(rbind, lapply(unname(entries), `[[`, "models"))
  responses <- unlist(lapply(results, function(one) one[["history"]]$response))
  models$title <- model_titles(models$term, models$term[models$own], responses, style$labels, call)
  if (kind == "predreg_oos") {
    if (length(results) > 1) models$title <- paste(numbers, models$title)
    models$title <- ifelse(nzchar(given), given, models$title)
  }
  models$entry <- rep(seq_along(entries), vapply(entries, function(one) nrow(one$models), 0))
  stars <- if (any(models$drawn)) style$stars
  drawn <- ifelse(models$drawn, models$p.value, NA)
  models$fit <- starred(decimals(100 * models$r.squared, style$digits), drawn, stars)
  parts <- if (across) races_layout(models, names(entries)) else models_layout(models, style$digits)
  if (!style$escape) names(entries) <- paste(if (across) "Column" else "Row", seq_along(entries))
  c(parts[c("heading", "body", "foot")], forecast_notes(entries, models, stars, parts$key, style))
}

forecast_kind <- function(results, call) {
  kinds <- unique(vapply(results, function(one) class(one)[1], ""))
  if (length(kinds) > 1 || (length(results) > 1 && kinds == "summary.predreg_forecasts")) {
    abort(
      "unsupported", "A table takes several races, or several results of predreg_oos(), or one ",
      "summary of forecasts. Make a table for each.",
      call = call
    )
  }
  kinds
}

# A result's `models`, with the sentences of its notes.
forecast_entry <- function(x) {
  if (inherits(x, "predreg_oos")) x <- oos_as_race(completed_oos(x))
  models <- x$models
  models$drawn <- x$draws > 0
  if (inherits(x, "summary.predreg_forecasts")) {
    return(summary_entry(x, models))
  }
  models$own <- models$term %in% x$predictors
  one <- length(x$methods) == 1
  labels <- vapply(x$methods, method_label, "")
  # Labels that the user gave, or that tell one method's variants apart, are kept.
  kept <- names(labels) != vapply(x$methods, format, "") | labels %in% labels[duplicated(labels)]
  labels[kept] <- gsub("\"", "", names(labels)[kept])
  known <- models$method %in% names(labels)
  models$method <- ifelse(known, labels[models$method], models$method)
  models$single <- one
  raced <- inherits(x, "predreg_race")
  periods <- if (raced) race_periods_text(x) else forecast_periods(x, models$nobs)
  entry <- list(
    models = models, cautions = tabled_cautions(x), own_test = own_test_text(x),
    tests = if (raced) race_tests_text(x) else own_test_text(x)
  )
  entry$setup <- list(
    paste0(forecasts_title(x), "."),
    paste0("The periods forecast are ", periods, "."),
    timing_note(list(model = x$model, method = x$methods[[1]], listing = raced)),
    paste0("Windows are ", if (raced) race_windows_text(x) else windows_text(x$windows), "."),
    if (one) {
      method_note(x$methods[[1]])
    } else {
      methods_key(labels, vapply(x$methods, method_words, ""))
    },
    if (any(x$restrictions$sign != 0)) "Slopes of the wrong sign are set to zero.",
    if (x$restrictions$positive) "Negative forecasts are set to zero."
  )
  entry
}

oos_as_race <- function(x) {
  model <- x$clark_west$data.name
  terms <- sub("^.*? on (.*?)(;.*)?$", "\\1", model, perl = TRUE)
  predictors <- gsub("\\[t[^]]*\\]", "", terms)
  x$models <- data.frame(
    term = predictors, method = format(x$method), r.squared = x$r.squared,
    delta.rmse = x$delta.rmse, mse.f = x$tests$statistic[1],
    p.value = if (x$draws > 0) x$tests$p.bootstrap[1] else x$tests$p.value[4 - is_nested(x)],
    p.adjusted = NA_real_, nobs = nrow(x$forecasts)
  )
  x$methods <- stats::setNames(list(x$method), format(x$method))
  x$model <- model
  x
}

tabled_cautions <- function(x) {
  cautions_for(stored_cautions(x), if (x$draws > 0) "bootstrap" else "clark_west")
}

# A summary names a model by its method, or has the method in brackets.
in_words <- function(models) {
  if (isTRUE(models %in% names(vocabulary))) {
    return(method_label(list(name = models)))
  }
  for (name in names(vocabulary)) {
    label <- method_label(list(name = name))
    models <- sub(paste0("(", name, ")"), paste0("(", label, ")"), models, fixed = TRUE)
  }
  models
}

summary_entry <- function(x, models) {
  if (x$draws == 0) models$p.value <- plain_p_values(models, x)
  models[c("term", "method", "own", "single")] <- list(in_words(models$model), "", FALSE, TRUE)
  models[c("delta.rmse", "mse.f", "p.adjusted")] <- NA_real_
  investor <- x$investor
  list(models = models, cautions = tabled_cautions(x), tests = own_test_text(x), setup = list(
    paste0(forecasts_title(x), "."),
    if (length(x$subset)) "Only some of the periods forecast are scored.",
    if (length(x$response)) {
      paste0(
        "The utility gain is the fee that an investor would pay for the forecasts, with a risk ",
        "aversion of ", investor$risk_aversion, ", weights from ", investor$lower, " to ",
        investor$upper, " and trading costs of ", percent(investor$cost), ". It, the Sharpe ",
        "ratios and the turnover are ", if (investor$annual) "annual." else "for one period."
      )
    }
  ))
}

# The `responses` may have labels too, so that one set serves every table of a paper.
model_titles <- function(terms, predictors, responses, labels, call) {
  known <- unique(terms)
  titles <- term_labels(c(known, responses), labels, call)[seq_along(known)]
  titles <- ifelse(titles == known, term_titles(known, predictors), titles)
  titles[match(terms, known)]
}

# A line for each model.
models_layout <- function(models, digits) {
  form <- number_form(stats::median(abs(models$delta.rmse)), digits - 1)
  figure <- function(name, unit = 1) {
    if (name %in% names(models)) decimals(unit * models[[name]], digits)
  }
  cells <- cbind(
    models$title, Method = if (!all(models$single)) models$method,
    "R-squared (%)" = models$fit, "RMSE gain" = formatted(models$delta.rmse, form),
    "MSE-F" = figure("mse.f"), "p-value" = format_p(models$p.value),
    "Family-wise" = format_p(models$p.adjusted), "Utility gain (%)" = figure("utility.gain", 100),
    Sharpe = figure("sharpe"), "Benchmark Sharpe" = figure("sharpe.benchmark"),
    Turnover = figure("turnover"),
    Periods = if (length(unique(models$nobs)) > 1) with_commas(models$nobs)
  )
  cells[is.na(cells)] <- ""
  cells <- cells[, colSums(cells != "") > 0, drop = FALSE]
  list(heading = colnames(cells), body = unname(cells), foot = matrix("", 0, ncol(cells)))
}

# Two lines for each model, and a column for each race.
races_layout <- function(models, names) {
  if (!all(models$single)) {
    named <- !models$method %in% c("", NA)
    models$title[named] <- paste0(models$title, ", ", models$method)[named]
  }
  body <- lapply(unique(models$title), function(title) {
    own <- models[models$title == title, ]
    at <- match(seq_along(names), own$entry)
    cells <- rbind(ifelse(is.na(at), "", own$fit[at]), bracketed(format_p(own$p.value[at])))
    cbind(c(title, ""), cells)
  })
  list(
    heading = c("", names), body = do.call(rbind, body), foot = matrix("", 0, length(names) + 1),
    key = "Cells hold the out-of-sample R-squared in percent, with its p-value in parentheses."
  )
}

forecast_notes <- function(entries, models, stars, key, style) {
  setup <- lapply(seq_along(entries[[1]]$setup), function(at) {
    said_once(lapply(entries, function(one) one$setup[[at]]))
  })
  tests <- lapply(entries, `[[`, "tests")
  # Several races show no family-wise p-values.
  if (length(key)) tests <- lapply(entries, `[[`, "own_test")
  cautions <- lapply(entries, `[[`, "cautions")
  notes <- list(
    model = unlist(setup),
    key = c(
      key, said_once(tests), if (!all(models$drawn)) "Only bootstrap p-values are given stars.",
      stars_key(stars),
      if (any(models$r.squared < 0 & endsWith(models$fit, "*"))) {
        "A negative R-squared earns stars when a useless predictor would have lost more."
      }
    ),
    cautions = caution_text(joined_cautions(cautions), remedies = FALSE)
  )
  list(note = chosen_notes(notes, style$notes), remedies = table_remedies(cautions))
}
