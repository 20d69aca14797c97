data <- cbind(make_data(80, diag(0.9, 2)), year = 1931:2010)
before <- cbind(y = data$y[-1], data[-80, 2:3])
fit <- ols_fit(y ~ x1 + x2, data)
plain <- lm(y ~ x1 + x2, before)
long <- ols_fit(y ~ x1, data, horizon = 4, se = "hodrick")
one <- arm_fit(y ~ x1, data)
screen <- predreg_screen(y ~ x1 + x2, data, "ols")
recommended <- withr::with_seed(1, reml_rlrt(y ~ x1, data, calibration = "bootstrap"))

cells <- function(...) {
  table <- modelsummary::modelsummary(..., output = "data.frame")
  stats::setNames(table[[4]], trimws(paste(table$term, table$statistic)))
}

test_that("tidy() takes a predictor's p-value and interval from the test asked for", {
  rows <- withr::with_seed(1, tidy(one, TRUE, test = "rlrt_bootstrap"))
  expect_same(unlist(rows[2, 5:7]), c(recommended$p.value, recommended$conf.int))
  expect_identical(rows[1:3], tidy(one)[1:3])
  expect_identical(rows$p.value[1], NA_real_)
  expect_same(
    tidy(fit, test = "rlrt", alternative = "less")$p.value[3],
    reml_rlrt(fit, null = c(x2 = 0), alternative = "less")$p.value
  )
  expect_identical(tidy(long, TRUE, test = "ivx")$conf.low[2], NA_real_)
  expect_refusal(tidy(one, alternative = "less"), "argument", "`test`")
  expect_refusal(tidy(one, test = "campbell_yogo"), "unsupported", "no p-value")
})

test_that("parameters gives what it gives for lm(), or our reason", {
  skip_if_not_installed("parameters")
  skip_if_not_installed("sandwich")
  figures <- function(model, ...) {
    as.data.frame(parameters::model_parameters(model, ...))[c(
      "Parameter", "Coefficient", "SE", "CI", "CI_low", "CI_high", "t", "df_error", "p"
    )]
  }
  choices <- list(
    list(), list(ci = 0.9), list(vcov = "HC3"), list(keep = "x", drop = "x1"),
    list(vcov = sandwich::vcovHC, vcov_args = list(type = "HC1")), list(p_adjust = "holm")
  )
  for (given in choices) {
    expected <- do.call(figures, c(list(plain), given))
    expect_equal(do.call(figures, c(list(fit), given)), expected, ignore_attr = TRUE)
  }
  expect_output(print(parameters::model_parameters(one)), "x1 +[|]")
  tested <- withr::with_seed(1, parameters::model_parameters(one, test = "rlrt_bootstrap"))
  expect_same(tested$p[2], recommended$p.value)
  expect_same(parameters::model_parameters(recommended)$CI_high, recommended$conf.int[2])
  expect_same(parameters::model_parameters(screen)$SE[1], coef(summary(lm(y ~ x1, before)))[2, 2])
  expect_refusal(parameters::model_parameters(screen, ci = 0.9), "unsupported", "95%")
  expect_refusal(parameters::model_parameters(fit, bootstrap = TRUE), "unsupported", "time order")
  expect_refusal(parameters::bootstrap_parameters(fit), "unsupported", "time order")
  expect_refusal(parameters::model_parameters(fit, standardize = "refit"), "unsupported", "scale")
  expect_refusal(parameters::standardize_parameters(fit), "unsupported", "scale")
  expect_warning(parameters::model_parameters(fit, robust = 1), class = "predreg_warning_argument")
})

