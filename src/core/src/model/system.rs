//! The least-squares fit of `y[t] = a + b'x[t-1] + u[t]` and `x[t] = c + A x[t-1] + v[t]`.

use crate::numeric::least_squares::Regression;
use crate::numeric::matrix::{NEGLIGIBLE, Space, Square, Vector, invert};
use crate::numeric::moments::Moments;
use crate::{Error, Result, Variable};
use nalgebra::{DefaultAllocator, Dim};

/// Both equations, reduced to sums whose size does not depend on the number of rows.
#[derive(Clone, Debug)]
pub struct System<K: Dim>
where
    DefaultAllocator: Space<K>,
{
    /// The number of predictors.
    pub k: K,
    /// The number of regression rows.
    pub n: f64,
    /// The regression of the response on the lagged predictors.
    pub regression: Regression<K>,
    /// The centred cross-products of the lagged predictors.
    pub lagged: Square<K>,
    /// The estimate of `A`.
    pub ar: Square<K>,
    /// The cross-products of the residuals `v`.
    pub vv: Square<K>,
    /// Their inverse.
    pub vv_inverse: Square<K>,
    /// The cross-products of the residuals `u` and `v`.
    pub uv: Vector<K>,
    /// The slopes of `u` on `v`.
    pub phi: Vector<K>,
    /// The sum of squares of `e = u - phi'v`.
    pub ee: f64,
}

impl<K: Dim> System<K>
where
    DefaultAllocator: Space<K>,
{
    /// Fits both equations from the moments of `x[t-1]`, `x[t]` and `y[t]`, in that order.
    #[inline]
    pub fn of(moments: &Moments, k: K) -> Result<Self> {
        let (current, response) = (k.value(), 2 * k.value());
        let regression = Regression::of(moments, k, response)?.with_error()?;
        let across = moments.block(k, current, 0);
        let ar = &across * &regression.inverse;
        let vv = moments.block(k, current, current) - &ar * across.transpose();
        let deterministic = |j: usize| Error::Deterministic(Variable::Predictor(j));
        let total = |j: usize| moments.get(current + j, current + j);
        if let Some(j) = (0..current).find(|&j| vv[(j, j)] <= NEGLIGIBLE * total(j)) {
            return Err(deterministic(j));
        }
        let vv_inverse = invert(&vv).map_err(deterministic)?;
        let uv = moments.strip(k, current, response) - &across * &regression.slopes;
        let phi = &vv_inverse * &uv;
        let ee = (regression.residual - phi.dot(&uv)).max(0.0);
        let (n, lagged) = (moments.rows as f64, moments.block(k, 0, 0));
        Ok(Self { k, n, regression, lagged, ar, vv, vv_inverse, uv, phi, ee })
    }

    /// Refuses a response whose error is an exact function of the predictors' innovations.
    #[inline]
    pub fn with_own_error(self) -> Result<Self> {
        if self.ee <= NEGLIGIBLE * self.regression.total { Err(Error::ExactFit) } else { Ok(self) }
    }

    /// The regression of `y[t]` on `x[t-1]` and the proxy `x[t] - ar x[t-1]`: the slopes on
    /// `x[t-1]`, and their covariance for an error of unit variance. The proxy's slopes are
    /// [`Self::phi`] and the residual sum of squares is [`Self::ee`], whatever `ar` is.
    #[inline]
    pub fn augmented(&self, ar: &Square<K>) -> (Vector<K>, Square<K>) {
        let gap = &self.ar - ar;
        let slopes = &self.regression.slopes - gap.tr_mul(&self.phi);
        (slopes, &self.regression.inverse + gap.tr_mul(&self.vv_inverse) * &gap)
    }

    /// The unbiased error variance of the augmented regression.
    #[inline]
    pub fn augmented_variance(&self) -> f64 {
        self.ee / (self.regression.df - self.k.value() as f64)
    }

    /// The cross-products of the centred proxy `x[t] - ar x[t-1]`.
    #[inline]
    pub fn proxy_products(&self, ar: &Square<K>) -> Square<K> {
        let gap = &self.ar - ar;
        &self.vv + &gap * &self.lagged * gap.transpose()
    }

    /// The diagonal matrix of each predictor's slope on its own lag alone.
    #[inline]
    pub fn own_roots(&self) -> Square<K> {
        let across = &self.ar * &self.lagged;
        Square::from_diagonal(&across.diagonal().component_div(&self.lagged.diagonal()))
    }

    /// The covariance of those slopes.
    #[inline]
    pub fn own_root_covariance(&self) -> Square<K> {
        let (products, s) = (self.proxy_products(&self.own_roots()), &self.lagged);
        let df = self.regression.df + self.k.value() as f64 - 1.0;
        Square::from_fn_generic(self.k, self.k, |i, j| {
            products[(i, j)] * s[(i, j)] / (df * s[(i, i)] * s[(j, j)])
        })
    }

    /// The correlation of `u` with each `v`.
    #[inline]
    pub fn delta(&self) -> Vector<K> {
        let uu = self.regression.residual;
        self.uv.zip_map(&self.vv.diagonal(), |uv, vv| (uv / (uu * vv).sqrt()).clamp(-1.0, 1.0))
    }
}
