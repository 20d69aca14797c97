//! Random streams. Each replication, path block or bootstrap draw derives its own from one seed,
//! so a result does not depend on how the work is shared out.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

/// A generator whose output is the same on every platform and in every release of `rand`.
pub type Stream = rand::rngs::Xoshiro256PlusPlus;

/// The root of a tree of independent streams.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Seed(pub u64);

impl Seed {
    /// The seed of branch `index`, by the SplitMix64 mixing function.
    #[inline]
    pub fn branch(self, index: usize) -> Self {
        let mix = |mut z: u64| {
            z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
            z ^ (z >> 31)
        };
        let step = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Self(mix(mix(self.0).wrapping_add(step)))
    }

    /// The stream that this seed starts.
    #[inline]
    pub fn stream(self) -> Stream {
        Stream::seed_from_u64(self.0)
    }
}

/// A standard normal draw.
#[inline(always)]
pub fn normal(stream: &mut Stream) -> f64 {
    stream.sample(StandardNormal)
}
