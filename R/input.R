#' How data are read
#'
#' Time order is the model, so every function checks its data in the same way, and refuses what
#' would quietly break that order.
#'
#' `y ~ x` means `y[t]` on `x[t-1]`: the package does the lagging, so give each period's own values
#' in its row. In [cols_fit()] and [jols_fit()] it means `y[t]` on `y[t-1]` and `x[t]`.
#'
#' @section The time index:
#' A `ts`, `zoo` or `xts` object brings its own. In a data frame it is the column named by `index`;
#' or else one that holds dates or is named year, yyyy, yyyyq, yyyymm, date or time, in any case; or
#' else row names that are dates. Of several such columns the finest is used, and a `month` or
#' `quarter` column completes years that repeat. The index is not part of `y ~ .`. **Without an
#' index, rows are taken to run from oldest to newest.**
#'
#' Rows are put in time order, with a message if they were not. A repeated period is an error, and
#' so is a skipped week, month, quarter or year inside the sample. Daily data need only increase.
#' Dates held as text are read where they are unambiguous: `1931-01-31`, `1931-01`, `1931 Q1`,
#' `Jan 1931` and `31/01/1931` are; a column like `01/02/1931` is not. An unreadable index is an
#' error if you named it, and otherwise leaves the rows in their order, with a message.
#'
#' @section Missing values:
#' Rows before a series starts or after it ends are trimmed, and printouts show the span used. The
#' first row needs only the predictors (in a dynamic regression, only the response); the last needs
#' every variable. A missing or infinite value inside the span is an error, and so is a `subset`
#' with a hole.
#'
#' @section Errors:
#' Every error has the class `predreg_error` and one of `predreg_error_` followed by `argument`,
#' `formula`, `data`, `text`, `lag`, `index`, `repeated`, `gap`, `missing`, `constant`, `collinear`,
#' `deterministic`, `exact_fit`, `too_few_rows`, `unsupported`, `numerical`, `limit`, `file`,
#' `worker`, `package` or `internal`.
#'
#' @param formula A formula such as `returns ~ dividend`, meaning `returns[t]` on `dividend[t-1]`.
#' @param data A data frame, matrix, `ts`, `zoo` or `xts` object with one row for each period.
#'   Variables not in it are taken from the formula's environment.
#' @param subset The rows to use, as in [lm()]. They must be consecutive periods.
#' @param index The name of the column that holds the time. By default it is looked for; `FALSE`
#'   takes the rows as they stand. See [predreg_input].
#' @examples
#' newest_first <- us_stocks[rev(seq_len(nrow(us_stocks))), ]
#' coef(arm_fit(returns ~ dividend, newest_first))
#'
#' try(arm_fit(returns ~ dividend, us_stocks[-100, ]))
#' @usage NULL
#' @name predreg_input
NULL

# The one way from `formula, data, subset, index` to a sample. `subset` is an expression.
checked_sample <- function(formula, data, subset, index, call, dynamic = FALSE, causal = FALSE) {
  input <- read_input(formula, data, index, call)
  terms <- model_terms(input$formula, input$source, call)
  sample <- if (is.null(subset)) plain_sample(input, terms, dynamic, call)
  if (is.null(sample)) general_sample(input, terms, subset, dynamic, causal, call) else sample
}

# A shortcut for the commonest case, in which nothing is left to evaluate, sort or check: the
# formula names plain numeric columns, whose rows are consecutive. Otherwise it gives NULL.
plain_sample <- function(input, terms, dynamic, call) {
  source <- input$source
  time <- source$time
  ready <- is.list(terms) && length(terms) > 0 && (is.null(time$kind) || isTRUE(time$consecutive))
  columns <- if (ready) plain_columns(source, c(input$formula[[2]], terms))
  if (is.null(columns)) {
    return(NULL)
  }
  time$rows <- seq_len(source$size)
  sample <- list(
    y = columns[[1]], response = names(columns)[1], time = time, x = columns[-1], dynamic = dynamic
  )
  sample <- trimmed(sample, call)
  sample$terms <- terms
  sample$formula <- input$formula
  environment(sample$formula) <- topenv(input$env, NULL)
  sample
}

