# The size of a race's default test against each kind of benchmark, and of predreg_compare()'s.
# Writes inst/studies/forecast_benchmarks.csv and forecast_comparisons.csv.

source("data-raw/rates.R")

# A sample in which `x` predicts nothing. Its root is 1 - c/n, and its innovations correlate at
# `delta` with the response's. `errors` and `predictor` shape the two series, `fixed` is added to
# both, and `feed` is the slope of `x` on the last response. The controls `w` predict by `slope`.
world <- function(n, c, delta, errors = identity, predictor = identity, fixed = 0, feed = 0,
                  slope = 0, h = 1) {
  persistent <- function(shocks, c) arma(1 - c / n)(shocks)
  kept <- 200 + seq_len(n)
  u <- rnorm(n + 200 + h)
  linked <- function(delta) delta * u + sqrt(1 - delta^2) * rnorm(length(u))
  before <- function(x) c(0, x[-length(x)])
  w <- vapply(c(-0.8, 0.3, 0), function(delta) persistent(linked(delta), 5), u)
  y <- errors(u) + slope * before(rowSums(w))
  x <- predictor(persistent(linked(delta) + feed * before(y), c))
  list2DF(list(
    y = y[kept] + fixed, x = x[kept] + fixed, w.1 = w[kept, 1], w.2 = w[kept, 2], w.3 = w[kept, 3],
    survey = slope * rowSums(w)[kept - 1],
    coming = diff(cumsum(y), h)[kept], z = persistent(rnorm(n), 10)
  ))
}

arma <- function(ar, ma = 0) {
  function(u) c(stats::filter(u + ma * c(0, u[-length(u)]), ar, "recursive"))
}

cases <- list()
add <- function(benchmark, name, formula, n = 200, ..., horizon = 1,
                roots = list(c(0, -0.95), c(5, -0.95), c(20, -0.5), c(5, 0))) {
  for (root in roots) {
    cases[[length(cases) + 1]] <<- list(
      benchmark = benchmark, design = name, formula = formula, horizon = horizon,
      world = list(n = n, c = root[1], delta = root[2], ...)
    )
  }
}
two <- list(c(0, -0.95), c(20, -0.5))
for (ar in c(0.3, 0.7, 0.95, 1)) {
  add("window", paste("AR", ar), y ~ x | own_lags(4), errors = arma(ar))
}
add("window", "AR 0.15, lags chosen", y ~ x | own_lags(), errors = arma(0.15), roots = two)
add("window", "AR 0.7, 100 rows", y ~ x | own_lags(1), 100, errors = arma(0.7), roots = two)
add("window", "AR 0.7, feedback", y ~ x | own_lags(4), errors = arma(0.7), feed = 0.2, roots = two)
add("window", "AR 0.7, summed", y ~ x | own_lags(4), horizon = 4, errors = arma(0.7), roots = two)
for (ma in c(-0.5, -0.8)) {
  add("window", paste("ARMA 0.9,", ma), y ~ x | own_lags(), errors = arma(0.9, ma), roots = two)
}
# A random walk plus noise of the same variance, in terms of its own innovations.
add("window", "random walk plus noise", y ~ x | own_lags(), errors = arma(1, -0.38), roots = two)
add("window", "trend", y ~ x | trend(), fixed = 1:200 / 20)
add("window", "level shift", y ~ x | I(trend() > 40), fixed = 3 * (1:200 > 40), roots = two)
add("window", "seasons", y ~ x | season(4), fixed = c(2, 0, -1, 0), roots = two)
add("window", "three controls", y ~ x | w.1 + w.2 + w.3, slope = 0.05)
add("window", "overlap 4", ahead(coming, 4) ~ x, h = 4)
add("window", "overlap 12", ahead(coming, 12) ~ x, 480, h = 12)
add("window", "overlap 60", ahead(coming, 60) ~ x, 500, h = 60, roots = two)
add(
  "window", "overlap 12, controls", ahead(coming, 12) ~ x | w.1 + w.2 + w.3, 280, h = 12,
  slope = 0.05, roots = two
)
add(
  "window", "overlap 4, own lags", ahead(coming, 4) ~ x | own_lags(4), h = 4, errors = arma(0.7),
  roots = list(c(0, 0), c(20, 0))
)
shapes <- list(
  "moving average" = arma(0, 0.5), "added noise" = function(x) x + rnorm(length(x)),
  "yearly changes" = function(x) c(double(12), diff(x, 12)), "rounded" = function(x) round(x / 2)
)
for (name in names(shapes)) {
  add("window", paste("predictor:", name), y ~ x, predictor = shapes[[name]], roots = two)
}
add("zero", "white noise", y ~ x)
add("zero", "overlap 4", ahead(coming, 4) ~ x, h = 4, roots = two)
add("last", "random walk", y ~ x | own_lags(1), errors = arma(1))
add("last", "random walk, not nested", y ~ x, errors = arma(1), roots = two)
add("survey", "the true mean", y ~ x, slope = 0.02, roots = two)
add("survey", "the true mean, which is zero", y ~ x, roots = two)
heavy <- function(x) x + 3 * rnorm(length(x))
add("window", "predictor: heavy noise", y ~ x, predictor = heavy, roots = two)

