//! The bootstrap's statistic, for the data or for a lane of draws.
//!
//! Every model is reduced to one AR(1) predictor `xi`, whose restricted likelihood can be maximised
//! exactly. For one slope among several, `xi` is the part of its predictor that the free ones do not
//! explain; for several slopes, the same part of their fitted combination. Other lagged values,
//! which for an AR(p) are the lagged changes, are taken out of `xi`'s next value by least squares.
//! Own lags of the response and fixed terms are first taken out of every column.

use super::fixed::Fixed;
use crate::methods::reml::{Branch, Start, Sums, Terms};
use crate::numeric::lanes::{Real, kernel, row_by_row};
use crate::numeric::polynomial::Line;
use crate::numeric::sweep::{Few, Sweep};
use smallvec::{SmallVec, smallvec};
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

/// A sample reduced to one predictor.
pub(super) struct Reduced<T> {
    pub sums: Sums<T>,
    /// As the sums' `drift`, for each vector of the fixed terms' basis.
    pub along: Vec<[T; 2]>,
    /// The weights that give `xi`, on [`Shape::regressors`] and then on that basis, and its mean.
    pub xi: (Few<T>, T),
    /// What is taken from the response to give its error under the null, in the same form.
    pub fitted: (Few<T>, T),
    /// The sum of squares of that error.
    uu: T,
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

#[inline(always)]
fn inner<T: Real>(weights: &[T], value: impl Fn(usize) -> T) -> T {
    let mut sum = weights[0] * value(0);
    for (j, &weight) in weights.iter().enumerate().skip(1) {
        row_by_row::<T>();
        sum += weight * value(j);
    }
    sum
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

    /// The reduction for a null that sets the `tested` slopes to zero.
    pub fn reduce<T: Real>(&self, cross: &Cross<T>, tested: &[bool]) -> Reduced<T> {
        kernel!(T, {
            let (k, next, y) = (self.predictors, self.state, self.response());
            let given = (self.lags > 0).then(|| cross.products.given(self.own_lags()));
            let (raw, means) = (given.as_ref().unwrap_or(&cross.products), &cross.means);
            let partial = raw.given((0..k).filter(|&j| !tested[j]));
            let mut swept = partial.given((0..k).filter(|&j| tested[j]));
            let (joint, zero) = (tested.iter().filter(|&&is| is).count() > 1, T::from(0.0));
            let (mut xi, mut fitted): (Few<T>, Few<T>) = (smallvec![zero; k], smallvec![zero; k]);
            for j in (0..k).filter(|&j| tested[j]) {
                xi[j] = if joint { swept.get(j, y) } else { T::from(1.0) };
                for free in (0..k).filter(|&free| !tested[free]) {
                    let taken = xi[j] * partial.get(free, j);
                    xi[free] -= taken;
                    fitted[free] = partial.get(free, y);
                }
            }
            let residual = swept.get(y, y);
            (k..next).for_each(|lag| swept.sweep(lag));

            let form = |of: &Sweep<T>, left: usize, right: usize| {
                inner(&xi, |i| inner(&xi, |j| of.get(left + i, right + j)))
            };
            let (lagged, vv) = (form(raw, 0, 0), form(&swept, next, next));
            let (level, uv) = (inner(&xi, |j| means[j]), inner(&xi, |j| swept.get(next + j, y)));
            let sums = Sums {
                n: self.df(),
                mass: self.mass,
                lagged,
                root: form(raw, 0, next) / lagged,
                vv,
                slope: inner(&xi, |j| raw.get(j, y)) / lagged,
                phi: uv / vv,
                ee: residual - uv * uv / vv,
                drift: [inner(&xi, |j| means[next + j]) - level, level],
            };
            let (centre, uu) = (means[y] - inner(&fitted, |j| means[j]), partial.get(y, y));
            let mut reduced =
                Reduced { sums, along: Vec::new(), xi: (xi, level), fitted: (fitted, centre), uu };
            if next > k || self.lags > 0 || self.fixed.is_some() {
                self.allow_for_terms(&mut reduced, cross, raw, &swept);
            }
            reduced
        })
    }

    /// Amends a reduction for further lags and for fixed terms. `raw` is given the own lags, and
    /// `swept` all the past.
    #[inline(never)]
    fn allow_for_terms<T: Real>(
        &self,
        Reduced { sums, along, xi, fitted, .. }: &mut Reduced<T>,
        cross: &Cross<T>,
        raw: &Sweep<T>,
        swept: &Sweep<T>,
    ) {
        let (k, next, y, weights) = (self.predictors, self.state, self.response(), xi.0.clone());
        let slope = |on: usize| inner(&weights, |j| swept.get(on, next + j));
        if next > k {
            let shared = |on: usize| inner(&weights, |j| raw.get(on % k, j));
            sums.root =
                (0..next).fold(T::default(), |sum, on| sum + slope(on) * shared(on)) / sums.lagged;
        }
        for lag in self.own_lags() {
            let own = raw.get(lag, y) - inner(&fitted.0[..k], |j| raw.get(lag, j));
            xi.0.push(inner(&weights, |j| raw.get(lag, j)) * -1.0);
            fitted.0.push(own);
            xi.1 += xi.0[xi.0.len() - 1] * cross.means[lag];
            fitted.1 -= own * cross.means[lag];
        }
        let drift = |means: &[T]| {
            let level = inner(&weights, |j| means[j]);
            let change = inner(&weights, |j| means[next + j]) - level;
            let change =
                (k..next).fold(change, |sum, on| sum + slope(on) * (means[on % k] - means[on]));
            [change, level]
        };
        sums.drift = drift(&cross.means);
        let regressors: Vec<usize> = self.regressors().collect();
        for slopes in &cross.along {
            along.push(drift(slopes));
            let of = |weights: &[T]| inner(&weights[..regressors.len()], |j| slopes[regressors[j]]);
            xi.0.push(of(&xi.0) * -1.0);
            fitted.0.push(slopes[y] - of(&fitted.0));
        }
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

impl<T: Real> Reduced<T> {
    /// One row's term in the score of the slope of `xi`, from the `count` values on which that depends.
    #[inline(always)]
    pub fn score(&self, count: usize, value: impl Fn(usize) -> T, response: T, weight: f64) -> T {
        let (mut xi, mut error) = (self.xi.1 * -1.0, response - self.fitted.1);
        if count == 1 {
            return (value(0) - self.xi.1) * error * weight;
        }
        for (j, (&own, &fitted)) in
            self.xi.0[..count].iter().zip(&self.fitted.0[..count]).enumerate()
        {
            row_by_row::<T>();
            let value = value(j);
            (xi, error) = (xi + own * value, error - fitted * value);
        }
        xi * error * weight
    }

    /// The Eicker-White error over the classical one, from the sum of the squared scores.
    #[inline(always)]
    pub fn robust_ratio(&self, squares: T) -> T {
        (squares * self.sums.n / (self.sums.lagged * self.uu)).sqrt()
    }
}
