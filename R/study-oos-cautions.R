# When an out-of-sample test cannot be trusted. data-raw/forecast_study.R measures these rules.

# The tests on which the cautions bear. The bootstrap's p-values for Clark-West and Diebold-Mariano
# are "bootstrap_t", as well as "bootstrap".
forecast_scopes <- c(
  clark_west = "clark_west", bootstrap = "bootstrap", explosive = "bootstrap",
  failures = "bootstrap", t_ratios = "bootstrap_t", short = "sample", look_ahead = "sample",
  late = "sample", collinear = "sample", left_out = "sample", not_nested = "clark_west",
  memory = "sample", overlap_controls = "bootstrap"
)

forecast_caution <- function(id, ...) caution(id, forecast_scopes[[id]], ...)

# The cautions of a run. `periods` is the fewest forecasts of any model.
forecast_cautions <- function(plan, found, periods, failures = 0) {
  names <- names(plan$sample$x)
  rows <- plan$last - plan$first
  persistent <- rows * (1 - found$root) < 40
  biased <- names[which(persistent & found$delta^2 > 0.3^2)]
  calmer <- isTRUE(any(persistent) && variance_fall(plan) > 2)
  explosive <- names[which(found$root - 1 > 2 * found$root_error)]
  ahead <- intersect(plain_name(names), look_ahead_columns)
  c(
    if (plan$nested) clark_west_caution(biased, calmer, plan),
    if (!plan$nested) {
      forecast_caution("not_nested", c(
        "The benchmark is not a special case of the model, so only Diebold-Mariano tests whether",
        "the model is the more accurate."
      ))
    },
    if (plan$draws > 0) bootstrap_cautions(plan, explosive, failures),
    if (plan$draws > 0) overlap_controls_caution(plan, biased),
    memory_caution(plan, found),
    if (periods < 5 * plan$horizon) {
      forecast_caution(
        "short",
        "The forecasts cover fewer than five whole horizons, too few for any test to be trusted."
      )
    },
    if (length(ahead)) {
      forecast_caution("look_ahead", c(
        "In Goyal and Welch's file", names_are(ahead), "fitted on the whole sample, so forecasts",
        "from that version look ahead."
      ))
    }
  )
}

# The tests take the benchmark's errors to be unforecastable from their own past.
memory_caution <- function(plan, found) {
  # Own lags that are too few leave their trace further back.
  largest <- max(found$memory[1 + 0:min(length(own_lag_rows(plan$sample)), 3)])
  noise <- sqrt(plan$horizon / length(found$records[[1]]$actual))
  if (plan$nested && isTRUE(largest > max(0.15, 3 * noise))) {
    forecast_caution("memory", c(
      "The benchmark's errors are serially correlated, so a predictor can beat it merely by",
      "standing in for the response's own past."
    ), "Give the formula more `own_lags()`, and use the default `benchmark`.")
  }
}

# The response's variance before the forecasts start, over its variance since.
variance_fall <- function(plan) {
  before <- seq_len(plan$models[[1]]$from - 1)
  stats::var(plan$sample$y[before[-1]]) / stats::var(plan$sample$y[-before])
}

names_are <- function(names) {
  names <- plain_name(names)
  if (length(names) > 8) names <- c(names[1:6], paste(length(names) - 6, "others"))
  paste(listed(names), if (length(names) > 1) "are" else "is")
}

clark_west_caution <- function(biased, calmer, plan) {
  reasons <- c(
    if (length(biased)) {
      paste(names_are(biased), "persistent, with innovations that move with the response")
    },
    if (calmer) "the response was far more volatile before the forecasts began",
    if (plan$horizon > 1) "the forecasts overlap",
    if (plan$benchmark == "last") "the benchmark has a unit root"
  )
  if (length(reasons)) {
    forecast_caution("clark_west", paste0(
      "Clark-West's own p-value cannot be trusted here: ", paste(reasons, collapse = "; "),
      ". It can reject too often", if (calmer) ", and so can Diebold-Mariano", "."
    ), "Use `draws = 999` for bootstrap p-values, which are for all the periods forecast together.")
  }
}

bootstrap_cautions <- function(plan, explosive, failures) {
  c(
    if (plan$bootstrap != "null_root") {
      forecast_caution("bootstrap", c(
        "The", bootstrap_titles[[plan$bootstrap]], "bootstrap rejects too often for a predictor",
        "like the dividend-price ratio, or when volatility changes."
      ), "The default `bootstrap` does better.")
    },
    if (length(explosive)) {
      forecast_caution("explosive", c(
        "In this sample", names_are(explosive), "apparently explosive, and then the bootstrap's",
        "p-values can be too small."
      ))
    },
    if (failures > 0) {
      forecast_caution("failures", c(
        "In the draws a method failed in", with_commas(failures), "windows, where the benchmark",
        "took the place of its forecast."
      ))
    }
  )
}

# The errors of such a response also hold the controls' news, which the draws cannot take apart.
overlap_controls_caution <- function(plan, biased) {
  biased <- intersect(biased, tested_names(plan$sample))
  if (length(biased) && overlap_of(plan$sample) > 1 && control_count(plan$sample) > 0) {
    forecast_caution("overlap_controls", c(
      "The outcomes overlap, and", names_are(biased), "persistent, with innovations that move with",
      "them. If the controls predict well, the bootstrap's p-values can then be too small."
    ), "If you have the one-period response, give it with `horizon`.")
  }
}

# Only MSE-F and ENC-NEW are scaled for volatility that moves with a predictor.
t_ratio_caution <- function(plan, found) {
  if (plan$draws > 0 && any(found$variance_ratio > 1.1)) {
    forecast_caution("t_ratios", c(
      "Volatility moves with the predictor, so the bootstrap's p-values for Clark-West and",
      "Diebold-Mariano can be too small."
    ), "Rely on that of MSE-F.")
  }
}

# The cautions on the p-values that a printout shows: the bootstrap's if there are any.
shown_cautions <- function(x) {
  tests <- if (isTRUE(x$draws > 0)) c("bootstrap", "bootstrap_t") else "clark_west"
  cautions_for(stored_cautions(x), tests)
}
