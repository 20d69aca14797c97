//! Moments that follow a window from one origin to the next, and the regression that they imply.

use super::lanes::{Real, inner, kernel, mean, row_by_row};
use super::matrix::NEGLIGIBLE;
use super::moments::Moments;
use super::sweep::{eliminate, row, slopes};
use crate::{Error, Variable};
use std::ops::Range;

/// Taking rows out cancels digits. Once a sum of squares has fallen to this share of its peak, as
/// it does when an outlier leaves, the window is summed afresh.
const WORN: f64 = 1e-3;

/// The origins between two chances to stop, for a model with `k` predictors.
pub fn patience(k: usize) -> usize {
    1 + 50_000_000 / (k + 4).pow(3)
}

/// The means and centred cross-products of some rows of some columns, by Welford's updates.
pub struct Running<'a, N> {
    columns: Vec<&'a [N]>,
    rows: Range<usize>,
    /// The mean of each column.
    pub means: Vec<N>,
    /// The lower triangle, by rows.
    pub products: Vec<N>,
    deviations: Vec<N>,
    peaks: Vec<N>,
}

impl<'a, N: Real> Running<'a, N> {
    /// A window with no rows yet.
    pub fn new(columns: Vec<&'a [N]>) -> Self {
        let zeros = vec![N::default(); columns.len()];
        let products = vec![N::default(); row(columns.len())];
        let (means, deviations) = (zeros.clone(), zeros.clone());
        Self { columns, rows: 0..0, means, products, deviations, peaks: zeros }
    }

    /// Moves to a window, neither of whose ends is before the last one's.
    #[inline(always)]
    pub fn cover(&mut self, rows: Range<usize>) {
        let mut afresh = self.rows.is_empty();
        loop {
            if afresh {
                self.rows = rows.start..rows.start;
                for values in [&mut self.means, &mut self.products, &mut self.peaks] {
                    values.fill(N::default());
                }
            }
            while self.rows.end < rows.end {
                self.rows.end += 1;
                self.update(self.rows.end - 1, 1.0);
            }
            if self.rows.start == rows.start {
                return;
            }
            for j in 0..self.peaks.len() {
                self.peaks[j] = self.peaks[j].larger(self.squares(j));
            }
            while self.rows.start < rows.start {
                self.rows.start += 1;
                self.update(self.rows.start - 1, -1.0);
            }
            let mut least = N::default();
            for j in 0..self.peaks.len() {
                least = least.smaller(self.squares(j) - self.peaks[j] * WORN);
            }
            afresh = (0..N::COUNT).any(|lane| least.lane(lane) < 0.0);
            if !afresh {
                return;
            }
        }
    }

    /// The same, as a kernel of its own.
    pub fn follow(&mut self, rows: Range<usize>) {
        kernel!(N, self.cover(rows))
    }

    /// Moves to a window, and gives its moments.
    pub fn moments(&mut self, rows: Range<usize>) -> Moments<N> {
        if self.rows.is_empty() {
            self.begin(rows.clone());
        }
        self.follow(rows);
        Moments::of_lower(self.rows.len(), &self.means, &self.products)
    }

    /// Sums a first window a few rows at a time, which is twice as quick as row by row.
    fn begin(&mut self, rows: Range<usize>) {
        const NEARBY: usize = 16;
        self.means = self.columns.iter().map(|column| mean(&column[rows.clone()])).collect();
        let mut centred = vec![[N::default(); NEARBY]; self.columns.len()];
        kernel!(
            N,
            for first in rows.clone().step_by(NEARBY) {
                let count = NEARBY.min(rows.end - first);
                for (i, (column, &mean)) in self.columns.iter().zip(&self.means).enumerate() {
                    for (to, &value) in centred[i].iter_mut().zip(&column[first..][..count]) {
                        row_by_row::<N>();
                        *to = value - mean;
                    }
                    for (product, other) in self.products[row(i)..][..=i].iter_mut().zip(&centred) {
                        *product += inner(&centred[i][..count], other);
                    }
                }
            }
        );
        self.rows = rows;
    }

