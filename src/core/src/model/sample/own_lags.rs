//! Choosing how many of its own lags the response needs.
//!
//! The choice is made under the null, without the tested predictors, since with them a serial
//! correlation can pass for a slope. But a true slope also gives the response serial correlation, and
//! where its errors move with the predictors' innovations, lags then cost most of a test's power. Just
//! there the innovations take most of the noise out of the errors, and show whether lags are needed.

use crate::numeric::lanes::dot;
use crate::numeric::least_squares::Columns;
use crate::numeric::order::lags_needed;
use crate::numeric::projection::Projection;
use crate::{Data, Specification};

/// Lags beyond those that the criterion asks for. Serial correlation too mild for it to see still
/// distorts a test.
const SPARE: usize = 2;
/// The decay of the average of past errors that reveals a small but lasting serial correlation.
const DECAY: f64 = 0.8;
/// The robust t-ratio at which that average calls for many lags.
const LASTING: f64 = 2.0;
/// The penalty for a lag that must be confirmed, if errors and innovations are perfectly correlated.
const STRICT: f64 = 6.0;

/// The residuals of a column.
fn left_by(regressors: &[&[f64]], column: &[f64]) -> Vec<f64> {
    let mut left = column.to_vec();
    Projection::of(regressors).remove(&mut left);
    left
}

/// The number that minimises Akaike's criterion, and [`SPARE`] more unless that is none. The
/// regression has the controls and the fixed terms, and the same rows for every number up to the
/// specification's, or to as many as the rows allow. A lasting serial correlation, which the criterion
/// would miss, gets half the square root of the rows, up to twice that most.
///
/// With the predictors, some lags or their average must then gain more than a penalty that grows with
/// the correlation of errors and innovations, with or without the innovations as regressors.
pub(super) fn choose(data: &Data) -> usize {
    let Specification { own_lags, overlap, .. } = data.specification;
    let others = overlap + data.fixed.len() + 2 * data.predictors.len();
    let most = own_lags.min(data.rows().saturating_sub(others) / (5 * overlap.min(2)));
    if most == 0 {
        return 0;
    }
    let specification = Specification { own_lags: most, ..data.specification };
    let data = Data { specification, ..data.clone() };
    let first = data.skipped() + 1;
    let (response, lags) = (&data.response[first..], data.own_lags(first));
    let fixed: Columns = data.fixed.iter().map(|x| &x[first..]).collect();
    let given = [data.only(&[]).regressors(first, 1), fixed.clone()].concat();
    // Overlapping rows hold less than their number suggests.
    let rows = response.len() as f64 / overlap as f64;
    let found = lags_needed(response, &given, &lags, 2.0 / rows);
    let found = if found == 0 { 0 } else { found + SPARE };
    if overlap > 1 {
        return found;
    }
    let errors = left_by(&given, response);
    let step =
        |level: &mut f64, error: &f64| Some(std::mem::replace(level, DECAY * *level + error));
    let average: Vec<f64> = errors.iter().scan(0.0, step).collect();
    let scores: Vec<f64> =
        left_by(&given, &average).iter().zip(&errors).map(|(a, b)| a * b).collect();
    let ratio = scores.iter().sum::<f64>() / dot(&scores, &scores).sqrt();
    let adds = lags_needed(
        response,
        &[&given[..], &lags[..found.saturating_sub(SPARE)]].concat(),
        &[&average],
        1.0 / rows,
    ) > 0;
    let lasting = ratio > LASTING && adds;
    let found = if lasting { found.max((rows.sqrt() as usize / 2).min(2 * most)) } else { found };
    if found == 0 {
        return 0;
    }
    let lagged = [data.regressors(first, 1), fixed].concat();
    let current = data.predictors.iter().map(|x| &x[first..]);
    let both: Columns = lagged.iter().copied().chain(current).collect();
    let [plain, augmented] =
        [&lagged, &both].map(|on| left_by(on, response)).map(|left| dot(&left, &left));
    let penalty = STRICT * (1.0 - augmented / plain).powi(2) / rows;
    let confirmed = |on: &&Columns| {
        lags_needed(response, on, &lags, penalty) > 0
            || lags_needed(response, on, &[&average], penalty) > 0
    };
    if [&both, &lagged].iter().any(confirmed) { found } else { 0 }
}
