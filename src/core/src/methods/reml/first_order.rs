//! The likelihood for one AR(1) predictor, with its estimate and its tests.

use super::{Branch, Form, Sums, Terms, profile_constant};
use crate::model::inference::Restriction;
use crate::model::single::{Figures, Single};
use crate::model::system::System;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{Real, kernel};
use crate::numeric::polynomial::{Line, LogSum};
use crate::{Estimate, Result, Sample};
use nalgebra::U1;
use smallvec::smallvec;
use std::cell::Cell;

/// The likelihood and its maximum, for one sample or for a lane of them.
#[derive(Clone, Debug)]
pub struct FirstOrder<T: Copy = f64> {
    system: Single<T>,
    sums: Sums<T>,
    branch: Branch,
    /// The predictor's part of the objective.
    predictor: LogSum<T>,
    /// The objective's terms at its minimum.
    best: Terms<T>,
    /// The slope there.
    pub(crate) slope: T,
    /// The last null tested and its statistic: a test and an interval often ask for the same.
    last: Cell<(f64, T)>,
}

/// The root at a point of the half-line.
#[inline]
pub(crate) fn root_at(z: f64) -> f64 {
    (1.0 - z) / (1.0 + z)
}

/// A point of the half-line near the minimum, from a least-squares root.
#[inline]
pub(crate) fn guess(root: f64, n: f64) -> f64 {
    root_at((root + (1.0 + root) / n).clamp(-0.9, 1.0 - 0.5 / n))
}

impl<T: Line> FirstOrder<T> {
    /// Maximises the likelihood of a fit whose predictor has this `first` value.
    pub(crate) fn new(system: &Single<T>, first: T, form: Form) -> Self {
        kernel!(T, {
            let Single { n, means, squares: [lagged, ..], slope, root, vv, phi, ee, .. } = *system;
            let drift = [means[1] - means[0], means[0] - first];
            let sums = Sums { n, mass: n, lagged, root, vv, slope, phi, ee, drift };
            let branch = Branch { form, end: -1.0, reach: n, weight: 1.0 };
            let predictor = sums.predictor_sum(branch);
            let best = sums.free(branch, &predictor);
            let (slope, last) = (sums.slope_at(best.root), Cell::new((f64::NAN, T::from(0.0))));
            Self { system: *system, sums, branch, predictor, best, slope, last }
        })
    }

    /// The best point under a null.
    fn under(&self, null: f64) -> Terms<T> {
        self.sums.under(self.branch, &self.predictor, self.best.root, null)
    }

    fn ratio(&self, at: Terms<T>) -> T {
        self.sums.excess(self.branch.form, at, self.best).each(|ratio| ratio.max(0.0))
    }

    /// The likelihood ratio statistic for a null.
    pub(crate) fn statistic(&self, null: f64) -> T {
        if self.last.get().0 != null {
            self.last.set((null, self.ratio(self.under(null))));
        }
        self.last.get().1
    }

    /// The variances of the predictor's innovation and of the response's own error.
    #[inline(always)]
    fn variances(&self) -> (T, T) {
        let (predictor, response) = self.sums.weights(self.branch.form);
        (self.best.q / predictor, self.system.ee / response)
    }

    /// What the statistic is divided by in the Bartlett correction (Theorem 3).
    pub(crate) fn bartlett(&self) -> T {
        let (innovation, own) = self.variances();
        let shared = self.system.phi * self.system.phi * innovation;
        (T::from(0.75) - shared / (shared + own)) * 2.0 / self.system.n + 1.0
    }

    /// The signed root of the score statistic, with the expected information of eq. 31. On the
    /// bound the root cannot move with the slope, so only the response's own error counts.
    pub(crate) fn score(&self, null: f64) -> T {
        let (system, terms) = (&self.system, self.under(null));
        kernel!(T, {
            let (n, (slope, inverse)) = (system.n, system.augmented(terms.root));
            let (own, innovation) = (system.ee * terms.inflation / (n - 1.0), terms.q / n);
            let multiplier = (slope - null) / inverse;
            let phi = system.phi + (system.root - terms.root) * multiplier / system.vv;
            // The expected centred sum of squares of n values, in a form that holds at a unit root.
            let (mut geometric, mut sum) = (T::default(), T::default());
            for lag in 1..n as usize {
                geometric = terms.root * geometric + 1.0;
                sum += geometric * (n - lag as f64);
            }
            let expected = innovation * 2.0 * sum / ((terms.root + 1.0) * n);
            let free = terms.root.each(|root| f64::from(!on_bound(root)));
            multiplier / own * ((own + phi * phi * innovation * free) / expected).sqrt()
        })
    }

    /// The estimate with its variance from the observed information. On the bound there is no such
    /// information for the root, which then has its least-squares variance.
    pub(crate) fn figures(&self, corrected: bool) -> Figures<T> {
        kernel!(T, {
            let (Single { n, phi, .. }, Terms { z, root, .. }) = (self.system, self.best);
            let least_squares = Figures::least_squares(&self.system);
            let (stretch, on_bound) =
                ((z + 1.0) * (z + 1.0), root.each(|a| f64::from(on_bound(a))));
            let information = stretch * stretch * self.predictor.curvature_at_minimum(z) / 8.0;
            let fallback = least_squares.ar_ls[1] * least_squares.ar_ls[1];
            let root_variance = (on_bound - 0.5).if_negative(T::from(1.0) / information, fallback);
            let factor = if corrected { (n + 1.0) / (n - 1.0) } else { 1.0 };
            let (slope, inverse) = self.system.augmented(root);
            let (root, root_variance) = (root * factor, root_variance * (factor * factor));
            Figures {
                slope: if corrected { slope + phi * root * (2.0 / (n - 1.0)) } else { slope },
                variance: inverse * self.variances().1 + phi * phi * root_variance,
                reference: Reference::Normal,
                ar: [root, Real::sqrt(root_variance)],
                on_bound,
                ..least_squares
            }
        })
    }
}

impl FirstOrder {
    /// Maximises the likelihood of a sample.
    #[inline]
    pub fn of_sample(sample: &Sample, form: Form) -> Result<Self> {
        sample.require_one("The method")?;
        sample.require(5)?;
        System::of(sample.moments(), U1)?.with_own_error()?;
        Ok(Self::new(&Single::of(sample.moments())?, sample.predictor(0)[0], form))
    }

    /// The maximum under a null.
    #[inline]
    pub(crate) fn restrict(&self, null: f64) -> Restriction {
        let terms = self.under(null);
        Restriction {
            statistic: self.ratio(terms),
            ar: smallvec![terms.root],
            on_bound: on_bound(terms.root),
        }
    }

    /// The slope at each local maximum of the likelihood.
    pub(crate) fn local_maxima(&self) -> Vec<f64> {
        self.predictor.minima(self.best.z).iter().map(|&z| self.sums.slope_at(root_at(z))).collect()
    }

    /// The estimate, less its bias if `corrected`.
    #[inline]
    pub(crate) fn estimate(&self, corrected: bool) -> Estimate {
        self.figures(corrected).into()
    }

    /// Minus twice the maximised restricted log-likelihood.
    pub(crate) fn deviance(&self) -> f64 {
        let (n, Terms { q, determinant, .. }) = (self.system.n, self.best);
        let predictor = n * libm::log(q) + libm::log(determinant) + profile_constant(n);
        predictor + (n - 1.0) * libm::log(self.system.ee) + libm::log(n) + profile_constant(n - 1.0)
    }
}

#[inline]
fn on_bound(root: f64) -> bool {
    !(-1.0 + 1e-8..1.0).contains(&root)
}
