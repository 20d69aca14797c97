//! Tasks that fit one method to many samples of the user's data.

use crate::input::Input;
use crate::output::Output;
use predreg_core::studies::report::{self, COLUMNS, Question, Report};
use predreg_core::studies::windows::Windows;
use predreg_core::{Context, Error, Result};

/// The answer to a task, if it is one of this module's.
pub fn answer(task: &str, input: &Input, context: Context) -> Option<Result<Output>> {
    Some(match task {
        "report" => report(input, context),
        "screen" => screen(input, context),
        "roll" => roll(input, context),
        _ => return None,
    })
}

fn question(input: &Input) -> Result<Question> {
    let (null, level) = (input.number("null")?, input.optional("level", Input::number)?);
    Ok(Question {
        null,
        alternative: input.alternative()?,
        level,
        both_bounds: input.has("both_bounds"),
    })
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
        .counts("own_lags", reports().map(|report| report.own_lags))
        .numbers("r.squared", reports().map(|report| &report.r_squared))
        .numbers("mean", reports().map(|report| &report.spread[0]))
        .numbers("sd", reports().map(|report| &report.spread[1]))
        .counts("nobs", reports().map(|report| report.rows))
        .with("flags", reports().map(|report| report.flags.join(", ")).collect::<Vec<_>>())
}

fn report(input: &Input, context: Context) -> Result<Output> {
    let ((sample, method), question) = (input.fitting()?, question(input)?);
    let fit = method.fit(&sample, context);
    match fit.and_then(|fit| Report::of(&fit, question, 0..sample.skipped() + sample.rows())) {
        Err(error @ (Error::Interrupted | Error::Shared(_))) => Err(error),
        report => Ok(table(&[report])),
    }
}

/// The number of fits and the nanoseconds of one, for R to share them out.
fn measure(count: usize, cost: f64) -> Result<Output> {
    Ok(Output::new().with("count", count as f64).with("cost", cost))
}

fn screen(input: &Input, context: Context) -> Result<Output> {
    let (method, question) = (input.method()?, question(input)?);
    input.with_data(|data| {
        if input.has("measure") {
            return measure(
                data.predictors.len() - data.specification.controls,
                report::cost(&method, question, data.rows(), 1),
            );
        }
        Ok(table(&report::screen(data, &method, question, input.range()?, context)?))
    })
}

fn roll(input: &Input, context: Context) -> Result<Output> {
    let (method, question, windows) = (input.method()?, question(input)?, windows(input)?);
    input.with_data(|data| {
        if input.has("measure") {
            let cost = report::cost(
                &method,
                question,
                windows.width.unwrap_or(data.rows()),
                data.predictors.len(),
            );
            return measure(windows.count(data.rows())?, cost);
        }
        Ok(table(&windows.roll(data, &method, question, input.range()?, context)?))
    })
}
