# Results in modelsummary, parameters, texreg and marginaleffects. ?predreg_ecosystem has the rules.

# nolint start: object_name, object_length.
#' @exportS3Method parameters::model_parameters
model_parameters.predreg_fit <- function(model, ci = 0.95, vcov = NULL, vcov_args = NULL, ...,
                                         exponentiate = FALSE, test = NULL,
                                         alternative = "two.sided") {
  call <- sys.call()
  rows <- explained({
    check_no_refit(..., call = call)
    if (is.character(vcov)) vcov <- insight::get_varcov(model, vcov = vcov, vcov_args = vcov_args)
    if (is.function(vcov)) vcov <- do.call(vcov, c(list(model), vcov_args))
    tidy(model, !is.null(ci), ci, vcov, exponentiate, test = test, alternative = alternative)
  })
  df <- if (is.null(test)) model$df.residual
  as_parameters(rows, ci, df, call, ...)
}

#' @exportS3Method parameters::model_parameters
model_parameters.predreg_test <- function(model, ci = NULL, ...) {
  call <- sys.call()
  level <- attr(model$conf.int, "conf.level")
  explained({
    check_no_refit(..., call = call)
    check_own_level(ci, level, call)
  })
  as_parameters(test_row(model), level, NULL, call, ...)
}

#' @exportS3Method parameters::model_parameters
model_parameters.predreg_screen <- function(model, ci = NULL, ...) {
  call <- sys.call()
  about <- attr(model, "about")
  level <- level_for(about[["test"]] %||% about$method, about$question)
  explained({
    check_no_refit(..., call = call)
    check_own_level(ci, level, call)
  })
  as_parameters(as.data.frame(model), level, NULL, call, ...)
}

#' @exportS3Method parameters::model_parameters
model_parameters.predreg <- function(model, ci = NULL, ...) {
  call <- sys.call()
  column <- explained({
    check_no_refit(..., call = call)
    column <- advised_column(model, call)
    check_own_level(ci, column$level, call)
    column
  })
  as_parameters(column$rows, column$level, NULL, call, ...)
}

#' @exportS3Method parameters::bootstrap_model
bootstrap_model.predreg_fit <- function(model, ...) check_no_refit(bootstrap = TRUE, call = NULL)

#' @exportS3Method parameters::standardize_parameters
standardize_parameters.predreg_fit <- function(model, ...) {
  check_no_refit(standardize = TRUE, call = NULL)
}

# modelsummary shows glance()'s figures unrounded, and labels any default errors as the user asks.
#' @exportS3Method modelsummary::glance_custom
glance_custom.predreg_fit <- function(x, ...) {
  warn_unused(..., call = sys.call())
  asked <- mget(c("vcov_type", "dots"), parent.frame(), ifnotfound = list(NULL))
  own <- errors_name(x$method, x$sample) %||%
    if (any(x$method[["cluster"]] != "none")) "clustered"
  if (length(own) && any(asked$vcov_type %in% c("IID", "Classical", "Constant"))) {
    abort(
      "unsupported", "modelsummary would show this fit's ", own, " standard errors, and call them ",
      asked$vcov_type, ". Leave `vcov` out, or fit with classical errors.",
      call = x$call
    )
  }
  figures <- glance(x)
  figures <- Filter(is.finite, figures[intersect(c("root", "delta"), names(figures))])
  test <- asked$dots[["test"]]
  as.data.frame(optional = TRUE, c(
    lapply(figures, sprintf, fmt = "%.3f"), method = method_label(x$method),
    option_facts(x$method, setdiff(changed_option_names(x$method), c("se", "se_lags"))),
    vcov.type = own, "p-values from" = if (length(test)) method_title(as_test(test, x$call))
  ))
}

# A test's estimate and p-value belong above the rule, and only its name below.
#' @exportS3Method modelsummary::glance_custom
glance_custom.predreg_test <- function(x, ...) {
  warn_unused(..., call = sys.call())
  hidden <- setdiff(names(tidy(x)), c("method", "alternative", "reject"))
  as.data.frame(stats::setNames(as.list(rep(NA, length(hidden))), hidden), optional = TRUE)
}
# nolint end

# A verdict as one model: the recommended estimate, with the recommended test's evidence.
advised_column <- function(verdict, call) {
  if (anyNA(verdict$recommended)) {
    abort("unsupported", "This result recommends no test. Print it to see why.", call = call)
  }
  verdict_column(verdict, verdict$recommended[["estimate"]], verdict$recommended[["test"]])
}

# modelsummary hides an error behind one of its own, so there the reason is also given as a message.
explained <- function(code) {
  withCallingHandlers(code, predreg_error = function(error) {
    callers <- vapply(sys.frames(), function(frame) environmentName(topenv(frame)), "")
    if ("modelsummary" %in% callers) inform("refusal", "predreg: ", conditionMessage(error))
  })
}

