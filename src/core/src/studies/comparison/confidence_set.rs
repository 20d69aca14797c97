//! The model confidence set (Hansen, Lunde and Nason, 2011), with their range statistic.
//!
//! The rows of the losses are resampled once. The largest studentised difference between two
//! models' mean losses is referred to its centred draws, the worse of the two is dropped, and so on.
//! A model's p-value is the largest so far.

use crate::numeric::lanes::{Lanes, Real, kernel, mean, row_by_row, sum_pairs};
use crate::resample::losses::Stationary;
use crate::resample::{Draws, NullModel, Plan, p_value};
use crate::{Context, Error, Result, Workers, limits};

/// A model's place in the order of elimination.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Elimination {
    /// Which model.
    pub model: usize,
    /// Its mean loss.
    pub loss: f64,
    /// It is in the set of level `1 - a` if this exceeds `a`.
    pub p_value: f64,
}

/// The models from the last survivor to the first dropped. `block` is the mean length of a run.
pub fn confidence_set(
    losses: &[&[f64]],
    (horizon, block): (usize, f64),
    draws: usize,
    context: Context,
) -> Result<Vec<Elimination>> {
    let (rows, count) = (super::check(losses, horizon)?, losses.len());
    limits::Limit { name: "models", most: 2000, cause: "the forecasts" }.check(count as f64)?;
    if !(1.0..=rows as f64 / 2.0).contains(&block) {
        return Err(Error::Argument(format!("`block` must lie between 1 and {}.", rows / 2)));
    }
    let means: Vec<f64> = losses.iter().map(|loss| mean(loss)).collect();
    let drawn = drawn_means(losses, &means, block, draws, context)?;
    let mut scales = vec![0.0; count * count];
    for i in 0..count {
        context.workers.checkpoint()?;
        for j in 0..i {
            let squares = kernel!(sum_pairs(&drawn[i], &drawn[j], |a, b| (a - b) * (a - b)));
            // Losses that differ by a constant, or by rounding, have no error to divide by.
            let floor = 1e-10 * means[i].abs().max(means[j].abs());
            let error = (squares / draws as f64).sqrt().max(floor);
            scales[i * count + j] = error.reciprocal_above(0.0);
            scales[j * count + i] = scales[i * count + j];
        }
    }
    let ratio = |i: usize, j: usize| (means[i] - means[j]) * scales[i * count + j];
    let (mut left, mut dropped): (Vec<usize>, _) = ((0..count).collect(), Vec::new());
    while !left.is_empty() {
        context.workers.checkpoint()?;
        let largest = |&i: &usize| left.iter().fold(0.0, |most, &j| ratio(i, j).max(most));
        let worst = left.iter().map(largest).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        let (at, statistic) = worst.unwrap_or_default();
        dropped.push((left.remove(at), statistic));
    }
    // The order does not depend on the draws' ranges, so those can grow one model at a time.
    let (mut ranges, mut found) = (vec![0.0; draws], Vec::<Elimination>::new());
    for &(model, statistic) in dropped.iter().rev() {
        context.workers.checkpoint()?;
        for other in &found {
            let pairs = drawn[model].iter().zip(&drawn[other.model]);
            let scale = scales[model * count + other.model];
            kernel!(for (range, (a, b)) in ranges.iter_mut().zip(pairs) {
                *range = ((a - b).abs() * scale).larger(*range);
            });
        }
        let p_value = p_value(ranges.iter().copied(), statistic);
        found.push(Elimination { model, loss: means[model], p_value });
    }
    for at in (1..count).rev() {
        found[at - 1].p_value = found[at - 1].p_value.max(found[at].p_value);
    }
    Ok(found)
}

/// For each model, its mean loss in every draw less that in the sample.
fn drawn_means(
    losses: &[&[f64]],
    means: &[f64],
    block: f64,
    draws: usize,
    context: Context,
) -> Result<Vec<Vec<f64>>> {
    let (rows, count) = (losses[0].len(), losses.len());
    // The sums up to each row, twice round, so that a run is one difference. Lanes hold models.
    let width = count.div_ceil(8);
    limits::kept("the forecasts", (16 * rows * width) as f64)?;
    let mut sums = vec![Lanes::<8>::default(); (2 * rows + 1) * width];
    for (j, loss) in losses.iter().enumerate() {
        let (column, mut sum) = (&mut sums[j / 8 * (2 * rows + 1) + 1..], 0.0);
        for (entry, value) in column.iter_mut().zip(loss.iter().chain(*loss)) {
            sum += (value - means[j]) / rows as f64;
            entry.0[j % 8] = sum;
        }
    }
    let statistic = |block: &<Stationary as NullModel>::Block, found: &mut [Lanes], _: &Workers| {
        kernel!(for (lane, runs) in block.iter().enumerate() {
            for (sums, found) in sums.chunks(2 * rows + 1).zip(found.chunks_mut(8)) {
                let mut total = Lanes::<8>::default();
                for &[start, end] in runs {
                    row_by_row::<Lanes>();
                    total += sums[end] - sums[start];
                }
                found.iter_mut().zip(total.0).for_each(|(slot, value)| slot.0[lane] = value);
            }
        });
        Ok(())
    };
    let plan =
        Plan { draws, rows, width: count, cost: rows as f64 / block * (4 + count / 3) as f64 };
    let drawn = Draws::of(&Stationary::new(rows, block), plan, context, || statistic)?;
    Ok((0..count).map(|j| drawn.column(j).collect()).collect())
}
