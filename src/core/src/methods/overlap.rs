//! A one-period method on an overlapping response: the mean of its fits to the interleaved samples.
//! This is the crate's own.

use crate::model::interleaved::{in_all_rows, inflation, strands};
use crate::model::least_squares::one_period;
use crate::model::wald::Wald;
use crate::numeric::distributions::Reference;
use crate::numeric::search::edge;
use crate::{Context, Error, Evidence, Fit, Inference, Method, Request, Result, Sample};

/// The mean slopes, with their mean covariance scaled by the [`inflation`].
pub(super) fn fit<'a>(
    method: &Method,
    sample: &'a Sample,
    context: Context<'a>,
) -> Result<Fit<'a>> {
    let (strands, k) = (strands(sample)?, sample.predictors());
    let factors: Vec<f64> = (0..k).map(|term| inflation(sample, term).sqrt()).collect();
    let (mut estimate, share) = (one_period(sample)?, 1.0 / strands.len() as f64);
    estimate.slopes.fill(0.0);
    estimate.covariance.fill(0.0);
    for strand in &strands {
        let own = method.fit(strand, context).map_err(|error| in_all_rows(error, sample))?.estimate;
        if own.slopes.len() != k {
            return Err(Error::unsupported(
                "With an overlap, only one lag of a predictor has a slope.",
            ));
        }
        estimate.slopes.iter_mut().zip(own.slopes).for_each(|(mean, slope)| *mean += share * slope);
        for (at, (mean, value)) in estimate.covariance.iter_mut().zip(own.covariance).enumerate() {
            *mean += share * value * factors[at % k] * factors[at / k];
        }
        estimate.reference = own.reference;
    }
    estimate.level.overlap = sample.overlap();
    match method.inverts() {
        true => {
            Fit::new(estimate, Scores { method: method.clone(), strands, factors }, sample, context)
        }
        false => Fit::new(estimate, Wald, sample, context),
    }
}

/// The mean of the strands' signed roots, over its standard deviation.
struct Scores {
    method: Method,
    strands: Vec<Sample>,
    factors: Vec<f64>,
}

impl Scores {
    fn fits<'a>(&'a self, context: Context<'a>) -> Result<Vec<Fit<'a>>> {
        self.strands.iter().map(|strand| self.method.fit(strand, context)).collect()
    }

    fn statistic(&self, fits: &[Fit], term: usize, scaled: f64) -> Result<f64> {
        let score = |fit: &Fit| Ok(fit.test_one(term, scaled)?.statistic());
        let sum = fits.iter().map(score).sum::<Result<f64>>()?;
        Ok(sum / fits.len() as f64 / self.factors[term])
    }
}

impl Inference for Scores {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        let statistic = self.statistic(&self.fits(fit.context)?, term, fit.scaled(term, value)?)?;
        Ok(Evidence::Signed(statistic, Reference::Normal))
    }

    fn interval(
        &self,
        fit: &Fit,
        Request { term, level, alternative }: Request,
    ) -> Result<[f64; 2]> {
        let (fits, critical) =
            (self.fits(fit.context)?, Reference::Normal.critical(alternative.tail(level)));
        let (slope, se) = (fit.estimate.slopes[term], fit.estimate.standard_error(term));
        let scale = fit.sample.slope_scale(term);
        alternative.interval(|side| {
            let excess = |scaled: f64| Ok(-side * self.statistic(&fits, term, scaled)? - critical);
            Ok(edge(&excess, slope / scale, side * se / scale)? * scale)
        })
    }

    fn joint(&self, _: &Fit, _: &[Option<f64>]) -> Result<Evidence> {
        Err(Error::unsupported(
            "With an overlap this test is for one slope at a time. {remedy joint_overlap}",
        ))
    }
}
