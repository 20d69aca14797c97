//! Inverting a bootstrap test, and making its interval agree with the p-value beside it.
//!
//! A bootstrap's p-value can cross its level more than once, where the root estimated under the null
//! leaves its bound. Each crossing is an end of the accepted set, and the one to show is the one on
//! the same side of the null as the test's verdict.

use crate::numeric::distributions::Reference;
use crate::numeric::search::Excess;
use crate::{Alternative, Evidence, Fit, Request, Result};

/// The nulls that a bootstrap test accepts, from its p-value as a function of the null. `start` is
/// the estimate with its standard error.
///
/// Each end is found to a two-hundredth of a standard error, far below the bootstrap's own noise. The
/// normal score of the p-value is nearly linear in the null, so that takes about six tests.
pub fn stepped_interval(
    p_value: Excess,
    (estimate, se): (f64, f64),
    draws: usize,
    level: f64,
    alternative: Alternative,
) -> Result<[f64; 2]> {
    let (size, unit) = (1.0 - level + 1e-12, 1.0 / (draws + 1) as f64);
    if unit > size {
        return Ok([f64::NEG_INFINITY, f64::INFINITY]);
    }
    let score =
        |p: f64| Reference::Normal.critical(alternative.tail(1.0 - p).min(1.0 - unit / 4.0));
    // Halfway between the p-values on either side of the size.
    let target = score(((size / unit).floor() + 0.5) * unit);
    alternative.interval(|side| {
        // The nearest distances known to be accepted and rejected, each with its score's excess.
        let (mut inner, mut outer) = ((f64::NEG_INFINITY, 0.0), (f64::INFINITY, 0.0));
        let (mut distance, mut stride) = (target, 1.0);
        for attempt in 0..80 {
            let excess = score(p_value(estimate + side * distance * se)?) - target;
            *(if excess < 0.0 { &mut inner } else { &mut outer }) = (distance, excess);
            let (width, tolerance) = (outer.0 - inner.0, 0.005 * distance.abs().max(2.0));
            if width <= tolerance {
                return Ok(estimate + side * (inner.0 + width / 2.0) * se);
            } else if width.is_finite() {
                let share = if attempt % 3 == 2 && attempt > 2 {
                    0.5
                } else {
                    inner.1 / (inner.1 - outer.1)
                };
                let margin = (0.9 * tolerance).min(width / 2.0);
                distance = inner.0 + (share * width).clamp(margin, width - margin);
            } else if attempt < 40 {
                distance -= stride * (excess + tolerance.copysign(excess));
                stride *= 2.0;
            } else {
                break;
            }
        }
        Ok(side * distance.signum() * f64::INFINITY)
    })
}

impl Fit<'_> {
    /// The interval `ends`, with one end moved if it contradicts the `evidence` at `null`.
    pub fn agreeing(
        &self,
        mut ends: [f64; 2],
        request: Request,
        null: f64,
        evidence: Evidence,
    ) -> Result<[f64; 2]> {
        let Request { term, level, alternative } = request;
        let accepts = |evidence: Evidence| evidence.p_value(alternative) > 1.0 - level + 1e-12;
        let (accepted, slope) = (accepts(evidence), self.estimate.slopes[term]);
        let (upper, se) = (null > slope, self.estimate.standard_error(term));
        let end = &mut ends[usize::from(upper)];
        let inside = if upper { null <= *end } else { null >= *end };
        let counted = matches!(evidence, Evidence::Tails(..)) && self.has_p_value();
        if !counted || inside == accepted || !end.is_finite() {
            return Ok(ends);
        }
        // Walks from the null until the verdict changes, and then halves the last step.
        let step = 0.1 * if upper == accepted { se } else { -se };
        let same = |steps: f64| Ok(accepts(self.test_one(term, null + steps * step)?) == accepted);
        let (mut near, mut far) = (0.0, 1.0);
        while far < 40.0 && same(far)? {
            (near, far) = (far, far + 1.0);
        }
        for _ in 0..4 {
            let middle = (near + far) / 2.0;
            *(if same(middle)? { &mut near } else { &mut far }) = middle;
        }
        *end = null + (near + far) / 2.0 * step;
        Ok(ends)
    }
}
