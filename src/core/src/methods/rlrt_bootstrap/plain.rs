//! Sixteen draws of one AR(1) predictor with no other term, no weights and no echo. Its path stays
//! in registers, and is run once: its mean is linear in the signs, and so is known beforehand.
//!
//! The path is in single precision, so no sum is taken that a regression would nearly cancel. It is
//! measured from its mean, and is multiplied by the innovation `v` and the response's error `u`.
//! The moments of its next value follow from those in double precision.

use super::paths::{Drawn, Shaken};
use super::reduction::Combination;
use super::statistic::{Cross, Shape};
use super::world::World;
use crate::numeric::lanes::{Lanes, kernel, row_by_row};
use crate::numeric::precision::{Precision, Singles};
use crate::numeric::random::Signs;
use crate::numeric::sweep::{Sweep, triangular};

/// The rows that are summed before their total moves to double precision.
const STRETCH: usize = 256;
/// The least share of the error's variance that the innovation must leave. Rounding is magnified by
/// the root of its inverse.
const UNEXPLAINED: f64 = 1e-4;

/// A world of this kind, ready to be drawn from.
pub(super) struct Plain {
    /// Each row's `v` and `u` in their `units`, and what that `v` adds to the path's mean.
    rows: Vec<[f32; 3]>,
    units: [f64; 2],
    /// The sums of `v v`, `v u` and `u u`, from which the signs drop out.
    products: [f64; 3],
    root: f64,
    /// The same as the path has it, in single precision.
    rounded: f64,
    /// What a drift of one adds to the path's mean.
    reach: f64,
}

impl Plain {
    /// It is `None` for a world of another kind.
    pub fn of(world: &World, shape: &Shape) -> Option<Self> {
        let bare = shape.lags == 0 && shape.fixed.is_none();
        if !bare || shape.state > 1 || shape.weighted || world.echo[0] != 0.0 {
            return None;
        }
        let (root, n, given) = (world.motion.slopes[0], shape.mass, || world.rows.chunks_exact(3));
        let add = |[vv, vu, uu]: [f64; 3], row: &[f64]| {
            [vv + row[2] * row[2], vu + row[2] * row[1], uu + row[1] * row[1]]
        };
        let products @ [vv, vu, uu] = given().fold([0.0; 3], add);
        let units = [vv, uu].map(|sum| (sum / n).sqrt());
        let ([per_v, per_u], step, rounded) =
            (units.map(f64::recip), n.recip(), f64::from(root as f32));
        let (mut rows, mut effect, mut reach) = (vec![[0.0; 3]; shape.rows], 0.0, 0.0);
        for (row, given) in rows.iter_mut().zip(given()).rev() {
            let v = given[2] * per_v;
            *row = [v, given[1] * per_u, v * effect].map(|value| value as f32);
            (reach, effect) = (reach + effect, step + rounded * effect);
        }
        (1.0 - vu / vv * vu / uu > UNEXPLAINED).then_some(Self {
            rows,
            units,
            products,
            root,
            rounded,
            reach,
        })
    }

    /// The sums over the rows of `terms`, which takes the path, the signs and the row. The path has
    /// this first value and drift.
    #[inline(always)]
    fn sums<const N: usize>(
        &self,
        [first, drift]: [Singles; 2],
        signs: &[Signs],
        terms: impl Fn(Singles, Singles, [f32; 3]) -> [Singles; N],
    ) -> [Lanes; N] {
        // The root is read from memory in each row, which leaves the sums enough registers.
        let (mut totals, root) = ([Lanes::default(); N], Singles::rounded(self.rounded.into()));
        kernel!({
            let mut x = first;
            for (rows, signs) in self.rows.chunks(STRETCH).zip(signs.chunks(STRETCH)) {
                let mut sums = [Singles::default(); N];
                for (&row, &signs) in rows.iter().zip(signs) {
                    row_by_row::<Lanes>();
                    let signs = Singles::signs(signs);
                    let terms = terms(x, signs, row);
                    for j in 0..N {
                        sums[j] = sums[j] + terms[j];
                    }
                    x = signs * row[0] + drift + x * root;
                }
                for j in 0..N {
                    totals[j] += sums[j].widened();
                }
            }
        });
        totals
    }

    /// The moments of draws, from the means of the path, `v` and `u`, and its products with them.
    fn cross(&self, drift: Lanes, [x, v, u]: [Lanes; 3], sums: [Lanes; 3]) -> Cross<Lanes> {
        let (n, root, [of_v, of_u]) = (self.rows.len() as f64, self.root, self.units);
        let ([xx, xv, xu], [vv, vu, uu]) = (sums, self.products);
        kernel!({
            let (xx, xv, xu) = (xx * (of_v * of_v), xv * (of_v * of_v), xu * (of_v * of_u));
            let (x, v, u) = (x * of_v, v * of_v, u * of_u);
            let (vv, vu, uu) = (v * v * -n + vv, v * u * -n + vu, u * u * -n + uu);
            let next = xx * root + xv;
            let products = [xx, next, (next + xv) * root + vv, xu, xu * root + vu, uu];
            Cross {
                products: Sweep::from_fn(3, |i, j| products[triangular(i, j)]),
                means: [x, x * root + drift + v, u].into(),
                along: Vec::new(),
            }
        })
    }

    pub fn draw(&self, shape: &Shape, Shaken { drift, signs }: Shaken) -> Drawn {
        let (drift, [of_v, of_u]) = (drift[0], self.units);
        let [v, u, x] = self.sums(
            Default::default(),
            signs,
            #[inline(always)]
            |_, signs, [v, u, x]| [signs * v, signs * u, signs * x],
        );
        let (means, [first, step, mean]) = kernel!({
            let drift = drift / of_v;
            let (x, v, u) = (x + drift * self.reach, v / shape.mass, u / shape.mass);
            let step = Singles::rounded(drift - x * (1.0 - self.rounded));
            ([x, v, u], [Singles::rounded(x * -1.0), step, Singles::rounded(u)])
        });
        let [xx, xv, xu, squares] = self.sums(
            [first, step],
            signs,
            #[inline(always)]
            move |x, signs, [v, u, _]| {
                let score = x * (signs * u - mean);
                [x * x, signs * v * x, score, score * score]
            },
        );
        let cross = self.cross(drift, means, [xx, xv, xu]);
        let reduced = Combination::of(shape, &cross, &[true]).reduce(shape, &cross, &[]);
        (reduced, squares * (of_v * of_u).powi(2))
    }
}
