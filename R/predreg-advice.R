# What predreg() says about the data, and which methods it recommends.

# A bias-corrected fit of the predictors' dynamics, or failing that least squares.
diagnostic_fit <- function(sample, order, call) {
  options <- if (length(sample$x) > 1) list(dynamics = "var") else list(order = order)
  tryCatch(
    new_fit("arm", new_method("arm", options, call), sample, call),
    predreg_error = function(error) new_fit("ols", as_method("ols"), sample, call)
  )
}

# Why the errors of least squares on the formula as written are not white noise, or NA.
error_dependence <- function(result, sample, checks, horizon) {
  if (max(horizon, overlap_of(sample), result$overlap) > 1) {
    "overlap"
  } else if (rejects(checks$robust_serial) || length(result[["lags_note"]])) {
    "serial"
  } else {
    NA_character_
  }
}

diagnosis <- function(fit, dependence, call) {
  tested <- seq_along(tested_names(fit$sample))
  alone <- identical(as.double(fit$order), 1) && is.null(fit$sample[["fixed"]])
  roots <- vapply(tested, function(j) {
    test <- if (alone) tryCatch(ar_rlrt(fit$sample$x[[j]]), predreg_error = function(error) NULL)
    own <- if (is.matrix(fit[["ar"]])) fit$ar[j, j] else fit[["root"]]
    c(test$estimate, test$conf.int) %||% c(own %||% NA, NA, NA)
  }, double(3))
  table <- data.frame(
    term = tested_names(fit$sample), root = roots[1, ], root.low = roots[2, ],
    root.high = roots[3, ], delta = unname(fit$delta[tested] %||% NA_real_), row.names = NULL
  )
  sizes <- lapply(c("wild", "flip"), simulated_sizes, fit, !identical(dependence, "overlap"), call)
  for (column in c("size", "size.greater", "size.less")) {
    table[[column]] <- pmax(sizes[[1]][[column]], sizes[[2]][[column]])[tested]
  }
  table$bias <- sizes[[1]]$bias[tested]
  table$sd <- vapply(fit$sample$x[tested], stats::sd, 0, na.rm = TRUE, USE.NAMES = FALSE)
  worst <- pmax(table$size.greater, table$size.less)
  table$problem <- worst > 0.07 | !is.na(dependence)
  table$borderline <- abs(worst - 0.07) <= 0.01 & is.na(dependence)
  table$dependence <- dependence
  table
}

# How the ordinary t-test fares on the fit's data with random signs, where nothing is predictable.
# The signs are the same in every call, so that the verdict depends on the data alone.
simulated_sizes <- function(flips, fit, possible, call) {
  methods <- as_methods("ols", call)
  simulate <- function(design) run_study(list(design), methods, 2000, 0, 0, call, 0, c(0, 1))
  study <- if (possible) {
    tryCatch(
      simulate(implied_design(fit, 0, call, flips = flips)),
      predreg_error = function(error) NULL
    )
  }
  sides <- c(size = "two.sided", size.greater = "greater", size.less = "less")
  rows <- lapply(sides, function(side) {
    if (length(study)) slope_rows(study$results[[1]]$ols, methods$ols, 0.05, side)
  })
  sizes <- lapply(rows, function(one) one$reject %||% NA_real_)
  c(sizes, list(bias = c(rows$size$bias %||% NA_real_)))
}

# A test's p-values under its own bound on the root, and under the other, from a report's `columns`.
bound_rows <- function(rows, method, columns) {
  other <- columns$other.bound[1]
  if (isTRUE(other > 0)) {
    list2DF(list(
      term = rep(rows$term, 2), max_root = rep(c(method$max_root, other), each = nrow(rows)),
      p.value = c(rows$p.value, replace(columns$other.p.value, is.nan(columns$other.p.value), NA))
    ))
  }
}

# The cautions on the verdict, and on the methods with these `labels`. The p-values of those that
# are `tested` are shown.
verdict_cautions <- function(result, fit, models, labels, tested = labels) {
  columns <- unclass(result$table)[c("nobs", "root", "flags")]
  sets <- lapply(stats::setNames(nm = labels), function(label) {
    rows <- lapply(columns, `[`, result$table$method == label)
    found <- list(nobs = rows$nobs, root = rows$root, root_ls = fit[["root_ls"]])
    found$flags <- intersect(c("overlapping", "round_trip"), unlist(strsplit(rows$flags, ", ")))
    method <- result$methods[[label]]
    model <- models[[if (label %in% result$recommended) "verdict" else "written"]]
    side <- result$question$alternative
    case <- new_case(
      method, model$sample, found, side, TRUE,
      checks = model$checks, of_predictors = model$of_predictors
    )
    cautions_for(case_cautions(case), if (label %in% tested) method$name)
  })
  c(
    result[["lags_note"]], explosive_caution(result, fit), bound_caution(result),
    outside_caution(result), merged_cautions(sets)
  )
}

# `remarks` are for the rows that print() shows, and the records for those of summary().
with_cautions_of <- function(result, fit, checks, verdict) {
  written <- list(sample = fit$sample, checks = checks)
  models <- list(written = written, verdict = written)
  if (isTRUE(verdict$differs)) {
    checks <- diagnose_sample(verdict$sample, verdict$order)
    models$verdict <- list(sample = verdict$sample, checks = checks)
  }
  models <- lapply(models, function(model) {
    c(model, list(of_predictors = predictor_cautions(list(sample = model$sample, each = FALSE))))
  })
  worked <- unique(result$table$method[is.na(result$table$error)])
  result$caution_records <- as.list(verdict_cautions(result, fit, models, worked))
  result$remarks <- caution_text(if (shows_all(result)) {
    result$caution_records
  } else if (length(result$overlap)) {
    overlap_caution(written)
  } else {
    advised <- result$recommended
    labels <- unique(advised[!is.na(advised)])
    lapply(verdict_cautions(result, fit, models, labels, advised[["test"]]), by_role, advised)
  })
  result
}

# The printout does not show the methods' labels, so there a caution names its method's role.
by_role <- function(one, advised) {
  roles <- names(advised)[advised %in% one$of]
  if (length(roles)) one$of <- paste("For the", listed(roles))
  one
}

# Methods that were asked for by name are shown.
shows_all <- function(result) {
  isTRUE(result[["chosen"]]) || all(is.na(result$recommended)) && is.null(result[["overlap"]])
}

explosive_caution <- function(result, fit) {
  if (result$explosive) {
    caution("explosive", "sample", paste0(
      "The least-squares root is ", format(fit$root_ls, digits = 5), ", so the predictor may be ",
      "explosive. That undermines every bias correction, and every test with a root of at most one."
    ), if (length(result[["bounds"]])) "Read the p-value for a mildly explosive predictor.")
  }
}

bound_caution <- function(result) {
  size <- 1 - result$question$level
  verdicts <- split(result$bounds$p.value <= size + 1e-12, as.character(result$bounds$term))
  differs <- names(which(vapply(verdicts, function(both) isTRUE(both[1] != both[2]), NA)))
  if (length(differs)) {
    caution("bound", "rlrt_bootstrap", c(
      "At", percent(size), "the verdict on", listed(plain_name(differs)), "rests on the bound on",
      "the root: the two p-values disagree. One sample can hardly tell a root of one from a",
      "slightly larger one."
    ))
  }
}
