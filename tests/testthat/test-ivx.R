plain_ivx <- function(d, horizon, se = "classical") {
  n <- d$n
  e <- resid(lm(d$y ~ d$x0))
  u <- sapply(seq_len(ncol(d$x0)), function(j) resid(lm(d$x1[, j] ~ 0 + d$x0[, j])))
  uu <- crossprod(u)
  ue <- crossprod(u, e)
  m <- floor(n^(1 / 3))
  for (h in seq_len(m)) {
    g <- crossprod(u[-(1:h), ], u[1:(n - h), ])
    uu <- uu + (1 - h / (m + 1)) * (g + t(g))
    ue <- ue + (1 - h / (m + 1)) * crossprod(u[-(1:h), ], e[1:(n - h)])
  }
  z <- apply(rbind(0, diff(d$x0)), 2, stats::filter, 1 - n^-0.95, "recursive")
  sums <- function(x) apply(as.matrix(x), 2, function(column) rowSums(embed(column, horizon)))
  rows <- n - horizon + 1
  inverse <- solve(crossprod(z[1:rows, ], scale(sums(d$x0), scale = FALSE)))
  explained <- rows * tcrossprod(colMeans(sums(z))) * c(t(ue) %*% solve(uu, ue) / n)
  meat <- explained + switch(se,
    robust = crossprod(scale(sums(z), scale = FALSE) * (e / (1 - hat(d$x0)))[horizon:n]),
    classical = (crossprod(sums(z)) - rows * tcrossprod(colMeans(sums(z)))) * mean(e^2),
    subtracted = crossprod(sums(z) * e[horizon:n]) -
      rows * tcrossprod(colMeans(sums(z))) * mean(e^2)
  )
  list(
    slopes = inverse %*% crossprod(z[1:rows, ], scale(sums(d$y), scale = FALSE)),
    covariance = inverse %*% meat %*% t(inverse)
  )
}

test_that("IVX equals a plain statement of its formulas", {
  data <- make_data(90, diag(c(0.98, 0.7)))
  for (horizon in c(1, 7)) {
    fit <- ivx_fit(y ~ ., data, horizon)
    expected <- plain_ivx(lagged(data), horizon)
    expect_same(slopes(fit), expected$slopes)
    expect_same(vcov(fit)[-1, -1], expected$covariance)
    sums <- rowSums(embed(data$y[-1], horizon))
    expect_same(fit$ols, coef(lm(sums ~ head(lagged(data)$x0, length(sums))))[-1] / horizon)
    expect_same(predict(fit), fitted(fit))
    expect_same(fitted(fit) + residuals(fit), rowSums(embed(data$y[-1], horizon)))
  }
})

test_that("robust IVX equals its formulas, where a subtraction would leave no variance too", {
  negative <- logical()
  for (seed in 1:8) {
    data <- make_data(90, diag(c(1, 0.7)), beta = 0, seed = seed)
    data$y <- rnorm(90) * rep(c(5, 1), c(15, 75))
    for (horizon in c(1, 7)) {
      fit <- ivx_fit(y ~ ., data, horizon, se = "robust")
      expect_same(vcov(fit)[-1, -1], plain_ivx(lagged(data), horizon, "robust")$covariance)
      subtracted <- plain_ivx(lagged(data), horizon, "subtracted")$covariance
      negative <- c(negative, min(eigen(subtracted)$values) < 0)
    }
  }
  expect_setequal(negative, c(TRUE, FALSE))
})

test_that("robust IVX does not collapse on the bill rate of the 1990s", {
  data <- subset(reference_data("rapach_zhou_monthly"), yyyymm >= 199011 & yyyymm <= 200011)
  d <- lagged(data.frame(y = data$premium, x = data$tbl))
  subtracted <- plain_ivx(d, 1, "subtracted")
  expect_gt(abs(subtracted$slopes) / sqrt(subtracted$covariance), 10)
  for (horizon in c(1, 12)) {
    fit <- function(se) ivx_fit(premium ~ tbl, data, horizon, se = se)
    expect_gt(errors(fit("robust")), errors(fit("classical")) / 2)
  }
  set.seed(1)
  expect_gt(ivx_test(premium ~ tbl, data, calibration = "bootstrap")$p.value, 0.2)
})

test_that("the wild bootstraps hold their size when one row has most of the leverage", {
  data <- subset(reference_data("rapach_zhou_monthly"), yyyymm >= 198012 & yyyymm <= 200012)
  set.seed(1)
  rejected <- replicate(300, {
    data <- data.frame(y = rnorm(nrow(data)), x = data$svar)
    ivx <- ivx_test(y ~ x, data, calibration = "bootstrap", draws = 19, conf.level = NULL)
    c(ivx$p.value, episodic_test(y ~ x, data, draws = 19)$p.value) <= 0.05
  })
  expect_lt(max(rowMeans(rejected)), 0.05 + 4 * sqrt(0.05 * 0.95 / 300))
})

