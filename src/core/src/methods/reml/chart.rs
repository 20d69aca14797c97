//! Free parameters for a VAR(1) that is stationary or has unit roots.
//!
//! With `U = I - A`, the drift `U (x[0] - mean)` has covariance `C`, which stays finite at a unit
//! root. The parameters are a triangular factor of `Sigma`, and then for diagonal dynamics the square
//! roots of `z = (1 - a) / (1 + a)`. For a full VAR they are a triangular factor of the stationary
//! `C` and a skew matrix `S`: then `U = C K'^-1` with `K = (Sigma + C) / 2 + S` solves the Lyapunov
//! equation. All is in white units, those of predictors whose least-squares `Sigma` is the identity,
//! which takes the innovations' correlation out of the search.

use super::block::{Block, inner};
use super::first_order::root_at;
use crate::Dynamics;
use std::array::from_fn;

/// The matrices of a VAR, or a function's gradient in each of them.
#[derive(Clone, Copy, Debug)]
pub struct Var<const N: usize> {
    pub sigma: Block<N>,
    /// `U`.
    pub pull: Block<N>,
    /// The stationary `C`.
    pub spread: Block<N>,
}

/// The map from parameters to a VAR.
#[derive(Debug)]
pub struct Chart<const N: usize> {
    /// The number of predictors.
    pub size: usize,
    pub dynamics: Dynamics,
    /// The triangular factor of the least-squares `Sigma`.
    pub base: Block<N>,
    /// Its inverse, which gives white units.
    pub whiten: Block<N>,
}

/// `2 x y / (x + y)`, and its derivative in `x`.
fn harmonic(x: f64, y: f64) -> (f64, f64) {
    let share = if x + y > 0.0 { y / (x + y) } else { 0.5 };
    (2.0 * x * share, 2.0 * share * share)
}

impl<const N: usize> Chart<N> {
    /// The number of predictors, as a constant where it can only be two.
    #[inline(always)]
    fn size(&self) -> usize {
        if N == 2 { N } else { self.size.min(N) }
    }

    /// Fills the triangle of a matrix that starts `offset` below the diagonal, by column.
    #[inline(always)]
    fn read(&self, mut matrix: Block<N>, offset: usize, entries: &[f64]) -> Block<N> {
        let mut at = 0;
        for j in 0..self.size() {
            for i in j + offset..self.size() {
                (matrix.0[i][j], at) = (entries[at], at + 1);
            }
        }
        matrix
    }

    /// Lists such a triangle.
    #[inline(always)]
    fn write(&self, matrix: Block<N>, offset: usize, entries: &mut [f64]) {
        let mut at = 0;
        for j in 0..self.size() {
            for i in j + offset..self.size() {
                (entries[at], at) = (matrix.0[i][j], at + 1);
            }
        }
    }

    /// The entries in a triangle with its diagonal.
    #[inline(always)]
    fn triangle(&self) -> usize {
        self.size() * (self.size() + 1) / 2
    }

    /// For a full VAR with this `Sigma`: its matrices, the factor of `C`, and `K^-1`.
    #[inline(always)]
    fn full(&self, sigma: Block<N>, rest: &[f64]) -> (Var<N>, Block<N>, Block<N>) {
        let factor = self.read(Block::ZERO, 0, rest);
        let (spread, half) =
            (factor * factor.t(), self.read(Block::ZERO, 1, &rest[self.triangle()..]));
        let inverse = ((sigma + spread) * 0.5 + half - half.t()).inverse().0;
        (Var { sigma, pull: (inverse * spread).t(), spread }, factor, inverse)
    }

    /// `A` at a point, in the predictors' own units.
    pub fn dynamics(&self, point: &[f64]) -> Block<N> {
        let (factor, rest) = (self.read(Block::identity(), 0, point), &point[self.triangle()..]);
        if self.dynamics == Dynamics::Diagonal {
            let root = |i: usize, j: usize| if i == j { root_at(rest[i] * rest[i]) } else { 0.0 };
            return Block::padded(self.size, 0.0, root);
        }
        Block::identity() - self.base * self.full(factor * factor.t(), rest).0.pull * self.whiten
    }

