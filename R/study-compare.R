#' Compare forecasts with each other
#'
#' `predreg_compare(x)` gives the model confidence set: the models that cannot be told apart from
#' the best. `predreg_compare(x, "a", "b")` tests one model against another. The forecasts may come
#' from [predreg_race()], or from anywhere else as a table.
#'
#' @section The confidence set:
#' A loss is a forecast's error in one period, squared by default. The bootstrap resamples the
#' periods in runs of random length (the stationary bootstrap). It tests whether all the models have
#' the same mean loss, by the largest t-ratio between any two of them. The worse of those two is
#' then dropped, and the test is repeated. A model's p-value is the largest up to the round in which
#' it is dropped, and it is in the set if that exceeds `1 - level`. A large set means that the data
#' cannot choose.
#' In a short sample, or with overlapping outcomes, the set is too small; `vignette("forecasting")`
#' has figures.
#'
#' @section Two models:
#' With `d` the loss of `a` less that of `b`, in `P` periods at horizon `h`:
#'
#' | Test | Null | Statistic |
#' |---|---|---|
#' | Diebold-Mariano | equal loss on average | the t-ratio of the mean of `d`; two-sided |
#' | Giacomini-White | the winner cannot be foreseen | `d` times a constant and the `instruments` |
#' | Fluctuation | equal loss at all times | the largest standardised sum of `0.3 P` values of `d` |
#' | Encompassing | one adds nothing to the other | the t-ratio of the mean of `ea (ea - eb)` |
#' | Direction | signs are right only by chance | the share that are, against independence |
#'
#' Variances allow for `h - 1` lags, with equal weights, or with Bartlett's if that variance is not
#' positive. The t-ratios have the correction of Harvey, Leybourne and Newbold, as in
#' `forecast::dm.test()`. The fluctuation test's null is simulated for this `P` and `h`.
#' Encompassing uses the errors `ea` and `eb` whatever the `loss`, and estimates the other
#' forecast's best weight in an average of the two. Direction is not defined for a forecast that
#' never changes sign.
#'
#' **None of these tests is standard when one model nests the other**, as a regression nests its
#' benchmark. For that, use the bootstrap p-values of the race itself.
#'
#' @param x The result of [predreg_race()] or [predreg_oos()], whose benchmark enters as
#'   `"benchmark"`. Or a data frame, matrix or time series with a column for each forecast, each on
#'   the row of its outcome. Only the periods that all the chosen models forecast are used.
#' @param a,b The names of two models. With several names in `a` and no `b`, the confidence set is
#'   of those models.
#' @param actual For a table, the name of the column of outcomes, or the outcomes themselves.
#' @param horizon For a table, the number of periods that each outcome spans.
#' @param loss `"squared"` or `"absolute"` error, or a function of `actual` and `forecast` that
#'   gives the loss in each period.
#' @param level That of the set, by default 0.9, or of the fluctuation test's band, by default 0.95.
#' @param draws The number of bootstrap or simulated draws.
#' @param block For the set, the mean length of a run. The default is the cube root of `P`, or twice
#'   the horizon if that is more. Raise it if the losses are persistent.
#' @param instruments For two models, a vector or matrix with a row for each row of the table or
#'   each period compared, of values known when that period's forecasts were made. The default is
#'   the latest known `d`.
#' @param index For a table, its time index, as in [predreg_input].
#' @param ... For `plot()`, passed to [plot()]. Otherwise not used: an error.
#' @return A list, whose `cautions` say what cannot be trusted.
#'
#' * A `predreg_confidence_set` has the names of the models in the `set`. Its `models`, also given
#'   by `tidy()`, has each `model`, its mean `loss`, its `p.value`, and whether it is `included`.
#' * A `predreg_comparison` has `tests`, also given by `tidy()`: each `test`, the `model` that it is
#'   about, its `estimate`, `statistic` and `p.value`. `fluctuation` has that `statistic` by the
#'   `time` at which its window ends. `plot()` draws it between the `critical` values.
#' @references Diebold and Mariano (1995); Giacomini and Rossi (2010); Giacomini and White (2006);
#'   Hansen, Lunde and Nason (2011); Harvey, Leybourne and Newbold (1997, 1998); Pesaran and
#'   Timmermann (1992).
#' @examples
#' # The file has Goyal and Welch's layout, and made-up numbers.
#' annual <- read_goyal_welch(system.file("extdata", "goyal_welch_sample.csv", package = "predreg"))
#' race <- predreg_race(premium ~ dp + ep + tbl, annual, start = 1980, draws = 0)
#' set.seed(1)
#' predreg_compare(race)
#' pair <- predreg_compare(race, "dp", "tbl")
#' pair
#' plot(pair)
#'
#' returns <- us_stocks$returns
#' mine <- data.frame(actual = returns[-1], zero = 0, last = returns[-length(returns)], half = 0.5)
#' predreg_compare(mine, loss = "absolute")
#' @export
predreg_compare <- function(x, a = NULL, b = NULL, actual = "actual", horizon = 1,
                            loss = c("squared", "absolute"), level = NULL, draws = 4999,
                            block = NULL, instruments = NULL, index = NULL, ...) {
  call <- matched_call(...)
  paired <- !is.null(b)
  chosen <- check_compared(a, b, call)
  raced <- inherits(x, c("predreg_race", "predreg_oos"))
  check_idle(call, if (paired) "block" else "instruments", if (paired) "two models" else "a set")
  if (raced) check_idle(call, c("actual", "horizon", "index"), "a race, which has its own")
  entries <- if (raced) {
    raced_forecasts(x, chosen, call)
  } else {
    tabled_forecasts(x, chosen, actual, check_count(horizon, "horizon", call), index, call)
  }
  losses <- forecast_losses(entries, loss, call)
  level <- check_level(level %||% if (paired) 0.95 else 0.9, "level", call)
  request <- list(
    horizon = entries$horizon, draws = check_count(draws, "draws", call, 19, "draws"),
    seed = draw_seed()
  )
  found <- if (paired) {
    compared_pair(entries, losses$values, level, instruments, request, call)
  } else {
    confidence_set(losses$values, level, block, request, call)
  }
  structure(class = class(found), c(
    found, entries[c("horizon", "span", "dated")],
    list(
      nobs = length(entries$actual), loss = losses$words, level = level, draws = request$draws,
      call = call, format = 1L
    ),
    caution_fields(comparison_cautions(entries, paired), named = TRUE)
  ))
}

