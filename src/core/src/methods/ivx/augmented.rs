//! Residual-augmented IVX (Demetrescu and Rodrigues, 2022), as the ivx package computes it.
//!
//! The predictors' innovations `v` come from a VAR without an intercept, and are then centred. IVX is
//! run on what they leave of the response. The variance of `Z'Y` has three parts: the scores of the
//! regression that includes `v`, those of the VAR, and IVX's term for the mean.

use super::regressors::long_run;
use super::sums::explained;
use super::{EXPONENT, instrument, root, singular};
use crate::methods::{Procedure, passes_cost};
use crate::model::least_squares::one_period;
use crate::numeric::autoregression::lag_columns;
use crate::numeric::distributions::Reference;
use crate::numeric::leverage::{add_leverage, leave_out};
use crate::numeric::matrix::{invert, values};
use crate::{Context, Error, Estimate, Fit, Result, Role, Sample, Variable, limits};
use nalgebra::{DMatrix, DVector};

/// The highest order of the VAR.
const MOST_LAGS: usize = 5;

/// In no direction may the published variance fall below this share of one that is a sum and allows
/// for leverage. The published one is a difference, and could fall to nothing.
const FLOOR: f64 = 0.8;

#[derive(Debug)]
pub(super) struct Augmented;

fn matrix(columns: &[&[f64]]) -> DMatrix<f64> {
    DMatrix::from_vec(columns[0].len(), columns.len(), columns.concat())
}

fn columns(matrix: &DMatrix<f64>) -> Vec<&[f64]> {
    matrix.as_slice().chunks(matrix.nrows()).collect()
}

fn centred(mut matrix: DMatrix<f64>) -> DMatrix<f64> {
    matrix.column_iter_mut().for_each(|mut column| column.add_scalar_mut(-column.mean()));
    matrix
}

/// The part of some series that the regressors explain, without an intercept.
fn fitted(regressors: &DMatrix<f64>, series: &DMatrix<f64>) -> DMatrix<f64> {
    let basis = regressors.clone().qr().q();
    &basis * basis.tr_mul(series)
}

/// The sum of the products of each row of `weights` times its error.
fn squared_scores(weights: &DMatrix<f64>, errors: &[f64]) -> DMatrix<f64> {
    let scores = weights.map_with_location(|t, _, weight| weight * errors[t]);
    scores.tr_mul(&scores)
}

/// The lags of some series from row `first` on, and the series' residuals on them.
fn autoregression(series: &[&[f64]], order: usize, first: usize) -> [DMatrix<f64>; 2] {
    let all = lag_columns(series, order, first);
    let (lags, current) = all.split_at(order * series.len());
    let (lags, current) = (matrix(lags), matrix(current));
    let residuals = &current - fitted(&lags, &current);
    [lags, residuals]
}

/// The order that minimises Akaike's criterion, on the same rows for each.
fn order(series: &[&[f64]], most: usize) -> usize {
    let criterion = |order: usize| {
        let [_, v] = autoregression(series, order, most);
        let (rows, size) = (v.nrows() as f64, (order * series.len().pow(2)) as f64);
        (rows * libm::log((v.tr_mul(&v) / rows).determinant()) + 2.0 * size, order)
    };
    let tried = (1..=most).map(criterion).filter(|one| one.0.is_finite());
    tried.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(1, |best| best.1)
}

/// `meat`, raised to [`FLOOR`] times `safe` in the directions where it is below that.
fn floored(meat: DMatrix<f64>, safe: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let root = safe.cholesky()?.unpack();
    let inverse = root.clone().try_inverse()?;
    let mut ratio = (&inverse * meat * inverse.transpose()).try_symmetric_eigen(1e-14, 1000)?;
    ratio.eigenvalues.apply(|value| *value = value.max(FLOOR));
    Some(&root * ratio.recompose() * root.transpose())
}

fn estimate(sample: &Sample) -> Result<Estimate> {
    let (k, rows) = (sample.predictors(), sample.rows());
    limits::VAR_PREDICTORS.check(k as f64)?;
    sample.require(3 * k + 5)?;
    let plain = one_period(sample)?;
    let levels = DMatrix::from_fn(rows, k, |t, j| {
        let unit = sample.regressor_unit(j);
        sample.predictor(j)[t] + unit.centre / unit.scale
    });
    let p = order(&columns(&levels), (rows / (3 * k + 3)).clamp(1, MOST_LAGS));
    let [lags, v] = autoregression(&columns(&levels), p, p);
    let (lags, v, n) = (centred(lags), centred(v), rows - p);
    let x = lags.columns(0, k).into_owned();
    let both = matrix(&[columns(&x), columns(&v)].concat());
    let deterministic = |j: usize| Error::Deterministic(Variable::Predictor(j % k));
    invert(&both.tr_mul(&both)).and(invert(&lags.tr_mul(&lags))).map_err(deterministic)?;

    let own =
        |j: usize| instrument(&sample.predictor(j)[..rows - 1], root(rows - 1, 1.0, EXPONENT));
    let z = DMatrix::from_iterator(n, k, (0..k).flat_map(|j| own(j).split_off(p - 1)));
    let y = centred(matrix(&[&sample.response()[p..]]));
    let (mut moved, mut errors) = (fitted(&v, &y), &y - fitted(&both, &y));
    let inverse = z.tr_mul(&x).try_inverse().ok_or_else(singular)?;
    let slopes = &inverse * z.tr_mul(&(&y - &moved));

    let (carried, means): (_, DVector<f64>) = (fitted(&lags, &z), z.row_mean_tr());
    let innovations: Vec<Vec<f64>> = columns(&v).into_iter().map(Vec::from).collect();
    let explained = explained(&long_run(&innovations), &innovations, errors.as_slice())
        .map_err(deterministic)?;
    let (variance, of_mean) =
        (errors.norm_squared() / n as f64, &means * means.transpose() * n as f64);
    let published = squared_scores(&z, errors.as_slice())
        + squared_scores(&carried, moved.as_slice())
        - &of_mean * (variance - explained);
    let mut leverage = vec![1.0 / n as f64; n];
    add_leverage(&mut leverage, &columns(&x), &mut vec![vec![0.0; n]; k]);
    leave_out(errors.as_mut_slice(), &leverage, variance.sqrt());
    leave_out(moved.as_mut_slice(), &leverage, 0.0);
    let safe = squared_scores(&centred(z), errors.as_slice())
        + squared_scores(&carried, moved.as_slice())
        + of_mean * explained;
    let meat = floored(published, safe).ok_or_else(singular)?;
    Ok(Estimate {
        slopes: values(&slopes),
        covariance: values(&(&inverse * meat * inverse.transpose())),
        reference: Reference::Normal,
        first_row: p,
        ..plain
    })
}

impl Procedure for Augmented {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        Fit::wald(estimate(sample)?, sample, context)
    }

    fn takes(&self, role: Role) -> bool {
        role == Role::Control
    }

    fn cost(&self, rows: usize, predictors: usize) -> f64 {
        15.0 * passes_cost(rows, predictors)
    }
}
