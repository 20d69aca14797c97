library(testthat)
library(predreg)

test_check("predreg")
