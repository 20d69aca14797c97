//! Tests between two forecasts. `d` is the loss of the first less that of the second.

use crate::numeric::distributions::{Reference, chi_square_tail};
use crate::numeric::lanes::{Lanes, dot, mean};
use crate::numeric::least_squares::{centre, running_sums};
use crate::numeric::matrix::invert;
use crate::resample::losses::EqualLoss;
use crate::resample::{Draws, Plan, critical, p_value};
use crate::{Context, Error, Result, Workers};
use nalgebra::{DMatrix, DVector};

/// The share of the periods in each window of the fluctuation test.
const SHARE: f64 = 0.3;

/// A test's result. The statistic and the p-value are NaN if it is not defined.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// The quantity that the test is about, if there is one.
    pub estimate: f64,
    /// The statistic.
    pub statistic: f64,
    /// Its p-value.
    pub p_value: f64,
}

/// Giacomini and Rossi's (2010) test that two forecasts were equally good at all times.
#[derive(Clone, Debug)]
pub struct Fluctuation {
    /// The standardised sum of `d` in each window.
    pub path: Vec<f64>,
    /// The test, on the largest of those in size.
    pub outcome: Outcome,
    /// The size that the largest exceeds by chance with the probability asked for.
    pub critical: f64,
}

/// A series of differences between forecasts that span `horizon` periods.
#[derive(Clone, Copy, Debug)]
pub struct Differences<'a> {
    values: &'a [f64],
    horizon: usize,
}

/// The long-run covariance of two series about zero, over `horizon - 1` lags, with equal weights
/// or Bartlett's.
fn long_run(a: &[f64], b: &[f64], horizon: usize, bartlett: bool) -> f64 {
    let weight = |lag: usize| if bartlett { 1.0 - lag as f64 / horizon as f64 } else { 1.0 };
    let both = |lag: usize| weight(lag) * (dot(&a[lag..], b) + dot(a, &b[lag..]));
    (dot(a, b) + (1..horizon).map(both).sum::<f64>()) / a.len() as f64
}

impl<'a> Differences<'a> {
    /// Checks that there are enough of them.
    pub fn new(values: &'a [f64], horizon: usize) -> Result<Self> {
        super::check(&[values], horizon).map(|_| Self { values, horizon })
    }

    /// The long-run variance, with Bartlett's weights if equal ones make it negative. It is NaN if
    /// the differences do not vary.
    fn variance(self) -> f64 {
        let mut centred = self.values.to_vec();
        let noise = (1e-12 * centre(&mut centred)).powi(2);
        let variance = |bartlett| long_run(&centred, &centred, self.horizon, bartlett);
        [false, true].into_iter().map(variance).find(|&s| s > noise).unwrap_or(f64::NAN)
    }

    /// Diebold and Mariano's test of a zero mean, with the correction of Harvey, Leybourne and
    /// Newbold (1997), against `sides` alternatives of which one is a positive mean.
    pub fn mean_test(self, sides: usize) -> Outcome {
        let (n, h, estimate) = (self.values.len() as f64, self.horizon as f64, mean(self.values));
        let statistic =
            estimate * ((n + 1.0 - 2.0 * h + h * (h - 1.0) / n) / self.variance()).sqrt();
        let size = if sides == 2 { statistic.abs() } else { statistic };
        Outcome {
            estimate,
            statistic,
            p_value: sides as f64 * Reference::Student(n - 1.0).tail(size),
        }
    }

