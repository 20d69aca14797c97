//! Fixed terms, which are the same in every draw and at every null, and so are factored once.
//!
//! A predictor is `D m + e`, with `e` autoregressive. Every column is taken after removing a basis
//! of the constant, `D[t]` and `D[t-1]`. For a root `a` the innovations' coordinates on that basis
//! should be those of `(D[t] - a D[t-1]) m` and of a drift, which the start bounds. What is left of
//! them joins the sum of squares, and the log-determinant is that of this small regression. Neither
//! is a polynomial of low degree in `a`, so the likelihood is maximised on a grid.

use super::reduction::Reduced;
use super::statistic::{Maxima, Shape};
use crate::numeric::lanes::{Real, kernel, row_by_row};
use crate::numeric::matrix::NEGLIGIBLE;
use crate::numeric::polynomial::Line;

/// The grid's step, in standard errors of a stationary root.
const STEP: f64 = 0.7;

#[derive(Debug)]
pub(super) struct Fixed {
    /// Orthogonal to the constant and to each other, each with a weighted mean square of one.
    pub basis: Vec<Vec<f64>>,
    /// The same times the weights.
    pub weighted: Vec<Vec<f64>>,
    /// The coordinates of each term at `t` and at `t - 1`, the constant's first.
    terms: Vec<[Vec<f64>; 2]>,
    /// From the largest root down.
    grid: Vec<Point>,
}

/// What the likelihood needs at one root.
#[derive(Debug)]
struct Point {
    root: f64,
    /// The combinations of the coordinates whose squares join the sum of squares.
    left: Vec<Vec<f64>>,
    /// The determinant, as a factor of the sum of squares.
    factor: f64,
}

