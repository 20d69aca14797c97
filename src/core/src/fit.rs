//! A method's estimate on a sample, with its tests and intervals, in the data's units.

use crate::blocks::distributions::Reference;
use crate::blocks::lanes::{dot, mean};
use crate::blocks::least_squares::{residuals, running_sums};
use crate::estimators::campbell_yogo::Bonferroni;
use crate::estimators::reml::{
    Calibration, FirstOrder, Likelihood, Null, Restriction, only, single,
};
use crate::{Alternative, Context, Error, Estimate, Evidence, Result, Sample, Timing};
use nalgebra::{DMatrix, DVector};

/// How a method tests its slopes.
#[derive(Debug)]
pub(crate) enum Inference {
    /// By the slopes and their covariance.
    Wald,
    /// The same, but valid on one side only.
    OneSided(Alternative),
    /// By the likelihood ratio. Without a calibration only intervals are, and tests are Wald's.
    Ratio(Box<Likelihood>, Option<Calibration>),
    /// By the score, with no interval.
    Score(Box<FirstOrder>),
    /// By an interval at one level.
    Bonferroni(Bonferroni),
}

/// An estimate that can be tested.
pub struct Fit<'a> {
    /// The slopes and what goes with them.
    pub estimate: Estimate,
    pub(crate) sample: &'a Sample,
    pub(crate) context: Context<'a>,
    pub(crate) inference: Inference,
}

/// The fitted line, with its intercept first.
#[derive(Clone, Debug)]
pub struct Line {
    /// The intercept and the slopes.
    pub coefficients: Vec<f64>,
    /// Their covariance, NaN if the method has none.
    pub covariance: Vec<f64>,
    /// The mean of each regressor over the rows used.
    pub means: Vec<f64>,
    /// The fitted values.
    pub fitted: Vec<f64>,
    /// The residuals.
    pub residuals: Vec<f64>,
}

