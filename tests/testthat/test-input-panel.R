one <- us_stocks[1:40, ]
stacked <- rbind(
  cbind(id = "b", one), cbind(id = "a", transform(us_stocks[101:140, ], date = one$date))
)
panel <- function(formula, data, subset = NULL, ...) {
  panel_sample(formula, data, "id", NULL, substitute(subset), NULL, ...)
}

test_that("each unit is sorted and its terms are built from its own rows", {
  outside <- rev(stacked$returns)
  expect_message(found <- panel(outside ~ c(NA, diff(dividend)), stacked[80:1, ]), "time order")
  expect_named(found, c("a", "b"))
  expect_identical(found$a$x[[1]], diff(us_stocks$dividend[101:140]))
  expect_identical(found$b$y, one$returns[-1])
  expect_identical(found$b$time$rows, 79:41)
  expect_named(panel(returns ~ ., stacked)$a$x, "dividend")
  expect_identical(panel(returns ~ ., stacked, date >= "1932-01-01")$b$y, one$returns[13:40])
  expect_named(expect_silent(panel(returns ~ ., stacked, id == "b")), "b")
})

test_that("a fault names its unit, and short units are reported", {
  expect_refusal(panel(returns ~ ., stacked[-47, ]), "gap", "`id` \"a\".*skips 1931-07")
  expect_refusal(panel(returns ~ ., stacked, -47), "gap", "`id` \"a\".*row 47")
  holed <- replace(stacked, "dividend", replace(stacked$dividend, 50, NA))
  expect_refusal(panel(returns ~ ., holed), "missing", "\"a\".*row 50")
  more <- rbind(stacked, cbind(id = "c", one[1:2, ]), cbind(id = "d", replace(one, "returns", NA)))
  expect_message(found <- panel(returns ~ ., more), "\"c\", \"d\"", class = "predreg_message_units")
  expect_identical(attr(found, "dropped"), c("c", "d"))
  expect_refusal(panel(returns ~ ., stacked, least = 41), "too_few_rows")
  expect_refusal(panel(returns ~ ., stacked[-1]), "argument", "`unit`")
  expect_refusal(arm_fit(returns ~ dividend, stacked), "repeated", "panel_fit")
})

test_that("a period is found in the index's own terms", {
  position <- function(value, data = us_stocks) {
    period_position(value, checked_sample(returns ~ ., data, NULL, NULL, NULL)$time, "start", NULL)
  }
  values <- list(1965, "1965", "1965-01", 196501, "1965Q1", as.Date("1965-01-31"), c(1965, 1))
  for (value in values) expect_identical(position(value), match(-1826, unclass(us_stocks$date)))
  expect_identical(position(1900), 1L)
  expect_identical(position("2020-02", transform(one, date = as.Date("2020-01-01") + 0:39)), 32L)
  expect_identical(position(7, transform(one, date = 3:42)), 5L)
  years <- rep(1961:1970, each = 4)
  expect_identical(position(196202, transform(one, date = years * 100 + 1:4)), 6L)
  for (value in list(196204, "1962-04", "1962:2", 19622, 1962.25, "Apr 1962")) {
    expect_identical(position(value, transform(one, date = paste0(years, "Q", 1:4))), 6L)
  }
  expect_refusal(position(2003), "argument", "`start` is 2003.*2002-12")
  for (value in list(120, "soon", NA, 1:3, sum)) expect_refusal(position(value), "argument", "such")
  expect_refusal(position(1965, one[-1]), "index", "no time index")
})

monthly_panel <- function() {
  set.seed(1)
  ends <- seq(as.Date("2000-02-01"), by = "month", length.out = 48) - 1
  common <- matrix(rnorm(96), 48)
  do.call(rbind, lapply(1:12, function(id) {
    x <- c(stats::filter(common[, 1] + rnorm(48), 0.8, "recursive"))
    data.frame(id = id, date = ends, y = common[, 2] + rnorm(48), x = x)
  }))
}

test_that("units may date the same period on different days", {
  panel <- monthly_panel()
  expected <- vcov(panel_fit(y ~ x, panel, "id"))
  staggered <- transform(panel, date = date - id %% 4)
  expect_equal(vcov(panel_fit(y ~ x, staggered, "id")), expected)
  expect_refusal(panel_fit(y ~ x, staggered[-5, ], "id"), "gap", "skips 2000-05")
  weekly <- transform(panel, date = as.Date("2001-01-05") + 7 * 0:47 - id %% 4)
  expect_equal(vcov(panel_fit(y ~ x, weekly, "id")), expected)
  fiscal <- transform(panel, date = as.Date(paste(1951:1998, id, 28, sep = "-")))
  expect_equal(vcov(panel_fit(y ~ x, fiscal, "id")), expected)
})

