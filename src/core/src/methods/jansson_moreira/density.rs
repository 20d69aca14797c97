//! The density `H` of a Brownian motion's end point, mean and variance, by inverting its Laplace
//! transform in the variance.
//!
//! The transform is a function of `h^2`, with no singularity above `-pi^2`. The contour is a vertical
//! line in `u = sqrt(h^2 + offset)`, through the saddle point so that little cancels.

use crate::numeric::search::brent;
use nalgebra::Complex;
use std::f64::consts::PI;

/// Above this variance, as of a trending or explosive path, a guess at the saddle point is too poor.
const WIDE: f64 = 2.0;
/// The distance between the points on the contour, in standard deviations of the integrand.
const STEP: f64 = 0.42;
/// A term on the contour that is this small beside the largest is the last.
const LOST: f64 = 1e-8;
/// The most points on the contour, of which about fifteen are needed.
const POINTS: usize = 400;

/// A path's mean and variance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Path {
    pub mean: f64,
    pub variance: f64,
}

fn exp(z: Complex<f64>) -> Complex<f64> {
    let (sine, cosine) = libm::sincos(z.im);
    Complex::new(cosine, sine) * libm::exp(z.re)
}

/// The principal square root, without trigonometry.
fn sqrt(z: Complex<f64>) -> Complex<f64> {
    let larger = ((z.norm_sqr().sqrt() + z.re.abs()) / 2.0).sqrt();
    let smaller = z.im.abs() / (2.0 * larger);
    let (re, im) = if z.re >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    Complex::new(re, im.copysign(z.im))
}

/// The `h` of a wide path's `u`, with `exp(-2h)`. The offset is `pi^2`, as its saddle point can lie at
/// a negative `h^2`. Any other path has none.
fn offset(u: Complex<f64>) -> [Complex<f64>; 2] {
    let h = sqrt(u * u - PI * PI);
    [h, exp(h * -2.0)]
}

impl Path {
    fn is_wide(self) -> bool {
        self.variance > WIDE
    }

    /// The transform at `h`, where `decay` is `exp(-2h)`, is a factor times `exp(exponent - h)`.
    fn transform(self, end: f64, [h, decay]: [Complex<f64>; 2]) -> [Complex<f64>; 2] {
        let (over, gap) = (h / (1.0 - decay), self.mean - end / 2.0);
        let cotangent = over * (1.0 + decay);
        let excess = h * h / (cotangent - 1.0);
        let exponent =
            (h * h * self.variance - excess * (gap * gap)) * 2.0 - cotangent * (end * end / 2.0);
        [over * sqrt(excess) * 2.0, exponent]
    }

    /// A `u` just off the real line, where the formulas hold at `h = 0` too.
    fn beside(self, u: f64) -> Complex<f64> {
        Complex::new(u, 0.01 / self.variance.sqrt())
    }

    /// The slope in `u` of a wide path's exponent.
    fn slope(self, end: f64, u: f64) -> f64 {
        let u = self.beside(u);
        self.transform(end, offset(u))[1].im / u.im
    }

    /// Where the contour crosses the real line.
    fn crossing(self, end: f64) -> f64 {
        let reach = 1.0 + end * end / 2.0 + 2.0 * (self.mean - end / 2.0).powi(2);
        let (guess, least) = (reach / (4.0 * self.variance), self.variance.sqrt().recip());
        if !self.is_wide() {
            guess.max(least)
        } else if self.slope(end, least) >= 0.0 {
            least
        } else {
            brent(&|u| Ok(self.slope(end, u)), least, guess + 2.0 * PI).unwrap_or(f64::NAN)
        }
    }

    /// The logarithm of `H`, roughly and less a constant, from the crossing alone.
    pub fn rough(self, end: f64) -> f64 {
        let u = self.crossing(end);
        let at = match self.is_wide() {
            true => offset(self.beside(u)),
            false => [u, libm::exp(-2.0 * u)].map(Complex::from),
        };
        let [factor, exponent] = self.transform(end, at);
        libm::log(factor.norm_sqr() * u * u) / 2.0 + exponent.re - at[0].re
    }

    /// `H` over `exp(shift)`.
    pub fn density(self, end: f64, shift: f64) -> f64 {
        let (crossing, mut curvature) = (self.crossing(end), 4.0 * self.variance);
        if self.is_wide() {
            let apart = 0.3 / self.variance.sqrt();
            let rise = self.slope(end, crossing) - self.slope(end, crossing - apart);
            curvature = curvature.max(rise / apart);
        }
        let step = STEP / curvature.sqrt();
        let mut u = Complex::new(crossing, step / 2.0);
        let (mut decay, turn) = (exp(u * -2.0), exp(Complex::new(0.0, -2.0 * step)));
        let (mut sum, mut largest) = (0.0, 0.0_f64);
        for _ in 0..POINTS {
            let at = if self.is_wide() { offset(u) } else { [u, decay] };
            let [factor, exponent] = self.transform(end, at);
            let term = u * factor * exp(exponent - at[0] - shift);
            (sum, largest) = (sum + term.re, largest.max(term.norm_sqr()));
            if term.norm_sqr() <= LOST * LOST * largest {
                break;
            }
            (u.im, decay) = (u.im + step, decay * turn);
        }
        if sum < 0.0 { 0.0 } else { sum * step * 4.0 / (PI * PI) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_density_integrates_over_the_variance_to_that_of_the_end_point_and_mean() {
        // The later ones are for a trend, an explosive path, a hump and a path that turns back.
        let ends = [(0.0, 0.0), (1.0, 0.2), (-0.5, 0.6), (2.5, 1.5), (5.0, 2.0), (30.0, 15.0)];
        for (end, mean) in ends.into_iter().chain([(70.0, 14.0), (0.0, 20.0), (-300.0, 100.0)]) {
            // The end point is standard normal, and the mean given it has a variance of 1/12.
            let gap: f64 = mean - end / 2.0;
            let shift = -end * end / 2.0 - 6.0 * gap * gap;
            // This is the variance of the likeliest such path, which is a parabola.
            let likeliest = 0.1 + end * end / 12.0 + gap * gap / 5.0;
            let spacing = 0.01 / (1.0 + likeliest).sqrt();
            let height = |at: i32| {
                let variance = likeliest * libm::exp(spacing * f64::from(at));
                Path { mean, variance }.density(end, shift) * variance * spacing
            };
            let total: f64 = (-500..400).map(height).sum();
            assert!((total * 2.0 * PI / 12.0_f64.sqrt() - 1.0).abs() < 1e-5, "{end} {total}");
        }
    }

    #[test]
    fn both_contours_give_one_density() {
        for (end, mean) in [(4.0, 2.0), (6.0, 1.5), (0.0, 2.5), (3.0, 0.0)] {
            let [narrow, wide] = [WIDE, WIDE + 1e-10].map(|variance| Path { mean, variance });
            let shift = wide.rough(end);
            let ratio = narrow.density(end, shift) / wide.density(end, shift);
            assert!((ratio - 1.0).abs() < 1e-5, "{end} {ratio}");
        }
    }
}
