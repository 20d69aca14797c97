# Where a table's stars come from, and its notes.

# For each fit: NULL, the `test` with its p-values for the `terms`, or the `error` that stopped it.
table_evidence <- function(fits, test, alternative, call) {
  if (is.null(test)) {
    if (alternative != "two.sided") {
      abort("argument", "`alternative` is the side of `test`. Name one.", call = call)
    }
    return(vector("list", length(fits)))
  }
  seed <- seed_for(as_method(test, call))
  evidence <- lapply(fits, function(fit) {
    tryCatch(
      table_test(fit, test, alternative, seed, call),
      predreg_error = function(error) list(error = error)
    )
  })
  if (all(vapply(evidence, function(one) !is.null(one$error), NA))) stop(evidence[[1]]$error)
  evidence
}

table_test <- function(fit, test, alternative, seed, call) {
  found <- fit_evidence(fit, test, alternative, NULL, call, seed)
  test <- found$test
  terms <- found$rows$term
  p <- found$rows$p.value
  level <- 1 - level_for(test, list(alternative = alternative, level = 0))
  if (level == 1) {
    return(list(test = test, terms = terms, p = p, text = format_p(p)))
  }
  # A test that exists at one level has a verdict, and no p-value.
  level <- signif(level, 10)
  text <- ifelse(is.na(p), "", paste0(ifelse(p <= level, "<", ">"), level))
  list(test = test, terms = terms, p = ifelse(p <= level, level, 1), text = text)
}

with_evidence <- function(rows, evidence) {
  rows <- rows[c("term", "estimate", "std.error", "statistic", "p.value")]
  if (is.null(evidence)) {
    return(cbind(rows, p.text = format_p(rows$p.value)))
  }
  at <- match(rows$term, evidence$terms)
  rows$p.value <- as.double(evidence[["p"]])[at]
  cbind(rows, p.text = ifelse(is.na(at), "", as.character(evidence$text)[at]))
}

table_notes <- function(fits, stars, statistic, evidence, alternative, cautions) {
  brackets <- c(
    std.error = "Standard errors", statistic = "t or z statistics", p.value = "p-values"
  )
  dynamic <- vapply(fits, function(fit) fit$sample$dynamic, NA)
  resampled <- vapply(fits, function(fit) identical(fit$method[["se"]], "bootstrap"), NA)
  tests <- Filter(length, lapply(evidence, `[[`, "test"))
  general <- c(
    if (!any(dynamic)) "Predictors are lagged one period.",
    if (any(dynamic) && !all(dynamic)) "Predictors are lagged one period, except in cols and jols.",
    paste(brackets[[statistic]], "in brackets."),
    stars_key(stars),
    if (length(stars) && length(tests) == 0) source_note("Stars", NULL),
    if (length(tests) == 0 && any(resampled)) "With se = bootstrap they come from its percentiles.",
    test_notes(stats::setNames(evidence, names(fits)), length(stars) > 0, alternative)
  )
  findings <- merged_cautions(cautions, always = TRUE, remedies = FALSE)
  c(paste(general, collapse = " "), caution_text(findings, remedies = FALSE))
}

stars_key <- function(stars) {
  if (length(stars)) paste0(toString(paste0(strrep("*", seq_along(stars)), "p < ", stars)), ".")
}

# Each test once, with its columns if there are several.
test_notes <- function(evidence, starred, alternative) {
  what <- paste(c("stars and"[starred], side_words[[alternative]], "p-values"), collapse = " ")
  tests <- Filter(length, lapply(evidence, `[[`, "test"))
  notes <- vapply(tests, source_note, "", what = what)
  columns <- split(names(notes), factor(notes, unique(notes)))
  if (length(columns) > 1) {
    return(paste0("In ", vapply(columns, listed, ""), ", ", names(columns)))
  }
  sub("^(.)", "\\U\\1", names(columns), perl = TRUE)
}

# The cautions on a column's estimates and standard errors, and on the test that gives its stars.
column_cautions <- function(fit, evidence, alternative) {
  checks <- if (!inherits(fit, "predreg_slopes")) diagnose(fit)
  test <- evidence[["test"]]
  c(
    fit_cautions(fit, if (is.null(evidence)) alternative, checks),
    if (!is.null(test)) {
      result <- unclass(fit)[intersect(c("nobs", "root_ls"), names(fit))]
      case_cautions(new_case(test, fit$sample, result, alternative, study = TRUE, checks = checks))
    },
    if (!is.null(evidence$error)) {
      unsuited <- inherits(evidence$error, "predreg_error_unsupported")
      caution("no_test", "sample", c(
        "No test: it",
        if (unsuited) "does not apply to this regression." else "cannot be computed on these data."
      ), conditionMessage(evidence$error))
    }
  )
}

# A table's notes have the findings alone, for a paper's reader. Its author gets the remedies.
table_remedies <- function(sets) {
  remedies <- lapply(sets, function(cautions) {
    lapply(Filter(function(one) length(one$remedy), cautions), function(one) {
      list(id = one$id, scope = one$scope, finding = one$remedy)
    })
  })
  caution_text(merged_cautions(remedies, always = TRUE))
}
