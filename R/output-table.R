#' Tables for a paper
#'
#' Sets results side by side. In a knitr chunk the table prints as LaTeX, HTML or Markdown to suit
#' the document; it needs no LaTeX package. Names and the caption are treated as text, and for
#' pdflatex their Greek letters and mathematical signs become commands.
#'
#' | Give it | To get |
#' |---|---|
#' | Fits | A column for each fit, as in any regression table |
#' | Verdicts of [predreg()] | A column for each: the recommended estimate, p-value and interval |
#' | One [predreg_screen()] | A line for each predictor |
#' | Several screens | A row for each predictor, and a column for each method, period or horizon |
#' | One [predreg_race()], or its `summary()` | A line for each model |
#' | Several races | A row for each model, and a column for each race |
#' | Results of [predreg_oos()] | A line for each |
#'
#' Fits and verdicts can share a table. A verdict that was given `methods` has a column for each,
#' and so has each response of a screen. Six or more fits that differ only in their one predictor
#' are set as a screen is. In LaTeX and at the console, a table that is too wide continues below.
#'
#' For a whole paper, start from the template: in RStudio, File > New File > R Markdown > From
#' Template, or `rmarkdown::draft("paper.Rmd", "paper", "predreg")`.
#'
#' @section Stars and notes:
#' By default a fit's stars come from its standard errors, which for a persistent predictor can
#' overstate the evidence. With `test = "recommended"` they are those of [predreg_test()], whose
#' p-values get a row of their own. A screen takes `test` itself.
#'
#' The notes give the timing and the units of the slopes, say where the stars come from, and repeat
#' the cautions on each result, in words fit for a paper. At the console, advice on what to do about
#' them is printed below the table.
#'
#' @param ... Results, or one list of them. Names become headings.
#' @param digits The significant digits of each row's standard errors; its estimates get the same
#'   decimals.
#' @param stars The p-values below which a coefficient gets one, two and three stars, or `FALSE`.
#' @param statistic What goes in parentheses. For screens with a `test`, and for verdicts, the
#'   default is the p-value.
#' @param labels New names for terms and responses, as in `c(dp = "Dividend-price ratio")`.
#' @param intercept Whether to show the intercept.
#' @param caption A caption.
#' @param format The form in which to print. By default it is `"console"`, or in a knitr chunk the
#'   document's.
#' @param test A test to be run on each fit's sample, for each predictor before the formula's bar.
#'   `"recommended"` is [predreg_test()], which chooses its own lags. A test named as in
#'   [predreg_method()] takes the fit's model, `order`, `horizon` and robust `se`. A column that it
#'   does not suit gets no stars, and a note says why.
#' @param alternative The side of that test.
#' @param escape `FALSE` writes the `labels`, `caption` and column names that you give as they
#'   stand, so that they can hold LaTeX such as `"$\\beta$"`. A chunk then prints Markdown in place
#'   of HTML, so that formulas are set in every kind of document.
#' @param notes `FALSE` for no notes, or those to keep: `"model"` (the sample, timing, methods and
#'   units), `"key"` (the parentheses, stars and tests) and `"cautions"`.
#' @param per_sd Whether to give each slope for one standard deviation of its predictor. Intercepts,
#'   dummies, trends and own lags are left as they are.
#' @param times A number by which to multiply every coefficient, such as 100 for a response that is
#'   a fraction and should read as a percentage.
#' @param describe For screens, `TRUE` adds each predictor's mean, standard deviation, root and the
#'   correlation of its innovations with the response's, from the first screen. `"only"` leaves the
#'   slopes out.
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
#' predreg_table(reml_fit(returns ~ dividend, us_stocks, correct = TRUE), test = "recommended")
#'
#' data <- read_goyal_welch(system.file("extdata", "goyal_welch_sample.csv", package = "predreg"))
#' screens <- lapply(c(1, 3), function(h) {
#'   predreg_screen(premium ~ dp + ep + tbl, data, "ivx", horizon = h)
#' })
#' predreg_table(screens[[1]], describe = "only")
#' predreg_table(screens, per_sd = TRUE, times = 100)
#' @export
predreg_table <- function(..., digits = 3, stars = c(0.1, 0.05, 0.01),
                          statistic = c("std.error", "statistic", "p.value"), labels = NULL,
                          intercept = TRUE, caption = NULL, format = NULL, test = NULL,
                          alternative = c("two.sided", "greater", "less"), escape = TRUE,
                          notes = TRUE, per_sd = FALSE, times = 1, describe = FALSE) {
  call <- match.call()
  if (!is.null(caption) && !is_string(caption)) refuse("caption", "one string", caption, call)
  if (!is.null(format)) format <- check_choice(format, table_formats, "format", call)
  style <- list(
    digits = min(check_count(digits, "digits", call), 15), stars = check_stars(stars, call),
    statistic = if (!missing(statistic)) check_choice(statistic, statistics, "statistic", call),
    labels = labels, intercept = check_flag(intercept, "intercept", call),
    escape = check_flag(escape, "escape", call), notes = check_notes(notes, call),
    per_sd = check_flag(per_sd, "per_sd", call), times = check_above_zero(times, "times", call),
    describe = check_describe(describe, call)
  )
  results <- table_results(list(...), call)
  among <- function(classes) any(vapply(results, inherits, NA, classes))
  forecasts <- among(forecast_classes)
  idle <- c(
    if (forecasts) c("statistic", "per_sd", "times", "describe"),
    if (!among("predreg_fit")) c("intercept", "test", "alternative")
  )
  warn_of(intersect(idle, names(call)), call)
  parts <- if (forecasts) {
    forecast_table(results, style, call)
  } else {
    columns <- table_columns(results, test, check_alternative(alternative, call), call)
    slopes_table(columns, style, call)
  }
  raw <- if (!escape) unname(c(labels, caption, setdiff(names(results), "")))
  structure(c(parts, list(caption = caption, format = format, raw = raw)), class = "predreg_table")
}

