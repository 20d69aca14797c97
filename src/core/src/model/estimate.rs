//! The one result type that every estimator returns.

use crate::model::higher_order::HigherOrder;
use crate::numeric::autoregression::transition;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::Real;
use crate::numeric::least_squares::Regression;
use crate::numeric::matrix::{
    Space, Square, Values, dominant_root, listed, standard_errors, values,
};

use crate::model::system::System;
use crate::{Error, Result, Sample};
use nalgebra::{DMatrix, DVector, DefaultAllocator, Dim};
use smallvec::{SmallVec, smallvec};

/// How several predictors depend on their past.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dynamics {
    /// Each on its own lag alone.
    Diagonal,
    /// Each on the lags of all.
    Var,
}

/// Something that a reader of the result should be told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    /// An estimated root has a modulus of one or more.
    UnitRoot,
    /// The search stopped on the edge of the stationary region.
    OnBound,
    /// Least squares was not stationary, so the bias was evaluated at the Yule-Walker estimate.
    YuleWalker,
    /// The corrected coefficient of the lagged response was trimmed to 0.99 in size.
    Trimmed,
    /// The standard errors ignore the overlap of long-horizon responses.
    Overlapping,
    /// The predictor ends close to its first value, which alone makes a conditional p-value small.
    RoundTrip,
}

impl Flag {
    /// A short, stable name.
    pub fn name(self) -> &'static str {
        match self {
            Self::UnitRoot => "unit_root",
            Self::OnBound => "on_bound",
            Self::YuleWalker => "yule_walker",
            Self::Trimmed => "trimmed",
            Self::Overlapping => "overlapping",
            Self::RoundTrip => "round_trip",
        }
    }
}

/// The predictors' dynamics, and how their innovations move with the response's.
/// A list is empty if the method or the data do not define it.
#[derive(Clone, Debug, Default)]
pub struct Persistence<T = f64> {
    /// The method's AR coefficients for one predictor, or VAR matrix for several.
    pub ar: Values<T>,
    /// Their standard errors.
    pub ar_se: Values<T>,
    /// The least-squares estimate of the same.
    pub ar_ls: Values<T>,
    /// Its standard errors.
    pub ar_ls_se: Values<T>,
    /// The slopes of `u` on `v`.
    pub phi: Values<T>,
    /// Their standard errors.
    pub phi_se: Values<T>,
    /// The correlations of the least-squares residuals `u` and `v`.
    pub delta: Values<T>,
}

impl<T: Real> Persistence<T> {
    /// The least-squares figures for first-order dynamics.
    pub(crate) fn first_order<K: Dim>(system: &System<K, T>, dynamics: Dynamics) -> Self
    where
        DefaultAllocator: Space<K>,
    {
        let k = system.k;
        let (ar, variances) = match dynamics {
            Dynamics::Diagonal if k.value() > 1 => (
                system.own_roots(),
                Square::from_diagonal(&system.own_root_covariance().diagonal()),
            ),
            _ => {
                let Regression { inverse, df, .. } = &system.regression;
                let variance = |i, j| system.vv[(i, i)] / *df * inverse[(j, j)];
                (system.ar.clone(), Square::from_fn_generic(k, k, variance))
            }
        };
        let ar_se = variances.map(T::sqrt);
        Self {
            ar: values(&ar),
            ar_se: values(&ar_se),
            ar_ls: values(&ar),
            ar_ls_se: values(&ar_se),
            phi: values(&system.phi),
            phi_se: standard_errors(&(&system.vv_inverse * system.augmented_variance())),
            delta: values(&system.delta()),
        }
    }

    /// The autoregressive order, or zero if there are no dynamics.
    #[inline]
    pub fn order(&self) -> usize {
        if self.delta.len() == 1 { self.ar.len() } else { self.delta.len().min(1) }
    }
}

impl Persistence {
    /// The least-squares figures for an AR(p).
    pub(crate) fn higher_order(system: &HigherOrder) -> Self {
        let ar = values(&system.autoregression.slopes);
        let ar_se = standard_errors(&system.autoregression.covariance());
        let fit = system.augmented(&ar);
        Self {
            ar_ls: ar.clone(),
            ar_ls_se: ar_se.clone(),
            ar,
            ar_se,
            phi: smallvec![system.phi],
            phi_se: smallvec![(fit.phi_inverse * fit.residual / fit.df).sqrt()],
            delta: smallvec![system.delta],
        }
    }

    /// The root of largest modulus in the method's dynamics, with its sign if it is real.
    #[inline]
    pub fn largest_root(&self) -> Option<f64> {
        self.dominant(&self.ar)
    }

    /// The same for least squares.
    pub fn largest_ls_root(&self) -> Option<f64> {
        self.dominant(&self.ar_ls)
    }

    #[inline]
    fn dominant(&self, ar: &[f64]) -> Option<f64> {
        match ar {
            [] => None,
            [root] => Some(*root),
            _ => dominant_root(&transition(ar, self.delta.len())).ok(),
        }
    }
}

/// The fitted response at the regressors' means, which fixes the intercept.
#[derive(Clone, Debug, Default)]
pub struct Level {
    /// How far it lies above the response's mean.
    pub shift: f64,
    /// The joint covariance of it, the slopes, and the response's coordinates in the basis of the
    /// conditioning terms. If this is empty, only the slopes are correlated, and the others have the
    /// variances that least squares gives.
    pub covariance: Values,
    /// If above one, the rows over which errors overlap, which multiplies those variances.
    pub overlap: usize,
}

