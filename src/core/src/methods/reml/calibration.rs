//! From a likelihood ratio to a p-value, and by inversion to an interval.

use super::{FirstOrder, Likelihood};
use crate::model::inference::{only, single};
use crate::numeric::distributions::Reference;
use crate::numeric::polynomial::Line;
use crate::numeric::search::edge;
use crate::{Context, Error, Evidence, Request, Result, Sample};

/// The distribution to which the statistic is referred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calibration {
    /// Chi-square, or normal for the signed root.
    ChiSquare,
    /// The same after the Bartlett correction of Chen and Deo's Theorem 3.
    Bartlett,
}

impl Calibration {
    /// Refuses a calibration that does not suit the likelihood or the sample.
    pub(crate) fn check(self, likelihood: &Likelihood) -> Result<()> {
        match (self, likelihood) {
            (Self::Bartlett, Likelihood::Searched(_)) => Err(Error::unsupported(
                "The Bartlett correction is known for one AR(1) predictor only. {remedy bartlett}",
            )),
            _ => Ok(()),
        }
    }

    /// The chi-square statistic of one AR(1) predictor.
    pub(crate) fn statistic<T: Line>(self, likelihood: &FirstOrder<T>, null: f64) -> T {
        let statistic = likelihood.statistic(null);
        if self == Self::Bartlett { statistic / likelihood.bartlett() } else { statistic }
    }

    /// Tests a null in standardised units.
    pub(crate) fn test(
        self,
        likelihood: &Likelihood,
        null: &[Option<f64>],
        context: Context,
    ) -> Result<Evidence> {
        let statistic = match likelihood {
            Likelihood::First(first) => self.statistic(first, null[0].unwrap_or(0.0)),
            Likelihood::Searched(_) => likelihood.restrict(null, context.workers)?.statistic,
        };
        Ok(match single(null) {
            Some(_) => Evidence::Signed(likelihood.signed(null, statistic), Reference::Normal),
            None => Evidence::ChiSquare(statistic, null.iter().flatten().count()),
        })
    }

    /// The range of the nulls that the test accepts, in standardised units.
    pub(crate) fn interval(
        self,
        likelihood: &Likelihood,
        request: Request,
        se: f64,
        sample: &Sample,
        context: Context,
    ) -> Result<[f64; 2]> {
        let Request { term, level, alternative } = request;
        let only = |value: f64| only(sample.predictors(), term, value);
        let slope = likelihood.slope(term);
        let critical = Reference::Normal.critical(alternative.tail(level));
        let signed = |value: f64| Ok(self.test(likelihood, &only(value), context)?.statistic());
        alternative.interval(|side| match likelihood {
            Likelihood::Searched(search) => search.edge(term, critical, side * se, context.workers),
            Likelihood::First(first) => {
                // The accepted set can be in pieces, each around a local maximum. Start from the
                // outermost.
                let mut start = slope;
                for other in first.local_maxima() {
                    if side * other > side * start && -side * signed(other)? < critical {
                        start = other;
                    }
                }
                edge(&|value| Ok(-side * signed(value)? - critical), start, side * se)
            }
        })
    }
}
