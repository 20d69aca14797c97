//! The restricted likelihood ratio test for the root of an AR(1) (Chen and Deo, 2008, Theorem 1).
//!
//! For series `u` and `w` and a stationary start, `(1 + z)^2 u' Sigma^-1 w` is
//! `4 z^2 sum(u w) + (1 - z^2) sum(du dw) + 2 z (1 - z) (u[0] w[0] + u[n] w[n])`, where
//! `z = (1 - a) / (1 + a)`. A constant and a centred trend are orthogonal in that product.

use super::first_order::{guess, root_at};
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{dot, sum_pairs};
use crate::numeric::matrix::NEGLIGIBLE;
use crate::numeric::polynomial::{LogSum, plus, product, square};
use crate::numeric::search::brent;
use crate::{Alternative, Error, Evidence, Result, Variable, standardised_series};

/// The likelihood of one series with an intercept, and perhaps a trend.
#[derive(Clone, Debug)]
pub struct RootLikelihood {
    /// The objective is the sum of each weight times the logarithm of its polynomial in `z`.
    terms: [(f64, [f64; 6]); 4],
    /// Its local minima, the lowest first.
    minima: Vec<f64>,
}

/// The product above, from its three sums.
fn form(levels: f64, changes: f64, ends: f64) -> [f64; 3] {
    [changes, 2.0 * ends, 4.0 * levels - changes - 2.0 * ends]
}

impl RootLikelihood {
    /// Maximises the likelihood.
    pub fn of(series: &[f64], trend: bool) -> Result<Self> {
        let (mut x, n) =
            (standardised_series(Variable::Predictor(0), series)?, series.len() as f64 - 1.0);
        let times = n * (n + 1.0) * (n + 2.0) / 12.0;
        if trend {
            let slope =
                x.iter().enumerate().map(|(t, x)| (t as f64 - n / 2.0) * x).sum::<f64>() / times;
            x.iter_mut().enumerate().for_each(|(t, x)| *x -= slope * (t as f64 - n / 2.0));
        }
        let (first, last, levels) = (x[0], x[x.len() - 1], dot(&x, &x));
        if levels <= NEGLIGIBLE * n {
            return Err(Error::Deterministic(Variable::Predictor(0)));
        }
        let changes = sum_pairs(&x[1..], &x, |a, b| (a - b) * (a - b));
        let with_itself: [f64; 4] =
            product(form(levels, changes, first * first + last * last), [1.0, n]);
        let with_constant: [f64; 4] = product([0.0, (first + last).powi(2)], square([1.0, -1.0]));
        let (with_trend, trend_itself) = match trend {
            true => {
                (form(0.0, last - first, (last - first) * n / 2.0), form(times, n, n * n / 2.0))
            }
            false => ([0.0; 3], [1.0, 0.0, 0.0]),
        };
        let explained: [f64; 6] = product(product::<_, 3, 3, 5>(with_trend, with_trend), [1.0, n]);
        let q =
            plus(product(plus(with_itself, -1.0, with_constant), trend_itself), -1.0, explained);

        let df = n - f64::from(trend);
        let sum = LogSum::zero().with(1.0 - df, [1.0, n]).with(-2.0 * n, [1.0, 1.0]);
        let sum = match trend {
            true => sum.with(df, q).with(1.0 - df, trend_itself),
            false => sum.with(df, [q[0], q[1], q[2], q[3]]),
        };
        let padded = |polynomial: [f64; 3]| plus([0.0; 6], 1.0, polynomial);
        let terms = [
            (df, q),
            (1.0 - df, padded([1.0, n, 0.0])),
            (1.0 - df, padded(trend_itself)),
            (-2.0 * n, padded([1.0, 1.0, 0.0])),
        ];
        let mut this = Self { terms, minima: Vec::new() };
        let mut minima = sum.minima(guess(1.0 - changes / (2.0 * levels), n)).to_vec();
        minima.sort_by(|&a, &b| this.objective(a).total_cmp(&this.objective(b)));
        if !(this.objective(minima[0]).is_finite() && minima[0] < 1e8) {
            return Err(Error::Deterministic(Variable::Predictor(0)));
        }
        this.minima = minima;
        Ok(this)
    }

    fn objective(&self, z: f64) -> f64 {
        let value = |polynomial: &[f64; 6]| polynomial.iter().rev().fold(0.0, |sum, c| sum * z + c);
        self.terms.iter().map(|(weight, polynomial)| weight * libm::log(value(polynomial))).sum()
    }

    /// The estimate of the root.
    pub fn root(&self) -> f64 {
        root_at(self.minima[0])
    }

    fn statistic(&self, root: f64) -> f64 {
        (self.objective(root_at(root)) - self.objective(self.minima[0])).max(0.0)
    }

    /// The signed root of the likelihood ratio statistic.
    pub fn test(&self, null: f64) -> Result<Evidence> {
        if !(null > -1.0 && null <= 1.0) {
            return Err(Error::Argument("`null` must be above -1 and at most 1.".into()));
        }
        Ok(Evidence::Signed(
            self.statistic(null).sqrt().copysign(self.root() - null),
            Reference::Normal,
        ))
    }

    /// The range of the roots in [-1, 1] that the test accepts.
    pub fn interval(&self, level: f64, alternative: Alternative) -> Result<[f64; 2]> {
        let critical = Reference::Normal.critical(alternative.tail(level)).max(0.0).powi(2);
        let excess = |root: f64| Ok(self.statistic(root) - critical);
        let ends = alternative.interval(|side| {
            let roots = self.minima.iter().map(|&z| root_at(z));
            let accepted = roots.filter(|&root| self.statistic(root) < critical);
            let outermost =
                accepted.fold(self.root(), |a, b| if side * b > side * a { b } else { a });
            let end = if side > 0.0 { 1.0 } else { -1.0 + 1e-9 };
            match (excess(end)? <= 0.0, excess(outermost)? >= 0.0) {
                (true, _) => Ok(side),
                (_, true) => Ok(outermost),
                _ => brent(&excess, outermost, end),
            }
        })?;
        Ok(ends.map(|end| end.clamp(-1.0, 1.0)))
    }
}
