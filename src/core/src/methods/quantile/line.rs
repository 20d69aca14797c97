//! The line at one quantile.

use super::simplex::Problem;
use crate::methods::ivx;

use crate::numeric::least_squares::{Regression, centre};
use crate::{Error, Result, Sample, Workers};
use nalgebra::DVector;

/// A residual this small, in standardised units, is of a row on the line.
const ON_THE_LINE: f64 = 1e-11;

/// The response with its regressors.
pub(crate) struct Instruments<'a> {
    /// A constant, and then each centred instrument.
    pub regressors: Vec<Vec<f64>>,
    pub response: &'a [f64],
    /// Least squares on the same instruments.
    pub least_squares: Regression,
}

/// The regression at one quantile.
pub(crate) struct Quantile {
    pub tau: f64,
    /// The intercept and the slopes.
    pub coefficients: DVector<f64>,
    /// The residuals, exactly zero for the rows on the line.
    pub residuals: Vec<f64>,
}

impl<'a> Instruments<'a> {
    pub fn of(sample: &'a Sample, exponent: f64) -> Result<Self> {
        sample.require(2 * sample.predictors() + 8)?;
        let response = &sample.response()[1..];
        let root = ivx::root(response.len(), 5.0, exponent);
        if !(0.0..1.0).contains(&root) {
            return Err(Error::Argument(format!(
                "With this `exponent` and {} rows the instrument's root is {root:.3}. It must lie \
                 between 0 and 1, so raise `exponent`.",
                response.len()
            )));
        }
        let mut regressors = vec![vec![1.0; response.len()]];
        for lagged in sample.regressors(1, 1) {
            let mut instrument = ivx::instrument(lagged, root);
            centre(&mut instrument);
            regressors.push(instrument);
        }
        let columns: Vec<_> = regressors[1..].iter().map(Vec::as_slice).chain([response]).collect();
        let least_squares = Regression::on(&columns)?.with_error()?;
        Ok(Self { regressors, response, least_squares })
    }

    pub fn fit(&self, tau: f64, workers: &Workers) -> Result<Quantile> {
        if !(tau > 0.0 && tau < 1.0) {
            return Err(Error::Argument("`tau` must lie between 0 and 1.".into()));
        }
        // Beyond this the line is the same for every `tau`: it has no row on its far side.
        let needed = (1.0 / tau.min(1.0 - tau) - 1e-9).ceil() as usize;
        if self.response.len() < needed {
            let (needed, have) = (needed.saturating_add(1), self.response.len() + 1);
            return Err(Error::TooFewRows { needed, have });
        }
        let problem = Problem { regressors: &self.regressors, response: self.response, tau };
        let coefficients = problem.solve(&DVector::zeros(self.regressors.len()), workers)?;
        let mut residuals = problem.residuals(&coefficients);
        residuals.iter_mut().filter(|r| r.abs() < ON_THE_LINE).for_each(|r| *r = 0.0);
        Ok(Quantile { tau, coefficients, residuals })
    }

    /// The rows on the line, and those with the same response as one of them. A response that moves
    /// in steps has many, also when the line tilts from one step to the next.
    pub fn ties(&self, fit: &Quantile) -> usize {
        let rows = self.response.iter().zip(&fit.residuals);
        let mut met: Vec<f64> = rows.filter(|row| *row.1 == 0.0).map(|row| *row.0).collect();
        met.sort_by(f64::total_cmp);
        let tied = |y: &&f64| {
            let next = met.get(met.partition_point(|&value| value < **y - ON_THE_LINE));
            next.is_some_and(|&value| value <= **y + ON_THE_LINE)
        };
        self.response.iter().filter(tied).count()
    }

    /// The coefficients when each row is counted as often as `counts` says.
    pub fn refit(&self, fit: &Quantile, counts: &[f64]) -> Result<DVector<f64>> {
        let weighted = |column: &[f64]| -> Vec<f64> {
            column.iter().zip(counts).filter(|pair| *pair.1 > 0.0).map(|(x, n)| x * n).collect()
        };
        let regressors: Vec<_> = self.regressors.iter().map(|column| weighted(column)).collect();
        Problem { regressors: &regressors, response: &weighted(self.response), tau: fit.tau }
            .solve(&fit.coefficients, &Workers::serial())
    }
}
