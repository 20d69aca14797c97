//! Reference distributions for tests.

use statrs::distribution::{ContinuousCDF, FisherSnedecor, Normal, StudentsT};
use statrs::function::gamma::{checked_gamma_ur, ln_gamma};
use std::cell::Cell;

/// The distribution of a signed statistic under the null.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reference {
    /// Standard normal.
    Normal,
    /// Student's t with these degrees of freedom.
    Student(f64),
}

impl Reference {
    /// Student's t, or for infinite degrees of freedom the normal.
    pub fn with_df(df: f64) -> Self {
        if df.is_finite() { Self::Student(df) } else { Self::Normal }
    }

    /// The degrees of freedom, infinite for the normal.
    pub fn df(self) -> f64 {
        match self {
            Self::Normal => f64::INFINITY,
            Self::Student(df) => df,
        }
    }

    /// The probability of exceeding `value`.
    pub fn tail(self, value: f64) -> f64 {
        match self {
            _ if value.is_nan() => f64::NAN,
            Self::Normal => 0.5 * libm::erfc(value / std::f64::consts::SQRT_2),
            Self::Student(df) => StudentsT::new(0.0, 1.0, df).map_or(f64::NAN, |t| t.sf(value)),
        }
    }

    /// The value that is exceeded with the given probability.
    pub fn critical(self, tail: f64) -> f64 {
        let normal = -Normal::standard().inverse_cdf(tail);
        match self {
            Self::Normal => normal,
            // The incomplete beta function is inverted poorly out here, where one term of the
            // Cornish-Fisher expansion is good to eight digits.
            Self::Student(df) if df > 1e4 => normal + (normal.powi(3) + normal) / (4.0 * df),
            Self::Student(df) => student_critical(df, tail),
        }
    }
}

/// The last value is remembered. It costs as much as a small fit, and the fits of a screen or of rolling
/// windows all ask for the same one.
fn student_critical(df: f64, tail: f64) -> f64 {
    thread_local!(static LAST: Cell<[f64; 3]> = const { Cell::new([f64::NAN; 3]) });
    if LAST.get()[..2] != [df, tail] {
        let value = StudentsT::new(0.0, 1.0, df).map_or(f64::NAN, |t| -t.inverse_cdf(tail));
        LAST.set([df, tail, value]);
    }
    LAST.get()[2]
}

/// The probability that a chi-square variable exceeds `value`.
pub fn chi_square_tail(value: f64, df: f64) -> f64 {
    if value <= 0.0 { 1.0 } else { checked_gamma_ur(df / 2.0, value / 2.0).unwrap_or(0.0) }
}

/// The probability that an F variable exceeds `value`.
pub fn f_tail(value: f64, df: f64, residual_df: f64) -> f64 {
    let valid = FisherSnedecor::new(df, residual_df).ok().filter(|_| !value.is_nan());
    valid.map_or(f64::NAN, |f| f.sf(value))
}

/// The probability that a noncentral chi-square variable exceeds `value`, as a Poisson mixture.
pub fn noncentral_chi_square_tail(value: f64, df: f64, noncentrality: f64) -> f64 {
    let rate = noncentrality / 2.0;
    if rate == 0.0 {
        return chi_square_tail(value, df);
    }
    if noncentrality.sqrt() > value.sqrt() + 10.0 {
        return 1.0;
    }
    let term = |j: usize| {
        let j = j as f64;
        let weight = libm::exp(j * libm::log(rate) - rate - ln_gamma(j + 1.0));
        weight * chi_square_tail(value, df + 2.0 * j)
    };
    (0..(rate + 10.0 * rate.sqrt()) as usize + 30).map(term).sum()
}
