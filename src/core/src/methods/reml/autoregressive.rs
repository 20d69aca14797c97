//! The likelihood for one AR(p) predictor (Chen and Deo, 2008, Lemma 2).
//!
//! With the filter `b = (1, -a[1], ..., -a[p])`, the predictor's sum of squares about its GLS mean
//! is `b'Db - l^2 / c`, where `l` and `c` are the GLS products of the series and a constant with a
//! constant. The same form gives the products of the predictor and the fixed terms, on which it is
//! then regressed. Partial autocorrelation `j` is `(1 - theta[j]^2) / (1 + theta[j]^2)`.

use super::first_order::root_at;
use super::reduction::Reduction;
use super::search::Surface;
use super::{Start, profile_constant};
use crate::model::higher_order::HigherOrder;
use crate::numeric::autoregression::Partials;
use crate::numeric::lanes::inner;
use crate::numeric::least_squares::{Columns, Regression};
use crate::numeric::matrix::{Values, listed, values};
use crate::numeric::newton::{Wanted, invert_symmetric};
use crate::{Error, Estimate, Result, Sample, Variable};
use nalgebra::{DMatrix, DVector, Dyn};
use smallvec::smallvec;
use std::borrow::Cow;

/// The sums that give `l` and `c` from the filter. Those for `l` are stacked, as in `edges`.
#[derive(Debug)]
enum Mean {
    /// Each is the filter's sum times a linear function of the filter.
    Stationary { l: DVector<f64>, c: DVector<f64> },
    /// Each is a quadratic form in the filter.
    Fixed { l: DMatrix<f64>, c: DMatrix<f64> },
}

#[derive(Debug)]
pub(super) struct Autoregressive {
    system: HigherOrder,
    /// The lags' centred cross-products.
    lags: DMatrix<f64>,
    /// Their products with the residual `u` of the response on the first lag.
    with_error: DVector<f64>,
    /// The part of `D` that the regression rows' centred sums leave out, in a block for each pair
    /// of the fixed terms and the predictor.
    edges: DMatrix<f64>,
    mean: Mean,
    /// One less than the predictor's length.
    n: f64,
    freedom: [f64; 2],
}

/// The regression of the response on the first lag and the innovation, with gradients in `a`.
struct Response {
    slope: f64,
    residual: f64,
    residual_gradient: DVector<f64>,
    /// The centred sum of squares of the innovations.
    innovations: f64,
    innovations_gradient: DVector<f64>,
}

impl Autoregressive {
    pub(super) fn of(sample: &Sample, order: usize, start: Start) -> Result<Self> {
        let reduction = Reduction::of(sample, order, 2 * order + 3)?;
        let system = HigherOrder::of_moments(reduction.moments.clone(), 1)?;
        let (moments, size) = (&system.moments, order + 1);
        let fullest = Regression::of(moments, Dyn(size), size);
        if fullest.map_err(|_| Error::Deterministic(Variable::Predictor(0)))?.is_exact() {
            return Err(Error::ExactFit);
        }
        let lags = moments.block(Dyn(order), 0, 0);
        let with_error =
            moments.strip(Dyn(order), 0, size) - lags.column(0) * system.regression.slopes[0];

        let mut series: Columns = reduction.terms.basis().iter().map(Vec::as_slice).collect();
        series.push(&reduction.predictors[0]);
        let (length, width) = (sample.rows(), series.len() * size);
        // Each row of these, times the filter, is an innovation with zeros before the sample, or a
        // coordinate of the later ones.
        let filtered = |series: &[&[f64]]| {
            let later: Vec<_> = series.iter().map(|x| reduction.coordinates(x)).collect();
            DMatrix::from_fn(order + later[0].nrows(), series.len() * size, |t, at| {
                match (at / size, at % size) {
                    (u, j) if t >= order => later[u][(t - order, j)],
                    (u, j) if j <= t => series[u][t - j],
                    _ => 0.0,
                }
            })
        };
        let rows = filtered(&series);
        let mut edges = rows.tr_mul(&rows);
        let mean = match start {
            Start::Mean => {
                let ones = filtered(&[&vec![1.0; length]]);
                let l = rows.tr_mul(&ones);
                let turned = |at: usize, j: usize| l[(at / size * size + j, at % size)];
                let l = l.map_with_location(|at, j, entry| (entry + turned(at, j)) / 2.0);
                Mean::Fixed { l, c: ones.tr_mul(&ones) }
            }
            Start::Stationary => {
                // The Gohberg-Semencul form of the first p values' precision.
                let back = DMatrix::from_fn(order, width, |t, at| {
                    (t + at % size).checked_sub(order).map_or(0.0, |t| series[at / size][t])
                });
                edges -= back.tr_mul(&back);
                let sum = |x: &[f64], j: usize| x[j..length - j].iter().sum();
                Mean::Stationary {
                    l: DVector::from_fn(width, |at, _| sum(series[at / size], at % size)),
                    c: DVector::from_fn(size, |j, _| (length - 2 * j) as f64),
                }
            }
        };
        let (n, freedom) = ((length - 1) as f64, reduction.freedom());
        Ok(Self { system, lags, with_error, edges, mean, n, freedom })
    }

