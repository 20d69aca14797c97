# The cautions that many methods share. A rule takes a new_case(), and gives a caution() or NULL. A
# method's own rule is the `cautions` of its registration.

# The rules that need no look at the data.
method_cautions <- function(case) {
  own <- vocabulary[[case$method$name]]$cautions
  c(flag_cautions(case), diagonal_caution(case), if (!is.null(own)) own(case))
}

# The rules that read the sample and its `checks`.
data_cautions <- function(case) {
  of_predictors <- case[["of_predictors"]] %||% predictor_cautions(case)
  c(
    volatility_caution(case), overlap_caution(case) %||% serial_caution(case),
    dynamics_caution(case), lagged_caution(case), of_predictors$dummy, trend_caution(case),
    of_predictors$leverage
  )
}

# The rules that read only the predictors, and so can be found once for every method on a sample.
predictor_cautions <- function(case) {
  list(dummy = dummy_caution(case), leverage = leverage_caution(case))
}

# The diagnostics of a fit. Sums of responses overlap by construction, so for them the one-period
# regression is checked.
diagnose <- function(fit) {
  if (horizon_of(fit) > 1) fit <- new_fit("ols", as_method("ols"), fit$sample, NULL)
  found <- core("diagnose", list(
    sample = closed(fit$sample), residuals = closed_residuals(fit),
    lags = fit$method[["lags"]] %||% 1, order = fit$order
  ))
  # Rows that are marked as overlapping are serially correlated by construction.
  if (overlap_of(fit$sample) > 1) found[c("serial", "robust_serial", "robust_ratios")] <- NULL
  found
}

# The cautions that the formula may not say what was meant, which even a bare printout shows.
timing_cautions <- function(fit) {
  if (!inherits(fit, "predreg_slopes")) {
    case <- new_case(fit$method, fit$sample, checks = diagnose_sample(fit$sample, 1))
    c(overlap_caution(case), dummy_caution(case))
  }
}

closed_residuals <- function(fit) {
  if (is.null(fit$sample[["open"]])) fit$residuals else utils::head(fit$residuals, -1)
}

plain_ols <- function() constants$ols %||% (constants$ols <- as_method("ols"))

# The same for least squares on a sample, or NULL if that cannot be fitted.
diagnose_sample <- function(sample, order) {
  tryCatch(predreg_error = function(error) NULL, {
    fit <- core("fit", list(sample = sample, method = plain_ols()))
    diagnose(list(
      sample = with_found_lags(sample, fit), residuals = fit$residuals,
      order = if (is.numeric(order)) order else 1
    ))
  })
}

flag_cautions <- function(case) {
  cautions <- NULL
  for (flag in case$result[["flags"]]) cautions <- c(cautions, flag_caution(flag, case))
  cautions
}

flag_caution <- function(flag, case) {
  one <- switch(flag,
    unit_root = caution(flag, "estimate", c(
      "The largest estimated root is",
      if (!case$study) sprintf("%s,", format(case$result[["root"]], digits = 5)),
      if (any(case$result[["root"]] <= -1, na.rm = TRUE)) "in size",
      "on or above one. Standard errors and bias corrections assume a stationary predictor."
    )),
    on_bound = bound_flag_caution(case),
    yule_walker = caution(flag, "estimate", c(
      "The predictors' autoregression, fitted by least squares, is not stationary. So its bias was",
      "evaluated at the Yule-Walker estimate, which always is."
    )),
    trimmed = caution(flag, "estimate", c(
      "The corrected coefficient of the lagged response was trimmed to 0.99 in size, and the",
      "others were fitted again given that value."
    )),
    round_trip = test_caution(case, flag, c(
      "The predictor ends almost where it began. That alone can make this p-value small, whatever",
      "the slope, and one more row could change it greatly."
    ), safer_choice(case)),
    # Only in results saved before 0.3.0.
    indefinite = test_caution(case, flag, c(
      "The robust IVX covariance was not positive definite, so its finite-sample correction was",
      "left out."
    )),
    overlapping = test_caution(
      case, flag, "The summed responses overlap, so these standard errors are too small.",
      safer_choice(case)
    ),
    caution(flag, "estimate", paste0("The fit is flagged \"", flag, "\"."))
  )
  # Among many fits, the column `flags` says which have it.
  if (case$study) one[[1]]$of <- flag
  one
}

