//! Least squares, at any horizon.

use super::{
    Batch, Formula, Formulas, Lanewise, Options, Procedure, Registration, Several, method,
    moments_cost,
};
use crate::model::covariance::overlapping::{self, Kernel};
use crate::model::covariance::robust;
use crate::model::least_squares::{dynamic, one_period, over_horizon};
use crate::model::single::Figures;
use crate::model::system::System;
use crate::numeric::lanes::{Lanes, Real};
use crate::{
    Context, Dynamics, Error, Estimate, Fit, Flag, Method, Persistence, Result, Role, Sample,
    Timing,
};
use nalgebra::U1;

pub(super) const METHODS: &[Registration] = &[("ols", Ols::read)];

/// The kind of standard error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Errors {
    Classical,
    Robust,
    Hodrick,
    Kernel(Kernel),
}

#[derive(Debug)]
struct Ols {
    horizon: usize,
    errors: Errors,
    /// Whether the bias under no predictability is subtracted.
    corrected: bool,
    /// The lags of a kernel covariance, if not those of the overlap.
    lags: Option<usize>,
}

impl Ols {
    fn read(options: &Options) -> Result<Method> {
        let errors = [
            ("classical", Errors::Classical),
            ("robust", Errors::Robust),
            ("hodrick", Errors::Hodrick),
            ("newey_west", Errors::Kernel(Kernel::Bartlett)),
            ("hansen_hodrick", Errors::Kernel(Kernel::Flat)),
        ];
        let (horizon, corrected) = (options.count("horizon")?, options.flag("correct"));
        let lags =
            options.number("se_lags").ok().filter(|lags| *lags >= 0.0).map(|lags| lags as usize);
        method(Self { horizon, errors: options.choice("se", &errors)?, corrected, lags })
    }

    fn is_plain(&self) -> bool {
        (self.horizon, self.errors) == (1, Errors::Classical)
    }
}

impl Procedure for Ols {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let mut estimate = estimate(sample, self.horizon)?;
        let overlapping = self.horizon > 1 || sample.overlap() > 1;
        match self.errors {
            Errors::Classical if overlapping => estimate.flags.push(Flag::Overlapping),
            Errors::Classical => {}
            Errors::Hodrick => overlapping::hodrick(sample, &mut estimate)?,
            Errors::Robust if !overlapping => {
                robust::around_least_squares(sample, &mut estimate, 0.0)?
            }
            Errors::Robust => {
                overlapping::kernel(sample, &mut estimate, Kernel::Bartlett, self.lags)?
            }
            Errors::Kernel(kernel) => {
                overlapping::kernel(sample, &mut estimate, kernel, self.lags)?
            }
        }
        if self.corrected {
            remove_bias(sample, &mut estimate)?;
        }
        Fit::wald(estimate, sample, context)
    }

    fn suits(&self, timing: Timing) -> bool {
        let simple = matches!(self.errors, Errors::Classical | Errors::Robust);
        timing == Timing::Predictive || (simple && self.horizon == 1 && !self.corrected)
    }

    fn cost(&self, rows: usize, predictors: usize) -> f64 {
        let passes = if self.is_plain() { 0.0 } else { 20.0 };
        moments_cost(predictors) + passes * (rows * (predictors + 1).pow(2)) as f64
    }

    /// Hodrick's errors and the correction hold only where nothing but the predictors could forecast.
    fn takes(&self, role: Role) -> bool {
        !self.corrected && (self.errors != Errors::Hodrick || role == Role::Control)
    }

    fn horizon(&self) -> usize {
        self.horizon
    }

    fn lanewise(&self) -> Option<&dyn Lanewise> {
        (self.is_plain() && !self.corrected).then_some(self)
    }

    fn formulas(&self) -> Option<&dyn Formulas> {
        self.lanewise().and(Some(self))
    }

    fn is_least_squares(&self) -> bool {
        !self.corrected
    }
}

impl Lanewise for Ols {
    fn figures(&self, batch: &Batch) -> Figures<Lanes> {
        Figures::least_squares(&batch.fit)
    }
}

impl Formulas for Ols {}

impl<T: Real> Formula<T> for Ols {
    fn estimate(&self, several: &Several<T>) -> Option<Estimate<T>> {
        Some(Estimate::first_order(&several.system, Dynamics::Var))
    }
}

/// The regression of the sum of the next `horizon` responses on the predictors.
fn estimate(sample: &Sample, horizon: usize) -> Result<Estimate> {
    if sample.timing() == Timing::Dynamic {
        return Ok(Estimate::least_squares(&dynamic(sample)?, Persistence::default()));
    }
    let k = sample.predictors();
    sample.require_horizon(horizon, k + 2)?;
    let one_period = one_period(sample)?;
    if horizon == 1 {
        return Ok(one_period);
    }
    let regression = over_horizon(sample, horizon)?.with_error()?;
    Ok(Estimate { horizon, ..Estimate::least_squares(&regression, one_period.persistence) })
}

/// Subtracts the slope's bias when nothing is predictable and the predictor is an AR(1) (Boudoukh,
/// Israel and Richardson, 2022). At a horizon of one it is Stambaugh's.
fn remove_bias(sample: &Sample, estimate: &mut Estimate) -> Result<()> {
    if sample.predictors() > 1 {
        return Err(Error::unsupported(
            "The long-horizon bias is known for one predictor only. {remedy horizon_bias}",
        ));
    }
    sample.require(5)?;
    let system = System::of(sample.moments(), U1)?;
    let (root, periods) = (system.ar[0], estimate.horizon);
    let geometric = (0..periods).fold(0.0, |sum, _| 1.0 + root * sum);
    let factor = periods as f64 * (1.0 + root) + 2.0 * root * geometric;
    estimate.slopes[0] += system.phi[0] * factor / system.n;
    Ok(())
}
