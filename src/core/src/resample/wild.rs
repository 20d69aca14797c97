//! The wild bootstraps of Demetrescu, Georgiev, Rodrigues and Taylor (2023): samples without
//! predictability, from the residuals and one random sign a row.
//!
//! Every slope is zero in the draws. So one set of draws serves every null, for a statistic that does
//! not change when a multiple of a predictor is added to the response and to the null.

use super::NullModel;
use crate::model::least_squares::one_period;
use crate::numeric::autoregression::equation;
use crate::numeric::lanes::{LANES, Lanes, dot, kernel, row_by_row};
use crate::numeric::least_squares::{Columns, subtract};
use crate::numeric::leverage::{add_leverage, leave_out};
use crate::numeric::order::Rule;
use crate::numeric::random::Signs;
use crate::numeric::serial::echo;
use crate::{Result, Sample, Seed, limits};

/// The highest order of the predictors' VAR.
const MOST_LAGS: usize = 5;

/// What becomes of the predictors in a draw.
///
/// Fixed predictors miss their link to past errors, and rebuilt ones their link to volatility, so
/// either alone can reject far too often. A test may take several, and the largest p-value counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bootstrap {
    /// They stay as they are.
    Fixed,
    /// They are rebuilt from their VAR, whose residuals take the response's signs.
    Residual,
    /// The same, but the part of a residual that echoes the last response keeps that one's sign.
    Echoing,
}

impl Bootstrap {
    /// The choices by name.
    pub const NAMED: [(&str, &[Self]); 3] = [
        ("both", &[Self::Fixed, Self::Echoing]),
        ("fixed", &[Self::Fixed]),
        ("residual", &[Self::Residual]),
    ];
}

/// One equation of the predictors' VAR.
struct Equation {
    /// The slope on each predictor within each lag.
    slopes: Vec<f64>,
    /// The residuals for rows `1..=n`, zero where a lag is lacking.
    innovations: Vec<f64>,
    /// The slope on the response's last error, which the residuals leave out.
    echo: f64,
}

/// What the draws are made from.
pub struct Wild<'a> {
    sample: &'a Sample,
    errors: Vec<f64>,
    /// Without them the predictors stay as they are.
    equations: Vec<Equation>,
}

/// The errors to which the draws give signs. Each square is that of the leave-one-out residual, plus
/// the row's leverage times the mean square. Without the second part, a row that decides the slope
/// and happens to lie near the line would be near it in every draw.
fn sized(sample: &Sample, residuals: &[f64]) -> Vec<f64> {
    let (n, given) = (residuals.len(), sample.given(1));
    let (mut leverage, mut errors) = (given.leverage(n), residuals.to_vec());
    let reduced = given.reduced(&sample.regressors(1, 1));
    let regressors: Columns = reduced.iter().map(AsRef::as_ref).collect();
    add_leverage(&mut leverage, &regressors, &mut vec![vec![0.0; n]; regressors.len()]);
    let variance = dot(residuals, residuals) / n as f64;
    leave_out(&mut errors, &leverage, 0.0);
    let widened = |(error, h): (&f64, f64)| (error * error + h * variance).sqrt().copysign(*error);
    errors.iter().zip(leverage).map(widened).collect()
}

