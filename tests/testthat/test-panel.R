test_that("the published estimators agree with ivxj and with a separate calculation", {
  crises <- reference_data("panel_example")
  fit <- function(...) panel_fit(..., data = crises, unit = "country", index = "year")
  cells <- package_cells("panel_ivx")
  cells <- cells[is.na(cells$instrument_root) & cells$statistic != "slope", ]
  expect_cells(cells, count = 6, function(cell) {
    formula <- if (is.na(cell$cumulated)) crisis ~ debt_growth else crisis ~ cumsum(debt_growth)
    one <- fit(formula, method = "ivxj")
    cell_figure(cell, corrected = coef(one), se = sqrt(c(vcov(one))), root = one$root)
  })
  for (instrument in c("level", "backward")) {
    method <- if (instrument == "level") "recursive" else "backward"
    one <- fit(crisis ~ debt_growth, method = method, cluster = "unit")
    cells <- package_cells("recursive_demeaning")
    expect_same(c(coef(one), sqrt(vcov(one))), cells$value[cells$instrument == instrument], 1e-6)
  }
})

test_that("fixed effects are lm()'s, with sandwich's clustered errors", {
  skip_if_not_installed("sandwich")
  panel <- make_panel()
  shocks <- rnorm(40)[panel$year - 1985]
  panel <- transform(panel, y = y + 3 * shocks, x = x + 5 * sin(year))
  panel$lag <- ave(panel$x, panel$id, FUN = function(x) c(NA, head(x, -1)))
  rows <- na.omit(panel)
  plain <- lm(y ~ lag + id, rows)
  clustered <- function(by) sandwich::vcovCL(plain, rows[by], type = "HC0", cadjust = FALSE)[2, 2]
  fit <- panel_fit(y ~ x, panel, "id", "year", "within")
  expect_same(coef(fit), coef(plain)[2])
  expect_gt(clustered(c("id", "year")), clustered("id"))
  expect_same(vcov(fit), clustered(c("id", "year")))
  expect_same(vcov(update(fit, cluster = "unit")), clustered("id"))
  expect_equal(c(nobs(fit), df.residual(fit)), c(nrow(rows), 5))
})

test_that("recursive demeaning follows its formulas with several predictors", {
  panel <- make_panel(ar = diag(c(0.8, 0.5)))
  forward <- function(v) v - rev(cumsum(rev(v)) / seq_along(v))
  units <- lapply(lapply(split(panel[1:3], panel$id), lagged), function(d) {
    q <- apply(d$x0, 2, function(v) v - cumsum(v) / seq_along(v))
    list(left = crossprod(q, apply(d$x0, 2, forward)), right = crossprod(q, forward(d$y)))
  })
  total <- function(part) Reduce(`+`, lapply(units, `[[`, part))
  b <- solve(total("left"), total("right"))
  shares <- solve(total("left"), sapply(units, function(u) u$right - u$left %*% b))
  fit <- panel_fit(y ~ ., panel, "id", "year", cluster = "unit")
  expect_identical(fit$method$name, "panel_backward")
  expect_same(coef(fit), b)
  expect_same(vcov(fit), tcrossprod(shares))
  expect_same(slopes_wald_test(fit, 0, NULL)$statistic, sum(b * solve(vcov(fit), b)) / 2)
  expect_refusal(update(fit, method = "corrected"), "unsupported", "backward")
})

test_that("the corrected estimator follows its formulas", {
  panel <- make_panel(rep(c(15, 20), 6), ar = 0.5)
  units <- lapply(split(panel[1:2], panel$id), lagged)
  pairs <- sapply(split(panel$x, panel$id), function(x) {
    at <- which(outer(seq_along(x), seq_along(x), "-") >= 3, arr.ind = TRUE)
    inner <- x[at[, 1] - 1] - x[at[, 2] + 1]
    c(sum(inner * (x[at[, 1]] - x[at[, 2]])), sum(inner^2))
  })
  root <- sum(pairs[1, ]) / sum(pairs[2, ])
  # Each unit's sum of the instrument times the error of one equation.
  moments <- function(root, slope, left = "y") {
    sapply(units, function(d) {
      reach <- (1 - root^(d$n - seq_len(d$n))) / (1 - root)
      w <- (reach - mean(reach) / (d$n - 1)) / (d$n - 2)
      centred <- function(v) v - mean(v)
      sum((centred(d$x0) + w * centred(d$x1 - root * d$x0)) * centred(d[[left]] - slope * d$x0))
    })
  }
  relevance <- function(root) sum(moments(root, 0) - moments(root, 1))
  slope_at <- function(root) sum(moments(root, 0)) / relevance(root)
  other <- uniroot(function(r) sum(moments(r, r, "x1")), c(0, 0.8), tol = 1e-12)$root
  carried <- (slope_at(root + 1e-6) - slope_at(root - 1e-6)) / 2e-6
  shares <- moments(root, slope_at(root)) / relevance(root) +
    carried * (pairs[1, ] - root * pairs[2, ]) / sum(pairs[2, ])
  fit <- panel_fit(y ~ x, panel, "id", "year", cluster = "unit")
  expect_same(c(coef(fit), fit$root), c(slope_at(root), root))
  expect_same(vcov(fit), sum(shares^2) * 12 / 11 + (slope_at(other) - slope_at(root))^2, 1e-6)
})

