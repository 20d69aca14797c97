//! The conditional test of Jansson and Moreira (2006), for one AR(1) predictor.
//!
//! Near a unit root the predictor, measured from its first value and scaled, is a diffusion with
//! end point `w`, mean `m` and variance `v`. The slope's score `R` is judged given `m^2`, `v` and
//! `(w^2 - 1) / 2 - k R`, which are sufficient for the root; `k` is `delta / sqrt(1 - delta^2)`.
//! An end point `s` then implies the score `r(s) = R + (s^2 - w^2) / 2k`, and under the null has a
//! density proportional to `exp(-r(s)^2 / 2v) H(s)`, where `H` is that of a Brownian motion's end
//! point, mean and variance.
//!
//! One tail is the mass of `|s| <= |w|`, which is nothing if the predictor ends where it began. A
//! diffusion never does, but a rate in quarter points often does. So in that tail the end point of
//! a rounded predictor counts as at least two steps from its start.

mod density;

use super::{Procedure, Registration, method};
use crate::model::least_squares::one_period;
use crate::model::system::System;
use crate::numeric::distributions::Reference;
use crate::{Context, Error, Evidence, Fit, Flag, Inference, Result, Sample};
use density::Path;
use nalgebra::U1;
use std::f64::consts::PI;
use std::sync::LazyLock;

pub(super) const METHODS: &[Registration] = &[("jansson_moreira", |_| method(ConditionalTest))];

#[derive(Debug)]
struct ConditionalTest;

impl Procedure for ConditionalTest {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let test = Conditional::new(sample)?;
        let mut estimate = one_period(sample)?.without_errors();
        if test.end.abs() < ROUND_TRIP * test.path.variance.sqrt() {
            estimate.flags.push(Flag::RoundTrip);
        }
        Fit::new(estimate, test, sample, context)
    }

    fn cost(&self, _: usize, _: usize) -> f64 {
        3e5
    }
}

/// The points that integrate over the end point, on each side of the observed one.
const NODES: usize = 32;
/// How far below its peak a log density is negligible.
const DEPTH: f64 = 20.0;
/// An end point within this many of the predictor's standard deviations is flagged.
const ROUND_TRIP: f64 = 0.15;

/// The step to which a standardised series is rounded: the median gap between its distinct values,
/// if over a twentieth of the rows repeat one, or the last repeats the first. Otherwise it is zero.
fn step(series: &[f64]) -> f64 {
    let mut sorted = series.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let gaps = sorted.windows(2).map(|pair| pair[1] - pair[0]);
    let mut gaps: Vec<f64> = gaps.filter(|&gap| gap > 1e-9).collect();
    let (repeats, middle) = (series.len() - 1 - gaps.len(), gaps.len() / 2);
    let rounded =
        20 * repeats > series.len() || (series[0] - series[series.len() - 1]).abs() <= 1e-9;
    if rounded { *gaps.select_nth_unstable_by(middle, f64::total_cmp).1 } else { 0.0 }
}

/// The sufficient statistics.
#[derive(Clone, Debug)]
struct Conditional {
    /// The score at a slope of zero, and its fall for each unit of the standardised slope.
    score: [f64; 2],
    k: f64,
    end: f64,
    /// The size below which rounding hides the end point.
    blur: f64,
    path: Path,
}

/// The nodes and weights of Fejér's first rule on the unit interval.
static RULE: LazyLock<[(f64, f64); NODES]> = LazyLock::new(|| {
    std::array::from_fn(|node| {
        let angle = (node as f64 + 0.5) * PI / NODES as f64;
        let term = |j: usize| libm::cos(2.0 * j as f64 * angle) / (4 * j * j - 1) as f64;
        let weight = 1.0 - 2.0 * (1..=NODES / 2).map(term).sum::<f64>();
        ((1.0 + libm::cos(angle)) / 2.0, weight / NODES as f64)
    })
});

/// Narrows a range to where a log density is not negligible, and gives its peak there.
fn support(log_density: impl Fn(f64) -> f64, mut range: [f64; 2]) -> ([f64; 2], f64) {
    const CELLS: usize = 24;
    let mut peak = f64::NAN;
    for _ in 0..30 {
        let at = |cell: usize| range[0] + (range[1] - range[0]) * cell as f64 / CELLS as f64;
        let heights: [f64; CELLS + 1] = std::array::from_fn(|cell| log_density(at(cell)));
        peak = heights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let matters = |height: &f64| *height > peak - DEPTH;
        let first = heights.iter().position(matters).unwrap_or(0).saturating_sub(1);
        let last = heights.iter().rposition(matters).map_or(CELLS, |cell| (cell + 1).min(CELLS));
        range = [at(first), at(last)];
        if 2 * (last - first) >= CELLS {
            break;
        }
    }
    (range, peak)
}

