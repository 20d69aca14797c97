//! Building a named R list.

use extendr_api::prelude::{CanBeNA, List, Robj, RobjItertools};
use predreg_core::numeric::workers::Share;
use predreg_core::{Figure, Workings};

/// The names and values of a list.
#[derive(Default)]
pub struct Output(Vec<&'static str>, Vec<Robj>);

impl Output {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn with(mut self, name: &'static str, value: impl Into<Robj>) -> Self {
        self.0.push(name);
        self.1.push(value.into());
        self
    }

    /// Adds a numeric vector, with NaN as R's `NA`. An empty one is left out.
    pub fn numbers<'a>(
        self,
        name: &'static str,
        values: impl IntoIterator<Item = &'a f64>,
    ) -> Self {
        let mut values = values.into_iter().peekable();
        if values.peek().is_none() {
            return self;
        }
        self.with(name, values.map(|&v| if v.is_nan() { f64::na() } else { v }).collect_robj())
    }

    /// Adds counts, as integers.
    pub fn counts(self, name: &'static str, values: impl IntoIterator<Item = usize>) -> Self {
        self.with(name, values.into_iter().map(|value| value as i32).collect::<Vec<_>>())
    }

    /// Adds an unnamed list.
    pub fn each(
        self,
        name: &'static str,
        values: impl IntoIterator<Item = impl Into<Robj>>,
    ) -> Self {
        self.with(
            name,
            List::from_values(values.into_iter().map(Into::into).collect::<Vec<Robj>>()),
        )
    }
}

impl From<Output> for Robj {
    fn from(Output(names, values): Output) -> Self {
        List::from_names_and_values(names, values).map_or_else(|_| ().into(), Into::into)
    }
}

impl From<Share> for Output {
    fn from(Share { blocks, cost, values }: Share) -> Self {
        Self::new().with("blocks", blocks as f64).with("cost", cost).with("values", values)
    }
}

impl From<Workings> for Output {
    fn from(workings: Workings) -> Self {
        workings.into_iter().fold(Self::new(), |output, (name, figure)| match figure {
            Figure::Numbers(values) => output.numbers(name, &values),
            Figure::Counts(counts) => output.counts(name, counts),
            Figure::Flag(flag) => output.with(name, flag),
        })
    }
}
