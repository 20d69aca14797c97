back <- function(values, by = 1) c(rep(NA, by), utils::head(values, -by))

# Quarters from 1980 Q3 on, with a control, a dummy, a factor and an outcome summed over four rows.
make_macro <- function(rows = 120, seed = 1) {
  set.seed(seed)
  ar <- function(root) c(stats::filter(stats::rnorm(rows), root, "recursive"))
  count <- seq_len(rows) + 1
  data.frame(
    date = paste0(1980 + count %/% 4, "Q", count %% 4 + 1), y = ar(0.5), x = ar(0.9), z = ar(0.6),
    w = ar(0.8), crisis = as.double(seq_len(rows) %in% 50:60),
    party = factor(c("left", "right", "both")[seq_len(rows) %/% 7 %% 3 + 1]),
    sum4 = c(stats::filter(stats::rnorm(rows + 3), rep(1, 4), sides = 1))[-1:-3]
  )
}

# The same coefficients, in the same order, with the same covariance and residuals.
expect_as_lm <- function(fit, model) {
  for (part in list(stats::coef, stats::vcov, stats::residuals, stats::model.matrix)) {
    testthat::expect_equal(as.double(part(fit)), as.double(part(model)))
  }
}
