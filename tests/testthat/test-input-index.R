values <- us_stocks[1:120, -1]
right <- coef(arm_fit(returns ~ dividend, values))
days <- seq(as.Date("1995-01-01"), by = "month", length.out = 120)
year <- rep(1995:2004, each = 12)
month <- rep(1:12, 10)
years <- rep(1995:2024, each = 4)
stata <- function(counts, format) structure(counts, format.stata = format)

# As a tibble does, this keeps each column's attributes.
rows_of <- function(data, rows) {
  list2DF(lapply(data, function(column) `attributes<-`(unclass(column)[rows], attributes(column))))
}

# nolint start: object_usage.
expect_index <- function(index, skipped) {
  data <- list2DF(c(if (is.list(index)) index else list(when = index), values))
  fit <- expect_silent(arm_fit(returns ~ ., data))
  expect_identical(coef(fit), right)
  expect_message(backwards <- arm_fit(returns ~ ., rows_of(data, 120:1)), "time order by `")
  expect_identical(coef(backwards), right)
  expect_refusal(arm_fit(returns ~ ., rows_of(data, -7)), "gap", paste("skips", skipped))
  expect_refusal(arm_fit(returns ~ ., rows_of(data, c(1:7, 7:120))), "repeated", skipped)
  expect_equal(predict(fit, data[6, ]), fitted(fit)[6])
}
# nolint end

test_that("months are recognised by their contents, under any name", {
  formats <- c(
    "%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%y", "%m/%d/%y", "%Ym%m", "%Y:%m", "%m/%Y", "%Y%m",
    "%Y-%m-%d 16:00:00-05:00", "%Y%m%d"
  )
  indexes <- c(lapply(formats, format, x = days), list(
    paste0(month, "/1/", year), paste0(year, "m", month), paste(month.abb, year),
    sprintf("%s-%02d", month.abb, year %% 100), paste0("01", tolower(month.abb), year),
    paste0(month.name, " 1, ", year), factor(format(days, "%m/%d/%Y")), 100L * year + month,
    as.integer(format(days + 27, "%Y%m%d")), year + month / 100, year + (month - 0.5) / 12,
    stata(420:539, "%tm"), stata(as.double(days) + 3653, "%td"), list(yr = year, mo = month),
    list(Month = month.name[month], Year = year), list(a = year, b = sprintf("M%02d", month)),
    as.double(days - as.Date("1899-12-30")), as.double(c(days[-1] - 1, days[120] + 30)) + 25569
  ))
  for (index in indexes) expect_index(index, "1995-07")
})

test_that("so are years, quarters and weeks", {
  quarters <- list(
    paste0(years, "Q", 1:4), paste0("Q", 1:4, " ", years), paste0(years, ":", 1:4),
    paste0(years, "-0", 1:4), years * 10 + 1:4, years * 100 + 1:4, years + 1:4 / 10,
    years + 0:3 / 4, stata(140:259, "%tq"), list(fyear = years, fq = rep(paste0("Q", 1:4), 30)),
    list(yr = years, qtr = rep(1:4, 30))
  )
  for (index in quarters) expect_index(index, "1996 Q3")
  annual <- list(
    1871:1990, sprintf("%d/%02d", 1871:1990, 1872:1991 %% 100), stata(1871:1990, "%ty"),
    paste0("7/1/", 1871:1990)
  )
  for (index in annual) expect_index(index, "1877")
  expect_index(format(as.Date("1995-01-06") + 7 * 0:119, "%d/%m/%Y"), "1995-02-17")
  expect_index(stata(1820:1939, "%tw"), "1995:7")
})

test_that("a year and an unnamed part are announced, and can be named", {
  data <- data.frame(V1 = year, V2 = month, values)
  expect_message(fit <- arm_fit(returns ~ ., data), "year and the month")
  expect_identical(coef(fit), right)
  expect_refusal(arm_fit(returns ~ ., data[-7, ], index = c("V1", "V2")), "gap", "`V1` and `V2`")
  daily <- as.POSIXlt(as.Date("2001-01-01") + 119:0)
  data <- data.frame(y = daily$year + 1900, m = daily$mon + 1, d = daily$mday, values[120:1, ])
  expect_identical(coef(suppressMessages(arm_fit(returns ~ ., data))), right)
})

test_that("row names are an index if they read as periods, and not if they number rows", {
  for (labels in list(paste(month.abb, year), 100L * year + month, 1871:1990)) {
    data <- structure(values, row.names = labels)
    expect_message(fit <- arm_fit(returns ~ ., data[120:1, ]), "by the row names")
    expect_identical(coef(fit), right)
    expect_refusal(arm_fit(returns ~ ., data[-7, ]), "gap")
  }
  expect_null(arm_fit(returns ~ ., structure(values, row.names = 1901:2020))$sample$time$kind)
})

