# A sample of many predictors, each with its own span.

# A sample with every candidate. One that cannot be read is all NA, and has its message in `errors`,
# unless the sample is for forecasts, which are `causal`.
candidate_sample <- function(formula, data, subset, index, dynamic, call, causal = FALSE) {
  input <- read_input(formula, data, index, call)
  terms <- candidate_terms(input, call)
  frame <- ordered_frame(input, subset, call)
  names <- term_names(terms)
  x <- frame$variables[match(term_text(terms), names(frame$variables))]
  ready <- vapply(x, is.double, NA) & !vapply(x, is.object, NA) & lengths(x) == frame$size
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
  check_codes(term_parts(terms, input$formula), frame, call)
  if (causal) check_causal(term_parts(terms, input$formula), input, frame, call)
  sample <- frame_sample(frame, stats::setNames(x, names), dynamic, call)
  list(sample = sample, errors = errors, frame = frame)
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
