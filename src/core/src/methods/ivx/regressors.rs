//! All that IVX makes of the predictors alone, which draws with fixed predictors have in common.

use super::{EXPONENT, Model, root, write_instrument};
use crate::Data;
use crate::numeric::lanes::{Real, dot, kernel, mean, row_by_row};
use crate::numeric::least_squares::{Columns, centre, running_sums, sum_in_place};
use crate::numeric::leverage::add_leverage;
use crate::numeric::projection::Projection;
use crate::numeric::serial::bartlett_sum;
use crate::numeric::sweep::{Few, Sweep};

/// The fewest rows whose sums over the horizon are made together.
const STRETCH: usize = if cfg!(test) { 16 } else { 4096 };

/// The series of the predictors of one sample, or of a lane of them. Each list has one for each.
pub(super) struct Regressors<T> {
    pub model: Model,
    /// What to add to each stored predictor to measure it from its own zero.
    shifts: Vec<f64>,
    /// The conditioning terms of one period, and their sums over the horizon.
    pub given: [Projection; 2],
    /// The leverage that the first of those gives each row, if it is needed.
    given_leverage: Vec<f64>,
    /// The same with that of the predictors.
    pub leverage: Vec<T>,
    /// The lagged predictors given those terms, if there are any.
    reduced: Vec<Vec<T>>,
    pub innovations: Vec<Vec<T>>,
    /// The instruments' sums over the horizon, given the constant and the terms.
    pub summed: Vec<Vec<T>>,
    /// The instruments themselves in that form, at a horizon above one.
    unsummed: Vec<Vec<T>>,
}

/// The sums of those series.
pub(super) struct Products<T> {
    /// The means of the [`Regressors::lagged`] predictors, and their centred products.
    pub means: Few<T>,
    pub lagged: Sweep<T>,
    /// The innovations' [`long_run`] products.
    pub long_run: Sweep<T>,
    /// `Z'X` by column.
    pub across: Few<T>,
    /// The products of what the constant and the terms explain of the summed instruments.
    pub fitted: Sweep<T>,
}

impl<T: Real> Regressors<T> {
    /// Room for `n` regression rows with these conditioning terms, and a shift for each predictor.
    pub fn new(terms: &[&[f64]], n: usize, shifts: Vec<f64>, model: Model) -> Self {
        let (k, rows) = (shifts.len(), n + 1 - model.horizon);
        let blank = |count: usize, rows| (0..count).map(|_| vec![T::default(); rows]).collect();
        let summed: Vec<_> = terms.iter().map(|term| running_sums(term, model.horizon)).collect();
        let summed: Columns = summed.iter().map(AsRef::as_ref).collect();
        let given = [Projection::of(terms), Projection::of(&summed)];
        Self {
            model,
            shifts,
            given_leverage: if model.robust { given[0].leverage(n) } else { Vec::new() },
            leverage: Vec::new(),
            reduced: blank(if given[0].rank() > 0 { k } else { 0 }, n),
            innovations: blank(k, n),
            summed: blank(k, n),
            unsummed: blank(if model.horizon > 1 { k } else { 0 }, rows),
            given,
        }
    }

    /// The lagged predictors of the data that were last read, given the conditioning terms.
    pub fn lagged<'a>(&'a self, data: &Data<'a, T>) -> Columns<'a, T> {
        lagged(&self.reduced, data)
    }

    /// The products of the summed instruments.
    pub fn squares(&self) -> Sweep<T> {
        let (z, rows) = (&self.summed, self.summed[0].len() + 1 - self.model.horizon);
        Sweep::from_fn(z.len(), |i, j| dot(&z[i][..rows], &z[j]))
    }

    /// Makes the series of some data. `spare` is working space.
    pub fn read(&mut self, data: &Data<T>, spare: &mut Vec<T>) -> Products<T> {
        let (raw, n) = (data.regressors(1, 1), data.rows() - 1);
        for (own, x) in self.reduced.iter_mut().zip(&raw) {
            own.copy_from_slice(x);
            self.given[0].remove(own);
        }
        let lagged = lagged(&self.reduced, data);
        let means: Few<T> = lagged.iter().map(|x| mean(x)).collect();
        let product =
            |i: usize, j: usize| dot(lagged[i], lagged[j]) - means[i] * means[j] * n as f64;
        let products = Sweep::from_fn(means.len(), product);
        if self.model.robust {
            self.leverage.resize(n, T::default());
            kernel!(for (to, &leverage) in self.leverage.iter_mut().zip(&self.given_leverage) {
                row_by_row::<T>();
                *to = T::from(leverage);
            });
            add_leverage(&mut self.leverage, &lagged, &mut self.innovations);
        }
        drop(lagged);
        self.write_innovations(&data.predictors);
        let (long_run, fitted) = (long_run(&self.innovations), self.write_instruments(&raw));
        let across = raw.iter().flat_map(|x| self.across(x, spare)).collect();
        Products { means, lagged: products, long_run, across, fitted }
    }

