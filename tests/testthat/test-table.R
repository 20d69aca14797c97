awkward <- "b/m_1 & 5% <x> *a* |b| $\\c^{~}# [log] \\(a\\) \u03b2 (d \u2212 p) \u0394\u00b2"
data <- setNames(us_stocks, c("date", "returns", "b/m_1 & 5% <x>"))
table <- predreg_table(
  setNames(list(ols_fit(returns ~ ., data), arm_fit(returns ~ ., data)), c("OLS", awkward)),
  caption = awkward
)

render <- function(format, shown = table) {
  testthat::skip_if_not_installed("rmarkdown")
  testthat::skip_if_not(rmarkdown::pandoc_available())
  folder <- withr::local_tempdir(.local_envir = parent.frame())
  writeLines(
    c("---", "title: Paper", "---", "```{r, echo = FALSE}", "table", "```"),
    file.path(folder, "paper.Rmd")
  )
  rmarkdown::render(
    file.path(folder, "paper.Rmd"), format, quiet = TRUE, envir = list2env(list(table = shown))
  )
}

as_text <- function(file, from) {
  text <- system2(
    rmarkdown::pandoc_exec(), c("-f", from, "-t plain --wrap=none --columns=300", file),
    stdout = TRUE
  )
  paste(iconv(text, "UTF-8", "UTF-8"), collapse = "\n")
}

test_that("cells show the fits' figures", {
  cells <- as.data.frame(table)
  plain <- coef(summary(lm(data$returns[-1] ~ data[-864, 3])))[2, ]
  expect_identical(cells$OLS[1:2], sprintf(c("%.5f*", "(%.5f)"), plain[1:2]))
  expect_identical(cells$term[1], names(data)[3])
  expect_refusal(predreg_table(lm(returns ~ date, data)), "argument", "class lm")
})

test_that("a chunk prints HTML or Markdown unasked, and names stay text", {
  formats <- list(html = rmarkdown::html_fragment(), markdown = rmarkdown::md_document("markdown"))
  for (from in names(formats)) {
    file <- render(formats[[from]])
    expect_identical(any(grepl("<table", readLines(file))), from == "html")
    expect_match(as_text(file, from), awkward, fixed = TRUE)
    expect_match(as_text(file, from), names(data)[3], fixed = TRUE)
  }
})

test_that("names stay text in Word", {
  expect_match(as_text(render(rmarkdown::word_document()), "docx"), awkward, fixed = TRUE)
})

compiles <- function(fragment) {
  testthat::skip_if_not(nzchar(Sys.which("pdflatex")))
  withr::local_dir(withr::local_tempdir())
  lines <- c("\\documentclass{article}", "\\begin{document}", fragment, "\\end{document}")
  writeLines(lines, "paper.tex", useBytes = TRUE)
  flags <- "-halt-on-error -interaction=batchmode paper.tex"
  system2("pdflatex", flags, stdout = FALSE, stderr = FALSE) == 0
}

test_that("a chunk prints LaTeX unasked, and it compiles", {
  fragment <- readLines(render(rmarkdown::latex_fragment()))
  expect_match(fragment, "b/m\\_1 \\& 5\\% \\textless{}x\\textgreater{}", fixed = TRUE, all = FALSE)
  expect_match(fragment, "\\ensuremath{\\beta} (d \\ensuremath{-} p)", fixed = TRUE, all = FALSE)
  expect_true(compiles(fragment))
})

test_that("every symbol compiles, and a letter that would not is named", {
  latex <- function(label) {
    fit <- ols_fit(returns ~ dividend, us_stocks)
    format(predreg_table(fit, labels = c(dividend = label), caption = label), "latex")
  }
  points <- c(symbol_points(latex_symbols), 0x3b2, 0x302, 0x52, 0x304, 0xe9, 0x2013, 0x20ac)
  expect_true(compiles(expect_silent(latex(intToUtf8(points)))))
  expect_warning(lines <- latex("\u682a"), "U\\+682A", class = "predreg_warning_latex")
  expect_false(compiles(lines))
})

test_that("raw LaTeX is kept where it is asked for, and the rest stays text", {
  fits <- list("$\\hat\\beta_c$" = arm_fit(returns ~ ., cbind(data, dp = sin(1:864))))
  fits$long <- ols_fit(returns ~ ., data, horizon = 12)
  raw <- predreg_table(fits, labels = c(dp = "$\\log(D_t)$"), caption = "\\emph{A}", escape = FALSE)
  fragment <- readLines(render(rmarkdown::latex_fragment(), raw))
  for (text in c("$\\hat\\beta_c$ &", "$\\log(D_t)$ &", "\\caption{\\emph{A}}", "b/m\\_1 \\&")) {
    expect_match(fragment, text, fixed = TRUE, all = FALSE)
  }
  expect_true(compiles(fragment))
  html <- readLines(render(rmarkdown::html_fragment(), raw))
  expect_match(html, "class=\"math inline\"", all = FALSE)
})

test_that("each note is a paragraph in every form", {
  noted <- predreg_table(long = ols_fit(returns ~ ., data, horizon = 12))
  for (format in c("console", "markdown", "html", "latex")) {
    lines <- paste(format(noted, format), collapse = "\n")
    start <- c(console = "\n", markdown = "\n\n", html = "<br>", latex = "\\par\n")[[format]]
    expect_match(lines, paste0(start, "The summed responses overlap"), fixed = TRUE)
  }
})

test_that("the paper's template is short, and knits to HTML, Word and LaTeX", {
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available())
  withr::local_dir(withr::local_tempdir())
  rmarkdown::draft("paper.Rmd", "paper", "predreg", edit = FALSE)
  code <- readLines(knitr::purl("paper.Rmd", documentation = 0, quiet = TRUE))
  expect_lte(sum(nzchar(code)), 40)
  knit <- function(format) rmarkdown::render("paper.Rmd", format, quiet = TRUE, envir = new.env())
  for (from in c("html", "docx")) {
    text <- as_text(knit(if (from == "html") "html_document" else "word_document"), from)
    for (part in c("Dividend-price ratio", "Correlation", "h = 5", "Family-wise", "Cumulative")) {
      expect_match(text, part, fixed = TRUE)
    }
    expect_no_match(text, "##|Warning")
  }
  # The whole document needs fonts that a small TeX installation lacks, so its tables are set alone.
  lines <- readLines(knit(rmarkdown::latex_fragment()))
  inside <- cumsum(startsWith(lines, "\\begin{table}")) > cumsum(lines == "\\end{table}")
  expect_identical(sum(diff(inside) == 1), 4L)
  expect_true(compiles(lines[inside | lines == "\\end{table}"]))
})
