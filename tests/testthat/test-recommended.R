d <- make_macro(200)

seeded <- function(code, seed = 1) withr::with_seed(seed, code)

test_that("the test chooses lags and the order unless told, and shows them", {
  test <- seeded(predreg_test(y ~ x | trend(), d, draws = 199))
  expect_s3_class(test, "htest")
  expect_gte(test$own_lags, 3)
  expect_match(printed(test), paste0("trend, ", test$own_lags, " own lags .*by AIC.*x as an AR"))
  expect_match(printed(test), "adds to the past of y")
  told <- seeded(predreg_test(y ~ x | own_lags(0), d, order = 1, draws = 199))
  plain <- seeded(reml_rlrt(y ~ x, d, calibration = "bootstrap", draws = 199))
  figures <- c("p.value", "conf.int", "estimate")
  expect_equal(told[figures], plain[figures])
  expect_match(printed(told), "residuals are serially correlated")
  expect_false(grepl("adds to the past", printed(predreg_test(y ~ x | own_lags(2), d, draws = 19))))
})

test_that("serially correlated errors do not make the test reject a true null", {
  set.seed(1)
  rejected <- replicate(200, {
    v <- rnorm(200)
    y <- c(stats::filter(-0.9 * v + sqrt(0.19) * rnorm(200), 0.7, "recursive"))
    x <- c(stats::filter(v, 0.98, "recursive"))
    predreg_test(y ~ x, draws = 39, conf.level = NULL)$p.value <= 0.05
  })
  expect_lte(mean(rejected), 0.05 + 3 * sqrt(0.05 * 0.95 / 200))
})

test_that("a response with a unit root that drives the predictor does not make the test lie", {
  set.seed(1)
  rejected <- replicate(200, {
    u <- rnorm(400)
    y <- cumsum(u)
    x <- cumsum(-0.95 * u + sqrt(0.0975) * rnorm(400) + 0.1 * c(0, y[-400]))
    predreg_test(y ~ x, alternative = "greater", draws = 39, conf.level = NULL)$p.value <= 0.05
  })
  expect_lte(mean(rejected), 0.05 + 3 * sqrt(0.05 * 0.95 / 200))
})

test_that("nor does a joint test lie where one predictor with a unit root drives another", {
  design <- predreg_design(200, matrix(c(1, 0.1, 0, 1), 2), delta = c(-0.95, 0), start = "mean")
  study <- seeded(predreg_mc(design, predreg_method("rlrt_bootstrap", draws = 39), 2000))
  expect_lte(summary(study, what = "joint")$reject, 0.05 + 4 * sqrt(0.05 * 0.95 / 2000))
})

test_that("changing volatility does not pass for serial correlation", {
  set.seed(1)
  chosen <- function(sd) {
    mean(replicate(300, {
      data <- list(y = sd * rnorm(200), x = rnorm(200))
      length(coef(ols_fit(y ~ x | own_lags(), data))) > 2
    }))
  }
  steady <- chosen(1)
  expect_lte(chosen(rep(c(6, 1), c(40, 160))), steady + 3 * sqrt(2 * 0.25 / 300))
  expect_equal(predreg_test(returns ~ dividend, us_stocks, draws = 19)$own_lags, 0)
})

test_that("one wild period does not hide serial correlation", {
  set.seed(1)
  found <- replicate(100, {
    y <- c(stats::filter(rnorm(120), 0.6, "recursive"))
    y[c(90, 91)] <- c(-15, 12)
    length(coef(ols_fit(y ~ x | own_lags(), list(y = y, x = rnorm(120))))) > 2
  })
  expect_gte(mean(found), 0.9)
})

test_that("the p-value under the other bound is that test's own, with any terms", {
  data <- transform(d, walk = cumsum(x), boom = 1.02^seq_along(x) + z)
  for (formula in c(y ~ walk | trend(), y ~ x + z + w, y ~ boom | w, ahead(sum4, 4) ~ x)) {
    result <- seeded(predreg(formula, data, predreg_method("rlrt_bootstrap", draws = 99)))
    bounds <- result$bounds[result$bounds$term == result$bounds$term[1], ]
    alone <- vapply(bounds$max_root, function(bound) {
      null <- stats::setNames(0, bounds$term[1])
      seeded(predreg_test(formula, data, null, order = 1, draws = 99, max_root = bound))$p.value
    }, 0)
    expect_equal(bounds$max_root, c(1, 1 + 5 / result$table$nobs[1]))
    expect_equal(bounds$p.value, alone)
  }
})

