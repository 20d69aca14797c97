# Long work: its threads, its progress, and its way to the workers of a future::plan().

# Runs a task for one method on one sample. Only a method that simulates is given threads.
run_method <- function(task, sample, method, call, ..., seed = seed_for(method)) {
  if (task == "details") check_roles(sample, c("marker", method_roles(method)), call)
  input <- list(sample = sample, method = method, seed = seed, ...)
  if (is.null(seed)) core(task, input, call) else run_long(task, input, call)
}

# Runs a task that may simulate. Under a plan the core stops at each long bootstrap, the workers
# draw their ranges of it, and the task is run again with all the draws.
run_long <- function(task, input, call, label = "Simulating") {
  input$threads <- thread_count(call)
  if (future_workers(call) > 0) input$sharing <- list(above = sharing_threshold(), known = list())
  progress <- progress_bar(label)
  repeat {
    answer <- core(task, input, call, progress = progress)
    count <- answer[["shared"]]
    if (is.null(count)) {
      return(answer)
    }
    parts <- run_ranges(task, input, count$blocks, count$cost, call, label)
    values <- unlist(lapply(parts, function(part) part$shared$values))
    input$sharing$known <- c(input$sharing$known, list(values))
  }
}

# The nanoseconds of work below which sending it to workers costs more than it saves.
sharing_threshold <- function() 1e9 * getOption("predreg.share_after", 0.5)

# Runs a task over the indices from zero to below `count`, given to it as ranges `from` and `to`,
# and lists the ranges' answers. `cost` is the rough nanoseconds of one index.
run_ranges <- function(task, input, count, cost, call, label) {
  workers <- future_workers(call)
  if (workers == 0 || count * cost <= sharing_threshold()) {
    input[c("from", "to", "threads")] <- list(0, count, thread_count(call))
    progress <- progress_bar(label)
    return(list(core(task, input, call, progress = progress)))
  }
  size <- ceiling(min(count / workers, max(5e9 / cost, count / 1e4)))
  from <- seq(0, count - 1, by = size)
  answers <- list()
  run_requests(
    task, length(from), function(i) c(input, from = from[i], to = min(from[i] + size, count)),
    function(i, answer) answers[[i]] <<- answer, workers, call, label
  )
  answers
}

# Hands the answer to each of `count` requests to `collect`, in order. Each worker has one thread.
run_requests <- function(task, count, request, collect, workers, call, label) {
  threads <- if (workers > 0) 1 else thread_count(call)
  progress <- progress_bar(label)
  for (wave in split(seq_len(count), (seq_len(count) - 1) %/% max(1, 2 * workers))) {
    requests <- lapply(wave, function(i) replace(request(i), "threads", threads))
    Map(collect, wave, run_wave(task, requests, workers, call))
    progress(max(wave) / count)
  }
}

run_request <- function(input, task) core(task, input)

run_wave <- function(task, requests, workers, call) {
  tryCatch(
    if (workers == 0) {
      lapply(requests, run_request, task = task)
    } else {
      future.apply::future_lapply(requests, run_request, task = task, future.seed = NULL)
    },
    predreg_error = function(error) {
      error$call <- call
      stop(error)
    },
    FutureError = function(error) {
      abort(
        "worker", "A worker failed, so there is no result. Set the plan again and rerun. (",
        conditionMessage(error), ")",
        call = call
      )
    }
  )
}

future_workers <- function(call) {
  if (!isNamespaceLoaded("future") || inherits(future::plan(), "sequential")) {
    return(0)
  }
  need_package("future.apply", "Running under a future::plan()", call)
  min(future::nbrOfWorkers(), 256)
}

# A function that shows the share of the work done, for as long as the caller runs.
progress_bar <- function(name, caller = parent.frame()) {
  force(caller)
  started <- proc.time()[["elapsed"]]
  # In a knitted document the bar would become part of the text.
  knitting <- isTRUE(getOption("knitr.in.progress"))
  delay <- getOption("cli.progress_show_after", if (knitting) Inf else 1)
  bar <- NULL
  function(done) {
    # Quick work never pays for loading cli.
    if (proc.time()[["elapsed"]] - started >= delay) {
      first <- is.null(bar)
      if (first) {
        bar <<- cli::cli_progress_bar(name, total = 1000, auto_terminate = FALSE, .envir = caller)
      }
      cli::cli_progress_update(set = floor(1000 * done), id = bar, force = first, .envir = caller)
    }
  }
}

# What schedulers and the parallel package set to the cores that a job has been granted.
core_allocations <- c(
  "SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "PBS_NUM_PPN", "PBS_NP", "NCPUS", "NSLOTS",
  "LSB_DJOB_NUMPROC", "PJM_VNODE_CORE", "MC_CORES"
)
core_caps <- c("OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "R_PARALLELLY_AVAILABLECORES_MAX")
core_fallbacks <- c("R_PARALLELLY_AVAILABLECORES_FALLBACK", "R_FUTURE_AVAILABLECORES_FALLBACK")

thread_count <- function(call) {
  chosen <- getOption("predreg.threads")
  if (!is.null(chosen)) {
    return(min(check_count(chosen, "options(predreg.threads)", call), 1024))
  }
  if (is_worker()) {
    return(1)
  }
  granted <- core_counts(c(Sys.getenv(core_allocations), getOption("mc.cores")))
  advised <- parallelly_cores()
  if (length(c(granted, advised)) == 0) advised <- core_counts(Sys.getenv(core_fallbacks))
  checking <- !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  caps <- c(core_counts(Sys.getenv(core_caps)), if (checking) 2)
  min(constant("cores")$cores, granted, advised, caps)
}

# The settings that read as a number of cores. OMP_NUM_THREADS may list one for each nested level.
core_counts <- function(settings) {
  counts <- strtoi(sub(",.*", "", settings), 10L)
  counts[which(counts >= 1)]
}

# parallelly's count, or NULL if it is not installed or refuses a setting. Asking can take longer
# than a small bootstrap, so the answer is kept until a setting changes.
parallelly_cores <- local({
  known <- NULL
  settings <- function() {
    named <- grep("availableCores|^mc[.]cores$", names(.Options), value = TRUE)
    list(Sys.getenv(core_allocations), .Options[named])
  }
  function() {
    if (!identical(known$settings, settings())) {
      cores <- if (requireNamespace("parallelly", quietly = TRUE)) {
        tryCatch(suppressWarnings(unname(parallelly::availableCores())), error = function(e) NULL)
      }
      known <<- list(cores = cores, settings = settings())
    }
    known$cores
  }
})

# A forked child or a cluster's node already has its share of the cores.
is_worker <- function() {
  is_child <- if (isNamespaceLoaded("parallel")) get0("isChild", asNamespace("parallel"))
  forked <- is.function(is_child) && is_child()
  forked || any(grepl("parallel:::[.](work|slave)RSOCK", commandArgs()))
}
