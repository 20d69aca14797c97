//! Covariances that replace an estimate's classical one. They work in standardised units.
//!
//! To first order each estimate is a sum of one score for each row, and each covariance here is a
//! sum of products of those scores.

pub mod overlapping;
pub mod robust;

use crate::numeric::least_squares::subtract;
use crate::numeric::matrix::{invert, values};
use crate::numeric::moments::Moments;
use crate::numeric::projection::Projection;
use crate::{Error, Estimate, Result, Variable};
use nalgebra::{DMatrix, DVector, Dyn};

/// Least squares with an intercept, as weights on the rows.
pub(crate) struct Influence {
    /// The regressors, less their means and what the conditioning terms explain.
    centred: DMatrix<f64>,
    /// The inverse of their cross-products.
    inverse: DMatrix<f64>,
    /// The weights that give the level, each slope, and each coordinate of the conditioning terms.
    pub weights: DMatrix<f64>,
}

impl Influence {
    pub fn of(regressors: &[&[f64]], given: &Projection) -> Result<Self> {
        let (moments, k) = (Moments::of(regressors).given(regressors, given), regressors.len());
        let inverse = invert(&moments.block(Dyn(k), 0, 0))
            .map_err(|j| Error::Collinear(Variable::Predictor(j)))?;
        let (rows, mut centred) = (moments.rows, regressors.concat());
        centred.chunks_mut(rows).for_each(|column| given.remove(column));
        let mut weights = vec![1.0 / rows as f64; rows];
        weights.resize(rows * (1 + k), 0.0);
        for (own, factors) in weights[rows..].chunks_mut(rows).zip(inverse.column_iter()) {
            centred
                .chunks(rows)
                .zip(&factors)
                .for_each(|(column, factor)| subtract(own, -factor, column));
        }
        weights.extend(given.basis().iter().flatten());
        let weights = DMatrix::from_vec(rows, 1 + k + given.rank(), weights);
        Ok(Self { centred: DMatrix::from_vec(rows, k, centred), inverse, weights })
    }

    /// Each row's leverage.
    fn leverage(&self) -> DVector<f64> {
        let (Self { centred, weights, .. }, k) = (self, self.centred.ncols());
        let basis = weights.columns(1 + k, weights.ncols() - 1 - k);
        weights.column(0)
            + centred.component_mul(&weights.columns(1, k)).column_sum()
            + basis.component_mul(&basis).column_sum()
    }
}

/// Each row of `weights` times that row's error.
fn scores(mut weights: DMatrix<f64>, errors: &[f64]) -> DMatrix<f64> {
    for mut column in weights.column_iter_mut() {
        column.iter_mut().zip(errors).for_each(|(weight, error)| *weight *= error);
    }
    weights
}

/// Gives an estimate the covariance of all that the weights give.
fn replace(estimate: &mut Estimate, covariance: &DMatrix<f64>) {
    let terms = estimate.slopes.len();
    estimate.covariance = values(covariance.view((1, 1), (terms, terms)));
    estimate.level.covariance = values(covariance);
}