    /// The predictor's GLS sum of squares `q` and the log-determinant of its regressors' products,
    /// and the gradient in the filter of that plus `df log q`, but for the `innovations`' part.
    fn regression(&self, filter: &DVector<f64>, innovations: f64) -> Option<(f64, f64, Vec<f64>)> {
        let (size, filter_of) = (filter.len(), |sums: &[f64]| inner(sums, filter.as_slice()));
        let count = self.edges.nrows() / size;
        // The gradients of `l` and `c` over their degree, and the factor that those leave out.
        let (l, c, degree, sum) = match &self.mean {
            Mean::Stationary { l, c } => (Cow::Borrowed(l), Cow::Borrowed(c), 1.0, filter.sum()),
            Mean::Fixed { l, c } => (Cow::Owned(l * filter), Cow::Owned(c * filter), 2.0, 1.0),
        };
        let (ls, cs) = (listed(l.as_slice().chunks(size).map(filter_of)), filter_of(c.as_slice()));
        let edges: Vec<f64> = self.edges.as_slice().chunks(size).map(filter_of).collect();
        let edge = |u: usize, w: usize, j: usize| edges[(u * size + j) * count + w];
        let pairs = || (0..count).flat_map(|u| (0..count).map(move |w| (u, w)));
        let mut inverse = listed(pairs().map(|(u, w)| {
            (0..size).map(|j| edge(u, w, j) * filter[j]).sum::<f64>() - sum * ls[u] * ls[w] / cs
        }));
        inverse[count * count - 1] += innovations;
        let (mut q, mut determinant) = (cs, 0.0);
        invert_symmetric(&mut inverse, &mut ls.clone(), |j, column| {
            determinant += libm::log(std::mem::replace(&mut q, column[j]));
            q
        });
        let (last, mut gradient) = (&inverse[count * (count - 1)..], vec![0.0; size]);
        for (u, w) in pairs() {
            let weight = inverse[u * count + w] + (self.freedom[1] - 1.0) * q * last[u] * last[w];
            for (j, entry) in gradient.iter_mut().enumerate() {
                let in_ratio = degree * (2.0 * l[u * size + j] - ls[u] * c[j] / cs);
                let explained = (sum * in_ratio + (2.0 - degree) * ls[u]) * ls[w] / cs;
                *entry += weight * (2.0 * edge(u, w, j) - explained);
            }
        }
        gradient.iter_mut().zip(c.iter()).for_each(|(entry, c)| *entry += degree * c / cs);
        (q > 0.0).then_some((q, determinant, gradient))
    }

    /// Every sum is expanded about least squares, so that rounding does not vary with `a`.
    fn response(&self, null: &[Option<f64>], ar: &[f64]) -> Response {
        let HigherOrder { regression, autoregression, phi, .. } = &self.system;
        let gap = &autoregression.slopes - DVector::from_column_slice(ar);
        let with_lags = &self.lags * &gap;
        let vv = autoregression.residual + gap.dot(&with_lags);
        let uv = phi * autoregression.residual + gap.dot(&self.with_error);
        let (xx, xv) = (self.lags[0], with_lags[0]);
        // The error under this slope is u + shift x[t-1].
        let shift = match null.first().copied().flatten() {
            Some(value) => regression.slopes[0] - value,
            None => xv * uv / (xx * vv - xv * xv),
        };
        let product = uv + shift * xv;
        let phi = product / vv;
        let lags_with_residual = &self.with_error + self.lags.column(0) * shift - &with_lags * phi;
        Response {
            slope: regression.slopes[0] - shift,
            residual: regression.residual + shift * shift * xx - phi * product,
            residual_gradient: lags_with_residual * (2.0 * phi),
            innovations: vv,
            innovations_gradient: with_lags * -2.0,
        }
    }

