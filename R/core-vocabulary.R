# Each method registers itself here, from its own file.
vocabulary <- list()

# The `options` are arguments of the exported function `from`, which states their defaults; a vector
# of words lists an option's choices, the default first. `own` states those that it cannot.
# `checks` has a function of the value, its name and the call for any option that `check_option()`
# does not know. `...` are the facts in which it differs from `usual_facts`.
register_method <- function(name, title, from = NULL, options = NULL, own = list(), checks = list(),
                            ...) {
  stated <- if (!is.null(from)) lapply(formals(from)[setdiff(options, names(own))], eval)
  stated <- c(stated, own)[options]
  stopifnot(all(lengths(stated) > 0), all(names(list(...)) %in% names(usual_facts)))
  home <- topenv()
  home$vocabulary[[name]] <- c(utils::modifyList(usual_facts, list(...), keep.null = TRUE), list(
    title = title, choices = Filter(is.character, stated), defaults = lapply(stated, `[[`, 1),
    checks = checks, stated = stated
  ))
}

usual_facts <- list(
  # predreg() shows the methods that have a rank, in that order.
  rank = NA_real_,
  # Whether it needs a seed, has a lagged response, or is for stacked units.
  random = FALSE, dynamic = FALSE, panel = FALSE,
  # The one-sided level of a test that exists at one level only.
  only_level = NULL,
  # Whether at a long horizon its slope is for one period, and not for the sum.
  per_period = FALSE,
  # For a fit with no line: the `reason`, and what it adds to a summary's `print` and to `glance`.
  slopes = NULL,
  # Whether its p-values assume constant volatility, and whether it models the predictor.
  homoskedastic = function(method) (method[["se"]] %||% "classical") == "classical",
  autoregression = TRUE,
  # Whether its p-values allow for serially correlated errors.
  serial = FALSE,
  # A function of the method and the call, to refuse options that do not go together.
  together = NULL,
  # Its own rule for cautions, a function of a new_case(), and the `notes` of a fit's summary.
  cautions = NULL, notes = function(fit) NULL
)

# A fact that a method's registration gives as a value, or as a function of the method.
method_fact <- function(method, fact) {
  value <- vocabulary[[method$name]][[fact]]
  if (is.function(value)) value(method) else value
}

order_rules <- c("bic", "aic", "godfrey")

#' A method with its options
#'
#' [predreg()], [predreg_mc()], [predreg_roll()], [predreg_oos()] and [predreg_screen()] all take a
#' method by one of the names below. Give the name alone, such as `"arm"`, for the default options,
#' or `predreg_method("arm", order = 2)` to change them.
#'
#' | Name | Options | See |
#' |---|---|---|
#' | `"ols"` | `horizon`, `se`, `correct`, `se_lags` | [ols_fit()] |
#' | `"stambaugh"`, `"kothari_shanken"` | `se` | [plugin_fit()] |
#' | `"arm"` | `dynamics`, `order`, `lags`, `ar_method`, `se` | [arm_fit()] |
#' | `"cauchy_ols"`, `"cauchy_gls"` | `order`, `se` | [plugin_fit()] |
#' | `"plugin_jackknife"` | `order`, `groups`, `se` | [plugin_fit()] |
#' | `"jackknife"` | `groups`, `se` | [jackknife_fit()] |
#' | `"reml"`, `"reml_corrected"` | `order`, `dynamics`, `start`, `se` | [reml_fit()] |
#' | `"ii"` | `order`, `paths`, `se` | [ii_fit()] |
#' | `"ivx"` | `horizon`, `se`, `serial` | [ivx_fit()] |
#' | `"ivx_augmented"` | | [predreg_alternatives] |
#' | `"bauer_hamilton"` | `draws`, `correct` | [predreg_alternatives] |
#' | `"cols"` | `se` | [cols_fit()] |
#' | `"jols"` | `block`, `se` | [jols_fit()] |
#' | `"rlrt"` | `order`, `dynamics`, `start`, `calibration` | [reml_rlrt()] |
#' | `"rlrt_bootstrap"` | `order`, `draws`, `horizon`, `max_root` and more | [reml_rlrt()] |
#' | `"ivx_bootstrap"` | `horizon`, `se`, `bootstrap`, `draws` | [ivx_test()] |
#' | `"episodic"` | `scheme`, `window`, `se`, `bootstrap`, `draws` | [episodic_test()] |
#' | `"hybrid"` | `level` | [hybrid_test()] |
#' | `"jansson_moreira"` | | [jansson_moreira_test()] |
#' | `"quantile"` | `tau`, `exponent`, `se`, `draws` | [quantile_fit()] |
#' | `"panel"` | `estimator`, `cluster` | [panel_fit()]; studies of one series refuse it |
#' | `"campbell_yogo"` | `order` | [cy_test()] |
#' | `"lewellen"` | `rho` | [lewellen_test()] |
#' | `"score"` | `start` | [reml_score()] |
#' | `"lrt"` | | the ordinary likelihood ratio test, with a stationary start |
#'
#' `"rlrt_bootstrap"` is the bootstrap likelihood ratio test, which we recommend. It also has the
#' options `dynamics` and `weighting`. With `order = "auto"`, and `own_lags()` in the formula, it is
#' the same as [predreg_test()]. By default it has 9,999 draws in [predreg()] and [predreg_table()],
#' and 999 in screens, rolling windows and simulations.
#'
#' What each method reports in a table of results:
#'
#' * The likelihood tests give the estimate that maximises their likelihood. Their statistic is the
#'   square root of the likelihood ratio, with a sign, so that it reads like a t-ratio.
#' * The p-value and the interval come from the same test; for `"reml"`, the one based on its
#'   standard error. A simulation's coverage is that of [confint()].
#' * `"campbell_yogo"` and `"hybrid"` give the least-squares slope and an interval, but no p-value.
#'   The first's interval is always at 90%, and the second's leaves `level` in each tail.
#' * `"lewellen"` rejects only on the side where it is valid, and doubles that p-value when asked
#'   for both sides.
#' * `"lrt"` rejects too often, and is here only for comparison in simulations.
#'
#' @param name The method's name.
#' @param ... Its options, by name.
#' @return An object of class `predreg_method`.
#' @examples
#' predreg_method("jackknife", groups = 4)
#' @export
predreg_method <- function(name, ...) {
  call <- sys.call()
  if (identical(name, "rlrt_bootstrap") && "start" %in% dot_labels(...)) warn_start(call)
  method <- new_method(check_method_name(name, call), list(...), call)
  if ("draws" %in% dot_labels(...) && !identical(for_one_model(method), method)) {
    attr(method, "draws_given") <- TRUE
  }
  method
}

