//! Series by role, and the one place where they are lined up as the rows of a regression.

use super::specification::{Role, Specification, Timing};
use crate::numeric::autoregression::lag_columns;
use crate::numeric::lanes::mean;
use crate::numeric::least_squares::Columns;
use crate::{Error, Result, Variable};
use std::ops::Range;

/// Series over the same consecutive periods: one sample, or one in each lane.
#[derive(Clone, Debug)]
pub struct Data<'a, T = f64> {
    /// The roles and the timing of the terms.
    pub specification: Specification,
    /// The response.
    pub response: &'a [T],
    /// The tested predictors, and then the controls.
    pub predictors: Columns<'a, T>,
    /// The fixed terms, which are the same in every lane.
    pub fixed: Columns<'a>,
}

impl<'a, T> Data<'a, T> {
    /// A response and its predictors, with no fixed terms.
    pub fn new(model: impl Into<Specification>, response: &'a [T], predictors: &[&'a [T]]) -> Self {
        let (specification, fixed) = (model.into(), Columns::new());
        Self { specification, response, predictors: predictors.to_vec(), fixed }
    }

    /// The same model for other `values`: a response and then each predictor, of the same length.
    pub fn with_values<'b, U>(&self, values: &'b [U]) -> Data<'b, U>
    where
        'a: 'b,
    {
        let (response, rest) = values.split_at(self.rows());
        let (predictors, fixed) = (rest.chunks(self.rows()).collect(), self.fixed.clone());
        Data { specification: self.specification, response, predictors, fixed }
    }

    /// The number of periods.
    pub fn rows(&self) -> usize {
        self.response.len()
    }

    /// The roles that some term plays.
    pub fn roles(&self) -> impl Iterator<Item = Role> {
        let Specification { controls, own_lags, overlap, .. } = self.specification;
        let counts = [controls, self.fixed.len(), own_lags, overlap - 1];
        Role::ALL.into_iter().zip(counts).filter(|role| role.1 > 0).map(|role| role.0)
    }

    /// The same series in some of their rows.
    pub fn within(&self, rows: Range<usize>) -> Self {
        Self {
            specification: self.specification,
            predictors: self.predictors.iter().map(|x| &x[rows.clone()]).collect(),
            fixed: self.fixed.iter().map(|x| &x[rows.clone()]).collect(),
            response: &self.response[rows],
        }
    }

    /// The same with some of the tested predictors, and every control.
    pub fn only(&self, tested: &[usize]) -> Self {
        let controls = &self.predictors[self.predictors.len() - self.specification.controls..];
        let predictors =
            tested.iter().map(|&j| &self.predictors[j]).chain(controls).copied().collect();
        Self { predictors, fixed: self.fixed.clone(), ..*self }
    }

    /// The regressors that have slopes, for the responses from row `first` on. A single predictor
    /// may have several `lags`.
    pub fn regressors(&self, first: usize, lags: usize) -> Columns<'a, T> {
        if self.specification.timing == Timing::Dynamic {
            let current = self.predictors.iter().map(|x| &x[first..]);
            return [&self.response[first - 1..self.rows() - 1]]
                .into_iter()
                .chain(current)
                .collect();
        }
        let mut columns = lag_columns(&self.predictors, lags, first);
        columns.truncate(lags * self.predictors.len());
        columns
    }

    /// The [`Self::regressors`], and then those responses.
    pub fn regression(&self, first: usize, lags: usize) -> Columns<'a, T> {
        let mut columns = self.regressors(first, lags);
        columns.push(&self.response[first..]);
        columns
    }

    /// The predictors' [`lag_columns`] from row `first` on, and then the response.
    pub fn system(&self, first: usize, order: usize) -> Columns<'a, T> {
        let mut columns = lag_columns(&self.predictors, order, first);
        columns.push(&self.response[first..]);
        columns
    }

    /// The response's own lags, for the responses from row `first` on.
    pub fn own_lags(&self, first: usize) -> Columns<'a, T> {
        let Specification { own_lags, overlap, .. } = self.specification;
        let lag = |back: usize| &self.response[first - back..self.rows() - back];
        (overlap..overlap + own_lags).map(lag).collect()
    }
}

impl<'a> Data<'a> {
    /// The response, the predictors and the fixed terms.
    pub(super) fn variables(&self) -> impl Iterator<Item = (Variable, &'a [f64])> {
        let predictors =
            self.predictors.iter().enumerate().map(|(j, x)| (Variable::Predictor(j), *x));
        let fixed = self.fixed.iter().enumerate().map(|(j, x)| (Variable::Fixed(j), *x));
        [(Variable::Response, self.response)].into_iter().chain(predictors).chain(fixed)
    }

    /// Whether a predictor lacks its last row, as the specification may allow.
    pub fn is_open(&self) -> bool {
        self.specification.open
            && self.predictors.iter().any(|x| x.last().is_some_and(|x| x.is_nan()))
    }

    /// The first rows, which only supply own lags.
    pub fn skipped(&self) -> usize {
        let Specification { own_lags, overlap, .. } = self.specification;
        let absent = usize::from(!self.response.first().is_some_and(|first| first.is_finite()));
        if own_lags == 0 { 0 } else { absent + overlap + own_lags - 2 }
    }

    /// The rows left when missing values before a series starts and after it ends are trimmed.
    /// A missing or infinite value inside them is an error.
    pub fn span(&self) -> Result<Range<usize>> {
        let (mut span, needed) = (0..self.rows(), |of| self.specification.first_needed(of));
        let spare =
            |of| usize::from(self.specification.open && matches!(of, Variable::Predictor(_)));
        for (variable, values) in self.variables() {
            let present = |value: &f64| !value.is_nan();
            let first = values.iter().position(present).ok_or(Error::Empty(variable))?;
            span.start = span.start.max(first.saturating_sub(needed(variable)));
            span.end = span
                .end
                .min(values.iter().rposition(present).unwrap_or(first) + 1 + spare(variable));
        }
        if span.len() < 2 {
            return Err(Error::TooFewRows { needed: self.predictors.len() + 3, have: span.len() });
        }
        for (variable, values) in self.variables() {
            let first = span.start + needed(variable);
            let end = span.end - spare(variable) * usize::from(values[span.end - 1].is_nan());
            check_finite(variable, &values[first..end], first)?;
        }
        Ok(span)
    }
}

pub(super) fn check_finite(variable: Variable, values: &[f64], offset: usize) -> Result<()> {
    // A finite mean settles it in one quick pass.
    if mean(values).is_finite() || values.iter().all(|value| value.is_finite()) {
        return Ok(());
    }
    let row = values.iter().position(|value| !value.is_finite()).unwrap_or(0) + offset;
    Err(Error::Missing { variable, row })
}
