//! IVX (Kostakis, Magdalinos and Stamatogiannis, 2015).
//!
//! Each predictor is instrumented by its own changes, accumulated with a root of `1 - n^-0.95`.
//! The Wald test is then chi-square whether the predictor is stationary or has a unit root.
//!
//! The variance of `Z'Y` is that of the centred instruments' scores, plus `n mean(z) mean(z)'` times the error
//! variance that the predictors explain in the long run. With constant volatility that is the paper's
//! formula rearranged. The robust form squares each row's leave-one-out residual in the first part.
//! Demetrescu, Georgiev, Rodrigues and Taylor (2023) square the residuals before centring, and then
//! subtract a term that assumes constant volatility, which can leave nothing. A sum cannot.
//!
//! Own lags and fixed terms are their own instruments, and are taken out as the constant is.

mod augmented;
mod bootstrap;
mod regressors;
mod serial;
mod sums;
mod system;

use super::{
    Batch, Formula, Formulas, Lanewise, Options, Procedure, Registration, Several, method,
};
use crate::model::least_squares::{one_period, over_horizon};
use crate::model::single::Figures;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{Lanes, Real, kernel, row_by_row};
use crate::numeric::order::Order;
use crate::resample::wild::Bootstrap;
use crate::{
    Context, Data, Dynamics, Error, Estimate, Fit, Result, Role, Sample, Variable, Workings,
};
use bootstrap::IvxBootstrap;
use nalgebra::Dyn;
use sums::{Sums, Work};

pub(super) const METHODS: &[Registration] = &[
    ("ivx", |options| {
        let serial = Some(options.order_of("serial")?).filter(|&order| order != Order::Fixed(0));
        method(Ivx { model: model(options)?, bootstrap: None, serial })
    }),
    ("ivx_augmented", |_| method(augmented::Augmented)),
    ("ivx_bootstrap", |options| {
        let bootstrap = (options.choice("bootstrap", &Bootstrap::NAMED)?, options.count("draws")?);
        method(Ivx { model: model(options)?, bootstrap: Some(bootstrap), serial: None })
    }),
];

/// The exponent of the instrument's root in the paper.
pub const EXPONENT: f64 = 0.95;

/// Which IVX regression is meant.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    /// The number of periods summed.
    pub horizon: usize,
    /// Whether each row's own squared residual stands for its variance.
    pub robust: bool,
}

fn model(options: &Options) -> Result<Model> {
    Ok(Model { horizon: options.count("horizon")?, robust: options.robust()? })
}

#[derive(Debug)]
struct Ivx {
    model: Model,
    /// The bootstraps, and the draws of each. Without them the tests are chi-square.
    bootstrap: Option<(&'static [Bootstrap], usize)>,
    /// The order of the errors' autoregression, if they have one.
    serial: Option<Order>,
}

impl Ivx {
    /// Whether it is the chi-square test of one period.
    fn is_plain(&self) -> bool {
        self.model.horizon == 1 && self.serial.is_none() && self.bootstrap.is_none()
    }

    /// The sums of series as they stand.
    fn sums<T: Real>(&self, data: &Data<T>) -> Option<Sums<T>> {
        let shifts = vec![0.0; data.predictors.len()];
        Work::given(&[], data.rows() - 1, shifts, self.model).sums(data).ok()
    }
}

impl Lanewise for Ivx {
    fn figures(&self, batch: &Batch) -> Figures<Lanes> {
        let [slope, variance] =
            self.sums(&batch.data).map_or([f64::NAN.into(); 2], |sums| sums.of_one());
        Figures {
            slope,
            variance,
            reference: Reference::Normal,
            ..Figures::least_squares(&batch.fit)
        }
    }
}

impl Formulas for Ivx {}

impl<T: Real> Formula<T> for Ivx {
    fn estimate(&self, Several { data, system, .. }: &Several<T>) -> Option<Estimate<T>> {
        amended(Estimate::first_order(system, Dynamics::Var), &self.sums(data)?)
    }
}

impl Procedure for Ivx {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        if let Some(order) = self.serial {
            if self.model.horizon > 1 {
                return Err(Error::unsupported("`serial` is for a `horizon` of one."));
            }
            return serial::fit(sample, self.model, order, context);
        }
        let estimate = estimate(sample, self.model)?;
        match self.bootstrap {
            None => Fit::wald(estimate, sample, context),
            Some((kinds, draws)) => {
                Fit::new(estimate, IvxBootstrap::new(self.model, kinds, draws), sample, context)
            }
        }
    }

