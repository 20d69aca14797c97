//! What forecasts of an excess return are worth to a mean-variance investor (Campbell and
//! Thompson, 2008; Rapach and Zhou, 2013).
//!
//! The weight on the risky asset is `forecast / (risk_aversion * variance)`, within bounds. At
//! horizon `h` a portfolio is held for `h` periods, the variance is `h` times that of one period,
//! and the overlapping holdings of all `h` calendars are pooled.

use super::Record;
use crate::numeric::least_squares::running_sums;
use crate::numeric::moments::Moments;
use crate::{Error, Result};

/// The investor's tastes and constraints.
#[derive(Clone, Copy, Debug)]
pub struct Investor {
    /// Relative risk aversion.
    pub risk_aversion: f64,
    /// The least and the greatest weight.
    pub bounds: [f64; 2],
    /// The cost of changing the weight by one.
    pub cost: f64,
    /// The most past returns from which the variance is estimated.
    pub memory: usize,
    /// The periods in a year.
    pub frequency: f64,
}

/// A portfolio's results after costs, at annual rates.
#[derive(Clone, Copy, Debug)]
pub struct Performance {
    /// The certainty-equivalent return.
    pub utility: f64,
    /// The Sharpe ratio.
    pub sharpe: f64,
    /// The sum of the changes in weight.
    pub turnover: f64,
}

/// The mean and the sum of squares about it.
fn moments(values: &[f64]) -> (f64, f64) {
    let moments = Moments::of(&[values]);
    (moments.means[0], moments.get(0, 0))
}

impl Investor {
    /// The results of following the model, then the benchmark. `returns` are the one-period simple
    /// excess returns up to the last one forecast; `riskfree` starts with the first one forecast.
    pub fn follow(
        &self,
        record: &Record,
        returns: &[f64],
        riskfree: &[f64],
    ) -> Result<[Performance; 2]> {
        record.check()?;
        let (periods, horizon) = (record.actual.len(), record.horizon);
        let covered = periods + horizon - 1;
        if periods == 0 || riskfree.len() != covered || returns.len() < covered + 2 {
            return Err(Error::Argument("The returns do not cover the forecasts.".into()));
        }
        let variance = |known: usize| {
            let past = &returns[known.saturating_sub(self.memory)..known];
            horizon as f64 * moments(past).1 / past.len() as f64
        };
        let variances: Vec<f64> = (returns.len() - covered..).take(periods).map(variance).collect();
        let riskfree = running_sums(riskfree, horizon);
        Ok([record.forecast, record.benchmark].map(|forecasts| {
            let weight = |(forecast, variance): (&f64, &f64)| {
                let wanted = if *forecast == 0.0 { 0.0 } else { forecast / variance };
                (wanted / self.risk_aversion).max(self.bounds[0]).min(self.bounds[1])
            };
            let weights: Vec<f64> = forecasts.iter().zip(&variances).map(weight).collect();
            self.hold(&weights, record, &riskfree)
        }))
    }

    /// The first portfolio costs nothing to set up.
    fn hold(&self, weights: &[f64], record: &Record, riskfree: &[f64]) -> Performance {
        let (mut excess, mut gross, mut traded) = (Vec::new(), Vec::new(), 0.0);
        for at in (0..weights.len()).filter(|&at| record.counts(at)) {
            let before = at.checked_sub(record.horizon).unwrap_or(at);
            let trade = (weights[at] - weights[before]).abs();
            let earned = weights[at] * record.actual[at] - self.cost * trade;
            excess.push(earned);
            gross.push(earned + riskfree[at]);
            traded += trade;
        }
        let (count, yearly) = (excess.len() as f64, self.frequency / record.horizon as f64);
        let ((premium, spread), (mean, squares)) = (moments(&excess), moments(&gross));
        Performance {
            utility: yearly * (mean - self.risk_aversion / 2.0 * squares / (count - 1.0)),
            sharpe: yearly.sqrt() * premium / (spread / (count - 1.0)).sqrt(),
            turnover: yearly * traded / count,
        }
    }
}