internal <- asNamespace("predreg")

# The test of `x`, and the family-wise one in a race with `z` and their mean. The first window is
# 30% of the sample. The data are read once, which would otherwise take most of the time.
race_size <- function(case, reps = 2000) {
  formula <- case$formula
  formula[[3]] <- do.call(substitute, list(formula[[3]], list(x = quote(x + z))))
  draw <- function() do.call(world, case$world)
  field <- internal$race_field(formula, draw(), NULL, FALSE, case$horizon, NULL)
  schedule <- function(field) internal$race_schedule(NULL, 0.3 * case$world$n, NULL, field, NULL)
  joint <- list(kinds = "mean")
  methods <- lapply(list(ols = predreg_method("ols")), internal$forecast_method, case$horizon)
  plans <- list()
  found <- replicate(reps, {
    data <- draw()
    sample <- field$sample
    field$sample$x[] <- lapply(data[names(sample$x)], `[`, seq_along(sample$y))
    field$sample$y <- if (is.null(sample$overlap)) data$y else c(NA, data$coming)
    own <- internal$scheduled(field, schedule, NULL)
    lags <- format(own$sample$own_lags)
    if (is.null(plans[[lags]])) {
      models <- internal$race_models(own, methods, c(0, 0), joint, NULL)$models
      benchmark <- internal$check_benchmark(case$benchmark, data, own, NULL)
      settings <- c(internal$check_settings(FALSE, 39, "null_root", NULL), benchmark[1:3])
      plans[[lags]] <<- internal$forecast_plan(own, models, settings, NULL, NULL)
    }
    plan <- plans[[lags]]
    plan$sample[c("y", "x")] <- own$sample[c("y", "x")]
    plan[c("benchmark_values", "seed")] <- list(data$survey[-1], internal$draw_seed())
    plan$world_lags <- own$world_lags
    figures <- vapply(internal$core("forecast", plan)$records, function(record) {
      accuracy <- internal$forecast_accuracy(record, plan$horizon, 1, NULL)
      accuracy$figures[c("mse.f", "p.diebold.mariano")]
    }, double(2))
    tails <- internal$bootstrap_p_values(plan, figures[1, ], figures[2, ], 0, NULL)
    c(tails$own[1], min(tails$family)) <= 0.05
  })
  rates <- round(100 * rowMeans(found), 1)
  data.frame(
    case[c("benchmark", "design")], case$world[c("n", "c", "delta")], reps,
    own = rates[1], family = rates[2]
  )
}

# Five equally good forecasts of sums over `h` periods.
comparison_size <- function(periods, h, reps = 1000) {
  sums <- function() diff(cumsum(rnorm(periods + h)), h)
  found <- replicate(reps, {
    data <- data.frame(actual = sums(), replicate(5, sums()))
    compare <- function(...) predreg_compare(data, ..., horizon = h, draws = 199, index = FALSE)
    c(tidy(compare("X1", "X2"))$p.value[c(1:3, 6)], min(tidy(compare())$p.value)) <= 0.05
  })
  tests <- c("diebold.mariano", "giacomini.white", "fluctuation", "direction", "confidence.set")
  data.frame(periods, h, reps, t(stats::setNames(100 * rowMeans(found), tests)))
}

seeded <- function(seed, measure, ...) {
  set.seed(seed)
  measure(...)
}
part("forecast_benchmarks", do.call(rbind, Map(seeded, seq_along(cases), c(race_size), cases)))
part("forecast_comparisons", do.call(rbind, Map(
  seeded, 1:5, c(comparison_size), c(40, 240, 100, 240, 600), c(1, 1, 4, 12, 12)
)))
