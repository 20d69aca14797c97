//! The largest sizes accepted. Each is checked before anything of that size is allocated.

use crate::{Error, Result};

/// An upper bound on one kind of size.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// What is counted.
    pub name: &'static str,
    /// The most allowed.
    pub most: u64,
}

impl Limit {
    const fn new(name: &'static str, most: u64) -> Self {
        Self { name, most }
    }

    /// Refuses a size beyond the limit.
    pub fn check(self, size: f64) -> Result<()> {
        if size <= self.most as f64 {
            return Ok(());
        }
        Err(Error::Limit(format!(
            "The number of {} is {size}, and the limit is {}. See ?predreg_limits.",
            self.name, self.most
        )))
    }
}

/// Rows of one sample.
pub const ROWS: Limit = Limit::new("rows", 10_000_000);
/// Predictors or regressors in one regression.
pub const PREDICTORS: Limit = Limit::new("predictors", 200);
/// Rows times columns of one sample.
pub const VALUES: Limit = Limit::new("values in the sample", 200_000_000);
/// Predictors in a restricted likelihood, whose search grows with their sixth power.
pub const LIKELIHOOD_PREDICTORS: Limit = Limit::new("predictors in a restricted likelihood", 8);
/// Predictors in a bias-corrected VAR, whose correction grows with their fourth power.
pub const VAR_PREDICTORS: Limit = Limit::new("predictors in a VAR", 50);
/// Order of an autoregression.
pub const ORDER: Limit = Limit::new("autoregressive lags", 50);
/// Simulated paths in indirect inference.
pub const PATHS: Limit = Limit::new("paths", 10_000_000);
/// Bootstrap draws.
pub const DRAWS: Limit = Limit::new("draws", 1_000_000);
/// Rows times paths, or rows times draws.
pub const SIMULATED_ROWS: Limit =
    Limit::new("simulated rows (rows times paths or draws)", 2_000_000_000);
/// Monte Carlo replications of one design.
pub const REPLICATIONS: Limit = Limit::new("replications", 1_000_000_000);
/// Simulated values returned to the caller.
pub const KEPT: Limit = Limit::new("simulated values kept", 200_000_000);

/// Every limit, under the key by which callers refer to it.
pub const ALL: [(&str, Limit); 11] = [
    ("rows", ROWS),
    ("predictors", PREDICTORS),
    ("values", VALUES),
    ("likelihood_predictors", LIKELIHOOD_PREDICTORS),
    ("var_predictors", VAR_PREDICTORS),
    ("order", ORDER),
    ("paths", PATHS),
    ("draws", DRAWS),
    ("simulated_rows", SIMULATED_ROWS),
    ("replications", REPLICATIONS),
    ("kept", KEPT),
];
