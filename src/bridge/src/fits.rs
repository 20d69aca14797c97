//! Tasks on one sample.

use crate::input::{Input, Series};
use crate::output::Output;
use nalgebra::{DMatrix, DVector};
use predreg_core::model::forecast::Forecaster;
use predreg_core::model::inference::single;
use predreg_core::model::{diagnostics, wald};
use predreg_core::numeric::distributions::Reference;
use predreg_core::numeric::serial::SerialTest;
use predreg_core::{Alternative, Context, Error, Fit, Request, Result, Role};

/// The answer to a task, if it is one of this module's.
pub fn answer(task: &str, input: &Input, context: Context) -> Option<Result<Output>> {
    Some(match task {
        "fit" => fit(input, context),
        "infer" => infer(input, context),
        "details" => details(input, context),
        "roles" => roles(input),
        "wald" => wald(input),
        "profile" => profile(input, context),
        "predict" => predict(input),
        "diagnose" => diagnose(input),
        _ => return None,
    })
}

/// What both a fit and a test report.
fn common(fit: &Fit) -> Output {
    let (estimate, dynamics) = (&fit.estimate, &fit.estimate.persistence);
    Output::from(fit.workings())
        .numbers("ols", &estimate.least_squares)
        .numbers("ar", &dynamics.ar)
        .numbers("ar_ls", &dynamics.ar_ls)
        .numbers("delta", &dynamics.delta)
        .numbers("root", &dynamics.largest_root())
        .numbers("root_ls", &dynamics.largest_ls_root())
        .counts("order", [dynamics.order()])
        .counts("nobs", [fit.rows()])
        .numbers(
            "own_lags",
            &Some(fit.sample().own_lags() as f64).filter(|_| fit.sample().has_own_lags()),
        )
        .with("flags", estimate.flags.iter().map(|flag| flag.name()).collect::<Vec<_>>())
}

fn fit(input: &Input, context: Context) -> Result<Output> {
    let (sample, method) = input.fitting()?;
    let fit = method.fit(&sample, context)?;
    let (line, estimate) = (fit.line(), &fit.estimate);
    Ok(common(&fit)
        .numbers("coefficients", &line.coefficients)
        .numbers("vcov", &line.covariance)
        .with("residuals", line.residuals)
        .with("fitted.values", line.fitted)
        .with("df.residual", estimate.reference.df())
        .with("r.squared", estimate.r_squared)
        .numbers("ar_se", &estimate.persistence.ar_se)
        .numbers("phi", &estimate.persistence.phi)
        .numbers("phi_se", &estimate.persistence.phi_se)
        .numbers("naive_se", &estimate.naive_se)
        .numbers("iec", &estimate.iec)
        .counts("first_row", [sample.skipped() + estimate.first_row + 1]))
}

/// Tests `null` if it is given, where NA leaves a slope free, and gives intervals for `terms`.
fn infer(input: &Input, context: Context) -> Result<Output> {
    let ((sample, method), alternative) = (input.fitting()?, input.alternative()?);
    let fit = method.fit(&sample, context)?;
    let mut output = common(&fit).numbers("slopes", &fit.estimate.slopes);
    let mut verdict = None;
    if input.has("null") {
        let null = input.options().null();
        let evidence = fit.test(&null)?;
        verdict = single(&null).map(|(term, value)| (term, value, evidence));
        output = output
            .with("statistic", evidence.statistic())
            .with("df", fit.estimate.reference.df())
            .numbers("p.value", &[evidence.p_value(alternative)])
            .numbers("tails", &Alternative::ALL.map(|side| evidence.p_value(side)));
        if let Some(restriction) = fit.restricted(&null)? {
            output = output.with("null_on_bound", restriction.on_bound);
            if sample.predictors() == 1 {
                output = output.numbers("null_ar", &restriction.ar);
            }
        }
    }
    if let Some(level) = input.optional("level", Input::number)? {
        let interval = |&term: &f64| {
            let term = slope(&fit, term)?;
            let ends = fit.interval(term, level, alternative)?;
            match verdict {
                Some((tested, null, evidence)) if tested == term => {
                    fit.agreeing(ends, Request { term, level, alternative }, null, evidence)
                }
                _ => Ok(ends),
            }
        };
        let ends: Vec<[f64; 2]> =
            input.numbers("terms")?.iter().map(interval).collect::<Result<_>>()?;
        output = output.numbers("interval", ends.as_flattened());
    }
    Ok(output)
}

