//! A quasi-Newton search for the minimum of a smooth function with a known gradient.
//!
//! Likelihoods for nearly collinear innovations have narrow valleys, and a root on its bound sits
//! at a point where the gradient vanishes whether or not it is a minimum. Both call for the
//! curvature itself, so it is measured at the start, whenever its BFGS updates go stale, and at
//! the end.

use super::lanes::{kernel, sum_pairs};
use nalgebra::DMatrix;
use std::mem::swap;

/// A function that returns its value and writes its gradient. It may be infinite or NaN outside
/// its domain.
pub type Objective<'a> = &'a dyn Fn(&[f64], &mut [f64], Wanted) -> f64;

/// What a search needs of an [`Objective`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// The value and the gradient.
    Both,
    /// The gradient. The value need only be NaN where the true one is.
    Gradient,
}

/// A point from which to search, or where a search ended.
#[derive(Clone, Debug, Default)]
pub struct Minimum {
    /// Where it is.
    pub point: Vec<f64>,
    /// The function's value there.
    pub value: f64,
    /// Whether it is a local minimum, rather than the best point before the search gave up.
    pub settled: bool,
    /// Roughly the inverse of the Hessian there, or empty.
    metric: Vec<f64>,
}

impl From<Vec<f64>> for Minimum {
    fn from(point: Vec<f64>) -> Self {
        Self { point, ..Self::default() }
    }
}

/// How far a search must go.
#[derive(Clone, Copy, Debug)]
pub enum Goal<'a> {
    /// To where the gradient vanishes, which may be a saddle.
    Level,
    /// To a minimum that the curvature confirms, unless it proves unable to better one of these.
    Confirmed(&'a [Minimum]),
}

/// How a search ended.
#[derive(Debug)]
pub enum End {
    /// At a new point.
    At(Minimum),
    /// On the way to a minimum that is known.
    Known,
    /// Close to a minimum that is well above a known one, or creeping along far above it.
    Higher,
    /// The function is not finite at the start.
    Outside,
}

/// Writes the Hessian by differencing the `gradient` at a point, over steps of this relative size.
#[inline(always)]
fn difference(
    objective: Objective,
    (point, gradient): (&mut [f64], &[f64]),
    relative: f64,
    hessian: &mut [f64],
) {
    let size = point.len();
    // No evaluation waits for the one before, so the processor can overlap them.
    for (j, column) in hessian.chunks_exact_mut(size).enumerate() {
        let at = point[j];
        point[j] += relative * (at.abs() + 0.01);
        if objective(point, column, Wanted::Gradient).is_nan() {
            column.fill(f64::NAN);
        }
        point[j] = at;
    }
    for (at, column) in point.iter().zip(hessian.chunks_exact_mut(size)) {
        let factor = (relative * (at.abs() + 0.01)).recip();
        column.iter_mut().zip(gradient).for_each(|(h, g)| *h = (*h - g) * factor);
    }
    for i in 0..size {
        for j in 0..i {
            let mean = (hessian[i * size + j] + hessian[j * size + i]) / 2.0;
            (hessian[i * size + j], hessian[j * size + i]) = (mean, mean);
        }
    }
}

/// The Hessian by central differences of the gradient.
pub fn hessian(objective: Objective, point: &[f64]) -> DMatrix<f64> {
    let (mut point, mut gradient) = (point.to_vec(), point.to_vec());
    objective(&point, &mut gradient, Wanted::Gradient);
    let [forward, backward] = [1e-5, -1e-5].map(|relative| {
        let mut hessian = DMatrix::zeros(point.len(), point.len());
        difference(objective, (&mut point, &gradient), relative, hessian.as_mut_slice());
        hessian
    });
    (forward + backward) / 2.0
}

/// Numbers for a search. An array's size is known when compiling, so that its loops unroll.
trait List: AsRef<[f64]> + AsMut<[f64]> + Clone {
    /// Runs a loop over such lists, with wide instructions if they may be long.
    fn run<R>(work: impl FnOnce() -> R) -> R;
}

