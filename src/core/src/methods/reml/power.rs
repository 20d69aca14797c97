//! The local power of the likelihood ratio, Wald and score tests (Chen and Deo, 2008, Theorem 4).

use crate::numeric::distributions::{Reference, noncentral_chi_square_tail};
use crate::{Error, Result};

/// The probability of rejection, to terms of order `n^-1/2`.
#[derive(Clone, Copy, Debug)]
pub struct LocalPower {
    /// The limit that all three tests share.
    pub first_order: f64,
    /// The likelihood ratio test's, which is the Wald test's too.
    pub ratio: f64,
    /// The score test's.
    pub score: f64,
}

/// The power at `level` when the slope exceeds the null by `slope`, for a stationary AR(1) with
/// this `root` and innovations of unit variance correlated at `delta`.
pub fn local_power(n: f64, root: f64, delta: f64, slope: f64, level: f64) -> Result<LocalPower> {
    if !(root.abs() < 1.0
        && delta.abs() < 1.0
        && level > 0.0
        && level < 1.0
        && n >= 1.0
        && slope.is_finite())
    {
        return Err(Error::Argument(
            "The expansion needs `ar` and `delta` strictly between -1 and 1, and a finite slope."
                .into(),
        ));
    }
    let variance = 1.0 / (1.0 - root * root);
    let noncentrality = n * slope * slope * variance;
    let critical = Reference::Normal.critical(level / 2.0).powi(2);
    let [g1, g3, g5, g7] =
        [1.0, 3.0, 5.0, 7.0].map(|df| noncentral_chi_square_tail(critical, df, noncentrality));
    // The paper's C1 and C2, each over the square root of n.
    let c1 = -2.0 * root * delta * slope * variance * noncentrality;
    let c2 = -3.0 * root * delta * slope * variance;
    let ratio = g1 + c1 * (g3 - 0.5 * g1 - 0.5 * g5);
    let score = ratio + 0.5 * (c1 * (g5 - g7) + c2 * (g1 - g5));
    Ok(LocalPower { first_order: g1, ratio, score })
}
