//! Sixteen draws of any model. Their rows are kept a stretch at a time, which stays in the cache, and
//! are run again for the scores if there is more than one stretch.

use super::data::Data;
use super::statistic::{Cross, Reduced};
use super::world::World;
use crate::numeric::lanes::{Lanes, kernel, row_by_row, sum_pairs};
use crate::numeric::random::Signs;
use crate::numeric::sweep::{Sweep, row, triangular};
use std::ops::Range;

/// The most values that are kept.
const KEPT: usize = if cfg!(test) { 1 << 8 } else { 1 << 14 };
/// The rows that are worked on together, which are few enough to stay in the nearest cache.
const NEARBY: usize = 32;

/// Room for a stretch of each series: the predictors, the response's error and the response.
pub(super) struct Paths<'a> {
    data: &'a Data,
    values: Vec<Lanes>,
    /// The periods that precede a stretch.
    depth: usize,
    /// The rows in a stretch.
    stretch: usize,
    /// Where each column of a [`Cross`] starts.
    places: Vec<usize>,
    /// For each lagged column, the one whose rows are a period later, unless there are weights.
    later: Vec<Option<usize>>,
    /// The products that must be summed: of two columns with no later one, and any two others.
    tiles: Vec<[[usize; 2]; 2]>,
}

/// A world's equations, two at a time so that each value is fetched once for both.
struct Recursion {
    /// Where the past values are, the latest last since a row must wait for them.
    past: Vec<usize>,
    pairs: Vec<Pair>,
}

struct Pair {
    /// Where each new value goes, and where its shock is in a row of the world.
    to: [usize; 2],
    shock: [usize; 2],
    constant: [Lanes; 2],
    slopes: Vec<[f64; 2]>,
}

/// The random parts of sixteen draws from a world.
#[derive(Clone, Copy)]
pub(super) struct Shaken<'a> {
    pub world: &'a World,
    pub drift: &'a [Lanes],
    pub signs: &'a [Signs],
}

fn pieces(rows: usize, length: usize) -> impl Iterator<Item = Range<usize>> {
    (0..rows).step_by(length).map(move |first| first..rows.min(first + length))
}

/// Items two at a time. An odd one is taken twice.
fn in_pairs(items: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    items.chunks(2).map(|pair| [pair[0], pair[pair.len() - 1]])
}

/// Adds the inner products of two series with two others.
fn add_products(sums: &mut [Lanes; 4], [a, b]: [&[Lanes]; 2], [c, d]: [&[Lanes]; 2]) {
    kernel!({
        let [mut ac, mut ad, mut bc, mut bd] = *sums;
        for (((&a, &b), &c), &d) in a.iter().zip(b).zip(c).zip(d) {
            row_by_row::<Lanes>();
            (ac, ad, bc, bd) = (ac + a * c, ad + a * d, bc + b * c, bd + b * d);
        }
        *sums = [ac, ad, bc, bd];
    })
}

/// Adds the sum of a series times a fixed one.
fn add_along(total: &mut Lanes, series: &[Lanes], fixed: &[f64]) {
    kernel!({
        let mut sum = *total;
        for (&value, &fixed) in series.iter().zip(fixed) {
            row_by_row::<Lanes>();
            sum += value * fixed;
        }
        *total = sum;
    })
}

/// Adds a multiple of a series, which may be a fixed one, to each of two others.
fn add_to_both<V: Copy>(to: [&mut [Lanes]; 2], [a, b]: [Lanes; 2], series: &[V])
where
    Lanes: std::ops::Mul<V, Output = Lanes>,
{
    let [first, second] = to;
    kernel!(for ((first, second), &value) in first.iter_mut().zip(second).zip(series) {
        row_by_row::<Lanes>();
        *first += a * value;
        *second += b * value;
    })
}

impl<'a> Paths<'a> {
    pub fn new(data: &'a Data) -> Self {
        let shape = &data.shape;
        let (k, depth) = (shape.predictors, shape.order().max(shape.lags));
        // An odd length keeps the series from sharing their places in the cache.
        let length = ((KEPT / (k + 2)).min(shape.rows) + depth) | 1;
        let place = |series: usize, lag: usize| series * length + depth - lag;
        let places: Vec<usize> = ((0..shape.state).map(|j| place(j % k, j / k + 1)))
            .chain((0..=k).map(|series| place(series, 0)))
            .chain((1..=shape.lags).map(|lag| place(k + 1, lag)))
            .collect();
        let later = |place: &usize| places.iter().position(|&other| other == place + 1);
        let later: Vec<_> =
            places.iter().map(|place| later(place).filter(|_| !shape.weighted)).collect();
        let (fresh, lagged): (Vec<_>, Vec<_>) = (0..later.len()).partition(|&j| later[j].is_none());
        let tiles = in_pairs(&fresh).enumerate().flat_map(|(at, left)| {
            let others = [&fresh[2 * at..], &lagged].concat();
            in_pairs(&others).map(|right| [left, right]).collect::<Vec<_>>()
        });
        let (stretch, tiles) = (length - depth, tiles.collect());
        Self { data, values: Vec::new(), depth, stretch, places, later, tiles }
    }