fn product(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// Adds to an orthonormal basis what it leaves of a vector, if the square of that exceeds `floor`.
/// Returns that square, or zero.
fn extend(basis: &mut Vec<Vec<f64>>, mut vector: Vec<f64>, floor: f64) -> f64 {
    for other in basis.iter() {
        let slope = product(other, &vector);
        vector.iter_mut().zip(other).for_each(|(value, other)| *value -= slope * other);
    }
    let square = product(&vector, &vector);
    if square <= floor {
        return 0.0;
    }
    let scale = square.sqrt().recip();
    vector.iter_mut().for_each(|value| *value *= scale);
    basis.push(vector);
    square
}

fn axis(at: usize, size: usize) -> Vec<f64> {
    (0..size).map(|j| f64::from(j == at)).collect()
}

impl Fixed {
    /// From terms that start one row before the `weights`. It is `None` if all are constant.
    pub fn of(columns: &[&[f64]], weights: &[f64], shape: &Shape) -> Option<Self> {
        let roots: Vec<f64> = weights.iter().map(|weight| (weight / shape.mass).sqrt()).collect();
        let scaled = |column: &[f64], lag: usize| -> Vec<f64> {
            column[1 - lag..].iter().zip(&roots).map(|(d, root)| (d - column[0]) * root).collect()
        };
        let adds = |basis: &mut Vec<Vec<f64>>, vector: Vec<f64>| {
            let floor = NEGLIGIBLE * product(&vector, &vector);
            extend(basis, vector, floor) > 0.0
        };
        let mut basis = vec![roots.clone()];
        let kept: Vec<_> = columns.iter().filter(|d| adds(&mut basis, scaled(d, 0))).collect();
        for column in &kept {
            adds(&mut basis, scaled(column, 1));
        }
        let along = |vector: Vec<f64>| basis.iter().map(|b| product(b, &vector)).collect();
        let terms: Vec<_> = kept.iter().map(|d| [0, 1].map(|lag| along(scaled(d, lag)))).collect();
        let plain = |b: &Vec<f64>| b.iter().zip(&roots).map(|(b, root)| b / root).collect();
        let basis: Vec<Vec<f64>> = basis[1..].iter().map(plain).collect();
        let weighted =
            basis.iter().map(|b| b.iter().zip(weights).map(|(b, w)| b * w).collect()).collect();
        let mut this = Self { basis, weighted, terms, grid: vec![] };
        this.grid = (!kept.is_empty()).then(|| this.points(shape))?;
        Some(this)
    }

    /// An orthonormal basis of the filtered terms' coordinates, and then of the constant's if
    /// anything is left of it; the filtered terms' log-determinant; and the share left of the constant.
    fn filtered(&self, root: f64) -> (Vec<Vec<f64>>, f64, f64) {
        let (mut basis, mut determinant) = (Vec::new(), 0.0);
        for [now, before] in &self.terms {
            let term = now.iter().zip(before).map(|(now, before)| now - root * before).collect();
            determinant += libm::log(extend(&mut basis, term, 0.0));
        }
        let share = extend(&mut basis, axis(0, self.basis.len() + 1), NEGLIGIBLE);
        (basis, determinant, share)
    }

    /// The share of the rows' evidence on a drift that the terms leave at this root, and the weights
    /// on the coordinates that give that share of the drift's estimate.
    pub fn drift(&self, root: f64) -> (f64, Vec<f64>) {
        let (basis, _, share) = self.filtered(root);
        (share, basis[basis.len() - 1].iter().map(|value| value * share.sqrt()).collect())
    }

    fn points(&self, shape: &Shape) -> Vec<Point> {
        let (n, size) = (shape.rows as f64, self.basis.len() + 1);
        let steps = (std::f64::consts::PI * n.sqrt() / STEP).ceil();
        let inside =
            (0..steps as usize).map(|j| libm::cos(j as f64 * std::f64::consts::PI / steps));
        let beyond = (3.0 * n * (shape.max_root - 1.0)).ceil();
        let explosive =
            (1..=beyond as usize).map(|j| 1.0 + (shape.max_root - 1.0) * j as f64 / beyond);
        let (at_one, df) = (self.filtered(1.0).1, shape.df() - self.basis.len() as f64);
        let point = |root: f64| {
            let (mut basis, determinant, share) = self.filtered(root);
            let (start, weight) = match root < 1.0 {
                true => (2.0 * (1.0 - root) / (1.0 + root), shape.determinant_weight()),
                false => ((1.0 - root).powi(2), 1.0),
            };
            for at in 1..size {
                if basis.len() < size {
                    extend(&mut basis, axis(at, size), 0.1 / size as f64);
                }
            }
            let (mut left, spread) =
                (basis.split_off(self.terms.len()), 1.0 + shape.reach * start * share);
            if let Some(constant) = left.first_mut() {
                constant.iter_mut().for_each(|value| *value /= spread.sqrt());
            }
            let determinant = determinant - at_one + libm::log(spread);
            Point { root, left, factor: libm::exp(weight * determinant / df) }
        };
        explosive.rev().chain(inside).map(point).collect()
    }

    /// The likelihood's maxima. The objective is taken as a product of sums of squares, which unlike
    /// its logarithm is close to a parabola around its lowest point.
    pub fn maximise<T: Line>(&self, reduced: &Reduced<T>) -> Maxima<T> {
        let sums = &reduced.sums;
        let mut values = [0, 1].map(|_| vec![T::default(); self.grid.len()]);
        kernel!(T, {
            for (at, point) in self.grid.iter().enumerate() {
                let (root, mut squares) = (T::from(point.root), T::default());
                for weights in &point.left {
                    let [mut change, mut level] = sums.drift.map(|value| value * weights[0]);
                    for (drift, &weight) in reduced.along.iter().zip(&weights[1..]) {
                        row_by_row::<T>();
                        (change, level) = (change + drift[0] * weight, level + drift[1] * weight);
                    }
                    let left = change + level * (1.0 - point.root);
                    squares += left * left;
                }
                values[0][at] = (sums.proxy(root) + squares * sums.mass) * point.factor;
                values[1][at] = values[0][at] * sums.inflation(root, 0.0);
            }
        });
        let [(free_root, free), (null_root, null)] = values.map(|values| self.lowest(&values));
        Maxima::of(sums, [free_root, null_root], (null / free).ln() * (sums.n - 1.0))
    }

    /// The root and the value at the lowest point of the parabola through the three best points.
    fn lowest<T: Real>(&self, values: &[T]) -> (T, T) {
        let (mut least, mut best) = (values[0], T::default());
        kernel!(T, {
            for (at, &value) in values.iter().enumerate() {
                row_by_row::<T>();
                best = (value - least).if_negative(T::from(at as f64), best);
                least = value.smaller(least);
            }
        });
        let mut roots = T::default();
        for (lane, (root, least)) in roots.lanes_mut().iter_mut().zip(least.lanes_mut()).enumerate()
        {
            let at = best.lane(lane) as usize;
            let middle = at.clamp(1, values.len() - 2);
            let [(a, f), (b, g), (c, h)] =
                [middle - 1, middle, middle + 1].map(|j| (self.grid[j].root, values[j].lane(lane)));
            let slope = (g - f) / (b - a);
            let curve = ((h - g) / (c - b) - slope) / (c - a);
            let vertex = ((a + b - slope / curve) / 2.0).clamp(c, a);
            let value = f + (vertex - a) * (slope + curve * (vertex - b));
            let better = curve > 0.0 && value > 0.0 && value < *least;
            (*root, *least) = if better { (vertex, value) } else { (self.grid[at].root, *least) };
        }
        (roots, least)
    }
}
