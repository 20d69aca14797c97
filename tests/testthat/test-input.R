stocks <- us_stocks[1:120, ]
plain <- coef(arm_fit(returns ~ dividend, stocks[-1]))
with_index <- function(index, name = "date") {
  setNames(cbind(index, stocks[-1]), c(name, names(stocks)[-1]))
}

test_that("every kind of data gives the same numbers", {
  for (package in c("tibble", "data.table", "zoo", "xts")) skip_if_not_installed(package)
  matrix <- as.matrix(stocks[-1])
  kinds <- list(
    stocks, as.list(stocks), tibble::as_tibble(stocks), data.table::as.data.table(stocks), matrix,
    ts(matrix, 1931, frequency = 12), zoo::zoo(matrix, zoo::as.yearmon(stocks$date)),
    xts::xts(matrix, stocks$date)
  )
  for (data in kinds) {
    before <- unserialize(serialize(data, NULL))
    fit <- arm_fit(returns ~ dividend, data)
    expect_identical(coef(fit), plain)
    expect_identical(names(fitted(fit))[1], if (identical(data, matrix)) "2" else "1931-02")
    expect_equal(data, before, ignore_attr = ".internal.selfref")
  }
  expect_identical(coef(with(stocks, arm_fit(returns ~ dividend))), plain)
  expect_refusal(arm_fit(returns ~ dividend, zoo::zoo(matrix, stocks$date)[-7]), "gap", "1931-07")
  y <- ts(stocks$returns, 1931)
  x <- ts(stocks$dividend, 1932)
  expect_refusal(arm_fit(y ~ x), "data", "different periods")
})

test_that("every form of index is sorted, with a message, and its gaps are named", {
  year <- rep(1931:1940, each = 12)
  month <- rep(1:12, 10)
  ends <- seq(as.Date("1931-02-01"), by = "month", length.out = 120) - 1
  monthly <- list(
    stocks$date, ends, format(stocks$date), factor(stocks$date),
    as.POSIXct(format(ends), "Asia/Tokyo"),
    100 * year + month, format(ends, "%Y%m%d"), format(ends, "%d/%m/%Y"), format(ends, "%m/%d/%Y"),
    format(ends, "%Y-%m"), paste0(year, "M", month), paste(month.abb, year),
    year + (month - 1) / 12,
    year + month / 100
  )
  quarters <- rep(1931:1960, each = 4)
  others <- list(
    "1937" = 1931:2050, "1932 Q3" = quarters * 10 + 1:4, "1932 Q3" = paste0(quarters, "Q", 1:4),
    "1931-02-12" = as.Date("1931-01-01") + 7 * (0:119), "7" = 1:120
  )
  cases <- c(setNames(monthly, rep("1931-07", length(monthly))), others)
  for (i in seq_along(cases)) {
    data <- with_index(cases[[i]], "Time")
    expect_silent(arm_fit(returns ~ ., data))
    expect_message(
      fit <- arm_fit(returns ~ ., data[120:1, ]), "time order", class = "predreg_message"
    )
    expect_identical(coef(fit), plain)
    expect_refusal(arm_fit(returns ~ ., data[-7, ]), "gap", paste("skips", names(cases)[i]))
    expect_refusal(arm_fit(returns ~ ., data[c(1:7, 7:120), ]), "repeated", names(cases)[i])
  }
})

test_that("daily data need only increase, and an index can be named or turned off", {
  days <- as.Date("2020-01-06") + 0:167
  expect_identical(coef(arm_fit(returns ~ ., with_index(days[0:167 %% 7 < 5]))), plain)
  named <- with_index(1931:2050, "when")
  expect_refusal(arm_fit(returns ~ dividend, named[-3, ], index = "when"), "gap", "1933")
  expect_refusal(arm_fit(returns ~ dividend, named, index = "year"), "argument", "index")
  expect_equal(nobs(arm_fit(returns ~ dividend, stocks[-3, ], index = FALSE)), 118)
  split <- cbind(with_index(rep(1931:1940, each = 12), "year"), month = 1:12)
  expect_refusal(arm_fit(returns ~ dividend, split[-7, ]), "gap", "1931-07")
  expect_refusal(arm_fit(returns ~ dividend, split[-4]), "repeated", "finer")
})

