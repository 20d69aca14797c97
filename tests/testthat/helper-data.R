# The research data and the papers' tables are not part of the package.
reference_path <- function(...) {
  path <- file.path(Sys.getenv("PREDREG_REFERENCE"), ...)
  testthat::skip_if_not(file.exists(path), "PREDREG_REFERENCE does not name the reference folder")
  path
}

reference_data <- function(name) utils::read.csv(reference_path("data", paste0(name, ".csv")))

# A paper's cells, with a column for each key of the design.
published <- function(paper, table = NULL) {
  path <- reference_path("published", paste0(paper, ".csv"))
  cells <- utils::read.csv(path, colClasses = c(table = "character", published = "character"))
  if (!is.null(table)) cells <- cells[cells$table %in% table, ]
  for (key in unique(sub("=.*", "", unlist(strsplit(cells$design, ";"))))) {
    values <- sub(paste0("^(.*;)?", key, "=([^;]*).*$|.*"), "\\2", cells$design)
    cells[[key]] <- utils::type.convert(values, as.is = TRUE)
  }
  within <- as.double(sub("within ([0-9.]+).*|.*", "\\1", cells$note))
  cells$within <- ifelse(is.na(within), 0, within)
  cells$rounding <- 0.5 * 10^-nchar(sub("^[^.]*[.]?", "", cells$published))
  cells$value <- as.double(cells$published)
  cells
}

# Compares each cell marked as reproducible with `figure(cell)`, within the tolerance it carries.
expect_cells <- function(cells, figure, count) {
  cells <- cells[cells$status == "ok", ]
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
