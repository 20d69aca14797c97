//! The traits of a predictor that decide how an out-of-sample test behaves.

use crate::numeric::lanes::{Real, kernel, mean, row_by_row, sum_pairs};
use crate::numeric::least_squares::{Regression, residuals};
use crate::numeric::moments::Moments;
use crate::numeric::serial::echo;

/// How a predictor moves when the response is unpredictable.
///
/// `x[t]` is regressed on `x[t-1]` and the response's shock `u[t]`. A predictor built from a lagged
/// price echoes `u[t-1]` instead, and a persistent response may feed the predictor. So `u[t-1]` and
/// then `y[t-1]` join the regression if they pass the test of an [`echo`].
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    /// The coefficient of `x[t-1]`, not yet capped.
    pub root: f64,
    /// Its Eicker-White standard error.
    pub error: f64,
    /// The coefficients of `u[t]`, `u[t-1]` and `y[t-1]`, or zero for one left out.
    pub loadings: [f64; 3],
    /// The correlation of the predictor's innovation with `u[t]`, or with `u[t-1]` if that is
    /// stronger.
    pub correlation: f64,
    /// The Eicker-White variance of the predictive slope over the classical one.
    pub variance_ratio: f64,
}

impl Motion {
    /// From a predictor, the shocks in the same rows and, if it has a memory, the response.
    pub(super) fn of(x: &[f64], u: &[f64], y: Option<&[f64]>) -> Self {
        let n = x.len() - 1;
        let (x0, x1, now, before) = (&x[..n], &x[1..], &u[1..], &u[..n]);
        let fitted = |regressors: &[&[f64]]| {
            Regression::on(&[regressors, &[x1]].concat()).ok().filter(|fit| fit.df > 0.0)
        };
        let (mut columns, mut places) = (vec![x0], Vec::new());
        for (place, term) in [Some(now), Some(before), y.map(|y| &y[..n])].into_iter().enumerate() {
            let Some(term) = term else { continue };
            let unexplained = |series| {
                let all = [&columns[..], &[series]].concat();
                Some(residuals(&all, Regression::on(&all).ok()?.slopes.as_slice()))
            };
            let echoes = || {
                let own = unexplained(term)?;
                echo(&unexplained(x1)?, &own, &own)
            };
            let wanted = place == 0 || echoes().is_some();
            if wanted && fitted(&[&columns[..], &[term]].concat()).is_some() {
                columns.push(term);
                places.push(place);
            }
        }
        let (mut root, mut error, mut loadings) = (0.0, 0.0, [0.0; 3]);
        if let Some(fit) = fitted(&columns) {
            (root, error) = (fit.slopes[0], robust_error(&[&columns[..], &[x1]].concat(), &fit));
            places.iter().enumerate().for_each(|(j, &place)| loadings[place] = fit.slopes[j + 1]);
        }
        let moments = Moments::of(&[&residuals(&[x0, x1], &[root]), now, before]);
        let [own, late] = [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
            .map(|response| moments.correlation(&[1.0], &response));
        let correlation = if loadings[1] != 0.0 && late.abs() > own.abs() { late } else { own };
        Self { root, error, loadings, correlation, variance_ratio: variance_ratio(x0, now) }
    }
}

/// The Eicker-White error of a regression's first slope.
fn robust_error(columns: &[&[f64]], fit: &Regression) -> f64 {
    let k = fit.slopes.len();
    // The first regressor less its projection on the others, which the inverse's first column gives.
    let projection: Vec<f64> = (1..k).map(|j| -fit.inverse[j] / fit.inverse[0]).collect();
    let own = residuals(&[&columns[1..k], &columns[..1]].concat(), &projection);
    let errors = residuals(columns, fit.slopes.as_slice());
    sum_pairs(&own, &errors, |x, e| (x * e).powi(2)).sqrt() * fit.inverse[0]
}

/// The Eicker-White variance of the slope of `y` on `x` over the classical one, under the null:
/// `n sum(x^2 y^2) / (sum(x^2) sum(y^2))` with both centred.
pub fn variance_ratio<N: Real>(x: &[N], y: &[N]) -> N {
    let (n, y) = (x.len() as f64, &y[..x.len()]);
    let (x_mean, y_mean) = (mean(x), mean(y));
    kernel!(N, {
        let [mut xx, mut yy, mut both] = [N::default(); 3];
        for t in 0..x.len() {
            row_by_row::<N>();
            let (x, y) = (x[t] - x_mean, y[t] - y_mean);
            xx += x * x;
            yy += y * y;
            both += (x * x) * (y * y);
        }
        (both / xx / yy * n).each(|ratio| if ratio > 0.0 { ratio } else { 1.0 })
    })
}
