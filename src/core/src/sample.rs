//! A checked sample, centred and scaled so that no result depends on units.

use crate::blocks::autoregression::lag_columns;
use crate::blocks::lanes::{mean, sum_pairs, vectorised};
use crate::blocks::moments::Moments;
use crate::{Error, Result, Variable, limits};
use smallvec::SmallVec;
use std::ops::Range;

/// Columns of equal length.
pub type Columns<'a> = SmallVec<[&'a [f64]; 6]>;

/// What the response is regressed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// `y[t]` on `x[t-1]`. The first row needs no response.
    Predictive,
    /// `y[t]` on `y[t-1]` and `x[t]`. The first row needs only the response.
    Dynamic,
}

impl Timing {
    /// The first row in which a variable is needed.
    fn first_needed(self, variable: Variable) -> usize {
        usize::from((self == Self::Predictive) == (variable == Variable::Response))
    }
}

/// A variable is `centre + scale` times its stored values.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    /// The mean.
    pub centre: f64,
    /// The mean absolute deviation, which cannot overflow as a sum of squares can.
    pub scale: f64,
}

/// A response and its predictors over consecutive periods.
#[derive(Clone, Debug)]
pub struct Sample {
    timing: Timing,
    rows: usize,
    /// The response, then each predictor.
    values: Vec<f64>,
    units: SmallVec<[Unit; 2]>,
    moments: Moments,
}

fn variables<'a>(
    response: &'a [f64],
    predictors: &'a [&'a [f64]],
) -> impl Iterator<Item = (Variable, &'a [f64])> {
    let others = predictors.iter().enumerate().map(|(j, x)| (Variable::Predictor(j), *x));
    std::iter::once((Variable::Response, response)).chain(others)
}

/// The rows left when missing values before a series starts and after it ends are trimmed.
/// A missing or infinite value inside them is an error.
pub fn span(timing: Timing, response: &[f64], predictors: &[&[f64]]) -> Result<Range<usize>> {
    let mut span = 0..response.len();
    for (variable, values) in variables(response, predictors) {
        let present = |value: &f64| !value.is_nan();
        let first = values.iter().position(present).ok_or(Error::Empty(variable))?;
        span.start = span.start.max(first.saturating_sub(timing.first_needed(variable)));
        span.end = span.end.min(values.iter().rposition(present).unwrap_or(first) + 1);
    }
    if span.len() < 2 {
        return Err(Error::TooFewRows { needed: predictors.len() + 3, have: span.len() });
    }
    for (variable, values) in variables(response, predictors) {
        let first = span.start + timing.first_needed(variable);
        check_finite(variable, &values[first..span.end], first)?;
    }
    Ok(span)
}

fn check_finite(variable: Variable, values: &[f64], offset: usize) -> Result<()> {
    // The fold has no early exit, so it is vectorised.
    if values.iter().fold(true, |all, value| all & value.is_finite()) {
        return Ok(());
    }
    let row = values.iter().position(|value| !value.is_finite()).unwrap_or(0) + offset;
    Err(Error::Missing { variable, row })
}

/// Centres and scales a series in place.
fn standardise(variable: Variable, values: &mut [f64], offset: usize) -> Result<Unit> {
    let unit = vectorised(
        #[inline(always)]
        || {
            let centre = mean(values);
            let spread = sum_pairs(values, values, |value, _| (value - centre).abs());
            let scale = spread / values.len() as f64;
            if scale.is_normal() {
                let factor = scale.recip();
                values.iter_mut().for_each(|value| *value = (*value - centre) * factor);
            }
            Unit { centre, scale }
        },
    );
    if !unit.scale.is_finite() {
        check_finite(variable, values, offset)?;
    } else if unit.scale <= 1e-14 * unit.centre.abs() {
        return Err(Error::Constant(variable));
    }
    if (1e-70..1e70).contains(&unit.scale) {
        return Ok(unit);
    }
    Err(Error::Numerical(format!(
        "{variable} varies by {:.1e}, too far from 1 for its variances to be held. Change its units.",
        unit.scale
    )))
}

/// A checked copy of one series, centred and scaled.
pub fn standardised_series(series: &[f64]) -> Result<Vec<f64>> {
    limits::ROWS.check(series.len() as f64)?;
    if series.len() < 5 {
        return Err(Error::TooFewRows { needed: 5, have: series.len() });
    }
    let mut values = series.to_vec();
    standardise(Variable::Predictor(0), &mut values, 0).map(|_| values)
}

impl Sample {
    /// Checks and copies the data, which must have no missing value where one is needed.
    pub fn new(timing: Timing, response: &[f64], predictors: &[&[f64]]) -> Result<Self> {
        let rows = response.len();
        if predictors.iter().any(|predictor| predictor.len() != rows) {
            return Err(Error::Argument("The variables differ in length.".into()));
        }
        let mut sample = Self::blank(timing, rows, predictors.len())?;
        sample.refill(|values| {
            for (stored, (_, given)) in values.chunks_mut(rows).zip(variables(response, predictors))
            {
                stored.copy_from_slice(given);
            }
        })?;
        Ok(sample)
    }