check_method_name <- function(name, call) {
  if (!is_string(name) || !name %in% names(vocabulary)) {
    abort(
      "argument", "There is no method ", shown(name), ". Choose from ",
      listed(dQuote(names(vocabulary), FALSE), "or"), ".",
      call = call
    )
  }
  name
}

new_method <- function(name, options, call) {
  entry <- vocabulary[[name]]
  method <- entry$defaults
  given <- names(options)
  for (at in if (!identical(options, entry$stated)) seq_along(options)) {
    option <- if (is.null(given)) "" else given[at]
    if (option == "" || is.null(method[[option]])) {
      known <- if (length(method)) listed(quoted(names(method))) else "none"
      abort(
        "argument", "The method \"", name, "\" has no option ", quoted(option), ". It has ", known,
        ".",
        call = call
      )
    }
    method[[option]] <- chosen_value(option, options[[at]], entry, call)
  }
  # The default dynamics give way where a VAR is not available; a choice of them does not.
  chosen <- options[["dynamics"]] %||% entry$choices$dynamics
  if (length(chosen) > 1 && identical(chosen, entry$choices$dynamics)) method$by_default <- TRUE
  if (!is.null(entry$together)) entry$together(method, call)
  method <- c(list(name = name), method)
  class(method) <- "predreg_method"
  method
}

# The method with the options that its exported function, the caller, was given.
called_method <- function(name, call, frame = parent.frame()) {
  new_method(name, called_options(name, frame), call)
}

called_options <- function(name, frame) mget(names(vocabulary[[name]]$defaults), frame)

# As with match.arg(), a vector of choices means its first.
chosen_value <- function(option, value, entry, call) {
  usual <- entry$defaults[[option]]
  if (identical(value, entry$stated[[option]]) || identical(value, usual)) {
    return(usual)
  }
  several <- is.character(value) && length(value) > 1 && all(value %in% entry$choices[[option]])
  if (several) value[[1]] else check_option(option, value, call, entry)
}

# A method's options, without any that was left to give way.
given_options <- function(method) {
  options <- unclass(method)[-1]
  if (isTRUE(options[["by_default"]])) options[c("dynamics", "by_default")] <- NULL
  options
}