    /// The instruments' products with a column's sums over the horizon. The constant and the terms are
    /// already out of the instruments, and so need not be taken out of the column.
    pub fn across(&self, column: &[T], spare: &mut Vec<T>) -> Few<T> {
        let horizon = self.model.horizon;
        if horizon == 1 {
            return self.summed.iter().map(|z| dot(z, column)).collect();
        }
        // The sums are made a stretch at a time, since fresh memory for all would cost more than they do.
        let (mut totals, length) =
            (Few::from_elem(T::default(), self.unsummed.len()), STRETCH.max(4 * horizon));
        for first in (0..=column.len() - horizon).step_by(length) {
            column[first..column.len().min(first + length + horizon - 1)].clone_into(spare);
            let sums = sum_in_place(spare, horizon);
            totals
                .iter_mut()
                .zip(&self.unsummed)
                .for_each(|(total, z)| *total += dot(&z[first..], sums));
        }
        totals
    }

    /// Each predictor's residuals on its own lag. The paper fits no intercept there, so they depend on
    /// where the predictor's zero lies.
    fn write_innovations(&mut self, predictors: &[&[T]]) {
        for ((u, x), &shift) in self.innovations.iter_mut().zip(predictors).zip(&self.shifts) {
            kernel!(T, {
                let (mut across, mut squares) = (T::default(), T::default());
                for (&x, &next) in x.iter().zip(&x[1..]) {
                    row_by_row::<T>();
                    across += (x + shift) * (next - x);
                    squares += (x + shift) * (x + shift);
                }
                let pull = across / squares;
                for ((u, &x), &next) in u.iter_mut().zip(*x).zip(&x[1..]) {
                    row_by_row::<T>();
                    *u = next - x - pull * (x + shift);
                }
            });
            if self.given[0].rank() > 0 {
                self.given[0].remove(u);
            }
        }
    }

    /// Writes the instruments of the `lagged` predictors, and gives [`Products::fitted`].
    fn write_instruments(&mut self, lagged: &[&[T]]) -> Sweep<T> {
        let (given, horizon, n) = (&self.given[1], self.model.horizon, lagged[0].len());
        let (z, k, rows) = (&mut self.summed, lagged.len(), n + 1 - horizon);
        z.iter_mut().zip(lagged).for_each(|(z, x)| write_instrument(x, root(n, 1.0, EXPONENT), z));
        for (own, z) in self.unsummed.iter_mut().zip(&*z) {
            own.copy_from_slice(&z[..rows]);
            given.remove(own);
        }
        let means: Few<T> = z.iter_mut().map(|z| centre(sum_in_place(z, horizon))).collect();
        let lost = (given.rank() > 0).then(|| {
            let before = self.squares();
            self.summed.iter_mut().for_each(|z| self.given[1].remove(&mut z[..rows]));
            (before, self.squares())
        });
        Sweep::from_fn(k, |i, j| {
            let lost = lost.as_ref().map(|(before, after)| before.get(i, j) - after.get(i, j));
            means[i] * means[j] * rows as f64 + lost.unwrap_or_default()
        })
    }
}

/// The lagged predictors, or their `reduced` forms if they have any.
fn lagged<'a, T>(reduced: &'a [Vec<T>], data: &Data<'a, T>) -> Columns<'a, T> {
    if reduced.is_empty() {
        data.regressors(1, 1)
    } else {
        reduced.iter().map(Vec::as_slice).collect()
    }
}

/// The lags that a long-run covariance of so many rows weights.
pub(super) fn bandwidth(rows: usize) -> usize {
    libm::cbrt(rows as f64) as usize
}

/// The Bartlett-weighted long-run products of the predictors' innovations.
pub(super) fn long_run<T: Real>(u: &[Vec<T>]) -> Sweep<T> {
    let lags = bandwidth(u[0].len());
    Sweep::from_fn(u.len(), |i, j| {
        let forwards = bartlett_sum(&u[i], &u[j], lags);
        let backwards = if i == j { forwards } else { bartlett_sum(&u[j], &u[i], lags) };
        forwards + backwards - dot(&u[i], &u[j])
    })
}
