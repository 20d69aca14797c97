#' Screen many predictors
#'
#' Regresses the response on each predictor in turn, each over its own span, and adjusts the
#' p-values for multiple testing. A predictor that cannot be used is reported, and does not stop the
#' rest or count in the adjustment.
#'
#' @inheritParams predreg_input
#' @param formula The response and the candidates, as in `premium ~ dp + ep` or `premium ~ .`.
#' @param method A method's name, or a [predreg_method()]. One that simulates uses the same seed for
#'   every fit.
#' @param adjust A method of [p.adjust()].
#' @param null The slope under the null.
#' @param alternative The side of the test.
#' @param conf.level The level of the intervals, or `NULL` for none.
#' @param test A test from the vocabulary, such as `"rlrt_bootstrap"`, the one that [predreg()]
#'   recommends. It then gives the statistics, p-values and intervals, and `method` the estimates.
#'   Given by name, it takes the method's `order`, `horizon` and robust `se`. At a long horizon
#'   IVX's slope is per period and that of least squares is for the sum, so one can test only a null
#'   of zero for the other, and gives no interval.
#' @param ... Not used: an error.
#' @return A data frame with a row for each predictor: `term`, `estimate`, `std.error`, `statistic`,
#'   `p.value`, `p.adjusted`, `conf.low`, `conf.high`, the least-squares slope `ols`, the
#'   predictor's largest `root`, `delta`, `nobs`, the span `from` and `to`, any `flags`, and the
#'   `error` that stopped it.
#' @examples
#' file <- system.file("extdata", "goyal_welch_sample.csv", package = "predreg")
#' predreg_screen(premium ~ dp + ep + tbl + infl, read_goyal_welch(file), "arm")
#' @export
predreg_screen <- function(formula, data, method = "arm", adjust = "holm", null = 0,
                           alternative = c("two.sided", "greater", "less"), conf.level = 0.95,
                           subset = NULL, index = NULL, test = NULL, ...) {
  call <- matched_call(...)
  method <- as_method(method, call)
  adjust <- check_choice(adjust, stats::p.adjust.methods, "adjust", call)
  question <- check_question(null, alternative, conf.level, call)
  candidates <- candidate_sample(formula, data, substitute(subset), index, is_dynamic(method), call)
  sample <- candidates$sample
  if (!is.null(test)) {
    test <- test_for(test, method, call)
    if (!has_same_units(test, method)) question <- without_units(question, call)
  }
  found <- screen_reports(sample, method, test, question, call)
  # A fault in the response or in the request is not one predictor's.
  general <- startsWith(found$messages, "{response}") | found$kinds == "unsupported"
  if (sum(general) == found$count) raise_first_failure(found, sample, call)
  messages <- vapply(seq_along(found$failed), function(i) {
    at <- found$failed[i]
    candidates$errors[[as.character(at)]] %||%
      name_variables(found$messages[i], replace(sample, "x", list(sample$x[at])))
  }, "")
  terms <- length(slope_names("x", method, sample))
  table <- report_table(found, terms, messages)
  # Of several slopes, the predictor's own is shown.
  if (terms > 1) table <- table[(seq_len(found$count) - 1) * terms + 1 + sample$dynamic, ]
  spans <- lapply(found[c("first", "last")], function(rows) {
    replace(rep(NA_integer_, found$count), is.na(table$error), rows)
  })
  table <- without_splices(table, spans, candidates, call)
  times <- time_values(sample$time)
  ends <- lapply(spans, function(rows) times[replace(rows, !is.na(table$error), NA)])
  table <- c(
    list(term = names(sample$x)), table[1:4],
    list(p.adjusted = stats::p.adjust(table$p.value, adjust)),
    table[5:10], list(from = ends$first, to = ends$last), table[11:12]
  )
  new_report(table, "predreg_screen", "term", list(
    method = method, question = question, adjust = adjust, response = sample$response, test = test,
    index = describe_index(sample$time),
    caution_records = screen_cautions(table, sample, spans, method, test, question$alternative)
  ))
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
screen_cautions <- function(table, sample, spans, method, test, alternative) {
  shown <- utils::head(order(table$p.value)[is.na(table$error[order(table$p.value)])], 20)
  cases <- lapply(stats::setNames(shown, plain_name(table$term[shown])), function(at) {
    own <- sample_rows(replace(sample, "x", list(sample$x[at])), spans$first[at]:spans$last[at])
    checks <- diagnose_sample(own, (test %||% method)[["order"]])
    new_case(method, own, study = TRUE, each = TRUE, checks = checks)
  })
  on <- function(method, table, alternative) {
    found <- lapply(cases, function(case) data_cautions(replace(case, "method", list(method))))
    report_cautions(method, table, NULL, alternative, merged_cautions(found))
  }
  cautions <- c(
    on(method, table, if (is.null(test)) alternative),
    if (!is.null(test)) on(test, list(flags = character(), nobs = table$nobs), alternative)
  )
  merged_cautions(list(cautions))
}

# The method's reports, with the test's evidence in place of their own. A predictor fails if either
# does.
screen_reports <- function(sample, method, test, question, call) {
  if (is.null(test)) {
    return(run_fits("screen", sample, method, question, call))
  }
  tested <- run_fits("screen", sample, test, question, call)
  found <- run_fits("screen", sample, method, replace(question, "level", list(NULL)), call)
  failed <- sort(union(found$failed, tested$failed))
  terms <- length(slope_names("x", method, sample))
  kept <- function(reports) !setdiff(seq_len(reports$count), reports$failed) %in% failed
  for (name in report_columns) {
    from <- if (name %in% c("statistic", "p.value", "conf.low", "conf.high")) tested else found
    found$columns[[name]] <- from$columns[[name]][rep(kept(from), each = terms)]
  }
  for (name in c("first", "last", "nobs", "flags")) found[[name]] <- found[[name]][kept(found)]
  at <- match(failed, c(found$failed, tested$failed))
  for (name in c("failed", "kinds", "messages")) {
    found[[name]] <- c(found[[name]], tested[[name]])[at]
  }
  found
}

# Fails the predictors whose own span has a gap. If that is all of them, the data are at fault.
without_splices <- function(table, spans, candidates, call) {
  time <- candidates$sample$time
  problem <- function(rows) {
    tryCatch(check_rows(time_at(time, rows), candidates$frame, call), predreg_error = identity)
  }
  if (!inherits(problem(seq_along(time$rows)), "error")) {
    return(table)
  }
  fitted <- which(is.na(table$error))
  problems <- lapply(fitted, function(at) problem(spans$first[at]:spans$last[at]))
  spliced <- vapply(problems, inherits, NA, "error")
  if (length(fitted) && all(spliced)) stop(problems[[1]])
  table[fitted[spliced], ] <- NA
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
  paragraphs(paste0(
    model_text(model, about$method), ", for each of ", with_commas(nrow(table)),
    " predictors x in turn, smallest p-value first"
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
  if (nrow(table)) {
    print_rows(table[order(table$p.value), intersect(columns, names(table))], rows, digits)
  }
  flagged <- table$term[nzchar(table$flags)]
  print_remarks(c(
    paste0(interval_note(test, about$question), " The adjustment is \"", about$adjust, "\"."),
    screen_source(about), if (length(flagged)) {
      paste0(toString(quoted(flagged), width = 200), ": see `flags`.")
    },
    caution_text(reported_cautions(about, table)),
    utils::head(sprintf("%s failed: %s", quoted(failed$term), failed$error), 5),
    if (nrow(failed) > 5) paste(with_commas(nrow(failed) - 5), "more failed; see `error`.")
  ))
  invisible(x)
}

screen_source <- function(about) {
  method <- about$method
  test <- about[["test"]] %||% if (!gives_errors(method)) method
  if (is.null(test)) {
    advised <- if (horizon_of(about) > 1) "ivx_bootstrap" else "rlrt_bootstrap"
    advice <- paste0("For the recommended test use `test = \"", advised, "\"`.")
    return(paste(c(source_note("The p-values", NULL), advice[!is_dynamic(method)]), collapse = " "))
  }
  paste(collapse = " ", c(
    if (length(method_fact(test, "only_level"))) {
      c(source_note("The intervals", test), "It has no p-value, and rejects what they exclude.")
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
