#' One verdict on a predictive regression
#'
#' Gives the estimate and the test that we recommend, and says whether least squares can be trusted
#' on these data. `summary()` shows every other method beside them.
#'
#' **The test** is [predreg_test()]. It chooses lags of the response unless the formula gives their
#' number, and the predictor's order unless you do; the model line shows both. It assumes that the
#' predictor's root (its autoregressive coefficient) is at most one. The column "p if mildly
#' explosive" repeats it allowing a root of up to `1 + 5/n`, and a note says when the two p-values
#' disagree. If the response seems to overlap and the formula does not say so (see
#' [predreg_formula]), there is no verdict.
#'
#' **The estimate** is from the same model, and obeys the same bound on the root. Three estimates
#' are tried in turn: [reml_fit()] with and then without its bias correction, and [arm_fit()]. The
#' first whose root is within the bound, and whose slope is inside the test's interval, is reported.
#' If none is, the test's own estimate is. `vignette("which-method")` has the study behind these
#' choices. The other methods fit the formula as it is written. Those that model each of several
#' predictors on its own lag alone (`dynamics = "diagonal"`) are never recommended. A method that
#' does not apply, or fails, is listed with its cause.
#'
#' **The diagnosis** gives each predictor's root with its interval from [ar_rlrt()], the correlation
#' `delta` of its innovations with the response's, and how often the ordinary t-test rejects in
#' simulated samples with these data's volatility and no predictability. The samples are made in two
#' ways, 2,000 each (`"flip"` and `"wild"` in [predreg_design()]), and the higher rate is shown. It
#' does not depend on your seed. Least squares "cannot be trusted" if a one-sided 5% test rejects
#' over 7% of the time, and is "borderline" from 6% to 8%. It can never be trusted if the errors
#' overlap or are serially correlated, which the simulation leaves out.
#'
#' After the same [set.seed()], the bootstrap's p-value is the one that [predreg_test()] gives. For
#' an AR(1) predictor, [ii_fit()] is run with `paths = Inf`, which needs no random numbers.
#'
#' @inheritParams predreg_roll
#' @param methods Names of methods, or a list of names and [predreg_method()]s. By default, all that
#'   are for a predictive regression.
#' @param order The predictor's autoregressive order, as in [arm_fit()], for the methods that are
#'   given by name and have one. By default the verdict chooses it, and the other methods take 1.
#' @param horizon The number of periods over which the response is summed. Above one, the default
#'   methods are those that have a horizon. IVX's slope is then per period.
#' @param weighting Whether the bootstrap weights the rows by their volatility, as in [reml_rlrt()],
#'   for the methods that are given by name and have that option.
#' @param conf.level The level of the intervals. Campbell and Yogo's is always at 90%.
#' @return A `predreg` list. `table` has a row for each method and term, with the columns of
#'   [predreg_screen()] and `conf.level`; `tidy()` and `as.data.frame()` give it too, and `coef()`
#'   its estimates. `diagnosis` is a data frame with a row for each predictor, `recommended` names
#'   the `estimate` and the `test`, `bounds` has that test's `p.value` for each `term` and
#'   `max_root`, `explosive` says whether the least-squares dynamics have a root above one, and
#'   `remarks` holds the cautions. `own_lags` and `order` are the verdict's choices, and `overlap`
#'   the likely periods of an overlap that is not marked.
#'   `plot()` shows every method's interval. With several predictors
#'   the rows `arm`, `reml` and `rlrt_bootstrap` can also be found under names that end in `_var`.
#' @examples
#' set.seed(1)
#' result <- predreg(returns ~ dividend, us_stocks)
#' result
#' summary(result)
#' plot(result)
#' @export
predreg <- function(formula, data, methods = NULL, order = NULL, null = 0,
                    alternative = c("two.sided", "greater", "less"), conf.level = 0.95,
                    subset = NULL, index = NULL, weighting = c("none", "volatility"), horizon = 1,
                    ...) {
  call <- matched_call(...)
  question <- check_question(null, alternative, check_level(conf.level, "conf.level", call), call)
  options <- list(order = check_option("order", order %||% 1, call))
  horizon <- check_option("horizon", horizon, call)
  sample <- checked_sample(formula, data, substitute(subset), index, call, takes = all_roles)
  chosen <- !is.null(methods)
  options$weighting <- check_choice(weighting, c("none", "volatility"), "weighting", call)
  given <- methods %||% applicable_methods(options$order, horizon, sample)
  methods <- lapply(compared_methods(given, options, call), function(method) {
    method <- with_horizon(for_one_model(method), if (horizon > 1) horizon, call)
    for_predictors(method, length(sample$x), call)
  })
  baseline <- diagnostic_fit(sample, options$order, call)
  checks <- diagnose(baseline)
  result <- list(
    call = portable_call(call), methods = methods, question = question, chosen = chosen,
    model = model_text(sample, list(name = "", horizon = horizon)),
    span = span_text(sample, baseline$first_row, baseline$nobs - horizon + 1),
    index = describe_index(sample$time), explosive = isTRUE(abs(baseline[["root_ls"]] %||% 0) > 1),
    format = 1L
  )
  result$overlap <- unmarked_overlap(sample, checks)
  seed <- draw_seed()
  # Asking the system again for each method would take longer than most of them do.
  threads <- base::options(predreg.threads = thread_count(call))
  on.exit(base::options(threads))
  free <- is.null(order) & by_name(given)
  verdict <- if (is.null(result$overlap)) reached_verdict(result, free, sample, checks, seed, call)
  result <- with_rows(result, verdict, sample, seed, call)
  result$diagnosis <- diagnosis(baseline, error_dependence(result, sample, checks, horizon), call)
  result$recommended <- recommendation(result, verdict, length(sample$x))
  result$bounds <- result$bounds[[result$recommended[["test"]]]]
  result <- with_cautions_of(result, baseline, checks, verdict)
  if (!chosen && length(sample$x) > 1) result <- with_var_names(result)
  structure(result, class = "predreg")
}

