//! The Bonferroni Q-test of Campbell and Yogo (2006).
//!
//! The DF-GLS statistic gives an interval for the predictor's root. For each root in it the Q-test
//! gives an interval for the slope, and their union is the answer. The paper narrows the root's
//! interval so that the union covers 90%, and offers no other level.

mod tables;

use super::plugin::cauchy::{LOCAL, gls_mean};
use super::{Batch, Lanewise, Procedure, Registration, Test, method};
use crate::model::higher_order::HigherOrder;
use crate::model::least_squares::one_period;
use crate::model::single::Figures;
use crate::model::system::System;
use crate::numeric::autoregression::{lag_columns, pull_and_damping};
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{LANES, Lanes, Real, dot, kernel, sum_pairs};
use crate::numeric::least_squares::{residuals, subtract};
use crate::numeric::order::Order;
use crate::numeric::sweep::Sweep;
use crate::{
    Context, Error, Estimate, Evidence, Figure, Fit, Inference, Persistence, Request, Result,
    Sample, Variable, Workings,
};
use nalgebra::U1;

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

    fn lanewise(&self) -> Option<&dyn Lanewise> {
        (self.order == Order::Fixed(1)).then_some(self)
    }
}

impl Lanewise for CampbellYogo {
    fn figures(&self, batch: &Batch) -> Figures<Lanes> {
        Figures { variance: f64::NAN.into(), ..Figures::least_squares(&batch.fit) }
    }

    fn least_rows(&self) -> usize {
        9
    }

    fn has_error(&self) -> bool {
        false
    }

    /// An AR(1) has no lagged changes.
    fn test(&self, batch: &Batch, _: &Figures<Lanes>, value: f64) -> Test {
        let Figures { slope, variance, ar, phi, delta, .. } = Figures::least_squares(&batch.fit);
        let dfgls = dfgls(batch.data.predictors[0], 1);
        let test = |lane: usize| Bonferroni {
            n: batch.fit.n,
            slope: [slope.0[lane], variance.0[lane].sqrt()],
            root: ar[0].0[lane],
            pull: [ar[0].0[lane] - 1.0, ar[1].0[lane]],
            damping: 1.0,
            delta: delta.0[lane],
            carry: [phi[0].0[lane], 0.0],
            dfgls: dfgls.0[lane],
        };
        let ordinary = |lane: usize| batch.ordinary.0[lane] == 0.0;
        Test::Each(
            (0..LANES)
                .map(|lane| {
                    if ordinary(lane) {
                        test(lane).evidence(value)
                    } else {
                        Evidence::joint(f64::NAN, f64::NAN)
                    }
                })
                .collect(),
        )
    }
}

/// Below this Dickey-Fuller statistic, ordinary or GLS, the predictor is far from a unit root.
/// There DF-GLS is ruled by the first observation, and the least-squares root is close to normal.
const STATIONARY: f64 = -5.0;

/// What the test needs of a sample.
#[derive(Clone, Copy, Debug)]
struct Bonferroni {
    /// The number of regression rows.
    n: f64,
    /// The least-squares slope and its standard error.
    slope: [f64; 2],
    /// The least-squares root of an AR(1).
    root: f64,
    /// The coefficient of the lagged level in the Dickey-Fuller regression, and its standard error.
    pull: [f64; 2],
    /// One less the sum of its coefficients on the lagged changes.
    damping: f64,
    delta: f64,
    /// How the slope moves with the root, and what the lagged changes add to it.
    carry: [f64; 2],
    dfgls: f64,
}

impl Bonferroni {
    fn is_stationary(&self) -> bool {
        self.dfgls.min(self.pull[0] / self.pull[1]) < STATIONARY
    }

    /// The `c = n (root - 1)` that leaves a probability above it, which is at most 5 near a unit root.
    fn bound(&self, probability: f64) -> f64 {
        let score = Reference::Normal.critical(probability);
        match self.is_stationary() {
            true => self.n * (self.pull[0] + score * self.pull[1]) / self.damping.abs(),
            false => tables::invert(self.dfgls, score),
        }
    }

    /// The probabilities that give the narrow interval for `c`, over which the slope's are joined.
    fn narrowed(&self) -> [f64; 2] {
        let (lower, upper) = tables::levels(self.delta);
        [1.0 - lower, upper]
    }

    /// The slope's estimate for a known `c`.
    fn centre(&self, c: f64) -> f64 {
        self.slope[0] - self.carry[0] * (self.root - 1.0 - c / self.n) + self.carry[1]
    }

