//! A sample as the bootstrap uses it: in columns, weighted, and measured from its first row.

use super::statistic::{Cross, Maxima, Reduced, Shape};
use super::weights::volatility_weights;
use super::{Settings, Weighting};
use crate::Sample;

use crate::numeric::lanes::{dot, kernel, sum_pairs};
use crate::numeric::least_squares::{residuals, subtract};
use crate::numeric::sweep::Sweep;

#[derive(Clone, Debug)]
pub(super) struct Data {
    pub shape: Shape,
    /// The columns of a [`Cross`].
    pub columns: Vec<Vec<f64>>,
    pub weights: Vec<f64>,
}

/// The data's reduction and maxima, and the ratio that makes the signed root robust.
pub(super) struct Observed {
    pub reduced: Reduced<f64>,
    pub maxima: Maxima<f64>,
    pub robust_ratio: f64,
}

impl Data {
    /// `slopes` are those of least squares, whose residuals give the weights.
    pub fn of(sample: &Sample, order: usize, slopes: &[f64], settings: Settings) -> Self {
        let (k, response) = (sample.predictors(), &sample.response()[order..]);
        let (mut columns, first) =
            (sample.system(order), |j: usize| sample.predictor(j % k)[order - 1]);
        columns.pop();
        let moved = |(j, x): (usize, &&[f64])| x.iter().map(|value| value - first(j)).collect();
        let columns = columns.iter().enumerate().map(moved).chain([response.to_vec()]).collect();
        let errors = || residuals(&sample.regression(order), slopes);
        let weights =
            (settings.weighting == Weighting::Volatility).then(|| volatility_weights(&errors()));
        let (rows, weights) = (response.len(), weights.flatten());
        let (weighted, weights) = (weights.is_some(), weights.unwrap_or_else(|| vec![1.0; rows]));
        let mass: f64 = weights.iter().sum();
        let (reach, max_root) = (mass / weights[0], settings.max_root);
        let shape =
            Shape { predictors: k, state: k * order, rows, weighted, mass, reach, max_root };
        Self { shape, columns, weights }
    }

    /// The data with the null's part taken out of the response, so that the null's slopes are zero.
    pub fn under(&self, null: &[Option<f64>]) -> Self {
        let mut data = self.clone();
        let slopes: Vec<f64> = null.iter().map(|value| value.unwrap_or(0.0)).collect();
        data.columns[self.shape.response()] = self.less(self.shape.response(), &slopes).0;
        data
    }

    /// One column less `slopes` times the leading ones, centred, with the mean that was taken off.
    pub fn less(&self, column: usize, slopes: &[f64]) -> (Vec<f64>, f64) {
        let mut values = self.columns[column].clone();
        for (slope, other) in slopes.iter().zip(&self.columns) {
            subtract(&mut values, *slope, other);
        }
        let mean = dot(&values, &self.weights) / self.shape.mass;
        values.iter_mut().for_each(|value| *value -= mean);
        (values, mean)
    }

    /// The weighted sum of the products of two series.
    pub fn product(&self, left: &[f64], right: &[f64]) -> f64 {
        left.iter().zip(right).zip(&self.weights).map(|((a, b), weight)| a * b * weight).sum()
    }

    pub fn cross(&self) -> Cross<f64> {
        kernel!({
            let mean = |column: &Vec<f64>| dot(column, &self.weights) / self.shape.mass;
            let means: smallvec::SmallVec<_> = self.columns.iter().map(mean).collect();
            let weighted = |(column, mean): (&Vec<f64>, &f64)| -> Vec<f64> {
                column.iter().zip(&self.weights).map(|(v, w)| (v - mean) * w).collect()
            };
            let weighted: Vec<_> = self.columns.iter().zip(&means).map(weighted).collect();
            let product = |i: usize, j: usize| {
                sum_pairs(&weighted[i], &self.columns[j], |a, b| a * (b - means[j]))
            };
            Cross { products: Sweep::from_fn(means.len(), product), means }
        })
    }

    pub fn observe(&self, cross: &Cross<f64>, tested: &[bool]) -> Observed {
        let reduced = self.shape.reduce(cross, tested);
        let (mut lagged, mut squares) = (vec![0.0; self.shape.predictors], 0.0);
        for (t, &response) in self.columns[self.shape.response()].iter().enumerate() {
            lagged.iter_mut().zip(&self.columns).for_each(|(value, column)| *value = column[t]);
            squares += reduced.score(&lagged, response, self.weights[t]).powi(2);
        }
        let (maxima, robust_ratio) =
            (self.shape.maximise(&reduced.sums), reduced.robust_ratio(squares));
        Observed { reduced, maxima, robust_ratio }
    }
}