test_that("modelsummary gives lm()'s cells, and labels and rounds the rest", {
  skip_if_not_installed("modelsummary")
  for (vcov in list(NULL, "iid", "HC3", "NeweyWest")) {
    shown <- function(model) cells(model, vcov = vcov, stars = TRUE, statistic = "conf.int")[1:9]
    expect_identical(expect_silent(shown(fit)), shown(plain))
  }
  innovations <- lm(data$x1[-1] ~ before$x1)
  delta <- cor(residuals(innovations), residuals(lm(y ~ x1, before)))
  expect_identical(
    unname(cells(ols_fit(y ~ x1, data))[c("root", "delta")]),
    sprintf("%.3f", c(coef(innovations)[[2]], delta))
  )
  expect_identical(unname(cells(long)[c("Std.Errors", "Horizon")]), c("Hodrick", "4"))
  expect_identical(cells(long, vcov = "NeweyWest")[["Std.Errors"]], "Newey-West")
  for (label in c("iid", "classical")) {
    expect_refusal(cells(long, vcov = label), "unsupported", "Hodrick")
  }
  expect_message(expect_error(cells(fit, standardize = "refit")), "cannot standardise")
})

test_that("modelsummary shows the recommended test, a test's slope and a screen's rows", {
  skip_if_not_installed("modelsummary")
  p <- sprintf("(%.3f)", recommended$p.value)
  tested <- withr::with_seed(1, cells(one, test = "rlrt_bootstrap", statistic = "p.value"))
  expect_identical(tested[["x1 p.value"]], p)
  expect_match(tested[["p-values from"]], "Bootstrap")
  own <- cells(recommended, statistic = "p.value")
  expect_identical(own[["x1 p.value"]], p)
  expect_no_match(own, "[0-9]{8}")
  expect_identical(cells(screen)[["Num.Obs."]], "79")
})

test_that("texreg gives lm()'s figures without a warning, and the recommended test's stars", {
  skip_if_not_installed("texreg")
  for (slot in c("coef.names", "coef", "se", "pvalues")) {
    figures <- function(model) unname(methods::slot(texreg::extract(model), slot))
    expect_equal(figures(fit), figures(plain))
  }
  estimators <- grep("_fit$", getNamespaceExports("predreg"), value = TRUE)
  for (model in c(every_result(), later_results())[c(sub("_fit", "", estimators), "screen")]) {
    expect_match(expect_silent(texreg::screenreg(model)), "Num. obs.")
  }
  expect_same(texreg::extract(recommended)@pvalues, recommended$p.value)
  tested <- withr::with_seed(1, texreg::extract(one, test = "rlrt_bootstrap"))
  expect_same(tested@pvalues[2], recommended$p.value)
  starred <- function(level) {
    lines <- withr::with_seed(1, texreg::screenreg(one, test = "rlrt_bootstrap", stars = level))
    grepl("x1 +-?[0-9.]+ [*]", lines)
  }
  expect_identical(vapply(recommended$p.value + c(-1e-4, 1e-4), starred, NA), c(FALSE, TRUE))
})

test_that("marginaleffects is refused with our reason", {
  skip_if_not_installed("marginaleffects")
  withr::local_options(marginaleffects_model_classes = "predreg_fit")
  for (verb in c("avg_slopes", "predictions", "comparisons", "hypotheses")) {
    expect_refusal(getExportedValue("marginaleffects", verb)(fit), "unsupported", "lagged data")
  }
})

test_that("lmtest's diagnostics use the lagged predictor, or refuse", {
  skip_if_not_installed("lmtest")
  p_value <- function(test, model, ...) test(model, ...)$p.value
  for (test in c(lmtest::bptest, lmtest::bgtest, lmtest::dwtest, lmtest::resettest)) {
    expect_same(p_value(test, fit), p_value(test, plain))
  }
  for (fit in list(fit, ols_fit(y ~ x1 + x2, data[1:3]))) {
    white <- function(model, data) p_value(lmtest::bptest, model, ~ x1 + I(x1^2), data = data)
    ordered <- function(model, data) p_value(lmtest::gqtest, model, order.by = ~x1, data = data)
    for (test in c(white, ordered)) {
      expect_same(test(fit, data.frame(model.frame(fit))), test(plain, before))
      for (unlagged in list(data, data[-1, ])) {
        expect_refusal(test(fit, unlagged), "unsupported", "model.frame")
      }
    }
  }
})

