//! A sample as the bootstrap uses it: in columns, weighted, and measured from its first row.

use super::fixed::Fixed;
use super::reduction::{Combination, Reduced};
use super::statistic::{Cross, Maxima, Shape};
use super::weights::volatility_weights;
use super::{Settings, Weighting};
use crate::numeric::lanes::dot;
use crate::numeric::least_squares::{subtract, write_less};
use crate::numeric::projection::Projection;
use crate::numeric::sweep::Sweep;
use crate::{Error, Result, Sample};
use smallvec::SmallVec;
use std::borrow::Cow;
use std::sync::Arc;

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
    /// The regression in the rows that own lags and predictors of this `order` leave. One
    /// predictor has the rows of the estimators, so that an estimate can stand beside the test.
    pub fn of(sample: &Sample, order: usize, settings: Settings) -> Result<Self> {
        let (series, skipped) = (&sample.whole(), sample.skipped());
        let (k, lags) = (series.predictors.len(), series.specification.own_lags);
        let first = if k == 1 { skipped + order } else { order.max(skipped + 1) };
        let values = deviations(series, [first - lags, first - order]);
        let deviations = series.with_values(&values);
        let mut columns = deviations.system(first, order);
        columns.extend(deviations.own_lags(first));
        let mut columns: Vec<Vec<f64>> = columns.iter().map(|column| column.to_vec()).collect();
        for (j, column) in columns[..k * (order + 1)].iter_mut().enumerate() {
            let start = deviations.predictors[j % k][first - 1];
            column.iter_mut().for_each(|value| *value -= start);
        }
        let (rows, max_root) = (series.rows() - first, settings.max_root);
        let (mass, state) = (rows as f64, k * order);
        let shape = Shape {
            predictors: k,
            state,
            lags,
            fixed: None,
            rows,
            weighted: false,
            mass,
            reach: mass,
            max_root,
        };
        let fixed: Vec<&[f64]> = series.fixed.iter().map(|term| &term[first - 1..]).collect();
        let mut data = Self { shape, columns, weights: vec![1.0; rows] }.given(&fixed);
        let spare = data.shape.df() - (state + k + 2) as f64;
        if spare < 0.0 {
            let have = series.rows();
            return Err(Error::TooFewRows { needed: have + -spare as usize, have });
        }
        if settings.weighting == Weighting::Volatility {
            let slopes = data.slopes(&data.cross(), &vec![false; k]);
            if let Some(weights) = volatility_weights(&data.less(data.shape.response(), &slopes).0)
            {
                let mass: f64 = weights.iter().sum();
                data.shape = Shape {
                    fixed: None,
                    weighted: true,
                    mass,
                    reach: mass / weights[0],
                    ..data.shape
                };
                data = Self { weights, ..data }.given(&fixed);
            }
        }
        Ok(data)
    }

    fn given(mut self, fixed: &[&[f64]]) -> Self {
        if !fixed.is_empty() {
            self.shape.fixed = Fixed::of(fixed, &self.weights, &self.shape).map(Arc::new);
        }
        self
    }

    /// The response's slope on each column, with those of the `tested` predictors at zero.
    pub fn slopes(&self, cross: &Cross<f64>, tested: &[bool]) -> Vec<f64> {
        let (fit, mut slopes) =
            (cross.products.given(self.shape.free(tested)), vec![0.0; self.columns.len()]);
        self.shape.free(tested).for_each(|j| slopes[j] = fit.get(j, self.shape.response()));
        slopes
    }

    /// The data with the null's part taken out of the response, so that the null's slopes are zero.
    pub fn under(&self, null: &[Option<f64>]) -> Self {
        let mut data = self.clone();
        let slopes: Vec<f64> = null.iter().map(|value| value.unwrap_or(0.0)).collect();
        data.columns[self.shape.response()] = self.less(self.shape.response(), &slopes).0;
        data
    }

    /// One column less `slopes` times the leading ones, its mean and the fixed terms; with that mean
    /// and then its slopes on the terms' basis.
    pub fn less(&self, column: usize, slopes: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut values = self.columns[column].clone();
        for (slope, other) in slopes.iter().zip(&self.columns).filter(|term| *term.0 != 0.0) {
            subtract(&mut values, *slope, other);
        }
        let mut taken = vec![dot(&values, &self.weights) / self.shape.mass];
        values.iter_mut().for_each(|value| *value -= taken[0]);
        for term in self.shape.basis() {
            let slope = self.product(&values, term) / self.shape.mass;
            subtract(&mut values, slope, term);
            taken.push(slope);
        }
        (values, taken)
    }

    /// The weighted sum of the products of two series.
    pub fn product(&self, left: &[f64], right: &[f64]) -> f64 {
        left.iter().zip(right).zip(&self.weights).map(|((a, b), weight)| a * b * weight).sum()
    }

    pub fn cross(&self) -> Cross<f64> {
        let (rows, mass) = (self.shape.rows, self.shape.mass);
        let mean = |column: &Vec<f64>| dot(column, &self.weights) / mass;
        let means: SmallVec<_> = self.columns.iter().map(mean).collect();
        let mut centred = vec![0.0; rows * means.len()];
        for ((own, column), &mean) in centred.chunks_mut(rows).zip(&self.columns).zip(&means) {
            write_less(own, column, mean);
        }
        let mut weighted = Cow::from(&centred);
        if self.shape.weighted {
            let weights = self.weights.iter().cycle();
            weighted.to_mut().iter_mut().zip(weights).for_each(|(value, weight)| *value *= weight);
        }
        let slopes = |term: &Vec<f64>| -> Vec<f64> {
            weighted.chunks(rows).map(|column| dot(column, term) / mass).collect()
        };
        let along: Vec<_> = self.shape.basis().iter().map(slopes).collect();
        let product = |i: usize, j: usize| {
            dot(&weighted[i * rows..][..rows], &centred[j * rows..])
                - mass * along.iter().map(|on| on[i] * on[j]).sum::<f64>()
        };
        Cross { products: Sweep::from_fn(means.len(), product), means, along }
    }

    pub fn observe(&self, cross: &Cross<f64>, tested: &[bool]) -> Observed {
        let (shape, combined) = (&self.shape, Combination::of(&self.shape, cross, tested));
        let reduced = combined.reduce(shape, cross, &[]);
        let Combination { xi: (own, level), fitted: (fitted, centre), .. } = combined;
        let (mut xi, mut errors) = (vec![-level; shape.rows], vec![0.0; shape.rows]);
        write_less(&mut errors, &self.columns[shape.response()], centre);
        for (j, column) in
            shape.regressors().map(|j| &self.columns[j]).chain(shape.basis()).enumerate()
        {
            subtract(&mut xi, -own[j], column);
            subtract(&mut errors, fitted[j], column);
        }
        for ((score, error), weight) in xi.iter_mut().zip(errors).zip(&self.weights) {
            *score *= error * weight;
        }
        let squares = dot(&xi, &xi);
        let (maxima, robust_ratio) = (shape.maximise(&reduced), reduced.robust_ratio(squares));
        Observed { reduced, maxima, robust_ratio }
    }
}

/// The response and then each predictor, less what the fixed terms explain of them from their
/// `first` rows on. The draws can then leave those parts out.
fn deviations(series: &crate::Data, first: [usize; 2]) -> Vec<f64> {
    let mut values = [&[series.response], &series.predictors[..]].concat().concat();
    let (response, predictors) = values.split_at_mut(series.rows());
    for (columns, first) in [response, predictors].into_iter().zip(first) {
        if !series.fixed.is_empty() {
            let given = Projection::of(&series.within(first..series.rows()).fixed);
            columns.chunks_mut(series.rows()).for_each(|column| given.remove(&mut column[first..]));
        }
    }
    values
}
