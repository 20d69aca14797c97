#' Out-of-sample forecasts from many predictors
#'
#' A race forecasts the response from each predictor alone, by one method or several, and from all
#' of them together. Each has the formula's controls, and is compared with a benchmark as in
#' [predreg_oos()], whose page has the timing, the benchmarks, the statistics and the bootstraps.
#' [predreg_compare()] compares the models with each other.
#'
#' @section Models:
#' | In `combine` | Forecast |
#' |---|---|
#' | `"mean"`, `"median"` | of the predictors' forecasts, for each method |
#' | `"trimmed"` | their mean without the one largest and the one smallest |
#' | `"discounted"` | weights inverse to each one's discounted sum of past squared errors |
#' | `"kitchen_sink"` | least squares on all the predictors |
#' | `"components"` | least squares on their principal components, found afresh at each origin |
#'
#' The kitchen sink leaves out, as [lm()] would, a predictor that earlier ones explain in its first
#' window. `sign` restricts the single predictors' forecasts; combinations are formed from the
#' unrestricted forecasts. `positive` applies to every model except your own. In the bootstrap's
#' draws, the components are followed from one origin to the next by orthogonal iteration.
#'
#' @section Shrinkage:
#' | In `shrink` | Forecast |
#' |---|---|
#' | `"ridge"`, `"lasso"`, `"elastic_net"` | glmnet's, with an `alpha` of 0, 1 and 0.5 |
#' | `"selected"` | the mean of the predictors' forecasts that have been useful, or the benchmark |
#' | `"pls"` | partial least squares, with `components` directions |
#' | `"subsets"` | the mean of all regressions on `subset_size` predictors, or of a random 2,000 |
#'
#' Each is tuned afresh at every origin, from its window alone. The controls are taken out first, so
#' they are never shrunk, and the predictors are standardised. They may be collinear, or outnumber
#' the rows. The penalty is the best of glmnet's 100 by the corrected AIC, which counts the slopes
#' that are not zero or, for ridge, the trace of the hat matrix; the search stops early once a
#' smaller penalty could not win, even if it fitted as well as least squares with two slopes fewer.
#' Of predictors that are identical once the controls are out, the lasso keeps only one.
#' A forecast has been useful if the elastic net gives it a positive slope when past outcomes are
#' regressed on past forecasts (Rapach and Zhou, 2020). Every bootstrap draw repeats the tuning, so
#' start with `draws = 0`.
#'
#' @section Predictors with different spans:
#' Each predictor uses all its own rows, and its benchmark is the mean over the same rows. One that
#' has fewer than `initial` regression rows at `start` joins when it has that many. A combination
#' covers the periods that all its members forecast, and its benchmark is the mean of theirs. The
#' models of all the predictors use the rows in which every predictor is known.
#'
#' @section Tests:
#' `p.value` is the bootstrap p-value of MSE-F. `p.adjusted` is the family-wise p-value, which is
#' the one to read for a model that you picked because it did best. It compares the statistic with
#' the largest among all the race's models in each draw, because the best of many looks good by
#' chance. With `draws = 0` they are Clark-West's p-value and Holm's adjustment of it, which a
#' persistent predictor can make too small; or Diebold-Mariano's, for a benchmark that the models do
#' not nest. The bootstrap cannot repeat your own forecasts, so they are left out of it; see their
#' `p.clark.west` and `p.diebold.mariano`.
#'
#' @section Limits of the test:
#' ```{r, echo = FALSE, results = "asis"}
#' sizes <- utils::read.csv("inst/studies/forecast_benchmarks.csv")
#' rates <- pmax(sizes$own, sizes$family)
#' worst <- function(name) paste0(max(rates[startsWith(sizes$design, name)]), "%")
#' cat(
#'   "At a nominal 5%, both bootstrap p-values reject at most 7% of true nulls in ",
#'   sum(rates <= 7), " of ", nrow(sizes), " simulated designs. One exception is a response with ",
#'   "a moving average that few own lags cannot capture (", worst("ARMA"), "). The others have a ",
#'   "predictor with a unit root, whose innovations correlate at -0.95 with the response's. It is ",
#'   "buried in heavy noise (", worst("predictor: heavy"), "), or has three persistent controls ",
#'   "that do predict (", worst("three controls"), "), or has those and an overlap of 12 (",
#'   worst("overlap 12, controls"), "). Only the last draws a caution.\n", sep = ""
#' )
#' ```
#'
#' @inheritParams predreg_oos
#' @param formula The response and the predictors, as in `premium ~ dp + ep + tbl` or `premium ~ .`.
#'   Controls follow a bar; see [predreg_formula].
#' @param methods Names of methods, or a list of names and [predreg_method()]s.
#' @param start The first period to forecast: `1965`, `"1965-01"`, or a Date. Without it or
#'   `initial`, forecasts start halfway through the rows that every predictor has.
#' @param initial The fewest regression rows behind a model's first forecast. Without `start`, each
#'   model begins as soon as it has them. With `start` the default is 20, or as many as the longest
#'   predictor then has.
#' @param window The regression rows in a rolling window, or `NULL` to expand. `"rolling"` means
#'   `initial` if that is given, and otherwise the rows that the shortest predictor has behind the
#'   first forecast, or 20 if that is more.
#' @param combine Which of the joint models to add, or `NULL` for none. By default, all that the
#'   number of predictors and rows allows.
#' @param components The number of principal components, and of directions in `"pls"`.
#' @param discount The factor by which a squared error is discounted each period.
#' @param holdout How many forecasts before the first only train `"discounted"` and `"selected"`.
#'   By default it is a third of the first window, and at least `horizon`.
#' @param forecasts Your own forecasts: a named list, data frame or matrix of them, or the names of
#'   columns of `data`. **Each value is dated by the period forecast** (the first of the sum; under
#'   `ahead()` or `trailing()`, the outcome's own row). A
#'   `ts` or `zoo` series, or anything whose columns or names read as periods, is matched by
#'   period. Anything else has a value for each row of `data`, or for each period that the race
#'   forecasts. They are scored from the race's first period on, against the benchmark of its
#'   longest history.
#' @param shrink Which models with shrinkage to add; see below.
#' @param subset_size The number of predictors in each regression of `"subsets"`.
#' @param ... For `plot()`, passed to [plot()]. Otherwise not used: an error.
#' @return A `predreg_race` list.
#'
#' * `models`, also given by `tidy()` and `as.data.frame()`, has a row for each `model`: its `term`
#'   and `method`, `r.squared`, `p.value`, `p.adjusted`, `adj.r.squared`, `rmse`, `rmse.benchmark`,
#'   `delta.rmse`, the statistics `mse.f`, `enc.new`, `clark.west` and `diebold.mariano`, the last
#'   two's `p.clark.west` and `p.diebold.mariano`, and `nobs` periods `from` and `to`.
#' * `forecasts` has a row for each `model` and `time`, with `actual`, `forecast`, `benchmark` and
#'   the cumulative `gain` in squared error.
#' * `kept` has a row for each `predictor` that a `model` which selects kept at each `time`.
#' * `cautions` says what cannot be trusted, and what was left out.
#'
#' [summary()][summary.predreg_oos] adds economic value, and [predreg_table()] sets the race as a
#' table.
#' @references Goyal and Welch (2008); Campbell and Thompson (2008); Rapach and Zhou (2013, 2020);
#'   Kelly and Pruitt (2015); Elliott, Gargano and Timmermann (2013).
#' @examples
#' # The file has Goyal and Welch's layout, and made-up numbers.
#' annual <- read_goyal_welch(system.file("extdata", "goyal_welch_sample.csv", package = "predreg"))
#' set.seed(1)
#' race <- predreg_race(premium ~ dp + ep + tbl, annual, start = 1985)
#' race
#' plot(race, shade = year %in% 1990:1991)
#'
#' predreg_race(
#'   premium ~ dp + tbl, annual, c("ols", "arm"),
#'   start = 1985, sign = c(dp = 1, tbl = -1), positive = TRUE, combine = "mean", draws = 199,
#'   forecasts = list(constant = rep(0.05, nrow(annual)))
#' )
#'
#' many <- predreg_race(
#'   premium ~ dp + ep + tbl + tms + dfy | own_lags(1), annual,
#'   start = 1985, combine = NULL, shrink = c("ridge", "lasso"), draws = 0
#' )
#' plot(many, which = "kept")
#' @export
predreg_race <- function(formula, data, methods = "ols", start = NULL, initial = NULL,
                         window = NULL, horizon = 1, sign = 0, positive = FALSE,
                         combine = c(
                           "mean", "median", "trimmed", "discounted", "kitchen_sink", "components"
                         ),
                         components = 1, discount = 0.75, holdout = NULL, forecasts = NULL,
                         draws = 999, bootstrap = c("null_root", "kilian", "fixed_regressor"),
                         benchmark = c("window", "rapach_zhou", "zero", "last"), subset = NULL,
                         index = NULL, shrink = NULL, ..., subset_size = 2) {
  call <- matched_call(...)
  if (missing(data)) data <- NULL
  methods <- race_methods(methods, call)
  horizon <- check_horizon(horizon, !missing(horizon), methods, call)
  methods <- lapply(methods, forecast_method, horizon)
  settings <- check_settings(positive, draws, bootstrap, call)
  schedule <- function(field) race_schedule(start, initial, window, field, call)
  field <- race_field(formula, data, substitute(subset), index, horizon, call)
  joint <- check_joint(
    combine, shrink, list(components = components, discount = discount, subset_size = subset_size),
    holdout, field$horizon, call
  )
  field <- scheduled(field, schedule, call)
  sample <- field$sample
  signs <- check_signs(sign, tested_names(sample), call)
  entered <- race_models(field, methods, signs, joint, call)
  history <- forecast_history(sample, entered$models, data, formula)
  models <- entered$models
  if (!is.null(forecasts)) models <- c(models, own_models(forecasts, data, history, call))
  settings <- c(settings, check_benchmark(benchmark, data, field, call))
  plan <- forecast_plan(field, named_models(models, call), settings, history, call)
  results <- race_results(plan, call)
  results[c("cautions", "caution_records")] <-
    caution_fields(c(results$cautions, entered$cautions), named = TRUE)
  structure(class = "predreg_race", c(results, list(
    methods = methods, predictors = plain_name(tested_names(sample)), window = field$window,
    restrictions = list(sign = signs, positive = settings$positive),
    model = forecast_text(field, methods[[1]], each = TRUE),
    shrink = intersect(joint$kinds, names(shrink_titles)),
    span = describe_span(sample$time, min(history$from), max(history$to)),
    dated = !is.null(sample$time$kind), index = describe_index(sample$time), call = call,
    history = if (is.null(forecasts)) history else with_model_rows(history, models), format = 1L
  ), plan_fields(plan)))
}

