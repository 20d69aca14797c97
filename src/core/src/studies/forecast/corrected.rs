//! Forecasts by any method but plain least squares.
//!
//! A method gives slopes, and least squares gives the intercept and the coefficients of own lags
//! and fixed terms that go with them. A one-period method reaches a longer horizon by iterating its
//! own estimate of the predictors' dynamics, scaled down to a unit root if it is explosive.

use super::regression::{allowed, or_benchmark};
use super::{Course, Path, Stop, followed};
use crate::numeric::lanes::{Real, dot, mean};
use crate::numeric::least_squares::residuals;
use crate::numeric::running::slopes_on;
use crate::{Context, Data, Error, Fit, Method, Result, Sample, Timing, Workers};
use std::ops::Range;

/// Roughly the nanoseconds that a method takes at one origin of one draw.
pub(super) fn cost<N>(method: &Method, data: &Data<N>) -> f64 {
    followed::cost(method, data).unwrap_or_else(|| refit_cost(method, data))
}

fn refit_cost<N>(method: &Method, data: &Data<N>) -> f64 {
    let columns = data.predictors.len() + data.fixed.len() + data.specification.own_lags;
    let passes = data.rows() * (columns + 1).pow(2);
    method.cost(data.rows(), data.predictors.len()) + 300.0 + passes as f64
}

/// A fit sees only its window's rows, and every fit has the same seed. In a draw, a window that
/// fails is counted and forecasts the benchmark.
pub(super) fn forecasts<N: Real>(
    course: &Course<N>,
    (method, signs): (&Method, &[f64]),
    context: Context,
) -> std::result::Result<Path<N>, Stop> {
    let mut path = Path::new(course, signs);
    match followed::forecasts(course, method, signs, context.workers)? {
        Some(found) => found.into_iter().for_each(|both| path.push(both)),
        None => course.origins.clone().for_each(|_| path.push([N::from(f64::NAN); 2])),
    }
    for lane in 0..N::COUNT {
        let open = |&at: &usize| !path.free[at].lane(lane).is_finite();
        let open: Vec<usize> = (0..path.free.len()).filter(open).collect();
        if open.is_empty() {
            continue;
        }
        let found = course
            .in_lane(lane, |own| refitted(own, &open, (method, signs), N::COUNT > 1, context))?;
        for (&at, forecast) in open.iter().zip(found) {
            let benchmark = course.benchmark[course.origins.start + at].lane(lane);
            path.failures[lane] += usize::from(forecast.is_none());
            path.set(at, lane, forecast.unwrap_or([benchmark; 2]));
        }
    }
    Ok(path)
}

/// Fits the windows of some origins afresh. Only in a `draw` may one fail.
fn refitted(
    course: &Course<f64>,
    which: &[usize],
    (method, signs): (&Method, &[f64]),
    draw: bool,
    Context { seed, workers }: Context,
) -> std::result::Result<Vec<Option<[f64; 2]>>, Stop> {
    let origin = |index: usize| course.origins.start + which[index];
    let task = |index: usize, workers: &Workers| {
        let sample = Sample::new(&course.data.within(rows(course, origin(index))))?;
        beyond(course, origin(index), &method.fit(&sample, Context { seed, workers })?, signs)
    };
    let (mut found, mut failed) = (Vec::with_capacity(which.len()), None);
    let outcome = workers.run(which.len(), refit_cost(method, &course.data), task, |forecast| {
        match forecast {
            Err(error) if error.is_general() => return Err(error),
            Err(error) if !draw => {
                failed = Some(origin(found.len()));
                return Err(error);
            }
            _ => found.push(forecast.ok()),
        }
        Ok(())
    });
    outcome.map(|()| found).map_err(|error| Stop { model: 0, origin: failed, error })
}

/// The rows behind a fit: its window's complete outcomes, and before them those that own lags need.
fn rows(course: &Course<f64>, origin: usize) -> Range<usize> {
    let (lags, overlap) = (course.data.specification.own_lags, course.data.specification.overlap);
    let earlier = if lags > 0 { overlap + lags - 2 } else { 0 };
    course.window(origin).start.saturating_sub(earlier)..origin + 2 - overlap
}

/// A line through the means, whose regressors are lags of some series and then conditioning terms.
struct Equation {
    lags: usize,
    slopes: Vec<f64>,
    means: Vec<f64>,
    level: f64,
}

impl Equation {
    /// Completes the `slopes` on each lag of each series, over some pairs.
    fn new(
        terms: (&[&[f64]], &[&[f64]]),
        slopes: &[f64],
        target: &[f64],
        pairs: Range<usize>,
    ) -> Self {
        let (series, conditioning) = terms;
        let (lags, mut slopes) = (slopes.len() / series.len(), slopes.to_vec());
        let lag = |term: usize| &series[term / lags][pairs.start - term % lags..][..pairs.len()];
        let mut columns: Vec<&[f64]> = (0..slopes.len()).map(lag).collect();
        let (target, given) =
            (&target[pairs.clone()], conditioning.iter().map(|x| &x[pairs.clone()]));
        if !conditioning.is_empty() {
            let rest = residuals(&[&columns[..], &[target]].concat(), &slopes);
            let given: Vec<&[f64]> = given.clone().collect();
            slopes.extend(slopes_on(&[&given[..], &[&rest]].concat()));
        }
        columns.extend(given);
        Self { lags, slopes, means: columns.iter().map(|x| mean(x)).collect(), level: mean(target) }
    }