    /// The lowest and the highest such estimate in that interval, and their standard error.
    fn centres(&self) -> ([f64; 2], f64) {
        let [slope, se] = self.slope;
        let [a, b] = self.narrowed().map(|tail| match self.is_stationary() {
            // The correction for the lagged changes holds only near a unit root. Here the part of the
            // slope's error that the innovations explain is normal, and is bounded directly.
            true => slope + self.delta * se * Reference::Normal.critical(tail),
            false => self.centre(self.bound(tail)),
        });
        ([a.min(b), a.max(b)], (1.0 - self.delta * self.delta).sqrt() * se)
    }

    /// The Q statistic at the root least favourable to each side. Only a comparison of its
    /// p-values with 5% on one side, or 10% on both, has the paper's size.
    fn evidence(&self, null: f64) -> Evidence {
        let (centres, se) = self.centres();
        let [above, below] = centres.map(|centre| (centre - null) / se);
        let tails = [above, -below].map(|statistic| Reference::Normal.tail(statistic));
        Evidence::one_sided(above.max(0.0) + below.min(0.0), tails)
    }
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

    let long_run = ar.residual / (damping * damping);
    let carry = product / (ar.residual * long_run).sqrt();
    let test = Bonferroni {
        n,
        slope: [slope, first.regression.covariance()[0].sqrt()],
        root,
        pull: [pull, ar.covariance().sum().sqrt()],
        damping,
        delta,
        carry: [carry, carry / 2.0 * (long_run - first.vv[0]) / first.lagged[0]],
        dfgls: dfgls(x, order),
    };
    if !test.dfgls.is_finite() {
        return Err(Error::Deterministic(Variable::Predictor(0)));
    }
    // At the estimated root the centre should be least squares.
    let strays = (test.centre(n * pull / damping) - slope).abs() > test.slope[1];
    if !test.is_stationary() && (damping < 0.0 || strays) {
        return Err(too_many_lags());
    }
    let mut estimate = one_period(sample)?.without_errors();
    estimate.persistence = Persistence::higher_order(&higher);
    estimate.persistence.delta[0] = delta;
    Ok((estimate, test))
}

fn too_many_lags() -> Error {
    Error::numerical(
        "At this order the predictor's lagged changes matter too much for the test's approximation. \
         {remedy lagged_changes}",
    )
}

/// The t-ratio on the lagged level in the Dickey-Fuller regression of the GLS-demeaned series.
fn dfgls<T: Real>(series: &[T], order: usize) -> T {
    let n = series.len() - 1;
    let (centre, mut changes) = (gls_mean(series, LOCAL / n as f64), series[1..].to_vec());
    subtract(&mut changes, T::from(1.0), series);
    let mut columns = lag_columns(&[&changes], order - 1, order - 1);
    columns.insert(0, &series[order - 1..n]);
    let product = |i: usize, j: usize| {
        let [left, right] = [i, j].map(|column| centre * f64::from(column == 0));
        kernel!(sum_pairs(
            columns[i],
            columns[j],
            #[inline(always)]
            |a, b| (a - left) * (b - right)
        ))
    };
    let fit = Sweep::from_fn(order + 1, product).given(0..order);
    fit.get(0, order)
        / (fit.get(order, order) * fit.get(0, 0) / -((n + 1 - 2 * order) as f64)).sqrt()
}

impl Inference for Bonferroni {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        Ok(self.evidence(fit.scaled(term, value)?))
    }

    fn interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        let Request { term, level, alternative } = request;
        if (alternative.tail(level) - 0.05).abs() >= 1e-9 {
            return Ok([f64::NAN; 2]);
        }
        let ((centres, se), scale) = (self.centres(), fit.sample.slope_scale(term));
        let width = Reference::Normal.critical(0.05) * se;
        alternative.interval(|side| Ok((centres[usize::from(side > 0.0)] + side * width) * scale))
    }

    fn has_p_value(&self) -> bool {
        false
    }

    fn workings(&self, _: &Fit) -> Workings {
        let bounds = |tails: [f64; 2]| Figure::of(&tails.map(|tail| self.bound(tail)));
        vec![
            ("dfgls", Figure::of([&self.dfgls])),
            ("c", bounds([0.975, 0.025])),
            ("c_narrowed", bounds(self.narrowed())),
        ]
    }
}
