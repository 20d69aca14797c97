//! The model under the null, from which the bootstrap draws.
//!
//! A path starts at zero, so the distance of the first value from the mean appears as a drift,
//! which unlike that distance has a finite variance at a unit root. A draw's drift comes from its
//! distribution given the sample's own mean innovation, which makes a distant start harmless.
//!
//! One predictor has two worlds: a start one innovation from the mean, and one with four times the
//! stationary variance. A VAR has the second. If it has a root near unity, least squares
//! understates that, so it also has the first, with such roots moved towards one. So has one predictor
//! whose root and whose response's root are both near unity.

use super::Settings;
use super::data::Data;
use super::motion::Motion;
use super::reduction::Combination;
use super::statistic::{Cross, Shape};
use crate::numeric::autoregression;
use crate::numeric::lanes::dot;
use crate::numeric::least_squares::Regression;
use crate::numeric::matrix::{square_root, stationary_covariance};
use crate::numeric::projection::Projection;
use crate::numeric::serial::echo;
use crate::numeric::sweep::Sweep;
use crate::{Dynamics, Error, Result};
use nalgebra::{DMatrix, DVector};

/// A root of `1 - c / n` is near one if `c` is below this.
const NEAR: f64 = 20.0;
/// For each series, the `c` that the second world halves. It takes a smaller one almost to zero.
const SHIFT: f64 = 6.0;
/// The standard errors beyond which one predictor's effect on another is no artefact of unit roots.
const CLEAR: f64 = 4.0;

/// A normal distribution for the drift.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Drift {
    pub mean: DVector<f64>,
    pub factor: DMatrix<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct World {
    pub motion: Motion,
    /// Whether its largest root is on its bound.
    pub on_bound: bool,
    /// The slope of each predictor's innovation on the last response's error.
    pub echo: Vec<f64>,
    /// For each row: the weight, the response's error, and each predictor's innovation.
    pub rows: Vec<f64>,
    /// The state and the own lags in the first row.
    pub first: Vec<f64>,
    /// The constant of a response that has own lags, which keeps it about its mean of zero.
    pub intercept: f64,
    pub drift: Drift,
}

fn degenerate() -> Error {
    Error::numerical(
        "The predictors' dynamics under the null cannot be simulated. Drop a nearly collinear \
         predictor, or use a lower `order`.",
    )
}

/// Where the predictors start.
#[derive(Clone, Copy, Debug)]
enum Prior {
    /// One innovation from their mean.
    Mean,
    /// With four times their stationary variance.
    Wide,
}

impl World {
    /// The models in which the `tested` slopes of `data` are zero.
    pub fn all(mut data: Data, null: &[Option<f64>], settings: Settings) -> Result<Vec<Self>> {
        let dynamics = settings.dynamics;
        let (mut cross, tested) = (data.cross(), super::part::tested(null));
        let (k, y) = (data.shape.predictors, data.shape.response());
        let slopes = data.slopes(&cross, &tested);
        let echo = if data.shape.lags == 0 {
            remove_echo(&mut data, &cross, &slopes, settings.order.is_none())
        } else {
            vec![0.0; k]
        };
        if echo.iter().any(|&slope| slope != 0.0) {
            cross = data.cross();
        }
        let (shape, errors) = (&data.shape, data.less(y, &slopes).0);
        let mut motion = match dynamics {
            Dynamics::Diagonal if k > 1 => own_roots(&data, &errors),
            _ => restricted(&data, &cross, &slopes),
        };
        if motion.slopes.iter().chain(&slopes).any(|a| !a.is_finite()) {
            return Err(degenerate());
        }
        if shape.lags > 0 {
            let own = autoregression::capped(&slopes[shape.own_lags()], 1, 1.0)?;
            let lagged = null.iter().zip(&slopes).map(|(null, free)| null.unwrap_or(*free));
            lagged.enumerate().for_each(|(j, slope)| motion.slopes[(k, j)] = slope);
            own.iter()
                .enumerate()
                .for_each(|(j, &slope)| motion.slopes[(k, shape.state + j)] = slope);
        }
        let (radius, n, series) = (motion.radius()?, shape.rows as f64, motion.slopes.nrows());
        let (capped, on_bound) =
            (motion.clone().shrunk(shape.max_root / radius), radius > shape.max_root - 1e-7);
        let world =
            |motion: Motion, prior| Self::new(&data, &errors, (motion, on_bound), &echo, prior);
        let system = series > 1 && (dynamics == Dynamics::Var || k == 1);
        if system && capped.near_one(NEAR / n)? > usize::from(k == 1) {
            // Scaling back a slightly explosive root would take the others further from one.
            let shift = SHIFT * series as f64 / n;
            let start = if radius < 1.0 + shift / 3.0 { motion } else { motion.capped(1.0)? };
            let fit = cross.products.given(shape.past());
            let limit = |i: usize, j: usize| CLEAR * link_error(&fit, shape, i, j);
            let moved = start.more_persistent(shift, limit).ok_or_else(degenerate)?.capped(1.0)?;
            let (first, second) = (world(capped, Prior::Wide)?, world(moved, Prior::Mean)?);
            let second = Self { rows: first.rows.clone(), ..second };
            return Ok(vec![first, second]);
        }
        let priors: &[Prior] = match capped.slopes.len() {
            1 if radius >= 1.0 => &[Prior::Mean],
            _ if system && k > 1 => &[Prior::Wide],
            _ => &[Prior::Mean, Prior::Wide],
        };
        priors.iter().map(|&prior| world(capped.clone(), prior)).collect()
    }

