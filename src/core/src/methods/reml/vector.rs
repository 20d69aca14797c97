//! The likelihood for several predictors that follow a VAR(1) (Chen and Deo, 2008, section 4).
//!
//! With `U = I - A`, the drift `U (x[0] - mean)` has covariance `C`, which stays finite at a unit
//! root. With `Z` the centred cross-products of the innovations, `m` their mean when `x[0]` stands
//! in for the predictors' mean, and `W = Sigma + n C`, the objective is
//! `(n - 1) log|Sigma| + tr(Sigma^-1 Z) + log|W| + n m' W^-1 m + (n - 1) log R`.
//!
//! The parameters are a triangular factor of `Sigma`, and then for diagonal dynamics the square
//! roots of `z = (1 - a) / (1 + a)`. For a full VAR they are a triangular factor of the stationary
//! `C` and a skew matrix `S`: then `U = C K'^-1` with `K = (Sigma + C) / 2 + S` solves the Lyapunov
//! equation, so that every value is stationary or has unit roots. Factors are measured against
//! that of the least-squares `Sigma`, which takes the innovations' correlation out of the search.

use super::first_order::root_at;
use super::search::Surface;
use super::{Model, Start, profile_constant};
use crate::model::system::System;
use crate::numeric::autoregression::capped;
use crate::numeric::matrix::{
    Space, Square, Values, Vector, dynamic, identity, square_root, stationary_covariance, values,
};
use crate::numeric::random::normal;
use crate::{Dynamics, Error, Estimate, Persistence, Result, Sample, Seed};
use nalgebra::{DMatrix, DVector, DefaultAllocator, Dim, U1};

#[derive(Debug)]
pub(crate) struct VectorModel<K: Dim>
where
    DefaultAllocator: Space<K>,
{
    system: System<K>,
    model: Model,
    /// `m` is the first of these plus `U` times the second.
    drift: [Vector<K>; 2],
    /// The triangular factor of the least-squares `Sigma`.
    base: Square<K>,
}

/// The matrices at one point.
struct Point<K: Dim>
where
    DefaultAllocator: Space<K>,
{
    /// The factor of `Sigma`.
    factor: Square<K>,
    sigma: Square<K>,
    pull: Square<K>,
    /// The stationary `C`.
    spread: Square<K>,
    /// For a full VAR, the factor of that and `K^-1`.
    full: Option<(Square<K>, Square<K>)>,
}

/// The positions in a triangle that starts `offset` below the diagonal.
fn triangle(size: usize, offset: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |j| (j + offset..size).map(move |i| (i, j)))
}

/// `2 x y / (x + y)`, and its derivative in `x`.
fn harmonic(x: f64, y: f64) -> (f64, f64) {
    let share = if x + y > 0.0 { y / (x + y) } else { 0.5 };
    (2.0 * x * share, 2.0 * share * share)
}

