d <- make_macro()
quarter <- factor(substring(d$date, 6))
period <- seq_len(nrow(d))

test_that("least squares is lm() on the same rows, for every kind of control", {
  expect_as_lm(ols_fit(y ~ x + z | w, d), lm(y ~ back(x) + back(z) + back(w), d))
  expect_as_lm(ols_fit(y ~ x | trend() + season(), d), lm(y ~ back(x) + period + quarter, d))
  expect_as_lm(ols_fit(y ~ x | crisis + now(w), d), lm(y ~ back(x) + crisis + w, d))
  expect_as_lm(ols_fit(y ~ w | now(w), d), lm(y ~ back(w) + w, d))
  expect_as_lm(ols_fit(y ~ x | (crisis > 0), d), lm(y ~ back(x) + crisis, d))
  expect_as_lm(ols_fit(y ~ x | as.character(party), d), lm(y ~ back(x) + party, d))
  expect_as_lm(ols_fit(y ~ x | own_lags(2), d), lm(y ~ back(x) + back(y) + back(y, 2), d))
  expect_as_lm(ols_fit(y ~ x | own_lags(0), d), lm(y ~ back(x), d))
  expect_as_lm(
    ols_fit(y ~ x * z | exp(w), d), lm(y ~ back(x) + back(z) + back(x * z) + back(exp(w)), d)
  )
  expect_as_lm(
    ols_fit(y ~ x | I(trend()^2) + trend():crisis, d),
    lm(y ~ back(x) + I(period^2) + I(period * crisis), d)
  )
  expect_as_lm(ols_fit(y ~ x | season(3), d), lm(y ~ back(x) + factor((period - 1) %% 3), d))
  expect_as_lm(ols_fit(y ~ x | date >= 2000, d), lm(y ~ back(x) + I(period > 78), d))
})

test_that("markers and factors are controls without a bar, and a dummy is still lagged", {
  fit <- ols_fit(y ~ trend() + x + party + own_lags(1) + crisis, d)
  expect_as_lm(fit, lm(y ~ back(x) + back(crisis) + back(y) + period + party, d))
  expect_named(
    coef(fit), c("(Intercept)", "x", "crisis", "y_lag1", "trend", "partyleft", "partyright")
  )
  expect_equal(wald_test(fit)$parameter[[1]], 2)
})

test_that("ahead() and trailing() line the response up as lm() would", {
  expect_as_lm(ols_fit(ahead(y) ~ x | w + crisis, d), lm(y ~ x + w + crisis, d))
  expect_as_lm(ols_fit(ahead(sum4, 4) ~ x | trend(), d), lm(sum4 ~ x + period, d))
  expect_as_lm(ols_fit(trailing(y) ~ x, d), lm(y ~ back(x), d))
  expect_as_lm(
    ols_fit(trailing(sum4, 4) ~ x | w + season(), d),
    lm(sum4 ~ back(x, 4) + back(w, 4) + quarter, d)
  )
  fit <- ols_fit(ahead(sum4, 4) ~ x | own_lags(2), d)
  expect_as_lm(fit, lm(sum4 ~ x + back(sum4, 4) + back(sum4, 5), d))
  expect_named(coef(fit)[3:4], c("sum4_lag4", "sum4_lag5"))
  fit <- ols_fit(trailing(sum4, 4) ~ x | own_lags(1), d)
  expect_as_lm(fit, lm(sum4 ~ back(x, 4) + back(sum4, 4), d, period > nrow(d) - nobs(fit)))
  expect_equal(nobs(arm_fit(ahead(y) ~ x, d)), nrow(d) - 1)
  expect_equal(coef(arm_fit(ahead(y) ~ x, d)), coef(arm_fit(y ~ x, transform(d, y = back(y)))))
})

test_that("residuals are named for the row that holds their response", {
  ends <- function(formula) names(residuals(ols_fit(formula, d)))[c(1, nobs(ols_fit(formula, d)))]
  expect_equal(ends(ahead(sum4, 4) ~ x), c("1980 Q3", "2010 Q2"))
  expect_equal(ends(trailing(sum4, 4) ~ x), c("1981 Q3", "2010 Q2"))
  expect_equal(ends(y ~ x | own_lags(3)), c("1981 Q2", "2010 Q2"))
  for (formula in c(ahead(sum4, 4) ~ x | party, trailing(sum4, 4) ~ x, y ~ x | own_lags(3))) {
    rows <- augment(ols_fit(formula, d), data = d)
    expect_equal(rows$.fitted + rows$.resid, rows[[all.vars(formula)[1]]])
  }
})

