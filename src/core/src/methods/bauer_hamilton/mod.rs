//! Bauer and Hamilton's (2018) bootstrap: least squares with Newey-West errors, referred to its
//! draws from a [`Spanning`] model. Each null has its own model, and the interval inverts the test.

use super::arm::var::var_bias;
use super::{Options, Procedure, Registration, method, passes_cost};
use crate::model::covariance::overlapping::{Kernel, kernel};
use crate::model::inference::{Null, single};
use crate::model::least_squares::one_period;
use crate::model::wald;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::Lanes;
use crate::numeric::matrix::spectral_radius;
use crate::resample::inversion::stepped_interval;
use crate::resample::spanning::{Correction, Spanning};
use crate::resample::{Draws, Plan, p_value};
use crate::{
    Alternative, Context, Estimate, Evidence, Fit, Inference, Method, Request, Result, Role,
    Sample, Workers,
};
use nalgebra::DMatrix;

pub(super) const METHODS: &[Registration] = &[("bauer_hamilton", BauerHamilton::read)];

#[derive(Clone, Copy, Debug)]
struct BauerHamilton {
    draws: usize,
    correction: Correction,
}

/// Subtracts the first-order bias from a stationary VAR, or as much of it as leaves the VAR
/// stationary, which is Kilian's rule.
fn unbiased(ar: DMatrix<f64>, innovations: &DMatrix<f64>, rows: usize) -> DMatrix<f64> {
    let stationary = |ar: &DMatrix<f64>| spectral_radius(ar).is_ok_and(|radius| radius < 1.0);
    let bias = stationary(&ar).then(|| var_bias(&ar, innovations, &[]).ok()).flatten();
    let shrunk =
        |percent: usize| Some(&ar - bias.as_ref()? * (percent as f64 / (100 * rows) as f64));
    (1..=100).rev().filter_map(shrunk).find(stationary).unwrap_or(ar)
}

/// Least squares, with `1.5 h` Newey-West lags for an overlap of `h`, and none without one.
fn estimate(sample: &Sample) -> Result<Estimate> {
    let (mut estimate, h) = (one_period(sample)?, sample.overlap());
    let lags = if h > 1 { (3 * h).div_ceil(2) } else { 0 };
    kernel(sample, &mut estimate, Kernel::Bartlett, Some(lags))?;
    Ok(Estimate { reference: Reference::Normal, ..estimate })
}

/// The t-ratio of one slope, or the Wald statistic of several.
fn statistic(estimate: &Estimate, null: &[Option<f64>]) -> Result<f64> {
    Ok(match single(null) {
        Some((term, value)) => wald::ratio(estimate, term, value).statistic(),
        None => wald::joint(estimate, null)?.statistic(),
    })
}

impl BauerHamilton {
    fn read(options: &Options) -> Result<Method> {
        let correction: Correction = if options.flag("correct") { unbiased } else { |ar, _, _| ar };
        method(Self { draws: options.count("draws")?, correction })
    }

    fn draw(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Draws> {
        let (sample, rows) = (fit.sample, fit.sample.rows());
        let cost = 4.0 * passes_cost(rows, sample.predictors());
        let model = Spanning::new(sample, &fit.standardised(null)?, self.correction)?;
        let zeros: &Null = &null.iter().map(|value| value.map(|_| 0.0)).collect();
        let refit = |block: &Vec<Vec<f64>>, found: &mut [Lanes], _: &Workers| {
            for (values, slot) in block.iter().zip(&mut found[0].0) {
                let drawn = Sample::new(&sample.data().with_values(values));
                *slot =
                    drawn.and_then(|own| statistic(&estimate(&own)?, zeros)).unwrap_or(f64::NAN);
            }
            Ok(())
        };
        Draws::of(&model, Plan { draws: self.draws, rows, width: 1, cost }, fit.context, || refit)
    }
}

impl Procedure for BauerHamilton {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        sample.require(2 * (sample.overlap() + sample.predictors()) + 3)?;
        Fit::new(estimate(sample)?, *self, sample, context)
    }

    fn takes(&self, role: Role) -> bool {
        matches!(role, Role::Control | Role::Overlap)
    }

    fn cost(&self, rows: usize, predictors: usize) -> f64 {
        4.0 * self.draws as f64 * passes_cost(rows, predictors)
    }

    fn inverts(&self) -> bool {
        true
    }
}

impl Inference for BauerHamilton {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        let null = fit.only(term, value);
        let (ratio, drawn) = (statistic(&fit.estimate, &null)?, self.draw(fit, &null)?);
        Ok(Evidence::Tails(ratio, Alternative::ALL.map(|side| drawn.tail(0, ratio, side))))
    }

    fn interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        let Request { term, level, alternative } = request;
        let tail = |value: f64| Ok(self.test(fit, term, value)?.p_value(alternative));
        let start = (fit.estimate.slopes[term], fit.estimate.standard_error(term));
        stepped_interval(&tail, start, self.draws, level, alternative)
    }

    fn joint(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Evidence> {
        let wald = statistic(&fit.estimate, null)?;
        Ok(Evidence::joint(wald, p_value(self.draw(fit, null)?.column(0), wald)))
    }
}
