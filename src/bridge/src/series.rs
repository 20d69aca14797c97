//! Tasks on one series, or on parameters alone.

use crate::input::Input;
use crate::output::Output;
use nalgebra::{DMatrix, DVector};
use predreg_core::methods::dynamic::{Biased, Parameters};
use predreg_core::methods::indirect::correct;
use predreg_core::methods::reml::{RootLikelihood, local_power};
use predreg_core::numeric::order::Rule;
use predreg_core::{Context, Result, Variable, standardised_series};
use std::thread::available_parallelism;

/// The answer to a task, if it is one of this module's.
pub fn answer(task: &str, input: &Input, context: Context) -> Option<Result<Output>> {
    Some(match task {
        "order" => order(input),
        "root_test" => root_test(input),
        "power" => power(input),
        "small_sigma_bias" => small_sigma_bias(input),
        "indirect" => indirect(input, context),
        "limits" => Ok(limits()),
        "cores" => {
            Ok(Output::new().counts("cores", [available_parallelism().map_or(1, usize::from)]))
        }
        _ => return None,
    })
}

fn order(input: &Input) -> Result<Output> {
    let (series, most) = (
        standardised_series(Variable::Predictor(0), input.numbers("series")?)?,
        input.optional("max_order", Input::count)?,
    );
    let selection = input.choice("rule", &Rule::NAMED)?.select(&series, most)?;
    Ok(Output::new()
        .counts("order", [selection.order])
        .counts("tried", selection.tried.iter().map(|tried| tried.0))
        .numbers("values", selection.tried.iter().flat_map(|tried| &tried.1)))
}

fn root_test(input: &Input) -> Result<Output> {
    let likelihood = RootLikelihood::of(input.numbers("series")?, input.flag("trend")?)?;
    let (evidence, alternative) = (likelihood.test(input.number("null")?)?, input.alternative()?);
    let interval = input
        .optional("level", Input::number)?
        .map(|level| likelihood.interval(level, alternative))
        .transpose()?;
    Ok(Output::new()
        .with("root", likelihood.root())
        .with("statistic", evidence.statistic())
        .with("p.value", evidence.p_value(alternative))
        .numbers("interval", interval.iter().flatten()))
}

fn power(input: &Input) -> Result<Output> {
    let (n, root, delta, level) =
        (input.number("n")?, input.number("ar")?, input.number("delta")?, input.number("level")?);
    let at = |&slope: &f64| {
        local_power(n, root, delta, slope, level)
            .map(|power| [power.first_order, power.ratio, power.score])
    };
    let powers: Vec<[f64; 3]> = input.numbers("beta")?.iter().map(at).collect::<Result<_>>()?;
    Ok(Output::new().numbers("power", powers.as_flattened()))
}

fn small_sigma_bias(input: &Input) -> Result<Output> {
    let (x, beta) = (input.numbers("x")?, input.numbers("beta")?);
    let parameters = Parameters {
        gamma: input.number("gamma")?,
        regressors: DMatrix::from_column_slice(x.len() / beta.len(), beta.len(), x),
        beta: DVector::from_column_slice(beta),
        variance: input.number("sigma")?.powi(2),
        start: input.number("y0")?,
    };
    let estimator =
        input.choice("estimator", &[("ols", Biased::LeastSquares), ("jols", Biased::Jackknife)])?;
    Ok(Output::new().numbers("bias", &parameters.small_sigma_bias(estimator)?))
}

/// Stage one of indirect inference, from least-squares coefficients.
fn indirect(input: &Input, context: Context) -> Result<Output> {
    let solution = correct(
        input.numbers("ar")?,
        input.count("rows")?,
        input.number("paths")?.into(),
        context,
    )?;
    Ok(Output::new().with("ar", solution.ar).with("on_bound", solution.on_bound))
}

fn limits() -> Output {
    let entry = |(_, limit): (&str, predreg_core::limits::Limit)| {
        Output::new().with("name", limit.name).with("most", limit.most as f64)
    };
    predreg_core::limits::ALL
        .into_iter()
        .fold(Output::new(), |output, limit| output.with(limit.0, entry(limit)))
}
