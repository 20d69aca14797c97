#' Every method side by side, with advice
#'
#' Says whether least squares can be trusted on these data, runs each method that applies, and names
#' the estimate and the test that we recommend.
#'
#' The diagnosis gives each predictor's root with its interval from [ar_rlrt()], the correlation
#' `delta` of its innovations with the response's, and the size of the ordinary t-test in 2,000
#' samples like these with no predictability. The problem counts as present when that test rejects
#' over 7% of the time in either tail at a nominal 5%.
#'
#' The recommendation follows from the study in `vignette("which-method")`: bias-corrected REML for
#' the estimate (plain REML where the correction is not known), and the bootstrap likelihood ratio
#' test. If the least-squares root is above one, that test's assumption is in doubt, and Campbell
#' and Yogo's is recommended instead.
#'
#' A method that does not apply, or fails, is listed with its cause. With several predictors or a
#' higher order the bootstrap's interval is left out, being slow; [reml_rlrt()] gives it.
#'
#' @inheritParams predreg_roll
#' @param methods Names of methods, or a list of names and [predreg_method()]s. By default, all that
#'   are for a predictive regression.
#' @param order The predictor's autoregressive order, as in [arm_fit()], for the methods that are
#'   given by name and have one.
#' @param dynamics For several predictors, as in [arm_fit()], for the same methods.
#' @param conf.level The level of the intervals. Campbell and Yogo's is always at 90%.
#' @return A `predreg` list. `table` has a row for each method and term, with the columns of
#'   [predreg_screen()] and `conf.level`; `tidy()` and `as.data.frame()` give it too. `diagnosis` is
#'   a data frame with a row for each predictor, `recommended` names the `estimate` and the `test`,
#'   and `remarks` holds the cautions. `summary()` prints more columns, and `plot()` the intervals.
#' @examples
#' set.seed(1)
#' result <- predreg(returns ~ dividend, us_stocks)
#' result
#' plot(result)
#' @export
predreg <- function(formula, data, methods = NULL, order = 1, dynamics = c("diagonal", "var"),
                    null = 0, alternative = c("two.sided", "greater", "less"),
                    conf.level = 0.95, subset = NULL, index = NULL) {
  call <- match.call()
  question <- check_question(null, alternative, check_level(conf.level, "conf.level", call), call)
  shared <- list(order = order, dynamics = dynamics)
  shared <- Map(check_option, names(shared), shared, list(call))
  methods <- compared_methods(methods, shared, call)
  sample <- checked_sample(formula, data, substitute(subset), index, call)
  baseline <- diagnostic_fit(sample, shared, call)
  simple <- length(sample$x) == 1 && baseline$order == 1
  table <- do.call(rbind, unname(Map(function(method, label) {
    if (method$name == "rlrt_bootstrap" && !simple) question$level <- NULL
    method_rows(sample, method, label, question, call)
  }, methods, names(methods))))
  result <- list(
    call = portable_call(call), table = table, diagnosis = diagnosis(baseline, call),
    model = model_text(sample), span = span_text(sample), question = question,
    explosive = largest_ls_root(baseline) > 1, format = 1L
  )
  result$recommended <- recommendation(result, methods)
  result$remarks <- cautions(result, baseline, call)
  structure(result, class = "predreg")
}

compared_methods <- function(methods, shared, call) {
  methods <- methods %||% setdiff(names(vocabulary), c("cols", "jols", "score", "lrt"))
  named <- vapply(
    if (inherits(methods, "predreg_method")) list(methods) else methods, is.character, NA
  )
  methods <- as_methods(methods, call)
  methods[named] <- lapply(methods[named], function(method) {
    for (option in intersect(names(shared), names(method))) method[[option]] <- shared[[option]]
    method
  })
  methods
}

# A bias-corrected fit of the predictors' dynamics, or least squares if there are none to correct.
diagnostic_fit <- function(sample, shared, call) {
  tryCatch(
    new_fit("arm", new_method("arm", shared, call), sample, call),
    predreg_error_deterministic = function(error) new_fit("ols", as_method("ols"), sample, call)
  )
}

largest_ls_root <- function(fit) {
  ar <- fit[["ar_ls"]] %||% 0
  if (is.matrix(ar)) max(abs(diag(ar))) else max(0, 1 / Mod(polyroot(c(1, -ar))))
}

method_rows <- function(sample, method, label, question, call) {
  found <- run_reports("report", sample, method, question, call)
  terms <- slope_names(names(sample$x), method, sample)
  rows <- report_table(found, length(terms), name_variables(found$messages, sample))
  level <- level_for(method, question) %||% NA_real_
  list2DF(c(
    list(method = rep(label, length(terms)), term = terms), rows[1:6],
    list(conf.level = rep(level, length(terms))), rows[-(1:6)]
  ))
}

