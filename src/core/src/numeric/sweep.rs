//! Regressions by elimination on their cross-products, for one sample or for a lane of them.
//!
//! A symmetric matrix is its lower triangle, by row. Once some columns are swept, the entry for a
//! swept column and another is the other's slope on it, the entry for two others is the
//! cross-product of their residuals, and the swept block is minus its own inverse.

use super::lanes::{Real, kernel, row_by_row};
use smallvec::{SmallVec, smallvec};

/// A value for each regressor, which needs no allocation for the usual one or two.
pub type Few<T> = SmallVec<[T; 2]>;

/// Where row `i` of a lower triangle starts.
#[inline]
pub const fn row(i: usize) -> usize {
    i * (i + 1) / 2
}

/// The position of an entry in a lower triangle.
#[inline]
pub fn triangular(i: usize, j: usize) -> usize {
    row(i.max(j)) + i.min(j)
}

/// Makes the first `count` of `size` columns regressors, at a third of the cost of sweeping them: the
/// later columns are left as by a sweep, and the rest as [`slopes`] needs. `reciprocal` inverts each
/// column's sum of squares given the earlier ones, and so decides what becomes of a collinear one.
#[inline(always)]
pub fn eliminate<T: Real>(
    lower: &mut [T],
    count: usize,
    size: usize,
    mut reciprocal: impl FnMut(usize, T) -> T,
) {
    for i in 0..size {
        let (above, own) = lower[..row(i + 1)].split_at_mut(row(i));
        for j in 0..i {
            let (mut left, earlier) = (own[j], j.min(count));
            for (&entry, &slope) in own[..earlier].iter().zip(&above[row(j)..]) {
                row_by_row::<T>();
                left -= entry * slope;
            }
            own[j] = left;
        }
        let mut left = own[i];
        for j in 0..i.min(count) {
            row_by_row::<T>();
            let slope = own[j] * above[row(j) + j];
            (left, own[j]) = (left - slope * own[j], slope);
        }
        own[i] = if i < count { reciprocal(i, left) } else { left };
    }
}

/// After [`eliminate`], writes the slopes on the regressors of the column that follows them.
#[inline(always)]
pub fn slopes<T: Real>(lower: &[T], slopes: &mut [T]) {
    let count = slopes.len();
    for j in (0..count).rev() {
        let mut slope = lower[row(count) + j];
        for i in j + 1..count {
            row_by_row::<T>();
            slope -= lower[row(i) + j] * slopes[i];
        }
        slopes[j] = slope;
    }
}

/// A symmetric matrix of centred cross-products.
#[derive(Clone, Debug)]
pub struct Sweep<T> {
    size: usize,
    entries: SmallVec<[T; 6]>,
}

impl<T: Real> Sweep<T> {
    /// The matrix with `entry(i, j)` for `j <= i`.
    #[inline(always)]
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> T) -> Self {
        let mut entries = smallvec![T::default(); row(size)];
        for i in 0..size {
            for j in 0..=i {
                entries[triangular(i, j)] = entry(i, j);
            }
        }
        Self { size, entries }
    }

    /// The matrix of this size whose lower triangle, by row, is given.
    pub fn of_lower(size: usize, lower: Vec<T>) -> Self {
        Self { size, entries: lower.into() }
    }

    /// The matrix with one more column, which has these products with the others and zero with itself.
    pub fn bordered(&self, product: impl Fn(usize) -> T) -> Self {
        let mut entries = self.entries.clone();
        entries.extend((0..self.size).map(product).chain([T::default()]));
        Self { size: self.size + 1, entries }
    }

    /// One entry.
    #[inline(always)]
    pub fn get(&self, i: usize, j: usize) -> T {
        self.entries[triangular(i, j)]
    }

    /// Replaces one entry.
    #[inline(always)]
    pub fn set(&mut self, i: usize, j: usize, value: T) {
        self.entries[triangular(i, j)] = value;
    }

    /// Makes one more column a regressor.
    pub fn sweep(&mut self, pivot: usize) {
        let (size, entries) = (self.size, &mut self.entries[..]);
        kernel!(T, {
            let inverse = T::from(1.0) / entries[triangular(pivot, pivot)];
            for i in (0..size).filter(|&i| i != pivot) {
                let slope = entries[triangular(i, pivot)] * inverse;
                for j in 0..pivot.min(i + 1) {
                    row_by_row::<T>();
                    entries[row(i) + j] -= slope * entries[row(pivot) + j];
                }
                for j in pivot + 1..i + 1 {
                    row_by_row::<T>();
                    entries[row(i) + j] -= slope * entries[row(j) + pivot];
                }
            }
            for i in 0..size {
                entries[triangular(i, pivot)] = entries[triangular(i, pivot)] * inverse;
            }
            entries[triangular(pivot, pivot)] = inverse * -1.0;
        })
    }

    /// The same matrix with some columns swept.
    pub fn given(&self, regressors: impl IntoIterator<Item = usize>) -> Self {
        let mut swept = self.clone();
        regressors.into_iter().for_each(|j| swept.sweep(j));
        swept
    }

    /// The slopes of the last column on the others, and its residual sum of squares.
    pub fn regress(mut self) -> (Few<T>, T) {
        let k = self.size - 1;
        (self.regress_on(k), self.get(k, k))
    }

    /// The slopes on the first `count` columns of the one that follows them. Only the later columns'
    /// products with each other are left as by a sweep.
    pub fn regress_on(&mut self, count: usize) -> Few<T> {
        let (size, lower) = (self.size, &mut self.entries[..]);
        let mut found = smallvec![T::default(); count];
        kernel!(T, {
            eliminate(lower, count, size, |_, pivot| T::from(1.0) / pivot);
            slopes(lower, &mut found);
        });
        found
    }
}
