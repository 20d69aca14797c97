//! The bias of a VAR(1) fitted by least squares.

use crate::numeric::lanes::dot;
use crate::numeric::matrix::{eigenvalues, spectral_radius, stationary_covariance};
use crate::{Error, Estimate, Flag, Result, Sample, limits};
use nalgebra::{Complex, DMatrix};

/// Subtracts the bias of a VAR(1), evaluated at least squares if that is stationary.
pub(super) fn nicholls_pope(
    sample: &Sample,
    least_squares: DMatrix<f64>,
    innovations: &DMatrix<f64>,
    estimate: &mut Estimate,
) -> Result<DMatrix<f64>> {
    limits::VAR_PREDICTORS.check(sample.predictors() as f64)?;
    let mut stationary = least_squares.clone();
    if spectral_radius(&stationary)? >= 1.0 {
        estimate.flags.push(Flag::YuleWalker);
        stationary = yule_walker(sample)?;
    }
    Ok(least_squares - var_bias(&stationary, innovations)? / (sample.rows() - 1) as f64)
}

fn singular() -> Error {
    Error::numerical("The VAR is too near singular for its bias. Use diagonal dynamics.")
}

/// `n` times the first-order bias of a stationary VAR(1) (Nicholls and Pope, 1988).
fn var_bias(ar: &DMatrix<f64>, innovations: &DMatrix<f64>) -> Result<DMatrix<f64>> {
    let (identity, turned) = (DMatrix::identity(ar.nrows(), ar.nrows()), ar.transpose());
    let inverse = |matrix: DMatrix<f64>| matrix.try_inverse().ok_or_else(singular);
    let mut sum = inverse(&identity - &turned)? + &turned * inverse(&identity - &turned * &turned)?;
    for root in eigenvalues(ar)? {
        let resolvent = identity.zip_map(&turned, |i, a| Complex::from(i) - root * a).try_inverse();
        sum += resolvent.ok_or_else(singular)?.map(|entry| (root * entry).re);
    }
    Ok(-innovations * sum * inverse(stationary_covariance(ar, innovations))?)
}

/// The Yule-Walker estimate of a VAR(1), which is always stationary.
fn yule_walker(sample: &Sample) -> Result<DMatrix<f64>> {
    let k = sample.predictors();
    let products = |lag: usize| {
        DMatrix::from_fn(k, k, |i, j| dot(&sample.predictor(i)[lag..], sample.predictor(j)))
    };
    Ok(products(1) * products(0).try_inverse().ok_or_else(singular)?)
}
