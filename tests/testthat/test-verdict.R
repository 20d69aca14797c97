seeded <- function(code) {
  set.seed(1)
  code
}

test_that("predreg(), tables and screens give the bootstrap's own p-value", {
  data <- make_data(100, 0.97, 0.05)
  test <- seeded(reml_rlrt(y ~ x, data, calibration = "bootstrap"))
  result <- seeded(predreg(y ~ x, data))
  columns <- c("p.value", "conf.low", "conf.high")
  expected <- c(test$p.value, test$conf.int)
  expect_same(unlist(subset(tidy(result), method == "rlrt_bootstrap")[columns]), expected)
  screen <- seeded(predreg_screen(y ~ x, data, test = "rlrt_bootstrap"))
  fewer <- seeded(reml_rlrt(y ~ x, data, calibration = "bootstrap", draws = 999))
  expect_same(unlist(screen[columns]), c(fewer$p.value, fewer$conf.int))
  expect_same(screen$estimate, slopes(arm_fit(y ~ x, data)))
  cells <- as.data.frame(seeded(predreg_table(ols_fit(y ~ x, data), test = "rlrt_bootstrap")))
  expect_identical(cells[3, 2], sprintf("%.3f", test$p.value))
  wide <- seeded(reml_rlrt(y ~ x, data, calibration = "bootstrap", max_root = 1 + 5 / 99))
  expect_same(result$bounds$p.value, c(test$p.value, wide$p.value))
})

test_that("in every row the p-value and the interval agree", {
  data <- make_data(100, 0.97)
  for (null in seq(-0.05, 0.3, length.out = 8)) {
    rows <- subset(tidy(seeded(predreg(y ~ x, data, null = null))), !is.na(p.value))
    expect_identical(rows$p.value <= 0.05, null < rows$conf.low | null > rows$conf.high)
  }
})

test_that("the verdict comes first, for any number of predictors, and says what it rests on", {
  data <- make_data(150, diag(0.5, 4))
  result <- seeded(predreg(y ~ ., data))
  expect_identical(result$recommended, c(estimate = "reml", test = "rlrt_bootstrap"))
  expect_identical(coef(result)["arm_var", ], slopes(arm_fit(y ~ ., data, "var")))
  expect_false(any(grepl("jackknife +-?[0-9]", capture.output(print(result)))))
  expect_output(print(summary(result)), "jackknife +-?[0-9]")
  diagonal <- lapply(c("arm", "rlrt"), predreg_method, dynamics = "diagonal")
  expect_true(all(is.na(predreg(y ~ ., data, diagonal)$recommended)))
  explosive <- seeded(predreg(y ~ x, make_data(100, 1.03, 0)))
  expect_match(explosive$remarks, "explosive", all = FALSE)
  expect_match(explosive$remarks, "rests on the bound", all = FALSE)
})

test_that("persistence is an eigenvalue, not a diagonal entry", {
  ar <- matrix(c(1.2, 0.5, -0.5, 0.2), 2)
  expect_false(predreg(y ~ ., make_data(300, ar), "ols")$explosive)
  expect_true(predreg(y ~ ., make_data(150, matrix(c(0.6, 0.43, 0.43, 0.6), 2)), "ols")$explosive)
})

