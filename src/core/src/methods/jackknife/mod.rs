//! The grouped jackknife of Kurozumi and Aono (2012), after Phillips and Yu.
//!
//! With `m` consecutive groups the estimate is `m / (m - 1)` times least squares on the whole
//! sample, less `1 / (m (m - 1))` times the sum of the groups' own estimates.

use super::{Batch, Lanewise, Options, Procedure, Registration, method};
use crate::model::covariance::{Influence, robust};
use crate::model::least_squares::one_period;
use crate::model::single::Figures;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{Lanes, Real, kernel, mean, row_by_row};
use crate::numeric::least_squares::{Columns, Regression};
use crate::numeric::matrix::NEGLIGIBLE;
use crate::numeric::matrix::values;
use crate::numeric::projection::Projection;
use crate::{Context, Error, Estimate, Fit, Method, Result, Role, Sample};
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
    fn lanewise(&self) -> Option<&dyn Lanewise> {
        (!self.robust && self.groups > 1).then_some(self)
    }

    fn takes(&self, role: Role) -> bool {
        role != Role::Overlap
    }

    fn interleaves(&self) -> bool {
        true
    }

    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let conditioning = sample.conditioning(1);
        check(sample, self.groups, sample.predictors() + conditioning.len(), 1)?;
        let (least_squares, reference) = (one_period(sample)?, Reference::Normal);
        let (slopes, covariance) = grouped(&sample.regression(1), &conditioning, self.groups)?;
        let (slopes, covariance) = (values(&slopes), values(&covariance));
        let mut estimate = Estimate { slopes, covariance, reference, ..least_squares };
        if self.robust {
            robust::weighted(
                sample,
                &mut estimate,
                weights(&sample.regressors(1, 1), &conditioning, self.groups)?,
            )?;
        }
        Fit::wald(estimate, sample, context)
    }
}

impl Lanewise for Jackknife {
    fn figures(&self, batch: &Batch) -> Figures<Lanes> {
        let (least_squares, columns) =
            (Figures::least_squares(&batch.fit), batch.data.regression(1, 1));
        let [slope, variance] = of_one(
            [columns[0], columns[1]],
            [least_squares.slope, least_squares.variance],
            self.groups,
        );
        Figures { slope, variance, reference: Reference::Normal, ..least_squares }
    }

    fn line(&self, batch: &Batch) -> [Lanes; 2] {
        let mut slope = Lanes::default();
        for (part, (rows, weight)) in weighted_rows(batch.fit.n as usize, self.groups).enumerate() {
            let own = if part == 0 { batch.fit.slope } else { batch.slope_within(part - 1, rows) };
            kernel!(slope += own * weight);
        }
        [slope, batch.fit.root]
    }

    fn least_rows(&self) -> usize {
        self.groups.saturating_mul(3).saturating_add(1)
    }
}

/// Refuses groups too few, or too many for a regression on `terms` lags that starts at `first_row`.
pub(super) fn check(sample: &Sample, groups: usize, terms: usize, first_row: usize) -> Result<()> {
    if groups < 2 {
        return Err(Error::Argument("`groups` must be at least 2.".into()));
    }
    sample.require(groups.saturating_mul(terms + 2).saturating_add(first_row))
}

/// The rows and the weight of the whole sample, and then of each group. Row `i` of `n` is in group
/// `ceiling(i groups / n)`.
fn weighted_rows(n: usize, groups: usize) -> impl Iterator<Item = (Range<usize>, f64)> {
    let m = groups as f64;
    let own = (0..groups)
        .map(move |group| (group * n / groups..(group + 1) * n / groups, -1.0 / (m * (m - 1.0))));
    [(0..n, m / (m - 1.0))].into_iter().chain(own)
}

/// [`grouped`] for one regressor, from the slope and the variance of least squares. It is NaN where
/// the regressor hardly varies within a group.
pub(super) fn of_one<T: Real>(
    [x, y]: [&[T]; 2],
    [whole, variance]: [T; 2],
    groups: usize,
) -> [T; 2] {
    kernel!(T, {
        let mut slope = T::default();
        for (rows, weight) in weighted_rows(x.len(), groups) {
            if rows.len() == x.len() {
                slope += whole * weight;
                continue;
            }
            let (centre, [mut across, mut squares]) = (mean(&x[rows.clone()]), [T::default(); 2]);
            for (&x, &y) in x[rows.clone()].iter().zip(&y[rows]) {
                row_by_row::<T>();
                across += (x - centre) * y;
                squares += (x - centre) * (x - centre);
            }
            let floor = centre * centre * NEGLIGIBLE;
            slope += (floor - squares).if_negative(across / squares * weight, T::from(f64::NAN));
        }
        [slope, variance + (slope - whole) * (slope - whole)]
    })
}

/// Some columns and their conditioning terms in each of those parts.
fn parts<'a>(
    columns: &'a [&'a [f64]],
    conditioning: &'a [&'a [f64]],
    groups: usize,
) -> impl Iterator<Item = (Columns<'a>, Projection, Range<usize>, f64)> {
    weighted_rows(columns[0].len(), groups).map(|(rows, weight)| {
        let within = |all: &[&'a [f64]]| all.iter().map(|x| &x[rows.clone()]).collect::<Columns>();
        (within(columns), Projection::of(&within(conditioning)), rows, weight)
    })
}

/// The jackknifed regression of the last column on the others, with the covariance of eqs. 14
/// and 15.
pub(super) fn grouped(
    columns: &[&[f64]],
    conditioning: &[&[f64]],
    groups: usize,
) -> Result<(DVector<f64>, DMatrix<f64>)> {
    let whole = Regression::given(columns, &Projection::of(conditioning))?;
    let mut slopes = &whole.slopes * (groups as f64 / (groups - 1) as f64);
    for (group, (part, given, _, weight)) in
        parts(columns, conditioning, groups).enumerate().skip(1)
    {
        let fit = Regression::given(&part, &given).map_err(|_| {
Error::Numerical(format!("A predictor is constant or collinear within group {group} of {groups}. Use fewer `groups`."))
})?;
        slopes += fit.slopes * weight;
    }
    let change = &slopes - &whole.slopes;
    Ok((slopes, whole.covariance() + &change * change.transpose()))
}

/// The weights on the rows that give the grouped jackknife's level and slopes. When volatility shifts
/// they differ from those of least squares even in a long sample.
pub(super) fn weights(
    regressors: &[&[f64]],
    conditioning: &[&[f64]],
    groups: usize,
) -> Result<DMatrix<f64>> {
    let (mut weights, k) =
        (Influence::of(regressors, &Projection::of(conditioning))?.weights, regressors.len());
    weights.columns_mut(1, k).fill(0.0);
    for (part, given, rows, weight) in parts(regressors, conditioning, groups) {
        let mut own = weights.view_mut((rows.start, 1), (rows.len(), k));
        own += Influence::of(&part, &given)?.weights.columns(1, k) * weight;
    }
    Ok(weights)
}
