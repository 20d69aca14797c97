//! Fixed effects with the bias taken out, for one AR(1) predictor. This estimator is the crate's own.
//!
//! The innovation `v[t]` enters the total of a unit's lagged predictor `c[t] = 1 + a + ...` times,
//! and that alone makes the centred predictor `X` move with the error. So `X + w[t] v[t]`, with `w`
//! about `c / n`, is an instrument: at any root `a`, whatever the start and the path of volatility.
//!
//! The root is that of X-differencing (Han, Phillips and Sul, 2014), which is sharp up to a unit
//! root but assumes that each unit starts as it goes on. The instrument gives a second root that
//! assumes no such thing, but is weak near one. The gap between the two slopes is the `doubt`.

use super::data::{Influence, Panel, PanelEstimate, centred, less};
use crate::numeric::lanes::dot;
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};

/// The pooled regression of `x[t] - x[s]` on `x[t-1] - x[s+1]`, over all `s` up to `t - 3`.
fn differenced_root(panel: &Panel) -> (f64, Influence) {
    let (mut sums, mut rows) = (Vec::new(), Vec::new());
    for unit in &panel.units {
        let (x, mut totals, mut top, mut bottom) = (centred(&unit.x[0]), [0.0; 4], 0.0, 0.0);
        rows.extend([0.0; 2]);
        for t in 3..x.len() {
            let (early, next, pairs) = (x[t - 3], x[t - 2], (t - 2) as f64);
            let terms = [early, next, early * next, next * next];
            totals.iter_mut().zip(terms).for_each(|(total, term)| *total += term);
            let [early, next, across, squares] = totals;
            let regressor = pairs * x[t - 1] - next;
            top += x[t] * regressor - x[t - 1] * early + across;
            bottom += x[t - 1] * (regressor - next) + squares;
            rows.push(regressor);
        }
        sums.push([top, bottom]);
    }
    let [top, bottom] = [0, 1].map(|j| sums.iter().map(|sum| sum[j]).sum::<f64>());
    let (root, [lagged, current, _]) = (top / bottom, panel.columns(0));
    let innovations = less(&current, root, &lagged);
    let influence = Influence {
        units: DMatrix::from_fn(sums.len(), 1, |i, _| (sums[i][0] - root * sums[i][1]) / bottom),
        rows: DMatrix::from_fn(rows.len(), 1, |t, _| rows[t] * innovations[t] / bottom),
    };
    (root, influence)
}

/// The weights `w` of every row, and their derivatives in the root. They allow for the centring of
/// the two innovations whose product they weight.
fn weights(panel: &Panel, root: f64) -> [Vec<f64>; 2] {
    let (mut found, mut last) = ([(); 2].map(|()| Vec::with_capacity(panel.rows())), 0);
    for n in panel.units.iter().map(|unit| unit.y.len()) {
        if n == std::mem::replace(&mut last, n) {
            found.iter_mut().for_each(|list| list.extend_from_within(list.len() - n..));
            continue;
        }
        let mut reach = vec![[0.0; 2]; n];
        for t in (0..n - 1).rev() {
            let [later, slope] = reach[t + 1];
            reach[t] = [1.0 + root * later, later + root * slope];
        }
        for (j, list) in found.iter_mut().enumerate() {
            let shared = reach.iter().map(|c| c[j]).sum::<f64>() / (n * (n - 1)) as f64;
            list.extend(reach.iter().map(|c| (c[j] - shared) / (n - 2) as f64));
        }
    }
    found
}

/// The instrument at one root.
struct Instrument {
    values: Vec<f64>,
    derivative: Vec<f64>,
    innovations: Vec<f64>,
}

impl Instrument {
    fn at(panel: &Panel, [lagged, current, _]: &[Vec<f64>; 3], root: f64) -> Self {
        let ([w, slopes], v) = (weights(panel, root), less(current, root, lagged));
        Self {
            values: (0..v.len()).map(|t| lagged[t] + w[t] * v[t]).collect(),
            derivative: (0..v.len()).map(|t| slopes[t] * v[t] - w[t] * lagged[t]).collect(),
            innovations: v,
        }
    }
}

/// The instrument at the first root above least squares for which it is unrelated to the
/// innovations. Near a unit root there may be none.
fn consistent(panel: &Panel, columns: &[Vec<f64>; 3]) -> Option<Instrument> {
    let [lagged, current, _] = columns;
    let mut root = dot(lagged, current) / dot(lagged, lagged);
    for _ in 0..60 {
        let found = Instrument::at(panel, columns, root);
        let fall = dot(&found.values, lagged) - dot(&found.derivative, &found.innovations);
        let step = (fall > 0.0).then(|| dot(&found.values, &found.innovations) / fall)?;
        if step.abs() < 1e-11 {
            return Some(found);
        }
        root += step;
    }
    None
}

pub(crate) fn corrected(panel: &Panel) -> Result<PanelEstimate> {
    let columns = panel.one_predictor("corrected")?;
    if let Some(short) = panel.units.iter().find(|unit| unit.y.len() < 3) {
        return Err(Error::TooFewRows { needed: 4, have: short.y.len() + 1 });
    }
    let ([lagged, _, response], (root, shares)) = (&columns, differenced_root(panel));
    let slope_by = |found: &Instrument| dot(&found.values, response) / dot(&found.values, lagged);
    let instrument = Instrument::at(panel, &columns, root);
    let (slope, relevance) = (slope_by(&instrument), dot(&instrument.values, lagged));
    let errors = less(response, slope, lagged);
    let carried = dot(&instrument.derivative, &errors);
    let scores = |q: &[f64]| DMatrix::from_fn(errors.len(), 1, |t, _| q[t] * errors[t]);
    // The instrument's second part removes a mean, and adds nothing that is common to a period.
    let influence = Influence {
        units: (panel.by_unit(&scores(&instrument.values)) + shares.units * carried) / relevance,
        rows: (scores(lagged) + shares.rows * carried) / relevance,
    };
    Ok(PanelEstimate {
        slopes: DVector::from_element(1, slope),
        influence,
        variance: None,
        root: Some(root),
        doubt: consistent(panel, &columns).map_or(0.0, |other| slope_by(&other) - slope),
    })
}
