#' Screen many predictors
#'
#' Regresses the response on each predictor in turn, each over the periods for which it has data,
#' and adjusts the p-values for multiple testing. A predictor that cannot be used is reported, and
#' does not stop the rest or count in the adjustment.
#'
#' @inheritParams predreg_input
#' @param formula The response and the candidates, as in `premium ~ dp + ep` or `premium ~ .`.
#'   Controls after a bar go with each candidate, and `cbind(y1, y2) ~ .` screens several responses,
#'   with p-values adjusted over them all; see [predreg_formula].
#' @param method A method's name, or a [predreg_method()]. One that simulates uses the same seed for
#'   every fit.
#' @param adjust A method of [p.adjust()].
#' @param null The slope under the null.
#' @param alternative The side of the test.
#' @param conf.level The level of the intervals, or `NULL` for none.
#' @param test A test that gives the statistics, p-values and intervals, while the estimates come
#'   from `method`. `"recommended"` is [predreg_test()] with 999 draws; it chooses its own lags, and
#'   so gives no interval for the method's slope. A test named as in [predreg_method()] takes the
#'   method's `order`, `horizon` and robust `se`. At a long horizon IVX's slope is per period, and
#'   the others' are for the sum. If `test` and `method` differ in this way, only a null of zero can
#'   be tested, and there is no interval.
#' @param sign The side of each predictor's test: 1 for a positive slope, -1 for a negative one, and
#'   0 for `alternative`. Give one for each, or name some, as in `c(dp = 1, tbl = -1)`.
#' @param horizon The number of periods over which the response is summed, for a method that has
#'   that option, such as `"ols"`.
#' @param ... Not used: an error.
#' @return A data frame with a row for each predictor: `term`, `estimate`, `std.error`, `statistic`,
#'   `p.value`, `p.adjusted`, `conf.low`, `conf.high`, the least-squares slope `ols`, the
#'   predictor's autoregressive `root`, its innovations' correlation with the errors (`delta`),
#'   `nobs`, the first and last periods `from` and `to`, any `flags` (as in [predreg_fit]), and the
#'   `error` that stopped it, if one did. Then come the `r.squared` of least squares, the
#'   predictor's `mean` and `sd`, and the `own_lags` if they were chosen. With several responses
#'   `response` comes first.
#' @examples
#' file <- system.file("extdata", "goyal_welch_sample.csv", package = "predreg")
#' predreg_screen(premium ~ dp + ep + tbl + infl, read_goyal_welch(file), "arm")
#' @export
predreg_screen <- function(formula, data, method = "arm", adjust = "holm", null = 0,
                           alternative = c("two.sided", "greater", "less"), conf.level = 0.95,
                           subset = NULL, index = NULL, test = NULL, sign = 0, horizon = NULL,
                           ...) {
  call <- matched_call(...)
  method <- with_horizon(as_method(method, call), horizon, call)
  adjust <- check_choice(adjust, stats::p.adjust.methods, "adjust", call)
  question <- check_question(null, alternative, conf.level, call)
  formulas <- response_formulas(if (!missing(formula)) formula, call)
  if (missing(data)) data <- NULL
  fields <- screen_fields(formulas, data, substitute(subset), index, method, call)
  sample <- fields[[1]]$sample
  if (!is.null(test)) {
    if (inherits(test, "predreg_method")) test <- with_horizon(test, horizon, call)
    test <- suited_test(test, method, call, one = FALSE)
    if (!has_same_units(test, method)) question <- without_units(question, call)
    if (chooses_lags(test)) question["level"] <- list(NULL)
  }
  signs <- check_signs(sign, tested_names(sample), call)
  plan <- list(method = method, test = test, question = question, signs = signs)
  plan$seeds <- list(test = if (!is.null(test)) seed_for(test), method = seed_for(method))
  parts <- lapply(fields, screen_response, plan, call)
  table <- stacked(lapply(parts, `[[`, "table"))
  table$p.adjusted <- stats::p.adjust(table$p.value, adjust)
  responses <- vapply(fields, function(field) field$sample$response, "")
  if (length(fields) > 1) {
    table <- c(list(response = rep(responses, each = length(signs))), table)
  }
  new_report(table, "predreg_screen", intersect(c("response", "term"), names(table)), list(
    method = method, question = question, adjust = adjust, response = responses, test = test,
    index = describe_index(sample$time), sign = signs, ends = screen_ends(parts[[1]]),
    model = vapply(fields, function(field) screen_model(field$sample, method), ""),
    caution_records = screen_cautions(table, parts, plan)
  ))
}