impl<const N: usize> List for [f64; N] {
    #[inline(always)]
    fn run<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

impl List for Vec<f64> {
    #[inline(always)]
    fn run<R>(work: impl FnOnce() -> R) -> R {
        kernel!(work())
    }
}

/// Inverts a symmetric matrix in place by sweeping, with `column` as working space. `pivot` is given
/// each pivot's number and column, and says what to divide by.
#[inline(always)]
pub fn invert_symmetric(
    matrix: &mut [f64],
    column: &mut [f64],
    mut pivot: impl FnMut(usize, &[f64]) -> f64,
) {
    let size = column.len();
    for j in 0..size {
        (0..size).for_each(|i| column[i] = matrix[i.max(j) * size + i.min(j)]);
        let inverse = pivot(j, column).recip();
        for i in 0..size {
            let slope = column[i] * inverse;
            for (entry, other) in matrix[i * size..][..i + 1].iter_mut().zip(&*column) {
                *entry -= slope * other;
            }
        }
        (0..size).for_each(|i| matrix[i.max(j) * size + i.min(j)] = column[i] * inverse);
        matrix[j * size + j] = -inverse;
    }
    for i in 0..size {
        for j in 0..i + 1 {
            let entry = -matrix[i * size + j];
            (matrix[i * size + j], matrix[j * size + i]) = (entry, entry);
        }
    }
}

#[inline(always)]
fn inner(a: &[f64], b: &[f64]) -> f64 {
    sum_pairs(a, b, |a, b| a * b)
}

#[inline(always)]
fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| if value.abs() > most { value.abs() } else { most })
}

/// A search under way, with vectors of type `V` and a matrix of type `M`.
struct Walk<'a, V, M> {
    objective: Objective<'a>,
    point: V,
    value: f64,
    gradient: V,
    metric: M,
    /// Minus the metric times the gradient.
    direction: V,
    /// The point before this one, and its gradient.
    last: [V; 2],
    spare: V,
}

