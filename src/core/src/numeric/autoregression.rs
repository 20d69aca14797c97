//! Autoregressions: their least-squares fit, their bias, and their partial autocorrelations.
//!
//! Coefficients are stored by column: a row for each equation, and a column for each series within
//! each lag.

use super::lanes::{Real, row_by_row};
use super::least_squares::{Columns, Regression, residuals};
use super::matrix::{Values, spectral_radius};
use super::moments::Moments;
use crate::{Error, Result, Variable};
use nalgebra::{DMatrix, DVector, Dyn};

/// Every series at `t - 1`, and so on to `t - order`, and then at `t`, for `t` from `first` on.
pub fn lag_columns<'a, T>(series: &[&'a [T]], order: usize, first: usize) -> Columns<'a, T> {
    let mut columns = Columns::with_capacity((order + 1) * series.len() + 1);
    for lag in (1..=order).chain([0]) {
        columns.extend(series.iter().map(|x| &x[first - lag..x.len() - lag]));
    }
    columns
}

/// Fits the equation in `column` from moments whose leading columns are so many lags.
pub fn least_squares(moments: &Moments, lags: usize, column: usize) -> Result<Regression> {
    Regression::of(moments, Dyn(lags), column)
        .and_then(Regression::with_error)
        .map_err(|_| Error::Deterministic(Variable::Predictor(0)))
}

/// The least-squares equation of one series on the lags of all, with its residuals.
pub fn equation(series: &[&[f64]], order: usize, j: usize) -> Result<(Regression, Vec<f64>)> {
    let (mut columns, lags) = (lag_columns(series, order, order), order * series.len());
    columns.swap(lags, lags + j);
    columns.truncate(lags + 1);
    let fit = least_squares(&Moments::of(&columns), lags, lags)
        .map_err(|_| Error::Deterministic(Variable::Predictor(j)))?;
    let innovations = residuals(&columns, fit.slopes.as_slice());
    Ok((fit, innovations))
}

/// The coefficients of one of `count` equations.
pub fn coefficients_of(ar: &[f64], count: usize, equation: usize) -> Values {
    ar[equation..].iter().step_by(count).copied().collect()
}

/// Each series' centred innovations under given coefficients.
pub fn innovations(series: &[&[f64]], ar: &[f64]) -> Vec<Vec<f64>> {
    let (k, lags) = (series.len(), ar.len() / series.len());
    let columns = lag_columns(series, lags / k, lags / k);
    let own = |j: usize| residuals(&columns[..=lags + j], &coefficients_of(ar, k, j));
    (0..k).map(own).collect()
}

/// The Dickey-Fuller form of an AR(p): the coefficient of the lagged level in the equation of the
/// change, and one less the sum of those of the lagged changes.
pub fn pull_and_damping(ar: &[f64]) -> (f64, f64) {
    let weighted: f64 = ar.iter().enumerate().map(|(j, a)| j as f64 * a).sum();
    (ar.iter().sum::<f64>() - 1.0, 1.0 + weighted)
}

/// The weights on [`lag_columns`] that give the innovation.
pub fn innovation_weights(ar: &[f64]) -> Vec<f64> {
    ar.iter().map(|a| -a).chain([1.0]).collect()
}

/// The companion matrix.
pub fn companion(ar: &[f64]) -> DMatrix<f64> {
    DMatrix::from_fn(ar.len(), ar.len(), |i, j| if i == 0 { ar[j] } else { f64::from(i == j + 1) })
}

/// The transition matrix of `predictors` series: `ar` itself for several, else its companion.
pub fn transition(ar: &[f64], predictors: usize) -> DMatrix<f64> {
    if predictors == 1 {
        companion(ar)
    } else {
        DMatrix::from_column_slice(predictors, predictors, ar)
    }
}

/// Scales all roots, if need be, so that none has a modulus above `most`.
pub fn capped(ar: &[f64], predictors: usize, most: f64) -> Result<Values> {
    let factor = (most / spectral_radius(&transition(ar, predictors))?).min(1.0);
    let power = |j: usize| if predictors == 1 { j as i32 + 1 } else { 1 };
    Ok(ar.iter().enumerate().map(|(j, a)| a * factor.powi(power(j))).collect())
}

/// The Yule-Walker estimate for one series and any order, which is always stationary.
pub fn yule_walker(centred: &[f64], order: usize) -> Result<DVector<f64>> {
    let covariance = |lag: usize| super::lanes::dot(centred, &centred[lag..]);
    let covariances: Vec<f64> = (0..=order).map(covariance).collect();
    DMatrix::from_fn(order, order, |i, j| covariances[i.abs_diff(j)])
        .cholesky()
        .map(|root| root.solve(&DVector::from_column_slice(&covariances[1..])))
        .ok_or(Error::Deterministic(Variable::Predictor(0)))
}

