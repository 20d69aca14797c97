//! Means and centred cross-products: the one pass over the data that most estimators need.

use super::lanes::{Lanes, Real, joined, kernel, mean, row_by_row};
use super::matrix::{NEGLIGIBLE, Space, Square, Vector};
use super::projection::Projection;
use super::sweep::triangular;
use super::watch::summing;
use nalgebra::{DefaultAllocator, Dim, U1};
use pulp::as_arrays;
use smallvec::{SmallVec, smallvec};
use std::array::from_fn;

/// The means and centred cross-products of some columns of equal length.
#[derive(Clone, Debug, Default)]
pub struct Moments<T = f64> {
    /// The length of the columns.
    pub rows: usize,
    /// The mean of each column.
    pub means: SmallVec<[T; 3]>,
    /// How many other columns have been taken out of the cross-products, beside the constant.
    pub absorbed: usize,
    products: SmallVec<[T; 9]>,
    /// What that took from each sum of squares.
    explained: Vec<f64>,
}

/// Writes the centred products of one column with `G` others, which share its loads. Each has eight
/// running sums.
fn centred_products<const G: usize>(
    (own, centre): (&[f64], f64),
    (others, means): (&[&[f64]], &[f64]),
    totals: &mut [f64],
) {
    summing(G * own.len());
    let (chunks, rest) = as_arrays::<8, _>(own);
    let others: [_; G] = from_fn(|j| as_arrays::<8, _>(&others[j][..own.len()]));
    let (mut sums, means) = ([Lanes::<8>::default(); G], &means[..G]);
    kernel!({
        let (mut running, others) = (sums, others.map(|other| &other.0[..chunks.len()]));
        for (t, &chunk) in chunks.iter().enumerate() {
            row_by_row::<Lanes>();
            let own = Lanes(chunk) - centre;
            for j in 0..G {
                running[j] += own * (Lanes(others[j][t]) - means[j]);
            }
        }
        sums = running;
    });
    for (j, total) in totals.iter_mut().enumerate() {
        *total = joined(sums[j].0, rest, others[j].1, |a, b| (a - centre) * (b - means[j]));
    }
}

impl Moments {
    /// Centres each column at its own mean before multiplying.
    pub fn of(columns: &[&[f64]]) -> Self {
        let (width, rows) = (columns.len(), columns[0].len());
        let mut moments = Self {
            rows,
            means: smallvec![0.0; width],
            products: smallvec![0.0; width * width],
            ..Self::default()
        };
        let (means, products) = (&mut moments.means[..], &mut moments.products[..]);
        for i in 0..width {
            means[i] = mean(columns[i]);
            for first in (0..=i).step_by(3) {
                let sums = &mut products[i * width..][first..(first + 3).min(i + 1)];
                let (own, others) = ((columns[i], means[i]), (&columns[first..], &means[first..]));
                match sums.len() {
                    1 => centred_products::<1>(own, others, sums),
                    2 => centred_products::<2>(own, others, sums),
                    _ => centred_products::<3>(own, others, sums),
                }
            }
            (0..i).for_each(|j| products[j * width + i] = products[i * width + j]);
            // What rounding leaves of a constant column is no variation.
            if products[i * width + i] <= rows as f64 * 1e-26 * means[i] * means[i] {
                products[i * width + i] = 0.0;
            }
        }
        moments
    }

    /// The moments of the same `columns`, with cross-products of their residuals on a projection.
    pub fn given(mut self, columns: &[&[f64]], projection: &Projection) -> Self {
        if projection.rank() == 0 {
            return self;
        }
        let coordinates = projection.coordinates(columns);
        let explained = coordinates.tr_mul(&coordinates);
        self.products.iter_mut().zip(&explained).for_each(|(product, part)| *product -= part);
        (self.absorbed, self.explained) = (projection.rank(), explained.diagonal().data.into());
        for (left, part) in self.products.iter_mut().step_by(columns.len() + 1).zip(&self.explained)
        {
            if *left <= NEGLIGIBLE * part {
                *left = 0.0;
            }
        }
        self
    }

    /// The cross-product of two weighted sums of the leading columns.
    pub fn form(&self, left: &[f64], right: &[f64]) -> f64 {
        let row = |i: usize| right.iter().enumerate().map(|(j, r)| self.get(i, j) * r).sum::<f64>();
        left.iter().enumerate().map(|(i, l)| l * row(i)).sum()
    }

    /// The correlation of two weighted sums of the leading columns.
    pub fn correlation(&self, left: &[f64], right: &[f64]) -> f64 {
        let spread = (self.form(left, left) * self.form(right, right)).sqrt();
        (self.form(left, right) / spread).clamp(-1.0, 1.0)
    }
}

impl<T: Real> Moments<T> {
    /// The moments of so many rows, from their means and the lower triangle of their products.
    pub fn of_lower(rows: usize, means: &[T], lower: &[T]) -> Self {
        let width = means.len();
        let row = |i: usize| (0..width).map(move |j| lower[triangular(i, j)]);
        let products = (0..width).flat_map(row).collect();
        Self { rows, means: means.into(), products, ..Self::default() }
    }

    /// The part of a column's sum of squares that the absorbed columns explain.
    #[inline]
    pub fn explained(&self, column: usize) -> f64 {
        self.explained.get(column).copied().unwrap_or(0.0)
    }

    /// The number of columns.
    #[inline]
    pub fn width(&self) -> usize {
        self.means.len()
    }

    /// The centred cross-product of two columns.
    #[inline]
    pub fn get(&self, i: usize, j: usize) -> T {
        self.products[i * self.width() + j]
    }

    /// The cross-products of `k` columns from `row` on with `k` columns from `column` on.
    #[inline]
    pub fn block<K: Dim>(&self, k: K, row: usize, column: usize) -> Square<K, T>
    where
        DefaultAllocator: Space<K>,
    {
        Square::from_fn_generic(k, k, |i, j| self.get(row + i, column + j))
    }

    /// The cross-products of `k` columns from `row` on with one column.
    #[inline]
    pub fn strip<K: Dim>(&self, k: K, row: usize, column: usize) -> Vector<K, T>
    where
        DefaultAllocator: Space<K>,
    {
        Vector::from_fn_generic(k, U1, |i, _| self.get(row + i, column))
    }
}