check_compared <- function(a, b, call) {
  chosen <- c(a, b)
  named <- is.character(chosen) && length(unique(stats::na.omit(chosen))) == max(2, length(chosen))
  paired <- is.null(b) || all(lengths(list(a, b)) == 1)
  if (!is.null(chosen) && !(named && paired)) {
    abort(
      "argument", "`a` and `b` must name two different models, as in `predreg_compare(x, \"dp\", ",
      "\"tbl\")`. A table's outcomes go in `actual`.", call = call
    )
  }
  chosen
}

check_idle <- function(call, arguments, where) {
  idle <- intersect(arguments, names(call))
  if (length(idle)) {
    abort("argument", "`", idle[1], "` has no effect on ", where, ". Leave it out.", call = call)
  }
}

check_known_models <- function(chosen, known, call) {
  unknown <- setdiff(chosen, known)
  if (length(unknown)) {
    abort(
      "argument", "There is no model ", quoted(unknown[1]), ". Choose from ",
      toString(quoted(known), width = 300), ".", call = call
    )
  }
}

# The chosen `forecasts` and the `actual` outcomes in their common periods, with how they are dated.
raced_forecasts <- function(x, chosen, call) {
  if (inherits(x, "predreg_oos")) x <- completed_oos(x)
  records <- forecast_records(x)
  # Where histories differ, so do their benchmarks. The longest has the most periods.
  longest <- records[[order(-vapply(records, nrow, 0), x$history$first %||% 1)[1]]]
  benchmark <- make.unique(c(names(records), "benchmark"))[length(records) + 1]
  records[[benchmark]] <- replace(longest, "forecast", longest["benchmark"])
  check_known_models(chosen, names(records), call)
  records <- records[chosen %||% names(records)]
  common <- Reduce(intersect, lapply(records, function(record) as.double(record$time)))
  rows <- lapply(records, function(record) match(common, as.double(record$time)))
  first <- records[[1]][rows[[1]], ]
  check_compared_periods(length(common), x$horizon, call)
  own <- x$models$model[x$models$method == "own"]
  joint <- x$models$model[x$models$term %in% setdiff(names(model_kinds()), x$predictors)]
  sink <- x$models$model[x$models$term == "kitchen_sink"]
  fitted <- setdiff(names(records), c(own, if (isFALSE(x$nested)) benchmark))
  ends <- first$time[c(1, nrow(first))]
  frequency <- x$history$frequency
  if (inherits(ends, "Date") && isTRUE(frequency %in% c(1, 2, 4, 12))) {
    ends <- period_labels(period_holding(as.double(ends), frequency), frequency)
  }
  list(
    forecasts = Map(function(record, at) record$forecast[at], records, rows),
    actual = first$actual, time = first$time, horizon = x$horizon, dated = x$dated,
    span = paste0(if (!x$dated) "rows ", ends[1], " to ", ends[2]),
    nested = length(fitted) > 1 && any(fitted %in% c(benchmark, sink)) ||
      any(fitted %in% joint) && !all(fitted %in% joint),
    expanding = is.null(x$windows$window %||% x[["window"]]) && any(!names(records) %in% own)
  )
}

