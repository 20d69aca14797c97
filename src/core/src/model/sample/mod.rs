//! A checked sample, centred and scaled so that no result depends on units.

mod conditioning;
mod own_lags;

use super::data::{Data, check_finite};

use super::specification::{Specification, Timing};
use crate::numeric::lanes::{kernel, mean, sum_pairs};
use crate::numeric::least_squares::Columns;
use crate::numeric::moments::Moments;
use crate::numeric::order::Order;
use crate::numeric::projection::Projection;
use crate::{Error, Result, Variable, limits};
use smallvec::SmallVec;
use std::borrow::Cow;

/// A variable is `centre + scale` times its stored values.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    /// The mean.
    pub centre: f64,
    /// The mean absolute deviation, which cannot overflow as a sum of squares can.
    pub scale: f64,
}

/// Checked [`Data`] in standardised units, with their moments.
///
/// Own lags and fixed terms are its *conditioning terms*: methods take them out of every equation,
/// and give slopes for the predictors only. The first rows that own lags need are skipped.
#[derive(Clone, Debug)]
pub struct Sample {
    specification: Specification,
    /// The rows stored, and how many of them are skipped.
    length: usize,
    skipped: usize,
    predictors: usize,
    /// The own lags in use.
    own_lags: usize,
    /// Whether the predictors' last row is only a copy of the one before.
    open: bool,
    /// The response, each predictor and each fixed term.
    values: Vec<f64>,
    units: SmallVec<[Unit; 2]>,
    /// The positions of the fixed terms that are neither constant nor collinear in the rows used.
    usable: Vec<usize>,
    moments: Moments,
}