test_that("ragged ends and a subset leave the rows that lm() has", {
  ragged <- transform(d, sum4 = replace(sum4, c(1:2, 117:120), NA), w = replace(w, 1:5, NA))
  expect_as_lm(ols_fit(ahead(sum4, 4) ~ x | w, ragged), lm(sum4 ~ x + w, ragged))
  expect_as_lm(ols_fit(y ~ x | now(w), ragged), lm(y ~ back(x) + w, ragged))
  expect_as_lm(
    ols_fit(ahead(y) ~ x | party, d, subset = 7:20), lm(y ~ x + party, d, subset = 7:20)
  )
  expect_message(fit <- ols_fit(y ~ x | crisis, d, subset = 1:40), "constant in this sample")
  expect_as_lm(fit, lm(y ~ back(x), d[1:40, ]))
  holed <- transform(d, sum4 = replace(sum4, 30, NA))
  expect_refusal(ols_fit(trailing(sum4, 4) ~ x, holed), "missing", "`sum4`.*row 30")
  expect_refusal(ols_fit(y ~ x | now(sum4), holed), "missing", "row 30")
  expect_refusal(ols_fit(trailing(sum4, 4) ~ x, d[-119, ]), "gap")
})

test_that("old formulas keep their meaning", {
  flags <- transform(d, a = x > 0, b = z > 1, trend = period)
  expect_as_lm(ols_fit(y ~ a | b, flags), lm(y ~ back(a | b), flags))
  expect_as_lm(ols_fit(y ~ x > 0 | z > 1, flags), lm(y ~ back(a | b), flags))
  expect_as_lm(ols_fit(y ~ x + trend, flags), lm(y ~ back(x) + back(trend), flags))
  trend <- function(x) cumsum(x)
  ahead <- function(y) 2 * y
  expect_as_lm(ols_fit(ahead(y) ~ trend(x), d), lm(2 * y ~ back(cumsum(x)), d))
  expect_equal(wald_test(cols_fit(y ~ x + party, d))$parameter[[1]], 4)
})

test_that("a dot leaves out what stands on the other side of the bar", {
  few <- d[c("y", "x", "z", "w")]
  expect_equal(coef(ols_fit(y ~ . | w, few)), coef(ols_fit(y ~ x + z | w, few)))
  expect_equal(deparse1(formula(ols_fit(y ~ x | ., few))), "y ~ x | z + w")
})

test_that("a misplaced marker is refused, with its place", {
  wrong <- c(
    y ~ ahead(x), log(ahead(y)) ~ x, ahead(y, 0) ~ x, ahead(y, 1.5) ~ x, y ~ x | own_lags(-1),
    y ~ x | own_lags(1) + own_lags(2), y ~ x | z | w, y ~ x | x, y ~ trend(), y ~ x | trend(2),
    y ~ x * party, y ~ x | I(w * trend()), y ~ x | now(), y ~ x | season(1), ahead() ~ x,
    y ~ x | own_lags(1):crisis, y ~ x | season(2) + season(4), y ~ party | w
  )
  for (formula in wrong) expect_refusal(ols_fit(formula, d), "formula")
  expect_refusal(ols_fit(y ~ x | season(), d[-1]), "formula", "season\\(4\\)")
})

test_that("the model line shows each term's timing", {
  line <- function(formula, ...) {
    sub(".*Model: (.*) Sample.*", "\\1", printed(ols_fit(formula, d, ...)))
  }
  expect_equal(
    line(y ~ x + z | w + trend() + season() + crisis + now(z) + own_lags(2)),
    paste(
      "y[t] on x[t-1] and z[t-1]; controlling for w[t-1], trend, 4 seasons, crisis[t], z[t],",
      "2 own lags (y[t-1] to y[t-2])"
    )
  )
  expect_equal(
    line(ahead(sum4, 4) ~ x | w + own_lags(1)),
    "sum4[t to t+4] on x[t]; controlling for w[t], 1 own lag (sum4[t-4 to t])"
  )
  expect_equal(
    line(trailing(sum4, 4) ~ x | party), "sum4[t-4 to t] on x[t-4]; controlling for party[t]"
  )
  expect_equal(line(ahead(y) ~ x, horizon = 3), "sum of y[t to t+3] on x[t]")
})

test_that("forecasts of the fit's own rows are its fitted values", {
  formulas <- c(
    y ~ x | w + trend() + season() + party + own_lags(2), y ~ x | poly(trend(), 2) + now(w),
    ahead(sum4, 4) ~ x | crisis + season() + own_lags(1), trailing(sum4, 4) ~ x | trend() + crisis,
    trailing(sum4, 4) ~ x | own_lags(2)
  )
  for (formula in formulas) {
    fit <- ols_fit(formula, d)
    forecasts <- predict(fit, d[41:90, ])
    shared <- names(forecasts)[10:40]
    expect_equal(forecasts[shared], fitted(fit)[shared])
  }
})