test_that("ambiguous dates are never guessed", {
  data <- with_index(format(stocks$date, "%m/%d/%Y"))[1:12, ]
  expect_message(fit <- arm_fit(returns ~ ., data), "keep their order")
  expect_identical(coef(fit), coef(arm_fit(returns ~ ., stocks[1:12, ])))
  expect_refusal(arm_fit(returns ~ ., data, index = "date"), "index", "as.Date")
})

test_that("terms and outside variables follow the sorted rows", {
  expected <- coef(arm_fit(returns ~ c(NA, diff(dividend)), stocks))
  outside <- rev(stocks$returns)
  fit <- suppressMessages(arm_fit(outside ~ c(NA, diff(dividend)), stocks[120:1, ]))
  expect_identical(coef(fit), expected)
})

test_that("missing values are trimmed at the ends and refused inside", {
  data <- stocks
  data$returns[1] <- NA
  expect_identical(coef(arm_fit(returns ~ dividend, data)), plain)
  data$dividend[1:3] <- NA
  data$returns[119:120] <- NA
  data[121:122, ] <- NA
  fit <- arm_fit(returns ~ dividend, data)
  expect_identical(coef(fit), coef(arm_fit(returns ~ dividend, stocks[4:118, ])))
  expect_output(print(fit), "1931-04 to 1940-10")
  for (value in c(NA, NaN, Inf)) {
    data$dividend[50] <- value
    expect_refusal(arm_fit(returns ~ dividend, data), "missing", "`dividend`.*1935-02 \\(row 50\\)")
  }
  expect_refusal(arm_fit(returns ~ z, cbind(stocks, z = NA)), "missing", "`z` has no values")
  expect_refusal(arm_fit(returns ~ ., with_index(replace(stocks$date, 9, NA))), "index", "Row 9")
})

test_that("a subset must be consecutive", {
  expected <- coef(arm_fit(returns ~ dividend, stocks[13:120, ]))
  expect_identical(
    coef(arm_fit(returns ~ dividend, stocks, subset = date >= "1932-01-01")), expected
  )
  expect_identical(coef(arm_fit(returns ~ dividend, stocks, subset = -(1:12))), expected)
  expect_refusal(arm_fit(returns ~ dividend, stocks, subset = -20), "gap", "1932-08")
  expect_refusal(arm_fit(returns ~ dividend, stocks[-1], subset = returns > -20), "gap", "row")
  expect_refusal(arm_fit(returns ~ dividend, stocks, subset = c(TRUE, FALSE)), "argument")
  expect_refusal(arm_fit(returns ~ dividend, stocks, subset = FALSE), "too_few_rows")
  panel <- rbind(cbind(stocks, id = 1), cbind(transform(stocks, returns = 0), id = 2))
  expect_identical(coef(arm_fit(returns ~ dividend, panel, subset = id == 1)), plain)
})

test_that("numbers held as text are refused with a value and a remedy", {
  for (value in c("1,234.56", "0,26", "5%")) {
    for (kind in c(as.character, factor)) {
      data <- transform(stocks, Index = kind(replace(as.character(-dividend), 3, value)))
      formulas <- c(
        returns ~ Index, returns ~ log(1 / Index), Index ~ dividend, returns ~ as.numeric(Index)
      )
      for (formula in formulas) {
        expect_refusal(arm_fit(formula, data), "text", paste0("`Index`.*", value, ".*gsub"))
        expect_refusal(cols_fit(formula, data), "text")
      }
    }
  }
  expect_refusal(arm_fit(returns ~ dividend + cut(dividend, 2), stocks), "text")
})

