//! Sixteen draws of any model. Their rows are kept a stretch at a time, which stays in the cache, and
//! are run again for the scores if there is more than one stretch.

use super::data::Data;
use super::statistic::{Cross, Reduced};
use super::world::World;
use crate::numeric::lanes::{Lanes, dot, kernel, row_by_row, sum_pairs};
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

/// The sum of a series times a fixed one.
fn along(series: &[Lanes], fixed: &[f64]) -> Lanes {
    kernel!({
        let mut sum = Lanes::default();
        for (&value, &fixed) in series.iter().zip(fixed) {
            row_by_row::<Lanes>();
            sum += value * fixed;
        }
        sum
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
        let later = places.iter().map(|place| later(place).filter(|_| !shape.weighted)).collect();
        Self { data, values: Vec::new(), depth, stretch: length - depth, places, later }
    }

    fn column(&self, at: usize, rows: &Range<usize>) -> &[Lanes] {
        &self.values[self.places[at]..][rows.clone()]
    }

    /// Writes a stretch, which is the first or follows the one that is held.
    fn run(&mut self, Shaken { world, drift, signs }: Shaken, rows: Range<usize>) {
        let (shape, length) = (&self.data.shape, self.depth + self.stretch);
        let (k, slopes) = (shape.predictors, &world.motion.slopes);
        let past: Vec<usize> = shape.past().map(|column| self.places[column]).collect();
        let now = |series: usize| series * length + self.depth;
        self.values.resize((k + 1 + shape.lags.min(1)) * length, Lanes::default());
        if rows.start == 0 {
            past.iter().zip(&world.first).for_each(|(&at, &value)| self.values[at] = value.into());
            self.values[now(k) - 1] = Lanes::default();
        } else {
            self.values.chunks_mut(length).for_each(|series| series.copy_within(self.stretch.., 0));
        }
        let equation = |i: usize| {
            let echo = world.echo.get(i).map(|&slope| (now(k) - 1, slope));
            let terms = past.iter().enumerate().rev().map(|(j, &at)| (at, slopes[(i, j)]));
            let terms: Vec<_> = terms.chain(echo).filter(|term| term.1 != 0.0).collect();
            match i < k {
                true => (now(i), 2 + i, drift[i], terms),
                false => (now(k + 1), 1, world.intercept.into(), terms),
            }
        };
        let error = (now(k), 1, Lanes::default(), Vec::new());
        let equations: Vec<_> = (0..slopes.nrows()).map(equation).chain([error]).collect();
        let (values, shocks) = (&mut self.values[..], &world.rows[rows.start * (k + 2)..]);
        kernel!({
            let last = values.len().checked_sub(1)?;
            for (t, (data, signs)) in shocks.chunks_exact(k + 2).zip(&signs[rows]).enumerate() {
                let signs = signs.part::<Lanes>(0);
                for (to, shock, constant, terms) in &equations {
                    let mut value = signs * data[*shock] + *constant;
                    // Indices that cannot fail let the compiler keep the lanes together.
                    for &(at, slope) in terms {
                        row_by_row::<Lanes>();
                        value += values[(at + t).min(last)] * slope;
                    }
                    values[(to + t).min(last)] = value;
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
        sums: &mut [Lanes],
        means: &mut [Vec<Lanes>],
    ) {
        let mut weighted = Vec::new();
        for i in 0..self.places.len() {
            let mut column = self.column(i, &rows);
            for (means, term) in
                means.iter_mut().zip(terms).skip(usize::from(self.later[i].is_some()))
            {
                means[i] += along(column, &term[rows.clone()]);
            }
            if self.data.shape.weighted {
                weighted.clear();
                weighted.extend(column.iter().zip(&terms[0][rows.clone()]).map(|(&x, &w)| x * w));
                column = &weighted;
            }
            for j in (0..=i).filter(|&j| self.later[i].is_none() || self.later[j].is_none()) {
                sums[row(i) + j] += dot(column, self.column(j, &rows));
            }
        }
    }

    /// The moments of the draws.
    pub fn cross(&mut self, shaken: Shaken) -> Cross<Lanes> {
        let (data, width, mut held) = (self.data, self.places.len(), 0);
        let mut sums = vec![Lanes::default(); row(width)];
        let mut along = vec![vec![Lanes::default(); width]; 1 + data.shape.basis().len()];
        for rows in pieces(data.shape.rows, self.stretch) {
            let weighted = data.shape.fixed.iter().flat_map(|fixed| &fixed.weighted);
            let terms: Vec<_> = [&data.weights]
                .into_iter()
                .chain(weighted)
                .map(|term| &term[rows.start..])
                .collect();
            held = rows.len();
            self.run(shaken, rows);
            pieces(held, 2 * NEARBY).for_each(|near| self.add(near, &terms, &mut sums, &mut along));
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
                self.run(shaken, rows.clone());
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
