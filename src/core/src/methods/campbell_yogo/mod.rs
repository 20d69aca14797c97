//! The Bonferroni Q-test of Campbell and Yogo (2006).
//!
//! The DF-GLS statistic gives an interval for the predictor's root. For each root in it the Q-test
//! gives an interval for the slope, and their union is the answer. The paper narrows the root's
//! interval so that the union covers 90%, and offers no other level.

mod tables;

use super::plugin::cauchy::{LOCAL, recursive_means};
use super::{Procedure, Registration, method};
use crate::model::higher_order::HigherOrder;
use crate::model::least_squares::one_period;
use crate::model::system::System;
use crate::numeric::autoregression::pull_and_damping;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::dot;
use crate::numeric::least_squares::residuals;
use crate::numeric::matrix::invert;
use crate::numeric::order::Order;
use crate::{
    Context, Error, Estimate, Evidence, Figure, Fit, Inference, Persistence, Request, Result,
    Sample, Variable, Workings,
};
use nalgebra::{DMatrix, DVector, U1};

pub(super) const METHODS: &[Registration] =
    &[("campbell_yogo", |options| method(CampbellYogo { order: options.order()? }))];

#[derive(Debug)]
struct CampbellYogo {
    order: Order,
}

impl Procedure for CampbellYogo {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let (estimate, test) = estimate(sample, self.order)?;
        Fit::new(estimate, test, sample, context)
    }

    fn order(&self) -> Order {
        self.order
    }
}

/// Below this Dickey-Fuller statistic, ordinary or GLS, the predictor is far from a unit root.
/// There DF-GLS is ruled by the first observation, and the least-squares root is close to normal.
const STATIONARY: f64 = -5.0;

/// The workings of the test.
#[derive(Clone, Debug)]
struct Bonferroni {
    /// The DF-GLS statistic.
    dfgls: f64,
    /// The 95% interval for `c = n (root - 1)`, which ends at 5 at most.
    persistence: [f64; 2],
    /// The narrower interval for `c` over which the slope's intervals are joined.
    narrowed: [f64; 2],
    /// The 90% interval for the standardised slope.
    slope: [f64; 2],
    /// The standard error of the slope for a known root.
    se: f64,
}

fn estimate(sample: &Sample, order: Order) -> Result<(Estimate, Bonferroni)> {
    sample.require_one("The method")?;
    let x = sample.predictor(0);
    let order = order.resolve(x)?;
    sample.require(2 * order + 7)?;
    let first = System::of(sample.moments(), U1)?.with_own_error()?;
    let (n, slope, root) = (first.n, first.regression.slopes[0], first.ar[0]);
    let columns = sample.system(order);
    let higher = HigherOrder::of(&columns, 1)?;
    let ar = &higher.autoregression;

    let u = residuals(&sample.regression(1), &[slope]);
    let e = residuals(&columns[..=order], ar.slopes.as_slice());
    let product = dot(&u[order - 1..], &e);
    let delta = product / (first.regression.residual * ar.residual).sqrt();
    let (pull, damping) = pull_and_damping(ar.slopes.as_slice());
    if damping.abs() < 1e-8 || 1.0 - delta * delta <= 0.0 {
        return Err(too_many_lags());
    }

    let dfgls = dfgls(x, order)?;
    let pull_se = ar.covariance().sum().sqrt();
    let stationary = dfgls.min(pull / pull_se) < STATIONARY;
    let bound = |probability: f64| match stationary {
        true => n * (pull + Reference::Normal.critical(probability) * pull_se) / damping.abs(),
        false => tables::invert(dfgls, probability),
    };
    let (lower, upper) = tables::levels(delta);
    let narrowed = [bound(1.0 - lower), bound(upper)];

    let (long_run, slope_se) =
        (ar.residual / (damping * damping), first.regression.covariance()[0].sqrt());
    let carry = product / (ar.residual * long_run).sqrt();
    let correction = carry / 2.0 * (long_run - first.vv[0]) / first.lagged[0];
    let centre = |c: f64| slope - carry * (root - 1.0 - c / n) + correction;
    let centres = if stationary {
        // The correction for the lagged changes holds only near a unit root. Here the part of the
        // slope's error that the innovations explain is normal, and is bounded directly.
        [1.0 - lower, upper].map(|tail| slope + delta * slope_se * Reference::Normal.critical(tail))
    } else if damping < 0.0 || (centre(n * pull / damping) - slope).abs() > slope_se {
        // At the estimated root the centre should be least squares.
        return Err(too_many_lags());
    } else {
        narrowed.map(centre)
    };
    let se = (1.0 - delta * delta).sqrt() * slope_se;
    let width = Reference::Normal.critical(0.05) * se;
    let slope = [centres[0].min(centres[1]) - width, centres[0].max(centres[1]) + width];

    let mut estimate = one_period(sample)?.without_errors();
    estimate.persistence = Persistence::higher_order(&higher);
    estimate.persistence.delta[0] = delta;
    let persistence = [bound(0.975), bound(0.025)];
    Ok((estimate, Bonferroni { dfgls, persistence, narrowed, slope, se }))
}

