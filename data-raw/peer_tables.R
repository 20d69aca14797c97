# The help pages' tables of measured figures, from the results in inst/studies/.

study_results <- function(name) {
  utils::read.csv(file.path("inst/studies", name), check.names = FALSE)
}

markdown <- function(table) cat("", knitr::kable(table, "pipe", row.names = FALSE), "", sep = "\n")

test_labels <- c(
  rlrt_bootstrap = "`predreg_test()`", ivx_bootstrap = "`ivx_test()`, bootstrap",
  ivx_residual = "... residual bootstrap alone",
  hybrid = "`hybrid_test()`", jansson_moreira = "`jansson_moreira_test()`",
  episodic = "`episodic_test()`", episodic_robust = "... with robust errors",
  episodic_fixed = "... fixed bootstrap alone", episodic_residual = "... residual bootstrap alone",
  quantile = "`quantile_fit()`, median", quantile_robust = "... with robust errors",
  quantile_bootstrap = "... bootstrap", tail = "`quantile_fit()`, `tau = 0.1`",
  tail_robust = "... with robust errors", tail_bootstrap = "... bootstrap"
)

worst_sizes <- function() {
  sizes <- study_results("peer_tests.csv")
  sizes <- sizes[sizes$kind == "size", ]
  row <- function(method) {
    own <- sizes[sizes$method == method, ]
    tails <- pmax(own$right, own$left)
    data.frame(
      Test = test_labels[[method]], Median = round(stats::median(tails), 1),
      Worst = round(max(tails), 1), `In the design` = own$design[which.max(tails)],
      `Worst two-sided` = if (anyNA(own$two_sided)) "" else sprintf("%.1f", max(own$two_sided)),
      check.names = FALSE
    )
  }
  cat(
    "Percent rejections of a true null by a one-sided 5% test, on its worse side: the median and ",
    "the worst over ", length(unique(sizes$design)), " simulated designs, whose names ",
    "`vignette(\"which-method\")` explains. Each has ", format(sizes$reps[1], big.mark = ","),
    " samples, so by chance alone the worst for an exact test is near 6.3. The predictor's root ",
    "is `1 - c/n`, with `n = 100` rows and innovations correlated at `delta = -0.95` unless ",
    "stated. `predreg_test()` is told the model's lags. The last three rows are for constant ",
    "volatility only.\n",
    sep = ""
  )
  markdown(do.call(rbind, lapply(names(test_labels), row)))
}

right_tail_rates <- function(kind) {
  rates <- study_results("peer_tests.csv")
  shown <- c(
    "rlrt_bootstrap", "ivx_bootstrap", "hybrid", "jansson_moreira", "episodic", "quantile_bootstrap"
  )
  rates <- rates[rates$kind == kind & rates$method %in% shown, ]
  table <- t(sapply(shown, function(method) round(rates$right[rates$method == method])))
  colnames(table) <- unique(rates$design)
  labels <- replace(test_labels, "quantile_bootstrap", "`quantile_fit()`, median, bootstrap")
  markdown(data.frame(Test = labels[shown], table, check.names = FALSE))
}

panel_rates <- function() {
  rates <- study_results("panels.csv")
  cat(
    "Percent rejections of two-sided 5% tests with each method's default errors: 30 units, ",
    "`n = 50`, `delta = -0.95` and ", format(rates$reps[1], big.mark = ","), " replications. ",
    "Sizes are the worst over roots of 0.6, 0.95, 0.99 and 1, and powers are for a slope of 0.03.",
    "\n",
    sep = ""
  )
  rates$row <- ifelse(rates$design == "power", paste("**power**, root", rates$root), rates$design)
  rates <- rates[order(rates$design == "power"), ]
  ordered <- lapply(rates[c("row", "method")], function(names) factor(names, unique(names)))
  table <- round(tapply(rates$reject, ordered, max))
  markdown(data.frame(Design = rownames(table), table))
  cat("A power is overstated where the size is too large.\n")
}

jansson_moreira_agreement <- function() {
  cells <- study_results("jansson_moreira.csv")
  cells$kind <- ifelse(cells$b == 0, "sizes", "powers")
  groups <- split(cells, cells[c("kind", "table")])
  worst <- cells[which.max(cells$published - cells$ours), ]
  cat(
    "Chen and Deo (2008) tabulate this test. Its sizes reproduce, but some of their powers are ",
    "higher than ours, by as much as ", round(worst$published, 2), " against ",
    round(worst$ours, 2),
    ". A program for the test's original simulations computes the conditional density from ",
    "frequencies up to 11.5 only, which blurs what is conditioned on. Doing the same accounts for ",
    "some of the differences, and the rest are unexplained.\n",
    sep = ""
  )
  markdown(do.call(rbind, lapply(groups, function(group) {
    data.frame(
      Table = paste(group$table[1], group$kind[1]), Cells = nrow(group), Agree = sum(group$agrees),
      `Agree only when cut off` = sum(group$blurred_agrees, na.rm = TRUE), check.names = FALSE
    )
  })))
}

episode_rates <- function() {
  rates <- study_results("episodes.csv")
  labels <- replace(test_labels, "tail_bootstrap", "`quantile_fit()`, `tau = 0.1`, bootstrap")
  markdown(data.frame(Test = labels[rates$method], round(rates[-1]), check.names = FALSE))
}

alternative_sizes <- function() {
  rates <- study_results("alternatives.csv")
  labels <- c(
    recommended = "`predreg_test()`", ivx = "IVX", ivx_bootstrap = "IVX bootstrap",
    ivx_ar = "IVX-AR", ivx_augmented = "Augmented IVX", ivx_system = "Two responses",
    bauer_hamilton = "Bauer-Hamilton"
  )
  keys <- list(factor(rates$kind, unique(rates$kind)), factor(rates$method, names(labels), labels))
  worst <- function(values) {
    table <- round(tapply(values, keys, max))
    table <- ifelse(is.na(table), "", table)[, colSums(!is.na(table)) > 0]
    markdown(data.frame(Design = rownames(table), table, check.names = FALSE))
  }
  cat(
    "Percent rejections of a true null by a two-sided 5% test, with ", rates$n[1], " rows. Each ",
    "is the worst of four cases: a root of 1 or 0.9, and innovations correlated at 0 or -0.95. A ",
    "case has ", rates$reps[1], " samples, so a rate near 5 has a standard error of ",
    round(100 * sqrt(0.05 * 0.95 / rates$reps[1]), 1), ". \"AR\" is the errors' autocorrelation. ",
    "IVX and its bootstrap have robust errors and `own_lags()`, and \"Two responses\" is ",
    "`ivx_test(cbind(y1, y2) ~ x)`. A blank means that the method refuses the terms.\n",
    sep = ""
  )
  worst(rates$two_sided)
  cat("The same for a one-sided test, on its worse side.\n")
  worst(pmax(rates$right, rates$left))
}
