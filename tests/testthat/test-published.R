# The cells of the papers' tables that need no simulation.

years <- function(data, cell) data[data$year >= cell$from & data$year <= cell$to, ]

# The papers on Campbell and Yogo's data scale slopes to innovations of unit variance.
unit_innovations <- function(data, cell) {
  data <- stats::setNames(years(data, cell)[c("ret", cell$x)], c("y", "x"))
  spread <- function(column) sigma(lm(column[-1] ~ data$x[-nrow(data)]))
  as.data.frame(lapply(data, function(column) column / spread(column)))
}

test_that("a cell is read with its design, digits and standard error", {
  cell <- published("amihud_hurvich", "1")[1, ]
  expect_identical(paste(cell$design, cell$estimator, cell$statistic), "n=30;rho=0.8 ols:ar mean")
  expect_same(cell[c("n", "value", "se", "replications")], c(30, 0.68354, 0.0037, 1500))
  expect_same(1 / cell$rounding, 2e5)
})

test_that("a test without its data set skips, and says where to get it", {
  withr::local_envvar(PREDREG_REFERENCE = NA)
  skipped <- tryCatch(reference_data("kms_monthly"), skip = conditionMessage)
  expect_match(skipped, "PREDREG_REFERENCE.*data/kms_monthly.csv.*package ivx")
})

test_that("Kuo and Chen's Table 5 follows from its least-squares rows", {
  set.seed(1)
  seed <- draw_seed()
  expect_cells(published("kuo_chen", "5"), count = 37, within = 0.006, function(cell) {
    input <- list(
      ar = scan(text = cell$ols_ar, quiet = TRUE), rows = cell$rows, paths = 2e4, seed = seed
    )
    core("indirect", input)$ar[as.integer(sub("ar", "", cell$statistic))]
  })
})

test_that("Kuo and Chen's Table 4 reproduces", {
  data <- reference_data("goyal_welch_annual")
  cells <- published("kuo_chen", "4")
  expect_cells(cells, count = 39, within = 0.004, function(cell) {
    tried <- ar_order(years(data, cell)[[cell$x]], "godfrey", details = TRUE)
    tried[tried$chosen, cell$statistic]
  })
})

test_that("Kuo and Chen's Table 6 reproduces", {
  data <- reference_data("goyal_welch_annual")
  orders <- table(published("kuo_chen", "5")$x)
  fit <- function(cell) {
    set.seed(1)
    formula <- reformulate(cell$x, "premium")
    rows <- years(data, cell)
    if (cell$estimator == "ols") ols_fit(formula, rows) else ii_fit(formula, rows, orders[[cell$x]])
  }
  cells <- published("kuo_chen", "6")
  spread <- vapply(split(cells, seq_len(28)), function(cell) errors(fit(cell)), 0)
  expect_cells(cells, function(cell) slopes(fit(cell)), count = 24, within = 0.15 * spread)
})

test_that("Kurozumi and Aono's Table 4 reproduces", {
  all <- reference_data("campbell_yogo_annual")
  cells <- published("kurozumi_aono", "4")
  # The jackknife depends on where left-over rows go, which the paper does not say.
  within <- c(ols = 0, cauchy_gls = 0.02, jackknife3 = 0.06)[cells$estimator]
  expect_cells(cells, count = 48, within = within, function(cell) {
    data <- unit_innovations(all, cell)
    fit <- switch(cell$estimator,
      ols = ols_fit(y ~ x, data),
      jackknife3 = jackknife_fit(y ~ x, data),
      cauchy_gls = plugin_fit(y ~ x, data)
    )
    ends <- confint(fit, "x", 0.9)
    c(
      delta = fit$delta, slope = slopes(fit)[[1]], lower_90 = ends[1], upper_90 = ends[2]
    )[cell$statistic]
  })
})

test_that("Kiviet and Phillips' small-sigma columns reproduce", {
  cells <- published("kiviet_phillips", c("4A", "4B"))
  cells <- cells[cells$statistic == "small_sigma_bias", ]
  # The regressor is printed to three decimals only.
  expect_cells(cells, count = 112, within = 0.0015, function(cell) {
    bias <- small_sigma_bias(
      fixed_regressor(cell$drift)[1 + seq_len(cell$n)], cell$gamma, cell$beta, cell$sigma,
      y0 = cell$beta / (1 - cell$gamma), estimator = sub("1?:.*", "", cell$estimator)
    )
    bias[2 + endsWith(cell$estimator, "beta")]
  })
})

