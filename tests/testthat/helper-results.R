# One small result of every class. tests/testthat/fixtures holds these as each release saved them.
every_result <- function() {
  data <- predreg::us_stocks[1:61, ]
  data$other <- cos(seq_len(61)^2)
  formula <- returns ~ dividend
  set.seed(1)
  grid <- predreg_design(30, 0.9, beta = c(0, 0.2), delta = -0.9)
  list(
    ols = ols_fit(formula, data, 3, "hodrick"), arm = arm_fit(returns ~ dividend * other, data),
    plugin = plugin_fit(formula, data), jackknife = jackknife_fit(formula, data),
    reml = reml_fit(formula, data), ii = ii_fit(formula, data, 2, 200),
    ivx = ivx_fit(formula, data),
    robust = arm_fit(formula, data, se = "robust"),
    cols = cols_fit(returns ~ other, data), jols = jols_fit(returns ~ other, data, 2),
    rlrt = reml_rlrt(formula, data), cy = cy_test(formula, data),
    lewellen = lewellen_test(formula, data),
    root = ar_rlrt(data$dividend), predreg = predreg(returns ~ dividend, data),
    method = predreg_method("jackknife", groups = 4), design = grid[[1]], grid = grid,
    mc = predreg_mc(grid, c("ols", "rlrt"), 50), screen = predreg_screen(returns ~ ., data),
    roll = predreg_roll(formula, data, window = 55), oos = predreg_oos(formula, data, "arm", 40),
    table = predreg_table(ols_fit(formula, data), ARM = arm_fit(returns ~ ., data))
  )
}

# The classes that 0.2.0 added, apart from forecasts.
later_results <- function() {
  data <- predreg::us_stocks[1:61, ]
  formula <- returns ~ dividend
  panel <- make_panel() # nolint: object_usage.
  set.seed(1)
  list(
    ivx_test = ivx_test(formula, data, calibration = "bootstrap", draws = 99),
    episodic = episodic_test(formula, data, window = 50, draws = 99),
    hybrid = hybrid_test(formula, data), jansson_moreira = jansson_moreira_test(formula, data),
    quantile = quantile_fit(formula, data, c(0.25, 0.5), se = "bootstrap", draws = 99),
    panel = panel_fit(y ~ x, panel, "id", "year")
  )
}

# Results that store cautions, of each kind that a release has.
cautioned_results <- function() {
  data <- predreg::us_stocks[1:121, ]
  data$lagged <- c(0, data$dividend[-121])
  data$late <- c(rep(NA, 50), sin(seq_len(71)^2))
  data$sum <- data$dividend + data$lagged
  data$growing <- 1.04^(1:121) + cos(seq_len(121)^2)
  formula <- returns ~ dividend
  panel <- make_panel(c(30, 3, 25, 28)) # nolint: object_usage.
  set.seed(1)
  race <- predreg_race(
    returns ~ dividend + lagged + sum + late + growing, data,
    start = 1936, draws = 19, bootstrap = "kilian"
  )
  list(
    summary = summary(arm_fit(returns ~ lagged, data)), race = race, race_summary = summary(race),
    race_table = predreg_table(race), screen = predreg_screen(returns ~ lagged, data, test = "ivx"),
    roll = predreg_roll(formula, data, "quantile", 115),
    oos = predreg_oos(formula, data, horizon = 20),
    drawn = predreg_oos(formula, data, draws = 19), predreg = predreg(returns ~ growing, data),
    test = reml_rlrt(returns ~ dividend + late, data, dynamics = "diagonal"),
    quantile = quantile_fit(formula, data, 0.05),
    panel = suppressMessages(panel_fit(y ~ x, panel[-4], "id", method = "within")),
    table = predreg_table(ols_fit(formula, data, 3), test = "ivx_bootstrap")
  )
}