plain_columns <- function(source, terms) {
  names <- as.character(terms)
  have <- names(source$columns)
  once <- sum(match(have, names, 0L) > 0L) == length(names) && !anyNA(match(names, have))
  if (!once || !all(names == make.names(names), source$size > 0)) {
    return(NULL)
  }
  columns <- .subset(source$columns, names)
  for (column in columns) {
    if (!is.double(column) || !is.null(attributes(column))) {
      return(NULL)
    }
  }
  if (!is.null(source$size)) columns
}

trimmed <- function(sample, call) {
  total <- sum(sample$y)
  for (column in sample$x) total <- total + sum(column)
  if (is.finite(total)) {
    return(sample)
  }
  span <- core("span", list(sample = sample), call)$span
  sample_rows(sample, span[1]:span[2])
}

general_sample <- function(input, terms, subset, dynamic, causal, call) {
  frame <- ordered_frame(input, terms, subset, call)
  used <- frame$variables[match(frame$regressors, names(frame$variables), 0L)]
  regressors <- regressor_columns(terms, used, input$env, frame$size, call, factors = dynamic)
  if (length(regressors$x) == 0 && !dynamic) {
    abort("formula", "The formula needs a predictor, as in `returns ~ dividend`.", call = call)
  }
  if (causal) check_causal(terms, used, regressors$x, input$env, frame$size, call)
  sample <- trimmed(frame_sample(frame, regressors$x, dynamic, call), call)
  check_rows(sample$time, frame, call)
  if (length(attr(regressors$terms, "levels")) && length(sample$y) < frame$size) {
    # As in lm(), a factor has the levels that the sample has.
    rows <- match(sample$time$rows, frame$time$rows)
    regressors <- regressor_columns(terms, used, input$env, frame$size, call, TRUE, rows)
    sample$x <- regressors$x
  }
  sample$terms <- regressors$terms
  sample$formula <- portable_formula(input, frame$size)
  sample
}

# Refuses a term whose early values change when the later rows are taken away.
check_causal <- function(terms, variables, x, env, size, call) {
  for (rows in lapply(c(size %/% 2, size - 1), seq_len)) {
    early <- lapply(variables, take_rows, rows, size)
    early <- tryCatch(
      regressor_columns(terms, early, env, length(rows), call)$x,
      predreg_error = function(error) list()
    )
    same <- vapply(names(early), function(name) identical(early[[name]], x[[name]][rows]), NA)
    if (!all(same)) {
      abort(
        "formula", quoted(names(early)[!same][1]), " depends on later rows, which a forecaster ",
        "could not have known. Build it from past values alone.",
        call = call
      )
    }
  }
}

# Some rows of a variable. A constant is left as it is.
take_rows <- function(value, rows, size) {
  if (NROW(value) != size) {
    value
  } else if (length(dim(value)) == 2) {
    value[rows, , drop = FALSE]
  } else {
    value[rows]
  }
}

read_input <- function(formula, data, index, call) {
  if (missing(formula)) formula <- NULL
  if (missing(data)) data <- NULL
  formula <- check_formula(formula, globalenv(), call)
  env <- if (is.environment(data)) data else environment(formula) %||% globalenv()
  list(formula = formula, env = env, source = data_source(data, index, call), index = index)
}

# A formula's environment can hold any amount of data. Only the constants and functions that the
# formula names are kept.
portable_formula <- function(input, size) {
  formula <- input$formula
  top <- topenv(input$env, NULL)
  names <- all.names(formula)
  kept <- list()
  for (name in names[is.na(match(names, c("~", "+", names(input$source$columns))))]) {
    value <- get0(name, input$env)
    local <- !is.function(value) || !identical(value, get0(name, top))
    if (local && NROW(value) != size) kept[[name]] <- value
  }
  environment(formula) <- if (length(kept)) list2env(kept, parent = top) else top
  formula
}

# One series for ar_order() and ar_rlrt(), as a sample with no response.
checked_series <- function(x, name, call) {
  if (is.data.frame(x) && length(x) == 1) x <- x[[1]]
  check_limit(NROW(x), "rows", call)
  values <- as_column(x, name, NROW(x), call)
  time <- c(series_time(x, call), list(rows = seq_along(values)))
  sample <- list(y = values, x = list(values), dynamic = FALSE, response = name, time = time)
  names(sample$x) <- name
  sample <- trimmed(sample, call)
  check_consecutive(sample$time, call)
  sample
}
