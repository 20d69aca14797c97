//! The Cauchy estimator of an autoregression, after recursive demeaning.

use super::Plugin;
use crate::numeric::lanes::dot;
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};

/// The GLS mean is taken at a root of `1 - LOCAL / n` (Elliott, Rothenberg and Stock).
pub(crate) const LOCAL: f64 = 7.0;

/// The mean of the values up to each time, by GLS for a root of `1 - pull`. A `pull` of one gives
/// the plain mean. The series must start at zero.
pub(crate) fn recursive_means(series: &[f64], pull: f64) -> Vec<f64> {
    let mut sum = 0.0;
    let next = |(t, pair): (usize, &[f64])| {
        sum += pair[1] - (1.0 - pull) * pair[0];
        pull * sum / (1.0 + (t + 1) as f64 * pull * pull)
    };
    std::iter::once(0.0).chain(series.windows(2).enumerate().map(next)).collect()
}

/// The Dickey-Fuller regression of the recursively demeaned series, with the sign of the lagged
/// level as its instrument. The AR coefficients are these weights' products with this series.
pub(super) fn cauchy(
    series: &[f64],
    order: usize,
    method: Plugin,
) -> Result<(DMatrix<f64>, DVector<f64>)> {
    let pull = if method == Plugin::CauchyGls { LOCAL / (series.len() - 1) as f64 } else { 1.0 };
    // Measured from the first value, a tie with the running mean is exactly zero.
    let x: Vec<f64> = series.iter().map(|value| value - series[0]).collect();
    let means = recursive_means(&x, pull);
    let adjusted =
        |lag: usize| (order..x.len()).map(|t| x[t - lag] - means[t - 1]).collect::<Vec<_>>();
    let (current, level) = (adjusted(0), adjusted(1));
    let signs: Vec<f64> = level.iter().map(|&value| if value < 0.0 { -1.0 } else { 1.0 }).collect();
    let changes: Vec<f64> = x.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let change = |lag: usize| &changes[order - 1 - lag..changes.len() - lag];
    let instrument = |j: usize| if j == 0 { &signs[..] } else { change(j) };
    let regressor = |j: usize| if j == 0 { &level[..] } else { change(j) };

    let inverse = DMatrix::from_fn(order, order, |i, j| dot(instrument(i), regressor(j)))
        .try_inverse()
        .ok_or_else(|| {
            Error::numerical("The Cauchy instrument is singular here. Use another `method`.")
        })?;
    let to_ar = DMatrix::from_fn(order, order, |i, j| match j {
        0 => f64::from(i == 0),
        _ => f64::from(i + 1 == j) - f64::from(i == j),
    });
    let instruments = DMatrix::from_fn(current.len(), order, |t, j| instrument(j)[t]);
    Ok((instruments * (to_ar * inverse).transpose(), current.into()))
}
