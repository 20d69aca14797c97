//! Taking a constant and some other columns out of a series, by least squares.

use super::lanes::{Real, dot, kernel, row_by_row, sum_pairs};
use super::least_squares::{centre, subtract};
use super::matrix::NEGLIGIBLE;
use super::watch::summing;
use nalgebra::DMatrix;
use std::borrow::Cow;

/// An orthonormal basis for some centred columns.
#[derive(Clone, Debug, Default)]
pub struct Projection {
    basis: Vec<Vec<f64>>,
    /// The positions of the columns that earlier ones do not explain.
    kept: Vec<usize>,
}

impl Projection {
    /// Orthogonalises each column in turn, twice for the sake of rounding.
    pub fn of(columns: &[&[f64]]) -> Self {
        let mut projection = Self::default();
        for (at, column) in columns.iter().enumerate() {
            let mut left = column.to_vec();
            (0..2).for_each(|_| projection.remove(&mut left));
            let squares = dot(&left, &left);
            if squares > NEGLIGIBLE * dot(column, column) {
                left.iter_mut().for_each(|value| *value /= squares.sqrt());
                projection.basis.push(left);
                projection.kept.push(at);
            }
        }
        projection
    }

    /// The number of columns that count, without the constant.
    pub fn rank(&self) -> usize {
        self.basis.len()
    }

    /// The orthonormal columns, each of which sums to zero.
    pub fn basis(&self) -> &[Vec<f64>] {
        &self.basis
    }

    /// The positions of the columns that count.
    pub fn kept(&self) -> &[usize] {
        &self.kept
    }

    /// The leverage of each of so many rows, with the constant's.
    pub fn leverage(&self, rows: usize) -> Vec<f64> {
        let of_row = |t: usize| self.basis.iter().map(|column| column[t] * column[t]).sum::<f64>();
        (0..rows).map(|t| 1.0 / rows as f64 + of_row(t)).collect()
    }

    /// The products of the basis, by row, with some columns.
    pub fn coordinates(&self, columns: &[&[f64]]) -> DMatrix<f64> {
        DMatrix::from_fn(self.rank(), columns.len(), |i, j| dot(&self.basis[i], columns[j]))
    }

    /// Replaces a series by its residuals.
    pub fn remove<T: Real>(&self, series: &mut [T]) {
        centre(series);
        for direction in &self.basis {
            summing(3 * series.len());
            kernel!({
                let along = sum_pairs(
                    series,
                    direction,
                    #[inline(always)]
                    |value, weight| value * weight,
                );
                for (value, &weight) in series.iter_mut().zip(direction) {
                    row_by_row::<T>();
                    *value -= along * weight;
                }
            });
        }
    }

    /// Each column's residuals, or the column as it is if there is only the constant.
    pub fn reduced<'a>(&self, columns: &[&'a [f64]]) -> Vec<Cow<'a, [f64]>> {
        let mut reduced: Vec<Cow<[f64]>> = columns.iter().copied().map(Cow::from).collect();
        if self.rank() > 0 {
            reduced.iter_mut().for_each(|column| self.remove(column.to_mut()));
        }
        reduced
    }

    /// The residuals of the last column less `slopes` times the leading ones.
    pub fn residuals(&self, columns: &[&[f64]], slopes: &[f64]) -> Vec<f64> {
        let mut residuals = columns[columns.len() - 1].to_vec();
        columns.iter().zip(slopes).for_each(|(x, &slope)| subtract(&mut residuals, slope, x));
        self.remove(&mut residuals);
        residuals
    }
}
