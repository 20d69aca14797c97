//! IVX (Kostakis, Magdalinos and Stamatogiannis, 2015).
//!
//! Each predictor is instrumented by its own changes, accumulated with a root of `1 - n^-0.95`.
//! The Wald test is then chi-square whether the predictor is stationary or has a unit root.

use super::ols;
use crate::blocks::distributions::Reference;
use crate::blocks::lanes::{dot, mean, vectorised};
use crate::blocks::least_squares::{Regression, residuals, running_sums};
use crate::blocks::matrix::{NEGLIGIBLE, invert, values};
use crate::{Error, Estimate, Result, Sample, Variable};
use nalgebra::{DMatrix, DVector};

pub(crate) fn estimate(sample: &Sample, horizon: usize) -> Result<Estimate> {
    let k = sample.predictors();
    ols::check_horizon(sample, horizon, 2 * k + 2)?;
    let one_period = ols::one_period(sample)?;
    let mut columns = sample.regressors(1, 1);
    columns.push(&sample.response()[1..]);
    let errors = residuals(&columns, &one_period.slopes);
    let variance = dot(&errors, &errors) / errors.len() as f64;

    let mut sums: Vec<Vec<f64>> =
        columns.iter().map(|column| running_sums(column, horizon)).collect();
    for sum in &mut sums {
        let centre = mean(sum);
        sum.iter_mut().for_each(|value| *value -= centre);
    }
    let least_squares = Regression::on(&sums.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
    let instruments: Vec<Vec<f64>> = columns[..k].iter().map(|x| instrument(x)).collect();
    let inverse = DMatrix::from_fn(k, k, |i, j| dot(&instruments[i], &sums[j]))
        .try_inverse()
        .ok_or_else(|| Error::numerical("The IVX instruments are singular. Drop a predictor."))?;
    let slopes = &inverse * DVector::from_fn(k, |i, _| dot(&instruments[i], &sums[k]));

    let summed: Vec<Vec<f64>> = instruments.iter().map(|z| running_sums(z, horizon)).collect();
    let means = DVector::from_fn(k, |i, _| mean(&summed[i]));
    let unexplained = variance - explained_in_the_long_run(sample, &errors)?;
    let meat = DMatrix::from_fn(k, k, |i, j| dot(&summed[i], &summed[j])) * variance
        - &means * means.transpose() * (sums[k].len() as f64 * unexplained);
    Ok(Estimate {
        slopes: values(&slopes),
        covariance: values(&(&inverse * meat * inverse.transpose())),
        reference: Reference::Normal,
        horizon,
        per_period: true,
        ..Estimate::least_squares(&least_squares, one_period.persistence)
    })
}

fn instrument(lagged: &[f64]) -> Vec<f64> {
    let (root, mut z) = (1.0 - libm::pow(lagged.len() as f64, -0.95), 0.0);
    let next = |pair: &[f64]| {
        z = root * z + (pair[1] - pair[0]);
        z
    };
    std::iter::once(0.0).chain(lagged.windows(2).map(next)).collect()
}

/// The residuals of a predictor on its own lag. The paper fits no intercept here, so they depend
/// on where the predictor's zero lies.
fn innovations(sample: &Sample, j: usize) -> Result<Vec<f64>> {
    let (x, unit) = (sample.predictor(j), sample.regressor_unit(j));
    let lagged: Vec<f64> =
        x[..x.len() - 1].iter().map(|value| value + unit.centre / unit.scale).collect();
    let mut changes: Vec<f64> = x.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let pull = dot(&lagged, &changes) / dot(&lagged, &lagged);
    changes.iter_mut().zip(&lagged).for_each(|(change, level)| *change -= pull * level);
    if dot(&changes, &changes) <= NEGLIGIBLE * NEGLIGIBLE * dot(x, x) {
        return Err(Error::Deterministic(Variable::Predictor(j)));
    }
    Ok(changes)
}

/// `Oue' Ouu^-1 Oue`, from Bartlett-weighted long-run covariances.
fn explained_in_the_long_run(sample: &Sample, errors: &[f64]) -> Result<f64> {
    let (k, n) = (sample.predictors(), errors.len() as f64);
    let u = (0..k).map(|j| innovations(sample, j)).collect::<Result<Vec<_>>>()?;
    let lags = libm::cbrt(n) as usize;
    let one_sided = |later: &[f64], earlier: &[f64]| {
        vectorised(
            #[inline(always)]
            || {
                let mut sum = 0.0;
                for h in 0..=lags {
                    sum += (1.0 - h as f64 / (lags + 1) as f64) * dot(&later[h..], earlier);
                }
                sum / n
            },
        )
    };
    let half =
        DMatrix::from_fn(k, k, |i, j| one_sided(&u[i], &u[j]) - dot(&u[i], &u[j]) / (2.0 * n));
    let across = DVector::from_fn(k, |i, _| one_sided(&u[i], errors));
    let inverse = invert(&(&half + half.transpose()))
        .map_err(|j| Error::Deterministic(Variable::Predictor(j)))?;
    Ok(across.dot(&(inverse * &across)))
}