test_that("trends and seasons run on beyond the data, and a dummy must be given", {
  model <- lm(y ~ x + lag + period + quarter, data.frame(y = d$y, x = back(d$x), lag = back(d$y)))
  new <- data.frame(x = d$x[120], lag = d$y[120], period = 121, quarter = "3")
  fit <- ols_fit(y ~ x | own_lags(1) + trend() + season(), d)
  expect_same(predict(fit, d[120, ], "prediction"), predict(model, new, interval = "prediction"))
  expect_named(predict(fit, d[120, ]), "2010 Q3")
  undated <- ols_fit(y ~ x | own_lags(1) + trend() + season(4), d[-1])
  expect_same(predict(undated, d[120, -1]), predict(model, new))
  expect_refusal(predict(undated, data.frame(x = 1, y = 0)), "index", "date of each row")
  expect_equal(is.na(unname(predict(ols_fit(y ~ x | crisis, d), d[119:120, ]))), c(FALSE, TRUE))
})

test_that("joint tests are of the predictors before the bar", {
  fit <- ols_fit(y ~ x + z | w + season() + own_lags(1), d)
  small <- lm(y ~ back(w) + quarter + back(y), d)
  expected <- anova(small, update(small, . ~ . + back(x) + back(z)))
  expect_same(wald_test(fit)$statistic, expected$F[2])
  expect_refusal(wald_test(fit, c(w = 0)), "argument")
  skip_if_not_installed("lmtest")
  expect_same(lmtest::waldtest(fit)$F[2], expected$F[2])
  full <- lm(y ~ back(x) + back(z) + back(w) + back(y) + quarter, d)
  expect_same(lmtest::waldtest(fit, . ~ . - season())$F[2], anova(full)$F[5])
})

test_that("update() changes either side of the bar", {
  fit <- ols_fit(ahead(sum4, 4) ~ x | w + trend(), d)
  changed <- function(change, from = fit) deparse1(formula(update(from, change)))
  expect_equal(changed(. ~ . + z), "ahead(sum4, 4) ~ x + z | w + trend()")
  expect_equal(changed(. ~ . - w), "ahead(sum4, 4) ~ x | trend()")
  expect_equal(changed(y ~ . | . + z), "y ~ x | w + trend() + z")
  expect_equal(changed(. ~ z | 1), "ahead(sum4, 4) ~ z")
  expect_equal(changed(. ~ . | crisis, ols_fit(y ~ x, d)), "y ~ x | crisis")
})

test_that("kernel errors take their lags from the overlap, or from the user", {
  skip_if_not_installed("sandwich")
  model <- lm(sum4 ~ x + w, d)
  ours <- function(...) vcov(ols_fit(ahead(sum4, 4) ~ x | w, d, ...))
  expect_same(ours(se = "newey_west"), sandwich::NeweyWest(model, 4, prewhite = FALSE))
  expect_same(ours(se = "newey_west", se_lags = 9), sandwich::NeweyWest(model, 9, prewhite = FALSE))
  expect_same(
    ours(se = "hansen_hodrick"), sandwich::vcovHAC(model, weights = rep(1, 4), adjust = FALSE)
  )
  expect_refusal(ours(se_lags = 3), "argument", "newey_west")
  expect_match(printed(summary(ols_fit(ahead(sum4, 4) ~ x, d))), "too small")
})

test_that("rows on either side of a gap are lm()'s", {
  kept <- !period %in% 30:35
  lagged <- kept & back(kept) %in% TRUE
  fit <- function(formula) ols_fit(formula, d, subset = kept, index = allow_gaps(splice = FALSE))
  expect_as_lm(
    fit(y ~ x | w + trend() + party), lm(y ~ back(x) + back(w) + period + party, d, lagged)
  )
  expect_as_lm(fit(ahead(y) ~ x | crisis), lm(y ~ x + crisis, d, kept))
  expect_refusal(fit(y ~ x | own_lags(1)), "unsupported", "own_lags")
  expect_refusal(fit(ahead(sum4, 4) ~ x), "unsupported", "ahead\\(sum4, 4\\)")
})

test_that("a dynamic regression takes controls at the response's date", {
  fit <- cols_fit(y ~ x + party | w + trend(), d)
  expect_same(coef(fit), coef(cols_fit(y ~ x + party + w + period, d)))
  expect_equal(wald_test(fit)$parameter[[1]], 4)
  expect_equal(predict(fit, d[50:60, ])[1:10], fitted(fit)[50:59])
  expect_refusal(cols_fit(y ~ x | own_lags(2), d), "unsupported", "own_lags")
  expect_refusal(cols_fit(ahead(y) ~ x, d), "unsupported", "ahead")
})

