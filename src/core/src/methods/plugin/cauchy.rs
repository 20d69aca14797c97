//! The Cauchy estimator of an autoregression, after recursive demeaning.

use super::Plugin;
use crate::numeric::lanes::{Real, dot, kernel, mean, row_by_row};
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};

/// The GLS mean is taken at a root of `1 - LOCAL / n` (Elliott, Rothenberg and Stock).
pub(crate) const LOCAL: f64 = 7.0;

/// The mean of the values up to each time, by GLS for a root of `1 - pull`. A `pull` of one gives
/// the plain mean. Each is measured from the first value.
fn recursive_means<T: Real>(series: &[T], pull: f64) -> Vec<T> {
    let mut means = vec![T::default(); series.len()];
    kernel!(T, {
        let (first, mut sum) = (series[0], T::default());
        for (t, (mean, pair)) in means[1..].iter_mut().zip(series.windows(2)).enumerate() {
            row_by_row::<T>();
            sum += (pair[1] - first) - (pair[0] - first) * (1.0 - pull);
            *mean = sum * gls_weight(t + 1, pull);
        }
    });
    means
}

/// The last of those means, measured from zero.
pub(crate) fn gls_mean<T: Real>(series: &[T], pull: f64) -> T {
    let (first, n) = (series[0], series.len() - 1);
    let sum = series[n] - first + (mean(&series[..n]) - first) * (n as f64 * pull);
    first + sum * gls_weight(n, pull)
}

/// What turns the sum of so many quasi-differences into their GLS mean.
#[inline]
fn gls_weight(count: usize, pull: f64) -> f64 {
    pull / (1.0 + count as f64 * pull * pull)
}

fn pull(rows: usize, method: Plugin) -> f64 {
    if method == Plugin::CauchyGls { LOCAL / (rows - 1) as f64 } else { 1.0 }
}

/// [`cauchy`] for an AR(1): the root, and its variance for innovations of unit variance.
pub(super) fn of_first_order<T: Real>(x: &[T], method: Plugin) -> [T; 2] {
    let means = recursive_means(x, pull(x.len(), method));
    kernel!(T, {
        let [mut across, mut size] = [T::default(); 2];
        for (pair, &mean) in x.windows(2).zip(&means) {
            row_by_row::<T>();
            let (level, current) = (pair[0] - x[0] - mean, pair[1] - x[0] - mean);
            across += level.if_negative(current * -1.0, current);
            size += level.each(f64::abs);
        }
        [across / size, T::from((x.len() - 1) as f64) / (size * size)]
    })
}

/// The Dickey-Fuller regression of the recursively demeaned series, with the sign of the lagged
/// level as its instrument. The AR coefficients are these weights' products with this series.
pub(super) fn cauchy(
    series: &[f64],
    order: usize,
    method: Plugin,
) -> Result<(DMatrix<f64>, DVector<f64>)> {
    // Measured from the first value, a tie with the running mean is exactly zero.
    let x: Vec<f64> = series.iter().map(|value| value - series[0]).collect();
    let means = recursive_means(&x, pull(x.len(), method));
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
