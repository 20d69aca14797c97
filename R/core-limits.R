#' Limits on size, and threads
#'
#' A call beyond one of these limits is refused at once, with an error of class
#' `predreg_error_limit` that names the argument to reduce.
#'
#' ```{r, echo = FALSE, comment = ""}
#' print(format(predreg_limits(), big.mark = ","), row.names = FALSE)
#' ```
#'
#' Within the limits, a fit needs memory for a few copies of its sample. Indirect inference also
#' keeps up to 256 MB of shocks, and draws the rest again at each step. If the system will
#' not lend the memory that a call may need, that too is an error of this class.
#'
#' [episodic_test()] takes at most 12 predictors. A bootstrap fits a vector autoregression (VAR) to
#' the predictors, so the limit for a VAR applies to it too.
#'
#' @section Threads, clusters and random numbers:
#' Simulation runs on all the cores that the process may use, or on `options(predreg.threads = )` of
#' them. The default is no more than Slurm, PBS, Grid Engine or LSF has allocated, nor than
#' `OMP_NUM_THREADS`, `OMP_THREAD_LIMIT`, `R_PARALLELLY_AVAILABLECORES_MAX`, the option `mc.cores`
#' or, if parallelly is installed, `parallelly::availableCores()`. Inside a forked child or a socket
#' cluster's worker it is one. Threads live only during a call, so [parallel::mclapply()] is safe.
#'
#' Under a `future::plan()`, simulations go to its workers, with one thread on each. So do
#' bootstraps, [predreg_screen()], [predreg_roll()] and [predreg_race()], if they would take over
#' `getOption("predreg.share_after")` seconds (by default 0.5). If a worker dies the call fails.
#'
#' Long work shows a progress bar after `getOption("cli.progress_show_after")` seconds, by default
#' one (and never in a knitted document), and can be interrupted.
#'
#' [set.seed()] governs every random result, and gives the same one on any number of threads or
#' workers, and up to rounding on any CPU. (Setting the environment variable
#' `PREDREG_SIMD=off` before the first call turns vector instructions off.) A function that needs no
#' random numbers leaves the generator alone.
#'
#' @inheritParams predreg_input
#' @return A data frame with what is counted, and the most allowed.
#' @examples
#' predreg_limits()
#' @export
predreg_limits <- function(...) {
  check_no_dots(..., call = sys.call())
  limits <- constant("limits")
  data.frame(
    counted = vapply(limits, `[[`, "", "name"),
    most = vapply(limits, function(limit) as.integer(limit$most), 0L)
  )
}

# `name` is the argument that sets the size, if it is not the limit's usual one.
check_limit <- function(size, key, call, name = NULL) {
  if (size > constant("limits")[[key]]$most) {
    core("check_limit", list(key = key, size = size, cause = if (length(name)) quoted(name)), call)
  }
}
