source(system.file("published", "read.R", package = "predreg"), local = TRUE)

# The research data are not part of the package, so a test that lacks them skips.
reference_path <- function(folder, ...) {
  stopifnot(folder == "data")
  data_set_path(file.path(...), absent = testthat::skip) # nolint: object_usage.
}

reference_data <- function(name) utils::read.csv(reference_path("data", paste0(name, ".csv")))

# Compares each cell that is not known to differ with `figure(cell)`. The gap may be the cell's
# rounding plus `within`, which has one value or one for each cell.
expect_cells <- function(cells, figure, count, within = 0) {
  cells$within <- within
  cells <- cells[cells$known == "", ]
  testthat::expect_equal(nrow(cells), count)
  ours <- vapply(split(cells, seq_len(nrow(cells))), function(cell) unname(figure(cell)), 0)
  off <- abs(ours - cells$value) > cells$within + cells$rounding + 1e-12
  testthat::expect_identical(
    paste(cells$design, cells$estimator, cells$statistic, ours)[off], character()
  )
}

# Made with base R alone. `ar` is a vector for one predictor, or a matrix for several.
make_data <- function(rows = 60, ar = 0.9, beta = 0.1, seed = 1, correlation = 0.5) {
  set.seed(seed)
  k <- NCOL(ar)
  v <- matrix(stats::rnorm(rows * k), rows) %*% chol(diag(1 - correlation, k) + correlation)
  x <- v
  if (k == 1) {
    x[] <- stats::filter(v, ar, "recursive")
  } else {
    for (t in 2:rows) x[t, ] <- ar %*% x[t - 1, ] + v[t, ]
  }
  y <- 1 + beta * c(0, x[-rows, 1]) - v %*% (0.9 / seq_len(k)^2) + 0.4 * stats::rnorm(rows)
  x <- x * rep(seq_len(k), each = rows) + 3
  stats::setNames(data.frame(y, x), c("y", if (k == 1) "x" else paste0("x", seq_len(k))))
}

# The response beside the predictor's lag and its current value.
lagged <- function(data) {
  rows <- nrow(data)
  x <- as.matrix(data[-1])
  list(y = data$y[-1], x0 = x[-rows, , drop = FALSE], x1 = x[-1, , drop = FALSE], n = rows - 1)
}

expect_same <- function(actual, expected, tolerance = 1e-8) {
  testthat::expect_equal(as.double(actual), as.double(expected), tolerance = tolerance)
}

expect_refusal <- function(code, kind, pattern = NULL) {
  testthat::expect_error(code, pattern, class = paste0("predreg_error_", kind))
}

slopes <- function(fit) stats::coef(fit)[-1]

errors <- function(fit) sqrt(diag(stats::vcov(fit)))[-1]

# Runs a script in a new R session that has the package, and gives its output.
in_new_session <- function(code, env = character(), before = "") {
  script <- withr::local_tempfile(lines = c("library(predreg)", code))
  env <- c(env, paste0("R_LIBS=", shQuote(paste(.libPaths(), collapse = ":"))), "R_TESTS=")
  rscript <- shQuote(file.path(R.home("bin"), "Rscript"))
  system(paste(before, "env", paste(env, collapse = " "), rscript, script, "2>&1"), intern = TRUE)
}

# The default threads and parallelly's count, in a new session that has only the given settings.
# It is told of eight cores, so that the machine's own number cannot hide a fault.
threads_under <- function(..., code = character()) {
  inherited <- c(core_allocations, core_caps, core_fallbacks, "_R_CHECK_LIMIT_CORES_")
  withr::local_envvar(setNames(rep(NA, length(inherited)), inherited))
  as.integer(in_new_session(env = c(...), c(
    "assignInNamespace('constant', function(name) list(cores = 8), 'predreg')", code,
    "writeLines(format(c(predreg:::thread_count(NULL), try(parallelly::availableCores(), TRUE))))"
  ))[1:2])
}

# Stacked units of different lengths and levels, in which the predictor has a slope of `beta`.
make_panel <- function(rows = c(30, 24, 27, 30, 12, 25), ar = 0.9, beta = 0.1, seed = 1) {
  do.call(rbind, lapply(seq_along(rows), function(i) {
    unit <- make_data(rows[i], ar, beta, 100 * seed + i) + i # nolint: object_usage.
    cbind(unit, id = letters[i], year = 2020 - rev(seq_len(rows[i])) - i %% 2)
  }))
}

printed <- function(x) gsub(" +", " ", paste(utils::capture.output(print(x)), collapse = " "))
