# From a formula and variables to numeric columns.

check_formula <- function(formula, env, call) {
  if (is_string(formula)) {
    formula <- tryCatch(stats::as.formula(formula, env), error = function(error) formula)
  }
  if (!inherits(formula, "formula") || length(formula) != 3) {
    abort("formula", "`formula` must have two sides, as in `returns ~ dividend`.", call = call)
  }
  if (!is.symbol(formula[[2]]) || !is.symbol(formula[[3]])) check_functions(formula, call)
  formula
}

check_functions <- function(formula, call) {
  functions <- all.names(formula)
  shifts <- intersect(functions, c("lag", "L", "Lag", "shift", "lead"))
  # A column may have one of these names.
  uses <- function(names, name) sum(names == name)
  called <- vapply(shifts, function(name) {
    uses(functions, name) > uses(all.vars(formula, unique = FALSE), name)
  }, NA)
  if (any(called)) {
    abort(
      "lag", "Remove `", shifts[called][1], "()` from the formula: predreg does the lagging, so ",
      "`y ~ x` already means y[t] on x[t-1] (in cols_fit() and jols_fit(), on y[t-1] and x[t]). ",
      "Note that stats::lag() on a plain vector silently does nothing.",
      call = call
    )
  }
  if (uses(functions, "offset") > uses(all.vars(formula, unique = FALSE), "offset")) {
    abort(
      "formula", "An offset is not supported. Subtract it from the response, or test a value ",
      "other than zero with `null`.",
      call = call
    )
  }
}

# The terms of a sum, with `.` written out and what is subtracted left out.
summands <- function(formula, source) {
  rest <- formula[[3]]
  terms <- dropped <- list()
  while (is.call(rest) && length(rest) == 3 && as.character(rest[[1]])[1] %in% c("+", "-")) {
    term <- list(rest[[3]])
    if (rest[[1]] == "-") {
      dropped <- c(dropped, term)
    } else if (!is_among(term[[1]], dropped)) {
      terms[length(terms) + 1] <- term
    }
    rest <- rest[[2]]
  }
  terms <- rev(c(terms, list(rest)))
  dot <- match(TRUE, vapply(terms, identical, NA, quote(.)))
  if (!is.na(dot)) {
    terms <- append(terms[-dot], lapply(dot_names(formula, source), as.symbol), dot - 1)
  }
  if (length(dropped)) terms <- terms[!vapply(terms, is_among, NA, dropped)]
  list(terms = if (length(terms) > 1) unique(terms) else terms, dropped = dropped)
}

is_among <- function(term, terms) any(vapply(terms, identical, NA, term))

dot_names <- function(formula, source) {
  setdiff(names(source$columns), c(all.vars(formula[[2]]), source$index, ""))
}

# A term that is one column, the same whatever other rows there are, needs no model frame.
is_plain <- function(term) {
  is.symbol(term) ||
    (is.call(term) && as.character(term[[1]])[1] %in% c("log", "exp", "sqrt", "abs", "I"))
}

# Names as lm() gives them.
term_names <- function(terms) {
  names <- term_text(terms)
  odd <- names != make.names(names)
  if (any(odd)) {
    odd <- odd & vapply(terms, is.symbol, NA)
    names[odd] <- paste0("`", names[odd], "`")
  }
  names
}

term_text <- function(terms) {
  text <- character(length(terms))
  for (at in seq_along(terms)) {
    text[at] <- if (is.symbol(terms[[at]])) as.character(terms[[at]]) else deparse1(terms[[at]])
  }
  text
}

# all.vars() is quadratic in the number of names, which a screen would feel.
term_variables <- function(terms) {
  if (inherits(terms, "terms") || length(terms) < 2) {
    return(all.vars(if (is.list(terms)) as.vector(terms, "expression") else terms))
  }
  unique(all.vars(as.vector(terms, "expression"), unique = FALSE))
}

# The right-hand side: a list of plain terms, or else a terms object.
model_terms <- function(formula, source, call) {
  if (is.symbol(formula[[3]]) && !identical(formula[[3]], quote(.))) {
    return(list(formula[[3]]))
  }
  sum <- summands(formula, source)
  check_limit(length(sum$terms), "predictors", call)
  if (all(vapply(c(sum$terms, sum$dropped), is_plain, NA))) {
    return(sum$terms)
  }
  others <- dot_names(formula, source)
  blank <- as.data.frame(matrix(0, 0, length(others), dimnames = list(NULL, others)))
  terms <- tryCatch(stats::terms(formula[-2], data = blank), error = function(error) {
    abort("formula", "The formula cannot be read: ", conditionMessage(error), call = call)
  })
  if (attr(terms, "intercept") == 0) {
    abort(
      "formula", "Every method here assumes an intercept. Remove `- 1` or `+ 0` from the formula.",
      call = call
    )
  }
  terms
}

looks_numeric <- function(values) {
  values <- unique(trimws(iconv(as.character(values), to = "ASCII", sub = "")))
  values <- values[!is.na(values) & values != ""]
  length(values) > 0 && mean(grepl("^[-+($ ]*[0-9.,' ]*[0-9][eE0-9+-]*[%) ]*$", values)) > 0.5
}

