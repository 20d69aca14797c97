# Stacked units, each as a sample of its own.

# A named list of checked samples, in the units' sorted order. Terms are evaluated within each unit.
# Units with fewer than `least` usable rows are named in a message and in the attribute "dropped".
panel_sample <- function(formula, data, unit, index, subset, call, least = 3) {
  if (missing(unit)) unit <- NULL
  input <- read_input(formula, data, index, call, unit)
  source <- input$source
  groups <- unit_rows(source, unit, call)
  input$source$index <- c(source$index, unit)
  terms <- model_terms(input$formula, input$source, call)
  everything <- c(source$time, list(rows = seq_len(source$size)))
  everything$unit <- NULL
  everything <- at_own_frequency(everything, groups)
  kept <- if (!is.null(subset)) subset_rows(subset, input, everything, call)
  if (!is.null(kept)) groups <- Filter(function(rows) any(kept[rows]), groups)
  variables <- source_variables(source, used_names(input), input$env, call)
  whole <- list(variables = variables, size = source$size, env = input$env)
  roles <- if (!is.null(input$marks) || is.null(plain_columns(terms, whole))) {
    formula_roles(input, terms, whole, FALSE, call)
  }
  if (!is.null(roles)) {
    check_roles(role_outline(roles, input), c("marker", "controls"), call)
    terms <- lagged_terms(roles)
  }
  for (part in term_parts(terms, input$formula)) check_no_text(part, whole, call)
  check_unit_repeats(source$columns, unit, everything, kept, call)
  warn_summaries(term_parts(terms, input$formula), whole, groups, call)
  input$source$notes <- NULL
  sorted <- NULL
  samples <- withCallingHandlers(
    Map(function(rows, label) {
      input$source$columns <- lapply(variables, take_rows, rows, source$size)
      input$source$size <- length(rows)
      input$source$time <- time_at(everything, rows)
      unit_sample(input, terms, roles, kept[rows], paste(quoted(unit), label), least, call)
    }, groups, dQuote(names(groups), FALSE)),
    predreg_message_order = function(message) {
      sorted <<- message
      invokeRestart("muffleMessage")
    }
  )
  if (!is.null(sorted)) message(sorted)
  samples <- without_short_units(samples, unit, least, call)
  check_same_steps(samples, unit, call)
  samples
}

check_unit_repeats <- function(columns, unit, time, kept, call) {
  key <- replace(row_key(time$counts, columns[[unit]]), !(kept %||% TRUE), NA)
  at <- if (!is.null(time$kind)) anyDuplicated(key, incomparables = NA) else 0
  other <- if (at > 0) unit_column(columns, time, key)
  if (at > 0) check_repeats(time, call, key = key, paste0(
    "Both are of ", quoted(unit), " \"", columns[[unit]][at], "\"",
    if (length(other)) paste(", and differ in", quoted(other)),
    ". Keep one row for each unit and period with `subset`, or name a finer `index`."
  ))
}

# Units may date the same month or week on different days, which together look like daily data.
at_own_frequency <- function(time, groups) {
  if (!isTRUE(time$kind %in% c("day", "week"))) {
    return(time)
  }
  own <- date_time(time$days[groups[[which.max(lengths(groups))]]])
  if (own$kind == "period") {
    time$counts <- period_holding(time$days, own$frequency)
  } else if (own$kind == "week" && time$kind == "day") {
    # Weeks run from Monday, which was day 4.
    time$counts <- (time$days + 3) %/% 7
  } else {
    return(time)
  }
  replace(time, c("kind", "frequency"), own[c("kind", "frequency")])
}

# A unit that is regular on its own may still skip periods that the others have.
check_same_steps <- function(samples, unit, call) {
  time <- samples[[1]]$time
  if (is.null(time$kind) || isTRUE(time$spliced)) {
    return(invisible())
  }
  step <- if (time$kind %in% c("day", "clock")) function(time) stats::median(diff(time$counts))
  steps <- vapply(lapply(samples, `[[`, "time"), step %||% usual_step, 0)
  slack <- if (time$kind == "day") 4 else if (time$kind == "clock") 1.6 else 1
  if (max(steps) > slack * min(steps)) {
    ends <- c(which.max(steps), which.min(steps))
    words <- vapply(samples[ends], function(one) describe_span(one$time, 1, 2), "")
    abort(
      "gap", quoted(unit), " ", dQuote(names(words)[1], FALSE), " steps from ", words[1], ", and ",
      dQuote(names(words)[2], FALSE), " from ", words[2], ", so their lags differ in length. ",
      "Give every unit the same frequency, or accept that with `index = allow_gaps()`.",
      call = call
    )
  }
}

# A term such as scale(x) would mean something else in each unit.
warn_summaries <- function(parts, whole, groups, call) {
  for (part in if (length(groups) > 1) Filter(Negate(is_row_by_row), parts)) {
    one <- frame_rows(whole, groups[[which.max(lengths(groups))]])
    values <- lapply(list(part, frozen(part, whole)), function(form) c(quiet_value(form, one)))
    if (length(values[[1]]) == length(values[[2]]) && !are_equal(values[[1]], values[[2]])) {
      warn(
        "formula", quoted(deparse1(part)), " is worked out within each unit, so its centre or ",
        "scale differs between them. For a common one, make it a column of `data`.",
        call = call
      )
    }
  }
}

