//! The sums of sixteen draws of any model. Their rows are kept a stretch at a time, and are run again
//! for the scores if there is more than one stretch.

use super::data::Data;
use super::layout::{Layout, Strip};
use super::recursion::Recursion;
use super::reduction::{Combination, Reduced};
use super::statistic::Cross;
use super::sums::{Totals, add_along, add_multiples, add_products, add_squares};
use super::world::World;
use crate::numeric::lanes::{Lanes, kernel, row_by_row};
use crate::numeric::precision::Precision;
use crate::numeric::random::Signs;
use crate::numeric::sweep::{Sweep, row, triangular};
use std::ops::Range;

/// The bytes of each series that are worked on together, which are few enough to stay in the
/// nearest cache.
const NEARBY: usize = 5 << 10;

/// A world, ready to be drawn from.
pub(super) struct Paths<'a, T: Precision> {
    data: &'a Data,
    layout: Layout,
    recursion: Recursion<T>,
    /// The rows' weights, and then the fixed terms' basis times them.
    weighted: Vec<Vec<T::Number>>,
    basis: Vec<Vec<T::Number>>,
}

/// The random parts of sixteen draws.
#[derive(Clone, Copy)]
pub(super) struct Shaken<'a> {
    pub drift: &'a [Lanes],
    pub signs: &'a [Signs],
}

/// Each draw reduced to one predictor, with the sum of its squared scores.
pub(super) type Drawn = (Reduced<Lanes>, Lanes);

fn pieces(rows: usize, length: usize) -> impl Iterator<Item = Range<usize>> {
    (0..rows).step_by(length).map(move |first| first..rows.min(first + length))
}

impl<'a, T: Precision> Paths<'a, T> {
    pub fn new(data: &'a Data, world: &World) -> Self {
        let (shape, layout) = (&data.shape, Layout::of(&data.shape));
        let rounded = |term: &Vec<f64>| term.iter().map(|&value| T::number(value)).collect();
        let weighted = shape.fixed.iter().flat_map(|fixed| &fixed.weighted);
        Self {
            data,
            recursion: Recursion::of(world, shape, &layout),
            layout,
            weighted: [&data.weights].into_iter().chain(weighted).map(rounded).collect(),
            basis: shape.basis().iter().map(rounded).collect(),
        }
    }

    /// Runs the draws in `values`, and shows `visit` every few rows: the first row of their stretch,
    /// and their place in it.
    fn run(
        &self,
        values: &mut Vec<T>,
        Shaken { drift, signs }: Shaken,
        mut visit: impl FnMut(&[T], usize, Range<usize>),
    ) {
        values.resize(self.layout.size, T::default());
        let constants = self.recursion.begin(values, drift);
        for rows in pieces(self.data.shape.rows, self.layout.stretch) {
            if rows.start > 0 {
                self.layout.move_on(values);
            }
            for near in pieces(rows.len(), NEARBY / size_of::<T>()) {
                self.recursion.run(values, (&constants, signs), rows.start, near.clone());
                visit(values, rows.start, near);
            }
        }
    }

    /// Adds to each strip's totals over some rows, from row `from` on. `room` is working space.
    fn add_strips<'b, 'c>(
        &self,
        (strips, totals): (&[Strip], &mut [Totals]),
        left: impl Fn(usize) -> &'b [T],
        column: impl Fn(usize) -> &'c [T],
        (from, room): (usize, &mut Vec<T>),
    ) where
        T: 'b + 'c,
    {
        kernel!(for (strip, totals) in strips.iter().zip(totals) {
            let mut left = left(strip.left);
            if self.data.shape.weighted {
                room.resize(left.len(), T::default());
                for ((to, &value), &weight) in
                    room.iter_mut().zip(left).zip(&self.weighted[0][from..])
                {
                    row_by_row::<Lanes>();
                    *to = value * weight;
                }
                left = room;
            }
            add_products(totals, left, &strip.others, &column);
        })
    }

    /// The layout's products as a lower triangle, and the columns' sums along each weighted term.
    fn sums(&self, values: &mut Vec<T>, shaken: Shaken) -> (Vec<Lanes>, Vec<Vec<Lanes>>) {
        let (Layout { places, strips, .. }, zero) = (&self.layout, Lanes::default());
        let (width, mut room) = (places.len(), Vec::new());
        let mut totals = vec![Totals::default(); strips.len()];
        let mut along = vec![vec![zero; width]; self.weighted.len()];
        self.run(values, shaken, |values, first, rows| {
            let column = |j: usize| &values[places[j] + rows.start..][..rows.len()];
            let from = first + rows.start;
            for (term, sums) in self.weighted.iter().zip(&mut along).skip(1) {
                for (at, sums) in sums.chunks_mut(2).enumerate() {
                    add_along(sums, [2 * at, 2 * at + sums.len() - 1].map(column), &term[from..]);
                }
            }
            self.add_strips((strips, &mut totals), column, column, (from, &mut room));
        });
        let mut sums = vec![zero; row(width)];
        for (Strip { left, others }, totals) in strips.iter().zip(&totals) {
            along[0][*left] = totals[0];
            others.iter().zip(&totals[1..]).for_each(|(&j, &sum)| sums[triangular(*left, j)] = sum);
        }
        (sums, along)
    }

