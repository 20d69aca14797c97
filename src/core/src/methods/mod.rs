//! The methods. Each folder holds all of one: its options, its estimator, its test and their tests.

pub mod arm;
pub mod bauer_hamilton;
pub mod campbell_yogo;
pub mod dynamic;
pub mod episodic;
pub mod hybrid;
pub mod indirect;
pub mod ivx;
pub mod jackknife;
pub mod jansson_moreira;
pub mod lewellen;
pub mod ols;
pub mod panel;
pub mod plugin;
pub mod quantile;
pub mod reml;
pub mod rlrt_bootstrap;

mod batch;
mod options;
mod overlap;
#[cfg(test)]
mod properties;
mod several;

pub use batch::{Batch, Lanewise, Test};
pub use options::{Options, Value};
#[cfg(test)]
pub(crate) use properties::usual;
pub use several::{Following, Formula, Formulas, Several};

use crate::numeric::order::Order;
use crate::{Context, Data, Error, Fit, Result, Role, Sample, Timing, Workings};
use std::fmt::Debug;
use std::ops::Deref;
use std::sync::Arc;

/// A method's name, and what builds it from its options.
type Registration = (&'static str, fn(&Options) -> Result<Method>);

/// The one list of methods: what each folder registers.
const REGISTRY: &[&[Registration]] = &[
    arm::METHODS,
    bauer_hamilton::METHODS,
    campbell_yogo::METHODS,
    dynamic::METHODS,
    episodic::METHODS,
    hybrid::METHODS,
    indirect::METHODS,
    ivx::METHODS,
    jackknife::METHODS,
    jansson_moreira::METHODS,
    lewellen::METHODS,
    ols::METHODS,
    panel::METHODS,
    plugin::METHODS,
    quantile::METHODS,
    reml::METHODS,
    rlrt_bootstrap::METHODS,
];

/// The most copies of its sample that any method holds at once, beside its draws.
const COPIES: usize = 12;

/// What a method does, and what a study needs to know of it.
pub trait Procedure: Debug + Send + Sync {
    /// Fits a sample whose timing suits it.
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>>;

    /// Whether it was made for this kind of regression.
    fn suits(&self, timing: Timing) -> bool {
        timing == Timing::Predictive
    }

    /// Whether it has a theory for terms in this role.
    fn takes(&self, _: Role) -> bool {
        false
    }

    /// Whether it may take an overlap as the mean of its fits to the interleaved samples.
    fn interleaves(&self) -> bool {
        false
    }

    /// Roughly the nanoseconds that a fit and one test take, for sharing out work.
    fn cost(&self, rows: usize, predictors: usize) -> f64 {
        passes_cost(rows, predictors)
    }

    /// Whether an interval takes a search, of about twenty tests.
    fn inverts(&self) -> bool {
        false
    }

    /// The predictor's autoregressive order.
    fn order(&self) -> Order {
        Order::Fixed(1)
    }

    /// How many lags of one predictor have slopes.
    fn lags(&self) -> usize {
        1
    }

    /// The number of responses summed in each row.
    fn horizon(&self) -> usize {
        1
    }

    /// Whether its slopes belong to the predictors themselves, and so give a forecast.
    fn forecasts(&self) -> bool {
        true
    }

    /// Whether its slopes are those of least squares on the summed responses.
    fn is_least_squares(&self) -> bool {
        false
    }

    /// Its form for a lane of samples with one predictor, if it has one.
    fn lanewise(&self) -> Option<&dyn Lanewise> {
        None
    }

    /// Its form for several predictors' running sums, if it has one.
    fn formulas(&self) -> Option<&dyn Formulas> {
        None
    }

    /// What it reports beyond a fit's slopes and tests, in answer to a `question`. A panel has
    /// several `units`, and anything else one.
    fn details(&self, _units: &[Data], _question: &Options, _: Context) -> Result<Workings> {
        Ok(Workings::new())
    }
}

/// An estimator or test, with its options.
#[derive(Clone, Debug)]
pub struct Method(Arc<dyn Procedure>);

impl Deref for Method {
    type Target = dyn Procedure;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

fn method(procedure: impl Procedure + 'static) -> Result<Method> {
    Ok(Method(Arc::new(procedure)))
}

/// The cost of a method that makes a few passes over the rows.
fn passes_cost(rows: usize, predictors: usize) -> f64 {
    2200.0 + 20.0 * (rows * (predictors + 1).pow(2)) as f64
}

/// The cost of a method that needs only the sample's moments.
fn moments_cost(predictors: usize) -> f64 {
    200.0 + 50.0 * (predictors as f64).powi(3)
}

impl Method {
    /// The method of this name.
    pub fn new(name: &str, options: &Options) -> Result<Self> {
        let found = REGISTRY.iter().copied().flatten().find(|(key, _)| *key == name);
        found.ok_or_else(|| Error::Argument(format!("There is no method named {name}.")))?.1(
            options,
        )
    }

    /// The name of every method.
    pub fn names() -> impl Iterator<Item = &'static str> {
        REGISTRY.iter().copied().flatten().map(|(name, _)| *name)
    }

    /// Refuses a regression that the method was not made for.
    pub fn check_timing(&self, timing: Timing) -> Result<()> {
        match timing {
            _ if self.suits(timing) => Ok(()),
            Timing::Predictive => Err(Error::unsupported(
                "This method is for a regression on the lagged response. {remedy predictive}",
            )),
            Timing::Dynamic => Err(Error::unsupported(
                "This method is for a predictive regression. {remedy dynamic}",
            )),
        }
    }

    /// Whether it takes terms in this role, in one way or another.
    pub fn accepts(&self, role: Role) -> bool {
        self.takes(role) || (role == Role::Overlap && self.interleaves())
    }

    /// The sample that it fits to some data: all of them, but for a last row that lacks predictors
    /// which it needs.
    pub fn sample(&self, data: &Data) -> Result<Sample> {
        if data.is_open() && !self.is_least_squares() {
            return Sample::new(&data.within(0..data.rows() - 1));
        }
        Sample::new(data)
    }

    /// Refuses data with a timing or a role that the method was not made for.
    pub fn check<T>(&self, data: &Data<T>) -> Result<()> {
        self.check_timing(data.specification.timing)?;
        let dynamic = data.specification.timing == Timing::Dynamic;
        data.roles().find(|&role| dynamic || !self.accepts(role)).map_or(Ok(()), |role| {
            let role = role.name();
            Err(Error::Unsupported(format!(
                "With these options this method has no theory for {{role {role}}}."
            )))
        })
    }

    /// Refuses a method whose slopes give no forecast.
    pub fn check_forecasts(&self) -> Result<()> {
        if self.forecasts() {
            return Ok(());
        }
        Err(Error::unsupported(
            "This method's slopes are on instruments, not on the predictors, so it tests but does \
             not forecast. Use a method such as \"arm\" or \"ivx\".",
        ))
    }

    /// Runs the method.
    pub fn fit<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        self.check(&sample.whole())?;
        // A formula in the moments makes a pass or two at most.
        let simple =
            self.lanewise().is_some() && sample.moments().absorbed == 0 && sample.overlap() == 1;
        sample.require_room(if simple { 3 } else { COPIES })?;
        if sample.overlap() > 1 && !self.takes(Role::Overlap) {
            return overlap::fit(self, sample, context);
        }
        self.run(sample, context)
    }
}