    fn new(
        data: &Data,
        errors: &[f64],
        (motion, on_bound): (Motion, bool),
        echo: &[f64],
        prior: Prior,
    ) -> Result<Self> {
        let (shape, k) = (&data.shape, data.shape.predictors);
        let innovation = |i: usize| {
            let mut slopes = vec![0.0; data.columns.len()];
            shape.past().enumerate().for_each(|(j, column)| slopes[column] = motion.slopes[(i, j)]);
            data.less(shape.state + i, &slopes)
        };
        let (innovations, means): (Vec<_>, Vec<_>) = (0..k).map(innovation).unzip();
        let covariance =
            DMatrix::from_fn(k, k, |i, j| data.product(&innovations[i], &innovations[j]));
        let covariance = covariance / (shape.df() - 1.0);
        let mut spread = start_spread(&motion.of_predictors(), &covariance, prior)?;
        let mut intercept = 0.0;
        if shape.lags > 0 {
            // The response is measured from its sample mean, whose error feedback turns into a drift.
            let (pull, n) = (motion.pull(), shape.df());
            let error = data.product(errors, errors) / n / (n * pull[(k, k)].powi(2) + 3.0 / n);
            spread += DMatrix::from_fn(k, k, |i, j| pull[(i, k)] * pull[(j, k)] * error);
            let mean = |j: usize| dot(&data.columns[j], &data.weights) / shape.mass;
            intercept = (0..k).map(|j| pull[(k, j)] * mean(j)).sum();
        }
        let (share, weights) = match &shape.fixed {
            Some(fixed) => fixed.drift(motion.of_predictors().radius()?),
            None => (1.0, vec![1.0]),
        };
        let mean = DVector::from_fn(k, |i, _| dot(&means[i], &weights));
        let drift = Drift::given(spread * shape.reach, &covariance, (mean, share), shape.mass)?;
        let mut rows = Vec::with_capacity(shape.rows * (k + 2));
        for (t, &error) in errors.iter().enumerate() {
            rows.extend(
                [data.weights[t], error].into_iter().chain(innovations.iter().map(|v| v[t])),
            );
        }
        let first = shape.past().map(|column| data.columns[column][0]).collect();
        Ok(Self { motion, on_bound, echo: echo.to_vec(), rows, first, intercept, drift })
    }
}

/// Takes from each predictor's next value what the last response's error clearly explains, as it
/// does for a yield built from the previous price, and gives those slopes.
///
/// A predictor that is no AR(1), as one measured with noise is not, has an echo too faint for that
/// rule. So one whose order was `chosen` to be above one always has its echo.
fn remove_echo(data: &mut Data, cross: &Cross<f64>, slopes: &[f64], chosen: bool) -> Vec<f64> {
    let (next, fit) = (data.shape.state, cross.products.given(0..data.shape.state));
    let k = data.shape.predictors;
    let errors = data.less(data.shape.response(), slopes).0;
    let mut last = errors.clone();
    last.rotate_right(1);
    last[0] = 0.0;
    let weighted: Vec<f64> = last.iter().zip(&data.weights).map(|(u, w)| u * w).collect();
    let faint = (chosen && k == 1 && next > 1).then(|| faint_echo(data, &errors, &last)).flatten();
    let mut one = |column: usize| {
        let ar: Vec<f64> = (0..next).map(|j| fit.get(j, column)).collect();
        let clear = || echo(&data.less(column, &ar).0, &last, &weighted);
        let Some(slope) = faint.or_else(clear) else { return 0.0 };
        data.columns[column].iter_mut().zip(&last).for_each(|(value, u)| *value -= slope * u);
        slope
    };
    (next..next + k).map(&mut one).collect()
}

/// One predictor's slope on the `last` error, given its own past and the present error.
fn faint_echo(data: &Data, errors: &[f64], last: &[f64]) -> Option<f64> {
    let (past, next) = data.columns.split_at(data.shape.state);
    let given: Vec<&[f64]> =
        past.iter().chain(data.shape.basis()).map(Vec::as_slice).chain([errors]).collect();
    Regression::given(&[last, &next[0]], &Projection::of(&given)).ok().map(|fit| fit.slopes[0])
}

