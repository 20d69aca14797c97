//! Forecasts from the predictors' principal components (Rapach and Zhou, 2013).
//!
//! At each origin the predictors are standardised over the window's rows up to that origin, and the
//! response is regressed on the controls and the scores of the correlations' leading eigenvectors.
//! The sample's eigenvectors are exact at every origin. A draw gets an eigendecomposition at its
//! first, and then follows the eigenvectors by orthogonal iteration, at a small fraction of the cost.

use super::window::Window;
use super::{Course, Path, Stop};
use crate::numeric::lanes::{Real, inner, kernel, row_by_row};
use crate::numeric::running::{Running, Solver, patience};
use crate::numeric::sweep::{eliminate, row, slopes};
use crate::{Error, Workers};
use nalgebra::DMatrix;
use std::f64::consts::FRAC_1_SQRT_2;

/// A draw takes one step of orthogonal iteration at each origin, or two in a window shorter than
/// this, whose correlations one row can move further. A rolling window also loses a row, and
/// takes twice as many.
const SHORT: usize = 200;

/// The residual of an eigenvector that one more step of inverse iteration makes exact.
const CONVERGED: f64 = 1e-9;

/// The leading eigenvectors of a correlation matrix.
struct Axes<N> {
    /// One over the root of each predictor's sum of squares.
    scales: Vec<N>,
    vectors: Vec<Vec<N>>,
    /// Each vector times the scales: the weights that give its score.
    weights: Vec<Vec<N>>,
    /// Room for a system of equations.
    system: Vec<N>,
}

/// A symmetric matrix, given by its lower triangle, times a vector.
#[inline(always)]
fn multiply<N: Real>(lower: &[N], vector: &[N], product: &mut [N]) {
    for (i, entry) in product.iter_mut().enumerate() {
        let mut sum = inner(&lower[row(i)..][..=i], vector);
        for (j, &value) in vector.iter().enumerate().skip(i + 1) {
            row_by_row::<N>();
            sum += lower[row(j) + i] * value;
        }
        *entry = sum;
    }
}

#[inline(always)]
fn normalise<N: Real>(vector: &mut [N]) {
    let factor = inner(vector, vector).sqrt().reciprocal_above(N::default());
    for entry in vector {
        row_by_row::<N>();
        *entry *= factor;
    }
}

impl<N: Real> Axes<N> {
    fn new(k: usize, count: usize) -> Self {
        let vectors = vec![vec![N::default(); k]; count];
        Self {
            scales: vec![N::default(); k],
            weights: vectors.clone(),
            vectors,
            system: Vec::new(),
        }
    }

    fn decompose(&mut self, products: &[N]) {
        let k = self.scales.len();
        for lane in 0..N::COUNT {
            let scale = |i: usize| self.scales[i].lane(lane);
            let correlations = DMatrix::from_fn(k, k, |i, j| {
                let value = products[row(i.max(j)) + i.min(j)].lane(lane) * scale(i) * scale(j);
                if value.is_finite() { value } else { 0.0 }
            });
            let eigen = correlations.symmetric_eigen();
            let mut order: Vec<usize> = (0..k).collect();
            order.sort_unstable_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
            for (vector, &at) in self.vectors.iter_mut().zip(&order) {
                for (entry, &value) in vector.iter_mut().zip(&eigen.eigenvectors.column(at)) {
                    entry.lanes_mut()[lane] = value;
                }
            }
        }
    }

    /// Moves the sample's only vector to the leading eigenvector by inverse iteration, or says that it
    /// could not. The shift less the correlations must be positive definite, which shows that no
    /// other eigenvalue has taken the lead.
    fn refine(&mut self, products: &[N], work: &mut [N]) -> bool {
        let k = self.scales.len();
        self.system.resize(row(k + 1), N::default());
        for _ in 0..6 {
            self.weigh();
            multiply(products, &self.weights[0], work);
            let (vector, value) = (&mut self.vectors[0], inner(work, &self.weights[0]));
            for ((left, &entry), &scale) in work.iter_mut().zip(&*vector).zip(&self.scales) {
                *left = *left * scale - value * entry;
            }
            let residual = inner(work, work).sqrt();
            for (i, &scale) in self.scales.iter().enumerate() {
                let entries = self.system[row(i)..][..=i].iter_mut().zip(&products[row(i)..]);
                for ((entry, &product), &other) in entries.zip(&self.scales) {
                    *entry = product * other * (scale * -1.0);
                }
                self.system[row(i) + i] += value + residual + CONVERGED / 10.0;
            }
            self.system[row(k)..][..k].copy_from_slice(vector);
            let mut definite = true;
            eliminate(&mut self.system, k, k + 1, |_, pivot| {
                definite &= pivot.lane(0) > 0.0;
                N::from(1.0) / pivot
            });
            slopes(&self.system, vector);
            normalise(vector);
            if !definite || residual.lane(0) < CONVERGED {
                return definite;
            }
        }
        false
    }