    /// Adds a row that the window has just gained, or with `side = -1` removes one just lost.
    #[inline(always)]
    fn update(&mut self, at: usize, side: f64) {
        let (step, sums) =
            (side / self.rows.len() as f64, [&mut self.means[..], &mut self.products]);
        // Most models have one regressor, and a width known when compiling lets the loops vanish.
        if self.columns.len() == 2 {
            add_row(&self.columns, at, [side, step], sums, &mut self.deviations[..2]);
        } else {
            add_row(&self.columns, at, [side, step], sums, &mut self.deviations);
        }
    }

    /// A column's centred sum of squares.
    #[inline(always)]
    pub fn squares(&self, j: usize) -> N {
        self.products[row(j) + j]
    }

    /// The sum of squares that rounding could leave of a constant column.
    #[inline(always)]
    pub fn noise(&self, j: usize) -> N {
        self.means[j] * self.means[j] * (1e-26 * self.rows.len() as f64)
    }

    /// Why column `j`, which holds this `predictor`, has no slope of its own in the sample.
    pub fn fault(&self, j: usize, predictor: usize) -> Error {
        if self.squares(j).lane(0) > self.noise(j).lane(0) {
            Error::Collinear(Variable::Predictor(predictor))
        } else {
            Error::Constant(Variable::Predictor(predictor))
        }
    }
}

/// Welford's update for row `at`, whose share of the new window is `step`.
#[inline(always)]
fn add_row<N: Real>(
    columns: &[&[N]],
    at: usize,
    [side, step]: [f64; 2],
    [means, products]: [&mut [N]; 2],
    deviations: &mut [N],
) {
    let weight = side * (1.0 - step);
    for i in 0..deviations.len() {
        let deviation = columns[i][at] - means[i];
        means[i] += deviation * step;
        deviations[i] = deviation;
        let weighted = deviation * weight;
        for (product, &other) in products[row(i)..][..=i].iter_mut().zip(&*deviations) {
            row_by_row::<N>();
            *product += weighted * other;
        }
    }
}

/// The slopes of the last column on the others, with zero for one that has no variation of its own.
pub fn slopes_on(columns: &[&[f64]]) -> Vec<f64> {
    let (mut moments, mut solver) =
        (Running::new(columns.to_vec()), Solver::new(columns.len() - 1));
    moments.follow(0..columns[0].len());
    solver.solve(&moments.products, |j| moments.noise(j));
    solver.slopes
}

/// Least squares on a window's cross-products.
pub struct Solver<N> {
    lower: Vec<N>,
    /// The slopes.
    pub slopes: Vec<N>,
}

impl<N: Real> Solver<N> {
    /// Room for `k` regressors.
    pub fn new(k: usize) -> Self {
        Self { lower: vec![N::default(); row(k + 1)], slopes: vec![N::default(); k] }
    }

    /// Regresses the last column on the others. A regressor with no variation of its own beyond
    /// `noise` gets a slope of zero. In a single sample, the first such is returned.
    #[inline(always)]
    pub fn solve(&mut self, products: &[N], noise: impl Fn(usize) -> N) -> Option<usize> {
        let k = self.slopes.len();
        // Most models have one regressor, and the loops would take longer than its arithmetic.
        if k == 1 {
            let inverse = products[0].reciprocal_above(noise(0));
            self.slopes[0] = products[1] * inverse;
            return (N::COUNT == 1 && inverse.lane(0) == 0.0).then_some(0);
        }
        for (own, &given) in self.lower.iter_mut().zip(products) {
            row_by_row::<N>();
            *own = given;
        }
        eliminate(
            &mut self.lower,
            k,
            k + 1,
            #[inline(always)]
            |j, pivot| pivot.reciprocal_above(products[row(j) + j] * NEGLIGIBLE + noise(j)),
        );
        slopes(&self.lower, &mut self.slopes);
        (0..k).find(|&j| N::COUNT == 1 && self.lower[row(j) + j].lane(0) == 0.0)
    }
}