test_that("robust IVX is near the ivx package's in a long sample, and its bootstrap agrees", {
  monthly <- reference_data("kms_monthly")
  # The package's figures are those of the subtraction.
  expect_cells(package_cells("ivx_robust"), count = 17, function(cell) {
    fit <- ivx_fit(cell_formula(cell), monthly, se = "robust")
    data <- monthly[all.vars(cell_formula(cell))]
    theirs <- plain_ivx(lagged(cbind(y = data$Ret, data[-1])), 1, "subtracted")$covariance
    expect_same(errors(fit), sqrt(diag(theirs)), 0.1)
    wald <- sum(slopes(fit) * solve(theirs, slopes(fit)))
    cell_figure(cell, slope = slopes(fit), se = sqrt(diag(theirs)), joint_wald = wald)
  })
  set.seed(1)
  expect_drawn_cells(package_cells("ivx_wild"), 4999, count = 11, function(cell) {
    joint <- cell$statistic == "p_joint"
    term <- all.vars(cell_formula(cell))[2 + endsWith(cell$statistic, "2")]
    ivx_test(
      cell_formula(cell), monthly,
      null = if (joint) 0 else setNames(0, term), se = "classical", draws = 4999,
      alternative = if (joint) "two.sided" else "greater", calibration = "bootstrap",
      bootstrap = "residual"
    )$p.value
  })
})

test_that("the IVX test is the fit's, and takes a fit at any horizon", {
  data <- make_data(90, diag(c(0.98, 0.7)))
  fit <- ivx_fit(y ~ ., data, 4, se = "robust")
  test <- ivx_test(fit, null = c(x2 = 0))
  expect_same(c(test$statistic, test$p.value), coef(summary(fit))[3, 3:4])
  expect_same(test$conf.int, confint(fit)[3, ])
  expect_same(ivx_test(fit)$p.value, wald_test(fit)$p.value)
  expect_identical(ivx_test(fit), ivx_test(y ~ ., data, 4, se = "robust"))
  expect_refusal(ivx_test(fit, alternative = "less"), "unsupported", "no sides")
  expect_refusal(ivx_test(fit, draws = 99), "argument", "bootstrap")
  expect_refusal(ivx_test(fit, bootstrap = "fixed"), "argument", "`bootstrap` is for")
  expect_refusal(ivx_test(fit, se = "hodrick"), "argument", "`se`")
  expect_refusal(ivx_test(fit, weights = 1), "argument", "`weights`")
})

test_that("the IVX bootstrap's interval holds the nulls that its test accepts", {
  data <- make_data(90, diag(c(0.98, 0.7, 0.5)))
  test <- function(null, alternative = "two.sided", draws = 199) {
    set.seed(2)
    ivx_test(y ~ ., data, 3, null, alternative, "bootstrap", draws)
  }
  for (side in c("two.sided", "greater", "less")) {
    ends <- test(c(x1 = 0), side)$conf.int
    expect_identical(is.finite(c(ends)), side != c("less", "greater"))
    for (end in which(is.finite(ends))) {
      outwards <- c(-1e-6, 1e-6)[end]
      expect_same(test(c(x1 = ends[end] + outwards), side)$p.value, 10 / 200)
      expect_same(test(c(x1 = ends[end] - outwards), side)$p.value, 11 / 200)
    }
  }
  expect_same(test(c(x1 = 0), draws = 9)$conf.int, c(-Inf, Inf))
  # Two slopes of three that are far from a unit root have nearly the chi-square p-value.
  data <- make_data(2000, diag(c(0.5, 0.5, 0.5)), beta = 0)
  some <- c(x1 = 0.01, x3 = 0)
  expected <- ivx_test(y ~ ., data, 3, some, se = "robust")$p.value
  expect_lt(abs(test(some, draws = 1999)$p.value - expected), 4 * sqrt(0.25 / 1999))
})

test_that("the IVX bootstrap asks both kinds, and one alone is cautioned", {
  test <- function(...) {
    set.seed(1)
    ivx_test(returns ~ dividend, us_stocks, 12, calibration = "bootstrap", draws = 199, ...)
  }
  each <- lapply(c("fixed", "residual"), function(kind) test(bootstrap = kind))
  expect_identical(test()$p.value, max(sapply(each, `[[`, "p.value")))
  expect_same(test()$conf.int, range(sapply(each, `[[`, "conf.int")))
  for (one in each) expect_match(one$notes, "bootstrap alone", all = FALSE)
})

test_that("the wild bootstraps hold their size under real volatility and a lagged price", {
  designs <- list(
    predreg_design(ols_fit(returns ~ dividend, us_stocks), beta = 0, errors = "flip"),
    predreg_design(240, c = 0, delta = -0.95, late = TRUE)
  )
  methods <- lapply(c("ivx_bootstrap", "episodic"), predreg_method, draws = 19)
  set.seed(1)
  for (design in designs) {
    study <- predreg_mc(design, methods, 2000)
    expect_lte(max(summary(study)$failed), 20)
    sizes <- sapply(c("two.sided", "greater"), function(x) summary(study, alternative = x)$reject)
    expect_lt(max(sizes), 0.05 + 4 * sqrt(0.05 * 0.95 / 2000))
  }
})

test_that("the IVX bootstrap is the same on any threads, and on a plan's workers", {
  skip_if_not_installed("future.apply")
  test <- function(threads) {
    withr::local_options(predreg.threads = threads, predreg.share_after = 0)
    set.seed(1)
    ivx_test(returns ~ dividend, us_stocks, calibration = "bootstrap")
  }
  alone <- test(1)
  expect_identical(test(2), alone)
  previous <- future::plan("multisession", workers = 2)
  withr::defer(future::plan(previous))
  expect_identical(test(1), alone)
})