    #[inline(always)]
    fn weigh(&mut self) {
        for (weights, vector) in self.weights.iter_mut().zip(&self.vectors) {
            for ((weight, &entry), &scale) in weights.iter_mut().zip(vector).zip(&self.scales) {
                row_by_row::<N>();
                *weight = entry * scale;
            }
        }
    }

    /// One step of orthogonal iteration.
    #[inline(always)]
    fn step(&mut self, products: &[N]) {
        self.weigh();
        for c in 0..self.vectors.len() {
            let (earlier, rest) = self.vectors.split_at_mut(c);
            let vector = &mut rest[0];
            multiply(products, &self.weights[c], vector);
            for (entry, &scale) in vector.iter_mut().zip(&self.scales) {
                row_by_row::<N>();
                *entry *= scale;
            }
            for other in earlier.iter() {
                let overlap = inner(vector, other);
                for (entry, &value) in vector.iter_mut().zip(other) {
                    row_by_row::<N>();
                    *entry -= overlap * value;
                }
            }
            normalise(vector);
        }
    }
}

/// The forecasts from `count` components.
pub(super) fn forecasts<N: Real>(
    course: &Course<N>,
    count: usize,
    workers: &Workers,
) -> Result<Path<N>, Stop> {
    let cost = 3.0 * (course.columns() as f64).powi(3);
    let free = course.in_stretches(cost, workers, |own, workers| followed(own, count, workers))?;
    Ok(Path { free, ..Path::new(course, &[]) })
}

fn followed<N: Real>(course: &Course<N>, count: usize, workers: &Workers) -> Result<Vec<N>, Stop> {
    let k = course.tested();
    let (mut known, mut pairs) =
        (Running::new(course.data.predictors[..k].to_vec()), Window::new(course));
    let (mut axes, mut solver) = (Axes::new(k, count), Solver::new(count));
    let (mut work, mut scores) = (vec![N::default(); k], vec![N::default(); row(count + 1)]);
    let mut path = Vec::with_capacity(course.origins.len());
    kernel!(N, {
        for origin in course.origins.clone() {
            if origin % patience(k) == 0 {
                workers.checkpoint()?;
            }
            known.follow(course.window(origin).start..origin + 1);
            pairs.follow(course, origin);
            for j in 0..k {
                let scale: N = known.squares(j).reciprocal_above(known.noise(j));
                if N::COUNT == 1 && scale.lane(0) == 0.0 {
                    return Err(Stop::at(origin, known.fault(j, j)));
                }
                axes.scales[j] = scale.sqrt();
            }
            if (k, count) == (2, 1) {
                // Two predictors always have the same axes, so no iteration would leave the wrong one.
                let half = N::from(FRAC_1_SQRT_2);
                axes.vectors[0]
                    .copy_from_slice(&[half, known.products[1].if_negative(half * -1.0, half)]);
            } else if origin == course.origins.start {
                axes.decompose(&known.products);
            } else if N::COUNT == 1 {
                if count > 1 || !axes.refine(&known.products, &mut work) {
                    axes.decompose(&known.products);
                }
            } else {
                let steps = 1 + usize::from(course.window(origin).len() < SHORT);
                for _ in 0..if course.schedule.width.is_some() { 2 * steps } else { steps } {
                    axes.step(&known.products);
                }
            }
            axes.weigh();
            for (c, weights) in axes.weights.iter().enumerate() {
                multiply(pairs.products(), weights, &mut work);
                for other in 0..=c {
                    scores[row(c) + other] = inner(&work, &axes.weights[other]);
                }
                scores[row(count) + c] = inner(weights, &pairs.products()[row(k)..]);
            }
            // A score's sum of squares is near its eigenvalue, and those average one.
            if solver.solve(&scores, |_| N::from(1e-10)).is_some() {
                let message = "The predictors have too few independent components. Lower \
                                   `components`.";
                return Err(Stop::at(origin, Error::Argument(message.into())));
            }
            let mut forecast = pairs.base;
            for (weights, &slope) in axes.weights.iter().zip(&solver.slopes) {
                forecast += slope * inner(weights, &pairs.deviations);
            }
            path.push(forecast);
        }
        Ok(path)
    })
}
