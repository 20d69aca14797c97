//! Drawing one sample from a design, or one in each lane.

use super::{
    Beginning, Design, Dynamic, Factors, Flips, Predictive, Process, Regressors, Volatility,
};
use crate::numeric::autoregression::predict;
use crate::numeric::lanes::{Real, kernel, row_by_row};
use crate::numeric::least_squares::subtract;
use crate::numeric::noise::Noise;
use nalgebra::DMatrix;
use rand_distr::StandardNormal;
use smallvec::{SmallVec, smallvec};

/// Adds a multiple of one column to another.
fn add_multiple<T: Real>(column: &mut [T], weight: f64, other: &[T]) {
    if weight != 0.0 {
        subtract(column, T::from(-weight), other);
    }
}

fn add_constant<T: Real>(column: &mut [T], constant: f64) {
    if constant != 0.0 {
        kernel!(
            T,
            for value in column {
                row_by_row::<T>();
                *value = *value + constant;
            }
        )
    }
}

impl Design {
    /// Writes the columns, one after another.
    pub(crate) fn write<N: Noise>(&self, mut noise: N, values: &mut [N::Number]) {
        match &self.process {
            Process::Predictive(model, factors) => {
                self.shocks(&mut noise, values);
                self.correlate(&factors.innovations, values);
                self.disturb(model, values);
                self.predict(model, factors, &mut noise, values);
            }
            Process::Flipped(model, flips) => self.flip(model, flips, &mut noise, values),
            Process::Dynamic(model) => {
                self.shocks(&mut noise, &mut values[..self.rows()]);
                self.respond(model, &mut noise, values);
            }
        }
        if let (Some(terms), Process::Predictive(model, _) | Process::Flipped(model, _)) =
            (&self.terms, &self.process)
        {
            terms.apply(model, &mut noise, values);
        }
    }

    /// Multiplies row `t` of every column.
    #[inline(always)]
    fn scale_row<T: Real>(&self, values: &mut [T], t: usize, factor: T) {
        for value in values[t..].iter_mut().step_by(self.rows()) {
            row_by_row::<T>();
            *value *= factor;
        }
    }

    /// Fills columns with independent shocks, times the volatility.
    fn shocks<T: Real>(&self, noise: &mut impl Noise<Number = T>, values: &mut [T]) {
        match self.student {
            None => noise.fill_normal(values),
            Some((student, scale)) => values.fill_with(|| noise.draw(&student) * scale),
        }
        let (rows, mut variance) = (self.rows(), T::from(1.0));
        let driver = if values.len() > rows { rows } else { 0 };
        for t in 1..rows {
            let sd = match self.volatility {
                Volatility::Constant | Volatility::Asymmetric | Volatility::Level => return,
                Volatility::Path(ref path) => T::from(path[t - 1]),
                Volatility::Garch(a, b) => {
                    let shock = values[driver + t - 1];
                    variance = shock * shock * a + (1.0 - a - b) + variance * b;
                    variance.sqrt()
                }
            };
            self.scale_row(values, t, sd);
        }
    }

    /// Turns the shocks into innovations, from the factor's last row up.
    fn correlate<T: Real>(&self, factor: &DMatrix<f64>, values: &mut [T]) {
        kernel!(T, {
            let (rows, k) = (self.rows(), self.predictors);
            let (y, x) = values.split_at_mut(rows);
            for i in (0..=k).rev() {
                let (earlier, rest) = x.split_at_mut(i * rows);
                let (column, own) =
                    (if i == k { &mut *y } else { &mut rest[..rows] }, factor[(i, i)]);
                for value in column.iter_mut() {
                    row_by_row::<T>();
                    *value = *value * own;
                }
                for (j, shocks) in earlier.chunks(rows).enumerate() {
                    add_multiple(column, factor[(i, j)], shocks);
                }
            }
        })
    }

    /// Applies the volatility that the response's error drives, and any delay of the predictors.
    fn disturb<T: Real>(&self, model: &Predictive, values: &mut [T]) {
        kernel!(T, {
            let rows = self.rows();
            if let Volatility::Asymmetric = self.volatility {
                let mut variance = T::from(1.0);
                for t in 1..rows {
                    let error = values[t - 1];
                    let weight = error.if_negative(T::from(0.18), T::from(0.06));
                    variance =
                        weight * error * error / model.covariance[0] + 0.03 + variance * 0.85;
                    self.scale_row(values, t, variance.sqrt());
                }
            }
            if model.late {
                values[rows..].chunks_mut(rows).for_each(|innovations| innovations.rotate_right(1));
            }
        })
    }

    /// Gives the errors random signs, and moves the predictors by what that changes.
    fn flip<T: Real>(
        &self,
        model: &Predictive,
        flips: &Flips,
        noise: &mut impl Noise<Number = T>,
        values: &mut [T],
    ) {
        kernel!(T, {
            let (rows, zero) = (self.rows(), T::from(0.0));
            let (y, x) = values.split_at_mut(rows);
            for (y, &error) in y.iter_mut().zip(&flips.errors).skip(1) {
                *y = noise.sign() * error;
            }
            let moves = flips.carry.iter().any(|&carry| carry != 0.0);
            if moves {
                x.iter_mut().step_by(rows).for_each(|first| *first = zero);
                for (t, &error) in flips.errors.iter().enumerate().skip(1) {
                    for (j, &carry) in flips.carry.iter().enumerate() {
                        x[j * rows + t] = (y[t] - error) * carry + self.carried(model, x, j, t);
                    }
                }
            }
            for (change, &real) in x.iter_mut().zip(&flips.predictors) {
                *change = if moves { *change + real } else { T::from(real) };
            }
            self.explain(model, &vec![zero; model.beta.len()], y, x);
        })
    }

