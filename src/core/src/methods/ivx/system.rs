//! The joint IVX test over several responses (Kostakis, Magdalinos and Stamatogiannis, 2023).
//!
//! The slopes' covariance is a quadratic form in the response. So that between two responses' slopes
//! is half of what their sum has beyond each one's own.

use super::sums::Work;
use super::{Model, estimate, singular};
use crate::model::inference::Null;
use crate::model::wald;
use crate::numeric::distributions::Reference;
use crate::numeric::matrix::invert;
use crate::{Alternative, Data, Error, Figure, Result, Sample, Workers, Workings, limits};
use nalgebra::{DMatrix, Dyn};

/// The slopes of each response in turn, their covariance, and the test that each response's slopes
/// are the `null`. The `units` differ in their responses only.
pub(super) fn test(
    units: &[Data],
    model: Model,
    null: &Null,
    workers: &Workers,
) -> Result<Workings> {
    let samples: Vec<Sample> = units.iter().map(Sample::new).collect::<Result<_>>()?;
    let (first, k) = (&samples[0], samples[0].predictors());
    limits::PREDICTORS.check((k * units.len()) as f64)?;
    first.check_fixed()?;
    if first.has_own_lags() || first.overlap() > 1 {
        return Err(Error::unsupported(
            "The test over several responses has no theory for own lags or an overlap. Test each \
             response by itself.",
        ));
    }
    if samples.iter().any(|one| (one.rows(), one.predictors()) != (first.rows(), k)) {
        return Err(Error::Argument("The responses differ in their rows or predictors.".into()));
    }
    let each: Vec<_> = samples.iter().map(|one| estimate(one, model)).collect::<Result<_>>()?;
    let own = |a: usize| DMatrix::from_column_slice(k, k, &each[a].covariance);
    let (size, mut work) = (k * units.len(), Work::new(first, model, true));
    let mut covariance = DMatrix::zeros(size, size);
    for (a, b) in (0..units.len()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
        workers.checkpoint()?;
        let pairs = samples[a].response().iter().zip(samples[b].response());
        let sum: Vec<f64> = pairs.map(|(a, b)| a + b).collect();
        let sums = work.sums(&Data { response: &sum, ..first.data() }).ok();
        let (_, of_sum) = sums.and_then(|sums| sums.solve(Dyn(k))).ok_or_else(singular)?;
        let between = (of_sum - own(a) - own(b)) / 2.0;
        covariance.view_mut((a * k, b * k), (k, k)).copy_from(&between);
        covariance.view_mut((b * k, a * k), (k, k)).copy_from(&between);
    }
    invert(&covariance).map_err(|_| {
        Error::numerical("One response is a combination of the others and the predictors. Drop it.")
    })?;
    let scale = |at: usize| samples[at / k].slope_scale(at % k);
    let slopes: Vec<f64> = (0..size).map(|at| each[at / k].slopes[at % k] * scale(at)).collect();
    let covariance = covariance.map_with_location(|i, j, value| value * scale(i) * scale(j));
    let null = null.repeat(units.len());
    let evidence = wald::of_slopes(&slopes, covariance.as_slice(), Reference::Normal, &null)?;
    Ok(vec![
        ("slopes", Figure::Numbers(slopes)),
        ("vcov", Figure::of(&covariance)),
        ("statistic", Figure::of([&evidence.statistic()])),
        ("p.value", Figure::of([&evidence.p_value(Alternative::TwoSided)])),
    ])
}
