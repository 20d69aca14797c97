//! The objective for one AR(1) predictor as a function of its root, for one sample or for a lane
//! of them.
//!
//! A branch of roots is the half-line `z`, with `a = (1 + end z) / (1 + z)`: it runs from a unit
//! root at zero to `end` at infinity. There the objective is a sum of logarithms of polynomials, so
//! all its minima can be listed.
//!
//! With `t` the least-squares root less `a`, and `m` the mean innovation when `x[0]` stands in for
//! the mean, the predictor contributes `n log Q - log w`, where `Q = Svv + S00 t^2 + n w m^2`.
//! The response contributes `(n - 1) log R`, where `R` is the residual sum of squares of the
//! augmented regression, which under a null depends on `a`.

use super::Start;
use crate::numeric::lanes::kernel;
use crate::numeric::polynomial::{Line, LogSum, plus, product, square};

/// Which likelihood.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The restricted likelihood, for one start.
    Restricted(Start),
    /// The ordinary likelihood with a stationary start.
    Unrestricted,
}

impl From<Start> for Form {
    fn from(start: Start) -> Self {
        Self::Restricted(start)
    }
}

/// A range of roots, with the likelihood that holds on it.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    /// The likelihood. A stationary start needs an `end` of minus one.
    pub form: Form,
    /// The root at the far end.
    pub end: f64,
    /// The rows, times the start's variance over the one that `form` names.
    pub reach: f64,
    /// The weight of a stationary start's log-determinant, which in the likelihood proper is one.
    pub weight: f64,
}

/// All that the likelihood needs of a sample.
#[derive(Clone, Copy, Debug)]
pub struct Sums<T> {
    /// The number of regression rows.
    pub n: f64,
    /// The sum of their weights.
    pub mass: f64,
    /// The centred sum of squares of the lagged predictor.
    pub lagged: T,
    /// The least-squares root.
    pub root: T,
    /// The sum of squares of its residuals `v`.
    pub vv: T,
    /// The least-squares slope.
    pub slope: T,
    /// The slope of its residuals `u` on `v`.
    pub phi: T,
    /// The sum of squares of `u - phi v`.
    pub ee: T,
    /// `m` is the first of these plus `1 - a` times the second.
    pub drift: [T; 2],
}

/// The objective's terms at one point.
#[derive(Clone, Copy, Debug)]
pub struct Terms<T> {
    /// The point of the half-line.
    pub z: T,
    /// The root there.
    pub root: T,
    /// `Q`.
    pub q: T,
    /// The exponential of the log-determinant term.
    pub determinant: T,
    /// That term's weight.
    pub weight: f64,
    /// `R` over its unrestricted value.
    pub inflation: T,
}

impl Branch {
    /// The point whose root is near this one, and a little inside the branch.
    #[inline(always)]
    fn near<T: Line>(self, root: T, margin: f64) -> T {
        let (one, width) = (T::from(1.0), 1.0 - self.end);
        let (share, least) = ((one - root) * width.recip(), (margin / width.abs()).min(0.1));
        let share = (share - least)
            .if_negative(T::from(least), (share - 0.95).if_negative(share, T::from(0.95)));
        share / (one - share)
    }
}

impl<T: Line> Sums<T> {
    fn lane(&self, lane: usize) -> Sums<f64> {
        let [lagged, root, vv, slope, phi, ee, first, second] = [
            self.lagged,
            self.root,
            self.vv,
            self.slope,
            self.phi,
            self.ee,
            self.drift[0],
            self.drift[1],
        ]
        .map(|value| value.lane(lane));
        Sums {
            n: self.n,
            mass: self.mass,
            lagged,
            root,
            vv,
            slope,
            phi,
            ee,
            drift: [first, second],
        }
    }

    /// The weights of `log Q` and `log R`.
    #[inline(always)]
    pub fn weights(&self, form: Form) -> (f64, f64) {
        let n = self.n + f64::from(form == Form::Unrestricted);
        (n, n - 1.0)
    }

    /// The best slope for a given root.
    #[inline(always)]
    pub fn slope_at(&self, root: T) -> T {
        self.slope - self.phi * (self.root - root)
    }

    /// The sum of squares of the innovations under a given root.
    #[inline(always)]
    pub fn proxy(&self, root: T) -> T {
        let gap = self.root - root;
        self.vv + self.lagged * gap * gap
    }

    /// `R` under a null and a given root, over its unrestricted value.
    #[inline(always)]
    pub fn inflation(&self, root: T, null: f64) -> T {
        let miss = self.slope_at(root) - null;
        miss * miss * self.lagged * self.vv / (self.proxy(root) * self.ee) + 1.0
    }

    /// `(1 + z) t`, and `(1 + z)^2 (Svv + S00 t^2) / Svv`.
    #[inline(always)]
    fn gap_polynomials(&self, branch: Branch) -> ([T; 2], [T; 3]) {
        let gap = [self.root - 1.0, self.root - branch.end];
        (gap, plus([T::from(1.0), T::from(2.0), T::from(1.0)], self.lagged / self.vv, square(gap)))
    }

