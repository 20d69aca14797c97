#' How data are read
#'
#' A predictive regression depends on the order of its rows, so every function checks its data in
#' the same way, and refuses what would quietly break that order.
#'
#' `y ~ x` means `y[t]` on `x[t-1]`: the package does the lagging, so give each period's own values
#' in its row. In [cols_fit()] and [jols_fit()] it means `y[t]` on `y[t-1]` and `x[t]`. For
#' controls, trends, dummies, own lags and overlapping outcomes, see [predreg_formula].
#'
#' @section The time index:
#' A `ts`, `zoo` or `xts` object brings its own. In a data frame it is the column named by `index`,
#' or else any column, or the row names, whose contents read as periods. If there are several, the
#' one with the shortest period is used, and in a tie the one with a name such as `date`. Printouts
#' name it. It is not part of `y ~ .`, though a formula may name it as a trend. **Without an index,
#' rows are taken to run from oldest to newest.**
#'
#' | Kind | Examples |
#' |---|---|
#' | Classes | `Date`, `POSIXct`, `yearmon`, `yearqtr`; Stata's time formats as haven leaves them |
#' | Dates as text | `1990-01-31`, `1/31/1990`, `31.01.90`, `31jan1990`, `Jan 31, 1990 16:00` |
#' | Months as text | `1990-01`, `1990m1`, `Jan-90`, `01/90` |
#' | Other periods as text | `1990Q1`, `1990:1`, `1990:IV`, `1990w5`, `1990/91` |
#' | Numbers | `1990`, `19901`, `199001`, `19900131`, `1311990`, `900131`, `1990.01`, `1990.25` |
#' | Day numbers | Excel's, if they start or end months, or miss weekends |
#' | Several columns | a year with a quarter, month or week; a year, month and day |
#'
#' Numbers count as time only if they have one of these forms in every row and step from period to
#' period, so an ordinary variable is left alone. A column named `date`, `time` or `year` may also
#' just count the rows. The whole column settles whether the day or the month comes first, and years
#' of two digits are taken to end before 2050. Labels that look like periods but cannot be read
#' without guessing are an error if you named them, and otherwise leave the rows in their order,
#' with a message.
#'
#' Rows are put in time order, with a message if they were not. Rows of codes, units or notes above
#' or below the data, such as `Transform:` in FRED-MD, are left out with a message. A repeated
#' period is an error (for stacked units use [panel_fit()]), and so is a column that mixes
#' frequencies. So is a skipped week, month, quarter or year inside the sample, or more than 20 days
#' missing from daily data, unless you [allow_gaps()].
#'
#' @section Terms:
#' Terms are built as in [lm()], after sorting and before `subset`. In [predict()], a summary such
#' as the mean in `I(x - mean(x))` keeps the value that it had in the fit. A term such as
#' `cumsum(x)`, which cannot be rebuilt from a few rows, needs `newdata` that include the fit's.
#' In a forecast no term may depend on later rows, as `scale(y)` or an interpolation does. 64-bit
#' integers and labelled columns are read by value, and dplyr's groups are ignored with a warning.
#'
#' @section Missing values:
#' Rows before a series starts or after it ends are trimmed, and printouts show the span used. The
#' first row needs only the predictors (in a dynamic regression, only the response); the last needs
#' every variable. A missing or infinite value inside the span is an error, and so is a `subset`
#' with a hole; see [allow_gaps()]. So is a code such as -99.99 or 9999 far from the other values.
#'
#' @section Errors:
#' Every error has the class `predreg_error` and one of `predreg_error_` followed by `argument`,
#' `formula`, `data`, `text`, `lag`, `index`, `repeated`, `gap`, `missing`, `constant`, `collinear`,
#' `deterministic`, `exact_fit`, `too_few_rows`, `unsupported`, `numerical`, `limit`, `file`,
#' `overlap`, `worker`, `package` or `internal`. An argument that has no effect draws an error or a
#' warning of class `predreg_warning_argument`.
#'
#' @param formula A formula such as `returns ~ dividend`, meaning `returns[t]` on `dividend[t-1]`.
#'   Controls follow a bar; see [predreg_formula].
#' @param data A data frame, matrix, `ts`, `zoo` or `xts` object with one row for each period.
#'   Variables not in it are taken from the formula's environment.
#' @param subset The rows to use, as in [lm()]. They must be consecutive periods. Dates compare as
#'   time, however they are written: `date <= 1990` and `date <= "1990-12"` both end with that year.
#' @param index The name of the column that holds the time, or of several, as in
#'   `c("year", "month")`. By default it is looked for; `FALSE` takes the rows as they stand, and
#'   [allow_gaps()] accepts missing periods. See [predreg_input].
#' @param ... Not used. An argument that the function does not have is an error.
#' @examples
#' newest_first <- us_stocks[rev(seq_len(nrow(us_stocks))), ]
#' coef(arm_fit(returns ~ dividend, newest_first))
#'
#' try(arm_fit(returns ~ dividend, us_stocks[-100, ]))
#' @usage NULL
#' @name predreg_input
NULL

# The one way from `formula, data, subset, index` to a sample. `subset` is an expression. A forecast
# is `causal`, a method that is `rowwise` can take paired rows and an open last one, and the roles
# that the caller `takes` are left for its method to accept or refuse.
checked_sample <- function(formula, data, subset, index, call, dynamic = FALSE, causal = FALSE,
                           rowwise = FALSE, takes = NULL) {
  input <- read_input(formula, data, index, call)
  terms <- model_terms(input$formula, input$source, call)
  frame <- ordered_frame(input, subset, call)
  x <- plain_columns(terms, frame)
  roles <- if (is.null(x) || !is.null(input$marks)) {
    formula_roles(input, terms, frame, dynamic, call)
  }
  if (is.null(roles)) {
    regressors <- if (is.null(x)) regressor_columns(terms, frame, call, dynamic)
    sample <- built_sample(input, terms, frame, regressors$x %||% x, dynamic, call, regressors)
  } else {
    sample <- role_sample(input, roles, frame, dynamic, call)
    check_roles(sample, takes, call)
    if (!rowwise) sample <- closed(sample)
  }
  if (causal) check_causal(model_parts(input, terms, roles, sample), input, frame, call)
  if (!rowwise) check_unbroken(sample, call)
  sample
}

