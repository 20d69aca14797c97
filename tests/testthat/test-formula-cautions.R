autoregression <- function(shocks, root) c(stats::filter(shocks, root, "recursive"))

macro <- function(name) reference_data(file.path("macro", name))

test_that("an overlap that is not marked is named, with both markers", {
  d <- make_macro(300)
  words <- "covered 4 periods.*ahead\\(sum4, 4\\).*trailing\\(sum4, 4\\)"
  expect_match(printed(arm_fit(sum4 ~ x, d)), words)
  expect_match(printed(summary(ols_fit(sum4 ~ x | own_lags(2), d))), words)
  expect_match(printed(reml_rlrt(sum4 ~ x, d)), words)
  expect_match(printed(predreg_screen(sum4 ~ x + z, d)), words)
  expect_match(printed(predreg_roll(sum4 ~ x, d)), words)
  expect_match(printed(ols_fit(ahead(sum4, 2) ~ x, d)), words)
  for (formula in c(ahead(sum4, 4) ~ x, trailing(sum4, 1) ~ x, y ~ x)) {
    expect_false(grepl("covered", printed(summary(ols_fit(formula, d)))))
  }
  expect_false(grepl("serially correlated", printed(summary(ols_fit(ahead(sum4, 4) ~ x, d)))))
})

test_that("the overlap of real outcomes is found, with or without controls, and no other", {
  periods <- function(formula, data) diagnose(ols_fit(formula, data))$overlap
  bonds <- macro("jps_monthly")
  stars <- macro("falling_stars_quarterly")
  quarters <- macro("us_macro_quarterly")
  expect_equal(periods(rxbar ~ gro + inf | pc1 + pc2 + pc3, bonds), 12)
  expect_equal(periods(rx2 ~ gro, bonds), 12)
  expect_equal(periods(xr4 ~ istar | pc1 + pc2 + pc3, stars), 4)
  expect_equal(periods(growth4 ~ spread, quarters), 4)
  expect_equal(periods(ds30 ~ fp, subset(macro("fx_weekly"), currency == "dm")), 5)
  expect_length(periods(xr1 ~ istar, stars), 0)
  for (formula in c(growth ~ spread, infl ~ unrate)) expect_length(periods(formula, quarters), 0)
  expect_length(periods(hpi ~ inv, macro("house_prices_quarterly")), 0)
})

test_that("white noise and autoregressive errors are not taken for an overlap", {
  set.seed(1)
  cells <- expand.grid(rows = c(50, 120, 400), root = c(0, 0.5, 0.7, 0.95), replication = 1:50)
  alarms <- mapply(function(rows, root) {
    d <- list(y = autoregression(rnorm(rows), root), x = autoregression(rnorm(rows), 0.9))
    length(diagnose(ols_fit(y ~ x, d))$overlap)
  }, cells$rows, cells$root)
  # At a rate of one in a thousand, four of 600 has a probability of 0.003.
  expect_lte(sum(alarms), 3)
})

test_that("the caution on serial errors has a remedy that removes it", {
  d <- make_macro(300)
  expect_match(printed(summary(arm_fit(y ~ x, d))), "residuals are serially.*Add own_lags\\(\\)")
  expect_false(grepl("residuals are serially", printed(summary(arm_fit(y ~ x | own_lags(), d)))))
})

test_that("a lagged dummy and a trending predictor draw a caution that names the marker", {
  d <- transform(make_macro(200), level = z + seq_along(z) / 10)
  expect_match(printed(ols_fit(y ~ x + crisis, d)), "crisis has two values.*now\\(crisis\\)")
  expect_match(printed(summary(arm_fit(y ~ level, d))), "clear trend in level.*trend\\(\\)")
  quiet <- printed(summary(arm_fit(y ~ level + x | trend() + crisis, d)))
  expect_false(grepl("two values|clear trend", quiet))
})

test_that("a yield on the previous price is not called a mistake", {
  words <- printed(predreg_screen(Ret ~ DY, reference_data("kms_monthly")))
  expect_match(words, "as it should be for a ratio to the previous price")
})
