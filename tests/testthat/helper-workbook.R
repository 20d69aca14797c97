# Writes matrices of text as the sheets of a minimal Excel workbook, and gives its path.
write_workbook <- function(sheets, env = parent.frame()) {
  file <- withr::local_tempfile(fileext = ".xlsx", .local_envir = env)
  withr::local_dir(withr::local_tempdir())
  for (folder in c("_rels", "xl/_rels")) dir.create(folder, recursive = TRUE)
  kind <- "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
  relate <- function(type, targets) {
    entries <- sprintf(
      '<Relationship Id="r%d" Type="%s/%s" Target="%s"/>', seq_along(targets), kind, type, targets
    )
    c("<Relationships>", entries, "</Relationships>")
  }
  ids <- seq_along(sheets)
  writeLines(relate("officeDocument", "xl/workbook.xml"), "_rels/.rels")
  writeLines(relate("worksheet", paste0(ids, ".xml")), "xl/_rels/workbook.xml.rels")
  writeLines(con = "xl/workbook.xml", c(
    sprintf('<workbook xmlns:r="%s"><sheets>', kind),
    sprintf('<sheet name="%s" sheetId="%d" r:id="r%d"/>', names(sheets), ids, ids),
    "</sheets></workbook>"
  ))
  for (id in ids) {
    cells <- sheets[[id]]
    form <- ifelse(
      grepl("^[-0-9.]+$", cells), "<c><v>%s</v></c>", '<c t="inlineStr"><is><t>%s</t></is></c>'
    )
    cells[] <- sprintf(form, cells)
    rows <- paste0("<row>", apply(cells, 1, paste, collapse = ""), "</row>")
    writeLines(
      c("<worksheet><sheetData>", rows, "</sheetData></worksheet>"), paste0("xl/", id, ".xml")
    )
  }
  utils::zip(file, c("_rels", "xl"), flags = "-rq", zip = "zip")
  file
}
