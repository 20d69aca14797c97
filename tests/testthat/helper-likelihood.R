# The restricted likelihood from its definition, with dense matrices.

# Minus twice the restricted log-likelihood of `z`, whose covariance is proportional to `v`.
dense_deviance <- function(z, v, design = matrix(1, length(z))) {
  root <- chol(v)
  white <- backsolve(root, design, transpose = TRUE)
  squares <- sum(stats::lm.fit(white, backsolve(root, z, transpose = TRUE))$residuals^2)
  df <- length(z) - ncol(design)
  df * (log(2 * pi * squares / df) + 1) + 2 * sum(log(diag(root))) +
    c(determinant(crossprod(white))$modulus)
}

dense_covariance <- function(ar, rows, start) {
  if (start == "stationary") {
    correlations <- stats::ARMAacf(ar, lag.max = rows - 1)
    return(stats::toeplitz(correlations) / (1 - sum(ar * correlations[seq_along(ar) + 1])))
  }
  tcrossprod(apply(diag(rows), 2, stats::filter, ar, "recursive"))
}

# One AR(p) predictor. Without a null the slope is free.
dense_objective <- function(data, ar, start, null = NULL) {
  lags <- stats::embed(data$x, length(ar) + 1)
  y <- utils::tail(data$y, nrow(lags)) - sum(null) * lags[, 2]
  regressors <- cbind(1, lags %*% c(1, -ar), if (is.null(null)) lags[, 2])
  residuals <- stats::lm.fit(regressors, y)$residuals
  dense_deviance(data$x, dense_covariance(ar, nrow(data), start)) +
    dense_deviance(residuals, diag(length(y)))
}

# Its global minimum over a first-order root, by a fine grid.
dense_minimum <- function(data, start, null = NULL) {
  objective <- function(ar) dense_objective(data, ar, start, null)
  grid <- c(seq(-0.99, 0.999, length.out = 300), 1 - 1e-8)
  values <- vapply(grid, objective, 0)
  lows <- which(diff(sign(diff(c(Inf, values, Inf)))) > 0)
  found <- lapply(lows, function(i) {
    stats::optimize(objective, grid[c(max(i - 1, 1), min(i + 1, 301))], tol = 1e-10)
  })
  c(found[[which.min(vapply(found, `[[`, 0, "objective"))]], minima = length(lows))
}

# Several predictors. `null` has NA for the slopes left free.
dense_var_objective <- function(data, ar, sigma, start, null) {
  x <- as.matrix(data[-1])
  rows <- nrow(x)
  k <- ncol(x)
  if (max(Mod(eigen(ar)$values)) >= 1) {
    return(1e10)
  }
  first <- if (start == "mean") sigma else matrix(solve(diag(k^2) - ar %x% ar, c(sigma)), k)
  shift <- rbind(0, cbind(diag(rows - 1), 0))
  filter <- diag(rows * k) - shift %x% ar
  shocks <- diag(rows) %x% sigma
  shocks[1:k, 1:k] <- first
  root <- chol(shocks)
  white <- function(z) backsolve(root, filter %*% z, transpose = TRUE)
  design <- white(rep(1, rows) %x% diag(k))
  squares <- sum(stats::lm.fit(design, white(c(t(x))))$residuals^2)
  y <- data$y[-1] - x[-rows, ] %*% ifelse(is.na(null), 0, null)
  regressors <- cbind(1, x[-1, ] - x[-rows, ] %*% t(ar), x[-rows, is.na(null)])
  2 * sum(log(diag(root))) + c(determinant(crossprod(design))$modulus) + squares +
    (rows - 1) * k * log(2 * pi) +
    dense_deviance(stats::lm.fit(regressors, y)$residuals, diag(rows - 1))
}

dense_var_minimum <- function(data, dynamics, start, null = c(NA, NA)) {
  objective <- function(p) {
    ar <- if (dynamics == "var") matrix(p[c(4, 6, 7, 5)], 2) else diag(p[4:5])
    dense_var_objective(data, ar, tcrossprod(matrix(c(p[1:2], 0, p[3]), 2)), start, null)
  }
  first <- c(1, 1, 1.5, 0.6, 0.5, if (dynamics == "var") c(0, 0))
  control <- list(reltol = 1e-14, maxit = 500, ndeps = rep(1e-5, length(first)))
  stats::optim(first, objective, method = "BFGS", control = control)
}
