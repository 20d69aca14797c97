# What a sample keeps of its formula, so that new data give its terms the same meaning.

# A formula's environment can hold any amount of data. Only the constants and functions that the
# formula names are kept.
portable_formula <- function(input, size) {
  formula <- input$written %||% input$formula
  top <- topenv(input$env, NULL)
  names <- c(all.names(formula), input$names)
  kept <- list()
  for (name in names[is.na(match(names, c("~", "+", names(input$source$columns))))]) {
    value <- get0(name, input$env)
    local <- !is.function(value) || !identical(value, get0(name, top))
    if (local && NROW(value) != size) kept[[name]] <- value
  }
  environment(formula) <- if (length(kept)) list2env(kept, parent = top) else top
  formula
}

kept_constants <- function(formula) {
  env <- environment(formula)
  if (!identical(env, topenv(env, NULL))) names(env)
}

# The `terms` and the lagged response (`outcome`) with the sample's summaries written in, and the
# names of those that are `anchored` to the sample's rows all the same.
portable_terms <- function(terms, outcome, frame) {
  if (length(attr(terms, "predvars")) < 2 && is.null(outcome)) {
    return(list(terms = terms))
  }
  parts <- c(as.list(attr(terms, "predvars"))[-1], outcome)
  portable <- lapply(parts, portable_term, frame)
  anchored <- vapply(portable, is.null, NA)
  parts[!anchored] <- portable[!anchored]
  found <- list(terms = terms)
  if (any(anchored)) found$anchored <- term_text(parts[anchored])
  if (!is.null(outcome)) {
    found$outcome <- parts[[length(parts)]]
    parts <- parts[-length(parts)]
  }
  if (length(parts)) attr(found$terms, "predvars") <- as.call(c(quote(list), parts))
  found
}

row_by_row <- c(
  "(", "+", "-", "*", "/", "^", "<", ">", "<=", ">=", "==", "!=", "&", "|", "!", "I", "abs", "exp",
  "get", "ifelse", "log", "log10", "log1p", "pmax", "pmin", "sqrt"
)

is_row_by_row <- function(term) {
  is.symbol(term) || all(all.names(term) %in% c(row_by_row, all.vars(term)))
}

# A form of the term that gives its values from either half of the rows, or NULL if there is none.
portable_term <- function(term, frame) {
  if (is_row_by_row(term)) {
    return(term)
  }
  halves <- list(seq_len(frame$size %/% 2), (frame$size %/% 2 + 1):frame$size)
  whole <- quiet_value(term, frame)
  # A moving window is missing at its edge, in new data too.
  for (form in list(frozen(term, frame, whole), term)) {
    if (all(vapply(halves, holds_on, NA, form, frame, whole, known = TRUE))) {
      return(form)
    }
  }
}

# Whether `form` gives from some rows alone what the `whole` values have there, or have where it is
# `known`.
holds_on <- function(rows, form, frame, whole = quiet_value(form, frame), known = FALSE) {
  part <- as.vector(value_in_rows(form, frame, rows))
  whole <- as.vector(take_rows(whole, rows, frame$size))
  at <- !known | !is.na(part)
  length(part) == length(whole) && are_equal(part[at], whole[at])
}

value_in_rows <- function(form, frame, rows) {
  variables <- lapply(frame$variables, take_rows, rows, frame$size)
  quiet_value(form, list(variables = variables, env = frame$env))
}

# Refuses a term whose early values change when the later rows are taken away. A filled-in value
# shows its source only if the rows end in its hole.
check_causal <- function(parts, input, frame, call) {
  for (part in Filter(Negate(is_row_by_row), parts)) {
    named <- Filter(is.atomic, frame$variables[formula_names(part, frame$env)])
    holes <- lapply(named, function(x) utils::tail(which(diff(is.na(c(x))) == -1), 3))
    ends <- c(frame$size %/% 2, frame$size - 1, unlist(holes))
    # A term may fail on a few rows for no fault of its own.
    holds <- function(rows) {
      holds_on(rows, part, frame) || is.null(value_in_rows(part, frame, rows))
    }
    if (!all(vapply(lapply(ends[ends < frame$size], seq_len), holds, NA))) {
      abort(
        "formula", quoted(deparse1(part)), " depends on later rows, which a forecaster could not ",
        "have known. Build it from past values alone.", call = call
      )
    }
  }
  # subset() and merge() drop the mark of read_goyal_welch(), but not the file's other columns.
  theirs <- any(tolower(names(input$source$columns)) %in% c("d12", "premium", "premium_crsp"))
  marked <- c(input$source$look_ahead, if (theirs) look_ahead_columns)
  marked <- intersect(marked, unlist(lapply(parts, formula_names, input$env)))
  if (length(marked)) warn("look_ahead", look_ahead_words(marked), call = call)
}

are_equal <- function(left, right) identical(left, right) || isTRUE(all.equal(left, right))

quiet_value <- function(expression, frame) {
  value <- tryCatch(
    suppressMessages(suppressWarnings(eval(expression, frame$variables, frame$env))),
    error = function(error) NULL
  )
  if (is.atomic(value)) value
}

# Replaces each summary of the data, such as mean(x), by its value.
frozen <- function(expression, frame, value = quiet_value(expression, frame)) {
  if (!is.call(expression) || identical(expression[[1]], quote(`function`))) {
    return(expression)
  }
  if (length(value) > 0 && length(value) < frame$size / 2) {
    return(value)
  }
  if (!is.null(value)) expression <- stats::makepredictcall(value, expression)
  as.call(c(expression[[1]], lapply(as.list(expression)[-1], frozen, frame)))
}
