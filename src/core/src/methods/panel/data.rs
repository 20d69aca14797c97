//! A panel's units, checked and scaled, and the estimate that any instruments give.

use crate::numeric::lanes::{dot, mean};
use crate::numeric::matrix::{NEGLIGIBLE, invert};
use crate::{Data, Error, Result, Variable, limits};
use nalgebra::{DMatrix, DVector};

/// One unit, scaled but not centred.
#[derive(Clone, Debug)]
pub(super) struct Series {
    /// `y[1..=n]`.
    pub y: Vec<f64>,
    /// `x[0..=n]` of each predictor.
    pub x: Vec<Vec<f64>>,
}

/// Checked units, with each variable scaled by its variation within them.
#[derive(Clone, Debug)]
pub struct Panel {
    pub(super) units: Vec<Series>,
    /// The scale of the response, and then of each predictor.
    scales: Vec<f64>,
}

/// Terms whose sum is, to first order, an estimate's error. Each column is for one slope.
#[derive(Clone, Debug)]
pub(crate) struct Influence {
    /// A row for each unit.
    pub units: DMatrix<f64>,
    /// A row for each regression row, unit after unit.
    pub rows: DMatrix<f64>,
}

/// An estimate in scaled units.
#[derive(Clone, Debug)]
pub(crate) struct PanelEstimate {
    pub slopes: DVector<f64>,
    pub influence: Influence,
    /// The variance that the method's paper gives, if it is not from the influence.
    pub variance: Option<f64>,
    /// The predictor's common root, if the method needs it.
    pub root: Option<f64>,
    /// How far the slope moves under another estimate of that root.
    pub doubt: f64,
}

pub(super) fn centred(values: &[f64]) -> Vec<f64> {
    let centre = mean(values);
    values.iter().map(|value| value - centre).collect()
}

/// `left - slope * right`.
pub(super) fn less(left: &[f64], slope: f64, right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(left, right)| left - slope * right).collect()
}

pub(super) fn one_unit() -> Error {
    Error::unsupported("A panel needs two units or more. {remedy one_unit}")
}

impl Series {
    pub fn lagged(&self, j: usize) -> &[f64] {
        &self.x[j][..self.y.len()]
    }
}

impl Panel {
    /// Checks and copies the units.
    pub fn new(units: &[Data]) -> Result<Self> {
        if units.len() < 2 {
            return Err(one_unit());
        }
        let (k, rows) =
            (units[0].predictors.len(), units.iter().map(|u| u.response.len()).sum::<usize>());
        limits::sample(rows, k)?;
        limits::room(16 * rows * (k + 1))?;
        let fits = |unit: &Data| {
            let lengths = unit.predictors.iter().all(|x| x.len() == unit.response.len());
            lengths && unit.predictors.len() == k && unit.response.len() >= 3
        };
        if k == 0 || !units.iter().all(fits) {
            return Err(Error::Argument(
                "Each unit needs the same predictors, over three rows or more.".into(),
            ));
        }
        let scale = |j: usize| {
            let variable = Variable::at(j, k);
            let (mut spread, mut size) = (0.0, 0.0);
            for unit in units {
                let values = if j == 0 { &unit.response[1..] } else { unit.predictors[j - 1] };
                spread +=
                    centred(values).iter().map(|value| value.abs()).sum::<f64>() / rows as f64;
                size += mean(values).abs() / units.len() as f64;
            }
            match spread {
                _ if spread <= 1e-14 * size => Err(Error::Unsupported(format!(
                    "{variable} is constant within every unit, and the units' intercepts absorb it. \
                     The regression needs it to vary over time."
                ))),
                1e-70..1e70 => Ok(spread),
                _ => Err(Error::Numerical(format!(
                    "{variable} is not finite, or too far from 1 for its variances to be held. \
                     Change its units."
                ))),
            }
        };
        let scales: Vec<f64> = (0..=k).map(scale).collect::<Result<_>>()?;
        let over = |values: &[f64], scale: f64| values.iter().map(|value| value / scale).collect();
        let series = |unit: &Data| Series {
            y: over(&unit.response[1..], scales[0]),
            x: unit.predictors.iter().zip(&scales[1..]).map(|(x, &scale)| over(x, scale)).collect(),
        };
        let panel = Self { units: units.iter().map(series).collect(), scales };
        panel.check_rank().map(|()| panel)
    }

    fn check_rank(&self) -> Result<()> {
        let (k, absorbed) = (self.predictors(), 2 * self.units.len());
        if self.rows() + self.units.len() <= absorbed + k {
            let have = self.rows() + self.units.len();
            return Err(Error::TooFewRows { needed: absorbed + k + 1, have });
        }
        let lagged =
            self.stack(k + 1, |unit, j| centred(if j < k { unit.lagged(j) } else { &unit.y }));
        let products = lagged.tr_mul(&lagged);
        let flat = (0..k).find(|&j| products[(j, j)] <= NEGLIGIBLE * self.rows() as f64);
        match (flat, invert(&products)) {
            (Some(j), _) => Err(Error::Constant(Variable::Predictor(j))),
            (_, Err(j)) if j < k => Err(Error::Collinear(Variable::Predictor(j))),
            (_, found) => found.map(drop).map_err(|_| Error::ExactFit),
        }
    }

