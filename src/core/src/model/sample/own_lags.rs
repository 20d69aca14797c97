//! Choosing how many of its own lags the response needs.
//!
//! The choice is made under the null, without the tested predictors, since with them a serial
//! correlation can pass for a slope. But a true slope also gives the response serial correlation, and
//! where its errors move with the predictors' innovations, lags then cost most of a test's power. Just
//! there the innovations take most of the noise out of the errors, and show whether lags are needed.

use crate::numeric::lanes::dot;
use crate::numeric::least_squares::Columns;
use crate::numeric::order::Gains;
use crate::numeric::projection::Projection;
use crate::{Data, Specification};

/// Lags beyond those that Akaike's criterion asks for, where Schwarz's too finds serial correlation.
/// A tail too faint for either to see still distorts a test.
const SPARE: usize = 2;
/// Several lags that better none by less than this, in Akaike's criterion, are not worth their power.
const TIE: f64 = 1.0;
/// The decay of the average of past errors that reveals a small but lasting serial correlation.
const DECAY: f64 = 0.8;
/// The robust t-ratio at which that average calls for many lags.
const LASTING: f64 = 2.0;
/// The penalty for a lag that must be confirmed, if errors and innovations are perfectly correlated.
const STRICT: f64 = 9.0;
/// The penalty for a first lag that only the innovations reveal. One lag costs little power.
const MILD: f64 = 4.5;

/// The residuals of a column.
fn left_by(regressors: &[&[f64]], column: &[f64]) -> Vec<f64> {
    let mut left = column.to_vec();
    Projection::of(regressors).remove(&mut left);
    left
}

/// The number that minimises Akaike's criterion, perhaps with [`SPARE`] more. The regression has the
/// controls and the fixed terms, and the same rows for every number up to the specification's, or to as
/// many as the rows allow. A lasting serial correlation, which the criterion would miss, gets half the
/// square root of the rows, up to twice that most.
///
/// With the predictors, some lags or their average must then gain more than a penalty that grows with
/// the correlation of errors and innovations, with or without the innovations as regressors. The next
/// period's innovations count too, since a yield on the previous price has the error a period late.
pub(super) fn choose(data: &Data) -> usize {
    let Specification { own_lags, overlap, .. } = data.specification;
    let others = overlap + data.fixed.len() + 3 * data.predictors.len();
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
    let gains = Gains::of(response, &given, &lags);
    let needed =
        gains.lags_beyond(2.0 / rows, TIE / rows).max(gains.first_exceeds(2.0 / rows).into());
    let clear = gains.lags(libm::log(rows) / rows) > 0;
    let mut found = if clear && needed > 0 { needed + SPARE } else { needed };
    if overlap > 1 {
        return found;
    }
    let errors = left_by(&given, response);
    let step =
        |level: &mut f64, error: &f64| Some(std::mem::replace(level, DECAY * *level + error));
    let average: Vec<f64> = errors.iter().scan(0.0, step).collect();
    let lasts =
        |on: &[&[f64]], penalty| Gains::of(response, on, &[&average]).first_exceeds(penalty);
    let scores: Vec<f64> =
        left_by(&given, &average).iter().zip(&errors).map(|(a, b)| a * b).collect();
    let ratio = scores.iter().sum::<f64>() / dot(&scores, &scores).sqrt();
    if ratio > LASTING && lasts(&[&given[..], &lags[..needed]].concat(), 1.0 / rows) {
        found = found.max((rows.sqrt() as usize / 2).min(2 * most));
    }
    let lagged = [data.regressors(first, 1), fixed].concat();
    let next = |x: &&[f64]| [&x[first + 1..], &x[x.len() - 1..]].concat();
    let next: Vec<_> = data.predictors.iter().map(next).collect();
    let later = data.predictors.iter().map(|x| &x[first..]).chain(next.iter().map(Vec::as_slice));
    let both: Columns = lagged.iter().copied().chain(later).collect();
    let [plain, augmented] =
        [&lagged, &both].map(|on| left_by(on, response)).map(|left| dot(&left, &left));
    let penalty = STRICT * (1.0 - augmented / plain).powi(2) / rows;
    let sharp = Gains::of(response, &both, &lags);
    let confirmed = found > 0
        && (sharp.lags(penalty) > 0
            || Gains::of(response, &lagged, &lags).lags(penalty) > 0
            || lasts(&both, penalty)
            || lasts(&lagged, penalty));
    if confirmed { found } else { usize::from(sharp.first_exceeds(MILD / rows)) }
}
