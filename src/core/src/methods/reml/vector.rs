//! The likelihood for several predictors that follow a VAR(1) (Chen and Deo, 2008, section 4).
//!
//! With `Z` the centred cross-products of the innovations, `m` their mean when `x[0]` stands in for
//! the predictors' mean, `C` the covariance of the drift and `W = Sigma + n C`, the objective is
//! `(n - 1) log|Sigma| + tr(Sigma^-1 Z) + log|W| + n m' W^-1 m + (n - 1) log R`.

use super::block::{Block, inner, plus};
use super::chart::{Chart, Var};
use super::means::Means;
use super::reduction::Reduction;
use super::search::Surface;
use super::{Model, Start, profile_constant};
use crate::model::inference::single;
use crate::model::system::System;
use crate::numeric::autoregression::capped;
use crate::numeric::lanes::kernel;
use crate::numeric::matrix::{Space, Square, Values, Vector, values};
use crate::numeric::newton::Wanted;
use crate::numeric::random::normal;
use crate::{Dynamics, Error, Estimate, Persistence, Result, Sample, Seed};
use nalgebra::{DMatrix, DefaultAllocator, Dim};
use std::array::from_fn;

/// The likelihood for `K` predictors, with room for `N`. Blocks are in the chart's white units.
#[derive(Debug)]
pub(crate) struct VectorModel<K: Dim, const N: usize>
where
    DefaultAllocator: Space<K>,
{
    system: System<K>,
    model: Model,
    chart: Chart<N>,
    /// The least-squares `U`.
    pull: Block<N>,
    /// The centred cross-products of the lagged predictors.
    lagged: Block<N>,
    /// `m` is the first of these plus `U` times the second.
    drift: [[f64; N]; 2],
    /// What takes the place of `m` if there are fixed terms.
    means: Option<Means<N>>,
    /// The weights of `log R` and `log|Sigma|`.
    weights: [f64; 2],
    freedom: [f64; 2],
    /// The slopes of `u` on `v`.
    phi: [f64; N],
    /// The least-squares slopes, and their covariance for an error of unit variance, in the
    /// predictors' own units.
    slopes: ([f64; N], Block<N>),
}