test_that("a panel takes lagged controls, and refuses the rest by name", {
  panel <- do.call(rbind, lapply(1:6, function(id) cbind(id, make_macro(seed = id))))
  fit <- panel_fit(y ~ x | w, panel, "id")
  expect_equal(coef(fit), coef(panel_fit(y ~ x + w, panel, "id")))
  expect_equal(wald_test(fit)$parameter[[1]], 1)
  moved <- transform(panel, y = ave(y, id, FUN = back))
  expect_equal(coef(panel_fit(ahead(y) ~ x, panel, "id")), coef(panel_fit(y ~ x, moved, "id")))
  expect_refusal(panel_fit(y ~ x | crisis, panel, "id"), "unsupported", "`crisis`")
  expect_refusal(panel_fit(y ~ x + own_lags(), panel, "id"), "unsupported", "own_lags")
  expect_refusal(panel_fit(ahead(sum4, 4) ~ x, panel, "id"), "unsupported", "ahead\\(sum4, 4\\)")
})

test_that("no function ignores a term", {
  functions <- c(
    ols_fit, arm_fit, reml_fit, plugin_fit, jackknife_fit, ii_fit, ivx_fit, quantile_fit, reml_rlrt,
    reml_score, ivx_test, cy_test, lewellen_test, hybrid_test, jansson_moreira_test, episodic_test
  )
  formulas <- list(
    "`w`" = y ~ x | w, "trend" = y ~ x | trend(), "own.lags" = y ~ x | own_lags(2),
    "ahead" = ahead(y, 4) ~ x
  )
  for (run in functions) {
    figures <- function(formula) {
      set.seed(1)
      result <- run(formula, d)
      c(result$coefficients, result$statistic, result$conf.int, result$flags)
    }
    for (name in names(formulas)) {
      found <- tryCatch(figures(formulas[[name]]), predreg_error_unsupported = conditionMessage)
      if (length(found) == 1 && is.character(found)) {
        expect_match(found, paste0(name, ".*methods that take them|one predictor"))
      } else {
        expect_false(identical(found, figures(if (name == "ahead") ahead(y) ~ x else y ~ x)))
      }
    }
  }
})

test_that("a screen fits each response on each predictor, with the controls", {
  screen <- predreg_screen(cbind(y, z) ~ x + sum4 | w + season() + own_lags(2), d, "ols")
  expect_equal(paste(screen$response, screen$term), c("y x", "y sum4", "z x", "z sum4"))
  model <- lm(z ~ back(x) + back(w) + quarter + back(z) + back(z, 2), d)
  expect_same(unlist(screen[3, c("estimate", "std.error", "p.value")]), coef(summary(model))[2, -3])
  figures <- c(summary(model)$r.squared, mean(d$x), sd(d$x))
  expect_same(screen[3, c("r.squared", "mean", "sd")], figures)
  expect_equal(screen$p.adjusted, p.adjust(screen$p.value, "holm"))
  expect_equal(predreg_screen(cbind(y, z) ~ . | w, d[2:5], "ols")$term, c("x", "x"))
  expect_same(
    predreg_screen(ahead(cbind(y, sum4), 4) ~ x, d, "ols")$estimate,
    coef(lm(cbind(y, sum4) ~ x, d))[2, ]
  )
  expect_equal(is.na(predreg_screen(y ~ ., d[c("y", "x", "party")])$error), c(TRUE, FALSE))
})

test_that("a screen takes a side for each predictor, and a horizon", {
  screen <- predreg_screen(y ~ x + z + w, d, "ols", sign = c(w = 1, x = -1))
  one <- function(formula, side) predreg_screen(formula, d, "ols", alternative = side)$p.value
  expected <- c(one(y ~ x, "less"), one(y ~ z, "two.sided"), one(y ~ w, "greater"))
  expect_equal(screen$p.value, expected)
  expect_match(printed(screen), "upper-tail for w; lower-tail for x")
  expect_same(predreg_screen(y ~ x, d, "ols", horizon = 4)$estimate, slopes(ols_fit(y ~ x, d, 4)))
  expect_refusal(predreg_screen(y ~ x, d, horizon = 4), "unsupported", "\"ols\"")
})

test_that("a window is the fit on its rows", {
  rolling <- predreg_roll(y ~ x | w + trend() + crisis, d, "ols", window = 40)
  expect_equal(unique(rolling$term), "x")
  for (last in c(41, 70)) {
    model <- lm(y ~ back(x) + back(w) + period + crisis, d, last - 0:39)
    expect_same(rolling$estimate[last - 40], coef(model)[2])
  }
})
