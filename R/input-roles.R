#' The formula: controls, trends, own lags and overlap
#'
#' The formula holds the whole model, in every function that takes one. The model line of each
#' printout shows the date at which every term enters.
#'
#' | Written | Meaning |
#' |---|---|
#' | `y ~ x + z` | `y[t]` on `x[t-1]` and `z[t-1]` |
#' | `y ~ x + z \| w` | the same, with `w[t-1]` as a control |
#' | `y ~ x \| trend() + season()` | with a linear trend and seasonal dummies |
#' | `y ~ x \| crisis + now(w)` | with the dummy `crisis[t]`, and `w[t]` |
#' | `y ~ x \| own_lags(4)` | with `y[t-1]` to `y[t-4]` |
#' | `ahead(y, 12) ~ x` | row `t` of `y` holds the outcome from `t` to `t + 12`: `y[t]` on `x[t]` |
#' | `trailing(y, 12) ~ x` | it holds the outcome from `t - 12` to `t`: `y[t]` on `x[t-12]` |
#' | `cbind(y1, y2) ~ x + z` | in [predreg_screen()], each response on each predictor |
#' | `cbind(y1, y2) ~ x` | in [ivx_test()], one test over all the responses |
#'
#' @section Controls:
#' A term after the bar (`|`) is a control: it stays in the model under the null, and is never
#' tested. A joint test is of the predictors before the bar, and [predreg_screen()] takes those one
#' at a time, each with all the controls. A numeric control is lagged like a predictor, and the bias
#' corrections allow for its persistence too.
#'
#' @section Fixed terms:
#' Trends, dummies and the like are called fixed terms. They are taken from the response's own row,
#' without a lag, and are treated as given:
#' * `trend()` counts the periods, from one in the first row of `data`. It may be part of a term, as
#'   in `I(trend()^2)` or `trend():crisis`.
#' * `season()` has a dummy for each month or quarter but the first. If the time index does not give
#'   the number of seasons, write it, as in `season(5)`; the first row is then season one.
#' * `now(w)` is `w` itself. The tests assume that it does not respond to the errors, which is true
#'   of the calendar and of few economic series.
#' * A factor.
#' * After the bar only: text, a logical, or a column with two values. Before the bar a dummy is a
#'   predictor, and is lagged like any other.
#'
#' A fixed term that does not vary in the sample is left out, with a message. A product of a fixed
#' term and a lagged one is an error, since its date is unclear.
#'
#' @section Own lags:
#' Growth, inflation and most series other than returns depend on their own past, and a test that
#' ignores this rejects far too often. `own_lags(p)` adds `p` lags of the response, and costs as
#' many rows at the start of the sample. The slope then says what the predictor adds to that past.
#'
#' `own_lags()` chooses the number by AIC, made robust to changing volatility and outliers, in the
#' regression without the tested predictors. It tries up to 6, or 12 in monthly data. Several lags
#' must lower AIC by at least one, and two more are added if BIC also finds some. If the serial
#' correlation is small but dies out slowly, the number can reach twice that limit. A regression on
#' the predictors and their innovations then checks the choice. It drops the lags if the serial
#' correlation comes only from the slope on a persistent predictor, and adds one if it shows a mild
#' correlation that AIC missed. [predreg_test()] and [predreg()] do this by default, unless the
#' formula has `own_lags(0)`.
#'
#' @section Overlap:
#' If each value of the response covers `h` periods, neighbouring rows share most of their outcome,
#' and ordinary standard errors are far too small. Say how the column is dated: `ahead(y, h)` for
#' a return that sits on the row of its predictors, as in most replication files, and
#' `trailing(y, h)` for one that sits on the row where it ends, as year-on-year inflation does.
#' Round `h` up: 30 days in weekly data are 5 rows. Without `h` it is one period, and writing
#' `h = 1` also overrules the package if the residuals suggest an overlap.
#' If you have the one-period response, give `horizon = h` instead, and the package sums it.
#'
#' The own lags of an overlapping response are its latest values that have ended by the predictor's
#' date, less any that began more than a period before the predictors do. Residuals are named for
#' the row of `data` that holds their response. Methods other than least squares need the predictors
#' one period after the last row of `ahead()`; if those are unknown, they use one row fewer.
#'
#' @section Which methods take what:
#' A method with no theory for a term refuses it by name, and lists the methods that take it.
#' [cols_fit()] and [jols_fit()] take controls and fixed terms, all at the response's date.
#' [panel_fit()] takes lagged controls, and `ahead(y)`. `allow_gaps(splice = FALSE)` goes with
#' everything but own lags and overlap.
#'
#' `trend()`, `ahead()` and the rest have a meaning only inside a formula, and are not functions. If
#' you have defined a function of the same name, yours is called. A bar between two logicals means
#' "or", as it does in [lm()]. In [update()], `. ~ . + z` adds a predictor and `. ~ . | . + z` a
#' control.
#' @seealso [predreg_input] for the data; `vignette("macro")` for three worked examples.
#' @examples
#' ols_fit(returns ~ dividend | trend() + season() + own_lags(1), us_stocks)
#' @name predreg_formula
NULL

