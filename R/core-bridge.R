# The way into the Rust core.

# Runs a task. A failure is raised as the user's error, with the names that `sample` holds.
core <- function(task, input, call = NULL, sample = input$sample, progress = NULL) {
  if (task != "span" && is_paired(input[["sample"]])) {
    return(paired_answer(task, input, call))
  }
  answer <- .Call(C_request, task, input, progress)
  if (!is.null(answer[["error"]])) {
    abort(answer$error, name_variables(answer$message, sample), call = call)
  }
  answer
}

# Replaces the core's placeholders with the sample's names and periods.
name_variables <- function(message, sample) {
  found <- gregexpr("\\{(response|predictor [0-9]+|row [0-9]+)\\}", message)
  regmatches(message, found) <- lapply(regmatches(message, found), function(holders) {
    vapply(holders, fill_placeholder, "", sample = sample)
  })
  message
}

fill_placeholder <- function(holder, sample) {
  if (holder == "{response}") {
    return(quoted(sample$response %||% "y"))
  }
  number <- as.integer(gsub("[^0-9]", "", holder))
  if (startsWith(holder, "{row")) {
    return(describe_row(sample$time, number))
  }
  quoted(names(sample$x)[number] %||% "x")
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
