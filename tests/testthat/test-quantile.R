quantile_instruments <- function(d, exponent = 0.95) {
  z <- apply(rbind(0, diff(d$x0)), 2, stats::filter, 1 - 5 * d$n^-exponent, "recursive")
  scale(z, scale = FALSE)
}

test_that("each quantile is quantreg's on the instruments, with the stated covariances", {
  skip_if_not_installed("quantreg")
  data <- make_data(150, diag(c(0.98, 0.7)))
  d <- lagged(data)
  z <- cbind(1, quantile_instruments(d, 0.8))
  tau <- c(0.9, 0.1, 0.5)
  plain <- lapply(tau, function(tau) quantreg::rq.fit(z, d$y, tau))
  for (se in c("classical", "robust")) {
    fit <- quantile_fit(y ~ ., data, tau, 0.8, se = se)
    expect_same(coef(fit), sapply(plain, coef))
    breads <- do.call(rbind, lapply(plain, function(one) {
      f <- dnorm(c(one$residuals), sd = bw.nrd0(one$residuals))
      solve(crossprod(z, z * if (se == "robust") f * (abs(c(one$residuals)) > 1e-9) else mean(f)))
    }))
    shared <- (outer(tau, tau, pmin) - tau %o% tau) %x% matrix(1, 3, 3)
    expect_same(vcov(fit), shared * breads %*% crossprod(z) %*% t(breads))
  }
  above <- c(plain[[2]]$residuals) > -1e-9
  expect_same(fit$correlation["x2", "tau = 0.1"], cor(above, resid(lm(d$x1[, 2] ~ d$x0[, 2]))))
  expect_identical(tidy(fit)$tau, rep(tau, each = 3))
  expect_identical(tidy(fit)$term[5], "x1[0.1]")
})

test_that("quantile fits agree with the ivx package", {
  monthly <- reference_data("kms_monthly")
  expect_cells(package_cells("ivx_quantile"), count = 51, function(cell) {
    fit <- quantile_fit(cell_formula(cell), monthly, cell$tau)
    cell_figure(cell, slope = slopes(fit), se = errors(fit), joint_wald = wald_test(fit)$statistic)
  })
})

test_that("the block bootstrap has the spread of a plain one, and its interval is its test's", {
  skip_if_not_installed("quantreg")
  data <- make_data(121, beta = 0)
  d <- lagged(data)
  z <- cbind(1, quantile_instruments(d))
  drawn <- replicate(1000, {
    rows <- outer(0:3, sample(117, 30, TRUE), "+")
    suppressWarnings(quantreg::rq.fit(z[rows, ], d$y[rows], 0.3))$coefficients[2]
  })
  fit <- quantile_fit(y ~ x, data, 0.3, se = "bootstrap", draws = 1999)
  noise <- sqrt(1 / 1000 + 1 / 1999)
  expect_lt(abs(errors(fit)^2 - var(drawn)), 4 * sd((drawn - mean(drawn))^2) * noise)
  expect_lt(abs(mean(drawn < confint(fit, "x", 0.8)[1]) - 0.1), 4 * 0.3 * noise)
  p <- tidy(fit)$p.value[2]
  expect_identical(p, coef(summary(fit))[2, 4])
  expect_gt(prod(confint(fit, "x", 1 - p)), 0)
  expect_lt(prod(confint(fit, "x", 1 - p + 0.002)), 0)
})

test_that("a quantile fit refuses what it cannot do, and cautions where it is weak", {
  data <- make_data()
  for (tau in list(0, 1, NA, c(0.5, 0.5), "a", double())) {
    expect_refusal(quantile_fit(y ~ x, data, tau), "argument", "`tau`")
  }
  expect_refusal(quantile_fit(y ~ x, data, 0.001), "too_few_rows", "1,?001")
  expect_refusal(quantile_fit(y ~ x, data, exponent = 0.2), "argument", "`exponent`")
  expect_refusal(quantile_fit(y ~ x, data, draws = 9), "argument", "bootstrap")
  fit <- quantile_fit(y ~ x, data, c(0.1, 0.5))
  expect_match(fit$cautions, "ten rows lie beyond the quantile 0.1,", all = FALSE)
  expect_match(quantile_fit(sign(y - 2) ~ x, data, 0.2)$cautions, "tied", all = FALSE)
  for (generic in c(predict, fitted, residuals, logLik, simulate, augment, model.matrix, anova)) {
    expect_refusal(generic(fit), "unsupported", "instruments")
  }
  expect_refusal(predreg_oos(y ~ x, data, "quantile"), "unsupported", "does not forecast")
  expect_same(coef(update(fit, tau = 0.5)), coef(fit)[3:4])
  withr::local_pdf(NULL)
  expect_identical(plot(fit), fit)
})

test_that("several quantiles' intercepts can be left out of a table, and imply no design", {
  fit <- quantile_fit(y ~ x, make_data(100), tau = c(0.25, 0.5))
  terms <- function(...) setdiff(predreg_table(fit, ...)$body[, 1], "")
  expect_length(terms(), 4)
  expect_identical(terms(intercept = FALSE), terms()[1:2])
  expect_refusal(predreg_mc(fit), "unsupported", "arm_fit")
})

test_that("robust quantile errors hold their size when one row has most of the leverage", {
  x <- subset(reference_data("rapach_zhou_monthly"), yyyymm >= 198012 & yyyymm <= 200012)$svar
  set.seed(1)
  rejected <- replicate(300, {
    fit <- quantile_fit(y ~ x, data.frame(y = rnorm(length(x)), x), c(0.1, 0.5), se = "robust")
    fit$p.values[c(2, 4)] < 0.05
  })
  expect_lt(max(rowMeans(rejected)), 0.05 + 4 * sqrt(0.05 * 0.95 / 300))
})

test_that("a response that moves in steps is noticed, whether or not the line is flat", {
  found <- vapply(1:30, FUN.VALUE = logical(3), function(seed) {
    data <- make_data(300, 0.95, seed = seed)
    data$steps <- sample(-2:2, 300, TRUE, c(5, 15, 60, 15, 5)) / 4
    fit <- quantile_fit(steps ~ x, data, 0.2)
    noted <- function(fit) any(grepl("tied", fit$cautions))
    c(noted(fit), noted(quantile_fit(round(y, 2) ~ x, data, 0.2)), abs(slopes(fit)) > 1e-9)
  })
  expect_true(all(found[1, ]))
  expect_false(any(found[2, ]))
  expect_true(any(found[3, ]))
})