test_that("formulas that would mislead are refused", {
  terms <- c("lag(dividend)", "stats::lag(dividend, -1)", "L(dividend)", "log(shift(dividend))")
  for (term in terms) {
    expect_refusal(arm_fit(reformulate(term, "returns"), stocks), "lag", "does the lagging")
  }
  expect_same(
    coef(arm_fit(returns ~ log(L), transform(stocks, L = exp(dividend / 100))))[2], 100 * plain[2]
  )
  formulas <- c(
    returns ~ dividend - 1, returns ~ 0 + dividend, returns ~ dividend + offset(dividend),
    returns ~ 1, ~dividend, returns ~ absent
  )
  for (formula in formulas) expect_refusal(arm_fit(formula, stocks), "formula")
  expect_refusal(arm_fit(returns ~ diff(dividend), stocks), "data", "Pad it")
  expect_refusal(arm_fit(returns ~ z, cbind(stocks, z = 0.1)), "constant", "`z`")
  expect_refusal(
    arm_fit(returns ~ dividend + I(2 * dividend + 1), stocks), "collinear", "2 \\* dividend"
  )
  expect_refusal(arm_fit(returns ~ dividend, stocks[1:4, ]), "too_few_rows", "at least 5")
  expect_refusal(arm_fit(returns ~ dividend, stocks, order = 1.5), "argument", "whole number")
  expect_refusal(arm_fit(returns ~ dividend, 1:3), "data")
})

test_that("terms are named and built as lm() does", {
  data <- setNames(make_data(ar = diag(0.5, 3)), c("y", "b/m", "x2", "x3"))
  before <- cbind(y = data$y[-1], data[-60, -1])
  formulas <- c(
    y ~ ., y ~ . - x2, y ~ `b/m` * x2, y ~ I(x2^2) + exp(x3), y ~ x2 + x2, y ~ I(x2 > 6)
  )
  for (formula in formulas) {
    expect_equal(unname(coef(ols_fit(formula, data))), unname(coef(lm(formula, before))))
  }
  expect_named(coef(ols_fit(y ~ ., data)), names(coef(lm(y ~ ., before))))
  expect_same(
    predict(ols_fit(y ~ poly(x2, 2), data), data[5, ]),
    predict(lm(y ~ poly(x2, 2), before), data[5, ])
  )
})

test_that("an error carries the user's call", {
  error <- tryCatch(reml_fit(returns ~ dividend, stocks[-7, ]), error = identity)
  expect_identical(
    conditionCall(error), quote(reml_fit(formula = returns ~ dividend, data = stocks[-7, ]))
  )
})

test_that("a predictor that was lagged already draws a remark", {
  remarks <- function(data) summary(arm_fit(returns ~ dividend, data))$remarks
  expect_match(
    remarks(transform(stocks, dividend = c(NA, dividend[-120]))), "lagged already", all = FALSE
  )
  expect_false(any(grepl("lagged already", remarks(stocks))))
})

test_that("no method depends on a predictor's units or level", {
  data <- make_data()
  report <- function(data) {
    set.seed(1)
    rows <- tidy(predreg(y ~ x, data))
    figures <- as.matrix(rows[c("estimate", "std.error", "conf.low", "p.value")])
    `rownames<-`(figures, rows$method)
  }
  expected <- report(data)
  for (scale in c(1e-8, 1e8)) {
    expect_equal(
      sweep(report(transform(data, x = x * scale)), 2, scale^c(1, 1, 1, 0), `*`), expected
    )
  }
  # The IVX variance depends on the predictor's zero, as its help page says.
  shifted <- report(transform(data, x = x + 1e6, y = y - 1e6))
  expect_equal(shifted[, 1], expected[, 1], tolerance = 1e-7)
  others <- !startsWith(rownames(expected), "ivx")
  expect_equal(shifted[others, ], expected[others, ], tolerance = 1e-7)
})

