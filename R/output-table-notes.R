# A table's notes, for a paper's reader: each appears once, and none holds R code.

note_kinds <- c("model", "key", "cautions")

check_notes <- function(notes, call) {
  if (isTRUE(notes) || isFALSE(notes)) {
    return(note_kinds[notes])
  }
  vapply(notes, check_choice, "", note_kinds, "notes", call)
}

# The paragraphs of the `kinds` asked for, from a list of sentences of each kind.
chosen_notes <- function(notes, kinds) {
  first <- paste(unlist(notes[intersect(c("model", "key"), kinds)]), collapse = " ")
  c(first[nzchar(first)], if ("cautions" %in% kinds) notes$cautions)
}

# Each of some named sentences once, with the names of those that have it unless all do.
said_once <- function(texts) {
  texts <- vapply(texts, paste, "", collapse = " ")
  said <- setdiff(texts, "")
  if (length(unique(texts)) == 1) {
    return(said)
  }
  owners <- vapply(said, function(one) listed(names(texts)[texts == one]), "")
  sprintf("For %s, %s", owners, sub("^([A-Z])(?=[a-z])", "\\L\\1", said, perl = TRUE))
}

slopes_notes <- function(columns, parts, style) {
  slopes <- style$describe != "only"
  cautions <- lapply(if (slopes) columns, function(one) {
    # The cautions on standard errors do not bear on another test's p-values.
    unseen <- length(one$test) && style$statistic == "p.value"
    if (unseen) cautions_for(one$cautions, one$test$name) else one$cautions
  })
  notes <- list(
    model = model_notes(columns, style),
    key = if (slopes) {
      c(
        parts$key, stars_key(style$stars), said_once(Filter(length, lapply(columns, sides_note))),
        said_once(lapply(columns, evidence_note))
      )
    },
    cautions = caution_text(joined_cautions(cautions, style$named), remedies = FALSE)
  )
  list(note = chosen_notes(notes, style$notes), remedies = table_remedies(cautions))
}

model_notes <- function(columns, style) {
  spans <- unique(lapply(columns, `[[`, "span"))
  span <- if (length(spans) == 1 && length(spans[[1]])) paste(spans[[1]], collapse = " to ")
  responses <- unique(vapply(columns, `[[`, "", "response"))
  described <- if (style$describe != "no") root_note(columns[[1]], length(spans) > 1)
  sample <- c(
    if (length(responses) == 1) paste0("The response is ", style$named(responses), "."),
    sprintf("The sample is %s.", span)
  )
  if (style$describe == "only") {
    return(c(sample, described))
  }
  corrected <- function(one) {
    plain <- one$method$name == "ols" && !isTRUE(one$method[["correct"]])
    !plain && !all(is.na(one$rows$r.squared))
  }
  c(
    if (columns[[1]]$listing) "Each predictor has a regression of its own.", sample,
    said_once(lapply(columns, timing_note)), method_notes(columns), units_notes(columns),
    scale_note(style, columns[[1]]$listing),
    if (any(vapply(columns, corrected, NA))) "R-squared is that of least squares.", described
  )
}

timing_note <- function(column) {
  # One period's response, or a sum that starts with it, on the first lag and nothing else.
  plain <- grepl("\\[t\\]( to [^;]*)? on [^;]*\\[t-1\\][^;]*$", column$model)
  if (plain && !isTRUE(is_dynamic(column$method))) {
    unit <- if (grepl("an intercept for each", column$model)) ", and each unit has an intercept"
    return(paste0("Predictors are lagged one period", unit, "."))
  }
  model <- gsub("`", "", column$model)
  paste0("The regression", if (column$listing) " for a predictor x", " is ", model, ".")
}

# Whether screens, or many fits, share their method, which then goes in a note.
has_one_method <- function(columns) {
  words <- lapply(columns, function(one) method_words(one$method, one$sample, one$title))
  (columns[[1]]$listing || length(columns) > 3) && length(unique(words)) == 1
}

method_note <- function(...) paste0("The method is ", in_sentence(method_words(...)), ".")

method_notes <- function(columns) {
  if (has_one_method(columns)) {
    first <- columns[[1]]
    return(method_note(first$method, first$sample, first$title))
  }
  labels <- vapply(columns, function(one) method_label(one$method), "")
  if (any(labels != "OLS")) methods_key(labels, vapply(columns, `[[`, "", "title"))
}

# What the methods' short names stand for.
methods_key <- function(labels, titles) {
  words <- in_sentence(titles)
  words <- unique(ifelse(startsWith(titles, labels), words, paste0(labels, ", ", words)))
  paste0(if (length(words) > 1) "Methods: " else "Method: ", paste(words, collapse = "; "), ".")
}

units_notes <- function(columns) {
  long <- Filter(function(one) horizon_of(one) > 1, columns)
  if (length(long) == 0) {
    return(NULL)
  }
  horizons <- unique(vapply(columns, horizon_of, 0))
  h <- if (length(horizons) == 1) format(horizons) else "h"
  each <- vapply(long, is_per_period, NA)
  of <- function(own) {
    labels <- unique(vapply(own, function(one) method_label(one$method), ""))
    if (length(own) == length(long)) "slopes" else paste("the", listed(labels), "slopes")
  }
  units <- c(
    if (!all(each)) paste(of(long[!each]), "are for that sum"),
    if (any(each)) paste(of(long[each]), "are per period")
  )
  c(
    sprintf("At a horizon of %s the response is a sum over %s periods; %s.", h, h, listed(units)),
    if (length(units) > 1) sprintf("Their units differ by a factor of about %s.", h)
  )
}

