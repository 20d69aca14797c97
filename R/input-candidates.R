# A sample of many predictors, each with its own span.

# A sample with every candidate. One that cannot be read is all NA, and has its message in `errors`,
# unless the sample is for forecasts, which are `causal`. `.` leaves out the `others`.
candidate_sample <- function(formula, data, subset, index, dynamic, call, causal = FALSE,
                             takes = NULL, others = NULL) {
  input <- read_input(formula, data, index, call)
  input$source$index <- c(input$source$index, others)
  terms <- candidate_terms(input, call)
  frame <- ordered_frame(input, subset, call)
  text <- term_text(terms)
  x <- frame$variables[match(text, names(frame$variables))]
  ready <- vapply(x, is.double, NA) & !vapply(x, is.object, NA) & lengths(x) == frame$size
  # A factor that only `.` brings in is a candidate that fails, and no control.
  examined <- !ready
  examined[!ready] <- text[!ready] %in% input$names | !text[!ready] %in% names(frame$variables)
  roles <- if (any(examined) || !is.null(input$marks)) {
    formula_roles(input, terms, frame, dynamic, call, examined)
  }
  if (!is.null(roles)) {
    tested <- match(term_text(roles$tested), text)
    if (length(tested) == 0) refuse_no_predictor(call, roles)
    terms <- terms[tested]
    text <- text[tested]
    x <- x[tested]
    ready <- ready[tested]
  }
  names(x) <- term_names(terms, text)
  errors <- list()
  # Each term is handed only the columns that it names, or a wide screen would be quadratic.
  named <- nzchar(names(frame$variables)) & !is.na(names(frame$variables))
  env <- if (!all(ready)) list2env(frame$variables[named], parent = frame$env)
  for (at in which(!ready)) {
    variables <- Filter(length, mget(formula_names(terms[[at]], env), env, ifnotfound = list(NULL)))
    x[[at]] <- tryCatch(
      term_column(terms[[at]], list(variables = variables, size = frame$size, env = env), call),
      predreg_error = function(error) {
        if (causal) stop(error)
        errors[[as.character(at)]] <<- conditionMessage(error)
        rep(NA_real_, frame$size)
      }
    )
  }
  parts <- term_parts(terms, input$formula)
  if (is.null(roles)) {
    check_codes(parts, frame, call)
    sample <- frame_sample(frame, x, dynamic, call)
  } else {
    sample <- candidate_model(input, roles, frame, x, parts, dynamic, call)
    check_roles(sample, takes, call)
    if (causal) parts <- c(parts, model_parts(input, NULL, roles[names(roles) != "tested"], sample))
  }
  if (causal) check_causal(parts, input, frame, call)
  list(sample = sample, errors = errors, frame = frame)
}

# A formula for each response of cbind(), which may stand inside ahead() or trailing().
response_formulas <- function(formula, call) {
  formula <- check_formula(formula, globalenv(), call)
  each <- function(left) {
    if (is_call_to(left, "cbind") && length(left) > 1) {
      return(unlist(lapply(unname(as.list(left)[-1]), each)))
    }
    marked <- is_call_to(left, c("ahead", "trailing")) && length(left) > 1
    if (marked) lapply(each(left[[2]]), function(one) `[[<-`(left, 2, one)) else list(left)
  }
  lapply(unique(each(formula[[2]])), function(left) `[[<-`(formula, 2, left))
}

candidate_model <- function(input, roles, frame, x, parts, dynamic, call) {
  terms <- lagged_terms(roles["controls"])
  controls <- regressor_columns(terms, frame, call)$x
  parts <- c(parts, term_parts(terms))
  sample <- model_sample(input, roles, frame, c(x, controls), parts, dynamic, call, length(x))
  if (dynamic) check_roles(sample, NULL, call, "A screen of dynamic regressions")
  if (length(controls)) sample$controls <- length(controls)
  sample
}

candidate_terms <- function(input, call) {
  terms <- bare_terms(input$formula, input$source) %||% listed_terms(input, call)
  if (length(terms) == 0) {
    abort(
      "formula", "The right side must list the candidates, as in `dp + log(ep)` or `.`. Put any ",
      "arithmetic inside I().",
      call = call
    )
  }
  terms
}

# terms() is quadratic in the number of columns, so `.` stands for just those that the formula also
# names, and for one that holds the place of the rest.
listed_terms <- function(input, call) {
  others <- if ("." %in% input$names) dot_names(input$formula, input$source)
  rest <- setdiff(others, input$names)
  terms <- formula_terms(input$formula, setdiff(others, rest[-1]), call)
  if (any(attr(terms, "order") > 1)) {
    return(NULL)
  }
  warn_misspelt(setdiff(all.vars(input$formula[[3]]), all.vars(terms)), input$source, call)
  terms <- lapply(labels(terms), str2lang)
  text <- term_text(terms)
  if (!isTRUE(rest[1] %in% text)) {
    return(terms)
  }
  dotted <- which(text %in% others)
  append(terms[-dotted], lapply(intersect(others, c(text, rest)), as.symbol), dotted[1] - 1)
}