test_that("dates are found wherever they are, and other numbers are not taken for them", {
  backwards <- stocks[120:1, ]
  fits <- suppressMessages(list(
    arm_fit(returns ~ dividend, data.frame(backwards[-1], row.names = format(backwards$date))),
    arm_fit(returns ~ ., data.frame(Month = format(backwards$date), backwards[-1])),
    arm_fit(returns ~ dividend, cbind(time = 1:120, backwards)),
    arm_fit(backwards$returns ~ backwards$dividend),
    arm_fit(returns ~ dividend, with_index(sin(1:120), "time"))
  ))
  for (fit in fits) expect_same(coef(fit), plain)
  serial <- with_index(as.numeric(stocks$date) + 25569)
  expect_identical(coef(arm_fit(returns ~ ., serial)), plain)
  expect_refusal(arm_fit(returns ~ ., serial[-7, ]), "gap")
  expect_refusal(arm_fit(returns ~ ., with_index(1700 + 2 * 1:120)), "gap", "1703")
  elsewhere <- ts(stocks$dividend, 1990, frequency = 12)
  expect_refusal(arm_fit(returns ~ elsewhere, stocks), "data", "different periods")
  quarterly <- with_index(rep(1931:1960, each = 4) * 100 + 3 * 1:4)
  expect_named(predict(arm_fit(returns ~ ., quarterly), quarterly[120, ]), "1961-03")
})

test_that("the shortcut for bare names gives the model frame's sample", {
  gappy <- transform(stocks, other = c(NA, NA, 1:117 %% 7L, NA))
  for (dynamic in c(FALSE, TRUE)) {
    samples <- lapply(c(returns ~ ., returns ~ (.)), function(formula) {
      checked_sample(formula, gappy, NULL, NULL, NULL, dynamic)
    })
    expect_identical(vapply(samples, function(one) is.list(one$terms), NA), c(TRUE, FALSE))
    expect_identical(samples[[1]][c("y", "x", "time")], samples[[2]][c("y", "x", "time")])
  }
})

test_that("a variable may be fetched by name, or from a list, and follows the sorted rows", {
  backwards <- stocks[120:1, ]
  outside <- backwards$dividend
  held <- list(x = outside, note = "a")
  fits <- lapply(c("dividend", "outside"), function(name) {
    suppressMessages(arm_fit(returns ~ get(name), backwards))
  })
  fits[[3]] <- suppressMessages(arm_fit(returns ~ held$x, backwards))
  fits[[4]] <- arm_fit(returns ~ eval(as.name("dividend")), stocks)
  for (fit in fits) expect_same(coef(fit), plain)
  expect_same(predict(fits[[1]], stocks[1, ]), fitted(fits[[1]])[1])
  expect_refusal(predict(fits[[2]], stocks[1, ]), "data", "outside")
  name <- "returns"
  expect_same(coef(arm_fit(get(name) ~ ., stocks)), plain)
})

test_that("a term means in new data what it meant in the fit", {
  terms <- c(
    "I(dividend - mean(dividend))", "I(dividend / sd(dividend))", "scale(dividend)",
    "as.numeric(scale(dividend))", "I(dividend > median(dividend))", "I(scale(dividend)^2)",
    "pmin(dividend, quantile(dividend, 0.9))", "c(NA, dividend[-length(dividend)])",
    "stats::filter(dividend, c(0.5, 0.5), sides = 1)"
  )
  for (term in terms) {
    fit <- ols_fit(reformulate(term, "returns"), stocks)
    expect_same(predict(fit, stocks[116:119, ])[-1], tail(fitted(fit), 3))
  }
  fit <- cols_fit(I(returns - mean(returns)) ~ dividend, stocks)
  expect_same(predict(fit, stocks[118:120, ])[1:2], tail(fitted(fit), 2))
  for (term in c("cumsum(returns)", "rank(dividend)")) {
    fit <- ols_fit(reformulate(term, "returns"), stocks)
    expect_refusal(predict(fit, stocks[116:119, ]), "formula", "other rows")
    expect_same(predict(fit, stocks)[1:119], fitted(fit))
  }
})

