//! Moving a window through a sample, or through a lane of them.

use super::window::Window;
use crate::methods::ivx;
use crate::numeric::lanes::{Real, kernel};
use std::ops::Range;

/// Which windows are searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// All of one length.
    Rolling,
    /// All that start with the sample, from the shortest up.
    Forward,
    /// All that end with it, from the shortest up.
    Backward,
}

/// The search for one null, with its working space.
pub(super) struct Scanner<T> {
    scheme: Scheme,
    length: usize,
    /// The predictors whose slopes are free, and then the others.
    order: Vec<usize>,
    free: usize,
    instruments: Vec<Vec<T>>,
    window: Window<T>,
}

impl<T: Real> Scanner<T> {
    pub fn new(test: &super::Episodic, length: usize, n: usize, null: &[Option<f64>]) -> Self {
        let k = null.len();
        let (free, tested): (Vec<_>, Vec<_>) = (0..k).partition(|&j| null[j].is_none());
        let (instruments, window) =
            (vec![vec![T::default(); n]; k], Window::new(k, test.robust, n));
        Self {
            scheme: test.scheme,
            length,
            free: free.len(),
            order: [free, tested].concat(),
            instruments,
            window,
        }
    }

    /// Shows `visit` each window of a regression's `columns`, with its Wald statistic.
    #[inline(always)]
    pub fn scan(
        &mut self,
        k: usize,
        columns: &[&[T]],
        mut visit: impl FnMut(Range<usize>, T, &mut Window<T>),
    ) {
        let Self { scheme, length, order, free, instruments, window } = self;
        let (n, length) = (columns[0].len(), *length);
        for (z, x) in instruments.iter_mut().zip(columns) {
            ivx::write_instrument(x, ivx::root(n, 1.0, ivx::EXPONENT), z);
        }
        window.clear();
        for step in 0..n {
            let (entering, rows) = match scheme {
                Scheme::Rolling => (step, (step + 1).saturating_sub(length)..step + 1),
                Scheme::Forward => (step, 0..step + 1),
                Scheme::Backward => (n - 1 - step, n - 1 - step..n),
            };
            window.count(k, columns, instruments, entering, 1.0);
            if *scheme == Scheme::Rolling && step >= length {
                window.count(k, columns, instruments, step - length, -1.0);
            }
            if step + 1 >= length {
                let wald = if k == 1 || *free == 0 {
                    window.statistic(k)
                } else {
                    window.partial(k, order, *free)
                };
                visit(rows, wald, window);
            }
        }
    }

    /// The largest and the smallest statistic, passing over any that is NaN.
    pub fn extremes(&mut self, columns: &[&[T]]) -> [T; 2] {
        // A count known when compiling lets the loops over predictors vanish.
        match columns.len() - 1 {
            1 => kernel!(T, self.range(1, columns)),
            k => kernel!(T, self.range(k, columns)),
        }
    }

    #[inline(always)]
    fn range(&mut self, k: usize, columns: &[&[T]]) -> [T; 2] {
        let (mut high, mut low) = (T::from(f64::NEG_INFINITY), T::from(f64::INFINITY));
        self.scan(
            k,
            columns,
            #[inline(always)]
            |_, wald, _| (high, low) = (wald.larger(high), wald.smaller(low)),
        );
        [high, low]
    }
}
