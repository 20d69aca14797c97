# What `make demo` shows: least squares and its corrections on US stock returns.

library(predreg)
set.seed(1)
print(predreg(returns ~ dividend, us_stocks))

print(predreg_table(
  "Least squares" = ols_fit(returns ~ dividend, us_stocks),
  "Augmented" = arm_fit(returns ~ dividend, us_stocks),
  "Indirect" = ii_fit(returns ~ dividend, us_stocks)
))
print(reml_rlrt(returns ~ dividend, us_stocks))
