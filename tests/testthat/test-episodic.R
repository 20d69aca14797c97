# The statistic and slopes of one window of regression rows.
plain_window <- function(d, rows, se, tested) {
  z <- apply(rbind(0, diff(d$x0)), 2, stats::filter, 1 - d$n^-0.95, "recursive")
  z <- z[rows, , drop = FALSE]
  x <- scale(d$x0[rows, , drop = FALSE], scale = FALSE)
  r <- resid(lm(d$y[rows] ~ x))
  inverse <- solve(crossprod(z, x))
  b <- inverse %*% crossprod(z, d$y[rows] - mean(d$y[rows]))
  v <- inverse %*% crossprod(z * if (se == "robust") r else sqrt(mean(r^2))) %*% t(inverse)
  wald <- sum(b[tested] * solve(v[tested, tested], b[tested]))
  c(if (length(tested) == 1) sign(b[tested]) * sqrt(wald) else wald, b)
}

test_that("every window has the statistic of its own rows", {
  windows <- list(
    rolling = lapply(1:25, function(a) a + 0:14), forward = lapply(15:39, seq_len),
    backward = lapply(1:25, function(a) a:39)
  )
  cases <- list(list(0.95, 1), list(diag(3) / 2, 1:3), list(diag(3) / 2, 2), list(diag(3) / 2, 2:3))
  for (case in cases) {
    data <- make_data(40, case[[1]])
    null <- replace(rep(NA_real_, NCOL(case[[1]])), case[[2]], 0)
    for (scheme in names(windows)) {
      for (se in c("classical", "robust")) {
        path <- episodic_test(y ~ ., data, scheme, 15, draws = 1, se = se, null = null)$path
        plain <- sapply(windows[[scheme]], plain_window, d = lagged(data), se, case[[2]])
        expect_same(as.matrix(path[-(1:2)]), t(plain))
        expect_same(rbind(path$from, path$to), sapply(windows[[scheme]], range) + 1)
      }
    }
  }
})

test_that("the episodic test agrees with the ivx package", {
  monthly <- reference_data("kms_monthly")
  cells <- package_cells("episodic")
  test <- function(cell, draws) {
    side <- switch(sub("p_", "", cell$statistic), max = "greater", min = "less", "two.sided")
    se <- if (cell$robust) "robust" else "classical"
    episodic_test(cell_formula(cell), monthly, cell$scheme, 0.2, side, draws, se, "fixed")
  }
  drawn <- startsWith(cells$statistic, "p_")
  expect_cells(cells[!drawn, ], function(cell) test(cell, 1)$statistic, 54)
  set.seed(1)
  expect_drawn_cells(cells[drawn, ], 1999, function(cell) test(cell, 1999)$p.value, 12)
})

test_that("an episode is found and dated, and the critical value gives the p-value's verdict", {
  data <- make_data(300, 0.5, beta = 0)
  data$y[151:200] <- data$y[151:200] + 2 * (data$x[150:199] - 3)
  data$year <- 1701:2000
  set.seed(1)
  test <- episodic_test(y ~ x, data, window = 50, alternative = "greater", draws = 199)
  expect_identical(test$p.value, 1 / 200)
  expect_lt(abs(test$strongest$from - 1851), 10)
  expect_match(test$notes[1], paste(test$strongest$from, "to", test$strongest$to))
  at_level <- function(level, ...) {
    set.seed(1)
    episodic_test(y ~ x, data[1:140, ], draws = 199, level = level, ...)
  }
  first <- at_level(0.05)
  expect_gt(first$statistic, at_level(first$p.value)$critical)
  expect_lt(first$statistic, at_level(first$p.value - 0.001)$critical)
  withr::local_pdf(NULL)
  expect_identical(plot(test), test)
})

test_that("the default p-value is the larger of the two bootstraps', whichever that is", {
  found <- vapply(1:10, function(seed) {
    data <- make_data(100, beta = 0, seed = seed)
    vapply(c("both", "fixed", "residual"), function(kind) {
      set.seed(1)
      episodic_test(y ~ x, data, draws = 199, bootstrap = kind)$p.value
    }, 0)
  }, double(3))
  expect_identical(found[1, ], pmax(found[2, ], found[3, ]))
  expect_true(all(c(-1, 1) %in% sign(found[2, ] - found[3, ])))
})

test_that("a null moves the slopes, and windows without variation are counted", {
  data <- make_data(80)
  moved <- transform(data, y = y + 3 * c(0, x[-80]))
  test <- function(data, ...) {
    set.seed(1)
    episodic_test(y ~ x, data, draws = 99, ...)
  }
  expect_same(test(moved, null = 3)$path$statistic, test(data)$path$statistic)
  expect_same(test(moved, null = 3)$estimate, test(data)$estimate + 3)
  data$x[21:40] <- 2
  pegged <- test(data, window = 15)
  expect_identical(which(is.na(pegged$path$statistic)), 21:26)
  expect_match(pegged$notes, "6 windows have no statistic", all = FALSE)
  for (window in list(0, 1, 2.5, 3, 80, NA, "a")) {
    expect_refusal(test(data, window = window), "argument", "`window`")
  }
  expect_refusal(episodic_test(y ~ seq_along(x), data), "deterministic")
  expect_refusal(episodic_test(ivx_fit(y ~ x, data, 3)), "unsupported", "one-period")
})
