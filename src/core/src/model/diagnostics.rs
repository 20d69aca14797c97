//! Checks of a fit's assumptions.

use super::covariance::robust::of_least_squares;
use crate::numeric::autoregression::equation;
use crate::numeric::moments::Moments;
use crate::numeric::serial::{SerialTest, breusch_godfrey, robust_breusch_godfrey};
use crate::{Sample, Timing};

/// What the least-squares autoregression says about one predictor.
#[derive(Clone, Debug)]
pub struct Predictor {
    /// Its residuals, in its own units.
    pub innovations: Vec<f64>,
    /// The robust tests of their serial correlation.
    pub serial: Vec<SerialTest>,
    /// Whether the response moves with the next row's innovation far more than with its own, as
    /// it does when the predictor was lagged before it was handed over.
    pub seems_lagged: bool,
}

/// The usual and the robust tests of a fit's residuals, which are those of the last rows.
pub fn serial_correlation(sample: &Sample, residuals: &[f64], lags: usize) -> [Vec<SerialTest>; 2] {
    let scaled: Vec<f64> =
        residuals.iter().map(|residual| residual / sample.units()[0].scale).collect();
    match sample.rows().checked_sub(residuals.len()) {
        Some(first) if first >= lags => {
            let (mut regressors, given) = (sample.regressors(first, lags), sample.given(first));
            regressors.extend(given.basis().iter().map(Vec::as_slice));
            [breusch_godfrey, robust_breusch_godfrey].map(|tests| tests(&scaled, &regressors))
        }
        _ => Default::default(),
    }
}

/// Each least-squares slope's robust standard error over its classical one, if it has one.
pub fn robust_ratios(sample: &Sample) -> Vec<f64> {
    let Ok((regression, robust)) = of_least_squares(sample, 1) else { return Vec::new() };
    let classical = regression.covariance();
    (0..classical.nrows()).map(|j| (robust[(j + 1, j + 1)] / classical[(j, j)]).sqrt()).collect()
}

/// Each predictor's autoregression of this order, or for several their VAR(1). It is `None` where
/// the predictor has no innovation.
pub fn predictors(sample: &Sample, order: usize) -> Vec<Option<Predictor>> {
    if sample.timing() == Timing::Dynamic || sample.rows() < 2 * order + 3 {
        return Vec::new();
    }
    let (data, order) = (sample.data(), if sample.predictors() > 1 { 1 } else { order });
    let one = |j: usize| {
        let mut innovations = equation(&data.predictors, order, j).ok()?.1;
        let serial = robust_breusch_godfrey(&innovations, &data.regressors(order, order));
        let seems_lagged = seems_lagged(&data.response[order..], &innovations);
        innovations.iter_mut().for_each(|value| *value *= sample.regressor_unit(j).scale);
        Some(Predictor { innovations, serial, seems_lagged })
    };
    (0..sample.predictors()).map(one).collect()
}

fn seems_lagged(response: &[f64], innovations: &[f64]) -> bool {
    let rows = response.len() - 1;
    let moments = Moments::of(&[&response[..rows], &innovations[..rows], &innovations[1..]]);
    let with = |weights: &[f64]| moments.correlation(&[1.0], weights).abs();
    let (own, next) = (with(&[0.0, 1.0]), with(&[0.0, 0.0, 1.0]));
    next > (2.0 * own).max(0.3).max(4.0 / (rows as f64).sqrt())
}