test_that("clustered errors have lm()'s default scaling", {
  skip_if_not_installed("sandwich")
  decades <- data$year[-1] %/% 10
  for (type in list(NULL, "HC0")) {
    expect_same(sandwich::vcovCL(fit, decades, type), sandwich::vcovCL(plain, decades, type))
  }
  expect_same(sandwich::vcovPL(fit, decades), sandwich::vcovPL(plain, decades))
})

test_that("dplyr's groups are not pooled in silence", {
  skip_if_not_installed("dplyr")
  expect_warning(ols_fit(y ~ x1, dplyr::group_by(data, late = year > 1970)), "group")
})

test_that("a fit with a marked response, a control and a trend is lm()'s in each package", {
  for (package in c("lmtest", "modelsummary", "sandwich", "texreg")) skip_if_not_installed(package)
  general <- ols_fit(ahead(y) ~ x1 | x2 + trend(), data)
  same_row <- lm(y ~ x1 + x2 + trend, cbind(data, trend = 1:80))
  expect_identical(cells(general, vcov = "HC1")[1:9], cells(same_row, vcov = "HC1")[1:9])
  expect_same(texreg::extract(general)@pvalues, texreg::extract(same_row)@pvalues)
  decades <- data$year %/% 10
  expect_same(sandwich::vcovCL(general, decades), sandwich::vcovCL(same_row, decades))
  expect_same(lmtest::bptest(general)$p.value, lmtest::bptest(same_row)$p.value)
  overlapping <- ols_fit(ahead(y, 4) ~ x1 | x2, data, se = "robust")
  expect_identical(cells(overlapping)[["Std.Errors"]], "Newey-West")
})

test_that("the recommended p-value in a table is that of predreg_test(), with its lags", {
  set.seed(1)
  shocks <- rnorm(150)
  serial <- data.frame(
    y = c(stats::filter(-0.9 * shocks + 0.4 * rnorm(150), 0.7, "recursive")),
    x = c(stats::filter(shocks, 0.98, "recursive"))
  )
  seeded <- function(code) withr::with_seed(2, code)
  for (horizon in c(1, 3)) {
    alone <- function(...) {
      seeded(predreg_test(y ~ x, serial, horizon = horizon, conf.level = NULL, ...))
    }
    fit <- ols_fit(y ~ x, serial, horizon = horizon)
    rows <- seeded(tidy(fit, conf.int = TRUE, test = "recommended"))
    expected <- alone()
    expect_gt(expected$own_lags, 0)
    expect_identical(rows$p.value, c(NA, expected$p.value))
    expect_true(all(is.na(rows$conf.low)))
    screen <- seeded(predreg_screen(y ~ x, serial, "ols", test = "recommended", horizon = horizon))
    expect_identical(screen$p.value, alone(draws = 999)$p.value)
    expect_same(screen$estimate, coef(fit)[["x"]])
    notes <- paste(predreg_table(screen)$note, collapse = " ")
    expect_match(notes, "lags of the response: chosen")
    expect_no_match(notes, "assume away")
  }
  sums <- data.frame(y = c(stats::filter(rnorm(600), rep(1, 12))), x = cumsum(rnorm(600)))
  expect_refusal(tidy(ols_fit(y ~ x, sums), test = "recommended"), "overlap", "ahead")
})

test_that("other packages show a verdict's recommended estimate and p-value", {
  for (package in c("modelsummary", "texreg")) skip_if_not_installed(package)
  set.seed(1)
  verdict <- predreg(returns ~ dividend, us_stocks[1:120, ])
  own <- function(role) verdict$table[verdict$table$method == verdict$recommended[[role]], ]
  expected <- c(own("estimate")$estimate, own("test")$p.value)
  cells <- expect_silent(
    modelsummary::modelsummary(verdict, "data.frame", statistic = "p.value", fmt = 5)
  )
  expect_identical(cells[1:2, 4], sprintf(c("%.5f", "(%.5f)"), expected))
  expect_identical(cells[cells$term == "Num.Obs.", 4], format(own("estimate")$nobs))
  shown <- texreg::extract(verdict)
  expect_identical(c(shown@coef, shown@pvalues), expected)
})
