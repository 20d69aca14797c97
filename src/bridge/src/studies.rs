//! Tasks that fit one method to many samples of the user's data.

use crate::input::Input;
use crate::methods::requested;
use crate::output::Output;
use predreg_core::studies::forecast::{Restrictions, compare, forecasts};
use predreg_core::studies::report::{self, COLUMNS, Question, Report};
use predreg_core::studies::windows::Windows;
use predreg_core::{Alternative, Context, Result};

fn question(input: &Input) -> Result<Question> {
    let (null, level) = (input.number("null")?, input.optional("level", Input::number)?);
    Ok(Question { null, alternative: input.alternative()?, level })
}

fn windows(input: &Input) -> Result<Windows> {
    Ok(Windows { initial: input.count("initial")?, width: input.optional("window", Input::count)? })
}

/// The positions of the failures, with the kind and the message of each.
fn failures<T>(results: &[Result<T>]) -> Output {
    let failed = || {
        results.iter().enumerate().filter_map(|(at, result)| Some((at + 1, result.as_ref().err()?)))
    };
    Output::new()
        .counts("count", [results.len()])
        .counts("failed", failed().map(|(at, _)| at))
        .with("kinds", failed().map(|(_, error)| error.kind()).collect::<Vec<_>>())
        .with("messages", failed().map(|(_, error)| error.to_string()).collect::<Vec<_>>())
}

/// The reports that succeeded, as columns.
fn table(results: &[Result<Report>]) -> Output {
    let reports = || results.iter().flatten();
    let column = |output: Output, (j, name): (usize, &&'static str)| {
        output.numbers(name, reports().flat_map(|report| &report.terms).map(|term| &term[j]))
    };
    failures(results)
        .with("columns", COLUMNS.iter().enumerate().fold(Output::new(), column))
        .counts("first", reports().map(|report| report.span.start + 1))
        .counts("last", reports().map(|report| report.span.end))
        .counts("nobs", reports().map(|report| report.rows))
        .with("flags", reports().map(|report| report.flags.join(", ")).collect::<Vec<_>>())
}

pub fn report(input: &Input, context: Context) -> Result<Output> {
    let (sample, method, question) = (input.sample()?, requested(input)?, question(input)?);
    let fit = method.fit(&sample, context);
    Ok(table(&[fit.and_then(|fit| Report::of(&fit, question, 0..sample.rows()))]))
}

pub fn screen(input: &Input, context: Context) -> Result<Output> {
    let (method, question) = (requested(input)?, question(input)?);
    input.with_data(|timing, y, x| {
        Ok(table(&report::screen((timing, y, x), method, question, context)?))
    })
}

pub fn roll(input: &Input, context: Context) -> Result<Output> {
    let (method, question, windows) = (requested(input)?, question(input)?, windows(input)?);
    input.with_data(|timing, y, x| {
        Ok(table(&windows.roll((timing, y, x), method, question, context)?))
    })
}

pub fn forecast(input: &Input, context: Context) -> Result<Output> {
    let (method, windows) = (requested(input)?, windows(input)?);
    let restrictions =
        Restrictions { signs: input.numbers("sign")?.to_vec(), positive: input.flag("positive")? };
    let results = input.with_data(|timing, y, x| {
        forecasts((timing, y, x), windows, method, &restrictions, context)
    })?;
    let rows: Vec<[f64; 3]> = results.iter().flatten().copied().collect();
    let comparison = compare(&rows);
    let test = comparison.clark_west;
    Ok(failures(&results)
        .numbers("rows", rows.as_flattened())
        .numbers("gain", &comparison.gain)
        .numbers("r.squared", &[comparison.r_squared])
        .numbers("rmse", &comparison.rmse)
        .numbers("clark_west", &[test.statistic(), test.p_value(Alternative::Greater)]))
}
