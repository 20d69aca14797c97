//! Out-of-sample forecasts against a benchmark (Goyal and Welch, 2008).
//!
//! At horizon `h` the target `Y[s] = y[s+1] + ... + y[s+h]` is paired with `x[s]`; a response that
//! already spans `h` periods is the target as it stands. At origin `t` only periods up to `t` are
//! known, so the last usable pair is `s = t - h`. A [`Race`] runs several [`Model`]s through their
//! origins, on the sample or on bootstrap draws.

mod accuracy;
mod bootstrap;
mod check;
mod combination;
mod components;
mod corrected;
mod followed;
mod investor;
mod race;
mod regression;
mod shrinkage;
mod window;

#[cfg(test)]
mod tests;

pub use accuracy::{Accuracy, Record, Statistic};
pub use bootstrap::Tails;
pub use combination::Pool;
pub use investor::{Investor, Performance};
pub use race::Forecasts;
pub use shrinkage::Shrinkage;

use crate::numeric::lanes::{LANES, Real};
use crate::resample::benchmark::Benchmark;
use crate::{Data, Error, Method, Workers};
use std::ops::Range;

/// The fewest origins that a thread takes at a time.
const STRETCH: usize = 128;

/// What is forecast, and from which rows.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    /// The number of periods that each target spans.
    pub horizon: usize,
    /// The most pairs that a window may have. Without it windows expand.
    pub width: Option<usize>,
    /// Whether the benchmark also counts the response in the window's first row, which no
    /// regression can use (Rapach and Zhou, 2013).
    pub first_response: bool,
}

impl Schedule {
    /// The pairs that are known at an origin, to a model whose data start in row `first`.
    #[inline]
    fn window(self, first: usize, origin: usize) -> Range<usize> {
        let end = origin + 1 - self.horizon;
        self.width.map_or(first, |width| first.max(end.saturating_sub(width)))..end
    }
}

/// How a model forecasts.
#[derive(Clone, Debug)]
pub enum Rule {
    /// A regression on its predictors. A slope against its sign, unless that is zero, is dropped.
    Regression(Method, Vec<f64>),
    /// Least squares on this many principal components of its predictors.
    Components(usize),
    /// A regression on all its predictors, with smaller slopes than least squares gives.
    Shrunk(Shrinkage),
    /// A combination of the unrestricted forecasts of these earlier models. Its benchmark is the
    /// mean of theirs.
    Combination(Pool, Vec<usize>),
    /// The benchmark itself, against which to set forecasts made elsewhere.
    Benchmark,
}

/// One entrant in a race.
#[derive(Clone, Debug)]
pub struct Model {
    /// How it forecasts.
    pub rule: Rule,
    /// Which of the race's tested predictors it uses. Every model has the controls.
    pub predictors: Vec<usize>,
    /// The first pair that it may use.
    pub first: usize,
    /// The origins at which it is judged.
    pub origins: Range<usize>,
    /// How many earlier origins it forecasts from, only to train a combination's weights.
    pub holdout: usize,
}

/// Models that forecast one response.
#[derive(Clone, Debug)]
pub struct Race<'a> {
    /// The series. Only the response's first value may be missing, and predictors outside their spans.
    pub data: Data<'a>,
    /// The rows in which each predictor is known.
    pub spans: Vec<Range<usize>>,
    /// The horizon and the windows.
    pub schedule: Schedule,
    /// What the forecasts are judged against.
    pub benchmark: Benchmark<'a>,
    /// Whether a negative forecast is set to zero. The benchmark never is.
    pub positive: bool,
    /// The entrants.
    pub models: Vec<Model>,
}

/// Why a race did not finish.
#[derive(Clone, Debug)]
pub struct Stop {
    /// The model that was running.
    pub model: usize,
    /// The origin whose window failed, unless the error is general.
    pub origin: Option<usize>,
    /// What went wrong. It counts predictors among the model's own.
    pub error: Error,
}

impl Stop {
    fn at(origin: usize, error: Error) -> Self {
        Self { model: 0, origin: Some(origin), error }
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self { model: 0, origin: None, error }
    }
}

