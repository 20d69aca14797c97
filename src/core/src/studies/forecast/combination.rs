//! Combinations of forecasts (Rapach and Zhou, 2013).

use super::{Course, Path, Shrinkage, shrinkage};
use crate::numeric::lanes::{Real, kernel, row_by_row};
use crate::{Result, Workers};

/// How forecasts are combined.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pool {
    /// Their mean.
    Mean,
    /// Their median.
    Median,
    /// Their mean without the one largest and the one smallest.
    Trimmed,
    /// Weights inverse to each one's past squared errors, discounted by this factor a period. An
    /// error counts once its whole horizon has passed.
    Discounted(f64),
    /// The mean of those that the elastic net keeps, when past outcomes are regressed on them.
    Selected,
}

/// The comparisons of Batcher's merge exchange, which sort `count` values whatever they are.
fn sorting_network(count: usize) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    let top = count.next_power_of_two() / 2;
    let mut p = top;
    while p > 0 {
        let (mut q, mut r, mut d) = (top, 0, p);
        loop {
            pairs.extend((0..count - d).filter(|i| i & p == r).map(|i| (i, i + d)));
            if q == p {
                break;
            }
            (d, q, r) = (q - p, q / 2, p);
        }
        p /= 2;
    }
    pairs
}

/// Combines forecasts, each of which starts at the course's first origin.
pub(super) fn forecasts<N: Real>(course: &Course<N>, members: &[&[N]], pool: Pool) -> Path<N> {
    let (count, horizon) = (members.len(), course.schedule.horizon);
    let network = if pool == Pool::Median { sorting_network(count) } else { Vec::new() };
    let mut work = vec![N::default(); count];
    let mut path = Path::new(course, &[]);
    kernel!(N, {
        for (at, origin) in course.origins.clone().enumerate() {
            let forecast = match pool {
                Pool::Mean | Pool::Selected => total(members, at) * (1.0 / count as f64),
                Pool::Trimmed => trimmed(members, at),
                Pool::Median => median(members, at, &network, &mut work),
                Pool::Discounted(_) if at < horizon => N::from(f64::NAN),
                Pool::Discounted(discount) => {
                    let actual = course.targets[origin - horizon];
                    for (loss, member) in work.iter_mut().zip(members) {
                        row_by_row::<N>();
                        let error = actual - member[at - horizon];
                        *loss = *loss * discount + error * error;
                    }
                    weighted(members, at, &work)
                }
            };
            path.push([forecast; 2]);
        }
    });
    path
}

/// The members stand in for the predictors, in windows that start with their first forecast.
pub(super) fn selected<N: Real>(
    course: &Course<N>,
    members: &[&[N]],
    workers: &Workers,
) -> Result<Path<N>> {
    let (first, horizon) = (course.origins.start, course.schedule.horizon);
    let by_row = |member: &&[N]| {
        let mut series = [&vec![N::default(); first], *member].concat();
        series.resize(course.data.rows(), N::default());
        series
    };
    let members: Vec<Vec<N>> = members.iter().map(by_row).collect();
    let mut own = Course { first, origins: first + horizon..course.origins.end, ..course.clone() };
    own.data.predictors.splice(..0, members.iter().map(Vec::as_slice));
    let mut path = shrinkage::forecasts(&own, &Shrinkage::Selection, workers)?;
    path.free.splice(..0, vec![N::from(f64::NAN); horizon]);
    Ok(path)
}

#[inline(always)]
fn total<N: Real>(members: &[&[N]], at: usize) -> N {
    let mut sum = N::default();
    for member in members {
        row_by_row::<N>();
        sum += member[at];
    }
    sum
}

/// The extremes never enter the sum, so that a wild one leaves no trace.
#[inline(always)]
fn trimmed<N: Real>(members: &[&[N]], at: usize) -> N {
    let (a, b) = (members[0][at], members[1][at]);
    let (mut low, mut high, mut sum) = (a.smaller(b), a.larger(b), N::default());
    for member in &members[2..] {
        row_by_row::<N>();
        sum += member[at].larger(low).smaller(high);
        (low, high) = (low.smaller(member[at]), high.larger(member[at]));
    }
    sum * (1.0 / (members.len() - 2) as f64)
}

#[inline(always)]
fn median<N: Real>(members: &[&[N]], at: usize, network: &[(usize, usize)], work: &mut [N]) -> N {
    for (value, member) in work.iter_mut().zip(members) {
        row_by_row::<N>();
        *value = member[at];
    }
    for &(i, j) in network {
        (work[i], work[j]) = (work[i].smaller(work[j]), work[i].larger(work[j]));
    }
    (work[(work.len() - 1) / 2] + work[work.len() / 2]) * 0.5
}

/// A forecast that has made no error takes all the weight.
#[inline(always)]
fn weighted<N: Real>(members: &[&[N]], at: usize, losses: &[N]) -> N {
    let (mut sum, mut weights) = (N::default(), N::default());
    for (member, loss) in members.iter().zip(losses) {
        row_by_row::<N>();
        let weight = N::from(1.0) / loss.larger(N::from(1e-200));
        sum += weight * member[at];
        weights += weight;
    }
    sum / weights
}

#[cfg(test)]
mod tests {
    /// A network that sorts every list of zeros and ones sorts everything.
    #[test]
    fn the_network_sorts() {
        for count in 1..=15 {
            let network = super::sorting_network(count);
            for bits in 0..1_u32 << count {
                let mut values: Vec<u32> = (0..count).map(|i| bits >> i & 1).collect();
                for &(i, j) in &network {
                    (values[i], values[j]) = (values[i].min(values[j]), values[i].max(values[j]));
                }
                assert!(values.is_sorted());
            }
        }
    }
}