/// Least squares with the response's error under the null as a regressor, which imposes the null on
/// the whole system. For one predictor, the restricted likelihood gives the sum of the AR
/// coefficients. The response's own row is left at zero.
fn restricted(data: &Data, cross: &Cross<f64>, slopes: &[f64]) -> Motion {
    let (shape, past) = (&data.shape, data.shape.past().collect::<Vec<_>>());
    let (next, y) = (shape.state, shape.response());
    let fit = cross.products.given(shape.past().chain([y]));
    let with_error =
        |on: usize, column: usize| fit.get(on, column) + fit.get(y, column) * slopes[on];
    let mut motion =
        Motion::new(
            shape,
            |i, j| {
                if i < shape.predictors { with_error(past[j], next + i) } else { 0.0 }
            },
        );
    if shape.predictors == 1 {
        let reduced = Combination::of(shape, cross, &[true]).reduce(shape, cross, &[]);
        let root = shape.maximise(&reduced).null_root;
        // The least-squares step that brings the coefficients' sum to that root.
        let pull: Vec<f64> =
            past.iter().map(|&on| (0..next).map(|j| with_error(on, j)).sum()).collect();
        let sum =
            |motion: &Motion, from: usize| (from..next).map(|j| motion.slopes[(0, j)]).sum::<f64>();
        let step = (root - sum(&motion, 0)) / pull[..next].iter().sum::<f64>();
        pull.iter().enumerate().for_each(|(j, pull)| motion.slopes[(0, j)] += step * pull);
        motion.slopes[(0, 0)] = root - sum(&motion, 1);
    }
    motion
}

/// The standard error of the sum of predictor `i`'s slopes on the lags of predictor `j`, from the `fit`
/// of every column on the past.
fn link_error(fit: &Sweep<f64>, shape: &Shape, i: usize, j: usize) -> f64 {
    let (own, lags) = (shape.state + i, || (j..shape.state).step_by(shape.predictors));
    let inverse: f64 = lags().flat_map(|a| lags().map(move |b| -fit.get(a, b))).sum();
    (inverse * fit.get(own, own) / shape.df()).sqrt()
}

/// Each predictor's root by itself, given the response's error.
fn own_roots(data: &Data, errors: &[f64]) -> Motion {
    let k = data.shape.predictors;
    let root = |j: usize| {
        let mut alone = data.clone();
        (alone.shape.predictors, alone.shape.state, alone.shape.lags) = (1, 1, 0);
        alone.columns = vec![data.columns[j].clone(), data.columns[k + j].clone(), errors.to_vec()];
        alone.observe(&alone.cross(), &[true]).maxima.null_root
    };
    Motion::new(&data.shape, |i, j| if i == j && i < k { root(i) } else { 0.0 })
}

/// The variance of the drift that the start gives, before the sample is seen.
fn start_spread(motion: &Motion, innovations: &DMatrix<f64>, prior: Prior) -> Result<DMatrix<f64>> {
    let (k, size) = motion.slopes.shape();
    let pulled = |motion: &Motion, level: &DMatrix<f64>| {
        let pull = motion.pull();
        &pull * level * pull.transpose()
    };
    Ok(match (prior, motion.slopes.as_slice()) {
        (Prior::Mean, _) => pulled(motion, innovations),
        (Prior::Wide, &[root]) => {
            innovations * (4.0 * (1.0 - root).max(0.0) / (1.0 + root).max(1e-9))
        }
        (Prior::Wide, _) => {
            let (inside, mut padded) =
                (motion.clone().capped(1.0 - 1e-7)?, DMatrix::zeros(size, size));
            padded.view_mut((0, 0), (k, k)).copy_from(innovations);
            let level = stationary_covariance(&inside.companion(), &padded);
            pulled(&inside, &(level.view((0, 0), (k, k)) * 4.0))
        }
    })
}

impl Drift {
    /// The distribution given the sample. `prior` is the variance without it times the rows' `mass`.
    /// Fixed terms leave only a `share` of the rows' evidence, and `mean` is that share of the estimate.
    fn given(
        prior: DMatrix<f64>,
        innovations: &DMatrix<f64>,
        (mean, share): (DVector<f64>, f64),
        mass: f64,
    ) -> Result<Self> {
        let keep = &prior * (&prior * share + innovations).try_inverse().ok_or_else(degenerate)?;
        let variance = (&keep * innovations / mass).symmetric_part();
        if variance.iter().any(|entry| !entry.is_finite()) {
            return Err(degenerate());
        }
        Ok(Self { mean: keep * mean, factor: square_root(variance) })
    }
}
