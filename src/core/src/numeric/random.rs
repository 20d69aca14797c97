//! Random streams. Each replication, path block or bootstrap draw derives its own from one seed,
//! so a result does not depend on how the work is shared out.

use super::lanes::{Lanes, Real, kernel};
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::StandardNormal;

/// A generator whose output is the same on every platform and in every release of `rand`.
pub type Stream = rand::rngs::Xoshiro256PlusPlus;

/// The root of a tree of independent streams.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Seed(pub u64);

/// The output of the SplitMix64 generator, some steps on from a state.
#[inline(always)]
pub(super) fn split_mix(state: u64, steps: u64) -> u64 {
    let mut z = state.wrapping_add(steps.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

impl Seed {
    /// The seed of branch `index`, by the SplitMix64 mixing function.
    #[inline]
    pub fn branch(self, index: usize) -> Self {
        Self(split_mix(split_mix(self.0, 0), index as u64 + 1))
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

/// A random sign for each lane.
#[derive(Clone, Copy, Debug)]
pub struct Signs(pub(super) u16);

/// The signs that each byte stands for.
const fn sign_table<N: Copy>(plus: N, minus: N) -> [[N; 8]; 256] {
    let (mut table, mut entry) = ([[plus; 8]; 256], 0);
    while entry < 256 * 8 {
        if (entry / 8) >> (entry % 8) & 1 == 1 {
            table[entry / 8][entry % 8] = minus;
        }
        entry += 1;
    }
    table
}
static SIGNS: [[f64; 8]; 256] = sign_table(1.0, -1.0);
pub(super) static SINGLE_SIGNS: [[f32; 8]; 256] = sign_table(1.0, -1.0);

impl Signs {
    /// The signs of this many rows, from a stream's bits, lowest first.
    pub fn rows(stream: &mut Stream, count: usize) -> Vec<Self> {
        let mut rows = vec![Self(0); count.next_multiple_of(4)];
        for four in rows.chunks_exact_mut(4) {
            let bits = stream.next_u64();
            four.copy_from_slice(&[0, 16, 32, 48].map(|shift| Self((bits >> shift) as u16)));
        }
        rows.truncate(count);
        rows
    }

    /// The signs of a word's highest bits, highest first.
    #[inline(always)]
    pub fn leading(bits: u64) -> Self {
        Self(((bits >> 48) as u16).reverse_bits())
    }

    /// One or minus one in each lane.
    #[inline(always)]
    pub fn lanes(self) -> Lanes {
        let [low, high] = self.0.to_le_bytes();
        let bytes = [&SIGNS[usize::from(low)], &SIGNS[usize::from(high)]];
        Lanes::from_fn(|lane| bytes[lane / 8][lane % 8])
    }
}

/// How many normal draws [`normals`] makes at once.
pub const BATCH: usize = 32;

/// Standard normal draws by the Box-Muller method, in a form that compiles to vector instructions
/// and is several times quicker than [`normal`]. They have single precision, and reach 7.4 in size.
#[inline(always)]
pub fn normals(stream: &mut Stream) -> [f32; BATCH] {
    let (mut high, mut low) = ([0; BATCH / 2], [0; BATCH / 2]);
    for lane in 0..BATCH / 2 {
        let bits = stream.next_u64();
        (high[lane], low[lane]) = ((bits >> 32) as u32, bits as u32);
    }
    let mut draws = [0.0; BATCH];
    for lane in 0..BATCH / 2 {
        (draws[lane], draws[lane + BATCH / 2]) = box_muller(high[lane], low[lane]);
    }
    draws
}

/// Fills a list with [`normals`].
pub fn fill_normal<T: From<f32>>(stream: &mut Stream, values: &mut [T]) {
    kernel!({
        let mut local = stream.clone();
        for batch in values.chunks_mut(BATCH) {
            for (value, draw) in batch.iter_mut().zip(normals(&mut local)) {
                *value = draw.into();
            }
        }
        *stream = local;
    })
}

/// A uniform number in (0, 1] from 39 of the bits, and an angle within a quarter turn of zero.
#[inline(always)]
fn uniforms(high: u32, low: u32) -> (f32, f32) {
    let fraction = ((low & 255) as i32 as f32 + 0.5) / 256.0;
    let uniform = ((high >> 1) as i32 as f32 + fraction) / (1_u32 << 31) as f32;
    (uniform, (((low as i32) >> 8) as f32 + 0.5) * (std::f32::consts::PI / (1 << 24) as f32))
}

/// The logarithm, sine and cosine are Taylor series, cut where single precision ends.
#[inline(always)]
pub(super) fn box_muller(high: u32, low: u32) -> (f32, f32) {
    use std::f32::consts::{FRAC_1_SQRT_2, LN_2};
    let (uniform, angle) = uniforms(high, low);
    // The uniform is 2^exponent times a number within a factor of sqrt(2) of one.
    let exponent = (uniform.to_bits() as i32 - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let rest = f32::from_bits((uniform.to_bits() as i32 - (exponent << 23)) as u32);
    let s = (rest - 1.0) / (rest + 1.0);
    let log = exponent as f32 * LN_2 + 2.0 * s * series(s * s, [1.0, 3.0, 5.0, 7.0, 9.0]);
    let radius = (-2.0 * log).sqrt();
    let sine = angle * series(-angle * angle, [1.0, 6.0, 120.0, 5040.0, 362880.0, 39916800.0]);
    let cosine = series(-angle * angle, [1.0, 2.0, 24.0, 720.0, 40320.0, 3628800.0, 479001600.0]);
    // The last bit chooses the half of the circle.
    (f32::from_bits((radius * cosine).to_bits() ^ (high << 31)), radius * sine)
}

/// The sum of `x^j / divisors[j]`.
#[inline(always)]
fn series<const N: usize>(x: f32, divisors: [f32; N]) -> f32 {
    let mut sum = 1.0 / divisors[N - 1];
    for j in (0..N - 1).rev() {
        sum = sum * x + 1.0 / divisors[j];
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::distributions::Reference;

    #[test]
    fn the_series_give_the_plain_box_muller_draws() {
        let mut stream = Seed(1).stream();
        let ends = [(0, 0), (u32::MAX, u32::MAX), (1, 1 << 31), (2, (1 << 31) - 1)];
        for (high, low) in (0..100_000).map(|_| stream.random()).chain(ends) {
            let (uniform, angle) = uniforms(high, low);
            let radius = (-2.0 * f64::from(uniform).ln()).sqrt();
            let (sine, cosine) = f64::from(angle).sin_cos();
            let (x, y) = box_muller(high, low);
            let side = if high & 1 == 1 { -1.0 } else { 1.0 };
            let error = (f64::from(x) - side * radius * cosine).hypot(f64::from(y) - radius * sine);
            assert!(error <= 5.0 * f64::from(f32::EPSILON) * radius, "{high} {low}");
        }
    }

    #[test]
    fn the_draws_are_normal_and_those_of_a_pair_independent() {
        let mut draws = vec![0.0_f64; 1 << 21];
        fill_normal(&mut Seed(2).stream(), &mut draws);
        let agrees = |values: Vec<bool>, p: f64| {
            let (n, hits) = (values.len() as f64, values.iter().filter(|&&hit| hit).count() as f64);
            (hits / n - p).abs() < 4.0 * (p * (1.0 - p) / n).sqrt()
        };
        for cut in [-3.5, -2.0, -0.5, 0.0, 1.0, 2.5, 4.0] {
            assert!(agrees(draws.iter().map(|&z| z > cut).collect(), Reference::Normal.tail(cut)));
        }
        let both = draws.chunks(BATCH).map(|batch| batch[0] > 1.0 && batch[BATCH / 2] > 1.0);
        assert!(agrees(both.collect(), Reference::Normal.tail(1.0).powi(2)));
    }
}