# The method at a `horizon` that was given beside it.
with_horizon <- function(method, horizon, call) {
  if (is.null(horizon)) {
    return(method)
  }
  horizon <- check_option("horizon", horizon, call)
  if (!horizon_of(list(method = method)) %in% c(1, horizon)) {
    abort("argument", "The method has another `horizon`. Give it once.", call = call)
  }
  if (horizon > 1 && is.null(method[["horizon"]])) {
    known <- names(Filter(function(entry) !is.null(entry$defaults[["horizon"]]), vocabulary))
    abort(
      "unsupported", "The method \"", method$name, "\" is for one period. For a longer `horizon` ",
      "use ", listed(dQuote(known, FALSE), "or"), ".", call = call
    )
  }
  if (horizon > 1) method$horizon <- horizon
  method
}

# The candidates of each response. What the data have to say is said once.
screen_fields <- function(formulas, data, subset, index, method, call) {
  others <- unlist(lapply(formulas, function(one) formula_names(one[[2]], environment(one))))
  said <- character()
  once <- function(restart) {
    function(condition) {
      if (conditionMessage(condition) %in% said) invokeRestart(restart)
      said <<- c(said, conditionMessage(condition))
    }
  }
  withCallingHandlers(
    lapply(
      formulas, candidate_sample, data, subset, index, is_dynamic(method), call,
      takes = all_roles, others = others
    ),
    predreg_message = once("muffleMessage"), predreg_warning = once("muffleWarning")
  )
}

# The first and the last period that any of a response's regressions uses.
screen_ends <- function(part) {
  rows <- stats::na.omit(unlist(part$spans, use.names = FALSE))
  if (length(rows)) sample_ends(part$sample, min(rows), max(rows))
}

screen_model <- function(sample, method) {
  sample <- with_predictors(sample, 1)
  names(sample$x)[1] <- "x"
  model_text(sample, method)
}

# Lists of columns, one below the other.
stacked <- function(tables) if (length(tables) == 1) tables[[1]] else do.call(Map, c(c, tables))

# One response's `table`, with its `sample` and each predictor's `spans`.
screen_response <- function(field, plan, call) {
  sides <- c("less", plan$question$alternative, "greater")[plan$signs + 2]
  groups <- if (all(sides == sides[1])) list(seq_along(sides)) else split(seq_along(sides), sides)
  table <- stacked(lapply(unname(groups), function(at) {
    plan$question$alternative <- sides[at[1]]
    screen_rows(field, at, plan, call)
  }))
  if (length(groups) > 1) table <- lapply(table, `[`, order(unlist(groups)))
  table <- without_splices(table, field, call)
  spans <- table[c("from", "to")]
  sample <- field$sample
  table$from <- time_values(sample$time)[spans$from]
  table$to <- time_values(response_time(sample))[spans$to]
  list(table = c(list(term = tested_names(sample)), table), sample = sample, spans = spans)
}

# The columns for some candidates, with their spans as row numbers.
screen_rows <- function(field, at, plan, call) {
  sample <- with_predictors(field$sample, at)
  found <- screen_reports(sample, plan, call)
  # A fault in the response or in the request is not one predictor's.
  general <- startsWith(found$messages, "{response}") | found$kinds == "unsupported"
  if (sum(general) == found$count) {
    # A hole is explained as it is for one fit.
    if (found$kinds[1] == "missing") trimmed(with_predictors(sample, 1), call)
    raise_first_failure(found, sample, call)
  }
  messages <- vapply(seq_along(found$failed), function(i) {
    field$errors[[as.character(at[found$failed[i]])]] %||%
      name_variables(found$messages[i], with_predictors(sample, found$failed[i]))
  }, "")
  terms <- length(slope_names("x", plan$method, sample))
  table <- report_table(found, terms, messages)
  # Of several slopes, the predictor's own is shown.
  if (terms > 1) table <- table[(seq_len(found$count) - 1) * terms + 1 + sample$dynamic, ]
  each <- function(values) replace(rep(NA_integer_, found$count), is.na(table$error), values)
  c(
    table[1:4], list(p.adjusted = table$p.value), table[5:10],
    list(from = each(found$first), to = each(found$last)), table[11:12],
    lapply(stats::setNames(nm = c("r.squared", "mean", "sd")), function(name) {
      as.double(each(found[[name]] %||% NA))
    }),
    chosen_lags(found, sample)
  )
}

