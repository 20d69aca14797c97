//! Running every model of a race, and its benchmark.

use super::regression::least_squares;
use super::window::Window;
use super::{Course, Model, Path, Pool, Race, Record, Rule, Shrinkage, Stop};
use super::{combination, components, corrected, shrinkage};
use crate::numeric::lanes::{LANES, Real};
use crate::numeric::least_squares::running_sums;
use crate::resample::benchmark::{Benchmark, conditioning};
use crate::{Context, Data, Error, Method, Timing};
use std::collections::BTreeMap;

/// One model's results, at the origins where it is judged.
#[derive(Clone, Debug)]
pub struct Forecasts {
    /// The targets, the model's forecasts and the benchmark's.
    pub series: [Vec<f64>; 3],
    /// If the model selects, whether it kept each predictor or member, origin after origin.
    pub kept: Vec<bool>,
}

impl Model {
    pub(super) fn first_origin(&self) -> usize {
        self.origins.start - self.holdout
    }
}

impl Race<'_> {
    /// Runs every model. A window that fails stops the race, since leaving it out would flatter
    /// the model.
    pub fn forecasts(&self, context: Context) -> Result<Vec<Forecasts>, Stop> {
        self.check()?;
        let mut found = Vec::with_capacity(self.models.len());
        self.run(&self.data, context, |_, record, kept| {
            let series = [record.actual, record.forecast, record.benchmark].map(<[f64]>::to_vec);
            found.push(Forecasts { series, kept: kept.to_vec() });
        })?;
        if found.iter().flat_map(|own| &own.series).flatten().all(|value| value.abs() < 1e75) {
            return Ok(found);
        }
        Err(Error::numerical("The forecasts are too large to be held. Change the units.").into())
    }

    /// Roughly the nanoseconds that one bootstrap draw takes.
    pub fn draw_cost(&self) -> f64 {
        let rows = self.data.response.len();
        let each = |model: &Model| {
            let (origins, k) = (model.origins.len() as f64, model.predictors.len() + self.given());
            match &model.rule {
                Rule::Regression(method, _) if !self.updates(method) => {
                    origins * corrected::cost(method, &self.data.only(&model.predictors))
                }
                Rule::Shrunk(shrinkage) => origins * shrinkage.cost(k),
                Rule::Combination(Pool::Selected, members) => {
                    origins * Shrinkage::Selection.cost(members.len())
                }
                _ => (rows * (5 + k * k / 2 + k.pow(3) / 50)) as f64,
            }
        };
        self.models.iter().map(each).sum()
    }

    /// The number of responses that are summed in each target.
    pub(super) fn summed(&self) -> usize {
        self.schedule.horizon / self.data.specification.overlap
    }

    /// The number of controls, own lags and fixed terms.
    pub(super) fn given(&self) -> usize {
        self.data.specification.controls + self.data.specification.own_lags + self.data.fixed.len()
    }

    /// Whether a method is least squares on the targets.
    pub(super) fn updates(&self, method: &Method) -> bool {
        method.is_least_squares() && self.data.specification.timing == Timing::Predictive
    }

    /// Hands each model's record and what it kept to `visit`, and counts the failed windows of each lane.
    pub(super) fn run<N: Real>(
        &self,
        data: &Data<N>,
        context: Context,
        mut visit: impl FnMut(&Model, Record<N>, &[bool]),
    ) -> Result<[usize; LANES], Stop> {
        let (sums, horizon) = (sums(data.response, self.summed()), self.schedule.horizon);
        let (mut benchmarks, mut failures) = (BTreeMap::new(), [0; LANES]);
        let slow = |model: &&Model| match &model.rule {
            Rule::Regression(method, _) => !self.updates(method),
            rule => matches!(rule, Rule::Shrunk(_) | Rule::Combination(Pool::Selected, _)),
        };
        context.workers.expect(N::COUNT * self.models.iter().filter(slow).count());
        let conditioning = conditioning(data);
        let controls = Course {
            data: data.only(&[]),
            conditioning: conditioning.iter().map(Vec::as_slice).collect(),
            schedule: self.schedule,
            first: 0,
            origins: 0..0,
            targets: &sums[1..],
            benchmark: &[],
        };
        let mut free: Vec<Vec<N>> = Vec::with_capacity(self.models.len());
        for (at, model) in self.models.iter().enumerate() {
            let benchmark = benchmarks
                .entry(self.firsts(model))
                .or_insert_with_key(|firsts| self.benchmark(&controls, &sums, firsts));
            let course = Course {
                data: data.only(&model.predictors),
                first: model.first,
                origins: model.first_origin()..model.origins.end,
                benchmark,
                ..controls.clone()
            };
            let mut path = self
                .path(model, &course, &free, context)
                .map_err(|stop| Stop { model: at, ..stop })?;
            if self.positive && !matches!(model.rule, Rule::Benchmark) {
                let restricted = path.restricted.get_or_insert_with(|| path.free.clone());
                restricted.iter_mut().for_each(|value| *value = N::default().larger(*value));
            }
            let forecast = &path.restricted.as_ref().unwrap_or(&path.free)[model.holdout..];
            let [actual, benchmark] =
                [course.targets, course.benchmark].map(|values| &values[model.origins.clone()]);
            visit(model, Record { actual, forecast, benchmark, horizon, kept: None }, &path.kept);
            failures.iter_mut().zip(path.failures).for_each(|(sum, more)| *sum += more);
            free.push(path.free);
        }
        Ok(failures)
    }

    fn path<N: Real>(
        &self,
        model: &Model,
        course: &Course<N>,
        earlier: &[Vec<N>],
        context: Context,
    ) -> Result<Path<N>, Stop> {
        match &model.rule {
            Rule::Regression(method, signs) if self.updates(method) => {
                least_squares(course, signs, context.workers)
            }
            Rule::Regression(method, signs) => {
                corrected::forecasts(course, (method, signs), context)
            }
            Rule::Shrunk(rule) => Ok(shrinkage::forecasts(course, rule, context.workers)?),
            Rule::Components(count) => components::forecasts(course, *count, context.workers),
            Rule::Combination(pool, members) => {
                let aligned = |&m: &usize| {
                    &earlier[m][model.first_origin() - self.models[m].first_origin()..]
                };
                let members: Vec<&[N]> = members.iter().map(aligned).collect();
                Ok(match pool {
                    Pool::Selected => combination::selected(course, &members, context.workers)?,
                    _ => combination::forecasts(course, &members, *pool),
                })
            }
            Rule::Benchmark => {
                let free = course.benchmark[course.origins.clone()].to_vec();
                Ok(Path { free, ..Path::new(course, &[]) })
            }
        }
    }

    /// The first rows of the histories whose forecasts make up a model's benchmark.
    fn firsts(&self, model: &Model) -> Vec<usize> {
        let Rule::Combination(_, members) = &model.rule else { return vec![model.first] };
        let mut firsts: Vec<usize> = members.iter().map(|&m| self.models[m].first).collect();
        if firsts.iter().all(|&first| first == firsts[0]) {
            firsts.truncate(1);
        }
        firsts
    }

    /// The benchmark's forecast at each origin.
    fn benchmark<N: Real>(&self, controls: &Course<N>, sums: &[N], firsts: &[usize]) -> Vec<N> {
        let (mut found, horizon) = (vec![N::default(); sums.len() - 1], self.schedule.horizon);
        match self.benchmark {
            Benchmark::Zero => {}
            Benchmark::Last => {
                found.iter_mut().skip(horizon).zip(&sums[1..]).for_each(|(a, b)| *a = *b)
            }
            Benchmark::Given(values) => {
                found.iter_mut().zip(values).for_each(|(a, b)| *a = N::from(*b))
            }
            Benchmark::Controls(_) if self.given() == 0 => return self.means(sums, firsts),
            Benchmark::Controls(_) => {
                for &first in firsts {
                    let course = Course { first, ..controls.clone() };
                    let mut window = Window::new(&course);
                    for (origin, forecast) in found.iter_mut().enumerate().skip(first + horizon) {
                        window.follow(&course, origin);
                        *forecast += window.base * (firsts.len() as f64).recip();
                    }
                }
            }
        }
        found
    }

    /// By origin, the mean target of the window, averaged over histories.
    fn means<N: Real>(&self, sums: &[N], firsts: &[usize]) -> Vec<N> {
        let mut means = vec![N::default(); sums.len() - 1];
        for &first in firsts {
            let (mut total, mut held) = (N::default(), first + 1..first + 1);
            for (origin, mean) in means.iter_mut().enumerate().skip(first + self.schedule.horizon) {
                // Pair `s` has the sum that starts in row `s + 1`.
                let window = self.schedule.window(first, origin);
                total += sums[held.end];
                held.end += 1;
                if held.start == window.start {
                    total -= sums[held.start];
                    held.start += 1;
                }
                let extra =
                    self.schedule.first_response && self.data.response[window.start].is_finite();
                let all = if extra { total + sums[window.start] } else { total };
                *mean +=
                    all * (((window.len() + usize::from(extra)) * firsts.len()) as f64).recip();
            }
        }
        means
    }
}

/// For each row, the sum of `horizon` responses from that row on. The first response may be
/// missing, so it enters no sum but its own.
fn sums<N: Real>(response: &[N], horizon: usize) -> Vec<N> {
    let first = response[..horizon].iter().fold(N::default(), |sum, &y| sum + y);
    [&[first], &running_sums(&response[1..], horizon)[..]].concat()
}