# The method for this many predictors. Where it has no VAR, the default is diagonal dynamics.
for_predictors <- function(method, count, call) {
  if (count < 2 || !isTRUE(method[["by_default"]])) {
    return(method)
  }
  if (!identical(method[["ar_method"]] %||% "kendall2", "kendall2")) {
    method <- fall_back(method, "This `ar_method` has no version for a VAR", call)
  } else if (count > constant("limits")$var_predictors$most) {
    method <- fall_back(method, "There are too many predictors for a VAR", call)
  }
  method
}

fall_back <- function(method, reason, call) {
  warn("dynamics", reason, ", so the dynamics are diagonal. ", diagonal_finding, call = call)
  method$dynamics <- "diagonal"
  method$by_default <- NULL
  method
}

# The result of `run(method)`. If the search over a default VAR fails, the dynamics are diagonal.
with_dynamics <- function(method, sample, call, run) {
  method <- for_predictors(method, length(sample$x), call)
  if (length(sample$x) < 2 || !isTRUE(method[["by_default"]])) {
    return(run(method))
  }
  tryCatch(run(method), predreg_error_numerical = function(error) {
    run(fall_back(method, "The full VAR could not be estimated on these data", call))
  })
}

check_option <- function(option, value, call, entry = NULL) {
  if (!is.null(entry$checks[[option]])) {
    return(entry$checks[[option]](value, option, call))
  }
  switch(option,
    order = if (is.character(value)) {
      check_choice(value, order_rules, option, call)
    } else {
      check_count(value, option, call, limit = "order")
    },
    lags = check_count(value, option, call, limit = "order"),
    paths = if (identical(value, Inf)) Inf else check_count(value, option, call, limit = "paths"),
    draws = check_count(value, option, call, limit = "draws"),
    groups = check_count(value, option, call, least = 2, limit = "rows"),
    horizon = ,
    block = check_count(value, option, call),
    correct = check_flag(value, option, call),
    max_root = ,
    rho = check_number(value, option, call),
    check_choice(value, entry$choices[[option]], option, call)
  )
}

# A method for one series, from its name or as it stands.
as_method <- function(method, call) {
  if (!inherits(method, "predreg_method")) {
    method <- new_method(check_method_name(method, call), list(), call)
  }
  if (isTRUE(method_fact(method, "panel"))) {
    abort(
      "unsupported", "The method \"", method$name, "\" is for stacked units, and this is for one ",
      "series. Use panel_fit().",
      call = call
    )
  }
  method
}

# A list of methods, named by their labels.
as_methods <- function(methods, call) {
  if (inherits(methods, "predreg_method")) methods <- list(methods)
  if (!is.vector(methods) || length(methods) == 0) {
    refuse("methods", "names of methods, or a list of names and predreg_method()s", methods, call)
  }
  methods <- lapply(methods, as_method, call = call)
  labels <- vapply(methods, format, "")
  given <- names(methods) %||% character(length(methods))
  names(methods) <- ifelse(given == "", labels, given)
  if (anyDuplicated(names(methods))) {
    twice <- names(methods)[duplicated(names(methods))][1]
    abort("argument", "`methods` has \"", twice, "\" twice. Name each once.", call = call)
  }
  methods
}

# The method `name`, with those of another method's options that it has.
with_options_of <- function(name, other, call) {
  entry <- vocabulary[[name]]
  options <- given_options(other)
  has <- function(option) {
    all(options[[option]] %in% (entry$choices[[option]] %||% options[[option]]))
  }
  new_method(name, options[Filter(has, intersect(names(options), names(entry$defaults)))], call)
}

is_dynamic <- function(method) method_fact(method, "dynamic")

method_title <- function(method) method_fact(method, "title")

# The options that differ from the defaults, as they would be typed.
changed_options <- function(method) {
  options <- given_options(method)
  defaults <- method_fact(method, "defaults")
  if (identical(options, defaults[names(defaults) != "dynamics"])) {
    return("")
  }
  usual <- function(option) identical(options[[option]], defaults[[option]])
  changed <- options[names(options) == "dynamics" | !vapply(names(options), usual, NA)]
  text <- vapply(changed, function(value) {
    if (is.character(value)) dQuote(value, FALSE) else format(value, scientific = FALSE)
  }, "")
  toString(paste(names(changed), text, sep = " = "))
}

#' @export
format.predreg_method <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = format_arguments)
  changed <- changed_options(x)
  if (nzchar(changed)) paste0(x$name, "(", changed, ")") else x$name
}

#' @export
print.predreg_method <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  cat(format(x), ": ", method_title(x), "\n", sep = "")
  invisible(x)
}