check_no_refit <- function(..., bootstrap = FALSE, standardize = NULL, call) {
  if (!isFALSE(bootstrap)) {
    abort(
      "unsupported", "A bootstrap that shuffles the rows breaks their time order, which is the ",
      "model. For one that keeps it, give `test = \"recommended\"`.",
      call = call
    )
  }
  if (!is.null(standardize) && !isFALSE(standardize)) {
    abort(
      "unsupported", "Other packages cannot standardise a regression on lagged data. Write ",
      "scale() in the formula, or use predreg_table() with `per_sd = TRUE`.",
      call = call
    )
  }
}

check_own_level <- function(asked, level, call) {
  if (length(asked) && length(level) && !are_equal(asked, level)) {
    abort(
      "unsupported", "These intervals are at ", percent(level), ", not ", percent(asked),
      ". Run it again with that `conf.level`.",
      call = call
    )
  }
}

# Rows with broom's names, as the parameters package prints them. modelsummary passes it the
# arguments of every other package too, with `verbose = FALSE`.
as_parameters <- function(.rows, .level, .df, .call, ..., keep = NULL, drop = NULL,
                          p_adjust = NULL, verbose = TRUE) {
  if (verbose) warn_unused(..., call = .call, quiet = c("bootstrap", "standardize", "effects"))
  if (!is.null(p_adjust)) .rows$p.value <- stats::p.adjust(.rows$p.value, p_adjust)
  columns <- list(
    Parameter = .rows$term, Coefficient = .rows$estimate, SE = .rows[["std.error"]], CI = .level,
    CI_low = .rows[["conf.low"]], CI_high = .rows[["conf.high"]], .rows[["statistic"]],
    df_error = if (isTRUE(.df < Inf)) .df, p = .rows$p.value
  )
  names(columns)[7] <- if (is.null(.df)) "Statistic" else if (.df < Inf) "t" else "z"
  matching <- function(patterns) grepl(paste(patterns, collapse = "|"), .rows$term, perl = TRUE)
  kept <- matching(keep) & (is.null(drop) | !matching(drop))
  structure(
    data.frame(Filter(length, columns))[kept, ],
    ci = .level, p_adjust = p_adjust, digits = "signif3", ci_digits = "signif3", no_caption = TRUE,
    class = c("parameters_model", "see_parameters_model", "data.frame")
  )
}

# S4 looks only at a result's first class.
texreg_kinds <- c(
  "arm", "cols", "ii", "ivx", "jackknife", "jols", "ols", "panel", "plugin", "quantile", "reml",
  "screen", "test", "episodic"
)

# texreg's extract(), for fits, screens, verdicts and tests.
as_texreg <- function(model, test = NULL, alternative = "two.sided", ...) {
  fitted <- inherits(model, "predreg_fit")
  if (!fitted && !is.null(test)) warn_of("test", NULL)
  if (inherits(model, "predreg_test")) {
    row <- test_row(model)
    return(texreg::createTexreg(row$term, row$estimate, pvalues = starless(row$p.value)))
  }
  rows <- if (fitted) {
    tidy(model, test = test, alternative = alternative)
  } else if (inherits(model, "predreg")) {
    advised_column(model, NULL)$rows
  } else {
    tidy(model)
  }
  titles <- c(
    nobs = "Num. obs.", r.squared = "R$^2$", root = "Predictor's root",
    delta = "Innovation correlation"
  )
  figures <- glance(model)
  figures <- unlist(Filter(is.finite, figures[intersect(names(titles), names(figures))]))
  texreg::createTexreg(
    plain_name(rows$term), rows$estimate, rows$std.error, starless(rows$p.value),
    gof.names = unname(titles[names(figures)]), gof = as.double(figures),
    gof.decimal = names(figures) != "nobs"
  )
}

# texreg cannot print a missing p-value, and gives a p-value of one no stars.
starless <- function(p) replace(p, is.na(p), 1)

refuse_marginaleffects <- function(model, ...) {
  abort(
    "unsupported", "marginaleffects stacks and reorders rows, which a regression on lagged data ",
    "does not allow. For slopes use tidy(), for forecasts predict(), and for hypotheses ",
    "wald_test() or car::linearHypothesis().",
    call = NULL
  )
}

# NAMESPACE cannot register these two: texreg's generic is S4, and marginaleffects' is internal.
.onLoad <- function(libname, pkgname) {
  when_loaded("texreg", function(...) {
    home <- new.env(parent = asNamespace("texreg"))
    methods::setPackageName(pkgname, home)
    for (class in c("predreg", paste0("predreg_", texreg_kinds))) {
      methods::setOldClass(class, where = home)
      methods::setMethod(texreg::extract, class, as_texreg, where = home)
    }
  })
  when_loaded("marginaleffects", function(...) {
    home <- asNamespace("marginaleffects")
    if (exists("sanitize_model_specific", home)) {
      registerS3method("sanitize_model_specific", "predreg_fit", refuse_marginaleffects, home)
    }
  })
}

when_loaded <- function(package, action) {
  if (isNamespaceLoaded(package)) action() else setHook(packageEvent(package, "onLoad"), action)
}
