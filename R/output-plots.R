# What the plots share. A figure is a list of panels, and a panel a list of marks. It is computed
# once, and then drawn by draw_figure() for plot(), or by gg_figure() for autoplot().

# One thing to draw. A mark with a `label` is in the legend.
# * "line" and "points" are at `x` and `y`; a line with a `pch` has points too.
# * "band" runs along `x`, from `y` up `to`. "bars" run at the heights `y`, from `x` across `to`.
# * "shade" covers the panel's height from `x` across `to`.
# * "rule" crosses the panel: upright at `x`, or with the intercept `y` and the slope `to`.
mark <- function(kind, x = NULL, y = NULL, to = NULL, label = NULL, col = "black", lty = 1,
                 lwd = 2, pch = if (kind == "points") 16 else NA, cex = 1) {
  if (kind %in% c("points", "shade")) lty <- 0
  list(
    kind = kind, x = x, y = y, to = to, label = label, col = col, lty = lty, lwd = lwd, pch = pch,
    cex = cex
  )
}

reference_line <- function(x = NULL, y = NULL, slope = 0) {
  mark("rule", x, y, slope, col = "grey55", lty = 3, lwd = 1)
}

interval_band <- function(x, low, high, level) {
  mark("band", x, low, high, paste("pointwise", percent(level), "interval"), "#CCE3F0", lwd = 8)
}

# The frame holds the values `x` and `y`. For plot(), the legend goes at `key`, with `headroom` for
# it above the data. `rows` name the heights 1, 2 and so on, in place of an axis.
panel <- function(x, y, marks, xlab, ylab, main = NULL, note = NULL, key = "topleft", headroom = 0,
                  rows = NULL) {
  limits <- function(values) if (any(is.finite(values))) range(values[is.finite(values)]) else 0:1
  list(
    x = limits(x), y = limits(y), marks = Filter(length, marks), xlab = xlab, ylab = ylab,
    main = main, note = note, key = key, headroom = headroom, rows = rows
  )
}

# Colours that colour-blind readers can tell apart, and line types for those who print in grey.
series_style <- function(count) {
  colours <- unname(grDevices::palette.colors(9, "Okabe-Ito"))[c(1, 6, 7, 4, 8, 2, 3, 9)]
  list(
    col = rep_len(colours, count), lty = rep_len(1:6, count),
    pch = rep_len(c(16, 17, 15, 1, 2), count)
  )
}

draw_figure <- function(panels, ...) {
  count <- length(panels)
  rows <- panels[[1]]$rows
  settings <- c(
    if (count > 1) list(mfrow = if (count <= 3) c(1, count) else grDevices::n2mfrow(count)),
    if (length(rows)) {
      list(mai = replace(graphics::par("mai"), 2, max(graphics::strwidth(rows, "inches")) + 0.4))
    }
  )
  if (length(settings)) {
    old <- graphics::par(no.readonly = TRUE)[names(settings)]
    graphics::par(settings)
    on.exit(graphics::par(old))
  }
  for (one in panels) draw_panel(one, ...)
}

# The user's arguments override the panel's labels.
draw_panel <- function(.panel, ...) {
  y <- .panel$y + c(0, .panel$headroom * diff(.panel$y))
  usual <- c(.panel[c("xlab", "ylab", "main")], list(
    type = "n", bty = "l", las = if (max(nchar(format(pretty(y)))) > 4) 0 else 1,
    yaxt = if (length(.panel$rows)) "n" else "s"
  ))
  arguments <- utils::modifyList(usual, frame_settings(...))
  do.call(graphics::plot, c(list(.panel$x, y), arguments))
  for (one in .panel$marks) draw_mark(one)
  if (arguments[["axes"]] %||% TRUE) graphics::box(bty = arguments$bty)
  size <- graphics::par("cex")
  rows <- .panel$rows
  if (length(rows)) graphics::mtext(rows, 2, 0.5, at = seq_along(rows), las = 1, cex = size)
  if (length(.panel$note)) graphics::mtext(.panel$note, 3, 0.3, adj = 1, cex = 0.8 * size)
  if (length(.panel$key)) draw_key(.panel$marks, .panel$key)
}

# The label and style of each mark that is in the legend.
key_entries <- function(marks) {
  marks <- Filter(function(one) length(one$label), marks)
  fields <- c("label", "kind", "col", "lty", "lwd", "pch")
  entries <- do.call(rbind, lapply(marks, function(one) list2DF(one[fields])))
  entries[!duplicated(entries$label), ]
}

draw_key <- function(marks, ...) {
  key <- key_entries(marks)
  if (length(key)) {
    graphics::legend(
      ..., legend = key$label, col = key$col, lty = key$lty, lwd = key$lwd, pch = key$pch, bty = "n"
    )
  }
}

draw_mark <- function(mark) {
  frame <- graphics::par("usr")
  # An infinite end runs to the frame.
  across <- function(x) pmin(pmax(x, frame[1]), frame[2])
  up <- function(y) pmin(pmax(y, frame[3]), frame[4])
  styled <- function(draw, ...) draw(..., col = mark$col, lty = mark$lty, lwd = mark$lwd)
  x <- as.double(mark$x)
  y <- mark$y
  switch(mark$kind,
    line = styled(graphics::lines, x, y, type = if (is.na(mark$pch)) "l" else "o", pch = mark$pch),
    points = graphics::points(x, y, col = mark$col, pch = mark$pch, cex = mark$cex),
    bars = styled(graphics::segments, across(x), y, across(mark$to), y),
    shade = graphics::rect(x, frame[3], as.double(mark$to), frame[4], col = mark$col, border = NA),
    rule = {
      if (length(x)) styled(graphics::abline, v = x)
      for (intercept in y) styled(graphics::abline, intercept, mark$to)
    },
    band = for (run in split(seq_along(x), band_runs(mark))) {
      ends <- up(c(y[run], rev(mark$to[run])))
      graphics::polygon(x[c(run, rev(run))], ends, col = mark$col, border = NA)
    }
  )
}

# A band is broken where it has no ends.
band_runs <- function(band) {
  broken <- is.na(band$y) | is.na(band$to)
  replace(cumsum(broken), broken, NA)
}

# The arguments that style a plot's frame. Those that style lines and points would have no effect.
frame_settings <- function(...) {
  known <- c(names(formals(graphics::plot.default)), names(graphics::par()), "line", "outer")
  idle <- c("bg", "cex", "col", "lty", "lwd", "pch")
  labels <- as.character(dot_labels(...))
  used <- !is.na(pmatch(labels, known, duplicates.ok = TRUE)) & !labels %in% idle
  warn_of(labels[!used], NULL)
  chosen_dots(used, ...)
}

choose_term <- function(term, terms, call) {
  at <- if (is_string(term)) match(plain_name(term), plain_name(terms)) else term
  if (!is_number(at) || !at %in% seq_along(terms)) {
    refuse("term", paste("one of", listed(quoted(terms), "or")), term, call)
  }
  at
}