test_that("the corrected slope has none of the bias of fixed effects, at a unit root too", {
  for (root in c(0.9, 1)) {
    set.seed(1)
    units <- simulate(predreg_design(20, ar = root, beta = 0.05, delta = -0.95), 500)
    panel <- cbind(do.call(rbind, units), id = rep(1:500, each = 21))
    fit <- panel_fit(y ~ x, panel, "id")
    expect_lt(abs(coef(fit) - 0.05), 4 * sqrt(vcov(fit)))
    expect_gt(fit$ols - 0.05, 4 * sqrt(vcov(fit)))
  }
})

test_that("the default ignores each unit's level, the units of measure and the rows' order", {
  panel <- make_panel()
  moved <- transform(panel, x = 1e-8 * (x + 1e4 * match(id, letters)), y = y - match(id, letters))
  moved <- moved[sample(nrow(moved)), ]
  for (method in c("corrected", "backward", "within")) {
    before <- panel_fit(y ~ x, panel, "id", "year", method)
    after <- suppressMessages(panel_fit(y ~ x, moved, "id", "year", method))
    expect_same(coef(summary(after)), coef(summary(before)) * c(1e8, 1e8, 1, 1), 1e-7)
  }
  expect_warning(published <- panel_fit(y ~ x, panel, "id", "year", "ivxj"), "root")
  expect_match(published$cautions, "constant", all = FALSE)
})

test_that("a panel fit refuses what it cannot do, and names what it left out", {
  panel <- make_panel(c(30, 3, 25, 28))
  fit_to <- function(data, formula = y ~ x, ...) {
    suppressMessages(panel_fit(formula, data, "id", ...))
  }
  fit <- fit_to(panel)
  expect_identical(fit$dropped, "b")
  expect_output(print(fit), "too few rows: id \"b\"")
  expect_identical(glance(fit)$units, 3L)
  expect_same(tidy(fit, TRUE)$conf.low, coef(fit) - qt(0.975, 2) * sqrt(c(vcov(fit))))
  expect_refusal(panel_fit(y ~ x, panel, id), "argument", "`unit`")
  expect_refusal(fit_to(panel[-10, ]), "gap", "`id` \"a\"")
  expect_refusal(fit_to(panel[panel$id == "a", ]), "unsupported", "two units")
  expect_refusal(fit_to(transform(panel, x = match(id, letters))), "unsupported", "within every")
  expect_refusal(fit_to(panel, y ~ x + I(2 * x)), "collinear")
  expect_refusal(fit_to(transform(panel, x = year + 0.5), index = "year"), "deterministic")
  expect_refusal(fit_to(panel[-4], cluster = "both"), "unsupported", "`index`")
  expect_match(fit_to(panel[-4])$cautions, "share no shocks", all = FALSE)
  expect_refusal(fit_to(make_panel(rep(15, 4)), method = "ivxj"), "unsupported", "21 rows")
  for (generic in c(predict, residuals, plot, simulate, AIC, ivx_test, episodic_test)) {
    expect_refusal(generic(fit), "unsupported", "panel")
  }
})

test_that("the new results print, and survive being saved", {
  results <- later_results()
  saved <- unserialize(serialize(results, NULL))
  expect_identical(confint(saved$quantile), confint(results$quantile))
  expect_same(coef(summary(saved$panel, vcov = matrix(4)))[2], 2)
  expect_snapshot({
    results$episodic
    results$hybrid
    results$quantile
    summary(results$panel)
  })
})
