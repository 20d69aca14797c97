//! Least squares, at any horizon, with classical or Hodrick (1992, "1B") standard errors.

use crate::blocks::lanes::mean;
use crate::blocks::least_squares::{Regression, running_sums};
use crate::blocks::matrix::{values, with_dimension};
use crate::blocks::moments::Moments;
use crate::blocks::system::System;
use crate::{Dynamics, Error, Estimate, Flag, Persistence, Result, Sample, Timing, Variable};
use nalgebra::{DMatrix, Dyn};

/// The kind of standard error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Errors {
    /// Those of `lm()`.
    Classical,
    /// Hodrick's, which allow for overlap and hold when there is no predictability.
    Hodrick,
}

/// The regression of the sum of the next `horizon` responses on the predictors.
pub(crate) fn estimate(sample: &Sample, horizon: usize, errors: Errors) -> Result<Estimate> {
    if sample.timing() == Timing::Dynamic {
        return Ok(Estimate::least_squares(&dynamic(sample)?, Persistence::default()));
    }
    let k = sample.predictors();
    check_horizon(sample, horizon, k + 2)?;
    let one_period = one_period(sample)?;
    if (horizon, errors) == (1, Errors::Classical) {
        return Ok(one_period);
    }
    let summed = running_sums(&sample.response()[1..], horizon);
    let lagged = sample.regressors(1, 1);
    let columns: Vec<&[f64]> =
        lagged.iter().map(|x| &x[..summed.len()]).chain([&summed[..]]).collect();
    let moments = Moments::of(&columns);
    let regression = Regression::of(&moments, Dyn(k), k)?.with_error()?;
    let mut estimate =
        Estimate { horizon, ..Estimate::least_squares(&regression, one_period.persistence) };
    match errors {
        Errors::Classical => estimate.flags.push(Flag::Overlapping),
        Errors::Hodrick => {
            let mut bread = regression.inverse.insert_row(0, 0.0).insert_column(0, 0.0);
            bread[(0, 0)] = 1.0 / summed.len() as f64;
            let covariance = &bread * hodrick_meat(sample, horizon, &moments.means) * &bread;
            estimate.covariance = values(covariance.view((1, 1), (k, k)));
            estimate.level.covariance = values(covariance.column(0));
        }
    }
    Ok(estimate)
}

/// Refuses a horizon that leaves fewer than `rows` regression rows.
pub(super) fn check_horizon(sample: &Sample, horizon: usize, rows: usize) -> Result<()> {
    if horizon == 0 {
        return Err(Error::Argument("`horizon` must be at least 1.".into()));
    }
    sample.require(horizon.saturating_add(rows))
}

/// The one-period regression, with the predictors' dynamics where the data define them.
#[inline]
pub(super) fn one_period(sample: &Sample) -> Result<Estimate> {
    let (moments, count) = (sample.moments(), sample.predictors());
    with_dimension!(count, k => match System::of(moments, k) {
        Ok(system) if sample.rows() >= 2 * count + 3 => {
            let persistence = Persistence::first_order(&system, Dynamics::Var);
            Ok(Estimate::least_squares(&system.regression, persistence))
        }
        _ => {
            let regression = Regression::of(moments, k, 2 * count)?.with_error()?;
            Ok(Estimate::least_squares(&regression, Persistence::default()))
        }
    })
}

/// The regression of the response on its own lag and the current regressors.
pub(super) fn dynamic(sample: &Sample) -> Result<Regression> {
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

/// The cross-products of each demeaned response times the sum of the regressors before it.
fn hodrick_meat(sample: &Sample, horizon: usize, means: &[f64]) -> DMatrix<f64> {
    let periods = horizon as f64;
    let centre = mean(&sample.response()[1..]);
    let errors = &sample.response()[horizon..];
    let lagged = sample.regressors(1, 1);
    let mut scores = DMatrix::from_fn(errors.len(), lagged.len() + 1, |t, _| errors[t] - centre);
    scores.column_mut(0).scale_mut(periods);
    for (j, x) in lagged.iter().enumerate() {
        for (score, sum) in scores.column_mut(j + 1).iter_mut().zip(running_sums(x, horizon)) {
            *score *= sum - periods * means[j];
        }
    }
    scores.tr_mul(&scores)
}
