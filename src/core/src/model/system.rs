//! The least-squares fit of `y[t] = a + b'x[t-1] + u[t]` and `x[t] = c + A x[t-1] + v[t]`.

use crate::numeric::lanes::Real;
use crate::numeric::least_squares::Regression;
use crate::numeric::matrix::{NEGLIGIBLE, Space, Square, Vector, invert};
use crate::numeric::moments::Moments;
use crate::numeric::sweep::Sweep;
use crate::{Error, Result, Variable};
use nalgebra::{DefaultAllocator, Dim, U1};

/// Both equations, reduced to sums whose size does not depend on the number of rows.
#[derive(Clone, Debug)]
pub struct System<K: Dim, T: Real = f64>
where
    DefaultAllocator: Space<K>,
{
    /// The number of predictors.
    pub k: K,
    /// The number of regression rows.
    pub n: f64,
    /// The regression of the response on the lagged predictors.
    pub regression: Regression<K, T>,
    /// The centred cross-products of the lagged predictors.
    pub lagged: Square<K, T>,
    /// The estimate of `A`.
    pub ar: Square<K, T>,
    /// The cross-products of the residuals `v`.
    pub vv: Square<K, T>,
    /// Their inverse.
    pub vv_inverse: Square<K, T>,
    /// The cross-products of the residuals `u` and `v`.
    pub uv: Vector<K, T>,
    /// The slopes of `u` on `v`.
    pub phi: Vector<K, T>,
    /// The sum of squares of `e = u - phi'v`.
    pub ee: T,
}

impl<K: Dim, T: Real> System<K, T>
where
    DefaultAllocator: Space<K>,
{
    /// Fits both equations from the moments of `x[t-1]`, `x[t]` and `y[t]`, in that order.
    #[inline]
    pub fn of(moments: &Moments<T>, k: K) -> Result<Self> {
        let (current, response) = (k.value(), 2 * k.value());
        let regression = Regression::of(moments, k, response)?.with_error()?;
        let ar = moments.block(k, current, 0) * &regression.inverse;
        // Elimination keeps the residuals' digits where the predictors are nearly collinear. Products
        // with `ar` would lose them.
        let mut left = Sweep::from_fn(response + 1, |i, j| moments.get(i, j));
        left.regress_on(current);
        let vv = Square::from_fn_generic(k, k, |i, j| left.get(current + i, current + j));
        let deterministic = |j: usize| Error::Deterministic(Variable::Predictor(j));
        let total = |j: usize| moments.get(current + j, current + j).lane(0);
        let exact = |j: &usize| T::COUNT == 1 && vv[(*j, *j)].lane(0) <= NEGLIGIBLE * total(*j);
        if let Some(j) = (0..current).find(exact) {
            return Err(deterministic(j));
        }
        let vv_inverse = invert(&vv).map_err(deterministic)?;
        let uv = Vector::from_fn_generic(k, U1, |i, _| left.get(response, current + i));
        let phi = &vv_inverse * &uv;
        let ee = (left.get(response, response) - phi.dot(&uv)).larger(T::zero());
        let (n, lagged) = (moments.rows as f64, moments.block(k, 0, 0));
        Ok(Self { k, n, regression, lagged, ar, vv, vv_inverse, uv, phi, ee })
    }

    /// Refuses a response whose error is an exact function of the predictors' innovations.
    #[inline]
    pub fn with_own_error(self) -> Result<Self> {
        let exact = T::COUNT == 1 && self.ee.lane(0) <= NEGLIGIBLE * self.regression.total.lane(0);
        if exact { Err(Error::ExactFit) } else { Ok(self) }
    }

    /// The regression of `y[t]` on `x[t-1]` and the proxy `x[t] - ar x[t-1]`: the slopes on
    /// `x[t-1]`, and their covariance for an error of unit variance. The proxy's slopes are
    /// [`Self::phi`] and the residual sum of squares is [`Self::ee`], whatever `ar` is.
    #[inline]
    pub fn augmented(&self, ar: &Square<K, T>) -> (Vector<K, T>, Square<K, T>) {
        let gap = &self.ar - ar;
        let slopes = &self.regression.slopes - gap.tr_mul(&self.phi);
        (slopes, &self.regression.inverse + gap.tr_mul(&self.vv_inverse) * &gap)
    }

    /// The unbiased covariance of the innovations `v`.
    #[inline]
    pub fn innovations(&self) -> Square<K, T> {
        &self.vv / T::from(self.regression.df)
    }

    /// The unbiased error variance of the augmented regression.
    #[inline]
    pub fn augmented_variance(&self) -> T {
        self.ee / (self.regression.df - self.k.value() as f64)
    }

    /// The cross-products of the centred proxy `x[t] - ar x[t-1]`.
    #[inline]
    pub fn proxy_products(&self, ar: &Square<K, T>) -> Square<K, T> {
        let gap = &self.ar - ar;
        &self.vv + &gap * &self.lagged * gap.transpose()
    }

    /// The diagonal matrix of each predictor's slope on its own lag alone.
    #[inline]
    pub fn own_roots(&self) -> Square<K, T> {
        let across = &self.ar * &self.lagged;
        Square::from_diagonal(&across.diagonal().component_div(&self.lagged.diagonal()))
    }

    /// The covariance of those slopes.
    #[inline]
    pub fn own_root_covariance(&self) -> Square<K, T> {
        let (products, s) = (self.proxy_products(&self.own_roots()), &self.lagged);
        let df = self.regression.df + self.k.value() as f64 - 1.0;
        Square::from_fn_generic(self.k, self.k, |i, j| {
            products[(i, j)] * s[(i, j)] / (s[(i, i)] * df * s[(j, j)])
        })
    }

    /// The correlation of `u` with each `v`.
    #[inline]
    pub fn delta(&self) -> Vector<K, T> {
        let uu = self.regression.residual;
        let delta = |uv: T, vv: T| (uv / (uu * vv).sqrt()).each(|delta| delta.clamp(-1.0, 1.0));
        self.uv.zip_map(&self.vv.diagonal(), delta)
    }
}