# The outcomes on the chosen columns of a table, or on all its others.
table_formula <- function(x, chosen, actual, call) {
  columns <- names(named_columns(x))
  if (any(length(columns) == 0, !nzchar(columns), is.object(x) & is.null(dim(x)))) {
    abort(
      "argument", "`x` must be a race, or a table with a named column for each forecast.",
      call = call
    )
  }
  outcomes <- all(is.numeric(actual), NCOL(actual) == 1, length(actual) > 1)
  if (!outcomes && !isTRUE(actual %in% columns)) {
    refuse("actual", "the name of the column of outcomes, or the outcomes", actual, call)
  }
  check_known_models(chosen, setdiff(columns, if (!outcomes) actual), call)
  response <- if (outcomes) make.unique(c(columns, "actual"))[length(columns) + 1] else actual
  env <- list2env(stats::setNames(list(actual), response), parent = baseenv())
  right <- if (length(chosen)) sum_of(lapply(chosen, as.symbol)) else quote(.)
  # Outcomes that were taken from a column would otherwise enter as a perfect forecast.
  copies <- Filter(function(column) identical(c(column), c(actual)), named_columns(x))
  for (name in setdiff(names(copies), chosen)) right <- call("-", right, as.symbol(name))
  stats::as.formula(call("~", as.symbol(response), right), env)
}

tabled_forecasts <- function(x, chosen, actual, horizon, index, call) {
  formula <- table_formula(x, chosen, actual, call)
  found <- candidate_sample(formula, x, NULL, index, FALSE, call, causal = TRUE)
  sample <- found$sample
  series <- c(stats::setNames(list(sample$y), sample$response), sample$x)
  whole <- which(Reduce(`&`, lapply(series, Negate(is.na))))
  check_compared_periods(length(whole), horizon, call)
  rows <- whole[1]:whole[length(whole)]
  for (at in seq_along(series)) {
    hole <- rows[!is.finite(series[[at]][rows])]
    if (length(hole)) {
      abort(
        "missing", quoted(names(series)[at]), " is missing or infinite in ",
        describe_row(sample$time, hole[1]), ". Leaving that period out could flatter a model: ",
        "fill it in.", call = call
      )
    }
  }
  sample <- sample_rows(sample, rows)
  check_rows(sample$time, found$frame, call)
  if (length(sample$x) < 2) abort("argument", "A comparison needs two forecasts.", call = call)
  list(
    forecasts = stats::setNames(sample$x, plain_name(names(sample$x))), actual = sample$y,
    time = time_values(sample$time), horizon = horizon, dated = !is.null(sample$time$kind),
    span = describe_span(sample$time, 1, length(rows)), rows = sample$time$rows,
    size = length(named_columns(x)[[1]])
  )
}

check_compared_periods <- function(count, horizon, call) {
  if (count < 4 * horizon + 2) {
    abort(
      "too_few_rows", "The models have ", count, " periods in common, and a comparison needs at ",
      "least ", 4 * horizon + 2, ". Start the forecasts earlier, or choose fewer models.",
      call = call
    )
  }
}