# What can be asked of a test whose slope is in other units than the estimate's.
without_units <- function(question, call) {
  if (question$null != 0) {
    abort(
      "unsupported", "At a long horizon IVX's slope is per period, and that of least squares is ",
      "for the sum, so `null` can only be zero. For another, give the test as `method`.",
      call = call
    )
  }
  replace(question, "level", list(NULL))
}

# The cautions on the estimates and on the test. The data are checked for the predictors that print
# first.
screen_cautions <- function(table, parts, plan) {
  shown <- utils::head(order(table$p.value)[is.na(table$error[order(table$p.value)])], 20)
  names(shown) <- plain_name(table$term[shown])
  if (length(parts) > 1) {
    names(shown) <- sprintf("%s on %s", plain_name(table$response[shown]), names(shown))
  }
  cases <- lapply(shown, function(row) {
    part <- parts[[(row - 1) %/% length(plan$signs) + 1]]
    at <- (row - 1) %% length(plan$signs) + 1
    own <- sample_rows(with_predictors(part$sample, at), part$spans$from[at]:part$spans$to[at])
    checks <- diagnose_sample(own, (plan$test %||% plan$method)[["order"]])
    new_case(plan$method, own, study = TRUE, each = TRUE, checks = checks)
  })
  overlaps <- vapply(parts, function(part) overlap_of(part$sample), 0)
  model <- with_predictors(parts[[which.max(overlaps)]]$sample, 1)
  on <- function(method, table, alternative) {
    found <- lapply(cases, function(case) data_cautions(tested_case(case, method)))
    report_cautions(method, table, model, alternative, merged_cautions(found))
  }
  side <- if (any(plan$signs != 0)) "greater" else plan$question$alternative
  cautions <- c(
    on(plan$method, table, if (is.null(plan$test)) side),
    if (!is.null(plan$test)) on(plan$test, list(flags = character(), nobs = table$nobs), side)
  )
  if (identical(plan$test$name, "rlrt_bootstrap")) {
    advice <- safer_choice(list(study = TRUE))
    taken <- vapply(cautions, function(one) identical(one$remedy, advice), NA)
    cautions[taken] <- lapply(cautions[taken], replace, "remedy", list(NULL))
  }
  merged_cautions(list(cautions))
}

# The method's reports, with the test's evidence in place of their own. A predictor fails if either
# does.
screen_reports <- function(sample, plan, call) {
  run <- function(role, question) {
    method <- for_predictors(plan[[role]], 1 + control_count(sample), call)
    if (chooses_lags(plan[[role]])) sample <- choosing_lags(sample)
    run_fits("screen", sample, method, question, call, seed = plan$seeds[[role]])
  }
  if (is.null(plan$test)) {
    return(run("method", plan$question))
  }
  tested <- run("test", plan$question)
  found <- run("method", replace(plan$question, "level", list(NULL)))
  failed <- sort(union(found$failed, tested$failed))
  terms <- length(slope_names("x", plan$method, sample))
  kept <- function(reports) !setdiff(seq_len(reports$count), reports$failed) %in% failed
  for (name in report_columns) {
    from <- if (name %in% c("statistic", "p.value", "conf.low", "conf.high")) tested else found
    found$columns[[name]] <- from$columns[[name]][rep(kept(from), each = terms)]
  }
  for (name in setdiff(names(found), c("count", "columns", "failed", "kinds", "messages"))) {
    found[[name]] <- found[[name]][kept(found)]
  }
  at <- match(failed, c(found$failed, tested$failed))
  for (name in c("failed", "kinds", "messages")) {
    found[[name]] <- c(found[[name]], tested[[name]])[at]
  }
  found
}

