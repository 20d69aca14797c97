//! The covariance of the coefficients, from a kernel density or from a bootstrap.

use super::line::{Instruments, Quantile};
use crate::numeric::lanes::{Lanes, dot, mean};
use crate::numeric::matrix::invert;
use crate::numeric::moments::Moments;
use crate::resample::blocks::MovingBlocks;
use crate::resample::{Draws, Plan};
use crate::{Context, Error, Result, Workers};
use nalgebra::DMatrix;

/// Silverman's rule, as R's `bw.nrd0()` has it.
fn bandwidth(residuals: &[f64]) -> f64 {
    let (n, mut sorted) = (residuals.len() as f64, residuals.to_vec());
    let mut quartile = |share: f64| {
        let at = (n - 1.0) * share;
        let (_, low, above) = sorted.select_nth_unstable_by(at as usize, f64::total_cmp);
        *low + at.fract() * (above.iter().copied().fold(f64::INFINITY, f64::min) - *low)
    };
    let spread = (quartile(0.75) - quartile(0.25)) / 1.34;
    let deviation = (Moments::of(&[residuals]).get(0, 0) / (n - 1.0)).sqrt();
    0.9 * libm::pow(n, -0.2) * if spread > 0.0 { deviation.min(spread) } else { deviation }
}

/// The derivative of the scores in the coefficients, inverted.
fn bread(data: &Instruments, fit: &Quantile, robust: bool) -> Result<DMatrix<f64>> {
    let width = bandwidth(&fit.residuals);
    let height = 1.0 / (width * std::f64::consts::TAU.sqrt());
    let kernel = |residual: &f64| height * libm::exp(-0.5 * (residual / width).powi(2));
    let mut densities: Vec<f64> = fit.residuals.iter().map(kernel).collect();
    if robust {
        // The line is laid through some rows, nearly always those of high leverage among them. That
        // their residuals are zero says nothing of the density.
        let on_the_line = densities.iter_mut().zip(&fit.residuals).filter(|pair| *pair.1 == 0.0);
        on_the_line.for_each(|(density, _)| *density = 0.0);
    } else {
        let density = mean(&densities);
        densities.fill(density);
    }
    let weighted = |z: &Vec<f64>| z.iter().zip(&densities).map(|(z, f)| z * f).collect::<Vec<_>>();
    let (weighted, p): (Vec<_>, _) =
        (data.regressors.iter().map(weighted).collect(), data.regressors.len());
    invert(&DMatrix::from_fn(p, p, |i, j| dot(&weighted[i], &data.regressors[j]))).map_err(|_| {
        Error::numerical("Too few rows lie near the quantile. Use a `tau` nearer 0.5.")
    })
}

pub(super) fn sandwich(
    data: &Instruments,
    fits: &[Quantile],
    robust: bool,
) -> Result<DMatrix<f64>> {
    let (z, p) = (&data.regressors, data.regressors.len());
    let meat = DMatrix::from_fn(p, p, |i, j| dot(&z[i], &z[j]));
    let breads: Vec<_> = fits.iter().map(|fit| bread(data, fit, robust)).collect::<Result<_>>()?;
    let mut covariance = DMatrix::zeros(p * fits.len(), p * fits.len());
    for (a, left) in breads.iter().enumerate() {
        for (b, right) in breads.iter().enumerate() {
            let shared = fits[a].tau.min(fits[b].tau) - fits[a].tau * fits[b].tau;
            covariance.view_mut((a * p, b * p), (p, p)).copy_from(&(left * &meat * right * shared));
        }
    }
    Ok(covariance.symmetric_part())
}

/// Each draw refits every quantile.
pub(super) fn blocks(
    data: &Instruments,
    fits: &[Quantile],
    draws: usize,
    context: Context,
) -> Result<Draws> {
    let (n, p, count) = (data.response.len(), data.regressors.len(), fits.len());
    let plan =
        Plan { draws, rows: n * count, width: p * count, cost: (20 * n * p * p * count) as f64 };
    let refit = |block: &Vec<f64>, statistics: &mut [Lanes], _: &Workers| {
        for (lane, counts) in block.chunks(n).enumerate() {
            for (fit, slots) in fits.iter().zip(statistics.chunks_mut(p)) {
                let found = data.refit(fit, counts);
                for (j, slot) in slots.iter_mut().enumerate() {
                    slot.0[lane] = found.as_ref().map_or(f64::NAN, |b| b[j] - fit.coefficients[j]);
                }
            }
        }
        Ok(())
    };
    Draws::of(&MovingBlocks(n), plan, context, || refit)
}
