//! A fit reduced to one row for each slope, for tables of many fits.

use crate::model::inference::Bounded;
use crate::numeric::lanes::{dot, mean};
use crate::{Alternative, Context, Data, Fit, Method, Request, Result, Sample, Timing};
use std::ops::Range;

/// The test and interval wanted for each slope.
#[derive(Clone, Copy, Debug)]
pub struct Question {
    /// The value tested.
    pub null: f64,
    /// The side.
    pub alternative: Alternative,
    /// The confidence level, if an interval is wanted.
    pub level: Option<f64>,
    /// Whether a test that bounds the root is also wanted under its other bound.
    pub both_bounds: bool,
}

/// The columns of a [`Report`]'s rows.
pub const COLUMNS: [&str; 11] = [
    "estimate",
    "std.error",
    "statistic",
    "p.value",
    "conf.low",
    "conf.high",
    "ols",
    "root",
    "delta",
    "other.bound",
    "other.p.value",
];

/// What a table shows of one fit.
#[derive(Clone, Debug)]
pub struct Report {
    /// For each slope, the values named in [`COLUMNS`]; NaN where the method has none.
    pub terms: Vec<[f64; 11]>,
    /// The data rows used.
    pub span: Range<usize>,
    /// The number of regression rows.
    pub rows: usize,
    /// The own lags in use.
    pub own_lags: usize,
    /// The R-squared of least squares.
    pub r_squared: f64,
    /// The first predictor's mean and standard deviation.
    pub spread: [f64; 2],
    /// The names of the estimate's flags.
    pub flags: Vec<&'static str>,
}

fn spread(sample: &Sample) -> [f64; 2] {
    let Some(&x) = sample.whole().predictors.first() else { return [f64::NAN; 2] };
    let first = usize::from(sample.timing() == Timing::Dynamic);
    let (x, unit) = (&x[first..x.len() - usize::from(sample.is_open())], sample.units()[1]);
    let (centre, n) = (mean(x), x.len() as f64);
    let variance = (dot(x, x) - n * centre * centre) / (n - 1.0);
    [unit.centre + unit.scale * centre, unit.scale * variance.sqrt()]
}

impl Report {
    /// Answers the question for each slope of a fit to these data rows.
    pub fn of(fit: &Fit, question: Question, span: Range<usize>) -> Result<Self> {
        let (estimate, Question { null, alternative, level, both_bounds }) =
            (&fit.estimate, question);
        let root = estimate.persistence.largest_root().unwrap_or(f64::NAN);
        let term = |term: usize| {
            let (evidence, other) = match both_bounds {
                true => fit.under_both_bounds(term, null)?,
                false => (fit.test_one(term, null)?, Bounded::NONE),
            };
            let p_value = if fit.has_p_value() { evidence.p_value(alternative) } else { f64::NAN };
            let [low, high] = level.map_or(Ok([f64::NAN; 2]), |level| {
                let request = Request { term, level, alternative };
                fit.agreeing(fit.tested_interval(request)?, request, null, evidence)
            })?;
            let delta = estimate.persistence.delta.get(term).copied().unwrap_or(f64::NAN);
            let (slope, se) = (estimate.slopes[term], estimate.standard_error(term));
            Ok([
                slope,
                se,
                evidence.statistic(),
                p_value,
                low,
                high,
                estimate.least_squares[term],
                root,
                delta,
                other.max_root,
                other.evidence.map_or(f64::NAN, |evidence| evidence.p_value(alternative)),
            ])
        };
        let terms = (0..fit.tested()).map(term).collect::<Result<_>>()?;
        Ok(Self {
            terms,
            span,
            rows: fit.rows(),
            own_lags: fit.sample.own_lags(),
            r_squared: estimate.r_squared,
            spread: spread(fit.sample),
            flags: estimate.flags.iter().map(|flag| flag.name()).collect(),
        })
    }
}

/// Runs a task many times. One sample's failure is a result; a limit or an interrupt stops all.
pub(crate) fn each<T: Send>(
    count: usize,
    cost: f64,
    context: Context,
    task: impl Fn(usize, Context) -> Result<T> + Sync,
) -> Result<Vec<Result<T>>> {
    let (mut results, seed) = (Vec::with_capacity(count), context.seed);
    context.workers.run(
        count,
        cost,
        |index, workers| task(index, Context { seed, workers }),
        |result| {
            match result {
                Err(error) if error.is_general() => return Err(error),
                result => results.push(result),
            }
            Ok(())
        },
    )?;
    Ok(results)
}

/// The nanoseconds of a report, roughly. An interval takes about twenty tests.
pub fn cost(method: &Method, question: Question, rows: usize, predictors: usize) -> f64 {
    let inverted = question.level.is_some() && method.inverts();
    let tests = if inverted { 20 * predictors } else { 1 };
    2000.0 + 4.0 * (rows * (predictors + 1)) as f64 + tests as f64 * method.cost(rows, predictors)
}

/// Regresses the response on each `chosen` predictor in turn, each over its own span.
pub fn screen(
    data: &Data,
    method: &Method,
    question: Question,
    chosen: Range<usize>,
    context: Context,
) -> Result<Vec<Result<Report>>> {
    each(chosen.len(), cost(method, question, data.rows(), 1), context, |j, context| {
        let alone = data.only(&[chosen.start + j]);
        let rows = alone.span()?;
        let sample = method.sample(&alone.within(rows.clone()))?;
        Report::of(&method.fit(&sample, context)?, question, rows)
    })
}
