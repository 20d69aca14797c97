//! Panels: `y[i,t] = a[i] + b'x[i,t-1] + u[i,t]`, with a common slope and clustered errors.
//!
//! Centring within a unit lets the future into the regressor, so least squares has the bias of one
//! unit's regression, which does not shrink as units are added. Each estimator here gives its slopes
//! with the share of their error that is due to each unit and each row.

mod corrected;
mod data;
mod demeaned;
mod jackknife;

use super::{Options, Procedure, Registration, method};
use crate::{Context, Data, Error, Figure, Fit, Method, Result, Sample, Workings};
use data::{Influence, Panel};
use nalgebra::DMatrix;

pub(super) const METHODS: &[Registration] = &[("panel", Pooled::read)];

/// The estimators for panels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum PanelMethod {
    /// Fixed effects with the bias taken out.
    Corrected,
    /// Recursive demeaning with an instrument centred on its own past.
    Backward,
    /// Recursive demeaning as published.
    Recursive,
    /// IVX with the X-jackknife.
    Ivxj,
    /// Fixed effects.
    Within,
}

/// Which errors may be related.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cluster {
    /// Those of one unit, and those of one period.
    Both,
    /// Those of one unit.
    Unit,
    /// None, and all have the same variance.
    None,
}

#[derive(Debug)]
struct Pooled {
    estimator: PanelMethod,
    cluster: Cluster,
}

impl Pooled {
    fn read(options: &Options) -> Result<Method> {
        let estimators = [
            ("corrected", PanelMethod::Corrected),
            ("backward", PanelMethod::Backward),
            ("recursive", PanelMethod::Recursive),
            ("ivxj", PanelMethod::Ivxj),
            ("within", PanelMethod::Within),
        ];
        let clusters = [("both", Cluster::Both), ("unit", Cluster::Unit), ("none", Cluster::None)];
        let estimator = options.choice("estimator", &estimators)?;
        method(Self { estimator, cluster: options.choice("cluster", &clusters)? })
    }
}

/// What clustering by period adds to clustering by unit: the products of different units' terms in
/// one period, without any direction in which they sum to less than zero.
fn across_units(influence: &Influence, periods: &[usize]) -> Result<DMatrix<f64>> {
    let mut rows = influence.rows.clone();
    if periods.len() != rows.nrows() || periods.iter().any(|&period| period >= periods.len()) {
        return Err(Error::Argument("Each regression row needs a period.".into()));
    }
    let centre = rows.row_mean();
    let mut totals = DMatrix::zeros(periods.iter().max().map_or(0, |last| last + 1), rows.ncols());
    for (mut row, &period) in rows.row_iter_mut().zip(periods) {
        row -= &centre;
        let mut total = totals.row_mut(period);
        total += row;
    }
    let mut eigen = (totals.tr_mul(&totals) - rows.tr_mul(&rows)).symmetric_eigen();
    eigen.eigenvalues.apply(|value| *value = value.max(0.0));
    Ok(eigen.recompose().symmetric_part())
}

fn no_variance() -> Error {
    Error::numerical(
        "The method gives no finite slope with a positive variance on these data. Look for an \
         explosive predictor or for too few units, or try another `method`.",
    )
}

impl Procedure for Pooled {
    fn run<'a>(&self, _: &'a Sample, _: Context<'a>) -> Result<Fit<'a>> {
        Err(data::one_unit())
    }

    /// The question's `periods`, if known, number that of each regression row, unit after unit, from
    /// zero. In the answer, `common` is the most by which clustering by period as well multiplies a
    /// standard error, and `doubt` the share of the variance that two roots' disagreement gives.
    fn details(&self, units: &[Data], question: &Options, _: Context) -> Result<Workings> {
        let (data, &Self { estimator: method, cluster }) = (&Panel::new(units)?, self);
        let periods: Vec<usize> =
            question.numbers("periods").iter().map(|&at| at as usize).collect();
        let periods = Some(&periods[..]).filter(|periods| !periods.is_empty());
        let within = demeaned::within(data)?;
        let estimate = match method {
            PanelMethod::Corrected => corrected::corrected(data)?,
            PanelMethod::Backward => demeaned::recursive(data, true)?,
            PanelMethod::Recursive => demeaned::recursive(data, false)?,
            PanelMethod::Ivxj => jackknife::ivxj(data)?,
            PanelMethod::Within => within.clone(),
        };
        let Influence { units, rows } = &estimate.influence;
        if !units.iter().chain(rows).chain(&estimate.slopes).all(|value| value.is_finite()) {
            return Err(no_variance());
        }
        // The units' terms sum to zero, so they span one direction fewer than there are units.
        let (count, k) = (units.nrows() as f64, data.predictors());
        if units.nrows() <= k {
            return Err(Error::Unsupported(format!(
                "Clustered errors for {k} predictors need more than {k} units. {{remedy few_units}}"
            )));
        }
        let spent = if method == PanelMethod::Corrected { count / (count - 1.0) } else { 1.0 };
        let by_unit = (units.tr_mul(units) * spent).add_scalar(estimate.doubt.powi(2));
        let both = periods.map(|at| across_units(&estimate.influence, at)).transpose()?;
        let both = both.map(|more| more + &by_unit);
        let common =
            both.as_ref().map(|v| v.diagonal().component_div(&by_unit.diagonal()).max().sqrt());
        let covariance = match (cluster, both, estimate.variance) {
            (Cluster::Unit, ..) => by_unit,
            (Cluster::Both, Some(both), _) => both,
            (Cluster::None, _, Some(variance)) => DMatrix::from_element(1, 1, variance),
            (Cluster::Both, ..) => {
                return Err(Error::unsupported(
                    "Clustering by period needs to know the periods. Name their column in `index`.",
                ));
            }
            (Cluster::None, ..) => {
                return Err(Error::unsupported(
                    "Only \"ivxj\" has errors that are not clustered. Use `cluster = \"unit\"`.",
                ));
            }
        };
        let scales = data.slope_scales();
        let slopes = estimate.slopes.component_mul(&scales);
        let usable = |variance: &f64| (1e-24..f64::INFINITY).contains(variance);
        if !(covariance.diagonal().iter().all(usable) && slopes.iter().all(|b| b.is_finite())) {
            return Err(no_variance());
        }
        let df = if cluster == Cluster::None { f64::INFINITY } else { count - 1.0 };
        Ok(vec![
            ("coefficients", Figure::of(&slopes)),
            ("vcov", Figure::of(&covariance.component_mul(&(&scales * scales.transpose())))),
            ("df.residual", Figure::of([&df])),
            ("ols", Figure::of(&within.slopes.component_mul(&scales))),
            ("root", Figure::of(&estimate.root)),
            ("delta", Figure::of(&data.delta(&within.slopes))),
            ("common", Figure::of(&common)),
            ("doubt", Figure::of([&(estimate.doubt.powi(2) / covariance[0])])),
        ])
    }
}