/// Centres and scales a series in place.
fn standardise(variable: Variable, values: &mut [f64], offset: usize) -> Result<Unit> {
    let centre = mean(values);
    let unit = kernel!({
        let spread = sum_pairs(values, values, |value, _| (value - centre).abs());
        let scale = spread / values.len() as f64;
        if scale.is_normal() {
            let factor = scale.recip();
            values.iter_mut().for_each(|value| *value = (*value - centre) * factor);
        }
        Unit { centre, scale }
    });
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
pub fn standardised_series(variable: Variable, series: &[f64]) -> Result<Vec<f64>> {
    limits::ROWS.check(series.len() as f64)?;
    limits::room(8 * series.len())?;
    if series.len() < 5 {
        return Err(Error::TooFewRows { needed: 5, have: series.len() });
    }
    let mut values = series.to_vec();
    standardise(variable, &mut values, 0).map(|_| values)
}

impl Sample {
    /// Checks and copies the data, which must have no missing value where one is needed.
    pub fn new(data: &Data) -> Result<Self> {
        if data.variables().any(|(_, values)| values.len() != data.rows()) {
            return Err(Error::Argument("The variables differ in length.".into()));
        }
        let terms = [data.predictors.len(), data.fixed.len()];
        let mut sample = Self::blank(data.specification, data.rows(), terms)?;
        sample.refill(|values| {
            for (stored, (_, given)) in values.chunks_mut(data.rows()).zip(data.variables()) {
                stored.copy_from_slice(given);
            }
        })?;
        Ok(sample)
    }

    /// Room for a sample, to be filled by [`Self::refill`].
    pub(crate) fn blank(
        specification: Specification,
        rows: usize,
        [predictors, fixed]: [usize; 2],
    ) -> Result<Self> {
        limits::sample(rows, predictors + fixed)?;
        if predictors <= specification.controls && specification.timing == Timing::Predictive {
            return Err(Error::Argument("A predictive regression needs a predictor.".into()));
        }
        if rows < 3 {
            return Err(Error::TooFewRows { needed: predictors + 3, have: rows });
        }
        Ok(Self {
            specification,
            length: rows,
            skipped: 0,
            predictors,
            own_lags: 0,
            open: false,
            values: vec![0.0; rows * (1 + predictors + fixed)],
            units: SmallVec::new(),
            usable: Vec::new(),
            moments: Moments::default(),
        })
    }

    /// Has `write` put new data, the response first, where the old were.
    pub(crate) fn refill(&mut self, write: impl FnOnce(&mut [f64])) -> Result<()> {
        write(&mut self.values);
        self.standardise()?;
        self.own_lags = self.specification.own_lags;
        if self.own_lags > 0 || self.units.len() > self.predictors + 1 {
            self.condition()?;
        }
        let columns = match self.timing() {
            Timing::Predictive => self.system(1),
            Timing::Dynamic => self.regression(1),
        };
        self.moments = Moments::of(&columns).given(&columns, &self.given(1));
        Ok(())
    }

    fn standardise(&mut self) -> Result<()> {
        self.units.clear();
        self.open = false;
        for (j, column) in self.values.chunks_mut(self.length).enumerate() {
            let (variable, last) = (Variable::at(j, self.predictors), self.length - 1);
            if self.specification.open
                && matches!(variable, Variable::Predictor(_))
                && column[last].is_nan()
            {
                (column[last], self.open) = (column[last - 1], true);
            }
            let (first, fixed) = (self.specification.first_needed(variable), j > self.predictors);
            let unit = match standardise(variable, &mut column[first..], first) {
                Err(Error::Constant(_)) if fixed => {
                    column.fill(0.0);
                    Unit { centre: 0.0, scale: 1.0 }
                }
                unit => unit?,
            };
            if first > 0 {
                column[0] = (column[0] - unit.centre) / unit.scale;
            }
            self.units.push(unit);
        }
        Ok(())
    }

    /// The standardised series in every row, with the own lags in use.
    pub fn whole(&self) -> Data<'_> {
        let mut columns = self.values.chunks(self.length).skip(1);
        let predictors = columns.by_ref().take(self.predictors).collect();
        let specification =
            Specification { own_lags: self.own_lags, choose_lags: false, ..self.specification };
        Data {
            specification,
            response: &self.values[..self.length],
            predictors,
            fixed: columns.collect(),
        }
    }

    /// The same without the skipped rows, and so without the means to form own lags.
    pub fn data(&self) -> Data<'_> {
        if self.skipped == 0 {
            self.whole()
        } else {
            self.whole().within(self.skipped..self.length)
        }
    }

    /// The first rows, which only supply own lags.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// The periods that one response spans.
    pub fn overlap(&self) -> usize {
        self.specification.overlap
    }

    /// Whether the predictors' last row is unknown, and stands for nothing.
    pub fn is_open(&self) -> bool {
        self.open
    }

    fn column(&self, at: usize) -> &[f64] {
        &self.values[at * self.length + self.skipped..(at + 1) * self.length]
    }

    /// Refuses to go on unless there is memory for so many `copies` of all its terms.
    pub fn require_room(&self, copies: usize) -> Result<()> {
        limits::room(copies * self.length * (self.units.len() + self.own_lags))
    }

    /// The number of predictors that are not controls.
    pub fn tested(&self) -> usize {
        self.predictors - self.specification.controls
    }

    /// The roles and the timing of the terms, as they were given.
    pub fn specification(&self) -> Specification {
        self.specification
    }

    /// What the response is regressed on.
    pub fn timing(&self) -> Timing {
        self.specification.timing
    }

    /// The number of data rows that are not skipped, one more than the regression has.
    pub fn rows(&self) -> usize {
        self.length - self.skipped
    }

    /// The number of predictors, with the controls but not a lagged response.
    pub fn predictors(&self) -> usize {
        self.predictors
    }

    /// The standardised response.
    pub fn response(&self) -> &[f64] {
        self.column(0)
    }

    /// A standardised predictor.
    pub fn predictor(&self, j: usize) -> &[f64] {
        self.column(j + 1)
    }

    /// The units of the response, of each predictor and of each fixed term.
    pub fn units(&self) -> &[Unit] {
        &self.units
    }

    /// The units of the regressor that has slope number `term`.
    #[inline]
    pub fn regressor_unit(&self, term: usize) -> Unit {
        match self.timing() {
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

    /// The [`Data::regressors`].
    pub fn regressors(&self, first: usize, lags: usize) -> Columns<'_> {
        self.data().regressors(first, lags)
    }

    /// The [`Data::regression`] on one lag.
    pub fn regression(&self, first: usize) -> Columns<'_> {
        self.data().regression(first, 1)
    }

    /// The [`Data::system`] over all the rows that have so many lags.
    pub fn system(&self, order: usize) -> Columns<'_> {
        self.data().system(order, order)
    }

    /// Refuses several predictors for `what`.
    pub(crate) fn require_one(&self, what: &str) -> Result<()> {
        if self.predictors == 1 {
            return Ok(());
        }
        Err(Error::Unsupported(format!("{what} is defined for one predictor. {{remedy several}}")))
    }

    /// The order of the predictors' autoregression, which for several is one.
    pub(crate) fn order(&self, order: Order) -> Result<usize> {
        if order != Order::Fixed(1) {
            self.require_one("An order above 1, or one chosen by a rule,")?;
        }
        let mut series = Cow::from(self.predictor(0));
        if matches!(order, Order::Chosen(_)) && !self.usable.is_empty() {
            Projection::of(&self.fixed()).remove(series.to_mut());
        }
        order.resolve(&series)
    }

    /// Refuses a horizon that leaves fewer than `rows` regression rows, or comes on top of an overlap.
    pub(crate) fn require_horizon(&self, horizon: usize, rows: usize) -> Result<()> {
        if horizon == 0 {
            return Err(Error::Argument("`horizon` must be at least 1.".into()));
        }
        if horizon > 1 && self.overlap() > 1 {
            return Err(Error::Argument(
                "`horizon` sums responses that already overlap. Drop it, or the marker.".into(),
            ));
        }
        self.require(horizon.saturating_add(rows))
    }

    /// Refuses a sample with fewer data rows than this, beyond those that conditioning terms cost.
    #[inline]
    pub(crate) fn require(&self, needed: usize) -> Result<()> {
        let (needed, have) =
            (needed.saturating_add(self.skipped + self.own_lags + self.usable.len()), self.length);
        if have < needed { Err(Error::TooFewRows { needed, have }) } else { Ok(()) }
    }
}
