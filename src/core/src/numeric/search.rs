//! Finding where a continuous function changes sign.

use crate::{Error, Result};
use roots::{SimpleConvergency, find_root_brent};

/// A function of the null value that is negative where the test accepts.
pub type Excess<'a> = &'a dyn Fn(f64) -> Result<f64>;

/// Walks from `start` to the edge of the accepted region that lies in the direction of `step`.
///
/// `step` is about one standard error. The edge is infinite if the test never rejects.
pub fn edge(excess: Excess, start: f64, step: f64) -> Result<f64> {
    // A start that is itself rejected lies beyond the edge.
    let accepted = excess(start)? < 0.0;
    let direction = if accepted { step } else { -step };
    let mut near = 0.0;
    for doubling in 1..40 {
        let far = f64::from(doubling).exp2();
        if (excess(start + far * direction)? < 0.0) != accepted {
            let along = |distance: f64| excess(start + distance * direction);
            let distance = brent(&along, near, far)?;
            if !along(distance).is_ok_and(|left| left.abs() < 0.01) {
                return Err(Error::numerical(
                    "The statistic jumps at the end of the interval, so a search has missed the \
                     likelihood's maximum. Try the other `start`, or ask for no interval.",
                ));
            }
            return Ok(start + distance * direction);
        }
        near = far;
    }
    Ok(f64::INFINITY.copysign(direction))
}

/// The zero of a continuous function that changes sign between two points.
pub fn brent(function: Excess, from: f64, to: f64) -> Result<f64> {
    let mut failure = None;
    let caught = |at: f64| {
        function(at).unwrap_or_else(|error| {
            failure = Some(error);
            0.0
        })
    };
    let root =
        find_root_brent(from, to, caught, &mut SimpleConvergency { eps: 1e-10, max_iter: 200 });
    match failure {
        Some(error) => Err(error),
        None => root.map_err(|_| Error::numerical("The end of the interval could not be found.")),
    }
}
