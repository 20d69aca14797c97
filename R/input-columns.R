# From terms and variables to numeric columns.

# The regressors as named columns, with the terms that make them again from new data.
regressor_columns <- function(terms, frame, call, factors = FALSE, rows = seq_len(frame$size)) {
  x <- plain_columns(terms, frame)
  if (!is.null(x)) {
    return(list(x = x, terms = terms))
  }
  model <- model_frame(as_terms(terms), frame, call, factors, rows)
  terms <- attr(model, "terms")
  x <- model_columns(terms, model, rows, call)
  if (factors) attr(terms, "levels") <- stats::.getXlevels(terms, model)
  attr(terms, "assign") <- attr(x, "assign")
  environment(terms) <- baseenv()
  list(x = c(x), terms = terms)
}

# The columns of model.matrix() but for its constant, with the term to `assign` each to. Terms that
# are single columns of numbers need no matrix.
model_columns <- function(terms, model, rows, call) {
  labels <- attr(terms, "term.labels")
  single <- function(value) is.numeric(value) && is.null(dim(value))
  if (identical(labels, rownames(attr(terms, "factors"))) && all(vapply(model, single, NA))) {
    x <- lapply(unclass(model), function(value) as.double(unclass(value))[rows])
    return(structure(x, names = labels, assign = seq_along(x)))
  }
  matrix <- as_formula_error(stats::model.matrix(terms, model), "The formula", call)
  dimnames(matrix)[1] <- list(NULL)
  x <- lapply(seq_len(ncol(matrix))[-1], function(j) as.vector(matrix[rows, j]))
  structure(x, names = colnames(matrix)[-1], assign = attr(matrix, "assign")[-1])
}

# The columns that the terms name, if all are plain numbers.
plain_columns <- function(terms, frame) {
  if (is.object(terms)) {
    return(NULL)
  }
  names <- as.character(terms)
  x <- frame$variables[match(names, names(frame$variables))]
  for (at in seq_along(x)) {
    if (!is_plain_column(x[[at]], frame$size)) {
      return(NULL)
    }
    x[[at]] <- as.double(x[[at]])
  }
  names(x) <- term_names(terms, names)
  x
}

is_plain_column <- function(value, size) {
  is.numeric(value) && !is.object(value) && is.null(dim(value)) && length(value) == size
}

model_frame <- function(terms, frame, call, factors, rows) {
  parts <- term_parts(terms)
  factors_known <- names(attr(terms, "levels"))
  known <- vapply(parts, identical, NA, quote(.season))
  if (length(factors_known)) known <- known | term_text(parts) %in% factors_known
  for (part in parts[!known]) check_no_text(part, frame, call)
  fitted <- !is.null(attr(terms, "predvars"))
  model <- raw_frame(terms, parts, frame, call)
  for (at in seq_along(parts)) {
    value <- .subset2(model, at)
    check_term(value, names(model)[at], frame, call, factors)
    if (is.logical(value) && is_dummy(parts[[at]], terms)) {
      model[[at]] <- as.double(value)
    } else if (!fitted && is_text(value)) {
      model[[at]] <- used_levels(value, rows, call)
    }
  }
  model
}

raw_frame <- function(terms, parts, frame, call) {
  environment(terms) <- frame$env
  data <- if (length(parts)) frame$variables else data.frame(row.names = seq_len(frame$size))
  tryCatch(
    stats::model.frame(terms, data, na.action = NULL, xlev = attr(terms, "levels")),
    error = function(error) {
      # One term at a time says more.
      for (part in parts) check_term(term_value(part, frame, call), deparse1(part), frame, call)
      abort("formula", "The formula cannot be evaluated: ", conditionMessage(error), call = call)
    }
  )
}

# A condition that stands alone keeps its name, without the suffix TRUE.
is_dummy <- function(part, terms) {
  all(attr(terms, "order") == 1) && (is.symbol(part) || identical(part[[1]], quote(I)))
}

check_term <- function(value, name, frame, call, factors = TRUE) {
  if (factors && is_text(value)) value <- seq_along(value)
  as_column(if (is.matrix(value)) value[, 1] else value, name, frame$size, call)
}

used_levels <- function(value, rows, call) {
  present <- intersect(levels(as.factor(value)), value[rows])
  check_limit(length(present) - 1, "predictors", call)
  if (identical(present, levels(value))) value else factor(value, present)
}

as_formula_error <- function(code, what, call) {
  withCallingHandlers(code, error = function(error) {
    abort("formula", what, " cannot be evaluated: ", conditionMessage(error), call = call)
  })
}

term_value <- function(term, frame, call) {
  as_formula_error(eval(term, frame$variables, frame$env), quoted(term_names(list(term))), call)
}

# One term as one numeric column.
term_column <- function(term, frame, call) {
  value <- if (is.symbol(term)) frame$variables[[as.character(term)]]
  if (is_plain_column(value, frame$size)) {
    return(as.double(value))
  }
  check_no_text(term, frame, call)
  as_column(term_value(term, frame, call), term_names(list(term)), frame$size, call)
}