test_that("64-bit integers, labelled columns and converted text are read by value", {
  for (package in c("bit64", "haven")) skip_if_not_installed(package)
  counts <- round(exp(stocks$dividend / 100) * 1e12)
  fitted <- function(formula, x) coef(arm_fit(formula, `[[<-`(stocks, "x", value = x)))
  kinds <- list(bit64::as.integer64(counts), haven::labelled(counts, c(none = 0)))
  for (formula in c(returns ~ x, returns ~ I(0.5 * x), returns ~ x:dividend, x ~ dividend)) {
    for (x in kinds) expect_identical(fitted(formula, x), fitted(formula, counts))
  }
  coded <- haven::labelled_spss(replace(counts, 1, -9), c(refused = -9), na_values = -9)
  expect_identical(fitted(returns ~ x, coded), fitted(returns ~ x, replace(counts, 1, NA)))
  text <- replace(format(counts, scientific = FALSE), 1, "NaN")
  expect_same(fitted(returns ~ as.numeric(x), text), fitted(returns ~ x, coded))
  expect_same(
    fitted(returns ~ as.numeric(as.character(x)), factor(text)), fitted(returns ~ x, coded)
  )
})

test_that("a screen's candidates are those of terms()", {
  data <- cbind(make_data(ar = diag(0.5, 4)), note = "a")
  screened <- function(formula) predreg_screen(formula, data)$term
  expect_identical(screened(y ~ . - x2 - note), c("x1", "x3", "x4"))
  expect_identical(screened(y ~ . - note + exp(x3)), c("x1", "x2", "x3", "x4", "exp(x3)"))
  expect_warning(screened(y ~ . - notes), "`notes`", class = "predreg_warning_formula")
  expect_warning(ols_fit(y ~ . - note - x5, data), "`x5`", class = "predreg_warning_formula")
  expect_refusal(screened(y ~ x1 * x2), "formula", "candidates")
})

test_that("a code for a missing value is not a number", {
  for (code in c(-99.99, -999, 9999, 99.99, -99.999, 9999.99)) {
    data <- transform(stocks, returns = replace(returns, 1:5, code))
    pattern <- paste0("`returns` is ", code, ".*in 1931-01")
    expect_refusal(arm_fit(returns ~ dividend, data), "missing", pattern)
    expect_refusal(predreg_screen(dividend ~ I(returns / 100), data), "missing", pattern)
    expect_refusal(arm_fit(data$returns ~ data$dividend), "missing", pattern)
    expect_refusal(ar_order(data$returns), "missing", paste("is", code))
    expected <- coef(arm_fit(returns ~ dividend, stocks[-(1:5), ]))
    expect_identical(coef(arm_fit(returns ~ dividend, data, subset = -(1:5))), expected)
  }
  near <- transform(stocks, spread = replace(round(90 * sin(1:120)), 7, -99))
  expect_same(coef(ols_fit(returns ~ spread, near)), coef(lm(returns[-1] ~ spread[-120], near)))
  for (code in c(".", "ND")) {
    data <- transform(stocks, dividend = replace(dividend, 1:3, code))
    expect_refusal(arm_fit(returns ~ dividend, data), "text", paste0("na.strings = \"", code))
  }
})

test_that("no term of a forecast sees later rows, on either side", {
  filled <- function(x) approx(x, xout = seq_along(x), rule = 2)$y
  carried <- function(x) approx(x, xout = seq_along(x), rule = 2, method = "constant")$y
  data <- transform(stocks, x = replace(dividend, 80:81, NA))
  formulas <- c(scale(returns) ~ dividend, c(returns[-1], NA) ~ dividend, returns ~ filled(x))
  for (f in list(predreg_oos, predreg_race)) {
    for (formula in formulas) expect_refusal(f(formula, data), "formula", "later rows")
    expect_silent(f(returns ~ carried(x), data, draws = 0))
  }
  theirs <- subset(transform(stocks, premium = returns, ogap = dividend), date > "1932-01-01")
  expect_warning(predreg_oos(premium ~ I(2 * ogap), theirs), class = "predreg_warning_look_ahead")
  expect_silent(predreg_oos(returns ~ pce, transform(stocks, pce = dividend)))
})
