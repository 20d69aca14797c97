# Builds `us_stocks` from the AER package. Run from the package's top directory.

data("USStocksSW", package = "AER")
us_stocks <- data.frame(
  date = seq(as.Date("1931-01-01"), by = "month", length.out = nrow(USStocksSW)),
  returns = as.numeric(USStocksSW[, "returns"]),
  dividend = as.numeric(USStocksSW[, "dividend"])
)
stopifnot(identical(start(USStocksSW), c(1931, 1)), frequency(USStocksSW) == 12)
save(us_stocks, file = "data/us_stocks.rda", compress = "xz", version = 3)
