sample_file <- system.file("extdata", "goyal_welch_sample.csv", package = "predreg")
raw <- read.csv(sample_file, check.names = FALSE)
raw[c("Index", "D12", "E12")] <- raw[c("Index", "D12", "E12")] * 10

# The sheet as text cells, with its header.
cells <- function(sheet = raw, ...) {
  rbind(
    names(sheet),
    cbind(sheet[[1]], vapply(sheet[-1], format, character(nrow(sheet)), trim = TRUE, ...))
  )
}

read_text <- function(cells, sep = ",", end = "\n", before = NULL, after = NULL,
                      encoding = "UTF-8", ...) {
  cells[] <- ifelse(grepl(sep, cells), paste0("\"", cells, "\""), cells)
  text <- paste0(before, paste(c(apply(cells, 1, paste, collapse = sep), after), collapse = end))
  file <- withr::local_tempfile()
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], file)
  read_goyal_welch(file, ...)
}

monthly <- setNames(
  replace(raw, 1, rep(2001:2005, each = 12) * 100 + 1:12), c("yyyymm", names(raw)[-1])
)

test_that("the predictors follow their definitions", {
  data <- read_text(cells())
  previous <- c(NA, raw$Index[-60])
  expect_same(data$premium, log((raw$Index + raw$D12) / previous) - log(1 + raw$Rfree))
  expect_same(data$dy, log(raw$D12 / previous))
  expect_identical(data$year, raw$yyyy)
  data <- read_text(cells(monthly))
  expect_same(data$premium, log((raw$Index + raw$D12 / 12) / previous) - log(1 + raw$Rfree))
  expect_identical(data$date[14], as.Date("2002-02-01"))
  quarterly <- setNames(
    replace(raw, 1, rep(2001:2015, each = 4) * 10 + 1:4), c("yyyyq", names(raw)[-1])
  )
  expect_identical(read_text(cells(quarterly))$date[6], as.Date("2002-04-01"))
})

test_that("the forms that spreadsheets produce give the same data", {
  expected <- read_text(cells())
  mangled <- cells()
  mangled[1, ] <- toupper(make.names(mangled[1, ]))
  forms <- list(
    read_text(cells(big.mark = ",")), read_text(cells(decimal.mark = ","), ";", "\r"),
    read_text(cells(decimal.mark = ",", big.mark = "."), "\t", "\r\n"),
    read_text(cells(decimal.mark = ",")),
    read_text(cells(big.mark = "\u00a0"), ";", encoding = "latin1"),
    read_text(cells(), before = "\ufeff"),
    read_text(cells(), "\t", before = "\ufeff", encoding = "UTF-16LE"),
    read_text(cells(), encoding = "UTF-16BE"), read_text(mangled), read_text(cells()[c(1, 61:2), ]),
    read_text(cells(), before = "Predictors, with D12\n\n", after = c(",,,,,,,,,,,", "", "")),
    read_text(cbind(c("", 1:60), cells(), ""))
  )
  for (form in forms) expect_equal(form, expected)
})

test_that("the authors' files give the reference data", {
  expected <- reference_data("goyal_welch_annual")
  for (name in c("goyal_welch_annual_2021.csv", "goyal_welch_annual_2005_semicolons.csv")) {
    data <- read_goyal_welch(reference_path("data", "as_found", name))
    expect_named(data, names(expected))
    expect_identical(range(data$year), c(1871L, as.integer(gsub("[^0-9]", "", name))))
    # The files are other editions, which revise later years and the interest rate.
    ratios <- c("dp", "dy", "ep", "de")
    expect_equal(data[1:50, ratios], expected[1:50, ratios])
  }
})

test_that("a workbook gives each of its sheets", {
  skip_if_not_installed("readxl")
  skip_if_not(nzchar(Sys.which("zip")))
  file <- write_workbook(list(Monthly = cells(monthly), Annual = cells()))
  expect_equal(read_goyal_welch(file), read_text(cells()))
  expect_equal(read_goyal_welch(file, "monthly"), read_text(cells(monthly)))
  expect_refusal(read_goyal_welch(file, "quarterly"), "file", "Monthly")
})

test_that("a file that is unrelated, damaged or ambiguous is refused with its cause", {
  expect_refusal(read_goyal_welch("no such file"), "file", "readable")
  expect_refusal(read_text(cells(freeny)), "file", "not a Goyal-Welch")
  expect_refusal(read_text(cells()[, -11]), "file", "rfree")
  expect_refusal(read_text(cells(), frequency = "monthly"), "file", "annual")
  expect_refusal(read_text(cells()[-9, ]), "gap", "1958")
  expect_refusal(read_text(replace(cells(), cbind(5, 3), "n.a.?")), "file", "Line 5.*n.a")
  expect_refusal(read_text(cells(), after = "2011,5"), "file", "Line 62")
  expect_refusal(read_text(cells(replace(raw, "Rfree", raw$Rfree * 100))), "file", "fraction")
  unclear <- rbind(c("yyyy", "Index", "D12", "Rfree"), cbind(2001:2002, "1,234", "30", "0"))
  expect_refusal(read_text(unclear, ";"), "file", "ambiguous")
})

test_that("damaged bytes give a data frame or a classed error", {
  bytes <- readBin(sample_file, "raw", 1e4)
  file <- withr::local_tempfile()
  set.seed(1)
  outcomes <- replicate(300, {
    at <- sample(sample(c(100, length(bytes)), 1), sample(4, 1))
    damaged <- switch(sample(4, 1),
      replace(bytes, at, as.raw(sample(0:255, length(at)))),
      replace(bytes, at, sample(charToRaw(",;\t\"\n\r.-e%"), length(at))),
      bytes[-at],
      bytes[seq_len(at[1] - 1)]
    )
    writeBin(damaged, file)
    tryCatch(class(read_goyal_welch(file)), predreg_error = function(error) "refused")
  })
  expect_setequal(outcomes, c("data.frame", "refused"))
})
