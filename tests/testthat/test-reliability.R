# Each of these draws random numbers and uses threads.
random_results <- quote({
  set.seed(1)
  data <- us_stocks[1:400, ]
  list(
    coef(ii_fit(returns ~ dividend, data, 2, 3000)),
    reml_rlrt(returns ~ dividend, data, calibration = "bootstrap")[c("p.value", "conf.int")],
    summary(predreg_mc(predreg_design(50, 0.9, delta = -0.9), reps = 5000))
  )
})

test_that("results are identical on any number of threads, and in forked children", {
  with_threads <- function(threads) {
    withr::with_options(list(predreg.threads = threads), eval(random_results))
  }
  expected <- with_threads(1)
  expect_identical(with_threads(2), expected)
  skip_on_os("windows")
  everything <- function(...) list(with_threads(2), capture.output(print(every_result())))
  expect_identical(
    parallel::mclapply(1:2, everything, mc.cores = 2), list(everything(), everything())
  )
})

test_that("the scalar and vector paths give the same bits", {
  skip_on_os("windows")
  file <- withr::local_tempfile()
  in_new_session(deparse(bquote(saveRDS(.(random_results), .(file)))), "PREDREG_SIMD=off")
  expect_identical(readRDS(file), eval(random_results))
})

test_that("only simulation touches the random number generator", {
  data <- make_data()
  before <- .Random.seed
  list(
    arm_fit(y ~ x, data), reml_rlrt(y ~ x, data), ii_fit(y ~ x, data, paths = Inf),
    cy_test(y ~ x, data),
    predreg_roll(y ~ x, data), simulate(predreg_design(9, 0.5, delta = 0), seed = 1)
  )
  expect_identical(.Random.seed, before)
  expect_false(identical(coef(ii_fit(y ~ x, data)), coef(ii_fit(y ~ x, data))))
})

test_that("long work answers an interrupt, and the session goes on", {
  skip_on_cran()
  skip_on_os("windows")
  long <- make_data(2e4, 0.5)
  wide <- as.data.frame(matrix(stats::runif(201 * 4e4), ncol = 201))
  jobs <- expression(
    ii_fit(y ~ x, long, 3, 9e4), reml_rlrt(y ~ x, long, calibration = "bootstrap", draws = 9e4),
    predreg_mc(predreg_design(100, 0.9, delta = 0), reps = 1e9), predreg_roll(y ~ x, long, "ii"),
    predreg_oos(y ~ x, long, "ii"), predreg_race(y ~ x, long, draws = 9e4),
    episodic_test(y ~ x, long, draws = 9e4),
    quantile_fit(y ~ x, long, se = "bootstrap", draws = 9e4),
    reml_rlrt(y ~ x, long[1:99, ], 3, calibration = "bootstrap", draws = 1e6),
    ivx_fit(V1 ~ ., wide)
  )
  expected <- coef(arm_fit(y ~ x, long))
  for (job in jobs) {
    system(sprintf("(sleep 0.3; kill -INT %d)", Sys.getpid()), wait = FALSE)
    # A job that ran on would take minutes, and end with a result.
    expect_identical(tryCatch(eval(job), interrupt = function(condition) "stopped"), "stopped")
    expect_identical(coef(arm_fit(y ~ x, long)), expected)
  }
})

test_that("long work shows its progress, with the same result", {
  # Progress is told between batches, whose size depends on the threads and not on the clock.
  withr::local_options(predreg.threads = 1)
  data <- make_data(300)
  jobs <- expression(
    predreg_roll(y ~ x, data, "rlrt_bootstrap", 150, conf.level = 0.9),
    predreg_oos(y ~ x, data, "ii", 270), ii_fit(y ~ x, data),
    reml_rlrt(y ~ x, data, calibration = "bootstrap", draws = 5e5, conf.level = NULL),
    predreg_mc(predreg_design(50, 0.9, delta = 0), reps = 2e5)
  )
  for (job in jobs) {
    run <- function(delay) {
      withr::local_options(cli.progress_show_after = delay, cli.dynamic = FALSE)
      set.seed(1)
      eval(job)
    }
    expect_match(capture_messages(shown <- run(0)), "[0-9]%", all = FALSE)
    expect_identical(shown, expect_silent(run(Inf)))
  }
})

test_that("progress stays out of a knitted document", {
  withr::local_options(cli.progress_show_after = NULL, cli.dynamic = FALSE)
  slow_work <- function() {
    progress <- progress_bar("Working")
    Sys.sleep(1.05)
    progress(0.5)
  }
  expect_match(capture_messages(slow_work()), "50%", all = FALSE)
  expect_silent(withr::with_options(list(knitr.in.progress = TRUE), slow_work()))
})

test_that("sizes beyond the limits are refused at once under a memory cap", {
  skip_on_cran()
  skip_if_not(Sys.info()[["sysname"]] == "Linux")
  calls <- expression(
    arm_fit(y ~ x, list(y = 1:2e9, x = 1:2e9)), ar_order(1:2e9),
    arm_fit(V1 ~ ., as.data.frame(matrix(0, 2, 5000))), arm_fit(y ~ x, d, order = 1e6),
    ii_fit(y ~ x, d, paths = 1e10), ii_fit(y ~ x, d, paths = 1e7),
    reml_rlrt(y ~ x, d, calibration = "bootstrap", draws = 1e10),
    reml_fit(V1 ~ ., as.data.frame(matrix(rnorm(2000), 100))), predreg_design(1e10, 0.5, delta = 0),
    predreg_mc(design, reps = 1e12), predreg_mc(design, reps = 1e9, keep = TRUE),
    simulate(design, 1e6)
  )
  output <- in_new_session(before = "ulimit -v 1000000;", env = "OPENBLAS_NUM_THREADS=1", c(
    "d <- data.frame(y = rnorm(999), x = rnorm(999))",
    "design <- predreg_design(999, 0.5, delta = 0)",
    sprintf("writeLines(class(tryCatch(%s, error = identity))[1])", as.character(calls))
  ))
  expect_identical(output, rep("predreg_error_limit", length(calls)))
})

