//! Quantile regression, solved exactly by a simplex descent in the manner of Barrodale and Roberts.
//!
//! A vertex is a line through as many rows as it has coefficients. Each step lets one of those rows
//! go, along the edge on which the loss falls fastest, and passes other rows until it stops falling.

use crate::numeric::lanes::{dot, kernel};
use crate::{Error, Result, Seed, Workers};
use nalgebra::{DMatrix, DVector};

/// Responses are moved by up to this much, so that no other row lies on a vertex and no step can
/// stall. The vertex found is then solved for the responses as they were.
const JITTER: f64 = 1e-9;

/// The regression's columns, in units in which the response varies by about one.
pub(super) struct Problem<'a> {
    pub regressors: &'a [Vec<f64>],
    pub response: &'a [f64],
    pub tau: f64,
}

/// The row at which a step ends: the first, in order of distance, at which the weights of those
/// passed reach `needed`. Each crossing is a distance, a weight and a row.
fn last_crossed(mut crossings: &mut [(f64, f64, usize)], mut needed: f64) -> Option<(f64, usize)> {
    while crossings.len() > 1 {
        let half = crossings.len() / 2;
        crossings.select_nth_unstable_by(half - 1, |a, b| a.0.total_cmp(&b.0));
        let (near, far) = crossings.split_at_mut(half);
        let weight: f64 = near.iter().map(|crossing| crossing.1).sum();
        (crossings, needed) =
            if weight >= needed { (near, needed) } else { (far, needed - weight) };
    }
    crossings.first().map(|crossing| (crossing.0, crossing.2))
}

impl Problem<'_> {
    /// Adds a weighted sum of the regressors to a series.
    fn add(&self, weights: &[f64], series: &mut [f64]) {
        kernel!({
            for (column, weight) in self.regressors.iter().zip(weights) {
                series.iter_mut().zip(column).for_each(|(value, x)| *value += weight * x);
            }
        });
    }

    /// The responses less a line.
    pub fn residuals(&self, coefficients: &DVector<f64>) -> Vec<f64> {
        let mut residuals = self.response.to_vec();
        self.add((-coefficients).as_slice(), &mut residuals);
        residuals
    }

    /// The inverse of the vertex's rows. Where there is no row yet, a coefficient is held instead.
    fn edges(&self, vertex: &[Option<usize>]) -> Result<DMatrix<f64>> {
        let entry =
            |i: usize, j: usize| vertex[i].map_or(f64::from(i == j), |row| self.regressors[j][row]);
        DMatrix::from_fn(vertex.len(), vertex.len(), entry).try_inverse().ok_or_else(failure)
    }

    /// The coefficients that minimise the loss, searched for from `start`.
    pub fn solve(&self, start: &DVector<f64>, workers: &Workers) -> Result<DVector<f64>> {
        let (n, p, tau) = (self.response.len(), self.regressors.len(), self.tau);
        let mut residuals = self.residuals(start);
        for (row, residual) in residuals.iter_mut().enumerate() {
            *residual += JITTER * Seed(0).branch(row).0 as f64 / u64::MAX as f64;
        }
        let (mut vertex, mut moves) = (vec![None; p], vec![0.0; n]);
        let mut crossings = vec![(0.0, 0.0, 0); n];
        for step in 0..1000 + 200 * p {
            if n * p > 100_000 {
                workers.checkpoint()?;
            }
            for (score, &residual) in moves.iter_mut().zip(&residuals) {
                *score = tau - f64::from(residual < 0.0);
            }
            vertex.iter().flatten().for_each(|&row| moves[row] = 0.0);
            let edges = self.edges(&vertex)?;
            let pulls = edges.tr_mul(&DVector::from_fn(p, |j, _| dot(&self.regressors[j], &moves)));
            // A row that is let go starts to count, above the line or below it.
            let fall = |j: usize| match vertex[j] {
                Some(_) => (pulls[j] - (1.0 - tau)).max(-pulls[j] - tau),
                None => pulls[j].abs(),
            };
            let steepest = || (0..p).max_by(|&i, &j| fall(i).total_cmp(&fall(j))).unwrap_or(0);
            let leaving = if step < p { step } else { steepest() };
            if step >= p && fall(leaving) < 1e-9 {
                return Ok(
                    edges * DVector::from_fn(p, |j, _| self.response[vertex[j].unwrap_or(0)])
                );
            }
            moves.fill(0.0);
            self.add((edges.column(leaving) * pulls[leaving].signum()).as_slice(), &mut moves);
            let least = 1e-11 * moves.iter().fold(0.0, |most: f64, size| most.max(size.abs()));
            // Every row is written and half are kept, since a branch would be mispredicted as often.
            let mut count = 0;
            for (row, (&residual, &change)) in residuals.iter().zip(&moves).enumerate() {
                crossings[count] = (residual / change, change.abs(), row);
                count += usize::from((residual * change > 0.0) & (change.abs() > least));
            }
            let (distance, entering) =
                last_crossed(&mut crossings[..count], fall(leaving)).ok_or_else(failure)?;
            residuals.iter_mut().zip(&moves).for_each(|(left, change)| *left -= distance * change);
            vertex[leaving] = Some(entering);
            vertex.iter().flatten().for_each(|&row| residuals[row] = 0.0);
        }
        Err(failure())
    }
}

fn failure() -> Error {
    Error::numerical(
        "The quantile regression could not be solved. Look for a predictor that is nearly constant \
         or nearly collinear with the others.",
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::fill_normal;

    #[test]
    fn no_line_through_three_rows_has_a_smaller_loss() {
        for seed in 0..60 {
            // Rounding gives ties, and so vertices with more rows than coefficients.
            let column = |j: usize| {
                let mut values = vec![0.0_f64; 15];
                fill_normal(&mut Seed(seed).branch(j).stream(), &mut values);
                values
                    .iter()
                    .map(|v| if seed % 2 == 0 { v.round() } else { *v })
                    .collect::<Vec<_>>()
            };
            let (regressors, response) = ([vec![1.0; 15], column(1), column(2)], column(0));
            let tau = [0.2, 0.5, 0.85][seed as usize % 3];
            let problem = Problem { regressors: &regressors, response: &response, tau };
            let loss = |line: &DVector<f64>| -> f64 {
                problem.residuals(line).iter().map(|&r| r * (tau - f64::from(r < 0.0))).sum()
            };
            let through = |at: usize| {
                let rows = [at % 15, at / 15 % 15, at / 225];
                let edges = problem.edges(&rows.map(Some)).ok()?;
                Some(loss(&(edges * DVector::from_fn(3, |j, _| response[rows[j]]))))
            };
            let best = (0..15 * 225).filter_map(through).fold(f64::INFINITY, f64::min);
            let found = problem.solve(&DVector::zeros(3), &Workers::serial()).unwrap();
            assert!((loss(&found) - best).abs() < 1e-9, "{seed}");
        }
    }
}
