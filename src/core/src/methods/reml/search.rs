//! Maximising a likelihood that has several parameters for the predictors' dynamics.

use super::signed_root;
use crate::model::inference::{Null, Restriction, only};
use crate::numeric::autoregression::transition;
use crate::numeric::distributions::Reference;
use crate::numeric::matrix::{Values, spectral_radius, standard_errors, values};
use crate::numeric::newton::{End, Goal, Minimum, Wanted, hessian, minimise};
use crate::numeric::search::edge;
use crate::{Error, Estimate, Flag, Result, Workers};
use nalgebra::{DMatrix, DVector};
use std::cell::RefCell;
use std::fmt::Debug;

/// An objective over unconstrained parameters, each value of which gives dynamics that are
/// stationary or have a unit root. An empty null leaves every slope free.
pub trait Surface: Debug + Sync {
    /// The objective, with its gradient written to `gradient`.
    fn objective(
        &self,
        null: &[Option<f64>],
        point: &[f64],
        gradient: &mut [f64],
        wanted: Wanted,
    ) -> f64;
    /// The point nearest to least squares.
    fn fitted(&self) -> Option<Vec<f64>>;
    /// Other points from which to search.
    fn starts(&self, null: &[Option<f64>]) -> Vec<Vec<f64>>;
    /// More of them, for a surface that has proved hard.
    fn further_starts(&self, null: &[Option<f64>]) -> Vec<Vec<f64>>;
    /// The number of predictors.
    fn predictors(&self) -> usize;
    /// The dynamics at a point.
    fn dynamics(&self, point: &[f64]) -> Values;
    /// The best slopes for given dynamics.
    fn slopes(&self, ar: &[f64]) -> Values;
    /// Least squares, with `phi` and the slopes' covariance as if these dynamics were known.
    fn conditional(&self, ar: &[f64]) -> Estimate;
    /// The covariance of the least-squares dynamics.
    fn least_squares_covariance(&self) -> DMatrix<f64>;
    /// The degrees of freedom of the response, and of each predictor.
    fn freedom(&self) -> [f64; 2];
    /// What turns the objective into minus twice the log-likelihood.
    fn constant(&self) -> f64;
}

/// A surface with its lowest point.
#[derive(Debug)]
pub struct Search {
    surface: Box<dyn Surface>,
    best: Minimum,
    pub(super) slopes: Values,
    /// The last null and its maximum: a test's statistic and dynamics are asked for in turn.
    last: RefCell<Option<(Null, Restriction)>>,
}

/// Values of the objective this close belong to the same minimum.
const SAME: f64 = 1e-3;

/// The searches made under one null.
struct Attempts<'a> {
    surface: &'a dyn Surface,
    null: &'a [Option<f64>],
    workers: &'a Workers<'a>,
    ends: Vec<Minimum>,
    /// Whether a search was given up on its way to a higher minimum.
    rivals: bool,
}

fn search(
    surface: &dyn Surface,
    null: &[Option<f64>],
    start: Minimum,
    goal: Goal,
    workers: &Workers,
) -> Result<End> {
    let objective = |point: &[f64], gradient: &mut [f64], wanted| {
        surface.objective(null, point, gradient, wanted)
    };
    let end = minimise(&objective, start, goal, &mut || workers.checkpoint().is_err());
    workers.checkpoint().map(|()| end)
}

