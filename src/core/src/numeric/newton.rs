//! Newton's method for a smooth function with a known gradient.
//!
//! Likelihoods for nearly collinear innovations have narrow valleys, and a root on its bound sits
//! at a point where the gradient vanishes whether or not it is a minimum. Both call for the
//! curvature itself, which quasi-Newton methods only accumulate.

use nalgebra::{DMatrix, DVector};

/// A function that returns its value and writes its gradient. It may be infinite or NaN outside
/// its domain.
pub type Objective<'a> = &'a dyn Fn(&[f64], &mut [f64]) -> f64;

/// Where a search ended.
#[derive(Clone, Debug)]
pub struct Minimum {
    /// Where it is.
    pub point: DVector<f64>,
    /// The function's value there.
    pub value: f64,
    /// Whether it is a local minimum, rather than the best point before the search gave up.
    pub settled: bool,
}

/// A point with the function's value and gradient there.
struct Probe {
    point: DVector<f64>,
    value: f64,
    gradient: DVector<f64>,
}

impl Probe {
    fn at(objective: Objective, point: DVector<f64>) -> Self {
        let mut gradient = DVector::zeros(point.len());
        let value = objective(point.as_slice(), gradient.as_mut_slice());
        Self { point, value, gradient }
    }

    fn is_finite(&self) -> bool {
        self.value.is_finite() && self.gradient.iter().all(|g| g.is_finite())
    }

    /// The Hessian by differencing the gradient, over steps of this relative size.
    fn hessian(&self, objective: Objective, relative: f64) -> DMatrix<f64> {
        let size = self.point.len();
        let (mut moved, mut hessian) = (self.point.clone(), DMatrix::zeros(size, size));
        for (j, column) in hessian.as_mut_slice().chunks_mut(size).enumerate() {
            let step = relative * (self.point[j].abs() + 0.01);
            moved[j] += step;
            objective(moved.as_slice(), column);
            moved[j] = self.point[j];
            column.iter_mut().zip(&self.gradient).for_each(|(h, g)| *h = (*h - g) / step);
        }
        hessian.symmetric_part()
    }

    /// The first of ever shorter steps along `direction` that lowers the function.
    fn descend(&self, objective: Objective, direction: &DVector<f64>) -> Option<Self> {
        let longest = (1.0 + self.point.amax()) / direction.amax();
        std::iter::successors(Some(longest.min(1.0)), |length| Some(length * 0.3))
            .take(16)
            .map(|length| Self::at(objective, &self.point + direction * length))
            .find(|trial| trial.is_finite() && trial.value < self.value)
    }
}

/// The Hessian by central differences of the gradient.
pub fn hessian(objective: Objective, point: &DVector<f64>) -> DMatrix<f64> {
    let probe = Probe::at(objective, point.clone());
    (probe.hessian(objective, 1e-5) + probe.hessian(objective, -1e-5)) / 2.0
}

/// Newton's direction with every curvature taken as positive, and the direction of the most
/// negative curvature if there is any.
fn directions(
    hessian: DMatrix<f64>,
    gradient: &DVector<f64>,
) -> Option<(DVector<f64>, Option<DVector<f64>>)> {
    if let Some(root) = hessian.clone().cholesky() {
        return Some((-root.solve(gradient), None));
    }
    if hessian.iter().any(|h| !h.is_finite()) {
        return None;
    }
    let eigen = hessian.try_symmetric_eigen(f64::EPSILON, 10_000)?;
    let floor = 1e-10 * eigen.eigenvalues.amax();
    let along = eigen.eigenvectors.tr_mul(gradient);
    let steps = along.zip_map(&eigen.eigenvalues, |g, curvature| -g / curvature.abs().max(floor));
    let (lowest, curvature) = eigen.eigenvalues.argmin();
    let downhill = eigen.eigenvectors.column(lowest) * -0.1_f64.copysign(along[lowest]);
    Some((&eigen.eigenvectors * steps, (curvature < -1e-3).then_some(downhill)))
}

/// Searches from `start`, which gives `None` if the function is not finite there. The search gives
/// up if `stop` says so.
///
/// Tolerances are absolute, and suit a function on the scale of a log-likelihood.
pub fn minimise(
    objective: Objective,
    start: DVector<f64>,
    stop: &mut dyn FnMut() -> bool,
) -> Option<Minimum> {
    let mut here = Some(Probe::at(objective, start)).filter(Probe::is_finite)?;
    let end =
        |at: Probe, settled: bool| Some(Minimum { point: at.point, value: at.value, settled });
    let mut earlier = f64::INFINITY;
    for step in 1..2000 {
        if step % 8 == 0 && stop() {
            break;
        }
        // A lowest value that lies at infinity is approached ever more slowly, and never reached.
        if step % 50 == 0 && std::mem::replace(&mut earlier, here.value) - here.value < 1e-4 {
            return end(here, true);
        }
        let Some((newton, downhill)) = directions(here.hessian(objective, 1e-7), &here.gradient)
        else {
            break;
        };
        let promised = -newton.dot(&here.gradient);
        let next = (promised > 1e-8).then(|| here.descend(objective, &newton)).flatten();
        let escape = |direction: DVector<f64>| {
            here.descend(objective, &direction).filter(|next| next.value < here.value - 1e-8)
        };
        match next.or_else(|| downhill.and_then(escape)) {
            Some(next) => here = next,
            None if promised > 1e-4 => break,
            None => {
                // The last step gains digits in the point, though rounding hides it in the value.
                let last = Probe::at(objective, &here.point + newton);
                return end(if last.value <= here.value + 1e-9 { last } else { here }, true);
            }
        }
    }
    end(here, false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rosenbrocks_valley_is_followed_to_its_end() {
        let valley = |p: &[f64], gradient: &mut [f64]| {
            let bend = p[1] - p[0] * p[0];
            gradient.copy_from_slice(&[-2.0 * (1.0 - p[0]) - 400.0 * p[0] * bend, 200.0 * bend]);
            (1.0 - p[0]).powi(2) + 100.0 * bend * bend
        };
        let found = minimise(&valley, DVector::from_vec(vec![-1.2, 1.0]), &mut || false).unwrap();
        assert!(found.point.iter().all(|p| (p - 1.0).abs() < 1e-6));
    }

    #[test]
    fn a_start_on_a_maximum_is_left() {
        let wells = |p: &[f64], gradient: &mut [f64]| {
            gradient[0] = 4.0 * p[0] * (p[0] * p[0] - 1.0);
            (p[0] * p[0] - 1.0).powi(2)
        };
        assert!(minimise(&wells, DVector::zeros(1), &mut || false).unwrap().value < 1e-12);
    }
}