    fn partials(point: &[f64]) -> Partials {
        Partials(point.iter().map(|theta| root_at(theta * theta)).collect())
    }

    fn point(&self, ar: &[f64], distance: f64) -> Option<Vec<f64>> {
        let partials = Partials::inside(ar, 1.0 - distance / self.n).ok()?;
        Some(partials.0.iter().map(|&partial| root_at(partial).sqrt()).collect())
    }
}

impl Surface for Autoregressive {
    fn objective(
        &self,
        null: &[Option<f64>],
        point: &[f64],
        gradient: &mut [f64],
        _: Wanted,
    ) -> f64 {
        let (partials, order) = (Self::partials(point), point.len());
        let ar = partials.coefficients();
        let filter = DVector::from_fn(order + 1, |j, _| if j == 0 { 1.0 } else { -ar[j - 1] });
        let response = self.response(null, &ar);
        let Some((q, determinant, in_filter)) = self.regression(&filter, response.innovations)
        else {
            return f64::NAN;
        };
        let [weight, own] = self.freedom;
        for j in 0..order {
            gradient[j] = response.innovations_gradient[j] * own / q - in_filter[j + 1]
                + response.residual_gradient[j] * weight / response.residual;
        }
        partials.pull_back(gradient);
        // Taking the logarithms of ratios to least squares keeps the value small for any n.
        let mut value = own * libm::log(q / self.system.autoregression.residual)
            + determinant
            + weight * libm::log(response.residual / self.system.regression.residual);
        for (j, (&partial, theta)) in partials.0.iter().zip(point).enumerate() {
            if let Mean::Stationary { .. } = self.mean {
                value -= (j + 1) as f64 * libm::log(1.0 + partial);
                gradient[j] -= (j + 1) as f64 / (1.0 + partial);
                if j > 0 {
                    value -= j as f64 * libm::log(1.0 - partial);
                    gradient[j] += j as f64 / (1.0 - partial);
                }
            }
            gradient[j] *= -theta * (1.0 + partial).powi(2);
        }
        value
    }

    fn fitted(&self) -> Option<Vec<f64>> {
        self.point(self.system.autoregression.slopes.as_slice(), 1.0)
    }

    fn starts(&self, null: &[Option<f64>]) -> Vec<Vec<f64>> {
        let HigherOrder { regression, autoregression, phi, .. } = &self.system;
        let mut starts: Vec<_> = self.fitted().into_iter().collect();
        starts.iter_mut().for_each(|near_unit| near_unit[0] = (0.05 / self.n).sqrt());
        if let Some(value) = null.first().copied().flatten() {
            // The narrow valley lies where the dynamics make the null the best slope.
            let mut ar = autoregression.slopes.clone();
            ar[0] -= ((regression.slopes[0] - value) / phi).clamp(-2.0, 2.0);
            starts.extend(self.point(ar.as_slice(), 0.2));
        }
        starts
    }

    fn further_starts(&self, _: &[Option<f64>]) -> Vec<Vec<f64>> {
        let first = self.fitted();
        let with = |partial: f64| {
            let mut point = first.clone()?;
            point[0] = root_at(partial).sqrt();
            Some(point)
        };
        [0.8, 0.0, -0.8].into_iter().filter_map(with).collect()
    }

    fn predictors(&self) -> usize {
        1
    }

    fn dynamics(&self, point: &[f64]) -> Values {
        Self::partials(point).coefficients().into()
    }

    fn slopes(&self, ar: &[f64]) -> Values {
        smallvec![self.response(&[], ar).slope]
    }

    fn conditional(&self, ar: &[f64]) -> Estimate {
        let fit = self.system.augmented(ar);
        let mut estimate = Estimate::higher_order(&self.system);
        estimate.covariance = values(&(fit.inverse * (fit.residual / (fit.df + 2.0))));
        estimate.persistence.phi[0] = fit.phi;
        estimate
    }

    fn least_squares_covariance(&self) -> DMatrix<f64> {
        self.system.autoregression.covariance()
    }

    fn freedom(&self) -> [f64; 2] {
        self.freedom
    }

    fn constant(&self) -> f64 {
        let HigherOrder { moments, regression, autoregression, .. } = &self.system;
        let part = |df: f64, squares: f64| df * libm::log(squares) + profile_constant(df);
        part(self.freedom[0], regression.residual)
            + libm::log(moments.rows as f64)
            + part(self.freedom[1], autoregression.residual)
    }
}
