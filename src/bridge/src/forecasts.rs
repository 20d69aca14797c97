//! Tasks on out-of-sample forecasts. R counts rows, predictors and models from one.

use crate::input::Input;
use crate::output::Output;
use predreg_core::model::diagnostics;
use predreg_core::resample::benchmark::Benchmark;
use predreg_core::resample::unpredictable::Bootstrap;
use predreg_core::studies::forecast::{
    Forecasts, Investor, Model, Pool, Race, Record, Rule, Schedule, Shrinkage, Statistic, Stop,
};
use predreg_core::{Context, Result};

/// The answer to a task, if it is one of this module's.
pub fn answer(task: &str, input: &Input, context: Context) -> Option<Result<Output>> {
    Some(match task {
        "forecast" => with_race(input, |race| forecast(race, context)),
        "forecast_draws" => with_race(input, |race| draws(race, input, context)),
        "forecast_terms" => terms(input),
        "forecast_accuracy" => with_record(input, |record| accuracy(record, input)),
        "forecast_value" => with_record(input, |record| value(record, input)),
        _ => return None,
    })
}

/// A sample's own lags, and the overlap that it seems to have. If it cannot be fitted there are
/// neither, and its windows will say why.
fn terms(input: &Input) -> Result<Output> {
    let Ok(sample) = input.sample() else { return Ok(Output::new()) };
    let overlap = diagnostics::overlap(&sample);
    Ok(Output::new().counts("own_lags", [sample.own_lags()]).counts("overlap", overlap))
}

fn positions(input: &Input, name: &str) -> Result<Vec<usize>> {
    let numbers = input.optional(name, Input::numbers)?.unwrap_or_default();
    Ok(numbers.iter().map(|&number| (number - 1.0) as usize).collect())
}

/// `from` and `to` are the rows of the first and the last period forecast.
fn model(request: &Input, input: &Input) -> Result<Model> {
    let pooled = |pool| Ok(Rule::Combination(pool, positions(input, "members")?));
    let predictors = positions(input, "predictors")?;
    let rule = match input.text("rule")? {
        "mean" => pooled(Pool::Mean),
        "median" => pooled(Pool::Median),
        "trimmed" => pooled(Pool::Trimmed),
        "discounted" => pooled(Pool::Discounted(input.number("discount")?)),
        "selected" => pooled(Pool::Selected),
        "net" => input.number("alpha").map(Shrinkage::Net).map(Rule::Shrunk),
        "pls" => input.count("components").map(Shrinkage::Directions).map(Rule::Shrunk),
        "subsets" => {
            let (size, most) = (input.count("size")?, input.count("most")?);
            Ok(Rule::Shrunk(Shrinkage::subsets(predictors.len(), size, most, request.seed()?)))
        }
        "components" => input.count("components").map(Rule::Components),
        "benchmark" => Ok(Rule::Benchmark),
        _ => Ok(Rule::Regression(
            request.method_of(&input.list("method")?)?,
            input.numbers("sign")?.to_vec(),
        )),
    }?;
    Ok(Model {
        rule,
        predictors,
        first: input.count("first")?.saturating_sub(1),
        origins: input.count("from")?.saturating_sub(2)..input.count("to")?.saturating_sub(1),
        holdout: input.count_or("holdout", 0)?,
    })
}

fn with_race(input: &Input, task: impl FnOnce(&Race) -> Result<Output>) -> Result<Output> {
    let schedule = Schedule {
        horizon: input.count("horizon")?,
        width: input.optional("window", Input::count)?,
        first_response: input.text("benchmark")? == "rapach_zhou",
    };
    let benchmark = match input.text("benchmark")? {
        "zero" => Benchmark::Zero,
        "last" => Benchmark::Last,
        "given" => Benchmark::Given(input.numbers("benchmark_values")?),
        _ => Benchmark::Controls(input.count_or("world_lags", 0)?),
    };
    let ends = positions(input, "first")?.into_iter().zip(positions(input, "last")?);
    let spans = ends.map(|(first, last)| first..last.saturating_add(1)).collect();
    let models =
        input.lists("models")?.iter().map(|spec| model(input, spec)).collect::<Result<_>>()?;
    let positive = input.flag("positive")?;
    input.with_data(|data| {
        task(&Race { data: data.clone(), spans, schedule, benchmark, positive, models })
    })
}