impl<V: List, M: List> Walk<'_, V, M> {
    /// Sets the direction, and returns twice the fall that it promises.
    fn aim(&mut self) -> f64 {
        V::run(
            #[inline(always)]
            || {
                let (gradient, direction) = (self.gradient.as_ref(), self.direction.as_mut());
                let rows = self.metric.as_ref().chunks_exact(gradient.len());
                for (entry, row) in direction.iter_mut().zip(rows) {
                    *entry = -inner(row, gradient);
                }
                -inner(direction, gradient)
            },
        )
    }

    /// Measures the curvature, with its diagonal raised where that is needed to make it positive
    /// (Gill and Murray's rule). Returns a direction in which it is clearly negative.
    fn measure(&mut self) -> Option<Vec<f64>> {
        let (size, metric) = (self.gradient.as_ref().len(), self.metric.as_mut());
        difference(self.objective, (self.point.as_mut(), self.gradient.as_ref()), 1e-7, metric);
        let diagonal = self.direction.as_mut();
        (0..size).for_each(|j| diagonal[j] = metric[j * size + j].abs());
        let (floor, mut lowest, mut downhill) = (1e-12 * largest(diagonal), -1e-3, None);
        let pivot = |j: usize, column: &[f64]| {
            if column[j] < 0.0 {
                let length = 1.0 + inner(&column[..j], &column[..j]);
                if column[j] / length < lowest {
                    let entry = |i: usize| if i < j { -column[i] } else { f64::from(i == j) };
                    lowest = column[j] / length;
                    downhill = Some((0..size).map(|i| entry(i) / length.sqrt()).collect());
                }
            }
            let later = (j + 1..size).map(|i| column[i] * column[i] / (diagonal[i] + floor));
            later.fold(column[j].abs().max(floor), f64::max)
        };
        V::run(
            #[inline(always)]
            || invert_symmetric(metric, self.spare.as_mut(), pivot),
        );
        downhill
    }

    /// Takes the first of so many ever shorter steps that lowers the function by over `gain`.
    fn descend(&mut self, tries: usize, gain: f64) -> bool {
        let (here, direction) = (self.point.as_ref(), self.direction.as_ref());
        let mut length = ((1.0 + largest(here)) / largest(direction)).min(1.0);
        let [point, gradient] = &mut self.last;
        for _ in 0..tries {
            for ((to, from), step) in point.as_mut().iter_mut().zip(here).zip(direction) {
                *to = from + length * step;
            }
            let value = (self.objective)(point.as_ref(), gradient.as_mut(), Wanted::Both);
            if value < self.value - gain && (value + largest(gradient.as_ref())).is_finite() {
                self.value = value;
                swap(&mut self.point, point);
                swap(&mut self.gradient, gradient);
                return true;
            }
            length *= 0.3;
        }
        false
    }

    /// The BFGS update for the last step, if the function curved upwards along it.
    fn update(&mut self) -> bool {
        V::run(
            #[inline(always)]
            || {
                let ([step, change], metric) = (&mut self.last, self.metric.as_mut());
                let (step, change, other) = (step.as_mut(), change.as_mut(), self.spare.as_mut());
                step.iter_mut().zip(self.point.as_ref()).for_each(|(old, new)| *old = new - *old);
                change
                    .iter_mut()
                    .zip(self.gradient.as_ref())
                    .for_each(|(old, new)| *old = new - *old);
                let (curve, size) = (inner(step, change), step.len());
                if curve > 0.0 {
                    for (entry, row) in other.iter_mut().zip(metric.chunks_exact(size)) {
                        *entry = inner(row, change) / curve;
                    }
                    let half = (1.0 + inner(other, change)) / (2.0 * curve);
                    other.iter_mut().zip(&*step).for_each(|(entry, s)| *entry = half * s - *entry);
                    let other = &other[..size];
                    for i in 0..size {
                        let (row, s, o) = (&mut metric[i * size..][..size], step[i], other[i]);
                        for j in 0..size {
                            row[j] += s * other[j] + o * step[j];
                        }
                    }
                }
                curve > 0.0
            },
        )
    }

    /// Leaves a saddle, whichever way is downhill.
    fn escape(&mut self, downhill: &[f64]) -> bool {
        let length = -0.1_f64.copysign(inner(downhill, self.gradient.as_ref()));
        self.direction.as_mut().iter_mut().zip(downhill).for_each(|(to, from)| *to = from * length);
        self.descend(16, 1e-8)
    }

    /// Cuts the search short if the fall that is `promised` takes it to a `known` minimum that is
    /// near, or leaves it far above one. Only a `measured` curvature is trusted for the second.
    fn compare(&self, known: &[Minimum], promised: f64, measured: bool) -> Result<(), End> {
        for known in known.iter().filter(|known| known.settled) {
            let above = self.value - known.value;
            if above < 0.1 && (promised / 2.0 - above).abs() < 0.3 * above {
                return Err(End::Known);
            } else if measured && above > 0.1 + 100.0 * promised {
                return Err(End::Higher);
            }
        }
        Ok(())
    }

    /// Whether the search settles, unless it is cut short. It may start with a `known` metric.
    fn run(
        &mut self,
        known: bool,
        goal: Goal,
        stop: &mut dyn FnMut() -> bool,
    ) -> Result<bool, End> {
        let patience = 8 + self.gradient.as_ref().len() / 2;
        let mut earlier = f64::INFINITY;
        for round in 1..1000 {
            if round % 4 == 0 && stop() {
                break;
            }
            if round % 20 == 0 {
                let fall = std::mem::replace(&mut earlier, self.value) - self.value;
                // A lowest value that lies at infinity is approached ever more slowly, and never reached.
                if fall < 1e-4 {
                    return Ok(true);
                }
                // At this pace all the rounds would not bring it down to a known minimum.
                let hopeless =
                    |known: &Minimum| known.settled && self.value - known.value > 0.1 + 50.0 * fall;
                if matches!(goal, Goal::Confirmed(known) if known.iter().any(hopeless)) {
                    return Err(End::Higher);
                }
            }
            let measured = round > 1 || !known;
            let downhill = measured.then(|| self.measure()).flatten();
            for step in 0..patience {
                let (promised, fresh) = (self.aim(), measured && step == 0);
                let least = match goal {
                    Goal::Level if (0.0..1e-10).contains(&promised) => return Ok(true),
                    Goal::Level => 1e-10,
                    Goal::Confirmed(known) => {
                        self.compare(known, promised, fresh && downhill.is_none())?;
                        1e-8
                    }
                };
                if promised > least && self.descend(if fresh { 16 } else { 4 }, 0.0) {
                    if self.update() {
                        continue;
                    }
                } else if fresh && !downhill.as_ref().is_some_and(|way| self.escape(way)) {
                    // The last step gains digits in the point, though rounding hides it in the value.
                    let settled = self.aim() <= 1e-4;
                    self.descend(usize::from(settled), -1e-9);
                    return Ok(settled);
                }
                break;
            }
        }
        Ok(false)
    }
}