impl Fit<'_> {
    /// The null that fixes one slope and leaves the others free.
    #[inline]
    pub fn only(&self, term: usize, value: f64) -> Null {
        only(self.estimate.slopes.len(), term, value)
    }

    /// Tests that each slope has the given value; those given as `None` are left free.
    pub fn test(&self, null: &[Option<f64>]) -> Result<Evidence> {
        let standardised = self.standardised(null)?;
        match (single(null), &self.inference) {
            (Some((term, value)), _) => self.test_one(term, value),
            (None, Inference::Ratio(likelihood, Some(calibration))) => {
                calibration.test(likelihood, &standardised, self.sample, self.context)
            }
            (None, _) => self.joint_wald(null),
        }
    }

    /// Tests one slope, and leaves the others free.
    #[inline]
    pub fn test_one(&self, term: usize, value: f64) -> Result<Evidence> {
        let estimate = &self.estimate;
        let wald = || {
            Evidence::Signed(
                (estimate.slopes[term] - value) / estimate.standard_error(term),
                estimate.reference,
            )
        };
        match &self.inference {
            Inference::Wald | Inference::Ratio(_, None) => Ok(wald()),
            &Inference::OneSided(side) => {
                let p = wald().p_value(side);
                let tail = |alternative| match alternative {
                    Alternative::TwoSided => (2.0 * p).min(1.0),
                    _ if alternative == side => p,
                    _ => 1.0,
                };
                Ok(Evidence::Tails(wald().statistic(), Alternative::ALL.map(tail)))
            }
            Inference::Ratio(likelihood, Some(calibration)) => {
                self.ratio(likelihood, *calibration, term, value)
            }
            Inference::Score(likelihood) => {
                Ok(Evidence::Signed(likelihood.score(self.scaled(term, value)?), Reference::Normal))
            }
            Inference::Bonferroni(test) => Ok(test.test(self.scaled(term, value)?)),
        }
    }

    /// The test that [`Self::interval`] inverts, if that is not [`Self::test_one`].
    #[inline]
    pub fn interval_test(&self, term: usize, value: f64) -> Option<Result<Evidence>> {
        let Inference::Ratio(likelihood, None) = &self.inference else { return None };
        Some(self.ratio(likelihood, Calibration::ChiSquare, term, value))
    }

    #[inline]
    fn ratio(
        &self,
        likelihood: &Likelihood,
        calibration: Calibration,
        term: usize,
        value: f64,
    ) -> Result<Evidence> {
        calibration.test(
            likelihood,
            &self.only(term, self.scaled(term, value)?),
            self.sample,
            self.context,
        )
    }

    /// The confidence interval for one slope. It is NaN if the method has none at this level.
    pub fn interval(&self, term: usize, level: f64, alternative: Alternative) -> Result<[f64; 2]> {
        if !(level > 0.0 && level < 1.0) {
            return Err(Error::Argument("The confidence level must lie between 0 and 1.".into()));
        }
        let (slope, se) = (self.estimate.slopes[term], self.estimate.standard_error(term));
        let scale = self.sample.slope_scale(term);
        let wald = |sides: Alternative| {
            let width = self.estimate.reference.critical(alternative.tail(level)) * se;
            sides.interval(|side| Ok(slope + side * width))
        };
        let invert = |likelihood: &Likelihood, calibration: Calibration| {
            let request = (term, level, alternative, se / scale);
            let ends = calibration.interval(likelihood, request, self.sample, self.context)?;
            Ok(ends.map(|end| end * scale))
        };
        match &self.inference {
            Inference::Wald => wald(alternative),
            &Inference::OneSided(side) if [side, Alternative::TwoSided].contains(&alternative) => {
                wald(side)
            }
            Inference::OneSided(_) => Ok([f64::NEG_INFINITY, f64::INFINITY]),
            Inference::Ratio(likelihood, calibration) => {
                invert(likelihood, calibration.unwrap_or(Calibration::ChiSquare))
            }
            Inference::Bonferroni(test) if (alternative.tail(level) - 0.05).abs() < 1e-9 => {
                alternative.interval(|side| Ok(test.slope[usize::from(side > 0.0)] * scale))
            }
            Inference::Bonferroni(_) | Inference::Score(_) => Ok([f64::NAN; 2]),
        }
    }

    /// The likelihood's maximum under a null, if the method has a likelihood.
    pub fn restricted(&self, null: &[Option<f64>]) -> Result<Option<Restriction>> {
        let null = self.standardised(null)?;
        match &self.inference {
            Inference::Ratio(likelihood, _) => {
                likelihood.restrict(&null, self.context.workers).map(Some)
            }
            Inference::Score(likelihood) => Ok(Some(likelihood.restrict(null[0].unwrap_or(0.0)))),
            _ => Ok(None),
        }
    }

    /// The maximised restricted log-likelihood, if the method has one.
    pub fn log_likelihood(&self) -> Option<f64> {
        match &self.inference {
            Inference::Ratio(likelihood, _) => Some(likelihood.log_likelihood(self.sample)),
            _ => None,
        }
    }

    /// The workings of Campbell and Yogo's test, if that is the method.
    pub fn bonferroni(&self) -> Option<&Bonferroni> {
        if let Inference::Bonferroni(test) = &self.inference { Some(test) } else { None }
    }

    /// A null value in standardised units.
    #[inline]
    fn scaled(&self, term: usize, value: f64) -> Result<f64> {
        let scaled = value / self.sample.slope_scale(term);
        if scaled.abs() < 1e30 {
            return Ok(scaled);
        }
        Err(Error::Argument("`null` is too large for the units of the data.".into()))
    }

    fn standardised(&self, null: &[Option<f64>]) -> Result<Null> {
        if null.len() != self.estimate.slopes.len() || null.iter().all(Option::is_none) {
            return Err(Error::Argument("`null` must give a value for at least one slope.".into()));
        }
        let scaled = |(term, value): (usize, &Option<f64>)| {
            value.map(|value| self.scaled(term, value)).transpose()
        };
        null.iter().enumerate().map(scaled).collect()
    }

    fn joint_wald(&self, null: &[Option<f64>]) -> Result<Evidence> {
        let Estimate { slopes, covariance, reference, .. } = &self.estimate;
        let se = |term: usize| self.estimate.standard_error(term);
        let ratio = |(term, value): (usize, &Option<f64>)| {
            Some((term, (slopes[term] - (*value)?) / se(term)))
        };
        let ratios: Vec<_> = null.iter().enumerate().filter_map(ratio).collect();
        let df = ratios.len();
        let correlation = DMatrix::from_fn(df, df, |i, j| {
            let (i, j) = (ratios[i].0, ratios[j].0);
            covariance[i + j * slopes.len()] / (se(i) * se(j))
        });
        let root = correlation.cholesky().ok_or_else(|| {
            Error::numerical("The slopes' covariance is singular, so they have no joint test.")
        })?;
        let ratios = DVector::from_fn(df, |i, _| ratios[i].1);
        let statistic = root.solve(&ratios).dot(&ratios);
        Ok(match *reference {
            Reference::Normal => Evidence::ChiSquare(statistic, df),
            Reference::Student(residual) => Evidence::F(statistic / df as f64, df, residual),
        })
    }

    /// The number of regression rows.
    pub fn rows(&self) -> usize {
        self.sample.rows() - self.estimate.first_row - self.estimate.horizon + 1
    }

    /// The number of lags of each predictor in the regression.
    pub fn lags(&self) -> usize {
        match self.sample.timing() {
            Timing::Predictive => self.estimate.slopes.len() / self.sample.predictors(),
            Timing::Dynamic => 1,
        }
    }

    /// The line through the means with the method's slopes.
    pub fn line(&self) -> Line {
        let Estimate { slopes, covariance, level, first_row, horizon, .. } = &self.estimate;
        let (sample, rows, terms) = (self.sample, self.rows(), slopes.len());
        let (y, periods) = (sample.units()[0], *horizon as f64);
        let response = running_sums(&sample.response()[*first_row..], *horizon);
        let length = if self.estimate.per_period { *horizon } else { 1 };
        let regressors = sample.regressors(*first_row, self.lags());
        let regressors: Vec<_> = regressors.iter().map(|x| running_sums(x, length)).collect();
        let mut columns: Vec<&[f64]> = regressors.iter().map(|x| &x[..rows]).collect();
        let centre = |(term, column): (usize, &&[f64])| {
            let unit = sample.regressor_unit(term);
            length as f64 * unit.centre + unit.scale * mean(column)
        };
        let means: Vec<f64> = columns.iter().enumerate().map(centre).collect();
        columns.push(&response);

        let standardised: Vec<f64> =
            (0..terms).map(|j| slopes[j] / sample.slope_scale(j)).collect();
        let mut residuals = residuals(&columns, &standardised);
        residuals.iter_mut().for_each(|residual| *residual = (*residual - level.shift) * y.scale);
        let fitted =
            response.iter().zip(&residuals).map(|(v, e)| periods * y.centre + y.scale * v - e);
        let height = periods * y.centre + y.scale * (mean(&response) + level.shift);
        let intercept = (height - dot(slopes, &means)) / length as f64;

        // The intercept is the level less the slopes times the regressors' means.
        let level_with = |j: usize| match level.covariance.get(j) {
            Some(value) => {
                value * y.scale * j.checked_sub(1).map_or(y.scale, |j| sample.slope_scale(j))
            }
            None if j == 0 => dot(&residuals, &residuals) / (rows - terms - 1) as f64 / rows as f64,
            None => 0.0,
        };
        let centred = DMatrix::from_fn(terms + 1, terms + 1, |i, j| match i.min(j) {
            0 => level_with(i.max(j)),
            _ => covariance.get(i - 1 + (j - 1) * terms).copied().unwrap_or(f64::NAN),
        });
        let mut map = DMatrix::identity(terms + 1, terms + 1);
        (0..terms).for_each(|j| map[(0, j + 1)] = -means[j]);
        map.row_mut(0).unscale_mut(length as f64);
        Line {
            coefficients: [intercept].into_iter().chain(slopes.iter().copied()).collect(),
            covariance: (&map * centred * map.transpose()).symmetric_part().data.into(),
            fitted: fitted.collect(),
            means,
            residuals,
        }
    }
}
