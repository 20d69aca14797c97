//! Tasks on a simulation design.

use crate::input::Input;
use crate::output::Output;
use nalgebra::DMatrix;
use predreg_core::studies::design::{
    Beginning, Design, Dynamic, Flips, Implied, Predictive, Regressors, Terms, Volatility,
};
use predreg_core::studies::monte_carlo::tally::summarise;
use predreg_core::studies::monte_carlo::{Entry, KEPT, Outcome, QUANTITIES, Study};
use predreg_core::{Context, Data, Result, limits};

/// The answer to a task, if it is one of this module's.
pub fn answer(task: &str, input: &Input, context: Context) -> Option<Result<Output>> {
    Some(match task {
        "simulate" => simulate(input, context),
        "replicate" => replicate(input, context),
        "implied" => implied(input),
        "plan" => plan(input),
        "moments" => moments(input),
        _ => return None,
    })
}

fn predictive(spec: &Input) -> Result<Predictive> {
    let (mean, covariance) = (spec.numbers("mean")?.to_vec(), spec.numbers("covariance")?);
    let start = match spec.optional("start", |spec, name| Ok(spec.text(name).ok()))?.flatten() {
        _ if spec.has("distance") => Beginning::Away(spec.number("distance")?),
        Some("stationary") => Beginning::Stationary,
        Some("mean") => Beginning::Mean,
        Some(_) => Beginning::At(vec![0.0; mean.len()]),
        None => Beginning::At(
            spec.numbers("start")?.iter().zip(&mean).map(|(x, mean)| x - mean).collect(),
        ),
    };
    let size = covariance.len().isqrt();
    Ok(Predictive {
        ar: spec.numbers("ar")?.to_vec(),
        beta: spec.numbers("beta")?.to_vec(),
        covariance: DMatrix::from_column_slice(size, size, &covariance[..size * size]),
        start,
        intercept: spec.number("intercept")?,
        mean,
        late: spec.has("late"),
    })
}

fn flips(spec: &Input) -> Result<Flips> {
    let flips = spec.list("flips")?;
    let list = |name: &str| flips.numbers(name).map(<[f64]>::to_vec);
    Ok(Flips { errors: list("errors")?, predictors: list("predictors")?, carry: list("carry")? })
}

/// The predictive regression that slopes and dynamics imply on a sample.
fn implied(input: &Input) -> Result<Output> {
    let (beta, ar) = (input.numbers("beta")?, input.numbers("ar")?);
    let fitted = input.optional("fitted", Input::numbers)?;
    let plain = |data: &Data| match fitted {
        Some(fitted) => Implied::imposing(data, beta, ar, fitted),
        None => Implied::of(data, beta, ar),
    };
    let (implied, terms) = input.with_data(|data| {
        let data = data.within(0..data.rows() - usize::from(data.is_open()));
        if data.roles().count() == 0 {
            return Ok((plain(&data)?, Output::new()));
        }
        let (implied, Terms { fixed, paths, own, first, .. }) = Terms::implied(&data, plain, beta)?;
        let terms = Output::new().with("fixed", fixed).with("paths", paths).with("own", own);
        Ok((implied, Output::new().with("terms", terms.with("first", first))))
    })?;
    let output = terms
        .numbers("ar", &implied.model.ar)
        .numbers("covariance", &implied.model.covariance)
        .numbers("mean", &implied.model.mean)
        .with("intercept", implied.model.intercept);
    let Some(shared) = input.optional("shared", Input::flag)? else { return Ok(output) };
    let Flips { errors, predictors, carry } = implied.flips(shared);
    let flips = Output::new().with("errors", errors).with("predictors", predictors);
    Ok(output.with("flips", flips.with("carry", carry)))
}

fn dynamic(spec: &Input) -> Result<Dynamic> {
    let regressors = match spec.optional("walk", Input::list)? {
        Some(walk) => Regressors::Walk(walk.number("drift")?, walk.number("sd")?),
        None => Regressors::Fixed(spec.numbers("x")?.to_vec()),
    };
    Ok(Dynamic {
        slopes: [spec.numbers("gamma")?, spec.numbers("beta")?].concat(),
        intercept: spec.number("intercept")?,
        sigma: spec.number("sigma")?,
        regressors,
        start: spec.number("y0")?,
    })
}