# Fails the predictors whose own span has a gap. If that is all of them, the data are at fault.
without_splices <- function(table, field, call) {
  sample <- field$sample
  times <- c(list(closed(sample)$time), if (lead_of(sample) > 1) list(sample$response_time))
  problem <- function(rows) {
    found <- lapply(times, function(time) {
      rows_problem(time_at(time, rows[rows <= length(time$rows)]), field$frame, call)
    })
    Find(function(one) inherits(one, "error"), found)
  }
  if (is.null(problem(seq_along(sample$y)))) {
    return(table)
  }
  fitted <- which(is.na(table$error))
  problems <- lapply(fitted, function(at) problem(table$from[at]:table$to[at]))
  spliced <- lengths(problems) > 0
  if (length(fitted) && all(spliced)) stop(problems[[1]])
  table <- lapply(table, replace, fitted[spliced], NA)
  table$error[fitted[spliced]] <- vapply(problems[spliced], conditionMessage, "")
  table
}

#' @export
print.predreg_screen <- function(x, digits = 3, rows = 20, ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  if (!is_intact(x)) {
    return(print_changed(x, digits, rows))
  }
  about <- attr(x, "about")
  table <- as.data.frame(x)
  failed <- table[!is.na(table$error), ]
  cat("\n", method_title(about$method), "\n", sep = "")
  model <- list(response = about$response, x = list(x = NULL), dynamic = is_dynamic(about$method))
  models <- about[["model"]] %||% model_text(model, about$method)
  each <- paste("each of", with_commas(nrow(table) / length(models)), "predictors x in turn")
  if (length(models) > 1) paragraphs(models, "Model: ")
  paragraphs(paste0(
    if (length(models) > 1) "For " else paste0(models, ", for "), each, ", smallest p-value first"
  ))
  paragraphs(about[["index"]], "Index: ")
  cat("\n")
  table <- table[is.na(table$error), ]
  columns <- c(
    "term", "estimate", "std.error", "p.value", "p.adjusted", "ols", "root", "delta", "nobs"
  )
  test <- about[["test"]] %||% about$method
  if (length(method_fact(test, "only_level"))) {
    columns <- c(columns[1:2], "conf.low", "conf.high", columns[7:9])
  }
  columns <- c("response", columns, "own_lags")
  if (nrow(table)) {
    print_rows(table[order(table$p.value), intersect(columns, names(table))], rows, digits)
  }
  flagged <- function(holds) toString(plain_name(unique(table$term[holds])), width = 200)
  print_remarks(c(
    paste0(
      interval_note(test, about$question), signs_note(about[["sign"]], unique(x$term)),
      " `p.adjusted` is from p.adjust() with the method \"", about$adjust, "\"",
      if (length(models) > 1) ", over every row", ". `ols` is the least-squares slope, `root` the ",
      "predictor's autoregressive root, and `delta` its innovations' correlation with the errors."
    ),
    screen_source(about),
    caution_text(with_flagged_rows(reported_cautions(about, table), table$flags, flagged)),
    utils::head(sprintf("%s failed: %s", quoted(failed$term), failed$error), 5),
    if (nrow(failed) > 5) paste(with_commas(nrow(failed) - 5), "more failed; `error` says why.")
  ))
  invisible(x)
}

signs_note <- function(signs, terms) {
  sides <- Map(function(sign, side) {
    names <- toString(plain_name(terms[signs == sign]), width = 200)
    if (any(signs == sign)) paste(side_words[[side]], "for", names)
  }, c(1, -1), c("greater", "less"))
  if (any(signs != 0)) paste0(" By `sign` they are ", paste(unlist(sides), collapse = "; "), ".")
}

screen_source <- function(about) {
  method <- about$method
  test <- about[["test"]] %||% if (!gives_errors(method)) method
  if (is.null(test)) {
    advice <- "For the recommended test use `test = \"recommended\"`."
    return(paste(c(source_note("The p-values", NULL), advice[!is_dynamic(method)]), collapse = " "))
  }
  paste(collapse = " ", c(
    if (length(method_fact(test, "only_level"))) {
      c(source_note("The intervals", test), "It has no p-value, and rejects slopes outside them.")
    } else {
      source_note("The p-values", test)
    },
    if (!has_same_units(test, method)) "Its slope is in other units, so there are no intervals."
  ))
}

# Whether a method's p-value is that of its estimate over its standard error.
gives_errors <- function(method) {
  !method$name %in% c("ivx_bootstrap", "episodic") && !is.null(method[["se"]])
}
