//! Running every model of a race, and its benchmark.

use super::regression::{least_squares, refit_cost, refitted};
use super::{Course, Model, Path, Pool, Race, Record, Rule, Stop};
use super::{combination, components};
use crate::numeric::lanes::{LANES, Real};
use crate::numeric::least_squares::running_sums;
use crate::{Context, Data, Error, Method, Timing, Variable, limits, standardised_series};
use std::collections::BTreeMap;

impl Model {
    fn first_origin(&self) -> usize {
        self.origins.start - self.holdout
    }
}

impl Race<'_> {
    /// For each model, the targets, its forecasts and the benchmark's, at the origins where it is
    /// judged. A window that fails stops the race, since leaving it out would flatter the model.
    pub fn forecasts(&self, context: Context) -> Result<Vec<[Vec<f64>; 3]>, Stop> {
        self.check()?;
        let mut found = Vec::with_capacity(self.models.len());
        self.run(&self.data, context, |_, record| {
            found.push([record.actual, record.forecast, record.benchmark].map(<[f64]>::to_vec));
        })?;
        if found.iter().flatten().flatten().all(|value| value.abs() < 1e75) {
            return Ok(found);
        }
        Err(Error::numerical("The forecasts are too large to be held. Change the units.").into())
    }

    /// Roughly the nanoseconds that one bootstrap draw takes.
    pub fn draw_cost(&self) -> f64 {
        let rows = self.data.response.len();
        let each = |model: &Model| match (&model.rule, model.predictors.len()) {
            (Rule::Regression(method, _), k) if !self.updates(method) => {
                model.origins.len() as f64 * refit_cost(method, rows, k)
            }
            (_, k) => (rows * (5 + k * k / 2 + k.pow(3) / 50)) as f64,
        };
        self.models.iter().map(each).sum()
    }

    /// Whether a method's forecasts follow from running moments.
    fn updates(&self, method: &Method) -> bool {
        method.is_least_squares() && self.data.specification.timing == Timing::Predictive
    }

    /// Hands each model's record to `visit`, and counts the failed windows of each lane.
    pub(super) fn run<N: Real>(
        &self,
        data: &Data<N>,
        context: Context,
        mut visit: impl FnMut(&Model, Record<N>),
    ) -> Result<[usize; LANES], Stop> {
        let (sums, horizon) = (sums(data.response, self.schedule.horizon), self.schedule.horizon);
        let (mut benchmarks, mut failures) = (BTreeMap::new(), [0; LANES]);
        let refits =
            |m: &&Model| matches!(&m.rule, Rule::Regression(method, _) if !self.updates(method));
        context.workers.expect(N::COUNT * self.models.iter().filter(refits).count());
        let mut free: Vec<Vec<N>> = Vec::with_capacity(self.models.len());
        for (at, model) in self.models.iter().enumerate() {
            let benchmark = benchmarks
                .entry(self.firsts(model))
                .or_insert_with_key(|firsts| self.benchmark(&sums, firsts));
            let course = Course {
                data: data.only(&model.predictors),
                schedule: self.schedule,
                first: model.first,
                origins: model.first_origin()..model.origins.end,
                targets: &sums[1..],

                benchmark,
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
            visit(model, Record { actual, forecast, benchmark, horizon, kept: None });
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
            Rule::Regression(method, signs) => refitted(course, (method, signs), context),
            Rule::Components(count) => components::forecasts(course, *count, context.workers),
            Rule::Combination(pool, members) => {
                let aligned = |&m: &usize| {
                    &earlier[m][model.first_origin() - self.models[m].first_origin()..]
                };
                let members: Vec<&[N]> = members.iter().map(aligned).collect();
                Ok(combination::forecasts(course, &members, *pool))
            }
            Rule::Benchmark => {
                let free = course.benchmark[course.origins.clone()].to_vec();
                Ok(Path { free, ..Path::new(course, &[]) })
            }
        }
    }

    /// The first rows of the histories whose means make up a model's benchmark.
    fn firsts(&self, model: &Model) -> Vec<usize> {
        let Rule::Combination(_, members) = &model.rule else { return vec![model.first] };
        let mut firsts: Vec<usize> = members.iter().map(|&m| self.models[m].first).collect();
        if firsts.iter().all(|&first| first == firsts[0]) {
            firsts.truncate(1);
        }
        firsts
    }

    /// By origin, the mean target of the window, averaged over histories.
    fn benchmark<N: Real>(&self, sums: &[N], firsts: &[usize]) -> Vec<N> {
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

    /// Refuses a race whose rows, models or data do not fit together.
    pub(super) fn check(&self) -> crate::Result<()> {
        let (rows, schedule) = (self.data.response.len(), self.schedule);
        limits::kept(limits::KEPT.cause, rows as f64 * self.models.len() as f64)?;
        if self.data.specification.timing == Timing::Dynamic && !self.data.predictors.is_empty() {
            return Err(Error::unsupported(
                "A dynamic regression needs the regressors of the period forecast, which are not \
                 known at the origin. Use `y ~ 1`, or a predictive method such as \"arm\".",
            ));
        }
        let spanned = self.spans.len() == self.data.predictors.len()
            && self.spans.iter().all(|span| span.len() > 2 && span.end <= rows)
            && self.data.predictors.iter().all(|x| x.len() == rows);
        let timed = (1..rows).contains(&schedule.horizon) && schedule.width != Some(0);
        if !(spanned && timed && (0..self.models.len()).all(|at| self.fits(at))) {
            return Err(Error::Argument("The models do not fit the rows of the sample.".into()));
        }
        self.data.only(&[]).span()?;
        check_scale(Variable::Response, &self.data.response[1..])?;
        for (j, (x, rows)) in self.data.predictors.iter().zip(&self.spans).enumerate() {
            check_scale(Variable::Predictor(j), &x[rows.clone()])?;
        }
        self.models.iter().try_for_each(|model| self.check_method(model))
    }

    fn check_method(&self, model: &Model) -> crate::Result<()> {
        limits::PREDICTORS.check(model.predictors.len() as f64)?;
        let Rule::Regression(method, _) = &model.rule else { return Ok(()) };
        method.check(&self.data)?;
        method.check_forecasts()?;
        if method.horizon() == self.schedule.horizon {
            return Ok(());
        }
        Err(Error::unsupported("The method's horizon must be that of the forecasts."))
    }

    fn fits(&self, at: usize) -> bool {
        let (model, horizon) = (&self.models[at], self.schedule.horizon);
        let Model { origins, first, predictors, holdout, .. } = model;
        let timed = !origins.is_empty()
            && first.saturating_add(horizon).saturating_add(*holdout) <= origins.start
            && origins.end <= self.data.response.len() - horizon;
        let known = |&j: &usize| {
            self.spans.get(j).is_some_and(|span| span.start <= *first && origins.end <= span.end)
        };
        let ruled = || match &model.rule {
            Rule::Regression(_, signs) => signs.len() == predictors.len().max(1),
            Rule::Components(count) => (1..=predictors.len()).contains(count),
            Rule::Combination(pool, members) => {
                let covers = |&m: &usize| {
                    m < at
                        && self.models[m].first_origin() <= model.first_origin()
                        && self.models[m].origins.end >= origins.end
                };
                let trained = !matches!(pool, Pool::Discounted(_)) || *holdout >= horizon;
                let least = if *pool == Pool::Trimmed { 3 } else { 1 };
                trained && members.len() >= least && members.iter().all(covers)
            }
            Rule::Benchmark => true,
        };
        timed && predictors.iter().all(known) && ruled()
    }
}

/// Refuses a series that is constant, or whose squares could not be held.
fn check_scale(variable: Variable, values: &[f64]) -> crate::Result<()> {
    match standardised_series(variable, values) {
        Err(Error::TooFewRows { .. } | Error::Limit(_)) => Ok(()),
        checked => checked.map(drop),
    }
}

/// For each row, the sum of `horizon` responses from that row on. The first response may be
/// missing, so it enters no sum but its own.
fn sums<N: Real>(response: &[N], horizon: usize) -> Vec<N> {
    let first = response[..horizon].iter().fold(N::default(), |sum, &y| sum + y);
    [&[first], &running_sums(&response[1..], horizon)[..]].concat()
}