fn forecast(race: &Race, context: Context) -> Result<Output> {
    let records = match race.forecasts(context) {
        Ok(records) => records,
        Err(Stop { origin: None, error, .. }) => return Err(error),
        Err(Stop { origin: Some(origin), model, error }) => {
            return Ok(Output::new()
                .counts("failed", [model + 1, origin + 1])
                .with("kinds", error.kind())
                .with("messages", error.to_string()));
        }
    };
    let record = |Forecasts { series: [actual, forecast, benchmark], kept }: &Forecasts| {
        let output = Output::new().numbers("actual", actual).numbers("forecast", forecast);
        output.numbers("benchmark", benchmark).with("kept", kept.clone())
    };
    let memory =
        records.first().map(|Forecasts { series: [actual, forecast, benchmark], .. }| {
            Record { actual, forecast, benchmark, horizon: race.schedule.horizon, kept: None }
                .memory()
        });
    let motions = race.motions()?;
    Ok(Output::new()
        .each("records", records.iter().map(record))
        .numbers("memory", memory.iter().flatten())
        .numbers("root", motions.iter().map(|motion| &motion.root))
        .numbers("root_error", motions.iter().map(|motion| &motion.error))
        .numbers("delta", motions.iter().map(|motion| &motion.correlation))
        .numbers("variance_ratio", motions.iter().map(|motion| &motion.variance_ratio))
        .numbers("cost", &[race.draw_cost()]))
}

/// The bootstrap's p-values. `observed` has, for each model, as many of the statistics as are wanted.
fn draws(race: &Race, input: &Input, context: Context) -> Result<Output> {
    let kinds = [
        ("null_root", Bootstrap::NullRoot),
        ("kilian", Bootstrap::Kilian),
        ("fixed_regressor", Bootstrap::FixedRegressor),
    ];
    let (kind, observed) = (input.choice("bootstrap", &kinds)?, input.numbers("observed")?);
    let statistics = &Statistic::ALL[..(observed.len() / race.models.len().max(1)).min(4)];
    let tails = race.bootstrap(kind, (statistics, observed), input.count("draws")?, context)?;
    Ok(Output::new()
        .with("own", tails.own)
        .with("family", tails.family)
        .with("failures", tails.failures))
}

fn with_record(input: &Input, task: impl FnOnce(&Record) -> Result<Output>) -> Result<Output> {
    let kept = input.optional("kept", Input::numbers)?;
    let kept: Option<Vec<bool>> = kept.map(|kept| kept.iter().map(|&k| k != 0.0).collect());
    task(&Record {
        actual: input.numbers("actual")?,
        forecast: input.numbers("forecast")?,
        benchmark: input.numbers("benchmark")?,
        horizon: input.count("horizon")?,
        kept: kept.as_deref(),
    })
}

fn accuracy(record: &Record, input: &Input) -> Result<Output> {
    let found = record.accuracy(input.optional("slopes", Input::number)?.unwrap_or(f64::NAN))?;
    let [rmse, benchmark] = found.rmse;
    let fit = [found.r_squared, found.adjusted, rmse, benchmark, benchmark - rmse];
    let periods = [found.periods as f64];
    let figures = fit.iter().chain(&found.statistics).chain(&found.p_values).chain(&periods);
    Ok(Output::new().numbers("figures", figures).numbers("gain", &found.gain))
}

fn value(record: &Record, input: &Input) -> Result<Output> {
    let investor = Investor {
        risk_aversion: input.number("risk_aversion")?,
        bounds: [input.number("lower")?, input.number("upper")?],
        cost: input.number("cost")?,
        memory: input.count("variance_window")?,
        frequency: input.number("frequency")?,
    };
    let [model, benchmark] =
        investor.follow(record, input.numbers("returns")?, input.numbers("riskfree")?)?;
    let gain = model.utility - benchmark.utility;
    Ok(Output::new().numbers("figures", &[gain, model.sharpe, benchmark.sharpe, model.turnover]))
}
