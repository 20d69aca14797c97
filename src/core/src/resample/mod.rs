//! Bootstraps. A bootstrap is a [`NullModel`] and a statistic, and [`Draws`] is the one loop that
//! joins them: it owns the streams, the threads, the progress, the failed draws and the p-value.

pub mod benchmark;
pub mod blocks;
mod draws;
pub mod inversion;
pub mod losses;
pub mod motion;
pub mod spanning;
pub mod unpredictable;
pub mod wild;

pub use draws::{Draws, Plan, critical, largest, p_value};

use crate::Seed;

/// A model fitted to a sample under a null, from which new samples are drawn, one in each lane.
pub trait NullModel: Sync {
    /// A sample for each lane, or the random numbers from which a statistic can build them.
    type Block: Send;

    /// Room for a block.
    fn blank(&self) -> Self::Block;

    /// Draws a block into room that may have held another.
    fn draw(&self, seed: Seed, block: &mut Self::Block);
}