refuse_text <- function(name, values, call) {
  values <- as.character(values)
  odd <- !is.na(values) & !grepl("^ *[-+]?[0-9]*[.]?[0-9]* *$", values, useBytes = TRUE)
  value <- c(values[odd], values[!is.na(values)], NA)[1]
  remedy <- if (looks_numeric(values)) {
    paste0(
      "Convert it to numbers: remove thousands separators and % signs with gsub(), or read ",
      "decimal commas with `dec = \",\"`, and then use as.numeric() on the text."
    )
  } else {
    "Give numbers instead, such as a 0/1 column, or leave it out."
  }
  abort(
    "text", quoted(name), " holds text, such as ", encodeString(value, quote = "\""), ". ", remedy,
    call = call
  )
}

# Numbers held as text would turn into NA, factor codes or dummies, so they are refused unless the
# formula itself cleans them.
check_no_text <- function(variables, expression, call) {
  text <- Filter(function(value) is.character(value) || is.factor(value), variables)
  if (any(c("gsub", "sub", "chartr", "parse_number") %in% all.names(expression))) {
    return(invisible())
  }
  for (name in names(text)) {
    values <- text[[name]]
    if (looks_numeric(values) && !is_harmless(values, expression)) refuse_text(name, values, call)
  }
}

# A factor of a few whole numbers is a real factor, and as.numeric() reads clean text.
is_harmless <- function(values, expression) {
  if (is.factor(values)) {
    return(nlevels(values) <= length(values) / 2 && all(grepl("^[0-9]+$", levels(values))))
  }
  "as.numeric" %in% all.names(expression) &&
    identical(is.na(suppressWarnings(as.numeric(values))), is.na(values))
}

evaluate <- function(expression, variables, env, what, call) {
  withCallingHandlers(eval(expression, variables, env), error = function(error) {
    abort("formula", what, " cannot be evaluated: ", conditionMessage(error), call = call)
  })
}

# One term as a numeric column of `size` rows.
term_column <- function(term, variables, env, size, call) {
  value <- if (is.symbol(term)) variables[[as.character(term)]]
  if (is.double(value) && is.null(attributes(value)) && length(value) == size) {
    return(value)
  }
  name <- term_names(list(term))
  check_no_text(variables[intersect(all.vars(term), names(variables))], term, call)
  as_column(evaluate(term, variables, env, quoted(name), call), name, size, call)
}

as_column <- function(value, name, size, call) {
  if (is.character(value) || is.factor(value)) refuse_text(name, value, call)
  if (!(is.numeric(value) || is.logical(value)) || NCOL(value) != 1) {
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

# The regressors as named columns, with the terms that make them again from new data.
regressor_columns <- function(terms, variables, env, size, call, factors = FALSE, rows = NULL) {
  if (!inherits(terms, "terms")) {
    if (are_vectors(variables, factors)) {
      x <- lapply(terms, term_column, variables, env, size, call)
      names(x) <- term_names(terms)
      return(list(x = x, terms = terms))
    }
    sum <- Reduce(function(left, right) bquote(.(left) + .(right)), terms, 1)
    terms <- stats::terms(stats::as.formula(bquote(~ .(sum)), env))
  }
  frame_columns(terms, variables, env, size, call, factors, rows %||% seq_len(size))
}

are_vectors <- function(variables, factors) {
  for (value in variables) {
    if (any(is.object(value), !is.null(dim(value)), factors & is.character(value))) {
      return(FALSE)
    }
  }
  TRUE
}

frame_columns <- function(terms, variables, env, size, call, factors, rows) {
  used <- attr(terms, "variables")
  check_no_text(variables[intersect(all.vars(used), names(variables))], used, call)
  environment(terms) <- list2env(variables, parent = env)
  building <- bquote(stats::model.frame(
    .(terms), .(data.frame(row.names = seq_len(size))),
    na.action = stats::na.pass, xlev = .(attr(terms, "levels"))
  ))
  frame <- evaluate(building, list(), env, "The formula", call)
  for (name in names(frame)) {
    value <- frame[[name]]
    if (!factors || !inherits(value, c("character", "factor"))) {
      as_column(if (is.matrix(value)) value[, 1] else value, name, size, call)
    } else if (is.null(attr(terms, "predvars"))) {
      frame[[name]] <- used_levels(value, rows, call)
    }
  }
  terms <- attr(frame, "terms")
  building <- bquote(stats::model.matrix(.(terms), .(frame)))
  matrix <- evaluate(building, list(), env, "The formula", call)
  x <- lapply(stats::setNames(nm = colnames(matrix)[-1]), function(name) unname(matrix[rows, name]))
  attr(terms, "levels") <- stats::.getXlevels(terms, frame)
  environment(terms) <- baseenv()
  list(x = x, terms = terms)
}

used_levels <- function(value, rows, call) {
  present <- intersect(levels(as.factor(value)), value[rows])
  check_limit(length(present) - 1, "predictors", call)
  if (identical(present, levels(value))) value else factor(value, present)
}
