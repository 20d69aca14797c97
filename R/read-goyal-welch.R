#' Read Goyal and Welch's predictor data
#'
#' Reads any edition of the authors' workbook, or one of its sheets saved as text, and builds the
#' equity premium and the standard predictors. Each row holds its own period's values, ready for
#' [predreg()].
#'
#' | Column | Definition |
#' |---|---|
#' | `year` or `date` | the year, or the first day of the quarter or month |
#' | `premium` | `log((Index + D12 / f) / previous Index) - log(1 + rfree)`, `f` periods a year |
#' | `dp` | dividend-price ratio, `log(D12 / Index)` |
#' | `dy` | dividend yield, `log(D12 / previous Index)` |
#' | `ep` | earnings-price ratio, `log(E12 / Index)` |
#' | `de` | payout ratio, `log(D12 / E12)` |
#' | `bm` | book-to-market ratio, `b/m` |
#' | `svar` | stock variance |
#' | `ntis` | net equity expansion |
#' | `eqis` | equity's share of new issues |
#' | `tbl`, `lty` | Treasury bill rate, long-term government yield |
#' | `tms` | term spread, `lty - tbl` |
#' | `dfy` | default yield spread, `BAA - AAA` |
#' | `infl` | inflation, dated as in the file, though it is published a month later |
#' | `ik` | investment-capital ratio |
#' | `ltr` | return on long-term government bonds |
#' | `dfr` | default return spread, `corpr - ltr` |
#' | `premium_crsp` | `log(1 + crsp_spvw) - log(1 + rfree)`, from 1926 |
#' | `rfree` | the risk-free return earned in the row's period |
#' | `crsp_spvw`, `crsp_spvwx` | CRSP's S&P 500 return with and without dividends (`ret`, `retx`) |
#' | the rest | every other column, named in lower case: `index`, `d12`, `cay`, `csp` and so on |
#'
#' The file must have `Index` (or `price`), `D12`, `Rfree` and a period column (`yyyy`, `yyyyq` or
#' `yyyymm`). A column whose sources it lacks is left out, and one with no values is named in a
#' message. `D12` is the last twelve months' dividends, so the monthly and quarterly `premium`
#' spreads them evenly over the year; `premium_crsp` has each period's own, and is the usual choice
#' for monthly work. The ratios are always in logarithms: the 2024 edition's `d/p`, `d/y`, `e/p` and
#' `d/e` are not, and are replaced.
#'
#' @section The risk-free rate:
#' In some editions `Rfree` is the return earned in its row. In others it is the row's closing bill
#' yield, which is earned in the next. The numbers tell which: if `f * Rfree` takes up more than 90%
#' of the same row's change in `tbl`, the previous row's `Rfree` is used, with a message. Annual
#' rows before `tbl` starts keep their own.
#'
#' @section Predictors that look ahead:
#' `cay`, `pce`, `ogap`, `sntm`, `fbm`, `tchi` and `shtint` are fitted on the whole sample, so a
#' forecaster could not have known them. A message and the attribute `look_ahead` name those that
#' the file has, and [predreg_oos()] warns if it is given one, also after [subset()] or [merge()].
#'
#' @section Forms of the file:
#' Text files may use commas, semicolons or tabs; decimal points or commas; thousands separators,
#' percent signs and negatives in brackets; UTF-8, UTF-16 or Latin-1; and any line ends. Titles,
#' empty rows, and rows of units or notes are skipped, and headers may be in any case or mangled to
#' `b.m`. Errors such as `#DIV/0!` are missing values, and one mistyped period is mended if all the
#' others settle it, each with a warning. A row with the wrong number of cells, a repeated or
#' skipped period, and a cell of a standard predictor that is not a number are errors.
#'
#' @param file The path of an `.xlsx` or `.xls` workbook (which needs the readxl package) or of a
#'   text file.
#' @param frequency Which sheet of a workbook to read; annual by default. A text file's frequency is
#'   read from its period column, and must agree if this is given.
#' @inheritParams predreg_input
#' @return A data frame in time order.
#' @source The data are those of Amit Goyal, Ivo Welch and Athanasse Zafirov, and are not part of
#'   this package. The sample file below has their layout and made-up numbers.
#' @examples
#' file <- system.file("extdata", "goyal_welch_sample.csv", package = "predreg")
#' head(read_goyal_welch(file), 3)
#' @export
read_goyal_welch <- function(file, frequency = c("annual", "quarterly", "monthly"), ...) {
  call <- match.call()
  check_no_dots(..., call = call)
  asked <- !missing(frequency) && !is.null(frequency)
  frequency <- if (asked) check_choice(frequency, names(frequencies), "frequency", call)
  sheet <- read_sheet(file, frequency, is_goyal_welch_header, call)
  sheet <- observations(with_standard_names(sheet), call)
  time <- sheet_time(sheet, frequency, call)
  sheet$names[sheet$names %in% period_columns] <- ""
  columns <- lapply(sheet_numbers(sheet, source_columns, call), `[`, time$order)
  check_sources(columns, time, call)
  columns$rfree <- earned_rate(columns[["rfree"]], columns[["tbl"]], time$frequency, call)
  index <- if (time$frequency == 1) {
    list(year = as.integer(time$counts))
  } else {
    list(date = time_values(time))
  }
  with_cautions(list2DF(c(index, predictor_columns(columns, time$frequency))))
}

