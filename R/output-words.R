# Methods and their options in a paper's words, with no R code.

# A name short enough for a column, such as "REML corrected". method_title() spells it out.
method_label <- function(method) {
  words <- strsplit(method$name, "_")[[1]]
  authors <- paste(capitalised(words), collapse = "-")
  if (length(words) > 1 && any(grepl(authors, method_title(method), fixed = TRUE))) {
    return(authors)
  }
  acronyms <- words %in% c("arm", "gls", "ii", "ivx", "ivxj", "reml") | grepl("(ols|lrt)$", words)
  capitalised(paste(replace(words, acronyms, toupper(words[acronyms])), collapse = " "))
}

capitalised <- function(text) sub("^(.)", "\\U\\1", text, perl = TRUE)

# A title inside a sentence, where only names and acronyms keep their capital.
in_sentence <- function(title) {
  named <- grepl("^([A-Z]{2}|[A-Z][a-z]+('s|-[A-Z])|Bonferroni|Cauchy)", title)
  ifelse(named, title, sub("^(.)", "\\L\\1", title, perl = TRUE))
}

option_titles <- c(
  se = "Standard errors", se_lags = "Lags in the standard errors", order = "Autoregressive order",
  lags = "Lags of the predictor", dynamics = "Predictors' dynamics", correct = "Bias subtracted",
  ar_method = "Estimate of the root", start = "Predictor's start", paths = "Simulated paths",
  max_root = "Largest root allowed", rho = "Root assumed", tau = "Quantile",
  cluster = "Clustered by", exponent = "Instrument's exponent",
  serial = "Order of the errors' autoregression"
)

option_values <- c(
  var = "VAR", aic = "by AIC", bic = "by BIC", godfrey = "by Godfrey's test", auto = "chosen",
  "TRUE" = "yes", "FALSE" = "no", "Inf" = "exact", "NA" = ""
)

# The `options` that a method has, named by their titles. By default, those that the user changed.
option_facts <- function(method, options = changed_option_names(method), sample = NULL) {
  options <- intersect(as.character(options), names(method))
  words <- vapply(options, FUN.VALUE = "", function(option) {
    if (option == "se") {
      return(errors_name(method, sample) %||% "classical")
    }
    value <- toString(format(method[[option]], scientific = FALSE))
    if (value %in% names(option_values)) option_values[[value]] else gsub("_", " ", value)
  })
  titles <- unname(option_titles[options])
  stats::setNames(words, ifelse(is.na(titles), capitalised(gsub("_", " ", options)), titles))
}

changed_option_names <- function(method) {
  options <- given_options(method)
  usual <- method_fact(method, "defaults")
  names(options)[!vapply(names(options), function(one) identical(options[[one]], usual[[one]]), NA)]
}

# A method's title with its options, apart from the horizon, which is the regression's.
method_words <- function(method, sample = NULL, title = method_title(method)) {
  facts <- option_facts(method, setdiff(changed_option_names(method), "horizon"), sample)
  if (chooses_lags(method)) facts <- c("Lags of the response" = "chosen", facts)
  options <- toString(paste0(tolower(names(facts)), ": ", facts))
  paste0(title, if (length(facts)) paste0(" (", options, ")"))
}
