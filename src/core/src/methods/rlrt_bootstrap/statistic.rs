//! The bootstrap's statistic, for the data or for a lane of draws.
//!
//! It comes from the restricted likelihood of one AR(1) predictor, which can be maximised exactly. The
//! module `reduction` brings every model to that form.

use super::fixed::Fixed;
use super::reduction::Reduced;
use crate::methods::reml::{Branch, Start, Sums, Terms};
use crate::numeric::lanes::kernel;
use crate::numeric::polynomial::Line;
use crate::numeric::sweep::Sweep;
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::Arc;

/// What the statistic needs beyond a sample's sums.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub predictors: usize,
    /// The lagged values on which the predictors depend: each at `t - 1`, then at `t - 2`, and so on.
    pub state: usize,
    /// The own lags of the response.
    pub lags: usize,
    pub fixed: Option<Arc<Fixed>>,
    pub rows: usize,
    /// Whether the weights differ from one.
    pub weighted: bool,
    /// The sum of the weights.
    pub mass: f64,
    /// The same over the first weight.
    pub reach: f64,
    pub max_root: f64,
}

/// The weighted moments of the state, the predictors' next values, the response and its own lags,
/// in that order. The predictors are measured from their first values.
#[derive(Clone, Debug)]
pub(super) struct Cross<T> {
    pub means: SmallVec<[T; 3]>,
    /// The columns' slopes on each vector of the fixed terms' basis.
    pub along: Vec<Vec<T>>,
    /// The cross-products of what the means and that basis leave.
    pub products: Sweep<T>,
}

/// The likelihood's maxima with and without a slope of zero.
pub(super) struct Maxima<T> {
    pub free_root: T,
    pub null_root: T,
    /// The signed root of the likelihood ratio statistic.
    pub signed: T,
}

impl<T: Line> Maxima<T> {
    /// From the two roots and the likelihood ratio statistic.
    #[inline(always)]
    pub fn of(sums: &Sums<T>, [free_root, null_root]: [T; 2], ratio: T) -> Self {
        let size = ratio.if_negative(T::from(0.0), ratio).sqrt();
        Self {
            free_root,
            null_root,
            signed: sums.slope_at(free_root).if_negative(size * -1.0, size),
        }
    }
}

impl Shape {
    /// The position of the response among the columns.
    pub fn response(&self) -> usize {
        self.state + self.predictors
    }

    pub fn order(&self) -> usize {
        self.state / self.predictors
    }

    /// The positions of the response's own lags.
    pub fn own_lags(&self) -> Range<usize> {
        self.response() + 1..self.response() + 1 + self.lags
    }

    /// The positions of the response's regressors.
    pub fn regressors(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.predictors).chain(self.own_lags())
    }

    /// The positions of all that the predictors' next values depend on.
    pub fn past(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.state).chain(self.own_lags())
    }

    /// The positions of the response's regressors that a null leaves free.
    pub fn free<'a>(&self, tested: &'a [bool]) -> impl Iterator<Item = usize> + use<'a> {
        self.regressors().filter(|&j| tested.get(j) != Some(&true))
    }

    pub fn basis(&self) -> &[Vec<f64>] {
        self.fixed.as_ref().map_or(&[], |fixed| &fixed.basis)
    }

    /// The rows, less those that own lags and fixed terms take up.
    pub fn df(&self) -> f64 {
        self.rows as f64 - (self.lags + self.basis().len()) as f64
    }

    /// The log-determinant corrects the bias of one series' root. `xi` has another bias, which the
    /// draws calibrate, and there the full term only costs power: `k` predictors give it `1 / k^2`.
    pub fn determinant_weight(&self) -> f64 {
        (self.predictors as f64).powi(-2)
    }

    /// The start has twice the stationary variance, or the innovation's from a unit root on.
    pub fn maximise<T: Line>(&self, reduced: &Reduced<T>) -> Maxima<T> {
        if let Some(fixed) = &self.fixed {
            return fixed.maximise(reduced);
        }
        let (sums, weight) = (&reduced.sums, self.determinant_weight());
        kernel!(T, {
            let form = Start::Stationary.into();
            let [free, null] =
                best(sums, Branch { form, end: -1.0, reach: 2.0 * self.reach, weight });
            let (mut free_root, mut null_root) = (free.root, null.root);
            let mut ratio = sums.excess(form, null, free);
            if self.max_root > 1.0 {
                let branch = Branch {
                    form: Start::Mean.into(),
                    end: self.max_root,
                    reach: self.reach,
                    weight: 1.0,
                };
                let [other_free, other_null] = best(sums, branch);
                let gain = sums.excess(form, other_free, free);
                let other_ratio = sums.excess(form, other_null, free);
                free_root = gain.if_negative(other_free.root, free_root);
                null_root = (other_ratio - ratio).if_negative(other_null.root, null_root);
                ratio = (other_ratio - ratio).if_negative(other_ratio, ratio)
                    - gain.if_negative(gain, T::from(0.0));
            }
            Maxima::of(sums, [free_root, null_root], ratio)
        })
    }
}

fn best<T: Line>(sums: &Sums<T>, branch: Branch) -> [Terms<T>; 2] {
    let predictor = sums.predictor_sum(branch);
    let free = sums.free(branch, &predictor);
    [free, sums.under(branch, &predictor, free.root, 0.0)]
}