/// Slopes with their covariance, and what else a method learned on the way, from one sample or from
/// a lane of them.
#[derive(Clone, Debug)]
pub struct Estimate<T = f64> {
    /// The slopes.
    pub slopes: Values<T>,
    /// Their covariance, empty if the method has none.
    pub covariance: Values<T>,
    /// The distribution of a slope over its standard error.
    pub reference: Reference,
    /// The least-squares slopes on the same rows.
    pub least_squares: Values<T>,
    /// The least-squares R-squared.
    pub r_squared: T,
    /// Standard errors that ignore the error in the root, or for Lewellen's test that in `phi`.
    pub naive_se: Values<T>,
    /// The predictors' dynamics.
    pub persistence: Persistence<T>,
    /// What fixes the intercept, always in standardised units.
    pub level: Level,
    /// The first data row whose response is used.
    pub first_row: usize,
    /// The number of responses summed in each row.
    pub horizon: usize,
    /// Whether the regressors are summed too, so that the slopes are per period.
    pub per_period: bool,
    /// Kiviet and Phillips' indicator of how well the correction works.
    pub iec: Option<f64>,
    /// What a reader should be told.
    pub flags: SmallVec<[Flag; 8]>,
}

impl<T: Real> Estimate<T> {
    /// The least-squares estimate, which other methods amend.
    pub(crate) fn least_squares<K: Dim>(
        regression: &Regression<K, T>,
        persistence: Persistence<T>,
    ) -> Self
    where
        DefaultAllocator: Space<K>,
    {
        Self {
            slopes: values(&regression.slopes),
            covariance: values(&regression.covariance()),
            reference: Reference::Student(regression.df),
            least_squares: values(&regression.slopes),
            r_squared: regression.r_squared(),
            naive_se: Values::new(),
            persistence,
            level: Level::default(),
            first_row: 1,
            horizon: 1,
            per_period: false,
            iec: None,
            flags: SmallVec::new(),
        }
    }

    /// The same with first-order dynamics.
    pub(crate) fn first_order<K: Dim>(system: &System<K, T>, dynamics: Dynamics) -> Self
    where
        DefaultAllocator: Space<K>,
    {
        Self::least_squares(&system.regression, Persistence::first_order(system, dynamics))
    }

    /// The same with other slopes and their covariance, whose ratios are referred to the normal.
    pub(crate) fn with_slopes(self, (slopes, covariance): (DVector<T>, DMatrix<T>)) -> Self {
        let (slopes, covariance) = (values(&slopes), values(&covariance));
        Self { slopes, covariance, reference: Reference::Normal, ..self }
    }

    /// The standard error of one slope, NaN if the method has none.
    #[inline]
    pub fn standard_error(&self, term: usize) -> T {
        self.covariance.get(term * (self.slopes.len() + 1)).map_or(f64::NAN.into(), |v| v.sqrt())
    }
}

impl Estimate {
    /// Least squares for a predictor that is an AR(p).
    pub(crate) fn higher_order(system: &HigherOrder) -> Self {
        let estimate = Self::least_squares(&system.regression, Persistence::higher_order(system));
        Self { first_row: system.order(), ..estimate }
    }

    /// The same for a test that has no use for standard errors.
    pub(crate) fn without_errors(self) -> Self {
        Self { covariance: Values::new(), ..self }
    }

    /// Moves from standardised units to the data's, and refuses a result that is not finite.
    #[inline]
    pub(crate) fn finish(&mut self, sample: &Sample) -> Result<()> {
        let scales = listed((0..self.slopes.len()).map(|term| sample.slope_scale(term)));
        let dynamics = &mut self.persistence;
        let by_term = [&mut self.slopes, &mut self.least_squares, &mut self.naive_se];
        for list in by_term.into_iter().chain([&mut dynamics.phi, &mut dynamics.phi_se]) {
            list.iter_mut().zip(&scales).for_each(|(value, scale)| *value *= scale);
        }
        let terms = scales.len();
        for (column, outer) in self.covariance.chunks_mut(terms).zip(&scales) {
            column.iter_mut().zip(&scales).for_each(|(value, inner)| *value *= outer * inner);
        }
        if sample.predictors() > 1 {
            let Persistence { ar, ar_se, ar_ls, ar_ls_se, .. } = dynamics;
            for matrix in [ar, ar_se, ar_ls, ar_ls_se] {
                for (at, value) in matrix.iter_mut().enumerate() {
                    *value *= scales[at / terms] / scales[at % terms];
                }
            }
        }
        if !self.flags.contains(&Flag::OnBound)
            && dynamics.largest_root().map(f64::abs) >= Some(1.0)
        {
            self.flags.push(Flag::UnitRoot);
        }
        let finite = self.slopes.iter().chain(&self.covariance).all(|value| value.is_finite());
        if finite && self.covariance.iter().step_by(terms + 1).all(|&variance| variance > 0.0) {
            return Ok(());
        }
        Err(Error::numerical(
            "The method gives no finite slope with a positive variance on these data. \
             {remedy not_finite}",
        ))
    }
}