test_that("Campbell and Yogo's tables reproduce", {
  all <- reference_data("campbell_yogo_annual")
  cells <- published("campbell_yogo")
  # The intervals rest on simulated quantiles, and ours are not the paper's.
  within <- c(
    delta = 0, dfgls = 0.001, c_lower_95 = 1, c_upper_95 = 1, lower_90 = 0.01, upper_90 = 0.01
  )[cells$statistic]
  within[cells$estimator == "lewellen"] <- 0.001
  expect_cells(cells, count = 41, within = within, function(cell) {
    data <- unit_innovations(all, cell)
    if (cell$estimator == "lewellen") {
      return(lewellen_test(y ~ x, data, rho = 1)$cy_bound)
    }
    test <- cy_test(y ~ x, data)
    figures <- c(test$delta, test$statistic, test$c_interval, test$conf.int)
    figures[match(
      cell$statistic, c("delta", "dfgls", "c_lower_95", "c_upper_95", "lower_90", "upper_90")
    )]
  })
})

test_that("Kostakis, Magdalinos and Stamatogiannis' tables reproduce", {
  data <- reference_data("kms_monthly")
  expect_cells(published("kms"), count = 17, function(cell) {
    fit <- ivx_fit(reformulate(cell$x, "Ret"), data, cell$horizon)
    term <- 1 + endsWith(cell$statistic, "2")
    switch(sub("[12]", "", cell$statistic),
      slope = slopes(fit)[term],
      wald = (slopes(fit) / errors(fit))[term]^2,
      joint_wald = wald_test(fit)$statistic
    )
  })
})

test_that("every method answers or refuses on every real predictor and pair", {
  one <- c(
    setdiff(names(vocabulary), c("ii", "rlrt_bootstrap", "panel")),
    lapply(c("arm", "cauchy_gls", "rlrt"), predreg_method, order = 3),
    list(predreg_method("ii", order = 2, paths = 200), predreg_method("rlrt_bootstrap", draws = 39))
  )
  two <- c(
    list("arm", "jackknife", "ivx", "rlrt"),
    lapply(c("arm", "rlrt"), predreg_method, dynamics = "diagonal")
  )
  sets <- c(
    goyal_welch_annual = "premium", campbell_yogo_annual = "ret", kms_monthly = "Ret",
    kms_quarterly = "Ret"
  )
  for (name in names(sets)) {
    data <- reference_data(name)
    predictors <- setdiff(names(data)[-1], sets[[name]])
    for (terms in c(as.list(predictors), combn(predictors, 2, simplify = FALSE))) {
      for (method in lapply(if (length(terms) == 1) one else two, as_method)) {
        sample <- checked_sample(
          reformulate(terms, sets[[name]]), data, NULL, NULL, NULL, is_dynamic(method)
        )
        found <- run_reports(
          "report", sample, method, check_question(0, "two.sided", NULL, NULL), NULL
        )
        # Only an identity among the variables, such as dy = dp + the change in price, may refuse.
        fine <- if (length(found$failed)) {
          found$kinds %in% c("deterministic", "exact_fit")
        } else {
          all(is.finite(c(found$columns$estimate, found$columns$statistic)))
        }
        if (!fine) fail(paste(name, toString(terms), format(method), found$messages))
      }
    }
    succeed()
  }
})

test_that("searches on hard windows of real data are consistent across nested nulls", {
  data <- reference_data("kms_monthly")
  statistic <- function(fit, null) reml_rlrt(fit, null = null, conf.level = NULL)$statistic
  fit <- reml_fit(Ret ~ BM + EP, data[80:405, ], dynamics = "var")
  expect_gte(statistic(fit, 0), max(statistic(fit, c(BM = 0)), statistic(fit, c(EP = 0))))
  fit <- reml_fit(Ret ~ BM + DP, data[688:871, ], dynamics = "var", start = "mean")
  expect_gte(statistic(fit, c(0.049, 0)), statistic(fit, c(BM = 0.049)))
  fit <- reml_fit(Ret ~ DP + EP, data[714:875, ], dynamics = "var", start = "mean")
  expect_same(statistic(fit, c(DP = confint(fit, "DP")[1])), qchisq(0.95, 1), 1e-3)
  expect_refusal(cy_test(premium ~ ep, reference_data("goyal_welch_annual"), 12), "numerical")
})
