//! Bias reduction in `y[t] = gamma y[t-1] + beta'x[t] + u[t]` (Kiviet and Phillips, 1988).
//!
//! `Z` holds the lagged response, then the regressors, then a column of ones.

mod bias;

pub use bias::{Biased, Parameters};

use super::{Procedure, Registration, method};
use crate::model::covariance::robust;
use crate::model::least_squares::dynamic;
use crate::numeric::least_squares::{Columns, Regression, residuals};
use crate::numeric::matrix::{NEGLIGIBLE, invert, values};
use crate::{Context, Error, Estimate, Fit, Flag, Persistence, Result, Sample, Timing};
use nalgebra::{DMatrix, DVector};

pub(super) const METHODS: &[Registration] = &[
    ("cols", |options| method(Corrected { block: None, robust: options.robust()? })),
    ("jols", |options| {
        method(Corrected { block: Some(options.count("block")?), robust: options.robust()? })
    }),
];

#[derive(Debug)]
struct Corrected {
    /// The rows that the jackknife deletes at a time. Without it the bias is subtracted.
    block: Option<usize>,
    robust: bool,
}

impl Procedure for Corrected {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let mut estimate = match self.block {
            Some(block) => jackknifed(sample, block)?,
            None => corrected(sample)?,
        };
        if self.robust {
            robust::around_least_squares(sample, &mut estimate, 0.0)?;
        }
        Fit::wald(estimate, sample, context)
    }

    fn suits(&self, timing: Timing) -> bool {
        timing == Timing::Dynamic
    }
}

/// The corrected coefficient of the lagged response is kept within this in size.
const TRIM: f64 = 0.99;

fn undeletable() -> Error {
    Error::numerical(
        "Deleting one block leaves the regressors collinear, as a dummy for a single period does. \
         {remedy undeletable}",
    )
}

/// Least squares, its residuals, and the columns of `Z` without the ones.
struct Start<'a> {
    regression: Regression,
    columns: Columns<'a>,
    estimate: Estimate,
}

impl<'a> Start<'a> {
    fn of(sample: &'a Sample) -> Result<Self> {
        let regression = dynamic(sample)?;
        let columns = sample.regression(1);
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
fn corrected(sample: &Sample) -> Result<Estimate> {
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
fn jackknifed(sample: &Sample, block: usize) -> Result<Estimate> {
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
