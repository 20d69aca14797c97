//! From the list that `predreg_method()` makes to the core's enum.

use crate::input::Input;
use predreg_core::blocks::order::{Order, Rule};
use predreg_core::estimators::arm::{Arm, RootEstimator};
use predreg_core::estimators::indirect::Paths;
use predreg_core::estimators::ols::Errors;
use predreg_core::estimators::plugin::Plugin;
use predreg_core::estimators::reml::{Calibration, Model, Start};
use predreg_core::{Dynamics, Error, Method, Result};

pub const RULES: [(&str, Rule); 3] =
    [("bic", Rule::Bic), ("aic", Rule::Aic), ("godfrey", Rule::Godfrey)];

const ROOTS: [(&str, RootEstimator); 5] = [
    ("kendall2", RootEstimator::Kendall2),
    ("kendall1", RootEstimator::Kendall1),
    ("burg", RootEstimator::Burg),
    ("symmetric", RootEstimator::Symmetric),
    ("yule_walker", RootEstimator::YuleWalker),
];

pub fn paths(input: &Input) -> Result<Paths> {
    input.number("paths").map(|paths| {
        if paths.is_finite() { Paths::Simulated(paths as usize) } else { Paths::Exact }
    })
}

pub fn method(spec: &Input) -> Result<Method> {
    let order = || match spec.is_text("order") {
        true => spec.choice("order", &RULES).map(Order::Chosen),
        false => spec.count("order").map(Order::Fixed),
    };
    let dynamics =
        || spec.choice("dynamics", &[("diagonal", Dynamics::Diagonal), ("var", Dynamics::Var)]);
    let start =
        || spec.choice("start", &[("stationary", Start::Stationary), ("mean", Start::Mean)]);
    let model =
        || Ok::<_, Error>(Model { order: order()?, dynamics: dynamics()?, start: start()? });
    let plugin = |kind: Plugin| Ok::<_, Error>(Method::Plugin(kind, order()?));
    Ok(match spec.text("name")? {
        "ols" => Method::Ols(
            spec.count("horizon")?,
            spec.choice("se", &[("classical", Errors::Classical), ("hodrick", Errors::Hodrick)])?,
        ),
        "stambaugh" => plugin(Plugin::Stambaugh)?,
        "kothari_shanken" => plugin(Plugin::KothariShanken)?,
        "arm" => Method::Arm(Arm {
            dynamics: dynamics()?,
            order: order()?,
            lags: spec.count("lags")?,
            root: spec.choice("ar_method", &ROOTS)?,
        }),
        "cauchy_ols" => plugin(Plugin::CauchyOls)?,
        "cauchy_gls" => plugin(Plugin::CauchyGls)?,
        "plugin_jackknife" => plugin(Plugin::Jackknife(spec.count("groups")?))?,
        "jackknife" => Method::Jackknife(spec.count("groups")?),
        "reml" => Method::Reml(model()?),
        "reml_corrected" => Method::RemlCorrected(model()?),
        "ii" => Method::Indirect(order()?, paths(spec)?),
        "ivx" => Method::Ivx(spec.count("horizon")?),
        "cols" => Method::Cols,
        "jols" => Method::Jols(spec.count("block")?),
        "rlrt" => {
            let calibrations =
                [("chisq", Calibration::ChiSquare), ("bartlett", Calibration::Bartlett)];
            Method::Rlrt(model()?, spec.choice("calibration", &calibrations)?)
        }
        "rlrt_bootstrap" => Method::Rlrt(model()?, Calibration::Bootstrap(spec.count("draws")?)),
        "campbell_yogo" => Method::CampbellYogo(order()?),
        "lewellen" => Method::Lewellen(spec.number("rho")?),
        "score" => Method::Score(start()?),
        "lrt" => Method::Lrt,
        name => return Err(Error::Argument(format!("There is no method named {name}."))),
    })
}

/// The element `method` of a request.
pub fn requested(input: &Input) -> Result<Method> {
    method(&input.list("method")?)
}
