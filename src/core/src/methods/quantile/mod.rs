//! IVX quantile regression (Lee, 2016), at several quantiles at once.
//!
//! A quantile of the response is regressed on the predictors' instruments, which are built with a
//! root of `1 - 5 n^-exponent` and centred. The slopes are zero when the predictors' are, but are
//! on the instruments, so they test and do not forecast.

mod covariance;
mod line;
mod simplex;

use super::{Options, Procedure, Registration, method};
use crate::model::least_squares::one_period;
use crate::numeric::distributions::Reference;

use crate::numeric::least_squares::residuals;
use crate::numeric::matrix::values;
use crate::numeric::moments::Moments;

use crate::resample::{Draws, critical, p_value};
use crate::{
    Alternative, Context, Data, Error, Estimate, Evidence, Figure, Fit, Inference, Method, Request,
    Result, Role, Sample, Workings, limits,
};
use covariance::{blocks, sandwich};
use line::{Instruments, Quantile};
use nalgebra::{DMatrix, DVector};

pub(super) const METHODS: &[Registration] = &[("quantile", QuantileRegression::read)];

#[derive(Debug)]
struct QuantileRegression {
    /// A fit needs one quantile, but the details may be of several.
    tau: Result<f64>,
    exponent: f64,
    errors: Errors,
}

impl QuantileRegression {
    fn read(options: &Options) -> Result<Method> {
        let blocks = Errors::Blocks(options.count("draws")?);
        let kinds =
            [("classical", Errors::Classical), ("robust", Errors::Robust), ("bootstrap", blocks)];
        let (tau, exponent) = (options.number("tau"), options.number("exponent")?);
        method(Self { tau, exponent, errors: options.choice("se", &kinds)? })
    }
}

impl Procedure for QuantileRegression {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let found =
            Quantiles::fit(sample, &[self.tau.clone()?], self.exponent, self.errors, context)?;
        Fit::new(found.estimate(sample)?, found, sample, context)
    }

    fn takes(&self, role: Role) -> bool {
        role == Role::Control
    }

    fn cost(&self, rows: usize, predictors: usize) -> f64 {
        let fits = if let Errors::Blocks(draws) = self.errors { draws + 2 } else { 2 };
        (20 * fits * rows * (predictors + 1).pow(2)) as f64
    }

    fn forecasts(&self) -> bool {
        false
    }

    /// The coefficients at each of the question's `tau`, with their tests, and intervals if it has a `level`.
    fn details(&self, units: &[Data], question: &Options, context: Context) -> Result<Workings> {
        let (sample, taus) = (Sample::new(&units[0])?, question.numbers("tau"));
        let found = Quantiles::fit(&sample, taus, self.exponent, self.errors, context)?;
        let (all, both) = (0..found.coefficients.len(), Alternative::TwoSided);
        let p_values = all.clone().map(|at| found.test(at, 0.0).p_value(both)).collect();
        let wanted = question
            .numbers("level")
            .iter()
            .flat_map(|&level| all.clone().map(move |at| (at, level)));
        let ends: Vec<_> =
            wanted.map(|(at, level)| found.interval(at, level, both)).collect::<Result<_>>()?;
        Ok(vec![
            ("coefficients", Figure::of(&found.coefficients)),
            ("vcov", Figure::of(&found.covariance)),
            ("p.values", Figure::Numbers(p_values)),
            ("interval", Figure::of(ends.as_flattened())),
            ("correlation", Figure::Numbers(found.correlations)),
            ("ols", Figure::Numbers(found.least_squares)),
            ("ties", Figure::Counts(found.ties)),
        ])
    }
}

/// How the coefficients' covariance is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Errors {
    /// From one density of the residuals at zero, as in Lee (2016).
    Classical,
    /// From a kernel sandwich, which lets that density move with the instruments.
    Robust,
    /// From this many draws of moving blocks, as in Fan and Lee (2019).
    Blocks(usize),
}

/// The regressions at some quantiles, in the data's units. Each quantile in turn has an intercept
/// and then its slopes.
#[derive(Clone, Debug)]
struct Quantiles {
    /// The coefficients.
    coefficients: DVector<f64>,
    /// Their covariance, within quantiles and across them.
    covariance: DMatrix<f64>,
    /// For each quantile and predictor, the correlation of the innovation with being on or above
    /// the line.
    correlations: Vec<f64>,
    /// For each quantile, the rows that lie on the line or share the response of one that does.
    ties: Vec<usize>,
    /// The least-squares slopes on the instruments.
    least_squares: Vec<f64>,
    /// What each standardised coefficient is multiplied by.
    scales: DVector<f64>,
    /// The bootstrap's coefficients less the sample's, in standardised units.
    drawn: Option<Draws>,
}