    /// The number of predictors.
    pub fn predictors(&self) -> usize {
        self.scales.len() - 1
    }

    /// The number of regression rows.
    pub fn rows(&self) -> usize {
        self.units.iter().map(|unit| unit.y.len()).sum()
    }

    /// What a scaled slope is multiplied by to be in the data's units.
    pub(crate) fn slope_scales(&self) -> DVector<f64> {
        DVector::from_fn(self.predictors(), |j, _| self.scales[0] / self.scales[j + 1])
    }

    /// A matrix with a row for each regression row, from each unit's part of each column.
    pub(super) fn stack(
        &self,
        columns: usize,
        part: impl Fn(&Series, usize) -> Vec<f64>,
    ) -> DMatrix<f64> {
        let mut entries = Vec::with_capacity(self.rows() * columns);
        for j in 0..columns {
            self.units.iter().for_each(|unit| entries.append(&mut part(unit, j)));
        }
        DMatrix::from_vec(self.rows(), columns, entries)
    }

    /// The totals of each unit's rows.
    pub(super) fn by_unit(&self, rows: &DMatrix<f64>) -> DMatrix<f64> {
        let (mut totals, mut first) = (DMatrix::zeros(self.units.len(), rows.ncols()), 0);
        for (at, unit) in self.units.iter().enumerate() {
            totals.set_row(at, &rows.rows(first, unit.y.len()).row_sum());
            first += unit.y.len();
        }
        totals
    }

    /// The first predictor's lag and current value, and the response, each centred within units.
    pub(super) fn one_predictor(&self, method: &str) -> Result<[Vec<f64>; 3]> {
        if self.predictors() > 1 {
            return Err(Error::Unsupported(format!(
                "The method \"{method}\" is for one predictor. For several use `method = \"backward\"`."
            )));
        }
        let columns = self.columns(0);
        let [lagged, current, _] = &columns;
        let innovations = less(current, dot(current, lagged) / dot(lagged, lagged), lagged);
        if dot(&innovations, &innovations) <= NEGLIGIBLE * dot(current, current) {
            return Err(Error::Deterministic(Variable::Predictor(0)));
        }
        Ok(columns)
    }

    pub(super) fn columns(&self, j: usize) -> [Vec<f64>; 3] {
        let part = |unit: &Series, which: usize| {
            centred([unit.lagged(j), &unit.x[j][1..], &unit.y][which])
        };
        [0, 1, 2].map(|which| self.stack(1, |unit, _| part(unit, which)).data.into())
    }

    /// The correlation of the response's residual with each predictor's on its own lag.
    pub(crate) fn delta(&self, slopes: &DVector<f64>) -> Vec<f64> {
        let errors = self.residuals(slopes);
        let correlation = |j: usize| {
            let [lagged, current, _] = self.columns(j);
            let v = less(&current, dot(&current, &lagged) / dot(&lagged, &lagged), &lagged);
            dot(errors.as_slice(), &v) / (errors.norm() * dot(&v, &v).sqrt())
        };
        (0..self.predictors()).map(correlation).collect()
    }

    /// The residuals, centred within units.
    fn residuals(&self, slopes: &DVector<f64>) -> DVector<f64> {
        let lagged = self.stack(self.predictors(), |unit, j| centred(unit.lagged(j)));
        self.stack(1, |unit, _| centred(&unit.y)).column(0) - lagged * slopes
    }

    /// The estimate whose instruments, which sum to zero within each unit, are given.
    pub(super) fn instrumented(&self, instruments: DMatrix<f64>) -> Result<PanelEstimate> {
        let lagged = self.stack(self.predictors(), |unit, j| centred(unit.lagged(j)));
        let inverse = instruments.tr_mul(&lagged).try_inverse().ok_or_else(|| {
            Error::numerical("The instruments say nothing of the predictors. Try another `method`.")
        })?;
        let response = self.stack(1, |unit, _| centred(&unit.y));
        let slopes = &inverse * instruments.tr_mul(&response.column(0));
        let (errors, mut rows) = (self.residuals(&slopes), instruments);
        rows.column_iter_mut().for_each(|mut column| column.component_mul_assign(&errors));
        let rows = rows * inverse.transpose();
        let influence = Influence { units: self.by_unit(&rows), rows };
        Ok(PanelEstimate { slopes, influence, variance: None, root: None, doubt: 0.0 })
    }
}
