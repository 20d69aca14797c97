//! How forecasts compare with a benchmark (Goyal and Welch, 2008; Clark and West, 2007).
//!
//! With `e1` and `e0` the errors of model and benchmark over `P` periods at horizon `h`:
//!
//! - MSE-F is `(P - h + 1) (MSE0 - MSE1) / MSE1`;
//! - ENC-NEW is `(P - h + 1) mean(e0 (e0 - e1)) / MSE1`;
//! - Clark-West is the t-ratio of the mean of `2 e0 (e0 - e1)`, and Diebold-Mariano that of
//!   `e0^2 - e1^2`. Beyond one period their variance has Bartlett weights on `h` lags.

use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{Real, dot, kernel, row_by_row};
use crate::numeric::least_squares::residuals;
use crate::numeric::serial::{autocorrelation, bartlett_sum};
use crate::{Error, Result};

/// A statistic that is large when the model beats the benchmark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    /// McCracken's F-ratio of the mean squared errors.
    MseF,
    /// Clark and McCracken's test that the benchmark encompasses the model.
    EncNew,
    /// The t-ratio of the gain in squared error, adjusted for the noise of estimation.
    ClarkWest,
    /// The t-ratio of the gain in squared error.
    DieboldMariano,
}

impl Statistic {
    /// Every statistic.
    pub const ALL: [Self; 4] = [Self::MseF, Self::EncNew, Self::ClarkWest, Self::DieboldMariano];
}

/// Forecasts of consecutive periods, beside what happened.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a, N = f64> {
    /// The sum of the responses over each horizon.
    pub actual: &'a [N],
    /// The model's forecasts.
    pub forecast: &'a [N],
    /// The benchmark's forecasts.
    pub benchmark: &'a [N],
    /// The number of responses in each sum.
    pub horizon: usize,
    /// Which periods count, if not all.
    pub kept: Option<&'a [bool]>,
}

/// The figures that sum up a record.
#[derive(Clone, Debug)]
pub struct Accuracy {
    /// The periods that count.
    pub periods: usize,
    /// One less the ratio of the model's squared errors to the benchmark's.
    pub r_squared: f64,
    /// The same with Goyal and Welch's charge for each slope.
    pub adjusted: f64,
    /// The root mean squared errors of the model and the benchmark.
    pub rmse: [f64; 2],
    /// In the order of [`Statistic::ALL`].
    pub statistics: [f64; 4],
    /// The upper tails of Clark-West and Diebold-Mariano in Student's t.
    pub p_values: [f64; 2],
    /// The running sum of the benchmark's squared error less the model's.
    pub gain: Vec<f64>,
}

impl<N> Record<'_, N> {
    #[inline]
    pub(super) fn counts(&self, at: usize) -> bool {
        self.kept.is_none_or(|kept| kept[at])
    }

    fn periods(&self) -> usize {
        self.kept.map_or(self.actual.len(), |kept| kept.iter().filter(|&&kept| kept).count())
    }
}

/// A function of the errors `(e1, e0)` in one period, which is zero if the period does not count.
#[inline(always)]
fn loss<N: Real>(record: &Record<N>, at: usize, term: impl Copy + Fn(N, N) -> N) -> N {
    let actual = record.actual[at];
    if record.counts(at) {
        term(actual - record.forecast[at], actual - record.benchmark[at])
    } else {
        N::default()
    }
}

#[inline(always)]
fn total<N: Real>(record: &Record<N>, term: impl Copy + Fn(N, N) -> N) -> N {
    let (mut sum, mut first) = (N::default(), 0);
    // One record's periods go side by side, as the draws do.
    if N::COUNT == 1 && record.kept.is_none() {
        let mut sums = [sum; 8];
        let [actual, forecast, benchmark] = [record.actual, record.forecast, record.benchmark]
            .map(|all| pulp::as_arrays::<8, _>(all).0);
        for ((y, own), other) in actual.iter().zip(forecast).zip(benchmark) {
            (0..8).for_each(|j| sums[j] += term(y[j] - own[j], y[j] - other[j]));
        }
        (sum, first) = (sums.into_iter().fold(sum, |a, b| a + b), 8 * actual.len());
    }
    for at in first..record.actual.len() {
        row_by_row::<N>();
        sum += loss(record, at, term);
    }
    sum
}

