# The way into the Rust core.

# Runs a task. A failure is raised as the user's error, with the names that `sample` holds.
core <- function(task, input, call = NULL, sample = input$sample, progress = NULL) {
  given <- input[["sample"]]
  if (!is.null(given$time$breaks) && task != "span") {
    return(paired_answer(task, input, call))
  }
  if (!is.null(given[["open"]]) && !identical(input$method$name, "ols")) {
    input$sample <- closed(given)
  }
  input$defaults <- constants$defaults %||% all_defaults()
  answer <- .Call(C_request, task, input, progress)
  if (!is.null(answer[["error"]])) {
    abort(answer$error, name_variables(answer$message, sample), call = call)
  }
  answer
}

# The core has no defaults, and a method that an earlier release saved may lack an option.
all_defaults <- function() constants$defaults <- lapply(vocabulary, `[[`, "defaults")

# Replaces the core's placeholders with the sample's names and periods, and with advice.
name_variables <- function(message, sample) {
  if (!any(grepl("{", message, fixed = TRUE, useBytes = TRUE))) {
    return(message)
  }
  holders <- "(predictor|fixed|own lag|row) [0-9]+|(remedy|role) [a-z_]+|response"
  found <- gregexpr(paste0("\\{(", holders, ")\\}"), message)
  regmatches(message, found) <- lapply(regmatches(message, found), function(holders) {
    vapply(holders, fill_placeholder, "", sample = sample)
  })
  message
}

fill_placeholder <- function(holder, sample) {
  if (holder == "{response}") {
    return(quoted(sample$response %||% "y"))
  }
  if (startsWith(holder, "{remedy")) {
    return(remedies[[substr(holder, 9, nchar(holder) - 1)]])
  }
  if (startsWith(holder, "{role")) {
    role <- substr(holder, 7, nchar(holder) - 1)
    return(paste0(role_phrase(sample, role), ". ", sub("[.]$", "", role_remedy(role))))
  }
  number <- as.integer(gsub("[^0-9]", "", holder))
  if (startsWith(holder, "{own")) {
    return(sprintf("own lag %d of %s", number, quoted(sample$response %||% "y")))
  }
  if (startsWith(holder, "{row")) {
    return(describe_row(sample$time, number))
  }
  columns <- sample[[if (startsWith(holder, "{fixed")) "fixed" else "x"]]
  quoted(names(columns)[number] %||% "x")
}

# One draw from R's generator seeds every stream in the core.
draw_seed <- function() {
  floor(stats::runif(2) * 2^32)
}

seed_for <- function(method) if (method_fact(method, "random")) draw_seed()

constants <- new.env(parent = emptyenv())

# The answer to a task that has no input, asked for once.
constant <- function(task) {
  constants[[task]] %||% (constants[[task]] <- core(task, list()))
}
