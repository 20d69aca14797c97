//! A method's options by name, as a caller in another language gives them.

use crate::model::inference::Null;
use crate::numeric::order::{Order, Rule};
use crate::{Alternative, Dynamics, Error, Result};

/// The value of one option.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Numbers, usually one. A flag is zero or one.
    Numbers(Vec<f64>),
    /// A choice.
    Text(String),
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Numbers(vec![number])
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

/// Named options. The caller states them all, so that defaults are stated once, where users see them.
#[derive(Clone, Debug, Default)]
pub struct Options(Vec<(String, Value)>);

fn invalid(name: &str) -> Error {
    Error::Argument(format!("`{name}` is absent, or has a value that this method does not take."))
}

impl Options {
    /// The same with one more option, unless it has that already.
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.0.push((name.into(), value.into()));
        self
    }

    fn get(&self, name: &str) -> Option<&Value> {
        self.0.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    /// Any count of numbers, which is none if the option is absent.
    pub fn numbers(&self, name: &str) -> &[f64] {
        if let Some(Value::Numbers(numbers)) = self.get(name) { numbers } else { &[] }
    }

    /// A number.
    pub fn number(&self, name: &str) -> Result<f64> {
        if let [number] = *self.numbers(name) { Ok(number) } else { Err(invalid(name)) }
    }

    /// A whole number.
    pub fn count(&self, name: &str) -> Result<usize> {
        self.number(name).map(|number| number as usize)
    }

    /// A flag, which is off if it is absent.
    pub fn flag(&self, name: &str) -> bool {
        self.number(name).is_ok_and(|number| number != 0.0)
    }

    /// The value that goes with an option's text.
    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<T> {
        let Some(Value::Text(text)) = self.get(name) else { return Err(invalid(name)) };
        let found = choices.iter().find(|(key, _)| key == text);
        found.map(|choice| choice.1).ok_or_else(|| invalid(name))
    }

    /// The option `null`, in which NaN leaves a slope free.
    pub fn null(&self) -> Null {
        self.numbers("null").iter().map(|&value| (!value.is_nan()).then_some(value)).collect()
    }

    /// The option `alternative`.
    pub fn alternative(&self) -> Result<Alternative> {
        let [both, greater, less] = Alternative::ALL;
        self.choice("alternative", &[("two.sided", both), ("greater", greater), ("less", less)])
    }

    /// The option `order`.
    pub fn order(&self) -> Result<Order> {
        self.order_of("order")
    }

    /// An option that is a number of lags, or the name of a rule.
    pub fn order_of(&self, name: &str) -> Result<Order> {
        match self.get(name) {
            Some(Value::Text(_)) => self.choice(name, &Rule::NAMED).map(Order::Chosen),
            _ => self.count(name).map(Order::Fixed),
        }
    }

    /// The option `dynamics`.
    pub fn dynamics(&self) -> Result<Dynamics> {
        self.choice("dynamics", &[("var", Dynamics::Var), ("diagonal", Dynamics::Diagonal)])
    }

    /// Whether the option `se` asks for robust errors.
    pub fn robust(&self) -> Result<bool> {
        self.choice("se", &[("classical", false), ("robust", true)])
    }
}
