//! The hybrid test of Harvey, Leybourne and Taylor (2021).
//!
//! A unit-root statistic decides whether the predictor is persistent. If not, the least-squares
//! t-ratio meets a normal quantile. If so, it or its GLS-demeaned form meets the largest critical
//! value over all roots, which the paper gives as a polynomial in the innovations' correlation.

use super::{Options, Procedure, Registration, method};
use crate::model::least_squares::one_period;
use crate::numeric::autoregression::{equation, lag_columns, least_squares, pull_and_damping};
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{dot, mean};
use crate::numeric::least_squares::residuals;
use crate::numeric::moments::Moments;
use crate::numeric::search::edge;
use crate::{
    Alternative, Context, Data, Error, Evidence, Figure, Fit, Inference, Request, Result, Sample,
    Workings,
};

pub(super) const METHODS: &[Registration] =
    &[("hybrid", |options| method(HybridTest { level: options.number("level")? }))];

#[derive(Debug)]
struct HybridTest {
    level: f64,
}

impl Procedure for HybridTest {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        sample.require_horizon(1, sample.predictors() + 2)?;
        Fit::new(
            one_period(sample)?.without_errors(),
            Hybrid::new(sample, self.level)?,
            sample,
            context,
        )
    }

    fn cost(&self, rows: usize, _: usize) -> f64 {
        20_000.0 + 150.0 * rows as f64
    }

    fn details(&self, units: &[Data], question: &Options, context: Context) -> Result<Workings> {
        let sample = Sample::new(&units[0])?;
        let fit = Fit::wald(one_period(&sample)?, &sample, context)?;
        let test = Hybrid::new(&sample, self.level)?;
        let ratios = test.ratios(&fit, question.number("null")?)?;
        let sign = if question.alternative()? == Alternative::Less { -1.0 } else { 1.0 };
        let side = test.side(ratios, sign);
        Ok(vec![
            ("slopes", Figure::of(&fit.estimate.slopes)),
            ("ratios", Figure::of(&ratios)),
            ("statistic", Figure::of([&side.statistic])),
            ("critical", Figure::of([&side.critical])),
            ("demeaned", Figure::Flag(side.demeaned)),
            ("persistent", Figure::Flag(test.persistent)),
            ("adf", Figure::of([&test.adf])),
            ("lags", Figure::Counts(vec![test.lags])),
            ("delta", Figure::of([&test.delta])),
        ])
    }
}

/// The levels at which the test exists.
const LEVELS: [f64; 4] = [0.1, 0.05, 0.025, 0.01];

/// The paper's Table 1 for the least-squares ratio: at each level, the coefficients from the
/// constant up.
const PLAIN: [[f64; 9]; 4] = [
    [1.346, -0.819, 1.928, -0.402, -5.008, 0.825, 7.040, -0.470, -3.607],
    [1.707, -0.802, 2.314, -0.377, -6.970, 1.013, 10.279, -0.705, -5.417],
    [2.004, -0.765, 1.947, -0.602, -5.131, 0.965, 6.692, -0.350, -3.154],
    [2.434, -0.726, 1.257, -0.736, -2.385, 1.448, 1.972, -0.762, -0.479],
];
/// The same for the GLS-demeaned ratio.
const DEMEANED: [[f64; 9]; 4] = [
    [1.293, -0.242, -0.055, -0.316, 0.493, 0.401, -0.808, -0.200, 0.459],
    [1.648, -0.225, 0.323, -0.275, -1.447, 0.432, 2.603, -0.290, -1.581],
    [1.950, -0.285, 0.200, -0.186, -0.559, -0.005, 0.224, 0.219, 0.236],
    [2.377, -0.382, -0.171, 0.414, 0.209, -0.984, -0.504, 0.693, 0.434],
];

/// What the predictor contributes to the test.
#[derive(Clone, Debug)]
struct Hybrid {
    /// The level's position in [`LEVELS`].
    level: usize,
    /// The normalised bias of the augmented Dickey-Fuller regression.
    adf: f64,
    /// Its lagged changes.
    lags: usize,
    /// The correlation of its residuals with the response's.
    delta: f64,
    /// Whether the predictor counts as persistent.
    persistent: bool,
    /// The sum of squares of the lagged predictor about its GLS mean.
    spread: f64,
}

/// The test on one side.
#[derive(Clone, Copy, Debug)]
struct Side {
    /// Whether the ratio is the GLS-demeaned one.
    demeaned: bool,
    /// The ratio.
    statistic: f64,
    /// The value beyond which it rejects.
    critical: f64,
}