impl<'a> Wild<'a> {
    /// Fits the regression and, unless they are fixed, a VAR to the predictors by Schwarz's criterion.
    /// Own lags and fixed terms stay as they are in the draws, and have no part in the VAR.
    pub fn new(sample: &'a Sample, bootstrap: Bootstrap) -> Result<Self> {
        let (series, k) = (sample.data().predictors, sample.predictors());
        limits::VAR_PREDICTORS.check(k as f64)?;
        limits::kept(
            "`data`, or the terms of `formula`",
            (sample.rows() * 3 * (k + 1) * LANES) as f64,
        )?;
        let errors = sample.given(1).residuals(&sample.regression(1), &one_period(sample)?.slopes);
        let sized = sized(sample, &errors);
        if bootstrap == Bootstrap::Fixed {
            return Ok(Self { sample, errors: sized, equations: Vec::new() });
        }
        let most = (sample.rows() / (2 * k + 2)).clamp(1, MOST_LAGS);
        let (order, last) =
            (Rule::Bic.by_criterion(&series, most).order, &errors[..errors.len() - 1]);
        let fitted = |j: usize| {
            let (fit, residuals) = equation(&series, order, j)?;
            let mut innovations = [vec![0.0; order - 1], residuals].concat();
            let echo =
                echo(&innovations[1..], last, last).filter(|_| bootstrap == Bootstrap::Echoing);
            subtract(&mut innovations[1..], echo.unwrap_or(0.0), last);
            Ok(Equation { slopes: fit.slopes.data.into(), innovations, echo: echo.unwrap_or(0.0) })
        };
        Ok(Self { sample, equations: (0..k).map(fitted).collect::<Result<_>>()?, errors: sized })
    }
}

impl NullModel for Wild<'_> {
    /// The response, and then each predictor. Rebuilt predictors start at zero.
    type Block = Vec<Lanes>;

    fn blank(&self) -> Vec<Lanes> {
        let (rows, k) = (self.sample.rows(), self.sample.predictors());
        let mut block = vec![Lanes::default(); rows * (k + 1)];
        if self.equations.is_empty() {
            let given = (0..k).flat_map(|j| self.sample.predictor(j));
            block[rows..].iter_mut().zip(given).for_each(|(own, &x)| *own = x.into());
        }
        block
    }

    fn draw(&self, seed: Seed, block: &mut Vec<Lanes>) {
        let (rows, k) = (self.sample.rows(), self.equations.len());
        let (y, x) = block.split_at_mut(rows);
        let source = Signs::rows(&mut seed.stream(), self.errors.len());
        kernel!(for (row, (&error, signs)) in self.errors.iter().zip(source).enumerate() {
            row_by_row::<Lanes>();
            let signs = signs.lanes();
            y[row + 1] = signs * error;
            for (i, Equation { slopes, innovations, echo }) in self.equations.iter().enumerate() {
                let mut next = signs * innovations[row];
                if *echo != 0.0 {
                    next += y[row] * *echo;
                }
                for (lag, slopes) in slopes.chunks(k).enumerate().take(row).rev() {
                    for (j, &slope) in slopes.iter().enumerate() {
                        row_by_row::<Lanes>();
                        next += x[j * rows + row - lag] * slope;
                    }
                }
                x[i * rows + row + 1] = next;
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::least_squares::residuals;
    use crate::numeric::moments::Moments;
    use crate::numeric::random::fill_normal;
    use crate::{Data, Timing};

    #[test]
    fn only_echoing_draws_keep_a_predictor_tied_to_the_last_response() {
        let [y, noise] = [0, 1].map(|seed| {
            let mut values = vec![0.0; 2000];
            fill_normal(&mut Seed(seed).stream(), &mut values);
            values
        });
        let mut x = vec![0.0; 2000];
        (1..2000).for_each(|t| x[t] = 0.9 * x[t - 1] - 0.8 * y[t - 1] + 0.6 * noise[t]);
        let sample = Sample::new(&Data::new(Timing::Predictive, &y, &[&x])).unwrap();
        for (kind, expected) in [(Bootstrap::Echoing, -0.8), (Bootstrap::Residual, 0.0)] {
            let model = Wild::new(&sample, kind).unwrap();
            let mut block = model.blank();
            model.draw(Seed(2), &mut block);
            let own: Vec<f64> = block.iter().map(|value| value.0[0]).collect();
            let (y, x) = (&own[1..2000], &own[2000..]);
            let innovations = residuals(&[&x[1..1999], &x[2..]], &[0.9]);
            let found = Moments::of(&[&innovations, &y[..1998]]).correlation(&[1.0], &[0.0, 1.0]);
            // Under random signs the standard error is sqrt((1 + 2 * 0.8^2) / 2000), or 0.034.
            assert!((found - expected).abs() < 4.0 * 0.034, "{kind:?} {found}");
        }
    }
}
