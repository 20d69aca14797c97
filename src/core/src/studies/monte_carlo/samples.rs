//! Sixteen samples that are drawn together, and taken apart for the methods that fit them singly.

use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::noise::Streams;
use crate::studies::design::Design;

/// The rows that are taken apart at a time, which are few enough to stay in the nearest cache.
const NEARBY: usize = 64;

/// One thread's room for the samples.
#[derive(Default)]
pub(super) struct Samples {
    together: Vec<Lanes>,
    /// One sample after another, once they are `parted`.
    apart: Vec<f64>,
    parted: bool,
}

impl Samples {
    /// Draws new ones, and gives their columns one after another.
    pub fn draw(&mut self, design: &Design, noise: Streams) -> &[Lanes] {
        self.together.resize(design.rows() * (design.predictors() + 1), Lanes::default());
        design.write(noise, &mut self.together);
        self.parted = false;
        &self.together
    }

    /// One of them. Picking it out reads as much memory as taking them all apart does.
    pub fn one(&mut self, lane: usize) -> &[f64] {
        let size = self.together.len();
        if !std::mem::replace(&mut self.parted, true) {
            self.apart.resize(size * LANES, 0.0);
            for (at, near) in self.together.chunks(NEARBY).enumerate() {
                for (lane, own) in self.apart.chunks_exact_mut(size).enumerate() {
                    let own = own[at * NEARBY..].iter_mut();
                    own.zip(near).for_each(|(own, all)| *own = all.0[lane]);
                }
            }
        }
        &self.apart[lane * size..][..size]
    }
}
