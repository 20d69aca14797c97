//! The one list of methods, and the one way to run them.

use crate::blocks::order::Order;
use crate::estimators::arm::{self, Arm, RootEstimator};
use crate::estimators::indirect::{self, Paths};
use crate::estimators::ols::{self, Errors};
use crate::estimators::plugin::{self, Plugin};
use crate::estimators::reml::{self, Calibration, Likelihood, Model};
use crate::estimators::{campbell_yogo, dynamic, ivx, jackknife, lewellen};
use crate::fit::Inference;
use crate::{Dynamics, Error, Fit, Result, Sample, Seed, Timing, Workers};

/// What a method may need beyond the data.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// The source of any simulated paths or bootstrap draws.
    pub seed: Seed,
    /// The threads to use.
    pub workers: &'a Workers<'a>,
}

/// An estimator or test, with its options.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Least squares on the sum of this many responses.
    Ols(usize, Errors),
    /// Amihud and Hurvich's augmented regression.
    Arm(Arm),
    /// Least squares less its bias at a better estimate of the predictor's dynamics.
    Plugin(Plugin, Order),
    /// The jackknife of the slopes with this many groups.
    Jackknife(usize),
    /// Restricted maximum likelihood.
    Reml(Model),
    /// Restricted maximum likelihood less its remaining bias.
    RemlCorrected(Model),
    /// The restricted likelihood ratio test.
    Rlrt(Model, Calibration),
    /// The restricted likelihood score test.
    Score(reml::Start),
    /// The ordinary likelihood ratio test, which Chen and Deo show to reject too often.
    Lrt,
    /// Indirect inference.
    Indirect(Order, Paths),
    /// IVX at this horizon.
    Ivx(usize),
    /// Kiviet and Phillips' corrected least squares.
    Cols,
    /// The jackknife that deletes blocks of this length.
    Jols(usize),
    /// Campbell and Yogo's Bonferroni Q-test.
    CampbellYogo(Order),
    /// Lewellen's test at this root.
    Lewellen(f64),
}

impl Method {
    /// Least squares with its defaults.
    pub const OLS: Self = Self::Ols(1, Errors::Classical);
    /// The augmented regression with its defaults.
    pub const ARM: Self = Self::Arm(Arm {
        dynamics: Dynamics::Diagonal,
        order: Order::Fixed(1),
        lags: 1,
        root: RootEstimator::Kendall2,
    });

    /// Refuses a regression that the method was not made for. Least squares suits both.
    pub fn check_timing(&self, timing: Timing) -> Result<()> {
        match (self, timing) {
            (&Self::OLS, _) | (Self::Cols | Self::Jols(_), Timing::Dynamic) => Ok(()),
            (Self::Cols | Self::Jols(_), Timing::Predictive) => Err(Error::unsupported(
                "This method is for a regression on the lagged response. For a predictive \
                 regression use arm_fit() or reml_fit().",
            )),
            (_, Timing::Dynamic) => Err(Error::unsupported(
                "This method is for a predictive regression. With a lagged response use \
                 cols_fit() or jols_fit().",
            )),
            (_, Timing::Predictive) => Ok(()),
        }
    }

    /// The predictor's autoregressive order.
    pub fn order(&self) -> Order {
        match *self {
            Self::Arm(Arm { order, .. })
            | Self::Plugin(_, order)
            | Self::Indirect(order, _)
            | Self::CampbellYogo(order) => order,
            Self::Reml(model) | Self::RemlCorrected(model) | Self::Rlrt(model, _) => model.order,
            _ => Order::Fixed(1),
        }
    }

    /// The number of responses summed in each row.
    pub fn horizon(&self) -> usize {
        if let Self::Ols(horizon, _) | Self::Ivx(horizon) = *self { horizon } else { 1 }
    }

