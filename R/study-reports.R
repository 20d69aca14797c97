# Tables of many fits.

report_columns <- c(
  "estimate", "std.error", "statistic", "p.value", "conf.low", "conf.high", "ols", "root", "delta"
)

check_question <- function(null, alternative, conf.level, call) {
  list(
    null = check_number(null, "null", call), alternative = check_alternative(alternative, call),
    level = check_conf_level(conf.level, call)
  )
}

# Some tests exist at one level only.
level_for <- function(method, question) {
  tail <- method_fact(method, "only_level")
  if (is.null(tail) || is.null(question$level)) {
    return(question$level)
  }
  1 - tail * if (question$alternative == "two.sided") 2 else 1
}

# Runs a task that fits one method and answers a question of it.
run_reports <- function(task, sample, method, question, call, ..., seed = seed_for(method)) {
  question$level <- level_for(method, question)
  input <- c(list(sample = sample, method = method, seed = seed, ...), question)
  run_long(task, input, call, "Fitting")
}

# The same for a task that fits it many times, which a plan's workers can share.
run_fits <- function(task, sample, method, question, call, ..., seed = seed_for(method)) {
  question$level <- level_for(method, question)
  input <- c(list(sample = sample, method = method, seed = seed), question, ...)
  size <- core(task, c(input, measure = TRUE), call)
  Reduce(join_reports, run_ranges(task, input, size$count, size$cost, call, "Fitting"))
}

join_reports <- function(first, second) {
  second$failed <- second$failed + first$count
  for (name in setdiff(names(first), c("count", "columns"))) {
    first[[name]] <- c(first[[name]], second[[name]])
  }
  first$count <- first$count + second$count
  for (name in report_columns) {
    first$columns[[name]] <- c(first$columns[[name]], second$columns[[name]])
  }
  first
}

horizon_remedy <- " At a long horizon use \"rlrt_bootstrap\" or \"ivx_bootstrap\"."

# The test that `test` names, with the options of the method whose estimates it goes with, for
# `one` model or for many.
test_for <- function(test, method, call, one = TRUE) {
  name <- as_method(test, call)$name
  if (!inherits(test, "predreg_method")) {
    # Classical errors are nobody's choice, so a test keeps its own default.
    if (identical(method[["se"]], "classical")) method$se <- NULL
    method$dynamics <- NULL
    test <- with_options_of(name, method, call)
  }
  same <- function(option) (test[[option]] %||% 1) == (method[[option]] %||% 1)
  if (!same("horizon") || !same("lags") || (is_dynamic(test) != is_dynamic(method))) {
    abort(
      "unsupported", "The test \"", format(test), "\" is not for the regression of \"",
      format(method), "\".", if (!same("horizon")) horizon_remedy,
      call = call
    )
  }
  if (one) for_one_model(test) else test
}

# Whether a test's slope is in the units of the method's.
has_same_units <- function(test, method) {
  is_per_period(list(method = test)) == is_per_period(list(method = method))
}

# Where p-values come from.
source_note <- function(what, test) {
  if (is.null(test)) {
    paste(
      what, "come from each estimate's own standard error, which can overstate the evidence for a",
      "persistent predictor."
    )
  } else {
    paste0(what, " come from this test: ", method_words(test), ".")
  }
}

# The cautions on many fits of one method, with those `found` in the data.
report_cautions <- function(method, table, sample, alternative, found = NULL) {
  flags <- unique(unlist(strsplit(table$flags[!is.na(table$flags)], ", ")))
  result <- list(flags = flags, nobs = table$nobs, root = table$root)
  with_findings(method_cautions(new_case(method, sample, result, alternative, TRUE)), found)
}

# A report's cautions. One saved before 0.3.0 has only its `remarks` on the data.
reported_cautions <- function(about, table, sample = NULL) {
  about[["caution_records"]] %||% c(
    report_cautions(about$method, table, sample, about$question$alternative),
    if (length(about[["test"]])) {
      method_cautions(new_case(about$test, sample, list(), about$question$alternative, TRUE))
    },
    stored_cautions(about, about[["remarks"]])
  )
}

