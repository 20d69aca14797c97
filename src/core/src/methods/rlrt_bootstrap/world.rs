//! The model under the null, from which the bootstrap draws.
//!
//! A path starts at zero, so the distance of the first value from the mean appears as a drift,
//! which unlike that distance has a finite variance at a unit root. A draw's drift comes from its
//! distribution given the sample's own mean innovation, which makes a distant start harmless.
//!
//! One predictor has two worlds: a start one innovation from the mean, and one with four times the
//! stationary variance. A VAR has the second. If it has more than one root near unity, least squares
//! understates them all, so it also has the first, with those roots moved towards one.

use super::data::Data;
use super::statistic::Cross;
use crate::numeric::autoregression::{capped, coefficients_of, transition};
use crate::numeric::lanes::dot;
use crate::numeric::matrix::{
    Values, eigenvalues, spectral_radius, square_root, stationary_covariance,
};
use crate::numeric::serial::echo;

use crate::{Dynamics, Error, Result};
use nalgebra::{Complex, DMatrix, DVector};

/// A root of `1 - c / n` is near one if `c` is below this.
const NEAR: f64 = 12.0;
/// For each predictor, how much too large least squares makes such a `c`.
const SHIFT: f64 = 4.0;

/// A normal distribution for the drift.
#[derive(Clone, Debug)]
pub(super) struct Drift {
    pub mean: DVector<f64>,
    pub factor: DMatrix<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct World {
    /// The AR coefficients of one predictor, or the VAR matrix of several, by column.
    pub ar: Values,
    /// Whether their largest root is on its bound.
    pub on_bound: bool,
    /// The slope of each predictor's innovation on the last response's error.
    pub echo: Vec<f64>,
    /// For each row: the weight, the response's error, and each predictor's innovation.
    pub rows: Vec<f64>,
    /// The sums of the response's error times itself, and times each innovation.
    pub with_errors: Vec<f64>,
    /// The state in the first row.
    pub first: Vec<f64>,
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
    pub fn all(
        mut data: Data,
        mut cross: Cross<f64>,
        tested: &[bool],
        dynamics: Dynamics,
    ) -> Result<Vec<Self>> {
        let (k, y) = (data.shape.predictors, data.shape.response());
        let free = cross.products.given((0..k).filter(|&j| !tested[j]));
        let slopes: Vec<f64> =
            (0..k).map(|j| if tested[j] { 0.0 } else { free.get(j, y) }).collect();
        let echo = remove_echo(&mut data, &cross, &slopes);
        if echo.iter().any(|&slope| slope != 0.0) {
            cross = data.cross();
        }
        let ar = match dynamics {
            _ if k == 1 => one_predictor(&data, &cross),
            Dynamics::Diagonal => own_lags(&data, &slopes),
            Dynamics::Var => full_var(&data, &cross, &slopes),
        };
        if ar.iter().any(|a| !a.is_finite()) {
            return Err(degenerate());
        }
        let (errors, max_root) = (data.less(y, &slopes).0, data.shape.max_root);
        let radius = if let [root] = ar[..] { root } else { spectral_radius(&transition(&ar, k))? };
        let ar = if radius > max_root { capped(&ar, k, max_root)? } else { ar };
        let models = match ar[..] {
            [root] if root >= 1.0 => vec![(ar, Prior::Mean)],
            _ if k == 1 || dynamics == Dynamics::Diagonal => {
                vec![(ar.clone(), Prior::Mean), (ar, Prior::Wide)]
            }
            _ => {
                let second = more_persistent(&ar, &data)?.map(|ar| (ar, Prior::Mean));
                [(ar, Prior::Wide)].into_iter().chain(second).collect()
            }
        };
        let on_bound = radius > max_root - 1e-7;
        models
            .into_iter()
            .map(|(ar, prior)| Self::new(&data, &errors, (ar, on_bound), &echo, prior))
            .collect()
    }

    fn new(
        data: &Data,
        errors: &[f64],
        (ar, on_bound): (Values, bool),
        echo: &[f64],
        prior: Prior,
    ) -> Result<Self> {
        let (k, next) = (data.shape.predictors, data.shape.state);
        let innovation = |i: usize| data.less(next + i, &coefficients_of(&ar, k, i));
        let (innovations, means): (Vec<_>, Vec<_>) = (0..k).map(innovation).unzip();
        let covariance =
            DMatrix::from_fn(k, k, |i, j| data.product(&innovations[i], &innovations[j]));
        let covariance = covariance / (data.shape.rows - 1) as f64;
        let drift = drift(data, &ar, &covariance, means.into(), prior)?;
        let mut rows = Vec::with_capacity(data.shape.rows * (k + 2));
        for (t, &error) in errors.iter().enumerate() {
            rows.extend(
                [data.weights[t], error].into_iter().chain(innovations.iter().map(|v| v[t])),
            );
        }
        let first = data.columns[..next].iter().map(|column| column[0]).collect();
        let columns = [errors].into_iter().chain(innovations.iter().map(Vec::as_slice));
        let with_errors = columns.map(|column| dot(column, errors)).collect();
        Ok(Self { ar, on_bound, echo: echo.to_vec(), rows, with_errors, first, drift })
    }
}

/// Takes from each predictor's next value what the last response's error clearly explains, as it
/// does for a yield built from the previous price, and gives those slopes.
fn remove_echo(data: &mut Data, cross: &Cross<f64>, slopes: &[f64]) -> Vec<f64> {
    let (next, fit) = (data.shape.state, cross.products.given(0..data.shape.state));
    let mut last = data.less(data.shape.response(), slopes).0;
    last.rotate_right(1);
    last[0] = 0.0;
    let weighted: Vec<f64> = last.iter().zip(&data.weights).map(|(u, w)| u * w).collect();
    let mut one = |column: usize| {
        let ar: Vec<f64> = (0..next).map(|j| fit.get(j, column)).collect();
        let Some(slope) = echo(&data.less(column, &ar).0, &last, &weighted) else { return 0.0 };
        data.columns[column].iter_mut().zip(&last).for_each(|(value, u)| *value -= slope * u);
        slope
    };
    (next..next + slopes.len()).map(&mut one).collect()
}

/// The restricted likelihood gives the sum of the AR coefficients. Given that, those of the lagged
/// changes come from least squares, with the response's error as a regressor.
fn one_predictor(data: &Data, cross: &Cross<f64>) -> Values {
    let (order, y) = (data.shape.state, data.shape.response());
    let root = data.shape.maximise(&data.shape.reduce(cross, &[true]).sums).null_root;
    let fit = cross.products.given((0..order).chain([y]));
    // The least-squares step that brings the coefficients' sum to that root.
    let pull: Vec<f64> = (0..order).map(|i| (0..order).map(|j| fit.get(i, j)).sum()).collect();
    let step =
        (root - (0..order).map(|j| fit.get(j, order)).sum::<f64>()) / pull.iter().sum::<f64>();
    let mut ar: Values = (0..order).map(|j| fit.get(j, order) + step * pull[j]).collect();
    ar[0] = root - ar[1..].iter().sum::<f64>();
    ar
}

/// Each predictor's root by itself, given the response's error.
fn own_lags(data: &Data, slopes: &[f64]) -> Values {
    let (k, errors) = (data.shape.predictors, data.less(data.shape.response(), slopes).0);
    let root = |j: usize| {
        let mut alone = data.clone();
        (alone.shape.predictors, alone.shape.state) = (1, 1);
        alone.columns = vec![data.columns[j].clone(), data.columns[k + j].clone(), errors.clone()];
        one_predictor(&alone, &alone.cross())[0]
    };
    (0..k * k).map(|at| if at % (k + 1) == 0 { root(at / k) } else { 0.0 }).collect()
}

/// Least squares with the response's error under the null as a regressor, which imposes the null
/// on the whole system.
fn full_var(data: &Data, cross: &Cross<f64>, slopes: &[f64]) -> Values {
    let (k, y) = (data.shape.predictors, data.shape.response());
    let fit = cross.products.given((0..k).chain([y]));
    (0..k * k)
        .map(|at| fit.get(at / k, k + at % k) + fit.get(y, k + at % k) * slopes[at / k])
        .collect()
}

/// If a VAR's second root is near one, the same VAR with each root `1 - c / n` moved to the one
/// whose `c` is `c^2 / (c + shift)`.
fn more_persistent(ar: &[f64], data: &Data) -> Result<Option<Values>> {
    let (k, n) = (data.shape.predictors, data.shape.rows as f64);
    let near = |root: &&Complex<f64>| n * (1.0 - root.re) < NEAR;
    if eigenvalues(&transition(ar, k))?.iter().filter(near).count() < 2 {
        return Ok(None);
    }
    let identity = DMatrix::identity(k, k);
    let pull = &identity - transition(&capped(ar, k, 1.0)?, k);
    let damped =
        (&pull + &identity * (SHIFT * k as f64 / n)).try_inverse().ok_or_else(degenerate)?;
    capped((identity - &pull * &pull * damped).as_slice(), k, 1.0).map(Some)
}

/// The drift's distribution, given that the innovations had this `mean`.
fn drift(
    data: &Data,
    ar: &[f64],
    innovations: &DMatrix<f64>,
    mean: DVector<f64>,
    prior: Prior,
) -> Result<Drift> {
    let (k, size) = (data.shape.predictors, data.shape.state);
    let pulled = |ar: &[f64], level: &DMatrix<f64>| {
        let pull = DMatrix::from_fn(k, k, |i, j| {
            f64::from(i == j) - ar[i + j * k..].iter().step_by(k * k).sum::<f64>()
        });
        &pull * level * pull.transpose()
    };
    let prior = data.shape.reach
        * match (prior, ar) {
            (Prior::Mean, _) => pulled(ar, innovations),
            (Prior::Wide, &[root]) => innovations * (4.0 * (1.0 - root) / (1.0 + root).max(1e-9)),
            (Prior::Wide, _) => {
                let (inside, mut padded) = (capped(ar, k, 1.0 - 1e-7)?, DMatrix::zeros(size, size));
                padded.view_mut((0, 0), (k, k)).copy_from(innovations);
                let level = stationary_covariance(&transition(&inside, k), &padded);
                pulled(&inside, &(level.view((0, 0), (k, k)) * 4.0))
            }
        };
    let keep = &prior * (&prior + innovations).try_inverse().ok_or_else(degenerate)?;
    let variance = (&keep * innovations / data.shape.mass).symmetric_part();
    if variance.iter().any(|entry| !entry.is_finite()) {
        return Err(degenerate());
    }
    Ok(Drift { mean: keep * mean, factor: square_root(variance) })
}
