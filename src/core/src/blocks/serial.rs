//! The Breusch-Godfrey test for serial correlation, as Kuo and Chen (2011) compute it.

use super::autoregression::lag_columns;
use super::distributions::chi_square_tail;
use super::least_squares::Regression;

/// Kuo and Chen test against each order up to this.
pub const ORDERS: usize = 4;

/// The test against serial correlation up to one order.
#[derive(Clone, Copy, Debug)]
pub struct SerialTest {
    /// The number of lagged residuals.
    pub order: usize,
    /// The rows used times the centred R-squared.
    pub statistic: f64,
    /// Its chi-square p-value.
    pub p_value: f64,
}

/// Regresses residuals on the regressors and their own lags, dropping the first rows rather than
/// padding them. Orders that the sample cannot support are left out.
pub fn breusch_godfrey(residuals: &[f64], regressors: &[&[f64]]) -> Vec<SerialTest> {
    let test = |order: usize| {
        if residuals.len() < regressors.len() + 2 * order + 2 {
            return None;
        }
        let mut columns: Vec<&[f64]> = regressors.iter().map(|column| &column[order..]).collect();
        columns.extend(lag_columns(residuals, order, order));
        let fit = Regression::on(&columns).ok().filter(|fit| fit.total > 0.0)?;
        let statistic = (residuals.len() - order) as f64 * fit.r_squared();
        Some(SerialTest { order, statistic, p_value: chi_square_tail(statistic, order as f64) })
    };
    (1..=ORDERS).filter_map(test).collect()
}