bound_flag_caution <- function(case) {
  if (case$method$name == "ii") {
    return(caution("on_bound", "estimate", c(
      "No stationary autoregression has the observed least-squares estimate as its mean. The",
      "closest one, with a root on the bound at one, is used."
    )))
  }
  caution("on_bound", "estimate", c(
    "The likelihood is highest on the bound, with a root at one. Standard errors there use the",
    "least-squares variance of the root."
  ), "Prefer the likelihood ratio test and interval.")
}

diagonal_finding <- paste(
  "Diagonal dynamics assume that no predictor helps to forecast another. If one does, even too",
  "slightly to detect, the slopes are biased and the tests can reject nearly always."
)

diagonal_caution <- function(case) {
  if (length(case$sample$x) > 1 && identical(case$method[["dynamics"]], "diagonal")) {
    caution("diagonal", "estimate", diagonal_finding, "Compare `dynamics = \"var\"`.")
  }
}

# For the tests that are calibrated to be two-sided.
sides_caution <- function(case, remedy) {
  if (isTRUE(case$alternative != "two.sided")) {
    test_caution(case, "sides", "Near a unit root this one-sided test rejects too often.", remedy)
  }
}

volatility_caution <- function(case) {
  ratio <- max(case$checks$robust_ratios, 0)
  if (!isTRUE(ratio > 1.25) || horizon_of(case) > 1 || !method_fact(case$method, "homoskedastic")) {
    return(NULL)
  }
  if (is.null(method_fact(case$method, "defaults")[["se"]])) {
    return(test_caution(case, "volatility", c(
      "Volatility changes in this sample. The test assumes that it is constant, and so can reject",
      "too often."
    ), safer_choice(case)))
  }
  size <- if (case$each) "over 1.25" else sprintf("up to %.1f", ratio)
  test_caution(
    case, "volatility",
    c("Volatility changes: robust standard errors are", size, "times the classical ones here."),
    paste0("For robust errors use ", option_words(case, "se = \"robust\""), ".")
  )
}

# The first and the last order share a level of 5%.
rejects <- function(serial) any(serial$p.value[c(1, length(serial$p.value))] < 0.025, na.rm = TRUE)

serial_caution <- function(case) {
  if (!rejects(case$checks$robust_serial) || method_fact(case$method, "serial")) {
    return(NULL)
  }
  remedy <- if (case$sample$dynamic) {
    "For more lags of the response, use own_lags() in a predictive regression."
  } else if (length(own_lag_rows(case$sample))) {
    "Try more lags in own_lags(), or season() if the response has seasons."
  } else if (isTRUE(case$sample$roles$chosen) || !is.null(case$sample[["choose_lags"]])) {
    "No lags of the response were chosen. Compare a fixed number, as with own_lags(4)."
  } else {
    "Add own_lags() to the formula, or use predreg_test(), which chooses them."
  }
  test_caution(case, "serial", c(
    "The residuals are serially correlated (robust test, 5% level), which this method assumes",
    "away."
  ), remedy)
}

# The periods that the response seems to cover, if the formula marks none or clearly too few. A
# marker that states one period says that there is no overlap.
unmarked_overlap <- function(sample, checks) {
  found <- checks[["overlap"]]
  marked <- overlap_of(sample)
  if (length(found) && (is.null(sample$roles$stated) || marked > 1 && found > marked + 1)) found
}

overlap_caution <- function(case) {
  periods <- unmarked_overlap(case$sample, case$checks)
  if (length(periods)) {
    name <- case$sample$response
    caution("overlap", "sample", c(
      "The residuals are serially correlated as if each value of", plain_name(name), "covered",
      periods, "periods. Rows that overlap in this way make p-values far too small, unless the",
      "whole overlap is allowed for."
    ), marker_remedy(case$sample, periods))
  }
}

marker_remedy <- function(sample, periods) {
  name <- sample$response
  c(
    sprintf("If a row holds the outcome from its date on, write ahead(%s, %d);", name, periods),
    sprintf("if it holds the outcome up to its date, trailing(%s, %d).", name, periods),
    sprintf("If there is no overlap, %s(%s, 1) says so.", sample$roles$marker %||% "trailing", name)
  )
}

