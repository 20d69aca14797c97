//! The bootstrap restricted likelihood ratio test, which is the package's own.
//!
//! The statistic is the signed root of the likelihood ratio, over the ratio of the Eicker-White
//! error to the classical one. Each draw multiplies a row's innovations by one random sign, which
//! keeps their correlation and their volatility, and rebuilds the predictors with the dynamics
//! estimated under the null. That is done for two starts, and the larger p-value counts.

mod data;
mod draws;
mod statistic;
#[cfg(test)]
mod tests;
mod weights;
mod world;

use super::{Options, Procedure, Registration, method};
use crate::model::higher_order::HigherOrder;
use crate::model::inference::{Restriction, single};
use crate::model::least_squares::one_period;
use crate::model::system::System;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::matrix::with_dimension;
use crate::numeric::order::Order;
use crate::resample::inversion::stepped_interval;
use crate::resample::{Draws, Plan};
use crate::{
    Alternative, Context, Dynamics, Error, Estimate, Evidence, Figure, Fit, Inference, Method,
    Request, Result, Sample, Workers, Workings, limits,
};
use data::Data;
use draws::{Block, Shocks};
use world::World;

pub(super) const METHODS: &[Registration] = &[("rlrt_bootstrap", Settings::read)];

/// How rows are weighted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Weighting {
    /// Equally.
    None,
    /// By the inverse of the response's recent variance.
    Volatility,
}

/// The options of the test.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Settings {
    /// The order of a single predictor.
    order: Order,
    /// How several predictors depend on their past in the draws.
    dynamics: Dynamics,
    /// The number of draws.
    draws: usize,
    /// The largest root allowed.
    max_root: f64,
    /// How rows are weighted.
    weighting: Weighting,
}

impl Procedure for Settings {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let (estimate, test) = Bootstrap::of(sample, *self)?;
        Fit::new(estimate, test, sample, context)
    }

    fn cost(&self, rows: usize, predictors: usize) -> f64 {
        (LANES + self.draws) as f64 * self.plan(rows, predictors).cost
    }

    fn inverts(&self) -> bool {
        true
    }

    fn order(&self) -> Order {
        self.order
    }
}

impl Settings {
    fn read(options: &Options) -> Result<Method> {
        let weightings = [("none", Weighting::None), ("volatility", Weighting::Volatility)];
        method(Self {
            order: options.order()?,
            dynamics: options.dynamics()?,
            draws: options.count("draws")?,
            max_root: options.number("max_root")?,
            weighting: options.choice("weighting", &weightings)?,
        })
    }

    /// The draws under both starts.
    fn plan(&self, rows: usize, predictors: usize) -> Plan {
        let columns = predictors as f64 * (1.0 + self.order.typical()) + 1.0;
        Plan {
            draws: self.draws,
            rows,
            width: 2,
            cost: columns * columns * (40.0 + 0.15 * rows as f64),
        }
    }

    fn check(&self, sample: &Sample) -> Result<usize> {
        if !(1.0..=2.0).contains(&self.max_root) {
            return Err(Error::Argument("`max_root` must lie between 1 and 2.".into()));
        }
        if sample.rows() as f64 * libm::log(self.max_root) > 12.0 {
            return Err(Error::Argument(format!(
                "`max_root` allows a predictor so explosive that its sums lose their digits. For \
                 these rows use at most 1 + 12/n, which is {:.5}.",
                1.0 + 12.0 / sample.rows() as f64
            )));
        }
        self.plan(sample.rows(), sample.predictors()).check()?;
        limits::VAR_PREDICTORS.check(sample.predictors() as f64)?;
        let order = sample.order(self.order)?;
        sample.require(2 * order * sample.predictors() + 3).map(|()| order)
    }
}

/// The test, ready for any null.
#[derive(Debug)]
struct Bootstrap {
    data: Data,
    settings: Settings,
}

