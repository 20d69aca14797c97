//! An overlapping sample as `h` interleaved samples of one period, whose rows are `h` apart.
//!
//! Each of them meets the assumptions of a one-period method. Their errors are not independent, but
//! overlap as the responses do.

use crate::numeric::lanes::dot;
use crate::numeric::projection::Projection;
use crate::{Data, Error, Result, Sample, Specification, Timing};

/// The interleaved samples, whose data are in this sample's standardised units. Own lags become
/// fixed terms, since most of them lie between a strand's rows.
pub fn strands(sample: &Sample) -> Result<Vec<Sample>> {
    let (data, h) = (sample.data(), sample.overlap());
    let specification =
        Specification { controls: data.specification.controls, ..Timing::Predictive.into() };
    let strand = |first: usize| {
        // A strand's predictors are known at `first`, `first + h` and so on. Each response, and what
        // it is conditioned on, stands one row later, and is complete by the strand's next row.
        let rows = (data.rows() - first).div_ceil(h);
        let known = |x: &&[f64]| x[first..].iter().step_by(h).copied().collect::<Vec<_>>();
        let later = |y: &[f64]| -> Vec<f64> {
            [f64::NAN].iter().chain(y[first..].iter().step_by(h)).take(rows).copied().collect()
        };
        let predictors: Vec<_> = data.predictors.iter().map(known).collect();
        let fixed: Vec<_> = sample.conditioning(1).into_iter().map(later).collect();
        let [predictors, fixed] =
            [&predictors, &fixed].map(|all| all.iter().map(Vec::as_slice).collect());
        Sample::new(&Data {
            specification,
            response: &later(&data.response[1..]),
            predictors,
            fixed,
        })
    };
    sample.require(3 * h)?;
    (0..h).map(strand).collect::<Result<_>>().map_err(|error| in_all_rows(error, sample))
}

/// An error of one strand, with its rows counted in the whole sample.
pub fn in_all_rows(error: Error, sample: &Sample) -> Error {
    let Error::TooFewRows { needed, .. } = error else { return error };
    let have = sample.rows() + sample.skipped();
    Error::TooFewRows { needed: (needed * sample.overlap() + sample.skipped()).max(have + 1), have }
}

/// The variance of the mean of the strands' errors in one slope, over that of one strand's.
pub fn inflation(sample: &Sample, term: usize) -> f64 {
    score_variances(sample, term, sample.overlap())[0]
}

/// The variance of the mean of `h` strands' standard scores: for one slope, and for a joint test.
///
/// The first is `max(1, 1 + 2 sum((1 - j/h) r[j])) / h`, for the autocorrelations `r` of the part of
/// the predictor that the other terms do not explain. A joint test has no sign, so the correlation of
/// two strands' scores is at most the square of that for one slope.
pub fn score_variances(sample: &Sample, term: usize, h: usize) -> [f64; 2] {
    let mut others = sample.regressors(1, 1);
    let mut own = others.remove(term).to_vec();
    others.extend(sample.conditioning(1));
    Projection::of(&others).remove(&mut own);
    let weighted = |j: usize| (1.0 - j as f64 / h as f64) * dot(&own[j.min(own.len())..], &own);
    let weighted: Vec<f64> = (0..h).map(weighted).collect();
    let shared: Vec<f64> = (1..h).map(|j| (weighted[j] + weighted[h - j]) / weighted[0]).collect();
    [shared.iter().sum::<f64>().max(0.0), dot(&shared, &shared)].map(|sum| (1.0 + sum) / h as f64)
}