/// What a method reports beyond a fit, on the `sample` or on a panel's `units`.
fn details(input: &Input, context: Context) -> Result<Output> {
    let units =
        if input.has("units") { input.lists("units")? } else { vec![input.list("sample")?] };
    let units: Vec<_> = units.iter().map(Input::series).collect::<Result<_>>()?;
    let units: Vec<_> = units.iter().map(Series::data).collect::<Result<_>>()?;
    let method = input.method()?;
    units.iter().try_for_each(|unit| method.check(unit))?;
    method.details(&units, &input.options(), context).map(Output::from)
}

/// The roles that a method takes.
fn roles(input: &Input) -> Result<Output> {
    let method = input.method()?;
    let taken = Role::ALL.into_iter().filter(|&role| method.accepts(role));
    Ok(Output::new().with("roles", taken.map(Role::name).collect::<Vec<_>>()))
}

/// The test of `null` from any coefficients with their covariance.
fn wald(input: &Input) -> Result<Output> {
    let (slopes, covariance) = (input.numbers("coefficients")?, input.numbers("vcov")?);
    let reference = Reference::with_df(input.number("df.residual")?);
    let evidence = wald::of_slopes(slopes, covariance, reference, &input.options().null())?;
    Ok(Output::new()
        .with("statistic", evidence.statistic())
        .with("p.value", evidence.p_value(Alternative::TwoSided)))
}

/// A slope's position, from R's count.
fn slope(fit: &Fit, term: f64) -> Result<usize> {
    let term = (term as usize).checked_sub(1).filter(|&term| term < fit.estimate.slopes.len());
    term.ok_or_else(|| Error::Argument("The fit has no such slope.".into()))
}

/// The likelihood ratio statistic at each of several values of one slope.
fn profile(input: &Input, context: Context) -> Result<Output> {
    let (sample, method) = input.fitting()?;
    let fit = method.fit(&sample, context)?;
    let term = slope(&fit, input.number("term")?)?;
    let at = |&value: &f64| {
        Ok(fit.restricted(&fit.only(term, value))?.map_or(f64::NAN, |found| found.statistic))
    };
    let statistics: Vec<f64> = input.numbers("values")?.iter().map(at).collect::<Result<_>>()?;
    Ok(Output::new().numbers("statistic", &statistics))
}

fn serial(tests: &[SerialTest]) -> Output {
    Output::new()
        .counts("order", tests.iter().map(|test| test.order))
        .with("statistic", tests.iter().map(|test| test.statistic).collect::<Vec<_>>())
        .with("p.value", tests.iter().map(|test| test.p_value).collect::<Vec<_>>())
}

fn diagnose(input: &Input) -> Result<Output> {
    let sample = input.sample()?;
    let [usual, robust] =
        diagnostics::serial_correlation(&sample, input.numbers("residuals")?, input.count("lags")?);
    let predictor = |found: Option<diagnostics::Predictor>| {
        found.map_or_else(Output::new, |found| {
            let output = Output::new().with("serial", serial(&found.serial));
            let output = output.with("trending", found.trending);
            output.with("seems_lagged", found.seems_lagged).with("innovations", found.innovations)
        })
    };
    let predictors = diagnostics::predictors(&sample, input.count("order")?.max(1));
    Ok(Output::new()
        .with("serial", serial(&usual))
        .with("robust_serial", serial(&robust))
        .numbers("robust_ratios", &diagnostics::robust_ratios(&sample))
        .counts("overlap", diagnostics::overlap(&sample))
        .each("predictors", predictors.into_iter().map(predictor)))
}

/// Forecasts at the rows of `regressors`. With a `sample`, they are of one period from a fit to sums.
fn predict(input: &Input) -> Result<Output> {
    let (coefficients, rows) = (input.numbers("coefficients")?, input.numbers("regressors")?);
    let (size, df) = (coefficients.len(), input.number("df")?);
    let reference = Reference::with_df(df);
    let mut line = Forecaster {
        coefficients: DVector::from_column_slice(coefficients),
        covariance: DMatrix::from_column_slice(size, size, input.numbers("vcov")?),
        sigma: input.number("sigma")?,
        critical: reference.critical((1.0 - input.number("level")?) / 2.0),
    };
    if input.has("sample") {
        line = input.with_data(|data| Ok(line.for_one_period(data)))?;
    }
    let figures = |row: &[f64]| {
        let forecast = line.at(&DVector::from_column_slice(row));
        [forecast.value, forecast.error, forecast.widths[0], forecast.widths[1]]
    };
    let rows: Vec<f64> = rows.chunks(size).flat_map(figures).collect();
    Ok(Output::new().numbers("rows", &rows).with("sigma", line.sigma))
}