test_that("no method sums a response that already overlaps", {
  for (f in c(ols_fit, ivx_fit, predreg_test)) {
    expect_error(f(ahead(sum4, 4) ~ x, d, horizon = 2), "overlap", class = "predreg_error")
  }
})

test_that("an overlap that is not marked gets no verdict, and a marked one does", {
  words <- "ahead\\(sum4, 4\\).*trailing\\(sum4, 4\\)"
  expect_refusal(predreg_test(sum4 ~ x, d), "overlap", words)
  expect_refusal(predreg_test(ahead(sum4) ~ x, d), "overlap", words)
  expect_s3_class(predreg_test(ahead(sum4, 1) ~ x, d, draws = 19), "htest")
  result <- predreg(sum4 ~ x, d)
  expect_equal(unname(result$recommended), c(NA_character_, NA))
  expect_match(printed(result), paste0("no verdict.*cannot be trusted.*", words))
  marked <- predreg(ahead(sum4, 4) ~ x | w, d)
  expect_equal(marked$recommended[["test"]], "rlrt_bootstrap")
  expect_equal(unique(marked$table$term), "x")
  expect_true(marked$diagnosis$problem)
  joint <- predreg_test(ahead(sum4, 4) ~ x + z | w, d, draws = 99)
  expect_named(joint$estimate, c("x", "z"))
})

test_that("a fit brings its horizon, and predreg() takes one", {
  from_fit <- seeded(predreg_test(ols_fit(y ~ x, d, horizon = 4), draws = 99))
  expect_equal(from_fit$p.value, seeded(predreg_test(y ~ x, d, horizon = 4, draws = 99))$p.value)
  expect_match(from_fit$data.name, "sum of y[t] to y[t+3]", fixed = TRUE)
  table <- predreg(y ~ x, d, horizon = 4)$table
  expect_same(table$estimate[table$method == "ols"], slopes(ols_fit(y ~ x, d, horizon = 4)))
})

test_that("the verdict is the test's, its estimate has that model, and other rows keep theirs", {
  result <- seeded(predreg(y ~ x, d))
  test <- seeded(predreg_test(y ~ x, d))
  row <- function(label) result$table[result$table$method == label, ]
  expect_equal(test$draws, 9999)
  expect_same(row("rlrt_bootstrap")[c("p.value", "conf.low")], c(test$p.value, test$conf.int[1]))
  same <- ols_fit(y ~ x | own_lags(test$own_lags), d)
  expect_same(row(result$recommended[["estimate"]])$ols, coef(same)[["x"]], 0.05)
  expect_same(row("ols")$estimate, slopes(ols_fit(y ~ x, d)))
  expect_match(printed(result), "cannot be trusted.*serially correlated")
  expect_match(printed(test), "p-value = 0\\.0*[0-9]{1,2} ")
})

test_that("by default the p-value has 9,999 draws and the interval 999", {
  test <- function(...) seeded(predreg_test(y ~ x | own_lags(1), d, ...))
  expect_identical(test()$p.value, test(conf.level = NULL)$p.value)
  expect_identical(test()$conf.int, test(draws = 999)$conf.int)
  expect_false(identical(test()$conf.int, test(draws = 9998)$conf.int))
})

test_that("the interval agrees with the p-value, even at its ends", {
  ends <- seeded(predreg_test(y ~ x | own_lags(0), d[1:60, ], order = 1))$conf.int
  for (null in c(ends - 0.002, ends + 0.002)) {
    test <- seeded(predreg_test(y ~ x | own_lags(0), d[1:60, ], null, order = 1))
    expect_equal(test$p.value <= 0.05, null < test$conf.int[1] || null > test$conf.int[2])
  }
})

test_that("the estimate lies in its interval, and the diagnosis does not depend on the seed", {
  kms <- reference_data("kms_monthly")
  late <- kms[kms$Date >= "1952" & kms$Date < "2011", ]
  methods <- list("reml_corrected", "reml", test = predreg_method("rlrt_bootstrap", draws = 199))
  result <- seeded(predreg(Ret ~ DP | own_lags(0), late, methods))
  rows <- result$table[match(result$recommended, result$table$method), ]
  expect_gte(rows$estimate[1], rows$conf.low[2])
  expect_lte(rows$root[1], 1)
  runs <- lapply(1:2, function(seed) seeded(predreg(Ret ~ TBL, kms, "ols"), seed))
  expect_identical(runs[[1]]$diagnosis, runs[[2]]$diagnosis)
  expect_match(printed(runs[[1]]), "borderline")
})
