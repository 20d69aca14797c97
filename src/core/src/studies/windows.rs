//! Fitting a method on rolling or expanding windows.

use super::report::{Question, Report, cost, each};
use crate::{Context, Data, Error, Method, Result};
use std::ops::Range;

/// A sequence of windows, each ending one row after the last.
#[derive(Clone, Copy, Debug)]
pub struct Windows {
    /// The regression rows of the first.
    pub initial: usize,
    /// The most regression rows that one may have. Without it they all start at the first row.
    pub width: Option<usize>,
}

impl Windows {
    /// The data rows of one window.
    pub fn rows(self, index: usize) -> Range<usize> {
        let last = self.initial + index;
        self.width.map_or(0, |width| last.saturating_sub(width))..last + 1
    }

    /// How many windows fit in this many data rows.
    pub fn count(self, rows: usize) -> Result<usize> {
        let needed = self.initial.saturating_add(1);
        rows.checked_sub(needed)
            .map(|spare| spare + 1)
            .ok_or(Error::TooFewRows { needed, have: rows })
    }

    /// The method's report for each `chosen` window. Every fit has the same seed.
    pub fn roll(
        self,
        data: &Data,
        method: &Method,
        question: Question,
        chosen: Range<usize>,
        context: Context,
    ) -> Result<Vec<Result<Report>>> {
        let cost = cost(method, question, self.width.unwrap_or(data.rows()), data.predictors.len());
        each(chosen.len(), cost, context, |index, context| {
            let rows = self.rows(chosen.start + index);
            let sample = method.sample(&data.within(rows.clone()))?;
            Report::of(&method.fit(&sample, context)?, question, rows)
        })
    }
}
