# What other packages give on the reference data.
package_cells <- function(estimator) {
  cells <- published("peer_methods") # nolint: object_usage.
  cells[cells$estimator == estimator, ]
}

cell_formula <- function(cell) stats::as.formula(paste("Ret ~", cell$x))

# The figure that a cell names, where "se2" is the second entry of `se`.
cell_figure <- function(cell, ...) {
  figures <- unlist(lapply(list(...), unname))
  figures[[cell$statistic]]
}

# Compares bootstrap p-values, within four standard errors of the difference.
expect_drawn_cells <- function(cells, draws, figure, count) {
  testthat::expect_equal(nrow(cells), count)
  ours <- vapply(split(cells, seq_len(nrow(cells))), figure, 0)
  off <- abs(ours - cells$value) > 4 * cells$se * sqrt(1 + cells$replications / draws)
  testthat::expect_identical(paste(cells$design, cells$statistic, ours)[off], character())
}
