panel_titles <- list(
  corrected = "Bias-corrected fixed effects",
  backward = "Recursive demeaning with a backward instrument",
  recursive = "Recursive demeaning (Hjalmarsson)",
  ivxj = "Panel IVX with the X-jackknife (Liao-Mei-Shi)",
  within = "Fixed effects"
)

#' Predictive regression on a panel
#'
#' Fits `y[i, t]` on `x[i, t-1]` for stacked units, with an intercept for each and common slopes.
#' Fixed effects have the bias of one unit's regression, and adding units shrinks their standard
#' error but not that bias, so their t-test can reject a true null every time.
#'
#' Units may cover different periods. Each unit's terms are evaluated, lagged and checked for gaps
#' on their own. They must have one frequency, but may date a period on different days or at
#' different hours. A unit with fewer than three usable rows (four for `"corrected"`) is left out
#' and named. For a panel with holes, see [allow_gaps()].
#'
#' @section Methods:
#' \describe{
#'   \item{`"corrected"`}{The package's own, for one AR(1) predictor with a common root, up to one
#'     and including it. Subtracting each unit's mean makes the predictor correlated with the
#'     errors. So the centred predictor is instrumented by itself plus the part of each innovation
#'     that the mean took out. That needs the root, which is estimated by the X-differencing of Han,
#'     Phillips and Sul, and assumes that each unit's first value is typical of its later ones. A
#'     second estimate of the root does not assume this, and the squared gap between the two
#'     resulting slopes is added to the variance.}
#'   \item{`"backward"`}{Recursive demeaning, which removes each unit's intercept with the mean of
#'     the rows from each date on. The instrument is the predictor less the mean of its own past. It
#'     takes any number of predictors and assumes nothing of their dynamics, but loses all power as
#'     a root nears one.}
#'   \item{`"recursive"`, `"ivxj"`}{The published estimators of Hjalmarsson, and of Liao, Mei and
#'     Shi (one predictor, and some unit with 21 rows). **Both change when a constant is added to
#'     the predictor**, as when an index is rebased in logs; the others do not.}
#'   \item{`"within"`}{Fixed effects, for comparison.}
#' }
#' The centred instrument and the clustering by period are also the package's own additions.
#'
#' @section Size and power:
#' ```{r, echo = FALSE, results = "asis"}
#' source("data-raw/peer_tables.R", local = TRUE)
#' panel_rates()
#' ```
#'
#' @inheritParams ivx_fit
#' @param data A data frame with the units stacked, in any order.
#' @param unit The name of the column that tells the units apart.
#' @param method The estimator. The default is `"corrected"` for one predictor, and `"backward"` for
#'   several, or across gaps.
#' @param cluster Which errors may be related. `"unit"` allows any relation within a unit, and
#'   `"both"` also allows for shocks common to all units in a period. Their tests use Student's t
#'   with one degree of freedom fewer than there are units. The default is `"both"`, except that the
#'   published estimators keep their papers' errors: `"unit"` for `"recursive"`, and `"none"` for
#'   `"ivxj"`. With no index, units of equal length are taken to cover the same periods, and
#'   otherwise the default is `"unit"`.
#' @return A fit with [these methods][predreg_slopes], and no intercept. It also has `ols` (the
#'   fixed-effects slopes), `root` (the common root, if the method estimates it), `delta`, `units`
#'   (each unit's regression rows) and `dropped` (the units left out).
#' @references Han, C., Phillips, P. C. B. and Sul, D. (2014). X-differencing and dynamic panel
#'   model estimation. *Econometric Theory*.
#'
#'   Hjalmarsson, E. (2010). Predicting global stock returns. *Journal of Financial and
#'   Quantitative Analysis*, 45.
#'
#'   Liao, C., Mei, Z. and Shi, Z. (2024). Nickell meets Stambaugh: a tale of two biases in panel
#'   predictive regressions. arXiv:2410.09825.
#' @family estimators
#' @examples
#' # Thirty countries in which nothing is predictable.
#' set.seed(1)
#' countries <- simulate(predreg_design(40, ar = 0.95, delta = -0.9), 30)
#' panel <- do.call(rbind, Map(cbind, countries, country = 1:30, year = list(1980:2020)))
#' summary(panel_fit(y ~ x, panel, "country", "year"))
#' coef(summary(panel_fit(y ~ x, panel, "country", "year", method = "within")))
#' @export
panel_fit <- function(formula, data, unit, index = NULL,
                      method = c("corrected", "backward", "recursive", "ivxj", "within"),
                      cluster = NULL, subset = NULL, ...) {
  call <- matched_call(...)
  name <- check_choice(method, names(panel_titles), "method", call)
  subset <- substitute(subset)
  # A column's name without its quotes is refused like any other wrong value.
  unit <- if (!missing(unit)) tryCatch(unit, error = function(error) call$unit)
  units <- panel_sample(formula, data, unit, index, subset, call, least = 3 + (name == "corrected"))
  sample <- units[[1]][c("formula", "terms", "response", "x", "dynamic")]
  sample[c("untested", "roles")] <- units[[1]][c("untested", "roles")]
  sample$x <- lapply(sample$x, function(values) double())
  check_same_columns(units, unit, call)
  paired <- Find(is_paired, units)
  if (missing(method) && (length(sample$x) > 1 || length(paired))) name <- "backward"
  if (name %in% c("corrected", "ivxj")) check_unbroken(paired, call, dQuote(name, FALSE))
  periods <- panel_periods(units, call)
  cluster <- panel_cluster(cluster, name, periods, call)
  method <- list(name = "panel", estimator = name, cluster = cluster)
  found <- core("details", list(units = units, method = method, periods = periods), call, sample)
  broken <- if (name == "ivxj" && abs(found$root) > 1.2) {
    caution(
      "broken", "estimate",
      sprintf("The X-jackknife puts the root at %.3g, so the estimate is meaningless.", found$root),
      "Centre the predictor, or use the default `method`."
    )
  }
  if (length(paired)) found$delta[] <- NA
  if (length(broken)) warn("numerical", caution_text(broken), call = call)
  names(found$ols) <- names(found$delta) <- names(sample$x)
  rows <- vapply(units, function(one) length(one$y) - 1L, 0L)
  method <- list(name = paste0("panel_", name), cluster = cluster)
  class(method) <- "predreg_method"
  new_slopes_fit(
    "panel", found, names(sample$x), method, sample, call,
    nobs = sum(rows), units = rows, dropped = attr(units, "dropped"), title = panel_titles[[name]],
    about = panel_heading(units, unit, rows, cluster),
    cautions = c(
      broken, panel_method_caution(found, name, rows), panel_error_cautions(found, cluster, rows),
      dropped_caution(attr(units, "dropped"), unit)
    )
  )
}

