# Eight predictors, of which two are exact combinations of others, and a control.
wide_data <- function(rows = 90, count = 6, seed = 1) {
  withr::local_seed(seed)
  x <- replicate(count, c(stats::filter(rnorm(rows), 0.8, "recursive"))) + rnorm(rows)
  colnames(x) <- paste0("x", seq_len(count))
  data <- data.frame(y = rnorm(rows) + c(0, x[-rows, 1:3] %*% c(0.5, -0.3, 0.2)), x)
  cbind(data, gap = data$x1 - data$x2, sum = data$x3 + 2 * data$x4)
}

# The window of an origin with the controls taken out, and the forecast that those alone make.
reduced_window <- function(data, origin, window = Inf, horizon = 1, control = NULL) {
  pairs <- tail(seq_len(origin - horizon), window)
  y <- vapply(pairs, function(s) sum(data$y[s + seq_len(horizon)]), 0)
  x <- as.matrix(data[setdiff(names(data), c("y", control))])
  given <- cbind(1, as.matrix(data[control]))
  fit <- lm.fit(given[pairs, , drop = FALSE], cbind(y, x[pairs, ]))
  now <- c(0, x[origin, ]) - c(given[origin, ] %*% fit$coefficients)
  list(y = fit$residuals[, 1], x = fit$residuals[, -1], base = -now[[1]], now = now[-1])
}

# The slopes that glmnet finds at the penalty with the least corrected AIC.
glmnet_slopes <- function(x, y, alpha, ...) {
  m <- nrow(x)
  z <- scale(x) * sqrt(m / (m - 1))
  top <- max(abs(crossprod(z, y))) / m / max(alpha, 0.001)
  lambda <- top * (if (ncol(x) > m) 0.01 else 1e-4)^(0:99 / 99)
  fit <- suppressWarnings(
    glmnet::glmnet(x, y, alpha = alpha, lambda = lambda, thresh = 1e-18, maxit = 1e7, ...)
  )
  slopes <- as.matrix(fit$beta)
  values <- eigen(crossprod(z) / m, TRUE)$values
  trace <- function(one) sum(values / (values + one / sqrt(mean((y - mean(y))^2))))
  k <- 1 + if (alpha == 0) vapply(fit$lambda, trace, 0) else colSums(abs(slopes) > 1e-9)
  criterion <- m * log(colMeans((y - predict(fit, x))^2)) + 2 * k * m / (m - k - 1)
  slopes[, which.min(ifelse(k < m - 1, criterion, Inf))]
}

shrunk <- function(formula, data, shrink, ...) {
  predreg_race(formula, data, combine = NULL, shrink = shrink, draws = 0, index = FALSE, ...)
}

test_that("ridge, the lasso and the elastic net are glmnet's, at the best corrected AIC", {
  skip_if_not_installed("glmnet")
  alphas <- c(ridge = 0, lasso = 1, elastic_net = 0.5)
  cases <- list(
    list(data = wide_data(), formula = y ~ ., window = Inf, horizon = 1),
    list(data = wide_data(), formula = y ~ . | x6, window = 50, horizon = 3, control = "x6"),
    list(data = wide_data(count = 40), formula = y ~ ., window = 30, horizon = 1)
  )
  for (case in cases) {
    race <- with(
      case, shrunk(formula, data, names(alphas), initial = 60, window = window, horizon = horizon)
    )
    for (model in names(alphas)) {
      made <- model_forecasts(race, model)
      for (at in c(1, 11, nrow(made))) {
        own <- reduced_window(case$data, made$time[at] - 1, case$window, case$horizon, case$control)
        slopes <- glmnet_slopes(own$x, own$y, alphas[[model]])
        expect_equal(made$forecast[at], own$base + sum(slopes * own$now), tolerance = 1e-6)
        kept <- race$kept$predictor[race$kept$model == model & race$kept$time == made$time[at]]
        if (model != "ridge") expect_setequal(kept, names(slopes)[abs(slopes) > 1e-9])
      }
    }
  }
})