impl<K: Dim> VectorModel<K>
where
    DefaultAllocator: Space<K>,
{
    pub(crate) fn of(sample: &Sample, k: K, model: Model) -> Result<Self> {
        sample.require(2 * k.value() + 3)?;
        let (system, means) =
            (System::of(sample.moments(), k)?.with_own_error()?, &sample.moments().means);
        let change = Vector::from_fn_generic(k, U1, |j, _| means[k.value() + j] - means[j]);
        let level = Vector::from_fn_generic(k, U1, |j, _| means[j] - sample.predictor(j)[0]);
        let root = (&system.vv / system.n).cholesky();
        let base = root.ok_or_else(|| Error::numerical("The innovations are collinear."))?.unpack();
        Ok(Self { system, model, drift: [change, level], base })
    }

    fn square(&self, entries: &[f64]) -> Square<K> {
        Square::from_column_slice_generic(self.system.k, self.system.k, entries)
    }

    fn unpack(&self, point: &[f64]) -> Option<Point<K>> {
        let (k, mut rest) = (self.system.k, point.iter().copied());
        let mut next_triangle = |offset: usize| {
            let mut matrix = Square::zeros_generic(k, k);
            triangle(k.value(), offset).zip(&mut rest).for_each(|(at, value)| matrix[at] = value);
            matrix
        };
        let factor = &self.base * next_triangle(0);
        let sigma = &factor * factor.transpose();
        if self.model.dynamics == Dynamics::Diagonal {
            let z = |j: usize| point[point.len() - k.value() + j].powi(2);
            let pull =
                Square::from_fn_generic(k, k, |i, j| f64::from(i == j) * 2.0 * z(i) / (1.0 + z(i)));
            let spread =
                Square::from_fn_generic(k, k, |i, j| sigma[(i, j)] * harmonic(z(i), z(j)).0);
            return Some(Point { factor, sigma, pull, spread, full: None });
        }
        let spread_factor = &self.base * next_triangle(0);
        let spread = &spread_factor * spread_factor.transpose();
        let half = &self.base * next_triangle(1) * self.base.transpose();
        let inverse = ((&sigma + &spread) / 2.0 + &half - half.transpose()).try_inverse()?;
        let pull = &spread * inverse.transpose();
        Some(Point { factor, sigma, pull, spread, full: Some((spread_factor, inverse)) })
    }

    /// The best slopes, the excess of `R` over its unrestricted value, and its gradient in `A`.
    fn response(
        &self,
        null: &[Option<f64>],
        ar: &Square<K>,
    ) -> Option<(Vector<K>, f64, Square<K>)> {
        let (k, (slopes, inverse)) = (self.system.k, self.system.augmented(ar));
        if null.is_empty() {
            return Some((slopes, 0.0, Square::zeros_generic(k, k)));
        }
        let miss =
            Vector::from_fn_generic(k, U1, |j, _| null[j].map_or(0.0, |value| slopes[j] - value));
        let fixed = |i: usize, j: usize| {
            if null[i].and(null[j]).is_some() { inverse[(i, j)] } else { f64::from(i == j) }
        };
        let multipliers = Square::from_fn_generic(k, k, fixed).cholesky()?.solve(&miss);
        let phi =
            &self.system.phi + &self.system.vv_inverse * ((&self.system.ar - ar) * &multipliers);
        Some((
            slopes - inverse * &multipliers,
            miss.dot(&multipliers),
            phi * multipliers.transpose() * 2.0,
        ))
    }

    fn evaluate(&self, null: &[Option<f64>], point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let System { k, n, lagged, ee, .. } = &self.system;
        let (k, n, size) = (*k, *n, k.value());
        let Point { factor, sigma, pull, spread, full } = self.unpack(point)?;
        let at_mean = self.model.start == Start::Mean;
        let drift = if at_mean { &pull * &sigma * pull.transpose() } else { spread };
        let ar = identity(k) - &pull;
        let (products, m) =
            (self.system.proxy_products(&ar), &self.drift[0] + &pull * &self.drift[1]);
        let (sigma_root, w_root) = (sigma.clone().cholesky()?, (&sigma + drift * n).cholesky()?);
        let (precision, weighted) = (sigma_root.inverse(), w_root.solve(&m));
        let (_, excess, excess_gradient) = self.response(null, &ar)?;
        // Each large term is measured against least squares, to keep the value small for any n.
        let relative: f64 = (0..size).map(|j| factor[(j, j)] / self.base[(j, j)]).product();
        let value = (n - 1.0) * (libm::log(relative * relative) + libm::log1p(excess / ee))
            + (precision.dot(&products) - n * size as f64)
            + libm::log(w_root.determinant())
            + n * m.dot(&weighted);

        let in_w = w_root.inverse() - &weighted * weighted.transpose() * n;
        let mut in_sigma = &precision * (n - 1.0) - &precision * products * &precision + &in_w;
        let mut in_pull = &precision * (&self.system.ar - &ar) * lagged * 2.0
            + weighted * self.drift[1].transpose() * (2.0 * n)
            - excess_gradient * ((n - 1.0) / (ee + excess));
        let mut in_spread = in_w * n;
        if at_mean {
            in_sigma += pull.tr_mul(&in_spread) * &pull;
            in_pull += &in_spread * &pull * &sigma * 2.0;
            in_spread.fill(0.0);
        }
        let (front, back) = gradient.split_at_mut(size * (size + 1) / 2);
        let write = |slots: &mut [f64], matrix: Square<K>, offset: usize| {
            slots.iter_mut().zip(triangle(size, offset)).for_each(|(slot, at)| *slot = matrix[at]);
        };
        if let Some((spread_factor, inverse)) = full {
            let in_k = -inverse.tr_mul(&in_pull.tr_mul(&pull));
            in_spread += (in_pull * inverse + &in_k / 2.0).symmetric_part();
            in_sigma += in_k.symmetric_part() / 2.0;
            let (middle, last) = back.split_at_mut(front.len());
            write(middle, self.base.tr_mul(&(in_spread * spread_factor)) * 2.0, 0);
            write(last, self.base.tr_mul(&(&in_k - in_k.transpose())) * &self.base, 1);
        } else {
            let theta = &point[front.len()..];
            for i in 0..size {
                let z = theta[i] * theta[i];
                let mut in_z = in_pull[(i, i)] * 2.0 / (1.0 + z).powi(2);
                for j in 0..size {
                    let (mean, derivative) = harmonic(z, theta[j] * theta[j]);
                    in_sigma[(i, j)] += in_spread[(i, j)] * mean;
                    in_z += 2.0 * in_spread[(i, j)] * sigma[(i, j)] * derivative;
                }
                back[i] = 2.0 * theta[i] * in_z;
            }
        }
        write(front, self.base.tr_mul(&(in_sigma * factor)) * 2.0, 0);
        Some(value)
    }

    /// Moves dynamics into the narrow valley where they make the null the best slopes.
    fn valley(&self, null: &[Option<f64>], mut ar: Square<K>) -> Option<Square<K>> {
        let system = &self.system;
        let (slopes, direction) =
            (system.augmented(&ar).0, &system.uv / system.uv.dot(&system.phi));
        for (j, value) in null.iter().enumerate() {
            let miss = value.map_or(0.0, |value| slopes[j] - value);
            for i in 0..null.len() {
                ar[(i, j)] -= miss
                    * match self.model.dynamics {
                        Dynamics::Diagonal => f64::from(i == j) / system.phi[j],
                        Dynamics::Var => direction[i],
                    };
            }
        }
        (!null.is_empty() && ar.iter().all(|a| a.is_finite())).then_some(ar)
    }

    /// The point for given dynamics, once their roots are `distance / n` or more inside the circle.
    fn pack(&self, ar: &Square<K>, distance: f64) -> Option<DVector<f64>> {
        let (size, most) = (ar.nrows(), 1.0 - distance / self.system.n);
        let ar = match self.model.dynamics {
            Dynamics::Diagonal => ar.map(|a| a.clamp(-most, most)),
            Dynamics::Var => self.square(&capped(&values(ar), size, most).ok()?),
        };
        let whiten = dynamic(&self.base).try_inverse()?;
        let sigma = &whiten * dynamic(&self.system.proxy_products(&ar)) * whiten.transpose()
            / self.system.n;
        let entries =
            |matrix: DMatrix<f64>, offset: usize| triangle(size, offset).map(move |at| matrix[at]);
        let mut point: Vec<f64> = entries(square_root(sigma.clone()), 0).collect();
        if self.model.dynamics == Dynamics::Diagonal {
            point.extend(ar.diagonal().iter().map(|&a| root_at(a).sqrt()));
        } else {
            let ar = &whiten * dynamic(&ar) * dynamic(&self.base);
            let (level, pull) =
                (stationary_covariance(&ar, &sigma), DMatrix::identity(size, size) - ar);
            let k = level * pull.transpose();
            point.extend(entries((pull * &k).symmetric_part().cholesky()?.unpack(), 0));
            point.extend(entries((k.transpose() - &k) / 2.0, 1));
        }
        Some(DVector::from_vec(point))
    }
}

