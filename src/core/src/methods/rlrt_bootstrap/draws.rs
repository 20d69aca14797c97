//! The random numbers of sixteen draws, and what a world makes of them.

use super::paths::Shaken;
use super::reduction::Reduced;
use super::source::{Room, Source};
use super::statistic::Shape;
use super::world::Drift;
use crate::Seed;
use crate::numeric::lanes::Lanes;
use crate::numeric::random::{Signs, normal};
use crate::numeric::sweep::Few;
use crate::resample::NullModel;

/// The random numbers of a block of draws under one null, which serve for every start.
#[derive(Default)]
pub(super) struct Block {
    normals: Few<Lanes>,
    pub signs: Vec<Signs>,
}

/// The shocks of the draws: a sign for each row, and a normal number for each predictor's drift.
pub(super) struct Shocks<'a>(pub &'a Shape);

impl NullModel for Shocks<'_> {
    type Block = Block;

    fn blank(&self) -> Block {
        Block::default()
    }

    fn draw(&self, seed: Seed, block: &mut Block) {
        let mut stream = seed.stream();
        let normals = (0..self.0.predictors)
            .map(|_| Lanes(std::array::from_fn(|_| normal(&mut stream))))
            .collect();
        *block = Block { normals, signs: Signs::rows(&mut stream, self.0.rows) };
    }
}

impl Block {
    pub fn drift(&self, drift: &Drift) -> Few<Lanes> {
        let one = |i: usize| {
            let shocks = self.normals.iter().enumerate();
            shocks.fold(<Lanes>::from(drift.mean[i]), |sum, (j, &z)| sum + z * drift.factor[(i, j)])
        };
        (0..self.normals.len()).map(one).collect()
    }

    /// Each draw reduced to one predictor, with the ratio that makes its signed root robust.
    pub fn reduced(
        &self,
        source: &Source,
        tested: &[bool],
        room: &mut Room,
    ) -> (Reduced<Lanes>, Lanes) {
        let shaken = Shaken { drift: &self.drift(&source.world.drift), signs: &self.signs };
        let (reduced, squares) = source.draw(shaken, tested, room);
        let ratio = reduced.robust_ratio(squares);
        (reduced, ratio)
    }
}
