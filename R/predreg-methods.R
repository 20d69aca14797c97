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
  wider <- isTRUE(utils::tail(bounds$max_root, 1) > 1)
  other <- if (wider) "p if mildly explosive" else "p if not explosive"
  dimnames(cells) <- list(plain_name(terms), sub("^other$", other, colnames(cells)))
  cells
}

verdict_text <- function(x) {
  role <- function(role) {
    label <- x$recommended[[role]]
    if (is.na(label)) {
      return(paste0("No ", role, " that we recommend is among these methods."))
    }
    if (role == "estimate" && identical(label, x$recommended[["test"]])) {
      return("Recommended estimate: the test's own.")
    }
    # The model line has the order that was chosen.
    method <- x$methods[[label]]
    if (isTRUE(method[["order"]] %in% c("auto", x[["order"]]))) method$order <- 1
    if (identical(method[["draws"]], formals(predreg_test)$draws)) method$draws <- NULL
    words <- method_words(method)
    paste0("Recommended ", role, ": ", words, if (label != method$name) paste0(", as ", label), ".")
  }
  test <- x$recommended[["test"]]
  bounds <- vapply(unique(x[["bounds"]]$max_root), format, "", digits = 5)
  paste(collapse = " ", c(
    role("estimate"), role("test"), if (!is.na(test)) interval_note(x$methods[[test]], x$question),
    if (length(bounds)) {
      paste0(
        "The interval and the first p-value assume that the predictor's autoregressive root is at ",
        "most ", bounds[1], ", and the second p-value that it is at most ", bounds[2], "."
      )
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
    paste(collapse = "", sprintf(
      " The interval in the row %s is at %s.", quoted(other$method),
      vapply(other$conf.level, percent, "")
    )),
    if ("lewellen" %in% kinds) " Lewellen's test can reject on one side only.",
    if (any(per_period)) " The slopes of IVX are per period, and the others are for the sum.",
    if (length(x[["written"]])) {
      paste0(" Only the recommended rows have the model above. The others fit ", x$written, ".")
    },
    if (any(nzchar(worked$flags))) {
      if (full) flags_key(worked$flags) else " ^ marks a caution, which summary() explains."
    },
    " ?predreg_method says what the rows' names stand for."
  ))
  failed <- unique(table[!is.na(table$error), c("method", "error")])
  for (error in unique(failed$error)) {
    paragraphs(
      paste0(toString(failed$method[failed$error == error]), ". ", error), "Not available: "
    )
  }
}

flags_key <- function(flags) {
  meanings <- c(
    unit_root = "the estimated root is on or above one",
    on_bound = "the root was held at its bound of one",
    yule_walker = "least squares' autoregression is not stationary",
    trimmed = "the lagged response's coefficient was held at 0.99 in size",
    round_trip = "the predictor ends almost where it began",
    overlapping = "the standard error ignores the overlap"
  )
  shown <- intersect(unlist(strsplit(flags, ", ")), names(meanings))
  paste(sprintf(" The flag %s means that %s.", quoted(shown), meanings[shown]), collapse = "")
}

diagnosis_text <- function(row, digits) {
  name <- quoted(row$term)
  dependence <- c(row[["dependence"]], NA)[1]
  if (!is.na(dependence)) {
    cause <- if (dependence == "overlap") "overlap" else "seem serially correlated"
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
    sprintf(", and its innovations have a correlation of %.2f with the errors. ", row$delta),
    "In simulated data like these with no predictability, the least-squares slope is biased by ",
    format(row$bias, digits = digits - 1), " and the ordinary 5% t-test rejects ",
    sprintf(
      "%.0f%% of the time (%.0f%% if one-sided, in the %s tail).", 100 * row$size,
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
    Root = if (full) sprintf("%.4f", rows$root),
    Flags = if (full && any(nzchar(rows$flags))) rows$flags,
    " " = if (!full) format(role)
  )
  rownames(table) <- paste0(rows$method, ifelse(nzchar(rows$flags) & !full, "^", ""))
  print(table, quote = FALSE, right = TRUE)
}

reasons_text <- function(x) {
  reasons <- c(
    reml_corrected = paste(
      "removes most of the bias, with errors among the smallest in simulations, unless the",
      "predictor starts far from its long-run mean"
    ),
    reml = "removes about half of the bias, and keeps the roots at most one",
    arm = "removes most of the bias",
    rlrt_bootstrap = paste(
      "came closest to rejecting a true null at the stated rate, in simulations with unit roots",
      "and changing volatility"
    ),
    campbell_yogo = "allows a mildly explosive root",
    ivx_bootstrap = "needs no bound on the root, though it has less power",
    ivx = "needs no model for the dynamics, though it can reject too often",
    rlrt = "rejects at about the stated rate, if it is two-sided and volatility is constant"
  )
  labels <- unique(x$recommended[!is.na(x$recommended)])
  kinds <- vapply(x$methods[labels], `[[`, "", "name")
  titles <- vapply(x$methods[labels], method_title, "")
  sprintf("%s, in the row %s, is recommended: it %s.", titles, quoted(labels), reasons[kinds])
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
  labels <- vapply(rows$method, function(label) row_title(x$methods[[label]], label), "")
  labels[other] <- paste0(labels[other], " (", percent(rows$conf.level[other]), ")")
  # The recommended estimate's own interval is not the one to report.
  chosen <- lapply(x$recommended, function(label) rows$method %in% label)
  colours <- series_style(2)$col
  bars <- lapply(unique(chosen$test), function(bold) {
    at <- which(chosen$test == bold)
    col <- colours[1 + bold]
    mark("bars", rows$conf.low[at], at, rows$conf.high[at], col = col, lwd = 1.5 + 2 * bold)
  })
  points <- lapply(unique(chosen$estimate), function(bold) {
    at <- which(chosen$estimate == bold)
    mark("points", rows$estimate[at], at, col = colours[1 + bold], cex = 1 + 0.6 * bold)
  })
  list(panel(
    c(x$question$null, rows$estimate, rows$conf.low, rows$conf.high), c(0.5, nrow(rows) + 0.5),
    c(list(reference_line(x = x$question$null)), bars, points),
    paste0("Slope of ", plain_name(name), ", with its ", percent(x$question$level), " interval"),
    ylab = "", note = if (any(unlist(chosen))) "Recommended: the large point and the thick line",
    rows = unname(labels)
  ))
}

# The label that the user gave a method, or else its title, without the authors if that is long.
row_title <- function(method, label) {
  title <- method_title(method)
  if (label != method$name) label else if (nchar(title) > 40) sub(" [(].*", "", title) else title
}
