#' Monte Carlo study of methods on a design
#'
#' Simulates samples, and runs each method on each with the same code that a fit uses. Given a fit,
#' it shows how biased each estimate is, and how often each test rejects, on data like yours.
#'
#' Only running totals are kept, with the first 2,000 draws for plots, so memory does not grow with
#' `reps`. A replication in which a method fails is counted in `failed`, and left out of that
#' method's other figures. Several designs share the same random shocks, which makes them easier to
#' compare.
#'
#' The work runs in chunks on [several threads][predreg_limits], with a progress bar. Under a
#' `future::plan()` the chunks go to its workers instead, one thread on each, and the result is
#' identical. If a worker dies the call fails.
#'
#' @param design A [predreg_design()], a list of them, or a fit.
#' @param methods Names of methods, or a list of names and [predreg_method()]s. Names on the list
#'   label the results. By default they are least squares, [arm_fit()], [reml_fit()] and
#'   [reml_rlrt()]; or, with a lagged response, least squares, [cols_fit()] and [jols_fit()]. If
#'   `design` is a fit, they take its options, and its own method is added.
#' @param reps The number of replications.
#' @param null The slope that each test takes as its null: one number, or one for each slope.
#' @param under_null For a fit, whether to simulate with its predictors' slopes set to zero, so that
#'   every rejection is a false one.
#' @param keep Whether to keep every draw, for `as.data.frame(what = "draws")`.
#' @param ... Not used: an error.
#' @return A `predreg_mc` object, to be read with [summary.predreg_mc()] and [plot.predreg_mc()].
#' @examples
#' set.seed(1)
#' predreg_mc(predreg_design(100, ar = 0.98, delta = -0.95), reps = 5000)
#'
#' fit <- arm_fit(returns ~ dividend, us_stocks)
#' predreg_mc(fit, c("ols", "arm", "rlrt"), reps = 2000, under_null = TRUE)
#' @export
predreg_mc <- function(design, methods = NULL, reps = 10000, null = 0, under_null = FALSE,
                       keep = FALSE, ...) {
  call <- matched_call(...)
  designs <- as_designs(design, check_flag(under_null, "under_null", call), call)
  methods <- as_methods(methods %||% default_methods(design, designs[[1]]), call)
  count <- max(lengths(lapply(designs, `[[`, "predictors")))
  methods <- lapply(methods, for_predictors, count, call)
  reps <- check_count(reps, "reps", call, limit = "replications")
  kept <- if (check_flag(keep, "keep", call)) reps else min(reps, 2000)
  study <- run_study(designs, methods, reps, check_numbers(null, "null", call), kept, call)
  study$all_kept <- kept == reps
  study
}

as_designs <- function(design, under_null, call) {
  if (missing(design)) design <- NULL
  if (inherits(design, "predreg_fit")) {
    return(list(implied_design(design, if (under_null) 0, call)))
  }
  if (under_null) {
    abort("argument", "`under_null` is for a fit. Give the design `beta = 0` instead.", call = call)
  }
  if (inherits(design, "predreg_design")) design <- list(design)
  if (!is.list(design) || !length(design) || !all(vapply(design, inherits, NA, "predreg_design"))) {
    refuse("design", "a predreg_design(), a list of them, or a fit", design, call)
  }
  unclass(design)
}

default_methods <- function(given, design) {
  usual <- if (is.null(design$gamma)) c("ols", "arm", "reml", "rlrt") else c("ols", "cols", "jols")
  if (!inherits(given, "predreg_fit")) {
    return(usual)
  }
  # These are the methods that a user would run on the fit's own model.
  methods <- lapply(usual, with_options_of, given$method, NULL)
  methods <- c(methods, list(given$method))
  methods[!duplicated(vapply(methods, format, ""))]
}

