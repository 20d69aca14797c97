# Fits, screens and verdicts as the columns of a table, whose layout and notes then need not know
# which they were.

# * `rows` has a row for each term, with those of `column_figures` that are known.
# * `test` gave the p-values, or is NULL if standard errors did.
# * `model` is the timing in words, and `span` the labels of the sample's first and last periods.
# * A `listing` has a regression for each row.
new_column <- function(rows, method, test, question, response, model, span, cautions,
                       listing = FALSE, sample = NULL, title = method_title(method)) {
  rows[setdiff(column_figures, names(rows))] <- NA_real_
  rows <- with_p_text(rows[c("term", column_figures)], test, question)
  list(
    rows = rows, method = method, test = test, question = question, title = title,
    response = plain_name(response), model = model, span = span, cautions = as.list(cautions),
    listing = listing, sample = sample
  )
}

column_figures <- c(
  "estimate", "std.error", "statistic", "p.value", "p.adjusted", "conf.low", "conf.high", "ols",
  "r.squared", "mean", "sd", "root", "delta", "nobs", "sign"
)

# A bootstrap's p-value can equal a level, and it then rejects: it counts as so much smaller.
rejecting <- 1e-12

# Adds `p.text` to print, and `p.stars` to compare with the stars' levels.
with_p_text <- function(rows, test, question) {
  rows$p.text <- format_p(rows$p.value)
  # A bootstrap's draws support two digits.
  coarse <- which(rows$p.value >= 0.1 & length(test[["draws"]]) > 0)
  rows$p.text[coarse] <- sprintf("%.2f", rows$p.value[coarse])
  rows$p.stars <- rows$p.value - if (is.null(test)) 0 else rejecting
  tail <- if (length(test)) method_fact(test, "only_level")
  if (length(tail)) {
    # A test that exists at one level has a verdict, and no p-value.
    one_sided <- question$alternative != "two.sided" | rows$sign %in% c(-1, 1)
    level <- signif(tail * (2 - one_sided), 10)
    rejects <- rows$conf.low > question$null | rows$conf.high < question$null
    rows$p.text <- ifelse(is.na(rejects), "", paste0(ifelse(rejects, "<", ">"), level))
    rows$p.stars <- ifelse(rejects, level - rejecting, 1)
  }
  rows
}

# The named columns of some named results. An unnamed one has the name "".
table_columns <- function(results, test, alternative, call) {
  fitted <- vapply(results, inherits, NA, "predreg_fit")
  seed <- if (!is.null(check_test(test, alternative, call))) seed_for(as_test(test, call))
  columns <- lapply(results, function(result) {
    if (inherits(result, "predreg_fit")) {
      list(fit_column(result, test, alternative, seed, call))
    } else if (inherits(result, "predreg_screen")) {
      screen_columns(result, call)
    } else {
      verdict_columns(result)
    }
  })
  errors <- lapply(columns[fitted], function(one) one[[1]]$error)
  if (length(errors) && all(lengths(errors) > 0)) stop(errors[[1]])
  names <- Map(names(results), columns, f = function(name, own) {
    if (length(own) > 1 && nzchar(name)) paste0(name, ": ", names(own)) else rep(name, length(own))
  })
  columns <- stats::setNames(unlist(unname(columns), FALSE), unlist(names))
  if (all(fitted) && is_diagonal_table(columns)) stacked_column(columns) else columns
}

