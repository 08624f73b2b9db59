library(testthat)
library(svmo)

test_check("svmo")