/// The lagged changes that the modified BIC of Ng and Perron (2001) chooses, with the level centred.
fn choose_lags(x: &[f64]) -> usize {
    let usual = 12.0 * (x.len() as f64 / 100.0).sqrt().sqrt();
    let most = 1 + (usual as usize).min((x.len() - 1) / 3);
    let moments = Moments::of(&lag_columns(&[x], most, most));
    let rows = moments.rows as f64;
    let criterion = |lags: usize| {
        let fit = least_squares(&moments, lags + 1, most).ok()?;
        let (variance, pull) = (fit.residual / rows, pull_and_damping(fit.slopes.as_slice()).0);
        let penalty = lags as f64 + pull * pull * moments.get(0, 0) / variance;
        Some((lags, libm::log(variance) + penalty * libm::log(rows) / rows))
    };
    let tried = (0..most).map_while(criterion);
    tried.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0)
}

impl Hybrid {
    /// Prepares the test at one of [`LEVELS`].
    fn new(sample: &Sample, level: f64) -> Result<Self> {
        sample.require_one("The hybrid test")?;
        sample.require(12)?;
        let level =
            LEVELS.iter().position(|known| (known - level).abs() < 1e-9).ok_or_else(|| {
                Error::unsupported(
                    "The hybrid test exists at levels of 0.1, 0.05, 0.025 and 0.01 only.",
                )
            })?;
        let (x, length) = (sample.predictor(0), sample.rows() as f64);
        let lags = choose_lags(x);
        let (fit, innovations) = equation(&[x], lags + 1, 0)?;
        let (pull, damping) = pull_and_damping(fit.slopes.as_slice());
        let adf = length * pull / damping;

        let (columns, moments) = (sample.regression(1), sample.moments());
        let (lagged, errors) =
            (columns[0], residuals(&columns, &[moments.get(0, 2) / moments.get(0, 0)]));
        let delta = Moments::of(&[&errors[lags..], &innovations]).correlation(&[1.0], &[0.0, 1.0]);
        if !(adf.is_finite() && delta.is_finite()) {
            return Err(Error::ExactFit);
        }

        let (pull, n) = (7.0 / length, length - 1.0);
        let centre = (x[0] + pull * (x[lagged.len()] - x[0] + n * pull * mean(lagged)))
            / (1.0 + n * pull * pull);
        let demeaned: Vec<f64> = lagged.iter().map(|value| value - centre).collect();
        let (persistent, spread) = (adf >= -4.0 * length.sqrt(), dot(&demeaned, &demeaned));
        Ok(Self { level, adf, lags, delta, persistent, spread })
    }

    /// The least-squares and the GLS-demeaned t-ratios of the slope less a value.
    fn ratios(&self, fit: &Fit, value: f64) -> Result<[f64; 2]> {
        let (moments, weights) = (fit.sample.moments(), [-fit.scaled(0, value)?, 0.0, 1.0]);
        let (across, total) = (moments.form(&[1.0], &weights), moments.form(&weights, &weights));
        let ratio = |spread: f64, df: usize| {
            across / ((spread * total - across * across) / df as f64).sqrt()
        };
        Ok([ratio(moments.get(0, 0), moments.rows - 2), ratio(self.spread, moments.rows - 1)])
    }

    /// The test on the upper side if `sign` is 1, and on the lower if it is -1.
    fn side(&self, ratios: [f64; 2], sign: f64) -> Side {
        let correlation = sign * self.delta;
        let demeaned = self.persistent && correlation <= -0.1;
        let surface = if demeaned { DEMEANED } else { PLAIN }[self.level];
        let critical = match self.persistent {
            true => surface.iter().rev().fold(0.0, |sum, next| sum * correlation + next),
            false => Reference::Normal.critical(LEVELS[self.level]),
        };
        Side { demeaned, statistic: ratios[usize::from(demeaned)], critical: sign * critical }
    }
}

impl Inference for Hybrid {
    /// Only a comparison of these p-values with the level, or two-sided with twice it, is the test.
    fn test(&self, fit: &Fit, _: usize, value: f64) -> Result<Evidence> {
        let (ratios, normal) = (self.ratios(fit, value)?, Reference::Normal);
        let [greater, less] = [1.0, -1.0].map(|sign| {
            let Side { statistic, critical, .. } = self.side(ratios, sign);
            normal.tail(sign * (statistic - critical) + normal.critical(LEVELS[self.level]))
        });
        let statistic = self.side(ratios, ratios[0].signum()).statistic;
        Ok(Evidence::one_sided(statistic, [greater, less]))
    }

    /// The slopes that the test accepts, at its own level only.
    fn interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        if (request.alternative.tail(request.level) - LEVELS[self.level]).abs() > 1e-9 {
            return Ok([f64::NAN; 2]);
        }
        let step = fit.sample.slope_scale(0) / (fit.rows() as f64).sqrt();
        request.alternative.interval(|direction| {
            let excess = |value: f64| {
                let side = self.side(self.ratios(fit, value)?, -direction);
                Ok(direction * (side.critical - side.statistic))
            };
            edge(&excess, fit.estimate.slopes[0], direction * step)
        })
    }

    fn has_p_value(&self) -> bool {
        false
    }
}