scale_note <- function(style, listing) {
  per_sd <- if (style$per_sd) "for one standard deviation of the predictor"
  times <- if (style$times != 1) paste("multiplied by", with_commas(style$times))
  if (listing) {
    return(if (length(c(per_sd, times))) sprintf("Slopes are %s.", listed(c(per_sd, times))))
  }
  c(sprintf("Slopes are %s.", per_sd), sprintf("Coefficients are %s.", times))
}

root_note <- function(column, several) {
  paste0(
    "The root is the predictor's largest autoregressive root in the ", method_label(column$method),
    " fit. The correlation is that of its innovations with the response's.",
    if (several) " The predictors are described in the first column's sample."
  )
}

# Which side the p-values are on. A column with no test has none.
sides_note <- function(column) {
  question <- column$question
  signed <- column$rows$sign %in% c(-1, 1)
  sides <- c(
    if (any(signed)) "one-sided in the direction of the sign",
    if (!all(signed)) side_words[[question$alternative]]
  )
  if (is.null(column$error)) {
    paste0(
      "Tests are ", paste(sides, collapse = ", and without a sign "),
      if (question$null != 0) paste(", of an unscaled slope of", format(question$null)), "."
    )
  }
}

# Where the stars and p-values come from.
evidence_note <- function(column) {
  rows <- column$rows
  untested <- !nzchar(rows$p.text) & !is.na(rows$estimate) & rows$term != "(Intercept)"
  source <- if (length(column$test)) {
    words <- in_sentence(method_words(column$test, column$sample))
    paste0(if (grepl("^[^(]*(test|bootstrap)", words) && !grepl("^\\w+'s", words)) "the ", words)
  } else if (identical(column$method[["se"]], "bootstrap")) {
    "the bootstrap's percentiles"
  } else if (is.null(column$error)) {
    paste(
      "each estimate's own standard error, which can overstate the evidence for a persistent",
      "predictor"
    )
  }
  if (length(source)) {
    paste0("The p-values come from ", source, ".", if (any(untested)) " Controls are not tested.")
  }
}

stars_key <- function(stars) {
  if (length(stars)) paste0(toString(paste0(strrep("*", seq_along(stars)), "p < ", stars)), ".")
}

adjustment_note <- function(column) {
  names <- c(BH = "Benjamini-Hochberg", fdr = "Benjamini-Hochberg", BY = "Benjamini-Yekutieli")
  name <- c(names[names(names) == column$adjust], capitalised(column$adjust))[[1]]
  paste0("Adjusted p-values allow for ", column$family, " tests (", name, ").")
}

# The cautions of some named sets, each once and `of` the sets that have it unless all do. A caution
# that is itself of some predictors keeps them in front.
joined_cautions <- function(sets, named = identity) {
  cautions <- unlist(unname(sets), recursive = FALSE)
  owners <- rep(seq_along(sets), lengths(sets))
  findings <- vapply(cautions, `[[`, "", "finding")
  kinds <- paste(vapply(cautions, `[[`, "", "id"), sub("^(\\S+ \\S+).*", "\\1", findings))
  for (kind in unique(kinds)) findings[kinds == kind] <- one_wording(findings[kinds == kind])
  unname(lapply(split(seq_along(findings), factor(findings, unique(findings))), function(at) {
    of <- lapply(cautions[at], `[[`, "of")
    within <- vapply(unique(owners[at]), FUN.VALUE = "", function(owner) {
      own <- of[owners[at] == owner]
      if (all(lengths(own) > 0)) toString(named(unique(unlist(own)))) else ""
    })
    places <- vapply(unique(within), FUN.VALUE = "", function(predictors) {
      have <- unique(owners[at])[within == predictors]
      where <- if (length(have) < length(sets)) toString(names(sets)[have])
      paste(c(predictors[nzchar(predictors)], where), collapse = " in ")
    })
    one <- cautions[[at[1]]]
    one$finding <- findings[[at[1]]]
    one$remedy <- unique(unlist(lapply(cautions[at], `[[`, "remedy")))
    one$of <- if (any(nzchar(places))) paste(places, collapse = "; ")
    one
  }))
}

# Sentences that differ only in one place, such as a figure or a name, become one that lists them.
one_wording <- function(sentences) {
  words <- strsplit(gsub("([,.])( |$)", " \\1\\2", unique(sentences)), " ")
  shared <- function(words) {
    same <- function(at) length(unique(lapply(words, `[`, at))) == 1
    sum(cumprod(vapply(seq_len(min(lengths(words))), same, NA)))
  }
  before <- shared(words)
  rests <- lapply(words, function(one) one[seq_along(one) > before])
  after <- shared(lapply(rests, rev))
  middles <- lapply(rests, function(one) one[seq_len(length(one) - after)])
  items <- unique(unlist(strsplit(vapply(middles, paste, "", collapse = " "), " , | and ")))
  if (any(lengths(middles) == 0, grepl(" ", items))) {
    return(sentences)
  }
  # Figures that cannot be matched with their owners, one by one, become a range.
  figures <- suppressWarnings(as.double(items))
  if (length(items) > 2 && length(items) != length(sentences) && isTRUE(all(figures > 0))) {
    items <- paste0(items[which.min(figures)], "-", items[which.max(figures)])
  }
  whole <- c(utils::head(words[[1]], before), listed(items), utils::tail(words[[1]], after))
  rep(gsub(" ([,.])( |$)", "\\1\\2", paste(whole, collapse = " ")), length(sentences))
}

# A table's notes have the findings alone. Its author gets the remedies.
table_remedies <- function(sets) {
  remedies <- lapply(sets, function(cautions) {
    unlist(recursive = FALSE, lapply(cautions, function(one) {
      lapply(one$remedy, function(remedy) list(id = remedy, finding = remedy, of = one[["of"]]))
    }))
  })
  caution_text(joined_cautions(remedies))
}
