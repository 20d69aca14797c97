#' Results of a Monte Carlo study
#'
#' `summary()` and `as.data.frame()` give one row for each design, method and term. Each column that
#' ends in `_se` is the Monte Carlo standard error of the one before it.
#'
#' @param object,x The result of [predreg_mc()].
#' @param level The size of the tests, a multiple of 0.001. Coverage is that of the two-sided
#'   interval at `1 - level`. Campbell and Yogo's test exists at 5% on one side and 10% on both, and
#'   is `NA` otherwise.
#' @param alternative The side of the tests.
#' @param what What to tabulate:
#'   * `"slopes"`: `bias`, `sd`, `rmse`, `coverage`, `reject` and the count of `failed`
#'     replications.
#'   * `"joint"`: the rate at which the test of all slopes rejects.
#'   * `"details"`: the `mean`, `sd` and, where there is a true value, `bias` and `rmse` of each
#'     `quantity`. These are the slope and its `se`; the fields of a [predreg_fit] named `naive_se`,
#'     `phi`, `phi_se`, `ar`, `ar_se`, `ar_ls` (with `ar_ls_se`) and `iec`; the `order`; the
#'     least-squares `r_squared`; and the share of fits that raised each of the `flags` listed in
#'     [predreg_fit].
#'   * `"draws"`: each replication's estimate, standard error, statistic and p-values. Beyond 2,000
#'     replications this needs `keep = TRUE`.
#' @param digits The significant digits to print.
#' @param ... Passed to `summary()`.
#' @return A data frame. Its column `design` numbers or names the designs, and the values that vary
#'   over a grid have columns of their own.
#' @examples
#' set.seed(1)
#' study <- predreg_mc(predreg_design(60, c = c(1, 10), delta = -0.9), c("ols", "arm"), 2000)
#' summary(study, alternative = "greater")
#' subset(summary(study, what = "details"), quantity == "ar")
#' @export
summary.predreg_mc <- function(object, level = 0.05,
                               alternative = c("two.sided", "greater", "less"),
                               what = c("slopes", "joint", "details", "draws"), ...) {
  call <- sys.call()
  check_no_dots(..., call = call)
  level <- check_level(level, "level", call)
  if (abs(level * 1000 - round(level * 1000)) > 1e-8 || level > 0.5) {
    refuse("level", "the size of a test, such as 0.05, in multiples of 0.001", level, call)
  }
  alternative <- check_alternative(alternative, call)
  what <- check_choice(what, c("slopes", "joint", "details", "draws"), "what", call)
  if (what == "draws" && !object$all_kept) {
    abort("argument", "The draws were not kept. Rerun with `keep = TRUE`.", call = call)
  }
  if (what == "joint" && alternative != "two.sided") {
    abort("unsupported", "A joint test has no sides. Leave out `alternative`.", call = call)
  }
  rows <- switch(what,
    slopes = slope_rows,
    joint = joint_rows,
    details = detail_rows,
    draws = draw_rows
  )
  study_table(object, function(result, method) rows(result, method, level, alternative))
}

#' @rdname summary.predreg_mc
#' @export
as.data.frame.predreg_mc <- function(x, ...) {
  arguments <- chosen_dots(!dot_labels(...) %in% c("row.names", frame_arguments), ...)
  do.call(summary.predreg_mc, c(list(x), arguments))
}

#' @export
tidy.predreg_mc <- function(x, ...) summary.predreg_mc(x, ...)

study_table <- function(study, rows) {
  ids <- names(study$designs) %||% seq_along(study$designs)
  shared <- Reduce(intersect, lapply(study$designs, function(design) names(design$varying)))
  blocks <- lapply(seq_along(ids), function(i) {
    Map(function(result, method, label) {
      columns <- rows(result, method)
      front <- c(list(design = ids[i]), study$designs[[i]]$varying[shared], method = label)
      lapply(c(front, columns), rep_len, length(columns[[1]]))
    }, study$results[[i]], study$methods, names(study$methods))
  })
  blocks <- unlist(blocks, recursive = FALSE, use.names = FALSE)
  list2DF(lapply(stats::setNames(nm = names(blocks[[1]])), function(name) {
    unlist(lapply(blocks, `[[`, name), use.names = FALSE)
  }))
}

# The share of p-values at most `level` in some histograms, and its standard error.
rejection_rate <- function(result, histograms, level, available = TRUE) {
  counts <- result$counts[, histograms, drop = FALSE]
  total <- colSums(counts)
  rate <- colSums(counts[seq_len(round(level * nrow(counts))), , drop = FALSE]) / total
  rate[total == 0 | !available] <- NA
  list(rate, sqrt(rate * (1 - rate) / total))
}

