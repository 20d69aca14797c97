//! Least squares with an intercept, from centred cross-products.

use super::lanes::{Real, kernel, mean, row_by_row};
use super::matrix::{NEGLIGIBLE, Space, Square, Vector, invert};
use super::moments::Moments;
use super::projection::Projection;
use super::watch::summing;
use crate::{Error, Result, Variable};
use nalgebra::{DefaultAllocator, Dim, Dyn};

use std::borrow::Cow;

/// Columns of equal length.
pub type Columns<'a, T = f64> = Vec<&'a [T]>;

/// The regression of one column on the leading `K` columns. Only a single sample is checked: for
/// lanes see [`super::ordinary`].
#[derive(Clone, Debug)]
pub struct Regression<K: Dim = Dyn, T: Real = f64>
where
    DefaultAllocator: Space<K>,
{
    /// The slopes.
    pub slopes: Vector<K, T>,
    /// The inverse of the regressors' centred cross-products.
    pub inverse: Square<K, T>,
    /// The residual sum of squares.
    pub residual: T,
    /// The response's centred sum of squares.
    pub total: T,
    /// The residual degrees of freedom.
    pub df: f64,
}

impl<K: Dim, T: Real> Regression<K, T>
where
    DefaultAllocator: Space<K>,
{
    /// Fits the regression. An error counts the regressors as predictors.
    #[inline]
    pub fn of(moments: &Moments<T>, k: K, response: usize) -> Result<Self> {
        let inverse = invert(&moments.block(k, 0, 0)).map_err(|j| {
            if moments.get(j, j).lane(0) + moments.explained(j) > 0.0 {
                Error::Collinear(Variable::Predictor(j))
            } else {
                Error::Constant(Variable::Predictor(j))
            }
        })?;
        let products = moments.strip(k, 0, response);
        let slopes = &inverse * &products;
        let total = moments.get(response, response) + moments.explained(response);
        let residual = (moments.get(response, response) - slopes.dot(&products)).larger(T::zero());
        let df = moments.rows as f64 - (k.value() + moments.absorbed) as f64 - 1.0;
        Ok(Self { slopes, inverse, residual, total, df })
    }

    /// Whether the regressors explain the response exactly.
    #[inline]
    pub fn is_exact(&self) -> bool {
        T::COUNT == 1 && self.residual.lane(0) <= NEGLIGIBLE * self.total.lane(0)
    }

    /// Refuses a regression that leaves no residual.
    #[inline]
    pub fn with_error(self) -> Result<Self> {
        if T::COUNT == 1 && self.total.is_zero() {
            Err(Error::Constant(Variable::Response))
        } else if self.is_exact() {
            Err(Error::ExactFit)
        } else {
            Ok(self)
        }
    }

    /// The unbiased estimate of the error variance.
    #[inline]
    pub fn variance(&self) -> T {
        self.residual / self.df
    }

    /// The classical covariance of the slopes.
    #[inline]
    pub fn covariance(&self) -> Square<K, T> {
        &self.inverse * self.variance()
    }

    /// The share of the response's variation that is explained.
    #[inline]
    pub fn r_squared(&self) -> T {
        T::one() - self.residual / self.total
    }
}

impl Regression {
    /// Regresses the last column on the others.
    pub fn on(columns: &[&[f64]]) -> Result<Self> {
        Self::given(columns, &Projection::default())
    }

    /// The same with a projection's columns as further regressors, whose slopes are not reported.
    pub fn given(columns: &[&[f64]], projection: &Projection) -> Result<Self> {
        let k = columns.len() - 1;
        Self::of(&Moments::of(columns).given(columns, projection), Dyn(k), k)
    }
}

/// The last column less `slopes` times the leading ones, centred.
pub fn residuals(columns: &[&[f64]], slopes: &[f64]) -> Vec<f64> {
    Projection::default().residuals(columns, slopes)
}

/// Takes a multiple of one series from another.
pub fn subtract<T: Real>(series: &mut [T], slope: T, other: &[T]) {
    summing(series.len());
    kernel!(for (value, &other) in series.iter_mut().zip(other) {
        row_by_row::<T>();
        *value -= slope * other;
    })
}

/// Writes a series less a constant.
pub fn write_less<T: Real>(to: &mut [T], series: &[T], constant: T) {
    kernel!(for (to, &value) in to.iter_mut().zip(series) {
        row_by_row::<T>();
        *to = value - constant;
    })
}

/// Takes its mean from a series, and returns it.
pub fn centre<T: Real>(series: &mut [T]) -> T {
    let centre = mean(series);
    kernel!(for value in series {
        row_by_row::<T>();
        *value -= centre;
    });
    centre
}

/// Replaces a series by its sums of `length` consecutive values, at a cost that does not grow with
/// `length`.
pub fn sum_in_place<T: Real>(series: &mut [T], length: usize) -> &mut [T] {
    let sums = series.len() + 1 - length;
    if length > 1 && sums > 0 {
        kernel!(T, {
            let mut sum = T::default();
            for &value in &series[..length] {
                row_by_row::<T>();
                sum += value;
            }
            for first in 0..sums - 1 {
                row_by_row::<T>();
                let leaving = std::mem::replace(&mut series[first], sum);
                sum += series[first + length] - leaving;
            }
            series[sums - 1] = sum;
        })
    }
    &mut series[..sums]
}

/// The sums of every `length` consecutive values, which are the values themselves if that is one.
pub fn running_sums<T: Real>(values: &[T], length: usize) -> Cow<'_, [T]> {
    let mut sums = Cow::from(values);
    if length > 1 {
        let count = sum_in_place(sums.to_mut(), length).len();
        sums.to_mut().truncate(count);
    }
    sums
}
