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
  frame <- ordered_frame(input, terms, subset, call)
  used <- frame$variables[match(frame$regressors, names(frame$variables), 0L)]
  regressors <- regressor_columns(terms, used, input$env, frame$size, call, factors = dynamic)
  if (length(regressors$x) == 0 && !dynamic) {
    abort("formula", "The formula needs a predictor, as in `returns ~ dividend`.", call = call)
  }
  if (causal) check_causal(terms, used, regressors$x, input$env, frame$size, call)
  sample <- frame_sample(frame, regressors$x, dynamic, call)
  span <- core("span", list(sample = sample), call)$span
  sample <- sample_rows(sample, span[1]:span[2])
  check_rows(sample$time, frame, call)
  if (length(attr(regressors$terms, "levels")) && length(sample$y) < frame$size) {
    # As in lm(), a factor has the levels that the sample has.
    rows <- match(sample$time$rows, frame$time$rows)
    regressors <- regressor_columns(terms, used, input$env, frame$size, call, TRUE, rows)
    sample$x <- regressors$x
  }
  sample$terms <- regressors$terms
  sample$formula <- portable_formula(input, frame)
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

# The formula's variables in time order, and which of their rows `subset` keeps.
ordered_frame <- function(input, terms, subset, call) {
  response <- all.vars(input$formula[[2]])
  regressors <- term_variables(terms)
  names <- c(response, regressors[is.na(match(regressors, response))])
  variables <- source_variables(input$source, names, input$env, call)
  size <- input$source$size %||% max(0, vapply(variables[response], NROW, 0))
  check_limit(size, "rows", call)
  time <- input$source$time
  if (!isFALSE(input$index)) time <- shared_time(variables, time, call)
  if (!is.null(time$kind) && length(time$counts) != size) {
    abort("data", "The time index and the response differ in length.", call = call)
  }
  time$rows <- seq_len(size)
  kept <- if (!is.null(subset)) subset_rows(subset, input, time, call)
  frame <- list(variables = variables, size = size, time = time, kept = kept)
  if (!isTRUE(time$consecutive) && !isFALSE(is.unsorted(time$counts, strictly = TRUE))) {
    frame <- sort_frame(frame)
  }
  frame$y <- term_column(input$formula[[2]], frame$variables, input$env, frame$size, call)
  c(frame, list(regressors = regressors, response = term_names(list(input$formula[[2]]))))
}

subset_rows <- function(subset, input, time, call) {
  size <- length(time$rows)
  chosen <- evaluate(subset, input$source$columns, input$env, "`subset`", call)
  if (is.character(chosen)) chosen <- match(chosen, time$labels %||% time$rows)
  if (is.null(chosen) || (is.logical(chosen) && length(chosen) %in% c(1, size))) {
    return(rep_len((chosen %||% TRUE) %in% TRUE, size))
  }
  if (!are_positions(chosen, size)) {
    refuse("subset", paste("a condition on the", size, "rows, or their numbers"), chosen, call)
  }
  time$rows %in% time$rows[chosen]
}

are_positions <- function(chosen, size) {
  is.numeric(chosen) && !anyNA(chosen) && all(abs(chosen) <= size) &&
    (all(chosen <= 0) || (all(chosen >= 0) && !anyDuplicated(chosen)))
}

# Terms are evaluated after sorting, so that diff() and cumsum() run forward in time.
sort_frame <- function(frame) {
  counts <- frame$time$counts
  rows <- order(counts)
  chosen <- frame$kept %||% rep(TRUE, frame$size)
  # Several series stacked in one frame must not be interleaved.
  if (anyDuplicated(counts, incomparables = NA)) rows <- rows[chosen[rows]]
  if (is.unsorted(counts[chosen], na.rm = TRUE)) {
    by <- if (!is.null(frame$time$name)) paste(" by", quoted(frame$time$name))
    inform("order", "The rows were put in time order", by, ".")
  }
  list(
    variables = lapply(frame$variables, take_rows, rows, frame$size), size = length(rows),
    time = time_at(frame$time, rows), kept = frame$kept[rows]
  )
}

# The kept rows as a sample, not yet trimmed.
frame_sample <- function(frame, x, dynamic, call) {
  sample <- c(frame[c("y", "response", "time")], list(x = x, dynamic = dynamic))
  if (!is.null(frame$kept)) sample <- sample_rows(sample, which(frame$kept))
  if (anyNA(sample$time$counts)) {
    undated <- is.na(sample$time$counts)
    filled <- Reduce(`|`, lapply(c(list(sample$y), sample$x), Negate(is.na)))
    if (any(undated & filled)) {
      abort(
        "index", "Row ", sample$time$rows[undated & filled][1], " has data but no time in the ",
        "index. Fill it in, or drop the row.",
        call = call
      )
    }
    sample <- sample_rows(sample, which(!undated))
  }
  if (length(sample$y) == 0) {
    abort("too_few_rows", "There are no rows to use. Check `data` and `subset`.", call = call)
  }
  sample
}

sample_rows <- function(sample, at) {
  if (length(at) < length(sample$y)) {
    sample$y <- sample$y[at]
    sample$x <- lapply(sample$x, `[`, at)
    sample$time <- time_at(sample$time, at)
  }
  sample
}

# Refuses rows that are not consecutive periods.
check_rows <- function(time, frame, call) {
  if (!is.null(frame$kept)) {
    all <- frame$time$counts %||% frame$time$rows
    used <- time$counts %||% time$rows
    hole <- which(all > used[1] & all < used[length(used)] & !frame$kept)
    if (length(hole)) {
      abort(
        "gap", "`subset` leaves out ", describe_row(frame$time, hole[1]), ", inside the sample. ",
        "Lagging across the hole would splice the series. Choose consecutive periods.",
        call = call
      )
    }
  }
  check_consecutive(time, call)
}

# A formula's environment can hold any amount of data. Only the constants and functions that the
# formula names are kept.
portable_formula <- function(input, frame) {
  formula <- input$formula
  top <- topenv(input$env, NULL)
  names <- all.names(formula)
  kept <- list()
  for (name in names[is.na(match(names, c("~", "+", names(input$source$columns))))]) {
    value <- get0(name, input$env)
    local <- !is.function(value) || !identical(value, get0(name, top))
    if (local && NROW(value) != frame$size) kept[[name]] <- value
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
  span <- core("span", list(sample = sample), call)$span
  sample <- sample_rows(sample, span[1]:span[2])
  check_consecutive(sample$time, call)
  sample
}
