//! The grouped jackknife of Kurozumi and Aono (2012), after Phillips and Yu.
//!
//! With `m` consecutive groups the estimate is `m / (m - 1)` times least squares on the whole
//! sample, less `1 / (m (m - 1))` times the sum of the groups' own estimates.

use super::{
    Batch, Formula, Formulas, Lanewise, Options, Procedure, Registration, Several, method,
};
use crate::model::covariance::{Influence, robust};
use crate::model::least_squares::one_period;
use crate::model::single::Figures;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{Lanes, Real, kernel, mean, row_by_row};
use crate::numeric::least_squares::{Columns, Regression};
use crate::numeric::matrix::NEGLIGIBLE;
use crate::numeric::projection::Projection;
use crate::{Context, Dynamics, Error, Estimate, Fit, Method, Result, Role, Sample};
use nalgebra::{DMatrix, DVector, Dyn};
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

    fn formulas(&self) -> Option<&dyn Formulas> {
        self.lanewise().and(Some(self))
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
        let least_squares = one_period(sample)?;
        let mut estimate =
            least_squares.with_slopes(grouped(&sample.regression(1), &conditioning, self.groups)?);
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
        Formulas::least_rows(self, 1)
    }
}

impl Formulas for Jackknife {
    fn least_rows(&self, k: usize) -> usize {
        self.groups.saturating_mul(k + 2).saturating_add(1)
    }
}

impl<T: Real> Formula<T> for Jackknife {
    fn estimate(&self, several: &Several<T>) -> Option<Estimate<T>> {
        let (system, within) =
            (&several.system, |group, rows| several.slopes_within(group, rows).ok_or(()));
        let found = joined(&system.regression, system.n as usize, self.groups, within).ok()?;
        Some(Estimate::first_order(system, Dynamics::Var).with_slopes(found))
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

/// Some rows of some columns, with their conditioning terms.
fn part<'a>(
    columns: &[&'a [f64]],
    conditioning: &[&'a [f64]],
    rows: &Range<usize>,
) -> (Columns<'a>, Projection) {
    let within = |all: &[&'a [f64]]| all.iter().map(|x| &x[rows.clone()]).collect::<Columns>();
    (within(columns), Projection::of(&within(conditioning)))
}

/// The jackknifed regression of the last column on the others.
pub(super) fn grouped(
    columns: &[&[f64]],
    conditioning: &[&[f64]],
    groups: usize,
) -> Result<(DVector<f64>, DMatrix<f64>)> {
    let whole = Regression::given(columns, &Projection::of(conditioning))?;
    joined(&whole, columns[0].len(), groups, |group, rows| {
        let (part, given) = part(columns, conditioning, &rows);
        Regression::given(&part, &given).map(|fit| fit.slopes).map_err(|_| {
            Error::Numerical(format!(
                "A predictor is constant or collinear within group {} of {groups}. Use fewer `groups`.",
                group + 1
            ))
        })
    })
}

/// The slopes from those of the `whole` `n` rows and those `within` each group, with the covariance of
/// eqs. 14 and 15.
fn joined<T: Real, E>(
    whole: &Regression<Dyn, T>,
    n: usize,
    groups: usize,
    within: impl Fn(usize, Range<usize>) -> std::result::Result<DVector<T>, E>,
) -> std::result::Result<(DVector<T>, DMatrix<T>), E> {
    let mut slopes = &whole.slopes * T::from(groups as f64 / (groups - 1) as f64);
    for (group, (rows, weight)) in weighted_rows(n, groups).skip(1).enumerate() {
        slopes += within(group, rows)? * T::from(weight);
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
    for (rows, weight) in weighted_rows(regressors[0].len(), groups) {
        let (part, given) = part(regressors, conditioning, &rows);
        let mut own = weights.view_mut((rows.start, 1), (rows.len(), k));
        own += Influence::of(&part, &given)?.weights.columns(1, k) * weight;
    }
    Ok(weights)
}