race_methods <- function(methods, call) {
  methods <- as_methods(methods, call)
  dynamic <- vapply(methods, is_dynamic, NA)
  if (any(dynamic)) {
    abort(
      "unsupported", "The method \"", methods[dynamic][[1]]$name, "\" needs the regressors of the ",
      "period forecast, which are not known at the origin. Use a predictive one such as \"arm\".",
      call = call
    )
  }
  methods
}

# The sample, from the first row that any predictor has to the last, and each one's span in it.
race_field <- function(formula, data, subset, index, horizon, call) {
  candidates <- candidate_sample(
    formula, data, subset, index, FALSE, call,
    causal = TRUE, takes = all_roles
  )
  sample <- candidates$sample
  bare <- sample[c("y", "response", "time", "dynamic")]
  span <- function(at) core("span", list(sample = c(bare, list(x = sample$x[at]))), call)$span
  spans <- vapply(seq_along(tested_names(sample)), function(at) as.double(span(at)), double(2))
  check_rows(time_at(sample$time, min(spans):max(spans)), candidates$frame, call)
  last <- min(max(spans) + length(sample$roles$marker), length(sample$y))
  sample <- sample_rows(sample, min(spans):last)
  forecast_field(sample, spans - min(spans) + 1, horizon, call)
}

# No model forecasts a row before `from`, or with fewer than `initial` regression rows.
race_schedule <- function(start, initial, window, field, call) {
  initial <- check_initial(initial, field$sample, call)
  width <- check_width(window, call)
  rolling <- anyNA(width)
  horizon <- field$horizon
  firsts <- range(field$reach[1, ])
  least <- 3 + field$given
  if (is.null(start) && !rolling) initial <- initial %||% width
  from <- if (!is.null(start)) {
    start_row(start, field$sample, firsts[1], horizon, least, call)
  } else if (is.null(initial)) {
    pairs <- known_pairs(min(field$reach[2, ]), firsts[2], horizon)
    firsts[2] + horizon + max(least, (pairs + 1) %/% 2)
  } else {
    firsts[1] + horizon + initial
  }
  fewest <- min(20 + field$given, known_pairs(from, firsts[1 + is.null(start)], horizon))
  if (rolling) width <- initial %||% max(fewest, known_pairs(from, firsts[2], horizon))
  initial <- initial %||% fewest
  check_fewest(min(initial, width), least, call)
  list(from = from, initial = initial, window = width, started = !is.null(start))
}

