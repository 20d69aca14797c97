# From a formula to its terms.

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

shift_functions <- c("lag", "L", "Lag", "shift", "lead")

check_functions <- function(formula, call) {
  # A column may have one of these names, so only calls count.
  is_called <- function(name) {
    sum(all.names(formula) == name) > sum(all.vars(formula, unique = FALSE) == name)
  }
  names <- all.names(formula)
  if (!any(names %in% c(shift_functions, "offset"))) {
    return()
  }
  shifts <- Filter(is_called, intersect(names, shift_functions))
  if (length(shifts)) {
    abort(
      "lag", "Remove `", shifts[1], "()` from the formula: predreg does the lagging, so ",
      "`y ~ x` already means y[t] on x[t-1] (in cols_fit() and jols_fit(), on y[t-1] and x[t]). ",
      "Note that stats::lag() on a plain vector silently does nothing.",
      call = call
    )
  }
  if (is_called("offset")) {
    abort(
      "formula", "An offset is not supported. Subtract it from the response, or test a value ",
      "other than zero with `null`.",
      call = call
    )
  }
}

# The variables that an expression names, itself or through get().
formula_names <- function(expression, env) {
  # all.vars() is quadratic in the number of names, which a screen would feel.
  unique.default(c(all.vars(expression, unique = FALSE), fetched_names(expression, env)))
}

fetched_names <- function(expression, env) {
  if (is.call(expression) && any(all.names(expression) == "get")) {
    name <- if (deparse1(expression[[1]]) == "get") quiet_value(expression[[2]], list(env = env))
    if (is_string(name)) name else unlist(lapply(as.list(expression), fetched_names, env))
  }
}

dot_names <- function(formula, source) {
  response <- formula_names(formula[[2]], environment(formula))
  names <- as.character(names(source$columns))
  unique.default(names[!names %in% c(response, source$index, "", NA)])
}

# The right-hand side: a terms object, or a list of symbols if it only adds up names.
model_terms <- function(formula, source, call) {
  terms <- bare_terms(formula, source)
  if (!is.null(terms)) {
    check_limit(length(terms), "predictors", call)
    return(terms)
  }
  named <- all.vars(formula[[3]])
  others <- if ("." %in% named) dot_names(formula, source)
  check_limit(length(setdiff(others, named)), "predictors", call)
  terms <- formula_terms(formula, others, call)
  check_limit(length(labels(terms)), "predictors", call)
  if ("." %in% named) warn_misspelt(setdiff(named, all.vars(terms)), source, call)
  terms
}

# A misspelt name in `y ~ . - name` would leave its column in.
warn_misspelt <- function(subtracted, source, call) {
  absent <- setdiff(subtracted, c(".", names(source$columns)))
  if (length(absent)) {
    warn("formula", "`data` has no column ", quoted(absent[1]), " to leave out.", call = call)
  }
}

bare_terms <- function(formula, source) {
  if (is.symbol(formula[[3]]) && !identical(formula[[3]], quote(.))) {
    return(list(formula[[3]]))
  }
  names <- all.vars(formula[[3]], unique = FALSE)
  parts <- all.names(formula[[3]])
  if (length(parts) == 2 * length(names) - 1 && sum(parts == "+") == length(names) - 1) {
    dot <- match(".", names)
    if (!is.na(dot)) names <- append(names[names != "."], dot_names(formula, source), dot - 1)
    lapply(unique.default(names), as.symbol)
  }
}

# R's own reading of the right-hand side, in which `.` stands for `others`.
formula_terms <- function(formula, others, call) {
  dot <- list(. = call("(", sum_of(lapply(others, as.symbol))))
  right <- one_sided(do.call(substitute, list(formula[[3]], dot)))
  terms <- as_formula_error(stats::terms(right), "The formula", call)
  if (attr(terms, "intercept") == 0) {
    abort(
      "formula", "Every method here assumes an intercept. Remove `- 1` or `+ 0` from the formula.",
      call = call
    )
  }
  # What the formula subtracts need not be numbers, so it must not reach the model frame.
  uses <- attr(terms, "factors")
  if (length(uses) && all(rowSums(uses) > 0)) terms else as_terms(lapply(labels(terms), str2lang))
}

sum_of <- function(terms) {
  if (length(terms)) Reduce(function(left, right) call("+", left, right), terms) else 1
}

as_terms <- function(terms) {
  if (inherits(terms, "terms")) terms else stats::terms(one_sided(sum_of(terms)))
}

# The expressions that the model evaluates: the response, and the variables of the terms.
term_parts <- function(terms, formula = NULL) {
  c(formula[[2]], if (inherits(terms, "terms")) as.list(attr(terms, "variables"))[-1] else terms)
}

one_sided <- function(right) eval(call("~", right), baseenv())

# Names as lm() gives them.
term_names <- function(terms, names = term_text(terms)) {
  odd <- names != make.names(names)
  if (any(odd)) {
    odd <- odd & vapply(terms, is.symbol, NA)
    names[odd] <- paste0("`", names[odd], "`")
  }
  names
}

term_text <- function(terms) {
  text <- character(length(terms))
  named <- vapply(terms, is.symbol, NA)
  # as.character() on a list would put backticks around an unusual name.
  text[named] <- all.names(as.expression(terms[named]))
  if (!all(named)) text[!named] <- vapply(terms[!named], deparse1, "")
  text
}
