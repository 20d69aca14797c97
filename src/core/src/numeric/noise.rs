//! The random numbers of one replication, or of one in each lane. A lane gets exactly the numbers
//! that its replication's own [`Stream`] gives.

use super::lanes::{LANES, Lanes, Real, kernel, row_by_row};
use super::random::{BATCH, Seed, Stream, box_muller, fill_normal, split_mix};
use rand::{RngExt, TryRng};
use rand_distr::Distribution;
use std::convert::Infallible;

/// A source of random numbers.
pub trait Noise {
    /// One number for each replication.
    type Number: Real;

    /// Fills a list with standard normal draws, as [`fill_normal`] does.
    fn fill_normal(&mut self, values: &mut [Self::Number]);

    /// One or minus one.
    fn sign(&mut self) -> Self::Number;

    /// A draw from any distribution.
    fn draw(&mut self, distribution: &impl Distribution<f64>) -> Self::Number;
}

impl Noise for Stream {
    type Number = f64;

    fn fill_normal(&mut self, values: &mut [f64]) {
        fill_normal(self, values);
    }

    #[inline(always)]
    fn sign(&mut self) -> f64 {
        sign(self.random())
    }

    fn draw(&mut self, distribution: &impl Distribution<f64>) -> f64 {
        distribution.sample(self)
    }
}

/// One if the highest bit is set, and otherwise minus one.
#[inline(always)]
fn sign(bits: u64) -> f64 {
    f64::from_bits((-1.0_f64).to_bits() ^ (bits & (1 << 63)))
}

/// A [`Stream`] in each lane. `rand` hides its generator's state, so the step of xoshiro256++
/// (Blackman and Vigna) is stated here, where it can become vector instructions.
#[derive(Clone, Debug)]
#[repr(align(64))]
pub struct Streams([[u64; LANES]; 4]);

impl Streams {
    /// The streams of the branches of `seed` from `first` on.
    pub fn new(seed: Seed, first: usize) -> Self {
        let seeds: [Seed; LANES] = std::array::from_fn(|lane| seed.branch(first + lane));
        Self([1, 2, 3, 4].map(|word| seeds.map(|seed| split_mix(seed.0, word))))
    }

    #[inline(always)]
    fn step(&mut self, lane: usize) -> u64 {
        let [a, b, c, d] = &mut self.0;
        let (a, b, c, d) = (&mut a[lane], &mut b[lane], &mut c[lane], &mut d[lane]);
        let output = a.wrapping_add(*d).rotate_left(23).wrapping_add(*a);
        let (ca, db) = (*c ^ *a, *d ^ *b);
        (*a, *b, *c, *d) = (*a ^ db, *b ^ ca, ca ^ (*b << 17), db.rotate_left(45));
        output
    }
}

impl Noise for Streams {
    type Number = Lanes;

    fn fill_normal(&mut self, values: &mut [Lanes]) {
        kernel!({
            for batch in values.chunks_mut(BATCH) {
                // With only 32-bit numbers in it, the second loop takes twice as many at a time.
                let (mut high, mut low) = ([[0; LANES]; BATCH / 2], [[0; LANES]; BATCH / 2]);
                for (high, low) in high.iter_mut().zip(&mut low) {
                    row_by_row::<Lanes>();
                    for lane in 0..LANES {
                        let word = self.step(lane);
                        (high[lane], low[lane]) = ((word >> 32) as u32, word as u32);
                    }
                }
                let (mut first, mut second) =
                    ([[0.0; LANES]; BATCH / 2], [[0.0; LANES]; BATCH / 2]);
                let pairs = first.as_flattened_mut().iter_mut().zip(second.as_flattened_mut());
                let wanted = high[..batch.len().min(BATCH / 2)].as_flattened();
                for ((first, second), (&high, &low)) in
                    pairs.zip(wanted.iter().zip(low.as_flattened()))
                {
                    (*first, *second) = box_muller(high, low);
                }
                for (values, draws) in batch.chunks_mut(BATCH / 2).zip([&first, &second]) {
                    for (value, draws) in values.iter_mut().zip(draws) {
                        row_by_row::<Lanes>();
                        *value = Lanes::widened(draws);
                    }
                }
            }
        })
    }

    #[inline(always)]
    fn sign(&mut self) -> Lanes {
        let mut signs = Lanes::default();
        for lane in 0..LANES {
            signs.0[lane] = sign(self.step(lane));
        }
        signs
    }

    fn draw(&mut self, distribution: &impl Distribution<f64>) -> Lanes {
        Lanes(std::array::from_fn(|lane| distribution.sample(&mut Lane(self, lane))))
    }
}

/// One of the streams, as a generator.
struct Lane<'a>(&'a mut Streams, usize);

impl TryRng for Lane<'_> {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|bits| (bits >> 32) as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0.step(self.1))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        for bytes in bytes.chunks_mut(8) {
            bytes.copy_from_slice(&self.try_next_u64()?.to_le_bytes()[..bytes.len()]);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand_distr::{StandardNormal, StudentT};

    fn some<N: Noise>(mut noise: N) -> Vec<N::Number> {
        let mut values = vec![0.0.into(); 95];
        values.chunks_mut(55).for_each(|values| noise.fill_normal(values));
        for _ in 0..50 {
            let student = StudentT::new(5.0).unwrap();
            values.extend([noise.sign(), noise.draw(&StandardNormal), noise.draw(&student)]);
        }
        values
    }

    #[test]
    fn each_lane_has_the_numbers_of_its_own_stream() {
        let together = some(Streams::new(Seed(7), 100));
        for lane in 0..LANES {
            let own: Vec<f64> = together.iter().map(|values| values.0[lane]).collect();
            assert_eq!(own, some(Seed(7).branch(100 + lane).stream()));
        }
    }
}