    /// The part of predictor `i` in row `t` that the sample's earlier rows predict.
    #[inline(always)]
    fn carried<T: Real>(&self, model: &Predictive, x: &[T], i: usize, t: usize) -> T {
        let k = self.predictors;
        if k == 1 {
            return predict(&model.ar, &x[..t]);
        }
        let mut sum = x[t - 1] * model.ar[i];
        for j in 1..k {
            row_by_row::<T>();
            sum += x[j * self.rows() + t - 1] * model.ar[i + j * k];
        }
        sum
    }

    /// Turns the innovations into predictors and a response.
    fn predict<T: Real>(
        &self,
        model: &Predictive,
        factors: &Factors,
        noise: &mut impl Noise<Number = T>,
        values: &mut [T],
    ) {
        kernel!(T, {
            let (first, level) = (&factors.first, matches!(self.volatility, Volatility::Level));
            let (rows, k, size) = (self.rows(), self.predictors, first.nrows());
            let (y, x) = values.split_at_mut(rows);
            let scale = if let Volatility::Path(path) = &self.volatility { path[0] } else { 1.0 };
            let mut state: SmallVec<[T; 4]> = match &model.start {
                Beginning::At(values) => (0..size).map(|i| T::from(values[i % k])).collect(),
                _ => smallvec![T::from(0.0); size],
            };
            for column in first.as_slice().chunks(size) {
                let shock = noise.draw(&StandardNormal) * scale;
                for (value, &weight) in state.iter_mut().zip(column) {
                    row_by_row::<T>();
                    *value += shock * weight;
                }
            }
            (0..k).for_each(|j| x[j * rows] = state[j]);
            if let (&[root], false) = (&model.ar[..], level) {
                // Stepping two periods at a time halves the chain of dependent operations.
                let (mut last, (pairs, rest)) = (state[0], pulp::as_arrays_mut(&mut x[1..]));
                for [first, second] in pairs {
                    row_by_row::<T>();
                    *second = last * (root * root) + (*first * root + *second);
                    *first += last * root;
                    last = *second;
                }
                add_multiple(rest, root, &[last]);
            } else {
                for t in 1..rows {
                    if level {
                        let sd = x[t - 1]
                            .each(|x| libm::exp((x / factors.spread / 2.0).clamp(-1.0, 1.2)));
                        y[t] *= sd;
                        self.scale_row(x, t, sd);
                    }
                    let mut before = T::from(0.0);
                    for (&a, &x) in model.ar.iter().skip(t).zip(&state[k..]) {
                        row_by_row::<T>();
                        before += x * a;
                    }
                    for i in 0..k {
                        x[i * rows + t] += self.carried(model, x, i, t) + before;
                    }
                }
            }
            for (column, &mean) in x.chunks_mut(rows).zip(&model.mean) {
                add_constant(column, mean);
            }
            self.explain(model, &state, y, x);
        })
    }

    /// Turns the errors into responses. `state` has the first value and those before it, measured
    /// from the mean.
    fn explain<T: Real>(&self, model: &Predictive, state: &[T], y: &mut [T], x: &[T]) {
        let (rows, k) = (self.rows(), self.predictors);
        add_constant(y, model.intercept);
        for (term, &beta) in model.beta.iter().enumerate() {
            let (column, lag) = if k == 1 { (0, term + 1) } else { (term, 1) };
            (1..lag.min(rows)).for_each(|t| y[t] += (state[lag - t] + model.mean[0]) * beta);
            add_multiple(&mut y[lag.min(rows)..], beta, &x[column * rows..]);
        }
        y[0] = T::from(f64::NAN);
    }

    fn respond<T: Real>(
        &self,
        model: &Dynamic,
        noise: &mut impl Noise<Number = T>,
        values: &mut [T],
    ) {
        let rows = self.rows();
        let (y, x) = values.split_at_mut(rows);
        match model.regressors {
            Regressors::Fixed(ref fixed) => {
                x.iter_mut().zip(fixed).for_each(|(x, &fixed)| *x = T::from(fixed));
            }
            Regressors::Walk(drift, sd) => {
                x[0] = T::from(1.0);
                (1..rows).for_each(|t| x[t] = x[t - 1] + drift + noise.draw(&StandardNormal) * sd);
            }
        }
        y[0] = T::from(model.start);
        for t in 1..rows {
            let mut input = T::from(0.0);
            for (&beta, x) in model.slopes[1..].iter().zip(x.chunks(rows)) {
                input += x[t] * beta;
            }
            y[t] = y[t - 1] * model.slopes[0] + model.intercept + input + y[t] * model.sigma;
        }
    }
}
