//! Forecasts from many predictors, tuned afresh at each origin.
//!
//! The controls are taken out of the target and the predictors, so that they are never shrunk, and
//! the predictors are standardised within the window. Every model then needs only a [`Problem`],
//! which follows from the window's running moments.

mod net;
mod ridge;

use super::window::Window;
use super::{Course, Path};
use crate::numeric::lanes::{Real, dot};
use crate::numeric::matrix::NEGLIGIBLE;
use crate::numeric::running::Solver;
use crate::numeric::sweep::{row, triangular};
use crate::{Result, Seed, Workers};
use rand::RngExt;
use std::ops::Range;

/// How the slopes on many predictors are found.
#[derive(Clone, Debug)]
pub enum Shrinkage {
    /// The elastic net with this weight on the absolute slopes: ridge at zero, the lasso at one.
    Net(f64),
    /// Partial least squares with this many directions (Kelly and Pruitt, 2015).
    Directions(usize),
    /// The mean of the regressions on each of these sets (Elliott, Gargano and Timmermann, 2013).
    Subsets(Vec<Vec<usize>>),
    /// The predictors are forecasts: the mean of those to which the elastic net gives a positive
    /// slope, and with none the benchmark (Rapach and Zhou, 2020).
    Selection,
}

impl Shrinkage {
    /// Every set of `size` out of `count` predictors or, past `most`, that many drawn at random.
    pub fn subsets(count: usize, size: usize, most: usize, seed: Seed) -> Self {
        let mut sets = vec![Vec::new()];
        let all =
            (0..size.min(count)).fold(1.0, |all, i| all * (count - i) as f64 / (i + 1) as f64);
        if all < most as f64 + 0.5 {
            for place in 0..size {
                let longer = |set: &Vec<usize>| {
                    let next = set.last().map_or(0, |last| last + 1)
                        ..(count + place + 1).saturating_sub(size);
                    next.map(|j| [&set[..], &[j]].concat()).collect::<Vec<_>>()
                };
                sets = sets.iter().flat_map(longer).collect();
            }
            return Self::Subsets(sets);
        }
        let (mut stream, mut order): (_, Vec<usize>) = (seed.stream(), (0..count).collect());
        let draw = |_| {
            (0..size)
                .for_each(|i| order.swap(i, stream.random_range(i as u32..count as u32) as usize));
            order[..size].to_vec()
        };
        Self::Subsets((0..most).map(draw).collect())
    }

    /// Whether it sets some slopes to zero.
    pub(super) fn selects(&self) -> bool {
        matches!(self, Self::Selection) || matches!(self, Self::Net(weight) if *weight > 0.0)
    }

    /// Roughly the nanoseconds at one origin.
    pub(super) fn cost(&self, predictors: usize) -> f64 {
        let k = predictors as f64;
        match self {
            Self::Net(_) | Self::Selection => 2e3 + k * k * (50.0 + k),
            Self::Directions(count) => k * k * (2 + count) as f64,
            Self::Subsets(sets) => {
                k * k + sets.iter().map(|s| 30 + s.len().pow(3)).sum::<usize>() as f64
            }
        }
    }

    /// The slopes on the standardised predictors.
    fn slopes(&self, problem: &Problem) -> Vec<f64> {
        match self {
            _ if problem.covariances.iter().all(|&c| c == 0.0) => vec![0.0; problem.count()],
            Self::Net(0.0) => ridge::slopes(problem),
            Self::Net(weight) => net::slopes(problem, *weight, false),
            Self::Selection => net::slopes(problem, 0.5, true),
            Self::Directions(count) => directions(problem, *count),
            Self::Subsets(sets) => subsets(problem, sets),
        }
    }
}

/// One window, with divisor `rows`. A predictor that does not vary in it is all zeros.
#[derive(Default)]
struct Problem {
    rows: f64,
    controls: f64,
    /// The predictors' correlations, in full.
    correlations: Vec<f64>,
    /// The standardised predictors' covariances with the target.
    covariances: Vec<f64>,
    /// The target's variance.
    variance: f64,
    /// One over each predictor's standard deviation.
    scales: Vec<f64>,
}

impl Problem {
    fn refill(&mut self, window: &Window<f64>, rows: f64) {
        let (products, k) = (window.products(), window.deviations.len());
        let scale =
            |j: usize| (rows * products[row(j) + j].reciprocal_above(window.noise(j))).sqrt();
        self.scales = (0..k).map(scale).collect();
        self.correlations.resize(k * k, 0.0);
        for i in 0..k {
            let own = self.scales[i] / rows;
            for j in 0..=i {
                self.correlations[i * k + j] = products[row(i) + j] * own * self.scales[j];
                self.correlations[j * k + i] = self.correlations[i * k + j];
            }
        }
        let varies = f64::from(scale(k) > 0.0) / rows;
        self.covariances = (0..k).map(|j| products[row(k) + j] * self.scales[j] * varies).collect();
        (self.rows, self.controls) = (rows, window.given as f64);
        self.variance = products[row(k) + k] / rows;
    }

    fn count(&self) -> usize {
        self.covariances.len()
    }

    fn column(&self, j: usize) -> &[f64] {
        &self.correlations[j * self.count()..][..self.count()]
    }

    /// A hundred penalties, evenly in logarithms, from the least at which the lasso keeps nothing.
    fn penalties(&self, weight: f64) -> impl Iterator<Item = f64> {
        let largest = self.covariances.iter().fold(0.0, |most: f64, c| most.max(c.abs()));
        let range: f64 = if self.count() as f64 > self.rows { 0.01 } else { 1e-4 };
        let step = libm::pow(range, 1.0 / 99.0);
        std::iter::successors(Some(largest / weight.max(0.001)), move |last| Some(last * step))
            .take(100)
    }

