#' Plots for ggplot2
#'
#' Whatever has a `plot()` has an `autoplot()`, which takes the same choices and shows the same
#' data. The result is an ordinary ggplot, to which you add labels, scales and themes. The lines in
#' its legend are told apart by a variable called `series`, and its panels are facets.
#'
#' @param object A result of this package.
#' @param which,term,level,terms,shade,data,labels,type,design,alternative As for the `plot()` of a
#'   [fit][plot.predreg_fit], [predreg()], [quantile_fit()], [predreg_roll()], [predreg_oos()],
#'   [predreg_race()] or a [Monte Carlo study][plot.predreg_mc].
#' @param ... Not used: a warning.
#' @return A ggplot.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' rolling <- predreg_roll(returns ~ dividend, us_stocks, "arm", window = 240)
#' ggplot2::autoplot(rolling) + ggplot2::theme_minimal()
#' @name predreg_autoplot
NULL

# nolint start: object_name.
#' @rdname predreg_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.predreg_fit <- function(object, which = NULL, term = 1, ...) {
  gg_figure(fit_figure(object, which, term, sys.call()), ...)
}

#' @rdname predreg_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.predreg_quantile <- function(object, term = 1, level = 0.95, ...) {
  gg_figure(quantile_figure(object, term, level, sys.call()), ...)
}

#' @rdname predreg_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.predreg <- function(object, term = 1, ...) {
  gg_figure(verdict_figure(object, term, sys.call()), ...)
}

#' @rdname predreg_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.predreg_episodic <- function(object, ...) gg_figure(episodic_figure(object), ...)

#' @rdname predreg_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.predreg_roll <- function(object, term = 1, ...) {
  gg_figure(roll_figure(object, term, sys.call()), ...)
}

#' @rdname predreg_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.predreg_oos <- function(object, shade = NULL, data = NULL, ...) {
  shaded <- chosen_periods(substitute(shade), "shade", object, data, parent.frame(), sys.call())
  gg_figure(list(gains_panel(object, list(object$forecasts), shaded)), ...)
}

#' @rdname predreg_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.predreg_race <- function(object, terms = c(object$predictors, object$shrink), shade = NULL,
                                  data = NULL, labels = NULL, ..., which = c("gains", "kept")) {
  call <- sys.call()
  shaded <- chosen_periods(substitute(shade), "shade", object, data, parent.frame(), call)
  if (check_choice(which, c("gains", "kept"), "which", call) == "kept") {
    return(gg_figure(kept_figure(object, if (!missing(terms)) terms, shaded, labels, call), ...))
  }
  gg_figure(race_figure(object, terms, shaded, labels, call), ...)
}

#' @rdname predreg_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.predreg_comparison <- function(object, ...) gg_figure(fluctuation_figure(object), ...)

#' @rdname predreg_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.predreg_confidence_set <- function(object, ...) { # nolint: object_length.
  gg_figure(confidence_set_figure(object), ...)
}

#' @rdname predreg_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.predreg_mc <- function(object, type = c("density", "qq", "power"), design = 1, term = 1,
                                level = 0.05, alternative = c("two.sided", "greater", "less"),
                                ...) {
  gg_figure(mc_figure(object, type, design, term, level, alternative, sys.call()), ...)
}
# nolint end

# A figure's panels as one ggplot. Where their axes differ, the facets' titles name them.
gg_figure <- function(.panels, ...) {
  warn_unused(..., call = sys.call(sys.parent()))
  first <- .panels[[1]]
  alike <- length(unique(lapply(.panels, `[`, c("xlab", "ylab")))) == 1
  titles <- make.unique(vapply(.panels, FUN.VALUE = "", function(one) {
    one$main %||% paste0(one$ylab, "\nagainst ", one$xlab)
  }))
  layers <- Map(gg_panel, .panels, factor(titles, titles))
  several <- length(.panels) > 1
  ggplot2::ggplot() + unlist(layers, FALSE) +
    gg_key(unlist(lapply(.panels, `[[`, "marks"), FALSE)) +
    ggplot2::labs(
      x = if (alike) first$xlab, y = if (alike) first$ylab, title = if (!several) first$main,
      caption = first$note
    ) +
    list(
      ggplot2::theme(legend.position = "bottom"),
      ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE)),
      if (several) ggplot2::facet_wrap("panel", scales = if (alike) "free_y" else "free"),
      if (length(first$rows)) {
        heights <- seq_along(first$rows)
        ggplot2::scale_y_continuous(breaks = heights, labels = first$rows, minor_breaks = NULL)
      }
    )
}

