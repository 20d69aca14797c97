//! The one-period least-squares regression, which most methods amend.

use super::single::{Figures, Single};
use super::system::System;
use crate::numeric::least_squares::{Regression, running_sums};
use crate::numeric::matrix::with_dimension;
use crate::numeric::moments::Moments;
use crate::{Dynamics, Error, Estimate, Persistence, Result, Sample, Variable};
use nalgebra::Dyn;

/// The one-period regression, with the predictors' dynamics where the data define them.
pub(crate) fn one_period(sample: &Sample) -> Result<Estimate> {
    let estimate = of_moments(sample.moments(), sample.predictors())?;
    if !sample.is_open() {
        return Ok(estimate);
    }
    let (known, given) = (
        sample.data().within(0..sample.rows() - 1).system(1, 1),
        sample.given_in(1..sample.rows() - 1),
    );
    let closed = of_moments(&Moments::of(&known).given(&known, &given), sample.predictors());
    Ok(Estimate {
        persistence: closed.map(|closed| closed.persistence).unwrap_or_default(),
        ..estimate
    })
}

fn of_moments(moments: &Moments, count: usize) -> Result<Estimate> {
    if let Some(Ok(single)) =
        (count == 1 && moments.rows >= 4 && moments.absorbed == 0).then(|| Single::of(moments))
    {
        return Ok(Figures::least_squares(&single).into());
    }
    with_dimension!(count, k => match System::of(moments, k) {
        Ok(system) if system.regression.df > count as f64 => {
            Ok(Estimate::first_order(&system, Dynamics::Var))
        }
        _ => {
            let regression = Regression::of(moments, k, 2 * count)?.with_error()?;
            Ok(Estimate::least_squares(&regression, Persistence::default()))
        }
    })
}

/// The regression of the response on its own lag and the current regressors.
pub(crate) fn dynamic(sample: &Sample) -> Result<Regression> {
    let terms = sample.predictors() + 1;
    sample.require(terms + 3)?;
    let named = |variable| match variable {
        Variable::Predictor(j) if j > 0 => Variable::Predictor(j - 1),
        _ => Variable::Response,
    };
    let renamed = |error| match error {
        Error::Constant(variable) => Error::Constant(named(variable)),
        Error::Collinear(variable) => Error::Collinear(named(variable)),
        other => other,
    };
    Regression::of(sample.moments(), Dyn(terms), terms).map_err(renamed)?.with_error()
}

/// The regression of the sum of the next `horizon` responses on the predictors.
pub(crate) fn over_horizon(sample: &Sample, horizon: usize) -> Result<Regression> {
    let k = sample.predictors();
    if horizon == 1 {
        return Regression::of(sample.moments(), Dyn(k), 2 * k);
    }
    let columns = sample.regression(1);
    let summed = running_sums(columns[k], horizon);
    let lagged = columns[..k].iter().map(|x| &x[..summed.len()]);
    Regression::given(
        &lagged.chain([&summed[..]]).collect::<Vec<_>>(),
        &sample.given_in(1..1 + summed.len()),
    )
}
