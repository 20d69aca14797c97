//! One method in a study: what its results are compared to, and how they are recorded.

use super::tally::{BINS, Powers, add, count, joint_bin};
use super::{AT_TRUTH, HISTOGRAMS, Outcome, QUANTITIES, Tally, kept};
use crate::model::inference::Null;
use crate::numeric::lanes::{Real, kernel, row_by_row};
use crate::numeric::matrix::listed;
use crate::numeric::order::Order;
use crate::studies::design::Design;
use crate::{Data, Error, Estimate, Fit, Flag, Method, Result, Timing};

const MOST_LAGS: usize = crate::limits::ORDER.most as usize;

/// One method with what its results are compared to.
#[derive(Clone, Debug)]
pub struct Entry {
    pub(super) method: Method,
    /// The number of entries of each of [`QUANTITIES`].
    pub sizes: [usize; 15],
    /// The true value of each entry, or NaN.
    pub truth: Vec<f64>,
    /// The same with zero for NaN.
    pub(super) centres: Vec<f64>,
    pub(super) null: Null,
    /// Whether it is computed for a lane of samples at once.
    pub(super) in_lanes: bool,
}

impl Entry {
    pub(super) fn new(design: &Design, method: Method, null: &[f64]) -> Result<Self> {
        let specification = design.specification();
        let roles = Data::<f64> {
            fixed: design.fixed().chunks(design.rows()).collect(),
            ..Data::new(specification, &[], &[])
        };
        method.check(&roles)?;
        let (k, (slopes, ar)) = (design.predictors(), design.truth());
        let (terms, phi) = match design.timing() {
            Timing::Dynamic => (k + 1, 0),
            Timing::Predictive if k == 1 => (method.lags().clamp(1, MOST_LAGS), 1),
            Timing::Predictive => (k - specification.controls, k),
        };
        if null.len() != 1 && null.len() != terms {
            return Err(Error::Argument(
                "`null` must have one value, or one for each slope.".into(),
            ));
        }
        let lags = match method.order() {
            Order::Fixed(order) if phi == 1 => ar.len().max(order.min(MOST_LAGS)),
            _ => ar.len(),
        };
        let sizes =
            [terms, terms, terms, phi, phi, lags, lags, lags, lags, phi.min(1), 1, 1, 1, 1, 1];
        if method.horizon() > 1 && slopes.iter().any(|&slope| slope != 0.0) {
            return Err(Error::unsupported(
                "A long-horizon slope is not the design's `beta` unless that is zero. {remedy true_slope}",
            ));
        }
        let true_value = |name: &str, j: usize| match name {
            "slope" => slopes.get(j).copied().unwrap_or(0.0),
            "ar" | "ar_ls" => ar.get(j).copied().unwrap_or(0.0),
            _ => f64::NAN,
        };
        let entries = QUANTITIES
            .iter()
            .zip(sizes)
            .flat_map(|(name, size)| (0..size).map(move |j| (*name, j)));
        let truth: Vec<f64> = entries.map(|(name, j)| true_value(name, j)).collect();
        let centres = truth.iter().map(|&value| if value.is_nan() { 0.0 } else { value }).collect();
        let simple = design.timing() == Timing::Predictive && roles.roles().count() == 0;
        let moderate = null.iter().chain(slopes).all(|value| value.abs() < 1e9);
        let least_rows = match k {
            1 => method.lanewise().map(|own| own.least_rows()),
            _ => method.formulas().map(|own| own.least_rows(k)),
        };
        Ok(Self {
            in_lanes: least_rows.is_some_and(|least| least <= design.rows()) && simple && moderate,
            method,
            sizes,
            truth,
            centres,
            null: (0..terms + specification.controls)
                .map(|j| (j < terms).then(|| null[j % null.len()]))
                .collect(),
        })
    }

    pub(super) fn blank(&self) -> Outcome {
        let (powers, counts) =
            (vec![[0.0; 5]; self.truth.len()], vec![0; (self.sizes[0] * HISTOGRAMS + 1) * BINS]);
        Outcome { powers, counts, failed: 0, failure: None, draws: Vec::new() }
    }

    /// Tests one fit. Nothing is recorded unless all of it succeeds.
    #[inline]
    pub(super) fn run(&self, fit: &Fit, keep: bool, tally: &mut Tally) -> Result<()> {
        tally.tests.clear();
        for (term, null) in self.null.iter().flatten().enumerate() {
            let (at_null, truth) = (fit.test_one(term, *null)?, self.truth[term]);
            let at_truth = match fit.interval_test(term, truth) {
                Some(evidence) => Some(evidence?),
                None if truth == *null => None,
                None => Some(fit.test_one(term, truth)?),
            };
            tally.tests.push((at_null, at_truth));
        }
        let terms = tally.tests.len();
        let joint = (terms > 1).then(|| fit.test(&self.null)).transpose()?;

        let Tally { outcome, binner, tests, .. } = tally;
        for (term, &(at_null, at_truth)) in tests.iter().enumerate() {
            let (first, bins) = (term * HISTOGRAMS, binner.bins(at_null));
            count(&mut outcome.counts, first, &bins);
            let bins = at_truth.map_or(bins, |test| binner.bins(test));
            count(&mut outcome.counts, first + AT_TRUTH, &bins[..1]);
            if keep {
                let slope = [fit.estimate.slopes[term], fit.estimate.standard_error(term)];
                outcome.draws.extend(kept(slope, at_null));
            }
        }
        if let Some(joint) = joint {
            count(&mut outcome.counts, terms * HISTOGRAMS, &[joint_bin(joint)]);
        }
        let flags = [Flag::OnBound, Flag::UnitRoot, Flag::Trimmed];
        let flags = flags.map(|flag| f64::from(fit.estimate.flags.contains(&flag)));
        self.record(&fit.estimate, flags, 0.0, &mut tally.outcome.powers);
        Ok(())
    }

    /// [`Self::add`] for an estimate, with the last three of the [`QUANTITIES`].
    #[inline]
    pub(super) fn record<T: Real>(
        &self,
        estimate: &Estimate<T>,
        flags: [T; 3],
        blank: T,
        powers: &mut [Powers<T>],
    ) {
        let errors = listed((0..self.sizes[0]).map(|j| estimate.standard_error(j)));
        let (dynamics, iec) = (&estimate.persistence, estimate.iec.map(T::from));
        let lists: [&[T]; 15] = [
            &estimate.slopes,
            &errors,
            &estimate.naive_se,
            &dynamics.phi,
            &dynamics.phi_se,
            &dynamics.ar,
            &dynamics.ar_se,
            &dynamics.ar_ls,
            &dynamics.ar_ls_se,
            &[T::from(dynamics.order() as f64)],
            &[estimate.r_squared],
            iec.as_slice(),
            &flags[..1],
            &flags[1..2],
            &flags[2..],
        ];
        self.add(&lists, blank, powers);
    }

    /// Adds each of the [`QUANTITIES`] to its totals, in the lanes where `blank` is not NaN.
    #[inline]
    pub(super) fn add<T: Real>(&self, lists: &[&[T]; 15], blank: T, powers: &mut [Powers<T>]) {
        kernel!(T, {
            let mut first = 0;
            for (list, &size) in lists.iter().zip(&self.sizes) {
                for (at, &value) in (first..).zip(&list[..size.min(list.len())]) {
                    row_by_row::<T>();
                    add(&mut powers[at], value - self.centres[at] + blank);
                }
                first += size;
            }
        })
    }
}
