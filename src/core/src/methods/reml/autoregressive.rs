//! The likelihood for one AR(p) predictor (Chen and Deo, 2008, Lemma 2).
//!
//! With the filter `b = (1, -a[1], ..., -a[p])`, the predictor's sum of squares about its GLS mean
//! is `b'Db - l^2 / c`, where `l` and `c` are the GLS products of the series and a constant with a
//! constant. Partial autocorrelation `j` is `(1 - theta[j]^2) / (1 + theta[j]^2)`.

use super::first_order::root_at;
use super::search::Surface;
use super::{Start, profile_constant};
use crate::model::higher_order::HigherOrder;
use crate::numeric::autoregression::Partials;
use crate::numeric::least_squares::Regression;
use crate::numeric::matrix::{Values, values};
use crate::{Error, Estimate, Result, Sample, Variable};
use nalgebra::{DMatrix, DVector, Dyn};
use smallvec::smallvec;

/// The sums that give `l` and `c` from the filter.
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
    /// The part of `D` that the regression rows' centred sums leave out.
    edges: DMatrix<f64>,
    mean: Mean,
    /// One less than the predictor's length.
    n: f64,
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
        sample.require(2 * order + 3)?;
        let (system, x) = (HigherOrder::of(&sample.system(order), 1)?, sample.predictor(0));
        let (moments, size) = (&system.moments, order + 1);
        let fullest = Regression::of(moments, Dyn(size), size);
        if fullest.map_err(|_| Error::Deterministic(Variable::Predictor(0)))?.is_exact() {
            return Err(Error::ExactFit);
        }
        let lags = moments.block(Dyn(order), 0, 0);
        let with_error =
            moments.strip(Dyn(order), 0, size) - lags.column(0) * system.regression.slopes[0];

        // Row t of each of these, times the filter, is an innovation with zeros before the sample.
        let filtered = |value: &dyn Fn(usize) -> f64, mean: &dyn Fn(usize) -> f64| {
            let weight = (moments.rows as f64).sqrt();
            DMatrix::from_fn(size, size, |t, j| match t {
                _ if t == order => weight * mean(j),
                _ if j <= t => value(t - j),
                _ => 0.0,
            })
        };
        let series = filtered(&|t| x[t], &|j| moments.means[(j + order) % size]);
        let mut edges = series.tr_mul(&series);
        let mean = match start {
            Start::Mean => {
                let ones = filtered(&|_| 1.0, &|_| 1.0);
                Mean::Fixed { l: series.tr_mul(&ones).symmetric_part(), c: ones.tr_mul(&ones) }
            }
            Start::Stationary => {
                // The Gohberg-Semencul form of the first p values' precision.
                let back = DMatrix::from_fn(order, size, |t, j| {
                    if t + j >= order { x[t + j - order] } else { 0.0 }
                });
                edges -= back.tr_mul(&back);
                Mean::Stationary {
                    l: DVector::from_fn(size, |j, _| x[j..x.len() - j].iter().sum()),
                    c: DVector::from_fn(size, |j, _| (x.len() - 2 * j) as f64),
                }
            }
        };
        Ok(Self { system, lags, with_error, edges, mean, n: (x.len() - 1) as f64 })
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

    fn point(&self, ar: &[f64], distance: f64) -> Option<DVector<f64>> {
        let partials = Partials::inside(ar, 1.0 - distance / self.n).ok()?;
        Some(DVector::from_vec(partials.0).map(|partial| root_at(partial).sqrt()))
    }
}

impl Surface for Autoregressive {
    fn objective(&self, null: &[Option<f64>], point: &[f64], gradient: &mut [f64]) -> f64 {
        let (partials, order) = (Self::partials(point), point.len());
        let ar = partials.coefficients();
        let filter = DVector::from_fn(order + 1, |j, _| if j == 0 { 1.0 } else { -ar[j - 1] });
        let response = self.response(null, &ar);
        // `explained` is l^2 / c. Gradients here are in the filter.
        let (explained, explained_gradient, c, c_gradient) = match &self.mean {
            Mean::Stationary { l, c } => {
                let (sum, ratio) = (filter.sum(), l.dot(&filter) / c.dot(&filter));
                let gradient =
                    ((l * 2.0 - c * ratio) * (sum * ratio)).add_scalar(ratio * l.dot(&filter));
                (sum * ratio * l.dot(&filter), gradient, c.dot(&filter), c.clone())
            }
            Mean::Fixed { l, c } => {
                let (l, c) = (l * &filter, c * &filter);
                let ratio = l.dot(&filter) / c.dot(&filter);
                (
                    ratio * l.dot(&filter),
                    (l * 4.0 - &c * (2.0 * ratio)) * ratio,
                    c.dot(&filter),
                    c * 2.0,
                )
            }
        };
        let edges = &self.edges * &filter;
        let q = response.innovations + edges.dot(&filter) - explained;
        let weight = self.system.moments.rows as f64 - 1.0;
        let in_filter = (edges * 2.0 - explained_gradient) * (self.n / q) + c_gradient / c;
        for j in 0..order {
            gradient[j] = response.innovations_gradient[j] * self.n / q - in_filter[j + 1]
                + response.residual_gradient[j] * weight / response.residual;
        }
        partials.pull_back(gradient);
        // Taking the logarithms of ratios to least squares keeps the value small for any n.
        let mut value = self.n * libm::log(q / self.system.autoregression.residual)
            + libm::log(c)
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

    fn starts(&self, null: &[Option<f64>]) -> Vec<DVector<f64>> {
        let HigherOrder { regression, autoregression, phi, .. } = &self.system;
        let mut starts: Vec<_> =
            self.point(autoregression.slopes.as_slice(), 1.0).into_iter().collect();
        if let Some(mut near_unit) = starts.first().cloned() {
            near_unit[0] = (0.05 / self.n).sqrt();
            starts.push(near_unit);
        }
        if let Some(value) = null.first().copied().flatten() {
            // The narrow valley lies where the dynamics make the null the best slope.
            let mut ar = autoregression.slopes.clone();
            ar[0] -= ((regression.slopes[0] - value) / phi).clamp(-2.0, 2.0);
            starts.extend(self.point(ar.as_slice(), 0.2));
        }
        starts
    }

    fn further_starts(&self, _: &[Option<f64>]) -> Vec<DVector<f64>> {
        let first = self.point(self.system.autoregression.slopes.as_slice(), 1.0);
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

    fn slopes(&self, null: &[Option<f64>], ar: &[f64]) -> Values {
        smallvec![self.response(null, ar).slope]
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

    fn constant(&self) -> (f64, usize) {
        let HigherOrder { moments, regression, autoregression, .. } = &self.system;
        let df = moments.rows as f64 - 1.0;
        let predictor = self.n * libm::log(autoregression.residual) + profile_constant(self.n);
        let response =
            df * libm::log(regression.residual) + profile_constant(df) + libm::log(df + 1.0);
        (predictor + response, moments.rows)
    }
}
