//! Panel IVX with the X-jackknife (Liao, Mei and Shi, 2024), for one predictor with a common root.

use super::data::{Panel, PanelEstimate, centred, less};
use crate::methods::ivx;
use crate::numeric::lanes::{dot, mean};
use crate::{Error, Result};

/// The regression rows that a unit needs to count towards the root.
const LONG: usize = 20;

/// The root, from regressions on the odd rows and on the even ones.
fn root(panel: &Panel) -> Result<f64> {
    let (mut top, mut bottom) = (0.0, 0.0);
    for x in panel.units.iter().map(|unit| &unit.x[0]).filter(|x| x.len() > LONG) {
        let half = (x.len() - 1) / 2;
        let last = &x[x.len() - 1 - 2 * half..];
        let alternate =
            |from: usize| last[from..].iter().step_by(2).take(half).copied().collect::<Vec<_>>();
        let (even, odd) = (centred(&alternate(0)), centred(&alternate(1)));
        let bias = |j: usize| 2.0 * x[j - 1] * x[j] - x[0] * x[2 * j - 1] - x[1] * x[2 * j - 2];
        top += dot(&even, &alternate(1)) + dot(&odd, &alternate(2));
        top += (1..=half).map(bias).sum::<f64>() / half as f64;
        bottom += dot(&even, &even) + dot(&odd, &odd);
    }
    if bottom > 0.0 {
        return Ok(top / bottom);
    }
    Err(Error::Unsupported(format!(
        "The X-jackknife needs a unit with at least {} rows over which the predictor varies. Use \
         `method = \"corrected\"`.",
        LONG + 1
    )))
}

/// The sum over `s` below `n` of `(a^s - b^s) / (a - b)`, by a recursion that holds at `a = b`.
fn reach(a: f64, b: f64, n: usize) -> f64 {
    let (mut sum, mut term, mut power) = (0.0, 0.0, 1.0);
    for _ in 1..n {
        (term, power) = (term * a + power, power * b);
        sum += term;
    }
    sum
}

pub(crate) fn ivxj(panel: &Panel) -> Result<PanelEstimate> {
    let [lagged, current, response] = panel.one_predictor("ivxj")?;
    let (root, longest) = (root(panel)?, panel.units.iter().map(|unit| unit.x[0].len()).max());
    let decay = ivx::root(longest.unwrap_or(1), 1.0, ivx::EXPONENT);
    let (mut instruments, mut squares, mut bias) = (Vec::new(), 0.0, 0.0);
    for unit in &panel.units {
        // The paper's instrument starts at the predictor's first value, not at zero.
        let from_zero = [&[0.0], unit.lagged(0)].concat();
        let (z, n) = (&ivx::instrument(&from_zero, decay)[1..], unit.y.len());
        squares += dot(z, z);
        if root >= 1.0 {
            squares -= libm::pow(n as f64, ivx::EXPONENT) * mean(z).powi(2);
        }
        bias += reach(decay, root, n) / n as f64;
        instruments.extend(centred(z));
    }
    let relevance = dot(&instruments, &lagged);
    let mut estimate =
        panel.instrumented(nalgebra::DMatrix::from_vec(lagged.len(), 1, instruments))?;
    let (errors, rows) = (less(&response, estimate.slopes[0], &lagged), lagged.len() as f64);
    estimate.slopes[0] += dot(&errors, &less(&current, root, &lagged)) / rows * bias / relevance;
    let variance = dot(&errors, &errors) / rows * squares / (relevance * relevance);
    Ok(PanelEstimate { variance: Some(variance), root: Some(root), ..estimate })
}
