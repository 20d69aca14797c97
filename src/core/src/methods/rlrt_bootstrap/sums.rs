//! Sums over a few rows of sixteen draws. Each is made in the rows' own precision, and added to a total
//! in double precision.

use crate::numeric::lanes::{Lanes, kernel, row_by_row};
use crate::numeric::precision::Precision;
use std::ops::Mul;

/// Adds the inner products of two weighted series with the same two unweighted, and their sums.
pub(super) fn add_own<T: Precision>(totals: &mut [Lanes; 5], [a, b]: [&[T]; 2], [c, d]: [&[T]; 2]) {
    kernel!({
        let [mut ac, mut ad, mut bd, mut first, mut second] = [T::default(); 5];
        for (((&a, &b), &c), &d) in a.iter().zip(b).zip(c).zip(d) {
            row_by_row::<Lanes>();
            (ac, ad, bd, first, second) =
                (ac + a * c, ad + a * d, bd + b * d, first + a, second + b);
        }
        for (total, more) in totals.iter_mut().zip([ac, ad, bd, first, second]) {
            *total += more.widened();
        }
    })
}

/// Adds the inner products of two series with two others.
#[inline(always)]
pub(super) fn add_products<T: Precision>(
    sums: &mut [Lanes; 4],
    [a, b]: [&[T]; 2],
    [c, d]: [&[T]; 2],
) {
    let [mut ac, mut ad, mut bc, mut bd] = [T::default(); 4];
    for (((&a, &b), &c), &d) in a.iter().zip(b).zip(c).zip(d) {
        row_by_row::<Lanes>();
        (ac, ad, bc, bd) = (ac + a * c, ad + a * d, bc + b * c, bd + b * d);
    }
    for (sum, more) in sums.iter_mut().zip([ac, ad, bc, bd]) {
        *sum += more.widened();
    }
}

/// Adds the sums of two series times a fixed one.
pub(super) fn add_along<T: Precision>(
    sums: &mut [Lanes; 2],
    [a, b]: [&[T]; 2],
    fixed: &[T::Number],
) {
    kernel!({
        let [mut first, mut second] = [T::default(); 2];
        for ((&a, &b), &fixed) in a.iter().zip(b).zip(fixed) {
            row_by_row::<Lanes>();
            (first, second) = (first + a * fixed, second + b * fixed);
        }
        *sums = [sums[0] + first.widened(), sums[1] + second.widened()];
    })
}

/// Adds multiples of two series, which may be fixed ones, to the two sums of each row.
fn add_multiples<T: Precision + Mul<V, Output = T>, V: Copy>(
    rows: &mut [[T; 2]],
    [a, b]: &[T; 2],
    [c, d]: &[T; 2],
    [first, second]: [&[V]; 2],
) {
    kernel!({
        let (a, b, c, d) = (*a, *b, *c, *d);
        for ((sums, &x), &z) in rows.iter_mut().zip(first).zip(second) {
            row_by_row::<Lanes>();
            *sums = [sums[0] + (a * x + c * z), sums[1] + (b * x + d * z)];
        }
    })
}

/// The same for any number of series.
pub(super) fn add_all<'a, T: Precision + Mul<V, Output = T>, V: Copy + 'a>(
    rows: &mut [[T; 2]],
    slopes: &[[T; 2]],
    series: impl Fn(usize) -> &'a [V],
) {
    let zero = [T::default(); 2];
    for j in (0..slopes.len()).step_by(2) {
        let (next, other) = slopes.get(j + 1).map_or((j, &zero), |next| (j + 1, next));
        add_multiples(rows, &slopes[j], other, [series(j), series(next)]);
    }
}

/// Adds the squared scores of rows that hold `xi` and the fitted response, and leaves them `blank`.
pub(super) fn add_squares<T: Precision>(
    total: &mut Lanes,
    rows: &mut [[T; 2]],
    blank: &[T; 2],
    response: &[T],
    weights: &[T::Number],
) {
    kernel!({
        let (mut squares, blank) = (T::default(), *blank);
        for ((row, &response), &weight) in rows.iter_mut().zip(response).zip(weights) {
            row_by_row::<Lanes>();
            let score = row[0] * ((response - row[1]) * weight);
            (squares, *row) = (squares + score * score, blank);
        }
        *total += squares.widened();
    })
}
