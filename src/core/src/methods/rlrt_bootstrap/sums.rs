//! Sums over a few rows of sixteen draws. Each is made in the rows' own precision, and added to a total
//! in double precision.

use crate::numeric::lanes::{Lanes, kernel, row_by_row};
use crate::numeric::precision::Precision;
use std::array::from_fn;
use std::ops::Mul;

/// The most series that are worked on together, which fill the registers.
pub(super) const GROUP: usize = 5;

/// The size of the even groups in which so many series are worked on.
#[inline(always)]
pub(super) fn group_size(count: usize) -> usize {
    if count <= GROUP { count.max(1) } else { count.div_ceil(count.div_ceil(GROUP)) }
}

/// The sum of a series, and then its inner product with each series of a group.
pub(super) type Totals = [Lanes; 1 + GROUP];

/// Evaluates an expression with a constant that is the size of such a group.
macro_rules! with_group {
    ($count:expr, $size:ident => $body:expr) => {
        with_group!($count, $size => $body, 1 2 3 4 5)
    };
    ($count:expr, $size:ident => $body:expr, $($each:literal)*) => {
        match $count {
            $($each => {
                const $size: usize = $each;
                $body
            })*
            _ => unreachable!("a group has one to five series"),
        }
    };
}
pub(super) use with_group;

/// Adds to the totals of `left` and the `others`, which are a group. It belongs in a kernel.
#[inline(always)]
pub(super) fn add_products<'a, T: Precision + 'a>(
    totals: &mut Totals,
    left: &[T],
    others: &[usize],
    series: impl Fn(usize) -> &'a [T],
) {
    with_group!(others.len(), G => {
        let (mut sum, mut sums, mut group) = (T::default(), [T::default(); G], [left; G]);
        for j in 0..G {
            group[j] = &series(others[j])[..left.len()];
        }
        for t in 0..left.len() {
            row_by_row::<Lanes>();
            let left = left[t];
            sum = sum + left;
            for j in 0..G {
                sums[j] = sums[j] + left * group[j][t];
            }
        }
        totals[0] += sum.widened();
        for j in 0..G {
            totals[1 + j] += sums[j].widened();
        }
    })
}

/// Adds the sums of two series times a fixed one.
pub(super) fn add_along<T: Precision>(sums: &mut [Lanes], [a, b]: [&[T]; 2], fixed: &[T::Number]) {
    kernel!({
        let [mut first, mut second] = [T::default(); 2];
        for ((&a, &b), &fixed) in a.iter().zip(b).zip(fixed) {
            row_by_row::<Lanes>();
            (first, second) = (first + a * fixed, second + b * fixed);
        }
        for (sum, more) in sums.iter_mut().zip([first, second]) {
            *sum += more.widened();
        }
    })
}

/// Adds to each row multiples of some series, which may be fixed ones. A `start` replaces what the
/// rows held.
#[inline(always)]
pub(super) fn add_multiples<'a, T: Precision + Mul<V, Output = T>, V: Copy + 'a>(
    rows: &mut [T],
    mut start: Option<T>,
    slopes: &[T],
    series: impl Fn(usize) -> &'a [V],
) {
    let size = group_size(slopes.len());
    for (at, slopes) in slopes.chunks(size).enumerate() {
        with_group!(slopes.len(), G => {
            multiples::<T, V, G>(rows, start.take(), slopes, from_fn(|j| series(at * size + j)));
        });
    }
    start.inspect(|&start| rows.fill(start));
}

fn multiples<T: Precision + Mul<V, Output = T>, V: Copy, const G: usize>(
    rows: &mut [T],
    start: Option<T>,
    slopes: &[T],
    series: [&[V]; G],
) {
    kernel!({
        let (fresh, start) = (start.is_some(), start.unwrap_or_default());
        let slopes: [T; G] = from_fn(|j| slopes[j]);
        let series: [&[V]; G] = from_fn(|j| &series[j][..rows.len()]);
        for t in 0..rows.len() {
            row_by_row::<Lanes>();
            let mut sum = slopes[0] * series[0][t];
            for j in 1..G {
                sum = sum + slopes[j] * series[j][t];
            }
            if fresh {
                rows[t] = sum + start;
            } else {
                row_by_row::<Lanes>();
                rows[t] = sum + rows[t];
            }
        }
    })
}

/// Adds the squared scores of some rows.
pub(super) fn add_squares<T: Precision>(
    total: &mut Lanes,
    [xi, response, fitted]: [&[T]; 3],
    weights: &[T::Number],
) {
    kernel!({
        let mut squares = T::default();
        for (((&xi, &response), &fitted), &weight) in
            xi.iter().zip(response).zip(fitted).zip(weights)
        {
            row_by_row::<Lanes>();
            let score = xi * ((response - fitted) * weight);
            squares = squares + score * score;
        }
        *total += squares.widened();
    })
}
