//! Moving blocks of rows (Fan and Lee, 2019).

use super::NullModel;
use crate::Seed;
use crate::numeric::lanes::LANES;
use rand::RngExt;

/// Each draw joins enough blocks of `n^(1/4)` consecutive rows, out of this many.
#[derive(Clone, Copy, Debug)]
pub struct MovingBlocks(pub usize);

impl NullModel for MovingBlocks {
    /// How often each row is drawn, lane after lane.
    type Block = Vec<f64>;

    fn blank(&self) -> Vec<f64> {
        vec![0.0; LANES * self.0]
    }

    fn draw(&self, seed: Seed, block: &mut Vec<f64>) {
        let (n, mut stream) = (self.0, seed.stream());
        let length = (n as f64).sqrt().sqrt().ceil() as usize;
        block.fill(0.0);
        for counts in block.chunks_mut(n) {
            for _ in 0..n.div_ceil(length) {
                let first = stream.random_range(0..=(n - length) as u32) as usize;
                counts[first..first + length].iter_mut().for_each(|count| *count += 1.0);
            }
        }
    }
}
