//! The model that a fit implies.

use super::{Beginning, Flips, Predictive};
use crate::numeric::autoregression::{capped, innovations};
use crate::numeric::lanes::{dot, mean};
use crate::numeric::least_squares::residuals;
use crate::numeric::moments::Moments;
use crate::{Data, Error, Result};
use nalgebra::{DMatrix, Dyn};

/// A predictive regression with given slopes and dynamics, and its innovations in some data.
#[derive(Clone, Debug)]
pub struct Implied {
    /// The model, with its roots at most one and a stationary start.
    pub model: Predictive,
    /// The centred errors of the response, with zeros where a lag is absent.
    errors: Vec<f64>,
    predictors: Vec<f64>,
}

impl Implied {
    /// `beta` and `ar` are laid out as in [`Predictive`], and the data in their own units.
    pub fn of(data: &Data, beta: &[f64], ar: &[f64]) -> Result<Self> {
        let Data { response, predictors, .. } = data;
        let (k, rows) = (predictors.len(), response.len());
        let (order, lags) = (ar.len() / (k * k).max(1), beta.len() / k.max(1));
        if lags == 0 || lags > order || order + 2 > rows || (k > 1 && ar.len() != k * k) {
            return Err(Error::Argument(
                "The fit's slopes and dynamics do not suit its data.".into(),
            ));
        }
        let ar = capped(ar, k, 1.0)?;
        let regression = data.regression(lags, lags);
        let explained: f64 = regression.iter().zip(beta).map(|(x, beta)| beta * mean(x)).sum();
        let errors = [vec![0.0; lags], residuals(&regression, beta)].concat();
        let innovations = innovations(predictors, &ar);
        let columns: Vec<&[f64]> =
            [&errors[order..]].into_iter().chain(innovations.iter().map(Vec::as_slice)).collect();
        let covariance: DMatrix<f64> = Moments::of(&columns).block(Dyn(k + 1), 0, 0);
        let model = Predictive {
            ar: ar.to_vec(),
            beta: beta.to_vec(),
            covariance: covariance / (rows - order - 1) as f64,
            start: Beginning::Stationary,
            intercept: mean(&response[lags..]) - explained,
            mean: predictors.iter().map(|x| mean(x)).collect(),
            late: false,
        };
        Ok(Self { model, errors, predictors: predictors.concat() })
    }

    /// The same for slopes other than the `fitted` ones. The errors of the slopes and of a VAR move
    /// together, so the VAR that suits the data changes with the slopes imposed.
    pub fn imposing(data: &Data, beta: &[f64], ar: &[f64], fitted: &[f64]) -> Result<Self> {
        let (own, k) = (Self::of(data, fitted, ar)?.model, data.predictors.len());
        let variance = Self::of(data, beta, ar)?.model.covariance[0];
        let moved = |(at, a): (usize, &f64)| {
            a + own.covariance[(1 + at % k, 0)] * (beta[at / k] - fitted[at / k]) / variance
        };
        Self::of(data, beta, &ar.iter().enumerate().map(moved).collect::<Vec<_>>())
    }

    /// The data with random signs. If `shared`, a sign also flips the part of each predictor's
    /// innovation that the response's error explains.
    pub fn flips(self, shared: bool) -> Flips {
        let variance = dot(&self.errors, &self.errors) / (self.errors.len() - 2) as f64;
        let across = self.model.covariance.column(0);
        let carry = across.iter().skip(1).map(|c| f64::from(shared) * c / variance).collect();
        Flips { errors: self.errors, predictors: self.predictors, carry }
    }
}