gg_panel <- function(panel, title) {
  # A layer of `geom`, with its `data` mapped by name. The `style` of a mark that has a label comes
  # from the scales.
  layer <- function(geom, data, style = list(), label = NULL, ...) {
    mapping <- lapply(stats::setNames(nm = names(data)), as.name)
    if (length(label)) mapping[names(style)] <- list(quote(series))
    for (name in grep("^x", names(data), value = TRUE)) {
      data[[name]] <- `oldClass<-`(as.double(data[[name]]), oldClass(panel$x))
    }
    data <- data.frame(c(data, list(panel = title), series = label), row.names = NULL)
    mapping <- do.call(ggplot2::aes, mapping)
    do.call(geom, c(list(mapping = mapping, data = data, ...), if (is.null(label)) style))
  }
  c(
    list(layer(ggplot2::geom_blank, panel[c("x", "y")])),
    unlist(lapply(panel$marks, gg_mark, layer, panel), FALSE)
  )
}

gg_mark <- function(mark, layer, panel) {
  x <- mark$x
  y <- mark$y
  stroke <- function(geom, ...) {
    style <- list(colour = mark$col, linetype = mark$lty)
    layer(geom, list(...), style, mark$label, linewidth = 0.35 * mark$lwd, na.rm = TRUE)
  }
  area <- function(geom, ...) layer(geom, list(...), list(fill = mark$col), mark$label)
  runs <- if (mark$kind == "band") band_runs(mark)
  known <- which(!is.na(runs))
  frame <- as.double(panel$x)
  inside <- if (mark$kind == "shade") mark$to > frame[1] & x <= frame[2]
  Filter(Negate(is.null), list(
    switch(mark$kind,
      line = stroke(ggplot2::geom_line, x = x, y = y),
      bars = stroke(ggplot2::geom_segment, x = x, xend = mark$to, y = y, yend = y),
      rule = if (length(x)) {
        stroke(ggplot2::geom_vline, xintercept = x)
      } else if (mark$to == 0) {
        stroke(ggplot2::geom_hline, yintercept = y)
      } else {
        stroke(gg_slope, intercept = y, slope = mark$to)
      },
      band = if (length(known)) {
        area(
          ggplot2::geom_ribbon,
          x = x[known], ymin = y[known], ymax = mark$to[known], group = runs[known]
        )
      },
      shade = if (any(inside)) {
        from <- pmax(x[inside], frame[1])
        area(ggplot2::geom_rect, xmin = from, xmax = mark$to[inside], ymin = -Inf, ymax = Inf)
      }
    ),
    if (!is.na(mark$pch)) {
      style <- list(colour = mark$col, shape = mark$pch)
      size <- 2 * mark$cex^2
      layer(ggplot2::geom_point, list(x = x, y = y), style, mark$label, size = size, na.rm = TRUE)
    }
  ))
}

# A sloping line's key would otherwise be a diagonal.
gg_slope <- function(...) ggplot2::geom_abline(..., key_glyph = "path")

# The scales that style the marks in the legend.
gg_key <- function(marks) {
  key <- key_entries(marks)
  bands <- key[key$kind == "band", ]
  others <- key[key$kind != "band", ]
  scale <- function(aesthetic, entries, values) {
    values <- stats::setNames(values, entries$label)
    ggplot2::scale_discrete_manual(aesthetic, name = NULL, values = values, limits = entries$label)
  }
  list(
    if (NROW(bands)) scale("fill", bands, bands$col),
    if (NROW(others)) scale("colour", others, others$col),
    if (any(others$kind != "points")) scale("linetype", others, others$lty),
    if (!all(is.na(others$pch))) scale("shape", others, others$pch)
  )
}