test_that("the selected mean is of the forecasts that the elastic net keeps", {
  skip_if_not_installed("glmnet")
  data <- wide_data()
  singles <- shrunk(y ~ ., data, NULL, initial = 30, horizon = 2)$forecasts
  past <- sapply(split(singles$forecast, singles$model), c)
  actual <- singles$actual[seq_len(nrow(past))]
  made <- model_forecasts(
    shrunk(y ~ ., data, "selected", initial = 60, holdout = 30, horizon = 2), "selected"
  )
  for (at in seq(1, nrow(made), 5)) {
    known <- seq_len(30 + at - 2)
    kept <- glmnet_slopes(past[known, ], actual[known], 0.5, lower.limits = 0) > 1e-9
    expect_same(made$forecast[at], if (any(kept)) mean(past[30 + at, kept]) else made$benchmark[at])
  }
})

test_that("partial least squares is that of the pls package", {
  skip_if_not_installed("pls")
  data <- wide_data()
  for (count in c(1, 3, 6)) {
    made <- model_forecasts(shrunk(y ~ ., data, "pls", initial = 60, components = count), "pls")
    own <- reduced_window(data, made$time[7] - 1)
    fit <- pls::plsr(y ~ x, count, data = own[c("y", "x")], scale = TRUE)
    expect_same(made$forecast[7], own$base + c(predict(fit, t(own$now), ncomp = count)))
  }
  # The predictors have six independent directions, and more add nothing.
  more <- model_forecasts(shrunk(y ~ ., data, "pls", initial = 60, components = 8), "pls")
  expect_same(more$forecast, made$forecast)
})

test_that("subset regressions are a plain loop's, and a sample stands for very many", {
  data <- wide_data()
  own <- reduced_window(data, 70, control = "x6")
  for (size in 1:3) {
    forecasts <- combn(ncol(own$x), size, function(set) {
      sum(lm.fit(own$x[, set, drop = FALSE], own$y)$coefficients * own$now[set], na.rm = TRUE)
    })
    race <- shrunk(y ~ . | x6, data, "subsets", initial = 69, subset_size = size)
    expect_same(model_forecasts(race, "subsets")$forecast[1], own$base + mean(forecasts))
  }
  data <- wide_data(72, 22)
  own <- reduced_window(data, 70)
  all <- combn(24, 3, function(set) {
    sum(lm.fit(own$x[, set], own$y)$coefficients * own$now[set], na.rm = TRUE)
  })
  sampled <- vapply(c(1, 1, 2), function(seed) {
    set.seed(seed)
    race <- shrunk(y ~ ., data, "subsets", initial = 69, subset_size = 3)
    model_forecasts(race, "subsets")$forecast[1]
  }, 0)
  expect_identical(sampled[1] == sampled[2:3], c(TRUE, FALSE))
  expect_lt(max(abs(sampled - own$base - mean(all))), 4 * sd(all) / sqrt(2000))
})

test_that("shrinkage ignores units and threads, and is in every display", {
  data <- wide_data()
  run <- function(data, threads) {
    withr::local_options(predreg.threads = threads)
    set.seed(1)
    predreg_race(
      y ~ ., data, initial = 20, combine = NULL, shrink = names(shrink_titles), draws = 19
    )
  }
  race <- run(data, 1)
  expect_identical(run(data, 2)$models, race$models)
  scaled <- run(transform(data, y = 1e6 * y, x1 = 1e-8 * x1, x5 = x5 + 1e5), 1)
  expect_equal(scaled$models$r.squared, race$models$r.squared, tolerance = 1e-7)
  expect_identical(tail(tidy(race)$model, 6), names(shrink_titles))
  expect_identical(tail(tidy(race)$p.value, 6), rep(0.05, 6))
  expect_false(anyNA(tidy(summary(race))$utility.gain))
  expect_match(paste(format(predreg_table(race)), collapse = ""), "Elastic net")
  withr::local_pdf(NULL)
  expect_silent(plot(race, which = "kept"))
  bars <- kept_figure(race, "lasso", NULL, NULL, NULL)[[1]]$marks[[1]]
  expect_equal(sum(bars$to - bars$x), sum(race$kept$model == "lasso"))
  expect_refusal(plot(shrunk(y ~ ., data, "ridge"), which = "kept"), "argument", "selects")
  expect_refusal(shrunk(y ~ x1, data, "lasso"), "argument", "needs 2 predictors")
  expect_refusal(shrunk(y ~ ., data, "lasso", subset_size = 3), "argument", "no effect")
  expect_refusal(shrunk(y ~ ., data, "forest"), "argument", "ridge")
})
