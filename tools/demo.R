# What `make demo` shows: least squares and its corrections on US stock returns.

library(predreg)
set.seed(1)
print(predreg(returns ~ dividend, us_stocks))

cat("\nThree estimators, with the same test:\n")
set.seed(1)
print(predreg_table(
  "Least squares" = ols_fit(returns ~ dividend, us_stocks, se = "robust"),
  "Augmented" = arm_fit(returns ~ dividend, us_stocks, se = "robust"),
  "REML" = reml_fit(returns ~ dividend, us_stocks, correct = TRUE, se = "robust"),
  test = "recommended"
))
print(predreg_oos(returns ~ dividend, us_stocks, "ols", start = 1965, draws = 999))