impl Conditional {
    /// Computes the statistics.
    fn new(sample: &Sample) -> Result<Self> {
        sample.require_one("The conditional test")?;
        sample.require(6)?;
        let (moments, x) = (sample.moments(), sample.predictor(0));
        let system = System::of(moments, U1)?.with_own_error()?;
        let df = system.regression.df;
        let scale = (system.vv[0] / df * system.n).sqrt();
        let k = system.uv[0] / (system.vv[0] * system.ee).sqrt();
        let (end, mean) = ((x[x.len() - 1] - x[0]) / scale, (moments.means[0] - x[0]) / scale);
        let divisor = scale * (system.ee / df * system.n).sqrt();
        let score = moments.get(0, 2) / divisor - k * ((end * end - 1.0) / 2.0 - end * mean);
        let path = Path { mean, variance: system.lagged[0] / (system.n * scale * scale) };
        let blur = 2.0 * step(x) / scale;
        Ok(Self { score: [score, system.lagged[0] / divisor], k, end, blur, path })
    }

    /// The logarithm of the mass of the end points whose size is in a range.
    fn mass(&self, score: f64, range: [f64; 2]) -> f64 {
        let Self { k, end, path, .. } = *self;
        let normal = |size: f64| {
            -(score + (size * size - end * end) / (2.0 * k)).powi(2) / (2.0 * path.variance)
        };
        let rough = |size: f64| normal(size) + path.rough(size).max(path.rough(-size));
        let ([from, to], peak) = support(rough, range);
        let height = |&(node, weight): &(f64, f64)| {
            let size = from + (to - from) * node;
            let shift = peak - normal(size);
            let likely = [size, -size].into_iter().filter(|&s| path.rough(s) > shift - DEPTH);
            weight * likely.map(|s| path.density(s, shift)).sum::<f64>()
        };
        peak + libm::log((to - from) * RULE.iter().map(height).sum::<f64>())
    }

    /// The probabilities of a score above this one, and below it.
    fn tails(&self, score: f64) -> [f64; 2] {
        let (k, size, deviation) = (self.k, self.end.abs(), self.path.variance.sqrt());
        if k.abs() < 1e-7 {
            return [score, -score].map(|score| Reference::Normal.tail(score / deviation));
        }
        // Beyond this both factors of the density fall, and the normal one has become negligible.
        let far = size * size + (-2.0 * k * score).max(0.0) + 16.0 * k.abs() * deviation;
        let far = far.sqrt().max(2.0 * self.path.mean.abs());
        let least = size.max(self.blur);
        let odds =
            |cut: f64| self.mass(score, [cut, far + least - size]) - self.mass(score, [0.0, cut]);
        let inner = odds(least);
        let outer = match size {
            _ if size == least => inner,
            0.0 => f64::INFINITY,
            _ => odds(size),
        };
        let [inner, outer] = [inner, -outer].map(|against| 1.0 / (1.0 + libm::exp(against)));
        if k < 0.0 { [inner, outer] } else { [outer, inner] }
    }
}

impl Inference for Conditional {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        let score = self.score[0] - fit.scaled(term, value)? * self.score[1];
        let [greater, less] =
            if self.path.variance > 1e6 { [f64::NAN; 2] } else { self.tails(score) };
        if greater.is_nan() {
            return Err(Error::numerical(
                "The conditional density cannot be computed: the predictor is too far from a \
                 random walk, as an explosive one is. {remedy conditional}",
            ));
        }
        Ok(Evidence::one_sided(score, [greater, less]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tails_are_those_of_a_fine_even_grid() {
        let cases = [
            (-4.9, 0.1, 0.05, 0.8, 0.3),
            (0.05, 0.4, 0.2, -1.0, -0.3),
            (-1.0, -0.2, 0.004, 0.1, 0.05),
        ];
        for (k, score, variance, end, mean) in cases {
            let path = Path { mean, variance };
            let (mut above, mut all) = (0.0, 0.0);
            for cell in -40_000..40_000 {
                let s = (f64::from(cell) + 0.5) / 10_000.0;
                let implied: f64 = score + (s * s - end * end) / (2.0 * k);
                let height = path.density(s, implied * implied / (2.0 * variance));
                all += height;
                above += if implied >= score { height } else { 0.0 };
            }
            let found = Conditional { score: [score, 0.0], k, end, blur: 0.0, path }.tails(score);
            assert!((found[0] - above / all).abs() < 1e-5, "{found:?} {}", above / all);
        }
    }
}