forecast_losses <- function(entries, loss, call) {
  words <- "your own loss"
  if (!is.function(loss)) {
    kind <- check_choice(loss, c("squared", "absolute"), "loss", call)
    words <- paste(kind, "error")
    loss <- function(actual, forecast) {
      if (kind == "squared") (actual - forecast)^2 else abs(actual - forecast)
    }
  }
  if (identical(names(formals(loss))[1:2], c("forecast", "actual"))) {
    given <- loss
    loss <- function(actual, forecast) given(forecast, actual)
  }
  wrong <- function(...) {
    abort(
      "argument", "`loss` must take `actual` and `forecast`, and give a finite number for each ",
      "period. ", ..., call = call
    )
  }
  values <- lapply(entries$forecasts, function(forecast) {
    found <- tryCatch(loss(entries$actual, forecast), error = function(error) {
      wrong(conditionMessage(error))
    })
    numbers <- is.numeric(found) || is.logical(found)
    if (!numbers || length(found) != length(forecast) || !all(is.finite(found))) wrong()
    as.double(found)
  })
  list(values = values, words = words)
}

confidence_set <- function(losses, level, block, request, call) {
  periods <- length(losses[[1]])
  block <- block %||% max(round(periods^(1 / 3)), 2 * request$horizon)
  request[c("losses", "block")] <- list(losses, check_number(block, "block", call))
  found <- run_long("confidence_set", request, call, "Bootstrap")
  models <- list2DF(list(
    model = names(losses)[found$model], loss = found$loss, p.value = found$p.value,
    included = found$p.value > 1 - level + 1e-12
  ))
  structure(
    list(models = models, set = models$model[models$included], block = request$block),
    class = "predreg_confidence_set"
  )
}

compared_pair <- function(entries, losses, level, instruments, request, call) {
  models <- names(losses)
  request <- c(request, list(
    differences = losses[[1]] - losses[[2]], actual = entries$actual,
    first = entries$forecasts[[1]], second = entries$forecasts[[2]], size = 1 - level,
    instruments = check_instruments(instruments, entries, call)
  ))
  found <- run_long("compare_pair", request, call)
  tests <- c("Diebold-Mariano", "Giacomini-White", "Fluctuation", "Encompassing", "Direction")
  structure(class = "predreg_comparison", list(
    tests = list2DF(c(
      list(test = rep(tests, c(1, 1, 1, 2, 2)), model = c(rep(NA, 3), models, models)),
      found[c("estimate", "statistic", "p.value")]
    )),
    fluctuation = list2DF(list(
      time = utils::tail(entries$time, length(found$path)), statistic = found$path
    )),
    critical = found$critical, models = models, mean.loss = vapply(losses, mean, 0)
  ))
}

check_instruments <- function(instruments, entries, call) {
  if (is.null(instruments)) {
    return(list())
  }
  columns <- if (is.list(instruments)) as.list(instruments) else asplit(as.matrix(instruments), 2)
  periods <- length(entries$actual)
  # A table may have been put in time order, and trimmed.
  columns <- lapply(columns, function(x) {
    if (length(x) %in% entries$size) x[entries$rows] else x
  })
  usable <- function(x) {
    (is.numeric(x) || is.logical(x)) && all(length(x) == periods, is.finite(x), any(x != x[1]))
  }
  if (!length(columns) %in% seq_len(periods %/% 3) || !all(vapply(columns, usable, NA))) {
    abort(
      "argument", "`instruments` must be a few series that vary, with a finite value for each of ",
      "the ", periods, " periods compared. The constant is added for you.", call = call
    )
  }
  lapply(columns, as.double)
}

comparison_cautions <- function(entries, paired) {
  c(
    if (isTRUE(entries$nested)) {
      caution("nested", "sample", c(
        if (paired) "One model nests the other," else "Some of these models nest others,",
        "and then these tests are not standard: they tend to favour the smaller model."
      ), "To test a model against its benchmark, use the bootstrap p-value of the race.")
    },
    if (paired && isTRUE(entries$expanding)) {
      caution(
        "expanding", "sample",
        "Giacomini-White and the fluctuation test assume rolling windows, and these expand.",
        "Give the race a `window`."
      )
    },
    if (paired && entries$horizon > 1) {
      caution(
        "direction", "sample", "The outcomes overlap, so the test of direction rejects too often."
      )
    },
    if (!paired && length(entries$actual) < 200 * entries$horizon) {
      caution("small_set", "sample", c(
        "With fewer than", with_commas(200 * entries$horizon), "periods, the set drops good models",
        "more often than its level says: in simulations, up to six times as often."
      ), "Confirm a close call by naming the two models.")
    },
    if (paired && length(entries$actual) < 20 * entries$horizon) {
      caution("short", "sample", c(
        "With fewer than", 20 * entries$horizon, "periods, these tests can reject too often."
      ))
    }
  )
}
