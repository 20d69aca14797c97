# The joint IVX test over several responses, for ivx_test().

is_system <- function(formula) {
  inherits(formula, "formula") && length(formula) == 3 && "cbind" %in% all.names(formula[[2]])
}

# A sample for each response, in the rows that all of them have.
system_samples <- function(formula, data, subset, index, call) {
  samples <- list()
  for (one in response_formulas(formula, call)) {
    samples <- c(samples, list(test_sample(one, data, subset, index, call)))
  }
  periods <- lapply(samples, function(one) time_labels(one$time, seq_along(one$y)))
  common <- Reduce(intersect, periods)
  if (length(common) == 0) abort("data", "The responses have no period in common.", call = call)
  Map(function(one, own) sample_rows(one, which(own %in% common)), samples, periods)
}

system_test <- function(samples, method, null, alternative, call) {
  if (alternative != "two.sided") {
    abort("unsupported", "A test over several responses has no sides.", call = call)
  }
  # Each by itself first, so that an error names the response at fault.
  null <- sample_null(null, samples[[1]], call)
  each <- lapply(samples, run_test, method, null, alternative, NULL, call)
  found <- core("details", list(units = samples, method = method, null = null), call, samples[[1]])
  responses <- plain_name(vapply(samples, `[[`, "", "response"))
  terms <- paste(plain_name(names(null)), "for", rep(responses, each = length(null)))
  null <- stats::setNames(rep(null, length(samples)), terms)
  found$tested <- which(!is.na(null))
  cautions <- lapply(stats::setNames(samples, responses), function(sample) {
    checks <- diagnose_sample(sample, 1)
    case_cautions(new_case(method, sample, alternative = alternative, checks = checks))
  })
  models <- paste(vapply(samples, model_text, "", method), collapse = "; ")
  new_test(
    sprintf("IVX test over %d responses (%s errors)", length(samples), method$se),
    NULL, samples[[1]], found, null, alternative,
    statistic = c(Wald = found$statistic),
    parameter = c(df = length(found$tested), horizon = method$horizon),
    vcov = matrix(found$vcov, length(terms), dimnames = list(terms, terms)),
    equations = data.frame(response = responses, p.value = vapply(each, `[[`, 0, "p.value")),
    model = paste0(models, ", ", data_span(samples[[1]])), cautions = merged_cautions(cautions)
  )
}