# Adds the `table`, each test's `bounds`, and what the `verdict` chose. The other methods fit the
# formula as written.
with_rows <- function(result, verdict, sample, seed, call) {
  rows <- lapply(stats::setNames(nm = names(result$methods)), function(label) {
    verdict$rows[[label]] %||%
      method_rows(result$methods[[label]], label, sample, result$question, seed, call)
  })
  result$table <- list2DF(do.call(Map, c(list(c), lapply(unname(rows), unclass))))
  result$bounds <- lapply(rows, attr, "bounds")
  if (!is.null(verdict)) {
    result$methods[names(verdict$methods)] <- verdict$methods
    if (verdict$differs) result$written <- result$model
    fields <- c("model", "span", "own_lags", "order", "lags_note")
    result[fields] <- verdict[fields]
  }
  result
}

applicable_methods <- function(order, horizon, sample) {
  names <- names(sort(vapply(vocabulary, `[[`, 0, "rank")))
  long <- vapply(vocabulary[names], function(entry) !is.null(entry$defaults[["horizon"]]), NA)
  methods <- as.list(stats::setNames(nm = names[long | horizon == 1]))
  plain <- horizon == 1 && all(lengths(lapply(all_roles[-1], role_words, sample = sample)) == 0)
  if (identical(order, 1) && plain) methods$ii <- predreg_method("ii", paths = Inf)
  methods
}

by_name <- function(methods) {
  if (inherits(methods, "predreg_method")) FALSE else vapply(methods, is.character, NA)
}

# Methods given by name take those of the `options` that they have.
compared_methods <- function(methods, options, call) {
  checked <- as_methods(methods, call)
  named <- by_name(methods)
  checked[which(named)] <- lapply(checked[which(named)], function(method) {
    own <- names(options) %in% names(method)
    replace(method, names(options)[own], options[own])
  })
  idle <- setdiff(names(options), unlist(lapply(checked[which(named)], names)))
  # `order` also sets the diagnosis.
  if ("weighting" %in% idle && options$weighting != "none") warn_of("weighting", call)
  checked
}

method_rows <- function(method, label, sample, question, seed, call) {
  if (!method_fact(method, "random")) seed <- NULL
  quick <- with_search_draws(method, question$level)
  found <- run_reports("report", sample, quick, question, call, both_bounds = TRUE, seed = seed)
  terms <- reported_names(sample, method)
  rows <- unclass(report_table(found, length(terms), name_variables(found$messages, sample)))
  level <- level_for(method, question) %||% NA_real_
  rows <- list2DF(c(
    list(method = rep(label, length(terms)), term = terms), rows[1:6],
    list(conf.level = rep(level, length(terms))), rows[-(1:6)]
  ))
  structure(rows, bounds = bound_rows(rows, method, found$columns))
}

# Scripts look the full VAR's rows up under these names. Printouts and plots leave the copies out.
with_var_names <- function(result) {
  labels <- intersect(c("arm", "reml", "rlrt_bootstrap"), names(result$methods))
  result$copies <- paste0(labels, "_var")
  result$methods[result$copies] <- result$methods[labels]
  rows <- result$table[result$table$method %in% labels, ]
  rows$method <- paste0(rows$method, "_var")
  result$table <- rbind(result$table, rows, make.row.names = FALSE)
  result
}
