data <- cbind(make_data(120, diag(c(0.9, 0.5))), year = 1891:2010)
before <- cbind(y = data$y[-1], data[-120, 2:3])
plain <- lapply(c(x1 = "x1", x2 = "x2"), function(x) summary(lm(reformulate(x, "y"), before)))
screen <- predreg_screen(y ~ x1 + x2, data, "ols")
r_squared <- "R-squared (%)"

cells <- function(...) as.data.frame(predreg_table(..., digits = 6))
number <- function(text) as.double(gsub("[][()*,]", "", text))
notes <- function(...) paste(predreg_table(...)$note, collapse = " ")
times_said <- function(pattern, text) sum(gregexpr(pattern, text)[[1]] > 0)
each <- function(figure) vapply(plain, figure, 0, USE.NAMES = FALSE)
expect_cells <- function(text, expected) {
  decimals <- nchar(gsub("^[^.]*[.]|[^0-9]", "", text))
  testthat::expect_equal(number(text), round(unname(expected), decimals))
}

test_that("one screen has a line for each predictor, with lm()'s figures", {
  table <- cells(screen, describe = TRUE)
  p <- each(function(fit) coef(fit)[2, 4])
  expect_cells(table$Slope, each(function(fit) coef(fit)[2, 1]))
  expect_cells(table$`Std. error`, each(function(fit) coef(fit)[2, 2]))
  expect_cells(table[[r_squared]], each(function(fit) 100 * fit$r.squared))
  expect_identical(nchar(gsub("[^*]", "", table$Slope)), c(p < 0.1) + c(p < 0.05) + c(p < 0.01))
  expect_identical(table$Adjusted[2], sprintf("%.3f", p.adjust(p, "holm")[2]))
  expect_cells(table$Mean, colMeans(data[2:3]))
  expect_cells(table$`Std. dev.`, vapply(data[2:3], sd, 0))
  own <- lm(data$x1[-1] ~ before$x1)
  expect_cells(table$Root[1], coef(own)[2])
  expect_cells(table$Correlation[1], cor(residuals(own), residuals(plain$x1)))
  expect_identical(cells(screen, describe = "only")[2:5], table[2:5])
  expect_false("Slope" %in% names(cells(screen, describe = "only")))
})

test_that("slopes can be for one standard deviation and times 100, in every kind of result", {
  slope <- 100 * sd(data$x1) * coef(plain$x1)[2, 1:2]
  scaled <- function(...) cells(..., per_sd = TRUE, times = 100, statistic = "std.error")
  expect_cells(unlist(scaled(screen)[1, 2:3]), slope)
  expect_cells(scaled(screen, screen)[1:2, 2], slope)
  expect_cells(scaled(predreg(y ~ x1, data, "ols"))[1:2, 2], slope)
  expect_cells(scaled(ols_fit(y ~ x1, data))[1:3, 2], c(slope, 100 * coef(plain$x1)[1, 1]))
  trended <- coef(lm(y ~ x1 + seq_along(y), before))
  expect_cells(scaled(ols_fit(y ~ x1 | trend(), data))[3, 2], 100 * trended[3])
  expect_match(notes(screen, per_sd = TRUE, times = 100), "one standard deviation.*by 100")
  expect_refusal(scaled(later_results()$panel), "unsupported", "`per_sd`")
})

test_that("screens are headed by what tells them apart, and R-squared is given once if it can be", {
  methods <- cells(screen, predreg_screen(y ~ x2 + x1, data, "arm"))
  expect_named(methods, c("term", "OLS", "ARM", r_squared))
  expect_cells(methods$ARM[1], slopes(arm_fit(y ~ x1, data)))
  horizons <- cells(screen, predreg_screen(y ~ x1, data, "ols", horizon = 2))
  expect_named(horizons, c("term", "h = 1", "h = 2"))
  summed <- summary(lm(I(y[-1] + y[-119]) ~ x1[-119], before))
  expect_cells(horizons[1:3, 3], c(coef(summed)[2, 1:2], 100 * summed$r.squared))
  expect_identical(horizons[4:6, 3], character(3))
  late <- predreg_screen(y ~ x1 + x2, data, "ols", subset = year > 1950)
  expect_named(cells(screen, late), c("term", "1891 to 2010", "1951 to 2010"))
  responses <- cells(predreg_screen(cbind(y, x2) ~ x1, data, "ols"), labels = c(y = "Return"))
  expect_named(responses, c("term", "Return", "x2"))
  expect_cells(responses$x2[1], coef(lm(data$x2[-1] ~ before$x1))[2])
})

