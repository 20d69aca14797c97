//! A model's window as it moves, with the controls taken out of the predictors and the target.

use super::Course;
use crate::Error;
use crate::numeric::lanes::{Real, kernel, row_by_row};
use crate::numeric::matrix::NEGLIGIBLE;
use crate::numeric::running::Running;
use crate::numeric::sweep::{eliminate, row};

/// The moments of the controls, the tested predictors and the target, in that order. A control
/// with no variation of its own in a window is ignored there.
pub(super) struct Window<'a, N> {
    moments: Running<'a, N>,
    regressors: Vec<&'a [N]>,
    /// The number of controls, with the own lags and the fixed terms.
    pub given: usize,
    work: Vec<N>,
    reduced: Vec<N>,
    /// Each predictor at the origin, less what the controls make of it.
    pub deviations: Vec<N>,
    /// The forecast from the controls alone.
    pub base: N,
}

impl<'a, N: Real> Window<'a, N> {
    pub fn new(course: &Course<'a, N>) -> Self {
        let (tested, controls) = course.data.predictors.split_at(course.tested());
        let regressors = [controls, &course.conditioning, tested].concat();
        let (k, given) = (tested.len(), regressors.len() - tested.len());
        let room = |size: usize| vec![N::default(); if given > 0 { row(size) } else { 0 }];
        Self {
            moments: Running::new([&regressors[..], &[course.targets]].concat()),
            work: room(given + k + 2),
            reduced: room(k + 1),
            deviations: vec![N::default(); k],
            base: N::default(),
            regressors,
            given,
        }
    }

    /// Moves on to an origin.
    #[inline(always)]
    pub fn cover(&mut self, course: &Course<N>, origin: usize) {
        self.moments.cover(course.window(origin));
        if self.given > 0 {
            return self.reduce(origin);
        }
        for (j, deviation) in self.deviations.iter_mut().enumerate() {
            row_by_row::<N>();
            *deviation = self.regressors[j][origin] - self.moments.means[j];
        }
        self.base = self.moments.means[self.regressors.len()];
    }

    /// The same, as a kernel of its own.
    pub fn follow(&mut self, course: &Course<N>, origin: usize) {
        kernel!(N, self.cover(course, origin))
    }

    /// The origin's deviations join the cross-products as one more row, so that one elimination
    /// takes the controls out of both.
    fn reduce(&mut self, origin: usize) {
        let (given, size, moments) = (self.given, self.regressors.len() + 1, &self.moments);
        let (products, last) = self.work.split_at_mut(row(size));
        products.copy_from_slice(&moments.products);
        kernel!(N, {
            for (j, x) in self.regressors.iter().enumerate() {
                row_by_row::<N>();
                last[j] = x[origin] - moments.means[j];
            }
            last[size - 1] = N::default();
        });
        let work = &mut self.work[..];
        kernel!(N, {
            eliminate(
                work,
                given,
                size + 1,
                #[inline(always)]
                |j, pivot| {
                    pivot.reciprocal_above(moments.squares(j) * NEGLIGIBLE + moments.noise(j))
                },
            );
            self.base = moments.means[size - 1] - work[row(size) + size - 1];
        });
        for i in 0..size - given {
            self.reduced[row(i)..][..=i].copy_from_slice(&work[row(given + i) + given..][..=i]);
        }
        self.deviations.copy_from_slice(&work[row(size) + given..][..size - 1 - given]);
    }

    /// The lower triangle of the cross-products of the predictors and the target.
    #[inline(always)]
    pub fn products(&self) -> &[N] {
        if self.given > 0 { &self.reduced } else { &self.moments.products }
    }

    /// The sum of squares that rounding could leave of a column that the controls explain.
    #[inline(always)]
    pub fn noise(&self, j: usize) -> N {
        let noise = self.moments.noise(self.given + j);
        if self.given > 0 {
            noise + self.moments.squares(self.given + j) * NEGLIGIBLE
        } else {
            noise
        }
    }

    /// Why a predictor has no slope of its own in the sample.
    pub fn fault(&self, j: usize) -> Error {
        self.moments.fault(self.given + j, j)
    }
}
