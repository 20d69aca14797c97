# A table's lines in each form. Every piece of text passes through its form's escape, unless it
# is among the table's `raw` strings.

all_cells <- function(table) rbind(table$heading, table$body, table$foot)

join_cells <- function(cells, separator) apply(cells, 1, paste, collapse = separator)

# Pads cells to a common width, the first column on its right and the others on their left.
padded <- function(cells) {
  for (j in seq_len(ncol(cells))) {
    widths <- nchar(cells[, j], "width")
    space <- strrep(" ", max(widths, 3) - widths)
    cells[, j] <- if (j == 1) paste0(cells[, j], space) else paste0(space, cells[, j])
  }
  cells
}

# The characters across a table, with two between each pair of columns.
table_width <- function(table) sum(2 + apply(nchar(all_cells(table), "width"), 2, max)) - 2

# A table as the fewest blocks of columns whose `width` is at `most` so much. Each has the labels.
table_blocks <- function(table, most, width = table_width) {
  columns <- seq_along(table$heading)[-1]
  block <- function(at) {
    part <- function(cells) cells[, c(1, at), drop = FALSE]
    list(heading = table$heading[c(1, at)], body = part(table$body), foot = part(table$foot))
  }
  for (size in unique(ceiling(length(columns) / seq_along(columns)))) {
    blocks <- unname(lapply(split(columns, (seq_along(columns) - 1) %/% size), block))
    if (all(vapply(blocks, width, 0) <= most)) break
  }
  blocks
}

console_table <- function(table) {
  width <- function(block) nchar(console_block(block)[1])
  lines <- unlist(lapply(table_blocks(table, max(getOption("width"), 100), width), console_block))
  c(table$caption, lines, wrap(table$note, max(nchar(lines[1]), 70)))
}

console_block <- function(table) {
  cells <- escape(all_cells(table), character())
  # Stars and closing brackets hang to the right, so that the digits line up.
  for (j in seq_len(ncol(cells))[-1]) {
    hanging <- c(0, nchar(cells[-1, j]) - nchar(sub("[]*)]+$", "", cells[-1, j])))
    cells[, j] <- paste0(cells[, j], strrep(" ", max(hanging) - hanging))
  }
  lines <- join_cells(padded(cells), "  ")
  rule <- strrep("-", nchar(lines[1], "width"))
  body <- 1 + seq_len(nrow(table$body))
  foot <- if (nrow(table$foot)) c(lines[-c(1, body)], rule)
  trimws(c(rule, lines[1], rule, lines[body], rule, foot), "right")
}

markdown_table <- function(table) {
  cells <- padded(escape_markdown(all_cells(table), table$raw))
  # Pandoc shares out the page by the dashes. Headings and labels may wrap, and numbers must not.
  longest <- function(cells) max(0, nchar(unlist(strsplit(cells, " ")), "width"))
  widths <- apply(all_cells(table), 2, longest)
  widths[1] <- max(widths[1], min(nchar(cells[1, 1], "width"), 18))
  dashes <- strrep("-", widths + 3)
  alignment <- c(paste0(":", dashes[1]), paste0(dashes[-1], ":"))
  lines <- paste("|", join_cells(rbind(cells[1, ], alignment, cells[-1, ]), " | "), "|")
  caption <- if (!is.null(table$caption)) {
    c(paste("Table:", escape_markdown(table$caption, table$raw)), "")
  }
  unname(c(caption, lines, if (length(table$note)) rbind("", escape_markdown(table$note))))
}

html_table <- function(table) {
  rows <- function(cells, tag) {
    cells <- escape_html(rbind(cells), table$raw)
    side <- ifelse(col(cells) == 1, "left", "center")
    cells[] <- sprintf("<%s style=\"text-align:%s\">%s</%s>", tag, side, cells, tag)
    paste0("<tr>", join_cells(cells, ""), "</tr>")
  }
  c(
    "<table class=\"table predreg\">",
    sprintf("<caption>%s</caption>", escape_html(as.character(table$caption), table$raw)),
    "<thead>", rows(table$heading, "th"), "</thead>", "<tbody>", rows(table$body, "td"), "</tbody>",
    if (nrow(table$foot)) {
      c("<tbody style=\"border-top:1px solid\">", rows(table$foot, "td"), "</tbody>")
    },
    if (length(table$note)) {
      sprintf(
        "<tfoot><tr><td colspan=\"%d\"><small>%s</small></td></tr></tfoot>",
        length(table$heading), paste(escape_html(table$note), collapse = "<br>")
      )
    },
    "</table>"
  )
}

latex_table <- function(table) {
  check_latex_letters(setdiff(c(all_cells(table), table$caption, table$note), table$raw))
  # With margins of an inch, a line holds about 75 characters, or 100 of the smallest.
  blocks <- table_blocks(table, 100)
  width <- max(vapply(blocks, table_width, 0))
  height <- length(blocks) * nrow(all_cells(table))
  size <- 1 + max(findInterval(width, c(72, 88)), findInterval(height, c(32, 40)))
  lines <- c(
    c("\\small", "\\footnotesize")[size - 1], if (width >= 72) "\\setlength{\\tabcolsep}{4pt}",
    if (height < 40) "\\renewcommand{\\arraystretch}{1.15}",
    unlist(lapply(blocks, latex_block, table$raw, hanging = width < 72)),
    if (length(table$note)) {
      notes <- paste0(escape_latex(table$note), "\\par")
      c("\\begin{minipage}{\\linewidth}\\footnotesize", notes, "\\end{minipage}")
    }
  )
  if (is.null(table$caption)) {
    return(c("\\begin{center}", lines, "\\end{center}"))
  }
  caption <- paste0("\\caption{", escape_latex(table$caption, table$raw), "}")
  c("\\begin{table}[!htbp]", "\\centering", caption, "\\smallskip", lines, "\\end{table}")
}

# Stars that are `hanging` take no room, so that the digits line up.
latex_block <- function(table, raw, hanging) {
  rows <- function(cells, numeric = TRUE) {
    cells <- escape_latex(rbind(cells), raw)
    cells[, 1] <- sub("^  ", "\\\\quad ", cells[, 1])
    if (numeric) {
      numbers <- gsub("(^|^[(]|[{]\\[[}]|, )-([0-9]|$)", "\\1$-$\\2", cells[, -1])
      stars <- if (hanging) "\\\\rlap{$^{\\1}$}" else "$^{\\1}$"
      cells[, -1] <- sub("(([{][*][}])+)$", stars, numbers)
    }
    c(paste(join_cells(cells, " & "), "\\\\"), "\\hline")
  }
  c(
    paste0("\\begin{tabular}{l", strrep("c", length(table$heading) - 1), "}"), "\\hline",
    rows(table$heading, FALSE), rows(table$body), if (nrow(table$foot)) rows(table$foot),
    "\\end{tabular}", "", "\\smallskip"
  )
}
