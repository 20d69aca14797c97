//! The fitted line that an estimate implies.

use crate::numeric::lanes::{dot, mean};
use crate::numeric::least_squares::{Columns, running_sums};
use crate::numeric::projection::Projection;
use crate::{Estimate, Fit, Unit};
use nalgebra::{DMatrix, DVector};

/// The fitted line.
#[derive(Clone, Debug)]
pub struct Line {
    /// The intercept, the slopes, and the coefficients of the own lags and the fixed terms. That of
    /// a term which others explain is NaN.
    pub coefficients: Vec<f64>,
    /// Their covariance, NaN if the method has none.
    pub covariance: Vec<f64>,
    /// The fitted values.
    pub fitted: Vec<f64>,
    /// The residuals.
    pub residuals: Vec<f64>,
}

impl Fit<'_> {
    /// The line with the method's slopes, whose other coefficients are those of least squares given
    /// them. So it passes through the means.
    pub fn line(&self) -> Line {
        let Estimate { slopes, level, first_row, horizon, .. } = &self.estimate;
        let (sample, rows, terms) = (self.sample, self.rows(), slopes.len());
        let (y, periods) = (sample.units()[0], *horizon as f64);
        let response = running_sums(&sample.response()[*first_row..], *horizon);
        let length = if self.estimate.per_period { *horizon } else { 1 };
        let all =
            [sample.regressors(*first_row, self.lags()), sample.conditioning(*first_row)].concat();
        let all: Vec<_> = all.iter().map(|x| running_sums(x, length)).collect();
        let all: Columns = all.iter().map(|x| &x[..rows]).collect();
        let given = Projection::of(&all[terms..]);

        // Each regressor that counts, with its position among the coefficients and its units.
        let others = sample.conditioning_units();
        let own = (0..terms).map(|j| (all[j], j, sample.regressor_unit(j)));
        let kept = given.kept().iter().map(|&j| (all[terms + j], terms + others[j].0, others[j].1));
        let regressors: Vec<(&[f64], usize, Unit)> = own.chain(kept).collect();
        let mut columns: Columns = regressors.iter().map(|regressor| regressor.0).collect();
        columns.push(&response);

        // `map` takes the level, the slopes and the response's coordinates to the coefficients.
        let (size, rank, coordinates) = (columns.len(), given.rank(), given.coordinates(&columns));
        let mut map = DMatrix::identity(size, size);
        map.view_mut((1 + terms, 1), (rank, terms)).copy_from(&-coordinates.columns(0, terms));
        coordinates
            .columns(terms, rank)
            .solve_upper_triangular_mut(&mut map.rows_mut(1 + terms, rank));
        for (j, &(column, _, unit)) in regressors.iter().enumerate() {
            map.row_mut(1 + j).scale_mut(1.0 / unit.scale);
            let centre = length as f64 * unit.centre + unit.scale * mean(column);
            map.set_row(0, &(map.row(0) - map.row(1 + j) * centre));
        }
        map.row_mut(0).unscale_mut(length as f64);
        map *= y.scale;

        let standardised: Vec<f64> =
            (0..terms).map(|j| slopes[j] / sample.slope_scale(j)).collect();
        let height = periods * y.centre / y.scale + mean(&response) + level.shift;
        let point =
            [&[height], &standardised[..], coordinates.column(size - 1).as_slice()].concat();
        let mut coefficients = &map * DVector::from_vec(point);
        coefficients.rows_mut(1, terms).copy_from_slice(slopes);
        let mut residuals = given.residuals(&columns, &standardised);
        let squares = dot(&residuals, &residuals) + rows as f64 * level.shift * level.shift;
        // Sums that stand for one period overlap, and so have a mean as uncertain as one period's.
        let variance = (length * level.overlap.max(1)) as f64 * squares / (rows - size) as f64;
        let covariance =
            (&map * self.joint_covariance(size, variance) * map.transpose()).symmetric_part();

        let count = terms + sample.own_lags() + sample.units().len() - sample.predictors();
        let place = |at: usize| {
            at.checked_sub(1)
                .map_or(Some(0), |at| regressors.iter().position(|one| one.1 == at).map(|j| j + 1))
        };
        let places: Vec<Option<usize>> = (0..count).map(place).collect();
        let mut fitted = response.into_owned();
        for (value, residual) in fitted.iter_mut().zip(&mut residuals) {
            *residual = (*residual - level.shift) * y.scale;
            *value = periods * y.centre + y.scale * *value - *residual;
        }
        let entry = |at: usize| {
            places[at % count].zip(places[at / count]).map_or(f64::NAN, |at| covariance[at])
        };
        Line {
            coefficients: places
                .iter()
                .map(|at| at.map_or(f64::NAN, |at| coefficients[at]))
                .collect(),
            covariance: (0..count * count).map(entry).collect(),
            fitted,
            residuals,
        }
    }

    /// What [`crate::Level::covariance`] describes, for errors of this variance.
    fn joint_covariance(&self, size: usize, variance: f64) -> DMatrix<f64> {
        let Estimate { slopes, covariance, level, .. } = &self.estimate;
        let (terms, scale) = (slopes.len(), |j: usize| self.sample.slope_scale(j));
        let mut joint = DMatrix::identity(size, size) * variance;
        joint[0] /= self.rows() as f64;
        if level.covariance.len() == size * size {
            joint.copy_from_slice(&level.covariance);
        }
        for (i, j) in (0..terms * terms).map(|at| (at % terms, at / terms)) {
            joint[(1 + i, 1 + j)] =
                covariance.get(i + j * terms).map_or(f64::NAN, |v| v / (scale(i) * scale(j)));
        }
        joint
    }
}