    /// Hurvich and Tsai's corrected AIC, from the residual variance and the slopes' degrees of freedom.
    fn criterion(&self, variance: f64, slopes: f64) -> f64 {
        let (m, k) = (self.rows, slopes + 1.0);
        if m - k - 1.0 <= self.controls {
            return f64::INFINITY;
        }
        m * libm::log(variance.max(NEGLIGIBLE * self.variance)) + 2.0 * k * m / (m - k - 1.0)
    }
}

/// Least squares on directions that are each the predictors' covariance with the residual so far.
/// Made uncorrelated, they can be added one at a time.
fn directions(problem: &Problem, count: usize) -> Vec<f64> {
    let (mut slopes, mut left) = (vec![0.0; problem.count()], problem.covariances.clone());
    let add = |to: &mut [f64], size: f64, from: &[f64]| {
        to.iter_mut().zip(from).for_each(|(to, from)| *to += size * from);
    };
    let mut earlier: Vec<(Vec<f64>, Vec<f64>, f64)> = Vec::new();
    let first = dot(&left, &left);
    while earlier.len() < count && dot(&left, &left) > 1e-20 * first {
        let mut direction = left.clone();
        for (other, image, variance) in &earlier {
            let overlap = dot(&direction, image) / variance;
            add(&mut direction, -overlap, other);
        }
        let image: Vec<f64> =
            (0..slopes.len()).map(|j| dot(problem.column(j), &direction)).collect();
        let variance = dot(&direction, &image);
        if variance <= NEGLIGIBLE * dot(&direction, &direction) {
            break;
        }
        let slope = dot(&direction, &left) / variance;
        add(&mut slopes, slope, &direction);
        add(&mut left, -slope, &image);
        earlier.push((direction, image, variance));
    }
    slopes
}

/// Least squares on some predictors, of which a collinear one gets no slope. `lower` is room for it.
fn regress(problem: &Problem, set: &[usize], solver: &mut Solver<f64>, lower: &mut Vec<f64>) {
    lower.resize(row(set.len() + 1), 0.0);
    for (i, &own) in set.iter().enumerate() {
        for (j, &other) in set[..=i].iter().enumerate() {
            lower[triangular(i, j)] = problem.column(own)[other];
        }
        lower[row(set.len()) + i] = problem.covariances[own];
    }
    solver.solve(lower, |_| 0.0);
}

fn subsets(problem: &Problem, sets: &[Vec<usize>]) -> Vec<f64> {
    let (mut slopes, share) = (vec![0.0; problem.count()], 1.0 / sets.len() as f64);
    let (mut solver, mut lower) = (Solver::new(sets[0].len()), Vec::new());
    for set in sets {
        regress(problem, set, &mut solver, &mut lower);
        set.iter().zip(&solver.slopes).for_each(|(&j, slope)| slopes[j] += slope * share);
    }
    slopes
}

/// The forecasts. For a sample, a model that selects also says what it kept.
pub(super) fn forecasts<N: Real>(
    course: &Course<N>,
    shrinkage: &Shrinkage,
    workers: &Workers,
) -> Result<Path<N>> {
    let mut path = Path::new(course, &[]);
    path.free.resize(course.origins.len(), N::default());
    for lane in 0..N::COUNT {
        let parts = course.in_lane(lane, |own| shared(own, shrinkage, workers))?;
        for (at, &forecast) in parts.iter().flat_map(|part| &part.free).enumerate() {
            path.set(at, lane, [forecast; 2]);
        }
        if N::COUNT == 1 && shrinkage.selects() {
            path.kept = parts.into_iter().flat_map(|part| part.kept).collect();
        }
    }
    Ok(path)
}

/// Each part of the origins sums its first window afresh, so the parts must not depend on the threads.
fn shared(
    course: &Course<f64>,
    shrinkage: &Shrinkage,
    workers: &Workers,
) -> Result<Vec<Path<f64>>> {
    let Range { start, end } = course.origins;
    let (size, cost) = (64.max(course.window(start).len() / 16), shrinkage.cost(course.columns()));
    let task = |part: usize, workers: &Workers| {
        let origins = start + part * size..end.min(start + (part + 1) * size);
        run(&Course { origins, ..course.clone() }, shrinkage, workers)
    };
    workers.map((end - start).div_ceil(size), cost * size as f64, task)?.into_iter().collect()
}

fn run(course: &Course<f64>, shrinkage: &Shrinkage, workers: &Workers) -> Result<Path<f64>> {
    let (mut window, mut problem) = (Window::new(course), Problem::default());
    let (mut path, patience) =
        (Path::new(course, &[]), 1 + (1e8 / shrinkage.cost(course.columns())) as usize);
    for origin in course.origins.clone() {
        if origin % patience == 0 {
            workers.checkpoint()?;
        }
        window.follow(course, origin);
        problem.refill(&window, course.window(origin).len() as f64);
        let slopes = shrinkage.slopes(&problem);
        let kept = (0..slopes.len()).filter(|&j| slopes[j] != 0.0);
        path.kept.extend(slopes.iter().map(|&slope| slope != 0.0));
        path.free.push(match (shrinkage, kept.clone().count()) {
            (Shrinkage::Selection, 0) => course.benchmark[origin],
            (Shrinkage::Selection, count) => {
                kept.map(|j| course.data.predictors[j][origin]).sum::<f64>() / count as f64
            }
            _ => kept.fold(window.base, |sum, j| {
                sum + slopes[j] * problem.scales[j] * window.deviations[j]
            }),
        });
    }
    Ok(path)
}
