//! A method's estimate on a sample, with its tests and intervals, in the data's units.

use super::inference::{Bounded, Inference, Null, Request, Restriction, Workings, only, single};
use super::wald::Wald;
use crate::{Alternative, Context, Error, Estimate, Evidence, Result, Sample, Timing};

/// An estimate that can be tested.
pub struct Fit<'a> {
    /// The slopes and what goes with them.
    pub estimate: Estimate,
    pub(crate) sample: &'a Sample,
    pub(crate) context: Context<'a>,
    inference: Box<dyn Inference>,
}

impl<'a> Fit<'a> {
    /// Joins an estimate in standardised units to its inference.
    pub fn new(
        mut estimate: Estimate,
        inference: impl Inference + 'static,
        sample: &'a Sample,
        context: Context<'a>,
    ) -> Result<Self> {
        estimate.finish(sample)?;
        Ok(Self { estimate, sample, context, inference: Box::new(inference) })
    }

    /// The same for an estimate that is tested by its standard errors.
    pub fn wald(estimate: Estimate, sample: &'a Sample, context: Context<'a>) -> Result<Self> {
        Self::new(estimate, Wald, sample, context)
    }

    /// The null that fixes one slope and leaves the others free.
    pub fn only(&self, term: usize, value: f64) -> Null {
        only(self.estimate.slopes.len(), term, value)
    }

    /// Tests that each slope has the given value; those given as `None` are left free.
    pub fn test(&self, null: &[Option<f64>]) -> Result<Evidence> {
        self.standardised(null)?;
        match single(null) {
            Some((term, value)) => self.test_one(term, value),
            None => self.inference.joint(self, null),
        }
    }

    /// Tests one slope, and leaves the others free.
    pub fn test_one(&self, term: usize, value: f64) -> Result<Evidence> {
        self.inference.test(self, term, value)
    }

    /// [`Self::test_one`], and the same under another bound on the root if the method has one.
    pub fn under_both_bounds(&self, term: usize, value: f64) -> Result<(Evidence, Bounded)> {
        self.inference.under_both_bounds(self, term, value)
    }

    /// The test that [`Self::interval`] inverts, if that is not [`Self::test_one`].
    pub fn interval_test(&self, term: usize, value: f64) -> Option<Result<Evidence>> {
        self.inference.interval_test(self, term, value)
    }

    /// The confidence interval for one slope. It is NaN if the method has none at this level.
    pub fn interval(&self, term: usize, level: f64, alternative: Alternative) -> Result<[f64; 2]> {
        self.inference.interval(self, Request { term, level, alternative }.checked()?)
    }

    /// The interval that inverts [`Self::test_one`], for a row that shows both.
    pub fn tested_interval(&self, request: Request) -> Result<[f64; 2]> {
        self.inference.tested_interval(self, request.checked()?)
    }

    /// Whether the p-values hold at every level, and so may be reported.
    pub fn has_p_value(&self) -> bool {
        self.inference.has_p_value()
    }

    /// The likelihood's maximum under a null, if the method has a likelihood.
    pub fn restricted(&self, null: &[Option<f64>]) -> Result<Option<Restriction>> {
        self.inference.restricted(self, null)
    }

    /// The figures behind the method's test.
    pub fn workings(&self) -> Workings {
        self.inference.workings(self)
    }

    /// A null value in standardised units.
    pub(crate) fn scaled(&self, term: usize, value: f64) -> Result<f64> {
        let scaled = value / self.sample.slope_scale(term);
        if scaled.abs() < 1e30 {
            return Ok(scaled);
        }
        Err(Error::Argument("`null` is too large for the units of the data.".into()))
    }

    pub(crate) fn standardised(&self, null: &[Option<f64>]) -> Result<Null> {
        if null.len() != self.estimate.slopes.len() || null.iter().all(Option::is_none) {
            return Err(Error::Argument("`null` must give a value for at least one slope.".into()));
        }
        let scaled = |(term, value): (usize, &Option<f64>)| {
            value.map(|value| self.scaled(term, value)).transpose()
        };
        null.iter().enumerate().map(scaled).collect()
    }

    /// The number of slopes that are not those of controls.
    pub fn tested(&self) -> usize {
        self.estimate.slopes.len() + self.sample.tested() - self.sample.predictors()
    }

    /// The sample.
    pub fn sample(&self) -> &'a Sample {
        self.sample
    }

    /// The number of regression rows.
    pub fn rows(&self) -> usize {
        self.sample.rows() - self.estimate.first_row - self.estimate.horizon + 1
    }

    /// The number of lags of each predictor in the regression.
    pub fn lags(&self) -> usize {
        match self.sample.timing() {
            Timing::Predictive => self.estimate.slopes.len() / self.sample.predictors(),
            Timing::Dynamic => 1,
        }
    }
}