run_study <- function(designs, methods, reps, null, kept, call, workers = future_workers(call),
                      seed = draw_seed()) {
  inputs <- lapply(designs, function(design) {
    list(design = design, methods = methods, null = null, keep = kept)
  })
  plans <- lapply(inputs, core, task = "plan", call = call)
  slopes <- sum(unlist(lapply(plans, function(plan) lapply(plan$layouts, function(l) l$sizes[1]))))
  check_limit(kept * slopes * length(plans[[1]]$kept), "kept", call)
  totals <- run_chunks(inputs, study_chunks(plans, reps), seed, workers, call)
  results <- Map(function(design, plan, outcomes) {
    results <- Map(method_result, methods, plan$layouts, outcomes, list(plan), list(design))
    for (name in names(results)) check_some_succeeded(results[[name]], name, reps, call)
    results
  }, designs, plans, totals)
  structure(
    list(
      designs = designs, methods = methods, reps = reps, null = null, results = results, format = 1L
    ),
    class = "predreg_mc"
  )
}

check_some_succeeded <- function(result, name, reps, call) {
  if (result$failed == reps) {
    warn("failed", "\"", name, "\" failed in every replication. ", result$failure, call = call)
  }
}

# Chunks depend on the work alone, so that any workers give the same totals to the last bit.
study_chunks <- function(plans, reps) {
  chunks <- lapply(seq_along(plans), function(design) {
    plan <- plans[[design]]
    nanoseconds <- min(max(plan$cost * reps / 16, 1e8), 2e9)
    size <- plan$block * ceiling(max(nanoseconds / plan$cost, reps / 1e4) / plan$block)
    from <- seq(0, reps - 1, by = size)
    cbind(design = design, from = from, to = pmin(from + size, reps))
  })
  do.call(rbind, chunks)
}

run_chunks <- function(inputs, chunks, seed, workers, call) {
  totals <- vector("list", length(inputs))
  request <- function(i) c(inputs[[chunks[i, 1]]], chunks[i, -1], list(seed = seed))
  collect <- function(i, answer) {
    design <- chunks[i, 1]
    totals[[design]] <<- add_outcomes(totals[[design]], answer$outcomes)
  }
  run_requests("replicate", nrow(chunks), request, collect, workers, call, "Simulating")
  totals
}

add_outcomes <- function(totals, outcomes) {
  Map(function(total, more) {
    for (field in c("powers", "counts", "failed")) {
      more[[field]] <- (total[[field]] %||% 0L) + more[[field]]
    }
    more$failure <- utils::head(c(total$failure, more$failure), 1)
    more$draws <- c(total$draws, if (length(more$draws)) list(more$draws))
    more
  }, totals %||% list(NULL), outcomes)
}

# One method's totals on one design, with names for their rows.
method_result <- function(method, layout, outcome, plan, design) {
  sample <- list(dynamic = !is.null(design$gamma), response = design$response)
  slopes <- slope_names(design$predictors, method, sample)
  terms <- slopes[seq_len(layout$sizes[1])]
  labels <- Map(function(quantity, size) {
    entry_labels(quantity, size, slopes, design$predictors)
  }, plan$quantities, layout$sizes)
  moments <- matrix(core("moments", list(powers = outcome$powers))$moments, ncol = 6, byrow = TRUE)
  colnames(moments) <- c("bias", "bias_se", "sd", "sd_se", "rmse", "rmse_se")
  sample$x <- stats::setNames(nm = design$predictors)
  list(
    terms = terms, quantity = rep(plan$quantities, layout$sizes), truth = layout$truth,
    entry = unlist(labels, use.names = FALSE), moments = moments,
    counts = matrix(outcome$counts, ncol = 4 * length(terms) + 1), failed = outcome$failed,
    failure = name_variables(outcome$failure, sample),
    draws = matrix(
      as.double(unlist(outcome$draws)),
      ncol = length(plan$kept), byrow = TRUE, dimnames = list(NULL, plan$kept)
    )
  )
}

entry_labels <- function(quantity, size, terms, predictors) {
  if (!startsWith(quantity, "ar")) {
    named <- quantity %in% c("slope", "se", "naive_se", "phi", "phi_se")
    return(if (named) terms[seq_len(size)] else character(size))
  }
  if (length(predictors) == 1) {
    return(sprintf("lag%d", seq_len(size)))
  }
  c(outer(predictors, predictors, paste, sep = " on "))[seq_len(size)]
}