test_that("an ordinary variable is never taken for time", {
  set.seed(1)
  draws <- list(
    function() round(rnorm(120, 2000, 5)), function() 2000 + cumsum(sample(-1:1, 120, TRUE)),
    function() 1900 + cumsum(rpois(120, 1)), function() 2000 + cumsum(round(rnorm(120) * 8) / 4),
    function() round(1990 + cumsum(rexp(120, 20)), 2), function() sample(1500:2500, 120),
    function() 199001 + cumsum(rpois(120, 30)), function() round(2e7 + cumsum(rnorm(120, 99, 50))),
    function() 40000 + cumsum(sample(30:31, 120, TRUE)), function() 40000 + 1:120,
    function() sample(c(1990, 2000, 2010), 120, TRUE), function() sort(sample(1990:1995, 120, TRUE))
  )
  for (draw in rep(draws, 20)) {
    data <- cbind(values, z = draw())
    sample <- expect_silent(checked_sample(returns ~ ., data, NULL, NULL, NULL))
    expect_identical(c(sample$time$kind, names(sample$x)), c("dividend", "z"))
  }
  shuffled <- cbind(values, rank = sample(1901:2020), time = rpois(120, 500), vintage = "1/2/2020")
  shuffled$event <- replace(rep(NA, 120), 20:30, 1991:2001)
  expect_null(expect_silent(ols_fit(returns ~ rank + time, shuffled))$sample$time$kind)
})

test_that("the index can be a trend, and can be turned off", {
  data <- cbind(values, when = 1871:1990)
  expected <- coef(lm(returns[-1] ~ returns[-120] + dividend[-1] + when[-1], data))[-1]
  expect_same(suppressMessages(cols_fit(returns ~ dividend + when, data[120:1, ]))$ols, expected)
  expect_named(coef(ols_fit(returns ~ ., data, index = FALSE))[-1], c("dividend", "when"))
  expect_same(
    coef(ols_fit(returns ~ year, cbind(values, year))), coef(lm(returns[-1] ~ year[-120], values))
  )
  expect_same(
    coef(ols_fit(returns ~ date, us_stocks)), coef(lm(returns[-1] ~ date[-864], us_stocks))
  )
})

test_that("rows of codes, units and notes are not observations", {
  dated <- data.frame(sasdate = paste0(month, "/1/", year), values)
  coded <- rbind(data.frame(sasdate = c("factors", "Transform:"), returns = 5, dividend = 2), dated)
  expect_message(fit <- arm_fit(returns ~ scale(dividend), coded), "row 2 \\(\"Transform:\"\\)")
  expect_identical(coef(fit), coef(arm_fit(returns ~ scale(dividend), values)))
  units <- rbind(c("m/d/y", "percent", "log"), dated, c("Source: a book", "", ""))
  expect_same(coef(suppressMessages(arm_fit(returns ~ ., units))), right)
  units$sasdate[1] <- ""
  expect_message(fit <- arm_fit(returns ~ ., units), "row 1 \\(units\\), row 122")
  expect_same(coef(fit), right)
  dated$sasdate[50] <- "2/31/1999"
  expect_message(arm_fit(returns ~ ., dated), "2/31/1999.*keep their order")
})

test_that("a long hole is refused unless it is accepted", {
  weekdays <- as.Date("2001-01-01") + which(0:999 %% 7 < 5) - 1
  holiday <- cbind(day = weekdays[c(1:60, 71:130)], values)
  expect_identical(coef(arm_fit(returns ~ ., holiday)), right)
  serial <- transform(holiday, day = as.double(day - as.Date("1899-12-30")))[120:1, ]
  expect_named(fitted(suppressMessages(arm_fit(returns ~ ., serial)))[1], "2001-01-02")
  holes <- list(weekdays[c(1:60, 83:142)], weekdays[5 * c(1:60, 65:124)], us_stocks$date[-7][1:120])
  for (day in holes) {
    data <- cbind(day, values)
    expect_refusal(arm_fit(returns ~ ., data), "gap", "allow_gaps")
    fit <- suppressMessages(arm_fit(returns ~ ., data[120:1, ], index = allow_gaps()))
    expect_identical(coef(fit), right)
    expect_identical(describe_index(fit$sample$time), "`day`, spliced across 1 gap")
    expect_refusal(arm_fit(returns ~ ., data[c(1, 1:120), ], index = allow_gaps("day")), "repeated")
  }
})

