//! Choosing how many of its own lags the response needs.

use crate::numeric::lanes::dot;
use crate::numeric::least_squares::subtract;
use crate::numeric::projection::Projection;
use crate::{Data, Specification};

/// Lags beyond those that the criterion asks for. Serial correlation too mild for it to see still
/// distorts a test.
const SPARE: usize = 2;

/// The number that minimises Akaike's criterion, and [`SPARE`] more unless that is none. The
/// regression has the controls and the fixed terms but no tested predictor, and the same rows for
/// every number up to the specification's, or to as many as the rows allow.
pub(super) fn choose(data: &Data) -> usize {
    let Specification { own_lags, overlap, .. } = data.specification;
    let others = overlap + data.fixed.len() + 2 * data.predictors.len();
    let most = own_lags.min(data.rows().saturating_sub(others) / (5 * overlap.min(2)));
    if most == 0 {
        return 0;
    }
    let data = Data {
        specification: Specification { own_lags: most, ..data.specification },
        ..data.only(&[])
    };
    let first = data.skipped() + 1;
    let mut columns = data.regressors(first, 1);
    columns.extend(data.fixed.iter().map(|x| &x[first..]));
    let given = columns.len();
    columns.extend(data.own_lags(first));
    let (projection, mut left) = (Projection::of(&columns), data.response[first..].to_vec());
    Projection::default().remove(&mut left);
    // Overlapping rows hold less than their number suggests.
    let rows = left.len() as f64 / overlap as f64;
    let criterion =
        |left: &[f64], lags: usize| (rows * libm::log(dot(left, left)) + 2.0 * lags as f64, lags);
    let mut best = criterion(&left, 0);
    for (direction, &at) in projection.basis().iter().zip(projection.kept()) {
        let along = dot(direction, &left);
        subtract(&mut left, along, direction);
        let found = criterion(&left, (at + 1).saturating_sub(given));
        if found.0 < best.0 {
            best = found;
        }
    }
    if best.1 == 0 { 0 } else { best.1 + SPARE }
}
