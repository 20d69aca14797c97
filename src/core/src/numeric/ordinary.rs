//! Marking the lanes that are near a sample which a fit would refuse, or has a very large or small series.
//!
//! A mark is zero in an ordinary lane and NaN in any other, so marks can be added to each other and to
//! results. A marked lane is then fitted by itself, with every check.

use super::lanes::Real;
use super::least_squares::Regression;
use super::matrix::NEGLIGIBLE;
use super::moments::Moments;
use nalgebra::Dyn;

/// The mark of a column with this mean and this centred sum of squares over `n` rows.
#[inline(always)]
pub fn column<T: Real>(mean: T, squares: T, n: f64) -> T {
    let variance = squares * n.recip();
    ((variance - 1e20).larger(T::from(1e-20) - variance))
        .larger(mean * mean - variance * 1e8)
        .if_negative(T::zero(), T::from(f64::NAN))
}

/// The mark of a regression that has `left` so much of a sum of `squares`.
#[inline(always)]
pub fn residual<T: Real>(left: T, squares: T) -> T {
    (squares * (1e3 * NEGLIGIBLE) - left).if_negative(T::zero(), T::from(f64::NAN))
}

/// The mark of some columns, and of a regression on the leading ones.
pub fn regression<T: Real>(moments: &Moments<T>, fit: &Regression<Dyn, T>) -> T {
    let own = |j: usize| column(moments.means[j], moments.get(j, j), moments.rows as f64);
    let apart = |j: usize| residual(T::one() / fit.inverse[(j, j)], moments.get(j, j));
    let marks = (0..moments.width()).map(own).chain((0..fit.slopes.len()).map(apart));
    marks.fold(T::zero(), T::add)
}
