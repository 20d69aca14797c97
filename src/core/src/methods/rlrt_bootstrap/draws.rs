//! Sixteen draws at a time. The path of one or two predictors with no other term stays in registers:
//! it is run once for its moments, and again for its scores.

use super::paths::{Paths, Shaken};
use super::statistic::{Cross, Reduced, Shape};
use super::world::{Drift, World};
use crate::Seed;
use crate::numeric::lanes::{LANES, Lanes, Real, kernel, row_by_row};
use crate::numeric::random::{Signs, normal};
use crate::numeric::sweep::{Sweep, triangular};
use crate::resample::NullModel;
use smallvec::SmallVec;
use std::cell::OnceCell;

/// The random numbers of a block of draws under one null, which serve for every start.
#[derive(Default)]
pub(super) struct Block {
    normals: SmallVec<[Lanes; 2]>,
    signs: Vec<Signs>,
    response: OnceCell<Lanes>,
}

/// The draws of one block under one start.
struct Small<'a> {
    world: &'a World,
    drift: &'a [Lanes],
    signs: &'a [Signs],
    /// The sum of the response, if the model is plain.
    response: Lanes,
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
        *block = Block {
            normals,
            signs: Signs::rows(&mut stream, self.0.rows),
            response: OnceCell::new(),
        };
    }
}

impl Block {
    fn drift(&self, drift: &Drift) -> SmallVec<[Lanes; 2]> {
        let one = |i: usize| {
            let shocks = self.normals.iter().enumerate();
            shocks.fold(<Lanes>::from(drift.mean[i]), |sum, (j, &z)| sum + z * drift.factor[(i, j)])
        };
        (0..self.normals.len()).map(one).collect()
    }

    /// The sum of the response, which is the same under every start. Taking it apart also leaves the
    /// other sums enough registers.
    fn response(&self, world: &World, shape: &Shape) -> Lanes {
        *self.response.get_or_init(|| {
            kernel!({
                let mut sum = Lanes::default();
                for (data, signs) in world.rows.chunks_exact(shape.predictors + 2).zip(&self.signs)
                {
                    row_by_row::<Lanes>();
                    sum += signs.part::<Lanes>(0) * data[1];
                }
                sum
            })
        })
    }

    /// Each draw reduced to one predictor, with the ratio that makes its signed root robust.
    pub fn reduced(
        &self,
        world: &World,
        shape: &Shape,
        tested: &[bool],
        kept: &mut Paths,
    ) -> (Reduced<Lanes>, Lanes) {
        let (drift, bare) = (self.drift(&world.drift), shape.lags == 0 && shape.fixed.is_none());
        let plain = bare && shape.state == 1 && !shape.weighted && world.echo[0] == 0.0;
        let response = if plain { self.response(world, shape) } else { Lanes::default() };
        let paths = Small { world, drift: &drift, signs: &self.signs, response };
        // With its sizes known when compiling, a small model stays in registers.
        let (k, state) = (shape.predictors, shape.state);
        macro_rules! run {
            ($k:expr, $state:expr, $plain:expr, $part:ty) => {{
                let mut sums = vec![Lanes::default(); sums_in($state + $k + 1)];
                let cross = kernel!({
                    let (sizes, zero) = (($k, $state, $plain), <$part>::from(0.0));
                    for first in (0..LANES).step_by(<$part>::COUNT) {
                        let mut row = [zero; $state + $k + 1];
                        let mut own = [zero; sums_in($state + $k + 1)];
                        paths.sums(sizes, first, &mut row, &mut own);
                        for at in 0..own.len() {
                            sums[at].set_part(first, own[at]);
                        }
                    }
                    cross(&sums, $state + $k + 1, shape.mass)
                });
                let reduced = shape.reduce(&cross, tested);
                let squares = kernel!({
                    let mut squares = Lanes::default();
                    paths.run(
                        ($k, $state, $plain),
                        0,
                        &mut [Lanes::default(); $state + $k + 1],
                        #[inline(always)]
                        |row, weight| {
                            let score = reduced.score(
                                $k,
                                #[inline(always)]
                                |j| row[j],
                                row[$state + $k],
                                weight,
                            );
                            squares += score * score;
                        },
                    );
                    squares
                });
                (reduced, squares)
            }};
        }
        let (reduced, squares) = match (k, state) {
            (1, 1) if plain => run!(1, 1, true, Lanes<8>),
            (1, 1) if bare => run!(1, 1, false, Lanes<4>),
            (2, 2) if bare => run!(2, 2, false, Lanes<4>),
            _ => {
                let shaken = Shaken { world, drift: &drift, signs: &self.signs };
                let reduced = shape.reduce(&kept.cross(shaken), tested);
                let squares = kept.squares(shaken, &reduced);
                (reduced, squares)
            }
        };
        let ratio = reduced.robust_ratio(squares);
        (reduced, ratio)
    }
}

