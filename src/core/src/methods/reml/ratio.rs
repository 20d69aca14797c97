//! Tests by the restricted likelihood.

use super::{Calibration, FirstOrder, Likelihood};
use crate::model::inference::Restriction;
use crate::model::wald::{self, Wald};
use crate::numeric::distributions::Reference;
use crate::{Evidence, Figure, Fit, Inference, Request, Result, Workings};

/// The likelihood ratio. Without a calibration it gives the intervals only, and tests are Wald's.
#[derive(Debug)]
pub struct Ratio {
    likelihood: Likelihood,
    calibration: Option<Calibration>,
}

impl Ratio {
    /// Refuses a calibration that does not suit the likelihood.
    pub fn new(likelihood: Likelihood, calibration: Option<Calibration>) -> Result<Self> {
        calibration.map_or(Ok(()), |calibration| calibration.check(&likelihood))?;
        Ok(Self { likelihood, calibration })
    }

    fn one(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        let null = fit.only(term, fit.scaled(term, value)?);
        self.table().test(&self.likelihood, &null, fit.context)
    }

    fn table(&self) -> Calibration {
        self.calibration.unwrap_or(Calibration::ChiSquare)
    }
}

impl Inference for Ratio {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        match self.calibration {
            Some(_) => self.one(fit, term, value),
            None => Ok(wald::ratio(&fit.estimate, term, value)),
        }
    }

    fn interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        let scale = fit.sample.slope_scale(request.term);
        let se = fit.estimate.standard_error(request.term) / scale;
        let ends = self.table().interval(&self.likelihood, request, se, fit.sample, fit.context)?;
        Ok(ends.map(|end| end * scale))
    }

    fn joint(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Evidence> {
        match self.calibration {
            Some(table) => table.test(&self.likelihood, &fit.standardised(null)?, fit.context),
            None => wald::joint(&fit.estimate, null),
        }
    }

    fn interval_test(&self, fit: &Fit, term: usize, value: f64) -> Option<Result<Evidence>> {
        self.calibration.is_none().then(|| self.one(fit, term, value))
    }

    fn restricted(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Option<Restriction>> {
        self.likelihood.restrict(&fit.standardised(null)?, fit.context.workers).map(Some)
    }

    fn workings(&self, fit: &Fit) -> Workings {
        vec![("loglik", Figure::of([&self.likelihood.log_likelihood(fit.sample)]))]
    }

    fn tested_interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        if self.calibration.is_some() {
            self.interval(fit, request)
        } else {
            Wald.interval(fit, request)
        }
    }
}

/// A maximised log-likelihood whose ratios cannot be trusted, so that robust errors give the tests
/// and the intervals.
#[derive(Debug)]
pub struct RobustLikelihood(pub f64);

impl Inference for RobustLikelihood {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        Wald.test(fit, term, value)
    }

    fn interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        Wald.interval(fit, request)
    }

    fn workings(&self, _: &Fit) -> Workings {
        vec![("loglik", Figure::of([&self.0]))]
    }
}

/// The score test, which has no interval.
#[derive(Debug)]
pub struct Score(pub FirstOrder);

impl Inference for Score {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        Ok(Evidence::Signed(self.0.score(fit.scaled(term, value)?), Reference::Normal))
    }

    fn restricted(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Option<Restriction>> {
        Ok(Some(self.0.restrict(fit.standardised(null)?[0].unwrap_or(0.0))))
    }
}
