# Cautions: what a reader must be told before trusting a number.

# One caution, as a list of one record, so that c() joins cautions and drops NULL.
# * `scope` is "sample", "estimate", or the name of the test whose p-values, standard errors and
#   intervals it bears on.
# * `finding` is fit for a paper's footnote: plain words, and no R code.
# * `remedy` may name R calls. It must change the number, and not only silence the caution.
# Each of the last two may come in pieces, which are joined by spaces.
caution <- function(id, scope, finding, remedy = NULL) {
  if (length(finding) > 1) finding <- paste(finding, collapse = " ")
  if (length(remedy) > 1) remedy <- paste(remedy, collapse = " ")
  list(list(id = id, scope = scope, finding = finding, remedy = remedy))
}

# The cautions for a display that shows the p-values of these `tests`.
cautions_for <- function(cautions, tests = NULL) {
  Filter(function(one) any(one$scope %in% c("sample", "estimate", tests)), cautions)
}

# A caution found in the data replaces its test's standing one of the same identifier.
with_findings <- function(standing, found) {
  keys <- function(cautions) vapply(cautions, function(one) paste(one$id, one$scope[1]), "")
  c(standing[!keys(standing) %in% keys(found)], found)
}

# Each caution of some named sets once, with the names `of` those that have it. Unless `always`, one
# that every set has is left without them.
merged_cautions <- function(sets, always = FALSE, remedies = TRUE) {
  cautions <- unlist(unname(sets), recursive = FALSE)
  owners <- rep(seq_along(sets), lengths(sets))
  texts <- caution_text(cautions, remedies)
  unname(lapply(split(seq_along(texts), factor(texts, unique(texts))), function(at) {
    one <- cautions[[at[1]]]
    one$scope <- unique(unlist(lapply(cautions[at], `[[`, "scope")))
    have <- unique(owners[at])
    if (always || length(have) < length(sets)) one$of <- names(sets)[have]
    one
  }))
}

# The cautions as paragraphs, named by their identifiers if `named`.
caution_text <- function(cautions, remedies = TRUE, named = FALSE) {
  text <- character()
  for (one in cautions) {
    of <- if (!is.null(one$of)) paste0(toString(one$of), ":")
    text <- c(text, paste(c(of, one$finding, if (remedies) one$remedy), collapse = " "))
  }
  if (named && length(text)) names(text) <- vapply(cautions, `[[`, "", "id")
  text
}

# The fields in which a result keeps its cautions: as records, and as text for scripts.
caution_fields <- function(cautions, named = FALSE) {
  list(cautions = caution_text(cautions, named = named), caution_records = as.list(cautions))
}

# A result's cautions. One saved before 0.3.0 has only their `text`, which is shown whole.
stored_cautions <- function(x, text = x[["cautions"]]) {
  x[["caution_records"]] %||% unlist(recursive = FALSE, lapply(seq_along(text), function(at) {
    id <- names(text)[at] %||% "saved"
    caution(id, if (id %in% names(forecast_scopes)) forecast_scopes[[id]] else "sample", text[[at]])
  }))
}

print_remarks <- function(remarks) {
  if (length(remarks)) cat("\n")
  paragraphs(remarks, "Note: ")
}

# What a rule may look at.
# * `result` is a fit, a test's answer from the core, or the columns of many fits.
# * `alternative` is the side of the method's p-value, or NULL if that is not shown.
# * `study` says that the user chose the method by its name, and not by its function.
# * `each` says that the sample is one of many, whose predictor the display will name.
# * `checks` are the sample's diagnostics, from diagnose().
# * `of_predictors` are its predictor_cautions(), if they have been found already.
new_case <- function(method, sample, result = list(), alternative = NULL, study = FALSE,
                     each = FALSE, checks = NULL, of_predictors = NULL) {
  list(
    method = method, sample = sample, result = result, alternative = alternative, study = study,
    each = each, checks = checks, of_predictors = of_predictors
  )
}

# Every caution on a case. Those on the data need its `checks`.
case_cautions <- function(case) {
  standing <- method_cautions(case)
  if (is.null(case$checks)) standing else with_findings(standing, data_cautions(case))
}

fit_cautions <- function(fit, alternative = NULL, checks = NULL) {
  cautions <- if (inherits(fit, "predreg_slopes")) {
    stored_cautions(fit)
  } else {
    case_cautions(new_case(fit$method, fit$sample, fit, alternative, checks = checks))
  }
  # With the user's covariance the p-values are no longer the method's.
  if (isTRUE(fit[["supplied_vcov"]])) cautions_for(cautions) else cautions
}

# Intervals are returned as bare numbers, so a caution on their coverage is a message.
inform_of_intervals <- function(fit) {
  for (one in fit_cautions(fit)) if (one$id == "hodrick") inform(one$id, caution_text(list(one)))
}

# A caution on the p-values of the case's method.
test_caution <- function(case, id, finding, remedy = NULL) {
  caution(id, case$method$name, finding, remedy)
}

# An option such as `se = "robust"`, and where the user gives it.
option_words <- function(case, option) {
  paste0("`", option, "`", if (case$study) " in predreg_method()")
}

# The remedy for a test that does not hold its size. `limit` says where it is one.
safer_choice <- function(case, limit = NULL) {
  named <- "the bootstrap likelihood ratio test (\"rlrt_bootstrap\")"
  test <- if (case$study) named else "predreg_test()"
  paste0("The safer choice", limit, " is ", test, "; see ?predreg_peers.")
}

ivx_bootstrap_choice <- function(case) {
  named <- "the bootstrap IVX test (\"ivx_bootstrap\")"
  test <- if (case$study) named else "ivx_test() with `calibration = \"bootstrap\"`"
  paste0("The safer choice is ", test, ".")
}
