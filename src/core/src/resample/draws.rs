//! A bootstrap's statistics, kept so that p-values and critical values come from the same draws.

use super::NullModel;
use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::workers::Spare;
use crate::{Alternative, Context, Error, Result, Workers, limits};
use nalgebra::DMatrix;

/// Statistics this close are equal but for rounding.
const TIE: f64 = 1e-7;

/// The same statistics in every draw. One that could not be computed is NaN.
#[derive(Clone, Debug)]
pub struct Draws {
    width: usize,
    values: Vec<f64>,
}

/// How much there is to draw.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// The number of draws.
    pub draws: usize,
    /// The rows of each.
    pub rows: usize,
    /// The statistics in each.
    pub width: usize,
    /// Roughly the nanoseconds of each.
    pub cost: f64,
}

impl Plan {
    /// Refuses a bootstrap too large to hold or to wait for.
    pub fn check(self) -> Result<()> {
        if self.draws == 0 {
            return Err(Error::Argument("`draws` must be at least 1.".into()));
        }
        limits::DRAWS.check(self.draws as f64)?;
        limits::SIMULATED_ROWS.check(self.draws as f64 * self.rows as f64)?;
        limits::kept("`draws`", (self.draws * self.width) as f64)
    }
}

impl Draws {
    /// Draws from a null model, each block with its own stream. `statistic` makes a function that
    /// writes a block's statistics. Each thread has one and uses it again, so what a block leaves in
    /// its working space must not matter to the next.
    pub fn of<M: NullModel, S>(
        model: &M,
        plan: Plan,
        Context { seed, workers }: Context,
        statistic: impl Fn() -> S + Sync,
    ) -> Result<Self>
    where
        S: FnMut(&M::Block, &mut [Lanes], &Workers) -> Result<()> + Send,
    {
        plan.check()?;
        let Plan { draws, width, cost, .. } = plan;
        let (spare, blank) = (Spare::default(), || (model.blank(), statistic()));
        let task = |index: usize, workers: &Workers| {
            let mut found = vec![Lanes::default(); width];
            spare.lend(blank, |(block, statistic)| {
                model.draw(seed.branch(index), block);
                statistic(block, &mut found, workers)
            })?;
            let values = 0..width * LANES.min(draws - index * LANES);
            Ok(values.map(|at| found[at % width].0[at / width]).collect())
        };
        let values = workers.gather(draws.div_ceil(LANES), cost * LANES as f64, &task)?;
        Self { width, values }.with_few_failures(draws)
    }

    fn with_few_failures(self, draws: usize) -> Result<Self> {
        let failed = self.rows().filter(|draw| draw.iter().any(|s| s.is_nan())).count();
        if failed > 1 + draws / 100 {
            return Err(Error::Numerical(format!(
                "The statistic could not be computed in {failed} of {draws} bootstrap draws. Look \
                 for an explosive or nearly constant predictor, or use more rows."
            )));
        }
        Ok(self)
    }

    /// The draws of so many statistics, of so many more, and so on.
    pub fn split(self, widths: &[usize]) -> Vec<Self> {
        let mut first = 0;
        let part = |&width: &usize| {
            let values = self.rows().flat_map(|draw| &draw[first..][..width]).copied().collect();
            first += width;
            Self { width, values }
        };
        if widths.len() == 1 { vec![self] } else { widths.iter().map(part).collect() }
    }

    /// Each draw's statistics.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks(self.width)
    }

    /// The p-value of a signed statistic, on one side or by its size on both.
    pub fn tail(&self, statistic: usize, observed: f64, side: Alternative) -> f64 {
        p_value(self.column(statistic).map(|drawn| side.towards(drawn)), side.towards(observed))
    }

    /// The statistics' covariance over the draws that did not fail.
    pub fn covariance(&self) -> DMatrix<f64> {
        let whole = self.rows().filter(|draw| !draw.iter().any(|s| s.is_nan()));
        let whole: Vec<f64> = whole.flatten().copied().collect();
        let mut draws = DMatrix::from_vec(self.width, whole.len() / self.width, whole);
        let centre = draws.column_mean();
        draws.column_iter_mut().for_each(|mut draw| draw -= &centre);
        let rows = draws.transpose();
        rows.tr_mul(&rows) / (rows.nrows() as f64 - 1.0)
    }

    /// One statistic in every draw.
    pub fn column(&self, statistic: usize) -> impl Iterator<Item = f64> + Clone {
        self.values.iter().skip(statistic).step_by(self.width).copied()
    }
}

/// The largest p-value or critical value of several bootstraps, so that all of them must reject.
pub fn largest(drawn: &[Draws], figure: impl Fn(&Draws) -> f64) -> f64 {
    drawn.iter().map(figure).fold(f64::NEG_INFINITY, f64::max)
}

/// The share of the draws, with the sample among them, that are at least as large as it. A draw
/// that failed counts as large, which can only raise the p-value.
pub fn p_value(drawn: impl Iterator<Item = f64>, observed: f64) -> f64 {
    let count = |(all, smaller), value| (all + 1, smaller + u32::from(value < observed - TIE));
    let (all, smaller) = drawn.fold((1_u32, 0), count);
    f64::from(all - smaller) / f64::from(all)
}

/// The value above which [`p_value`] is at most `size`. It is infinite if the draws are too few.
pub fn critical(drawn: impl Iterator<Item = f64>, size: f64) -> f64 {
    let mut drawn: Vec<f64> = drawn.map(|value| value.min(f64::INFINITY)).collect();
    let rank = ((size * (drawn.len() + 1) as f64 + 1e-9) as usize).min(drawn.len());
    match rank.checked_sub(1) {
        Some(at) => *drawn.select_nth_unstable_by(at, |a, b| b.total_cmp(a)).1,
        None => f64::INFINITY,
    }
}
