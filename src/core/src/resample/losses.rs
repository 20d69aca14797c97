//! Null models for comparing forecasts that cannot be made again: only their losses are at hand.

use super::NullModel;
use crate::Seed;
use crate::numeric::lanes::LANES;
use crate::numeric::least_squares::sum_in_place;
use crate::numeric::random::fill_normal;
use rand::Rng;

/// The stationary bootstrap (Politis and Romano, 1994): runs of consecutive rows, of geometric
/// length, that start anywhere and wrap round the end.
#[derive(Clone, Debug)]
pub struct Stationary {
    rows: usize,
    /// The quantiles of a run's length, which spare each run a logarithm.
    lengths: Vec<u32>,
}

impl Stationary {
    const BITS: u32 = 14;

    /// For this many rows, with runs of this mean length.
    pub fn new(rows: usize, block: f64) -> Self {
        let (count, rate) = (1_u32 << Self::BITS, libm::log1p(-1.0 / block));
        let length = |at| 1 + (libm::log((f64::from(at) + 0.5) / f64::from(count)) / rate) as u32;
        Self { rows, lengths: (0..count).map(length).collect() }
    }
}

impl NullModel for Stationary {
    /// For each lane, where each run starts and ends. The end is below twice the number of rows.
    type Block = [Vec<[usize; 2]>; LANES];

    fn blank(&self) -> Self::Block {
        Default::default()
    }

    fn draw(&self, seed: Seed, block: &mut Self::Block) {
        let mut stream = seed.stream();
        for runs in block {
            runs.clear();
            let mut left = self.rows;
            while left > 0 {
                let bits = stream.next_u64();
                let start = ((u128::from(bits << Self::BITS) * self.rows as u128) >> 64) as usize;
                let length = left.min(self.lengths[(bits >> (64 - Self::BITS)) as usize] as usize);
                runs.push([start, start + length]);
                left -= length;
            }
        }
    }
}

/// Differences in loss with a mean of zero: sums of normal noise over the horizon.
#[derive(Clone, Copy, Debug)]
pub struct EqualLoss {
    /// The number of forecasts.
    pub periods: usize,
    /// The periods that each spans.
    pub horizon: usize,
}

impl NullModel for EqualLoss {
    /// A series for each lane, in its first `periods` values.
    type Block = Vec<Vec<f64>>;

    fn blank(&self) -> Self::Block {
        vec![vec![0.0; self.periods + self.horizon - 1]; LANES]
    }

    fn draw(&self, seed: Seed, block: &mut Self::Block) {
        let mut stream = seed.stream();
        for series in block {
            fill_normal(&mut stream, series);
            sum_in_place(series, self.horizon);
        }
    }
}
