//! The sums behind the IVX slopes and their covariance, for one sample or for a lane of draws.

use super::Model;
use super::regressors::{Products, Regressors, bandwidth};
use crate::numeric::lanes::{Real, dot, kernel, mean, row_by_row, sum_pairs};
use crate::numeric::least_squares::write_less;
use crate::numeric::leverage::leave_out;
use crate::numeric::matrix::{NEGLIGIBLE, Space, Square, Vector, by_lane, in_lane};
use crate::numeric::serial::bartlett_sum;
use crate::numeric::sweep::{Few, Sweep, row};
use crate::{Data, Sample};
use nalgebra::{DefaultAllocator, Dim, U1};

/// The sums from which the slopes and their covariance follow.
pub(super) struct Sums<T> {
    /// `Z'X` by column, and then `Z'Y`.
    across: Few<T>,
    /// The variance of `Z'Y`.
    meat: Sweep<T>,
}

impl<T: Real> Sums<T> {
    /// The slope of a single predictor and its variance, in every lane.
    pub fn of_one(&self) -> [T; 2] {
        let across = self.across[0];
        [self.across[1] / across, self.meat.get(0, 0) / (across * across)]
    }

    /// The slopes and their covariance. Where the instruments are singular, a single sample has none,
    /// and a lane has NaN.
    pub fn solve<K: Dim>(&self, k: K) -> Option<(Vector<K, T>, Square<K, T>)>
    where
        DefaultAllocator: Space<K>,
    {
        let (across, with_response) = self.across.split_at(k.value().pow(2));
        let across = Square::from_column_slice_generic(k, k, across);
        let inverse: Square<K, T> = by_lane(k, |lane| in_lane(&across, lane).try_inverse());
        let meat = Square::from_fn_generic(k, k, |i, j| self.meat.get(i, j));
        let slopes = &inverse * Vector::from_column_slice_generic(k, U1, with_response);
        (T::COUNT > 1 || !inverse[0].lane(0).is_nan())
            .then(|| (slopes, &inverse * meat * inverse.transpose()))
    }
}

/// Working space for samples of one size.
pub(super) struct Work<T> {
    regressors: Regressors<T>,
    /// Whether every sample has the same predictors, and if so their products once those are known.
    fixed: bool,
    products: Option<Products<T>>,
    errors: Vec<T>,
    spare: Vec<T>,
}

impl<T: Real> Work<T> {
    /// Predictors that are the sample's `own` keep their zero, and are read once. Rebuilt ones start
    /// at their zero.
    pub fn new(sample: &Sample, model: Model, own: bool) -> Self {
        let shift = |unit: &crate::Unit| f64::from(own) * unit.centre / unit.scale;
        let shifts = sample.units()[1..=sample.predictors()].iter().map(shift).collect();
        Self {
            fixed: own,
            ..Self::given(&sample.conditioning(1), sample.rows() - 1, shifts, model)
        }
    }

    /// The same for `n` regression rows with these conditioning terms, and a shift for each predictor.
    pub fn given(terms: &[&[f64]], n: usize, shifts: Vec<f64>, model: Model) -> Self {
        let (regressors, errors) =
            (Regressors::new(terms, n, shifts, model), vec![T::default(); n]);
        Self { regressors, fixed: false, products: None, errors, spare: Vec::new() }
    }

    /// Writes the least-squares residuals, and gives their mean square.
    fn regress(&mut self, data: &Data<T>, products: &Products<T>) -> T {
        let (errors, given) = (&mut self.errors[..], &self.regressors.given[0]);
        let (y, lagged) = (&data.response[1..], self.regressors.lagged(data));
        write_less(errors, y, mean(y));
        if given.rank() > 0 {
            given.remove(errors);
        }
        let slopes = products.lagged.bordered(|j| dot(lagged[j], errors)).regress().0;
        for ((x, slope), &centre) in lagged.into_iter().zip(slopes).zip(&products.means) {
            kernel!(for (error, &x) in errors.iter_mut().zip(x) {
                row_by_row::<T>();
                *error -= slope * (x - centre);
            });
        }
        dot(errors, errors) / (errors.len() - given.rank()) as f64
    }

    /// The products of the summed instruments, each row's times its error variance.
    fn scores(&mut self, variance: T) -> Sweep<T> {
        let (Model { horizon, robust }, z) = (self.regressors.model, &self.regressors.summed);
        if !robust {
            let squares = self.regressors.squares();
            return Sweep::from_fn(z.len(), |i, j| squares.get(i, j) * variance);
        }
        leave_out(&mut self.errors, &self.regressors.leverage, variance.sqrt());
        // A summed instrument is the weight that `Z'Y` puts on the last shock of its window.
        let (shocks, mut lower) = (&self.errors[horizon - 1..], Vec::with_capacity(row(z.len())));
        for (i, own) in z.iter().enumerate() {
            if i > 0 {
                self.spare.resize(shocks.len(), T::default());
                kernel!(for ((to, &z), &shock) in self.spare.iter_mut().zip(own).zip(shocks) {
                    row_by_row::<T>();
                    *to = z * shock * shock;
                });
            }
            lower.extend(z[..i].iter().map(|other| dot(&self.spare, other)));
            lower.push(kernel!(sum_pairs(
                own,
                shocks,
                #[inline(always)]
                |z, shock| (z * shock) * (z * shock)
            )));
        }
        Sweep::of_lower(z.len(), lower)
    }

    /// The sums of a sample, or the predictor that has no innovation of its own.
    pub fn sums(&mut self, data: &Data<T>) -> Result<Sums<T>, usize> {
        let products =
            self.products.take().unwrap_or_else(|| self.regressors.read(data, &mut self.spare));
        let variance = self.regress(data, &products);
        let explained = explained(&products.long_run, &self.regressors.innovations, &self.errors)?;
        let (mut across, scores) = (products.across.clone(), self.scores(variance));
        across.extend(self.regressors.across(&data.response[1..], &mut self.spare));
        let entry = |i: usize, j: usize| scores.get(i, j) + products.fitted.get(i, j) * explained;
        let meat = Sweep::from_fn(products.means.len(), entry);
        self.products = self.fixed.then_some(products);
        Ok(Sums { across, meat })
    }
}

/// `Oue' Ouu^-1 Oue`, from the `long_run` products of the predictors' innovations `u` and their
/// one-sided ones with the errors. In a single sample, a predictor that has none of its own is refused.
pub(super) fn explained<T: Real>(
    long_run: &Sweep<T>,
    u: &[Vec<T>],
    errors: &[T],
) -> Result<T, usize> {
    let (n, k) = (errors.len(), u.len());
    let mut swept = long_run.bordered(|j| bartlett_sum(&u[j], errors, bandwidth(n)));
    for j in 0..k {
        let floor = NEGLIGIBLE * long_run.get(j, j).lane(0).max(NEGLIGIBLE * n as f64);
        if T::COUNT == 1 && swept.get(j, j).lane(0) <= floor {
            return Err(j);
        }
        swept.sweep(j);
    }
    Ok(swept.get(k, k) / -(n as f64))
}
