//! Lewellen's (2004) test: the augmented regression at a root fixed near one.

use super::one_predictor;
use crate::blocks::distributions::Reference;
use crate::blocks::matrix::values;
use crate::blocks::system::System;
use crate::{Alternative, Dynamics, Error, Estimate, Persistence, Result, Sample};
use nalgebra::{Matrix1, U1};
use smallvec::smallvec;

pub(crate) fn estimate(sample: &Sample, root: f64) -> Result<Estimate> {
    one_predictor(sample, "The method")?;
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
pub(crate) fn valid_side(estimate: &Estimate) -> Alternative {
    if estimate.persistence.delta[0] > 0.0 { Alternative::Less } else { Alternative::Greater }
}
