//! Maximising a likelihood that has several parameters for the predictors' dynamics.

use crate::model::inference::Restriction;
use crate::numeric::autoregression::transition;
use crate::numeric::distributions::Reference;
use crate::numeric::matrix::{Values, spectral_radius, standard_errors, values};
use crate::numeric::newton::{Minimum, hessian, minimise};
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
    /// More of them, for a surface that has proved hard.
    fn further_starts(&self, null: &[Option<f64>]) -> Vec<DVector<f64>>;
    /// The number of predictors.
    fn predictors(&self) -> usize;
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
    pub(super) slopes: Values,
}

/// Values of the objective this close belong to the same minimum.
const SAME: f64 = 1e-3;

/// The searches made under one null.
struct Attempts<'a> {
    surface: &'a dyn Surface,
    null: &'a [Option<f64>],
    workers: &'a Workers<'a>,
    ends: Vec<Minimum>,
}

impl Attempts<'_> {
    fn search(&self, null: &[Option<f64>], start: DVector<f64>) -> Result<Option<Minimum>> {
        let objective =
            |point: &[f64], gradient: &mut [f64]| self.surface.objective(null, point, gradient);
        let end = minimise(&objective, start, &mut || self.workers.checkpoint().is_err());
        self.workers.checkpoint().map(|()| end)
    }

    fn add(&mut self, starts: impl IntoIterator<Item = DVector<f64>>) -> Result<()> {
        for start in starts {
            self.ends.extend(self.search(self.null, start)?);
        }
        Ok(())
    }

    /// Moves from the unrestricted minimum to the null in steps, each starting where the last ended.
    fn add_path(&mut self, from: &Search) -> Result<()> {
        let mut point = from.best.point.clone();
        for share in [0.25, 0.5, 0.75] {
            let between = |(value, slope): (&Option<f64>, &f64)| {
                value.map(|value| slope + share * (value - slope))
            };
            let null: Vec<_> = self.null.iter().zip(&from.slopes).map(between).collect();
            point = self.search(&null, point.clone())?.map_or(point, |end| end.point);
        }
        self.add([point])
    }

    /// Whether every search settled in the same place.
    fn agree(&self) -> bool {
        let same = |end: &Minimum| end.settled && (end.value - self.ends[0].value).abs() < SAME;
        self.ends.len() > 1 && self.ends.iter().all(same)
    }

    /// The lowest minimum, unless a search that did not settle got lower.
    fn lowest(self) -> Result<Minimum> {
        let floor = self.ends.iter().map(|end| end.value).fold(f64::INFINITY, f64::min);
        let settled = self.ends.into_iter().filter(|end| end.settled && end.value < floor + SAME);
        settled.min_by(|a, b| a.value.total_cmp(&b.value)).ok_or_else(|| {
            Error::numerical(
                "The search for the likelihood's maximum did not settle. {remedy unsettled}",
            )
        })
    }
}

/// Searches from the usual starts. If they disagree, or end on the bound, where a search can be
/// trapped, it goes on from many more.
fn lowest(
    surface: &dyn Surface,
    null: &[Option<f64>],
    from: Option<&Search>,
    workers: &Workers,
) -> Result<Minimum> {
    let mut attempts = Attempts { surface, null, workers, ends: Vec::new() };
    attempts
        .add(surface.starts(null).into_iter().chain(from.map(|from| from.best.point.clone())))?;
    if !attempts.agree() || on_bound(surface, &surface.dynamics(attempts.ends[0].point.as_slice()))?
    {
        attempts.add(surface.further_starts(null))?;
        from.map_or(Ok(()), |from| attempts.add_path(from))?;
    }
    attempts.lowest()
}

fn on_bound(surface: &dyn Surface, ar: &[f64]) -> Result<bool> {
    // Nearer to one than this, no sample could tell the root from one.
    let margin = 1e-4 / surface.constant().1 as f64;
    Ok(spectral_radius(&transition(ar, surface.predictors()))? > 1.0 - margin)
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
    pub(super) fn of(surface: Box<dyn Surface>, workers: &Workers) -> Result<Self> {
        let best = lowest(&*surface, &[], None, workers)?;
        let slopes = surface.slopes(&[], &surface.dynamics(best.point.as_slice()));
        Ok(Self { surface, best, slopes })
    }

    pub(super) fn restrict(&self, null: &[Option<f64>], workers: &Workers) -> Result<Restriction> {
        let found = lowest(&*self.surface, null, Some(self), workers)?;
        if found.value < self.best.value - SAME {
            return Err(Error::numerical(
                "The likelihood is higher under the null than at the estimate, so the search missed \
                 its maximum. Try a lower order, diagonal dynamics, or the other `start`.",
            ));
        }
        let ar = self.surface.dynamics(found.point.as_slice());
        Ok(Restriction {
            statistic: (found.value - self.best.value).max(0.0),
            on_bound: on_bound(&*self.surface, &ar)?,
            ar,
        })
    }

    /// The slopes' covariance is the conditional one plus what the dynamics' error carries over.
    /// That comes from the observed information, or on the bound from least squares.
    pub(super) fn estimate(&self) -> Result<Estimate> {
        let (surface, point) = (&*self.surface, &self.best.point);
        let ar = surface.dynamics(point.as_slice());
        let mut estimate = surface.conditional(&ar);
        let ar_covariance = if on_bound(&*self.surface, &ar)? {
            estimate.flags.push(Flag::OnBound);
            surface.least_squares_covariance()
        } else {
            let objective =
                |point: &[f64], gradient: &mut [f64]| surface.objective(&[], point, gradient);
            let root = (hessian(&objective, point) / 2.0).cholesky().ok_or_else(|| {
                Error::numerical(
                    "The likelihood is flat at its maximum, so there is no standard error. {remedy flat}",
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
