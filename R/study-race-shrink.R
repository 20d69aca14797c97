# A race's models that shrink or select among many predictors.

shrink_titles <- c(
  ridge = "Ridge", lasso = "Lasso", elastic_net = "Elastic net", selected = "Selected mean",
  pls = "Partial least squares", subsets = "Subset regressions"
)

# The titles of the models that use all the predictors.
model_kinds <- function() c(joint_titles, shrink_titles)

# Past this many subsets, a random sample of as many stands for them.
most_subsets <- 2000

# The model in a list, or the reason why there can be none.
shrunk_model <- function(kind, field, joint) {
  all <- seq_len(ncol(field$reach))
  slopes <- switch(kind, pls = joint$components, subsets = joint$subset_size, 2)
  model <- all_predictor_rows(field, 2 + slopes)
  if (is.character(model)) {
    return(model)
  }
  own <- switch(kind,
    pls = list(rule = kind, components = slopes),
    subsets = list(
      rule = kind, size = slopes, most = most_subsets,
      sampled = choose(length(all), slopes) > most_subsets
    ),
    list(rule = "net", alpha = c(ridge = 0, lasso = 1, elastic_net = 0.5)[[kind]])
  )
  list(c(model, own, list(predictors = as.double(all), term = kind, label = "shrunk")))
}

# A row for each predictor that a model kept in each period.
kept_predictors <- function(records, models, predictors, times) {
  rows <- Map(function(record, model) {
    kept <- matrix(record$kept, length(predictors))
    periods <- model$from:model$to
    # The first columns may belong to a holdout.
    at <- which(kept[, utils::tail(seq_len(ncol(kept)), length(periods)), drop = FALSE], TRUE)
    list(model = rep(model$name, nrow(at)), row = periods[at[, 2]], predictor = at[, 1])
  }, records, models)
  each <- function(name) unlist(lapply(rows, `[[`, name), use.names = FALSE)
  list2DF(list(
    model = each("model"), time = times[each("row")],
    predictor = plain_name(predictors)[each("predictor")]
  ))
}

# A panel for each model that selects, with a bar wherever it kept a predictor.
kept_figure <- function(x, terms, shaded, labels, call) {
  kinds <- intersect(x$shrink, c("lasso", "elastic_net", "selected"))
  selecting <- x$models[x$models$term %in% kinds, ]
  if (nrow(selecting) == 0) {
    abort(
      "argument", "No model in this race selects predictors. Give `shrink` one of \"lasso\", ",
      "\"elastic_net\" and \"selected\".", call = call
    )
  }
  models <- selecting$model[selecting$term %in% chosen_terms(terms, unique(selecting$term), call)]
  kept <- x$kept[x$kept$model %in% models, ]
  counts <- sort(-table(factor(kept$predictor, x$predictors)))
  rows <- rev(utils::head(names(counts), 30))
  times <- x$history$time
  known <- unique(c(x$models$term, models))
  titles <- model_titles(known, x$predictors, x$history$response, labels, call)
  names(titles) <- known
  lapply(models, function(model) {
    runs <- lapply(rows, function(row) {
      shade_mark(times %in% kept$time[kept$model == model & kept$predictor == row], times)
    })
    starts <- lapply(runs, `[[`, "x")
    ends <- unlist(lapply(runs, `[[`, "to"))
    bars <- mark(
      "bars", unlist(starts), rep(seq_along(rows), lengths(starts)), ends,
      col = series_style(2)$col[2], lwd = 4
    )
    panel(
      x$forecasts$time, c(0.5, length(rows) + 0.5),
      list(if (any(shaded)) shade_mark(shaded, times), if (length(bars$x)) bars),
      paste(gain_labels(x)$xlab, "with the predictor kept"), "", titles[[model]],
      note = if (length(counts) > 30) paste("The 30 most often kept, of", length(counts)),
      key = NULL, rows = unname(titles[rows])
    )
  })
}
