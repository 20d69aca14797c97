//! The grouped jackknife of Kurozumi and Aono (2012), after Phillips and Yu.
//!
//! With `m` consecutive groups the estimate is `m / (m - 1)` times least squares on the whole
//! sample, less `1 / (m (m - 1))` times the sum of the groups' own estimates.

use super::{Options, Procedure, Registration, method};
use crate::model::covariance::{Influence, robust};
use crate::model::least_squares::one_period;
use crate::numeric::distributions::Reference;
use crate::numeric::least_squares::Regression;
use crate::numeric::matrix::values;
use crate::{Context, Error, Estimate, Fit, Method, Result, Sample};
use nalgebra::{DMatrix, DVector};
use std::ops::Range;

pub(super) const METHODS: &[Registration] = &[("jackknife", Jackknife::read)];

#[derive(Debug)]
struct Jackknife {
    groups: usize,
    robust: bool,
}

impl Jackknife {
    fn read(options: &Options) -> Result<Method> {
        method(Self { groups: options.count("groups")?, robust: options.robust()? })
    }
}

impl Procedure for Jackknife {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        check(sample, self.groups, sample.predictors(), 1)?;
        let (least_squares, reference) = (one_period(sample)?, Reference::Normal);
        let (slopes, covariance) = grouped(&sample.regression(1), self.groups)?;
        let (slopes, covariance) = (values(&slopes), values(&covariance));
        let mut estimate = Estimate { slopes, covariance, reference, ..least_squares };
        if self.robust {
            robust::weighted(
                sample,
                &mut estimate,
                weights(&sample.regressors(1, 1), self.groups)?,
            )?;
        }
        Fit::wald(estimate, sample, context)
    }
}

/// Refuses groups too few, or too many for a regression on `terms` lags that starts at `first_row`.
pub(super) fn check(sample: &Sample, groups: usize, terms: usize, first_row: usize) -> Result<()> {
    if groups < 2 {
        return Err(Error::Argument("`groups` must be at least 2.".into()));
    }
    sample.require(groups.saturating_mul(terms + 2).saturating_add(first_row))
}

/// The rows of each group. Row `i` of `n` is in group `ceiling(i groups / n)`.
fn group_rows(n: usize, groups: usize) -> impl Iterator<Item = Range<usize>> {
    (0..groups).map(move |group| group * n / groups..(group + 1) * n / groups)
}

/// The jackknifed regression of the last column on the others, with the covariance of eqs. 14
/// and 15.
pub(super) fn grouped(columns: &[&[f64]], groups: usize) -> Result<(DVector<f64>, DMatrix<f64>)> {
    let (whole, n, m) = (Regression::on(columns)?, columns[0].len(), groups as f64);
    let mut slopes = &whole.slopes * (m / (m - 1.0));
    for (group, rows) in group_rows(n, groups).enumerate() {
        let part: Vec<&[f64]> = columns.iter().map(|column| &column[rows.clone()]).collect();
        let fit = Regression::on(&part).map_err(|_| {
            Error::Numerical(format!(
                "A predictor is constant or collinear within group {} of {groups}. Use fewer `groups`.",
                group + 1
            ))
        })?;
        slopes -= fit.slopes / (m * (m - 1.0));
    }
    let change = &slopes - &whole.slopes;
    Ok((slopes, whole.covariance() + &change * change.transpose()))
}

/// The weights on the rows that give the grouped jackknife's level and slopes. When volatility shifts
/// they differ from those of least squares even in a long sample.
pub(super) fn weights(regressors: &[&[f64]], groups: usize) -> Result<DMatrix<f64>> {
    let (mut weights, k, m) = (Influence::of(regressors)?.weights, regressors.len(), groups as f64);
    weights.columns_mut(1, k).scale_mut(m / (m - 1.0));
    for rows in group_rows(weights.nrows(), groups) {
        let part: Vec<&[f64]> = regressors.iter().map(|x| &x[rows.clone()]).collect();
        let mut own = weights.view_mut((rows.start, 1), (rows.len(), k));
        own -= Influence::of(&part)?.weights.columns(1, k) / (m * (m - 1.0));
    }
    Ok(weights)
}
