//! Covariances for least squares on overlapping sums of the response.

use super::{Influence, replace, scores};
use crate::numeric::lanes::mean;
use crate::numeric::least_squares::running_sums;
use crate::numeric::matrix::cross_products;
use crate::numeric::projection::Projection;
use crate::{Error, Estimate, Result, Sample};
use nalgebra::DMatrix;

/// The weights on the scores' autocovariances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kernel {
    /// Newey and West's `1 - j / (h + 1)`, up to lag `h`.
    Bartlett,
    /// Hansen and Hodrick's ones, up to lag `h - 1`.
    Flat,
}

fn regressors(sample: &Sample, horizon: usize) -> Vec<&[f64]> {
    sample.regressors(1, 1).iter().map(|x| &x[..sample.rows() - horizon]).collect()
}

/// For each row, the sum of each column over that row and the `length - 1` before it. Zeros stand
/// outside the sample, so there are `length - 1` more rows.
fn trailing_sums(columns: &DMatrix<f64>, length: usize) -> DMatrix<f64> {
    let (rows, zeros) = (columns.nrows(), vec![0.0; length - 1]);
    let sums =
        |column: &[f64]| running_sums(&[&zeros, column, &zeros].concat(), length).into_owned();
    let entries = columns.as_slice().chunks(rows).flat_map(sums);
    DMatrix::from_iterator(rows + length - 1, columns.ncols(), entries)
}

/// Hodrick's (1992, "1B"), which holds when there is no predictability: each demeaned response
/// multiplies the sum of the regressors before it.
pub fn hodrick(sample: &Sample, estimate: &mut Estimate) -> Result<()> {
    let (horizon, k) = (estimate.horizon, sample.predictors());
    let Influence { centred, inverse, .. } =
        Influence::of(&regressors(sample, horizon), &Projection::default())?;
    let (rows, lagged) = (centred.nrows(), sample.regressors(1, 1));
    let sums = lagged.iter().enumerate().flat_map(|(j, x)| {
        let centre = horizon as f64 * (x[0] - centred[(0, j)]);
        running_sums(x, horizon).into_owned().into_iter().map(move |sum| sum - centre)
    });
    let weights = DMatrix::from_iterator(rows, k, sums) * inverse;
    let centre = mean(&sample.response()[1..]);
    let errors: Vec<f64> = sample.response()[horizon..].iter().map(|y| y - centre).collect();
    let scores = scores(weights.insert_column(0, horizon as f64 / rows as f64), &errors);
    replace(estimate, &cross_products(&scores));
    Ok(())
}

/// The kernel covariance, with no prewhitening or degrees-of-freedom factor. Unless the `lags` are
/// given, `h` is the number of periods that a response spans.
pub fn kernel(
    sample: &Sample,
    estimate: &mut Estimate,
    kernel: Kernel,
    lags: Option<usize>,
) -> Result<()> {
    let (horizon, lagged) = (estimate.horizon, regressors(sample, estimate.horizon));
    let summed = running_sums(&sample.response()[1..], horizon);
    let given = sample.given_in(1..1 + summed.len());
    let errors = given.residuals(&[&lagged[..], &[&summed[..]]].concat(), &estimate.least_squares);
    let scores = scores(Influence::of(&lagged, &given)?.weights, &errors);
    // The products of sums over `length` rows weight lag `j` by `length - j`.
    let triangle = |length: usize| {
        let sums = trailing_sums(&scores, length.max(1)) * length.min(1) as f64;
        cross_products(&sums)
    };
    let span = horizon + sample.overlap() - 1;
    let lags = lags.unwrap_or(span - usize::from(kernel == Kernel::Flat));
    sample.require(lags.saturating_add(1))?;
    let covariance = match kernel {
        Kernel::Bartlett => triangle(lags + 1) / (lags + 1) as f64,
        Kernel::Flat => triangle(lags + 1) - triangle(lags),
    };
    let of_line = 1 + lagged.len();
    if covariance.view((0, 0), (of_line, of_line)).cholesky().is_none() && kernel == Kernel::Flat {
        return Err(Error::numerical(
            "The Hansen-Hodrick variance is negative on these data, as it can be at a long horizon. \
             Use `se = \"newey_west\"` or `\"hodrick\"`.",
        ));
    }
    replace(estimate, &covariance);
    Ok(())
}
