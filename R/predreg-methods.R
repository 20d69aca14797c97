#' @export
as.data.frame.predreg <- table_method("table", frame_arguments)

#' @export
tidy.predreg <- table_method("table", c(tidier_arguments, "conf.int"))

#' @export
coef.predreg <- function(object, ...) {
  warn_unused(..., call = sys.call(), quiet = "complete")
  table <- object$table
  tapply(table$estimate, lapply(table[c("method", "term")], function(x) factor(x, unique(x))), c)
}

#' @export
summary.predreg <- function(object, ...) {
  warn_unused(..., call = sys.call())
  object$remarks <- caution_text(stored_cautions(object, object$remarks))
  structure(unclass(object), class = "summary.predreg")
}

#' @export
print.predreg <- function(x, digits = 3, ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  print_verdict(x, digits)
  asked <- shows_all(x)
  if (asked) print_comparison(x, digits, full = FALSE)
  print_remarks(x$remarks)
  cat(if (!asked) "\nsummary() shows every method.", "\n", sep = "")
  invisible(x)
}

#' @export
print.summary.predreg <- function(x, digits = 3, ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  print_verdict(x, digits)
  print_comparison(x, digits, full = TRUE)
  cat("\n")
  paragraphs(reasons_text(x))
  print_remarks(x$remarks)
  cat("\n")
  invisible(x)
}

shown_rows <- function(x) x$table[!x$table$method %in% x[["copies"]], ]

print_verdict <- function(x, digits) {
  cat("\nPredictive regression\n\n")
  print_labelled(c(Model = x$model, Sample = x$span, Index = x[["index"]]))
  if (!all(is.na(x$recommended))) {
    cat("\n")
    print(verdict_cells(x, digits), quote = FALSE, right = TRUE)
    cat("\n")
    paragraphs(verdict_text(x))
  }
  if (length(x[["overlap"]])) {
    cat("\n")
    paragraphs("There is no verdict, because the response has an overlap that is not marked.")
  }
  for (i in seq_len(nrow(x$diagnosis))) {
    cat("\n")
    paragraphs(diagnosis_text(x$diagnosis[i, ], digits))
  }
}

verdict_cells <- function(x, digits) {
  terms <- x$diagnosis$term
  rows <- lapply(x$recommended, function(label) {
    rows <- x$table[x$table$method %in% label, ]
    rows[match(terms, rows$term), ]
  })
  sizes <- pmax(rows$estimate$std.error, rows$test$std.error, na.rm = TRUE)
  forms <- vapply(sizes, number_form, "", digits = digits)
  number <- function(values) if (!all(is.na(values))) sprintf(forms, values)
  bounds <- x[["bounds"]]
  drawn <- length(x$methods[[x$recommended[["test"]]]][["draws"]]) > 0
  p_values <- function(p) format_p(p, drawn)
  cells <- cbind(
    Estimate = number(rows$estimate$estimate), Lower = number(rows$test$conf.low),
    Upper = number(rows$test$conf.high),
    "p-value" = if (!all(is.na(rows$test$p.value))) p_values(rows$test$p.value),
    other = if (length(bounds)) p_values(bounds$p.value[-seq_along(terms)]),
    "Least squares" = number(rows$estimate$ols)
  )
  other <- paste("p, root <=", format(utils::tail(bounds$max_root, 1), digits = 5))
  dimnames(cells) <- list(plain_name(terms), sub("^other$", other, colnames(cells)))
  cells
}

verdict_text <- function(x) {
  role <- function(role) {
    label <- x$recommended[[role]]
    if (is.na(label)) {
      return(paste0("No ", role, " that we recommend is among these methods."))
    }
    # The model line has the order that was chosen.
    method <- x$methods[[label]]
    if (identical(method[["order"]], "auto")) method$order <- 1
    if (identical(method[["draws"]], formals(predreg_test)$draws)) method$draws <- NULL
    paste0("Recommended ", role, ": ", if (label == method$name) format(method) else label, ".")
  }
  test <- x$recommended[["test"]]
  paste(collapse = " ", c(
    role("estimate"), role("test"), if (!is.na(test)) interval_note(x$methods[[test]], x$question),
    if (length(x[["bounds"]])) {
      bound <- format(x$bounds$max_root[1], digits = 5)
      paste0("The interval and the first p-value assume a root of at most ", bound, ".")
    }
  ))
}

print_comparison <- function(x, digits, full) {
  table <- shown_rows(x)
  worked <- table[is.na(table$error), ]
  for (term in unique(worked$term)) {
    cat("\nSlope of ", plain_name(term), ":\n", sep = "")
    print_methods(worked[worked$term == term, ], x, digits, full)
  }
  kinds <- vapply(x$methods[worked$method], `[[`, "", "name")
  per_period <- vapply(x$methods, function(one) is_per_period(list(method = one)), NA)
  other <- unique(worked[which(worked$conf.level != x$question$level), c("method", "conf.level")])
  cat("\n")
  paragraphs(paste0(
    interval_note(as_method("ols"), x$question),
    paste(sprintf(" That of %s is at %s.", other$method, vapply(other$conf.level, percent, "")),
      collapse = ""
    ),
    if ("lewellen" %in% kinds) " Lewellen's test can reject on one side only.",
    if (any(per_period)) " The slopes of IVX are per period, and the others are for the sum.",
    if (length(x[["written"]])) {
      paste0(" Only the recommended rows have the model above. The others fit ", x$written, ".")
    },
    if (any(nzchar(worked$flags)) && !full) {
      " ^ marks a root on or above one, or another flag; see summary()."
    }
  ))
  failed <- unique(table[!is.na(table$error), c("method", "error")])
  for (error in unique(failed$error)) {
    paragraphs(
      paste0(toString(failed$method[failed$error == error]), ". ", error), "Not available: "
    )
  }
}

