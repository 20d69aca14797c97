//! A response that spans several periods. Each of its interleaved samples is tested, and their
//! p-values are joined as normal scores.

use crate::Alternative::{Greater, Less, TwoSided};
use crate::model::interleaved::{in_all_rows, strands};
use crate::numeric::distributions::Reference;
use crate::numeric::least_squares::{Regression, running_sums};
use crate::numeric::projection::Projection;
use crate::{Data, Error, Evidence, Result, Sample, Specification, Timing};

/// The rows that a strand should have for each of its lagged terms.
const ROWS_FOR_A_CONTROL: usize = 6;
/// The most controls that stand for own lags.
const MOST_CONTROLS: usize = 4;

/// The sample with each `horizon` responses summed, whose strands have every response.
///
/// The draws of a strand cannot rebuild own lags, which lie between its rows. So they become
/// controls, and those that a strand has no room for become one: their fitted sum. Where the data end
/// before a strand's last predictors are due, their latest deviations from the fixed terms stand in.
fn summed(sample: &Sample, horizon: usize) -> Result<Sample> {
    let (data, span) = (sample.data(), horizon.max(sample.overlap()));
    let rows = data.rows() - horizon;
    let padded = |column: &[f64]| -> Vec<f64> {
        (0..rows + span).map(|t| column[t.min(column.len() - 1)]).collect()
    };
    let later =
        |column: &[f64]| padded(&[&[f64::NAN], &running_sums(&column[1..], horizon)[..]].concat());
    let (response, fixed) = (later(data.response), sample.fixed().into_iter().map(later));
    let fixed: Vec<_> = fixed.collect();
    let deviations = Projection::of(&sample.fixed()).reduced(&data.predictors);
    let mut predictors: Vec<_> = deviations.iter().map(|x| padded(x)).collect();
    let all = &sample.conditioning(1)[..sample.own_lags()];
    let room =
        (rows / span / ROWS_FOR_A_CONTROL).saturating_sub(predictors.len()).clamp(1, MOST_CONTROLS);
    let (apart, lags) = all.split_at(if all.len() > room { room - 1 } else { all.len() });
    predictors.extend(apart.iter().map(|lag| padded(lag)));
    if !lags.is_empty() {
        let own = lags
            .iter()
            .chain(apart)
            .copied()
            .chain(deviations.iter().map(AsRef::as_ref))
            .map(|column| &column[..rows]);
        let columns: Vec<_> = own.chain([&response[1..=rows]]).collect();
        let given = Projection::of(&fixed.iter().map(|term| &term[1..=rows]).collect::<Vec<_>>());
        let slopes = Regression::given(&columns, &given)?.slopes;
        let fitted = |t: usize| lags.iter().zip(&slopes).map(|(lag, slope)| slope * lag[t]).sum();
        predictors.push(padded(&(0..lags[0].len()).map(fitted).collect::<Vec<_>>()));
    }
    let [predictors, fixed] =
        [&predictors, &fixed].map(|all| all.iter().map(Vec::as_slice).collect());
    let specification = Specification { overlap: span, ..Timing::Predictive.into() };
    Sample::new(&Data { specification, response: &response, predictors, fixed })
}

/// What `part` makes of each strand, and of the factors that take its slopes to the sample's units.
pub(super) fn each_strand<T>(
    sample: &Sample,
    horizon: usize,
    part: impl Fn(&Sample, Vec<f64>) -> Result<T>,
) -> Result<Vec<T>> {
    sample.require_horizon(horizon, 3 * horizon.max(sample.overlap()))?;
    let long = summed(sample, horizon)?;
    let one = |strand: &Sample| {
        let scale = |j: usize| strand.slope_scale(j) * long.slope_scale(j);
        part(strand, (0..sample.predictors()).map(scale).collect())
            .map_err(|error| in_all_rows(error, &long))
    };
    strands(&long).and_then(|all| all.iter().map(one).collect()).map_err(|error| match error {
        Error::TooFewRows { needed, have } => {
            let all = sample.rows() + sample.skipped();
            Error::TooFewRows { needed: all + needed.saturating_sub(have).max(1), have: all }
        }
        other => other,
    })
}

/// Joins the strands' tests, each from this many draws, given the variance of their mean score.
pub(super) fn joined(parts: &[Evidence], draws: usize, variance: f64, joint: bool) -> Evidence {
    let mean = |figure: &dyn Fn(&Evidence) -> f64| {
        parts.iter().map(figure).sum::<f64>() / parts.len() as f64
    };
    let tail = |side| {
        // The middle of a p-value's step has a finite score.
        let score = |part: &Evidence| {
            Reference::Normal.critical(part.p_value(side) - 0.5 / (draws + 1) as f64)
        };
        Reference::Normal.tail(mean(&score) / variance.sqrt())
    };
    let statistic = mean(&|part| part.statistic());
    match joint {
        true => Evidence::joint(statistic, tail(TwoSided)),
        false => Evidence::one_sided(statistic, [Greater, Less].map(tail)),
    }
}