diagnosis <- function(fit, call) {
  roots <- vapply(fit$sample$x, function(x) {
    test <- tryCatch(ar_rlrt(x), predreg_error = function(error) NULL)
    if (is.null(test) || fit$order > 1) c(fit$root %||% NA, NA, NA) else c(
      test$estimate, test$conf.int
    )
  }, double(3))
  table <- data.frame(
    term = names(fit$sample$x), root = roots[1, ], root.low = roots[2, ], root.high = roots[3, ],
    delta = unname(fit$delta %||% NA_real_), row.names = NULL
  )
  study <- tryCatch(
    run_study(list(implied_design(fit, TRUE, call)), as_methods("ols", call), 2000, 0, 0, call),
    predreg_error = function(error) NULL
  )
  sides <- c(size = "two.sided", size.greater = "greater", size.less = "less")
  for (column in names(sides)) {
    rows <- if (!is.null(study)) slope_rows(
      study$results[[1]]$ols, study$methods$ols, 0.05, sides[[column]]
    )
    table[[column]] <- rows$reject %||% NA_real_
  }
  table$bias <- c(rows$bias %||% NA_real_)
  table$problem <- pmax(table$size.greater, table$size.less) > 0.07
  table
}

recommendation <- function(result, methods) {
  worked <- names(methods) %in% result$table$method[is.na(result$table$error)]
  kinds <- vapply(methods, `[[`, "", "name")[worked]
  first_of <- function(preferred) names(kinds)[stats::na.omit(match(preferred, kinds))[1]]
  c(
    estimate = first_of(c("reml_corrected", "reml", "arm")),
    test = first_of(c(if (result$explosive) "campbell_yogo", "rlrt_bootstrap", "ivx", "rlrt"))
  )
}

cautions <- function(result, fit, call) {
  found <- diagnose(fit)
  serial <- predictors_where(fit, found, function(one) rejects(one$serial))
  c(
    if (result$explosive) {
      paste0(
        "The least-squares root is ", format(largest_ls_root(fit), digits = 5), ", which suggests ",
        "an explosive predictor. That undermines reml, rlrt, rlrt_bootstrap, ii and lewellen, ",
        "which assume a root of at most one, and the other bias corrections."
      )
    },
    bound_caution(result, fit, call),
    method_remarks(fit),
    if (fit$order > 0) {
      size_caution(
        fit$sample, fit$order, fit$delta, seq_along(fit$delta), result$question$alternative
      )
    },
    if (rejects(found$serial)) {
      paste(
        "The response's errors are serially correlated (Breusch-Godfrey, 5% level). That",
        "undermines every standard error and p-value here, the bootstrap's included."
      )
    },
    if (length(serial)) {
      paste0(
        "The innovations of ", listed(serial),
        " are serially correlated (5% level). That undermines ",
        "the methods that model its dynamics, which are all but ols, jackknife and ivx.",
        if (length(fit$sample$x) == 1) " Try a higher `order`, or `order = \"bic\"`."
      )
    },
    lagged_remark(fit, found)
  )
}

# Whether the likelihood ratio's verdict rests on the root being at most one.
bound_caution <- function(result, fit, call) {
  question <- result$question
  options <- list(order = max(fit$order, 1), dynamics = fit$method[["dynamics"]] %||% "diagonal")
  null <- rep(question$null, length(fit$sample$x))
  attempt <- function(name, level) {
    method <- new_method(name, options[names(options) %in% names(vocabulary[[name]])], call)
    tryCatch(
      run_test(fit$sample, method, null, "two.sided", level, call),
      predreg_error = function(error) NULL
    )
  }
  restricted <- attempt("rlrt", NULL)
  if (is.null(restricted)) {
    return(NULL)
  }
  paste0(
    "The likelihood ratio tests assume a root of at most one. Under the null the estimated root ",
    if (restricted$null_on_bound) "is on that bound, so they lean on it." else "is below it.",
    agreement(result, attempt("campbell_yogo", 0.9)$interval)
  )
}

agreement <- function(result, interval) {
  if (is.null(interval)) {
    return(NULL)
  }
  question <- result$question
  excluded <- c(greater = interval[1] > question$null, less = interval[2] < question$null)
  both <- question$alternative == "two.sided"
  excluded <- if (both) any(excluded) else excluded[[question$alternative]]
  tests <- result$table[match(c("rlrt_bootstrap", "rlrt"), result$table$method, 0), ]
  tests <- tests[!is.na(tests$p.value), ]
  paste0(
    " Campbell and Yogo's test, which allows a root up to 1 + 5/n, ",
    if (excluded) "rejects" else "does not reject", " at ", if (both) "10%" else "5%",
    if (nrow(tests)) {
      agrees <- excluded == (tests$p.value[1] <= if (both) 0.1 else 0.05)
      paste0(", and so ", if (agrees) "agrees" else "disagrees", " with ", tests$method[1])
    },
    "."
  )
}
