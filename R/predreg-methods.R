#' @export
as.data.frame.predreg <- function(x, ...) x$table

#' @export
tidy.predreg <- function(x, ...) x$table

#' @export
coef.predreg <- function(object, ...) {
  table <- object$table
  tapply(table$estimate, lapply(table[c("method", "term")], function(x) factor(x, unique(x))), c)
}

#' @export
summary.predreg <- function(object, ...) structure(unclass(object), class = "summary.predreg")

#' @export
print.predreg <- function(x, digits = 3, ...) print_comparison(x, digits, full = FALSE)

#' @export
print.summary.predreg <- function(x, digits = 3, ...) print_comparison(x, digits, full = TRUE)

print_comparison <- function(x, digits, full) {
  print_heading("Predictive regression, every method side by side", x$call)
  paragraphs(x$model, "Model:  ")
  paragraphs(x$span, "Sample: ")
  cat("\n")
  for (i in seq_len(nrow(x$diagnosis))) {
    if (i > 1) cat("\n")
    paragraphs(diagnosis_text(x$diagnosis[i, ], digits))
  }
  worked <- x$table[is.na(x$table$error), ]
  for (term in unique(worked$term)) {
    cat("\nSlope of ", plain_name(term), ":\n", sep = "")
    print_methods(worked[worked$term == term, ], x, digits, full)
  }
  cat("\n")
  paragraphs(paste0(
    interval_note(as_method("ols"), x$question),
    if (any(worked$conf.level != x$question$level, na.rm = TRUE)) {
      paste0(
        " Campbell and Yogo's is at ", percent(level_for(list(name = "campbell_yogo"), x$question)),
        "."
      )
    },
    if ("lewellen" %in% working_methods(x)) " Lewellen's test can reject on one side only.",
    if (any(nzchar(worked$flags)) && !full) {
      " ^ marks a root on or above one, or another flag; see summary()."
    }
  ))
  failed <- unique(x$table[!is.na(x$table$error), c("method", "error")])
  for (error in unique(failed$error)) {
    paragraphs(
      paste0(toString(failed$method[failed$error == error]), ". ", error), "Not available: "
    )
  }
  cat("\n")
  paragraphs(recommendation_text(x, digits))
  print_remarks(x$remarks)
  cat("\n")
  invisible(x)
}

diagnosis_text <- function(row, digits) {
  name <- quoted(row$term)
  if (is.na(row$problem)) {
    return(paste("Data like these could not be simulated for", name, "so there is no diagnosis."))
  }
  worst <- if (row$size.greater >= row$size.less) "upper" else "lower"
  paste0(
    "Least squares ", if (row$problem) "cannot be trusted" else "is little distorted", " for ",
    name, ". Its root is ", sprintf("%.4f", row$root),
    if (!is.na(row$root.low)) sprintf(" (95%% interval %.4f to %.4f)", row$root.low, row$root.high),
    sprintf(" and its innovations' correlation with the response's (delta) is %.2f. ", row$delta),
    "On data like these with no predictability, the slope is biased by ",
    format(row$bias, digits = digits - 1), " and the ordinary 5% t-test rejects ",
    sprintf("%.0f%% of the time (%.0f%% in the %s tail).", 100 * row$size,
      100 * max(row$size.greater, row$size.less), worst
    )
  )
}

print_methods <- function(rows, x, digits, full) {
  form <- number_form(stats::median(rows$std.error, na.rm = TRUE), digits)
  number <- function(values) ifelse(is.na(values), "", sprintf(form, values))
  role <- paste0(
    ifelse(rows$method %in% x$recommended[["estimate"]], "<- estimate", ""),
    ifelse(rows$method %in% x$recommended[["test"]], "<- test", "")
  )
  table <- cbind(
    Estimate = number(rows$estimate), "Std. Error" = number(rows$std.error),
    Lower = number(rows$conf.low), Upper = number(rows$conf.high),
    Statistic = if (full) sprintf("%.2f", rows$statistic), "p-value" = format_p(rows$p.value),
    Root = if (full) sprintf("%.4f", rows$root), Flags = if (full) rows$flags,
    " " = if (!full) format(role)
  )
  rownames(table) <- paste0(rows$method, ifelse(nzchar(rows$flags) & !full, "^", ""))
  print(table, quote = FALSE, right = TRUE)
}

