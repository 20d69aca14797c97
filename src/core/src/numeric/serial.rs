//! Serial correlation: the Breusch-Godfrey test as Kuo and Chen (2011) compute it, and Bartlett's
//! weighted sums.

use super::autoregression::lag_columns;
use super::distributions::chi_square_tail;
use super::lanes::{Real, dot, kernel, mean, row_by_row};
use super::least_squares::{self, Regression};
use super::matrix::invert;
use super::watch::summing;
use nalgebra::{DMatrix, DVector};

/// Kuo and Chen test against each order up to this.
pub const ORDERS: usize = 4;
/// The robust t-ratio above which an innovation is taken to echo the last response.
const ECHO: f64 = 3.0;

/// The test against serial correlation up to one order.
#[derive(Clone, Copy, Debug)]
pub struct SerialTest {
    /// The number of lagged residuals.
    pub order: usize,
    /// The rows used times the centred R-squared.
    pub statistic: f64,
    /// Its chi-square p-value.
    pub p_value: f64,
}

/// The autocorrelation of a centred series, which is zero at a lag beyond its length.
pub fn autocorrelation(centred: &[f64], lag: usize) -> f64 {
    dot(centred.get(lag..).unwrap_or_default(), centred) / dot(centred, centred)
}

/// Regresses residuals on the regressors and their own lags, dropping the first rows rather than
/// padding them. Orders that the sample cannot support are left out.
pub fn breusch_godfrey(residuals: &[f64], regressors: &[&[f64]]) -> Vec<SerialTest> {
    let test = |order: usize| {
        if residuals.len() < regressors.len() + 2 * order + 2 {
            return None;
        }
        let mut columns: Vec<&[f64]> = regressors.iter().map(|column| &column[order..]).collect();
        columns.extend(lag_columns(&[residuals], order, order));
        let fit = Regression::on(&columns).ok().filter(|fit| fit.total > 0.0)?;
        let statistic = (residuals.len() - order) as f64 * fit.r_squared();
        Some(SerialTest { order, statistic, p_value: chi_square_tail(statistic, order as f64) })
    };
    (1..=ORDERS).filter_map(test).collect()
}

/// The same tests in the form that allows for changing volatility: the scores are each residual
/// times the part of the lagged ones that the regressors do not explain.
pub fn robust_breusch_godfrey(residuals: &[f64], regressors: &[&[f64]]) -> Vec<SerialTest> {
    let test = |order: usize| {
        if residuals.len() < regressors.len() + 2 * order + 2 {
            return None;
        }
        let lags = lag_columns(&[residuals], order, order);
        let unexplained = |lag: &&[f64]| {
            let columns: Vec<&[f64]> =
                regressors.iter().map(|x| &x[order..]).chain([*lag]).collect();
            Some(least_squares::residuals(
                &columns,
                Regression::on(&columns).ok()?.slopes.as_slice(),
            ))
        };
        let mut scores: Vec<Vec<f64>> = lags.iter().map(unexplained).collect::<Option<_>>()?;
        let current = scores.pop()?;
        scores.iter_mut().for_each(|lag| lag.iter_mut().zip(&current).for_each(|(a, b)| *a *= b));
        let sums = DVector::from_fn(order, |j, _| mean(&scores[j]) * current.len() as f64);
        let inverse =
            invert(&DMatrix::from_fn(order, order, |i, j| dot(&scores[i], &scores[j]))).ok()?;
        let statistic = sums.dot(&(inverse * &sums));
        Some(SerialTest { order, statistic, p_value: chi_square_tail(statistic, order as f64) })
    };
    (1..=ORDERS).filter_map(test).collect()
}

/// The slope of a predictor's innovations on the `last` period's errors of the response, if its
/// robust t-ratio is large, as it is for a yield built from the previous price.
/// `weighted` is `last` times each row's weight.
pub fn echo(innovations: &[f64], last: &[f64], weighted: &[f64]) -> Option<f64> {
    let product = dot(weighted, innovations);
    let slope = product / dot(weighted, last);
    let score = |t: usize| (weighted[t] * (innovations[t] - slope * last[t])).powi(2);
    (product * product > ECHO * ECHO * (0..last.len()).map(score).sum::<f64>()).then_some(slope)
}

/// The sum over `h` up to `lags` of `(1 - h / (lags + 1)) sum later[t] earlier[t - h]`. The cost does
/// not grow with `lags`: the weighted sum of `earlier` changes by a plain sum, which itself runs.
pub fn bartlett_sum<T: Real>(later: &[T], earlier: &[T], lags: usize) -> T {
    // Both sums start afresh this often, so that rounding cannot build up.
    const FRESH: usize = 4096;
    summing(4 * earlier.len());
    let (step, later) = (1.0 / (lags + 1) as f64, &later[..earlier.len()]);
    kernel!(T, {
        let mut total = T::default();
        for first in (0..earlier.len()).step_by(FRESH) {
            let (mut plain, mut weighted) = (T::default(), T::default());
            for (h, &value) in earlier[..first].iter().rev().take(lags + 1).enumerate() {
                row_by_row::<T>();
                (plain, weighted) = (plain + value, weighted + value * (1.0 - h as f64 * step));
            }
            for t in first..earlier.len().min(first + FRESH) {
                row_by_row::<T>();
                weighted += earlier[t] - plain * step;
                plain += if t > lags { earlier[t] - earlier[t - lags - 1] } else { earlier[t] };
                total += later[t] * weighted;
            }
        }
        total
    })
}

#[cfg(test)]
mod tests {
    use super::bartlett_sum;
    use crate::numeric::lanes::dot;
    use crate::numeric::random::{Seed, fill_normal};

    #[test]
    fn the_running_bartlett_sum_is_the_sum_over_lags() {
        let mut values = vec![0.0_f64; 20_000];
        fill_normal(&mut Seed(1).stream(), &mut values);
        for (rows, lags) in [(1, 0), (9, 2), (9, 8), (10_000, 21)] {
            let (later, earlier) = (&values[..rows], &values[3..rows + 3]);
            let term = |h: usize| (1.0 - h as f64 / (lags + 1) as f64) * dot(&later[h..], earlier);
            let plain: f64 = (0..=lags).map(term).sum();
            assert!((bartlett_sum(later, earlier, lags) - plain).abs() < 1e-11 * rows as f64);
        }
    }
}
