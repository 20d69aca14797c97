//! Tasks that compare forecasts with each other.

use crate::input::Input;
use crate::output::Output;
use predreg_core::studies::comparison::{Differences, confidence_set, direction, encompassing};
use predreg_core::{Context, Result};

/// The answer to a task, if it is one of this module's.
pub fn answer(task: &str, input: &Input, context: Context) -> Option<Result<Output>> {
    Some(match task {
        "confidence_set" => set(input, context),
        "compare_pair" => pair(input, context),
        _ => return None,
    })
}

fn set(input: &Input, context: Context) -> Result<Output> {
    let (losses, runs) =
        (input.columns("losses")?, (input.count("horizon")?, input.number("block")?));
    let found = confidence_set(&losses.slices()?, runs, input.count("draws")?, context)?;
    Ok(Output::new()
        .counts("model", found.iter().map(|one| one.model + 1))
        .numbers("loss", found.iter().map(|one| &one.loss))
        .numbers("p.value", found.iter().map(|one| &one.p_value)))
}

/// Diebold-Mariano, Giacomini-White, fluctuation, both encompassing tests and both of direction.
fn pair(input: &Input, context: Context) -> Result<Output> {
    let (horizon, actual) = (input.count("horizon")?, input.numbers("actual")?);
    let differences = Differences::new(input.numbers("differences")?, horizon)?;
    let moving = differences.fluctuation(input.number("size")?, input.count("draws")?, context)?;
    let (first, second) = (input.numbers("first")?, input.numbers("second")?);
    let [a, b]: [Vec<f64>; 2] =
        [first, second].map(|forecast| actual.iter().zip(forecast).map(|(y, f)| y - f).collect());
    let tests = [
        differences.mean_test(2),
        differences.conditional_test(&input.columns("instruments")?.slices()?)?,
        moving.outcome,
        encompassing(&a, &b, horizon)?,
        encompassing(&b, &a, horizon)?,
        direction(actual, first)?,
        direction(actual, second)?,
    ];
    Ok(Output::new()
        .numbers("estimate", tests.iter().map(|test| &test.estimate))
        .numbers("statistic", tests.iter().map(|test| &test.statistic))
        .numbers("p.value", tests.iter().map(|test| &test.p_value))
        .numbers("path", &moving.path)
        .numbers("critical", &[moving.critical]))
}
