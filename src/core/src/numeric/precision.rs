//! Sixteen numbers in double or in single precision, for long sums that are worth doing at twice the
//! speed wherever they are known to keep enough digits.

use super::lanes::{LANES, Lanes};
use super::random::{SINGLE_SIGNS, Signs};
use std::ops::{Add, Mul, Sub};

/// A number for each lane.
pub trait Precision:
    Copy
    + Default
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Mul<Self::Number, Output = Self>
{
    /// A number that every lane shares.
    type Number: Copy;

    /// The nearest such number.
    fn number(value: f64) -> Self::Number;

    /// The nearest number in each lane.
    fn rounded(lanes: Lanes) -> Self;

    /// The same numbers in double precision.
    fn widened(self) -> Lanes;

    /// One or minus one in each lane.
    fn signs(signs: Signs) -> Self;
}

impl Precision for Lanes {
    type Number = f64;

    #[inline]
    fn number(value: f64) -> f64 {
        value
    }

    #[inline(always)]
    fn rounded(lanes: Lanes) -> Self {
        lanes
    }

    #[inline(always)]
    fn widened(self) -> Lanes {
        self
    }

    #[inline(always)]
    fn signs(signs: Signs) -> Self {
        signs.lanes()
    }
}

/// Lanes in single precision, which has seven digits.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Singles(pub [f32; LANES]);

/// As for [`Lanes`], each operation is written out lane by lane.
macro_rules! singles {
    (|$lane:ident| $value:expr) => {
        singles!($lane, $value, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($lane:ident, $value:expr, $($at:literal)*) => {
        Singles([$({ let $lane: usize = $at; $value }),*])
    };
    ($trait:ident<$other:ty> $method:ident |$this:ident, $that:ident, $lane:ident| $value:expr) => {
        impl $trait<$other> for Singles {
            type Output = Self;
            #[inline(always)]
            fn $method($this, $that: $other) -> Self {
                singles!(|$lane| $value)
            }
        }
    };
}
singles!(Add<Self> add |self, other, lane| self.0[lane] + other.0[lane]);
singles!(Sub<Self> sub |self, other, lane| self.0[lane] - other.0[lane]);
singles!(Mul<Self> mul |self, other, lane| self.0[lane] * other.0[lane]);
singles!(Mul<f32> mul |self, other, lane| self.0[lane] * other);

impl Precision for Singles {
    type Number = f32;

    #[inline]
    fn number(value: f64) -> f32 {
        value as f32
    }

    #[inline(always)]
    fn rounded(lanes: Lanes) -> Self {
        singles!(|lane| lanes.0[lane] as f32)
    }

    #[inline(always)]
    fn widened(self) -> Lanes {
        // Otherwise the compiler makes the sums before this in vectors of half the width.
        Lanes::widened(&std::hint::black_box(self).0)
    }

    #[inline(always)]
    fn signs(signs: Signs) -> Self {
        let [low, high] = signs.0.to_le_bytes();
        let bytes = [&SINGLE_SIGNS[usize::from(low)], &SINGLE_SIGNS[usize::from(high)]];
        singles!(|lane| bytes[lane / 8][lane % 8])
    }
}
