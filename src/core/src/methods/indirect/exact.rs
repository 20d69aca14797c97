//! The exact mean of the least-squares root of a Gaussian AR(1) with a stationary start.
//!
//! The error is `N / D`, with `D = sum (x[t-1] - mean)^2` and `N = sum (x[t-1] - mean) v[t]`, so its
//! mean is the integral over `t > 0` of `E[N exp(-t D)]`. Centring is the same as integrating over
//! the level `y[0]` of `y[t] = alpha y[t-1] + eta + v[t]`, where `eta` is normal with mean
//! `(1 - a) y[0]` and variance `(1 - a) / (1 + a)`; and multiplying by `N` is the same as
//! differentiating in `alpha` at `a`. A Riccati recursion then gives the integrand in `O(n)` steps.

use super::Binding;
use crate::{Result, Workers};
use nalgebra::{Complex, DVector};

/// The trapezoid rule's step in `log t`. Its error is about `exp(-pi^2 / STEP)`.
const STEP: f64 = 0.4;
/// The complex step that gives the derivative.
const NUDGE: f64 = 1e-40;

/// `E[N exp(-t D)]` for `n` regression rows.
fn integrand(root: f64, n: usize, t: f64) -> f64 {
    let (alpha, one) = (Complex::new(root, NUDGE), Complex::from(1.0));
    // The expectation given y and eta is exp(-(p y^2 + 2 q y eta + r eta^2) / 2) / sqrt(determinant).
    let (mut p, mut q, mut r, mut determinant) = (one * (2.0 * t), one * 0.0, one * 0.0, one);
    for _ in 1..n {
        let shrink = (one + p).inv();
        determinant *= one + p;
        if determinant.re > 1e100 {
            return 0.0;
        }
        let (pp, qq) = (p * shrink, q * shrink);
        (p, q, r) = (alpha * alpha * pp + 2.0 * t, alpha * (pp + qq), pp + qq * 2.0 + r - q * qq);
    }
    let pull = 1.0 - root;
    let total =
        determinant * (p + (q * 2.0 + r * pull) * pull + (p * r - q * q) * (pull / (1.0 + root)));
    -0.5 * (2.0 * t * n as f64 / total.re).sqrt() * total.im / (total.re * NUDGE)
}

pub(super) fn binding(root: f64, rows: usize, workers: &Workers) -> Result<Binding> {
    let n = rows - 1;
    let typical = (n as f64 / (1.0 - root * root)).min((n as f64).powi(2) / (1.0 + root));
    // Below the first point the integrand is constant, and its terms form a geometric series.
    let mut t = 1e-6 / typical;
    let mut sum = t * integrand(root, n, t) / libm::expm1(STEP);
    for _ in 0..400 {
        workers.checkpoint()?;
        let term = t * integrand(root, n, t);
        sum += term;
        if t * typical > 1e3 && term.abs() < 1e-13 / n as f64 {
            break;
        }
        t *= libm::exp(STEP);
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