# The `cautions` on a report, where each that comes from a flag names the rows that have it, in the
# words that `rows(holds)` gives.
with_flagged_rows <- function(cautions, flags, rows) {
  lapply(cautions, function(one) {
    holds <- vapply(strsplit(flags, ", "), function(own) any(own %in% one[["of"]]), NA)
    if (identical(one[["of"]], one$id) && any(holds)) one$of <- rows(holds)
    one
  })
}

# The core's answer as a data frame with `terms` rows for each fit, failed fits included.
report_table <- function(found, terms, messages) {
  succeeded <- match(seq_len(found$count), setdiff(seq_len(found$count), found$failed))
  fit <- rep(succeeded, each = terms)
  rows <- (fit - 1L) * terms + seq_len(terms)
  columns <- lapply(stats::setNames(nm = report_columns), function(name) {
    (found$columns[[name]] %||% double())[rows]
  })
  error <- replace(rep(NA_character_, found$count), found$failed, messages)
  list2DF(
    c(
      columns,
      list(nobs = found$nobs[fit], flags = found$flags[fit], error = rep(error, each = terms))
    )
  )
}

# The column `own_lags`, if each fit chose its own.
chosen_lags <- function(found, sample, terms = 1) {
  if (!is.null(sample[["choose_lags"]])) {
    fit <- match(seq_len(found$count), setdiff(seq_len(found$count), found$failed))
    list(own_lags = rep(as.double(found$own_lags)[fit], each = terms))
  }
}

# Raises the first failure among many fits as the call's own error, after the words in `...`.
raise_first_failure <- function(found, sample, call, ...) {
  abort(found$kinds[1], ..., name_variables(found$messages[1], sample), call = call)
}

# Rows of a result keep no attributes, so they become a plain data frame.
#' @export
`[.predreg_report` <- function(x, ...) as.data.frame(x)[...]

#' @export
as.data.frame.predreg_report <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = frame_arguments)
  structure(x, about = NULL, class = "data.frame")
}

# A data frame of many fits, with what a printout says `about` them. `key` tells its rows apart.
new_report <- function(table, kind, key, about) {
  about <- c(about, list(columns = names(table), key = table[key]))
  structure(list2DF(table), class = c(kind, "predreg_report", "data.frame"), about = about)
}

# Whether a report still has the rows and columns that its heading and notes describe.
is_intact <- function(x) {
  about <- attr(x, "about")
  columns <- about[["columns"]] %||% union(names(x), c("term", report_columns, "flags", "error"))
  !is.null(about) && identical(names(x), columns) &&
    all(as.logical(Map(identical, about[["key"]], unclass(x)[names(about[["key"]])])))
}

# A report that was changed prints as the data frame that it now is.
print_changed <- function(x, digits, rows) {
  print_head(as.data.frame(x), rows, digits = digits)
  invisible(x)
}

print_head <- function(table, most, ..., formatted = NULL) {
  shown <- utils::head(table, most)
  for (name in intersect(formatted, names(shown))) shown[[name]] <- format_p(shown[[name]])
  print(shown, ...)
  if (nrow(table) > most) {
    cat("... and", with_commas(nrow(table) - most), "more rows; see as.data.frame().\n")
  }
}

#' @export
tidy.predreg_report <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = c(tidier_arguments, "conf.int"))
  as.data.frame(x)
}

print_rows <- function(table, most, digits) {
  p_values <- c("p.value", "p.adjusted")
  print_head(table, most, digits = digits, row.names = FALSE, formatted = p_values)
}

# Bootstrap draws support only two digits of a p-value that is `drawn`.
format_p <- function(p, drawn = FALSE) {
  form <- ifelse(drawn & !is.na(p) & p >= 0.0995, "%.2f", "%.3f")
  ifelse(is.na(p), "", ifelse(p < 0.0005, "<0.001", sprintf(form, p)))
}

interval_note <- function(method, question) {
  level <- level_for(method, question)
  paste0(
    "Tests are ", side_words[[question$alternative]], ", of a slope of ",
    format(question$null), ".",
    if (!is.null(level)) paste0(" Intervals are at ", percent(level), ".")
  )
}
