//! Reducing any model to one AR(1) predictor `xi`, for the data or for a lane of draws.
//!
//! For one slope among several, `xi` is the part of its predictor that the free regressors do not
//! explain; for several slopes, the same part of their fitted combination. Other lagged values, which
//! for an AR(p) are the lagged changes, are taken out of `xi`'s next value by least squares. Own lags of
//! the response and fixed terms are taken out of every column.

use super::statistic::{Cross, Shape};
use crate::methods::reml::Sums;
use crate::numeric::lanes::{Real, kernel, row_by_row};
use crate::numeric::sweep::{Few, Sweep};
use smallvec::smallvec;

/// What the response's own regression settles, before the predictors' next values are looked at.
pub(super) struct Combination<T> {
    /// The weights that give `xi`, on [`Shape::regressors`] and then on the fixed terms' basis, and
    /// its mean.
    pub xi: (Few<T>, T),
    /// What is taken from the response to give its error under the null, in the same form.
    pub fitted: (Few<T>, T),
    /// The products of `xi` with each predictor, and with the response.
    shared: (Few<T>, T),
    /// The sum of squares of the error.
    uu: T,
}

/// A sample reduced to one predictor.
pub(super) struct Reduced<T> {
    pub sums: Sums<T>,
    /// As the sums' `drift`, for each vector of the fixed terms' basis.
    pub along: Vec<[T; 2]>,
    uu: T,
}

#[inline(always)]
fn inner<T: Real>(weights: &[T], value: impl Fn(usize) -> T) -> T {
    let mut sum = weights[0] * value(0);
    for (j, &weight) in weights.iter().enumerate().skip(1) {
        row_by_row::<T>();
        sum += weight * value(j);
    }
    sum
}

impl<T: Real> Combination<T> {
    /// For a null that sets the `tested` slopes to zero.
    pub fn of(shape: &Shape, cross: &Cross<T>, tested: &[bool]) -> Self {
        let (k, y, zero) = (shape.predictors, shape.predictors + shape.lags, T::default());
        let columns: Few<usize> = shape.regressors().chain([shape.response()]).collect();
        let (free, held) =
            ((0..y).filter(|&j| j >= k || !tested[j]), (0..k).filter(|&j| tested[j]));
        let mut partial = Sweep::from_fn(y + 1, |i, j| cross.products.get(columns[i], columns[j]));
        free.clone().for_each(|j| partial.sweep(j));
        let joint = (held.clone().count() > 1).then(|| partial.given(held.clone()));
        let (mut xi, mut fitted): (Few<T>, Few<T>) = (smallvec![zero; y], smallvec![zero; y]);
        let mut shared: (Few<T>, T) = (smallvec![zero; k], zero);
        let (level, centre) = kernel!(T, {
            for j in held.clone() {
                let weight = joint.as_ref().map_or(T::from(1.0), |joint| joint.get(j, y));
                (xi[j], shared.1) = (weight, shared.1 + weight * partial.get(j, y));
                for i in held.clone() {
                    shared.0[i] += weight * partial.get(i, j);
                }
                for i in free.clone() {
                    xi[i] -= weight * partial.get(i, j);
                    fitted[i] = partial.get(i, y);
                }
            }
            for slopes in &cross.along {
                xi.push(inner(&xi[..y], |j| slopes[columns[j]]) * -1.0);
                fitted.push(slopes[columns[y]] - inner(&fitted[..y], |j| slopes[columns[j]]));
            }
            let mean = |j: usize| cross.means[columns[j]];
            (inner(&xi[..y], mean), mean(y) - inner(&fitted[..y], mean))
        });
        Self { xi: (xi, level), fitted: (fitted, centre), shared, uu: partial.get(y, y) }
    }

    /// The sums of `xi`. Its next value's product with a column is what `cross` implies, plus what is
    /// `missing` from that for the column.
    pub fn reduce(&self, shape: &Shape, cross: &Cross<T>, missing: &[(usize, T)]) -> Reduced<T> {
        let (k, next, past) = (shape.predictors, shape.state, shape.state + shape.lags);
        let (xi, (shared, with_response)) = (&self.xi.0[..k], &self.shared);
        // The columns are the past, the next value of `xi`, and the response.
        let column = |j: usize| match j {
            _ if j < next => j,
            _ if j < past => j + k + 1,
            _ => shape.response(),
        };
        let mut system = Sweep::from_fn(past + 2, |i, j| cross.products.get(column(i), column(j)));
        kernel!(T, {
            for j in (0..past + 2).filter(|&j| j != past) {
                let mut product = inner(xi, |i| cross.products.get(next + i, column(j)));
                if let Some((_, more)) = missing.iter().find(|one| one.0 == column(j)) {
                    product += *more;
                }
                system.set(past, j, product);
            }
            let squares = inner(
                xi,
                #[inline(always)]
                |i| inner(xi, |j| cross.products.get(next + i, next + j)),
            );
            system.set(past, past, squares);
        });
        let slopes = system.regress_on(past);
        kernel!(T, {
            let (vv, uv) = (system.get(past, past), system.get(past + 1, past));
            let lagged = inner(xi, |j| shared[j]);
            let (slope, phi) = (*with_response / lagged, uv / vv);
            let sums = Sums {
                n: shape.df(),
                mass: shape.mass,
                lagged,
                root: inner(&slopes[..next], |on| shared[on % k]) / lagged,
                vv,
                slope,
                phi,
                ee: self.uu - slope * *with_response - phi * uv,
                drift: drift(xi, &slopes[..next], &cross.means),
            };
            let along = cross.along.iter().map(|means| drift(xi, &slopes[..next], means));
            Reduced { sums, along: along.collect(), uu: self.uu }
        })
    }
}

/// The mean change of `xi`, less what the lagged changes explain by their `slopes`, and its mean level.
#[inline(always)]
fn drift<T: Real>(xi: &[T], slopes: &[T], means: &[T]) -> [T; 2] {
    let (k, next, level) = (xi.len(), slopes.len(), inner(xi, |j| means[j]));
    let mut change = inner(xi, |j| means[next + j]) - level;
    for on in k..next {
        row_by_row::<T>();
        change += slopes[on] * (means[on % k] - means[on]);
    }
    [change, level]
}

impl<T: Real> Reduced<T> {
    /// The Eicker-White error over the classical one, from the sum of the squared scores.
    #[inline(always)]
    pub fn robust_ratio(&self, squares: T) -> T {
        (squares * self.sums.n / (self.sums.lagged * self.uu)).sqrt()
    }
}
