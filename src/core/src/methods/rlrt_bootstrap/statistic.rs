//! The bootstrap's statistic, for the data or for a lane of draws.
//!
//! Every model is reduced to one AR(1) predictor `xi`, whose restricted likelihood can be maximised
//! exactly. For one slope among several, `xi` is the part of its predictor that the free ones do not
//! explain; for several slopes, the same part of their fitted combination. Other lagged values,
//! which for an AR(p) are the lagged changes, are taken out of `xi`'s next value by least squares.

use crate::methods::reml::{Branch, Start, Sums, Terms};
use crate::numeric::lanes::{Real, kernel, row_by_row};
use crate::numeric::polynomial::Line;
use crate::numeric::sweep::Sweep;
use smallvec::{SmallVec, smallvec};

/// A number for each predictor.
pub(super) type Each<T> = SmallVec<[T; 2]>;

/// What the statistic needs beyond a sample's sums.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub predictors: usize,
    /// The lagged values on which the predictors depend: themselves, or the lags of one.
    pub state: usize,
    pub rows: usize,
    /// Whether the weights differ from one.
    pub weighted: bool,
    /// The sum of the weights.
    pub mass: f64,
    /// The same over the first weight.
    pub reach: f64,
    pub max_root: f64,
}

/// The weighted moments of the state, the predictors' next values and the response, in that order.
/// The predictors are measured from their first values.
#[derive(Clone, Debug)]
pub(super) struct Cross<T> {
    pub means: SmallVec<[T; 3]>,
    pub products: Sweep<T>,
}

/// A sample reduced to one predictor.
pub(super) struct Reduced<T> {
    pub sums: Sums<T>,
    /// The weights on the lagged predictors that give `xi`, and its mean.
    xi: (Each<T>, T),
    /// What is taken from the response to give its error under the null, in the same form.
    fitted: (Each<T>, T),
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

    /// The reduction for a null that sets the `tested` slopes to zero.
    pub fn reduce<T: Real>(&self, cross: &Cross<T>, tested: &[bool]) -> Reduced<T> {
        kernel!(T, {
            let (k, next, y) = (self.predictors, self.state, self.response());
            let (raw, means) = (&cross.products, &cross.means);
            let partial = raw.given((0..k).filter(|&j| !tested[j]));
            let mut swept = partial.given((0..k).filter(|&j| tested[j]));
            let (joint, zero) = (tested.iter().filter(|&&is| is).count() > 1, T::from(0.0));
            let (mut xi, mut fitted): (Each<T>, Each<T>) = (smallvec![zero; k], smallvec![zero; k]);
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
            let mut change = inner(&xi, |j| means[next + j]) - level;
            let mut root = form(raw, 0, next) / lagged;
            if next > k {
                root = swept.get(0, next);
                for lag in 1..next {
                    root += swept.get(lag, next);
                    change += swept.get(lag, next) * (level - means[lag]);
                }
            }
            let sums = Sums {
                n: self.rows as f64,
                mass: self.mass,
                lagged,
                root,
                vv,
                slope: inner(&xi, |j| raw.get(j, y)) / lagged,
                phi: uv / vv,
                ee: residual - uv * uv / vv,
                drift: [change, level],
            };
            let centre = means[y] - inner(&fitted, |j| means[j]);
            Reduced { sums, xi: (xi, level), fitted: (fitted, centre), uu: partial.get(y, y) }
        })
    }

    /// The start has twice the stationary variance, or the innovation's from a unit root on.
    ///
    /// The log-determinant corrects the bias of one series' root. `xi` has another bias, which the
    /// draws calibrate, and there the full term only costs power: `k` predictors give it `1 / k^2`.
    pub fn maximise<T: Line>(&self, sums: &Sums<T>) -> Maxima<T> {
        kernel!(T, {
            let (form, weight) = (Start::Stationary.into(), (self.predictors as f64).powi(-2));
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
            let size = ratio.if_negative(T::from(0.0), ratio).sqrt();
            Maxima {
                free_root,
                null_root,
                signed: sums.slope_at(free_root).if_negative(size * -1.0, size),
            }
        })
    }
}

fn best<T: Line>(sums: &Sums<T>, branch: Branch) -> [Terms<T>; 2] {
    let predictor = sums.predictor_sum(branch);
    let free = sums.free(branch, &predictor);
    [free, sums.under(branch, &predictor, free.root, 0.0)]
}

impl<T: Real> Reduced<T> {
    /// One row's term in the score of the slope of `xi`.
    #[inline(always)]
    pub fn score(&self, lagged: &[T], response: T, weight: f64) -> T {
        let (mut xi, mut error) = (lagged[0] - self.xi.1, response - self.fitted.1);
        if lagged.len() > 1 {
            xi = inner(&self.xi.0[..lagged.len()], |j| lagged[j]) - self.xi.1;
            error -= inner(&self.fitted.0[..lagged.len()], |j| lagged[j]);
        }
        xi * error * weight
    }

    /// The Eicker-White error over the classical one, from the sum of the squared scores.
    #[inline(always)]
    pub fn robust_ratio(&self, squares: T) -> T {
        (squares * self.sums.n / (self.sums.lagged * self.uu)).sqrt()
    }
}