test_that("a screen's signs and test give the p-values, and a failed predictor a note", {
  signed <- predreg_screen(y ~ x1 + x2, data, test = "ols", sign = c(1, -1))
  table <- cells(signed, screen)
  expect_identical(table$Sign[c(1, 3)], c("+", "-"))
  expect_cells(table[4, 3], pt(coef(plain$x2)[2, 3], 117))
  expect_match(notes(signed), "one-sided in the direction of the sign")
  failed <- predreg_screen(y ~ x1 + flat, cbind(data, flat = 1), "ols")
  expect_identical(cells(failed)$Slope[2], "")
  expect_match(notes(failed), "flat: No estimate")
  level <- predreg_screen(y ~ x1, data, test = "campbell_yogo")
  expect_identical(cells(level)$`p-value`, if (cy_test(y ~ x1, data)$reject) "<0.1" else ">0.1")
})

test_that("many fits of one predictor each are set as a screen, and a wide table continues below", {
  wide <- make_data(60, diag(0.5, 14))
  fits <- lapply(names(wide)[-1], function(x) ols_fit(reformulate(x, "y"), wide))
  expected <- cells(predreg_screen(y ~ ., wide, "ols", adjust = "none"))
  expect_identical(cells(fits), expected)
  table <- predreg_table(lapply(1:14, function(h) ols_fit(y ~ x1, data, h, "hodrick")))
  expect_lte(max(nchar(format(table))), 100)
  lines <- grep("^x1 ", format(table), value = TRUE)
  expect_identical(unlist(strsplit(sub("^x1 +", "", lines), " +")), table$body[1, -1])
  expect_identical(sum(grepl("begin{tabular}", format(table, "latex"), fixed = TRUE)), 2L)
  five <- lapply(c(1, 3, 12, 24, 36), function(h) ols_fit(y ~ x1, data, h, "newey_west"))
  expect_identical(sum(startsWith(format(predreg_table(five)), "x1 ")), 1L)
})

test_that("a verdict's column has the recommended estimate, p-value and interval", {
  table <- cells(withr::with_seed(1, predreg(y ~ x2, data)))
  test <- withr::with_seed(1, reml_rlrt(y ~ x2, data, calibration = "bootstrap"))
  expect_cells(table[1:2, 2], c(slopes(reml_fit(y ~ x2, data, correct = TRUE)), test$p.value))
  expect_cells(strsplit(table[3, 2], ", ")[[1]], c(test$conf.int))
  expect_cells(table[4, 2], coef(plain$x2)[2, 1])
  expect_length(cells(predreg(y ~ x2, data, c("ols", "arm", "ivx"))), 4)
})

test_that("a test is of the predictors before the bar, and the notes give each model's timing", {
  fits <- list(ols_fit(y ~ x1, data), ols_fit(ahead(y) ~ x1 | x2 + trend(), data))
  table <- cells(fits, test = "ols")
  expect_identical(table$term[1:8], c("x1", "", "  p-value", "x2", "", "trend", "", "(Intercept)"))
  same_row <- coef(summary(lm(y ~ x1 + x2 + year, data)))
  expect_cells(table[c(1, 3, 4), 3], c(same_row[2, c(1, 4)], same_row[3, 1]))
  expect_identical(is.na(tidy(fits[[2]], test = "ols")$p.value), c(TRUE, FALSE, TRUE, TRUE))
  text <- notes(fits, test = "ols")
  expect_match(text, "For (1), predictors are lagged one period.", fixed = TRUE)
  expect_match(
    text, "(2), the regression is y[t to t+1] on x1[t]; controlling for x2[t]", fixed = TRUE
  )
  expect_match(text, "Controls are not tested")
})

