#' @export
format.predreg_design <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = format_arguments)
  numbers <- function(values) {
    text <- toString(signif(values, 4))
    if (length(values) > 1) paste0("(", text, ")") else text
  }
  model <- if (is.null(x$gamma)) {
    ar <- if (is.matrix(x$ar)) paste(apply(x$ar, 1, numbers), collapse = " ") else numbers(x$ar)
    delta <- stats::cov2cor(x$covariance)[1, -1]
    start <- if (is.character(x$start)) x$start else numbers(x$start)
    if (!is.null(x$distance)) start <- paste(x$distance, "sd out")
    c(
      ar = ar, beta = numbers(x$beta), delta = numbers(delta), start = if (is.null(x$flips)) start,
      late = x$late, errors = x$flips$kind, volatility = x$feedback,
      controls = x[["terms"]]$controls, overlap = x[["terms"]]$overlap,
      `own lags` = if (length(x[["terms"]][["own"]])) numbers(x$terms[["own"]]),
      `fixed terms` = if (length(x[["terms"]]$labels)) length(x$terms$labels)
    )
  } else {
    c(
      gamma = numbers(x$gamma), beta = if (length(x$beta)) numbers(x$beta),
      sigma = numbers(x$sigma), x = if (is.null(x$walk)) "fixed" else "random walk"
    )
  }
  model <- c(
    n = format(x$n, scientific = FALSE), model, errors = if (!is.null(x$df)) paste0("t", x$df),
    volatility = if (!is.null(x$garch)) paste0("GARCH", numbers(x$garch)),
    volatility = if (!is.null(x$volatility)) "path"
  )
  toString(paste(names(model), "=", model))
}

#' @export
print.predreg_design <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  kind <- if (is.null(x$gamma)) "Predictive" else "Dynamic"
  paragraphs(format(x), paste(kind, "design: "))
  invisible(x)
}

#' @export
print.predreg_grid <- function(x, ...) {
  warn_unused(..., call = sys.call(), quiet = print_arguments)
  cat("A grid of", length(x), "designs\n")
  numbers <- paste0(format(seq_along(x)), ": ")
  for (i in seq_along(x)) paragraphs(format(x[[i]]), numbers[i])
  invisible(x)
}

#' Draw samples from a design or a fit
#'
#' After the same [set.seed()], sample `i` is the one that replication `i` of [predreg_mc()] uses.
#'
#' @param object A [predreg_design()], or a fit, which stands for the design that it implies.
#' @param nsim The number of samples.
#' @param seed If given, a seed for this call alone, as in [stats::simulate()].
#' @param ... Not used: an error.
#' @return A data frame of the response, the predictors and any trend or dummies of the fit; for
#'   `nsim` above one, a list of them. Each response is on the row after its predictors, ready for
#'   `y ~ x`, so the first response of a predictive regression is `NA`. A fit's transformed terms,
#'   such as `log(bm)`, are simulated directly and keep those names, so refit with `y ~ .`.
#' @examples
#' sample <- simulate(predreg_design(100, ar = 0.98, delta = -0.9), seed = 1)
#' arm_fit(y ~ x, sample)
#' @export
simulate.predreg_design <- function(object, nsim = 1, seed = NULL, ...) {
  call <- sys.call()
  check_no_dots(..., call = call)
  nsim <- check_count(nsim, "nsim", call, limit = "draws")
  if (!is.null(seed)) {
    before <- get0(".Random.seed", globalenv(), inherits = FALSE)
    if (!is_number(seed) || abs(seed) > .Machine$integer.max) {
      refuse("seed", "an integer", seed, call)
    }
    set.seed(seed)
    on.exit(restore_generator(before))
  }
  input <- list(design = object, count = nsim, seed = draw_seed(), threads = thread_count(call))
  labels <- object[["terms"]]$labels
  names <- make.unique(c(object$response, object$predictors, labels))
  fixed <- split(object[["terms"]]$fixed %||% double(), rep(seq_along(labels), each = object$n + 1))
  samples <- lapply(core("simulate", input, call)$samples, function(sample) {
    if (is.nan(sample$columns[[1]][1])) sample$columns[[1]][1] <- NA
    list2DF(stats::setNames(c(sample$columns, fixed), names))
  })
  if (nsim == 1) samples[[1]] else samples
}

restore_generator <- function(state) {
  if (is.null(state)) {
    rm(".Random.seed", envir = globalenv())
  } else {
    assign(".Random.seed", state, globalenv()) # nolint: object_name.
  }
}

#' @rdname simulate.predreg_design
#' @export
simulate.predreg_fit <- function(object, nsim = 1, seed = NULL, ...) {
  check_line(object)
  check_no_dots(..., call = sys.call())
  simulate.predreg_design(implied_design(object, NULL, sys.call()), nsim, seed)
}
