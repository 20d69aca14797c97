#' A regression table for a paper
#'
#' Sets fits side by side, with standard errors in brackets. In a knitr chunk the table prints as
#' LaTeX, HTML or Markdown to suit the document; it needs no LaTeX package. Names and the caption
#' are treated as text, and for pdflatex their Greek letters and mathematical signs become commands.
#'
#' By default the stars come from each fit's standard errors, which for a persistent predictor can
#' contradict a test that holds its size. With `test = "rlrt_bootstrap"` they are those of the test
#' that [predreg()] recommends, whose p-values get a row of their own. The notes say where the stars
#' come from, and repeat the cautions on each fit and on that test, in words fit for a paper. At the
#' console, advice on what to do about them is printed below the table.
#'
#' @param ... Fits, or one list of them, or one [predreg_race()].
#'   Names become column headings.
#' @param digits The significant digits of each row's standard errors; its estimates get the same
#'   decimals.
#' @param stars The p-values below which a coefficient gets one, two and three stars, or `FALSE`.
#' @param statistic What goes in brackets.
#' @param labels New names for terms, as in `c(dp = "Dividend-price ratio")`.
#' @param intercept Whether to show the intercept.
#' @param caption A caption.
#' @param format The form in which to print. By default it is `"console"`, or in a knitr chunk the
#'   document's.
#' @param test A test from the vocabulary of [predreg_method()], to be run on each fit's sample.
#'   Given by name, it takes the fit's `order`, `horizon` and robust `se`. A column that it does not
#'   suit gets no stars, and a note says why.
#' @param alternative The side of that test.
#' @param escape `FALSE` writes the `labels`, `caption` and column names that you give as they
#'   stand, so that they can hold LaTeX such as `"$\\beta$"`. A chunk then prints Markdown in place
#'   of HTML, so that formulas are set in every kind of document.
#' @param x A table.
#' @return A `predreg_table`. `format()` gives its lines, and `as.data.frame()` its cells.
#' @examples
#' table <- predreg_table(
#'   OLS = ols_fit(returns ~ dividend, us_stocks),
#'   ARM = arm_fit(returns ~ dividend, us_stocks)
#' )
#' table
#' writeLines(format(table, "latex"))
#'
#' set.seed(1)
#' predreg_table(reml_fit(returns ~ dividend, us_stocks, correct = TRUE), test = "rlrt_bootstrap")
#' @export
predreg_table <- function(..., digits = 3, stars = c(0.1, 0.05, 0.01),
                          statistic = c("std.error", "statistic", "p.value"), labels = NULL,
                          intercept = TRUE, caption = NULL, format = NULL, test = NULL,
                          alternative = c("two.sided", "greater", "less"), escape = TRUE) {
  call <- match.call()
  raw <- if (!check_flag(escape, "escape", call)) unname(c(labels, caption))
  digits <- min(check_count(digits, "digits", call), 15)
  stars <- check_stars(stars, call)
  if (!is.null(caption) && !is_string(caption)) refuse("caption", "one string", caption, call)
  if (!is.null(format)) format <- check_choice(format, table_formats, "format", call)
  finished <- function(parts, raw) {
    `class<-`(c(parts, list(caption = caption, format = format, raw = raw)), "predreg_table")
  }
  if (...length() == 1 && inherits(..1, "predreg_race")) {
    warn_of(intersect(c("statistic", "intercept", "test", "alternative"), names(call)), call)
    return(finished(race_table(..1, digits, stars, labels, call), raw))
  }
  fits <- table_fits(list(...), call)
  # The notes are always text, so they cannot repeat a heading that is not.
  noted <- if (escape) fits else stats::setNames(fits, paste("Column", seq_along(fits)))
  alternative <- check_alternative(alternative, call)
  statistic <- check_choice(statistic, c("std.error", "statistic", "p.value"), "statistic", call)
  evidence <- table_evidence(fits, test, alternative, call)
  tidied <- Map(with_evidence, lapply(fits, tidy), evidence)
  terms <- unique(unlist(lapply(tidied, `[[`, "term")))
  constant <- startsWith(terms, "(Intercept)")
  terms <- c(terms[!constant], if (check_flag(intercept, "intercept", call)) terms[constant])
  names <- term_labels(terms, labels, call)
  rows <- lapply(seq_along(terms), function(i) {
    rows <- do.call(rbind, lapply(tidied, function(t) t[match(terms[i], t$term), ]))
    cells <- term_cells(rows, digits, stars, statistic, !is.null(test))
    cbind(c(names[i], "", "  p-value")[seq_len(nrow(cells))], cells)
  })
  cautions <- Map(column_cautions, noted, evidence, alternative)
  finished(raw = if (!escape) c(raw, names(fits)), list(
    heading = c("", names(fits)), body = unname(do.call(rbind, rows)), foot = table_foot(fits),
    note = table_notes(noted, stars, statistic, evidence, alternative, cautions),
    remedies = table_remedies(cautions)
  ))
}

table_formats <- c("console", "markdown", "html", "latex")

