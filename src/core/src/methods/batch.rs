//! Methods that are a formula in one predictor's moments, and so can take many samples at once.

use crate::model::single::{Figures, Single};
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{Lanes, Real, kernel};
use crate::numeric::running::Running;
use crate::{Data, Evidence};
use std::any::Any;
use std::array::from_fn;
use std::cell::RefCell;
use std::ops::Range;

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
    /// The response and the predictor of which `data` may be a window, and its first row in them.
    whole: ([&'a [Lanes]; 2], usize),
    /// The moments of a moving window, and those of its parts.
    window: Option<Running<'a, Lanes>>,
    parts: RefCell<Vec<Running<'a, Lanes>>>,
}

impl<'a> Batch<'a> {
    /// Fits the samples.
    pub fn new(data: Data<'a, Lanes>) -> Self {
        let (fit, whole) = (Single::of_lanes(&data), ([data.response, data.predictors[0]], 0));
        let (left, parts) = Default::default();
        Self { fit, ordinary: fit.ordinary(), data, left, whole, window: None, parts }
    }

    /// Moves to some rows of the samples, at a cost that does not grow with their number. Neither
    /// end may be before the last call's.
    pub fn cover(&mut self, rows: Range<usize>) {
        let [y, x] = self.whole.0;
        let window = self.window.get_or_insert_with(|| Running::new(vec![x, &x[1..], &y[1..]]));
        window.follow(rows.start..rows.end - 1);
        let (means, products) = (&window.means[..3], &window.products[..6]);
        kernel!({
            let (means, products) = (from_fn(|j| means[j]), from_fn(|j| products[j]));
            self.fit = Single::new(rows.len() - 1, means, products);
        });
        (self.ordinary, self.whole.1) = (self.fit.ordinary(), rows.start);
        (self.data.response, self.data.predictors[0]) = (&y[rows.clone()], &x[rows]);
        self.left.take();
    }

    /// The least-squares slope in some of the regression's rows, or NaN if the predictor barely
    /// varies there. Each `part` keeps running sums, and may only move forwards.
    pub fn slope_within(&self, part: usize, rows: Range<usize>) -> Lanes {
        let (([y, x], start), mut parts) = (self.whole, self.parts.borrow_mut());
        while parts.len() <= part {
            parts.push(Running::new(vec![x, &y[1..]]));
        }
        parts[part].follow(start + rows.start..start + rows.end);
        let (squares, product) = (parts[part].products[0], parts[part].products[1]);
        kernel!(
            (self.fit.squares[0] * 1e-8 - squares).if_negative(product / squares, f64::NAN.into())
        )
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

    /// The slope and the predictor's root, which are all that a forecast needs.
    fn line(&self, batch: &Batch) -> [Lanes; 2] {
        let figures = self.figures(batch);
        [figures.slope, figures.ar[0]]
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