impl Bootstrap {
    /// The test, with the slopes that maximise its likelihood and their robust errors.
    fn of(sample: &Sample, settings: Settings) -> Result<(Estimate, Self)> {
        let (order, k) = (settings.check(sample)?, sample.predictors());
        let mut estimate = if order == 1 {
            with_dimension!(k, k => System::of(sample.moments(), k)?.with_own_error().map(drop))?;
            one_period(sample)?
        } else {
            Estimate::higher_order(&HigherOrder::of(&sample.system(order), 1)?)
        };
        let data = Data::of(sample, order, &estimate.least_squares, settings);
        let cross = data.cross();
        estimate.covariance.fill(0.0);
        for term in 0..k {
            let found = data.observe(&cross, &(0..k).map(|j| j == term).collect::<Vec<_>>());
            let (sums, root) = (found.reduced.sums, found.maxima.free_root);
            let variance = (sums.ee + sums.phi * sums.phi * sums.vv) / (sums.n - k as f64 - 1.0);
            estimate.slopes[term] = sums.slope_at(root);
            estimate.covariance[term * (k + 1)] =
                variance / sums.lagged * found.robust_ratio.powi(2);
            if (k, order) == (1, 1) {
                estimate.persistence.ar[0] = root;
            }
        }
        estimate.reference = Reference::Normal;
        Ok((estimate, Self { data, settings }))
    }

    /// The robust signed root, which slopes are tested, and the models under the null.
    fn under(&self, null: &[Option<f64>]) -> Result<(f64, Vec<bool>, Vec<World>)> {
        let (data, tested) =
            (self.data.under(null), null.iter().map(Option::is_some).collect::<Vec<_>>());
        let cross = data.cross();
        let observed = data.observe(&cross, &tested);
        let statistic = observed.maxima.signed / observed.robust_ratio;
        if !statistic.is_finite() {
            return Err(Error::numerical(
                "The likelihood ratio is not finite on these data. Look for outliers or a nearly \
                 constant series.",
            ));
        }
        let worlds = World::all(data, cross, &tested, self.settings.dynamics)?;
        Ok((statistic, tested, worlds))
    }

    /// Uses the same random numbers at every null, so that the test can be inverted.
    fn evidence(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Evidence> {
        let (observed, tested, worlds) = self.under(null)?;
        let shape = &self.data.shape;
        let plan = Plan { width: worlds.len(), ..self.settings.plan(shape.rows, shape.predictors) };
        let statistic = |block: &Block, found: &mut [Lanes], _: &Workers| {
            for (found, world) in found.iter_mut().zip(&worlds) {
                *found = block.statistics(world, shape, &tested);
            }
            Ok(())
        };
        let drawn = Draws::of(&Shocks(shape), plan, fit.context, || statistic)?;
        let tail =
            |side| (0..worlds.len()).map(|at| drawn.tail(at, observed, side)).fold(0.0, f64::max);
        Ok(match single(null) {
            Some(_) => Evidence::Tails(observed, Alternative::ALL.map(tail)),
            None => Evidence::joint(observed * observed, tail(Alternative::TwoSided)),
        })
    }
}

impl Inference for Bootstrap {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        self.evidence(fit, &fit.only(term, fit.scaled(term, value)?))
    }

    fn interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        let Request { term, level, alternative } = request;
        fit.context.workers.expect(16);
        let p_value = |value: f64| Ok(self.test(fit, term, value)?.p_value(alternative));
        let start = (fit.estimate.slopes[term], fit.estimate.standard_error(term));
        stepped_interval(&p_value, start, self.settings.draws, level, alternative)
    }

    fn joint(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Evidence> {
        self.evidence(fit, &fit.standardised(null)?)
    }

    fn restricted(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Option<Restriction>> {
        let (statistic, _, mut worlds) = self.under(&fit.standardised(null)?)?;
        let World { ar, on_bound, .. } = worlds.swap_remove(0);
        Ok(Some(Restriction { statistic: statistic * statistic, ar, on_bound }))
    }

    fn workings(&self, _: &Fit) -> Workings {
        vec![("weighted", Figure::of([&f64::from(self.data.shape.weighted)]))]
    }
}
