# Columns as cells. `style` holds predreg_table()'s choices. A layout gives the `heading`, `body`
# and `foot`, and the `key` that tells a reader what they hold.

# The rows of one term, from every column.
term_rows <- function(columns, term) {
  do.call(rbind, lapply(unname(columns), function(one) one$rows[match(term, one$rows$term), ]))
}

# One figure as a matrix, with a row for each term and a column for each column.
figure_matrix <- function(columns, terms, figure) {
  values <- lapply(columns, function(one) one$rows[[figure]][match(terms, one$rows$term)])
  matrix(unlist(values), length(terms))
}

# What the columns say of each term, if they agree.
agreed <- function(cells) {
  values <- apply(cells, 1, function(row) unique(row[nzchar(row)]), simplify = FALSE)
  if (all(lengths(values) < 2)) vapply(values, function(one) c(one, "")[1], "")
}

formatted <- function(values, form) ifelse(is.na(values), "", sprintf(form, as.double(values)))

counted <- function(counts) ifelse(is.na(counts), "", with_commas(counts))

starred <- function(text, p, stars) {
  paste0(text, strrep("*", rowSums(outer(p, stars, `<`), na.rm = TRUE)))
}

bracketed <- function(text, form = "(%s)") ifelse(nzchar(text), sprintf(form, text), "")

# The format of some rows' coefficients, which gives the least standard error its `digits`.
slope_form <- function(rows, digits) {
  sizes <- stats::na.omit(if (all(is.na(rows$std.error))) abs(rows$estimate) else rows$std.error)
  number_form(if (length(sizes)) min(sizes) else 1, digits)
}

# Each term's format. Slopes for one standard deviation are in the same units, and share theirs.
term_forms <- function(columns, terms, style) {
  if (style$per_sd && columns[[1]]$listing) {
    rows <- do.call(rbind, lapply(terms, term_rows, columns = columns))
    return(rep(slope_form(rows, style$digits), length(terms)))
  }
  vapply(terms, function(term) slope_form(term_rows(columns, term), style$digits), "")
}

# A term's lines of cells, named by their labels.
term_cells <- function(columns, term, label, form, style, r_squared) {
  rows <- term_rows(columns, term)
  below <- switch(style$statistic,
    std.error = formatted(rows$std.error, form),
    statistic = formatted(rows$statistic, "%.2f"),
    p.value = rows$p.text
  )
  tested <- any(lengths(lapply(columns, `[[`, "test")) > 0) && style$statistic != "p.value"
  advised <- lengths(lapply(columns, `[[`, "level")) > 0
  interval <- paste0(formatted(rows$conf.low, form), ", ", formatted(rows$conf.high, form))
  lines <- list(
    starred(formatted(rows$estimate, form), rows$p.stars, style$stars), bracketed(below),
    "  p-value" = if (tested) rows$p.text,
    if (r_squared) bracketed(formatted(100 * rows$r.squared, "%.2f"), "[%s]"),
    "  Interval" = ifelse(advised & !is.na(rows$conf.low), bracketed(interval, "[%s]"), ""),
    "  Least squares" = ifelse(advised, formatted(rows$ols, form), "")
  )
  names(lines)[1] <- label
  cells <- do.call(rbind, lines)
  cells[, is.na(rows$estimate)] <- ""
  used <- replace(rowSums(cells != "") > 0, 1, TRUE)
  cbind(rownames(cells), cells)[used, , drop = FALSE]
}

# What is said of each predictor, beside its name.
predictor_cells <- function(columns, terms, style) {
  rows <- columns[[1]]$rows[match(terms, columns[[1]]$rows$term), ]
  forms <- vapply(rows$sd, number_form, "", style$digits)
  signs <- figure_matrix(columns, terms, "sign")
  signs <- apply(signs, 1, function(row) toString(c("-", "+")[c(-1, 1) %in% row]))
  cbind(
    matrix("", length(terms), 0),
    Sign = if (any(nzchar(signs)) && style$describe != "only") signs,
    if (style$describe != "no") {
      cbind(
        Mean = formatted(rows$mean, forms), "Std. dev." = formatted(rows$sd, forms),
        Root = formatted(rows$root, "%.3f"), Correlation = formatted(rows$delta, "%.2f")
      )
    }
  )
}

# One screen, with a line for each predictor.
list_layout <- function(columns, terms, labels, style) {
  column <- columns[[1]]
  rows <- column$rows[match(terms, column$rows$term), ]
  forms <- term_forms(columns, terms, style)
  slopes <- style$describe != "only"
  adjusted <- slopes && any(column[["adjust"]] != "none")
  cells <- cbind(labels, predictor_cells(columns, terms, style), if (slopes) {
    cbind(
      Slope = starred(formatted(rows$estimate, forms), rows$p.stars, style$stars),
      "Std. error" = if (style$statistic == "std.error") formatted(rows$std.error, forms),
      Statistic = if (style$statistic == "statistic") formatted(rows$statistic, "%.2f"),
      "p-value" = rows$p.text, Adjusted = if (adjusted) format_p(rows$p.adjusted),
      "R-squared (%)" = formatted(100 * rows$r.squared, "%.2f")
    )
  }, Obs. = counted(rows$nobs))
  cells <- cells[, colSums(cells != "") > 0, drop = FALSE]
  list(
    heading = c("", colnames(cells)[-1]), body = unname(cells), foot = matrix("", 0, ncol(cells)),
    key = if ("Adjusted" %in% colnames(cells)) adjustment_note(column)
  )
}

