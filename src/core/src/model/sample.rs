//! A checked sample, centred and scaled so that no result depends on units.

use super::data::{Data, check_finite};
use super::specification::{Specification, Timing};
use crate::numeric::lanes::{kernel, mean, sum_pairs};
use crate::numeric::least_squares::Columns;
use crate::numeric::moments::Moments;
use crate::numeric::order::Order;
use crate::{Error, Result, Variable, limits};
use smallvec::SmallVec;

/// A variable is `centre + scale` times its stored values.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    /// The mean.
    pub centre: f64,
    /// The mean absolute deviation, which cannot overflow as a sum of squares can.
    pub scale: f64,
}

/// Checked [`Data`] in standardised units, with their moments.
#[derive(Clone, Debug)]
pub struct Sample {
    specification: Specification,
    rows: usize,
    predictors: usize,
    /// The response, each predictor and each fixed term.
    values: Vec<f64>,
    units: SmallVec<[Unit; 2]>,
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
        let (values, units) = (vec![0.0; rows * (1 + predictors + fixed)], SmallVec::new());
        Ok(Self { specification, rows, predictors, values, units, moments: Moments::default() })
    }

    /// Has `write` put new data, the response first, where the old were.
    pub(crate) fn refill(&mut self, write: impl FnOnce(&mut [f64])) -> Result<()> {
        write(&mut self.values);
        self.units.clear();
        for (j, column) in self.values.chunks_mut(self.rows).enumerate() {
            let variable = Variable::at(j, self.predictors);
            let first = self.specification.first_needed(variable);
            self.units.push(standardise(variable, &mut column[first..], first)?);
        }
        self.moments = Moments::of(&match self.timing() {
            Timing::Predictive => self.data().system(1, 1),
            Timing::Dynamic => self.data().regression(1, 1),
        });
        Ok(())
    }

    /// The standardised series.
    pub fn data(&self) -> Data<'_> {
        let mut columns = self.values.chunks(self.rows).skip(1);
        let predictors = columns.by_ref().take(self.predictors).collect();
        let (specification, response) = (self.specification, self.response());
        Data { specification, response, predictors, fixed: columns.collect() }
    }

    /// What the response is regressed on.
    pub fn timing(&self) -> Timing {
        self.specification.timing
    }

    /// The number of data rows, one more than the regression has.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of predictors, with the controls but not a lagged response.
    pub fn predictors(&self) -> usize {
        self.predictors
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
        order.resolve(self.predictor(0))
    }

    /// Refuses a horizon that leaves fewer than `rows` regression rows.
    pub(crate) fn require_horizon(&self, horizon: usize, rows: usize) -> Result<()> {
        if horizon == 0 {
            return Err(Error::Argument("`horizon` must be at least 1.".into()));
        }
        self.require(horizon.saturating_add(rows))
    }

    /// Refuses a sample with fewer data rows than this.
    #[inline]
    pub(crate) fn require(&self, needed: usize) -> Result<()> {
        if self.rows < needed { Err(Error::TooFewRows { needed, have: self.rows }) } else { Ok(()) }
    }
}
