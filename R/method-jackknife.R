#' @rdname plugin_fit
#' @export
jackknife_fit <- function(formula, data, groups = 3, subset = NULL, index = NULL,
                          se = c("classical", "robust"), ...) {
  call <- matched_call(...)
  method <- called_method("jackknife", call)
  fit_formula("jackknife", method, formula, data, substitute(subset), index, call)
}

register_method(
  "jackknife", "Grouped jackknife (Kurozumi-Aono)", jackknife_fit, c("groups", "se"),
  rank = 8, autoregression = FALSE
)