frequencies <- c(annual = 1, quarterly = 4, monthly = 12)
period_columns <- c("yyyymm", "yyyyq", "yyyy", "year", "date")
source_columns <- c(
  "index", "d12", "e12", "rfree", "bm", "svar", "ntis", "eqis", "tbl", "lty", "aaa", "baa", "infl",
  "ik"
)
look_ahead_columns <- c("cay", "pce", "ogap", "sntm", "fbm", "tchi", "shtint")

is_goyal_welch_header <- function(names) any(period_columns %in% names) && "d12" %in% names

with_standard_names <- function(sheet) {
  others <- c(
    price = "index", ret = "crsp_spvw", retx = "crsp_spvwx", crspspvw = "crsp_spvw",
    crspspvwx = "crsp_spvwx", dp = "", dy = "", ep = "", de = ""
  )
  renamed <- sheet$names %in% names(others)
  sheet$names[renamed] <- others[sheet$names[renamed]]
  sheet$period <- match(intersect(period_columns, sheet$names)[1], sheet$names)
  sheet
}

# Leaves out the rows of units or notes above and below the data.
observations <- function(sheet, call) {
  periods <- sheet$cells[, sheet$period]
  dated <- grepl("^[0-9]", periods) | grepl("^[A-Za-z]{1,9}[0-9]?[ -][0-9]{2,4}$", periods)
  numbered <- grepl("^[0-9]", sheet$cells[, match("d12", sheet$names)])
  data <- dated | (numbered & periods == "")
  inside <- cumsum(data) > 0 & rev(cumsum(rev(data))) > 0
  if (any(inside) && !all(inside)) {
    lines <- toString(sheet$lines[!inside], width = 60)
    inform("notes", "Left out as units or notes: line", if (sum(!inside) > 1) "s", " ", lines, ".")
  }
  sheet_rows(sheet, inside, call)
}

sheet_time <- function(sheet, frequency, call) {
  name <- sheet$names[sheet$period]
  # A spreadsheet may have put thousands separators or decimals in the periods too.
  periods <- sub("[.,]00?$", "", sheet$cells[, sheet$period])
  periods <- mended_periods(sub("^([0-9]+)[,. ']([0-9]{3})$", "\\1\\2", periods), sheet, call)
  time <- read_time(periods, name)
  unread <- c(which(tolower(periods) %in% blank_cells), time$unread)
  if (length(unread)) {
    abort("file", "Line ", sheet$lines[unread[1]], " of the file has no period.", call = call)
  }
  named <- c(yyyy = 1, yyyyq = 4, yyyymm = 12)[name]
  if (!isTRUE(time$frequency %in% frequencies) || isTRUE(named != time$frequency)) {
    abort(
      "file", "The column ", quoted(name), " must hold periods such as 1931, 19314 or 193112, and ",
      "runs from ", periods[1], " to ", periods[length(periods)], ". Is one of them mistyped?",
      call = call
    )
  }
  found <- names(frequencies)[frequencies == time$frequency]
  if (!identical(frequency %||% found, found)) {
    abort(
      "file", "The file holds ", found, " data, not ", frequency, ". Change `frequency`.",
      call = call
    )
  }
  order <- order(time$counts)
  time <- period_time(time$counts, time$frequency)
  time <- c(time_at(c(time, list(rows = sheet$lines)), order), name = name, list(order = order))
  check_consecutive(time, call, "Mend the file.")
  time
}

