//! Bias reduction in `y[t] = gamma y[t-1] + beta'x[t] + u[t]` (Kiviet and Phillips, 1988).
//!
//! `Z` holds the lagged response, then the regressors, then a column of ones. `A` is the matrix
//! that turns errors into their effect on the lagged response; it is only ever applied, by the
//! recursion `w[t] = gamma w[t-1] + z[t-1]`.

use super::ols;
use crate::blocks::least_squares::{Regression, residuals};
use crate::blocks::matrix::{NEGLIGIBLE, invert, values};
use crate::{Error, Estimate, Flag, Persistence, Result, Sample, limits};
use nalgebra::{DMatrix, DVector};

/// The corrected coefficient of the lagged response is kept within this in size.
const TRIM: f64 = 0.99;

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
                 regressors, so the small-sigma bias is not defined. Use jols_fit() or another regressor.",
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

fn undeletable() -> Error {
    Error::numerical(
        "Deleting one block leaves the regressors collinear, as a dummy for a single period does. \
         Drop that regressor, use another `block`, or use cols_fit().",
    )
}

/// Least squares, its residuals, and the columns of `Z` without the ones.
struct Start<'a> {
    regression: Regression,
    columns: crate::sample::Columns<'a>,
    estimate: Estimate,
}

impl<'a> Start<'a> {
    fn of(sample: &'a Sample) -> Result<Self> {
        let regression = ols::dynamic(sample)?;
        let mut columns = sample.regressors(1, 1);
        columns.push(&sample.response()[1..]);
        let mut estimate = Estimate::least_squares(&regression, Persistence::default());
        estimate.iec = Some(columns[0].len() as f64 * estimate.covariance[0]);
        Ok(Self { regression, columns, estimate })
    }

    /// `Z`, with every column but the last centred, so that the last coefficient is the level.
    fn z(&self, sample: &Sample) -> DMatrix<f64> {
        let (means, terms) = (&sample.moments().means, self.columns.len() - 1);
        let entry =
            |t: usize, j: usize| if j < terms { self.columns[j][t] - means[j] } else { 1.0 };
        DMatrix::from_fn(self.columns[0].len(), terms + 1, entry)
    }

    fn finish(mut self, change: &DVector<f64>) -> Estimate {
        self.estimate.slopes =
            values(&(&self.regression.slopes + change.rows(0, change.len() - 1)));
        self.estimate.level.shift = change[change.len() - 1];
        self.estimate
    }
}

/// COLS: least squares less its estimated small-sigma bias (eq. 4.3).
pub(crate) fn corrected(sample: &Sample) -> Result<Estimate> {
    let mut start = Start::of(sample)?;
    let (fit, means) = (&start.regression, &sample.moments().means);
    let terms = fit.slopes.len();
    // Measured from the lagged response's mean, the response has this level.
    let beta = fit.slopes.clone().remove_row(0).push(means[terms] - means[0]);
    let parameters = Parameters {
        gamma: fit.slopes[0],
        regressors: start.z(sample).remove_column(0),
        beta,
        variance: fit.variance(),
        start: sample.response()[0] - means[0],
    };
    let mut change = -parameters.small_sigma_bias(Biased::LeastSquares)?;
    let gamma = fit.slopes[0] + change[0];
    if gamma.abs() > TRIM {
        // Least squares with gamma held at the bound.
        let step = (TRIM.copysign(gamma) - fit.slopes[0]) / fit.inverse[0];
        change = (fit.inverse.column(0) * step).push(0.0);
        start.estimate.flags.push(Flag::Trimmed);
    }
    Ok(start.finish(&change))
}

/// JOLS: the jackknife that deletes each block of consecutive rows in turn (Theorem 3).
pub(crate) fn jackknifed(sample: &Sample, block: usize) -> Result<Estimate> {
    let start = Start::of(sample)?;
    let (z, errors) =
        (start.z(sample), residuals(&start.columns, start.regression.slopes.as_slice()));
    let (n, k) = z.shape();
    let allowed = |block: &usize| *block > 0 && n % block == 0 && n - block >= k;
    if !allowed(&block) {
        let lengths: Vec<String> = (1..n).filter(allowed).map(|m| m.to_string()).collect();
        return Err(Error::Argument(format!(
            "`block` must divide the {n} regression rows and leave enough of them to fit, and \
             {block} does not. These do: {}.",
            lengths.join(", ")
        )));
    }
    let mut v = start.regression.inverse.clone().insert_row(k - 1, 0.0).insert_column(k - 1, 0.0);
    v[(k - 1, k - 1)] = 1.0 / n as f64;
    let (zv, products) = (&z * &v, z.tr_mul(&z));
    let mut total = DVector::zeros(k);
    for first in (0..n).step_by(block) {
        let (rows, weights) = (z.rows(first, block), zv.rows(first, block));
        let errors = DVector::from_column_slice(&errors[first..first + block]);
        // What deleting the block takes from the estimate, by whichever system is smaller.
        total += if block <= k {
            let kept = DMatrix::identity(block, block) - weights * rows.transpose();
            let inverse = invert(&kept).ok().filter(|inverse| inverse.amax() * NEGLIGIBLE < 1.0);
            weights.tr_mul(&(inverse.ok_or_else(undeletable)? * errors))
        } else {
            let kept = &products - rows.tr_mul(&rows);
            let spared = |j: usize| kept[(j, j)] > NEGLIGIBLE * products[(j, j)];
            let inverse = invert(&kept).ok().filter(|_| (0..k).all(spared));
            inverse.ok_or_else(undeletable)? * rows.tr_mul(&errors)
        };
    }
    let groups = (n / block) as f64;
    Ok(start.finish(&(total * ((groups - 1.0) / groups))))
}