as_column <- function(value, name, size, call) {
  if (is_text(value)) refuse_text(name, value, call)
  numbers <- is.numeric(value) || is.logical(value) || inherits(value, time_classes)
  if (!numbers || NCOL(value) != 1) {
    abort(
      "data", quoted(name), " must be one column of numbers, not an object of class ",
      class(value)[1], ". Check the name against the columns of `data`.",
      call = call
    )
  }
  if (length(value) != size) {
    abort(
      "data", quoted(name), " has ", length(value), " values, and the data have ", size, " rows. ",
      "Pad it with NA, as in c(NA, diff(x)).",
      call = call
    )
  }
  as.double(value)
}

is_text <- function(value) is.character(value) || is.factor(value)

looks_numeric <- function(values) {
  values <- unique(trimws(iconv(as.character(values), to = "ASCII", sub = "")))
  values <- values[!tolower(values) %in% c(NA, blank_cells)]
  length(values) > 0 && mean(grepl("^[-+($ ]*[0-9.,' ]*[0-9]([eE].[0-9]*)?[-%) ]*$", values)) > 0.5
}

refuse_text <- function(name, values, call) {
  values <- as.character(values[!is.na(values)])
  odd <- values[is.na(suppressWarnings(as.numeric(values)))]
  marked <- grep("[0-9]", odd, value = TRUE, useBytes = TRUE)
  value <- encodeString(c(marked, odd, values, NA)[1], quote = "\"")
  remedy <- if (!looks_numeric(values)) {
    "Give numbers instead, leave it out, or for a set of dummies put it after a bar."
  } else if (length(marked)) {
    "Write it as in -1234.5 with gsub(), keeping its sign, or read decimal commas with dec = \",\"."
  } else if (length(odd)) {
    paste0("If that marks a missing value, read the file with `na.strings = ", value, "`.")
  } else {
    "Convert it with as.numeric(as.character())."
  }
  abort("text", quoted(name), " holds text, such as ", value, ". ", remedy, call = call)
}

# Numbers held as text would turn into NA, factor codes or dummies, so they are refused unless the
# formula itself cleans them.
check_no_text <- function(expression, frame, call) {
  named <- frame$variables[match(formula_names(expression, frame$env), names(frame$variables), 0L)]
  text <- named[vapply(named, is_text, NA)]
  cleaned <- any(c("gsub", "sub", "chartr", "parse_number") %in% all.names(expression))
  for (name in if (!cleaned) names(text)) {
    values <- text[[name]]
    numeric <- length(values) == frame$size && looks_numeric(values)
    if (numeric && !is_harmless(values, expression)) refuse_text(name, values, call)
  }
}

# Dates compare, a factor of a few whole numbers is a factor, and as.numeric() reads clean text.
is_harmless <- function(values, expression) {
  if (any(all.names(expression) %in% comparisons) && !is.null(compared_time(values, NULL))) {
    return(TRUE)
  }
  if (is.factor(values) && !"as.character" %in% all.names(expression)) {
    return(nlevels(values) <= length(values) / 2 && all(grepl("^[0-9]+$", levels(values))))
  }
  lost <- values[is.na(suppressWarnings(as.numeric(as.character(values))))]
  any(c("as.numeric", "as.double") %in% all.names(expression)) &&
    !any(grepl("[0-9]", lost, useBytes = TRUE))
}

# What files write for a missing value. It counts as a code if it lies far from the other values.
missing_codes <- signif(c(-0.9999, -99, -99.9, c(-1, 1) %o% c(
  99.99, 99.999, outer(c(1e3, 1e4), 10^(0:-3), `-`), 10^(5:7) - 1
)), 7)

check_codes <- function(parts, frame, call) {
  names <- all.names(as.call(c(quote(`{`), parts)))
  columns <- frame$variables
  tables <- if (any(names == "$")) columns[names(columns) %in% names]
  if (length(tables)) columns <- do.call(c, c(list(columns), unname(Filter(is.list, tables))))
  columns <- columns[match(names(columns), names, 0L) > 0L]
  ends <- core("extremes", list(columns = columns, kept = as.double(frame$kept)))$ends
  for (at in seq_along(ends)[match(signif(ends, 7), missing_codes, 0L) > 0L]) {
    name <- names(columns)[(at + 1) %/% 2]
    values <- columns[[name]]
    cleaned <- any(names %in% c("replace", "ifelse", "if_else", "na_if"))
    if (cleaned || !is.numeric(values) || length(values) != frame$size) next
    if (!is.null(frame$kept)) values[!frame$kept] <- NA
    rows <- which(values == ends[at])
    away <- abs(values[-rows] - ends[at])
    if (isTRUE(min(away, Inf, na.rm = TRUE) <= 2 * stats::sd(away, TRUE))) next
    abort(
      "missing", quoted(name), " is ", ends[at], ", far from its other values, in ",
      describe_row(frame$time, rows[1]), " and ", length(rows) - 1, " more. Files use that for a ",
      "missing value: set it to NA. If it is real, change the column's units.", call = call
    )
  }
}
