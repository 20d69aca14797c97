//! Comparisons of forecasts with each other, from their errors and losses in the same periods.

mod confidence_set;
mod pair;

pub use confidence_set::{Elimination, confidence_set};
pub use pair::{Differences, Fluctuation, Outcome, direction, encompassing};

use crate::{Error, Result};

/// Refuses series that differ in length, are too short for the horizon, or are too large to square.
fn check(series: &[&[f64]], horizon: usize) -> Result<usize> {
    let periods = series.first().map_or(0, |first| first.len());
    if horizon == 0 || series.iter().any(|other| other.len() != periods) {
        return Err(Error::Argument("The forecasts and the outcomes do not match.".into()));
    }
    let needed = horizon.saturating_mul(2).saturating_add(3);
    if periods < needed {
        return Err(Error::TooFewRows { needed, have: periods });
    }
    let held = |value: &f64| *value == 0.0 || (1e-130..1e130).contains(&value.abs());
    if !series.iter().map(|s| s.iter().fold(0.0, |sum, x| sum + x.abs())).all(|sum| held(&sum)) {
        return Err(Error::numerical(
            "The losses are too far from 1 to be held. Change the units.",
        ));
    }
    Ok(periods)
}
