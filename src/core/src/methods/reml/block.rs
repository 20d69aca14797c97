//! Square matrices on the stack, for a likelihood that is evaluated many thousands of times.
//! A smaller matrix fills the leading rows and columns.

use crate::numeric::lanes::{Lanes, kernel, row_by_row};
use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

/// A matrix, by row.
#[derive(Clone, Copy, Debug)]
pub struct Block<const N: usize>(pub [[f64; N]; N]);

/// The inner product of two vectors.
#[inline(always)]
pub fn inner<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    let mut sum = a[0] * b[0];
    for j in 1..N {
        sum += a[j] * b[j];
    }
    sum
}

/// The products of their entries.
#[inline(always)]
fn each<const N: usize>(mut a: [f64; N], b: [f64; N]) -> [f64; N] {
    for j in 0..N {
        a[j] *= b[j];
    }
    a
}

/// `a + factor b`.
#[inline(always)]
pub fn plus<const N: usize>(mut a: [f64; N], factor: f64, b: [f64; N]) -> [f64; N] {
    for j in 0..N {
        a[j] += factor * b[j];
    }
    a
}

impl<const N: usize> Block<N> {
    pub const ZERO: Self = Self([[0.0; N]; N]);

    #[inline(always)]
    pub fn from_fn(entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut all = Self::ZERO;
        for i in 0..N {
            for j in 0..N {
                all.0[i][j] = entry(i, j);
            }
        }
        all
    }

    /// A matrix of this `size`, continued by `rest` along the diagonal.
    pub fn padded(size: usize, rest: f64, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self::from_fn(|i, j| if i.max(j) < size { entry(i, j) } else { f64::from(i == j) * rest })
    }

    #[inline(always)]
    pub fn identity() -> Self {
        const { Self::diagonal(1.0, 0.0) }
    }

    const fn diagonal(on: f64, off: f64) -> Self {
        let (mut all, mut j) = ([[off; N]; N], 0);
        while j < N {
            (all[j][j], j) = (on, j + 1);
        }
        Self(all)
    }

    #[inline(always)]
    pub fn outer(a: [f64; N], b: [f64; N]) -> Self {
        Self::from_fn(|i, j| a[i] * b[j])
    }

    /// The transpose.
    #[inline(always)]
    pub fn t(&self) -> Self {
        Self::from_fn(|i, j| self.0[j][i])
    }

    /// The sum of the products of two matrices' entries.
    #[inline(always)]
    pub fn dot(&self, other: &Self) -> f64 {
        let mut sums = [0.0; N];
        for i in 0..N {
            sums = plus(sums, 1.0, each(self.0[i], other.0[i]));
        }
        sums.iter().sum()
    }

    /// The transpose times a vector.
    #[inline(always)]
    pub fn combine(&self, weights: [f64; N]) -> [f64; N] {
        let (mut sum, mut i) = (each(self.0[0], [weights[0]; N]), 1);
        while i < N {
            (sum, i) = (plus(sum, weights[i], self.0[i]), i + 1);
        }
        sum
    }

    /// The product with a vector.
    #[inline(always)]
    pub fn times(&self, vector: [f64; N]) -> [f64; N] {
        from_fn(|i| inner(self.0[i], vector))
    }

    #[inline(always)]
    fn product(&self, other: &Self) -> Self {
        let mut all = Self::ZERO;
        for i in 0..N {
            if N > 2 {
                row_by_row::<Lanes>();
            }
            all.0[i] = other.combine(self.0[i]);
        }
        all
    }

    #[inline(never)]
    fn wide_product(&self, other: &Self) -> Self {
        kernel!(self.product(other))
    }

    /// The inverse and the determinant, by elimination. The symmetric part must be positive
    /// definite; if it is not, the determinant may be NaN.
    #[inline(always)]
    pub fn inverse(self) -> (Self, f64) {
        if N > 2 { self.wide_inverse() } else { self.eliminated() }
    }

    #[inline(never)]
    fn wide_inverse(self) -> (Self, f64) {
        kernel!(self.eliminated())
    }

    #[inline(always)]
    fn eliminated(mut self) -> (Self, f64) {
        let (mut determinant, units) = (1.0, Self::identity());
        let masks = const { Self::diagonal(0.0, 1.0) };
        for j in 0..N {
            let (pivot, mask) = (self.0[j][j], masks.0[j]);
            determinant *= if pivot > 0.0 { pivot } else { f64::NAN };
            // Column j is cleared by a mask, so that rows are only ever written whole.
            let scaled = each(plus(each(self.0[j], mask), 1.0, units.0[j]), [pivot.recip(); N]);
            for i in 0..N {
                if N > 2 {
                    row_by_row::<Lanes>();
                }
                self.0[i] = plus(each(self.0[i], mask), -self.0[i][j], scaled);
            }
            self.0[j] = scaled;
        }
        (self, determinant)
    }

    /// The lower triangular factor of the leading `size` rows, NaN unless they are positive definite.
    pub fn factor(&self, size: usize) -> Self {
        let mut root = Self::ZERO;
        for i in 0..size {
            for j in 0..=i {
                let left = self.0[i][j] - inner(root.0[i], root.0[j]);
                root.0[i][j] = if i == j { left.sqrt() } else { left / root.0[j][j] };
            }
        }
        root
    }
}

impl<const N: usize> Add for Block<N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_fn(|i, j| self.0[i][j] + other.0[i][j])
    }
}

impl<const N: usize> Sub for Block<N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::from_fn(|i, j| self.0[i][j] - other.0[i][j])
    }
}

impl<const N: usize> Mul<f64> for Block<N> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self::from_fn(|i, j| self.0[i][j] * factor)
    }
}

impl<const N: usize> Mul for Block<N> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        if N > 2 { self.wide_product(&other) } else { self.product(&other) }
    }
}
