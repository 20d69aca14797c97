#' Choose the order of an autoregression
#'
#' By Schwarz's or Akaike's criterion, or by Kuo and Chen's sequential rule.
#'
#' The criteria compare orders from one up, all fitted on the same rows. The sequential rule takes
#' the first order from zero up at which none of the Breusch-Godfrey tests of orders one to four
#' rejects at 10%, and gives an error if there is none.
#'
#' @param x A numeric vector or a time series, oldest first. Missing values at its ends are trimmed.
#' @param rule The rule.
#' @param max_order The highest order tried. By default it is 8 for a criterion and 24 for the
#'   sequential rule, or about a quarter of the series if that is less.
#' @param details Whether to return the figures behind the choice.
#' @param ... Not used: an error.
#' @return The order, as an integer. With `details`, a data frame with a row for each `order` tried:
#'   whether it was `chosen`, and its `criterion` or its statistics `lm1` to `lm4`.
#' @inherit ii_fit references
#' @examples
#' ar_order(us_stocks$dividend)
#' ar_order(LakeHuron, "godfrey", details = TRUE)
#' @export
ar_order <- function(x, rule = c("bic", "aic", "godfrey"), max_order = NULL, details = FALSE, ...) {
  call <- sys.call()
  check_no_dots(..., call = call)
  rule <- check_choice(rule, order_rules, "rule", call)
  if (!is.null(max_order)) max_order <- check_count(max_order, "max_order", call, limit = "order")
  sample <- checked_series(x, shown(substitute(x)), call)
  found <- core("order", list(series = sample$y, rule = rule, max_order = max_order), call, sample)
  if (!check_flag(details, "details", call)) {
    return(found$order)
  }
  values <- matrix(found$values, length(found$tried), byrow = TRUE)
  colnames(values) <- if (rule == "godfrey") paste0("lm", 1:4) else "criterion"
  data.frame(order = found$tried, chosen = found$tried == found$order, values)
}

#' Restricted likelihood ratio test for an autoregressive root
#'
#' Tests the root of an AR(1) with an intercept, or an intercept and a trend, and inverts the test
#' for an interval. The root is taken to lie above -1 and at most at 1, with a stationary start.
#'
#' The chi-square approximation is close even near a unit root (Chen and Deo's Theorem 1).
#' `null = 1` is at the edge of the roots allowed, and there the two-sided test is conservative.
#'
#' @inheritParams ar_order
#' @param null The root under the null.
#' @param trend Whether the series has a linear trend.
#' @param conf.level The level of the interval, or `NULL` for none.
#' @param alternative The side of the test.
#' @param ... Not used: an error.
#' @return An `htest` object.
#' @inherit reml_fit references
#' @family tests
#' @examples
#' ar_rlrt(us_stocks$dividend, null = 0.98)
#' ar_rlrt(LakeHuron, trend = TRUE)
#' @export
ar_rlrt <- function(x, null = 1, trend = FALSE, conf.level = 0.95,
                    alternative = c("two.sided", "greater", "less"), ...) {
  call <- sys.call()
  check_no_dots(..., call = call)
  name <- shown(substitute(x))
  input <- list(
    null = check_number(null, "null", call), trend = check_flag(trend, "trend", call),
    level = check_conf_level(conf.level, call), alternative = check_alternative(alternative, call)
  )
  sample <- checked_series(x, name, call)
  found <- core("root_test", c(input, list(series = sample$y)), call, sample)
  test <- list(
    statistic = c(RLRT = found$statistic^2), parameter = c(df = 1), p.value = found$p.value,
    estimate = c(root = found$root), null.value = c(root = input$null),
    alternative = input$alternative,
    method = paste0("Restricted likelihood ratio test of an AR(1) root", if (trend) ", with trend"),
    data.name = paste0(name, ", ", describe_span(sample$time, 1, length(sample$y))),
    notes = paste0(
      "The test assumes that the root is at most one.",
      if (found$root == 1) " The estimate is on that bound."
    )
  )
  if (!is.null(conf.level)) test$conf.int <- structure(found$interval, conf.level = input$level)
  structure(test, class = c("predreg_test", "htest"))
}