impl Attempts<'_> {
    fn add(&mut self, starts: impl IntoIterator<Item = impl Into<Minimum>>) -> Result<()> {
        for start in starts {
            let goal = Goal::Confirmed(&self.ends);
            match search(self.surface, self.null, start.into(), goal, self.workers)? {
                End::At(end) => self.ends.push(end),
                End::Higher => self.rivals = true,
                End::Known | End::Outside => {}
            }
        }
        Ok(())
    }

    /// Moves from the unrestricted minimum to the null in steps, each starting where the last ended.
    fn add_path(&mut self, from: &Search) -> Result<()> {
        let mut point = from.best.clone();
        for share in [0.25, 0.5, 0.75] {
            let between = |(value, slope): (&Option<f64>, &f64)| {
                value.map(|value| slope + share * (value - slope))
            };
            let null: Vec<_> = self.null.iter().zip(&from.slopes).map(between).collect();
            let goal = Goal::Confirmed(&[]);
            if let End::At(end) = search(self.surface, &null, point.clone(), goal, self.workers)? {
                point = end;
            }
        }
        self.add([point])
    }

    /// Whether every search settled in the same place.
    fn agree(&self) -> bool {
        let same = |end: &Minimum| end.settled && (end.value - self.ends[0].value).abs() < SAME;
        !self.rivals && !self.ends.is_empty() && self.ends.iter().all(same)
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

/// Searches from the usual starts, but for several predictors only from the first if that ends clear
/// of a unit root and near the unrestricted maximum: rival minima come from the bound and from a
/// distant null's valley. It goes on from many more if the first end is on the bound, where a search
/// can be trapped, or if the ends disagree and the first is near the bound or is not the lowest.
fn lowest(
    surface: &dyn Surface,
    null: &[Option<f64>],
    from: Option<(&Search, &Minimum)>,
    workers: &Workers,
) -> Result<Minimum> {
    let mut attempts = Attempts { surface, null, workers, ends: Vec::new(), rivals: false };
    attempts
        .add(from.map(|(_, near)| near.clone()).or_else(|| surface.fitted().map(Minimum::from)))?;
    let first = attempts.ends.first().filter(|end| end.settled);
    let value = first.map_or(f64::INFINITY, |end| end.value);
    let room = first.map_or(Ok(0.0), |end| distance(surface, &surface.dynamics(&end.point)))?;
    let easy =
        surface.predictors() > 1 && from.is_none_or(|(from, _)| value < from.best.value + 12.0);
    // Among many predictors rivals are commoner, and every test depends on the unrestricted search.
    if easy && room > if from.is_none() && surface.predictors() > 2 { 8.0 } else { 2.0 } {
        return attempts.lowest();
    }
    attempts.add(from.and_then(|_| surface.fitted()))?;
    attempts.add(surface.starts(null))?;
    let beaten = attempts.ends.iter().any(|end| end.value < value - SAME);
    if room < ON_BOUND || !attempts.agree() && (!easy || beaten || room < 1.0) {
        attempts.add(surface.further_starts(null))?;
        from.map_or(Ok(()), |(from, _)| attempts.add_path(from))?;
    }
    attempts.lowest()
}

/// Within this [`distance`], no sample could tell a root from one.
const ON_BOUND: f64 = 1e-4;

/// How far the largest root is inside the unit circle, times the rows.
fn distance(surface: &dyn Surface, ar: &[f64]) -> Result<f64> {
    let radius = spectral_radius(&transition(ar, surface.predictors()))?;
    Ok((1.0 - radius) * (surface.freedom()[0] + 1.0))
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
        let slopes = surface.slopes(&surface.dynamics(best.point.as_slice()));
        Ok(Self { surface, best, slopes, last: RefCell::default() })
    }

    /// The lowest point under a null, which may be `near` a given one.
    fn under(&self, null: &[Option<f64>], near: &Minimum, workers: &Workers) -> Result<Minimum> {
        let found = lowest(&*self.surface, null, Some((self, near)), workers)?;
        if found.value < self.best.value - SAME {
            return Err(Error::numerical(
                "The likelihood is higher under the null than at the estimate, so the search missed \
                 its maximum. Try a lower order, diagonal dynamics, or the other `start`.",
            ));
        }
        Ok(found)
    }

    pub(super) fn restrict(&self, null: &[Option<f64>], workers: &Workers) -> Result<Restriction> {
        if let Some((_, found)) = self.last.borrow().as_ref().filter(|last| last.0[..] == *null) {
            return Ok(found.clone());
        }
        let found = self.under(null, &self.best, workers)?;
        let ar = self.surface.dynamics(&found.point);
        let restriction = Restriction {
            statistic: (found.value - self.best.value).max(0.0),
            on_bound: distance(&*self.surface, &ar)? < ON_BOUND,
            ar,
        };
        self.last.replace(Some((null.into(), restriction.clone())));
        Ok(restriction)
    }

    /// The end of a slope's interval in the direction of `step`, which is about a standard error.
    ///
    /// One minimum is followed from null to null, and only the end is searched from every start. If
    /// that finds a lower minimum, it is followed in turn.
    pub(super) fn edge(
        &self,
        term: usize,
        critical: f64,
        step: f64,
        workers: &Workers,
    ) -> Result<f64> {
        let (slope, null) = (self.slopes[term], |value| only(self.slopes.len(), term, value));
        let excess = |value: f64, found: &Minimum| {
            let statistic = (found.value - self.best.value).max(0.0);
            signed_root(statistic, (value - slope) * step) - critical
        };
        let (mut start, mut stride, mut near) = (slope, step, self.best.clone());
        for _ in 0..6 {
            let trail = RefCell::new(vec![(start, near)]);
            let nearest = |value: f64| {
                let (trail, distance) = (trail.borrow(), |at: f64| (at - value).abs());
                let found = trail.iter().min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
                found.map(|(_, point)| point.clone()).unwrap_or_default()
            };
            let followed = |value: f64| {
                let from = nearest(value);
                let End::At(end) =
                    search(&*self.surface, &null(value), from, Goal::Level, workers)?
                else {
                    return Ok(f64::INFINITY);
                };
                let excess = excess(value, &end);
                trail.borrow_mut().push((value, end));
                // The value has no more digits than this.
                Ok(if excess.abs() < 1e-9 { 0.0 } else { excess })
            };
            start = match edge(&followed, start, stride) {
                Ok(end) if end.is_finite() => end,
                Err(error) if error.is_general() => return Err(error),
                // Where the followed minimum vanishes, the trail ends at the jump.
                Err(_) => trail.borrow().last().map_or(start, |last| last.0),
                Ok(_) => break,
            };
            near = self.under(&null(start), &nearest(start), workers)?;
            let left = excess(start, &near).abs();
            if left < 2e-8 {
                return Ok(start);
            }
            stride = step * left;
        }
        edge(
            &|value| Ok(excess(value, &self.under(&null(value), &self.best, workers)?)),
            slope,
            step,
        )
    }

    /// The slopes' covariance is the conditional one plus what the dynamics' error carries over.
    /// That comes from the observed information, or on the bound from least squares.
    pub(super) fn estimate(&self) -> Result<Estimate> {
        let (surface, point) = (&*self.surface, &self.best.point);
        let ar = surface.dynamics(point.as_slice());
        let mut estimate = surface.conditional(&ar);
        let ar_covariance = if distance(&*self.surface, &ar)? < ON_BOUND {
            estimate.flags.push(Flag::OnBound);
            surface.least_squares_covariance()
        } else {
            let objective = |point: &[f64], gradient: &mut [f64], wanted| {
                surface.objective(&[], point, gradient, wanted)
            };
            let root = (hessian(&objective, point) / 2.0).cholesky().ok_or_else(|| {
                Error::numerical(
                    "The likelihood is flat at its maximum, so there is no standard error. {remedy flat}",
                )
            })?;
            let derivative = jacobian(|point| surface.dynamics(point), point.as_slice());
            &derivative * root.solve(&derivative.transpose())
        };
        let carry = jacobian(|ar| surface.slopes(ar), &ar);
        let carried = &carry * &ar_covariance * carry.transpose();
        estimate.covariance.iter_mut().zip(&carried).for_each(|(own, more)| *own += more);
        estimate.slopes = values(&self.slopes);
        estimate.reference = Reference::Normal;
        estimate.persistence.ar_se = standard_errors(&ar_covariance);
        estimate.persistence.ar = ar;
        Ok(estimate)
    }

    /// Minus twice the maximised log-likelihood, and its [`Surface::freedom`].
    pub(super) fn deviance(&self) -> (f64, [f64; 2]) {
        (self.best.value + self.surface.constant(), self.surface.freedom())
    }
}
