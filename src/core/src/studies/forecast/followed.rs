//! The forecasts of a method that is a formula in a window's running sums, as `corrected` defines them.

use super::regression::{allowed, or_benchmark};
use super::{Course, Stop};
use crate::methods::{Batch, Following, Formula, Lanewise, Several};
use crate::numeric::lanes::{LANES, Lanes, Real, kernel};
use crate::numeric::matrix::unstable_radius;
use crate::{Data, Estimate, Method, Timing, Workers, limits};
use nalgebra::{DMatrix, DVector};

/// The number of predictors, if the model has nothing else.
fn plain<N>(data: &Data<N>) -> Option<usize> {
    let plain = data.roles().next().is_none() && data.specification.timing == Timing::Predictive;
    plain.then_some(data.predictors.len())
}

/// Roughly the nanoseconds at one origin of one draw, if the method can follow these data.
pub(super) fn cost<N>(method: &Method, data: &Data<N>) -> Option<f64> {
    match plain(data)? {
        1 => method.lanewise().and(Some(100.0)),
        k => method.formulas().map(|_| 1000.0 + method.cost(data.rows(), k)),
    }
}

/// The free and restricted forecasts at each origin, if it can. They are NaN in a window that is out of
/// the ordinary.
pub(super) fn forecasts<N: Real>(
    course: &Course<N>,
    method: &Method,
    signs: &[f64],
    workers: &Workers,
) -> Result<Option<Vec<[N; 2]>>, Stop> {
    let (Some(cost), k) = (cost(method, &course.data), course.data.predictors.len()) else {
        return Ok(None);
    };
    let widened = |value: &N| <Lanes>::from_fn(|lane| value.lane(lane % N::COUNT));
    let (rows, lanes) = (course.data.rows(), if k == 1 { LANES } else { N::COUNT });
    limits::room(6 * k * lanes * (rows + 4 * k))?;
    match (method.lanewise().filter(|_| k == 1), method.formulas()) {
        (Some(method), _) => {
            course.as_type(widened, |own| of_one(own, method, signs[0], workers)).map(retyped)
        }
        (None, Some(method)) => {
            let rule = (method.least_rows(k), signs, cost);
            match N::COUNT {
                1 => course.in_lane(0, |own| of_several(own, method, rule, workers)).map(retyped),
                _ => course
                    .as_type(widened, |own| of_several(own, method, rule, workers))
                    .map(retyped),
            }
        }
        (None, None) => Ok(None),
    }
}

fn retyped<M: Real, N: Real>(found: Vec<[M; 2]>) -> Option<Vec<[N; 2]>> {
    Some(found.iter().map(|both| both.map(|all| N::from_fn(|lane| all.lane(lane)))).collect())
}

fn of_one(
    course: &Course<Lanes>,
    method: &dyn Lanewise,
    sign: f64,
    workers: &Workers,
) -> Result<Vec<[Lanes; 2]>, Stop> {
    let (x, horizon) = (course.data.predictors[0], course.schedule.horizon);
    let mut batch = Batch::new(course.data.clone());
    let mut found = Vec::with_capacity(course.origins.len());
    for origin in course.origins.clone() {
        if origin % 1024 == 0 {
            workers.checkpoint()?;
        }
        let start = course.window(origin).start;
        if origin + 1 - start < method.least_rows() {
            found.push([f64::NAN.into(); 2]);
            continue;
        }
        batch.cover(start..origin + 1);
        let [slope, root] = method.line(&batch);
        kernel!({
            let [lagged, current, response] = batch.fit.means;
            let root = root.each(|root| root.clamp(-1.0, 1.0));
            let (mut deviation, mut total) = (x[origin] - lagged, Lanes::default());
            for _ in 0..horizon {
                total += deviation;
                deviation = deviation * root + (current - lagged);
            }
            let free = response * horizon as f64 + slope * total + batch.ordinary;
            found.push([free, or_benchmark(free, allowed(slope, sign), course.benchmark[origin])]);
        });
    }
    Ok(found)
}

fn of_several<T: Real>(
    course: &Course<T>,
    method: &(impl Formula<T> + ?Sized),
    (least_rows, signs, cost): (usize, &[f64], f64),
    workers: &Workers,
) -> Result<Vec<[T; 2]>, Stop> {
    course.in_stretches(cost, workers, |course, workers| {
        let mut following = Following::new(course.data.clone());
        let forecast = |origin: usize| {
            if origin % 16 == 0 {
                workers.checkpoint()?;
            }
            let rows = course.window(origin).start..origin + 1;
            let several = (rows.len() >= least_rows).then(|| following.cover(rows)).flatten();
            let found = several.and_then(|several| {
                Some(beyond(course, origin, &several, &method.estimate(&several)?, signs))
            });
            Ok(found.unwrap_or([f64::NAN.into(); 2]))
        };
        course.origins.clone().map(forecast).collect()
    })
}

/// An estimate's free and restricted forecasts.
fn beyond<T: Real>(
    course: &Course<T>,
    origin: usize,
    Several { means, ordinary, .. }: &Several<T>,
    Estimate { slopes, persistence, .. }: &Estimate<T>,
    signs: &[f64],
) -> [T; 2] {
    let (x, k, horizon) = (&course.data.predictors, slopes.len(), course.schedule.horizon);
    let mut deviations = DVector::from_fn(k, |j, _| x[j][origin] - means[j]);
    let mut totals = deviations.clone();
    if horizon > 1 {
        let ar = DMatrix::from_column_slice(k, k, &persistence.ar);
        let (ar, drift) = (
            &ar / T::one().larger(unstable_radius(&ar)),
            DVector::from_fn(k, |j, _| means[k + j] - means[j]),
        );
        for _ in 1..horizon {
            deviations = &ar * deviations + &drift;
            totals += &deviations;
        }
    }
    let base = means[2 * k] * horizon as f64 + *ordinary;
    let (mut free, mut restricted, mut kept) = (base, base, T::zero());
    for ((&slope, &total), &sign) in slopes.iter().zip(&totals).zip(signs) {
        free += slope * total;
        restricted += slope * total * allowed(slope, sign);
        kept += allowed(slope, sign);
    }
    [free, or_benchmark(restricted, kept, course.benchmark[origin])]
}
