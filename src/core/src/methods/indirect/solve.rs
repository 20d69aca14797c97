//! Solving `mean of least squares = observed least squares` within the stationary region.

use super::Binding;
use crate::numeric::autoregression::{Partials, bias, bias_derivative};
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};

type Function<'a> = &'a dyn Fn(&Partials) -> Result<Binding>;

/// Far below the noise of any simulation; one more step is taken from there.
const TOLERANCE: f64 = 1e-6;
/// How near to one in size a partial autocorrelation may come, except the first from below.
const EDGE: f64 = 1.0 - 1e-6;

/// The outcome of stage one.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The corrected AR coefficients.
    pub ar: Vec<f64>,
    /// The factor `f` of stage two.
    pub factor: f64,
    /// Whether no stationary solution exists, so that this is the closest point on the edge.
    pub on_bound: bool,
}

pub(super) fn solve(binding: Function, observed: &[f64], rows: usize) -> Result<Solution> {
    let (order, n) = (observed.len(), (rows - observed.len()) as f64);
    let target = DVector::from_column_slice(observed);
    // The first-order bias gives a start and a derivative, which Broyden's method then improves.
    let derivative = DMatrix::identity(order, order) + bias_derivative(order) / n;
    let mut inverse = derivative.try_inverse().unwrap_or_else(|| DMatrix::identity(order, order));
    let mut ar = &target - &inverse * bias(observed) / n;
    let mut previous: Option<(DVector<f64>, DVector<f64>)> = None;
    for _ in 0..25 {
        let Some(partials) = Partials::of(ar.as_slice()) else { break };
        let Binding { mean, factor } = binding(&partials)?;
        let miss = mean - &target;
        if let Some((step, earlier)) = &previous {
            let moved = &inverse * (&miss - earlier);
            inverse += (step - &moved) * step.tr_mul(&inverse) / step.dot(&moved);
        }
        let step = -&inverse * &miss;
        ar += &step;
        if miss.amax() < TOLERANCE && Partials::of(ar.as_slice()).is_some() {
            return Ok(Solution { ar: ar.data.into(), factor, on_bound: false });
        }
        previous = Some((step, miss));
    }
    let start = if ar.iter().all(|a| a.abs() < 1e3) { ar.as_slice() } else { observed };
    closest(binding, &target, Partials::inside(start, 1.0 - 0.1 / n)?, n)
}

/// Gauss-Newton in the partial autocorrelations, holding those that press against their bounds.
fn closest(binding: Function, target: &DVector<f64>, start: Partials, n: f64) -> Result<Solution> {
    let order = target.len();
    let bounded = |point: DVector<f64>| {
        point.map_with_location(|j, _, partial| {
            partial.clamp(-EDGE, if j == 0 { 1.0 } else { EDGE })
        })
    };
    let evaluate = |point: &DVector<f64>| {
        binding(&Partials(point.as_slice().to_vec()))
            .map(|found| (found.mean - target, found.factor))
    };
    let mut point = bounded(DVector::from_vec(start.0));
    let (mut miss, mut factor) = evaluate(&point)?;
    for _ in 0..60 {
        let mut derivative = DMatrix::zeros(order, order);
        for j in 0..order {
            let (mut moved, step) = (point.clone(), -(0.02 / n).copysign(point[j]));
            moved[j] += step;
            derivative.set_column(j, &((evaluate(&moved)?.0 - &miss) / step));
        }
        let gradient = derivative.tr_mul(&miss);
        let held = bounded(&point - gradient.map(|g| g.signum() * 1e-9)) - &point;
        (0..order).filter(|&j| held[j] == 0.0).for_each(|j| derivative.column_mut(j).fill(0.0));
        let normal = derivative.tr_mul(&derivative) + DMatrix::identity(order, order) * 1e-12;
        let Some(root) = normal.cholesky() else { break };
        let mut step = -root.solve(&derivative.tr_mul(&miss));

        let before = point.clone();
        while step.amax() > 1e-9 {
            let trial = bounded(&point + &step);
            let (trial_miss, trial_factor) = evaluate(&trial)?;
            if trial_miss.norm() < miss.norm() {
                (point, miss, factor) = (trial, trial_miss, trial_factor);
                break;
            }
            step *= if step.amax() > 1e-4 { 0.25 } else { 0.0 };
        }
        if miss.amax() < TOLERANCE / 100.0 || (&point - before).amax() < TOLERANCE / 10.0 {
            break;
        }
    }
    let solved = miss.amax() < 100.0 * TOLERANCE;
    // So near a unit root the simulated mean is flat but for its noise.
    if !solved && point[0] > 1.0 - 1.0 / n {
        point[0] = 1.0;
        factor = evaluate(&point)?.1;
    }
    let on_bound = point.amax() >= EDGE;
    if !(solved || on_bound) {
        return Err(Error::numerical(
            "No AR coefficients were found whose least-squares estimates average to the data's. \
             {remedy no_solution}",
        ));
    }
    Ok(Solution { ar: Partials(point.data.into()).coefficients(), factor, on_bound })
}
