//! How the predictors, and a response that has own lags, depend on their past.

use super::statistic::Shape;
use crate::Result;
use crate::numeric::matrix::{eigenvalues, spectral_radius};
use nalgebra::DMatrix;

/// An autoregression in which the response may have more or fewer lags than the predictors.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Motion {
    /// A row for each predictor, and one for the response if it has lags. A column for each value in
    /// the state, and then for each of those lags.
    pub slopes: DMatrix<f64>,
    predictors: usize,
    state: usize,
}

impl Motion {
    pub fn new(shape: &Shape, slope: impl FnMut(usize, usize) -> f64) -> Self {
        let Shape { predictors, state, lags, .. } = *shape;
        let slopes = DMatrix::from_fn(predictors + lags.min(1), state + lags, slope);
        Self { slopes, predictors, state }
    }

    /// The same with no part for the response.
    pub fn of_predictors(&self) -> Self {
        Self { slopes: self.slopes.view((0, 0), (self.predictors, self.state)).into(), ..*self }
    }

    /// The series in a column, and its lag less one.
    fn term(&self, column: usize) -> (usize, usize) {
        match column.checked_sub(self.state) {
            Some(lag) => (self.predictors, lag),
            None => (column % self.predictors, column / self.predictors),
        }
    }

    pub fn companion(&self) -> DMatrix<f64> {
        let size = self.slopes.ncols();
        DMatrix::from_fn(size, size, |i, j| match self.term(i) {
            (series, 0) => self.slopes[(series, j)],
            (series, lag) => f64::from(self.term(j) == (series, lag - 1)),
        })
    }

    /// The largest modulus of a root, or the one root with its sign.
    pub fn radius(&self) -> Result<f64> {
        if let [root] = *self.slopes.as_slice() {
            Ok(root)
        } else {
            spectral_radius(&self.companion())
        }
    }

    /// The same with every root multiplied by `factor`, if that is below one.
    pub fn shrunk(mut self, factor: f64) -> Self {
        for column in (0..self.slopes.ncols()).filter(|_| factor > 0.0 && factor < 1.0) {
            let power = factor.powi(self.term(column).1 as i32 + 1);
            self.slopes.column_mut(column).scale_mut(power);
        }
        self
    }

    /// Scales all roots, if need be, so that none has a modulus above `most`.
    pub fn capped(self, most: f64) -> Result<Self> {
        let factor = most / self.radius()?;
        Ok(self.shrunk(factor))
    }

    /// The identity plus the sum of each lag's matrix times its weight.
    fn summed(&self, weight: impl Fn(usize) -> f64) -> DMatrix<f64> {
        let mut sum = DMatrix::identity(self.slopes.nrows(), self.slopes.nrows());
        for (column, slopes) in self.slopes.column_iter().enumerate() {
            let (series, lag) = self.term(column);
            sum.column_mut(series).axpy(weight(lag), &slopes, 1.0);
        }
        sum
    }

    /// How strongly the levels are pulled to their means.
    pub fn pull(&self) -> DMatrix<f64> {
        self.summed(|_| -1.0)
    }

    /// How many roots are within `distance` of one.
    pub fn near_one(&self, distance: f64) -> Result<usize> {
        Ok(eigenvalues(&self.companion())?.iter().filter(|root| 1.0 - root.re < distance).count())
    }

    /// The same with each root `1 - c` moved to about the one whose `c` is `c^4 / (c^3 + shift^3)`.
    ///
    /// The links between the response and the predictors stay, as does a link between two predictors
    /// that would move by more than its `limit`. Through a link one unit root gives a series a second,
    /// which the draws must have too.
    pub fn more_persistent(
        mut self,
        shift: f64,
        limit: impl Fn(usize, usize) -> f64,
    ) -> Option<Self> {
        let (pull, size) = (self.pull(), self.slopes.nrows());
        let damping = self.summed(|lag| lag as f64);
        let speed = damping.try_inverse()? * &pull / shift;
        let eased =
            pull * (&speed * &speed * &speed + DMatrix::identity(size, size)).try_inverse()?;
        let moves = |i: usize, j: usize, step: f64| {
            i == j || i.max(j) < self.predictors && step.abs() <= limit(i, j)
        };
        let eased = eased.map_with_location(|i, j, step| step * f64::from(moves(i, j, step)));
        for series in 0..size {
            let column = if series < self.predictors { series } else { self.state };
            self.slopes.column_mut(column).axpy(1.0, &eased.column(series), 1.0);
        }
        Some(self)
    }
}
