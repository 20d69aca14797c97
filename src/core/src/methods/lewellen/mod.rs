//! Lewellen's (2004) test: the augmented regression at a root fixed near one.

use super::{Procedure, Registration, method, moments_cost};
use crate::model::system::System;
use crate::model::wald;
use crate::numeric::distributions::Reference;
use crate::numeric::matrix::values;
use crate::{
    Alternative, Context, Dynamics, Error, Estimate, Evidence, Fit, Inference, Persistence,
    Request, Result, Sample,
};
use nalgebra::{Matrix1, U1};
use smallvec::smallvec;

pub(super) const METHODS: &[Registration] =
    &[("lewellen", |options| method(Lewellen { root: options.number("rho")? }))];

#[derive(Debug)]
struct Lewellen {
    root: f64,
}

impl Procedure for Lewellen {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let estimate = estimate(sample, self.root)?;
        let side = OneSided(valid_side(&estimate));
        Fit::new(estimate, side, sample, context)
    }

    fn cost(&self, _: usize, predictors: usize) -> f64 {
        moments_cost(predictors)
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
    let system = System::of(sample.moments(), U1)?.with_own_error()?;
    let (slopes, inverse) = system.augmented(&Matrix1::new(root));
    Ok(Estimate {
        slopes: values(&slopes),
        covariance: values(&(inverse * system.augmented_variance())),
        naive_se: smallvec![
            (system.regression.inverse[0] * system.ee / system.regression.df).sqrt()
        ],
        reference: Reference::Student(system.n - 3.0),
        ..Estimate::least_squares(
            &system.regression,
            Persistence::first_order(&system, Dynamics::Var),
        )
    })
}

/// The side on which assuming the largest possible root makes the test conservative.
fn valid_side(estimate: &Estimate) -> Alternative {
    if estimate.persistence.delta[0] > 0.0 { Alternative::Less } else { Alternative::Greater }
}

/// A t-test that is valid on this side only.
#[derive(Clone, Copy, Debug)]
struct OneSided(Alternative);

impl Inference for OneSided {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        let ratio = wald::ratio(&fit.estimate, term, value);
        let tail = |side| if side == self.0 { ratio.p_value(side) } else { 1.0 };
        Ok(Evidence::one_sided(
            ratio.statistic(),
            [Alternative::Greater, Alternative::Less].map(tail),
        ))
    }

    fn interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        if [self.0, Alternative::TwoSided].contains(&request.alternative) {
            wald::interval(&fit.estimate, request, self.0)
        } else {
            Ok([f64::NEG_INFINITY, f64::INFINITY])
        }
    }
}