# A factor can have other levels in another unit.
check_same_columns <- function(units, unit, call) {
  other <- Position(function(one) !identical(names(one$x), names(units[[1]]$x)), units)
  if (!is.na(other)) {
    abort(
      "formula", "The terms give different columns in ", quoted(unit), " ",
      listed(dQuote(names(units)[c(1, other)], FALSE)), ". Make each a numeric column of `data`.",
      call = call
    )
  }
}

panel_cluster <- function(cluster, name, periods, call) {
  if (!is.null(cluster)) {
    return(check_option("cluster", cluster, call, vocabulary$panel))
  }
  switch(name, ivxj = "none", recursive = "unit", if (is.null(periods)) "unit" else "both")
}

panel_heading <- function(units, unit, rows, cluster) {
  span <- if (!is.null(units[[1]]$time$kind)) {
    counts <- vapply(units, function(one) range(one$time$counts), double(2))
    first <- units[[which.min(counts[1, ])]]$time
    last <- units[[which.max(counts[2, ])]]$time
    paste0(", ", time_labels(first, 1), " to ", time_labels(last, length(last$counts)))
  }
  c(
    Model = paste0(model_text(units[[1]]), ", with an intercept for each ", quoted(unit)),
    Sample = paste0(
      with_commas(length(rows)), " units", span, " (", with_commas(sum(rows)), " regression rows, ",
      paste(with_commas(unique(range(rows))), collapse = " to "), " in each)"
    ),
    Index = describe_index(units[[1]]$time, lapply(units, `[[`, "time")),
    Errors = switch(cluster,
      both = "clustered by unit and by period",
      unit = "clustered by unit",
      none = "not clustered"
    )
  )
}

panel_method_caution <- function(found, name, rows) {
  switch(name,
    corrected = c(
      if (found$doubt > 0.5) {
        caution("start", "estimate", c(
          "Two estimates of the root disagree, as when units start far from their means. The slope",
          "may be biased, and its standard error is widened for that."
        ), "Compare `method = \"backward\"`.")
      },
      if (found$root > 1 + 2 / mean(rows)) {
        caution(
          "explosive", "estimate",
          "The predictor looks explosive, or trends. The method was not made for that."
        )
      }
    ),
    backward = caution(
      "imprecise", "estimate",
      "Near a unit root this estimator is very imprecise, and its test seldom rejects."
    ),
    within = caution(
      "bias", "estimate",
      "Fixed effects are biased when a predictor is persistent, however many the units."
    ),
    caution("level", "estimate", c(
      "This estimate changes when a constant is added to the predictor, and its test can then",
      "reject too often."
    ), "The safer choice is the default `method`; see ?panel_fit.")
  )
}

panel_error_cautions <- function(found, cluster, rows) {
  c(
    if (is.null(found$common)) {
      caution(
        "common_shocks", "panel", "The errors assume that units share no shocks.",
        "To allow for them, give an `index`."
      )
    } else if (cluster != "both" && found$common > 1.25) {
      caution("common_shocks", "panel", c(
        "The units seem to share shocks, which these errors ignore. Clustering by period too gives",
        sprintf("errors up to %.1f times those clustered by unit alone.", found$common)
      ), "Use `cluster = \"both\"`.")
    },
    if (cluster != "none" && length(rows) < 10) {
      caution("few_units", "panel", "Clustered errors are unreliable with fewer than ten units.")
    }
  )
}

dropped_caution <- function(dropped, unit) {
  if (length(dropped)) {
    caution("dropped", "sample", paste0(
      "Left out for having too few rows: ", plain_name(unit), " ",
      toString(dQuote(dropped, FALSE), width = 200), "."
    ))
  }
}

print_panel_details <- function(fit, digits) {
  cat("\n")
  delta <- if (!anyNA(fit$delta)) fit$delta
  figures <- cbind("Fixed effects" = fit$ols, "Correlation (delta)" = delta)
  print(cbind(figures, "Common root" = fit[["root"]]), digits = digits)
}

register_method(
  "panel", "Panel predictive regression",
  options = c("estimator", "cluster"), panel = TRUE,
  own = list(estimator = eval(formals(panel_fit)$method), cluster = c("both", "unit", "none")),
  slopes = list(
    reason = "A panel fit estimates the common slopes alone, not the units' own lines",
    print = print_panel_details,
    glance = function(fit) list(units = length(fit$units), root = fit[["root"]], delta = fit$delta)
  )
)
