//! Plug-in estimators (Kurozumi and Aono, 2012).
//!
//! The error of the least-squares slope is `phi K'` times the error of the least-squares AR
//! coefficients, plus a term with mean zero. Measuring the latter error against a less biased
//! estimate of the AR coefficients, and subtracting, removes the bias. The variance is eq. 13.

pub(crate) mod cauchy;

use super::arm::RootEstimator;
use super::{Batch, Lanewise, Options, Procedure, Registration, jackknife, method};
use crate::model::covariance::robust::{self, Carry};
use crate::model::higher_order::HigherOrder;
use crate::model::single::{Figures, Single};
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{Lanes, Real};
use crate::numeric::matrix::{standard_errors, values};
use crate::numeric::order::Order;
use crate::{Context, Dynamics, Error, Estimate, Fit, Method, Result, Sample};
use cauchy::cauchy;

use smallvec::smallvec;

pub(super) const METHODS: &[Registration] = &[
    ("stambaugh", |options| PluggedIn::read(Plugin::Stambaugh, options)),
    ("kothari_shanken", |options| PluggedIn::read(Plugin::KothariShanken, options)),
    ("cauchy_ols", |options| PluggedIn::read(Plugin::CauchyOls, options)),
    ("cauchy_gls", |options| PluggedIn::read(Plugin::CauchyGls, options)),
    ("plugin_jackknife", |options| {
        PluggedIn::read(Plugin::Jackknife(options.count("groups")?), options)
    }),
];

/// The estimate of the predictor's dynamics that is plugged in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plugin {
    /// The Cauchy estimator after recursive GLS demeaning.
    CauchyGls,
    /// The Cauchy estimator after recursive demeaning.
    CauchyOls,
    /// The jackknife with this many groups.
    Jackknife(usize),
    /// `rho + (1 + 3 rho) / n`.
    Stambaugh,
    /// `(n rho + 1) / (n - 3)`.
    KothariShanken,
}

#[derive(Debug)]
struct PluggedIn {
    dynamics: Plugin,
    order: Order,
    robust: bool,
}

impl PluggedIn {
    fn read(dynamics: Plugin, options: &Options) -> Result<Method> {
        method(Self { dynamics, order: options.order()?, robust: options.robust()? })
    }

    fn carry(&self, sample: &Sample, order: usize) -> Result<Carry> {
        let weights = match self.dynamics {
            Plugin::CauchyGls | Plugin::CauchyOls => {
                cauchy(sample.predictor(0), order, self.dynamics)?.0
            }
            Plugin::Jackknife(groups) => {
                jackknife::weights(&sample.regressors(order, order), &[], groups)?.remove_column(0)
            }
            Plugin::Stambaugh | Plugin::KothariShanken => {
                return Ok(Carry::LeastSquares(Dynamics::Var));
            }
        };
        let projection = HigherOrder::of(&sample.system(order), 1)?.projection();
        Ok(Carry::Weighted(weights * projection.row(0).transpose()))
    }
}

impl Procedure for PluggedIn {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let mut estimate = estimate(sample, self.dynamics, self.order)?;
        if self.robust {
            let carry = self.carry(sample, estimate.first_row)?;
            robust::augmented(sample, &mut estimate, carry)?;
        }
        Fit::wald(estimate, sample, context)
    }

    fn order(&self) -> Order {
        self.order
    }

    fn lanewise(&self) -> Option<&dyn Lanewise> {
        (self.order == Order::Fixed(1) && !self.robust && self.dynamics != Plugin::Jackknife(1))
            .then_some(self)
    }
}

impl Lanewise for PluggedIn {
    fn figures(&self, batch: &Batch) -> Figures<Lanes> {
        first_order(&batch.fit, batch.data.predictors[0], self.dynamics)
    }

    fn least_rows(&self) -> usize {
        if let Plugin::Jackknife(groups) = self.dynamics {
            groups.saturating_mul(3).saturating_add(1)
        } else {
            5
        }
    }
}

fn estimate(sample: &Sample, method: Plugin, order: Order) -> Result<Estimate> {
    sample.require_one("The method")?;
    let series = sample.predictor(0);
    let order = order.resolve(series)?;
    if order > 1 && matches!(method, Plugin::Stambaugh | Plugin::KothariShanken) {
        return Err(Error::unsupported(
            "The Stambaugh and Kothari-Shanken corrections are for an AR(1) predictor. {remedy first_order}",
        ));
    }
    if let Plugin::Jackknife(groups) = method {
        jackknife::check(sample, groups, order, order)?;
    }
    sample.require(2 * order + 3)?;
    if order == 1 {
        let figures = first_order(&Single::of(sample.moments())?, sample.predictor(0), method);
        // Where that fails, the general form below names the cause.
        if figures.slope.is_finite() {
            return Ok(figures.into());
        }
    }
    let columns = sample.system(order);
    let system = HigherOrder::of(&columns, 1)?;
    let (n, fit) = (system.moments.rows as f64, &system.autoregression);
    let (ar, covariance) = match method {
        Plugin::Jackknife(groups) => jackknife::grouped(&columns[..=order], &[], groups)?,
        _ => {
            let (weights, current) = cauchy(series, order, method)?;
            (weights.tr_mul(&current), weights.tr_mul(&weights) * (fit.residual / n))
        }
    };

    let (regression, carry) = (&system.regression, system.projection() * system.phi);
    let own = regression.residual * (1.0 - system.delta.powi(2)) / n * regression.inverse[0];
    let mut estimate = Estimate::higher_order(&system);
    estimate.slopes[0] -= (&carry * (&fit.slopes - &ar))[0];
    estimate.covariance = smallvec![own + (&carry * &covariance * carry.transpose())[0]];
    estimate.reference = Reference::Normal;
    estimate.persistence.ar = values(&ar);
    estimate.persistence.ar_se = standard_errors(&covariance);
    Ok(estimate)
}

/// The estimate for an AR(1) predictor `x`, whose projection `K` is one.
fn first_order<T: Real>(fit: &Single<T>, x: &[T], method: Plugin) -> Figures<T> {
    let (least_squares, n) = (Figures::least_squares(fit), fit.n);
    let (innovation, lagged) = (fit.vv / n, fit.squares[0]);
    let linear = |(root, factor): (T, f64)| [root, innovation / lagged * (factor * factor)];
    let [root, variance] = match method {
        Plugin::CauchyGls | Plugin::CauchyOls => {
            let [root, weights] = cauchy::of_first_order(x, method);
            [root, weights * innovation]
        }
        Plugin::Jackknife(groups) => {
            let whole = [fit.root, fit.vv / (lagged * (n - 2.0))];
            jackknife::of_one([&x[..x.len() - 1], &x[1..]], whole, groups)
        }
        Plugin::Stambaugh => {
            linear(RootEstimator::Kendall1.corrected(fit.root, n).unwrap_or((fit.root, 1.0)))
        }
        Plugin::KothariShanken => linear(((fit.root * n + 1.0) / (n - 3.0), n / (n - 3.0))),
    };
    Figures {
        slope: fit.augmented(root).0,
        variance: fit.ee / (lagged * n) + fit.phi * fit.phi * variance,
        reference: Reference::Normal,
        ar: [root, variance.sqrt()],
        ..least_squares
    }
}