# Every expression that a model evaluates, but for those that need the calendar.
model_parts <- function(input, terms, roles, sample) {
  if (is.null(roles)) {
    return(term_parts(terms, input$formula))
  }
  fixed <- lapply(term_parts(sample$roles$fixed$terms), function(part) {
    if (!any(c(".trend", ".season") %in% all.vars(part))) {
      do.call(substitute, list(part, list(now = quote(I))))
    }
  })
  c(term_parts(lagged_terms(roles), input$formula), Filter(length, fixed))
}

read_input <- function(formula, data, index, call, unit = NULL) {
  if (missing(formula)) formula <- NULL
  if (missing(data)) data <- NULL
  formula <- check_formula(formula, globalenv(), call)
  env <- if (is.environment(data)) data else environment(formula) %||% globalenv()
  names <- formula_names(formula, env)
  index <- c(check_index(index, call), list(unit = unit))
  source <- data_source(data, index, call, names)
  groups <- if (inherits(data, "grouped_df")) setdiff(names(attr(data, "groups")), c(".rows", unit))
  if (length(groups) && nrow(attr(data, "groups")) > 1) {
    warn(
      "argument", "The grouping of `data` by ", listed(quoted(groups)), " is ignored, and all its ",
      "rows are fitted together. Use ungroup(), or group_map() for a fit to each.", call = call
    )
  }
  input <- list(formula = formula, env = env, names = names, source = source, index = index)
  if (is.call(formula[[2]]) || is_call_to(formula[[3]], "|")) marked_input(input, call) else input
}

refuse_no_predictor <- function(call, roles = NULL) {
  abort(
    "formula", "The formula needs a predictor, as in `returns ~ dividend`.",
    if (length(roles)) " Factors, markers and what follows a bar are controls.", call = call
  )
}

# A plain regression on the columns `x`, which are those of `regressors` unless they are as given.
built_sample <- function(input, terms, frame, x, dynamic, call, regressors = NULL) {
  if (length(x) == 0 && !dynamic) refuse_no_predictor(call)
  parts <- term_parts(terms, input$formula)
  check_codes(parts, frame, call)
  sample <- frame_sample(frame, x, dynamic, call)
  if (!is.null(input$index$splice) && !input$index$splice && !dynamic) {
    needs <- list(lagged = sample$x, dated = list(sample$y), lead = 1)
    sample <- aligned(sample, paired_origins(sample, needs, parts, frame, call), NULL)
  }
  sample <- trimmed(sample, call)
  if (is.null(sample$time$breaks)) check_rows(sample$time, frame, call)
  with_terms(sample, input, terms, regressors$terms %||% terms, frame, call)
}

role_sample <- function(input, roles, frame, dynamic, call) {
  terms <- lagged_terms(roles)
  regressors <- regressor_columns(terms, frame, call, dynamic)
  from <- attr(regressors$terms, "assign") %||% seq_along(regressors$x)
  if (!any(from <= length(roles$tested)) && !dynamic) refuse_no_predictor(call, roles)
  parts <- term_parts(terms, input$formula)
  sample <- model_sample(input, roles, frame, regressors$x, parts, dynamic, call)
  if (length(roles$controls)) sample$controls <- sum(from > length(roles$tested))
  with_terms(sample, input, terms, regressors$terms, frame, call)
}

# The tested predictors, and then the controls.
lagged_terms <- function(roles) {
  terms <- c(roles$tested, roles$controls)
  if (all(vapply(terms, is.symbol, NA))) terms else ordered_terms(terms)
}

# Adds what new data need: the formula, and the `fitted` terms.
with_terms <- function(sample, input, terms, fitted, frame, call) {
  if (length(attr(fitted, "levels")) && length(sample$y) < frame$size) {
    # As in lm(), a factor has the levels that the sample has.
    rows <- match(sample$time$rows, frame$time$rows)
    regressors <- regressor_columns(terms, frame, call, TRUE, rows)
    sample$x <- c(regressors$x, utils::tail(sample$x, control_count(sample)))
    fitted <- regressors$terms
  }
  outcome <- if (sample$dynamic || length(sample[["own_lags"]])) input$formula[[2]]
  if (!is.null(sample[["roles"]])) sample$roles$response <- input$formula[[2]]
  sample$formula <- portable_formula(input, input$source$size %||% frame$size)
  c(sample, portable_terms(fitted, outcome, frame))
}

# One series for ar_order() and ar_rlrt(), as a sample with no response.
checked_series <- function(x, name, call) {
  if (is.data.frame(x) && length(x) == 1) x <- x[[1]]
  check_limit(NROW(x), "rows", call, "x")
  values <- as_column(by_value(x, call), name, NROW(x), call)
  time <- c(series_time(x, call), list(rows = seq_along(values)))
  x <- stats::setNames(list(values), name)
  check_codes(list(as.symbol(name)), list(variables = x, size = length(values), time = time), call)
  sample <- trimmed(list(y = values, x = x, dynamic = FALSE, response = name, time = time), call)
  check_consecutive(sample$time, call, "Give one value for each period.")
  sample
}
