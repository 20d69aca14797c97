//! Ridge regression, which along the correlations' eigenvectors shrinks each slope by itself.

use super::Problem;
use nalgebra::{DMatrix, DVector};

/// The slopes at the best penalty. Their degrees of freedom are the trace of the hat matrix.
pub(super) fn slopes(problem: &Problem) -> Vec<f64> {
    let (k, spread) = (problem.count(), problem.variance.sqrt());
    let eigen = DMatrix::from_column_slice(k, k, &problem.correlations).symmetric_eigen();
    let mut along = eigen.eigenvectors.tr_mul(&DVector::from_column_slice(&problem.covariances));
    let criterion = |ridge: f64| {
        let (mut variance, mut trace) = (problem.variance, 0.0);
        for (&value, &c) in eigen.eigenvalues.as_slice().iter().zip(along.as_slice()) {
            let inverse = 1.0 / (value + ridge);
            variance -= c * c * inverse * (2.0 - value * inverse);
            trace += value * inverse;
        }
        (problem.criterion(variance, trace), ridge)
    };
    let scores = problem.penalties(0.0).map(|penalty| criterion(penalty / spread));
    let ridge = scores.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1;
    along.iter_mut().zip(&eigen.eigenvalues).for_each(|(c, value)| *c /= value + ridge);
    (eigen.eigenvectors * along).data.into()
}