fit_column <- function(fit, test, alternative, seed, call) {
  sample <- fit$sample
  rows <- tidy(fit)
  one <- function(value) if (length(value) == 1) unname(value) else NA_real_
  rows[c("r.squared", "root", "delta", "nobs")] <- lapply(
    c("r.squared", "root", "delta", "nobs"), function(name) one(fit[[name]])
  )
  # The variable behind each coefficient: quantiles repeat them, and lags share one.
  lags <- fit$method[["lags"]] %||% 1
  series <- rep(utils::head(sample$x, length(sample$x) - sample[["untested"]] %||% 0), each = lags)
  names <- if (sample$dynamic) names(series) else slope_names(names(sample$x), fit$method, sample)
  several <- length(fit[["tau"]]) > 1
  at <- match(if (several) sub("\\[[^[]*$", "", rows$term) else rows$term, names)
  rows$mean <- vapply(series, mean, 0, na.rm = TRUE)[at]
  rows$sd <- vapply(series, stats::sd, 0, na.rm = TRUE)[at]
  evidence <- if (!is.null(test)) {
    level <- level_for(as_test(test, call), list(alternative = alternative, level = 0))
    tryCatch(
      fit_evidence(fit, test, alternative, if (level > 0) level, call, seed),
      predreg_error = function(error) list(error = error)
    )
  }
  if (!is.null(evidence)) {
    at <- match(rows$term, evidence$rows$term)
    for (name in c("p.value", "conf.low", "conf.high")) {
      rows[[name]] <- as.double(evidence$rows[[name]])[at]
    }
  }
  column <- new_column(
    rows, fit$method, evidence[["test"]], list(null = 0, alternative = alternative),
    sample$response, fit[["about"]][["Model"]] %||% model_text(sample, fit$method),
    if (length(sample[["y"]])) sample_ends(sample), column_cautions(fit, evidence, alternative),
    sample = sample, title = fit[["title"]] %||% method_title(fit$method)
  )
  c(column, list(error = evidence[["error"]]))
}

sample_ends <- function(sample, first = 1, last = length(sample$y)) {
  c(time_labels(sample$time, first), time_labels(response_time(sample), last))
}

# The cautions on a fit's estimates and standard errors, and on the test that gives its stars.
column_cautions <- function(fit, evidence, alternative) {
  checks <- if (!inherits(fit, "predreg_slopes")) diagnose(fit)
  test <- evidence[["test"]]
  c(
    fit_cautions(fit, if (is.null(evidence)) alternative, checks),
    if (!is.null(test)) {
      result <- unclass(fit)[intersect(c("nobs", "root_ls"), names(fit))]
      case <- new_case(test, fit$sample, result, alternative, study = TRUE, checks = checks)
      case_cautions(tested_case(case, test))
    },
    if (!is.null(evidence$error)) {
      unsuited <- inherits(evidence$error, "predreg_error_unsupported")
      caution("no_test", "sample", c(
        "No test: it",
        if (unsuited) "does not apply to this regression." else "cannot be computed on these data."
      ), if (!inherits(evidence$error, "predreg_error_overlap")) conditionMessage(evidence$error))
    }
  )
}

# Whether there are many fits of one model, each with a predictor of its own.
is_diagonal_table <- function(columns) {
  slopes <- lapply(columns, function(column) setdiff(column$rows$term, "(Intercept)"))
  if (length(columns) < 6 || any(lengths(slopes) != 1) || anyDuplicated(unlist(slopes))) {
    return(FALSE)
  }
  models <- Map(sub, paste0(" on ", plain_name(slopes)), "", lapply(columns, `[[`, "model"),
    fixed = TRUE
  )
  alike <- c(list(models), lapply(c("method", "test"), function(name) lapply(columns, `[[`, name)))
  all(lengths(lapply(alike, unique)) == 1)
}

# Those fits as a screen would give them. A name given to a fit labels its row.
stacked_column <- function(columns) {
  column <- columns[[1]]
  rows <- lapply(columns, function(one) one$rows[one$rows$term != "(Intercept)", ])
  column$rows <- do.call(rbind, unname(rows))
  terms <- plain_name(column$rows$term)
  column$model <- sub(paste0(" on ", terms[1]), " on x", column$model, fixed = TRUE)
  named <- nzchar(names(columns))
  if (any(named)) column$labels <- stats::setNames(names(columns), terms)[named]
  cautions <- lapply(columns, `[[`, "cautions")
  column$cautions <- joined_cautions(stats::setNames(cautions, terms))
  if (length(unique(lapply(columns, `[[`, "span"))) > 1) column$span <- NULL
  column$listing <- TRUE
  stats::setNames(list(column), "")
}

