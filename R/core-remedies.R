# The core names the cause of a failure, and this is the advice for each.
remedies <- c(
  bartlett = "Use predreg_test(), or reml_rlrt() with `calibration = \"chisq\"`.",
  conditional = "Use ivx_test().",
  degenerate_paths = "Use a lower `order`, or arm_fit().",
  deterministic = "Drop it, write a trend as trend(), or use ols_fit() or cols_fit().",
  dynamic = "With a lagged response use cols_fit() or jols_fit().",
  exact_binding = "Give ii_fit() a number of `paths`.",
  few_units = "Drop predictors, or fit each unit with arm_fit().",
  first_order = "For a higher order use arm_fit(), ii_fit(), or another `method` of plugin_fit().",
  flat = "Try a lower order, diagonal dynamics, or arm_fit().",
  horizon_bias = "For several, use ivx_fit().",
  joint_overlap = "For a joint test use predreg_test().",
  lagged_changes = "Use a lower `order`, or reml_rlrt().",
  limits = "See ?predreg_limits.",
  no_solution = "Use a lower `order` or more `paths`, or arm_fit().",
  not_finite = "Look for outliers or a nearly constant series, or try ols_fit().",
  one_unit = "For one, use arm_fit() or predreg().",
  predictive = "For a predictive regression use arm_fit() or reml_fit().",
  reml_bias = "Use reml_fit() with `correct = FALSE`, or arm_fit().",
  root_estimator = "Use arm_fit() without it, or with order 1 and diagonal dynamics.",
  several =
    "For several, use arm_fit(), reml_fit(), reml_rlrt() or ivx_fit() with their default order.",
  small_sigma = "Use jols_fit() or another regressor.",
  true_slope = "Use a design with `beta = 0`, or apply the method to the samples from simulate().",
  undeletable = "Drop that regressor, use another `block`, or use cols_fit().",
  unsettled = "Try the other `start`, a lower order, fewer predictors, or arm_fit()."
)
