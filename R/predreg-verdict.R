# The test and the estimate that predreg() recommends, on one model.

recommended_estimates <- c("reml_corrected", "reml", "arm")

# The labels of the methods of these kinds that may be recommended, in the kinds' order.
eligible <- function(methods, kinds, columns) {
  diagonal <- vapply(methods, function(one) identical(one[["dynamics"]], "diagonal"), NA)
  names <- vapply(methods, `[[`, "", "name")[!diagonal | columns == 1]
  names(names)[order(match(names, kinds), na.last = NA)]
}

# The labels of the `test` and the `estimate`, with their `methods` and `rows`, the `sample` with
# the lags chosen, and words for the model. It is NULL if the recommended test is absent or fails.
# The methods that are `free` leave their order to be chosen.
reached_verdict <- function(result, free, written, checks, seed, call) {
  label <- eligible(result$methods, "rlrt_bootstrap", length(written$x))[1]
  if (is.na(label)) {
    return(NULL)
  }
  names(free) <- names(result$methods)
  test <- result$methods[[label]]
  if (free[[label]]) test$order <- "auto"
  sample <- choosing_lags(written)
  fit <- tryCatch(
    run_method("fit", sample, test, call, seed = seed),
    predreg_error = function(error) NULL
  )
  sample <- with_found_lags(sample, fit)
  if (length(fit[["test_order"]])) fit$order <- fit$test_order
  rows <- if (!is.null(fit)) method_rows(test, label, sample, result$question, seed, call)
  if (is.null(fit) || !is.na(rows$error[1])) {
    return(NULL)
  }
  verdict <- list(
    test = label, estimate = label, sample = sample, own_lags = length(own_lag_rows(sample)),
    order = fit$order, model = chosen_model_text(sample, test, fit$order),
    span = span_text(sample, fit$first_row, fit$nobs),
    lags_note = lags_caution(written, sample, checks)
  )
  verdict$differs <- verdict$own_lags != length(own_lag_rows(written)) ||
    free[[label]] && fit$order > 1
  verdict$methods[[label]] <- test
  verdict$rows[[label]] <- rows
  with_estimate(verdict, result, free, seed, call)
}

# Adds the first estimate on the test's model that agrees with the test's bound and its interval.
with_estimate <- function(verdict, result, free, seed, call) {
  test <- verdict$methods[[verdict$test]]
  tested <- verdict$rows[[verdict$test]]
  for (label in eligible(result$methods, recommended_estimates, length(verdict$sample$x))) {
    method <- result$methods[[label]]
    if (free[[label]]) method$order <- as.double(verdict$order)
    if (horizon_of(list(method = test)) > 1) break
    rows <- method_rows(method, label, verdict$sample, result$question, seed, call)
    agrees <- is.na(rows$error[1]) && nrow(rows) == nrow(tested) &&
      !any(abs(rows$root) > test$max_root + 1e-8, is_outside(rows$estimate, tested), na.rm = TRUE)
    # On the formula as written these are the rows that the table needs anyway.
    if (agrees || !verdict$differs) verdict$rows[[label]] <- rows
    if (agrees) {
      verdict$methods[[label]] <- method
      return(replace(verdict, "estimate", label))
    }
  }
  verdict
}

is_outside <- function(estimates, tested) estimates < tested$conf.low | estimates > tested$conf.high

recommendation <- function(result, verdict, columns) {
  worked <- result$methods[unique(result$table$method[is.na(result$table$error)])]
  first <- function(kinds) {
    labels <- eligible(worked, kinds, columns)
    if (is.null(result$overlap)) labels[1] else NA_character_
  }
  c(
    estimate = verdict$estimate %||% first(recommended_estimates),
    test = verdict$test %||% first(c("rlrt_bootstrap", "ivx_bootstrap", "ivx", "rlrt"))
  )
}

outside_caution <- function(result) {
  columns <- unclass(result$table)[c("estimate", "conf.low", "conf.high")]
  at <- lapply(result$recommended, function(label) result$table$method %in% label)
  rows <- lapply(at, function(own) lapply(columns, `[`, own))
  same <- sum(at$estimate) == sum(at$test)
  if (same && any(is_outside(rows$estimate$estimate, rows$test), na.rm = TRUE)) {
    caution("outside", "sample", c(
      "The estimate lies outside the interval, because the test allows for a bias that the",
      "estimate does not remove in full. Rely on the interval."
    ))
  }
}
