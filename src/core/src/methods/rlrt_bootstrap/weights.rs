//! Weights that undo changing volatility.
//!
//! With `e` the squared residuals over their mean, a row's variance is
//! `h = 1 - share + share * level`, and after each row `level = decay * level + (1 - decay) * e`.
//! So a weight uses only the past, but for the first `level`, which the same recursion gives when
//! it is run backwards from one.

use crate::numeric::lanes::dot;

const DECAYS: [f64; 5] = [0.7, 0.8, 0.88, 0.94, 0.97];
const SHARES: [f64; 4] = [0.5, 0.75, 0.9, 0.97];
/// What changing weights must take off `sum(log h + e / h)` to be preferred to constant ones.
const GAIN: f64 = 4.0;

/// The inverse of each row's variance, or `None` if constant weights fit about as well.
pub(super) fn volatility_weights(residuals: &[f64]) -> Option<Vec<f64>> {
    let n = residuals.len() as f64;
    let scale = n / dot(residuals, residuals);
    let squares: Vec<f64> = residuals.iter().map(|residual| residual * residual * scale).collect();
    let levels = |decay: f64| {
        let step = move |level: f64, square: &f64| decay * level + (1.0 - decay) * square;
        let first = squares.iter().rev().fold(1.0, step);
        squares.iter().scan(first, move |level, e| Some(std::mem::replace(level, step(*level, e))))
    };
    let mut best = (n - GAIN, None);
    for decay in DECAYS {
        let (mut loss, mut product) = ([0.0; 4], [1.0; 4]);
        for (t, (level, square)) in levels(decay).zip(&squares).enumerate() {
            for j in 0..4 {
                let variance = 1.0 - SHARES[j] + SHARES[j] * level;
                loss[j] += square / variance;
                product[j] *= variance;
                // One logarithm serves as many rows as cannot overflow.
                if t % 32 == 31 || t + 1 == squares.len() {
                    loss[j] += libm::log(std::mem::replace(&mut product[j], 1.0));
                }
            }
        }
        for (loss, share) in loss.into_iter().zip(SHARES) {
            if loss < best.0 {
                best = (loss, Some((decay, share)));
            }
        }
    }
    let (decay, share) = best.1?;
    Some(levels(decay).map(|level| (1.0 - share + share * level).recip()).collect())
}
