//! The augmented regression method of Amihud and Hurvich (2002).
//!
//! Correct the bias of the predictors' autoregression, form its residuals, and add them to the
//! predictive regression. The slopes' covariance is that regression's own plus what the error in
//! the corrected dynamics carries over (eqs. 10 and 11).

mod root;
pub(super) mod var;

pub use root::RootEstimator;

use super::{
    Batch, Formula, Formulas, Lanewise, Options, Procedure, Registration, Several, method,
    moments_cost, passes_cost,
};
use crate::model::covariance::robust::{self, Carry};

use crate::model::single::{Figures, Single};
use crate::model::system::System;
use crate::numeric::autoregression::{self, Partials};
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{Lanes, Real, kernel};
use crate::numeric::matrix::{
    Space, Square, by_lane, dynamic, in_lane, standard_errors, values, with_dimension,
};
use crate::numeric::order::Order;
use crate::{Context, Dynamics, Error, Estimate, Fit, Flag, Method, Result, Role, Sample};
use nalgebra::{DMatrix, DVector, DefaultAllocator, Dim};
use smallvec::smallvec;

pub(super) const METHODS: &[Registration] = &[("arm", Arm::read)];

const ROOTS: [(&str, RootEstimator); 5] = [
    ("kendall2", RootEstimator::Kendall2),
    ("kendall1", RootEstimator::Kendall1),
    ("burg", RootEstimator::Burg),
    ("symmetric", RootEstimator::Symmetric),
    ("yule_walker", RootEstimator::YuleWalker),
];

/// The options of the method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arm {
    /// How several predictors depend on their past.
    pub dynamics: Dynamics,
    /// The order of a single predictor.
    pub order: Order,
    /// How many of its lags predict the response.
    pub lags: usize,
    /// How a first-order root is estimated.
    pub root: RootEstimator,
    /// Whether the dynamics were left to their default. One predictor's root is then corrected as
    /// the paper does, and not as a VAR.
    by_default: bool,
    robust: bool,
}

impl Arm {
    fn read(options: &Options) -> Result<Method> {
        method(Self {
            dynamics: options.dynamics()?,
            order: options.order()?,
            lags: options.count("lags")?,
            root: options.choice("ar_method", &ROOTS)?,
            by_default: options.flag("by_default"),
            robust: options.robust()?,
        })
    }

    /// Whether it needs only the moments of a first-order system.
    fn is_plain(&self) -> bool {
        (self.order, self.lags) == (Order::Fixed(1), 1) && self.root.is_kendall() && !self.robust
    }
}

impl Procedure for Arm {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let alone = self.by_default && sample.predictors() == 1;
        let dynamics = if alone { Dynamics::Diagonal } else { self.dynamics };
        let mut estimate = estimate(sample, Arm { dynamics, ..*self })?;
        if self.robust {
            robust::augmented(sample, &mut estimate, Carry::LeastSquares(dynamics))?;
        }
        Fit::wald(estimate, sample, context)
    }

    fn cost(&self, rows: usize, predictors: usize) -> f64 {
        moments_cost(predictors) + f64::from(self.robust) * passes_cost(rows, predictors)
    }

    fn order(&self) -> Order {
        self.order
    }

    fn takes(&self, role: Role) -> bool {
        role != Role::Overlap && (self.root.is_kendall() || role == Role::Control)
    }

    fn interleaves(&self) -> bool {
        true
    }

    fn lags(&self) -> usize {
        self.lags
    }

    fn lanewise(&self) -> Option<&dyn Lanewise> {
        let alone = self.by_default || self.dynamics == Dynamics::Diagonal;
        (alone && self.is_plain()).then_some(self)
    }

    fn formulas(&self) -> Option<&dyn Formulas> {
        let known = self.dynamics == Dynamics::Diagonal || self.root == RootEstimator::Kendall2;
        (known && self.is_plain()).then_some(self)
    }
}

impl Lanewise for Arm {
    fn figures(&self, Batch { fit, .. }: &Batch) -> Figures<Lanes> {
        kernel!(figures(fit, self.root.corrected(fit.root, fit.n).unwrap_or((fit.root, 1.0))))
    }
}

impl Formulas for Arm {}

impl<T: Real> Formula<T> for Arm {
    fn estimate(&self, Several { system, .. }: &Several<T>) -> Option<Estimate<T>> {
        let corrected = match self.dynamics {
            Dynamics::Diagonal => {
                let (mut ar, mut factor) = (system.own_roots(), 1.0);
                for j in 0..ar.nrows() {
                    (ar[(j, j)], factor) = self.root.corrected(ar[(j, j)], system.n)?;
                }
                (ar, factor)
            }
            Dynamics::Var => {
                // The bias keeps its digits only if the predictors have like units, as a fit's do.
                let (k, scales) = (system.k, system.lagged.diagonal().map(T::sqrt));
                let ratios = Square::from_fn_generic(k, k, |i, j| scales[i] / scales[j]);
                let ar = system.ar.component_div(&ratios);
                let innovations =
                    system.innovations().component_div(&(&scales * scales.transpose()));
                let own = |lane: usize| {
                    let (ar, innovations) = (in_lane(&ar, lane), in_lane(&innovations, lane));
                    var::if_stationary(&ar, &innovations, &[], system.n).ok().flatten()
                };
                (by_lane(k, own).component_mul(&ratios), 1.0)
            }
        };
        Some(augmented(system, self.dynamics, corrected))
    }
}

