//! Choosing the order of an autoregression.

use super::autoregression::{equation, lag_columns};
use super::lanes::{dot, sum_pairs};
use super::least_squares::{residuals, subtract};
use super::matrix::NEGLIGIBLE;
use super::moments::Moments;
use super::projection::Projection;
use super::serial::{ORDERS, breusch_godfrey};
use super::sweep::Sweep;
use crate::{Error, Result, Variable, limits};

/// A rule for the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// Schwarz's criterion over orders from one up, as in Kurozumi and Aono (2012).
    Bic,
    /// Akaike's criterion over orders from one up.
    Aic,
    /// The first order from zero up at which no Breusch-Godfrey test rejects at 10%, as in Kuo
    /// and Chen (2011).
    Godfrey,
}

/// An order, or the rule that finds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// This many lags.
    Fixed(usize),
    /// As many as the rule chooses, and at least one.
    Chosen(Rule),
}

impl Order {
    /// The number of lags to expect, for guessing at a cost.
    pub fn typical(self) -> f64 {
        if let Self::Fixed(order) = self { order as f64 } else { 4.0 }
    }

    /// The order for a series.
    #[inline]
    pub fn resolve(self, series: &[f64]) -> Result<usize> {
        match self {
            Self::Fixed(0) => Err(Error::Argument("`order` must be at least 1.".into())),
            Self::Fixed(order) => limits::ORDER.check(order as f64).map(|()| order),
            Self::Chosen(rule) => Ok(rule.select(series, None)?.order.max(1)),
        }
    }
}

/// The chosen order and the figures behind the choice.
#[derive(Clone, Debug)]
pub struct Selection {
    /// The order chosen.
    pub order: usize,
    /// For each order tried, the criterion or the Breusch-Godfrey statistics.
    pub tried: Vec<(usize, Vec<f64>)>,
}

impl Rule {
    /// Every rule, with its name.
    pub const NAMED: [(&str, Self); 3] =
        [("bic", Self::Bic), ("aic", Self::Aic), ("godfrey", Self::Godfrey)];

    /// Applies the rule up to order `most`: by default 8 for a criterion and 24 for the sequential
    /// rule, or a quarter of the series if that is less.
    pub fn select(self, series: &[f64], most: Option<usize>) -> Result<Selection> {
        let (usual, spare) = if self == Self::Godfrey { (24, 2 * ORDERS) } else { (8, 0) };
        let have = series.len();
        let most = most.unwrap_or((have.saturating_sub(spare) / 4).clamp(1, usual));
        limits::ORDER.check(most as f64)?;
        let needed = 2 * most + spare + 3;
        if have < needed {
            return Err(Error::TooFewRows { needed, have });
        }
        if self == Self::Godfrey {
            return by_serial_tests(series, most);
        }
        let selection = self.by_criterion(&[series], most);
        let complete = selection.tried.len() == most;
        complete.then_some(selection).ok_or(Error::Deterministic(Variable::Predictor(0)))
    }

    /// The criterion for a VAR of each order up to `most`, or to the first that fits exactly. All are
    /// fitted on the same rows, so that they are comparable.
    pub fn by_criterion(self, series: &[&[f64]], most: usize) -> Selection {
        let (moments, k) = (Moments::of(&lag_columns(series, most, most)), series.len());
        let rows = moments.rows as f64;
        let penalty = (k * k) as f64 * if self == Self::Aic { 2.0 } else { libm::log(rows) };
        let log_determinant = |products: &mut Sweep<f64>, first: usize| {
            let pivot = |j: usize| {
                let left = products.get(j, j);
                products.sweep(j);
                (left > NEGLIGIBLE * moments.get(j, j)).then(|| libm::log(left / rows))
            };
            (first..first + k).map(pivot).sum::<Option<f64>>()
        };
        let mut products = Sweep::from_fn(moments.width(), |i, j| moments.get(i, j));
        let criterion = |order: usize| {
            log_determinant(&mut products, (order - 1) * k)?;
            let fit = log_determinant(&mut products.clone(), most * k)?;
            Some((order, vec![rows * fit + penalty * order as f64]))
        };
        let tried: Vec<_> = (1..=most).map_while(criterion).collect();
        let best = tried.iter().min_by(|a, b| a.1[0].total_cmp(&b.1[0]));
        Selection { order: best.map_or(1, |best| best.0), tried }
    }
}

