//! The outcome of a test.

use crate::numeric::distributions::{Reference, chi_square_tail};

/// The side on which a test looks for a departure from the null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alternative {
    /// Either side.
    TwoSided,
    /// Above the null.
    Greater,
    /// Below the null.
    Less,
}

impl Alternative {
    /// Every alternative, in the order of their discriminants.
    pub const ALL: [Self; 3] = [Self::TwoSided, Self::Greater, Self::Less];

    /// The probability left in each rejected tail at a confidence level.
    pub fn tail(self, level: f64) -> f64 {
        (1.0 - level) / if self == Self::TwoSided { 2.0 } else { 1.0 }
    }

    /// A signed statistic, turned so that large values speak for this side.
    pub fn towards(self, statistic: f64) -> f64 {
        [statistic.abs(), statistic, -statistic][self as usize]
    }

    /// The interval whose finite ends are `end(-1)` and `end(1)`, as far as this side needs them.
    pub fn interval(self, end: impl Fn(f64) -> crate::Result<f64>) -> crate::Result<[f64; 2]> {
        let lower = if self == Self::Less { f64::NEG_INFINITY } else { end(-1.0)? };
        let upper = if self == Self::Greater { f64::INFINITY } else { end(1.0)? };
        Ok([lower, upper])
    }
}

/// A statistic with its distribution under the null.
#[derive(Clone, Copy, Debug)]
pub enum Evidence {
    /// A t or z statistic, or the signed root of a chi-square one.
    Signed(f64, Reference),
    /// A chi-square statistic and its degrees of freedom.
    ChiSquare(f64, usize),
    /// A Wald statistic over its degrees of freedom, with those and the residual ones.
    F(f64, usize, f64),
    /// A statistic with its p-values, in the order of [`Alternative::ALL`].
    Tails(f64, [f64; 3]),
}

impl Evidence {
    /// A statistic with its one-sided p-values, the smaller of which is doubled for both sides.
    pub fn one_sided(statistic: f64, [greater, less]: [f64; 2]) -> Self {
        Self::Tails(statistic, [(2.0 * greater.min(less)).min(1.0), greater, less])
    }

    /// A joint statistic with its p-value, which has no sides.
    pub fn joint(statistic: f64, p_value: f64) -> Self {
        Self::Tails(statistic, [p_value, f64::NAN, f64::NAN])
    }

    /// The statistic.
    pub fn statistic(self) -> f64 {
        let (Self::Signed(value, _)
        | Self::ChiSquare(value, _)
        | Self::F(value, ..)
        | Self::Tails(value, _)) = self;
        value
    }

    /// The p-value. A joint test has no sides, and gives NaN for them.
    pub fn p_value(self, alternative: Alternative) -> f64 {
        use Alternative::{Greater, Less, TwoSided};
        match (self, alternative) {
            (Self::Signed(value, reference), TwoSided) => 2.0 * reference.tail(value.abs()),
            (Self::Signed(value, reference), Greater) => reference.tail(value),
            (Self::Signed(value, reference), Less) => reference.tail(-value),
            (Self::ChiSquare(value, df), TwoSided) => chi_square_tail(value, df as f64),
            (Self::F(value, df, residual), TwoSided) => {
                crate::numeric::distributions::f_tail(value, df as f64, residual)
            }
            (Self::Tails(_, tails), _) => tails[alternative as usize],
            _ => f64::NAN,
        }
    }
}
