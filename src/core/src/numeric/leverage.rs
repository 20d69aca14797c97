//! Leverage: the weight of a row's own response in its fitted value.
//!
//! Least squares pulls the line towards a row of high leverage, so that row's residual says too
//! little about its error. Whatever squares residuals or gives them signs must allow for that.

use super::lanes::{Real, dot, kernel, mean, row_by_row};
use super::least_squares::{subtract, write_less};
use super::matrix::NEGLIGIBLE;

/// Adds the leverage that comes from some centred regressors. `basis` is room for a copy of each.
pub fn add_leverage<T: Real>(leverage: &mut [T], regressors: &[&[T]], basis: &mut [Vec<T>]) {
    let mut inverses = Vec::new();
    for (j, &regressor) in regressors.iter().enumerate() {
        let (earlier, own) = basis.split_at_mut(j);
        let own = &mut own[0][..];
        write_less(own, regressor, mean(regressor));
        for (other, &inverse) in earlier.iter().zip(&inverses) {
            subtract(own, dot(own, other) * inverse, other);
        }
        let inverse = T::from(1.0) / dot(own, own);
        inverses.push(inverse);
        kernel!(for (&value, total) in own.iter().zip(&mut *leverage) {
            row_by_row::<T>();
            *total += value * value * inverse;
        });
    }
}

/// Turns each residual into the one from a fit without its row ("HC3"). A row that is fitted
/// exactly has none, and is given the `typical` size.
pub fn leave_out<T: Real>(residuals: &mut [T], leverage: &[T], typical: T) {
    kernel!(
        T,
        for (residual, &leverage) in residuals.iter_mut().zip(leverage) {
            row_by_row::<T>();
            let left = T::from(1.0) - leverage;
            *residual = (left - NEGLIGIBLE).if_negative(typical, *residual / left);
        }
    )
}