    /// The sample in some rows of longer data.
    pub fn within(
        timing: Timing,
        response: &[f64],
        predictors: &[&[f64]],
        rows: Range<usize>,
    ) -> Result<Self> {
        let predictors: Columns = predictors.iter().map(|x| &x[rows.clone()]).collect();
        Self::new(timing, &response[rows], &predictors)
    }

    /// Room for a sample, to be filled by [`Self::refill`].
    pub(crate) fn blank(timing: Timing, rows: usize, predictors: usize) -> Result<Self> {
        limits::ROWS.check(rows as f64)?;
        limits::PREDICTORS.check(predictors as f64)?;
        limits::VALUES.check(rows as f64 * (predictors + 1) as f64)?;
        if predictors == 0 && timing == Timing::Predictive {
            return Err(Error::Argument("A predictive regression needs a predictor.".into()));
        }
        if rows < 3 {
            return Err(Error::TooFewRows { needed: predictors + 3, have: rows });
        }
        let values = vec![0.0; rows * (predictors + 1)];
        Ok(Self { timing, rows, values, units: SmallVec::new(), moments: Moments::default() })
    }

    /// Has `write` put new data, the response first, where the old were.
    pub(crate) fn refill(&mut self, write: impl FnOnce(&mut [f64])) -> Result<()> {
        write(&mut self.values);
        self.units.clear();
        for (j, column) in self.values.chunks_mut(self.rows).enumerate() {
            let variable = j.checked_sub(1).map_or(Variable::Response, Variable::Predictor);
            let first = self.timing.first_needed(variable);
            self.units.push(standardise(variable, &mut column[first..], first)?);
        }
        let mut columns = self.regressors(1, 1);
        if self.timing == Timing::Predictive {
            columns.extend((0..self.predictors()).map(|j| &self.predictor(j)[1..]));
        }
        columns.push(&self.response()[1..]);
        let moments = Moments::of(&columns);
        drop(columns);
        self.moments = moments;
        Ok(())
    }

    /// What the response is regressed on.
    pub fn timing(&self) -> Timing {
        self.timing
    }

    /// The number of data rows, one more than the regression has.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of predictors, not counting a lagged response.
    pub fn predictors(&self) -> usize {
        self.units.len() - 1
    }

    /// The standardised response.
    pub fn response(&self) -> &[f64] {
        &self.values[..self.rows]
    }

    /// A standardised predictor.
    pub fn predictor(&self, j: usize) -> &[f64] {
        &self.values[(j + 1) * self.rows..][..self.rows]
    }

    /// The units of the response, then of each predictor.
    pub fn units(&self) -> &[Unit] {
        &self.units
    }

    /// The units of the regressor that has slope number `term`.
    #[inline]
    pub fn regressor_unit(&self, term: usize) -> Unit {
        match self.timing {
            Timing::Predictive => self.units[(term + 1).min(self.predictors())],
            Timing::Dynamic => self.units[term],
        }
    }

    /// What a standardised slope is multiplied by to be in the data's units.
    #[inline]
    pub fn slope_scale(&self, term: usize) -> f64 {
        self.units[0].scale / self.regressor_unit(term).scale
    }

    /// The moments of the regressors, then in a predictive regression of `x[t]`, then of `y[t]`.
    pub fn moments(&self) -> &Moments {
        &self.moments
    }

    /// The regressors for the responses from row `first` on, with `lags` lags of each predictor.
    pub fn regressors(&self, first: usize, lags: usize) -> Columns<'_> {
        let mut columns = Columns::new();
        if self.timing == Timing::Dynamic {
            columns.push(&self.response()[first - 1..self.rows - 1]);
        }
        for x in (0..self.predictors()).map(|j| self.predictor(j)) {
            match self.timing {
                Timing::Dynamic => columns.push(&x[first..]),
                Timing::Predictive => {
                    columns.extend((1..=lags).map(|lag| &x[first - lag..self.rows - lag]));
                }
            }
        }
        columns
    }

    /// The [`lag_columns`] of the one predictor, then the response.
    pub(crate) fn lag_columns(&self, order: usize) -> Vec<&[f64]> {
        let mut columns = lag_columns(self.predictor(0), order, order);
        columns.push(&self.response()[order..]);
        columns
    }

    /// Refuses a sample with fewer data rows than this.
    #[inline]
    pub(crate) fn require(&self, needed: usize) -> Result<()> {
        if self.rows < needed { Err(Error::TooFewRows { needed, have: self.rows }) } else { Ok(()) }
    }
}
