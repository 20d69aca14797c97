//! The small-sigma bias of least squares and of the jackknife (Kiviet and Phillips, 1988).
//!
//! `Z` holds the lagged response, then the regressors, then a column of ones. `A` is the matrix
//! that turns errors into their effect on the lagged response; it is only ever applied, by the
//! recursion `w[t] = gamma w[t-1] + z[t-1]`.

use super::undeletable;
use crate::numeric::matrix::{NEGLIGIBLE, invert};
use crate::{Error, Result, limits};
use nalgebra::{DMatrix, DVector};

/// A dynamic regression's parameters and fixed regressors.
#[derive(Clone, Debug)]
pub struct Parameters {
    /// The coefficient of the lagged response.
    pub gamma: f64,
    /// The regressors, with a column of ones if there is an intercept.
    pub regressors: DMatrix<f64>,
    /// Their coefficients.
    pub beta: DVector<f64>,
    /// The errors' variance.
    pub variance: f64,
    /// The response before the first row.
    pub start: f64,
}

/// The estimator whose bias is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Biased {
    /// Least squares (Theorem 1).
    LeastSquares,
    /// The jackknife that deletes one row at a time (Theorem 4).
    Jackknife,
}

/// `A` times each column.
fn propagate(gamma: f64, mut columns: DMatrix<f64>) -> DMatrix<f64> {
    for mut column in columns.column_iter_mut() {
        let mut w = 0.0;
        for value in column.iter_mut() {
            (*value, w) = (w, gamma * w + *value);
        }
    }
    columns
}

/// `A'` times each column.
fn propagate_back(gamma: f64, columns: &DMatrix<f64>) -> DMatrix<f64> {
    let n = columns.nrows();
    let reversed = |m: &DMatrix<f64>| DMatrix::from_fn(n, m.ncols(), |t, j| m[(n - 1 - t, j)]);
    reversed(&propagate(gamma, reversed(columns)))
}

/// The diagonal of `left right'`.
fn row_products(left: &DMatrix<f64>, right: &DMatrix<f64>) -> DVector<f64> {
    left.component_mul(right).column_sum()
}

impl Parameters {
    /// The bias of `gamma` and then `beta`, to the order of the error variance.
    pub fn small_sigma_bias(&self, estimator: Biased) -> Result<DVector<f64>> {
        let (n, k) = (self.regressors.nrows(), self.regressors.ncols() + 1);
        limits::PREDICTORS.check(k as f64 - 2.0)?;
        if n <= k {
            return Err(Error::TooFewRows { needed: k + 1, have: n });
        }
        let mut z = self.regressors.clone().insert_column(0, 0.0);
        let mut lagged = self.start;
        for (value, input) in z.column_mut(0).iter_mut().zip(&(&self.regressors * &self.beta)) {
            (*value, lagged) = (lagged, self.gamma * lagged + input);
        }
        let products = z.tr_mul(&z);
        let v = invert(&products).ok().filter(|_| products[0].is_finite()).ok_or_else(|| {
            Error::numerical(
                "Without its errors the response would be explosive or collinear with the \
                 regressors, so the small-sigma bias is not defined. {remedy small_sigma}",
            )
        })?;
        let az = propagate(self.gamma, z.clone());
        let zaz = z.tr_mul(&az);
        let (trace, identity) = ((&v * &zaz).trace(), DMatrix::identity(k, k));
        let mut factor = -(&v * &zaz + &identity * trace);
        if estimator == Biased::Jackknife {
            // With M = I - Z V Z', these are the diagonals of M and M A M, and then M A Z and M A'Z.
            let (zv, atz) = (&z * &v, propagate_back(self.gamma, &z));
            let d = row_products(&zv, &z).map(|leverage| 1.0 - leverage);
            if d.min() < NEGLIGIBLE {
                return Err(undeletable());
            }
            let mam = row_products(&(&zv * &zaz), &zv) - row_products(&zv, &(&az + &atz));
            let (maz, matz) = (&az - &zv * &zaz, &atz - &zv * zaz.transpose());
            let inner =
                DMatrix::from_fn(n, k, |t, j| (2.0 * mam[t] / d[t] + trace) * z[(t, j)] / d[t]);
            let over_d = DMatrix::from_fn(n, k, |t, j| z[(t, j)] / d[t]);
            let middle = z.tr_mul(&inner) - over_d.tr_mul(&maz) - matz.tr_mul(&over_d);
            let extra = &v * middle + identity * mam.component_div(&d).sum();
            factor += extra * ((n - 1) as f64 / n as f64);
        }
        Ok(factor * v.column(0) * self.variance)
    }
}