dummy_caution <- function(case) {
  sample <- case$sample
  names <- if (!sample$dynamic) tested_names(sample)
  names <- names[vapply(sample$x[seq_along(names)], is_two_valued, NA)]
  if (length(names)) {
    caution("dummy", "sample", c(
      if (case$each) "The predictor" else listed(plain_name(names)),
      if (length(names) > 1) "have two values each, and are" else "has two values, and is",
      "lagged like any other predictor."
    ), sprintf(
      "For a dummy at the response's date, write now(%s) or put it after a bar.",
      if (case$each) "x" else names[1]
    ))
  }
}

# The row that has over half of a predictor's variation, unless a dummy takes it out. A spike, which
# a wandering predictor's own variation would hide, is judged among the changes.
dominant_row <- function(x, sample) {
  used <- (1L + sample$dynamic):(length(x) - !sample$dynamic)
  x <- x[used]
  squares <- (x - mean(x))^2
  shares <- squares / sum(squares)
  if (!isTRUE(max(shares) > 0.5)) {
    changes <- c(x[-1], x[length(x)]) - x
    shares <- c(0, changes[-length(x)]) * changes * (-2 / sum(changes^2))
  }
  if (length(x) < 30 || !isTRUE(max(shares) > 0.5)) {
    return(NA_integer_)
  }
  row <- used[which.max(shares)]
  alone <- function(term) sum(term == term[row + !sample$dynamic], na.rm = TRUE) == 1
  if (any(vapply(Filter(is_two_valued, sample[["fixed"]]), alone, NA))) NA_integer_ else row
}

leverage_caution <- function(case) {
  sample <- case$sample
  rows <- vapply(sample$x[seq_along(tested_names(sample))], dominant_row, 0L, sample)
  rows <- rows[!is.na(rows)]
  if (length(rows)) {
    caution("leverage", "sample", c(
      "One period has over half of the movement in",
      if (case$each) {
        "the predictor."
      } else {
        where <- vapply(rows, describe_row, "", time = sample$time)
        paste0(listed(paste0(plain_name(names(rows)), ", at ", where)), ".")
      },
      "The results depend on that period, and no standard error or small p-value is reliable."
    ), "Compare the predictor's logarithm, or a sample without that period.")
  }
}

trend_caution <- function(case) {
  trending <- predictors_where(case, function(one) isTRUE(one$trending))
  if (length(trending)) {
    caution("trend", "estimate", c(
      "There is a clear trend in", paste0(trending, ","), "which the model leaves out. If the",
      "response drifts too, it will seem predictable."
    ), "Add trend() to the formula.")
  }
}

# Words for the predictors of whose checks something holds, or NULL if there are none.
predictors_where <- function(case, holds) {
  at <- vapply(case$checks$predictors, holds, NA)
  if (any(at)) if (case$each) "the predictor" else listed(plain_name(names(case$sample$x)[at]))
}

dynamics_caution <- function(case) {
  serial <- predictors_where(case, function(one) rejects(one$serial))
  chosen <- identical(case$method[["order"]], "auto")
  if (length(serial) && method_fact(case$method, "autoregression") && !chosen) {
    caution("dynamics", "estimate", c(
      "The innovations of", serial, "are serially correlated (robust test, 5% level), so the",
      "autoregression on which the method rests may be too short."
    ), if (length(case$sample$x) == 1) "Use a method with a higher `order`; see ar_order().")
  }
}

lagged_caution <- function(case) {
  lagged <- predictors_where(case, function(one) isTRUE(one$seems_lagged))
  if (length(lagged)) {
    caution("lagged", "sample", c(
      "The response moves with the next row's innovation in", lagged, "far more than with its own.",
      "That is as it should be for a ratio to the previous price, such as a dividend yield.",
      "Any other predictor may have been lagged already."
    ), c(
      "predreg does the lagging, so each row should hold its own period's value; if the response",
      "was moved instead, mark it with ahead(). (Rows from newest to oldest look the same.)"
    ))
  }
}
