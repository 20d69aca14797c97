# What predreg() says about the data, and which methods it recommends.

# A bias-corrected fit of the predictors' dynamics, or failing that least squares.
diagnostic_fit <- function(sample, order, call) {
  options <- if (length(sample$x) > 1) list(dynamics = "var") else list(order = order)
  tryCatch(
    new_fit("arm", new_method("arm", options, call), sample, call),
    predreg_error = function(error) new_fit("ols", as_method("ols"), sample, call)
  )
}

diagnosis <- function(fit, call) {
  roots <- vapply(fit$sample$x, function(x) {
    test <- if (fit$order == 1) tryCatch(ar_rlrt(x), predreg_error = function(error) NULL)
    c(test$estimate, test$conf.int) %||% c(fit$root %||% NA, NA, NA)
  }, double(3))
  table <- data.frame(
    term = names(fit$sample$x), root = roots[1, ], root.low = roots[2, ], root.high = roots[3, ],
    delta = unname(fit$delta %||% NA_real_), row.names = NULL
  )
  sizes <- lapply(c("wild", "flip"), simulated_sizes, fit = fit, call = call)
  for (column in c("size", "size.greater", "size.less")) {
    table[[column]] <- pmax(sizes[[1]][[column]], sizes[[2]][[column]])
  }
  table$bias <- sizes[[1]]$bias
  table$sd <- vapply(fit$sample$x[table$term], stats::sd, 0, na.rm = TRUE, USE.NAMES = FALSE)
  table$problem <- pmax(table$size.greater, table$size.less) > 0.07
  table
}

# How the ordinary t-test fares on the fit's data with random signs, where nothing is predictable.
simulated_sizes <- function(flips, fit, call) {
  methods <- as_methods("ols", call)
  study <- tryCatch(
    run_study(list(implied_design(fit, 0, call, flips = flips)), methods, 2000, 0, 0, call, 0),
    predreg_error = function(error) NULL
  )
  rows <- function(side) {
    if (length(study)) slope_rows(study$results[[1]]$ols, methods$ols, 0.05, side)
  }
  sides <- c(size = "two.sided", size.greater = "greater", size.less = "less")
  sizes <- lapply(sides, function(side) rows(side)$reject %||% NA_real_)
  c(sizes, list(bias = c(rows("two.sided")$bias %||% NA_real_)))
}

is_diagonal <- function(result) {
  diagonal <- vapply(result$methods, function(one) identical(one[["dynamics"]], "diagonal"), NA)
  diagonal & nrow(result$diagnosis) > 1
}

# The names of the methods that gave an answer, under their labels.
working_methods <- function(result) {
  worked <- names(result$methods) %in% result$table$method[is.na(result$table$error)]
  vapply(result$methods, `[[`, "", "name")[worked & !is_diagonal(result)]
}

first_working <- function(result, preferred) {
  kinds <- working_methods(result)
  c(names(kinds)[match(preferred, kinds, 0)], NA_character_)[1]
}

recommendation <- function(result) {
  c(
    estimate = first_working(result, c("reml_corrected", "reml", "arm")),
    test = first_working(result, c("rlrt_bootstrap", "ivx_bootstrap", "ivx", "rlrt"))
  )
}

# The recommended test's p-values under its own bound on the root, and under a wider one.
bound_rows <- function(result, sample, seed, call) {
  label <- result$recommended[["test"]]
  if (is.na(label) || result$methods[[label]]$name != "rlrt_bootstrap") {
    return(NULL)
  }
  method <- result$methods[[label]]
  own <- result$table[result$table$method == label, ]
  bounds <- unique(c(method$max_root, if (method$max_root > 1) 1 else 1 + 5 / own$nobs[1]))
  method$max_root <- bounds[2]
  question <- replace(result$question, "level", list(NULL))
  other <- method_rows(method, label, sample, question, seed, call)
  data.frame(
    term = own$term, max_root = rep(bounds, each = nrow(own)),
    p.value = c(own$p.value, other$p.value)
  )
}

# The cautions on the verdict, and on the methods with these `labels`. The p-values of those that
# are `tested` are shown.
verdict_cautions <- function(result, fit, checks, labels, tested = labels) {
  columns <- unclass(result$table)[c("nobs", "root", "flags")]
  sets <- lapply(stats::setNames(nm = labels), function(label) {
    rows <- lapply(columns, `[`, result$table$method == label)
    found <- list(nobs = rows$nobs, root = rows$root, root_ls = fit[["root_ls"]])
    found$flags <- intersect(c("overlapping", "round_trip"), unlist(strsplit(rows$flags, ", ")))
    method <- result$methods[[label]]
    case <- new_case(method, fit$sample, found, result$question$alternative, TRUE, checks = checks)
    cautions_for(case_cautions(case), if (label %in% tested) method$name)
  })
  c(explosive_caution(result, fit), bound_caution(result), merged_cautions(sets))
}

# `remarks` are for the rows that print() shows, and the records for those of summary().
with_cautions_of <- function(result, fit) {
  checks <- diagnose(fit)
  worked <- unique(result$table$method[is.na(result$table$error)])
  result$caution_records <- as.list(verdict_cautions(result, fit, checks, worked))
  result$remarks <- caution_text(if (shows_all(result)) {
    result$caution_records
  } else {
    advised <- result$recommended
    verdict_cautions(result, fit, checks, unname(advised[!is.na(advised)]), advised[["test"]])
  })
  result
}

# Methods that were asked for by name are shown.
shows_all <- function(result) isTRUE(result[["chosen"]]) || all(is.na(result$recommended))

explosive_caution <- function(result, fit) {
  if (result$explosive) {
    caution("explosive", "sample", paste0(
      "The least-squares root is ", format(fit$root_ls, digits = 5), ", so the predictor may be ",
      "explosive. That undermines every bias correction, and every test with a root of at most one."
    ), if (length(result[["bounds"]])) "Read the p-value that allows a larger root.")
  }
}

bound_caution <- function(result) {
  size <- 1 - result$question$level
  verdicts <- split(result$bounds$p.value <= size + 1e-12, as.character(result$bounds$term))
  differs <- names(which(vapply(verdicts, function(both) isTRUE(both[1] != both[2]), NA)))
  if (length(differs)) {
    caution("bound", "rlrt_bootstrap", c(
      "At", percent(size), "the verdict on", listed(plain_name(differs)), "rests on the bound on",
      "the root, and one sample can hardly tell a root of one from a slightly larger one."
    ))
  }
}