/// What each further lag takes off the logarithm of a regression's sum of squares.
///
/// Where volatility changes, useless lags gain more than a criterion expects. So each gain is divided
/// by the ratio of that lag's Eicker-White variance to its classical one. An outlier would then hide any
/// gain, so the lag and the errors are first clipped.
#[derive(Clone, Debug)]
pub struct Gains(Vec<f64>);

/// Centred values, kept within three times their mean size.
fn clipped(values: &[f64]) -> Vec<f64> {
    let most = 3.0 * sum_pairs(values, values, |value, _| value.abs()) / values.len() as f64;
    values.iter().map(|value| value.max(-most).min(most)).collect()
}

fn gain(lag: &[f64], errors: &[f64]) -> f64 {
    let (lag, errors) = (clipped(lag), clipped(errors));
    let squares = dot(&lag, &lag) * dot(&errors, &errors);
    let scores = sum_pairs(&lag, &errors, |lag, error| (lag * error).powi(2));
    let explained = (dot(&lag, &errors).powi(2) / squares).min(1.0);
    (-libm::log1p(-explained) * squares / (lag.len() as f64 * scores)).max(0.0)
}

impl Gains {
    /// The gains of the `lags` in turn, given other columns.
    pub fn of(response: &[f64], given: &[&[f64]], lags: &[&[f64]]) -> Self {
        Self::of_system(&[response], given, lags)
    }

    /// The same summed over several equations, in which a lag is one column for each series.
    pub fn of_system(series: &[&[f64]], given: &[&[f64]], lags: &[&[f64]]) -> Self {
        let projection = Projection::of(&[given, lags].concat());
        let mut gains = vec![0.0; lags.len() / series.len()];
        for mut left in series.iter().map(|one| residuals(&[one], &[])) {
            for (direction, &at) in projection.basis().iter().zip(projection.kept()) {
                if let Some(column) = at.checked_sub(given.len()) {
                    gains[column / series.len()] += gain(direction, &left);
                }
                let along = dot(direction, &left);
                subtract(&mut left, along, direction);
            }
        }
        Self(gains)
    }

    /// The number of lags that gain most, net of a penalty for each.
    pub fn lags(&self, penalty: f64) -> usize {
        self.lags_beyond(penalty, 0.0)
    }

    /// The same, or none unless that net gain exceeds a `margin`.
    pub fn lags_beyond(&self, penalty: f64, margin: f64) -> usize {
        let (mut net, mut best) = (0.0, (margin, 0));
        for (lag, gain) in self.0.iter().enumerate() {
            net += gain - penalty;
            if net > best.0 {
                best = (net, lag + 1);
            }
        }
        best.1
    }

    /// Whether the first lag alone gains more than a penalty.
    pub fn first_exceeds(&self, penalty: f64) -> bool {
        self.0.first().is_some_and(|&gain| gain > penalty)
    }
}

fn by_serial_tests(series: &[f64], most: usize) -> Result<Selection> {
    let mut tried = Vec::new();
    for order in 0..=most {
        let innovations = equation(&[series], order, 0)?.1;
        let tests = breusch_godfrey(&innovations, &lag_columns(&[series], order, order)[..order]);
        if tests.len() < ORDERS {
            return Err(Error::Deterministic(Variable::Predictor(0)));
        }
        tried.push((order, tests.iter().map(|test| test.statistic).collect()));
        if tests.iter().all(|test| test.p_value > 0.1) {
            return Ok(Selection { order, tried });
        }
    }
    Err(Error::Numerical(format!(
        "The residuals are serially correlated at every order up to {most}, as is usual in monthly \
         data. Use the rule \"bic\", or give the order as a number."
    )))
}