    /// Runs the method.
    pub fn fit<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        self.check_timing(sample.timing())?;
        let mut inference = Inference::Wald;
        let mut estimate = match *self {
            Self::Ols(horizon, errors) => ols::estimate(sample, horizon, errors)?,
            Self::Arm(options) => arm::estimate(sample, options)?,
            Self::Plugin(method, order) => plugin::estimate(sample, method, order)?,
            Self::Jackknife(groups) => jackknife::estimate(sample, groups)?,
            Self::Reml(model) | Self::RemlCorrected(model) | Self::Rlrt(model, _) => {
                let likelihood = Box::new(Likelihood::of(sample, model, context.workers)?);
                let estimate = likelihood.estimate(matches!(self, Self::RemlCorrected(_)))?;
                inference = Inference::Ratio(likelihood, None);
                estimate
            }
            Self::Score(start) => {
                let likelihood = reml::FirstOrder::of_sample(sample, start.into())?;
                let estimate = likelihood.estimate(false);
                inference = Inference::Score(Box::new(likelihood));
                estimate
            }
            Self::Lrt => {
                let likelihood = reml::FirstOrder::of_sample(sample, reml::Form::Unrestricted)?;
                let estimate = likelihood.estimate(false);
                inference = Inference::Ratio(
                    Box::new(Likelihood::First(likelihood)),
                    Some(Calibration::ChiSquare),
                );
                estimate
            }
            Self::Indirect(order, paths) => indirect::estimate(sample, order, paths, context)?,
            Self::Ivx(horizon) => ivx::estimate(sample, horizon)?,
            Self::Cols => dynamic::corrected(sample)?,
            Self::Jols(block) => dynamic::jackknifed(sample, block)?,
            Self::CampbellYogo(order) => {
                let (estimate, test) = campbell_yogo::estimate(sample, order)?;
                inference = Inference::Bonferroni(test);
                estimate
            }
            Self::Lewellen(root) => {
                let estimate = lewellen::estimate(sample, root)?;
                inference = Inference::OneSided(lewellen::valid_side(&estimate));
                estimate
            }
        };
        estimate.finish(sample)?;
        let mut fit = Fit { estimate, sample, context, inference };
        self.calibrate(&mut fit)?;
        Ok(fit)
    }

    /// Whether the other method's fit becomes this one's through [`Self::calibrate`].
    pub(crate) fn shares_estimate(&self, other: &Self) -> bool {
        let model = |method: &Self| match *method {
            Self::Reml(model) | Self::Rlrt(model, _) => Some(model),
            _ => None,
        };
        model(self).is_some() && model(self) == model(other)
    }

    /// Sets how a restricted likelihood's fit is tested.
    #[inline]
    pub(crate) fn calibrate(&self, fit: &mut Fit) -> Result<()> {
        match (self, &mut fit.inference) {
            (Self::Reml(_), Inference::Ratio(_, current)) => *current = None,
            (&Self::Rlrt(_, calibration), Inference::Ratio(likelihood, current)) => {
                calibration.check(fit.sample, likelihood)?;
                *current = Some(calibration);
            }
            _ => {}
        }
        Ok(())
    }

    /// Roughly the nanoseconds that a fit and one test take, for sharing out work.
    pub fn cost(&self, rows: usize, predictors: usize) -> f64 {
        let (n, k) = (rows as f64, predictors as f64);
        let p = if let Order::Fixed(order) = self.order() { order as f64 } else { 4.0 };
        let search = match (p, predictors) {
            (1.0, 1) => 300.0,
            (_, 1) => (5e4 + n) * p * p,
            _ => 2e4 * k.powi(4),
        };
        200.0
            + match *self {
                Self::Reml(_) | Self::RemlCorrected(_) => search,
                Self::Rlrt(_, Calibration::Bootstrap(draws)) => {
                    draws as f64 * (4.0 * search + n * k)
                }
                Self::Rlrt(..) => 2.0 * search,
                Self::Indirect(_, Paths::Simulated(paths)) => n * paths as f64 * (4.0 + p),
                Self::Indirect(_, Paths::Exact) => 2000.0 * n,
                Self::Arm(_) | Self::Ols(1, Errors::Classical) | Self::Lewellen(_) => {
                    50.0 * k.powi(3)
                }
                _ => 2000.0 + 20.0 * n * (k + 1.0).powi(2),
            }
    }
}
