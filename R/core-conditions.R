# Errors, messages and the words in them.

abort <- function(kind, ..., call) {
  classes <- c(paste0("predreg_error_", kind), "predreg_error")
  stop(errorCondition(paste0(...), class = classes, call = call))
}

inform <- function(kind, ...) {
  condition <- simpleMessage(paste0(..., "\n"))
  class(condition) <- c(paste0("predreg_message_", kind), "predreg_message", class(condition))
  message(condition)
}

warn <- function(kind, ..., call) {
  classes <- c(paste0("predreg_warning_", kind), "predreg_warning")
  warning(warningCondition(paste0(...), class = classes, call = call))
}

need_package <- function(package, purpose, call) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("package", purpose, " needs the package ", package, ". Install it.", call = call)
  }
}

`%||%` <- function(x, y) if (is.null(x)) y else x # nolint: object_name.

# A term's name without the backticks that a formula needs.
plain_name <- function(name) {
  name <- as.character(name)
  if (!any(startsWith(name, "`"), na.rm = TRUE)) {
    return(name)
  }
  sub("^`([^`]*)`(_lag[0-9]+)?$", "\\1\\2", name)
}

quoted <- function(name) sprintf("`%s`", plain_name(name))

listed <- function(words, last = "and") {
  if (length(words) < 2) {
    return(c(words, "")[[1]])
  }
  paste(toString(words[-length(words)]), last, words[length(words)])
}

# A short picture of a value, for a message.
shown <- function(value) {
  text <- deparse(value, width.cutoff = 50, nlines = 2, control = NULL)
  if (length(text) > 1) paste(text[1], "...") else text
}

side_words <- c(two.sided = "two-sided", greater = "upper-tail", less = "lower-tail")

# format() takes as long as a quick fit does, so whole numbers go without it.
with_commas <- function(count) {
  if (!isTRUE(all(count == round(count)))) {
    return(format(count, big.mark = ",", scientific = FALSE, trim = TRUE))
  }
  count[] <- gsub("(?<=[0-9])(?=([0-9]{3})+$)", ",", sprintf("%.0f", count), perl = TRUE)
  count
}

percent <- function(share, digits = 3) paste0(format(100 * share, digits = digits), "%")

# A format for sprintf() that shows `digits` significant digits of a number of this size.
number_form <- function(size, digits) {
  decimals <- if (isTRUE(size > 0)) digits - 1 - floor(log10(size)) else digits
  if (decimals %in% -4:8) paste0("%.", max(decimals, 0), "f") else paste0("%.", digits - 1, "e")
}

# Wraps text, but never around an equals or less-than sign.
wrap <- function(text, width) {
  gsub("~([=<])~", " \\1 ", strwrap(gsub(" ([=<]) ", "~\\1~", text), width))
}

# Prints paragraphs, wrapped to the console.
paragraphs <- function(text, prefix = "") {
  width <- min(getOption("width"), 100) - 1
  indent <- strrep(" ", if (nchar(prefix) > 11) 2 else nchar(prefix))
  for (one in text) {
    lines <- wrap(one, width - nchar(prefix))
    writeLines(paste0(c(prefix, rep(indent, length(lines) - 1)), lines))
  }
}

# Prints each paragraph after its name, in a margin of this `width`.
print_labelled <- function(text, width = 8) {
  Map(paragraphs, text, formatC(paste0(names(text), ":"), width = -width))
}
