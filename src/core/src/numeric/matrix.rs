//! Small dense matrices. Code generic over the dimension `K` runs on the stack for one or two
//! predictors, and on the heap for more, from one statement of each formula.

use super::lanes::dot;
use crate::{Error, Result};
use nalgebra::allocator::Allocator;
use nalgebra::{Complex, DMatrix, DefaultAllocator, Dim, OMatrix, OVector, Schur, U1};
use smallvec::SmallVec;

/// A short list of numbers. Matrices are stored by column.
pub type Values = SmallVec<[f64; 2]>;
/// A vector with one entry for each predictor.
pub type Vector<K> = OVector<f64, K>;
/// A square matrix with one row for each predictor.
pub type Square<K> = OMatrix<f64, K, K>;

/// Storage for vectors and matrices of dimension `K`.
pub trait Space<K: Dim>: Allocator<K> + Allocator<K, K> + Allocator<U1, K> {}
impl<K: Dim, A: Allocator<K> + Allocator<K, K> + Allocator<U1, K>> Space<K> for A {}

/// A variable whose unexplained share of variance is below this counts as explained exactly.
/// Sums of squares then keep six significant digits or more.
pub const NEGLIGIBLE: f64 = 1e-10;

/// Copies entries into a list. For a size known when compiling, this is quicker than `collect`.
#[inline(always)]
pub fn values<'a>(entries: impl IntoIterator<Item = &'a f64>) -> Values {
    listed(entries.into_iter().copied())
}

/// The same for numbers that are computed.
#[inline(always)]
pub fn listed(entries: impl Iterator<Item = f64>) -> Values {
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

/// Inverts a matrix of cross-products, or names the first column that earlier ones explain.
#[inline]
pub fn invert<K: Dim>(matrix: &Square<K>) -> std::result::Result<Square<K>, usize>
where
    DefaultAllocator: Space<K>,
{
    let k = matrix.nrows();
    if k == 1 {
        return (matrix[0] > 0.0).then(|| matrix.map(f64::recip)).ok_or(0);
    }
    let explained = |pivot: f64, j: usize| pivot * pivot <= NEGLIGIBLE * matrix[(j, j)];
    match matrix.clone().cholesky() {
        Some(root) if !(0..k).any(|j| explained(root.l_dirty()[(j, j)], j)) => Ok(root.inverse()),
        _ => Err((0..k)
            .find(|&j| {
                let leading = DMatrix::from_fn(j + 1, j + 1, |r, c| matrix[(r, c)]);
                leading.cholesky().is_none_or(|root| explained(root.l_dirty()[(j, j)], j))
            })
            .unwrap_or(k - 1)),
    }
}

/// The eigenvalues of a real matrix.
pub fn eigenvalues(matrix: &DMatrix<f64>) -> Result<Vec<Complex<f64>>> {
    let k = matrix.nrows();
    // The QR iteration can stall on a cyclic matrix; a reflection keeps the eigenvalues and breaks
    // the cycle.
    let reflected = || {
        let normal = DMatrix::from_fn(k, 1, |i, _| libm::sqrt(i as f64 + 2.0)).normalize();
        let reflection = DMatrix::identity(k, k) - &normal * normal.transpose() * 2.0;
        Schur::try_new(&reflection * matrix * &reflection, 1e-14, 2000 * k)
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
pub fn standard_errors<K: Dim>(covariance: &Square<K>) -> Values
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