markers <- c("trend", "season", "now", "own_lags", "ahead", "trailing")

is_call_to <- function(expression, names) {
  is.call(expression) && is.symbol(expression[[1]]) && any(as.character(expression[[1]]) == names)
}

# A function under a marker's name is called, unless it is a package's and cannot be what is meant,
# as lubridate's now() cannot.
is_marker <- function(expression, env, names = markers) {
  if (!is_call_to(expression, names)) {
    return(FALSE)
  }
  own <- get0(as.character(expression[[1]]), env, "function")
  is.null(own) || isNamespace(environment(own)) &&
    (is_call_to(expression, "now") || length(all.vars(expression)) == 0)
}

# The expression with `change(marker)` in place of each marker.
map_markers <- function(expression, env, change) {
  if (is_marker(expression, env)) {
    return(change(expression))
  }
  if (is.call(expression) && any(all.names(expression) %in% markers)) {
    for (at in seq_along(expression)[-1]) {
      if (is.call(expression[[at]])) expression[[at]] <- map_markers(expression[[at]], env, change)
    }
  }
  expression
}

markers_in <- function(expression, env) {
  found <- list()
  map_markers(expression, env, function(marker) found[[length(found) + 1]] <<- marker)
  found
}

unmarked_names <- function(expression, env) {
  all.vars(map_markers(expression, env, function(marker) 1))
}

# A marker's arguments, matched to those of `usage`.
marker_arguments <- function(marker, usage, call) {
  as.list(as_formula_error(match.call(usage, marker), quoted(deparse1(marker)), call))[-1]
}

marker_count <- function(value, marker, env, call, least) {
  name <- deparse1(marker)
  value <- as_formula_error(eval(value, env), quoted(name), call)
  if (!is_number(value) || value < least || value != floor(value)) {
    abort("formula", quoted(name), " needs a whole number of at least ", least, ".", call = call)
  }
  check_limit(value, "rows", call, name)
  as.double(value)
}

operands <- function(expression, operator) {
  if (!is_call_to(expression, operator)) {
    return(list(expression))
  }
  c(operands(expression[[2]], operator), list(expression[[3]]))
}

bar_sides <- function(right) operands(right, "|")

# Leaves the bare response and what precedes the bar in `formula`, and the whole in `written`.
# `marks` has what comes `after` the bar, and the response's `marker`, `overlap` and `lead`, the
# rows by which it follows its predictors.
marked_input <- function(input, call) {
  formula <- input$formula
  marks <- response_marks(formula[[2]], input$env, call)
  sides <- bar_sides(formula[[3]])
  frame <- list(variables = input$source$columns, env = comparing_periods(input$env))
  is_logical <- function(side) length(all.names(side)) < 200 && is.logical(quiet_value(side, frame))
  if (length(sides) > 1 && !all(vapply(sides, is_logical, NA))) {
    if (length(sides) > 2) {
      abort("formula", "A formula has one bar. Join the controls after it with `+`.", call = call)
    }
    input$formula[[3]] <- sides[[1]]
    marks$after <- sides[[2]]
    input$source$index <- c(input$source$index, formula_names(sides[[2]], input$env))
  }
  if (length(marks$marker)) input$formula[[2]] <- marks$response
  if (length(marks)) input[c("marks", "written")] <- list(marks, formula)
  input
}

