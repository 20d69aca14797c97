# Simulates the quantiles of the DF-GLS statistic that cy_test() inverts.
# Run from the package's top directory; it takes a few minutes.

steps <- 500
paths <- 200000
local <- c(seq(-90, -45, 5), seq(-40, -22, 2), seq(-20, -6, 1), seq(-5, 5, 0.25))
scores <- seq(-2, 2, 0.25)

# The statistic for each path of x[t] = (1 + c / steps) x[t-1] + v[t], from x[0] = 0.
# Every c has the same shocks, so that the quantiles are smooth in c.
dfgls <- function(c, shocks) {
  x <- level <- squares <- across <- changes <- numeric(paths)
  for (shock in shocks) {
    change <- c / steps * x + shock
    level <- level + x
    squares <- squares + x^2
    across <- across + x * change
    changes <- changes + change^2
    x <- x + change
  }
  pull <- 7 / steps
  centre <- pull * (x + pull * level) / (1 + steps * pull^2)
  squares <- squares - 2 * centre * level + steps * centre^2
  across <- across - centre * x
  across / sqrt(squares * (changes - across^2 / squares) / (steps - 1))
}

set.seed(2006)
shocks <- replicate(steps, rnorm(paths), simplify = FALSE)
quantiles <- t(vapply(local, function(c) quantile(dfgls(c, shocks), pnorm(scores)), scores))
colnames(quantiles) <- scores
write.csv(
  cbind(c = local, round(quantiles, 3)),
  "src/core/src/methods/campbell_yogo/dfgls_quantiles.csv",
  row.names = FALSE, quote = FALSE
)