test_that("each note appears once, holds no R code, and can be turned off", {
  fits <- lapply(c(3, 6, 12), function(h) ols_fit(y ~ x1, data, h, "hansen_hodrick"))
  text <- notes(fits)
  expect_identical(times_said("Hansen-Hodrick errors", text), 1L)
  expect_match(text, "only 39, 19 and 9 times as long")
  tested <- notes(c(fits, list(ivx_fit(y ~ x1, data, 3))), test = "ivx_bootstrap")
  expect_identical(times_said("wild bootstrap IVX test", tested), 1L)
  expect_match(tested, "OLS slopes are for that sum and the IVX slopes are per period. Their")
  results <- c(every_result(), later_results(), cautioned_results())
  tabled <- c("predreg_fit", "predreg", "predreg_screen", forecast_classes)
  for (result in Filter(function(one) inherits(one, tabled), results)) {
    table <- predreg_table(result)
    expect_no_match(c(table$note, table$foot), "`|\"|[a-z]_[a-z]|[a-z][(][)]|[a-z] = ")
    expect_length(predreg_table(result, notes = FALSE)$note, 0)
  }
  expect_no_match(notes(fits, notes = c("model", "key")), "too small")
  expect_no_match(notes(fits, notes = "cautions"), "lagged|parentheses")
  for (format in table_formats) {
    expect_no_match(format(predreg_table(screen, notes = FALSE), format), "lagged|tfoot|minipage")
  }
})

test_that("forecasts are set as lines, and several races as columns", {
  gain <- function(forecasts) {
    100 * with(forecasts, 1 - sum((actual - forecast)^2) / sum((actual - benchmark)^2))
  }
  oos <- lapply(1:2, function(h) predreg_oos(y ~ x2, data, start = 1960, horizon = h))
  expected <- vapply(oos, function(one) gain(one$forecasts), 0)
  expect_cells(cells(oos)[[r_squared]], expected)
  races <- lapply(1:2, function(h) {
    predreg_race(y ~ x2 + x1, data, start = 1960, horizon = h, draws = 0)
  })
  expect_named(cells(races), c("term", "h = 1", "h = 2"))
  expect_cells(unlist(cells(races)[1, -1]), expected)
  expect_identical(cells(summary(predreg_oos(y ~ x2, data, "ols", start = 1960)))$term, "OLS")
  both <- predreg_race(y ~ x2, data, c("ols", "reml_corrected"), start = 1960, draws = 0)
  expect_identical(cells(summary(both))$term, c("x2 (OLS)", "x2 (REML corrected)"))
  value <- summary(races[[1]])
  expect_cells(cells(value)$`Utility gain (%)`, 100 * value$models$utility.gain)
})

test_that("what a table cannot use is named", {
  fit <- ols_fit(y ~ x1, data)
  expect_refusal(predreg_table(fit, screen), "argument", "a table for each")
  expect_refusal(predreg_table(`[<-`(screen, 1, "term", "z")), "data", "changed")
  expect_refusal(predreg_table(screen[2:1, ]), "argument", "screen just those")
  expect_refusal(predreg_table(reml_rlrt(y ~ x1, data)), "argument", "in `test`")
  expect_refusal(predreg_table(), "argument", "A table needs")
  expect_refusal(predreg_table(screen, notes = "stars"), "argument", "`notes`")
  expect_refusal(predreg_table(screen, describe = "all"), "argument", "`describe`")
  expect_warning(predreg_table(screen, test = "rlrt"), "`test`", class = "predreg_warning_argument")
  expect_warning(predreg_table(fit, describe = TRUE), class = "predreg_warning_argument")
})

test_that("results saved by each release can be set as tables", {
  files <- list.files(test_path("fixtures"), "^results-.*rds$", full.names = TRUE)
  tabled <- c("predreg_fit", "predreg", "predreg_screen", forecast_classes)
  for (saved in lapply(files, readRDS)) {
    for (result in Filter(function(one) inherits(one, tabled), saved$results)) {
      expect_output(print(predreg_table(result)), "[0-9][.][0-9]")
    }
  }
})

test_that("the notes name every column's method, and say each thing about the tests once", {
  others <- lapply(c("ivx", "arm"), function(one) predreg_screen(y ~ x1 + x2, data, one, sign = 1))
  text <- notes(c(list(screen), others))
  expect_match(text, "Methods: OLS, least squares; IVX \\(.*\\); ARM, augmented regression")
  expect_identical(times_said("own standard error", text), 1L)
  expect_match(text, "For OLS, tests are two-sided. For IVX and ARM, tests are one-sided")
  lewellen <- notes(ols_fit(y ~ x1, data), test = "lewellen")
  expect_match(lewellen, "The p-values come from Lewellen's test.", fixed = TRUE)
})

test_that("a note gives a range when its figures are fewer than its columns", {
  fits <- lapply(c(3, 6, 6, 12), function(h) ols_fit(y ~ x1, data, h, "hansen_hodrick"))
  expect_match(notes(fits), "only 9-39 times as long")
})
