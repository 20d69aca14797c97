//! Estimators of an AR(1) root that have less bias than least squares.

use crate::numeric::lanes::{Real, dot};

/// A reduced-bias estimator of an AR(1) root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RootEstimator {
    /// Kendall's correction applied twice.
    Kendall2,
    /// Kendall's correction.
    Kendall1,
    /// Burg's estimator.
    Burg,
    /// The weighted symmetric estimator.
    Symmetric,
    /// Yule-Walker after a split cosine taper over a tenth of each end.
    YuleWalker,
}

impl RootEstimator {
    /// Whether it corrects least squares, and so needs only the moments.
    pub(super) fn is_kendall(self) -> bool {
        matches!(self, Self::Kendall1 | Self::Kendall2)
    }

    /// Kendall's corrected root for `n` rows, and its derivative in the least-squares one. Other
    /// estimators need the series itself.
    #[inline(always)]
    pub(crate) fn corrected<T: Real>(self, root: T, n: f64) -> Option<(T, f64)> {
        let weight = match self {
            Self::Kendall2 => 1.0 / n + 3.0 / (n * n),
            Self::Kendall1 => 1.0 / n,
            _ => return None,
        };
        Some((root + (root * 3.0 + 1.0) * weight, 1.0 + 3.0 * weight))
    }

    /// The root of a centred series whose least-squares root is `root`, and its derivative in that.
    #[inline]
    pub(crate) fn apply(self, root: f64, series: &[f64]) -> (f64, f64) {
        let n = (series.len() - 1) as f64;
        let sums = |x: &[f64]| (dot(x, &x[1..]), dot(x, x), x[0].powi(2) + x[x.len() - 1].powi(2));
        match self {
            Self::Kendall2 | Self::Kendall1 => self.corrected(root, n).unwrap_or((root, 1.0)),
            Self::Burg => {
                let (across, squares, ends) = sums(series);
                (across / (squares - ends / 2.0), 1.0)
            }
            Self::Symmetric => {
                let (across, squares, ends) = sums(series);
                (across / (squares - ends + squares / (n + 1.0)), 1.0)
            }
            Self::YuleWalker => {
                let (across, squares, _) = sums(&tapered(series));
                (across / squares, 1.0)
            }
        }
    }
}

fn tapered(series: &[f64]) -> Vec<f64> {
    let (mut tapered, span) = (series.to_vec(), series.len() / 10);
    for t in 0..span {
        let weight = 0.5 * (1.0 - libm::cos(std::f64::consts::PI * (t as f64 + 0.5) / span as f64));
        tapered[t] *= weight;
        tapered[series.len() - 1 - t] *= weight;
    }
    tapered
}
