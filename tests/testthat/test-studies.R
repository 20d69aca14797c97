test_that("predreg() shows what the single functions give, and recommends", {
  data <- make_data(100, 0.97)
  set.seed(1)
  result <- predreg(y ~ x, data)
  table <- tidy(result)
  row <- function(method, columns) unlist(table[table$method == method, columns])
  expect_same(
    row("arm", c("estimate", "std.error", "statistic", "p.value")),
    coef(summary(arm_fit(y ~ x, data)))[2, ]
  )
  expect_same(row("rlrt", c("conf.low", "conf.high")), reml_rlrt(y ~ x, data)$conf.int)
  expect_same(
    row("campbell_yogo", c("conf.low", "conf.high", "conf.level")),
    c(cy_test(y ~ x, data)$conf.int, 0.9)
  )
  expect_identical(result$recommended, c(estimate = "reml_corrected", test = "rlrt_bootstrap"))
  expect_true(result$diagnosis$problem)
  expect_false(predreg(y ~ x, transform(data, y = rnorm(100)), "ols")$diagnosis$problem)
})

test_that("predreg() lists what does not apply, and says what the data undermine", {
  set.seed(1)
  two <- predreg(y ~ ., make_data(ar = diag(0.5, 2)), c("ols", "ii", "cols", "rlrt"))
  expect_identical(is.na(tidy(two)$error), rep(c(TRUE, FALSE, FALSE, TRUE), each = 2))
  expect_output(print(two), "Not available: ii")
  correlated <- transform(make_data(300), y = c(stats::filter(y, 0.5, "recursive")))
  expect_match(predreg(y ~ x, correlated, "ols")$remarks, "residuals are serial", all = FALSE)
  data <- make_data(ar = diag(0.5, 3))
  expect_same(coef(predreg(y ~ ., data, "ols", order = 2)), slopes(ols_fit(y ~ ., data)))
})

test_that("a screen equals separate fits, each on its own span, and survives bad columns", {
  data <- cbind(year = 1901:1960, make_data(ar = diag(0.8, 3)), flat = 1, text = "a")
  data$x2[1:10] <- NA
  data$hole <- replace(data$x1, 30, NA)
  screen <- predreg_screen(y ~ ., data, "reml", adjust = "BH")
  expected <- do.call(rbind, lapply(c(y ~ x1, y ~ x2, y ~ x3), function(formula) {
    fit <- reml_fit(formula, data)
    tidy(fit, conf.int = TRUE, vcov = vcov(fit))[2, ]
  }))
  expect_equal(screen[1:3, names(expected)], expected, ignore_attr = TRUE)
  expect_same(screen$p.adjusted, c(p.adjust(expected$p.value, "BH"), NA, NA, NA))
  expect_identical(screen$from, c(1901, 1911, 1901, NA, NA, NA))
  expect_true(
    all(
      mapply(grepl, c("`flat` is constant", "`text` holds text", "`hole`.*1930"), screen$error[4:6])
    )
  )
  expect_identical(
    predreg_screen(y ~ . - flat - text - hole + exp(x1), data)$term, c("x1", "x2", "x3", "exp(x1)")
  )
  expect_same(
    predreg_screen(y ~ x1 + x3, data, "cols")$estimate[2], coef(cols_fit(y ~ x3, data))[3]
  )
})

test_that("a gap in a screen fails only the predictors whose span it is in", {
  data <- cbind(year = 1901:1960, make_data(ar = diag(0.8, 2)))
  data$x2[1:10] <- NA
  expected <- c(NA, slopes(arm_fit(y ~ x2, data)))
  expect_same(predreg_screen(y ~ ., data[-5, ])$estimate, expected)
  expect_same(predreg_screen(y ~ ., transform(data, y = replace(y, 5, NA)))$estimate, expected)
  expect_refusal(predreg_screen(y ~ ., data[-30, ]), "gap", "1930")
  expect_refusal(predreg_screen(y ~ ., transform(data, y = replace(y, 30, NA))), "missing", "`y`")
})

test_that("windows equal fits on their rows", {
  data <- cbind(year = 1901:1960, make_data(ar = diag(0.8, 2)))
  rolling <- predreg_roll(y ~ ., data, "arm", window = 30)
  expect_identical(unique(rolling$time), as.double(1931:1960))
  expect_same(
    rolling[rolling$time == 1940, "conf.low"], confint(arm_fit(y ~ ., data[10:40, ]))[-1, 1]
  )
  expanding <- predreg_roll(y ~ x1, data, "ivx", initial = 20)
  expect_same(
    expanding$estimate[c(1, 40)],
    c(slopes(ivx_fit(y ~ x1, data[1:21, ])), slopes(ivx_fit(y ~ x1, data)))
  )
  data$x1[1:25] <- 0
  expect_match(predreg_roll(y ~ x1, data, window = 20)$error[1], "constant")
  expect_refusal(predreg_roll(y ~ x2, data, window = 3), "too_few_rows")
  expect_refusal(predreg_roll(y ~ x2, data, window = 60), "too_few_rows")
})

test_that("out-of-sample figures equal a loop of lm()", {
  data <- transform(make_data(beta = 0.02), y = y - 0.9)
  for (window in list(NULL, 20)) {
    loop <- t(vapply(21:59, function(last) {
      rows <- (if (is.null(window)) 1 else last - 20):last
      fit <- with(lagged(data[rows, ]), coef(lm(y ~ x0)))
      c(data$y[last + 1], sum(fit * c(1, data$x[last])), mean(data$y[rows[-1]]), fit[2])
    }, double(4)))
    errors <- (loop[, 1] - loop[, 2:3])^2
    result <- predreg_oos(y ~ x, data, "ols", 20, window)
    expect_same(as.matrix(tidy(result)[2:5]), cbind(loop[, 1:3], cumsum(errors[, 2] - errors[, 1])))
    expect_same(glance(result)$r.squared, 1 - sum(errors[, 1]) / sum(errors[, 2]))
    test <- t.test(errors[, 2] - errors[, 1] + (loop[, 2] - loop[, 3])^2, alternative = "greater")
    expect_same(glance(result)[c("statistic", "p.value")], c(test$statistic, test$p.value))
    for (sign in c(-1, 1)) {
      restricted <- predreg_oos(y ~ x, data, "ols", 20, window, sign = sign, positive = TRUE)
      expect_same(
        restricted$forecasts$forecast, pmax(0, ifelse(sign * loop[, 4] < 0, loop[, 3], loop[, 2]))
      )
    }
  }
})

test_that("no forecast changes when later data change", {
  data <- make_data()
  changed <- data
  changed[46:60, ] <- 100 * make_data(seed = 2)[46:60, ]
  methods <- c(
    setdiff(names(vocabulary), c("ii", "cols", "jols", "quantile", "panel")),
    list(predreg_method("ii", paths = 100), predreg_method("arm", order = "bic"))
  )
  for (method in methods) {
    early <- function(data) {
      set.seed(1)
      predreg_oos(y ~ x, data, method, 40)$forecasts[1:5, c("forecast", "benchmark")]
    }
    expect_identical(early(changed), early(data))
    expect_identical(early(data[1:46, ]), early(data))
  }
  expect_refusal(predreg_oos(y ~ x, data, "cols"), "unsupported")
  expect_refusal(predreg_oos(y ~ I(x - mean(x)), data), "formula", "later rows")
  expect_equal(nrow(tidy(predreg_oos(y ~ c(NA, diff(x)), data, initial = 50))), 8)
})
