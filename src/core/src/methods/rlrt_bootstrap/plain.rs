//! Sixteen draws of one AR(1) predictor with no other term, no weights and no echo. Its path stays
//! in registers: it is run once for its moments, and again for its scores.

use super::paths::Shaken;
use super::reduction::{Combination, Reduced};
use super::statistic::{Cross, Shape};
use super::world::World;
use crate::numeric::lanes::{LANES, Lanes, Real, kernel, row_by_row};
use crate::numeric::random::Signs;
use crate::numeric::sweep::{Sweep, triangular};
use smallvec::SmallVec;

/// Whether a world is of this kind.
pub(super) fn is_plain(world: &World, shape: &Shape) -> bool {
    let bare = shape.lags == 0 && shape.fixed.is_none();
    bare && shape.state == 1 && !shape.weighted && world.echo[0] == 0.0
}

/// The sum of the response, which is the same in every world. Taking it apart also leaves the other
/// sums enough registers.
pub(super) fn response(world: &World, signs: &[Signs]) -> Lanes {
    kernel!({
        let mut sum = Lanes::default();
        for (data, signs) in world.rows.chunks_exact(3).zip(signs) {
            row_by_row::<Lanes>();
            sum += signs.part::<Lanes>(0) * data[1];
        }
        sum
    })
}

/// Shows `visit` each row's lagged value, next value and response, for the lanes from `lane` on.
/// Gives the last value.
#[inline(always)]
fn run<T: Real>(world: &World, shaken: Shaken, lane: usize, mut visit: impl FnMut(T, T, T)) -> T {
    let (root, drift, mut x) =
        (world.motion.slopes[0], shaken.drift[0].part::<T>(lane), T::default());
    for (data, signs) in world.rows.chunks_exact(3).zip(shaken.signs) {
        row_by_row::<T>();
        let signs: T = signs.part(lane);
        let next = signs * data[2] + drift + x * root;
        visit(x, next, signs * data[1]);
        x = next;
    }
    x
}

/// The moments of draws whose [`response`] sums to `y`.
fn cross(world: &World, shaken: Shaken, y: Lanes, mass: f64) -> Cross<Lanes> {
    let mut found = vec![Lanes::default(); 5];
    kernel!(for lane in (0..LANES).step_by(8) {
        let [mut sum, mut squares, mut with_next, mut with_y] = [Lanes::<8>::default(); 4];
        let last = run::<Lanes<8>>(
            world,
            shaken,
            lane,
            #[inline(always)]
            |x, next, y| {
                (sum, squares) = (sum + x, squares + x * x);
                (with_next, with_y) = (with_next + next * x, with_y + y * x);
            },
        );
        for (all, part) in found.iter_mut().zip([sum, squares, with_next, with_y, last]) {
            all.set_part(lane, part);
        }
    });
    kernel!({
        // The sums of the next values are those of the lagged ones moved on a row. Their product with
        // the response follows from the recursion, since a sign drops out of `u v`.
        let [x, xx, nx, yx, last] = [found[0], found[1], found[2], found[3], found[4]];
        let yn = shaken.drift[0] * y + world.with_errors[1] + yx * world.motion.slopes[0];
        let products = [xx, nx, xx + last * last, yx, yn, world.with_errors[0].into()];
        let sums = [x, x + last, y];
        let means: SmallVec<_> = [x / mass, sums[1] / mass, y / mass].into();
        let product = |i: usize, j: usize| products[triangular(i, j)] - means[i] * sums[j];
        Cross { products: Sweep::from_fn(3, product), means, along: Vec::new() }
    })
}

/// Each draw reduced, with the sum of its squared scores.
pub(super) fn draw(
    world: &World,
    shape: &Shape,
    shaken: Shaken,
    y: Lanes,
) -> (Reduced<Lanes>, Lanes) {
    let (cross, mut total) = (cross(world, shaken, y, shape.mass), Lanes::default());
    let combined = Combination::of(shape, &cross, &[true]);
    kernel!({
        let mut squares = Lanes::default();
        run::<Lanes>(
            world,
            shaken,
            0,
            #[inline(always)]
            |x, _, y| {
                let score = combined.score(
                    1,
                    #[inline(always)]
                    |_| x,
                    y,
                    1.0,
                );
                squares += score * score;
            },
        );
        total = squares;
    });
    (combined.reduce(shape, &cross, &[]), total)
}
