//! Bauer and Hamilton's (2018) null model: the tested predictors and the others follow two separate
//! VAR(1)s, and the tested ones add nothing to a forecast from the others.
//!
//! Whole rows of residuals are drawn with replacement. An error that spans `h` periods is drawn as
//! the sum of `h` shocks, which is this crate's own: each is the part that goes with one period's
//! innovations, plus `1 / sqrt(h)` of what the summed innovations leave. At `h = 1` that is the error.

use super::NullModel;
use crate::numeric::autoregression::equation;
use crate::numeric::lanes::{LANES, dot};
use crate::numeric::least_squares::{Columns, Regression, centre, running_sums, subtract};
use crate::numeric::projection::Projection;
use crate::{Error, Result, Sample, Seed, Variable, limits};
use nalgebra::DMatrix;
use rand::RngExt;

/// A VAR's matrix from that of least squares, its innovations' covariance and its rows.
pub type Correction = fn(DMatrix<f64>, &DMatrix<f64>, usize) -> DMatrix<f64>;

/// What the draws are made from. The response is only its error, since a test of the slopes does not
/// change when a multiple of a free predictor is added.
pub struct Spanning<'a> {
    sample: &'a Sample,
    /// For each predictor, its slopes on the lags of all and then its intercept.
    equations: Vec<Vec<f64>>,
    /// Each predictor's innovations, and then the response's shocks.
    shocks: Vec<Vec<f64>>,
}

/// The VAR(1) of some of the predictors.
fn var(sample: &Sample, group: &[usize], correction: Correction) -> Result<DMatrix<f64>> {
    let series: Columns = group.iter().map(|&j| sample.predictor(j)).collect();
    let fit = |at: usize| {
        equation(&series, 1, at).map_err(|_| Error::Deterministic(Variable::Predictor(group[at])))
    };
    let (k, n) = (group.len(), sample.rows() - 1);
    let fits: Vec<_> = (0..k).map(fit).collect::<Result<_>>()?;
    let covariance = DMatrix::from_fn(k, k, |i, j| dot(&fits[i].1, &fits[j].1) / n as f64);
    Ok(correction(DMatrix::from_fn(k, k, |i, j| fits[i].0.slopes[j]), &covariance, n))
}

impl<'a> Spanning<'a> {
    /// Fits the model under a null in standardised units. The slopes that it leaves free are those of
    /// the other predictors.
    pub fn new(sample: &'a Sample, null: &[Option<f64>], correction: Correction) -> Result<Self> {
        let (k, h, lagged) = (sample.predictors(), sample.overlap(), sample.regressors(1, 1));
        limits::VAR_PREDICTORS.check(k as f64)?;
        limits::kept(
            "`data`, or the terms of `formula`",
            (sample.rows() * (k + 1) * LANES) as f64,
        )?;
        sample.require(2 * (h + k) + 3)?;
        let (tested, free): (Vec<_>, Vec<_>) = (0..k).partition(|&j| null[j].is_some());
        let mut equations = vec![vec![0.0; k + 1]; k];
        let mut shocks: Vec<_> = (0..k).map(|j| sample.predictor(j)[1..].to_vec()).collect();
        for group in [&tested, &free].into_iter().filter(|group| !group.is_empty()) {
            let ar = var(sample, group, correction)?;
            for (&i, slopes) in group.iter().zip(ar.row_iter()) {
                for (&j, &slope) in group.iter().zip(&slopes) {
                    equations[i][j] = slope;
                    subtract(&mut shocks[i], slope, lagged[j]);
                }
                equations[i][k] = centre(&mut shocks[i]);
            }
        }

        let mut errors = sample.response()[1..].to_vec();
        (0..k).for_each(|j| subtract(&mut errors, null[j].unwrap_or(0.0), lagged[j]));
        Projection::of(&free.iter().map(|&j| lagged[j]).collect::<Columns>()).remove(&mut errors);
        let summed: Vec<_> = shocks.iter().map(|v| running_sums(v, h).into_owned()).collect();
        errors.truncate(summed[0].len());
        let columns: Columns = summed.iter().chain([&errors]).map(Vec::as_slice).collect();
        let loadings = Regression::on(&columns)?.slopes;
        summed.iter().zip(&loadings).for_each(|(v, &loading)| subtract(&mut errors, loading, v));
        errors.iter_mut().for_each(|error| *error /= (h as f64).sqrt());
        for (v, &loading) in shocks.iter_mut().zip(&loadings) {
            subtract(&mut errors, -loading, v);
            v.truncate(errors.len());
            centre(v);
        }
        shocks.push(errors);
        Ok(Self { sample, equations, shocks })
    }
}