diagnosis_text <- function(row, digits) {
  name <- quoted(row$term)
  dependence <- c(row[["dependence"]], NA)[1]
  if (!is.na(dependence)) {
    cause <- if (dependence == "overlap") "overlap" else "are serially correlated"
    return(paste0(
      "Least squares cannot be trusted for ", name, ": its errors ", cause, ", which the ordinary ",
      "t-test ignores.", if (!is.na(row$root)) sprintf(" The predictor's root is %.4f.", row$root),
      if (isTRUE(max(row$size.greater, row$size.less) > 0.08)) {
        sprintf(
          " Even with independent errors that test would reject %.0f%% of the time in one tail.",
          100 * max(row$size.greater, row$size.less)
        )
      }
    ))
  }
  if (is.na(row$problem)) {
    return(paste("Data like these could not be simulated for", name, "so there is no diagnosis."))
  }
  worst <- if (row$size.greater >= row$size.less) "upper" else "lower"
  verdict <- if (row$problem) "cannot be trusted" else "is little distorted"
  paste0(
    "Least squares ", if (isTRUE(row[["borderline"]])) "is borderline" else verdict, " for ",
    name, ". Its root is ", sprintf("%.4f", row$root),
    if (!is.na(row$root.low)) sprintf(" (95%% interval %.4f to %.4f)", row$root.low, row$root.high),
    sprintf(" and its innovations' correlation with the response's (delta) is %.2f. ", row$delta),
    "With this volatility and no predictability, its slope is biased by ",
    format(row$bias, digits = digits - 1), " and the ordinary 5% t-test rejects ",
    sprintf("%.0f%% of the time (%.0f%% in the %s tail).", 100 * row$size,
      100 * max(row$size.greater, row$size.less), worst
    )
  )
}

print_methods <- function(rows, x, digits, full) {
  form <- number_form(stats::median(rows$std.error, na.rm = TRUE), digits)
  number <- function(values) ifelse(is.na(values), "", sprintf(form, values))
  drawn <- vapply(x$methods[rows$method], function(one) endsWith(one$name, "_bootstrap"), NA)
  role <- paste0(
    ifelse(rows$method %in% x$recommended[["estimate"]], "<- estimate", ""),
    ifelse(rows$method %in% x$recommended[["test"]], "<- test", "")
  )
  table <- cbind(
    Estimate = number(rows$estimate), "Std. Error" = number(rows$std.error),
    Lower = number(rows$conf.low), Upper = number(rows$conf.high),
    Statistic = if (full) sprintf("%.2f", rows$statistic),
    "p-value" = format_p(rows$p.value, drawn),
    Root = if (full) sprintf("%.4f", rows$root), Flags = if (full) rows$flags,
    " " = if (!full) format(role)
  )
  rownames(table) <- paste0(rows$method, ifelse(nzchar(rows$flags) & !full, "^", ""))
  print(table, quote = FALSE, right = TRUE)
}

reasons_text <- function(x) {
  reasons <- c(
    reml_corrected = paste(
      "removes most of the bias, with errors among the smallest in our study, unless the predictor",
      "starts far from its long-run mean"
    ),
    reml = "removes about half of the bias, and keeps the roots at most one",
    arm = "removes most of the bias",
    rlrt_bootstrap = "held its size best in our study, at unit roots and with real volatility",
    campbell_yogo = "allows a mildly explosive root",
    ivx_bootstrap = "needs no bound on the root, though it can reject too often",
    ivx = "needs no model for the dynamics, though it can reject too often",
    rlrt = "has a two-sided size close to nominal when volatility is constant"
  )
  labels <- unique(x$recommended[!is.na(x$recommended)])
  kinds <- vapply(x$methods[labels], `[[`, "", "name")
  sprintf("We recommend %s because it %s.", labels, reasons[kinds])
}

#' @rdname predreg
#' @param x The result of `predreg()`.
#' @param term Which slope to plot, by name or number.
#' @param ... For `plot()`, passed to [plot()]. Otherwise not used: an error.
#' @export
plot.predreg <- function(x, term = 1, ...) {
  draw_figure(verdict_figure(x, term, sys.call()), ...)
  invisible(x)
}

verdict_figure <- function(x, term, call) {
  terms <- x$diagnosis$term
  name <- terms[choose_term(term, terms, call)]
  rows <- shown_rows(x)
  rows <- rows[rev(which(rows$term == name & is.na(rows$error))), ]
  if (nrow(rows) == 0) abort("argument", "No method gave an answer to plot.", call = call)
  other <- which(rows$conf.level != x$question$level)
  labels <- rows$method
  labels[other] <- paste0(labels[other], " (", percent(rows$conf.level[other]), ")")
  chosen <- rows$method %in% x$recommended
  marks <- lapply(unique(chosen), function(bold) {
    at <- which(chosen == bold)
    col <- series_style(2)$col[1 + bold]
    list(
      mark("bars", rows$conf.low[at], at, rows$conf.high[at], col = col, lwd = 1.5 + 2 * bold),
      mark("points", rows$estimate[at], at, col = col, cex = 1 + 0.4 * bold)
    )
  })
  list(panel(
    c(x$question$null, rows$estimate, rows$conf.low, rows$conf.high), c(0.5, nrow(rows) + 0.5),
    c(list(reference_line(x = x$question$null)), unlist(marks, FALSE)),
    paste0("Slope of ", plain_name(name), ", with its ", percent(x$question$level), " interval"),
    ylab = "", note = if (any(chosen)) "The recommended methods have thick lines",
    rows = labels
  ))
}
