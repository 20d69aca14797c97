//! Methods that are a formula in several predictors' sums, and so can take many samples at once, or
//! follow a window.

use crate::model::system::System;
use crate::numeric::lanes::{Lanes, Real};
use crate::numeric::least_squares::{Columns, Regression};
use crate::numeric::ordinary;
use crate::numeric::running::Running;
use crate::{Data, Estimate};
use nalgebra::{DVector, Dyn};
use std::cell::RefCell;
use std::ops::Range;

/// The running moments of some samples with several predictors.
pub struct Following<'a, T> {
    data: Data<'a, T>,
    window: Running<'a, T>,
    parts: RefCell<Vec<Running<'a, T>>>,
}

/// Some rows of those samples, as they stand.
pub struct Several<'a, 'b, T: Real> {
    /// The series.
    pub data: Data<'a, T>,
    /// Their least-squares fit.
    pub system: System<Dyn, T>,
    /// The means of the lagged predictors, of their next values, and of the response.
    pub means: &'b [T],
    /// Each lane's [`ordinary`] mark.
    pub ordinary: T,
    /// The regression in the whole samples, the window's first row in it, and its parts' moments.
    whole: (Columns<'a, T>, usize, &'b RefCell<Vec<Running<'a, T>>>),
}

impl<'a, T: Real> Following<'a, T> {
    /// A window with no rows yet.
    pub fn new(data: Data<'a, T>) -> Self {
        Self { window: Running::new(data.system(1, 1)), data, parts: RefCell::default() }
    }

    /// Moves to some rows, by adding and removing those that differ. Neither end may be before
    /// the last call's. A single sample that a fit refuses gives nothing.
    pub fn cover(&mut self, rows: Range<usize>) -> Option<Several<'a, '_, T>> {
        let (k, moments) =
            (self.data.predictors.len(), self.window.moments(rows.start..rows.end - 1));
        let system = System::of(&moments, Dyn(k)).ok()?;
        let mut mark = ordinary::regression(&moments, &system.regression);
        mark += ordinary::residual(system.ee, system.regression.total);
        for j in 0..k {
            mark +=
                ordinary::residual(T::one() / system.vv_inverse[(j, j)], moments.get(k + j, k + j));
        }
        let whole = (self.data.regression(1, 1), rows.start, &self.parts);
        let (data, means) = (self.data.within(rows), &self.window.means);
        Some(Several { data, system, means, ordinary: mark, whole })
    }
}

impl<T: Real> Several<'_, '_, T> {
    /// The least-squares slopes in some of the regression's rows, which are NaN in a lane that is out
    /// of the ordinary there. Each `part` keeps running sums, and may only move forwards.
    pub fn slopes_within(&self, part: usize, rows: Range<usize>) -> Option<DVector<T>> {
        let ((columns, start, parts), k) = (&self.whole, self.system.k);
        let mut parts = parts.borrow_mut();
        while parts.len() <= part {
            parts.push(Running::new(columns.clone()));
        }
        let moments = parts[part].moments(start + rows.start..start + rows.end);
        let fit = Regression::of(&moments, k, k.0).ok()?;
        Some(fit.slopes.add_scalar(ordinary::regression(&moments, &fit)))
    }
}

/// A method on such samples. It runs the formulas of a user's fit, and is tested by its covariance.
pub trait Formula<T: Real>: Sync {
    /// The estimate. A sample that has none, or a slope that is NaN, is fitted by itself.
    fn estimate(&self, several: &Several<T>) -> Option<Estimate<T>>;
}

/// The same for one sample and for a lane of them.
pub trait Formulas: Formula<f64> + Formula<Lanes> {
    /// The fewest data rows that a fit with `k` predictors takes.
    fn least_rows(&self, k: usize) -> usize {
        2 * k + 3
    }
}
