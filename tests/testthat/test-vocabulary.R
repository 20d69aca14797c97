test_that("a method by name has the defaults of its function", {
  data <- make_data()
  fits <- list(
    ols_fit(y ~ x, data), arm_fit(y ~ x, data), reml_fit(y ~ x, data), ivx_fit(y ~ x, data),
    plugin_fit(y ~ x, data), jackknife_fit(y ~ x, data), cols_fit(y ~ x, data),
    jols_fit(y ~ x, data), quantile_fit(y ~ x, data)
  )
  for (fit in fits) expect_identical(fit$method, predreg_method(fit$method$name))
  for (entry in vocabulary) expect_true(all(lengths(entry$defaults) == 1))
})

test_that("studies of one series refuse the panel method by name", {
  data <- make_data()
  method <- predreg_method("panel", estimator = "backward", cluster = "unit")
  expect_refusal(predreg_method("panel", cluster = "year"), "argument", "`cluster`")
  calls <- alist(
    predreg(y ~ x, data, "panel"), predreg_roll(y ~ x, data, method),
    predreg_screen(y ~ x, data, "panel"), predreg_screen(y ~ x, data, test = method),
    predreg_oos(y ~ x, data, "panel"), predreg_race(y ~ x, data, "panel"),
    predreg_mc(predreg_design(30, 0.5, delta = 0), "panel"),
    predreg_table(ols_fit(y ~ x, data), test = "panel")
  )
  for (call in calls) expect_refusal(eval(call), "unsupported", "\"panel\".*panel_fit")
})

test_that("a fit of slopes alone is a fit, and refuses whatever needs a line", {
  for (package in c("car", "lmtest", "sandwich")) skip_if_not_installed(package)
  generics <- c(
    AIC, BIC, anova, augment, deviance, fitted, hatvalues, logLik, model.frame, model.matrix,
    predict, residuals, sigma, simulate, terms, car::vif, lmtest::lrtest, lmtest::waldtest,
    sandwich::bread, sandwich::estfun, sandwich::vcovBS
  )
  for (fit in later_results()[c("panel", "quantile")]) {
    expect_s3_class(fit, "predreg_fit")
    for (generic in generics) expect_refusal(generic(fit), "unsupported", "predreg_slopes")
  }
})
