//! The exact mean of the least-squares root of a Gaussian AR(1) with a stationary start.
//!
//! The error is `N / D`, with `D = sum (x[t-1] - mean)^2` and `N = sum (x[t-1] - mean) v[t]`, so its
//! mean is the integral over `t > 0` of `E[N exp(-t D)]`. Centring is the same as integrating over
//! the level `y[0]` of `y[t] = alpha y[t-1] + eta + v[t]`, where `eta` is normal with mean
//! `(1 - a) y[0]` and variance `(1 - a) / (1 + a)`; and multiplying by `N` is the same as
//! differentiating in `alpha` at `a`. A Riccati recursion then gives the integrand in `O(n)` steps.

use super::Binding;
use crate::numeric::lanes::{Lanes, Real, kernel, row_by_row};
use crate::{Result, Workers};
use nalgebra::DVector;

/// The trapezoid rule's step in `log t`. Its error is about `exp(-pi^2 / STEP)`.
const STEP: f64 = 0.4;

/// The values of `t` that are worked on together.
type Points = Lanes<8>;

/// `E[N exp(-t D)]` for `n` regression rows.
fn integrand(root: f64, n: usize, t: Points) -> Points {
    kernel!({
        // The expectation given y and eta is exp(-(p y^2 + 2 q y eta + r eta^2) / 2) / sqrt(determinant).
        // Each has its derivative in alpha beside it, which for the determinant is the logarithm's.
        let (zero, one) = (Points::default(), Points::from(1.0));
        let ([mut p, mut q, mut r], [mut dp, mut dq, mut dr]) = ([t * 2.0, zero, zero], [zero; 3]);
        let (mut determinant, mut growth) = (one, zero);
        for _ in 1..n {
            row_by_row::<Points>();
            let shrink = one / (p + 1.0);
            (determinant, growth) = (determinant * (p + 1.0), growth + dp * shrink);
            let (pp, qq) = (p * shrink, q * shrink);
            let (dpp, dqq) = (dp * shrink * shrink, (dq - qq * dp) * shrink);
            (r, dr) = (pp + qq * 2.0 + r - q * qq, dpp + dqq * 2.0 + dr - dq * qq - q * dqq);
            (p, dp) = (pp * (root * root) + t * 2.0, (pp * 2.0 + dpp * root) * root);
            (q, dq) = ((pp + qq) * root, pp + qq + (dpp + dqq) * root);
        }
        let pull = 1.0 - root;
        let start = |[p, q, r]: [Points; 3], minor: Points| {
            p + (q * 2.0 + r * pull) * pull + minor * (pull / (1.0 + root))
        };
        let total = start([p, q, r], p * r - q * q);
        let slope = growth + start([dp, dq, dr], dp * r + p * dr - q * dq * 2.0) / total;
        (t * (2.0 * n as f64) / (determinant * total)).sqrt() * slope * -0.5
    })
}

pub(super) fn binding(root: f64, rows: usize, workers: &Workers) -> Result<Binding> {
    let n = rows - 1;
    let typical = (n as f64 / (1.0 - root * root)).min((n as f64).powi(2) / (1.0 + root));
    let mut sum = 0.0;
    for first in (0..400).step_by(Points::COUNT) {
        workers.checkpoint()?;
        let t = Points::from_fn(|lane| 1e-6 / typical * libm::exp(STEP * (first + lane) as f64));
        let terms = (t * integrand(root, n, t)).0;
        if first == 0 {
            // Below the first point the integrand is constant, and its terms form a geometric series.
            sum = terms[0] / libm::expm1(STEP);
        }
        sum += terms.iter().sum::<f64>();
        let last = Points::COUNT - 1;
        if t.0[last] * typical > 1e3 && terms[last].abs() < 1e-13 / n as f64 {
            break;
        }
    }
    Ok(Binding { mean: DVector::from_element(1, root + STEP * sum), factor: STEP * sum })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn white_noise_has_the_known_bias() {
        // Least squares on n rows of white noise has mean -1/n.
        for rows in [6, 11, 200] {
            let bias = binding(0.0, rows, &Workers::serial()).unwrap().factor;
            assert!((bias + 1.0 / (rows - 1) as f64).abs() < 1e-8, "{rows}: {bias}");
        }
    }

    #[test]
    fn long_samples_have_kendalls_bias() {
        let bias = binding(0.5, 100_001, &Workers::serial()).unwrap().factor;
        assert!((bias * 1e5 + 2.5).abs() < 1e-3);
    }
}
