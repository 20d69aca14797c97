# Times shrinkage, corrected methods and the confidence set beside their yardsticks, and prints the
# ratios as the table of forecasts in docs/speed.md. A yardstick that is not installed is skipped.

library(predreg)
options(cli.progress_show_after = Inf)
set.seed(1)

# Persistent predictors with a common factor, of which three predict.
wide <- function(rows, count) {
  common <- rnorm(rows)
  x <- replicate(count, c(stats::filter(rnorm(rows) + common, 0.97, "recursive")))
  data.frame(y = rnorm(rows) - common + c(0, x[-rows, 1:3] %*% c(0.05, -0.03, 0.02)), x)
}

# The median time of some runs. With PREDREG_CLOCK=cpu it is the processor's, for a busy machine.
seconds <- function(work, threads = 1, turns = 5) {
  options(predreg.threads = threads)
  cpu <- Sys.getenv("PREDREG_CLOCK") == "cpu"
  clock <- function() if (cpu) sum(proc.time()[1:2]) else as.double(Sys.time())
  once <- function(times) {
    start <- clock()
    for (i in seq_len(times)) work()
    (clock() - start) / times
  }
  median(replicate(turns, once(ceiling(0.05 / max(once(1), 1e-3)))))
}

# `yardstick` gives its seconds on some threads, or is NULL.
report <- function(label, name, work, yardstick) {
  if (is.null(yardstick)) {
    return(message("Skipped, as its yardstick is not installed: ", label))
  }
  ratios <- vapply(1:2, function(threads) seconds(work, threads) / yardstick(threads), 0)
  cat("|", paste(c(label, name, signif(ratios, 2)), collapse = " | "), "|\n")
}

# Every tenth origin stands for all of them.
glmnet_loop <- function(data) {
  if (requireNamespace("glmnet", quietly = TRUE)) {
    x <- as.matrix(data[-1])
    taken <- 10 * seconds(turns = 3, function() {
      for (origin in seq(245, nrow(data) - 1, 10)) {
        fit <- glmnet::glmnet(x[seq_len(origin - 1), ], data$y[2:origin], alpha = 0.5)
        predict(fit, x[origin, , drop = FALSE])
      }
    })
    function(threads) taken
  }
}

arch_set <- function() {
  code <- paste(sep = "\n",
    "import timeit, time, numpy", "from arch.bootstrap import MCS",
    "losses = numpy.random.default_rng(1).normal(size=(600, 20)) ** 2",
    "run = lambda: MCS(losses, 0.1, reps=5000, method='R').compute()",
    "print(min(timeit.repeat(run, number=1, repeat=3, timer=time.process_time)))"
  )
  answer <- tryCatch(
    system2("python3", c("-c", shQuote(code)), stdout = TRUE, stderr = FALSE),
    warning = function(absent) NULL, error = function(absent) NULL
  )
  if (length(answer)) function(threads) as.double(answer)
}

cat("| Work | Yardstick | One thread | Two |\n|---|---|---|---|\n")
for (size in list(c(1000, 14), c(700, 100))) {
  data <- wide(size[1], size[2])
  report(
    sprintf("the race's elastic net, %d predictors of %s rows", size[2], prettyNum(size[1], ",")),
    "a loop of `glmnet()`",
    function() {
      predreg_race(y ~ ., data, initial = 240, combine = NULL, shrink = "elastic_net", draws = 0)
    },
    glmnet_loop(data)
  )
}
data <- wide(1000, 14)
race <- function(method) function() predreg_race(y ~ ., data, method, initial = 240, draws = 99)
for (method in c("arm", "reml", "jackknife")) {
  report(
    sprintf("a race by `\"%s\"`, 14 predictors, 99 draws", method), "the same by `\"ols\"`",
    race(method), function(threads) seconds(race("ols"), threads)
  )
}
forecasts <- data.frame(actual = 0, matrix(rnorm(600 * 20), 600))
report(
  "`predreg_compare()`, 20 models of 600 rows, 5,000 draws", "`MCS` in Python's arch",
  function() predreg_compare(forecasts, draws = 5000), arch_set()
)