test_that("a table's stars follow its test, and its notes repeat the cautions", {
  data <- simulate(predreg_design(100, 1, delta = -0.99), seed = 4)
  fit <- ols_fit(y ~ x, data)
  stars <- function(table) nchar(gsub("[^*]", "", as.data.frame(table)[1, 2]))
  levels <- c(0.1, 0.05, 0.01)
  expect_identical(stars(predreg_table(fit)), sum(tidy(fit)$p.value[2] < levels))
  for (side in c("two.sided", "less")) {
    p <- seeded(reml_rlrt(fit, alternative = side, calibration = "bootstrap"))$p.value
    table <- seeded(predreg_table(fit, test = "rlrt_bootstrap", alternative = side))
    expect_identical(stars(table), sum(p <= levels))
  }
  long <- ols_fit(y ~ x, data, 6)
  notes <- predreg_table(fit, Long = long, ols_fit(y ~ x, data, 6, "hodrick"), test = "rlrt")$note
  for (part in c("from the restricted", "Long: The summed", "No test.*not apply", "cover too")) {
    expect_match(notes, part, all = FALSE)
  }
  expect_refusal(predreg_table(long, test = "rlrt"), "unsupported", "ivx_bootstrap")
  expect_no_match(predreg_table(long, test = "rlrt_bootstrap")$note, "No test")
  expect_no_match(predreg_table(long, test = "ivx_bootstrap")$note, "No test")
  verdict <- as.data.frame(predreg_table(fit, test = "campbell_yogo"))[3, 2]
  expect_identical(verdict, if (cy_test(fit)$reject) "<0.1" else ">0.1")
})

test_that("a screen's test fails a predictor by itself, and its baseline is in the slope's units", {
  data <- cbind(make_data(80, diag(0.8, 2)), trend = 1:80, flat = 1)[c(1, 4, 2, 5, 3)]
  screen <- predreg_screen(y ~ ., data, "ols", test = "rlrt", index = FALSE)
  expect_identical(is.na(screen$error), c(FALSE, TRUE, FALSE, TRUE))
  expect_same(screen$p.value[4], reml_rlrt(y ~ x2, data)$p.value)
  expect_same(screen$estimate[4], slopes(ols_fit(y ~ x2, data)))
  long <- predreg_screen(y ~ x1, data, predreg_method("ivx", horizon = 6))
  expect_same(long$ols, slopes(ols_fit(y ~ x1, data, 6)) / 6)
  expect_output(print(predreg_screen(y ~ x1, data, predreg_method("ols", horizon = 6))), "overlap")
})

test_that("a test in other units gives a screen its p-values at zero, and no interval", {
  data <- make_data(200)
  summed <- predreg_method("ols", horizon = 6, se = "hodrick")
  screen <- predreg_screen(y ~ x, data, summed, test = "ivx")
  expect_same(screen$p.value, coef(summary(ivx_fit(y ~ x, data, 6)))[2, 4])
  expect_true(is.na(screen$conf.low))
  expect_refusal(predreg_screen(y ~ x, data, summed, null = 0.1, test = "ivx"), "unsupported")
  expect_match(printed(predreg_screen(y ~ x, data, summed)), "test = \"recommended\"")
})

test_that("the verdict's test, estimate and least squares use the rows that it names", {
  data <- make_data(120, 0.9)
  data$y[1] <- 0
  data$w <- stats::rnorm(120)
  by_lm <- function(rows, given = NULL) {
    t <- utils::tail(seq_len(120), rows)
    terms <- cbind(data$x[t - 1], given[t - 1], data$y[t - 1], data$y[t - 2])
    stats::lm.fit(cbind(1, terms), data$y[t])$coefficients[[2]]
  }
  result <- seeded(predreg(y ~ x | own_lags(2), data, order = 3))
  rows <- subset(tidy(result), method %in% result$recommended)
  expect_identical(as.integer(unique(rows$nobs)), 116L)
  expect_match(result$span, "116 regression rows")
  expect_same(rows$ols, rep(by_lm(116), nrow(rows)))

  data$w <- c(stats::filter(data$w, c(0.1, 0, 0.8), "recursive"))
  result <- seeded(predreg(y ~ x | w + own_lags(2), data, "rlrt_bootstrap"))
  expect_identical(as.integer(result$table$nobs), 117L)
  expect_same(result$table$ols, by_lm(117, data$w))
})

test_that("a screen does not advise the test that it has run", {
  data <- make_data(120, 0.9)
  shown <- function(...) capture.output(predreg_screen(y ~ x, data, "ols", horizon = 6, ...))
  expect_match(shown(), "safer", all = FALSE)
  expect_false(any(grepl("safer", seeded(shown(test = "rlrt_bootstrap")))))
})
