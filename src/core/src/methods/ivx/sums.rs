//! The sums behind the IVX slopes and their covariance, for one sample or for a lane of draws.

use super::{EXPONENT, Model, root, write_instrument};
use crate::numeric::lanes::{Real, dot, inner, kernel, mean, row_by_row, sum_pairs};
use crate::numeric::least_squares::{
    Columns, centre, running_sums, subtract, sum_in_place, write_less,
};
use crate::numeric::leverage::{add_leverage, leave_out};
use crate::numeric::matrix::{NEGLIGIBLE, Space, Square, Vector};
use crate::numeric::projection::Projection;
use crate::numeric::serial::bartlett_sum;
use crate::numeric::sweep::Sweep;
use crate::{Data, Sample};
use nalgebra::{DefaultAllocator, Dim, U1};

/// The sums from which the slopes and their covariance follow.
pub(super) struct Sums<T> {
    /// `Z'X` by column, and then `Z'Y`.
    across: Vec<T>,
    /// The variance of `Z'Y`.
    meat: Sweep<T>,
}

impl<T: Real> Sums<T> {
    /// The slope of a single predictor and its variance, in every lane.
    pub fn of_one(&self) -> [T; 2] {
        let across = self.across[0];
        [self.across[1] / across, self.meat.get(0, 0) / (across * across)]
    }

    /// One lane's slopes and their covariance.
    pub fn solve<K: Dim>(&self, k: K, lane: usize) -> Option<(Vector<K>, Square<K>)>
    where
        DefaultAllocator: Space<K>,
    {
        let across = |i: usize, j: usize| self.across[i + j * k.value()].lane(lane);
        let inverse = Square::from_fn_generic(k, k, across).try_inverse()?;
        let meat = Square::from_fn_generic(k, k, |i, j| self.meat.get(i, j).lane(lane));
        let slopes = &inverse * Vector::from_fn_generic(k, U1, |i, _| across(i, k.value()));
        Some((slopes, &inverse * meat * inverse.transpose()))
    }
}

/// Working space for samples of one size.
pub(super) struct Work<T> {
    model: Model,
    /// What to add to each stored predictor to measure it from its own zero.
    shifts: Vec<f64>,
    /// The conditioning terms of one period, and their sums over the horizon.
    given: [Projection; 2],
    /// The leverage that the first of those gives each row, if it is needed.
    leverage: Vec<f64>,
    /// The regression's columns given those terms, if there are any.
    reduced: Vec<Vec<T>>,
    errors: Vec<T>,
    /// A series for each predictor: first its innovations, then its instrument.
    series: Vec<Vec<T>>,
    /// First each row's leverage, then a column's sums over the horizon.
    spare: Vec<T>,
}

impl<T: Real> Work<T> {
    /// Predictors that are the sample's `own` keep their zero. Rebuilt ones start at theirs.
    pub fn new(sample: &Sample, model: Model, own: bool) -> Self {
        let shift = |unit: &crate::Unit| f64::from(own) * unit.centre / unit.scale;
        let shifts = sample.units()[1..=sample.predictors()].iter().map(shift).collect();
        Self::given(&sample.conditioning(1), sample.rows() - 1, shifts, model)
    }

    /// The same for `n` regression rows with these conditioning terms, and a shift for each predictor.
    pub fn given(terms: &[&[f64]], n: usize, shifts: Vec<f64>, model: Model) -> Self {
        let (k, blank) = (shifts.len(), || vec![T::default(); n]);
        let series = (0..k).map(|_| blank()).collect();
        let summed: Vec<_> = terms.iter().map(|term| running_sums(term, model.horizon)).collect();
        let summed: Columns = summed.iter().map(AsRef::as_ref).collect();
        let given = [Projection::of(terms), Projection::of(&summed)];
        let leverage = if model.robust { given[0].leverage(n) } else { Vec::new() };
        let reduced = if given[0].rank() > 0 { vec![blank(); k + 1] } else { Vec::new() };
        Self { model, shifts, given, leverage, reduced, errors: blank(), series, spare: Vec::new() }
    }

    /// Writes the least-squares residuals of columns with these means, and gives their mean square.
    fn regress(&mut self, columns: &[&[T]], means: &[T]) -> T {
        let (k, n) = (columns.len() - 1, self.errors.len() as f64);
        let product = |i: usize, j: usize| dot(columns[i], columns[j]) - means[i] * means[j] * n;
        let slopes = Sweep::from_fn(k + 1, product).regress().0;
        write_less(&mut self.errors, columns[k], means[k] - inner(&slopes, means));
        columns.iter().zip(slopes).for_each(|(x, slope)| subtract(&mut self.errors, slope, x));
        dot(&self.errors, &self.errors) / (n - self.given[0].rank() as f64)
    }

    /// The [`explained`] variance, from each predictor's residuals on its own lag. The paper fits no
    /// intercept there, so they depend on where the predictor's zero lies.
    fn explained(&mut self, predictors: &[&[T]]) -> Result<T, usize> {
        for ((u, x), &shift) in self.series.iter_mut().zip(predictors).zip(&self.shifts) {
            kernel!(T, {
                let across = sum_pairs(
                    x,
                    &x[1..],
                    #[inline(always)]
                    |x, next| (x + shift) * (next - x),
                );
                let pull = across
                    / sum_pairs(
                        x,
                        &x[1..],
                        #[inline(always)]
                        |x, _| (x + shift) * (x + shift),
                    );
                for ((u, &x), &next) in u.iter_mut().zip(*x).zip(&x[1..]) {
                    row_by_row::<T>();
                    *u = next - x - pull * (x + shift);
                }
            });
        }
        if self.given[0].rank() > 0 {
            self.series.iter_mut().for_each(|u| self.given[0].remove(u));
        }
        explained(&self.series, &self.errors)
    }

