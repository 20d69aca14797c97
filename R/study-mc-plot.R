#' Plot a Monte Carlo study
#'
#' @param x The result of [predreg_mc()].
#' @param type `"density"` shows each method's estimates, with the truth marked. `"qq"` turns each
#'   test's p-values into normal quantiles and draws their Q-Q plot; under a true null a correct
#'   test follows the diagonal. Both use the replications that the study kept: the first 2,000, or
#'   all with `keep = TRUE`. `"power"` shows rejection rates against the true slope, for a study of
#'   several designs that differ in it.
#' @param design Which of the study's designs to show, for the first two types.
#' @param term Which slope, by name or number.
#' @inheritParams summary.predreg_mc
#' @param ... Passed to [plot()].
#' @return `x`, invisibly.
#' @examples
#' set.seed(1)
#' grid <- predreg_design(100, ar = 0.95, beta = seq(0, 0.15, 0.03), delta = -0.9)
#' study <- predreg_mc(grid, c("ols", "arm", "rlrt"), reps = 1000)
#' plot(study, "density")
#' plot(study, "qq")
#' plot(study, "power", alternative = "greater")
#' @export
plot.predreg_mc <- function(x, type = c("density", "qq", "power"), design = 1, term = 1,
                            level = 0.05, alternative = c("two.sided", "greater", "less"), ...) {
  draw_figure(mc_figure(x, type, design, term, level, alternative, sys.call()), ...)
  invisible(x)
}

mc_figure <- function(x, type, design, term, level, alternative, call) {
  type <- check_choice(type, c("density", "qq", "power"), "type", call)
  at <- if (is_string(design)) match(design, names(x$designs)) else design
  if (!is_number(at) || !at %in% seq_along(x$designs)) {
    refuse("design", paste("one of the", length(x$designs), "designs"), design, call)
  }
  first <- x$results[[at]][[1]]
  term <- choose_term(term, first$terms, call)
  if (type == "power") {
    return(power_panels(x, term, summary(x, level, alternative), level, call))
  }
  draws <- Map(function(result, method) {
    draws <- list2DF(lapply(draw_rows(result, method), rep_len, nrow(result$draws)))
    draws <- draws[draws$term == first$terms[term], ]
    values <- if (type == "qq") -stats::qnorm(draws$p.greater) else draws$estimate
    values[is.finite(values)]
  }, x$results[[at]], x$methods)
  draws <- draws[lengths(draws) > 1]
  if (length(draws) == 0) {
    abort("argument", "The study has no draws of that kind to plot.", call = call)
  }
  truth <- first$truth[term]
  list(if (type == "qq") qq_panel(draws) else density_panel(draws, truth, first$terms[term]))
}

# A line for each method, beside a `reference`. The frame also holds the heights `y`.
curves_panel <- function(curves, reference, ..., y = NULL, dots = FALSE) {
  style <- series_style(length(curves))
  marks <- lapply(seq_along(curves), function(i) {
    mark(
      "line", curves[[i]]$x, curves[[i]]$y,
      label = names(curves)[i], col = style$col[i], lty = style$lty[i],
      pch = if (dots) style$pch[i] else NA
    )
  })
  each <- function(axis) unlist(lapply(curves, `[[`, axis))
  panel(each("x"), c(y, each("y")), c(list(reference), marks), ...)
}

density_panel <- function(draws, truth, term) {
  ends <- range(truth, vapply(draws, stats::quantile, c(0, 0), c(0.003, 0.997)))
  curves <- lapply(draws, stats::density, from = ends[1], to = ends[2])
  peak <- curves[[1]]$x[which.max(curves[[1]]$y)]
  curves_panel(
    curves, reference_line(x = truth), paste("Estimated slope of", term), "Density",
    key = if (peak < mean(ends)) "topright" else "topleft"
  )
}

qq_panel <- function(draws) {
  curves <- lapply(draws, function(z) list(x = stats::qnorm(stats::ppoints(z)), y = sort(z)))
  curves_panel(
    curves, reference_line(y = 0, slope = 1), "Normal quantile", "Test statistic, as a normal score"
  )
}

power_panels <- function(study, term, table, level, call) {
  truth <- vapply(study$results, function(results) results[[1]]$truth[term], 0)
  if (length(unique(truth)) < 2) {
    abort("argument", "A power curve needs a grid of designs with several `beta`.", call = call)
  }
  name <- study$results[[1]][[1]]$terms[term]
  table <- table[table$term == name, ]
  table$truth <- rep(truth, each = nrow(table) / length(truth))
  others <- setdiff(intersect(names(study$designs[[1]]$varying), names(table)), c("beta", "gamma"))
  labels <- lapply(others, function(column) paste(column, "=", table[[column]]))
  titles <- if (length(labels)) do.call(paste, c(labels, sep = ", ")) else ""
  lapply(unique(titles), function(title) {
    rows <- table[titles == title, ]
    rows <- rows[order(rows$truth), ]
    curves <- lapply(split(rows, factor(rows$method, names(study$methods))), function(rows) {
      list(x = rows$truth, y = rows$reject)
    })
    curves_panel(
      curves, reference_line(y = level), paste("True slope of", name), "Rejection rate",
      main = if (nzchar(title)) title, y = 0:1, dots = TRUE, key = "right"
    )
  })
}