response_marks <- function(response, env, call) {
  marks <- NULL
  if (is_marker(response, env, c("ahead", "trailing"))) {
    given <- marker_arguments(response, function(y, h) NULL, call)
    name <- as.character(response[[1]])
    if (is.null(given$y)) refuse_marker(response, call)
    overlap <- marker_count(given$h %||% 1, response, env, call, 1)
    lead <- if (name == "ahead") 0 else overlap
    marks <- list(response = given$y, marker = name, overlap = overlap, lead = lead)
    marks$stated <- if (!is.null(given$h)) TRUE
    response <- given$y
  }
  for (marker in markers_in(response, env)) refuse_marker(marker, call)
  marks
}

refuse_marker <- function(marker, call) {
  name <- as.character(marker[[1]])
  place <- switch(name,
    ahead = ,
    trailing = sprintf("goes around the whole response, as in `%s(log(y), 12) ~ x`", name),
    own_lags = "is a term of its own, and comes once, as in `y ~ x | own_lags(4)`",
    now = "goes around a control, as in `y ~ x | now(w)`",
    sprintf("is a control, and comes in one form, as in `y ~ x | %s()`", name)
  )
  abort("formula", quoted(deparse1(marker)), " ", place, ". See ?predreg_formula.", call = call)
}

term_list <- function(terms) {
  if (inherits(terms, "terms")) lapply(labels(terms), str2lang) else terms
}

# The terms by role, with the `marks`: lists of those that are `tested`, lagged `controls` and
# `fixed`, and the `own_lags` (NA to choose them). It is NULL for a plain regression. Only the terms
# that are `examined` can leave the tested ones.
formula_roles <- function(input, terms, frame, dynamic, call, examined = TRUE) {
  before <- term_list(terms)
  after <- if (!is.null(input$marks$after)) control_terms(input, before, call)
  kinds <- roles_before(before, examined, frame, dynamic, call)
  if (is.null(input$marks) && all(kinds == "tested")) {
    return(NULL)
  }
  if (identical(input$marks$marker, "ahead")) check_unforeseen(input, c(before, after), frame, call)
  kinds <- c(kinds, vapply(after, term_role, "", frame, TRUE, dynamic, call))
  roles <- split(c(before, after), factor(kinds, c("tested", "controls", "fixed", "own_lags")))
  if (length(roles$own_lags) > 1) refuse_marker(roles$own_lags[[2]], call)
  roles$own_lags <- if (length(roles$own_lags)) lag_count(roles$own_lags[[1]], input$env, call)
  roles$sides <- c(list(before), if (!is.null(after)) list(after))
  c(roles, input$marks[intersect(c("marker", "overlap", "lead", "stated"), names(input$marks))])
}

# Under ahead() the response's own row lies in the future, so no term may be made from it.
check_unforeseen <- function(input, terms, frame, call) {
  response <- input$formula[[2]]
  columns <- Filter(function(name) NROW(frame$variables[[name]]) == frame$size, all.vars(response))
  holds <- function(term) {
    term <- map_markers(term, frame$env, function(marker) `[[<-`(marker, 1, quote(I)))
    all(columns %in% all.vars(term)) && is_row_by_row(term)
  }
  named <- length(columns) > 0 && all(columns %in% all.vars(input$written[[3]], unique = FALSE))
  term <- if (named && is_row_by_row(response)) Find(holds, terms)
  if (!is.null(term)) {
    abort(
      "formula", quoted(deparse1(term)), " holds the outcome itself, since ahead() takes the ",
      "response from the same row. For its past values use `own_lags()`.", call = call
    )
  }
}

