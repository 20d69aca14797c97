# Lints every R file and vignette.

folders <- c("R", "tests", "vignettes", "bench", "data-raw", "replication", "tools")
files <- list.files(folders, "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
lints <- Filter(length, lapply(files, lintr::lint))
for (found in lints) print(found)
quit(status = length(lints) > 0)