fn estimate(sample: &Sample, options: Arm) -> Result<Estimate> {
    let count = sample.predictors();
    let order = sample.order(options.order)?;
    if !(1..=order).contains(&options.lags) {
        return Err(Error::Argument(format!(
            "`lags` is {} and must lie between 1 and `order`, which is {order}.",
            options.lags
        )));
    }
    if (order > 1 || options.dynamics == Dynamics::Var) && options.root != RootEstimator::Kendall2 {
        return Err(Error::unsupported(
            "`ar_method` chooses among estimators of an AR(1) root. {remedy root_estimator}",
        ));
    }
    if order > 1 {
        return higher_order(sample, order, options.lags);
    }
    sample.require(2 * count + 3)?;
    if count == 1 && options.dynamics == Dynamics::Diagonal && sample.moments().absorbed == 0 {
        let single = Single::of(sample.moments())?;
        return Ok(figures(&single, options.root.apply(single.root, sample.predictor(0))).into());
    }
    with_dimension!(count, k => first_order(sample, &System::of(sample.moments(), k)?, options))
}

/// The estimate for one predictor, from its corrected root and that root's derivative.
#[inline(always)]
fn figures<T: Real>(fit: &Single<T>, (root, factor): (T, f64)) -> Figures<T> {
    let (least_squares, (slope, inverse)) = (Figures::least_squares(fit), fit.augmented(root));
    let (df, root_se) = (fit.n - 3.0, least_squares.ar_ls[1] * factor);
    let (own, carried) = (inverse * fit.ee / df, fit.phi * root_se);
    Figures {
        slope,
        variance: own + carried * carried,
        reference: Reference::Student(df),
        naive_se: Some(own.sqrt()),
        ar: [root, root_se],
        ..least_squares
    }
}

fn first_order<K: Dim>(sample: &Sample, system: &System<K>, options: Arm) -> Result<Estimate>
where
    DefaultAllocator: Space<K>,
{
    let (k, mut flag) = (system.k, None);
    let corrected = match options.dynamics {
        Dynamics::Diagonal => {
            let (mut ar, mut factor) = (system.own_roots(), 1.0);
            for j in 0..k.value() {
                (ar[(j, j)], factor) = options.root.apply(ar[(j, j)], sample.predictor(j));
                ar[(j, j)] -= var::conditioning_bias(sample, &[ar[(j, j)]])?[0];
            }
            (ar, factor)
        }
        Dynamics::Var => {
            let ar;
            (ar, flag) =
                var::nicholls_pope(sample, &dynamic(&system.ar), &dynamic(&system.innovations()))?;
            (Square::from_column_slice_generic(k, k, ar.as_slice()), 1.0)
        }
    };
    let mut estimate = augmented(system, options.dynamics, corrected);
    estimate.flags.extend(flag);
    Ok(estimate)
}

/// The estimate from the corrected dynamics, and a corrected root's derivative.
fn augmented<K: Dim, T: Real>(
    system: &System<K, T>,
    dynamics: Dynamics,
    (ar, factor): (Square<K, T>, f64),
) -> Estimate<T>
where
    DefaultAllocator: Space<K>,
{
    let (k, phi, mut estimate) = (system.k, &system.phi, Estimate::first_order(system, dynamics));
    estimate.persistence.ar_se.iter_mut().for_each(|se| *se = *se * factor);
    let carried = match dynamics {
        Dynamics::Diagonal => {
            let weights = phi * phi.transpose() * T::from(factor * factor);
            system.own_root_covariance().component_mul(&weights)
        }
        Dynamics::Var => &system.regression.inverse * phi.dot(&(system.innovations() * phi)),
    };
    let (slopes, inverse) = system.augmented(&ar);
    let own = inverse * system.augmented_variance();
    estimate.slopes = values(&slopes);
    estimate.naive_se = standard_errors(&own);
    estimate.covariance = values(&(own + carried));
    estimate.reference = Reference::Student(system.regression.df - k.value() as f64);
    estimate.persistence.ar = values(&ar);
    estimate
}

/// Amihud, Hurvich and Wang's (2010) method for an AR(p).
fn higher_order(sample: &Sample, order: usize, lags: usize) -> Result<Estimate> {
    sample.require(2 * order + 3)?;
    let system = sample.higher_order(order, lags)?;
    let mut estimate = Estimate::higher_order(&system);
    let (least_squares, n) = (&system.autoregression.slopes, system.moments.rows as f64);
    let mut stationary: DVector<f64> = least_squares.clone();
    if Partials::of(least_squares.as_slice()).is_none() {
        estimate.flags.push(Flag::YuleWalker);
        stationary = autoregression::yule_walker(sample.predictor(0), order)?;
    }
    let ar = least_squares
        - autoregression::bias(stationary.as_slice()) / n
        - var::conditioning_bias(sample, stationary.as_slice())?;
    let derivative = DMatrix::identity(order, order) - autoregression::bias_derivative(order) / n;
    let ar_covariance = &derivative * system.autoregression.covariance() * derivative.transpose();

    let fit = system.augmented(ar.as_slice());
    let (variance, projection) = (fit.residual / fit.df, system.projection());
    let own = fit.inverse * variance;
    let carried = &projection * &ar_covariance * projection.transpose() * fit.phi.powi(2);
    estimate.slopes = values(&fit.slopes);
    estimate.naive_se = standard_errors(&own);
    estimate.covariance = values(&(own + carried));
    estimate.reference = Reference::Student(fit.df);
    estimate.persistence.ar = values(&ar);
    estimate.persistence.ar_se = standard_errors(&ar_covariance);
    estimate.persistence.phi = smallvec![fit.phi];
    estimate.persistence.phi_se = smallvec![(fit.phi_inverse * variance).sqrt()];
    Ok(estimate)
}
