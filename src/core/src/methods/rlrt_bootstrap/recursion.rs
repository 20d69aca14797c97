//! A world's equations, which turn random signs into the series of sixteen draws.

use super::layout::Layout;
use super::statistic::Shape;
use super::sums::{group_size, with_group};
use super::world::World;
use crate::numeric::lanes::{Lanes, kernel, row_by_row};
use crate::numeric::precision::Precision;
use crate::numeric::random::Signs;
use pulp::as_arrays;
use std::ops::Range;

pub(super) struct Recursion<T: Precision> {
    /// The equations that are worked on together, so that each past value is fetched once for all.
    /// The last is repeated to fill its group.
    group: usize,
    equations: Vec<usize>,
    /// Where the response's error goes, and then each equation's value.
    to: Vec<usize>,
    /// For each row, the shock of each of those.
    shocks: Vec<T::Number>,
    /// Where the past values are, the latest last since a row must wait for them.
    past: Vec<usize>,
    /// By group, then by past value, then by equation.
    slopes: Vec<T::Number>,
    intercept: f64,
    /// The values that precede the first row, with their places.
    first: Vec<(usize, f64)>,
}

impl<T: Precision> Recursion<T> {
    pub fn of(world: &World, shape: &Shape, layout: &Layout) -> Self {
        let (k, count) = (shape.predictors, world.motion.slopes.nrows());
        let group = group_size(count);
        let equations: Vec<_> =
            (0..count.next_multiple_of(group)).map(|i| i.min(count - 1)).collect();
        let places: Vec<_> = shape.past().map(|column| layout.places[column]).collect();
        let last_error = layout.now(k) - 1;
        // The past values by their columns in the motion. The last error has none.
        let echoes = world.echo.iter().any(|&slope| slope != 0.0);
        let mut order: Vec<_> = (0..places.len()).rev().map(Some).collect();
        order.sort_by_key(|j| j.map(|j| j < k || j == shape.state));
        order.splice(..0, echoes.then_some(None));
        let slope = |i: usize, j: Option<usize>| match j {
            Some(j) => world.motion.slopes[(i, j)],
            None => world.echo.get(i).copied().unwrap_or(0.0),
        };
        let (mut slopes, mut shocks) = (Vec::new(), Vec::new());
        for equations in equations.chunks(group) {
            for &j in &order {
                slopes.extend(equations.iter().map(|&i| T::number(slope(i, j))));
            }
        }
        for row in world.rows.chunks(k + 2) {
            shocks.push(T::number(row[1]));
            shocks.extend(equations.iter().map(|&i| T::number(row[if i < k { 2 + i } else { 1 }])));
        }
        let series = [k].into_iter().chain(equations.iter().map(|&i| i + usize::from(i == k)));
        let first = places.iter().copied().zip(world.first.iter().copied());
        Self {
            group,
            to: series.map(|series| layout.now(series)).collect(),
            equations,
            shocks,
            past: order.iter().map(|j| j.map_or(last_error, |j| places[j])).collect(),
            slopes,
            intercept: world.intercept,
            first: first.chain([(last_error, 0.0)]).collect(),
        }
    }

    /// Writes the periods before the first row, and gives each equation's constant.
    pub fn begin(&self, values: &mut [T], drift: &[Lanes]) -> Vec<T> {
        self.first.iter().for_each(|&(at, value)| values[at] = T::rounded(value.into()));
        let constant = |&i: &usize| drift.get(i).copied().unwrap_or(self.intercept.into());
        self.equations.iter().map(constant).map(T::rounded).collect()
    }

    /// Writes the next `rows` of the stretch that starts in row `first`.
    pub fn run(
        &self,
        values: &mut [T],
        (constants, signs): (&[T], &[Signs]),
        first: usize,
        rows: Range<usize>,
    ) {
        let from = first + rows.start;
        let random = (&signs[from..], &self.shocks[from * self.to.len()..]);
        with_group!(self.group, G => self.in_groups::<G>(values, constants, random, rows));
    }

    fn in_groups<const G: usize>(
        &self,
        values: &mut [T],
        constants: &[T],
        (signs, shocks): (&[Signs], &[T::Number]),
        rows: Range<usize>,
    ) -> Option<()> {
        let (error, to, past) = (self.to[0], as_arrays::<G, _>(&self.to[1..]).0, &self.past[..]);
        let (constants, slopes) =
            (as_arrays::<G, _>(constants).0, as_arrays::<G, _>(&self.slopes).0);
        kernel!({
            // Indices that cannot fail let the compiler keep the lanes together.
            let last = values.len().checked_sub(1)?;
            for ((t, shocks), &signs) in rows.zip(shocks.chunks_exact(self.to.len())).zip(signs) {
                let (signs, mut slopes) = (T::signs(signs), slopes);
                values[(error + t).min(last)] = signs * shocks[0];
                let shocks = as_arrays::<G, _>(&shocks[1..]).0;
                for ((to, constants), shocks) in to.iter().zip(constants).zip(shocks) {
                    let mut sums = *constants;
                    for i in 0..G {
                        sums[i] = signs * shocks[i] + sums[i];
                    }
                    for (at, slopes) in past.iter().zip(slopes) {
                        row_by_row::<Lanes>();
                        let value = values[(at + t).min(last)];
                        for i in 0..G {
                            sums[i] = sums[i] + value * slopes[i];
                        }
                    }
                    for i in 0..G {
                        values[(to[i] + t).min(last)] = sums[i];
                    }
                    slopes = &slopes[past.len().min(slopes.len())..];
                }
            }
            Some(())
        })
    }
}
