//! Small dense matrices. Code generic over the dimension `K` runs on the stack for one or two
//! predictors, and on the heap for more, from one statement of each formula.

use super::lanes::{Real, dot};
use super::sweep::Sweep;
use crate::{Error, Result};
use nalgebra::allocator::Allocator;
use nalgebra::linalg::balancing::balance_parlett_reinsch;
use nalgebra::{Complex, DMatrix, DefaultAllocator, Dim, OMatrix, OVector, Schur, U1};
use smallvec::SmallVec;

/// A short list of numbers. Matrices are stored by column.
pub type Values<T = f64> = SmallVec<[T; 2]>;
/// A vector with one entry for each predictor.
pub type Vector<K, T = f64> = OVector<T, K>;
/// A square matrix with one row for each predictor.
pub type Square<K, T = f64> = OMatrix<T, K, K>;

/// Storage for vectors and matrices of dimension `K`.
pub trait Space<K: Dim>: Allocator<K> + Allocator<K, K> + Allocator<U1, K> {}
impl<K: Dim, A: Allocator<K> + Allocator<K, K> + Allocator<U1, K>> Space<K> for A {}

/// A variable whose unexplained share of variance is below this counts as explained exactly.
/// Sums of squares then keep six significant digits or more.
pub const NEGLIGIBLE: f64 = 1e-10;

/// Copies entries into a list. For a size known when compiling, this is quicker than `collect`.
#[inline(always)]
pub fn values<'a, T: Real>(entries: impl IntoIterator<Item = &'a T>) -> Values<T> {
    listed(entries.into_iter().copied())
}

/// The same for numbers that are computed.
#[inline(always)]
pub fn listed<T>(entries: impl Iterator<Item = T>) -> Values<T> {
    let mut list = Values::new();
    for entry in entries {
        list.push(entry);
    }
    list
}

/// The identity matrix.
pub fn identity<K: Dim>(k: K) -> Square<K>
where
    DefaultAllocator: Space<K>,
{
    Square::identity_generic(k, k)
}

/// Inverts a matrix of cross-products. In a single sample it names instead the first column that earlier
/// ones explain.
#[inline]
pub fn invert<K: Dim, T: Real>(matrix: &Square<K, T>) -> std::result::Result<Square<K, T>, usize>
where
    DefaultAllocator: Space<K>,
{
    let (k, least) = (matrix.nrows(), |j: usize| NEGLIGIBLE * matrix[(j, j)].lane(0));
    let usable = |pivot: T, j: usize| T::COUNT > 1 || pivot.lane(0) > least(j);
    if k == 1 {
        return usable(matrix[0], 0).then(|| matrix.map(|only| T::one() / only)).ok_or(0);
    }
    let mut swept = Sweep::from_fn(k, |i, j| matrix[(i, j)]);
    for j in 0..k {
        usable(swept.get(j, j), j).then(|| swept.sweep(j)).ok_or(j)?;
    }
    Ok(matrix.map_with_location(|i, j, _| swept.get(i, j) * -1.0))
}

/// The matrix in one lane.
pub fn in_lane<K: Dim, T: Real>(matrix: &Square<K, T>, lane: usize) -> Square<K>
where
    DefaultAllocator: Space<K>,
{
    matrix.map(|entry| entry.lane(lane))
}

/// Puts together what a step that cannot be done in lanes finds in each. A lane in which it finds
/// nothing is NaN.
pub fn by_lane<K: Dim, T: Real>(k: K, step: impl Fn(usize) -> Option<Square<K>>) -> Square<K, T>
where
    DefaultAllocator: Space<K>,
{
    let mut all = Square::from_element_generic(k, k, T::from(f64::NAN));
    for (lane, found) in (0..T::COUNT).filter_map(|lane| Some((lane, step(lane)?))) {
        all.zip_apply(&found, |all, found| all.lanes_mut()[lane] = found);
    }
    all
}

/// The eigenvalues of a real matrix.
pub fn eigenvalues(matrix: &DMatrix<f64>) -> Result<Vec<Complex<f64>>> {
    let (k, mut matrix) = (matrix.nrows(), matrix.clone());
    // A VAR of series in very different units would lose its digits without balancing, which needs
    // squares that are finite.
    if matrix.iter().all(|entry| entry.abs() < 1e150) {
        balance_parlett_reinsch(&mut matrix);
    }
    // The QR iteration can stall on a cyclic matrix; a reflection keeps the eigenvalues and breaks
    // the cycle.
    let reflected = || {
        let normal = DMatrix::from_fn(k, 1, |i, _| libm::sqrt(i as f64 + 2.0)).normalize();
        let reflection = DMatrix::identity(k, k) - &normal * normal.transpose() * 2.0;
        Schur::try_new(&reflection * &matrix * &reflection, 1e-14, 2000 * k)
    };
    Schur::try_new(matrix.clone(), f64::EPSILON, 200 * k)
        .or_else(reflected)
        .map(|schur| schur.complex_eigenvalues().iter().copied().collect())
        .ok_or_else(|| Error::numerical("The roots of the autoregression could not be found."))
}

