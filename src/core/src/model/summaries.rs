//! Figures that describe a finished fit.

use crate::numeric::distributions::Reference;
use crate::numeric::lanes::mean;
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};

/// How close a fit's own residuals are to zero.
#[derive(Clone, Copy, Debug)]
pub struct Goodness {
    /// The sum of squared residuals.
    pub deviance: f64,
    /// The residual standard error.
    pub sigma: f64,
    /// One less the deviance over the response's centred sum of squares.
    pub r_squared: f64,
    /// The same with each sum over its degrees of freedom.
    pub adjusted: f64,
    /// The Gaussian log-likelihood of the response given the regressors.
    pub log_likelihood: f64,
}

impl Goodness {
    /// From the fitted values and residuals of a fit with so many `coefficients`.
    pub fn of(fitted: &[f64], residuals: &[f64], coefficients: usize) -> Self {
        let response: Vec<f64> = fitted.iter().zip(residuals).map(|(f, e)| f + e).collect();
        let (rows, centre) = (response.len() as f64, mean(&response));
        let total: f64 = response.iter().map(|y| (y - centre).powi(2)).sum();
        let deviance: f64 = residuals.iter().map(|e| e * e).sum();
        let variance = deviance / (rows - coefficients as f64);
        Self {
            deviance,
            sigma: variance.sqrt(),
            r_squared: 1.0 - deviance / total,
            adjusted: 1.0 - variance * (rows - 1.0) / total,
            log_likelihood: -rows / 2.0 * ((std::f64::consts::TAU * deviance / rows).ln() + 1.0),
        }
    }
}

/// An estimate with its standard error, for a two-sided test of zero and an interval.
#[derive(Clone, Copy, Debug)]
pub struct Ratio {
    /// The estimate.
    pub estimate: f64,
    /// Its standard error.
    pub error: f64,
    /// The distribution of their ratio.
    pub reference: Reference,
}

impl Ratio {
    /// The estimate over its standard error.
    pub fn statistic(self) -> f64 {
        self.estimate / self.error
    }

    /// The two-sided p-value.
    pub fn p_value(self) -> f64 {
        2.0 * self.reference.tail(self.statistic().abs())
    }

    /// The symmetric interval at a confidence level.
    pub fn interval(self, level: f64) -> [f64; 2] {
        let width = self.reference.critical((1.0 - level) / 2.0) * self.error;
        [self.estimate - width, self.estimate + width]
    }
}

/// What a sandwich covariance needs of the regressors `X`, whose first column is the intercept.
#[derive(Clone, Debug)]
pub struct Leverage {
    /// `(X'X)^-1`.
    pub inverse: DMatrix<f64>,
    /// The diagonal of `X (X'X)^-1 X'`.
    pub hat: DVector<f64>,
}

impl Leverage {
    /// Decomposes the regressors after centring them, which the intercept absorbs.
    pub fn of(mut regressors: DMatrix<f64>) -> Result<Self> {
        let width = regressors.ncols();
        let mut shift = DMatrix::identity(width, width);
        for j in 1..width {
            shift[(0, j)] = -regressors.column(j).mean();
            regressors.column_mut(j).add_scalar_mut(shift[(0, j)]);
        }
        let (q, r) = regressors.qr().unpack();
        let root = (r.is_square().then(|| r.tr_solve_upper_triangular(&shift.transpose())))
            .flatten()
            .ok_or_else(|| Error::Argument("The fit's regressors are collinear.".into()))?;
        Ok(Self { inverse: root.tr_mul(&root), hat: q.component_mul(&q).column_sum() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leverage_of_a_line_has_its_closed_form_at_any_level() {
        for level in [0.0, 1e6] {
            let x = [-1.0, 0.0, 1.0].map(|x| x + level);
            let found = Leverage::of(DMatrix::from_fn(3, 2, |t, j| [1.0, x[t]][j])).unwrap();
            let inverse = [1.0 / 3.0 + level * level / 2.0, -level / 2.0, -level / 2.0, 0.5];
            let hat = [5.0 / 6.0, 1.0 / 3.0, 5.0 / 6.0];
            let pairs = found.inverse.iter().zip(inverse).chain(found.hat.iter().zip(hat));
            assert!(pairs.into_iter().all(|(a, b)| (a - b).abs() < 1e-9 * (1.0 + b.abs())));
        }
    }
}