    /// Writes the errors that the meat squares. Gives the error variance, the part of it that the
    /// predictors explain in the long run, and the means of the regression's columns.
    fn variances(&mut self, data: &Data<T>) -> Result<([T; 2], Vec<T>), usize> {
        let (mut columns, mut reduced) = (data.regression(1, 1), std::mem::take(&mut self.reduced));
        for (own, column) in reduced.iter_mut().zip(&mut columns) {
            own.copy_from_slice(column);
            self.given[0].remove(own);
            *column = own;
        }
        let means: Vec<T> = columns.iter().map(|x| mean(x)).collect();
        let variance = self.regress(&columns, &means);
        let explained = self.explained(&data.predictors);
        if self.model.robust {
            self.spare.resize(self.leverage.len(), T::default());
            kernel!(for (to, &leverage) in self.spare.iter_mut().zip(&self.leverage) {
                row_by_row::<T>();
                *to = T::from(leverage);
            });
            add_leverage(&mut self.spare, &columns[..self.series.len()], &mut self.series);
            leave_out(&mut self.errors, &self.spare, variance.sqrt());
        }
        self.reduced = reduced;
        Ok(([variance, explained?], means))
    }

    /// The sums of a sample, or the predictor that has no innovation of its own.
    pub fn sums(&mut self, data: &Data<T>) -> Result<Sums<T>, usize> {
        let (Model { horizon, robust }, columns) = (self.model, data.regression(1, 1));
        let (([variance, explained], centres), n) = (self.variances(data)?, self.errors.len());
        let (rows, k, given) = (n - horizon + 1, self.series.len(), &self.given[1]);
        for (z, x) in self.series.iter_mut().zip(&columns) {
            write_instrument(x, root(n, 1.0, EXPONENT), z);
        }
        let totals: Vec<T> = self.series.iter().map(|z| mean(&z[..rows]) * rows as f64).collect();
        let mut across = Vec::new();
        for (mut column, mut centre) in columns.into_iter().zip(centres) {
            if horizon > 1 || given.rank() > 0 {
                column.clone_into(&mut self.spare);
                given.remove(sum_in_place(&mut self.spare, horizon));
                column = &self.spare[..rows];
                centre = mean(column);
            }
            across.extend(
                self.series.iter().zip(&totals).map(|(z, &total)| dot(z, column) - total * centre),
            );
        }
        let z = &mut self.series;
        let means: Vec<T> = z.iter_mut().map(|z| centre(sum_in_place(z, horizon))).collect();
        let products = |z: &[Vec<T>]| Sweep::from_fn(k, |i, j| dot(&z[i][..rows], &z[j]));
        // What the conditioning terms explain of the instruments counts as their mean does.
        let lost = (given.rank() > 0).then(|| {
            let before = products(z);
            z.iter_mut().for_each(|z| given.remove(&mut z[..rows]));
            (before, products(z))
        });
        for z in z.iter_mut().filter(|_| robust) {
            // A summed instrument is the weight that `Z'Y` puts on the last shock of its window.
            kernel!(
                T,
                for (z, &error) in z.iter_mut().zip(&self.errors[horizon - 1..]) {
                    row_by_row::<T>();
                    *z = *z * error;
                }
            );
        }
        let (scores, scale) = (products(z), if robust { T::from(1.0) } else { variance });
        let entry = |i: usize, j: usize| {
            let lost = lost.as_ref().map(|(before, after)| before.get(i, j) - after.get(i, j));
            let fitted = means[i] * means[j] * rows as f64 + lost.unwrap_or_default();
            scores.get(i, j) * scale + fitted * explained
        };
        Ok(Sums { across, meat: Sweep::from_fn(k, entry) })
    }
}

/// `Oue' Ouu^-1 Oue`, from Bartlett-weighted long-run covariances of the errors and the predictors'
/// innovations `u`. In a single sample, a predictor that has none of its own is refused.
pub(super) fn explained<T: Real>(u: &[Vec<T>], errors: &[T]) -> Result<T, usize> {
    let (n, k) = (errors.len(), u.len());
    let lags = libm::cbrt(n as f64) as usize;
    let mut long_run = Sweep::from_fn(k + 1, |i, j| match (i == k, j == k) {
        (true, true) => T::default(),
        (true, false) => bartlett_sum(&u[j], errors, lags),
        _ if i == j => bartlett_sum(&u[i], &u[i], lags) * 2.0 - dot(&u[i], &u[i]),
        _ => {
            bartlett_sum(&u[i], &u[j], lags) + bartlett_sum(&u[j], &u[i], lags) - dot(&u[i], &u[j])
        }
    });
    let own: Vec<f64> = (0..k).map(|j| long_run.get(j, j).lane(0)).collect();
    for (j, own) in own.into_iter().enumerate() {
        if T::COUNT == 1
            && long_run.get(j, j).lane(0) <= NEGLIGIBLE * own.max(NEGLIGIBLE * n as f64)
        {
            return Err(j);
        }
        long_run.sweep(j);
    }
    Ok(long_run.get(k, k) / -(n as f64))
}
