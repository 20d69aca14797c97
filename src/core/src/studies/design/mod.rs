//! Models from which to simulate samples.

mod draw;
mod implied;
mod terms;

pub use implied::Implied;
pub use terms::Terms;

use crate::numeric::autoregression::{Partials, transition};
use crate::numeric::matrix::{spectral_radius, square_root, stationary_covariance};
use crate::{Error, Result, Sample, Seed, Specification, Timing, limits};
use nalgebra::DMatrix;
use rand_distr::StudentT;

/// Where the predictors start, measured from their mean.
#[derive(Clone, Debug, PartialEq)]
pub enum Beginning {
    /// In their stationary distribution; as for `Mean` if they have none.
    Stationary,
    /// One innovation away from the mean.
    Mean,
    /// At these values.
    At(Vec<f64>),
    /// This many stationary standard deviations above the mean.
    Away(f64),
}

/// `y[t] = intercept + beta'x[t-1] + u[t]`, with autoregressive predictors.
#[derive(Clone, Debug)]
pub struct Predictive {
    /// The AR coefficients of one predictor, or the VAR matrix of several, by column.
    pub ar: Vec<f64>,
    /// The slope on each of several predictors, or on each lag of one.
    pub beta: Vec<f64>,
    /// The covariance of `u` and then each predictor's innovation.
    pub covariance: DMatrix<f64>,
    /// Where the predictors start.
    pub start: Beginning,
    /// The response's intercept.
    pub intercept: f64,
    /// The predictors' means.
    pub mean: Vec<f64>,
    /// Whether the predictors are known one row late, as a yield built from the previous price is.
    /// Their innovations then move with the previous row's error.
    pub late: bool,
}

/// Real data whose errors get random signs, which keeps their volatility.
#[derive(Clone, Debug)]
pub struct Flips {
    /// The response's centred error in each row.
    pub errors: Vec<f64>,
    /// The predictors, by column.
    pub predictors: Vec<f64>,
    /// How far each predictor's innovation moves when the error does.
    pub carry: Vec<f64>,
}

impl Predictive {
    /// One AR(1) predictor with a stationary start, and unit innovations correlated at `delta`.
    pub fn simple(root: f64, beta: f64, delta: f64) -> Self {
        let covariance = DMatrix::from_column_slice(2, 2, &[1.0, delta, delta, 1.0]);
        let start = Beginning::Stationary;
        Self {
            ar: vec![root],
            beta: vec![beta],
            covariance,
            start,
            intercept: 0.0,
            mean: vec![0.0],
            late: false,
        }
    }
}

/// The regressors of a dynamic regression.
#[derive(Clone, Debug)]
pub enum Regressors {
    /// The same columns in every sample, from the row before the regression's first.
    Fixed(Vec<f64>),
    /// One random walk from 1, with this drift and this standard deviation of its steps.
    Walk(f64, f64),
}

/// `y[t] = intercept + gamma y[t-1] + beta'x[t] + u[t]`.
#[derive(Clone, Debug)]
pub struct Dynamic {
    /// The coefficient of the lagged response, then those of the regressors.
    pub slopes: Vec<f64>,
    /// The intercept.
    pub intercept: f64,
    /// The errors' standard deviation.
    pub sigma: f64,
    /// The regressors.
    pub regressors: Regressors,
    /// The first response.
    pub start: f64,
}

/// A factor on the standard deviation of all of a period's innovations.
#[derive(Clone, Debug)]
pub enum Volatility {
    /// None.
    Constant,
    /// One for each regression row.
    Path(Vec<f64>),
    /// GARCH(1, 1) with these weights on the last squared shock and the last variance, and a mean
    /// variance of one. The first predictor's shock drives it, or else the response's.
    Garch(f64, f64),
    /// GJR-GARCH, driven by the response's error: `h = 0.03 + (0.06 + 0.12 [u < 0]) u^2 + 0.85 h`.
    Asymmetric,
    /// `exp(z / 2)` for the first predictor's lag `z` in its standard deviations, with the exponent
    /// kept within -1 and 1.2.
    Level,
}

