//! Lewellen's (2004) test: the augmented regression at a root fixed near one.

use super::{Batch, Lanewise, Procedure, Registration, Test, batch, method, moments_cost};
use crate::model::single::{Figures, Single};
use crate::model::system::System;
use crate::model::wald;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{LANES, Lanes, Real};
use crate::{
    Alternative, Context, Error, Estimate, Evidence, Fit, Inference, Request, Result, Sample,
};
use nalgebra::U1;

pub(super) const METHODS: &[Registration] =
    &[("lewellen", |options| method(Lewellen { root: options.number("rho")? }))];

#[derive(Debug)]
struct Lewellen {
    root: f64,
}

impl Procedure for Lewellen {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let estimate = estimate(sample, self.root)?;
        let side = valid_side(estimate.persistence.delta[0]);
        Fit::new(estimate, side, sample, context)
    }

    fn cost(&self, _: usize, predictors: usize) -> f64 {
        moments_cost(predictors)
    }

    fn lanewise(&self) -> Option<&dyn Lanewise> {
        (self.root > 0.0 && self.root <= 1.5).then_some(self)
    }
}

impl Lanewise for Lewellen {
    fn figures(&self, batch: &Batch) -> Figures<Lanes> {
        figures(&batch.fit, self.root)
    }

    fn test(&self, _: &Batch, figures: &Figures<Lanes>, value: f64) -> Test {
        let ratios = batch::ratio(figures, value);
        Test::Each(
            (0..LANES)
                .map(|lane| valid_side(figures.delta.0[lane]).evidence(ratios.lane(lane)))
                .collect(),
        )
    }
}

fn estimate(sample: &Sample, root: f64) -> Result<Estimate> {
    sample.require_one("The method")?;
    if !(root > 0.0 && root <= 1.5) {
        return Err(Error::Argument(
            "`rho` must be above 0 and at most 1.5; it is usually just below 1.".into(),
        ));
    }
    sample.require(5)?;
    System::of(sample.moments(), U1)?.with_own_error()?;
    Ok(figures(&Single::of(sample.moments())?, root).into())
}

fn figures<T: Real>(fit: &Single<T>, root: f64) -> Figures<T> {
    let (slope, inverse) = fit.augmented(root.into());
    Figures {
        slope,
        variance: inverse * fit.ee / (fit.n - 3.0),
        naive_se: Some((fit.ee / (fit.squares[0] * (fit.n - 2.0))).sqrt()),
        reference: Reference::Student(fit.n - 3.0),
        ..Figures::least_squares(fit)
    }
}

/// The side on which assuming the largest possible root makes the test conservative.
fn valid_side(delta: f64) -> OneSided {
    OneSided(if delta > 0.0 { Alternative::Less } else { Alternative::Greater })
}

/// A t-test that is valid on this side only.
#[derive(Clone, Copy, Debug)]
struct OneSided(Alternative);

impl OneSided {
    fn evidence(self, ratio: Evidence) -> Evidence {
        let tail = |side| if side == self.0 { ratio.p_value(side) } else { 1.0 };
        Evidence::one_sided(ratio.statistic(), [Alternative::Greater, Alternative::Less].map(tail))
    }
}

impl Inference for OneSided {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        Ok(self.evidence(wald::ratio(&fit.estimate, term, value)))
    }

    fn interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        if [self.0, Alternative::TwoSided].contains(&request.alternative) {
            wald::interval(&fit.estimate, request, self.0)
        } else {
            Ok([f64::NEG_INFINITY, f64::INFINITY])
        }
    }
}
