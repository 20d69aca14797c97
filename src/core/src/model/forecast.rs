//! The uncertainty of a fit's forecasts.

use crate::Data;
use crate::numeric::lanes::dot;
use crate::numeric::least_squares::residuals;
use nalgebra::{DMatrix, DVector};

/// A forecast with its standard error, and the half-widths of its intervals.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    /// The forecast.
    pub value: f64,
    /// Its standard error.
    pub error: f64,
    /// Half the confidence interval for the mean, and half the prediction interval.
    pub widths: [f64; 2],
}

/// A fitted line, with what its forecasts' intervals need.
#[derive(Clone, Debug)]
pub struct Forecaster {
    /// The intercept and the slopes.
    pub coefficients: DVector<f64>,
    /// Their covariance.
    pub covariance: DMatrix<f64>,
    /// The standard deviation of the error in what is forecast.
    pub sigma: f64,
    /// How many standard errors an interval reaches.
    pub critical: f64,
}

impl Forecaster {
    /// The forecast at a row of regressors, the intercept's first.
    pub fn at(&self, regressors: &DVector<f64>) -> Forecast {
        let error = regressors.dot(&(&self.covariance * regressors)).sqrt();
        let widths = [error, error.hypot(self.sigma)].map(|spread| self.critical * spread);
        Forecast { value: regressors.dot(&self.coefficients), error, widths }
    }

    /// The same for forecasts of one period, from per-period slopes that were fitted to sums.
    pub fn for_one_period(self, data: &Data) -> Self {
        let (rows, k, columns) = (data.rows() - 1, data.predictors.len(), data.regression(1, 1));
        let errors = residuals(&columns, &self.coefficients.as_slice()[1..]);
        Self { sigma: (dot(&errors, &errors) / (rows - k - 1) as f64).sqrt(), ..self }
    }
}
