# The response's volatility rises with the predictor's distance from its mean.
loud <- transform(make_data(300, beta = 0), y = (y - mean(y)) * (1 + abs(c(0, x[-300] - 3)))^2)
calm <- make_data(400)

test_that("a test that assumes constant volatility says so wherever its p-value is shown", {
  robust <- predreg_method("arm", se = "robust")
  shows <- function(test, data) {
    list(
      predreg_table(ols_fit(y ~ x, data, se = "robust"), test = test),
      predreg_screen(y ~ x, data, robust, test = test), predreg_screen(y ~ x, data, test),
      predreg_roll(y ~ x, data, test, nrow(data) - 3), predreg(y ~ x, data, test)
    )
  }
  tests <- list(
    rlrt = reml_rlrt, score = reml_score, campbell_yogo = cy_test, lewellen = lewellen_test,
    hybrid = hybrid_test, jansson_moreira = jansson_moreira_test
  )
  finding <- "Volatility changes in this sample"
  for (name in names(tests)) {
    expect_match(printed(tests[[name]](y ~ x, loud)), finding)
    expect_no_match(printed(tests[[name]](y ~ x, calm)), finding)
  }
  for (name in c("rlrt", "campbell_yogo")) {
    for (result in shows(name, loud)) expect_match(printed(result), finding)
    for (result in shows(name, calm)) expect_no_match(printed(result), finding)
  }
  for (result in shows(predreg_method("rlrt_bootstrap", draws = 19), loud)) {
    expect_no_match(printed(result), "Volatility changes")
  }
})

test_that("advice to use robust errors is given only where it changes the p-value's test", {
  for (result in list(reml_rlrt(y ~ x, loud), predreg_screen(y ~ x, loud, "rlrt"))) {
    expect_no_match(printed(result), "se = ")
    expect_match(printed(result), "safer choice.*(bootstrap|predreg_test)")
  }
  expect_match(printed(wald_test(arm_fit(y ~ x, loud))), "se = \"robust\"")
  expect_no_match(printed(wald_test(arm_fit(y ~ x, loud, se = "robust"))), "Volatility")
})

test_that("the score test and kernel errors say that they reject too often, as they do", {
  expect_match(printed(reml_score(returns ~ dividend, us_stocks[1:60, ])), "far too often")
  remarks <- function(rows, se) toString(summary(ols_fit(y ~ x, make_data(rows), 4, se))$remarks)
  expect_match(remarks(64, "hansen_hodrick"), "only 15 times.*too often")
  expect_no_match(remarks(500, "hansen_hodrick"), "too often")
  for (se in c("newey_west", "robust")) expect_match(remarks(500, se), "Newey-West.*too often")
  size <- function(rows, se) {
    set.seed(1)
    method <- predreg_method("ols", horizon = 12, se = se)
    summary(predreg_mc(predreg_design(rows, c = 20, delta = 0), method, 1000))$reject
  }
  noise <- 4 * sqrt(0.05 * 0.95 / 1000)
  expect_gt(min(size(300, "hansen_hodrick"), size(1200, "newey_west")), 0.05 + noise)
})

test_that("the user's covariance takes away the cautions on the method's errors, and no other", {
  fit <- arm_fit(y ~ late, transform(loud, late = c(NA, x[-300]), y = make_data(300)$y))
  long <- ols_fit(y ~ x, calm, 6)
  panel <- panel_fit(y ~ x, make_panel(), "id", "year", "within")
  supplied <- function(fit) toString(summary(fit, vcov = vcov(fit))$remarks)
  expect_match(supplied(fit), "lagged already")
  expect_match(toString(summary(long)$remarks), "overlap")
  expect_no_match(supplied(long), "overlap")
  expect_match(toString(summary(panel)$remarks), "ten units")
  expect_no_match(supplied(panel), "ten units")
  expect_match(supplied(panel), "Fixed effects are biased")
})

test_that("a verdict has the cautions on the rows that it shows", {
  set.seed(1)
  verdict <- predreg(y ~ x, loud)
  expect_no_match(printed(verdict), "Volatility changes")
  expect_match(printed(summary(verdict)), "rlrt, campbell_yogo, lewellen: Volatility changes")
})

test_that("forecasts have the cautions on the p-values that they show", {
  set.seed(1)
  drawn <- predreg_oos(returns ~ dividend, us_stocks[1:200, ], draws = 19, bootstrap = "kilian")
  for (result in list(drawn, summary(drawn))) {
    expect_match(printed(result), "Kilian bootstrap rejects")
    expect_no_match(printed(result), "cannot be trusted")
  }
  for (result in list(drawn$clark_west, summary(drawn, time > 1945))) {
    expect_match(printed(result), "cannot be trusted")
    expect_no_match(printed(result), "Kilian bootstrap rejects")
  }
})