    fn column(&self, at: usize, rows: &Range<usize>) -> &[Lanes] {
        &self.values[self.places[at]..][rows.clone()]
    }

    /// Where a series has the first row of a stretch.
    fn now(&self, series: usize) -> usize {
        series * (self.depth + self.stretch) + self.depth
    }

    fn recursion(&self, Shaken { world, drift, .. }: Shaken) -> Recursion {
        let (shape, slopes) = (&self.data.shape, &world.motion.slopes);
        let (k, columns) = (shape.predictors, shape.past().collect::<Vec<_>>());
        let mut order: Vec<usize> = (0..columns.len()).rev().collect();
        order.sort_by_key(|&j| j < k || j == shape.state);
        let echoes = world.echo.iter().any(|&slope| slope != 0.0);
        let echo = |i: usize| world.echo.get(i).copied().unwrap_or(0.0);
        let pair = |both: [usize; 2]| Pair {
            to: both.map(|i| self.now(if i < k { i } else { k + 1 })),
            shock: both.map(|i| if i < k { 2 + i } else { 1 }),
            constant: both.map(|i| if i < k { drift[i] } else { world.intercept.into() }),
            slopes: (echoes.then(|| both.map(echo)).into_iter())
                .chain(order.iter().map(|&j| both.map(|i| slopes[(i, j)])))
                .collect(),
        };
        let past = order.iter().map(|&j| self.places[columns[j]]);
        Recursion {
            past: echoes.then(|| self.now(k) - 1).into_iter().chain(past).collect(),
            pairs: in_pairs(&(0..slopes.nrows()).collect::<Vec<_>>()).map(pair).collect(),
        }
    }

    /// Sets the periods before the stretch from row `first`, which is zero or follows the one held.
    fn begin(&mut self, world: &World, first: usize) {
        let (shape, length) = (&self.data.shape, self.depth + self.stretch);
        self.values.resize((shape.predictors + 1 + shape.lags.min(1)) * length, Lanes::default());
        if first > 0 {
            self.values.chunks_mut(length).for_each(|series| series.copy_within(self.stretch.., 0));
            return;
        }
        for (column, &value) in shape.past().zip(&world.first) {
            self.values[self.places[column]] = value.into();
        }
        let last_error = self.now(shape.predictors) - 1;
        self.values[last_error] = Lanes::default();
    }

    /// Writes the next `rows` of the stretch from row `first`.
    fn run(&mut self, recursion: &Recursion, shaken: Shaken, first: usize, rows: Range<usize>) {
        let (k, from) = (self.data.shape.predictors, first + rows.start);
        let (error, values) = (self.now(k), &mut self.values[..]);
        let shocks = shaken.world.rows[from * (k + 2)..].chunks_exact(k + 2);
        kernel!({
            // Indices that cannot fail let the compiler keep the lanes together.
            let last = values.len().checked_sub(1)?;
            for ((t, data), signs) in rows.zip(shocks).zip(&shaken.signs[from..]) {
                let signs = signs.part::<Lanes>(0);
                values[(error + t).min(last)] = signs * data[1];
                for Pair { to, shock, constant, slopes } in &recursion.pairs {
                    let mut a = signs * data[shock[0]] + constant[0];
                    let mut b = signs * data[shock[1]] + constant[1];
                    for (at, slopes) in recursion.past.iter().zip(slopes) {
                        row_by_row::<Lanes>();
                        let value = values[(at + t).min(last)];
                        (a, b) = (a + value * slopes[0], b + value * slopes[1]);
                    }
                    (values[(to[0] + t).min(last)], values[(to[1] + t).min(last)]) = (a, b);
                }
            }
            Some(())
        });
    }