race_results <- function(plan, call) {
  found <- run_forecasts(plan, call)
  models <- plan$models
  records <- Map(function(record, model) {
    replace(record, "forecast", list(model$values %||% record$forecast))
  }, found$records, models)
  scores <- Map(function(record, model) {
    forecast_accuracy(record, plan$horizon, model$slopes, call)
  }, records, models)
  figures <- vapply(scores, `[[`, scores[[1]]$figures, "figures")
  figures <- lapply(stats::setNames(nm = rownames(figures)), function(name) unname(figures[name, ]))
  each <- function(name, type) vapply(models, `[[`, type, name)
  tests <- race_tests(plan, figures, found$cost, each("rule", "") == "benchmark", call)
  times <- time_values(plan$sample$time)
  selects <- lengths(lapply(records, `[[`, "kept")) > 0
  stacked <- function(parts, name) unlist(lapply(parts, `[[`, name))
  list(
    models = list2DF(c(
      list(model = each("name", ""), term = each("term", ""), method = each("label", "")),
      figures[1], list(p.value = tests$own, p.adjusted = tests$family), figures[-1],
      list(from = times[each("from", 0)], to = times[each("to", 0)])
    )),
    forecasts = list2DF(list(
      model = rep(each("name", ""), figures$nobs),
      time = times[sequence(figures$nobs, each("from", 0))], actual = stacked(records, "actual"),
      forecast = stacked(records, "forecast"), benchmark = stacked(records, "benchmark"),
      gain = stacked(scores, "gain")
    )),
    kept = if (any(selects)) {
      kept_predictors(records[selects], models[selects], tested_names(plan$sample), times)
    },
    cautions = forecast_cautions(plan, found, min(figures$nobs), tests$failures)
  )
}

race_tests <- function(plan, figures, cost, own, call) {
  if (plan$draws == 0) {
    p_values <- plain_p_values(figures, plan)
    return(list(own = p_values, family = stats::p.adjust(p_values, "holm", length(p_values))))
  }
  bootstrap_p_values(plan, replace(figures$mse.f, own, NA), figures$p.diebold.mariano, cost, call)
}
