# Samples with a trend, seasons and a break in every series, and the matrices of those terms.
with_terms <- function(data) {
  time <- seq_len(nrow(data))
  data[] <- lapply(data, function(column) column + 0.05 * time + (time %% 3 == 1) + (time > 17))
  data$y[1] <- 0.3
  cbind(data, after = time > 17)
}
fixed_terms <- function(data) {
  time <- seq_len(nrow(data))
  cbind(time, time %% 3 == 1, time %% 3 == 2, data$after)
}

test_that("with a trend the root and the likelihood equal those of nlme::gls()", {
  skip_if_not_installed("nlme")
  data <- transform(make_data(ar = 0.7), time = seq_along(x))
  gls <- nlme::gls(x ~ time, data, correlation = nlme::corAR1(), method = "REML")
  fit <- reml_fit(y ~ x | trend(), data)
  expect_same(fit$ar, coef(gls$modelStruct$corStruct, unconstrained = FALSE), 1e-5)

  rows <- seq_len(nrow(data))[-1]
  residuals <- resid(lm(data$y[rows] ~ data$x[rows] + data$x[rows - 1] + rows))
  # nlme's value depends on the trend's units, and ours does not.
  units <- log(sum(scale(rows, scale = FALSE)^2) * sum(scale(data$time, scale = FALSE)^2)) / 2
  expect_same(logLik(fit), logLik(gls) + logLik(lm(residuals ~ rows), REML = TRUE) + units)
  expect_equal(attr(logLik(fit), "df"), attr(logLik(reml_fit(y ~ x, data)), "df") + 2)
})

test_that("one predictor with fixed terms and own lags matches the dense likelihood", {
  data <- with_terms(make_data(40, 0.7))
  terms <- list(fixed = fixed_terms(data), own = cbind(c(0, data$y[-nrow(data)])))
  formula <- y ~ x | trend() + season(3) + after + own_lags(1)
  for (start in c("stationary", "mean")) {
    fit <- reml_fit(formula, data, start = start)
    best <- dense_minimum(data, start, NULL, terms)
    expect_same(fit$ar, best$minimum, 1e-5)
    expect_same(-2 * logLik(fit), best$objective)
    under <- dense_minimum(data, start, 0.2, terms)
    expect_same(reml_rlrt(fit, null = 0.2)$statistic, under$objective - best$objective, 1e-6)
  }
})

test_that("an AR(p) with fixed terms matches the dense likelihood", {
  data <- with_terms(make_data(40, c(0.7, -0.25)))
  for (start in c("stationary", "mean")) {
    minimum <- function(null) {
      objective <- function(ar) {
        if (min(Mod(polyroot(c(1, -ar)))) <= 1) {
          return(1e10)
        }
        dense_objective(data, ar, start, null, list(fixed = fixed_terms(data)))
      }
      optim(c(0.5, -0.1), objective, control = list(reltol = 1e-14))
    }
    fit <- reml_fit(y ~ x | trend() + season(3) + after, data, 2, start = start)
    best <- minimum(NULL)
    expect_same(fit$ar, best$par, 1e-5)
    expect_same(-2 * logLik(fit), best$value)
    expect_same(reml_rlrt(fit, null = 0)$statistic, minimum(0)$value - best$value, 1e-6)
  }
})

test_that("a VAR with a control, fixed terms and own lags matches the dense likelihood", {
  data <- with_terms(make_data(30, matrix(c(0.4, 0.1, -0.1, 0.3), 2)))
  terms <- list(fixed = fixed_terms(data)[, c(1, 4)], own = cbind(c(0, data$y[-nrow(data)])))
  for (model in list(c("diagonal", "stationary"), c("var", "stationary"), c("var", "mean"))) {
    fit <- reml_fit(
      y ~ x1 | x2 + trend() + after + own_lags(1), data, dynamics = model[1], start = model[2]
    )
    minimum <- function(null) dense_var_minimum(data[1:3], model[1], model[2], null, terms)
    best <- minimum(c(NA, NA))
    expect_same(-2 * logLik(fit), best$value)
    expect_same(diag(fit$ar), best$par[4:5], 1e-4)
    test <- reml_rlrt(fit, conf.level = NULL)
    expect_same(test$statistic, minimum(c(0, NA))$value - best$value, 1e-5)
    expect_equal(test$parameter, c(df = 1))
  }
})

test_that("adding fixed terms to the series changes no slope, error or interval", {
  plain <- make_data(60, diag(c(0.95, 0.7)))
  moved <- with_terms(plain)
  plain$after <- moved$after
  for (predictors in c("x1", "x1 + x2")) {
    formula <- as.formula(paste("y ~", predictors, "| trend() + season(3) + after"))
    fits <- lapply(list(plain, moved), reml_fit, formula = formula)
    figures <- lapply(fits, function(fit) {
      c(coef(fit)["x1"], vcov(fit)["x1", "x1"], confint(fit, "x1"), logLik(fit))
    })
    expect_same(figures[[1]], figures[[2]], 1e-6)
    expect_same(fits[[2]]$ols, coef(ols_fit(formula, moved))[1 + seq_along(fits[[2]]$ols)])
  }
})

test_that("with terms, errors match the curvature and intervals end where the test rejects", {
  data <- with_terms(make_data(80, diag(c(0.6, 0.4))))
  for (formula in c(y ~ x1 | trend() + after, y ~ x1 | x2 + trend() + season(3) + own_lags(2))) {
    fit <- reml_fit(formula, data)
    at <- function(value) reml_rlrt(fit, null = value, conf.level = NULL)$statistic
    near <- coef(fit)[["x1"]] + c(-0.05, 0.05) * sqrt(vcov(fit)["x1", "x1"])
    expect_same(mean(vapply(near, at, 0)), 0.05^2, 1e-3)
    expect_same(vapply(confint(fit, "x1"), at, 0), rep(qchisq(0.95, 1), 2), 1e-6)
  }
})

test_that("each fixed term costs one row, and an overlap leaves no likelihood", {
  data <- make_data(60, 0.6)
  expect_equal(nobs(reml_fit(y ~ x | season(3), data[1:7, ])), 6)
  expect_error(reml_fit(y ~ x | season(3), data[1:6, ]), "at least 7")
  expect_error(logLik(reml_fit(trailing(y, 3) ~ x, data)), "no overlap")
})

test_that("the variants with no theory for a term refuse it by name", {
  data <- with_terms(make_data(60, diag(c(0.6, 0.4))))
  refusals <- list(
    "trend" = y ~ x1 | trend(), "own" = y ~ x1 | own_lags(1), "x2" = y ~ x1 | x2,
    "overlap" = trailing(y, 3) ~ x1
  )
  for (name in names(refusals)) {
    formula <- refusals[[name]]
    refused <- function(call) expect_error(call, name, class = "predreg_error_unsupported")
    refused(reml_fit(formula, data, correct = TRUE))
    refused(reml_rlrt(formula, data, calibration = "bartlett"))
    refused(reml_score(formula, data))
  }
})