    /// Adds some held rows to the sums that are not those of a column a period later. The rows'
    /// `weights` come first among the weighted fixed `terms`.
    fn add(
        &self,
        rows: Range<usize>,
        terms: &[&[f64]],
        sums: &mut [[Lanes; 4]],
        means: &mut [Vec<Lanes>],
    ) {
        let column = |at: usize| self.column(at, &rows);
        for (i, later) in self.later.iter().enumerate() {
            for (means, term) in means.iter_mut().zip(terms).skip(usize::from(later.is_some())) {
                add_along(&mut means[i], column(i), &term[rows.clone()]);
            }
        }
        let weighted = |at: usize| -> Vec<Lanes> {
            column(at).iter().zip(&terms[0][rows.clone()]).map(|(&x, &w)| x * w).collect()
        };
        let mut sums = sums.iter_mut();
        for tiles in self.tiles.chunk_by(|a, b| a[0] == b[0]) {
            let own = self.data.shape.weighted.then(|| tiles[0][0].map(weighted));
            let left = own.as_ref().map_or(tiles[0][0].map(column), |[a, b]| [a, b]);
            for ([_, right], sums) in tiles.iter().zip(&mut sums) {
                add_products(sums, left, right.map(column));
            }
        }
    }

    /// The moments of the draws.
    pub fn cross(&mut self, shaken: Shaken) -> Cross<Lanes> {
        let (data, width, mut held) = (self.data, self.places.len(), 0);
        let (recursion, mut tiled) =
            (self.recursion(shaken), vec![[Lanes::default(); 4]; self.tiles.len()]);
        let mut along = vec![vec![Lanes::default(); width]; 1 + data.shape.basis().len()];
        for rows in pieces(data.shape.rows, self.stretch) {
            let weighted = data.shape.fixed.iter().flat_map(|fixed| &fixed.weighted);
            let terms: Vec<_> = [&data.weights]
                .into_iter()
                .chain(weighted)
                .map(|term| &term[rows.start..])
                .collect();
            held = rows.len();
            self.begin(shaken.world, rows.start);
            for near in pieces(held, NEARBY) {
                self.run(&recursion, shaken, rows.start, near.clone());
                self.add(near, &terms, &mut tiled, &mut along);
            }
        }
        let mut sums = vec![Lanes::default(); row(width)];
        for ([left, right], tile) in self.tiles.iter().zip(&tiled) {
            (0..4).for_each(|at| sums[triangular(left[at / 2], right[at % 2])] = tile[at]);
        }
        let first = |column: usize| data.columns[column][0];
        let last = |column: usize| self.values[self.places[column] + held - 1];
        kernel!({
            for i in 0..width {
                let Some(a) = self.later[i] else { continue };
                along[0][i] = along[0][a] - last(a) + first(i);
                for j in 0..=i {
                    let Some(b) = self.later[j] else { continue };
                    sums[row(i) + j] =
                        sums[triangular(a, b)] - last(a) * last(b) + first(i) * first(j);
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
    pub fn squares(&mut self, shaken: Shaken, reduced: &Reduced<Lanes>) -> Lanes {
        let (shape, mut squares) = (&self.data.shape, Lanes::default());
        let Reduced { xi: (own, level), fitted: (fitted, centre), .. } = reduced;
        let slopes: Vec<_> = own.iter().zip(fitted).map(|(&own, &fitted)| [own, fitted]).collect();
        let (mut xi, mut fit) = ([Lanes::default(); NEARBY], [Lanes::default(); NEARBY]);
        for rows in pieces(shape.rows, self.stretch) {
            if self.stretch < shape.rows {
                self.begin(shaken.world, rows.start);
                self.run(&self.recursion(shaken), shaken, rows.start, 0..rows.len());
            }
            for near in pieces(rows.len(), NEARBY) {
                let (mut slopes, first) = (slopes.iter(), rows.start + near.start);
                kernel!({
                    xi.fill(*level * -1.0);
                    fit.fill(*centre);
                });
                for (j, &slopes) in shape.regressors().zip(&mut slopes) {
                    add_to_both([&mut xi, &mut fit], slopes, self.column(j, &near));
                }
                for (term, &slopes) in shape.basis().iter().zip(slopes) {
                    add_to_both([&mut xi, &mut fit], slopes, &term[first..]);
                }
                let (response, weights) =
                    (self.column(shape.response(), &near), &self.data.weights[first..]);
                kernel!({
                    for ((error, &response), &weight) in fit.iter_mut().zip(response).zip(weights) {
                        row_by_row::<Lanes>();
                        *error = (response - *error) * weight;
                    }
                    squares += sum_pairs(
                        &xi[..near.len()],
                        &fit,
                        #[inline(always)]
                        |xi, error| (xi * error) * (xi * error),
                    );
                });
            }
        }
        squares
    }
}