/// Searches from `start`, with its curvature if it is the end of an earlier search. The search gives
/// up if `stop` says so.
///
/// Tolerances are absolute, and suit a function on the scale of a log-likelihood.
pub fn minimise(
    objective: Objective,
    start: Minimum,
    goal: Goal,
    stop: &mut dyn FnMut() -> bool,
) -> End {
    match start.point.len() {
        // Two predictors' VAR, which simulations search by the million.
        7 => walk(objective, start, ([0.0; 7], [0.0; 49]), goal, stop),
        size => walk(objective, start, (vec![0.0; size], vec![0.0; size * size]), goal, stop),
    }
}

fn walk<V: List, M: List>(
    objective: Objective,
    mut start: Minimum,
    (blank, mut metric): (V, M),
    goal: Goal,
    stop: &mut dyn FnMut() -> bool,
) -> End {
    let [mut point, mut gradient, direction, step, change] = std::array::from_fn(|_| blank.clone());
    let value = objective(&start.point, gradient.as_mut(), Wanted::Both);
    if !(value + gradient.as_ref().iter().sum::<f64>()).is_finite() {
        return End::Outside;
    }
    point.as_mut().copy_from_slice(&start.point);
    metric.as_mut()[..start.metric.len()].copy_from_slice(&start.metric);
    let (last, spare) = ([step, change], blank);
    let mut walk = Walk { objective, point, value, gradient, metric, direction, last, spare };
    let settled = match walk.run(!start.metric.is_empty(), goal, stop) {
        Ok(settled) => settled,
        Err(cut) => return cut,
    };
    start.point.copy_from_slice(walk.point.as_ref());
    walk.metric.as_ref().clone_into(&mut start.metric);
    End::At(Minimum { value: walk.value, settled, ..start })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn valley(p: &[f64], gradient: &mut [f64], _: Wanted) -> f64 {
        let bend = p[1] - p[0] * p[0];
        gradient.copy_from_slice(&[-2.0 * (1.0 - p[0]) - 400.0 * p[0] * bend, 200.0 * bend]);
        (1.0 - p[0]).powi(2) + 100.0 * bend * bend
    }

    fn search(objective: Objective, start: &[f64], known: &[Minimum]) -> Option<Minimum> {
        match minimise(objective, start.to_vec().into(), Goal::Confirmed(known), &mut || false) {
            End::At(end) => Some(end),
            _ => None,
        }
    }

    #[test]
    fn rosenbrocks_valley_is_followed_to_its_end_once() {
        let found = search(&valley, &[-1.2, 1.0], &[]).unwrap();
        assert!(found.settled && found.point.iter().all(|p| (p - 1.0).abs() < 1e-6));
        assert!(search(&valley, &[2.0, 2.0], &[found]).is_none());
    }

    #[test]
    fn a_saddle_is_left_and_a_lower_well_is_not_taken_for_a_known_one() {
        let wells = |p: &[f64], gradient: &mut [f64], _: Wanted| {
            let x = p[1];
            gradient.copy_from_slice(&[2.0 * p[0], 4.0 * x * (x * x - 1.0) + 0.03 * x * x]);
            p[0] * p[0] + (x * x - 1.0).powi(2) + 0.01 * x * x * x
        };
        assert!(search(&wells, &[1.0, 0.0], &[]).unwrap().value < 0.011);
        let higher = search(&wells, &[1.0, 2.0], &[]).unwrap();
        assert!(higher.value > 0.0 && search(&wells, &[1.0, -2.0], &[higher]).unwrap().value < 0.0);
    }
}