/// `n` times the first-order bias of least squares with an intercept.
///
/// This is the Nicholls-Pope formula in companion form, which for one series is linear in the
/// coefficients. For order one it is Kendall's `-(1 + 3 a)`.
pub fn bias(ar: &[f64]) -> DVector<f64> {
    let p = ar.len() as isize;
    let filter = |j: isize| match j {
        0 => 1.0,
        j if (1..=p).contains(&j) => -ar[j as usize - 1],
        _ => 0.0,
    };
    DVector::from_fn(ar.len(), |row, _| {
        let j = row as isize + 1;
        let from_mean: f64 = (0..j).map(|r| filter(r) - filter(p - r)).sum();
        let alternate = (-1..=j - 2).rev().step_by(2);
        let from_lags: f64 = alternate.map(|r| filter(r) - filter(p / 2 * 2 - r)).sum();
        j as f64 * filter(j) - from_mean - from_lags
    })
}

/// The derivative of [`bias`] in the coefficients.
pub fn bias_derivative(order: usize) -> DMatrix<f64> {
    let at = |j: usize| bias(&(0..order).map(|i| f64::from(i == j)).collect::<Vec<_>>());
    DMatrix::from_columns(&(0..order).map(|j| at(j) - at(order)).collect::<Vec<_>>())
}

/// An AR(p) held by its partial autocorrelations, which fill the stationary region as each
/// ranges over (-1, 1). The first equals one exactly at a unit root.
#[derive(Clone, Debug)]
pub struct Partials(pub Vec<f64>);

impl Partials {
    /// The partial autocorrelations, unless the process is not stationary.
    pub fn of(ar: &[f64]) -> Option<Self> {
        let mut partials = ar.to_vec();
        for order in (0..ar.len()).rev() {
            let last = partials[order];
            if last.is_nan() || last.abs() >= 1.0 {
                return None;
            }
            mix_with_reverse(&mut partials[..order], last);
            partials[..order].iter_mut().for_each(|a| *a /= 1.0 - last * last);
        }
        Some(Self(partials))
    }

    /// The partial autocorrelations after moving the roots inside a modulus of `most`.
    pub fn inside(ar: &[f64], most: f64) -> Result<Self> {
        Self::of(&capped(ar, 1, most)?)
            .ok_or_else(|| Error::numerical("No stationary autoregression is near the data's."))
    }

    /// The best linear predictor from `order` lags, by the Durbin-Levinson recursion.
    pub fn predictor(&self, order: usize) -> Vec<f64> {
        let mut ar = self.0[..order].to_vec();
        for j in 1..order {
            mix_with_reverse(&mut ar[..j], -self.0[j]);
        }
        ar
    }

    /// The AR coefficients.
    pub fn coefficients(&self) -> Vec<f64> {
        self.predictor(self.0.len())
    }

    /// Turns a gradient in the coefficients into one in the partial autocorrelations.
    pub fn pull_back(&self, gradient: &mut [f64]) {
        for j in (1..self.0.len()).rev() {
            let earlier = self.predictor(j);
            gradient[j] -= earlier.iter().rev().zip(&*gradient).map(|(a, g)| a * g).sum::<f64>();
            mix_with_reverse(&mut gradient[..j], -self.0[j]);
        }
    }

    /// How to draw the first `p` values from the stationary distribution: for each, its predictor
    /// from the earlier ones and its standard deviation given them, for unit innovations.
    /// At a unit root the level is arbitrary, and starts at zero.
    pub fn start(&self) -> Vec<(Vec<f64>, f64)> {
        let step = |t: usize| {
            let precision: f64 = self.0[t..].iter().map(|p| 1.0 - p * p).product();
            let arbitrary = t == 0 && self.0[0] > 1.0 - 1e-10;
            (self.predictor(t), if arbitrary { 0.0 } else { precision.sqrt().recip() })
        };
        (0..self.0.len()).map(step).collect()
    }
}

/// Adds `weight` times the reversed vector to a vector.
fn mix_with_reverse(values: &mut [f64], weight: f64) {
    let length = values.len();
    for i in 0..length.div_ceil(2) {
        let (front, back) = (values[i], values[length - 1 - i]);
        values[i] = front + weight * back;
        values[length - 1 - i] = back + weight * front;
    }
}

/// The part of the next value that `past` predicts.
#[inline(always)]
pub fn predict<T: Real>(ar: &[f64], past: &[T]) -> T {
    let mut sum = T::from(0.0);
    for (&a, &x) in ar.iter().zip(past.iter().rev()) {
        row_by_row::<T>();
        sum += x * a;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn partial_autocorrelations_of_an_ar2_are_the_textbook_ones() {
        let partials = Partials::of(&[0.5, 0.3]).unwrap();
        assert!((partials.0[0] - 0.5 / 0.7).abs() < 1e-15 && partials.0[1] == 0.3);
        assert!((partials.coefficients()[0] - 0.5).abs() < 1e-15);
        assert!(Partials::of(&[0.8, 0.3]).is_none());
    }

    #[test]
    fn a_cyclic_companion_matrix_has_its_roots_found() {
        for order in 1..14 {
            let mut ar = vec![0.0; order];
            assert!(spectral_radius(&companion(&ar)).unwrap() < 0.1);
            ar[order - 1] = 0.5;
            let expected = 0.5_f64.powf(1.0 / order as f64);
            assert!((spectral_radius(&companion(&ar)).unwrap() - expected).abs() < 1e-9);
        }
    }
}
