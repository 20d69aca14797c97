//! Covariances that allow for changing volatility.
//!
//! Each score is divided by one less its row's leverage ("HC3"), whose intervals covered best in
//! small samples.

use super::{Influence, replace, scores};
use crate::numeric::autoregression::innovations;
use crate::numeric::least_squares::Regression;
use crate::numeric::matrix::{NEGLIGIBLE, cross_products};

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
    let (leverage, k) = (regression.leverage(), regression.centred.ncols());
    // A row that has its own dummy says nothing of the slopes, and has no score.
    let own_dummy = |t: usize| {
        regression.centred.row(t).norm_squared() <= NEGLIGIBLE && regression.weights.ncols() > 1 + k
    };
    let exact = |t: usize| leverage[t] > 1.0 - NEGLIGIBLE;
    if (0..leverage.len()).any(|t| exact(t) && !own_dummy(t)) {
        return Err(Error::numerical(
            "One row is fitted exactly, as by a dummy for a single period, so its variance cannot be \
             estimated. Drop that regressor, or use `se = \"classical\"`.",
        ));
    }
    let factors: Vec<f64> = (0..leverage.len())
        .map(|t| if exact(t) { 0.0 } else { (1.0 - leverage[t]).recip() })
        .collect();
    let scores = super::scores(scores, &factors);
    let mut covariance = cross_products(&scores);
    // The dummy itself is as uncertain as one error, which is taken to be of the usual size.
    let usual = covariance[0] * leverage.len() as f64;
    for t in (0..leverage.len()).filter(|&t| exact(t)) {
        covariance += regression.weights.row(t).tr_mul(&regression.weights.row(t)) * usual;
    }
    Ok(covariance)
}

/// Least squares from row `first` on, with the robust covariance of its level and slopes.
pub fn of_least_squares(sample: &Sample, first: usize) -> Result<(Regression, DMatrix<f64>)> {
    let (regressors, columns) = (sample.regressors(first, 1), sample.regression(first));
    let given = sample.given(first);
    let (regression, influence) =
        (Regression::given(&columns, &given)?, Influence::of(&regressors, &given)?);
    let errors = given.residuals(&columns, regression.slopes.as_slice());
    Ok((regression, sandwich(scores(influence.weights.clone(), &errors), &influence)?))
}

/// For an estimate whose covariance is that of least squares, plus `weight` times the square of
/// its distance from least squares.
pub fn around_least_squares(sample: &Sample, estimate: &mut Estimate, weight: f64) -> Result<()> {
    let (regression, covariance) = of_least_squares(sample, estimate.first_row)?;
    let change = (DVector::from_column_slice(&estimate.slopes) - regression.slopes)
        .insert_row(0, 0.0)
        .resize_vertically(covariance.nrows(), 0.0);
    replace(estimate, &(covariance + &change * change.transpose() * weight));
    Ok(())
}

/// For an estimate whose level and slopes put these weights on the rows.
pub fn weighted(sample: &Sample, estimate: &mut Estimate, weights: DMatrix<f64>) -> Result<()> {
    let given = sample.given(1);
    let scores = scores(weights, &given.residuals(&sample.regression(1), &estimate.least_squares));
    replace(estimate, &sandwich(scores, &Influence::of(&sample.regressors(1, 1), &given)?)?);
    Ok(())
}

/// For an estimate that regresses on the lagged predictors and a proxy for their innovations. The
/// scores of the predictors' autoregression are added to the regression's own.
pub fn augmented(sample: &Sample, estimate: &mut Estimate, carry: Carry) -> Result<()> {
    let (k, terms, dynamics) = (sample.predictors(), estimate.slopes.len(), &estimate.persistence);
    let (order, diagonal) =
        (dynamics.order(), matches!(carry, Carry::LeastSquares(Dynamics::Diagonal)));
    let (regressors, series) = (sample.regressors(order, terms / k), sample.data().predictors);
    let given = sample.given(order);
    let [proxies, mut innovations] =
        [&dynamics.ar, &dynamics.ar_ls].map(|ar| innovations(&series, ar));
    innovations.iter_mut().for_each(|own| given.remove(own));
    let mut columns = regressors.to_vec();
    columns.extend(proxies.iter().map(Vec::as_slice));
    let own = Influence::of(&columns, &given)?.weights.remove_columns(1 + terms, k);
    columns.push(&sample.response()[order..]);
    let slopes = Regression::given(&columns, &given)?.slopes;
    let mut total = scores(own, &given.residuals(&columns, slopes.as_slice()));

    let plain = Influence::of(&regressors, &given)?;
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
