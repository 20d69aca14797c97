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

# The constant, and an orthonormal basis for what `columns` add to it and to the `earlier` ones.
dense_basis <- function(rows, columns, earlier = matrix(1, rows)) {
  both <- qr(cbind(earlier, columns), tol = 1e-9)
  cbind(earlier, qr.Q(both)[, setdiff(seq_len(both$rank), seq_len(ncol(earlier))), drop = FALSE])
}

# For the matrices `terms$fixed` and `terms$own`, which have the data's rows: the predictors' mean,
# the response's regressors, and the own lags as they enter the predictors' innovations.
dense_terms <- function(terms, rows, order) {
  lags <- dense_basis(rows - order, if (!is.null(terms$fixed)) stats::embed(terms$fixed, order + 1))
  response <- dense_basis(rows - order, terms$own[-seq_len(order), ], lags)
  own <- response[, -seq_len(ncol(lags)), drop = FALSE]
  list(
    mean = dense_basis(rows, terms$fixed), response = response,
    own = rbind(matrix(0, order, ncol(own)), own)
  )
}

# One AR(p) predictor. Without a null the slope is free.
dense_objective <- function(data, ar, start, null = NULL, terms = NULL) {
  terms <- dense_terms(terms, nrow(data), length(ar))
  design <- terms$mean
  if (ncol(terms$own)) design <- cbind(design, apply(terms$own, 2, stats::filter, ar, "recursive"))
  lags <- stats::embed(data$x, length(ar) + 1)
  y <- utils::tail(data$y, nrow(lags)) - sum(null) * lags[, 2]
  regressors <- cbind(terms$response, lags %*% c(1, -ar), if (is.null(null)) lags[, 2])
  residuals <- stats::lm.fit(regressors, y)$residuals
  dense_deviance(data$x, dense_covariance(ar, nrow(data), start), design) +
    dense_deviance(residuals, diag(length(y)), terms$response)
}

# Its global minimum over a first-order root, by a fine grid.
dense_minimum <- function(data, start, null = NULL, terms = NULL) {
  objective <- function(ar) dense_objective(data, ar, start, null, terms)
  grid <- c(seq(-0.99, 0.999, length.out = 300), 1 - 1e-8)
  values <- vapply(grid, objective, 0)
  lows <- which(diff(sign(diff(c(Inf, values, Inf)))) > 0)
  found <- lapply(lows, function(i) {
    stats::optimize(objective, grid[c(max(i - 1, 1), min(i + 1, 301))], tol = 1e-10)
  })
  c(found[[which.min(vapply(found, `[[`, 0, "objective"))]], minima = length(lows))
}

# Several predictors. `null` has NA for the slopes left free.
dense_var_objective <- function(data, ar, sigma, start, null,
                                terms = dense_terms(NULL, nrow(data), 1)) {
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
  design <- cbind(
    white(terms$mean %x% diag(k)),
    if (ncol(terms$own)) backsolve(root, terms$own %x% diag(k), transpose = TRUE)
  )
  squares <- sum(stats::lm.fit(design, white(c(t(x))))$residuals^2)
  y <- data$y[-1] - x[-rows, ] %*% ifelse(is.na(null), 0, null)
  regressors <- cbind(terms$response, x[-1, ] - x[-rows, ] %*% t(ar), x[-rows, is.na(null)])
  2 * sum(log(diag(root))) + c(determinant(crossprod(design))$modulus) + squares +
    (rows * k - ncol(design)) * log(2 * pi) +
    dense_deviance(stats::lm.fit(regressors, y)$residuals, diag(rows - 1), terms$response)
}

dense_var_minimum <- function(data, dynamics, start, null = c(NA, NA), terms = NULL) {
  terms <- dense_terms(terms, nrow(data), 1)
  objective <- function(p) {
    ar <- if (dynamics == "var") matrix(p[c(4, 6, 7, 5)], 2) else diag(p[4:5])
    dense_var_objective(data, ar, tcrossprod(matrix(c(p[1:2], 0, p[3]), 2)), start, null, terms)
  }
  first <- c(1, 1, 1.5, 0.6, 0.5, if (dynamics == "var") c(0, 0))
  control <- list(reltol = 1e-14, maxit = 500, ndeps = rep(1e-5, length(first)))
  stats::optim(first, objective, method = "BFGS", control = control)
}