/// The predictors, the size of the state, and whether the order is one, with no weights or echo.
type Sizes = (usize, usize, bool);

/// How many sums and cross-products this many columns have.
const fn sums_in(width: usize) -> usize {
    width * (width + 3) / 2
}

/// Centres the cross-products, which follow the columns' sums.
#[inline(always)]
fn cross(sums: &[Lanes], width: usize, mass: f64) -> Cross<Lanes> {
    let means: SmallVec<_> = sums[..width].iter().map(|&sum| sum / mass).collect();
    let product = |i: usize, j: usize| sums[width + triangular(i, j)] - means[i] * sums[j];
    Cross { products: Sweep::from_fn(width, product), means, along: Vec::new() }
}

impl Small<'_> {
    /// Shows `visit` each row in turn, with its weight, for the lanes from `lane` on.
    #[inline(always)]
    fn run<T: Real>(
        &self,
        (k, state, plain): Sizes,
        lane: usize,
        row: &mut [T],
        mut visit: impl FnMut(&[T], f64),
    ) {
        let World { motion, echo, rows, first, .. } = self.world;
        let ar = motion.slopes.as_slice();
        let (ar, echo, drift, y) = (&ar[..k * state], &echo[..k], &self.drift[..k], state + k);
        for j in 0..state {
            row[j] = T::from(first[j]);
        }
        for (data, signs) in rows.chunks_exact(k + 2).zip(self.signs) {
            row_by_row::<T>();
            let signs: T = signs.part(lane);
            for i in 0..k {
                let mut value = signs * data[2 + i] + drift[i].part::<T>(lane);
                if !plain {
                    value += row[y] * echo[i];
                }
                for j in (0..state).rev() {
                    value += row[j] * ar[i + j * k];
                }
                row[state + i] = value;
            }
            row[y] = signs * data[1];
            visit(row, if plain { 1.0 } else { data[0] });
            for j in (0..state).rev() {
                row[j] = if j < k { row[state + j] } else { row[j - k] };
            }
        }
    }

    /// Each column's weighted sum, and then their cross-products.
    #[inline(always)]
    fn sums<T: Real>(&self, sizes: Sizes, lane: usize, row: &mut [T], sums: &mut [T]) {
        let ((k, state, plain), width) = (sizes, row.len());
        let (y, at) = (state + k, |i: usize, j: usize| width + triangular(i, j));
        self.run(
            sizes,
            lane,
            row,
            #[inline(always)]
            |row, weight| {
                for i in 0..width {
                    let weighted = row[i] * weight;
                    if !plain || i < state {
                        sums[i] += weighted;
                    }
                    for j in 0..i + 1 {
                        if !plain || j < state {
                            sums[at(i, j)] = sums[at(i, j)] + weighted * row[j];
                        }
                    }
                }
            },
        );
        if !plain {
            return;
        }
        // The sums of the next values are those of the lagged ones moved on a row. Their products
        // with the response follow from the recursion, since a sign drops out of `u v`.
        let (ar, with_errors) = (self.world.motion.slopes.as_slice(), &self.world.with_errors);
        sums[y] = self.response.part(lane);
        sums[at(y, y)] = T::from(with_errors[0]);
        for i in 0..k {
            sums[state + i] = sums[i] + row[i];
            for j in 0..i + 1 {
                sums[at(state + i, state + j)] = sums[at(i, j)] + row[i] * row[j];
            }
            let mut product = self.drift[i].part::<T>(lane) * sums[y] + with_errors[1 + i];
            for j in 0..state {
                product += sums[at(y, j)] * ar[i + j * k];
            }
            sums[at(y, state + i)] = product;
        }
    }
}
