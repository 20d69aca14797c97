//! A sample's sums with its fixed terms and own lags taken out.
//!
//! The predictors are `x = M d + e`, for fixed terms `d` and an autoregressive `e`. Their
//! innovations then involve `d` at every lag, so all those lags are taken out of both equations, as
//! the own lags are. Only the few directions that they span, and the start, say anything about `M`.

use crate::numeric::autoregression::lag_columns;
use crate::numeric::lanes::{dot, mean};
use crate::numeric::least_squares::Columns;
use crate::numeric::moments::Moments;
use crate::numeric::projection::Projection;
use crate::{Result, Sample};
use nalgebra::DMatrix;
use std::borrow::Cow;

/// What the likelihood of an autoregression of some order needs.
pub struct Reduction<'a> {
    /// The moments of [`Sample::system`], given the own lags and every lag of the fixed terms.
    pub moments: Moments,
    /// The fixed terms, centred and orthonormal so that their units and coding do not matter.
    pub terms: Projection,
    /// The predictors less their least-squares fit on those, which changes only `M`.
    pub predictors: Vec<Cow<'a, [f64]>>,
    /// How many own lags count.
    pub own_lags: usize,
    /// The projection on the lags of the fixed terms, and then on the own lags.
    given: Projection,
    order: usize,
}

impl<'a> Reduction<'a> {
    /// Refuses a sample that has fewer rows than are `needed` beside those that the terms cost.
    pub fn of(sample: &'a Sample, order: usize, needed: usize) -> Result<Self> {
        sample.require(needed)?;
        let terms = Projection::of(&sample.fixed());
        let basis: Columns = terms.basis().iter().map(Vec::as_slice).collect();
        let mut columns = lag_columns(&basis, order, order);
        let lags = columns.len();
        columns.extend(sample.conditioning(order).into_iter().take(sample.own_lags()));
        let given = Projection::of(&columns);
        // The sample allows for the terms themselves, but not for their lags.
        sample.require(needed + given.rank().saturating_sub(sample.own_lags() + terms.rank()))?;
        let moments = if order == 1 && given.rank() == 0 {
            sample.moments().clone()
        } else {
            let system = sample.system(order);
            Moments::of(&system).given(&system, &given)
        };
        let own_lags = given.kept().iter().filter(|&&j| j >= lags).count();
        let predictors = terms.reduced(&sample.data().predictors);
        Ok(Self { moments, terms, predictors, own_lags, given, order })
    }

    /// The degrees of freedom of the response, and of each predictor.
    pub fn freedom(&self) -> [f64; 2] {
        let Moments { rows, absorbed, .. } = self.moments;
        let taken = [absorbed + 1, self.terms.rank() + self.own_lags + 1];
        [(rows - taken[0]) as f64, (rows + self.order - taken[1]) as f64]
    }

    /// A series' coordinates along the constant and then the fixed terms' lags, with a column for
    /// each of its own lags from zero on.
    pub fn coordinates(&self, series: &[f64]) -> DMatrix<f64> {
        let (basis, rows) = (self.given.basis(), self.moments.rows);
        DMatrix::from_fn(1 + basis.len() - self.own_lags, self.order + 1, |i, lag| {
            let lagged = &series[self.order - lag..][..rows];
            if i == 0 { (rows as f64).sqrt() * mean(lagged) } else { dot(&basis[i - 1], lagged) }
        })
    }
}
