awkward <- "b/m_1 & 5% <x> *a* |b| $\\c^{~}#"
data <- setNames(us_stocks, c("date", "returns", "b/m_1 & 5% <x>"))
table <- predreg_table(
  setNames(list(ols_fit(returns ~ ., data), arm_fit(returns ~ ., data)), c("OLS", awkward)),
  caption = awkward
)

render <- function(format) {
  testthat::skip_if_not_installed("rmarkdown")
  testthat::skip_if_not(rmarkdown::pandoc_available())
  folder <- withr::local_tempdir(.local_envir = parent.frame())
  writeLines(
    c("---", "title: Paper", "---", "```{r, echo = FALSE}", "table", "```"),
    file.path(folder, "paper.Rmd")
  )
  rmarkdown::render(
    file.path(folder, "paper.Rmd"), format, quiet = TRUE, envir = list2env(list(table = table))
  )
}

as_text <- function(file, from) {
  text <- system2(
    rmarkdown::pandoc_exec(), c("-f", from, "-t plain --wrap=none --columns=300", file),
    stdout = TRUE
  )
  paste(text, collapse = "\n")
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

test_that("a chunk prints LaTeX unasked, and it compiles", {
  skip_if_not(nzchar(Sys.which("pdflatex")))
  fragment <- readLines(render(rmarkdown::latex_fragment()))
  expect_match(fragment, "b/m\\_1 \\& 5\\% \\textless{}x\\textgreater{}", fixed = TRUE, all = FALSE)
  withr::local_dir(withr::local_tempdir())
  writeLines(
    c("\\documentclass{article}", "\\begin{document}", fragment, "\\end{document}"), "paper.tex"
  )
  expect_identical(
    system2(
      "pdflatex", "-halt-on-error -interaction=batchmode paper.tex", stdout = FALSE, stderr = FALSE
    ),
    0L
  )
})
