//! Tests and intervals from the slopes and their covariance.

use crate::numeric::distributions::Reference;
use crate::{Alternative, Error, Estimate, Evidence, Fit, Inference, Request, Result};
use nalgebra::{DMatrix, DVector};

/// The t or z test.
#[derive(Clone, Copy, Debug)]
pub struct Wald;

impl Inference for Wald {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        Ok(ratio(&fit.estimate, term, value))
    }

    fn interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        interval(&fit.estimate, request, request.alternative)
    }
}

/// A slope's distance from a value, in standard errors.
#[inline]
pub fn ratio(estimate: &Estimate, term: usize, value: f64) -> Evidence {
    Evidence::Signed(
        (estimate.slopes[term] - value) / estimate.standard_error(term),
        estimate.reference,
    )
}

/// The interval whose finite ends are those that `sides` needs.
pub fn interval(estimate: &Estimate, request: Request, sides: Alternative) -> Result<[f64; 2]> {
    let Request { term, level, alternative } = request;
    let width =
        estimate.reference.critical(alternative.tail(level)) * estimate.standard_error(term);
    sides.interval(|side| Ok(estimate.slopes[term] + side * width))
}

/// The F or chi-square test of the slopes that `null` fixes.
pub fn joint(estimate: &Estimate, null: &[Option<f64>]) -> Result<Evidence> {
    of_slopes(&estimate.slopes, &estimate.covariance, estimate.reference, null)
}

/// The same for any coefficients with their covariance.
pub fn of_slopes(
    slopes: &[f64],
    covariance: &[f64],
    reference: Reference,
    null: &[Option<f64>],
) -> Result<Evidence> {
    let k = slopes.len();
    if covariance.len() != k * k || null.len() != k {
        return Err(Error::Argument(
            "The slopes, their covariance and `null` differ in size.".into(),
        ));
    }
    let se = |term: usize| covariance[term * (k + 1)].sqrt();
    let ratio =
        |(term, value): (usize, &Option<f64>)| Some((term, (slopes[term] - (*value)?) / se(term)));
    let ratios: Vec<_> = null.iter().enumerate().filter_map(ratio).collect();
    let df = ratios.len();
    let correlation = DMatrix::from_fn(df, df, |i, j| {
        let (i, j) = (ratios[i].0, ratios[j].0);
        covariance[i + j * k] / (se(i) * se(j))
    });
    let root = correlation.cholesky().ok_or_else(|| {
        Error::numerical("The slopes' covariance is singular, so they have no joint test.")
    })?;
    let ratios = DVector::from_fn(df, |i, _| ratios[i].1);
    let statistic = root.solve(&ratios).dot(&ratios);
    Ok(match reference {
        Reference::Normal => Evidence::ChiSquare(statistic, df),
        Reference::Student(residual) => Evidence::F(statistic / df as f64, df, residual),
    })
}
