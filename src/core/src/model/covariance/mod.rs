//! Covariances that replace an estimate's classical one. They work in standardised units.
//!
//! To first order each estimate is a sum of one score for each row, and each covariance here is a
//! sum of products of those scores.

pub mod overlapping;
pub mod robust;

use crate::numeric::matrix::{invert, values};
use crate::numeric::moments::Moments;
use crate::{Error, Estimate, Result, Variable};
use nalgebra::{DMatrix, Dyn};

/// Least squares with an intercept, as weights on the rows.
pub(crate) struct Influence {
    /// The centred regressors.
    centred: DMatrix<f64>,
    /// The inverse of their cross-products.
    inverse: DMatrix<f64>,
    /// The weights that give the level, and then each slope.
    pub weights: DMatrix<f64>,
}

impl Influence {
    pub fn of(regressors: &[&[f64]]) -> Result<Self> {
        let (moments, k) = (Moments::of(regressors), regressors.len());
        let inverse = invert(&moments.block(Dyn(k), 0, 0))
            .map_err(|j| Error::Collinear(Variable::Predictor(j)))?;
        let centred = DMatrix::from_fn(moments.rows, k, |t, j| regressors[j][t] - moments.means[j]);
        let weights = (&centred * &inverse).insert_column(0, 1.0 / moments.rows as f64);
        Ok(Self { centred, inverse, weights })
    }
}

/// Each row of `weights` times that row's error.
fn scores(mut weights: DMatrix<f64>, errors: &[f64]) -> DMatrix<f64> {
    for mut column in weights.column_iter_mut() {
        column.iter_mut().zip(errors).for_each(|(weight, error)| *weight *= error);
    }
    weights
}

/// Gives an estimate the covariance of its level and slopes.
fn replace(estimate: &mut Estimate, covariance: &DMatrix<f64>) {
    let terms = estimate.slopes.len();
    estimate.covariance = values(covariance.view((1, 1), (terms, terms)));
    estimate.level.covariance = values(covariance.view((0, 0), (terms + 1, 1)));
}