    /// The moments of the draws, but for the plain sums that the layout defers. The draws leave their
    /// last stretch in `values`.
    pub fn cross(&self, values: &mut Vec<T>, shaken: Shaken) -> Cross<Lanes> {
        let (data, Layout { places, later, stretch, .. }) = (self.data, &self.layout);
        let ((mut sums, mut along), width) = (self.sums(values, shaken), places.len());
        let first = |column: usize| data.columns[column][0];
        let last = |place: &usize| values[place + (data.shape.rows - 1) % stretch].widened();
        let last: Vec<_> = places.iter().map(last).collect();
        kernel!({
            for i in 0..width {
                let Some(a) = later[i] else { continue };
                along[0][i] = along[0][a] - last[a] + first(i);
                for j in 0..=i {
                    let Some(b) = later[j] else { continue };
                    sums[row(i) + j] =
                        sums[triangular(a, b)] - last[a] * last[b] + first(i) * first(j);
                }
            }
            for along in &mut along {
                for i in 0..width {
                    let sum = along[i];
                    along[i] = sum / data.shape.mass;
                    for j in 0..=i {
                        row_by_row::<Lanes>();
                        sums[row(i) + j] -= sum * along[j];
                    }
                }
            }
        });
        let products = Sweep::of_lower(width, sums);
        Cross { products, means: along.remove(0).into(), along }
    }

    /// Finishes the draws whose `cross` was last taken, by a second pass over their rows.
    pub fn reduce(
        &self,
        values: &mut Vec<T>,
        shaken: Shaken,
        cross: &Cross<Lanes>,
        tested: &[bool],
    ) -> Drawn {
        let (shape, Layout { places, deferred, .. }) = (&self.data.shape, &self.layout);
        let (k, combined) = (shape.predictors, Combination::of(shape, cross, tested));
        let Combination { xi: (own, level), fitted: (fitted, centre), .. } = &combined;
        let (free, terms): (Vec<_>, _) = (shape.free(tested).collect(), k + shape.lags);
        let used = |term: &(usize, _)| tested.get(term.0) != Some(&true);
        let fitted = fitted.iter().enumerate().filter(used).map(|term| T::rounded(*term.1));
        let (own, fitted): (Vec<_>, Vec<_>) =
            (own.iter().copied().map(T::rounded).collect(), fitted.collect());
        let (near, starts) = (NEARBY / size_of::<T>(), [*level * -1.0, *centre].map(T::rounded));
        let (mut combinations, mut room) = (vec![T::default(); 2 * near + 1], Vec::new());
        let (mut with_next, mut squares) = (vec![Totals::default(); deferred.len()], 0.0.into());
        let mut visit = |values: &[T], first: usize, rows: Range<usize>| {
            let (from, count) = (first + rows.start, rows.len());
            let column = |j: usize| &values[places[j] + rows.start..];
            let basis = |j: usize| &self.basis[j][from..];
            // The predictors' part of `xi` has one more row, and so holds its next values too.
            let (explained, xi) = combinations[..2 * count + 1].split_at_mut(count);
            add_multiples::<T, T>(xi, Some(starts[0]), &own[..k], column);
            self.add_strips((deferred, &mut with_next), |_| &xi[1..], column, (from, &mut room));
            let (xi, lag) = (&mut xi[..count], |j: usize| column(shape.own_lags().start + j));
            add_multiples::<T, T>(xi, None, &own[k..terms], lag);
            add_multiples::<T, T::Number>(xi, None, &own[terms..], basis);
            let (on_free, on_basis) = fitted.split_at(free.len());
            add_multiples::<T, T>(explained, Some(starts[1]), on_free, |j| column(free[j]));
            add_multiples::<T, T::Number>(explained, None, on_basis, basis);
            let response = column(shape.response());
            add_squares(&mut squares, [xi, response, explained], &self.weighted[0][from..]);
        };
        if self.layout.stretch < shape.rows {
            self.run(values, shaken, visit);
        } else {
            pieces(shape.rows, near).for_each(|rows| visit(values, 0, rows));
        }
        let taken = starts[0].widened() * shape.mass;
        let missing = |(&j, &sum): (&usize, &Lanes)| (j, sum - taken * cross.means[j]);
        let sums = deferred
            .iter()
            .zip(&with_next)
            .flat_map(|(strip, sums)| strip.others.iter().zip(&sums[1..]));
        let missing: Vec<_> = sums.map(missing).collect();
        (combined.reduce(shape, cross, &missing), squares)
    }
}