# If the first and last periods leave room for exactly the rows between, and only one of those
# disagrees, it is a slip of the pen, unless its row is a copy of another.
mended_periods <- function(periods, sheet, call) {
  ends <- read_time(periods[c(1, length(periods))])
  if (!is_calendar_period(ends) || !isTRUE(abs(diff(ends$counts)) == length(periods) - 1)) {
    return(periods)
  }
  expected <- period_time(ends$counts[1]:ends$counts[2], ends$frequency)
  expected <- gsub("[^0-9]", "", time_labels(expected, seq_along(periods)))
  at <- which(periods != expected)
  values <- sheet$cells[, sheet$names %in% source_columns, drop = FALSE]
  copied <- function() sum(colSums(t(values) != values[at, ]) == 0) > 1
  if (length(at) != 1 || copied()) {
    return(periods)
  }
  warn(
    "file", "Line ", sheet$lines[at], " of the file has the period ", shown(periods[at]),
    " between ", periods[at - 1], " and ", periods[at + 1], ". It was read as ", expected[at], ".",
    call = call
  )
  expected
}

# Numbers read with the wrong decimal mark, or in percent, would give a premium that looks valid.
check_sources <- function(columns, time, call) {
  absent <- setdiff(c("index", "d12", "rfree"), names(columns))
  if (length(absent)) {
    abort(
      "file", "The file has no column ", quoted(absent[1]), ", which the premium needs.",
      call = call
    )
  }
  index <- columns[["index"]]
  wrong <- list(
    "`Index` is not positive" = index <= 0,
    "`D12` is not between 0 and `Index`" = columns[["d12"]] <= 0 | columns[["d12"]] >= index,
    "`Index` changes more than tenfold" = c(NA, abs(diff(log(abs(index)))) > log(10)),
    "`Rfree` is not a fraction" = abs(columns[["rfree"]]) * time$frequency >= 1
  )
  for (problem in names(wrong)) {
    at <- which(wrong[[problem]])
    if (length(at)) {
      abort(
        "file", problem, " at ", describe_row(time, at[1]),
        ". Check the file's decimal marks and units.",
        call = call
      )
    }
  }
}

row_before <- function(values) c(NA, values[-length(values)])

# The risk-free return of each row's own period.
earned_rate <- function(rate, bill, frequency, call) {
  if (any(abs(bill %||% 0) > 1, na.rm = TRUE)) bill <- bill / 100
  change <- bill - row_before(bill)
  taken_up <- change * (frequency * rate - row_before(bill))
  share <- sum(taken_up, na.rm = TRUE) / sum(change[!is.na(taken_up)]^2)
  if (!is.finite(share)) {
    warn(
      "timing", "Without `tbl`, the file does not show whether `Rfree` is earned in its own row ",
      "or the next, and editions differ. It was taken to be earned in its own row.",
      call = call
    )
  }
  if (!isTRUE(share > 0.9)) {
    return(rate)
  }
  inform(
    "timing", "In this edition `Rfree` is each row's closing bill yield, so the premium subtracts ",
    "the previous row's."
  )
  ifelse(frequency == 1 & cumsum(!is.na(bill)) == 0, rate, row_before(rate))
}

predictor_columns <- function(columns, frequency) {
  column <- function(name) columns[[name]]
  index <- column("index")
  dividends <- column("d12")
  # Negative earnings have no logarithm.
  earnings <- replace(column("e12"), column("e12") <= 0, NA)
  gross <- function(name) log1p(replace(as.double(column(name)), column(name) <= -1, NA))
  built <- Filter(length, list(
    premium = log((index + dividends / frequency) / row_before(index)) - gross("rfree"),
    dp = log(dividends / index), dy = log(dividends / row_before(index)),
    ep = log(earnings / index), de = log(dividends / earnings),
    tms = column("lty") - column("tbl"), dfy = column("baa") - column("aaa"),
    dfr = column("corpr") - column("ltr"), premium_crsp = gross("crsp_spvw") - gross("rfree")
  ))
  columns[names(built)] <- built
  first <- c(
    "premium", "dp", "dy", "ep", "de", "bm", "svar", "ntis", "eqis", "tbl", "lty", "tms", "dfy",
    "infl", "ik", "ltr", "dfr", "premium_crsp", "rfree", "crsp_spvw", "crsp_spvwx"
  )
  columns[union(intersect(first, names(columns)), names(columns))]
}

with_cautions <- function(data) {
  empty <- names(data)[vapply(data, function(column) all(is.na(column)), NA)]
  if (length(empty)) inform("empty", "The file has no values for ", listed(quoted(empty)), ".")
  ahead <- setdiff(intersect(look_ahead_columns, names(data)), empty)
  if (length(ahead)) {
    inform("look_ahead", look_ahead_words(ahead))
    attr(data, "look_ahead") <- ahead
  }
  data
}

look_ahead_words <- function(names) {
  paste0(
    listed(quoted(names)), if (length(names) > 1) " are" else " is", " fitted on the whole ",
    "sample, and would look ahead in a forecast."
  )
}
