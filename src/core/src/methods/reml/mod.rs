//! Restricted maximum likelihood (Chen and Deo, 2008).
//!
//! The restricted likelihood is that of the data's differences from their means, so the intercepts,
//! which cause most of the bias, drop out. It factors into a part for the predictors and a
//! regression of the response on their lags and innovations. Every objective here is minus twice
//! its logarithm, up to a constant, and depends on the data only through a few sums.

mod autoregressive;
mod block;
mod calibration;
mod chart;
mod first_order;
mod likelihood;
mod means;
mod power;
mod profile;
mod ratio;
mod reduction;
mod root;
mod search;
mod vector;

pub use first_order::FirstOrder;
pub use likelihood::Start;
pub use power::{LocalPower, local_power};
pub use profile::{Branch, Form, Sums, Terms};
pub use root::RootLikelihood;

use super::{Batch, Lanewise, Options, Procedure, Registration, Test, batch, method};
use crate::model::covariance::robust::{self, Carry};
use crate::model::single::Figures;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{Lanes, kernel};
use crate::numeric::least_squares::Regression;
use crate::numeric::matrix::values;
use crate::numeric::order::Order;
use crate::{Context, Error, Fit, Method, Result, Role, Sample};
use calibration::Calibration;
use likelihood::{Likelihood, Model, profile_constant, signed_root};
use ratio::{Ratio, RobustLikelihood, Score};

pub(super) const METHODS: &[Registration] = &[
    ("reml", |options| Reml::read(options, false, None)),
    ("reml_corrected", |options| Reml::read(options, true, None)),
    ("rlrt", |options| Reml::read(options, false, Some(options.choice("calibration", &TABLES)?))),
    ("score", |options| method(ScoreTest { start: start(options)? })),
    ("lrt", |_| method(OrdinaryRatio)),
];

const TABLES: [(&str, Calibration); 2] =
    [("chisq", Calibration::ChiSquare), ("bartlett", Calibration::Bartlett)];

fn start(options: &Options) -> Result<Start> {
    options.choice("start", &[("stationary", Start::Stationary), ("mean", Start::Mean)])
}

#[derive(Debug)]
struct Reml {
    model: Model,
    corrected: bool,
    robust: bool,
    /// How the likelihood ratio tests the slopes. Without it their standard errors do.
    calibration: Option<Calibration>,
}

impl Reml {
    fn read(
        options: &Options,
        corrected: bool,
        calibration: Option<Calibration>,
    ) -> Result<Method> {
        let model = Model {
            order: options.order()?,
            dynamics: options.dynamics()?,
            start: start(options)?,
        };
        method(Self {
            model,
            corrected,
            robust: calibration.is_none() && options.robust()?,
            calibration,
        })
    }
}

impl Procedure for Reml {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        if self.corrected && !self.model.is_plain(sample)? {
            return Err(Error::unsupported(
                "The bias of restricted maximum likelihood is known for one AR(1) predictor only. \
                 {remedy reml_bias}",
            ));
        }
        let likelihood = Likelihood::of(sample, self.model, context.workers)?;
        let mut estimate = likelihood.estimate(self.corrected)?;
        if !sample.fixed().is_empty() {
            // The likelihood's own regression also has the fixed terms' lags.
            let first = estimate.first_row;
            let plain = Regression::given(&sample.regression(first), &sample.given(first))?;
            (estimate.least_squares, estimate.r_squared) =
                (values(&plain.slopes), plain.r_squared());
        }
        if self.robust {
            robust::augmented(sample, &mut estimate, Carry::LeastSquares(self.model.dynamics))?;
            let log_likelihood = likelihood.log_likelihood(sample);
            return Fit::new(estimate, RobustLikelihood(log_likelihood), sample, context);
        }
        Fit::new(estimate, Ratio::new(likelihood, self.calibration)?, sample, context)
    }

    fn cost(&self, rows: usize, predictors: usize) -> f64 {
        200.0
            + self.model.cost(rows, predictors) * if self.calibration.is_some() { 2.0 } else { 1.0 }
    }

    fn takes(&self, role: Role) -> bool {
        role != Role::Overlap && !self.corrected && self.calibration != Some(Calibration::Bartlett)
    }

    fn interleaves(&self) -> bool {
        self.takes(Role::Fixed)
    }

    fn inverts(&self) -> bool {
        self.calibration.is_some()
    }

    fn order(&self) -> Order {
        self.model.order
    }

    fn lanewise(&self) -> Option<&dyn Lanewise> {
        (self.model.order == Order::Fixed(1) && !self.robust).then_some(self)
    }
}

impl Reml {
    fn ratio(&self, batch: &Batch, calibration: Calibration, value: f64) -> Test {
        let signed = with_likelihood(batch, self.model.start, |likelihood| {
            let statistic = calibration.statistic(likelihood, value);
            kernel!(signed_root(statistic, likelihood.slope - value))
        });
        Test::Signed(signed, Reference::Normal)
    }
}

impl Lanewise for Reml {
    fn figures(&self, batch: &Batch) -> Figures<Lanes> {
        with_likelihood(batch, self.model.start, |likelihood| likelihood.figures(self.corrected))
    }

    fn test(&self, batch: &Batch, figures: &Figures<Lanes>, value: f64) -> Test {
        self.calibration
            .map_or_else(|| batch::ratio(figures, value), |table| self.ratio(batch, table, value))
    }

    fn interval_test(&self, batch: &Batch, value: f64) -> Option<Test> {
        self.calibration.is_none().then(|| self.ratio(batch, Calibration::ChiSquare, value))
    }
}

#[derive(Debug)]
struct ScoreTest {
    start: Start,
}

impl Procedure for ScoreTest {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let likelihood = FirstOrder::of_sample(sample, self.start.into())?;
        Fit::new(likelihood.estimate(false), Score(likelihood), sample, context)
    }

    fn lanewise(&self) -> Option<&dyn Lanewise> {
        Some(self)
    }
}

impl Lanewise for ScoreTest {
    fn figures(&self, batch: &Batch) -> Figures<Lanes> {
        with_likelihood(batch, self.start, |likelihood| likelihood.figures(false))
    }

    fn test(&self, batch: &Batch, _: &Figures<Lanes>, value: f64) -> Test {
        Test::Signed(
            with_likelihood(batch, self.start, |likelihood| likelihood.score(value)),
            Reference::Normal,
        )
    }
}

/// The ordinary likelihood ratio test, which Chen and Deo show to reject too often.
#[derive(Debug)]
struct OrdinaryRatio;

impl Procedure for OrdinaryRatio {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let likelihood = FirstOrder::of_sample(sample, Form::Unrestricted)?;
        let estimate = likelihood.estimate(false);
        let ratio = Ratio::new(Likelihood::First(likelihood), Some(Calibration::ChiSquare))?;
        Fit::new(estimate, ratio, sample, context)
    }
}

/// Lends a batch's likelihood, which an earlier method may have left.
fn with_likelihood<T>(
    batch: &Batch,
    start: Start,
    borrow: impl FnOnce(&FirstOrder<Lanes>) -> T,
) -> T {
    let mut left = batch.left.borrow_mut();
    let earlier = left.take().and_then(|left| left.downcast::<(Start, FirstOrder<Lanes>)>().ok());
    let fresh = || {
        Box::new((start, FirstOrder::new(&batch.fit, batch.data.predictors[0][0], start.into())))
    };
    let own = earlier.filter(|earlier| earlier.0 == start).unwrap_or_else(fresh);
    let found = borrow(&own.1);
    *left = Some(own);
    found
}