impl<K: Dim, const N: usize> VectorModel<K, N>
where
    DefaultAllocator: Space<K>,
{
    pub(crate) fn of(sample: &Sample, k: K, model: Model) -> Result<Self> {
        let size = k.value();
        let reduction = Reduction::of(sample, 1, 2 * size + 3)?;
        let (system, means) =
            (System::of(&reduction.moments, k)?.with_own_error()?, &reduction.moments.means);
        let block = |matrix: &Square<K>| Block::<N>::padded(size, 0.0, |i, j| matrix[(i, j)]);
        let list =
            |entry: &dyn Fn(usize) -> f64| from_fn(|j| if j < size { entry(j) } else { 0.0 });
        let vector = |vector: &Vector<K>| list(&|j| vector[j]);
        let factor = (block(&system.vv) * system.n.recip()).factor(size);
        let base = Block::padded(size, 1.0, |i, j| factor.0[i][j]);
        let (whiten, determinant) = base.inverse();
        if determinant.is_nan() {
            return Err(Error::numerical("The innovations are collinear."));
        }
        let change = list(&|j| means[size + j] - means[j]);
        let level = list(&|j| means[j] - sample.predictor(j)[0]);
        Ok(Self {
            chart: Chart { size, dynamics: model.dynamics, base, whiten },
            pull: Block::identity() - whiten * block(&system.ar) * base,
            lagged: whiten * block(&system.lagged) * whiten.t(),
            drift: [whiten.times(change), whiten.times(level)],
            means: Means::of(&reduction, &whiten),
            weights: [reduction.freedom()[0], system.n - 1.0 - reduction.own_lags as f64],
            freedom: reduction.freedom(),
            phi: base.combine(vector(&system.phi)),
            slopes: (vector(&system.regression.slopes), block(&system.regression.inverse)),
            system,
            model,
        })
    }

    fn square(&self, entries: &[f64]) -> Square<K> {
        Square::from_column_slice_generic(self.system.k, self.system.k, entries)
    }

    /// The excess of `R` over its unrestricted value, and its gradient in `U`, where that is `gap`
    /// above least squares.
    #[inline(always)]
    fn response(&self, null: &[Option<f64>], gap: Block<N>) -> (f64, Block<N>) {
        let (gap, (slopes, inverse), share) =
            (gap * self.chart.whiten, &self.slopes, self.system.n.recip());
        let slopes = plus(*slopes, -1.0, gap.combine(self.phi));
        let null: [_; N] = from_fn(|j| null.get(j).copied().flatten());
        let miss = from_fn(|j| null[j].map_or(0.0, |value| slopes[j] - value));
        let multipliers = if let Some((j, _)) = single(&null) {
            let column: [f64; N] = from_fn(|i| gap.0[i][j]);
            let precision = (inverse.0[j][j] + inner(column, column) * share).recip();
            miss.map(|miss| miss * precision)
        } else {
            let all = *inverse + gap.t() * gap * share;
            let tested = |i: usize, j: usize| null[i].and(null[j]).is_some();
            let entry = |i, j| if tested(i, j) { all.0[i][j] } else { f64::from(i == j) };
            Block::from_fn(entry).inverse().0.combine(miss)
        };
        let phi = plus(self.phi, share, gap.times(multipliers));
        (inner(miss, multipliers), Block::outer(phi, self.chart.whiten.times(multipliers)) * -2.0)
    }

    /// The objective, less what does not vary so as to be small for any `n`, and its gradient.
    #[inline(always)]
    fn deviance(&self, null: &[Option<f64>], var: &Var<N>, wanted: Wanted) -> (f64, Var<N>) {
        let (&Var { sigma, pull, spread }, n) = (var, self.system.n);
        let (at_mean, gap) = (self.model.start == Start::Mean, pull - self.pull);
        let drift = if at_mean { pull * sigma * pull.t() } else { spread };
        let ((precision, volume), (w_inverse, w_volume)) =
            (sigma.inverse(), (sigma + drift * n).inverse());
        let across = gap * self.lagged;
        let products = Block::identity() * n + across * gap.t();
        let mut value = precision.dot(&products) - n * N as f64;
        let (products, in_w, in_pull) = if let Some(means) = &self.means {
            let (part, [start, rest]) = means.part(pull, &[w_inverse, precision]);
            value += part;
            let in_pull = precision * (across + rest.across) + w_inverse * start.across;
            (products + rest.squares, w_inverse - w_inverse * start.squares * w_inverse, in_pull)
        } else {
            let m = plus(self.drift[0], 1.0, pull.times(self.drift[1]));
            let weighted = w_inverse.combine(m);
            value += n * inner(m, weighted);
            let in_pull = precision * across + Block::outer(weighted, self.drift[1]) * n;
            (products, w_inverse - Block::outer(weighted, weighted) * n, in_pull)
        };
        let mut within = Var {
            sigma: precision * self.weights[1] - precision * products * precision + in_w,
            pull: in_pull * 2.0,
            spread: in_w * n,
        };
        let mut inflation = 1.0;
        if !null.is_empty() {
            let (excess, gradient) = self.response(null, gap);
            inflation += excess / self.system.ee;
            within.pull = within.pull + gradient * (self.weights[0] / (self.system.ee + excess));
        }
        if at_mean {
            let through = within.spread * pull;
            within.sigma = within.sigma + pull.t() * through;
            (within.pull, within.spread) = (within.pull + through * sigma * 2.0, Block::ZERO);
        }
        if wanted == Wanted::Gradient {
            // This is NaN where the logarithms would be, and much quicker.
            return (value + (volume * inflation).sqrt() + w_volume, within);
        }
        // One logarithm serves both large terms where their weights are equal.
        let [response, predictors] = self.weights;
        value += response * libm::log(volume * inflation) + libm::log(w_volume);
        if predictors != response {
            value += (predictors - response) * libm::log(volume);
        }
        (value, within)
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
    fn pack(&self, ar: &Square<K>, distance: f64) -> Option<Vec<f64>> {
        let (size, most) = (ar.nrows(), 1.0 - distance / self.system.n);
        let ar = match self.model.dynamics {
            Dynamics::Diagonal => ar.map(|a| a.clamp(-most, most)),
            Dynamics::Var => self.square(&capped(ar.as_slice(), size, most).ok()?),
        };
        let sigma = |pull: Block<N>| {
            let gap = pull - self.pull;
            Block::identity() + gap * self.lagged * gap.t() * self.system.n.recip()
        };
        Some(self.chart.point(Block::padded(size, 0.0, |i, j| ar[(i, j)]), sigma))
    }

    fn least_squares(&self) -> Square<K> {
        match self.model.dynamics {
            Dynamics::Diagonal => self.system.own_roots(),
            Dynamics::Var => self.system.ar.clone(),
        }
    }
}

impl<K: Dim, const N: usize> Surface for VectorModel<K, N>
where
    DefaultAllocator: Space<K>,
    Self: Sync,
{
    fn objective(
        &self,
        null: &[Option<f64>],
        point: &[f64],
        gradient: &mut [f64],
        wanted: Wanted,
    ) -> f64 {
        if N > 2 {
            // Larger blocks choose their instructions product by product.
            return self.chart.evaluate(point, gradient, |var| self.deviance(null, var, wanted));
        }
        kernel!(self.chart.evaluate(
            point,
            gradient,
            #[inline(always)]
            |var| self.deviance(null, var, wanted)
        ))
    }

    fn fitted(&self) -> Option<Vec<f64>> {
        self.pack(&self.least_squares(), 1.0)
    }

    fn starts(&self, null: &[Option<f64>]) -> Vec<Vec<f64>> {
        let (system, own) = (&self.system, self.system.own_roots());
        let near_unit = own.map_with_location(|i, j, a| if i == j && a > 0.5 { 1.0 } else { a });
        let mut starts = vec![self.pack(&near_unit, 0.1)];
        if self.model.dynamics == Dynamics::Diagonal {
            // With correlated innovations the roots move together, far from their separate estimates.
            let weights = system.vv_inverse.component_mul(&system.lagged);
            let target = (&system.vv_inverse * &system.ar * &system.lagged).diagonal();
            let joint = weights.cholesky().map(|root| Square::from_diagonal(&root.solve(&target)));
            starts.push(joint.and_then(|ar| self.pack(&ar, 0.5)));
        } else {
            starts.push(self.pack(&own, 1.0));
        }
        starts.push(self.valley(null, self.least_squares()).and_then(|ar| self.pack(&ar, 0.2)));
        starts.into_iter().flatten().collect()
    }

    fn further_starts(&self, null: &[Option<f64>]) -> Vec<Vec<f64>> {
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
        let (ar, k) = (self.chart.dynamics(point), self.system.k);
        values(&Square::from_fn_generic(k, k, |i, j| ar.0[i][j]))
    }

    fn slopes(&self, ar: &[f64]) -> Values {
        values(&self.system.augmented(&self.square(ar)).0)
    }

    fn conditional(&self, ar: &[f64]) -> Estimate {
        let system = &self.system;
        let covariance = system.augmented(&self.square(ar)).1 * (system.ee / self.freedom[0]);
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

    fn freedom(&self) -> [f64; 2] {
        self.freedom
    }

    fn constant(&self) -> f64 {
        let (n, size, [response, own]) = (self.system.n, self.chart.size as f64, self.freedom);
        let determinant: f64 = (0..N).map(|j| 2.0 * libm::log(self.chart.base.0[j][j])).sum();
        let predictors = own * (determinant + size * libm::log(std::f64::consts::TAU)) + n * size;
        predictors
            + response * libm::log(self.system.ee)
            + profile_constant(response)
            + libm::log(n)
    }
}