has_level <- function(method, level, alternative) {
  sides <- if (alternative == "two.sided") 2 else 1
  all(abs(level / sides - method_fact(method, "only_level")) < 1e-9)
}

slope_rows <- function(result, method, level, alternative) {
  first <- 4 * (seq_along(result$terms) - 1)
  side <- match(alternative, c("two.sided", "greater", "less"))
  reject <- rejection_rate(result, first + side, level, has_level(method, level, alternative))
  miss <- rejection_rate(result, first + 4, level, has_level(method, level, "two.sided"))
  c(
    list(term = result$terms),
    asplit(result$moments[result$quantity == "slope", , drop = FALSE], 2),
    list(
      coverage = 1 - miss[[1]], coverage_se = miss[[2]], reject = reject[[1]],
      reject_se = reject[[2]], failed = result$failed
    )
  )
}

joint_rows <- function(result, method, level, alternative) {
  histogram <- if (length(result$terms) == 1) 1 else ncol(result$counts)
  reject <- rejection_rate(result, histogram, level, has_level(method, level, alternative))
  list(reject = reject[[1]], reject_se = reject[[2]], failed = result$failed)
}

detail_rows <- function(result, ...) {
  moments <- result$moments
  known <- !is.na(result$truth)
  if_known <- function(column) ifelse(known, moments[, column], NA)
  columns <- list(
    quantity = result$quantity, term = result$entry, truth = result$truth,
    mean = moments[, "bias"] + ifelse(known, result$truth, 0), mean_se = moments[, "bias_se"],
    sd = moments[, "sd"], sd_se = moments[, "sd_se"], bias = if_known("bias"),
    rmse = if_known("rmse"), rmse_se = if_known("rmse_se")
  )
  lapply(columns, `[`, !is.na(columns$mean))
}

draw_rows <- function(result, method, ...) {
  draws <- result$draws
  if (length(method_fact(method, "only_level"))) draws[, startsWith(colnames(draws), "p.")] <- NA
  replication <- (seq_len(nrow(draws)) - 1L) %/% length(result$terms) + 1L
  c(list(replication = replication, term = result$terms), asplit(draws, 2))
}

#' @rdname summary.predreg_mc
#' @export
print.predreg_mc <- function(x, digits = 3, level = 0.05,
                             alternative = c("two.sided", "greater", "less"), ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  alternative <- check_alternative(alternative, sys.call())
  table <- summary(x, level = level, alternative = alternative)
  cat("\nMonte Carlo study,", with_commas(x$reps), "replications\n")
  ids <- names(x$designs) %||% seq_along(x$designs)
  sizes <- vapply(x$results, function(results) sum(lengths(lapply(results, `[[`, "terms"))), 0)
  parts <- split(table, rep(seq_along(ids), sizes))
  for (i in seq_along(ids)) {
    cat("\n")
    paragraphs(
      format(x$designs[[i]]), paste0("Design", if (length(ids) > 1) paste("", ids[i]), ": ")
    )
    print_study_rows(parts[[i]], digits)
    failures <- unlist(lapply(x$results[[i]], `[[`, "failure"))
    if (length(failures)) paragraphs(paste0(names(failures), ": ", failures), "First failure of ")
  }
  cat("\n")
  side <- side_words[[alternative]]
  paragraphs(paste0(
    "Coverage is of the ", percent(1 - level), " interval; rejection is by the ", side, " ",
    percent(level), " test of a slope of ", toString(x$null),
    ". Monte Carlo errors are in brackets."
  ))
  if (any(vapply(x$methods, `[[`, "", "name") == "campbell_yogo")) {
    paragraphs("Campbell and Yogo's test exists at `level = 0.1`, or 0.05 on one side, only.")
  }
  invisible(x)
}

print_study_rows <- function(rows, digits) {
  form <- number_form(stats::median(rows$sd, na.rm = TRUE), digits)
  rate <- function(value, se) {
    ifelse(is.na(value), "NA", sprintf("%.1f (%.1f)", 100 * value, 100 * se))
  }
  table <- cbind(
    term = if (length(unique(rows$term)) > 1) rows$term,
    bias = sprintf(paste0(form, " (", form, ")"), rows$bias, rows$bias_se),
    sd = sprintf(form, rows$sd), rmse = sprintf(form, rows$rmse),
    "coverage %" = rate(rows$coverage, rows$coverage_se),
    "reject %" = rate(rows$reject, rows$reject_se), failed = rows$failed
  )
  rownames(table) <- rows$method
  print(table, quote = FALSE, right = TRUE)
}