/// One model's view of the data. Every series is indexed by row.
#[derive(Clone)]
struct Course<'a, N> {
    data: Data<'a, N>,
    /// The own lags and the fixed terms that go with each row's target.
    conditioning: Vec<&'a [N]>,
    schedule: Schedule,
    first: usize,
    /// The origins, with those of the holdout.
    origins: Range<usize>,
    targets: &'a [N],
    benchmark: &'a [N],
}

impl<N: Real> Course<'_, N> {
    #[inline]
    fn window(&self, origin: usize) -> Range<usize> {
        self.schedule.window(self.first, origin)
    }

    /// The number of predictors that are not controls.
    fn tested(&self) -> usize {
        self.data.predictors.len() - self.data.specification.controls
    }

    /// The number of regressors.
    fn columns(&self) -> usize {
        self.data.predictors.len() + self.conditioning.len()
    }

    /// Lends a copy with each number changed, for work that is compiled for one type only.
    fn as_type<M, T>(&self, change: impl Fn(&N) -> M, borrow: impl FnOnce(&Course<M>) -> T) -> T {
        let copy = |series: &[N]| series.iter().map(&change).collect::<Vec<M>>();
        let series = [self.data.response].into_iter().chain(self.data.predictors.iter().copied());
        let mut values = Vec::with_capacity(self.data.rows() * (self.data.predictors.len() + 1));
        series.for_each(|series| values.extend(series.iter().map(&change)));
        let conditioning: Vec<Vec<M>> = self.conditioning.iter().map(|x| copy(x)).collect();
        borrow(&Course {
            data: self.data.with_values(&values),
            conditioning: conditioning.iter().map(Vec::as_slice).collect(),
            schedule: self.schedule,
            first: self.first,
            origins: self.origins.clone(),
            targets: &copy(self.targets),
            benchmark: &copy(self.benchmark),
        })
    }

    /// Shares the origins among threads, in stretches that each begin their own running sums. `cost` is
    /// roughly the nanoseconds of one origin. Draws share the threads already.
    fn in_stretches<T: Send>(
        &self,
        cost: f64,
        workers: &Workers,
        task: impl Fn(&Self, &Workers) -> Result<Vec<T>, Stop> + Sync,
    ) -> Result<Vec<T>, Stop> {
        if N::COUNT > 1 {
            return task(self, workers);
        }
        let (Range { start, end }, mut all) = (self.origins.clone(), Vec::new());
        let size = STRETCH.max((end - start) / 32);
        let stretch = |at: usize, workers: &Workers| {
            let origins = start + at * size..end.min(start + (at + 1) * size);
            task(&Self { origins, ..self.clone() }, workers)
        };
        for found in workers.map((end - start).div_ceil(size), size as f64 * cost, stretch)? {
            all.extend(found?);
        }
        Ok(all)
    }

    /// Lends the sample in one lane.
    fn in_lane<T>(&self, lane: usize, borrow: impl FnOnce(&Course<f64>) -> T) -> T {
        self.as_type(|value| value.lane(lane), borrow)
    }
}

/// A model's forecasts, origin by origin.
struct Path<N> {
    free: Vec<N>,
    /// With the signs imposed, if there are any.
    restricted: Option<Vec<N>>,
    /// For each lane, the windows that failed.
    failures: [usize; LANES],
    /// For a sample's model that selects, whether it kept each predictor, origin after origin.
    kept: Vec<bool>,
}

impl<N: Real> Path<N> {
    fn new(course: &Course<N>, signs: &[f64]) -> Self {
        let room = || Vec::with_capacity(course.origins.len());
        let restricted = signs.iter().any(|&sign| sign != 0.0).then(room);
        Self { free: room(), restricted, failures: [0; LANES], kept: Vec::new() }
    }

    #[inline(always)]
    fn push(&mut self, [free, restricted]: [N; 2]) {
        self.free.push(free);
        if let Some(values) = &mut self.restricted {
            values.push(restricted);
        }
    }

    fn set(&mut self, index: usize, lane: usize, [free, restricted]: [f64; 2]) {
        self.free[index].lanes_mut()[lane] = free;
        if let Some(values) = &mut self.restricted {
            values[index].lanes_mut()[lane] = restricted;
        }
    }
}