test_that("stacked units are called a panel", {
  for (index in list(list(year = 1951:2010), list(fy = 1951:2010), list(m = format(days[1:60])))) {
    for (unit in list(list(country = c("A", "B")), list(permno = c(10001, 10002)))) {
      data <- data.frame(lapply(unit, rep, each = 60), index, values)
      pattern <- paste0("a panel.*`", names(unit), "`.*panel_fit")
      expect_refusal(arm_fit(returns ~ dividend, data), "repeated", pattern)
      expect_refusal(arm_fit(returns ~ dividend, data[order(data[[2]]), ]), "repeated", pattern)
    }
  }
  numbered <- data.frame(year = years, id = 1:4, values)
  expect_refusal(arm_fit(returns ~ dividend, numbered), "repeated", "panel.*`id`")
})

test_that("Stata's months survive a file", {
  skip_if_not_installed("haven")
  file <- withr::local_tempfile(fileext = ".dta")
  haven::write_dta(cbind(values, mdate = stata(420:539, "%tmMon_CCYY")), file)
  expect_refusal(arm_fit(returns ~ ., haven::read_dta(file)[-7, ]), "gap", "`mdate` skips 1995-07")
})

test_that("short, packed and Roman spellings are periods too", {
  expect_index(format(days, "%m/%y"), "1995-07")
  expect_index(format(days, "%y-%m"), "1995-07")
  expect_index(format(days, "%Y-%m-%d UTC"), "1995-07")
  for (form in c("%m%d%Y", "%d%m%Y", "%y%m%d")) {
    expect_index(as.integer(format(days + 27, form)), "1995-07")
  }
  expect_index(round(year + (month - 0.5) / 12, 2), "1995-07")
  expect_index(paste0(years, ":", c("I", "II", "III", "IV")), "1996 Q3")
  scores <- cbind(values, score = paste0(rep(1:10, 12), "/10"))
  expect_identical(coef(expect_silent(arm_fit(returns ~ dividend, scores))), right)
})

test_that("row names may have a row of codes above them, and say when one cannot be read", {
  coded <- rbind(c(5, 2), values)
  rownames(coded) <- c("Transform:", format(days, "%m/%d/%Y"))
  expect_message(fit <- arm_fit(returns ~ dividend, coded), "Transform:")
  expect_identical(coef(fit), right)
  expect_refusal(suppressMessages(arm_fit(returns ~ dividend, coded[-8, ])), "gap", "1995-07")
  rownames(coded)[50] <- "13/45/1999"
  expect_message(arm_fit(returns ~ dividend, coded[-1, ]), "13/45/1999")
})

test_that("a date is compared with a period as a whole", {
  data <- cbind(values, date = days + 14)
  within <- function(condition) {
    eval(substitute(coef(arm_fit(returns ~ dividend, data, subset = condition))))
  }
  expected <- coef(arm_fit(returns ~ dividend, values[year %in% 1997:2000, ]))
  expect_identical(within(date >= 1997 & date <= 2000), expected)
  expect_identical(within(date %in% 1997:2000), expected)
  expect_identical(within(1996 < date & date <= "2000-12"), expected)
  expect_identical(within(date >= 199701 & date < "2001Q1"), expected)
  expect_identical(within(date > 19961215 & date < as.Date("2001-01-15")), expected)
})

test_that("every spelling of the index compares as time, in `subset` and in a term", {
  inside <- year %in% 1997:2000
  expected <- coef(ols_fit(returns ~ dividend, values[inside, ]))
  shifted <- ols_fit(returns ~ x, transform(values, x = dividend * (year > 1999)))
  indexes <- list(
    format(days), format(days, "%m/%d/%Y"), factor(format(days + 27, "%d.%m.%y")), days + 14,
    paste(month.abb, year), 100 * year + month, as.integer(format(days, "%Y%m%d")),
    year + month / 100, year + (month - 1) / 12, stata(420:539, "%tm"), as.double(days) + 25569
  )
  conditions <- expression(
    when >= 1997 & when <= 2000, when %in% 1997:2000, "1996" < when & when <= "2000-12",
    when > "1996Q4" & when < "Jan 2001", when > as.Date("1996-12-31") & when <= "2000-12-31"
  )
  for (when in indexes) {
    data <- list2DF(c(list(when = when), values))
    for (condition in conditions) {
      fit <- eval(bquote(ols_fit(returns ~ ., data, subset = .(condition))))
      expect_identical(coef(fit), expected)
    }
    fit <- ols_fit(returns ~ I(dividend * (when > 1999)), data)
    expect_same(coef(fit), coef(shifted))
    expect_same(predict(fit, rows_of(data, 60:61)), fitted(shifted)[60:61])
  }
  data <- cbind(values, when = 100 * year + month, level = 1990 + sin(1:120))
  expect_equal(nobs(ols_fit(returns ~ dividend, data, subset = when < 199700)), 23)
  expect_same(
    coef(ols_fit(returns ~ I(level <= 1990), data)), coef(lm(returns[-1] ~ I(sin(1:119) < 0), data))
  )
  data$when <- format(days, "%m/%d/%Y")
  expect_refusal(ols_fit(returns ~ dividend, data, subset = when > "soon"), "formula", "soon")
  race <- predreg_race(returns ~ dividend, data, start = 2000, draws = 0)
  expect_equal(tidy(summary(race, subset = when <= 2002))$nobs, 36)
})