# A column of cells for each column, and some lines for each term.
grid_layout <- function(columns, terms, labels, style) {
  listing <- columns[[1]]$listing
  r_squared <- formatted(100 * figure_matrix(columns, terms, "r.squared"), "%.2f")
  counts <- counted(figure_matrix(columns, terms, "nobs"))
  varied <- any(apply(counts, 2, function(one) length(unique(one[nzchar(one)])) > 1))
  none <- matrix("", length(terms), 0)
  left <- if (listing) predictor_cells(columns, terms, style) else none
  right <- cbind(
    none, "R-squared (%)" = if (listing && any(nzchar(r_squared))) agreed(r_squared),
    Obs. = if (listing && varied) agreed(counts)
  )
  beneath <- listing && is.null(agreed(r_squared))
  forms <- term_forms(columns, terms, style)
  beside <- function(cells, left, right) {
    blank <- function(first) rbind(first, matrix("", nrow(cells) - 1, length(first)))
    cbind(cells[, 1], if (length(left)) blank(left), cells[, -1, drop = FALSE],
      if (length(right)) blank(right)
    )
  }
  body <- lapply(seq_along(terms), function(i) {
    cells <- term_cells(columns, terms[i], labels[i], forms[i], style, beneath)
    beside(cells, left[i, ], right[i, ])
  })
  foot <- table_foot(columns, !"Obs." %in% colnames(right))
  foot <- foot[!rownames(foot) %in% style$headed, , drop = FALSE]
  foot <- cbind(
    rownames(foot), matrix("", nrow(foot), ncol(left)), foot, matrix("", nrow(foot), ncol(right))
  )
  brackets <- c(
    std.error = "Standard errors", statistic = "Test statistics", p.value = "p-values"
  )
  levels <- unique(unlist(lapply(columns, `[[`, "level")))
  list(
    heading = c("", colnames(left), names(columns), colnames(right)),
    body = unname(do.call(rbind, body)), foot = unname(foot),
    key = c(
      paste0(
        brackets[[style$statistic]], " in parentheses",
        if (beneath) ", and R-squared in percent in square brackets", "."
      ),
      if (length(levels)) paste0("Intervals are the test's, at ", listed(percent(levels)), ".")
    )
  )
}

# What tells the columns apart, as a matrix with a named row for each fact.
column_facts <- function(columns) {
  each <- function(cell) vapply(columns, function(one) c(cell(one), "")[1], "", USE.NAMES = FALSE)
  varying <- function(cells) if (length(unique(cells)) > 1) cells
  options <- unique(unlist(lapply(columns, function(one) changed_option_names(one$method))))
  noted <- has_one_method(columns)
  options <- lapply(columns, function(one) {
    option_facts(one$method, if (!noted) setdiff(options, "horizon"), one$sample)
  })
  titles <- stats::setNames(nm = unique(unlist(lapply(options, names))))
  horizons <- each(function(one) format(span_of(one)))
  dated <- length(unique(Filter(length, lapply(columns, `[[`, "span")))) > 1
  rbind(
    matrix("", 0, length(columns)),
    Response = varying(each(function(one) one$response)),
    Method = if (!noted) each(function(one) method_label(one$method)),
    Horizon = if (any(horizons != "1")) horizons,
    do.call(rbind, lapply(titles, function(title) {
      vapply(options, function(own) c(own[names(own) == title], "")[1], "", USE.NAMES = FALSE)
    })),
    From = if (dated) each(function(one) one$span[1]),
    To = if (dated) each(function(one) one$span[2])
  )
}

table_foot <- function(columns, counts) {
  each <- function(figure, cell) {
    vapply(columns, function(one) {
      values <- stats::na.omit(one$rows[[figure]])
      if (length(values)) paste(cell(unique(range(values))), collapse = " to ") else ""
    }, "", USE.NAMES = FALSE)
  }
  figure <- function(name, form, unit = 1) {
    cells <- each(name, function(values) sprintf(form, unit * values))
    # Several predictors have no one correlation.
    if (!columns[[1]]$listing) replace(cells, grepl(" to ", cells), "")
  }
  rows <- rbind(
    column_facts(columns), "Predictor's root" = figure("root", "%.3f"),
    "Innovation correlation" = figure("delta", "%.3f"),
    "R-squared (%)" = figure("r.squared", "%.2f", 100),
    Observations = if (counts) each("nobs", with_commas)
  )
  rows[rowSums(rows != "") > 0, , drop = FALSE]
}

# Names for the unnamed columns. Screens take them from a fact that tells them all apart, which is
# then `headed`, and not repeated below.
column_headings <- function(columns) {
  given <- names(columns)
  numbers <- list(names = ifelse(given == "", paste0("(", seq_along(given), ")"), given))
  if (any(nzchar(given)) || length(given) == 1 || !columns[[1]]$listing) {
    return(numbers)
  }
  facts <- column_facts(columns)
  own <- function(fact) if (fact %in% rownames(facts)) facts[fact, ]
  headings <- list(
    Response = own("Response"), Horizon = sprintf("h = %s", own("Horizon")), Method = own("Method"),
    From = sprintf("%s to %s", own("From"), own("To"))
  )
  at <- Position(function(names) length(unique(names)) == length(given), headings)
  if (is.na(at)) {
    return(numbers)
  }
  list(names = headings[[at]], headed = c(names(headings)[at], if (at == 4) "To"))
}
