# The design that a fit implies.

# `beta` replaces the slopes of the predictors. `flips` is "flip" or "wild" to keep the fit's data.
implied_design <- function(fit, beta, call, start = "stationary", flips = NULL) {
  check_one_series(fit, call)
  if (inherits(fit, "predreg_quantile")) {
    abort(
      "unsupported", "A quantile's fit implies no design. Take it from a fit of the mean, as in ",
      "`predreg_mc(arm_fit(...), \"quantile\")`.",
      call = call
    )
  }
  sample <- closed(fit$sample)
  if (horizon_of(fit) > 1) {
    abort("unsupported", "A design is for one period. Fit again with `horizon = 1`.", call = call)
  }
  slopes <- unname(fit$coefficients[1 + seq_along(fit$ols)])
  own <- seq_along(slopes) > sample$dynamic &
    seq_along(slopes) <= length(slopes) - control_count(sample)
  if (!is.null(beta)) {
    slopes[own] <- for_each(check_numbers(beta, "beta", call), sum(own), "beta", call)
  }
  model <- if (sample$dynamic) {
    implied_dynamic(fit, slopes, flips, call)
  } else {
    c(implied_predictive(fit, slopes, flips, call), list(
      beta = slopes, start = check_start(start, length(sample$x), call)
    ))
  }
  structure(class = "predreg_design", c(model, list(
    n = length(sample$y) - 1, response = plain_name(sample$response),
    predictors = plain_name(names(sample$x))
  )))
}

implied_dynamic <- function(fit, slopes, flips, call) {
  if (!is.null(flips)) {
    abort("unsupported", "Random signs are for a predictive regression's fit.", call = call)
  }
  sample <- fit$sample
  means <- colMeans(stats::model.matrix(fit))[-1]
  list(
    intercept = fit$coefficients[[1]] + sum((fit$coefficients[-1] - slopes) * means),
    gamma = slopes[1], beta = slopes[-1], sigma = stats::sigma(fit), y0 = sample$y[1],
    x = matrix(as.double(unlist(sample$x)), length(sample$y))
  )
}

implied_predictive <- function(fit, slopes, flips, call) {
  if (is.null(fit[["ar"]])) {
    abort("deterministic", "The fit's predictors have no dynamics to simulate.", call = call)
  }
  sample <- fit$sample
  if (!is.null(flips) && overlap_of(sample) > 1) {
    abort(
      "unsupported", "Random signs would undo the overlap of the responses. Use normal `errors`.",
      call = call
    )
  }
  shared <- if (!is.null(flips)) flips == "wild"
  full <- is.matrix(fit$ar) && !identical(fit$method[["dynamics"]], "diagonal")
  model <- core("implied", list(
    sample = sample, beta = slopes, ar = fit$ar, shared = shared,
    fitted = if (full) fit$coefficients[1 + seq_along(slopes)]
  ), call)
  attributes(model$ar) <- attributes(fit$ar)
  model$covariance <- matrix(model$covariance, length(model$mean) + 1)
  if (!is.null(flips)) model$flips$kind <- flips
  if (!is.null(model[["terms"]])) {
    roles <- sample[intersect(c("controls", "own_lags", "overlap"), names(sample))]
    model$terms <- c(model$terms, roles, list(labels = names(sample[["fixed"]])))
  }
  model
}