recommendation_text <- function(x, digits) {
  reasons <- c(
    reml_corrected = "it removes most of the bias, with errors among the smallest in our study",
    reml = "it removes about half of the bias, and keeps the roots at most one",
    arm = "it removes most of the bias",
    rlrt_bootstrap = "its size held best in our study, at unit roots and with changing volatility",
    campbell_yogo = "it alone allows a mildly explosive root",
    ivx = "it needs no model for the dynamics, though near a unit root it is liberal on one side",
    rlrt = "its two-sided size is close to nominal"
  )
  line <- function(role, figures) {
    label <- x$recommended[[role]]
    if (is.na(label)) {
      return(paste0("No ", role, " that we recommend is among these methods."))
    }
    rows <- x$table[x$table$method == label, ]
    reason <- reasons[x$methods[[label]]$name]
    paste0(
      "Recommended ", role, ": ", label, " (", toString(figures(rows)), ")",
      if (!is.na(reason)) paste(", because", reason), "."
    )
  }
  number <- function(values) vapply(values, format, "", digits = digits)
  c(
    line("estimate", function(rows) number(rows$estimate)),
    line("test", function(rows) {
      interval <- paste("interval", number(rows$conf.low), "to", number(rows$conf.high))
      ifelse(is.na(rows$p.value), interval, sub("= <", "< ", paste("p =", format_p(rows$p.value))))
    })
  )
}

#' @rdname predreg
#' @param x The result of `predreg()`.
#' @param term Which slope to plot, by name or number.
#' @param ... Passed to [plot()].
#' @export
plot.predreg <- function(x, term = 1, ...) {
  name <- x$diagnosis$term[choose_term(term, x$diagnosis$term, sys.call())]
  rows <- x$table[x$table$term == name & is.na(x$table$error), ]
  if (nrow(rows) == 0) abort("argument", "No method gave an answer to plot.", call = sys.call())
  other <- which(rows$conf.level != x$question$level)
  labels <- rows$method
  labels[other] <- paste0(labels[other], " (", percent(rows$conf.level[other]), ")")
  margin <- max(0, graphics::strwidth(labels, "inches")) + 0.4
  old <- graphics::par(mai = replace(graphics::par("mai"), 2, margin))
  on.exit(graphics::par(old))
  heights <- rev(seq_along(labels))
  xlab <- paste0(
    "Slope of ", plain_name(name), ", with its ", percent(x$question$level), " interval"
  )
  open_plot(
    c(x$question$null, rows$estimate, rows$conf.low, rows$conf.high), c(0.5, heights + 0.5),
    list(xlab = xlab, ylab = "", yaxt = "n"), ...
  )
  reference_line(v = x$question$null)
  chosen <- rows$method %in% x$recommended
  colours <- series_style(2)$col[1 + chosen]
  frame <- graphics::par("usr")
  size <- graphics::par("cex")
  low <- pmax(rows$conf.low, frame[1])
  high <- pmin(rows$conf.high, frame[2])
  graphics::segments(low, heights, high, heights, col = colours, lwd = 1.5 + 1.5 * chosen)
  graphics::points(rows$estimate, heights, pch = 16, col = colours, cex = 1 + 0.4 * chosen)
  graphics::mtext(
    labels, 2, 0.5, at = heights, las = 1, col = colours, font = 1 + chosen, cex = size
  )
  if (any(chosen)) graphics::mtext("Recommended in bold", 3, 0.3, adj = 1, cex = 0.9 * size)
  invisible(x)
}