test_that("a finding has no R code, and a table for a paper has no remedy", {
  results <- cautioned_results()
  records <- unlist(recursive = FALSE, lapply(results, function(result) {
    c(result[["caution_records"]], attr(result, "about")$caution_records)
  }))
  expect_gt(length(unique(vapply(records, `[[`, "", "id"))), 15)
  code <- "`|[a-z][(][)]|[?][a-z]"
  expect_no_match(vapply(records, `[[`, "", "finding"), code)
  table <- predreg_table(ols_fit(y ~ x, loud), ols_fit(y ~ x, loud, 4, "hodrick"), test = "score")
  for (one in list(table, results$race_table, results$table)) {
    expect_no_match(one$note, code)
    expect_no_match(capture.output(print(one, "latex")), "safer choice|Advice")
  }
  expect_match(printed(table), "Advice: .*rlrt_bootstrap")
})

test_that("the cautions that each release stored are printed whole", {
  files <- list.files(test_path("fixtures"), "^cautions-.*rds$", full.names = TRUE)
  expect_gt(length(files), 0)
  for (saved in lapply(files, readRDS)) {
    for (name in setdiff(names(saved), "roll")) {
      result <- saved[[name]]
      stored <- attr(result, "about")$remarks %||%
        unlist(unname(unclass(result)[c("cautions", "remarks", "notes", "note")]))
      # With draws, Clark-West's own p-value is not shown.
      if (isTRUE(result[["draws"]] > 0)) stored <- stored[names(stored) != "clark_west"]
      expect_gt(length(stored), 0)
      for (text in stored) expect_match(printed(result), text, fixed = TRUE)
    }
    expect_match(printed(saved$screen), "IVX test can reject")
    expect_match(printed(saved$roll), "quantile tests reject")
    expect_match(printed(summary(saved$predreg)), "may be explosive")
    expect_match(printed(wald_test(saved$panel)), "Fixed effects are biased")
    expect_match(printed(predreg_table(saved$quantile)), "ten rows")
  }
})

test_that("what a fit's summary says of the data, its table and a screen say too", {
  data <- make_data(300)
  data$late <- c(NA, data$x[-300])
  data$loud <- data$y * (1 + abs(data$x - 3))^2
  for (case in list(c(y ~ late, "lagged already"), c(loud ~ x, "Volatility changes"))) {
    fit <- arm_fit(case[[1]], data)
    for (result in list(summary(fit), predreg_table(fit), predreg_screen(case[[1]], data))) {
      expect_match(printed(result), case[[2]])
    }
  }
})

test_that("a method's caution goes wherever its numbers do", {
  data <- make_data(100, diag(0.9, 2))
  fit <- ols_fit(y ~ x1, data)
  expect_match(printed(predreg_table(fit, test = "jansson_moreira")), "Moreira's test can reject")
  expect_match(printed(predreg_roll(y ~ x1, data, "quantile", 95)), "safer choice")
  hodrick <- predreg_method("ols", horizon = 4, se = "hodrick")
  expect_match(printed(predreg(y ~ x1, data, hodrick)), "cover too rarely")
  expect_message(predict(ols_fit(y ~ x1, data, 4, "hodrick"), data, "confidence"), "too rarely")
  expect_match(wald_test(arm_fit(y ~ ., data, dynamics = "diagonal"))$notes, "Diagonal")
  weighted <- predreg(y ~ x1, data, "rlrt_bootstrap", weighting = "volatility")
  expect_match(printed(weighted), "test (weighting: volatility)", fixed = TRUE)
  both <- predreg_table(ivx_fit(y ~ x1, data), ivx_fit(y ~ x1, data, se = "robust"), test = "ivx")
  expect_match(both$note[1], "For [(]1[)], the p-values.*For [(]2[)], the p.*errors: robust")
})

test_that("a period that has most of a predictor's variation is named, unless it has a dummy", {
  data <- transform(make_data(80, 0.5), year = 1901:1980, crash = seq_len(80) == 41)
  noted <- function(formula) printed(summary(ols_fit(formula, data)))
  expect_no_match(noted(y ~ x), "One period")
  data$x[40] <- 30
  expect_match(noted(y ~ x), "One period has over half of the movement in x, at 1940")
  expect_match(noted(y ~ x | trend()), "One period")
  expect_no_match(noted(y ~ x | crash), "One period")
  data$x <- 1:80 + stats::rnorm(80)
  expect_no_match(noted(y ~ x), "One period")
  data$x[40] <- data$x[40] + 30
  expect_match(noted(y ~ x), "One period has over half of the movement in x, at 1940")
})