    /// Giacomini and White's (2006) test that neither a constant nor these instruments, each known
    /// when the forecast in its row was made, predict `d`. With none it uses the latest known `d`.
    pub fn conditional_test(self, instruments: &[&[f64]]) -> Result<Outcome> {
        super::check(&[&[self.values], instruments].concat(), self.horizon)?;
        let (d, instruments) = match instruments {
            [] => (&self.values[self.horizon..], &[self.values][..]),
            _ => (self.values, instruments),
        };
        // Centring and scaling an instrument leave the statistic as it is, and keep its digits.
        let times = |instrument: &&[f64]| {
            let mut z = instrument[..d.len()].to_vec();
            centre(&mut z);
            let scale = dot(&z, &z).sqrt();
            z.iter().zip(d).map(|(z, d)| z / scale * d).collect()
        };
        let z: Vec<Vec<f64>> =
            [d.to_vec()].into_iter().chain(instruments.iter().map(times)).collect();
        let means = DVector::from_fn(z.len(), |j, _| mean(&z[j]));
        let inverse = |bartlett| {
            let entry = |i: usize, j: usize| long_run(&z[i], &z[j], self.horizon, bartlett);
            invert(&DMatrix::from_fn(z.len(), z.len(), entry)).ok()
        };
        let form = inverse(false).or_else(|| inverse(true)).map(|s| means.dot(&(s * &means)));
        let statistic = d.len() as f64 * form.unwrap_or(f64::NAN);
        let p_value = chi_square_tail(statistic, z.len() as f64) + 0.0 * statistic;
        Ok(Outcome { estimate: f64::NAN, statistic, p_value })
    }

    fn path(self) -> Vec<f64> {
        let width = (SHARE * self.values.len() as f64).round();
        let scale = (width * self.variance()).sqrt().recip();
        running_sums(self.values, width as usize).iter().map(|sum| sum * scale).collect()
    }

    /// The fluctuation test, whose null is simulated for this many periods and this horizon.
    pub fn fluctuation(self, size: f64, draws: usize, context: Context) -> Result<Fluctuation> {
        let (periods, horizon) = (self.values.len(), self.horizon);
        let largest = |path: &[f64]| path.iter().fold(path[0].abs(), |most, z| z.abs().max(most));
        let statistic = |block: &Vec<Vec<f64>>, found: &mut [Lanes], _: &Workers| {
            for (slot, values) in found[0].0.iter_mut().zip(block) {
                *slot = largest(&Differences { values: &values[..periods], horizon }.path());
            }
            Ok(())
        };
        let plan = Plan { draws, rows: periods, width: 1, cost: (periods * (8 + horizon)) as f64 };
        let drawn = Draws::of(&EqualLoss { periods, horizon }, plan, context, || statistic)?;
        let path = self.path();
        let statistic = largest(&path);
        let p_value = p_value(drawn.column(0), statistic) + 0.0 * statistic;
        let outcome = Outcome { estimate: f64::NAN, statistic, p_value };
        Ok(Fluctuation { path, outcome, critical: critical(drawn.column(0), size) })
    }
}

/// Harvey, Leybourne and Newbold's (1998) test that the `other` forecast adds nothing to this one.
/// The estimate is the other's best weight in their average.
pub fn encompassing(errors: &[f64], other: &[f64], horizon: usize) -> Result<Outcome> {
    super::check(&[errors, other], horizon)?;
    let gaps: Vec<f64> = errors.iter().zip(other).map(|(a, b)| a - b).collect();
    let products: Vec<f64> = errors.iter().zip(&gaps).map(|(a, b)| a * b).collect();
    let estimate = dot(errors, &gaps) / dot(&gaps, &gaps);
    Ok(Outcome { estimate, ..Differences::new(&products, horizon)?.mean_test(1) })
}

/// Pesaran and Timmermann's (1992) test that a forecast has the right sign more often than
/// independence implies. The estimate is how often it has. Zero counts as negative.
pub fn direction(actual: &[f64], forecast: &[f64]) -> Result<Outcome> {
    if actual.len() != forecast.len() {
        return Err(Error::Argument("The forecasts and the outcomes do not match.".into()));
    }
    let n = actual.len() as f64;
    let [p, q] = [actual, forecast].map(|x| x.iter().filter(|&&x| x > 0.0).count() as f64 / n);
    let right = actual.iter().zip(forecast).filter(|(a, f)| (**a > 0.0) == (**f > 0.0));
    let estimate = right.count() as f64 / n;
    // Their V(P) - V(P*), with its terms collected.
    let variance = 4.0 * p * (1.0 - p) * q * (1.0 - q) * (n - 1.0) / (n * n);
    let excess = estimate - p * q - (1.0 - p) * (1.0 - q);
    let statistic = if variance > 0.0 { excess / variance.sqrt() } else { f64::NAN };
    Ok(Outcome { estimate, statistic, p_value: Reference::Normal.tail(statistic) })
}