/// The largest modulus of an eigenvalue.
pub fn spectral_radius(matrix: &DMatrix<f64>) -> Result<f64> {
    if let [a, b, c, d] = *matrix.as_slice() {
        let (centre, square) = ((a + d) / 2.0, (a - d) * (a - d) / 4.0 + b * c);
        if square.is_finite() {
            let complex = || (centre * centre - square).sqrt();
            return Ok(if square < 0.0 { complex() } else { centre.abs() + square.sqrt() });
        }
    }
    Ok(eigenvalues(matrix)?.iter().map(|z| libm::hypot(z.re, z.im)).fold(0.0, f64::max))
}

/// Each lane's [`spectral_radius`] where that is one or more, and elsewhere some smaller number. Most
/// lanes are settled without eigenvalues, by a high power of the matrix that is small.
pub fn unstable_radius<T: Real>(matrix: &DMatrix<T>) -> T {
    let power = (0..12).fold(matrix.clone(), |power, _| &power * &power);
    let size = power.fold(T::zero(), |sum, entry| sum + entry * entry);
    T::from_fn(|lane| match size.lane(lane) < 0.25 {
        true => 0.0,
        false if matrix.iter().any(|entry| entry.lane(lane).is_nan()) => f64::NAN,
        false => spectral_radius(&in_lane(matrix, lane)).unwrap_or(f64::NAN),
    })
}

/// The eigenvalue of largest modulus if it is real, and otherwise its modulus. A tie is positive.
pub fn dominant_root(matrix: &DMatrix<f64>) -> Result<f64> {
    let (mut negative, mut other) = (0.0_f64, 0.0_f64);
    for z in eigenvalues(matrix)? {
        let size = libm::hypot(z.re, z.im);
        // Rounding can split a double root into a complex pair.
        let real = z.im.abs() <= 1e-7 * size;
        let largest = if real && z.re < 0.0 { &mut negative } else { &mut other };
        *largest = largest.max(size);
    }
    Ok(if negative > other * (1.0 + 1e-12) { -negative } else { other.max(negative) })
}

/// The stationary covariance `G = A G A' + S` of a stable VAR(1), by doubling.
pub fn stationary_covariance(ar: &DMatrix<f64>, innovations: &DMatrix<f64>) -> DMatrix<f64> {
    let (mut power, mut sum) = (ar.clone(), innovations.clone());
    for _ in 0..64 {
        sum += &power * &sum * power.transpose();
        power = &power * &power;
        if power.amax() < 1e-30 {
            break;
        }
    }
    sum
}

/// A matrix `R` with `R R'` equal to a positive semidefinite matrix.
pub fn square_root(matrix: DMatrix<f64>) -> DMatrix<f64> {
    if let Some(root) = matrix.clone().cholesky() {
        return root.unpack();
    }
    let eigen = matrix.symmetric_eigen();
    eigen.eigenvectors * DMatrix::from_diagonal(&eigen.eigenvalues.map(|v| v.max(0.0).sqrt()))
}

/// Evaluates an expression with `$k` bound to the dimension type that suits `$size`.
macro_rules! with_dimension {
    ($size:expr, $k:ident => $body:expr) => {
        match $size {
            1 => {
                let $k = nalgebra::U1;
                $body
            }
            2 => {
                let $k = nalgebra::U2;
                $body
            }
            size => {
                let $k = nalgebra::Dyn(size);
                $body
            }
        }
    };
}
pub(crate) use with_dimension;

/// The square roots of a covariance matrix's diagonal.
#[inline]
pub fn standard_errors<K: Dim, T: Real>(covariance: &Square<K, T>) -> Values<T>
where
    DefaultAllocator: Space<K>,
{
    listed((0..covariance.nrows()).map(|j| covariance[(j, j)].sqrt()))
}

/// A copy of a matrix whose size is known only at run time.
pub fn dynamic<K: Dim>(matrix: &Square<K>) -> DMatrix<f64>
where
    DefaultAllocator: Space<K>,
{
    DMatrix::from_iterator(matrix.nrows(), matrix.ncols(), matrix.iter().copied())
}

/// `X'X` for a matrix that may have very many rows.
pub fn cross_products(columns: &DMatrix<f64>) -> DMatrix<f64> {
    let columns: Vec<&[f64]> = columns.as_slice().chunks(columns.nrows().max(1)).collect();
    let lower = |i: usize, j: usize| if j <= i { dot(columns[i], columns[j]) } else { 0.0 };
    let mut products = DMatrix::from_fn(columns.len(), columns.len(), lower);
    products.fill_upper_triangle_with_lower_triangle();
    products
}