unit_rows <- function(source, unit, call) {
  if (is.null(source$size)) {
    abort("data", "A panel's `data` must be a data frame, with the units stacked.", call = call)
  }
  if (!is_string(unit) || !unit %in% names(source$columns)) {
    refuse("unit", "the name of the column of `data` that tells the units apart", unit, call)
  }
  units <- .subset2(source$columns, unit)
  absent <- setdiff(which(is.na(units)), source$notes)
  if (!is.atomic(units) || !is.null(dim(units)) || length(absent)) {
    abort(
      "data", quoted(unit), " must name one unit in every row",
      if (length(absent)) paste(", and is missing in row", absent[1]), ".",
      call = call
    )
  }
  # The order must not depend on the locale, since random draws follow it.
  units <- factor(units, as.character(sort(unique(units), method = "radix")))
  split(seq_len(source$size), units)
}

# One unit's sample, or NULL if it is too short. An error names the unit.
unit_sample <- function(input, terms, roles, kept, label, least, call) {
  tryCatch(
    {
      frame <- ordered_frame(input, kept, call)
      # A term such as poly() may fail on a few rows.
      found <- if (frame$size >= least) regressor_columns(terms, frame, call)
      if (usable_rows(frame, found$x) < least) {
        NULL
      } else if (is.null(roles)) {
        built_sample(input, terms, frame, found$x, FALSE, call, found)
      } else {
        # The panel's estimators treat all lagged columns alike.
        sample <- closed(role_sample(input, roles, frame, FALSE, call))
        sample$untested <- sample[["controls"]]
        replace(sample, "controls", NULL)
      }
    },
    predreg_error_too_few_rows = function(error) NULL,
    predreg_error = function(error) {
      error$message <- paste0("In ", label, ": ", error$message)
      stop(error)
    }
  )
}

# The first row needs only the predictors.
usable_rows <- function(frame, x) {
  if (is.null(frame$kept) && length(x) && !anyNA(list(frame$y, x), TRUE)) {
    return(frame$size)
  }
  known <- Reduce(`&`, lapply(x, Negate(is.na)), frame$kept %||% rep(TRUE, frame$size))
  any(known) + sum((known & !is.na(frame$y))[-seq_len(match(TRUE, known, 1))])
}

without_short_units <- function(samples, unit, least, call) {
  short <- lengths(lapply(samples, `[[`, "y")) < least
  if (all(short)) {
    abort(
      "too_few_rows", "No ", quoted(unit), " has ", least, " usable rows. Check `unit`, `data` ",
      "and `subset`.",
      call = call
    )
  }
  dropped <- names(samples)[short]
  if (any(short)) {
    inform(
      "units", "Left out, with fewer than ", least, " usable rows: ", quoted(unit), " ",
      toString(dQuote(dropped, FALSE), width = 200), " (", sum(short), " of ", length(short), ")."
    )
  }
  structure(samples[!short], dropped = dropped)
}

# The period of each regression row, numbered from zero, or NULL if that cannot be known. A period
# is as long as the least step, so markets that close at different hours share their day, and fiscal
# years that end in different months their year.
panel_periods <- function(units, call) {
  time <- units[[1]]$time
  rows <- lengths(lapply(units, `[[`, "y")) - 1
  if (is.null(time$kind)) {
    whole <- all(rows == rows[1]) && !any(vapply(units, is_paired, NA))
    return(if (whole) sequence(rows) - 1)
  }
  # An early close shortens one step, so times of day go by the lower quartile.
  usual <- if (time$kind == "day") function(steps) sort(steps)[ceiling(length(steps) / 4)] else min
  step <- min(vapply(units, function(one) usual(diff(one$time$counts)), 0))
  daily <- time$kind == "day" && step > 0.75 && step < 7
  counts <- unlist(lapply(units, function(one) one$time[[if (daily) "days" else "counts"]][-1]))
  # Seconds are whole, so that rounding cannot move a stamp into the period before.
  periods <- round(86400 * counts) %/% if (daily) 86400 else max(round(86400 * step), 1)
  periods <- bunched(match(periods, unique(periods)), counts, step, rep(seq_along(rows), rows))
  if (length(units) > 2 && mean(tabulate(periods)[periods] == 1) > 0.5) {
    warn(
      "index", "Most rows share their period with no other unit, so clustering by period does ",
      "little. If the units cover the same periods, name an `index` that shows it.", call = call
    )
  }
  periods - 1
}

# Stamps that bunch across the calendar's boundary, as around midnight, are one period.
bunched <- function(periods, counts, step, units) {
  stamps <- sort(unique(counts))
  bunches <- cumsum(c(1, diff(stamps) > step / 2))[match(counts, stamps)]
  if (max(bunches) < max(periods) && !anyDuplicated(row_key(bunches, units))) bunches else periods
}
