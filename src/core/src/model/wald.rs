//! Tests and intervals from the slopes and their covariance.

use crate::numeric::distributions::Reference;
use crate::numeric::lanes::Real;
use crate::numeric::sweep::{Few, Sweep};
use crate::{Alternative, Error, Estimate, Evidence, Fit, Inference, Request, Result};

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
    let found = statistic(slopes, covariance, null);
    if found.is_nan() {
        return Err(Error::numerical(
            "The slopes' covariance is singular, so they have no joint test.",
        ));
    }
    Ok(evidence(found, null.iter().flatten().count(), reference))
}

/// Wald's statistic for the slopes that `null` fixes. It is NaN if their covariance is singular.
pub fn statistic<T: Real>(slopes: &[T], covariance: &[T], null: &[Option<f64>]) -> T {
    let fixed = |(term, value): (usize, &Option<f64>)| Some((term, slopes[term] - (*value)?));
    let gaps: Few<_> = null.iter().enumerate().filter_map(fixed).collect();
    let entry = |i: usize, j: usize| covariance[gaps[i].0 + gaps[j].0 * slopes.len()];
    let (df, mut system) = (gaps.len(), Sweep::from_fn(gaps.len(), entry).bordered(|j| gaps[j].1));
    system.regress_on(df);
    // Each pivot is left as its reciprocal.
    let checked =
        |found: T, j: usize| (system.get(j, j) * -1.0).if_negative(found, f64::NAN.into());
    (0..df).fold(T::zero() - system.get(df, df), checked)
}

/// The F or chi-square test of a statistic for `df` slopes.
pub fn evidence(statistic: f64, df: usize, reference: Reference) -> Evidence {
    match reference {
        Reference::Normal => Evidence::ChiSquare(statistic, df),
        Reference::Student(residual) => Evidence::F(statistic / df as f64, df, residual),
    }
}