/// What turns independent shocks into a predictive regression's.
#[derive(Clone, Debug)]
struct Factors {
    /// The triangular factor of the innovations' covariance, the response's last.
    innovations: DMatrix<f64>,
    /// The factor of the covariance of the first values.
    first: DMatrix<f64>,
    /// The first predictor's stationary standard deviation, or that of a random walk at mid-sample.
    spread: f64,
}

#[derive(Clone, Debug)]
enum Process {
    Predictive(Predictive, Factors),
    Flipped(Predictive, Flips),
    Dynamic(Dynamic),
}

/// A checked model with a number of regression rows.
#[derive(Clone, Debug)]
pub struct Design {
    n: usize,
    predictors: usize,
    process: Process,
    student: Option<(StudentT<f64>, f64)>,
    volatility: Volatility,
    terms: Option<Terms>,
}

fn require(holds: bool, message: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Argument(message.into())) }
}

impl Design {
    fn new(n: usize, predictors: usize, process: Process) -> Result<Self> {
        limits::sample(n.saturating_add(1), predictors)?;
        require(n >= 2, "`n` must be at least 2.")?;
        Ok(Self {
            n,
            predictors,
            process,
            student: None,
            volatility: Volatility::Constant,
            terms: None,
        })
    }

    /// A predictive regression with normal innovations of constant variance.
    pub fn predictive(n: usize, mut model: Predictive) -> Result<Self> {
        let k = model.mean.len();
        let order = model.ar.len() / (k * k).max(1);
        limits::PREDICTORS.check(k as f64)?;
        limits::ORDER.check(order as f64)?;
        require(
            order >= 1 && (k == 1 || model.ar.len() == k * k),
            "`ar` must be a vector or a square matrix.",
        )?;
        require(
            if k == 1 { (1..=order).contains(&model.beta.len()) } else { model.beta.len() == k },
            "`beta` must have one value for each predictor.",
        )?;
        require(
            model.covariance.shape() == (k + 1, k + 1),
            "`covariance` needs a row for the response and each predictor.",
        )?;
        let reordered = DMatrix::from_fn(k + 1, k + 1, |i, j| {
            model.covariance[((i + 1) % (k + 1), (j + 1) % (k + 1))]
        });
        let root = reordered.clone().cholesky().ok_or_else(|| {
            Error::Argument("The innovations' covariance must be positive definite. Check `delta` or `covariance`.".into())
        })?;
        let innovations = reordered.view((0, 0), (k, k)).into_owned();
        let (dynamics, size) = (transition(&model.ar, k), k * order);
        let radius = spectral_radius(&dynamics)?;
        require(
            n as f64 * libm::log(radius) < 100.0,
            "`ar` is so explosive that the predictor would overflow.",
        )?;
        let mut padded = DMatrix::zeros(size, size);
        padded.view_mut((0, 0), (k, k)).copy_from(&innovations);
        let stationary = (radius < 1.0 - 1e-9 && (k > 1 || Partials::of(&model.ar).is_some()))
            .then(|| stationary_covariance(&dynamics, &padded));
        let spread =
            stationary.as_ref().map_or(padded[0] * n as f64 / 2.0, |level| level[0]).sqrt();
        if let Beginning::Away(distance) = model.start {
            let level = stationary.as_ref().ok_or_else(|| {
                Error::Argument(
                    "`distance` needs a stationary predictor. Give `start` as a number.".into(),
                )
            })?;
            model.start = Beginning::At((0..k).map(|j| distance * level[(j, j)].sqrt()).collect());
        }
        let first = match &model.start {
            Beginning::Stationary => square_root(stationary.unwrap_or(padded)),
            Beginning::At(values) => {
                require(
                    values.len() == k,
                    "A numeric `start` needs one value for each predictor.",
                )?;
                DMatrix::zeros(size, size)
            }
            _ => square_root(padded),
        };
        let factors = Factors { innovations: root.unpack(), first, spread };
        Self::new(n, k, Process::Predictive(model, factors))
    }

    /// A predictive regression on real data, with a random sign on each error.
    pub fn flipped(model: Predictive, flips: Flips) -> Result<Self> {
        let (rows, k) = (flips.errors.len(), model.mean.len());
        Self::predictive(rows.saturating_sub(1), model.clone())?;
        require(
            flips.predictors.len() == rows * k && flips.carry.len() == k,
            "The design's data do not suit its model.",
        )?;
        Self::new(rows - 1, k, Process::Flipped(model, flips))
    }