fn design(input: &Input) -> Result<Design> {
    let spec = input.list("design")?;
    let n = spec.count("n")?;
    let mut design = match spec.has("gamma") {
        true => Design::dynamic(n, dynamic(&spec)?)?,
        false if spec.has("flips") => Design::flipped(predictive(&spec)?, flips(&spec)?)?,
        false => Design::predictive(n, predictive(&spec)?)?,
    };
    if let Some(terms) = spec.optional("terms", Input::list)? {
        let [fixed, paths, own, first] =
            ["fixed", "paths", "own", "first"].map(|name| terms.numbers(name).map(<[f64]>::to_vec));
        let specification = terms.specification()?;
        design = design.with_terms(Terms {
            specification,
            fixed: fixed?,
            paths: paths?,
            own: own?,
            first: first?,
        })?;
    }
    if let Some(df) = spec.optional("df", Input::number)? {
        design = design.with_student(df)?;
    }
    design.with_volatility(
        match (
            spec.optional("garch", Input::numbers)?,
            spec.optional("volatility", Input::numbers)?,
        ) {
            (Some(&[shock, variance]), _) => Volatility::Garch(shock, variance),
            (_, Some(path)) => Volatility::Path(path.to_vec()),
            _ if spec.has("feedback") => spec
                .choice("feedback", &[("gjr", true), ("level", false)])
                .map(|gjr| if gjr { Volatility::Asymmetric } else { Volatility::Level })?,
            _ => Volatility::Constant,
        },
    )
}

fn study(input: &Input) -> Result<Study> {
    let methods: Vec<_> =
        input.lists("methods")?.iter().map(|spec| input.method_of(spec)).collect::<Result<_>>()?;
    Study::new(design(input)?, &methods, input.numbers("null")?)
}

/// The first `count` samples. With none, this checks the design.
fn simulate(input: &Input, context: Context) -> Result<Output> {
    let (design, count) = (design(input)?, input.count("count")?);
    let values = design.rows() * (design.predictors() + 1);
    limits::kept(limits::KEPT.cause, count as f64 * values as f64)?;
    let seed = context.seed;
    let samples =
        context.workers.map(count, 5.0 * values as f64, |i, _| design.simulate(seed.branch(i)))?;
    Ok(Output::new()
        .each("samples", samples.into_iter().map(|columns| Output::new().each("columns", columns))))
}

/// How a study's results are laid out, and what they cost.
fn plan(input: &Input) -> Result<Output> {
    let study = study(input)?;
    let layout =
        |entry: &Entry| Output::new().counts("sizes", entry.sizes).numbers("truth", &entry.truth);
    Ok(Output::new()
        .with("cost", study.cost())
        .with("block", study.block() as f64)
        .with("quantities", QUANTITIES.to_vec())
        .with("kept", KEPT.to_vec())
        .each("layouts", study.entries.iter().map(layout)))
}

fn replicate(input: &Input, context: Context) -> Result<Output> {
    let replications = input.count("from")?..input.count("to")?;
    let outcomes =
        study(input)?.run(replications, input.count("keep")?, context.seed, context.workers)?;
    let converted = |outcome: Outcome| {
        Output::new()
            .with("powers", outcome.powers.into_flattened())
            .counts("counts", outcome.counts.into_iter().map(|count| count as usize))
            .counts("failed", [outcome.failed])
            .with("failure", outcome.failure.iter().map(ToString::to_string).collect::<Vec<_>>())
            .numbers("draws", &outcome.draws)
    };
    Ok(Output::new().each("outcomes", outcomes.into_iter().map(converted)))
}

/// Means and spreads, with their Monte Carlo errors, from summed powers.
fn moments(input: &Input) -> Result<Output> {
    let moments: Vec<[f64; 6]> = input
        .numbers("powers")?
        .chunks_exact(5)
        .flat_map(TryInto::try_into)
        .map(summarise)
        .collect();
    Ok(Output::new().numbers("moments", moments.as_flattened()))
}
