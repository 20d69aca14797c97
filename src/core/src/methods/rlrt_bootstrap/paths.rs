//! The sums of sixteen draws of any model. Their rows are kept a stretch at a time, and are run again
//! for the scores if there is more than one stretch.

use super::data::Data;
use super::layout::{Layout, Strip, in_pairs};
use super::recursion::Recursion;
use super::statistic::{Cross, Reduced};
use super::sums::{add_all, add_along, add_own, add_products, add_squares};
use super::world::World;
use crate::numeric::lanes::{Lanes, kernel, row_by_row};
use crate::numeric::precision::Precision;
use crate::numeric::random::Signs;
use crate::numeric::sweep::{Sweep, row, triangular};
use std::ops::Range;

/// The bytes of each series that are worked on together, which are few enough to stay in the
/// nearest cache.
const NEARBY: usize = 4 << 10;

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

/// A few rows of the columns that have these places.
struct Near<'a, T> {
    values: &'a [T],
    places: &'a [usize],
    rows: usize,
}

impl<T> Near<'_, T> {
    #[inline(always)]
    fn both(&self, [a, b]: [usize; 2]) -> [&[T]; 2] {
        [&self.values[self.places[a]..][..self.rows], &self.values[self.places[b]..][..self.rows]]
    }
}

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

    /// The layout's products as a lower triangle, and the columns' sums along each weighted term.
    fn sums(&self, values: &mut Vec<T>, shaken: Shaken) -> (Vec<Lanes>, Vec<Vec<Lanes>>) {
        let (Layout { places, strips, .. }, zero) = (&self.layout, Lanes::default());
        let pairs = in_pairs(&(0..places.len()).collect::<Vec<_>>());
        let (mut own, mut room) = (vec![[zero; 5]; strips.len()], [Vec::new(), Vec::new()]);
        let mut tiles = vec![[zero; 4]; strips.iter().map(|strip| strip.others.len()).sum()];
        let mut along = vec![vec![[zero; 2]; pairs.len()]; self.basis.len()];
        self.run(values, shaken, |values, first, rows| {
            let near = Near { values: &values[rows.start..], places, rows: rows.len() };
            let from = first + rows.start;
            for (term, sums) in self.weighted[1..].iter().zip(&mut along) {
                for (&pair, sums) in pairs.iter().zip(sums) {
                    add_along(sums, near.both(pair), &term[from..]);
                }
            }
            let mut tiles = &mut tiles[..];
            for (Strip { left, others }, own) in strips.iter().zip(&mut own) {
                let (plain, mut left) = (near.both(*left), near.both(*left));
                if self.data.shape.weighted {
                    for (room, column) in room.iter_mut().zip(plain) {
                        room.clear();
                        room.extend(
                            column.iter().zip(&self.weighted[0][from..]).map(|(&x, &w)| x * w),
                        );
                    }
                    left = [&room[0], &room[1]];
                }
                add_own(own, left, plain);
                kernel!(for (&right, sums) in others.iter().zip(&mut *tiles) {
                    add_products(sums, left, near.both(right));
                });
                tiles = &mut tiles[others.len()..];
            }
        });
        let (mut sums, mut tiles) = (vec![zero; row(places.len())], tiles.iter());
        let mut terms = vec![vec![zero; places.len()]];
        for (&Strip { left: [a, b], ref others }, own) in strips.iter().zip(&own) {
            for (at, &sum) in [(a, a), (a, b), (b, b)].into_iter().zip(own) {
                sums[triangular(at.0, at.1)] = sum;
            }
            (terms[0][a], terms[0][b]) = (own[3], own[4]);
            for (right, tile) in others.iter().zip(&mut tiles) {
                (0..4).for_each(|at| sums[triangular([a, b][at / 2], right[at % 2])] = tile[at]);
            }
        }
        terms.extend(along.iter().map(|sums| sums.as_flattened()[..places.len()].to_vec()));
        (sums, terms)
    }

    /// The moments of the draws, which leave their last stretch in `values`.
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

    /// The sum of the squares of [`Reduced::score`], for the draws whose [`Self::cross`] was last taken.
    pub fn squares(&self, values: &mut Vec<T>, shaken: Shaken, reduced: &Reduced<Lanes>) -> Lanes {
        let (shape, places, mut total) = (&self.data.shape, &self.layout.places, Lanes::default());
        let Reduced { xi: (own, level), fitted: (fitted, centre), .. } = reduced;
        let slopes = own.iter().zip(fitted).map(|(&own, &fitted)| [own, fitted].map(T::rounded));
        let (slopes, constants): (Vec<_>, _) =
            (slopes.collect(), [*level * -1.0, *centre].map(T::rounded));
        let regressors: Vec<_> = shape.regressors().map(|j| places[j]).collect();
        let ((slopes, fixed), near) = (slopes.split_at(regressors.len()), NEARBY / size_of::<T>());
        let mut sums = vec![constants; near];
        let mut visit = |values: &[T], first: usize, rows: Range<usize>| {
            let (sums, from) = (&mut sums[..rows.len()], first + rows.start);
            let column = |place: usize| &values[place + rows.start..];
            add_all::<T, T>(sums, slopes, |j| column(regressors[j]));
            add_all::<T, T::Number>(sums, fixed, |j| &self.basis[j][from..]);
            let (response, weights) = (column(places[shape.response()]), &self.weighted[0][from..]);
            add_squares(&mut total, sums, &constants, response, weights);
        };
        if self.layout.stretch < shape.rows {
            self.run(values, shaken, visit);
        } else {
            pieces(shape.rows, near).for_each(|rows| visit(values, 0, rows));
        }
        total
    }
}
