# The class of the first condition that a call signals, if its message names `weights`.
objection <- function(code) {
  found <- tryCatch(utils::capture.output(code), error = identity, warning = identity)
  named <- inherits(found, "condition") && grepl("`weights`", conditionMessage(found))
  if (named || inherits(found, "predreg_error_unsupported")) class(found)[2] else "none"
}
objections <- c("predreg_error", "predreg_warning")

test_that("every exported function names an argument that it does not have", {
  exports <- setdiff(getNamespaceExports("predreg"), c("tidy", "glance", "augment"))
  found <- vapply(exports, function(name) {
    objection(if (name == "predreg_method") predreg_method("ols", weights = 1) else
      do.call(name, list(weights = 1)))
  }, "")
  expect_identical(names(found)[!found %in% objections], character())
  expect_refusal(arm_fit(returns ~ dividend, us_stocks, weights = dividend), "argument", "robust")
})

test_that("so does every method", {
  withr::local_pdf(NULL)
  results <- every_result()
  stacked <- cbind(id = rep(1:3, each = 40), us_stocks[1:120, -1])
  results$panel <- panel_fit(returns ~ dividend, stacked, "id")
  results$quantile <- quantile_fit(returns ~ dividend, us_stocks[1:60, ])
  results$race <- predreg_race(returns ~ dividend, us_stocks[1:60, ])
  results <- c(results, lapply(results[c("arm", "predreg", "panel", "oos")], summary))
  methods <- getNamespaceInfo("predreg", "S3methods")
  methods <- methods[methods[, 1] != "[", ]
  found <- character()
  for (name in paste(methods[, 1], methods[, 2], sep = ".")) {
    class <- methods[match(name, paste(methods[, 1], methods[, 2], sep = ".")), 2]
    result <- Find(function(result) inherits(result, class), results)
    generic <- get0(sub(paste0(".", class, "$"), "", name))
    # The generics of suggested packages need not be attached.
    method <- if (is.null(generic)) get(name) else generic
    if (!is.null(result)) found[name] <- objection(method(result, weights = 1))
  }
  expect_gt(length(found), 80)
  expect_identical(names(found)[!found %in% objections], character())
})

test_that("what R passes down by itself draws no warning", {
  withr::local_pdf(NULL)
  results <- every_result()
  expect_no_warning(capture.output(print(results, digits = 3, quote = FALSE)))
  for (result in results[c("predreg", "mc", "screen", "roll", "oos", "table")]) {
    expect_silent(data.frame(result, stringsAsFactors = FALSE))
  }
  expect_silent(plot(results$roll, main = "A title", ylim = 0:1, cex.axis = 2))
  expect_warning(plot(results$roll, col = 2), "`col`", class = "predreg_warning_argument")
})

test_that("an option of another method is not passed over", {
  data <- make_data()
  expect_warning(plugin_fit(y ~ x, data, groups = 4), "`groups`")
  expect_warning(predreg(y ~ x, data, "ols", weighting = "volatility"), "`weighting`")
  seeded <- function(code) withr::with_seed(1, code)
  expect_identical(
    seeded(predreg(y ~ x, data, "rlrt_bootstrap", weighting = "volatility"))$table$p.value,
    seeded(reml_rlrt(y ~ x, data, calibration = "bootstrap", weighting = "volatility"))$p.value
  )
})

test_that("a refusal for size names the argument", {
  data <- make_data(1000)
  design <- predreg_design(999, 0.5, delta = 0)
  wide <- as.data.frame(matrix(sin((1:3000)^2), 100))
  calls <- alist(
    order = reml_fit(y ~ x, data, order = 1e6), lags = arm_fit(y ~ x, data, lags = 1e6),
    max_order = ar_order(data$x, max_order = 1e6), paths = ii_fit(y ~ x, data, paths = 1e7),
    formula = reml_fit(V1 ~ ., wide), n = predreg_design(1e10, 0.5, delta = 0),
    nsim = simulate(design, 1e6), reps = predreg_mc(design, reps = 1e9, keep = TRUE),
    data = arm_fit(y ~ x, list2DF(list(y = 1:2e7, x = 1:2e7)))
  )
  for (name in names(calls)) expect_refusal(eval(calls[[name]]), "limit", paste0("`", name, "`"))
})

test_that("screens and windows survive renaming, subsetting and dplyr's verbs", {
  skip_if_not_installed("dplyr")
  withr::local_pdf(NULL)
  changes <- list(
    function(x) `names<-`(x, sub("^p.value$", "p", names(x))), function(x) x[2:1, c(1, 3)],
    function(x) `$<-`(x, "error", NULL), function(x) subset(x, estimate > -Inf, -term),
    function(x) rbind(x, x), function(x) dplyr::rename(x, slope = estimate),
    function(x) dplyr::select(x, term, estimate), function(x) dplyr::filter(x, estimate > Inf),
    function(x) dplyr::mutate(x, twice = 2 * estimate), function(x) dplyr::slice(x, 2:1),
    function(x) dplyr::bind_rows(x, x), function(x) dplyr::distinct(x, term),
    function(x) dplyr::left_join(x, data.frame(term = "dividend", unit = "log"), "term"),
    function(x) dplyr::summarise(dplyr::group_by(x, term), mean = mean(estimate))
  )
  reports <- every_result()[c("screen", "roll")]
  for (report in reports) {
    for (change in changes) {
      expected <- change(as.data.frame(report))
      changed <- expect_silent(change(report))
      expect_identical(as.data.frame(changed), as.data.frame(expected))
      shown <- function(x) capture.output(print(x, digits = 3))[1:3]
      expect_identical(shown(changed), shown(head(expected, 10)))
    }
  }
  expect_silent(plot(dplyr::arrange(reports$roll, estimate)))
  expect_refusal(plot(dplyr::rename(reports$roll, slope = estimate)), "data", "`estimate`")
})

test_that("printouts name the index", {
  data <- stats::setNames(us_stocks[1:60, ], c("caldt", "y", "x"))
  for (run in c(arm_fit, reml_rlrt, predreg_screen, predreg_roll)) {
    expect_output(print(run(y ~ x, data)), "ndex: +`caldt`")
    expect_output(print(run(y ~ x, data[-1])), "ndex: +none")
    expect_output(print(run(y ~ x, data[-9, ], index = allow_gaps())), "spliced across 1 gap")
  }
  expect_output(print(predreg(y ~ x, data, "ols")), "Index: +`caldt`")
})

test_that("an option that cannot take effect draws a warning", {
  data <- make_data(80)
  idle <- "predreg_warning_argument"
  expect_warning(predreg_oos(y ~ x, data, bootstrap = "kilian"), "draws", class = idle)
  skip_if_not_installed("broom")
  expect_warning(tidy(ivx_test(y ~ x, data), conf.level = 0.5), "conf.level", class = idle)
  expect_silent(tidy(ivx_test(y ~ x, data), conf.level = 0.95))
})
