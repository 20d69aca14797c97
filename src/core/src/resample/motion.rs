//! The traits of a predictor that decide how an out-of-sample test behaves.

use crate::numeric::lanes::{Real, kernel, mean, row_by_row, sum_pairs};
use crate::numeric::least_squares::{Regression, residuals};
use crate::numeric::moments::Moments;

/// How a predictor moves when the response is unpredictable.
///
/// `x[t]` is regressed on `x[t-1]` and `y[t]`, which under the null is a pure innovation. A
/// predictor built from a lagged price echoes `y[t-1]` instead, so that joins the regression when
/// its t-ratio exceeds 3 in size.
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    /// The coefficient of `x[t-1]`, not yet capped.
    pub root: f64,
    /// Its Eicker-White standard error.
    pub error: f64,
    /// The coefficients of `y[t]` and `y[t-1]`, or zero for one left out.
    pub loadings: [f64; 2],
    /// The correlation of the predictor's innovation with `y[t]`, or with `y[t-1]` if that is
    /// stronger.
    pub correlation: f64,
    /// The Eicker-White variance of the predictive slope over the classical one.
    pub variance_ratio: f64,
}

impl Motion {
    /// From a predictor and the centred responses in the same rows.
    pub(super) fn of(x: &[f64], u: &[f64]) -> Self {
        let n = x.len() - 1;
        let (x0, x1, now, before) = (&x[..n], &x[1..], &u[1..], &u[..n]);
        let fitted = |others: &[&[f64]]| {
            let columns = [&[x0], others, &[x1]].concat();
            let fit = Regression::on(&columns).ok().filter(|fit| fit.df > 0.0)?;
            let echo = fit.slopes.get(2).copied();
            if echo.is_some_and(|echo| echo * echo <= 9.0 * fit.covariance()[(2, 2)]) {
                return None;
            }
            let loadings = [1, 2].map(|j| fit.slopes.get(j).copied().unwrap_or(0.0));
            Some((fit.slopes[0], robust_error(&columns, &fit), loadings))
        };
        let (root, error, loadings) = (fitted(&[now, before]).or_else(|| fitted(&[now])))
            .or_else(|| fitted(&[]))
            .unwrap_or_default();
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