impl<K: Dim> Surface for VectorModel<K>
where
    DefaultAllocator: Space<K>,
    Self: Sync,
{
    fn objective(&self, null: &[Option<f64>], point: &[f64], gradient: &mut [f64]) -> f64 {
        self.evaluate(null, point, gradient).unwrap_or(f64::NAN)
    }

    fn starts(&self, null: &[Option<f64>]) -> Vec<DVector<f64>> {
        let (system, diagonal) = (&self.system, self.model.dynamics == Dynamics::Diagonal);
        let own = system.own_roots();
        let fitted = if diagonal { own.clone() } else { system.ar.clone() };
        let near_unit = own.map_with_location(|i, j, a| if i == j && a > 0.5 { 1.0 } else { a });
        let mut starts = vec![self.pack(&fitted, 1.0), self.pack(&near_unit, 0.1)];
        if diagonal {
            // With correlated innovations the roots move together, far from their separate estimates.
            let weights = system.vv_inverse.component_mul(&system.lagged);
            let target = (&system.vv_inverse * &system.ar * &system.lagged).diagonal();
            let joint = weights.cholesky().map(|root| Square::from_diagonal(&root.solve(&target)));
            starts.push(joint.and_then(|ar| self.pack(&ar, 0.5)));
        } else {
            starts.push(self.pack(&own, 1.0));
        }
        starts.push(self.valley(null, fitted).and_then(|ar| self.pack(&ar, 0.2)));
        starts.into_iter().flatten().collect()
    }

    fn further_starts(&self, null: &[Option<f64>]) -> Vec<DVector<f64>> {
        let (system, size) = (&self.system, self.predictors());
        let (mut stream, own) = (Seed(0).stream(), system.own_roots());
        let diagonal = self.model.dynamics == Dynamics::Diagonal;
        let mut starts = Vec::new();
        for spread in [1.0, 3.0, 10.0].repeat(if size == 2 { 4 } else { 2 }) {
            // Each equation is moved by some of its standard errors. The stream is fixed, so that
            // the result is not random.
            let ar = Square::from_fn_generic(system.k, system.k, |i, j| {
                let se = (system.vv[(i, i)] / system.n * system.regression.inverse[(j, j)]).sqrt();
                let centre = if diagonal { own[(i, j)] } else { system.ar[(i, j)] };
                centre + f64::from(i == j || !diagonal) * spread * se * normal(&mut stream)
            });
            let ar = self.valley(null, ar.clone()).unwrap_or(ar);
            starts.extend(self.pack(&ar, spread / 3.0));
        }
        starts
    }

    fn predictors(&self) -> usize {
        self.system.k.value()
    }

    fn dynamics(&self, point: &[f64]) -> Values {
        let k = self.system.k;
        let missing = || Square::from_element_generic(k, k, f64::NAN);
        values(&self.unpack(point).map_or_else(missing, |point| identity(k) - point.pull))
    }

    fn slopes(&self, null: &[Option<f64>], ar: &[f64]) -> Values {
        let missing = || Vector::from_element_generic(self.system.k, U1, f64::NAN);
        values(&self.response(null, &self.square(ar)).map_or_else(missing, |found| found.0))
    }

    fn conditional(&self, ar: &[f64]) -> Estimate {
        let system = &self.system;
        let covariance = system.augmented(&self.square(ar)).1 * (system.ee / (system.n - 1.0));
        let persistence = Persistence::first_order(system, self.model.dynamics);
        Estimate {
            covariance: values(&covariance),
            ..Estimate::least_squares(&system.regression, persistence)
        }
    }

    fn least_squares_covariance(&self) -> DMatrix<f64> {
        let (system, size) = (&self.system, self.system.k.value());
        let own = system.own_root_covariance();
        DMatrix::from_fn(size * size, size * size, |r, c| {
            let (rows, columns) = ((r % size, c % size), (r / size, c / size));
            match self.model.dynamics {
                Dynamics::Diagonal => f64::from(rows == columns) * own[rows],
                Dynamics::Var => {
                    system.vv[rows] / system.regression.df * system.regression.inverse[columns]
                }
            }
        })
    }

    fn constant(&self) -> (f64, usize) {
        let (n, size) = (self.system.n, self.system.k.value() as f64);
        let determinant: f64 = self.base.diagonal().iter().map(|&d| 2.0 * libm::log(d)).sum();
        let predictors =
            (n - 1.0) * determinant + n * size * (1.0 + libm::log(std::f64::consts::TAU));
        let response =
            (n - 1.0) * libm::log(self.system.ee) + profile_constant(n - 1.0) + libm::log(n);
        (predictors + response, n as usize)
    }
}
