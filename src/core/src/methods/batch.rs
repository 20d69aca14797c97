//! Methods that are a formula in one predictor's moments, and so can take many samples at once.

use crate::model::single::{Figures, Single};
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{Lanes, Real, kernel};
use crate::{Data, Evidence};
use std::any::Any;
use std::cell::RefCell;

/// A test in each lane.
pub enum Test {
    /// Signed statistics, with their distribution.
    Signed(Lanes, Reference),
    /// Any other evidence.
    Each(Vec<Evidence>),
}

impl Test {
    /// One lane's evidence.
    #[inline]
    pub fn lane(&self, lane: usize) -> Evidence {
        match self {
            Self::Signed(statistics, reference) => Evidence::Signed(statistics.0[lane], *reference),
            Self::Each(all) => all[lane],
        }
    }
}

/// A sample with one predictor in each lane.
pub struct Batch<'a> {
    /// The series, as they stand.
    pub data: Data<'a, Lanes>,
    /// Their least-squares fit.
    pub fit: Single<Lanes>,
    /// Zero in the lanes that are far from any sample that a fit refuses, and elsewhere NaN.
    pub ordinary: Lanes,
    /// What one method leaves for the next: an estimate and a test often share their likelihood.
    pub(super) left: RefCell<Option<Box<dyn Any>>>,
}

impl<'a> Batch<'a> {
    /// Fits the samples.
    pub fn new(data: Data<'a, Lanes>) -> Self {
        let fit = Single::of_lanes(&data);
        let ordinary =
            Lanes(std::array::from_fn(|lane| if fit.is_ordinary(lane) { 0.0 } else { f64::NAN }));
        Self { fit, ordinary, data, left: RefCell::new(None) }
    }
}

/// A method in lanes. It runs the formulas of a user's fit.
pub trait Lanewise {
    /// The estimates. A lane whose slope is NaN is fitted by itself.
    fn figures(&self, batch: &Batch) -> Figures<Lanes>;

    /// The fewest data rows that a fit takes.
    fn least_rows(&self) -> usize {
        5
    }

    /// Whether it has a standard error.
    fn has_error(&self) -> bool {
        true
    }

    /// Tests a value of the slope.
    fn test(&self, _: &Batch, figures: &Figures<Lanes>, value: f64) -> Test {
        ratio(figures, value)
    }

    /// The test that the interval inverts, if that is not [`Self::test`].
    fn interval_test(&self, _: &Batch, _value: f64) -> Option<Test> {
        None
    }
}

/// The slope's distance from a value, in standard errors.
pub(super) fn ratio(figures: &Figures<Lanes>, value: f64) -> Test {
    Test::Signed(kernel!((figures.slope - value) / figures.variance.sqrt()), figures.reference)
}
