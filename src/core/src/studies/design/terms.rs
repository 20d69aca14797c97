//! Controls, fixed terms, own lags and overlap, laid over a design's predictive regression.

use super::{Implied, Predictive};
use crate::numeric::autoregression::{capped, innovations, predict};
use crate::numeric::lanes::dot;
use crate::numeric::least_squares::{Regression, subtract};
use crate::numeric::noise::Noise;
use crate::numeric::projection::Projection;
use crate::{Data, Error, Result, Sample, Specification};
use nalgebra::DMatrix;
use rand_distr::StandardNormal;

/// What a sample has beyond its predictors' slopes and dynamics.
#[derive(Clone, Debug)]
pub struct Terms {
    /// The roles of the terms, as methods are to see them.
    pub specification: Specification,
    /// The fixed terms, by column.
    pub fixed: Vec<f64>,
    /// What they add to the response and then to each predictor, by column.
    pub paths: Vec<f64>,
    /// The true coefficients of the own lags.
    pub own: Vec<f64>,
    /// The first responses, which start their recursion.
    pub first: Vec<f64>,
}

impl Terms {
    /// Refuses terms that do not suit samples of this size.
    pub(super) fn check(&self, rows: usize, predictors: usize) -> Result<()> {
        let Specification { controls, overlap, .. } = self.specification;
        let started = self.own.is_empty() || self.first.len() + 1 >= self.own.len() + overlap;
        let sized = self.fixed.len() % rows == 0 && self.paths.len() == rows * (predictors + 1);
        super::require(
            started && sized && controls < predictors && self.first.len().max(overlap) < rows,
            "The design's terms do not suit its model.",
        )
    }

    /// Turns a draw of the plain regression, with errors of one period, into one with these terms.
    pub(super) fn apply<N: Noise>(
        &self,
        model: &Predictive,
        noise: &mut N,
        values: &mut [N::Number],
    ) {
        let (rows, h) = (self.paths.len() / (model.mean.len() + 1), self.specification.overlap);
        let (y, x) = values.split_at_mut(rows);
        if h > 1 {
            let mut errors = y[1..].to_vec();
            x.chunks(rows)
                .zip(&model.beta)
                .for_each(|(x, &beta)| subtract(&mut errors, beta.into(), x));
            errors.iter_mut().for_each(|error| *error = *error - model.intercept);
            errors.extend((1..h).map(|_| noise.draw(&StandardNormal) * model.covariance[0].sqrt()));
            (1..h).for_each(|ahead| subtract(&mut y[1..], (-1.0).into(), &errors[ahead..]));
        }
        values.iter_mut().zip(&self.paths).for_each(|(value, &path)| *value = *value + path);
        values.iter_mut().zip(&self.first).for_each(|(y, &first)| *y = first.into());
        for t in self.first.len()..if self.own.is_empty() { 0 } else { rows } {
            let carried = predict(&self.own, &values[..=t - h]);
            values[t] += carried;
        }
    }

    /// The model that slopes and dynamics imply on some data. The coefficients of the own lags and the
    /// fixed terms are fitted given the slopes, and each predictor has its own fixed path.
    pub fn implied(
        data: &Data,
        model: impl Fn(&Data) -> Result<Implied>,
        beta: &[f64],
    ) -> Result<(Implied, Self)> {
        let (sample, rows) = (Sample::new(data)?, data.rows());
        if beta.len() != data.predictors.len() {
            return Err(Error::unsupported(
                "With these terms, a design has one slope for each predictor.",
            ));
        }
        let specification = Specification { own_lags: sample.own_lags(), ..data.specification };
        let (data, first) = (Data { specification, ..data.clone() }, sample.skipped() + 1);
        let fixed = Projection::of(&sample.whole().fixed);
        let mut deviations: Vec<_> = data.predictors.iter().map(|x| x.to_vec()).collect();
        deviations.iter_mut().for_each(|x| fixed.remove(x));

        // What the predictors' deviations leave of the response is errors, own lags and a fixed path.
        let mut left = data.response[first..].to_vec();
        deviations
            .iter()
            .zip(beta)
            .for_each(|(x, &beta)| subtract(&mut left, beta, &x[first - 1..]));
        let (lags, fixed) =
            (data.own_lags(first), Projection::of(&sample.conditioning(1)[sample.own_lags()..]));
        let own = Regression::given(&[&lags[..], &[&left]].concat(), &fixed)?.slopes;
        let own = if own.is_empty() || specification.overlap > 1 {
            own.data.into()
        } else {
            capped(own.as_slice(), 1, 1.0)?.to_vec()
        };
        lags.iter().zip(&own).for_each(|(lag, &slope)| subtract(&mut left, slope, lag));
        let errors = fixed.residuals(&[&left], &[]);
        subtract(&mut left, 1.0, &errors);

        let mut plain = [vec![0.0; first], errors.clone()].concat();
        deviations.iter().zip(beta).for_each(|(x, &beta)| subtract(&mut plain[1..], -beta, x));
        let columns: Vec<&[f64]> = deviations.iter().map(Vec::as_slice).collect();
        let mut implied = model(&Data::new(specification.timing, &plain, &columns))?;
        // The skipped rows have no errors, and say nothing of their variance.
        let covariance = &mut implied.model.covariance;
        let share = (rows - 1) as f64 / errors.len() as f64;
        (1..covariance.nrows()).for_each(|j| covariance[(j, 0)] *= share);
        covariance[0] *= share;
        of_one_period(covariance, &errors, &columns, &implied.model.ar, specification.overlap);

        let mut paths = [vec![0.0; first], left].concat();
        for (x, deviations) in data.predictors.iter().zip(&deviations) {
            paths.extend(x.iter().zip(deviations).map(|(x, deviation)| x - deviation));
        }
        let first = if own.is_empty() { Vec::new() } else { data.response[..first].to_vec() };
        let specification = Specification {
            own_lags: sample.specification().own_lags,
            open: false,
            ..specification
        };
        Ok((implied, Self { specification, fixed: data.fixed.concat(), paths, own, first }))
    }
}

/// Makes the first row and column of a covariance those of one period's error, where `errors` are sums
/// of `h` such. Each sum moves with the `h` innovations that it spans. The result is kept positive
/// definite.
fn of_one_period(
    covariance: &mut DMatrix<f64>,
    errors: &[f64],
    predictors: &[&[f64]],
    ar: &[f64],
    h: usize,
) {
    let k = predictors.len();
    if h > 1 {
        covariance[0] /= h as f64;
        for (j, own) in innovations(predictors, ar).iter().enumerate() {
            let rows = errors.len().min(own.len());
            let (errors, own) = (&errors[errors.len() - rows..], &own[own.len() - rows..]);
            let spanned =
                (0..h.min(rows)).map(|ahead| dot(errors, &own[ahead..]) / (rows - ahead) as f64);
            covariance[(1 + j, 0)] = spanned.sum::<f64>() / h as f64;
        }
    }
    let across = covariance.view((1, 0), (k, 1)).into_owned();
    let explained = covariance
        .view((1, 1), (k, k))
        .cholesky()
        .map_or(0.0, |root| root.solve(&across).dot(&across));
    let across = across * (0.99 * covariance[0] / explained).min(1.0).sqrt();
    covariance.view_mut((1, 0), (k, 1)).copy_from(&across);
    covariance.view_mut((0, 1), (1, k)).tr_copy_from(&across);
}
