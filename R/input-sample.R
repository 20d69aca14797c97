# Reading a sample's roles, and refusing them by name.

control_count <- function(sample) sample[["controls"]] %||% sample[["untested"]] %||% 0

tested_names <- function(sample) names(sample$x)[seq_len(length(sample$x) - control_count(sample))]

own_lag_names <- function(sample) sprintf("%s_lag%.0f", sample$response, own_lag_rows(sample))

# The sample with some of its tested predictors, and every control.
with_predictors <- function(sample, at) {
  controls <- control_count(sample)
  sample$x <- sample$x[c(at, length(sample$x) - controls + seq_len(controls))]
  sample
}

# The time of the rows of the user's data that hold the responses.
response_time <- function(sample) sample[["response_time"]] %||% sample$time

all_roles <- c("marker", "controls", "fixed", "own_lags", "overlap")

# The terms that have a role, as the user wrote them.
role_words <- function(sample, role) {
  fixed <- sample$roles$fixed$labels %||% names(sample[["fixed"]])
  marker <- sprintf("%s(%s)", sample$roles$marker, sample$response)
  words <- switch(role,
    controls = utils::tail(names(sample$x), control_count(sample)),
    fixed = if (length(sample[["fixed"]])) fixed,
    own_lags = if (length(own_lag_rows(sample))) "own_lags()",
    marker = marker,
    overlap = if (overlap_of(sample) > 1) sub("[)]$", paste0(", ", sample$overlap, ")"), marker)
  )
  if (length(words)) listed(quoted(words))
}

role_nouns <- c(
  marker = "a marked response", controls = "controls", fixed = "fixed terms", own_lags = "own lags",
  overlap = "overlapping rows"
)

role_phrase <- function(sample, role) {
  paste0(role_nouns[[role]], sprintf(", such as %s", role_words(sample, role)))
}

method_roles <- function(method) core("roles", list(method = method))[["roles"]]

# Names the methods that take a role.
role_remedy <- function(role, the = "The") {
  methods <- Filter(function(entry) !entry$panel && !entry$dynamic, vocabulary)
  takes <- function(name) role == "marker" || role %in% method_roles(as_method(name))
  names <- dQuote(Filter(takes, names(methods)), FALSE)
  if (length(names) == 0 || role == "marker") {
    return("See ?predreg_formula.")
  }
  paste0(the, " methods that take them are ", listed(names), "; see ?predreg_formula.")
}

# As much of a sample as check_roles() needs, before there is one.
role_outline <- function(roles, input) {
  list(
    response = deparse1(input$formula[[2]]), overlap = roles$overlap, fixed = roles$fixed,
    own_lags = if (anyNA(roles$own_lags)) 1 else roles$own_lags,
    roles = list(marker = roles$marker, fixed = list(labels = term_text(roles$fixed)))
  )
}

# Refuses the roles that `what`, by default the function called, does not take.
check_roles <- function(sample, takes, call, what = NULL) {
  for (role in if (!is.null(sample[["roles"]])) rev(setdiff(all_roles, takes))) {
    if (is.null(role_words(sample, role))) next
    abort(
      "unsupported", what %||% called_name(call), " does not take ", role_phrase(sample, role),
      ". ", role_remedy(role, "For one unbroken series, the"), call = call
    )
  }
}

called_name <- function(call) {
  named <- is.symbol(call[[1]]) || is_call_to(call[[1]], "::")
  if (named) paste0(deparse1(call[[1]]), "()") else "This function"
}
