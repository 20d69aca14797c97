results <- every_result()

test_that("printouts read well", {
  expect_snapshot(for (result in results) print(result))
  expect_snapshot(
    for (name in c("arm", "reml", "ii", "cols", "predreg")) print(summary(results[[name]]))
  )
  expect_snapshot(for (form in c("markdown", "html", "latex")) print(results$table, form))
})

test_that("errors read well", {
  # Versions of testthat lay out an error differently.
  refusal <- function(code) {
    error <- tryCatch(code, error = identity)
    writeLines(c(class(error)[1], conditionMessage(error)))
  }
  expect_snapshot({
    refusal(arm_fit(returns ~ dividend, us_stocks[-5, ]))
    refusal(arm_fit(returns ~ lag(dividend), us_stocks))
    refusal(arm_fit(returns ~ dividend, us_stocks, dynamics = "full"))
    refusal(ii_fit(returns ~ dividend, us_stocks, paths = 1e9))
  })
})

test_that("every plot draws, takes the user's labels, and restores the layout", {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  before <- par("mfrow", "mai")
  plots <- c(
    lapply(results[c("ols", "arm", "reml", "ivx", "cols", "predreg", "roll", "oos", "mc")], list),
    list(list(results$mc, "qq"), list(results$mc, "power"), list(results$arm, "profile", "other"))
  )
  for (arguments in plots) {
    do.call(plot, c(arguments, xlab = "My label"))
    expect_true(
      "My label" %in% unlist(lapply(recordPlot()[[1]], function(step) as.list(step[[2]])[-1]))
    )
    expect_identical(par("mfrow", "mai"), before)
  }
  expect_refusal(plot(results$cols, "profile"), "argument")
})

test_that("results saved by each release still print, summarise and predict", {
  withr::local_pdf(NULL)
  files <- list.files(test_path("fixtures"), "^results-.*rds$", full.names = TRUE)
  expect_gt(length(files), 0)
  for (saved in lapply(files, readRDS)) {
    for (result in saved$results) expect_output(print(result))
    for (name in names(saved$forecasts)) {
      fit <- saved$results[[name]]
      expect_output(print(summary(fit)), "Coefficients")
      expect_equal(predict(fit, saved$newdata), saved$forecasts[[name]])
      expect_equal(suppressMessages(confint(fit)), saved$intervals[[name]])
      plot(fit)
    }
    among <- function(...) saved$results[intersect(c(...), names(saved$results))]
    for (result in among("race", "oos", "quantile", "panel", "predreg")) {
      expect_output(print(summary(result)))
    }
    for (result in among("race", "oos", "quantile", "episodic", "roll")) plot(result)
    expect_equal(summary(saved$results$mc), saved$study)
    expect_s3_class(predreg_mc(saved$results$grid, saved$results$method, 10), "predreg_mc")
    for (name in c("predreg", "roll", "oos", "screen")) {
      expect_s3_class(tidy(saved$results[[name]]), "data.frame")
    }
  }
})