table_formats <- c("console", "markdown", "html", "latex")

statistics <- c("std.error", "statistic", "p.value")

# The results, with "" for a name that was not given.
table_results <- function(results, call) {
  if (length(results) == 1 && is.list(results[[1]]) && !is.object(results[[1]])) {
    results <- results[[1]]
  }
  families <- list(c("predreg_fit", "predreg"), "predreg_screen", forecast_classes)
  family <- vapply(results, function(one) Position(function(of) inherits(one, of), families), 0L)
  names(results) <- names(results) %||% character(length(results))
  if (length(results) == 0 || anyNA(family)) {
    other <- which(is.na(family))[1]
    what <- if (length(results)) {
      name <- if (nzchar(names(results)[other])) quoted(names(results)[other]) else other
      paste0(", and argument ", name, " has class ", class(results[[other]])[1])
    }
    remedy <- if (is.data.frame(results[other][[1]])) {
      " Rows taken from a screen are no longer one: screen just those predictors, in their order."
    } else if (inherits(results[other][[1]], "htest")) {
      " For a test's p-values, give fits and name it in `test`."
    }
    abort(
      "argument", "A table needs fits, screens, verdicts or forecasts", what, ".", remedy,
      call = call
    )
  }
  if (any(family != family[1])) {
    abort(
      "argument", "Screens, forecasts and fits have rows of different kinds. Make a table for ",
      "each.",
      call = call
    )
  }
  results
}

slopes_table <- function(columns, style, call) {
  columns <- lapply(columns, rescaled_column, style$per_sd, style$times, call)
  first <- columns[[1]]
  if (!first$listing && style$describe != "no") warn_of("describe", call)
  if (!first$listing) style$describe <- "no"
  if (style$describe == "only") columns <- columns[1]
  # A standard error beside another test's stars would seem to contradict them.
  tested <- vapply(columns, function(one) length(one$test) && is.null(one$sample), NA)
  style$statistic <- style$statistic %||% if (any(tested)) "p.value" else "std.error"
  terms <- unique(unlist(lapply(columns, function(one) one$rows$term)))
  constant <- startsWith(terms, "(Intercept)")
  terms <- c(terms[!constant], if (style$intercept) terms[constant])
  known <- unique(c(plain_name(terms), vapply(columns, `[[`, "", "response")))
  titles <- term_labels(known, c(first$labels, style$labels), call)
  titled <- function(names) ifelse(names %in% known, titles[match(names, known)], names)
  # The notes are always text, so they cannot repeat a name that is not.
  style$named <- if (style$escape) titled else identity
  shown <- lapply(columns, function(one) replace(one, "response", titled(one$response)))
  headings <- column_headings(shown)
  names(shown) <- headings$names
  names(columns) <- if (style$escape) headings$names else paste("Column", seq_along(columns))
  style$headed <- headings$headed
  layout <- if (first$listing && length(columns) == 1) list_layout else grid_layout
  parts <- layout(shown, terms, titled(plain_name(terms)), style)
  c(parts[c("heading", "body", "foot")], slopes_notes(columns, parts, style))
}

check_describe <- function(describe, call) {
  if (!isTRUE(describe) && !isFALSE(describe) && !identical(describe, "only")) {
    refuse("describe", "TRUE, FALSE or \"only\"", describe, call)
  }
  if (is.logical(describe)) c("no", "too")[1 + describe] else describe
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
  known <- names %in% names[at]
  replace(names, known, rev(labels)[match(names[known], rev(names[at]))])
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
