//! The wild bootstrap of the IVX t-ratios and Wald statistic.

use super::Model;
use super::sums::{Sums, Work};
use crate::model::inference::{Null, single};
use crate::model::wald;
use crate::numeric::lanes::{Lanes, Real};
use crate::numeric::matrix::{Space, with_dimension};
use crate::resample::wild::{Bootstrap, Wild};
use crate::resample::{Draws, Plan, critical, largest, p_value};
use crate::{Alternative, Evidence, Fit, Inference, Request, Result, Workers};
use nalgebra::{DefaultAllocator, Dim};
use std::cell::OnceCell;

/// Refers IVX statistics to their draws. The intervals are of the percentile-t kind, which is
/// what inverting the test gives.
#[derive(Debug)]
pub struct IvxBootstrap {
    model: Model,
    bootstraps: &'static [Bootstrap],
    draws: usize,
    /// For each bootstrap, each slope's t-ratio and then the Wald statistic of all.
    drawn: OnceCell<Vec<Draws>>,
}

impl IvxBootstrap {
    /// Nothing is drawn until a test asks for it.
    pub fn new(model: Model, bootstraps: &'static [Bootstrap], draws: usize) -> Self {
        Self { model, bootstraps, draws, drawn: OnceCell::new() }
    }

    /// The t-ratios, and the Wald statistic of the `tested` slopes.
    fn draw(&self, fit: &Fit, tested: &[usize]) -> Result<Vec<Draws>> {
        let (sample, model, k) = (fit.sample, self.model, fit.sample.predictors());
        let (rows, data) = (sample.rows(), &sample.data());
        let plan = Plan {
            draws: self.draws,
            rows,
            width: k + 1,
            cost: ((rows + 20) * (k + 1).pow(2)) as f64,
        };
        let null: &Null = &(0..k).map(|j| tested.contains(&j).then_some(0.0)).collect();
        let draw = |&kind: &Bootstrap| {
            plan.check()?;
            Draws::of(&Wild::new(sample, kind)?, plan, fit.context, || {
                let mut work = Work::new(sample, model, kind == Bootstrap::Fixed);
                move |block: &Vec<Lanes>, found: &mut [Lanes], _: &Workers| {
                    found.fill(f64::NAN.into());
                    if let Ok(sums) = work.sums(&data.with_values(block)) {
                        with_dimension!(k, k => write(&sums, k, null, found));
                    }
                    Ok(())
                }
            })
        };
        fit.context.workers.expect(self.bootstraps.len());
        self.bootstraps.iter().map(draw).collect()
    }

    fn drawn(&self, fit: &Fit) -> Result<&[Draws]> {
        if let Some(drawn) = self.drawn.get() {
            return Ok(drawn);
        }
        let drawn = self.draw(fit, &(0..fit.sample.predictors()).collect::<Vec<_>>())?;
        Ok(self.drawn.get_or_init(|| drawn))
    }
}

impl Inference for IvxBootstrap {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        let ratio = wald::ratio(&fit.estimate, term, value).statistic();
        let drawn = self.drawn(fit)?;
        let tail = |side| largest(drawn, |one| one.tail(term, ratio, side));
        Ok(Evidence::Tails(ratio, Alternative::ALL.map(tail)))
    }

    fn interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        let Request { term, level, alternative } = request;
        let bound =
            |one: &Draws| critical(one.column(term).map(|t| alternative.towards(t)), 1.0 - level);
        let reach = largest(self.drawn(fit)?, bound) * fit.estimate.standard_error(term);
        alternative.interval(|side| Ok(fit.estimate.slopes[term] + side * reach))
    }

    fn joint(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Evidence> {
        let (k, statistic) = (null.len(), wald::joint(&fit.estimate, null)?.statistic());
        let tested: Vec<usize> = (0..k).filter(|&term| null[term].is_some()).collect();
        let tail = |drawn: &[Draws]| largest(drawn, |one| p_value(one.column(k), statistic));
        let p = if tested.len() == k {
            tail(self.drawn(fit)?)
        } else {
            tail(&self.draw(fit, &tested)?)
        };
        Ok(Evidence::joint(statistic, p))
    }
}

/// Writes each lane's t-ratios, and then its Wald statistic for the `null`.
fn write<K: Dim>(sums: &Sums<Lanes>, k: K, null: &Null, found: &mut [Lanes])
where
    DefaultAllocator: Space<K>,
{
    let Some((slopes, covariance)) = sums.solve(k) else { return };
    for j in 0..k.value() {
        found[j] = slopes[j] / covariance[(j, j)].sqrt();
    }
    found[k.value()] = match single(null) {
        Some((only, _)) => found[only] * found[only],
        None => wald::statistic(slopes.as_slice(), covariance.as_slice(), null),
    };
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::lanes::LANES;
    use crate::numeric::random::fill_normal;
    use crate::resample::NullModel;
    use crate::{Data, Sample, Seed, Timing};

    #[test]
    fn each_lane_has_the_statistics_of_a_fit_to_its_sample() {
        let series = |seed: u64, root: f64| {
            let mut values = vec![0.0; 70];
            fill_normal(&mut Seed(seed).stream(), &mut values);
            (2..70).for_each(|t| values[t] += root * values[t - 2]);
            values
        };
        let (y, x) = (series(0, 0.0), [series(1, 1.0), series(2, 0.5), series(3, 0.9)]);
        let models = [(1, 1, false), (1, 5, true), (2, 1, true), (3, 4, false)];
        let cases =
            [Bootstrap::Residual, Bootstrap::Fixed].map(|kind| models.map(|one| (kind, one)));
        for (kind, (k, horizon, robust)) in cases.concat() {
            let given: Vec<&[f64]> = x[..k].iter().map(Vec::as_slice).collect();
            let sample = Sample::new(&Data::new(Timing::Predictive, &y, &given)).unwrap();
            let (model, wild) = (Model { horizon, robust }, Wild::new(&sample, kind).unwrap());
            let (mut block, mut work) =
                (wild.blank(), Work::new(&sample, model, kind == Bootstrap::Fixed));
            // The working space has been used before.
            wild.draw(Seed(3), &mut block);
            work.sums(&sample.data().with_values(&block)).unwrap();
            wild.draw(Seed(4), &mut block);
            let plain = |lane: usize| {
                let own: Vec<f64> = block.iter().map(|value| value.0[lane]).collect();
                let (y, x): (_, Vec<_>) = (&own[..70], own[70..].chunks(70).collect());
                let x = if kind == Bootstrap::Fixed { &given } else { &x };
                super::super::estimate(
                    &Sample::new(&Data::new(Timing::Predictive, y, x)).unwrap(),
                    model,
                )
                .unwrap()
            };
            let estimates: Vec<_> = (0..LANES).map(plain).collect();
            let (mut fast, all) = (vec![Lanes::default(); k + 1], Null::from_elem(Some(0.0), k));
            let sums = work.sums(&sample.data().with_values(&block)).unwrap();
            write(&sums, nalgebra::Dyn(k), &all, &mut fast);
            for (lane, estimate) in estimates.iter().enumerate() {
                let joint = wald::joint(estimate, &vec![Some(0.0); k]).unwrap();
                let slow = (0..k).map(|j| wald::ratio(estimate, j, 0.0)).chain([joint]);
                for (fast, slow) in fast.iter().zip(slow) {
                    assert!((fast.0[lane] - slow.statistic()).abs() < 1e-8, "{k} {horizon}");
                }
            }
        }
    }
}