    fn takes(&self, role: Role) -> bool {
        match role {
            Role::Control => true,
            Role::Fixed | Role::OwnLag => self.serial.is_none(),
            Role::Overlap => false,
        }
    }

    fn interleaves(&self) -> bool {
        self.is_plain()
    }

    fn lanewise(&self) -> Option<&dyn Lanewise> {
        self.is_plain().then_some(self)
    }

    fn formulas(&self) -> Option<&dyn Formulas> {
        self.is_plain().then_some(self)
    }

    /// The joint test of the question's `null` over several responses, each of which is a unit.
    fn details(&self, units: &[Data], question: &Options, context: Context) -> Result<Workings> {
        if self.serial.is_some() || self.bootstrap.is_some() {
            return Err(Error::unsupported(
                "The test over several responses has no bootstrap, and no `serial`.",
            ));
        }
        system::test(units, self.model, &question.null(), context.workers)
    }

    fn cost(&self, rows: usize, predictors: usize) -> f64 {
        let draws = self.bootstrap.map_or(0, |(kinds, draws)| kinds.len() * draws) as f64;
        2200.0 + (20.0 + draws) * (rows * (predictors + 1).pow(2)) as f64
    }

    fn horizon(&self) -> usize {
        self.model.horizon
    }
}

pub(crate) fn estimate(sample: &Sample, model: Model) -> Result<Estimate> {
    let (k, horizon) = (sample.predictors(), model.horizon);
    sample.require_horizon(horizon, 2 * k + 2)?;
    if horizon > 1 && sample.has_own_lags() {
        return Err(Error::unsupported(
            "At a longer `horizon` IVX sums every term, and summed own lags overlap the response. \
             Drop own_lags(), or use a `horizon` of one.",
        ));
    }
    let (persistence, mut work) = (one_period(sample)?.persistence, Work::new(sample, model, true));
    let sums =
        work.sums(&sample.data()).map_err(|j| Error::Deterministic(Variable::Predictor(j)))?;
    // The benchmark keeps the predictors unsummed: their sums overlap the summed response.
    let mut least_squares = over_horizon(sample, horizon)?;
    least_squares.slopes /= horizon as f64;
    let least_squares =
        Estimate { horizon, ..Estimate::least_squares(&least_squares, persistence) };
    amended(least_squares, &sums).ok_or_else(singular)
}

/// Least squares with the slopes that the instruments give, and their covariance.
fn amended<T: Real>(least_squares: Estimate<T>, sums: &Sums<T>) -> Option<Estimate<T>> {
    let found = sums.solve(Dyn(least_squares.slopes.len()))?;
    Some(Estimate { per_period: true, ..least_squares.with_slopes(found) })
}

fn singular() -> Error {
    Error::numerical("The IVX instruments are singular. Drop a predictor.")
}

/// The instrument's root, `1 - distance / rows^exponent`.
pub(crate) fn root(rows: usize, distance: f64, exponent: f64) -> f64 {
    1.0 - distance * libm::pow(rows as f64, -exponent)
}

/// Writes a series' changes accumulated with a root, from zero.
pub(crate) fn write_instrument<T: Real>(lagged: &[T], root: f64, instrument: &mut [T]) {
    kernel!(T, {
        let (mut z, mut last) = (T::default(), lagged[0]);
        for (slot, &value) in instrument.iter_mut().zip(lagged) {
            row_by_row::<T>();
            z = z * root + (value - last);
            (*slot, last) = (z, value);
        }
    })
}

/// The same as a new list.
pub(crate) fn instrument(lagged: &[f64], root: f64) -> Vec<f64> {
    let mut instrument = vec![0.0; lagged.len()];
    write_instrument(lagged, root, &mut instrument);
    instrument
}
