# Saves one result of every class, as this version makes it, for later versions to open.
# Run once for each release that adds a class or changes a format. Never overwrite a released file.

library(predreg)
for (helper in Sys.glob("tests/testthat/helper-*.R")) source(helper)
results <- c(every_result(), forecast_results(), later_results())
fits <- Filter(function(result) !is.null(result[["residuals"]]), results)
newdata <- cbind(us_stocks[62:64, ], other = c(0.1, -0.4, 0.7))
saveRDS(
  list(
    results = results, newdata = newdata, forecasts = lapply(fits, predict, newdata),
    intervals = lapply(fits, confint), study = summary(results$mc)
  ),
  sprintf("tests/testthat/fixtures/results-%s.rds", packageVersion("predreg")),
  compress = "xz"
)
saveRDS(
  cautioned_results(),
  sprintf("tests/testthat/fixtures/cautions-%s.rds", packageVersion("predreg")),
  compress = "xz"
)