test_that("tables of several frequencies are not one series", {
  blocks <- list(
    c(100 * year + month, 1995:2004), c(format(days, "%Y-%m"), 1995:2004),
    c(paste(year, month.abb), paste0(years, " Q", 1:4)[1:10]),
    c(paste0(month, "/1/", year), 1995:2004), c(100 * year + month, rep(1995:1996, 5))
  )
  for (when in blocks) {
    data <- cbind(when, us_stocks[1:130, -1])
    expect_refusal(arm_fit(returns ~ dividend, data), "index", "Row 121.*`when` mixes frequencies")
    expect_identical(coef(arm_fit(returns ~ dividend, data, subset = 1:120)), right)
  }
})

test_that("labels that look like periods and cannot be read are named", {
  spanish <- c("Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Sep", "Oct", "Nov", "Dic")
  unread <- list(
    data.frame(mes = sprintf("%s%02d", spanish, year %% 100)), data.frame(mes = spanish, year),
    data.frame(name = sprintf("%d [YR%d]", 1871:1990, 1871:1990)),
    data.frame(week = as.integer(format(as.Date("2020-01-03") + 7 * 119:0, "%G%V"))),
    data.frame(year = rep(2021:2023, c(53, 52, 15)), week = sequence(c(53, 52, 15)))
  )
  for (labels in unread) {
    expect_message(fit <- arm_fit(returns ~ dividend, cbind(labels, values)), "keep their order")
    expect_identical(coef(fit), right)
  }
  expect_silent(arm_fit(returns ~ dividend, cbind(values, id = paste0("row", 1:120))))
})

test_that("the column named as the date beats another as fine, and clocks may go back", {
  set.seed(1)
  data <- data.frame(revised = days[1] + sample(120), date = days, values)
  expect_identical(coef(expect_silent(arm_fit(returns ~ dividend, data))), right)
  names(data)[2] <- "month"
  expect_identical(coef(expect_silent(arm_fit(returns ~ dividend, data))), right)
  counted <- cbind(values, firms = sample(1900:2020)[-1])
  expect_refusal(suppressMessages(arm_fit(returns ~ dividend, counted)), "gap", "index = FALSE")
  clock <- as.POSIXct("2021-11-06", tz = "America/New_York") + 1500 * 1:120
  for (time in list(clock, format(clock, "%Y-%m-%d %H:%M:%S%z"))) {
    expect_identical(coef(expect_silent(arm_fit(returns ~ dividend, cbind(time, values)))), right)
  }
})

test_that("times of different classes compare as time", {
  skip_if_not_installed("zoo")
  expected <- coef(lm(returns[-1] ~ dividend[-72], values[year <= 2000, ]))
  classes <- list(identity, zoo::as.yearmon, function(day) as.POSIXct(format(day), "Asia/Tokyo"))
  for (index in classes) {
    for (bound in classes) {
      data <- data.frame(when = index(days), values)
      last <- bound(as.Date("2000-12-01"))
      fit <- expect_silent(ols_fit(returns ~ dividend, data, subset = when <= last))
      expect_same(coef(fit), expected)
    }
  }
})

test_that("between() includes the whole of its last period", {
  between <- function(x, left, right) x >= left & x <= right
  environment(between) <- baseenv()
  expected <- coef(lm(returns[-1] ~ dividend[-48], values[year %in% 1997:2000, ]))
  for (when in list(format(days), year + month / 100, days)) {
    fit <- ols_fit(returns ~ dividend, cbind(when, values), subset = (between(when, 1997, 2000)))
    expect_same(coef(fit), expected)
  }
})