fn correlations(sample: &Sample, fits: &[Quantile]) -> Vec<f64> {
    let (k, moments) = (sample.predictors(), sample.moments());
    let own = |j: usize| {
        let x = sample.predictor(j);
        residuals(&[&x[..x.len() - 1], &x[1..]], &[moments.get(j, k + j) / moments.get(j, j)])
    };
    let (innovations, mut found): (Vec<_>, _) = ((0..k).map(own).collect(), Vec::new());
    for fit in fits {
        let above: Vec<f64> = fit.residuals.iter().map(|&r| f64::from(r >= 0.0)).collect();
        let with = |v: &Vec<f64>| Moments::of(&[&above, v]).correlation(&[1.0], &[0.0, 1.0]);
        found.extend(innovations.iter().map(with));
    }
    found
}

impl Quantiles {
    /// Fits each quantile in `taus`.
    fn fit(
        sample: &Sample,
        taus: &[f64],
        exponent: f64,
        errors: Errors,
        context: Context,
    ) -> Result<Self> {
        let (data, p) = (Instruments::of(sample, exponent)?, sample.predictors() + 1);
        let size = p * taus.len();
        limits::kept("`tau`", (size * size.max(sample.rows())) as f64)?;
        let fit = |&tau: &f64| context.workers.checkpoint().and(data.fit(tau, context.workers));
        let fits: Vec<Quantile> = taus.iter().map(fit).collect::<Result<_>>()?;
        let (covariance, drawn) = match errors {
            Errors::Blocks(draws) => {
                let drawn = blocks(&data, &fits, draws, context)?;
                (drawn.covariance(), Some(drawn))
            }
            _ => (sandwich(&data, &fits, errors == Errors::Robust)?, None),
        };
        if !covariance.diagonal().iter().all(|variance| (1e-20..f64::INFINITY).contains(variance)) {
            return Err(Error::numerical(
                "A coefficient does not vary, as when {response} takes few values or the draws are \
                 too few. A quantile regression needs a continuous response.",
            ));
        }
        let response = sample.units()[0];
        let scale = |j: usize| j.checked_sub(1).map_or(response.scale, |j| sample.slope_scale(j));
        let scales = DVector::from_fn(size, |at, _| scale(at % p));
        let coefficient = |at: usize, _| {
            let centre = if at % p == 0 { response.centre } else { 0.0 };
            centre + fits[at / p].coefficients[at % p] * scales[at]
        };
        Ok(Self {
            coefficients: DVector::from_fn(size, coefficient),
            covariance: covariance.component_mul(&(&scales * scales.transpose())),
            correlations: correlations(sample, &fits),
            ties: fits.iter().map(|fit| data.ties(fit)).collect(),
            least_squares: (1..p).map(|j| data.least_squares.slopes[j - 1] * scale(j)).collect(),
            scales,
            drawn,
        })
    }

    fn standard_error(&self, at: usize) -> f64 {
        self.covariance[(at, at)].sqrt()
    }

    /// Tests one coefficient. The bootstrap gives the share of its draws beyond the value.
    fn test(&self, at: usize, value: f64) -> Evidence {
        let gap = self.coefficients[at] - value;
        let ratio = gap / self.standard_error(at);
        let Some(drawn) = &self.drawn else { return Evidence::Signed(ratio, Reference::Normal) };
        let [greater, less] = [1.0, -1.0]
            .map(|side| p_value(drawn.column(at).map(|d| -side * d), side * gap / self.scales[at]));
        Evidence::one_sided(ratio, [greater, less])
    }

    /// The interval for one coefficient, which for the bootstrap is between percentiles.
    fn interval(&self, at: usize, level: f64, alternative: Alternative) -> Result<[f64; 2]> {
        let tail = alternative.tail(level);
        let reach = |side: f64| match &self.drawn {
            Some(drawn) => critical(drawn.column(at).map(|d| side * d), tail) * self.scales[at],
            None => Reference::Normal.critical(tail) * self.standard_error(at),
        };
        alternative.interval(|side| Ok(self.coefficients[at] + side * reach(side)))
    }

    /// The first quantile's slopes as an estimate, in standardised units.
    fn estimate(&self, sample: &Sample) -> Result<Estimate> {
        let (k, scales) = (sample.predictors(), &self.scales);
        let standardised =
            |i: usize, j: usize| self.covariance[(i + 1, j + 1)] / (scales[i + 1] * scales[j + 1]);
        Ok(Estimate {
            slopes: (1..=k).map(|j| self.coefficients[j] / scales[j]).collect(),
            covariance: values(&DMatrix::from_fn(k, k, standardised)),
            reference: Reference::Normal,
            ..one_period(sample)?
        })
    }
}

impl Inference for Quantiles {
    fn test(&self, _: &Fit, term: usize, value: f64) -> Result<Evidence> {
        Ok(self.test(term + 1, value))
    }

    fn interval(&self, _: &Fit, request: Request) -> Result<[f64; 2]> {
        self.interval(request.term + 1, request.level, request.alternative)
    }
}