# A column for each response.
screen_columns <- function(screen, call) {
  about <- attr(screen, "about")
  if (!is_intact(screen)) {
    abort(
      "data", "This screen's rows or columns have been changed, so the table's notes might not ",
      "hold. Run predreg_screen() on the predictors that you want, in their order.",
      call = call
    )
  }
  table <- as.data.frame(screen)
  table$sign <- about[["sign"]] %||% 0
  test <- about[["test"]] %||% if (!gives_errors(about$method)) about$method
  plain <- list(response = about$response, x = list(x = NULL), dynamic = is_dynamic(about$method))
  models <- about[["model"]] %||% model_text(plain, about$method)
  parts <- split(table, rep(seq_along(models), each = nrow(table) / length(models)))
  columns <- Map(parts, about$response, models, f = function(rows, response, model) {
    cautions <- own_cautions(reported_cautions(about, table), rows, response)
    cautions <- c(cautions, unchecked_caution(table), failure_cautions(rows))
    column <- new_column(
      rows, about$method, test, about$question, response, model, about[["ends"]], cautions,
      listing = TRUE
    )
    c(column, list(adjust = about$adjust, family = sum(!is.na(table$p.value))))
  })
  stats::setNames(columns, plain_name(about$response))
}

# A screen's cautions on these rows, each `of` some predictors or of them all.
own_cautions <- function(cautions, rows, response) {
  terms <- plain_name(rows$term)
  cautions <- lapply(cautions, function(one) {
    if (is.null(one$of)) {
      return(one)
    }
    flagged <- vapply(strsplit(rows$flags, ", "), function(flags) any(one$of %in% flags), NA)
    named <- terms %in% one$of | paste(plain_name(response), "on", terms) %in% one$of
    one$of <- if (!all(flagged | named)) terms[flagged | named]
    if (any(flagged | named)) one
  })
  Filter(length, cautions)
}

unchecked_caution <- function(table) {
  if (sum(is.na(table$error)) > 20) {
    caution("unchecked", "sample", c(
      "The residuals were checked only in the 20 regressions with the smallest p-values."
    ))
  }
}

failure_cautions <- function(rows) {
  lapply(which(!is.na(rows$error)), function(at) {
    one <- caution("failed", "sample", "No estimate could be made.", rows$error[at])[[1]]
    c(one, list(of = plain_name(rows$term[at])))
  })
}

# One column of the recommended estimate and test, or one for each method that was asked for.
verdict_columns <- function(verdict) {
  table <- shown_rows(verdict)
  if (!shows_all(verdict) && !anyNA(verdict$recommended)) {
    advised <- verdict$recommended
    return(list(verdict_column(verdict, advised[["estimate"]], advised[["test"]])))
  }
  lapply(stats::setNames(nm = unique(table$method)), function(label) {
    verdict_column(verdict, label, label)
  })
}

verdict_column <- function(verdict, estimate, test) {
  own <- function(label) verdict$table[verdict$table$method == label, ]
  rows <- own(estimate)
  evidence <- c("statistic", "p.value", "conf.low", "conf.high")
  rows[evidence] <- own(test)[evidence]
  rows$sd <- verdict$diagnosis[["sd"]][match(rows$term, verdict$diagnosis$term)]
  method <- verdict$methods[[test]]
  cautions <- Filter(
    function(one) is.null(one$of) || any(c(estimate, test) %in% one$of),
    cautions_for(stored_cautions(verdict, verdict$remarks), method$name)
  )
  cautions <- c(lapply(cautions, `[[<-`, "of", NULL), failure_cautions(rows))
  ends <- strsplit(gsub("^rows | [(].*", "", verdict$span), " to ")[[1]]
  column <- new_column(
    rows, verdict$methods[[estimate]], if (estimate != test || !gives_errors(method)) method,
    verdict$question, sub("^(sum of )?(.*?)\\[t.*", "\\2", verdict$model, perl = TRUE),
    verdict$model, ends, cautions
  )
  c(column, list(level = if (estimate != test) own(test)$conf.level[1]))
}

# The column's coefficients `times` a number, and its slopes for one standard deviation if asked.
rescaled_column <- function(column, per_sd, times, call) {
  rows <- column$rows
  if (per_sd && all(is.na(rows$sd)) && !all(is.na(rows$estimate))) {
    abort(
      "unsupported", "`per_sd` needs each predictor's standard deviation, which a panel lacks, as ",
      "does a result saved by an earlier version. Write scale() in the formula.",
      call = call
    )
  }
  scaled <- c("estimate", "std.error", "conf.low", "conf.high", "ols")
  column$rows[scaled] <- rows[scaled] * times * ifelse(per_sd & !is.na(rows$sd), rows$sd, 1)
  column
}