roles_before <- function(before, examined, frame, dynamic, call) {
  kinds <- rep("tested", length(before))
  kinds[examined] <- vapply(before[examined], term_role, "", frame, FALSE, dynamic, call)
  # A factor made from a predictor, as by cut(), must not slip in a period later than it.
  for (at in which(kinds == "fixed")) {
    lagged <- all.vars(as.expression(before[kinds == "tested"]), unique = FALSE)
    own <- unmarked_names(before[[at]], frame$env)
    if (any(own %in% lagged) && !is_call_to(before[[at]], ":")) kinds[at] <- "tested"
  }
  kinds
}

control_terms <- function(input, before, call) {
  formula <- input$formula
  formula[[3]] <- input$marks$after
  source <- input$source
  source$index <- c(source$index, formula_names(input$formula[[3]], input$env))
  after <- term_list(model_terms(formula, source, call))
  twice <- intersect(term_text(after), term_text(before))
  if (length(twice)) {
    abort(
      "formula", quoted(twice[1]), " is on both sides of the bar. Keep it before the bar to test ",
      "it, or after to control for it.", call = call
    )
  }
  after
}

lag_count <- function(marker, env, call) {
  count <- marker_arguments(marker, function(p) NULL, call)$p
  if (is.null(count)) NA_real_ else marker_count(count, marker, env, call, 0)
}

term_role <- function(term, frame, after, dynamic, call) {
  if (is_marker(term, frame$env, "own_lags")) {
    return("own_lags")
  }
  kinds <- vapply(operands(term, ":"), variable_kind, "", frame, after, dynamic, call)
  if (any(kinds == "mixed", all(!dynamic, c("fixed", "number") %in% kinds))) {
    abort(
      "formula", quoted(deparse1(term)), " joins a term at the response's date with one that is ",
      "lagged. Make the product a column of `data`, or put now() around each variable.", call = call
    )
  }
  if (any(kinds == "fixed", after & (dynamic | all(kinds == "dummy")))) {
    "fixed"
  } else if (after) {
    "controls"
  } else {
    "tested"
  }
}

variable_kind <- function(part, frame, after, dynamic, call) {
  found <- markers_in(part, frame$env)
  if (length(found)) {
    misplaced <- Find(function(marker) !is_call_to(marker, markers[1:3]), found)
    if (!is.null(misplaced)) refuse_marker(misplaced, call)
    lagged <- vapply(frame$variables[unmarked_names(part, frame$env)], NROW, 0) == frame$size
    return(if (any(lagged & !dynamic)) "mixed" else "fixed")
  }
  value <- quiet_value(part, frame)
  if (any(is.factor(value) & !dynamic, is.character(value) & after)) {
    # Numbers held as text stay where they are, and are refused there.
    refusal <- tryCatch(check_no_text(part, frame, call), predreg_error_text = identity)
    if (inherits(refusal, "error")) "number" else "fixed"
  } else if (is_two_valued(value)) {
    "dummy"
  } else {
    "number"
  }
}

is_two_valued <- function(values) {
  few <- function(values) length(unique(values[!is.na(values)])) <= 2
  length(values) > 0 && few(values[1:20]) && few(values)
}

# The formula after update(). A change with no bar leaves the controls, but for those it subtracts.
updated_formula <- function(fit, change) {
  old <- stats::formula(fit)
  change <- stats::as.formula(change)
  sides <- if (length(fit$sample$roles$sides) == 2) bar_sides(old[[3]]) else list(old[[3]])
  changes <- bar_sides(change[[length(change)]])
  if (length(sides) + length(changes) == 2 || length(changes) > 2) {
    return(stats::update.formula(old, change))
  }
  updated <- function(side, right) {
    old[[3]] <- side
    change[[length(change)]] <- right
    stats::update.formula(old, change)
  }
  new <- updated(sides[[1]], changes[[1]])
  controls <- c(sides, 1)[[2]]
  right <- function(formula) term_list(stats::terms(formula))
  after <- right(updated(controls, c(changes, quote(.))[[2]]))
  if (length(changes) == 1 && "." %in% all.vars(changes[[1]])) {
    after <- after[term_text(after) %in% term_text(right(updated(controls, changes[[1]])))]
  }
  if (length(after)) new[[3]] <- call("|", new[[3]], sum_of(after))
  new
}
