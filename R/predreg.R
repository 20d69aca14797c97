#' One verdict on a predictive regression
#'
#' Gives the estimate and the test that we recommend, and says whether least squares can be trusted
#' on these data. `summary()` shows every other method beside them.
#'
#' The recommendation follows from the study in `vignette("which-method")`: bias-corrected REML for
#' the estimate (plain REML, or else the augmented regression, where the correction is not known),
#' and the bootstrap of [reml_rlrt()] for the test. That test assumes a root of at most one, so its
#' p-value is also given for a root of up to `1 + 5/n`, and a remark says when the verdict rests on
#' the bound. Methods with diagonal dynamics are never recommended for several predictors. A method
#' that does not apply, or fails, is listed with its cause.
#'
#' The diagnosis gives each predictor's root with its interval from [ar_rlrt()], the correlation
#' `delta` of its innovations with the response's, and the size of the ordinary t-test in samples
#' with these data's volatility and no predictability. That is the larger from 2,000 samples each of
#' [predreg_design()]'s `"flip"` and `"wild"` errors. The problem counts as present when the test
#' rejects over 7% of the time in either tail at a nominal 5%.
#'
#' After the same [set.seed()], the bootstrap's p-value is the one that [reml_rlrt()],
#' [predreg_table()] and [predreg_screen()] give. Indirect inference is exact at order one.
#'
#' @inheritParams predreg_roll
#' @param methods Names of methods, or a list of names and [predreg_method()]s. By default, all that
#'   are for a predictive regression.
#' @param order The predictor's autoregressive order, as in [arm_fit()], for the methods that are
#'   given by name and have one.
#' @param weighting Whether the bootstrap weights the rows by their volatility, as in [reml_rlrt()],
#'   for the methods that are given by name and have that option.
#' @param conf.level The level of the intervals. Campbell and Yogo's is always at 90%.
#' @return A `predreg` list. `table` has a row for each method and term, with the columns of
#'   [predreg_screen()] and `conf.level`; `tidy()` and `as.data.frame()` give it too, and `coef()`
#'   its estimates. `diagnosis` is a data frame with a row for each predictor, `recommended` names
#'   the `estimate` and the `test`, `bounds` has that test's `p.value` for each `term` and
#'   `max_root`, `explosive` says whether the least-squares dynamics have a root above one, and
#'   `remarks` holds the cautions. `plot()` shows every method's interval. With several predictors
#'   the rows `arm`, `reml` and `rlrt_bootstrap` can also be found under names that end in `_var`.
#' @examples
#' set.seed(1)
#' result <- predreg(returns ~ dividend, us_stocks)
#' result
#' summary(result)
#' plot(result)
#' @export
predreg <- function(formula, data, methods = NULL, order = 1, null = 0,
                    alternative = c("two.sided", "greater", "less"), conf.level = 0.95,
                    subset = NULL, index = NULL, weighting = c("none", "volatility"), ...) {
  call <- matched_call(...)
  question <- check_question(null, alternative, check_level(conf.level, "conf.level", call), call)
  order <- check_option("order", order, call)
  sample <- checked_sample(formula, data, substitute(subset), index, call)
  chosen <- !is.null(methods)
  weighting <- check_choice(weighting, c("none", "volatility"), "weighting", call)
  options <- list(order = order, weighting = weighting)
  methods <- compared_methods(methods %||% applicable_methods(order), options, call)
  methods <- lapply(methods, for_predictors, length(sample$x), call)
  baseline <- diagnostic_fit(sample, order, call)
  seed <- draw_seed()
  rows <- lapply(names(methods), function(label) {
    method_rows(methods[[label]], label, sample, question, seed, call)
  })
  result <- list(
    call = portable_call(call), table = do.call(rbind, rows), methods = methods,
    diagnosis = diagnosis(baseline, call), model = model_text(sample), span = span_text(sample),
    index = describe_index(sample$time),
    question = question, explosive = isTRUE(abs(baseline[["root_ls"]] %||% 0) > 1),
    chosen = chosen, format = 1L
  )
  result$recommended <- recommendation(result)
  result$bounds <- bound_rows(result, sample, seed, call)
  result <- with_cautions_of(result, baseline)
  if (!chosen && length(sample$x) > 1) result <- with_var_names(result)
  structure(result, class = "predreg")
}

applicable_methods <- function(order) {
  methods <- as.list(names(sort(vapply(vocabulary, `[[`, 0, "rank"))))
  names(methods) <- methods
  if (identical(order, 1)) methods$ii <- predreg_method("ii", paths = Inf)
  methods
}

# Methods given by name take those of the `options` that they have.
compared_methods <- function(methods, options, call) {
  checked <- as_methods(methods, call)
  named <- !inherits(methods, "predreg_method") & vapply(methods, is.character, NA)
  checked[which(named)] <- lapply(checked[which(named)], function(method) {
    utils::modifyList(method, options[intersect(names(options), names(method))])
  })
  idle <- setdiff(names(options), unlist(lapply(checked[which(named)], names)))
  # `order` also sets the diagnosis.
  if ("weighting" %in% idle && options$weighting != "none") warn_of("weighting", call)
  checked
}

method_rows <- function(method, label, sample, question, seed, call) {
  if (!method_fact(method, "random")) seed <- NULL
  found <- run_reports("report", sample, method, question, call, seed = seed)
  terms <- slope_names(names(sample$x), method, sample)
  rows <- report_table(found, length(terms), name_variables(found$messages, sample))
  level <- level_for(method, question) %||% NA_real_
  list2DF(c(
    list(method = rep(label, length(terms)), term = terms), rows[1:6],
    list(conf.level = rep(level, length(terms))), rows[-(1:6)]
  ))
}

# Scripts look the full VAR's rows up under these names. Printouts and plots leave the copies out.
with_var_names <- function(result) {
  labels <- c("arm", "reml", "rlrt_bootstrap")
  result$copies <- paste0(labels, "_var")
  result$methods[result$copies] <- result$methods[labels]
  rows <- result$table[result$table$method %in% labels, ]
  rows$method <- paste0(rows$method, "_var")
  result$table <- rbind(result$table, rows, make.row.names = FALSE)
  result
}
