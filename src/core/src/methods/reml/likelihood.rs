//! The likelihood of any model for the predictors, with its maximum.

use super::search::{self, Search};
use super::vector::VectorModel;
use super::{FirstOrder, autoregressive};
use crate::model::inference::{Restriction, single};
use crate::numeric::lanes::Real;
use crate::numeric::order::Order;
use crate::{Dynamics, Estimate, Result, Sample, Workers, limits};
use nalgebra::{Dyn, U2};

const MOST: usize = limits::LIKELIHOOD_PREDICTORS.most as usize;

/// How the predictors start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// In their stationary distribution (eq. 13).
    Stationary,
    /// One innovation away from their mean (eq. 14).
    Mean,
}

/// The model for the predictors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Model {
    /// The order of a single predictor.
    pub order: Order,
    /// How several predictors depend on their past.
    pub dynamics: Dynamics,
    /// How they start.
    pub start: Start,
}

/// Whether a sample has neither fixed terms nor own lags.
fn is_bare(sample: &Sample) -> bool {
    sample.own_lags() == 0 && sample.fixed().is_empty()
}

impl Model {
    /// Whether a sample has one AR(1) predictor and nothing else.
    pub fn is_plain(&self, sample: &Sample) -> Result<bool> {
        Ok(sample.order(self.order)? == 1 && sample.predictors() == 1 && is_bare(sample))
    }

    /// Roughly the nanoseconds of one maximisation.
    pub fn cost(&self, rows: usize, predictors: usize) -> f64 {
        match (self.order.typical(), predictors) {
            (1.0, 1) => 300.0,
            (order, 1) => (5e4 + rows as f64) * order * order,
            _ => 1e3 * (predictors as f64).powi(4),
        }
    }
}

/// A restricted likelihood with its maximum.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "the large variant is the one that must be quick")]
pub enum Likelihood {
    /// For one AR(1) predictor alone, where every stationary point is found exactly.
    First(FirstOrder),
    /// For the other models, which are searched from several starts.
    Searched(Box<Search>),
}

impl Likelihood {
    /// Maximises the likelihood of a sample.
    pub(crate) fn of(sample: &Sample, model: Model, workers: &Workers) -> Result<Self> {
        let (order, count) = (sample.order(model.order)?, sample.predictors());
        limits::LIKELIHOOD_PREDICTORS.check(count as f64)?;
        let surface: Box<dyn search::Surface> = match (count, order) {
            (1, 1) if is_bare(sample) => {
                return FirstOrder::of_sample(sample, model.start.into()).map(Self::First);
            }
            (1, _) => Box::new(autoregressive::Autoregressive::of(sample, order, model.start)?),
            (2, _) => Box::new(VectorModel::<_, 2>::of(sample, U2, model)?),
            (3 | 4, _) => Box::new(VectorModel::<_, 4>::of(sample, Dyn(count), model)?),
            _ => Box::new(VectorModel::<_, MOST>::of(sample, Dyn(count), model)?),
        };
        Ok(Self::Searched(Box::new(Search::of(surface, workers)?)))
    }

    /// The estimate, less its bias if `corrected`, which needs [`Model::is_plain`].
    pub(crate) fn estimate(&self, corrected: bool) -> Result<Estimate> {
        match self {
            Self::First(likelihood) => Ok(likelihood.estimate(corrected)),
            Self::Searched(search) => search.estimate(),
        }
    }

    /// The slope at the maximum.
    pub(crate) fn slope(&self, term: usize) -> f64 {
        match self {
            Self::First(likelihood) => likelihood.slope,
            Self::Searched(search) => search.slopes[term],
        }
    }

    /// The maximum under a null.
    pub(crate) fn restrict(&self, null: &[Option<f64>], workers: &Workers) -> Result<Restriction> {
        match self {
            Self::First(likelihood) => Ok(likelihood.restrict(null[0].unwrap_or(0.0))),
            Self::Searched(search) => search.restrict(null, workers),
        }
    }

    /// The statistic, as a signed root if one slope is tested.
    pub(crate) fn signed(&self, null: &[Option<f64>], statistic: f64) -> f64 {
        match single(null) {
            Some((term, value)) => signed_root(statistic, self.slope(term) - value),
            None => statistic,
        }
    }

    /// The maximised log-likelihood in the data's units, with the constants that `nlme` uses.
    pub(crate) fn log_likelihood(&self, sample: &Sample) -> f64 {
        let (objective, freedom) = match self {
            Self::First(likelihood) => {
                (likelihood.deviance(), [2, 1].map(|lost| (sample.rows() - lost) as f64))
            }
            Self::Searched(search) => search.deviance(),
        };
        let jacobian = |j: usize| libm::log(sample.units()[j].scale) * freedom[j.min(1)];
        -objective / 2.0 - (0..=sample.predictors()).map(jacobian).sum::<f64>()
    }
}

/// The root of a statistic, with the sign of the estimate's `excess` over the null.
#[inline(always)]
pub(crate) fn signed_root<T: Real>(statistic: T, excess: T) -> T {
    excess.if_negative(statistic.sqrt() * -1.0, statistic.sqrt())
}

/// What turns `df log(sum of squares)` into minus twice a normal log-likelihood.
pub(super) fn profile_constant(df: f64) -> f64 {
    df * (1.0 + libm::log(std::f64::consts::TAU / df))
}
