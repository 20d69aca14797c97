//! Maximising a likelihood that has several parameters for the predictors' dynamics.

use super::{Model, Restriction};
use crate::blocks::autoregression::transition;
use crate::blocks::distributions::Reference;
use crate::blocks::matrix::{Values, spectral_radius, standard_errors, values};
use crate::blocks::newton::{Minimum, hessian, minimise};
use crate::{Error, Estimate, Flag, Result, Workers};
use nalgebra::{DMatrix, DVector};
use std::fmt::Debug;

/// An objective over unconstrained parameters, each value of which gives dynamics that are
/// stationary or have a unit root. An empty null leaves every slope free.
pub trait Surface: Debug + Sync {
    /// The objective, with its gradient written to `gradient`.
    fn objective(&self, null: &[Option<f64>], point: &[f64], gradient: &mut [f64]) -> f64;
    /// Points from which to search.
    fn starts(&self, null: &[Option<f64>]) -> Vec<DVector<f64>>;
    /// The dynamics at a point.
    fn dynamics(&self, point: &[f64]) -> Values;
    /// The best slopes for given dynamics.
    fn slopes(&self, null: &[Option<f64>], ar: &[f64]) -> Values;
    /// Least squares, with `phi` and the slopes' covariance as if these dynamics were known.
    fn conditional(&self, ar: &[f64]) -> Estimate;
    /// The covariance of the least-squares dynamics.
    fn least_squares_covariance(&self) -> DMatrix<f64>;
    /// What turns the objective into minus twice the log-likelihood, and the responses used.
    fn constant(&self) -> (f64, usize);
}

/// A surface with its lowest point.
#[derive(Debug)]
pub struct Search {
    surface: Box<dyn Surface>,
    best: Minimum,
    pub(super) model: Model,
    pub(super) slopes: Values,
}

/// The lowest of the minima reached from each start.
fn lowest(
    surface: &dyn Surface,
    null: &[Option<f64>],
    starts: Vec<DVector<f64>>,
    workers: &Workers,
) -> Result<Minimum> {
    let mut interrupted = false;
    let mut minima = Vec::new();
    for start in starts {
        let objective =
            |point: &[f64], gradient: &mut [f64]| surface.objective(null, point, gradient);
        minima.extend(minimise(&objective, start, &mut || {
            interrupted = interrupted || workers.checkpoint().is_err();
            interrupted
        }));
    }
    if interrupted {
        return Err(Error::Interrupted);
    }
    minima.into_iter().min_by(|a, b| a.value.total_cmp(&b.value)).ok_or_else(|| {
        Error::numerical(
            "The search for the likelihood's maximum did not settle from any start. Try a lower \
             order, diagonal dynamics, or arm_fit().",
        )
    })
}

/// The derivative of a function by central differences.
fn jacobian(function: impl Fn(&[f64]) -> Values, point: &[f64]) -> DMatrix<f64> {
    let column = |j: usize| {
        let moved = |step: f64| {
            let mut point = point.to_vec();
            point[j] += step;
            DVector::from_column_slice(&function(&point))
        };
        (moved(1e-6) - moved(-1e-6)) / 2e-6
    };
    DMatrix::from_columns(&(0..point.len()).map(column).collect::<Vec<_>>())
}

impl Search {
    pub(super) fn of(surface: Box<dyn Surface>, model: Model, workers: &Workers) -> Result<Self> {
        let best = lowest(&*surface, &[], surface.starts(&[]), workers)?;
        let slopes = surface.slopes(&[], &surface.dynamics(best.point.as_slice()));
        Ok(Self { surface, best, model, slopes })
    }

    fn on_bound(&self, ar: &[f64]) -> Result<bool> {
        // Nearer to one than this, no sample could tell the root from one.
        let margin = 1e-4 / self.surface.constant().1 as f64;
        Ok(spectral_radius(&transition(ar, self.slopes.len()))? > 1.0 - margin)
    }

    pub(super) fn restrict(&self, null: &[Option<f64>], workers: &Workers) -> Result<Restriction> {
        let mut starts = self.surface.starts(null);
        starts.push(self.best.point.clone());
        let found = lowest(&*self.surface, null, starts, workers)?;
        if found.value < self.best.value - 1e-4 {
            return Err(Error::numerical(
                "The likelihood is higher under the null than at the estimate, so the search missed \
                 its maximum. Try a lower order, diagonal dynamics, or the other `start`.",
            ));
        }
        let ar = self.surface.dynamics(found.point.as_slice());
        Ok(Restriction {
            statistic: (found.value - self.best.value).max(0.0),
            slopes: self.surface.slopes(null, &ar),
            on_bound: self.on_bound(&ar)?,
            ar,
        })
    }

    /// The slopes' covariance is the conditional one plus what the dynamics' error carries over.
    /// That comes from the observed information, or on the bound from least squares.
    pub(super) fn estimate(&self) -> Result<Estimate> {
        let (surface, point) = (&*self.surface, &self.best.point);
        let ar = surface.dynamics(point.as_slice());
        let mut estimate = surface.conditional(&ar);
        let ar_covariance = if self.on_bound(&ar)? {
            estimate.flags.push(Flag::OnBound);
            surface.least_squares_covariance()
        } else {
            let objective =
                |point: &[f64], gradient: &mut [f64]| surface.objective(&[], point, gradient);
            let root = (hessian(&objective, point) / 2.0).cholesky().ok_or_else(|| {
                Error::numerical(
                    "The likelihood is flat at its maximum, so there is no standard error. Try a \
                     lower order, diagonal dynamics, or arm_fit().",
                )
            })?;
            let derivative = jacobian(|point| surface.dynamics(point), point.as_slice());
            &derivative * root.solve(&derivative.transpose())
        };
        let carry = jacobian(|ar| surface.slopes(&[], ar), &ar);
        let carried = &carry * &ar_covariance * carry.transpose();
        estimate.covariance.iter_mut().zip(&carried).for_each(|(own, more)| *own += more);
        estimate.slopes = values(&self.slopes);
        estimate.reference = Reference::Normal;
        estimate.persistence.ar_se = standard_errors(&ar_covariance);
        estimate.persistence.ar = ar;
        Ok(estimate)
    }

    /// Minus twice the maximised log-likelihood, and the responses used.
    pub(super) fn deviance(&self) -> (f64, usize) {
        let (constant, rows) = self.surface.constant();
        (self.best.value + constant, rows)
    }
}
