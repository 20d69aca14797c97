# A time that is spread over columns: a year, with a quarter, month or week, and perhaps a day.

part_names <- c(
  m = "^(mm?|mo|mon|mo?n?th|month.*|mes|mois|monat)$", q = "^(qq?|qr?tr?|quart.*|trim.*)$",
  w = "^(ww?|wk|week)$", d = "^(dd?|day|dom)$",
  unit = "id$|^id|unit|country|firm|state|region|group|code|industry|sector|portfolio|asset|^i$"
)

part_kind <- function(name) {
  c(names(part_names)[vapply(part_names, grepl, NA, tolower(name), useBytes = TRUE)], "")[1]
}

# Completes years by the columns `parts`, or if they repeat, by columns that are found to do so.
with_parts <- function(time, columns, at, parts) {
  yearly <- identical(time$frequency, 1) && is.null(time$days)
  if (length(parts) == 0 && !(yearly && anyDuplicated(time$counts, incomparables = NA))) {
    return(time)
  }
  if (length(parts)) {
    return(if (yearly) joined_time(time$counts, columns, c(at, parts)))
  }
  found_parts(time$counts, columns, at) %||% time
}

found_parts <- function(years, columns, at) {
  kinds <- vapply(names(columns), part_kind, "")
  for (part in part_candidates(columns, kinds, at)) {
    time <- joined_with_day(years, columns, c(at, part), match("d", kinds))
    if (!is.null(time) && (nzchar(kinds[part]) || is_unnamed_part(time, columns[[part]]))) {
      return(time)
    }
  }
  # A part that cannot be read, such as a week 53 that the year lacks, is no unit of a panel.
  part <- unit_column(columns, list(counts = years))
  if (isTRUE(kinds[part] %in% c("m", "q", "w"))) {
    last <- max(which(xtfrm(columns[[part]]) == max(xtfrm(columns[[part]]), na.rm = TRUE)))
    list(examples = paste(years[last], part, columns[[part]][last]))
  }
}

joined_with_day <- function(years, columns, at, day) {
  time <- joined_time(years, columns, at)
  daily <- identical(time$frequency, 12) && !is.na(day) && is_stacked(time$counts)
  (if (daily) joined_time(years, columns, c(at, day))) %||% time
}

# Columns named as a part of the year, finest first; then text, and the year's neighbours.
part_candidates <- function(columns, kinds, at) {
  beside <- abs(seq_along(columns) - at) == 1 | !vapply(columns, is.numeric, NA)
  c(which(kinds == "m"), which(kinds == "w"), which(kinds == "q"), which(kinds == "" & beside))
}

# Twelve numbered units sorted by year would look the same as months, so a guess is announced.
is_unnamed_part <- function(time, column) {
  if (!is.numeric(column)) {
    return(TRUE)
  }
  fits <- is_run(time) && length(unique(column[!is.na(column)])) == time$frequency
  if (fits) {
    inform(
      "index", listed(quoted(time$columns)), " were read as the year and the ",
      if (time$frequency == 4) "quarter" else "month", ". If they are not, set `index`."
    )
  }
  fits
}

joined_time <- function(years, columns, at) {
  parts <- columns[at[-1]]
  if (!all(vapply(parts, function(part) is.atomic(part) && length(part) == length(years), NA))) {
    return(NULL)
  }
  within <- parts[[1]]
  mark <- if (length(parts) == 1 && is.numeric(within)) {
    kind <- part_kind(names(parts))
    if (kind %in% c("m", "q", "w")) kind else if (any(within > 4, na.rm = TRUE)) "m" else "q"
  }
  text <- do.call(paste, c(list(years), mark, unname(parts)))
  text[is.na(years) | is.na(within)] <- NA
  time <- read_time(text)
  if (is_calendar(time) && length(time$unread) == 0) c(time, list(columns = names(columns)[at]))
}
