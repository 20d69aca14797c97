//! Fixed effects, and the recursive demeaning of Hjalmarsson (2010).
//!
//! Centring the equation on each row's future alone leaves errors that the past cannot predict, so
//! the lagged predictor `q` is a valid instrument. At a unit root it says nothing of the centred
//! regressor, which is then made of future changes, and the slope is not identified.

use super::data::{Panel, PanelEstimate, centred};
use crate::Result;

/// Least squares within units.
pub(crate) fn within(panel: &Panel) -> Result<PanelEstimate> {
    panel.instrumented(panel.stack(panel.predictors(), |unit, j| centred(unit.lagged(j))))
}

/// The paper's `q` is the lagged predictor. If `backward` it is centred on its own past, and then
/// does not depend on the predictor's origin.
pub(crate) fn recursive(panel: &Panel, backward: bool) -> Result<PanelEstimate> {
    panel.instrumented(panel.stack(panel.predictors(), |unit, j| {
        let (lagged, mut past, mut lent) = (unit.lagged(j), 0.0, 0.0);
        // `sum q[t] (y[t] - mean y[t..])` puts this weight on `y[t]`.
        let weight = |(t, &x): (usize, &f64)| {
            past += x - lagged[0];
            let instrument = if backward { x - lagged[0] - past / (t + 1) as f64 } else { x };
            lent += instrument / (lagged.len() - t) as f64;
            instrument - lent
        };
        lagged.iter().enumerate().map(weight).collect()
    }))
}
