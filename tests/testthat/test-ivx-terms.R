# IVX given some columns at the response's date, by plain matrices.
plain_given <- function(y, x, given, horizon = 1, se = "classical") {
  n <- length(y) - 1
  x0 <- x[-(n + 1), , drop = FALSE]
  given <- cbind(1, given)[-1, ]
  sums <- function(x) apply(as.matrix(x), 2, function(column) rowSums(embed(column, horizon)))
  left <- function(x) qr.resid(qr(sums(given)), sums(x))
  line <- lm(y[-1] ~ given + x0)
  e <- resid(line)
  u <- sapply(seq_len(ncol(x)), function(j) resid(lm(x[-1, j] ~ 0 + x0[, j])))
  u <- qr.resid(qr(given), u)
  weights <- pmax(1 - abs(outer(1:n, 1:n, "-")) / (floor(n^(1 / 3)) + 1), 0)
  ue <- t(u) %*% (weights * lower.tri(weights, TRUE)) %*% e
  explained <- c(t(ue) %*% solve(t(u) %*% weights %*% u, ue)) / n
  z <- apply(rbind(0, diff(x0)), 2, stats::filter, 1 - n^-0.95, "recursive")
  size <- sqrt(sum(e^2) / (n - ncol(given) + 1))
  if (se == "robust") size <- (e / (1 - hatvalues(line)))[horizon:n]
  meat <- crossprod(left(z) * size) + crossprod(sums(z) - left(z)) * explained
  z <- z[seq_len(n - horizon + 1), , drop = FALSE]
  inverse <- solve(crossprod(z, left(x0)))
  list(slopes = inverse %*% crossprod(z, left(y[-1])), covariance = inverse %*% meat %*% t(inverse))
}

test_that("IVX with a control, fixed terms and own lags equals its formulas", {
  data <- make_data(90, diag(c(0.98, 0.7)))
  data$late <- seq_len(90) > 50
  x <- as.matrix(data[2:3])
  expect_plain <- function(fit, expected) {
    expect_same(coef(fit)[2:3], expected$slopes)
    expect_same(vcov(fit)[2:3, 2:3], expected$covariance)
  }
  for (se in c("classical", "robust")) {
    for (horizon in c(1, 5)) {
      fit <- ivx_fit(y ~ x1 | x2 + trend() + late, data, horizon, se = se)
      expect_plain(fit, plain_given(data$y, x, cbind(1:90, data$late), horizon, se))
    }
    fit <- ivx_fit(y ~ x1 | x2 + own_lags(2), data, se = se)
    lags <- cbind(data$y[1:89], c(0, data$y[1:88]))
    expect_plain(fit, plain_given(data$y[-1], x[-1, ], lags, 1, se))
    expect_same(ivx_test(fit)$statistic, coef(summary(fit))[2, 3])
  }
  expect_refusal(ivx_fit(y ~ x1 | own_lags(1), data, 3), "unsupported", "own lags")
})

test_that("the tests ignore what a fixed term adds to the response, however much", {
  data <- make_data(90, 0.95, beta = 0)
  data$crash <- seq_len(90) == 40
  p_value <- function(data, ...) {
    set.seed(1)
    ivx_test(y ~ x | trend() + crash, data, se = "robust", ...)$p.value
  }
  moved <- transform(data, y = y + 1:90 + 50 * crash)
  expect_same(p_value(moved), p_value(data))
  expect_same(p_value(moved, calibration = "bootstrap"), p_value(data, calibration = "bootstrap"))
})

test_that("own lags give the IVX bootstrap its size under serial correlation", {
  p_values <- vapply(1:300, FUN.VALUE = double(2), function(seed) {
    data <- make_data(100, 0.9, beta = 0, seed = seed)
    data$y <- c(stats::filter(rnorm(100), 0.7, "recursive"))
    vapply(c(y ~ x | own_lags(1), y ~ x), FUN.VALUE = 0, function(formula) {
      ivx_test(formula, data, calibration = "bootstrap", draws = 19, conf.level = NULL)$p.value
    })
  })
  bound <- 0.05 + 4 * sqrt(0.05 * 0.95 / 300)
  expect_identical(rowMeans(p_values <= 0.05) < bound, c(TRUE, FALSE))
})

test_that("with an overlap IVX averages the interleaved samples, and has no bootstrap", {
  data <- make_data(121)
  each <- sapply(1:3, function(first) slopes(ivx_fit(y ~ x, data[seq(first, 121, 3), ])))
  # Two more rows of the response line up with the same 121 rows of the predictor.
  fit <- ivx_fit(trailing(y, 3) ~ x, rbind(data, data.frame(y = 1:2, x = 3:4)))
  expect_same(slopes(fit), mean(each))
  expect_match(printed(summary(fit)), "or an overlap, the IVX test can reject too often")
  expect_refusal(ivx_test(fit, calibration = "bootstrap"), "unsupported", "overlap")
})

test_that("episodic and quantile tests take a control as a predictor that is not tested", {
  data <- make_data(90, diag(c(0.98, 0.7)))
  episodic <- function(...) {
    set.seed(1)
    episodic_test(data = data, draws = 99, ...)[c("statistic", "p.value")]
  }
  expect_identical(episodic(y ~ x1 | x2), episodic(y ~ x1 + x2, null = c(x1 = 0)))
  fits <- lapply(c(y ~ x1 | x2, y ~ x1 + x2), quantile_fit, data, c(0.3, 0.5))
  expect_identical(coef(fits[[1]]), coef(fits[[2]]))
  expect_same(wald_test(fits[[1]])$statistic, wald_test(fits[[2]], c(0, NA, 0, NA))$statistic)
  expect_refusal(quantile_fit(y ~ x1 | trend(), data), "unsupported", "trend")
  expect_refusal(episodic_test(y ~ x1 | trend(), data), "unsupported", "trend")
})
