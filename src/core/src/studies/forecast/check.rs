//! What a race refuses before it starts.

use super::{Model, Pool, Race, Rule, Shrinkage};
use crate::resample::benchmark::Benchmark;
use crate::{Error, Timing, Variable, limits, standardised_series};

impl Race<'_> {
    /// Refuses a race whose rows, models or data do not fit together.
    pub(super) fn check(&self) -> crate::Result<()> {
        let (rows, schedule) = (self.data.response.len(), self.schedule);
        limits::kept(limits::KEPT.cause, rows as f64 * self.models.len() as f64)?;
        if self.data.specification.timing == Timing::Dynamic && !self.data.predictors.is_empty() {
            return Err(Error::unsupported(
                "A dynamic regression needs the regressors of the period forecast, which are not \
                 known at the origin. Use `y ~ 1`, or a predictive method such as \"arm\".",
            ));
        }
        let spanned = self.spans.len() == self.data.predictors.len()
            && self.spans.iter().all(|span| span.len() > 2 && span.end <= rows)
            && self.data.predictors.iter().all(|x| x.len() == rows);
        let overlap = self.data.specification.overlap;
        let timed = (1..rows).contains(&schedule.horizon)
            && schedule.width != Some(0)
            && [1, schedule.horizon].contains(&overlap)
            && !self.data.specification.choose_lags;
        if !(spanned && timed && (0..self.models.len()).all(|at| self.fits(at))) {
            return Err(Error::Argument("The models do not fit the rows of the sample.".into()));
        }
        self.data.only(&[]).span()?;
        check_scale(Variable::Response, &self.data.response[1..])?;
        for (j, (x, rows)) in self.data.predictors.iter().zip(&self.spans).enumerate() {
            check_scale(Variable::Predictor(j), &x[rows.clone()])?;
        }
        self.models.iter().try_for_each(|model| self.check_method(model))
    }

    fn check_method(&self, model: &Model) -> crate::Result<()> {
        limits::PREDICTORS.check((model.predictors.len() + self.given()) as f64)?;
        let Rule::Regression(method, _) = &model.rule else { return Ok(()) };
        method.check(&self.data)?;
        method.check_forecasts()?;
        if method.horizon() == self.summed() || method.horizon() == 1 && !self.updates(method) {
            return Ok(());
        }
        Err(Error::unsupported("The method's horizon must be that of the forecasts."))
    }

    fn fits(&self, at: usize) -> bool {
        let (model, horizon) = (&self.models[at], self.schedule.horizon);
        let Model { origins, first, predictors, holdout, .. } = model;
        let timed = !origins.is_empty()
            && first.saturating_add(horizon).saturating_add(*holdout) <= origins.start
            && origins.end <= self.data.response.len() - self.summed()
            && *first >= self.data.skipped();
        let judged = match self.benchmark {
            Benchmark::Given(values) => {
                let needed = values.get(origins.start.saturating_sub(*holdout)..origins.end);
                values.len() + 1 == self.data.rows() && needed.is_some()
            }
            Benchmark::Controls(lags) => {
                lags == 0 || lags + self.data.specification.overlap < self.data.rows()
            }
            _ => true,
        };
        let tested = self.spans.len() - self.data.specification.controls;
        let known = |&j: &usize| {
            self.spans.get(j).is_some_and(|span| span.start <= *first && origins.end <= span.end)
        };
        let ruled = || match &model.rule {
            Rule::Regression(_, signs) => signs.len() == predictors.len().max(1),
            Rule::Components(count) => (1..=predictors.len()).contains(count),
            Rule::Shrunk(Shrinkage::Subsets(sets)) => {
                let fits = |set: &Vec<usize>| {
                    set.len() == sets[0].len() && set.iter().all(|&j| j < predictors.len())
                };
                !sets.is_empty() && sets.iter().all(fits)
            }
            Rule::Shrunk(_) => !predictors.is_empty(),
            Rule::Combination(pool, members) => {
                let covers = |&m: &usize| {
                    m < at
                        && self.models[m].first_origin() <= model.first_origin()
                        && self.models[m].origins.end >= origins.end
                };
                let trained =
                    !matches!(pool, Pool::Discounted(_) | Pool::Selected) || *holdout >= horizon;
                let least = if *pool == Pool::Trimmed { 3 } else { 1 };
                trained && members.len() >= least && members.iter().all(covers)
            }
            Rule::Benchmark => true,
        };
        let own = predictors.iter().all(|j| *j < tested && known(j));
        timed && judged && own && (tested..self.spans.len()).all(|j| known(&j)) && ruled()
    }
}

/// Refuses a series that is constant, or whose squares could not be held.
fn check_scale(variable: Variable, values: &[f64]) -> crate::Result<()> {
    match standardised_series(variable, values) {
        Err(Error::TooFewRows { .. } | Error::Limit(_)) => Ok(()),
        checked => checked.map(drop),
    }
}