impl NullModel for Spanning<'_> {
    /// For each lane, the response and then each predictor. These start at the sample's values.
    type Block = Vec<Vec<f64>>;

    fn blank(&self) -> Self::Block {
        vec![vec![0.0; self.sample.rows() * (self.equations.len() + 1)]; LANES]
    }

    fn draw(&self, seed: Seed, block: &mut Self::Block) {
        let (rows, k, h) = (self.sample.rows(), self.equations.len(), self.sample.overlap());
        let (mut stream, choices) = (seed.stream(), self.shocks[k].len() as u32);
        for values in block {
            let (y, x) = values.split_at_mut(rows);
            let drawn: Vec<usize> =
                (0..rows + h - 2).map(|_| stream.random_range(0..choices) as usize).collect();
            let shocks: Vec<f64> = drawn.iter().map(|&row| self.shocks[k][row]).collect();
            y[1..].copy_from_slice(&running_sums(&shocks, h));
            (0..k).for_each(|j| x[j * rows] = self.sample.predictor(j)[0]);
            for (t, &row) in (1..rows).zip(&drawn) {
                for (i, equation) in self.equations.iter().enumerate() {
                    let past: f64 = (0..k).map(|j| equation[j] * x[j * rows + t - 1]).sum();
                    x[i * rows + t] = equation[k] + past + self.shocks[i][row];
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::moments::Moments;
    use crate::numeric::random::fill_normal;
    use crate::{Data, Specification, Timing};

    #[test]
    fn the_draws_keep_the_overlap_and_its_link_to_the_innovations() {
        let (n, h) = (4000, 4);
        let [v, noise] = [0, 1].map(|seed| {
            let mut values = vec![0.0; n + h - 1];
            fill_normal(&mut Seed(seed).stream(), &mut values);
            values
        });
        let shocks: Vec<f64> = v.iter().zip(noise).map(|(v, e)| -0.8 * v + 0.6 * e).collect();
        let (y, mut x) = (running_sums(&shocks, h), v[..n].to_vec());
        (1..n).for_each(|t| x[t] += 0.9 * x[t - 1]);
        let specification = Specification { overlap: h, ..Timing::Predictive.into() };
        let sample = Sample::new(&Data::new(specification, &y, &[&x])).unwrap();
        let model = Spanning::new(&sample, &[Some(0.0)], |ar, _, _| ar).unwrap();
        let mut block = model.blank();
        model.draw(Seed(2), &mut block);
        let (y, x) = block[0].split_at(n);
        let v: Vec<f64> = x.windows(2).map(|pair| pair[1] - 0.9 * pair[0]).collect();
        let with = |other: &[f64]| {
            Moments::of(&[&y[1..n - h], &other[..n - h - 1]]).correlation(&[1.0], &[0.0, 1.0])
        };
        // Each has a standard error below sqrt(2 h / n), or 0.045, from the sample and the draw.
        for (other, expected) in [(&y[2..], 0.75), (&y[1 + h..], 0.0), (&v[h - 1..], -0.4)] {
            assert!((with(other) - expected).abs() < 3.0 * 0.045, "{expected} {}", with(other));
        }
    }
}
