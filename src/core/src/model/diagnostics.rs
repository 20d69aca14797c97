//! Checks of a fit's assumptions.

use super::covariance::robust::of_least_squares;
use crate::numeric::autoregression::equation;
use crate::numeric::lanes::dot;
use crate::numeric::least_squares::{Columns, Regression, centre};
use crate::numeric::moments::Moments;
use crate::numeric::projection::Projection;
use crate::numeric::serial::{
    SerialTest, autocorrelation, breusch_godfrey, robust_breusch_godfrey,
};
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
    /// Whether it has a clear linear trend that the fixed terms leave out.
    pub trending: bool,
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
        let trending = trends(sample.predictor(j), &sample.fixed());
        Some(Predictor { innovations, serial, seems_lagged, trending })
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

/// A line explains 95% of a series, as it does of about one random walk in a thousand, or explains
/// half and has a t-ratio above four beside the series' last four values.
fn trends(x: &[f64], fixed: &[&[f64]]) -> bool {
    const LAGS: usize = 4;
    if x.len() < 30 + fixed.len() {
        return false;
    }
    let time: Vec<f64> = (0..x.len()).map(|t| t as f64 / x.len() as f64).collect();
    let given = Projection::of(&fixed.iter().map(|column| &column[LAGS..]).collect::<Columns>());
    let fit = |lags: usize| {
        let mut columns = vec![&time[LAGS..]];
        columns.extend((1..=lags).map(|lag| &x[LAGS - lag..x.len() - lag]));
        columns.push(&x[LAGS..]);
        let fit = Regression::given(&columns, &given).ok()?;
        Some((fit.slopes[0].powi(2) / fit.covariance()[(0, 0)], fit.df))
    };
    let share = fit(0).map_or(0.0, |(wald, df)| wald / (wald + df));
    share > 0.95 || share > 0.5 && fit(LAGS).is_some_and(|(wald, _)| wald > 16.0)
}

/// The periods that each response seems to cover, if there is clear evidence of more than one. The
/// regression has no own lags, which would blur it. The predictors' own changes can too, so the
/// response is also read without them.
pub fn overlap(sample: &Sample) -> Option<usize> {
    let data = sample.whole();
    let from = data.rows().saturating_sub(20_000).max(1);
    let fixed: Columns = data.fixed.iter().map(|x| &x[from..]).collect();
    let own = usize::from(sample.timing() == Timing::Dynamic);
    let all = [&fixed[..], &data.regressors(from, 1)[own..]].concat();
    let [response, errors] = [fixed, all].map(|columns| {
        let mut left = data.response[from..].to_vec();
        Projection::of(&columns).remove(&mut left);
        left
    });
    let persists = |&h: &usize| autocorrelation(&errors, 1) > (1.0 - 2.5 / h as f64).max(0.2);
    [&response, &errors].into_iter().filter_map(|series| summed_periods(series)).find(persists)
}

/// A sum of `h` shocks changes by the newest shock less the oldest, so its changes have an
/// autocorrelation near -0.5 at lag `h`, and none below zero at lag one. White noise and AR(1)
/// errors have theirs at lag one, and seasons have a positive echo at lag `2 h`.
fn summed_periods(series: &[f64]) -> Option<usize> {
    if series.len() < 40 {
        return None;
    }
    let mut changes = without_outliers(series.windows(2).map(|pair| pair[1] - pair[0]).collect());
    let first = autocorrelation(&changes, 1);
    if first < -0.18 {
        return None;
    }
    // The one-period shocks may be persistent themselves, as those of inflation are.
    changes = changes.windows(2).map(|pair| pair[1] - first.max(0.0) * pair[0]).collect();
    let (n, at) = (changes.len(), |lag: usize| autocorrelation(&changes, lag));
    let lags = (2..=(n / 4).min(260)).map(|lag| (lag, at(lag)));
    let (h, least) = lags.min_by(|a, b| a.1.total_cmp(&b.1))?;
    // Short moving averages and cycles come close at the first lags. An overlap of no whole number
    // of rows is shared between two lags.
    let deep = match h {
        2 => least < 2.0 * first.min(0.0) - 0.41,
        3 => least < -0.4 && at(2) > -0.2,
        _ => least < -0.33 || least + at(h - 1).min(at(h + 1)) < -0.37 && at(2) > -0.08,
    };
    let products: Vec<f64> = changes.iter().zip(&changes[h..]).map(|(a, b)| a * b).collect();
    let robust = products.iter().sum::<f64>() / dot(&products, &products).sqrt();
    (deep && least * (n as f64).sqrt() < -4.0 && robust < -3.7 && at(2 * h) < 0.22).then_some(h)
}

/// Centred values, cut off at three times their mean size, so that one episode cannot decide.
fn without_outliers(mut values: Vec<f64>) -> Vec<f64> {
    centre(&mut values);
    for times in [4.0, 3.0] {
        let most =
            times * values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64;
        values.iter_mut().for_each(|value| *value = value.min(most).max(-most));
    }
    centre(&mut values);
    values
}
