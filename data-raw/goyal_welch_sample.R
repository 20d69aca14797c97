# Makes up sixty years of data in the layout of Goyal and Welch's annual sheet.
# Run from the package's top directory.

set.seed(1)
years <- 60
persistent <- function(mean, root, sd) {
  mean + c(stats::filter(rnorm(years, 0, sd), root, "recursive"))
}
dividends <- exp(cumsum(rnorm(years, 0.05, 0.04)))
bill <- exp(persistent(-3.3, 0.85, 0.25))
long <- bill + persistent(0.015, 0.6, 0.006)
sheet <- data.frame(
  yyyy = 1950 + seq_len(years),
  Index = round(dividends / exp(persistent(-3.4, 0.9, 0.15)), 2),
  D12 = round(dividends, 3),
  E12 = round(dividends * exp(persistent(0.7, 0.6, 0.15)), 3),
  "b/m" = round(exp(persistent(-0.7, 0.9, 0.12)), 4),
  tbl = round(bill, 4),
  AAA = round(long + 0.005, 4),
  BAA = round(long + 0.005 + exp(persistent(-4.6, 0.7, 0.25)), 4),
  lty = round(long, 4),
  ntis = c(rep(NaN, 5), round(persistent(0.015, 0.7, 0.01), 4)[-(1:5)]),
  Rfree = round(c(bill[1], bill[-years]), 4),
  infl = round(persistent(0.035, 0.7, 0.015), 4),
  check.names = FALSE
)
write.csv(
  sheet, "inst/extdata/goyal_welch_sample.csv", row.names = FALSE, quote = FALSE, na = "NaN"
)
