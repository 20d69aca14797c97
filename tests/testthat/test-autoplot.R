skip_if_not_installed("ggplot2")

results <- c(every_result(), later_results(), list(race = forecast_results()$race))
results[c("set", "pair")] <- comparison_results()

# What the layers of one kind draw, as ggplot2 has it after scaling.
drawn <- function(figure, geom) {
  at <- which(vapply(figure$layers, function(layer) inherits(layer$geom, geom), NA))
  unname(ggplot2::ggplot_build(figure)$data[at])
}

test_that("whatever has a plot() has an autoplot() with the same choices, and it draws", {
  withr::local_pdf(NULL)
  methods <- grep("^plot[.]predreg", ls(asNamespace("predreg")), value = TRUE)
  expect_gte(length(methods), 8)
  for (class in sub("^plot[.]", "", methods)) {
    auto <- getS3method("autoplot", class, envir = asNamespace("ggplot2"))
    expect_setequal(names(formals(auto))[-1], names(formals(getS3method("plot", class)))[-1])
  }
  kinds <- c("ols", "reml", "cols", "predreg", "roll", "oos", "mc", "episodic", "quantile", "race")
  kinds <- c(kinds, "set", "pair")
  for (arguments in c(lapply(results[kinds], list), list(list(results$mc, "power")))) {
    expect_silent(print(do.call(ggplot2::autoplot, arguments)))
  }
  expect_warning(ggplot2::autoplot(results$roll, main = "A"), class = "predreg_warning_argument")
  expect_refusal(ggplot2::autoplot(results$panel), "unsupported")
})

test_that("a fit's plot has the lagged data, and lm()'s line", {
  data <- make_data()
  figure <- ggplot2::autoplot(ols_fit(y ~ x, data), "fit")
  expect_same(unlist(drawn(figure, "GeomPoint")[[1]][c("x", "y")]), c(data$x[-60], data$y[-1]))
  line <- drawn(figure, "GeomAbline")[[1]]
  expect_same(c(line$intercept, line$slope), coef(lm(data$y[-1] ~ data$x[-60])))
})

test_that("a band is broken where a window failed", {
  rolling <- predreg_roll(returns ~ dividend, us_stocks[1:61, ], window = 55)
  rolling$conf.low[3] <- NA
  band <- drawn(ggplot2::autoplot(rolling), "GeomRibbon")[[1]]
  expect_same(band$ymax, rolling$conf.high[-3])
  expect_same(band$x, as.double(rolling$time[-3]))
  expect_identical(rle(c(band$group))$lengths, 2:3)
})

test_that("a race's gains are its running squared errors, with the periods asked for shaded", {
  figure <- ggplot2::autoplot(results$race, "dividend", shade = format(time, "%Y") == "1935")
  rows <- subset(results$race$forecasts, model == model[1])
  gain <- with(rows, cumsum((actual - benchmark)^2 - (actual - forecast)^2))
  expect_same(drawn(figure, "GeomLine")[[1]]$y, gain)
  shaded <- unlist(drawn(figure, "GeomRect")[[1]][c("xmin", "xmax")])
  expect_same(shaded, as.Date(c("1935-01-01", "1936-01-01")))
})
