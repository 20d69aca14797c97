//! The fitted line that an estimate implies.

use crate::numeric::lanes::{dot, mean};
use crate::numeric::least_squares::{residuals, running_sums};
use crate::{Estimate, Fit};
use nalgebra::DMatrix;

/// The fitted line, with its intercept first.
#[derive(Clone, Debug)]
pub struct Line {
    /// The intercept and the slopes.
    pub coefficients: Vec<f64>,
    /// Their covariance, NaN if the method has none.
    pub covariance: Vec<f64>,
    /// The mean of each regressor over the rows used.
    pub means: Vec<f64>,
    /// The fitted values.
    pub fitted: Vec<f64>,
    /// The residuals.
    pub residuals: Vec<f64>,
}

impl Fit<'_> {
    /// The line through the means with the method's slopes.
    pub fn line(&self) -> Line {
        let Estimate { slopes, covariance, level, first_row, horizon, .. } = &self.estimate;
        let (sample, rows, terms) = (self.sample, self.rows(), slopes.len());
        let (y, periods) = (sample.units()[0], *horizon as f64);
        let response = running_sums(&sample.response()[*first_row..], *horizon);
        let length = if self.estimate.per_period { *horizon } else { 1 };
        let regressors = sample.regressors(*first_row, self.lags());
        let regressors: Vec<_> = regressors.iter().map(|x| running_sums(x, length)).collect();
        let mut columns: Vec<&[f64]> = regressors.iter().map(|x| &x[..rows]).collect();
        let centre = |(term, column): (usize, &&[f64])| {
            let unit = sample.regressor_unit(term);
            length as f64 * unit.centre + unit.scale * mean(column)
        };
        let means: Vec<f64> = columns.iter().enumerate().map(centre).collect();
        columns.push(&response);

        let standardised: Vec<f64> =
            (0..terms).map(|j| slopes[j] / sample.slope_scale(j)).collect();
        let mut residuals = residuals(&columns, &standardised);
        residuals.iter_mut().for_each(|residual| *residual = (*residual - level.shift) * y.scale);
        let fitted =
            response.iter().zip(&residuals).map(|(v, e)| periods * y.centre + y.scale * v - e);
        let height = periods * y.centre + y.scale * (mean(&response) + level.shift);
        let intercept = (height - dot(slopes, &means)) / length as f64;

        // The intercept is the level less the slopes times the regressors' means.
        let level_with = |j: usize| match level.covariance.get(j) {
            Some(value) => {
                value * y.scale * j.checked_sub(1).map_or(y.scale, |j| sample.slope_scale(j))
            }
            // Sums that stand for one period overlap, and so have a mean as uncertain as one period's.
            None if j == 0 => {
                length as f64 * dot(&residuals, &residuals)
                    / (rows - terms - 1) as f64
                    / rows as f64
            }
            None => 0.0,
        };
        let centred = DMatrix::from_fn(terms + 1, terms + 1, |i, j| match i.min(j) {
            0 => level_with(i.max(j)),
            _ => covariance.get(i - 1 + (j - 1) * terms).copied().unwrap_or(f64::NAN),
        });
        let mut map = DMatrix::identity(terms + 1, terms + 1);
        (0..terms).for_each(|j| map[(0, j + 1)] = -means[j]);
        map.row_mut(0).unscale_mut(length as f64);
        Line {
            coefficients: [intercept].into_iter().chain(slopes.iter().copied()).collect(),
            covariance: (&map * centred * map.transpose()).symmetric_part().data.into(),
            fitted: fitted.collect(),
            means,
            residuals,
        }
    }
}