    /// A dynamic regression with normal errors of constant variance.
    pub fn dynamic(n: usize, model: Dynamic) -> Result<Self> {
        let k = model.slopes.len().saturating_sub(1);
        let fits = match &model.regressors {
            Regressors::Fixed(values) => values.len() == k * (n + 1),
            Regressors::Walk(..) => k == 1,
        };
        require(
            fits && !model.slopes.is_empty(),
            "`x` needs `n + 1` rows, and a column for each `beta`.",
        )?;
        require(model.sigma > 0.0, "`sigma` must be positive.")?;
        require(
            n as f64 * libm::log(model.slopes[0].abs()) < 100.0,
            "`gamma` is so explosive that the response would overflow.",
        )?;
        Self::new(n, k, Process::Dynamic(model))
    }

    /// The same with independent Student's t shocks, scaled to unit variance.
    pub fn with_student(self, df: f64) -> Result<Self> {
        let student = StudentT::new(df).ok().filter(|_| df > 2.0 && df.is_finite());
        require(student.is_some(), "`df` must be above 2, so that the errors have a variance.")?;
        Ok(Self { student: student.map(|t| (t, (1.0 - 2.0 / df).sqrt())), ..self })
    }

    /// The same with changing volatility.
    pub fn with_volatility(self, volatility: Volatility) -> Result<Self> {
        match volatility {
            Volatility::Constant => {}
            Volatility::Asymmetric | Volatility::Level => require(
                self.timing() == Timing::Predictive,
                "This `volatility` is for a predictive regression. Use \"garch\" or a path.",
            )?,
            Volatility::Path(ref path) => require(
                path.len() == self.n && path.iter().all(|&sd| sd > 0.0 && sd.is_finite()),
                "`volatility` must give a positive standard deviation for each of the `n` rows.",
            )?,
            Volatility::Garch(a, b) => require(
                a >= 0.0 && b >= 0.0 && a + b < 1.0,
                "The GARCH weights must not be negative, and must sum to less than 1.",
            )?,
        }
        Ok(Self { volatility, ..self })
    }

    /// The same with controls, fixed terms, own lags or an overlap.
    pub fn with_terms(self, terms: Terms) -> Result<Self> {
        require(
            self.timing() == Timing::Predictive,
            "Only a predictive regression takes such terms.",
        )?;
        terms.check(self.rows(), self.predictors).map(|()| Self { terms: Some(terms), ..self })
    }

    /// The roles and the timing of the terms.
    pub fn specification(&self) -> Specification {
        self.terms.as_ref().map_or(self.timing().into(), |terms| terms.specification)
    }

    /// The fixed terms, by column.
    pub fn fixed(&self) -> &[f64] {
        self.terms.as_ref().map_or(&[], |terms| &terms.fixed)
    }

    /// The number of data rows.
    pub fn rows(&self) -> usize {
        self.n + 1
    }

    /// The number of predictors, not counting a lagged response.
    pub fn predictors(&self) -> usize {
        self.predictors
    }

    /// What the response is regressed on.
    pub fn timing(&self) -> Timing {
        if let Process::Dynamic(_) = self.process { Timing::Dynamic } else { Timing::Predictive }
    }

    /// The true slopes and the predictors' true dynamics.
    pub fn truth(&self) -> (&[f64], &[f64]) {
        match &self.process {
            Process::Predictive(model, _) | Process::Flipped(model, _) => (&model.beta, &model.ar),
            Process::Dynamic(model) => (&model.slopes, &[]),
        }
    }

    /// One sample: the response, then each predictor. A predictive regression's first response is NaN.
    pub fn simulate(&self, seed: Seed) -> Vec<Vec<f64>> {
        let mut values = vec![0.0; self.rows() * (self.predictors + 1)];
        self.write(seed.stream(), &mut values);
        values.chunks(self.rows()).map(<[f64]>::to_vec).collect()
    }

    /// Room for samples of this design.
    pub(crate) fn blank(&self) -> Result<Sample> {
        Sample::blank(
            self.specification(),
            self.rows(),
            [self.predictors, self.fixed().len() / self.rows()],
        )
    }
}
