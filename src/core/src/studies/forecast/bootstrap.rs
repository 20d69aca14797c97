//! Bootstrap tests: each draw repeats the whole race on a sample in which nothing beats the
//! benchmark.

use super::accuracy::statistic;
use super::{Race, Rule, Statistic};
use crate::numeric::lanes::{LANES, Lanes, Real};
use crate::resample::motion::{Motion, variance_ratio};
use crate::resample::unpredictable::{Bootstrap, Unpredictable};
use crate::resample::{Draws, Plan, p_value};
use crate::{Context, Data, Error, Result, Workers, limits};
use std::ops::Range;

/// The branch of the seed that the draws use, well away from any that a method takes.
const BRANCH: usize = u32::MAX as usize;

/// P-values, for each statistic of the first model, then of the second, and so on.
#[derive(Clone, Debug, PartialEq)]
pub struct Tails {
    /// From the draws of the model's own statistic.
    pub own: Vec<f64>,
    /// From the draws of the largest over all models, which makes them family-wise.
    pub family: Vec<f64>,
    /// The windows in which a method failed, and the benchmark stood in for it.
    pub failures: f64,
}

impl Race<'_> {
    /// How each predictor moves over its own span.
    pub fn motions(&self) -> Result<Vec<Motion>> {
        self.check()?;
        Ok(self.world(Bootstrap::NullRoot)?.motions)
    }

    /// The model in which the benchmark is the best forecast.
    pub(super) fn world(&self, kind: Bootstrap) -> Result<Unpredictable<'_>> {
        Unpredictable::new(&self.data, &self.spans, (self.benchmark, self.schedule.horizon), kind)
    }

    /// Compares the draws with the `observed` statistics, which are in the order of [`Tails`].
    pub fn bootstrap(
        &self,
        kind: Bootstrap,
        (statistics, observed): (&[Statistic], &[f64]),
        draws: usize,
        context: Context,
    ) -> Result<Tails> {
        let (rows, width, count) = (self.data.rows(), statistics.len(), observed.len());
        let plan = Plan { draws, rows, width: count + 1, cost: self.draw_cost() };
        self.check()?;
        limits::kept(
            limits::KEPT.cause,
            (LANES * rows) as f64 * (self.spans.len() + self.models.len()) as f64,
        )?;
        if count != width * self.models.len() {
            return Err(Error::Argument("Each model needs its observed statistics.".into()));
        }
        let (mut observed, seed) = (observed.to_vec(), context.seed);
        let model = self.world(kind)?;
        if kind == Bootstrap::NullRoot {
            self.studentise(&self.data, model.shocks(), statistics, &mut observed);
        }
        let statistic = |block: &Vec<Lanes>, found: &mut [Lanes], workers: &Workers| {
            let (data, shocks) = model.split(block);
            self.repeat(&data, statistics, found, Context { seed, workers })?;
            if kind == Bootstrap::NullRoot {
                self.studentise(&data, shocks, statistics, found);
            }
            // A t-ratio that a draw lacks, because its model never left the benchmark, stands for zero.
            found.iter_mut().for_each(|all| *all = all.each(|x| if x.is_nan() { 0.0 } else { x }));
            Ok(())
        };
        let drawn =
            Draws::of(&model, plan, Context { seed: seed.branch(BRANCH), ..context }, || {
                statistic
            })?;
        let best = |first: usize| -> Vec<f64> {
            let largest = |draw: &[f64]| {
                draw[first..count].iter().step_by(width).fold(f64::MIN, |a, &b| a.max(b))
            };
            drawn.rows().map(largest).collect()
        };
        let best: Vec<_> = (0..width).map(best).collect();
        Ok(Tails {
            own: (0..count).map(|at| p_value(drawn.column(at), observed[at])).collect(),
            family: (0..count)
                .map(|at| p_value(best[at % width].iter().copied(), observed[at]))
                .collect(),
            failures: drawn.column(count).sum(),
        })
    }

    /// Writes the statistics of one block of draws, and then the failed windows of each draw.
    pub(super) fn repeat(
        &self,
        data: &Data<Lanes>,
        statistics: &[Statistic],
        found: &mut [Lanes],
        context: Context,
    ) -> Result<()> {
        let mut slots = found.iter_mut();
        let failures = self.run(data, context, |model, record, _| {
            for (&which, slot) in statistics.iter().zip(&mut slots) {
                *slot = match model.rule {
                    Rule::Benchmark => f64::NEG_INFINITY.into(),
                    _ => statistic(&record, which),
                };
            }
        });
        let failures = Lanes(failures.map_err(|stop| stop.error)?.map(|count| count as f64));
        slots.for_each(|slot| *slot = failures);
        Ok(())
    }

    /// Divides each model's MSE-F and ENC-NEW, which grow with the variance of its slopes, by the
    /// mean [`variance_ratio`] of the predictors behind it.
    fn studentise<N: Real>(
        &self,
        Data { predictors, .. }: &Data<N>,
        shocks: &[N],
        statistics: &[Statistic],
        values: &mut [N],
    ) {
        let of_predictor = |(x, rows): (&&[N], &Range<usize>)| {
            variance_ratio(&x[rows.start..rows.end - 1], &shocks[rows.start + 1..rows.end])
        };
        let of_predictors: Vec<N> = predictors.iter().zip(&self.spans).map(of_predictor).collect();
        let mut of_models: Vec<N> = Vec::with_capacity(self.models.len());
        for (model, values) in self.models.iter().zip(values.chunks_mut(statistics.len().max(1))) {
            let (parts, ratios) = match &model.rule {
                Rule::Combination(_, members) => (members, &of_models),
                _ => (&model.predictors, &of_predictors),
            };
            let sum = parts.iter().map(|&at| ratios[at]).reduce(|a, b| a + b);
            let ratio = sum.map_or(N::from(1.0), |sum| sum * (parts.len() as f64).recip());
            for (value, which) in values.iter_mut().zip(statistics) {
                if matches!(which, Statistic::MseF | Statistic::EncNew) {
                    *value /= ratio;
                }
            }
            of_models.push(ratio);
        }
    }
}
