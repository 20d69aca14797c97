//! What can go wrong, in words that name the cause.
//!
//! What only the caller knows stands in braces, for it to replace: `{response}`, `{predictor 2}` and
//! `{row 7}` by its names for them, and `{remedy several}` by its advice for that cause.

use crate::numeric::workers::Share;
use std::fmt;

/// A variable of the sample. Callers that know the names replace its text with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    /// The response.
    Response,
    /// A predictor, counted from zero.
    Predictor(usize),
    /// A fixed term, counted from zero.
    Fixed(usize),
}

impl Variable {
    /// The variable in a column, where the response comes first and so many predictors next.
    pub(crate) fn at(column: usize, predictors: usize) -> Self {
        match column {
            0 => Self::Response,
            _ if column <= predictors => Self::Predictor(column - 1),
            _ => Self::Fixed(column - 1 - predictors),
        }
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Response => write!(f, "{{response}}"),
            Self::Predictor(j) => write!(f, "{{predictor {}}}", j + 1),
            Self::Fixed(j) => write!(f, "{{fixed {}}}", j + 1),
        }
    }
}

/// Why a calculation gave no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// A value inside the sample's span is missing or infinite.
    #[error(
        "{variable} is missing or infinite at {{row {}}}, inside the sample. Dropping that row \
         would splice the series: fill it in, or use `subset` to keep one side of it.", row + 1
    )]
    Missing {
        /// The variable that has the hole.
        variable: Variable,
        /// Its row, counted from zero.
        row: usize,
    },
    /// A variable has no values at all.
    #[error("{0} has no values in the rows used. Check the column and `subset`.")]
    Empty(Variable),
    /// A variable does not vary.
    #[error("{0} is constant over the rows used. The regression needs it to vary.")]
    Constant(Variable),
    /// A predictor is a linear function of earlier ones.
    #[error("{0} is collinear with the other regressors over the rows used. Drop one of them.")]
    Collinear(Variable),
    /// A predictor has no innovation of its own.
    #[error(
        "{0} has no innovation of its own: it is an exact function of past values and the other \
         predictors, as a trend is. {{remedy deterministic}}"
    )]
    Deterministic(Variable),
    /// The regression leaves no residual.
    #[error(
        "{{response}} is an exact function of the regressors, so there is no error to base \
         inference on. Check that it is not built from them."
    )]
    ExactFit,
    /// The sample is too short for the method.
    #[error("There are {have} usable rows, and this calculation needs at least {needed}.")]
    TooFewRows {
        /// The fewest data rows that would do.
        needed: usize,
        /// The data rows at hand.
        have: usize,
    },
    /// An option is out of range.
    #[error("{0}")]
    Argument(String),
    /// The options have no theory behind them.
    #[error("{0}")]
    Unsupported(String),
    /// A size is beyond [`crate::limits`].
    #[error("{0}")]
    Limit(String),
    /// A search or a formula broke down.
    #[error("{0}")]
    Numerical(String),
    /// The caller asked to stop.
    #[error("Interrupted.")]
    Interrupted,
    /// The work has reached a long bootstrap, which the caller asked to share among its own workers.
    #[error("A bootstrap is waiting to be shared out.")]
    Shared(Share),
}

impl Error {
    /// A short, stable name for the kind of error.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Missing { .. } | Self::Empty(_) => "missing",
            Self::Constant(_) => "constant",
            Self::Collinear(_) => "collinear",
            Self::Deterministic(_) => "deterministic",
            Self::ExactFit => "exact_fit",
            Self::TooFewRows { .. } => "too_few_rows",
            Self::Argument(_) => "argument",
            Self::Unsupported(_) => "unsupported",
            Self::Limit(_) => "limit",
            Self::Numerical(_) => "numerical",
            Self::Interrupted => "interrupted",
            Self::Shared(_) => "shared",
        }
    }

    /// Whether the error lies in the request rather than in one sample, so that a study of many
    /// samples should stop.
    pub fn is_general(&self) -> bool {
        matches!(self, Self::Limit(_) | Self::Interrupted | Self::Shared(_))
    }

    pub(crate) fn unsupported(message: &str) -> Self {
        Self::Unsupported(message.into())
    }

    pub(crate) fn numerical(message: &str) -> Self {
        Self::Numerical(message.into())
    }
}

/// The result of a calculation that may fail.
pub type Result<T> = std::result::Result<T, Error>;