test_that("work for which there is no memory is refused, and the session goes on", {
  skip_on_cran()
  skip_if_not(Sys.info()[["sysname"]] == "Linux")
  calls <- expression(
    arm_fit(y ~ x, d), arm_fit(y ~ x, d, se = "robust"), ivx_fit(y ~ x, d, horizon = 12),
    ols_fit(y ~ x | own_lags(4), d), quantile_fit(y ~ x, d), predreg_oos(y ~ x, d, draws = 0),
    reml_rlrt(y ~ x, d, calibration = "bootstrap", draws = 19), ar_order(d$x),
    simulate(predreg_design(5e6, 0.5, delta = 0))
  )
  # The cap is set once the data are made, 150 MB above what the session then holds.
  output <- in_new_session(env = "OPENBLAS_NUM_THREADS=1", c(
    "d <- data.frame(y = rnorm(5e6), x = rnorm(5e6)); invisible(gc())",
    "held <- grep('^VmSize', readLines('/proc/self/status'), value = TRUE)",
    "cap <- 1024 * (as.double(gsub('[^0-9]', '', held)) + 150000)",
    "system(sprintf('prlimit --pid %d --as=%.0f', Sys.getpid(), cap))",
    sprintf("writeLines(tryCatch(class(%s), error = conditionMessage))", as.character(calls)),
    "writeLines(class(arm_fit(y ~ x, d[1:99, ]))[1])"
  ))
  expect_length(output, length(calls) + 1)
  expect_match(output[1], "MB of memory")
  # R may be the first to run out.
  expect_match(output[seq_along(calls)], "MB of memory|cannot allocate")
  expect_identical(output[length(output)], "predreg_arm")
})

test_that("every task of the core survives gctorture()", {
  skip_on_cran()
  # The requests are recorded first, so that only the bridge runs under torture.
  requests <- list()
  record <- function(task, input) {
    # Each method has its own details.
    key <- if (task == "details") paste(task, input$method$name) else task
    requests[[key]] <<- c(input, list(defaults = all_defaults()))
  }
  suppressMessages(
    trace("core", bquote(.(record)(task, input)), print = FALSE, where = asNamespace("predreg"))
  )
  withr::defer(suppressMessages(untrace("core", where = asNamespace("predreg"))))
  withr::local_pdf(NULL)
  plot(every_result()$reml)
  list(simulate(arm_fit(y ~ x, make_data()), 2), ar_order(LakeHuron), reml_power(99, 0.5, 0.1, 0))
  comparison_results()
  list(forecast_results(), later_results(), wald_test(quantile_fit(y ~ x, make_data(), 1:2 / 3)))
  fit <- ols_fit(y ~ x, make_data())
  list(predict(fit), hatvalues(fit), model.matrix(ivx_fit(y ~ x, make_data(), 2)))
  try(arm_fit(y ~ x, make_data(), order = 1e6), silent = TRUE)
  list(small_sigma_bias(sin(1:9), 0.5, 1, 1, 0), ar_rlrt(c(NA, LakeHuron)))
  requests <- c(requests, list(limits = list(), cores = list(), unknown = list()))
  expect_gte(length(requests), 35)
  for (key in names(requests)) {
    task <- sub(" .*", "", key)
    expected <- .Call(C_request, task, requests[[key]], NULL)
    expect_identical(is.null(expected$error), !task %in% c("unknown", "check_limit"), label = key)
    gctorture(TRUE)
    tortured <- .Call(C_request, task, requests[[key]], NULL)
    gctorture(FALSE)
    expect_identical(tortured, expected)
  }
})

test_that("awkward series give a finite result or a classed error", {
  set.seed(1)
  shapes <- list(
    function(n) 1 + 1e-13 * rnorm(n), function(n) 1.5^seq_len(n) + rnorm(n),
    function(n) (-1)^seq_len(n),
    function(n) round(runif(n)), function(n) replace(rnorm(n), sample(n, 1), 1e12),
    function(n) cumsum(cumsum(rnorm(n))), function(n) rnorm(n) * 1e200
  )
  answered <- 0
  for (shape in shapes) {
    for (n in c(3, 5, 6, 9, 40)) {
      x <- shape(n)
      for (y in list(rnorm(n), x, c(0, 2 * x[-n]))) {
        result <- tryCatch(predreg(y ~ x, list(y = y, x = x)), predreg_error = identity)
        if (inherits(result, "error")) {
          expect_false(inherits(result, "predreg_error_internal"))
        } else {
          table <- tidy(result)
          answered <- answered + any(is.na(table$error))
          expect_true(
            all(!is.na(table$error) | (is.finite(table$estimate) & !is.na(table$conf.low)))
          )
          expect_output(print(result))
        }
      }
    }
  }
  # Noise on a predictor that varies can be fitted in 9 or 40 rows, so not all may be refusals.
  expect_gte(answered, length(shapes))
})
