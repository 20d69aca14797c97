# The size of the out-of-sample tests on the test bed, and whether bias correction helps forecasts.
# Writes inst/studies/forecast_*.csv. Arguments, if any, name the parts to run.

library(predreg)
source("data-raw/test_bed.R")
options(cli.progress_show_after = Inf)
internal <- asNamespace("predreg")

# With 79 draws a p-value can be exactly 5%.
draws <- 79

on_all <- function(data) stats::reformulate(names(data)[-1], names(data)[1])

# Percent rejections at 5%; a `silent` one comes with no caution about that test.
# The first window is 30% of the sample. Each replication goes straight to the function that
# predreg_oos() calls once it has read the data, which would otherwise take most of the time.
oos_size <- function(design, reps, horizon = 1, bootstrap = "null_root", method = "ols", sign = 0) {
  samples <- simulate(design, reps)
  sample <- internal$checked_sample(on_all(samples[[1]]), samples[[1]], NULL, FALSE, NULL)
  rows <- length(sample$y)
  field <- internal$forecast_field(sample, cbind(c(1, rows)), horizon, NULL)
  model <- internal$regression_model(
    internal$forecast_method(predreg_method(method), horizon), 1, sign,
    first = 1, from = 1 + horizon + round(0.3 * (rows - 1)), to = rows - horizon + 1
  )
  settings <- c(
    internal$check_settings(FALSE, draws, bootstrap, NULL),
    internal$check_benchmark("window", NULL, field, NULL)
  )
  found <- vapply(samples, function(data) {
    field$sample$y <- data[[1]]
    field$sample$x[[1]] <- data[[names(sample$x)]]
    plan <- internal$forecast_plan(field, list(model), settings, NULL, NULL)
    result <- internal$oos_results(plan, "", NULL)
    rejects <- c(result$tests$p.bootstrap, result$tests$p.value[3:4]) <= 0.05
    rejects[is.na(rejects)] <- FALSE
    kinds <- names(result$cautions)
    cautions <- c("bootstrap", "explosive", "short")
    cautioned <- c(
      rep(any(kinds %in% cautions), 2), rep(any(kinds %in% c(cautions, "t_ratios")), 2),
      rep("clark_west" %in% kinds, 2)
    )
    c(rejects, rejects & !cautioned)
  }, logical(12))
  tests <- c(names(internal$test_titles), "plain.clark.west", "plain.diebold.mariano")
  rates <- stats::setNames(round(100 * rowMeans(found), 2), c(tests, paste0("silent.", tests)))
  data.frame(horizon, bootstrap, method, sign, reps, t(rates))
}

# Every model of the default race, and the family-wise test.
race_size <- function(design, reps, horizon = 1) {
  found <- sapply(simulate(design, reps), function(data) {
    race <- predreg_race(
      on_all(data), data,
      initial = round(0.3 * nrow(data)), horizon = horizon, draws = draws, index = FALSE
    )
    p <- c(race$models$p.value, min(race$models$p.adjusted))
    stats::setNames(p <= 0.05, c(race$models$model, "family"))
  })
  rates <- round(100 * rowMeans(found), 2)
  joint <- c("family", names(internal$joint_titles))
  data.frame(
    horizon, reps,
    worst.single = max(rates[!names(rates) %in% joint]), t(stats::setNames(rates[joint], joint))
  )
}

# Five predictors, of which the first is like the dividend-price ratio.
five <- function(c, ...) {
  predreg_design(100, diag(1 - c / 100, 5), delta = c(-0.95, 0, 0, 0, 0), ...)
}

# The mean out-of-sample R-squared of each method, over the same samples.
accuracy <- function(design, reps, methods = c("ols", "arm", "reml", "jackknife")) {
  found <- 100 * sapply(simulate(design, reps), function(data) {
    predreg_race(y ~ ., data, methods, initial = 30, draws = 0, index = FALSE)$models$r.squared
  })
  data.frame(
    method = methods, reps, r.squared = round(rowMeans(found), 2),
    se.of.gain = round(apply(t(found) - found[1, ], 2, stats::sd) / sqrt(reps), 2)
  )
}

over <- function(bed, designs, measure, ...) {
  rows <- lapply(names(designs), function(name) {
    data.frame(bed, design = name, measure(designs[[name]], ...))
  })
  do.call(rbind, rows)
}

hardest <- c("c = 0", "c = 5", "c = 5, late volatility, delta = 0", "c = 5, start 3 sd out")

parts <- list(
  size = function() {
    rbind(
      over("simulated", test_bed(), oos_size, 4000),
      over("simulated", test_bed(), oos_size, 2000, horizon = 5),
      over("sign flips", flip_bed(), oos_size, 2000),
      over("explosive", explosive_bed(), oos_size, 1000),
      over("simulated", test_bed()[hardest], oos_size, 1000, bootstrap = "kilian"),
      over("simulated", test_bed()[hardest], oos_size, 1000, bootstrap = "fixed_regressor"),
      over("simulated", test_bed()[hardest], oos_size, 1000, sign = 1),
      over("simulated", test_bed()[hardest[1:2]], oos_size, 1000, method = "arm")
    )
  },
  family = function() {
    fives <- list(
      "c = 0" = five(0), "c = 5" = five(5), "c = 5, start 3 sd out" = five(5, distance = 3),
      "c = 5, late volatility" = five(5, volatility = "late"),
      "c = 5, GJR-GARCH" = five(5, volatility = "gjr", errors = "t5")
    )
    independent <- list(setdiff(kms_predictors, c("DE", "TMS")))
    flips <- kms_flips("quarterly", independent)
    rbind(
      over("five predictors", fives, race_size, 1000),
      over("five predictors", fives[1:2], race_size, 1000, horizon = 5),
      over("sign flips", list("nine quarterly predictors" = flips[[1]]), race_size, 1000),
      over("pairs", pair_bed("quarterly"), race_size, 200)
    )
  },
  # Among 55 rough estimates some are high by chance. Fresh samples tell which are not.
  recheck = function() {
    first <- utils::read.csv("inst/studies/forecast_family.csv")
    first <- first[first$bed == "pairs", ]
    high <- first$design[first$family > 7 | first$kitchen_sink == max(first$kitchen_sink)]
    set.seed(2)
    over("pairs", pair_bed("quarterly")[high], race_size, 2000)
  },
  accuracy = function() {
    cases <- expand.grid(b = c(0, 5, 10), c = c(2, 10))
    design <- function(b, c) predreg_design(100, c = c, beta = b / 100, delta = -0.95)
    designs <- Map(design, cases$b, cases$c)
    names(designs) <- paste0("root ", 1 - cases$c / 100, ", slope ", cases$b / 100)
    over("simulated", designs, accuracy, 1000)
  },
  real = function() {
    file <- data_set_path("rapach_zhou_monthly.csv")
    race <- predreg_race(
      premium ~ dp + dy + ep + de + svar + bm + ntis + tbl + lty + ltr + tms + dfy + dfr + infl,
      utils::read.csv(file), c("ols", "arm", "reml"),
      start = 1957, combine = "mean", draws = 0
    )
    transform(tidy(race)[c("term", "method", "r.squared")], r.squared = round(100 * r.squared, 2))
  }
)

chosen <- commandArgs(trailingOnly = TRUE)
for (name in if (length(chosen)) chosen else names(parts)) {
  set.seed(1)
  write.csv(parts[[name]](), paste0("inst/studies/forecast_", name, ".csv"), row.names = FALSE)
}