    /// The predictor's part of the objective.
    pub fn predictor_sum(&self, branch: Branch) -> LogSum<T> {
        kernel!(T, {
            let (n, [d, e], proxy) = (self.n, self.drift, self.gap_polynomials(branch).1);
            let (width, line) = (1.0 - branch.end, [T::from(1.0); 2]);
            let (drift, weight) = (square([d, d + e * width]), T::from(self.mass) / self.vv);
            if branch.form == Start::Mean.into() {
                let spread =
                    [T::from(1.0), T::from(2.0), T::from(1.0 + branch.reach * width * width)];
                let drift: [T; 5] = product(drift, square(line));
                let q: [T; 5] = plus(product(proxy, spread), weight, drift);
                return LogSum::zero().with(n, q).with(1.0 - n, spread).with(-2.0 * n - 2.0, line);
            }
            let spread = [T::from(1.0), T::from(branch.reach)];
            let q: [T; 4] = plus(product(proxy, spread), weight, drift);
            let sum = LogSum::zero().with(self.weights(branch.form).0, q).with(-2.0 * n, line);
            match branch.form {
                Form::Unrestricted => {
                    sum.with(-n - 1.0, spread).with(-1.0, [T::from(0.0), T::from(1.0)])
                }
                Form::Restricted(_) => sum.with(branch.weight - n, spread),
            }
        })
    }

    /// The terms at a point, under a null if one is given.
    pub fn terms(&self, branch: Branch, z: T, null: Option<f64>) -> Terms<T> {
        kernel!(T, {
            let pull = z * (1.0 - branch.end) / (z + 1.0);
            let root = T::from(1.0) - pull;
            let m = self.drift[0] + pull * self.drift[1];
            let spread = if branch.form == Start::Mean.into() { pull * pull } else { z }
                * branch.reach
                + 1.0;
            Terms {
                z,
                root,
                q: self.proxy(root) + m * m * self.mass / spread,
                determinant: match branch.form {
                    Form::Unrestricted => T::from(1.0) / (pull * (root + 1.0)),
                    Form::Restricted(_) => spread,
                },
                weight: branch.weight,
                inflation: match null {
                    Some(null) => self.inflation(root, null),
                    None => T::from(1.0),
                },
            }
        })
    }

    /// The objective at one point less that at another.
    pub fn excess(&self, form: Form, at: Terms<T>, base: Terms<T>) -> T {
        kernel!(T, {
            let q = at.q / base.q;
            let response = (q * at.inflation / base.inflation).ln() * self.weights(form).1;
            if (at.weight, base.weight) == (1.0, 1.0) {
                // The weights of log Q and log R differ by one, which saves a logarithm.
                return response + (q * at.determinant / base.determinant).ln();
            }
            response + q.ln() + at.determinant.ln() * at.weight
                - base.determinant.ln() * base.weight
        })
    }

    #[inline(never)]
    fn lowest(&self, branch: Branch, sum: &LogSum<T>, guess: T, null: Option<f64>) -> Terms<T> {
        let best = |lane: usize, points: &[f64]| {
            let sums = self.lane(lane);
            let terms = points.iter().map(|&z| sums.terms(branch, z, null));
            let lower = |a, b| if sums.excess(branch.form, b, a) < 0.0 { b } else { a };
            terms.reduce(lower).map_or(f64::NAN, |terms| terms.z)
        };
        let (mut z, rival) = T::lowest(sum, guess, &best);
        if rival {
            let (zero, found) = (T::from(0.0), self.terms(branch, z, null));
            z = self
                .excess(branch.form, self.terms(branch, zero, null), found)
                .if_negative(zero, z);
        }
        self.terms(branch, z, null)
    }

    /// The best point of a branch, whose [`Self::predictor_sum`] is given.
    pub fn free(&self, branch: Branch, predictor: &LogSum<T>) -> Terms<T> {
        kernel!(T, {
            let root = self.root + (self.root + 1.0) / self.n;
            let guess = branch.near(root, 0.5 / self.n);
            self.lowest(branch, predictor, guess, None)
        })
    }

    /// The same under a null. `free` is the best root without it.
    pub fn under(&self, branch: Branch, predictor: &LogSum<T>, free: T, null: f64) -> Terms<T> {
        kernel!(T, {
            let (gap, proxy) = self.gap_polynomials(branch);
            let miss = plus([self.slope - null; 2], self.phi * -1.0, gap);
            let residual = plus(proxy, self.lagged / self.ee, square(miss));
            let weight = self.weights(branch.form).1;
            let sum = predictor.with(weight, residual).with(-weight, proxy);
            // The root that would make the null exact pulls on the free one by their precisions.
            let shared = self.phi * self.vv;
            let root = free - shared * (self.slope_at(free) - null) / (shared * self.phi + self.ee);
            let guess = branch.near(root, 0.2 / self.n);
            self.lowest(branch, &sum, guess, Some(null))
        })
    }
}
