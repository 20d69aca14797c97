# Checks of arguments. Each returns the value in the form that the core reads.

refuse <- function(name, wanted, value, call) {
  abort("argument", "`", name, "` must be ", wanted, ", not ", shown(value), ".", call = call)
}

is_number <- function(value) is.numeric(value) && length(value) == 1 && is.finite(value)

is_string <- function(value) is.character(value) && length(value) == 1 && !is.na(value)

check_number <- function(value, name, call) {
  if (!is_number(value)) refuse(name, "one finite number", value, call)
  as.double(value)
}

check_numbers <- function(value, name, call) {
  if (!is.numeric(value) || length(value) == 0 || !all(is.finite(value))) {
    refuse(name, "finite numbers", value, call)
  }
  storage.mode(value) <- "double"
  value
}

check_count <- function(value, name, call, least = 1, limit = NULL) {
  if (!is_number(value) || value < least || value != floor(value)) {
    refuse(name, paste("a whole number of at least", least), value, call)
  }
  if (!is.null(limit)) check_limit(value, limit, call, name)
  as.double(value)
}

check_flag <- function(value, name, call) {
  if (!isTRUE(value) && !isFALSE(value)) refuse(name, "TRUE or FALSE", value, call)
  isTRUE(value)
}

check_level <- function(value, name, call) {
  if (!is_number(value) || value <= 0 || value >= 1) {
    refuse(name, "a number between 0 and 1", value, call)
  }
  as.double(value)
}

# NULL asks for no interval.
check_conf_level <- function(value, call) {
  if (!is.null(value)) check_level(value, "conf.level", call)
}

# Like match.arg(): the whole vector of choices means the first.
check_choice <- function(value, choices, name, call) {
  if (identical(value, choices)) {
    return(choices[[1]])
  }
  at <- if (is_string(value)) pmatch(value, choices) else NA
  if (is.na(at)) {
    wanted <- c(if (length(choices) > 1) "one of", listed(dQuote(choices, FALSE), "or"))
    refuse(name, paste(wanted, collapse = " "), value, call)
  }
  choices[[at]]
}

check_alternative <- function(value, call) {
  check_choice(value, c("two.sided", "greater", "less"), "alternative", call)
}

# A misspelt argument must not vanish into the dots.
check_no_dots <- function(..., call) {
  if (...length() > 0) refuse_argument(setdiff(dot_labels(...), ""), call)
}

# The caller's own call, with its arguments named. It takes nothing in its dots.
matched_call <- function(...) {
  caller <- sys.parent()
  call <- match.call(sys.function(caller), sys.call(caller), envir = parent.frame(2))
  check_no_dots(..., call = call)
  call
}

refuse_argument <- function(given, call) {
  what <- if (length(given)) paste("no argument", quoted(given[1])) else "no further argument"
  remedy <- unname(unknown_remedies[as.character(given)[1]])
  abort(
    "argument", "There is ", what, " here. ", if (is.na(remedy)) "See the help page." else remedy,
    call = call
  )
}

# For the arguments that lm() has taught people to try.
unknown_remedies <- c(
  weights = "No method here weights its rows. For changing volatility, use `se = \"robust\"`.",
  na.action = "Missing values are trimmed at the ends, and refused inside. See ?predreg_input.",
  offset = "Subtract it from the response."
)

# Warns of the arguments in `...` that nothing uses, apart from those that other packages pass as a
# matter of course (`quiet`). For methods that have always run whatever they were given.
warn_unused <- function(..., call, quiet = NULL) {
  if (...length() > 0) warn_of(setdiff(dot_labels(...), quiet), call)
}

warn_of <- function(given, call) {
  if (length(given)) {
    words <- ifelse(nzchar(given), quoted(given), "An unnamed argument")
    warn(
      "argument", listed(words), if (length(given) > 1) " are" else " is",
      " not used here, and had no effect. See the help page.",
      call = call
    )
  }
}

# The names in `...`, which is not evaluated: `weights = EP` may name a column.
dot_labels <- function(...) {
  if (...length() > 0) names(substitute(list(...)))[-1] %||% ""
}

# What print() and format() pass down to the elements of a list, and data.frame() to its columns.
print_arguments <- c("digits", "quote", "right", "max", "width", "useSource", "na.print")
frame_arguments <- c("optional", "stringsAsFactors", "check.names", "fix.empty.names")
format_arguments <- c("digits", "justify", "na.encode", "trim", "width")

# What modelsummary and its like pass to every model's tidiers.
tidier_arguments <- c("coef_rename", "effects", "gof_map", "metrics", "verbose", "vcov_type")

# A method that gives one of a fit's fields. `quiet` are the arguments that R may pass it.
field_method <- function(field, quiet = NULL) {
  function(object, ...) {
    warn_unused(..., call = sys.call(), quiet = quiet)
    object[[field]]
  }
}

# The same for as.data.frame() and tidy(), whose first argument has another name.
table_method <- function(field, quiet) {
  function(x, ...) {
    warn_unused(..., call = sys.call(), quiet = quiet)
    x[[field]]
  }
}

# The values of some of the arguments in `...`. The others are not evaluated.
chosen_dots <- function(.chosen, ...) {
  at <- which(rep_len(.chosen, ...length()))
  values <- vector("list", length(at))
  for (i in seq_along(at)) values[i] <- list(...elt(at[i]))
  stats::setNames(values, rep_len(dot_labels(...) %||% "", ...length())[at])
}