table_fits <- function(fits, call) {
  if (length(fits) == 1 && is.list(fits[[1]]) && !is.object(fits[[1]])) fits <- fits[[1]]
  other <- Position(function(fit) !inherits(fit, "predreg_fit"), fits)
  if (length(fits) == 0 || !is.na(other)) {
    what <- if (length(fits)) {
      name <- if (isTRUE(nzchar(names(fits)[other]))) quoted(names(fits)[other]) else other
      paste0(", and argument ", name, " has class ", class(fits[[other]])[1])
    }
    abort("argument", "A table needs fits such as arm_fit()'s", what, ".", call = call)
  }
  given <- names(fits) %||% character(length(fits))
  stats::setNames(fits, ifelse(given == "", paste0("(", seq_along(fits), ")"), given))
}

check_stars <- function(stars, call) {
  if (isTRUE(stars)) stars <- c(0.1, 0.05, 0.01)
  if (is.null(stars) || isFALSE(stars)) stars <- double()
  sort(vapply(stars, check_level, 0, "stars", call), decreasing = TRUE)
}

term_labels <- function(terms, labels, call) {
  names <- plain_name(terms)
  at <- match(plain_name(names(labels)), names)
  if (!is.null(labels) && (!is.character(labels) || length(at) == 0 || anyNA(at))) {
    refuse("labels", paste("text named for", listed(quoted(names), "or")), labels, call)
  }
  replace(names, at, labels)
}

# Two rows of cells, from one row of tidy() for each fit.
term_cells <- function(rows, digits, stars, statistic, tested) {
  form <- number_form(min(rows$std.error, Inf, na.rm = TRUE), digits)
  # A bootstrap's p-value can equal a level, and it then rejects.
  marks <- strrep("*", rowSums(outer(rows$p.value, stars, if (tested) `<=` else `<`), na.rm = TRUE))
  below <- switch(statistic,
    std.error = sprintf(form, rows$std.error),
    statistic = sprintf("%.2f", rows$statistic),
    p.value = rows$p.text
  )
  cells <- rbind(
    paste0(sprintf(form, rows$estimate), marks), ifelse(nzchar(below), paste0("(", below, ")"), ""),
    if (tested && statistic != "p.value" && !all(rows$p.text %in% c("", NA))) rows$p.text
  )
  cells[, is.na(rows$estimate)] <- ""
  cells
}

table_foot <- function(fits) {
  each <- function(cell) vapply(fits, cell, "")
  one <- function(value) if (length(value) == 1) sprintf("%.3f", value) else ""
  responses <- each(function(fit) plain_name(fit$sample$response))
  rows <- rbind(
    Response = if (length(unique(responses)) > 1) responses,
    Method = each(function(fit) fit$method$name),
    Options = each(function(fit) gsub("\"", "", changed_options(fit$method))),
    "Predictor's root" = each(function(fit) one(fit$root)),
    "Innovation correlation" = each(function(fit) one(fit$delta)),
    Observations = each(function(fit) with_commas(fit$nobs))
  )
  rows <- rows[rowSums(rows != "") > 0, , drop = FALSE]
  unname(cbind(rownames(rows), rows))
}

#' @export
as.data.frame.predreg_table <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = frame_arguments)
  stats::setNames(as.data.frame(rbind(x$body, x$foot)), c("term", x$heading[-1]))
}

#' @rdname predreg_table
#' @export
format.predreg_table <- function(x, format = NULL, ...) {
  warn_unused(..., call = sys.call(), quiet = format_arguments)
  switch(check_choice(format %||% x$format %||% "console", table_formats, "format", sys.call()),
    console = console_table(x),
    markdown = markdown_table(x),
    html = html_table(x),
    latex = latex_table(x)
  )
}

#' @rdname predreg_table
#' @export
print.predreg_table <- function(x, format = NULL, ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  writeLines(format.predreg_table(x, format))
  if (pmatch(format %||% x$format %||% "console", table_formats) == 1 && length(x[["remedies"]])) {
    cat("\n")
    paragraphs(x$remedies, "Advice: ")
  }
  invisible(x)
}

#' @exportS3Method knitr::knit_print
knit_print.predreg_table <- function(x, ...) { # nolint: object_name.
  warn_unused(..., call = sys.call(), quiet = c("options", "inline"))
  html <- knitr::is_html_output(excludes = c("markdown", "gfm", "epub")) ||
    identical(knitr::opts_knit$get("out.format"), "html")
  # Pandoc sets formulas only in Markdown.
  if (length(x[["raw"]]) && !is.null(knitr::pandoc_to())) html <- FALSE
  suited <- if (knitr::is_latex_output()) "latex" else if (html) "html" else "markdown"
  format <- x$format %||% suited
  lines <- format.predreg_table(x, format)
  if (format == "console") lines <- c("```", lines, "```")
  # Pandoc would otherwise read Markdown inside the cells.
  if (format %in% c("html", "latex") && !is.null(knitr::pandoc_to())) {
    lines <- c(paste0("```{=", format, "}"), lines, "```")
  }
  knitr::asis_output(paste(c("", lines, "", ""), collapse = "\n"))
}
