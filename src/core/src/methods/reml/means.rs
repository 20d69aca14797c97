//! The part of a VAR's restricted likelihood that its fixed terms add.
//!
//! Along each of a [`Reduction`]'s directions the innovation is `change + U level`, where both are
//! those of `x - M d`. Along the constant the levels are measured from the start, and the
//! innovation's covariance is `W`; along the rest it is `Sigma`. `M` is fitted to these few rows by
//! GLS, which adds their sum of squares and the log-determinant of its information.

use super::block::{Block, inner, plus};
use super::reduction::Reduction;
use crate::numeric::lanes::kernel;
use crate::numeric::newton::invert_symmetric;
use nalgebra::DMatrix;
use std::array::from_fn;

/// The coordinates of the fixed terms and of the predictors.
#[derive(Debug)]
pub struct Means<const N: usize> {
    size: usize,
    /// The terms' changes and levels, with a row for each direction.
    terms: [DMatrix<f64>; 2],
    /// The predictors' change and level in each direction, in white units.
    predictors: Vec<[[f64; N]; 2]>,
    /// Along the constant and then along the rest, the terms' cross-products: of changes, of
    /// changes with levels, and of levels.
    products: [[DMatrix<f64>; 3]; 2],
}

/// The products of the innovations with themselves and with the levels, expected over the error in
/// `M`. They give the gradient just as observed products would.
#[derive(Clone, Copy)]
pub struct Expected<const N: usize> {
    pub squares: Block<N>,
    pub across: Block<N>,
}

/// The changes and the levels of some series, each in a column.
fn changes_and_levels(reduction: &Reduction, series: &[impl AsRef<[f64]>]) -> [DMatrix<f64>; 2] {
    let all: Vec<_> = series.iter().map(|x| reduction.coordinates(x.as_ref())).collect();
    let start = |j: usize| (reduction.moments.rows as f64).sqrt() * series[j].as_ref()[0];
    let matrix =
        |entry: &dyn Fn(usize, usize) -> f64| DMatrix::from_fn(all[0].nrows(), all.len(), entry);
    [
        matrix(&|i, j| all[j][(i, 0)] - all[j][(i, 1)]),
        matrix(&|i, j| all[j][(i, 1)] - f64::from(i == 0) * start(j)),
    ]
}

impl<const N: usize> Means<N> {
    /// There is none without fixed terms.
    pub fn of(reduction: &Reduction, whiten: &Block<N>) -> Option<Self> {
        if reduction.terms.rank() == 0 {
            return None;
        }
        let terms = changes_and_levels(reduction, reduction.terms.basis());
        let own = changes_and_levels(reduction, &reduction.predictors);
        let white = |i: usize, part: usize| {
            whiten.times(from_fn(|j| own[part].get((i, j)).copied().unwrap_or(0.0)))
        };
        let directions = terms[0].nrows();
        let products = [(0, 1), (1, directions - 1)].map(|(first, count)| {
            let [change, level] = terms.each_ref().map(|all| all.rows(first, count).into_owned());
            [change.tr_mul(&change), change.tr_mul(&level), level.tr_mul(&level)]
        });
        let predictors = (0..directions).map(|i| [white(i, 0), white(i, 1)]).collect();
        Some(Self { size: reduction.predictors.len(), terms, predictors, products })
    }

    /// The covariance of `M`'s estimate, term by term, and the log-determinant of its inverse.
    fn covariance(&self, pull: Block<N>, precisions: &[Block<N>; 2]) -> (Vec<f64>, f64) {
        let (size, count) = (self.size, self.terms[0].ncols());
        let (width, mut determinant) = (size * count, 0.0);
        let mut matrix = vec![0.0; width * width];
        for (&precision, [changes, mixed, levels]) in precisions.iter().zip(&self.products) {
            let one = precision * pull;
            let (other, both) = (one.t(), pull.t() * one);
            for (u, w) in (0..count).flat_map(|u| (0..=u).map(move |w| (u, w))) {
                let block = precision * changes[(u, w)]
                    + one * mixed[(u, w)]
                    + other * mixed[(w, u)]
                    + both * levels[(u, w)];
                for i in 0..size {
                    let row = &mut matrix[(u * size + i) * width + w * size..][..size];
                    row.iter_mut().zip(block.0[i]).for_each(|(entry, more)| *entry += more);
                }
            }
        }
        kernel!(invert_symmetric(&mut matrix, &mut vec![0.0; width], |j, column| {
            determinant += libm::log(column[j]);
            column[j]
        }));
        (matrix, determinant)
    }

    /// The part's value, and what is expected along the constant and along the rest. The
    /// `precisions` are the inverses of `W` and `Sigma`.
    pub fn part(&self, pull: Block<N>, precisions: &[Block<N>; 2]) -> (f64, [Expected<N>; 2]) {
        let (size, count, [changes, levels]) = (self.size, self.terms[0].ncols(), &self.terms);
        let (covariance, mut value) = self.covariance(pull, precisions);
        let mut scores = vec![[0.0; N]; count];
        for (i, &[change, level]) in self.predictors.iter().enumerate() {
            let weighted = precisions[i.min(1)].combine(plus(change, 1.0, pull.times(level)));
            let pulled = pull.combine(weighted);
            for (u, score) in scores.iter_mut().enumerate() {
                *score = plus(plus(*score, changes[(i, u)], weighted), levels[(i, u)], pulled);
            }
        }
        let (mut fitted, mut spreads) = (vec![[0.0; N]; count], [[Block::ZERO; 3]; 2]);
        for (u, w) in (0..count).flat_map(|u| (0..count).map(move |w| (u, w))) {
            let block = Block::padded(size, 0.0, |i, j| {
                covariance[((u * size + i) * count + w) * size + j]
            });
            fitted[u] = plus(fitted[u], 1.0, block.times(scores[w]));
            for (sum, products) in spreads.iter_mut().flatten().zip(self.products.iter().flatten())
            {
                *sum = *sum + block * products[(u, w)];
            }
        }
        let mut expected = spreads.map(|[changes, mixed, levels]| {
            let across = mixed + pull * levels;
            Expected { squares: changes + pull * mixed.t() + across * pull.t(), across }
        });
        for (i, &[mut change, mut level]) in self.predictors.iter().enumerate() {
            for (u, &slopes) in fitted.iter().enumerate() {
                change = plus(change, -changes[(i, u)], slopes);
                level = plus(level, -levels[(i, u)], slopes);
            }
            let (miss, sums) = (plus(change, 1.0, pull.times(level)), &mut expected[i.min(1)]);
            value += inner(miss, precisions[i.min(1)].combine(miss));
            sums.squares = sums.squares + Block::outer(miss, miss);
            sums.across = sums.across + Block::outer(miss, level);
        }
        (value, expected)
    }
}
