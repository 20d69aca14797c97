//! Covariances that allow for changing volatility.
//!
//! Each score is divided by one less its row's leverage ("HC3"), whose intervals covered best in
//! small samples.

use super::{Influence, replace, scores};
use crate::numeric::autoregression::innovations;
use crate::numeric::least_squares::{Regression, residuals};
use crate::numeric::matrix::NEGLIGIBLE;

use crate::{Dynamics, Error, Estimate, Result, Sample};
use nalgebra::{DMatrix, DVector};

/// How a correction's estimate of the predictors' dynamics depends on their innovations.
#[derive(Clone, Debug)]
pub enum Carry {
    /// As least squares does.
    LeastSquares(Dynamics),
    /// The part that reaches the one slope is the sum of the innovations times these weights.
    Weighted(DVector<f64>),
}

fn sandwich(scores: DMatrix<f64>, regression: &Influence) -> Result<DMatrix<f64>> {
    let Influence { centred, weights, .. } = regression;
    let leverage = centred.component_mul(&weights.columns(1, centred.ncols())).column_sum()
        + weights.column(0);
    if leverage.max() > 1.0 - NEGLIGIBLE {
        return Err(Error::numerical(
            "One row is fitted exactly, as by a dummy for a single period, so its variance cannot be \
             estimated. Drop that regressor, or use `se = \"classical\"`.",
        ));
    }
    let scores = super::scores(scores, leverage.map(|h| (1.0 - h).recip()).as_slice());
    Ok(scores.tr_mul(&scores))
}

/// Least squares from row `first` on, with the robust covariance of its level and slopes.
pub fn of_least_squares(sample: &Sample, first: usize) -> Result<(Regression, DMatrix<f64>)> {
    let (regressors, columns) = (sample.regressors(first, 1), sample.regression(first));
    let (regression, influence) = (Regression::on(&columns)?, Influence::of(&regressors)?);
    let errors = residuals(&columns, regression.slopes.as_slice());
    Ok((regression, sandwich(scores(influence.weights.clone(), &errors), &influence)?))
}

/// For an estimate whose covariance is that of least squares, plus `weight` times the square of
/// its distance from least squares.
pub fn around_least_squares(sample: &Sample, estimate: &mut Estimate, weight: f64) -> Result<()> {
    let (regression, covariance) = of_least_squares(sample, estimate.first_row)?;
    let change =
        (DVector::from_column_slice(&estimate.slopes) - regression.slopes).insert_row(0, 0.0);
    replace(estimate, &(covariance + &change * change.transpose() * weight));
    Ok(())
}

/// For an estimate whose level and slopes put these weights on the rows.
pub fn weighted(sample: &Sample, estimate: &mut Estimate, weights: DMatrix<f64>) -> Result<()> {
    let scores = scores(weights, &residuals(&sample.regression(1), &estimate.least_squares));
    replace(estimate, &sandwich(scores, &Influence::of(&sample.regressors(1, 1))?)?);
    Ok(())
}

/// For an estimate that regresses on the lagged predictors and a proxy for their innovations. The
/// scores of the predictors' autoregression are added to the regression's own.
pub fn augmented(sample: &Sample, estimate: &mut Estimate, carry: Carry) -> Result<()> {
    let (k, terms, dynamics) = (sample.predictors(), estimate.slopes.len(), &estimate.persistence);
    let (order, diagonal) =
        (dynamics.order(), matches!(carry, Carry::LeastSquares(Dynamics::Diagonal)));
    let (regressors, series) = (sample.regressors(order, terms / k), sample.data().predictors);
    let [proxies, innovations] = [&dynamics.ar, &dynamics.ar_ls].map(|ar| innovations(&series, ar));
    let mut columns = regressors.to_vec();
    columns.extend(proxies.iter().map(Vec::as_slice));
    let own = Influence::of(&columns)?.weights.columns(0, terms + 1).into_owned();
    columns.push(&sample.response()[order..]);
    let slopes = Regression::on(&columns)?.slopes;
    let mut total = scores(own, &residuals(&columns, slopes.as_slice()));

    let plain = Influence::of(&regressors)?;
    for (i, innovation) in innovations.iter().enumerate() {
        // A corrected first-order root has its own standard error.
        let at = i * (k + 1);
        let factor = if order == 1 && (k == 1 || diagonal) {
            dynamics.ar_se[at] / dynamics.ar_ls_se[at]
        } else {
            1.0
        };
        let mut weights = plain.weights.clone();
        match &carry {
            Carry::Weighted(given) => weights.set_column(1, given),
            Carry::LeastSquares(_) if diagonal && k > 1 => {
                let lagged = plain.centred.column(i);
                weights.columns_mut(1, terms).fill(0.0);
                weights.set_column(i + 1, &(lagged * (factor / lagged.norm_squared())));
            }
            Carry::LeastSquares(_) => weights.columns_mut(1, terms).scale_mut(factor),
        }
        total += scores(weights, innovation) * slopes[terms + i];
    }
    replace(estimate, &sandwich(total, &plain)?);
    Ok(())
}