    /// Its value after these paths of the series.
    fn at(&self, paths: &[Vec<f64>], conditioning: &[f64]) -> f64 {
        let lagged = paths.iter().flat_map(|path| path.iter().rev().take(self.lags));
        let deviations = lagged.chain(conditioning).zip(&self.means).map(|(x, mean)| x - mean);
        self.level + dot(&self.slopes, &deviations.collect::<Vec<_>>())
    }
}

/// The slopes of each series' own equation.
fn dynamics(fit: &Fit, count: usize) -> Result<Vec<Vec<f64>>> {
    let persistence = &fit.estimate.persistence;
    let (ar, radius) = match fit.sample.timing() {
        Timing::Dynamic => (&fit.estimate.slopes, Some(fit.estimate.slopes[0])),
        Timing::Predictive => (&persistence.ar, persistence.largest_root()),
    };
    let unknown = "The method has no estimate of the predictors' dynamics to iterate. Use \"ols\".";
    let radius = radius.ok_or(Error::unsupported(unknown))?.abs().max(1.0);
    let scaled = |(at, slope): (usize, &f64)| {
        slope / radius.powi(if count == 1 { at as i32 + 1 } else { 1 })
    };
    Ok((0..count)
        .map(|i| ar[i..].iter().step_by(count).enumerate().map(scaled).collect())
        .collect())
}

/// A fit's free and restricted forecasts.
fn beyond(course: &Course<f64>, origin: usize, fit: &Fit, signs: &[f64]) -> Result<[f64; 2]> {
    let (data, estimate, window) = (&course.data, &fit.estimate, course.window(origin));
    if estimate.per_period && estimate.horizon * data.specification.overlap > 1 {
        return Err(Error::unsupported(
            "Over several periods the method's line needs predictors that are not known at the \
             origin. Use \"ols\".",
        ));
    }
    let steps = course.schedule.horizon / data.specification.overlap / estimate.horizon;
    let (target, end) =
        if steps > 1 { (&data.response[1..], origin) } else { (course.targets, window.end) };
    let pairs = window.start + estimate.first_row - 1..end;
    let series = if data.predictors.is_empty() { &[data.response][..] } else { &data.predictors };
    let terms = (series, &course.conditioning[..]);
    let motions = if steps > 1 { dynamics(fit, series.len())? } else { Vec::new() };
    let motion = |(slopes, x): (&Vec<f64>, &&[f64])| {
        let earliest = window.start + slopes.len() / series.len() - 1;
        Equation::new(terms, slopes, &x[1..], pairs.start.max(earliest)..end)
    };
    let motions: Vec<Equation> = motions.iter().zip(series).map(motion).collect();
    let forecast = |slopes: &[f64]| {
        let mut line = Equation::new(terms, slopes, target, pairs.clone());
        line.level += fit.sample.units()[0].scale * estimate.level.shift;
        iterated(course, origin, series, (&line, &motions), steps)
    };
    let sign = |term: usize| signs.get(term / fit.lags()).copied();
    let kept = |term: usize| sign(term).map(|sign| allowed(estimate.slopes[term], sign));
    let (free, terms) = (forecast(&estimate.slopes), 0..estimate.slopes.len());
    if terms.clone().filter_map(kept).all(|kept| kept > 0.0) {
        return Ok([free; 2]);
    }
    let slopes: Vec<f64> =
        terms.clone().map(|term| estimate.slopes[term] * kept(term).unwrap_or(1.0)).collect();
    let count = terms.filter_map(kept).sum();
    Ok([free, or_benchmark(forecast(&slopes), count, course.benchmark[origin])])
}

/// The sum of the `line` over some steps, as the series and the own lags are carried forward.
fn iterated(
    course: &Course<f64>,
    origin: usize,
    series: &[&[f64]],
    (line, motions): (&Equation, &[Equation]),
    steps: usize,
) -> f64 {
    let memory = motions.iter().fold(line.lags, |most, motion| most.max(motion.lags));
    let mut paths: Vec<Vec<f64>> =
        series.iter().map(|x| x[origin + 1 - memory..=origin].to_vec()).collect();
    let (lags, fixed) = course.conditioning.split_at(course.data.specification.own_lags);
    let (mut given, mut total): (Vec<f64>, _) = (lags.iter().map(|y| y[origin]).collect(), 0.0);
    for step in 0..steps {
        given.truncate(lags.len());
        given.extend(fixed.iter().map(|x| x[origin + step]));
        let next: Vec<f64> = motions.iter().map(|motion| motion.at(&paths, &given)).collect();
        let response = line.at(&paths, &given);
        paths.iter_mut().zip(next).for_each(|(path, next)| path.push(next));
        given.insert(0, response);
        total += response;
    }
    total
}
