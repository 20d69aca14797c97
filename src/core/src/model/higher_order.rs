//! The least-squares fit of a predictive regression whose one predictor is an AR(p).

use crate::Result;
use crate::numeric::autoregression::{innovation_weights, least_squares};
use crate::numeric::least_squares::Regression;
use crate::numeric::moments::Moments;
use nalgebra::{DMatrix, DVector, Dyn};

/// The regression of `y[t]` on the first `lags` lags of `x`, and of `x[t]` on `order` lags.
#[derive(Clone, Debug)]
pub struct HigherOrder {
    /// The moments of `x[t-1]`, ..., `x[t-order]`, `x[t]` and `y[t]`.
    pub moments: Moments,
    /// The regression of the response.
    pub regression: Regression,
    /// The autoregression.
    pub autoregression: Regression,
    /// The slope of the residual `u` on the residual `v`.
    pub phi: f64,
    /// Their correlation.
    pub delta: f64,
}

impl HigherOrder {
    /// Fits both equations to columns in the order of [`Self::moments`].
    pub fn of(columns: &[&[f64]], lags: usize) -> Result<Self> {
        Self::of_moments(Moments::of(columns), lags)
    }

    pub(crate) fn of_moments(moments: Moments, lags: usize) -> Result<Self> {
        let order = moments.width() - 2;
        let regression = Regression::of(&moments, Dyn(1), order + 1)?;
        let autoregression = least_squares(&moments, order, order)?;
        let regression =
            if lags == 1 { regression } else { Regression::of(&moments, Dyn(lags), order + 1)? };
        let regression = regression.with_error()?;
        let innovation = innovation_weights(autoregression.slopes.as_slice());
        let product = moments.form(&innovation, &unit(order + 1));
        let phi = product / autoregression.residual;
        let delta = product / (autoregression.residual * regression.residual).sqrt();
        Ok(Self { moments, regression, autoregression, phi, delta: delta.clamp(-1.0, 1.0) })
    }

    /// The autoregressive order.
    pub fn order(&self) -> usize {
        self.autoregression.slopes.len()
    }

    /// The slopes of every lag on the included ones: `K'` in Kurozumi and Aono (2012), eq. 13.
    pub fn projection(&self) -> DMatrix<f64> {
        let lags = self.regression.slopes.len();
        &self.regression.inverse
            * DMatrix::from_fn(lags, self.order(), |i, j| self.moments.get(i, j))
    }

    /// The regression of `y[t]` on the included lags and the proxy `x[t] - ar'lags`.
    pub fn augmented(&self, ar: &[f64]) -> Augmented {
        let Regression { slopes, inverse, residual, df, .. } = &self.regression;
        let gap = &self.autoregression.slopes - DVector::from_column_slice(ar);
        // The proxy is the residual `v` plus `gap'lags`, which keeps every sum free of cancellation.
        let across = |column: usize| self.moments.form(gap.as_slice(), &unit(column));
        let with_lags = DVector::from_fn(slopes.len(), |i, _| across(i));
        let explained = inverse * &with_lags;
        let vv = self.autoregression.residual;
        let spare =
            vv + self.moments.form(gap.as_slice(), gap.as_slice()) - explained.dot(&with_lags);
        let product = self.phi * vv + across(self.order() + 1) - slopes.dot(&with_lags);
        let phi = product / spare;
        Augmented {
            slopes: slopes - &explained * phi,
            inverse: inverse + &explained * explained.transpose() / spare,
            phi,
            phi_inverse: spare.recip(),
            residual: (residual - phi * product).max(0.0),
            df: df - 1.0,
        }
    }
}

/// A regression on lags and a proxy for the innovation.
#[derive(Clone, Debug)]
pub struct Augmented {
    /// The slopes on the lags.
    pub slopes: DVector<f64>,
    /// Their covariance for an error of unit variance.
    pub inverse: DMatrix<f64>,
    /// The slope on the proxy.
    pub phi: f64,
    /// Its variance for an error of unit variance.
    pub phi_inverse: f64,
    /// The residual sum of squares.
    pub residual: f64,
    /// The residual degrees of freedom.
    pub df: f64,
}

/// The weights that pick one column.
pub fn unit(column: usize) -> Vec<f64> {
    (0..=column).map(|j| f64::from(j == column)).collect()
}
