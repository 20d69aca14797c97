//! Tasks that describe a sample or a finished fit.

use crate::input::Input;
use crate::output::Output;
use nalgebra::DMatrix;
use predreg_core::model::summaries::{Goodness, Leverage, Ratio};
use predreg_core::numeric::distributions::Reference;
use predreg_core::numeric::least_squares::running_sums;
use predreg_core::{Context, Result, limits};

/// The answer to a task, if it is one of this module's.
pub fn answer(task: &str, input: &Input, _: Context) -> Option<Result<Output>> {
    Some(match task {
        "span" => span(input),
        "extremes" => extremes(input),
        "goodness" => goodness(input),
        "ratios" => ratios(input),
        "leverage" => leverage(input),
        "running_sums" => sums(input),
        "check_limit" => check_limit(input),
        _ => return None,
    })
}

fn span(input: &Input) -> Result<Output> {
    let span = input.with_data(|data| data.span())?;
    Ok(Output::new().counts("span", [span.start + 1, span.end]))
}

/// The least and the greatest value of each column, in the rows that are `kept` if any are given.
fn extremes(input: &Input) -> Result<Output> {
    let (columns, kept) = (input.columns("columns")?, input.numbers("kept")?);
    let ends = columns.map_numbers(|values| {
        let mut ends = [[f64::INFINITY; 4], [f64::NEG_INFINITY; 4]];
        // A missing value fails both comparisons. Four running ends do not wait for each other.
        let mut take = |lane: usize, value: f64| {
            ends[0][lane] = if value < ends[0][lane] { value } else { ends[0][lane] };
            ends[1][lane] = if value > ends[1][lane] { value } else { ends[1][lane] };
        };
        let (bulk, rest) = values.split_at(if kept.is_empty() { values.len() / 4 * 4 } else { 0 });
        bulk.chunks_exact(4).for_each(|four| (0..4).for_each(|lane| take(lane, four[lane])));
        let chosen = rest.iter().enumerate().filter(|(row, _)| kept.get(*row) != Some(&0.0));
        chosen.for_each(|(_, &value)| take(0, value));
        [ends[0].into_iter().fold(f64::NAN, f64::min), ends[1].into_iter().fold(f64::NAN, f64::max)]
    });
    Ok(Output::new().numbers("ends", ends.as_flattened()))
}

fn goodness(input: &Input) -> Result<Output> {
    let (fitted, residuals) = (input.numbers("fitted.values")?, input.numbers("residuals")?);
    let found = Goodness::of(fitted, residuals, input.numbers("coefficients")?.len());
    Ok(Output::new()
        .with("deviance", found.deviance)
        .with("sigma", found.sigma)
        .with("r.squared", found.r_squared)
        .with("adj.r.squared", found.adjusted)
        .with("logLik", found.log_likelihood))
}

fn ratios(input: &Input) -> Result<Output> {
    let df = input.number("df")?;
    let reference = Reference::with_df(df);
    let ratios: Vec<Ratio> = (input.numbers("estimates")?.iter().zip(input.numbers("variances")?))
        .map(|(&estimate, variance)| Ratio { estimate, error: variance.sqrt(), reference })
        .collect();
    let rows: Vec<_> = ratios
        .iter()
        .map(|one| [one.estimate, one.error, one.statistic(), one.p_value()])
        .collect();
    let level = input.optional("level", Input::number)?;
    let ends: Vec<_> = ratios.iter().filter_map(|ratio| Some(ratio.interval(level?))).collect();
    Ok(Output::new().numbers("rows", rows.as_flattened()).numbers("ends", ends.as_flattened()))
}

fn leverage(input: &Input) -> Result<Output> {
    let (values, width) = (input.numbers("regressors")?, input.count("width")?);
    let found = Leverage::of(DMatrix::from_column_slice(values.len() / width, width, values))?;
    Ok(Output::new().numbers("inverse", &found.inverse).numbers("hat", &found.hat))
}

fn sums(input: &Input) -> Result<Output> {
    Ok(Output::new()
        .with("sums", running_sums(input.numbers("values")?, input.count("length")?).into_owned()))
}

fn check_limit(input: &Input) -> Result<Output> {
    let limit = input.choice("key", &limits::ALL)?;
    let cause = input.optional("cause", Input::text)?.unwrap_or(limit.cause);
    limits::Limit { cause, ..limit }.check(input.number("size")?).map(|()| Output::new())
}