#[inline(always)]
fn gain<N: Real>(e1: N, e0: N) -> N {
    (e0 - e1) * (e0 + e1)
}

#[inline(always)]
fn encompassing<N: Real>(e1: N, e0: N) -> N {
    e0 * (e0 - e1)
}

#[inline(always)]
fn f_ratio<N: Real>(record: &Record<N>, term: impl Copy + Fn(N, N) -> N) -> N {
    let spare = (record.periods() + 1).checked_sub(record.horizon).filter(|&spare| spare > 0);
    total(record, term) / total(record, |e1, _| e1 * e1) * spare.map_or(f64::NAN, |s| s as f64)
}

#[inline(always)]
fn t_ratio<N: Real>(record: &Record<N>, term: impl Copy + Fn(N, N) -> N) -> N {
    let periods = record.periods() as f64;
    let centre = total(record, term) * periods.recip();
    let mut deviations = vec![N::default(); record.actual.len()];
    for (at, deviation) in deviations.iter_mut().enumerate() {
        row_by_row::<N>();
        if record.counts(at) {
            *deviation = loss(record, at, term) - centre;
        }
    }
    let lags = if record.horizon > 1 { record.horizon } else { 0 };
    let sum = bartlett_sum(&deviations, &deviations, lags) * 2.0 - dot(&deviations, &deviations);
    centre / (sum * (periods * (periods - 1.0)).recip()).sqrt()
}

/// One statistic of a record. A t-ratio is NaN if the model never leaves the benchmark.
pub(super) fn statistic<N: Real>(record: &Record<N>, statistic: Statistic) -> N {
    kernel!(
        N,
        match statistic {
            Statistic::MseF => f_ratio(record, gain),
            Statistic::EncNew => f_ratio(record, encompassing),
            Statistic::ClarkWest => t_ratio(record, encompassing),
            Statistic::DieboldMariano => t_ratio(record, gain),
        }
    )
}

impl Record<'_> {
    pub(super) fn check(&self) -> Result<()> {
        let kept = self.kept.map_or(self.actual.len(), <[bool]>::len);
        if [self.forecast.len(), self.benchmark.len(), kept] != [self.actual.len(); 3]
            || self.horizon == 0
        {
            return Err(Error::Argument("The forecasts and the outcomes do not match.".into()));
        }
        Ok(())
    }

    /// The autocorrelations of the benchmark's errors, from the horizon's lag to three beyond it.
    pub fn memory(&self) -> [f64; 4] {
        let errors = residuals(&[self.benchmark, self.actual], &[1.0]);
        [0, 1, 2, 3].map(|more| autocorrelation(&errors, self.horizon + more))
    }

    /// Sums up the forecasts of a model with this many slopes, which is NaN if it is not known.
    pub fn accuracy(&self, slopes: f64) -> Result<Accuracy> {
        self.check()?;
        let periods = self.periods() as f64;
        let squares = [total(self, |e1, _| e1 * e1), total(self, |_, e0| e0 * e0)];
        let (ratio, spare) = (squares[0] / squares[1], periods - slopes - 1.0);
        let statistics = Statistic::ALL.map(|which| statistic(self, which));
        let accumulate = |sum: &mut f64, at: usize| {
            *sum += loss(self, at, gain);
            Some(*sum)
        };
        Ok(Accuracy {
            periods: self.periods(),
            r_squared: 1.0 - ratio,
            adjusted: if spare > 0.0 { 1.0 - ratio * (periods - 1.0) / spare } else { f64::NAN },
            rmse: squares.map(|sum| (sum / periods).sqrt()),
            p_values: [2, 3].map(|at| Reference::Student(periods - 1.0).tail(statistics[at])),
            statistics,
            gain: (0..self.actual.len()).scan(0.0, accumulate).collect(),
        })
    }
}