    /// The value of a function of the VAR, whose gradient is carried back to the parameters.
    #[inline(always)]
    pub fn evaluate(
        &self,
        point: &[f64],
        gradient: &mut [f64],
        function: impl Fn(&Var<N>) -> (f64, Var<N>),
    ) -> f64 {
        let (factor, rest) = (self.read(Block::identity(), 0, point), &point[self.triangle()..]);
        let (sigma, (front, back)) = (factor * factor.t(), gradient.split_at_mut(self.triangle()));
        let (value, in_sigma) = if self.dynamics == Dynamics::Diagonal {
            self.diagonal(sigma, rest, back, function)
        } else {
            let (var, spread_factor, inverse) = self.full(sigma, rest);
            let (value, within) = function(&var);
            let through = within.pull * inverse;
            // Minus the gradient in `K`.
            let in_k = through.t() * var.pull;
            let (turned, in_spread) = (in_k.t(), within.spread * 2.0 + through + through.t());
            self.write((in_spread - (in_k + turned) * 0.5) * spread_factor, 0, back);
            self.write(turned - in_k, 1, &mut back[self.triangle()..]);
            (value, within.sigma - (in_k + turned) * 0.25)
        };
        self.write(in_sigma * factor * 2.0, 0, front);
        value
    }

    /// The same for diagonal dynamics, but with the gradient in `Sigma` returned.
    #[inline(never)]
    fn diagonal(
        &self,
        sigma: Block<N>,
        theta: &[f64],
        gradient: &mut [f64],
        function: impl Fn(&Var<N>) -> (f64, Var<N>),
    ) -> (f64, Block<N>) {
        let (base, whiten) = (self.base, self.whiten);
        let z: [f64; N] = from_fn(|j| theta.get(j).map_or(0.0, |theta| theta * theta));
        let (own, means) =
            (base * sigma * base.t(), Block::<N>::from_fn(|i, j| harmonic(z[i], z[j]).0));
        let scaled = |matrix: Block<N>| Block::<N>::from_fn(|i, j| matrix.0[i][j] * means.0[i][j]);
        let pull = whiten * Block::from_fn(|i, j| 2.0 * z[i] / (1.0 + z[i]) * base.0[i][j]);
        let (value, within) =
            function(&Var { sigma, pull, spread: whiten * scaled(own) * whiten.t() });
        let (in_pull, in_spread) = (whiten.t() * within.pull, whiten.t() * within.spread * whiten);
        for (i, (entry, theta)) in gradient.iter_mut().zip(theta).enumerate() {
            let slopes = from_fn(|j| own.0[i][j] * harmonic(z[i], z[j]).1);
            let in_z = inner(in_pull.0[i], base.0[i]) / (1.0 + z[i]).powi(2);
            *entry = 4.0 * theta * (in_z + inner(in_spread.0[i], slopes));
        }
        (value, within.sigma + base.t() * scaled(in_spread) * base)
    }

    /// The point for a stationary `A` in the predictors' own units. `sigma` gives `Sigma` from `U`.
    pub fn point(&self, ar: Block<N>, sigma: impl Fn(Block<N>) -> Block<N>) -> Vec<f64> {
        let (size, triangle, mut power) =
            (self.size, self.triangle(), self.whiten * ar * self.base);
        let pull = Block::identity() - power;
        let mut level = sigma(pull);
        let diagonal = self.dynamics == Dynamics::Diagonal;
        let mut point = vec![0.0; triangle + if diagonal { size } else { size * size }];
        self.write(level.factor(size), 0, &mut point);
        let rest = &mut point[triangle..];
        if diagonal {
            (0..size).for_each(|j| rest[j] = root_at(ar.0[j][j]).sqrt());
            return point;
        }
        // The stationary covariance, by doubling.
        for _ in 0..64 {
            (level, power) = (level + power * level * power.t(), power * power);
            if power.dot(&power) < 1e-12 {
                break;
            }
        }
        let k = level * pull.t();
        self.write((pull * k).factor(size), 0, rest);
        self.write((k.t() - k) * 0.5, 1, &mut rest[triangle..]);
        point
    }
}
