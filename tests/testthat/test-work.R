test_that("a socket cluster gives the results of one process, and its workers use one thread", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  data <- cbind(make_data(120, diag(0.9, 2)), flat = 1)
  few <- predreg_method("rlrt_bootstrap", draws = 39)
  work <- function() {
    set.seed(1)
    list(
      predreg_screen(y ~ flat + x1 + x2, data, test = few), predreg_roll(y ~ x1, data, few, 110),
      reml_rlrt(y ~ x1, data, calibration = "bootstrap", draws = 99),
      ivx_test(y ~ x1 + x2, data, calibration = "bootstrap", draws = 99),
      episodic_test(y ~ x1, data, draws = 99)$p.value,
      tidy(predreg_race(y ~ x1 + x2, data, initial = 60, draws = 99))
    )
  }
  expected <- work()
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  cluster <- parallel::makePSOCKcluster(2)
  withr::defer(parallel::stopCluster(cluster))
  old <- future::plan("cluster", workers = cluster)
  withr::defer(future::plan(old))
  withr::local_options(predreg.share_after = 0)
  parallel::clusterEvalQ(cluster, {
    loadNamespace("predreg")
    record <- quote(cat(task, "\n", sep = "", file = file.path(tempdir(), "tasks"), append = TRUE))
    trace("core", record, print = FALSE, where = asNamespace("predreg"))
  })
  expect_identical(work(), expected)
  tasks <- parallel::clusterEvalQ(cluster, readLines(file.path(tempdir(), "tasks")))
  expect_true(all(c("screen", "roll", "infer", "forecast_draws") %in% unlist(tasks)))
  threads <- parallel::clusterEvalQ(cluster, asNamespace("predreg")$thread_count(NULL))
  expect_identical(threads, list(1, 1))
})

test_that("the default thread count respects an allocation, and forked children use one", {
  withr::local_options(predreg.threads = NULL, mc.cores = NULL)
  names <- c("SLURM_CPUS_PER_TASK", "OMP_NUM_THREADS", "NSLOTS", "PBS_NUM_PPN", "LSB_DJOB_NUMPROC")
  for (name in names) {
    expect_equal(withr::with_envvar(setNames("1", name), thread_count(NULL)), 1)
  }
  unreadable <- withr::with_envvar(c(OMP_NUM_THREADS = "many"), thread_count(NULL))
  expect_equal(unreadable, thread_count(NULL))
  withr::local_envvar(SLURM_CPUS_PER_TASK = "1")
  expect_equal(withr::with_options(list(predreg.threads = 2), thread_count(NULL)), 2)
  skip_on_os("windows")
  withr::local_envvar(SLURM_CPUS_PER_TASK = "2")
  forked <- parallel::mclapply(1:2, function(i) thread_count(NULL), mc.cores = 2)
  expect_identical(forked, list(1, 1))
})

test_that("parallelly's fallback yields to an allocation, and its maximum does not", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("parallelly")
  skip_if(parallelly::availableCores(methods = c("system", "nproc")) < 2, "one core")
  fallback <- "R_PARALLELLY_AVAILABLECORES_FALLBACK=1"
  slurm <- "SLURM_CPUS_PER_TASK=2"
  expect_identical(threads_under(fallback, slurm), c(2L, 2L))
  alone <- threads_under(fallback)
  expect_identical(alone[1], min(alone[2], 8L))
  expect_identical(threads_under(slurm, "R_PARALLELLY_AVAILABLECORES_MAX=1")[1], 1L)
  expect_identical(threads_under(slurm, "R_PARALLELLY_AVAILABLECORES_OMIT=1"), c(1L, 1L))
})

test_that("without parallelly its fallback and maximum keep their meanings", {
  skip_on_cran()
  skip_on_os("windows")
  absent <- "assignInNamespace('parallelly_cores', function() NULL, 'predreg')"
  threads <- function(...) threads_under(..., code = absent)[1]
  fallback <- "R_PARALLELLY_AVAILABLECORES_FALLBACK=1"
  expect_identical(threads(), 8L)
  expect_identical(threads(fallback), 1L)
  expect_identical(threads(fallback, "SLURM_CPUS_PER_TASK=4"), 4L)
  expect_identical(threads("SLURM_CPUS_PER_TASK=4", "R_PARALLELLY_AVAILABLECORES_MAX=3"), 3L)
})

test_that("parallelly is asked once for each change of its settings, and may refuse them", {
  skip_if_not_installed("parallelly")
  withr::local_options(predreg.threads = NULL)
  usual <- thread_count(NULL)
  asked <- 0
  one_core <- function() {
    asked <<- asked + 1
    1
  }
  withr::with_options(list(parallelly.availableCores.custom = one_core), {
    expect_equal(c(thread_count(NULL), thread_count(NULL)), c(1, 1))
  })
  expect_equal(asked, 1)
  expect_equal(thread_count(NULL), usual)
  withr::local_options(parallelly.availableCores.custom = function() stop("a bad setting"))
  expect_error(parallelly::availableCores(), "a bad setting")
  expect_gte(expect_silent(thread_count(NULL)), usual)
})

test_that("only threaded work loads parallelly, which leaves the random numbers alone", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("parallelly")
  output <- in_new_session(c(
    "fit <- reml_fit(returns ~ dividend, us_stocks)",
    "writeLines(format(isNamespaceLoaded('parallelly')))",
    "run <- function() {",
    "  set.seed(1)",
    "  list(reml_rlrt(fit, calibration = 'bootstrap', draws = 39), runif(1))",
    "}",
    "writeLines(format(c(identical(run(), run()), isNamespaceLoaded('parallelly'))))"
  ))
  expect_identical(output, c("FALSE", "TRUE", "TRUE"))
})
