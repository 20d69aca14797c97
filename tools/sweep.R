# Fits every method on rolling windows of the reference data, and reports the p-values and standard
# errors that jump from one window to the next. Run by `make sweep`; docs/sweep.md explains what it
# finds. PREDREG_SWEEP_SHARE below 1 takes only the last part of each series' windows.

library(predreg)
source("inst/published/read.R")
options(cli.progress_show_after = Inf, width = 120)

share <- as.double(Sys.getenv("PREDREG_SWEEP_SHARE", 1))

# Neighbouring windows share all but one row, so little should change. A jump is a standard error
# that moves by this factor, or a p-value that crosses both of these.
factor <- 2
crossed <- c(0.001, 0.2)

sources <- list(
  list("rapach_zhou_monthly.csv", "premium", c("dp", "ep", "tbl", "dfy", "svar", "infl"), 120),
  list("kms_quarterly.csv", "Ret", c("DP", "BM", "TBL", "TMS", "NTIS"), 80),
  list("campbell_yogo_annual.csv", "ret", c("ldp", "lep", "rf"), 40)
)

# Each method with its defaults, and with each other kind of error that it has.
variants <- function(name) {
  entry <- predreg:::vocabulary[[name]]
  quick <- list(draws = 99, paths = 64)
  quick <- quick[names(quick) %in% names(entry$defaults)]
  kinds <- as.list(entry$choices$se)
  options <- if (length(kinds)) lapply(kinds, function(se) list(se = se)) else list(list())
  more <- switch(name,
    ivx = list(list(horizon = 12, se = "robust"), list(serial = "aic")),
    ols = list(list(horizon = 12, se = "hodrick"), list(horizon = 12, se = "newey_west"))
  )
  options <- c(options, more)
  methods <- lapply(options, function(own) do.call(predreg_method, c(name, own, quick)))
  labels <- vapply(options, function(own) paste(c(name, unlist(own)), collapse = " "), "")
  stats::setNames(methods, labels)
}

names <- setdiff(names(predreg:::vocabulary), "panel")
methods <- do.call(c, lapply(names, variants))
if (length(commandArgs(TRUE))) methods <- methods[grepl(commandArgs(TRUE)[1], names(methods))]

# One row for each window. The intervals are not wanted, and would take most of the time.
windows <- function(formula, data, method, window) {
  set.seed(1)
  found <- suppressMessages(suppressWarnings(
    predreg_roll(formula, data, method, window = window, conf.level = NULL)
  ))
  found <- as.data.frame(found)
  found[found$term == all.vars(formula)[2], ]
}

# Whether each window's figures jump from those of the one before.
jumps <- function(found) {
  before <- function(values) c(NA, values[-length(values)])
  p <- found$p.value
  ratio <- found$std.error / before(found$std.error)
  data.frame(
    window = format(found$time), p = p, p_before = before(p), se_ratio = ratio,
    p_jumps = (pmin(p, before(p)) < crossed[1] & pmax(p, before(p)) > crossed[2]) %in% TRUE,
    se_jumps = (pmax(ratio, 1 / ratio) > factor) %in% TRUE,
    failed = is.na(found$estimate), flags = paste(found$flags, before(found$flags))
  )
}

sweep <- function(file, response, predictors, window) {
  data <- utils::read.csv(data_set_path(file)) # nolint: object_usage. It is sourced above.
  data <- utils::tail(data, window + 2 + share * (nrow(data) - window))
  do.call(rbind, lapply(predictors, function(predictor) {
    formula <- stats::reformulate(predictor, response)
    each <- lapply(methods, function(method) jumps(windows(formula, data, method, window)))
    # What moves least squares with the same kind of error is in the data, and not in the method.
    plain <- function(se) windows(formula, data, predreg_method("ols", se = se), window)
    moved <- lapply(c("classical", "robust"), function(se) {
      ratio <- jumps(plain(se))$se_ratio
      (pmax(ratio, 1 / ratio) > sqrt(factor)) %in% TRUE
    })
    rows <- Map(cbind, method = names(methods), predictor = predictor, each)
    cbind(do.call(rbind, rows), outlier = Reduce(`|`, moved))
  }))
}

found <- do.call(rbind, lapply(sources, do.call, what = sweep))
counts <- with(found, cbind(
  windows = 1, failed, with_outlier = (p_jumps | se_jumps) & outlier,
  p_jumps = p_jumps & !outlier, se_jumps = se_jumps & !outlier
))
cat(
  "A jump is a standard error that changes by a factor of ", factor, ", or a p-value that crosses ",
  "both ", crossed[1], " and ", crossed[2], ".\nIt comes `with_outlier` if least squares shows ",
  "that an extreme row enters or leaves the window there.\n\n",
  sep = ""
)
print(rowsum(counts, found$method, reorder = FALSE))

dir.create("out", showWarnings = FALSE)
listed <- found[found$p_jumps | found$se_jumps | found$failed, ]
utils::write.csv(listed, "out/sweep.csv", row.names = FALSE)
cat("\nEvery jump and failure is in out/sweep.csv.\n")