fn too_many_lags() -> Error {
    Error::numerical(
        "At this order the predictor's lagged changes matter too much for the test's approximation. \
         {remedy lagged_changes}",
    )
}

/// The t-ratio on the lagged level in the Dickey-Fuller regression of the GLS-demeaned series.
fn dfgls(series: &[f64], order: usize) -> Result<f64> {
    let n = series.len() - 1;
    let mut x: Vec<f64> = series.iter().map(|value| value - series[0]).collect();
    let centre = recursive_means(&x, LOCAL / n as f64)[n];
    x.iter_mut().for_each(|value| *value -= centre);
    let changes: Vec<f64> = x.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let change = |lag: usize| &changes[order - 1 - lag..n - lag];
    let regressor = |j: usize| if j == 0 { &x[order - 1..n] } else { change(j) };
    let inverse = invert(&DMatrix::from_fn(order, order, |i, j| dot(regressor(i), regressor(j))))
        .map_err(|_| Error::Deterministic(Variable::Predictor(0)))?;
    let products = DVector::from_fn(order, |i, _| dot(regressor(i), change(0)));
    let slopes = &inverse * &products;
    let variance = (dot(change(0), change(0)) - slopes.dot(&products)) / (n + 1 - 2 * order) as f64;
    Ok(slopes[0] / (variance * inverse[0]).sqrt())
}

impl Inference for Bonferroni {
    /// The Q statistic at the root least favourable to each side. Only a comparison of its
    /// p-values with 5% on one side, or 10% on both, has the paper's size.
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        let (null, critical) = (fit.scaled(term, value)?, Reference::Normal.critical(0.05));
        let above = (self.slope[0] - null) / self.se + critical;
        let below = (self.slope[1] - null) / self.se - critical;
        let (greater, less) = (Reference::Normal.tail(above), Reference::Normal.tail(-below));
        let statistic = above.max(0.0) + below.min(0.0);
        Ok(Evidence::one_sided(statistic, [greater, less]))
    }

    fn interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        let Request { term, level, alternative } = request;
        if (alternative.tail(level) - 0.05).abs() >= 1e-9 {
            return Ok([f64::NAN; 2]);
        }
        let scale = fit.sample.slope_scale(term);
        alternative.interval(|side| Ok(self.slope[usize::from(side > 0.0)] * scale))
    }

    fn has_p_value(&self) -> bool {
        false
    }

    fn workings(&self, _: &Fit) -> Workings {
        vec![
            ("dfgls", Figure::of([&self.dfgls])),
            ("c", Figure::of(&self.persistence)),
            ("c_narrowed", Figure::of(&self.narrowed)),
        ]
    }
}
