//! A sample's own lags and fixed terms, and taking them out of its other columns.

use super::{Sample, Unit, own_lags};
use crate::model::higher_order::HigherOrder;
use crate::numeric::least_squares::{Columns, Regression};
use crate::numeric::moments::Moments;
use crate::numeric::projection::Projection;
use crate::{Error, Result, Variable, limits};
use std::borrow::Cow;
use std::ops::Range;

impl Sample {
    /// Settles the own lags, the rows that they cost, and the fixed terms that count.
    pub(super) fn condition(&mut self) -> Result<()> {
        limits::Limit { cause: "the own lags", ..limits::ORDER }.check(self.own_lags as f64)?;
        self.require_room(4)?;
        self.backcast();
        if self.specification.choose_lags {
            self.own_lags = own_lags::choose(&self.whole());
        }
        (self.skipped, self.usable) = (self.whole().skipped(), Vec::new());
        if self.length < self.skipped + 3 {
            return Err(Error::TooFewRows {
                needed: self.skipped + self.own_lags + self.predictors + 3,
                have: self.length,
            });
        }
        let fixed: Columns = self.whole().fixed.iter().map(|x| &x[self.skipped + 1..]).collect();
        self.usable = Projection::of(&fixed).kept().to_vec();
        self.require(self.predictors + 3)
    }

    /// Fills each fixed term's first row, if it is not known. The second row gives it exactly for
    /// terms such as a trend and seasons, and otherwise stands in for it.
    fn backcast(&mut self) {
        let (fixed, start) = (self.whole().fixed, (1 + self.predictors) * self.length);
        if fixed.iter().all(|term| term[0].is_finite()) {
            return;
        }
        let later: Columns = fixed.iter().map(|term| &term[2..]).collect();
        let kept = Projection::of(&later).kept().to_vec();
        let first = |term: &&[f64]| {
            let earlier = &term[1..term.len() - 1];
            let columns: Columns = kept.iter().map(|&j| later[j]).chain([earlier]).collect();
            let exact = Regression::on(&columns).ok().filter(|fit| fit.is_exact() && fit.df > 0.0);
            let changes = exact.iter().flat_map(|fit| fit.slopes.iter().zip(&kept));
            term[1] + changes.map(|(slope, &j)| slope * (fixed[j][1] - fixed[j][2])).sum::<f64>()
        };
        let known = |term: &&[f64]| if term[0].is_finite() { term[0] } else { first(term) };
        let firsts: Vec<f64> = fixed.iter().map(known).collect();
        self.values[start..].iter_mut().step_by(self.length).zip(firsts).for_each(|(a, b)| *a = b);
    }

    /// Refuses a fixed term that is constant or collinear in all the rows, skipped or not.
    pub fn check_fixed(&self) -> Result<()> {
        let fixed: Columns = self.whole().fixed.iter().map(|x| &x[1..]).collect();
        let projection = Projection::of(&fixed);
        let lost = (0..fixed.len()).find(|j| !projection.kept().contains(j));
        lost.map_or(Ok(()), |j| Err(Error::Collinear(Variable::Fixed(j))))
    }

    /// Whether own lags were asked for, even if none was chosen.
    pub fn has_own_lags(&self) -> bool {
        self.specification.own_lags > 0
    }

    /// The own lags in use.
    pub fn own_lags(&self) -> usize {
        self.own_lags
    }

    /// The fixed terms that count, in all the rows that are not skipped.
    pub fn fixed(&self) -> Columns<'_> {
        self.usable.iter().map(|&j| self.column(1 + self.predictors + j)).collect()
    }

    /// The own lags and then those fixed terms, for the responses from row `first` on.
    pub fn conditioning(&self, first: usize) -> Columns<'_> {
        let mut columns = if self.own_lags > 0 {
            self.whole().own_lags(self.skipped + first)
        } else {
            Columns::new()
        };
        columns.extend(self.fixed().iter().map(|x| &x[first..]));
        columns
    }

    /// For each conditioning term, its position among all own lags and fixed terms, and its units.
    pub fn conditioning_units(&self) -> Vec<(usize, Unit)> {
        let fixed =
            self.usable.iter().map(|&j| (self.own_lags + j, self.units[1 + self.predictors + j]));
        (0..self.own_lags).map(|lag| (lag, self.units[0])).chain(fixed).collect()
    }

    /// The projection on the conditioning terms, for the responses from row `first` on.
    pub fn given(&self, first: usize) -> Projection {
        self.given_in(first..self.rows())
    }

    /// The same for the responses in some rows.
    pub fn given_in(&self, rows: Range<usize>) -> Projection {
        let columns: Columns =
            self.conditioning(rows.start).iter().map(|x| &x[..rows.len()]).collect();
        Projection::of(&columns)
    }

    /// Columns that start in row `first`, less what the conditioning terms explain.
    pub fn reduced<'a>(&self, columns: &[&'a [f64]], first: usize) -> Vec<Cow<'a, [f64]>> {
        self.given_in(first..first + columns[0].len()).reduced(columns)
    }

    /// The fit of one AR(`order`) predictor, of which `lags` lags have slopes.
    pub fn higher_order(&self, order: usize, lags: usize) -> Result<HigherOrder> {
        let columns = self.system(order);
        HigherOrder::of_moments(Moments::of(&columns).given(&columns, &self.given(order)), lags)
    }
}
