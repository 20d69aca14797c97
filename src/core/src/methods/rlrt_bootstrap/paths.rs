//! The sums of sixteen draws of any model. Their rows are kept a stretch at a time, and are run again
//! for the scores if there is more than one stretch.
//!
//! A few rows are summed in the paths' own precision, and those sums in double precision.

use super::data::Data;
use super::layout::Layout;
use super::recursion::Recursion;
use super::statistic::{Cross, Reduced};
use super::world::World;
use crate::numeric::lanes::{Lanes, kernel, row_by_row};
use crate::numeric::precision::Precision;
use crate::numeric::random::Signs;
use crate::numeric::sweep::{Sweep, row, triangular};
use std::ops::{Mul, Range};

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

fn pieces(rows: usize, length: usize) -> impl Iterator<Item = Range<usize>> {
    (0..rows).step_by(length).map(move |first| first..rows.min(first + length))
}

/// Adds the inner products of two series with two others.
#[inline(always)]
fn add_products<T: Precision>(sums: &mut [Lanes; 4], [a, b]: [&[T]; 2], [c, d]: [&[T]; 2]) {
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
fn add_along<T: Precision>(sums: &mut [Lanes; 2], [a, b]: [&[T]; 2], fixed: &[T::Number]) {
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
    [[a, b], [c, d]]: [[T; 2]; 2],
    [first, second]: [&[V]; 2],
) {
    kernel!(for ((sums, &x), &z) in rows.iter_mut().zip(first).zip(second) {
        row_by_row::<Lanes>();
        *sums = [sums[0] + (a * x + c * z), sums[1] + (b * x + d * z)];
    })
}

/// The same for any number of series.
fn add_all<'a, T: Precision + Mul<V, Output = T>, V: Copy + 'a>(
    rows: &mut [[T; 2]],
    slopes: &[[T; 2]],
    series: impl Fn(usize) -> &'a [V],
) {
    for j in (0..slopes.len()).step_by(2) {
        let (next, other) = slopes.get(j + 1).map_or((j, [T::default(); 2]), |&next| (j + 1, next));
        add_multiples(rows, [slopes[j], other], [series(j), series(next)]);
    }
}

/// Adds the squared scores of rows that hold `xi` and the fitted response, and leaves them `blank`.
fn add_squares<T: Precision>(
    total: &mut Lanes,
    rows: &mut [[T; 2]],
    blank: [T; 2],
    response: &[T],
    weights: &[T::Number],
) {
    kernel!({
        let mut squares = T::default();
        for ((row, &response), &weight) in rows.iter_mut().zip(response).zip(weights) {
            row_by_row::<Lanes>();
            let score = row[0] * ((response - row[1]) * weight);
            (squares, *row) = (squares + score * score, blank);
        }
        *total += squares.widened();
    })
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
        visit: &mut dyn FnMut(&[T], usize, Range<usize>),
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

    /// The products of each tile, and the sums of each pair of columns along each weighted term.
    fn sums(&self, values: &mut Vec<T>, shaken: Shaken) -> (Vec<Lanes>, Vec<Vec<Lanes>>) {
        let (Layout { places, pairs, tiles, .. }, zero) = (&self.layout, Lanes::default());
        let mut tiled = vec![[zero; 4]; tiles.len()];
        // With equal weights, a lagged column's plain sum follows from the later one's.
        let lines: Vec<_> = (0..self.weighted.len())
            .flat_map(|term| pairs.iter().take(1 + term).flatten().map(move |&pair| (term, pair)))
            .collect();
        let (mut along, mut own) = (vec![[zero; 2]; lines.len()], [Vec::new(), Vec::new()]);
        self.run(values, shaken, &mut |values, first, rows| {
            let column = |at: usize| &values[places[at]..][rows.clone()];
            let term = |at: usize| &self.weighted[at][first + rows.start..];
            for (&(at, pair), sums) in lines.iter().zip(&mut along) {
                add_along(sums, [column(pair[0]), column(pair[1])], term(at));
            }
            let mut sums = &mut tiled[..];
            for tiles in tiles.chunk_by(|a, b| a[0] == b[0]) {
                let mut left = [column(tiles[0][0][0]), column(tiles[0][0][1])];
                if self.data.shape.weighted {
                    for (own, column) in own.iter_mut().zip(left) {
                        own.clear();
                        own.extend(column.iter().zip(term(0)).map(|(&x, &weight)| x * weight));
                    }
                    left = [&own[0], &own[1]];
                }
                kernel!(for ([_, [c, d]], sums) in tiles.iter().zip(&mut *sums) {
                    add_products(sums, left, [column(*c), column(*d)]);
                });
                sums = &mut sums[tiles.len()..];
            }
        });
        let mut sums = vec![zero; row(places.len())];
        for ([left, right], tile) in tiles.iter().zip(&tiled) {
            (0..4).for_each(|at| sums[triangular(left[at / 2], right[at % 2])] = tile[at]);
        }
        let mut terms = vec![vec![zero; places.len()]; self.weighted.len()];
        for (&(at, [a, b]), found) in lines.iter().zip(along) {
            [terms[at][a], terms[at][b]] = found;
        }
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
        let products = Sweep::from_fn(width, |i, j| sums[row(i) + j]);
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
            add_squares(&mut total, sums, constants, response, weights);
        };
        if self.layout.stretch < shape.rows {
            self.run(values, shaken, &mut visit);
        } else {
            pieces(shape.rows, near).for_each(|rows| visit(values, 0, rows));
        }
        total
    }
}
