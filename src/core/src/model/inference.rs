//! How an estimate is tested: the questions that can be put, and the trait that answers them.

use super::wald;
use crate::numeric::matrix::Values;
use crate::{Alternative, Error, Evidence, Fit, Result};
use smallvec::SmallVec;

/// A value for each slope that is tested.
pub type Null = SmallVec<[Option<f64>; 2]>;

/// The null that fixes one of `terms` slopes.
pub(crate) fn only(terms: usize, term: usize, value: f64) -> Null {
    let mut null = Null::new();
    (0..terms).for_each(|j| null.push((j == term).then_some(value)));
    null
}

/// The one slope that a null fixes and its value, unless it fixes several.
#[inline]
pub fn single(null: &[Option<f64>]) -> Option<(usize, f64)> {
    let mut fixed = null.iter().enumerate().filter_map(|(term, value)| Some((term, (*value)?)));
    fixed.next().filter(|_| fixed.next().is_none())
}

/// The likelihood's maximum under a null.
#[derive(Clone, Debug)]
pub struct Restriction {
    /// The likelihood ratio statistic.
    pub statistic: f64,
    /// The dynamics estimated under the null, in standardised units.
    pub ar: Values,
    /// Whether those dynamics have a unit root.
    pub on_bound: bool,
}

/// A test under another bound on the predictors' root than the method's own.
#[derive(Clone, Copy, Debug)]
pub struct Bounded {
    /// That bound, or NaN for a method that has none.
    pub max_root: f64,
    /// The test, if it could be made.
    pub evidence: Option<Evidence>,
}

impl Bounded {
    /// No second test.
    pub const NONE: Self = Self { max_root: f64::NAN, evidence: None };
}

/// The interval wanted for one slope.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    /// Which slope.
    pub term: usize,
    /// The confidence level.
    pub level: f64,
    /// The side.
    pub alternative: Alternative,
}

impl Request {
    pub(super) fn checked(self) -> Result<Self> {
        let valid = self.level > 0.0 && self.level < 1.0;
        valid
            .then_some(self)
            .ok_or_else(|| Error::Argument("The confidence level must lie between 0 and 1.".into()))
    }
}

/// One of the figures behind a result.
#[derive(Clone, Debug)]
pub enum Figure {
    /// Numbers, which are NaN where there is none.
    Numbers(Vec<f64>),
    /// Counts, or positions from one.
    Counts(Vec<usize>),
    /// Yes or no.
    Flag(bool),
}

impl Figure {
    /// Some numbers.
    pub fn of<'a>(numbers: impl IntoIterator<Item = &'a f64>) -> Self {
        Self::Numbers(numbers.into_iter().copied().collect())
    }
}

/// The figures behind a result, by name, for a printout.
pub type Workings = Vec<(&'static str, Figure)>;

/// How a fit's slopes are tested. Nulls and intervals are in the data's units.
pub trait Inference {
    /// Tests one slope, and leaves the others free.
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence>;

    /// [`Self::test`], and the same test with a mildly explosive root allowed if it was not, or else
    /// forbidden. Together they cost little more than one.
    fn under_both_bounds(&self, fit: &Fit, term: usize, value: f64) -> Result<(Evidence, Bounded)> {
        Ok((self.test(fit, term, value)?, Bounded::NONE))
    }

    /// The interval for one slope. It is NaN if there is none at this level.
    fn interval(&self, _: &Fit, _: Request) -> Result<[f64; 2]> {
        Ok([f64::NAN; 2])
    }

    /// The interval that inverts [`Self::test`].
    fn tested_interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        self.interval(fit, request)
    }

    /// Tests two or more slopes; those given as `None` are left free.
    fn joint(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Evidence> {
        wald::joint(&fit.estimate, null)
    }

    /// The test that [`Self::interval`] inverts, if that is not [`Self::test`].
    fn interval_test(&self, _: &Fit, _term: usize, _value: f64) -> Option<Result<Evidence>> {
        None
    }

    /// Whether the p-values hold at every level, and so may be reported.
    fn has_p_value(&self) -> bool {
        true
    }

    /// The likelihood's maximum under a null, if there is a likelihood.
    fn restricted(&self, _: &Fit, _null: &[Option<f64>]) -> Result<Option<Restriction>> {
        Ok(None)
    }

    /// The figures behind the test.
    fn workings(&self, _: &Fit) -> Workings {
        Workings::new()
    }
}