test_that("a unit of another frequency is a gap", {
  panel <- monthly_panel()
  thinned <- function(panel, every) panel[panel$id != 3 | 1:48 %% every == 0, ]
  expect_refusal(panel_fit(y ~ x, thinned(panel, 3), "id"), "gap", "\"3\" steps from 2000-03")
  expect_refusal(panel_fit(y ~ x, thinned(transform(panel, date = 1:48), 3), "id"), "gap")
  daily <- transform(panel, date = as.Date("2001-01-01") + 1:48)
  expect_refusal(panel_fit(y ~ x, thinned(daily, 7), "id"), "gap")
  expect_equal(nobs(panel_fit(y ~ x, thinned(panel, 3), "id", allow_gaps())), 11 * 47 + 15)
})

test_that("a term that each unit would scale for itself draws a warning", {
  panel <- monthly_panel()
  for (formula in c(y ~ scale(x), y ~ poly(x, 1), y ~ I(x / sd(x)), scale(y) ~ x)) {
    expect_warning(panel_fit(formula, panel, "id"), class = "predreg_warning_formula")
  }
  expect_silent(panel_fit(y ~ c(rep(NA, 2), diff(x, 2)), panel, "id"))
  expect_warning(panel_fit(y ~ I(x + 1e4), panel, "id", method = "ivxj"), "meaningless")
})

test_that("a quarter is found in any of its spellings", {
  data <- cbind(make_data(200), date = paste0(rep(1950:1999, each = 4), "Q", 1:4))
  for (start in list(1965.2, "1965:02", "1965:2", "1965-04", 1965.25, as.POSIXlt("1965-05-01"))) {
    expect_identical(predreg_oos(y ~ x, data, start = start)$span, "1965 Q2 to 1999 Q4")
  }
})

test_that("units that are stamped at different hours share their periods", {
  panel <- transform(monthly_panel(), date = 1:48)
  expected <- vcov(panel_fit(y ~ x, panel, "id"))
  start <- as.POSIXct("2021-10-04", tz = "America/New_York")
  weekdays <- which(0:99 %% 7 < 5)[1:48]
  stamps <- with(panel, list(
    start + 86400 * weekdays + 3600 * (id + 2), start + 3600 * date + 60 * id,
    start + 300 * date + id, 100 * date + id,
    # Closes on both sides of midnight, an early close, and stamps that straddle the hour.
    start + 86400 * weekdays + 1800 * (id - 2),
    start + 86400 * weekdays + 3600 * (id + 9 - 8 * (id == 1 & date == 23)),
    start + 3600 * date + 60 * (id - 2)
  ))
  for (stamp in stamps) {
    expect_equal(vcov(panel_fit(y ~ x, transform(panel, date = stamp), "id")), expected)
  }
  apart <- transform(panel, date = date + 48 * id)
  expect_warning(panel_fit(y ~ x, apart, "id"), class = "predreg_warning_index")
})

test_that("a panel's refusals name the cause", {
  panel <- cbind(monthly_panel(), format = "A")
  twice <- rbind(panel, transform(panel[49:96, ], format = "B", y = NA))
  expect_refusal(panel_fit(y ~ x, twice, "id"), "repeated", "`id` \"2\", and differ in `format`")
  expect_identical(
    coef(panel_fit(y ~ x, twice, "id", subset = format == "A")), coef(panel_fit(y ~ x, panel, "id"))
  )
  expect_refusal(panel_fit(y ~ x, panel, index = c("id", "date")), "index", "`unit`")
  panel$y[100] <- "C"
  expect_refusal(panel_fit(y ~ x, panel, "id"), "text", "na.strings = \"C\"")
})

test_that("units held outside the columns are not pooled in silence", {
  for (package in c("plm", "dplyr")) skip_if_not_installed(package)
  panel <- transform(monthly_panel(), date = 1951:1998)
  hidden <- plm::pdata.frame(panel, c("id", "date"), drop.index = TRUE)
  expect_refusal(ols_fit(y ~ x, hidden), "repeated", "panel.*`id`")
  expect_equal(vcov(panel_fit(y ~ x, hidden, "id")), vcov(panel_fit(y ~ x, panel, "id")))
  expect_silent(panel_fit(y ~ x, dplyr::group_by(panel, id), "id"))
  grouped <- dplyr::group_by(one, late = date > "1932-06-01")
  expect_warning(ols_fit(returns ~ dividend, grouped), "`late`", class = "predreg_warning_argument")
})
