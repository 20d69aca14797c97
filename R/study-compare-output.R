# Comparisons of forecasts as printouts and figures.

print_compared <- function(x, title, loss = x$loss) {
  cat("\n", title, "\n\n", sep = "")
  paragraphs(periods_text(x$span, x$nobs, x$horizon), "Forecasts: ")
  paragraphs(loss, "Loss:      ")
  cat("\n")
}

#' @export
print.predreg_confidence_set <- function(x, digits = 3, ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  models <- x$models
  print_compared(x, sprintf(
    "Model confidence set at %s: %d of %d models", percent(x$level), length(x$set), nrow(models)
  ))
  cells <- cbind(
    "Mean loss" = format(models$loss, digits = digits + 1), "p-value" = format_p(models$p.value),
    "In the set" = ifelse(models$included, "yes", "no")
  )
  rownames(cells) <- models$model
  print(cells, quote = FALSE, right = TRUE)
  print_remarks(c(
    paste0(
      "The models in the set cannot be told apart from the best. The p-values are from ",
      with_commas(x$draws), " draws, in runs of ", format(x$block), " periods on average."
    ),
    caution_text(stored_cautions(x))
  ))
  cat("\n")
  invisible(x)
}

#' @export
print.predreg_comparison <- function(x, digits = 3, ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  models <- x$models
  tests <- x$tests
  means <- listed(paste(format(x$mean.loss, digits = digits + 1), "for", models))
  print_compared(
    x, paste("Forecasts compared:", listed(models)), paste0(x$loss, ", with a mean of ", means)
  )
  cells <- cbind(statistic = decimals(tests$statistic, digits), "p-value" = format_p(tests$p.value))
  cells[is.na(tests$statistic), 1] <- "undefined"
  rownames(cells) <- c(
    "Equal loss on average (Diebold-Mariano)", "The winner cannot be foreseen (Giacomini-White)",
    "Equal loss at all times (fluctuation)",
    sprintf("%s adds nothing to %s (encompassing)", rev(models), models),
    sprintf("%s has the right sign only by chance", models)
  )
  cat("Null hypotheses:\n")
  print(cells, quote = FALSE, right = TRUE)
  print_remarks(c(comparison_notes(tests, models, digits), caution_text(stored_cautions(x))))
  cat("\n")
  invisible(x)
}

comparison_notes <- function(tests, models, digits) {
  signless <- is.na(tests$statistic[6:7])
  c(
    if (is.na(tests$statistic[1])) {
      "The difference in loss is the same in every period, so it cannot be tested."
    } else {
      paste0(
        "The Diebold-Mariano statistic is negative if ", models[1], " has the lower loss, and ",
        "positive if ", models[2], " has. The best average of the two gives ", models[2],
        " a weight of ", decimals(tests$estimate[4], digits), ". Signs are right ",
        listed(paste(vapply(tests$estimate[6:7], percent, ""), "of the time for", models)), "."
      )
    },
    if (any(signless)) {
      paste0(
        "Direction cannot be tested for ", listed(models[signless]), ", since the forecast or the ",
        "outcome never changes sign."
      )
    }
  )
}

#' @export
as.data.frame.predreg_confidence_set <- # nolint: object_length.
  table_method("models", frame_arguments)

#' @export
tidy.predreg_confidence_set <- table_method("models", tidier_arguments)

#' @export
as.data.frame.predreg_comparison <- table_method("tests", frame_arguments)

#' @export
tidy.predreg_comparison <- table_method("tests", tidier_arguments)

#' @export
plot.predreg_confidence_set <- function(x, ...) {
  draw_figure(confidence_set_figure(x), ...)
  invisible(x)
}

#' @export
plot.predreg_comparison <- function(x, ...) {
  draw_figure(fluctuation_figure(x), ...)
  invisible(x)
}

confidence_set_figure <- function(x) {
  models <- x$models[rev(seq_len(nrow(x$models))), ]
  points <- function(at, ...) if (any(at)) mark("points", models$p.value[at], which(at), ...)
  list(panel(
    0:1, c(0.5, nrow(models) + 0.5),
    list(
      reference_line(x = 1 - x$level),
      points(models$included), points(!models$included, pch = 1)
    ),
    "p-value", "",
    note = paste("Models to the right of the line are in the", percent(x$level), "set"),
    key = NULL, rows = models$model
  ))
}

fluctuation_figure <- function(x) {
  path <- x$fluctuation
  band <- c(-1, 1) * x$critical
  list(panel(
    path$time, c(band, path$statistic),
    list(
      reference_line(y = 0),
      mark(
        "rule", y = band, to = 0, label = paste(percent(1 - x$level), "critical values"),
        col = series_style(3)$col[3], lty = 2, lwd = 1.5
      ),
      mark("line", path$time, path$statistic)
    ),
    paste(if (x$dated) "Last period" else "Last row", "of a window of", x$nobs - nrow(path) + 1),
    "Standardised difference in loss",
    note = sprintf("Above zero %s is better; below zero, %s", x$models[2], x$models[1]),
    headroom = 0.15
  ))
}
