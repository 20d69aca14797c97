//! The bias of least squares in a VAR(1), and what conditioning terms add to any autoregression's.

use crate::numeric::autoregression::{capped, companion};
use crate::numeric::lanes::dot;
use crate::numeric::least_squares::Columns;
use crate::numeric::matrix::{eigenvalues, spectral_radius, stationary_covariance};
use crate::numeric::projection::Projection;
use crate::{Error, Flag, Result, Sample, limits};
use nalgebra::{Complex, DMatrix, DVector};

/// Subtracts the bias of a VAR(1). It is evaluated at least squares if that is stationary, and
/// otherwise, with a flag, at the Yule-Walker estimate.
pub(super) fn nicholls_pope(
    sample: &Sample,
    least_squares: &DMatrix<f64>,
    innovations: &DMatrix<f64>,
) -> Result<(DMatrix<f64>, Option<Flag>)> {
    let (others, n) = (conditioning_roots(sample)?, (sample.rows() - 1) as f64);
    if let Some(ar) = if_stationary(least_squares, innovations, &others, n)? {
        return Ok((ar, None));
    }
    let bias = var_bias(&yule_walker(sample)?, innovations, &others)?;
    Ok((least_squares - bias / n, Some(Flag::YuleWalker)))
}

/// Least squares on `n` rows less its [`var_bias`], if it is stationary.
pub(super) fn if_stationary(
    ar: &DMatrix<f64>,
    innovations: &DMatrix<f64>,
    others: &[Complex<f64>],
    n: f64,
) -> Result<Option<DMatrix<f64>>> {
    limits::VAR_PREDICTORS.check(ar.nrows() as f64)?;
    (spectral_radius(ar)? < 1.0)
        .then(|| Ok(ar - var_bias(ar, innovations, others)? / n))
        .transpose()
}

fn singular() -> Error {
    Error::numerical("The VAR is too near singular for its bias. Use diagonal dynamics.")
}

/// `n` times the first-order bias of a stationary VAR(1) (Nicholls and Pope, 1988), in a regression
/// that has terms with these `others` as roots.
pub(crate) fn var_bias(
    ar: &DMatrix<f64>,
    innovations: &DMatrix<f64>,
    others: &[Complex<f64>],
) -> Result<DMatrix<f64>> {
    let (identity, turned) = (DMatrix::identity(ar.nrows(), ar.nrows()), ar.transpose());
    let inverse = |matrix: DMatrix<f64>| matrix.try_inverse().ok_or_else(singular);
    let mut sum = inverse(&identity - &turned)? + &turned * inverse(&identity - &turned * &turned)?;
    sum += resolvents(ar, &[&eigenvalues(ar)?, others].concat())?;
    Ok(-innovations * sum * inverse(stationary_covariance(ar, innovations))?)
}

/// The sum of `root (I - root A')^-1` over some roots.
fn resolvents(ar: &DMatrix<f64>, roots: &[Complex<f64>]) -> Result<DMatrix<f64>> {
    let mut sum = DMatrix::zeros(ar.nrows(), ar.nrows());
    // A complex root's conjugate adds the same again.
    for &root in roots.iter().filter(|root| root.im >= 0.0 || root.im.is_nan()) {
        let times = if root.im > 0.0 { 2.0 } else { 1.0 };
        let shifted =
            DMatrix::from_fn(ar.nrows(), ar.nrows(), |i, j| f64::from(i == j) - root * ar[(j, i)]);
        sum += shifted.try_inverse().ok_or_else(singular)?.map(|entry| times * (root * entry).re);
    }
    Ok(sum)
}

/// The roots of the conditioning terms' own first-order recursion: one for a trend, roots of unity
/// for seasons, and about zero for the dummy of one row. Each adds to the bias as a predictor's does.
fn conditioning_roots(sample: &Sample) -> Result<Vec<Complex<f64>>> {
    let given = sample.given(1);
    let [earlier, later]: [Columns; 2] =
        [0, 1].map(|lag| given.basis().iter().map(|x| &x[lag..][..x.len() - 1]).collect());
    let past = Projection::of(&earlier);
    if past.rank() == 0 {
        return Ok(Vec::new());
    }
    let [earlier, later] =
        [earlier, later].map(|all| past.coordinates(&all).select_columns(past.kept()));
    let recursion = earlier.solve_upper_triangular(&later).ok_or_else(singular)?;
    Ok(eigenvalues(&recursion)?.iter().map(|root| root / root.norm_sqr().sqrt().max(1.0)).collect())
}

/// What the conditioning terms add to the bias of one series' AR coefficients. For an AR(1) with a
/// trend it is `-(1 + a) / n`, which turns Kendall's `1 + 3 a` into `2 + 4 a`.
pub(super) fn conditioning_bias(sample: &Sample, ar: &[f64]) -> Result<DVector<f64>> {
    let (roots, order) = (conditioning_roots(sample)?, ar.len());
    if roots.is_empty() {
        return Ok(DVector::zeros(order));
    }
    let ar = companion(&capped(ar, 1, 1.0 - 1e-6)?);
    let shock = DMatrix::from_fn(order, order, |i, j| f64::from(i + j == 0));
    let precision = stationary_covariance(&ar, &shock).try_inverse().ok_or_else(singular)?;
    Ok((resolvents(&ar, &roots)? * precision).row(0).transpose()
        / -((sample.rows() - order) as f64))
}

/// The Yule-Walker estimate of a VAR(1), which is always stationary.
fn yule_walker(sample: &Sample) -> Result<DMatrix<f64>> {
    let k = sample.predictors();
    let products = |lag: usize| {
        DMatrix::from_fn(k, k, |i, j| dot(&sample.predictor(i)[lag..], sample.predictor(j)))
    };
    Ok(products(1) * products(0).try_inverse().ok_or_else(singular)?)
}
