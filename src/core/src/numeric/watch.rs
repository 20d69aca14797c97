//! Stopping a long pass over the data, which has no [`super::workers::Workers`] to ask.
//!
//! Sums over long series report their work here. If the caller has asked to stop, the pass unwinds to
//! [`watching`], so that the formulas in between need not return errors.

use crate::{Error, Result};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Shorter sums are not counted.
const LONG: usize = 4096;
/// The terms summed between two chances to stop, about a tenth of a second's.
const PATIENCE: usize = 50_000_000;

thread_local! {
    static INTERRUPTED: Cell<Option<fn() -> bool>> = const { Cell::new(None) };
    static SUMMED: Cell<usize> = const { Cell::new(0) };
}

/// Runs `work`, whose long sums on this thread ask `interrupted` now and then.
pub fn watching<T>(interrupted: fn() -> bool, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer = INTERRUPTED.replace(Some(interrupted));
    let outcome = catch_unwind(AssertUnwindSafe(work));
    INTERRUPTED.set(outer);
    outcome.unwrap_or_else(|cause| match cause.downcast::<Error>() {
        Ok(error) => Err(*error),
        Err(other) => resume_unwind(other),
    })
}

/// Reports a sum of so many terms.
#[inline]
pub fn summing(terms: usize) {
    if terms >= LONG {
        count(terms);
    }
}

fn count(terms: usize) {
    SUMMED.set(SUMMED.get() + terms);
    if SUMMED.get() > PATIENCE {
        SUMMED.set(0);
        if INTERRUPTED.get().is_some_and(|interrupted| interrupted()) {
            resume_unwind(Box::new(Error::Interrupted));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::lanes::dot;

    #[test]
    fn a_long_pass_stops_only_when_asked_to() {
        let series = vec![1.0; 1_000_000];
        let work = || Ok((0..120).map(|_| dot(&series, &series)).sum::<f64>());
        assert_eq!(watching(|| true, work), Err(Error::Interrupted));
        assert_eq!(watching(|| false, work), Ok(1.2e8));
    }
}
