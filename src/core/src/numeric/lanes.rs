//! Arithmetic on many numbers at once, with instructions chosen at run time.
//!
//! The number of lanes and the order of operations are fixed, and no multiplication is fused with
//! an addition, so every instruction set gives the same bits.
//!
//! A kernel is compiled once for each instruction set, with all that it inlines. So large steps are
//! kernels of their own, and only small ones are `#[inline(always)]`.

use super::watch::summing;
use nalgebra::Scalar;
use num_traits::{One, Zero};
use pulp::Arch;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Sub, SubAssign};
use std::sync::LazyLock;

/// How many paths or draws move together. Sixteen hide the latency of a recursion.
pub const LANES: usize = 16;

/// The best instructions of this CPU, unless the environment has `PREDREG_SIMD=off`.
static CHOSEN: LazyLock<Arch> = LazyLock::new(|| match std::env::var("PREDREG_SIMD") {
    Ok(value) if value == "off" => Arch::Scalar,
    _ => Arch::new(),
});

/// Evaluates an expression with the best instructions, which reach only what it inlines. Given a
/// [`Real`] type first, it does so only if that has several lanes.
macro_rules! kernel {
    ($body:expr) => {
        $crate::numeric::lanes::kernel!($crate::numeric::lanes::Lanes, $body)
    };
    ($real:ty, $body:expr) => {
        <$real as $crate::numeric::lanes::Real>::dispatch(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use kernel;

/// Marks a loop over rows of lanes, which the compiler must leave in order. It would otherwise put
/// several rows in one vector, by gathers, at half the speed.
#[inline(always)]
pub fn row_by_row<T: Real>() {
    if const { T::COUNT > 1 } {
        std::hint::black_box(());
    }
}

/// One number for each lane. A loop with many running sums takes four or eight lanes at a time, so
/// that the sums stay in registers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
pub struct Lanes<const N: usize = LANES>(pub [f64; N]);

impl Lanes {
    /// Numbers held in single precision.
    #[inline(always)]
    pub fn widened(values: &[f32; LANES]) -> Self {
        Self::from_fn(|lane| f64::from(values[lane]))
    }

    /// The lanes from `first` on that a narrower number holds.
    #[inline(always)]
    pub fn part<T: Real>(&self, first: usize) -> T {
        let lanes = &self.0[first..first + T::COUNT];
        T::from_fn(|lane| lanes[lane])
    }

    /// Puts such a part back.
    #[inline(always)]
    pub fn set_part<T: Real>(&mut self, first: usize, mut part: T) {
        self.0[first..first + T::COUNT].copy_from_slice(part.lanes_mut());
    }
}

/// One number or a lane of them, so that a formula is written once for both. It may fill a matrix.
pub trait Real:
    Copy
    + Default
    + Scalar
    + Send
    + Sync
    + Zero
    + One
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
{
    /// How many lanes it has.
    const COUNT: usize;

    /// The numbers that a function gives for each lane.
    fn from_fn(value: impl Fn(usize) -> f64) -> Self;

    /// The number in one lane.
    fn lane(&self, lane: usize) -> f64;

    /// Every lane's number.
    fn lanes_mut(&mut self) -> &mut [f64];

    /// Runs a kernel.
    #[inline(always)]
    fn dispatch<R>(kernel: impl FnOnce() -> R) -> R {
        if const { Self::COUNT == 1 } { kernel() } else { CHOSEN.dispatch(kernel) }
    }

    /// A function of each lane's number.
    #[inline(always)]
    fn each(self, function: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(|lane| function(self.lane(lane)))
    }

    /// A function of each lane's two numbers.
    #[inline(always)]
    fn zip(self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        Self::from_fn(|lane| join(self.lane(lane), other.lane(lane)))
    }

    /// The square root.
    #[inline(always)]
    fn sqrt(self) -> Self {
        self.each(f64::sqrt)
    }

    /// The smaller of two numbers, or `other` if either is NaN.
    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    /// The larger of two numbers, or `other` if either is NaN.
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    /// The reciprocal, or zero for a number that is not above `floor`.
    #[inline(always)]
    fn reciprocal_above(self, floor: Self) -> Self {
        Self::from(1.0) / self.zip(floor, |a, floor| if a > floor { a } else { f64::INFINITY })
    }

    /// `yes` where this is below zero, and `no` elsewhere.
    #[inline(always)]
    fn if_negative(self, yes: Self, no: Self) -> Self {
        Self::from_fn(|lane| {
            let (yes, no) = (yes.lane(lane), no.lane(lane));
            if self.lane(lane) < 0.0 { yes } else { no }
        })
    }

    /// The natural logarithm, of a positive number of ordinary size. In lanes a power of two is
    /// taken out, and the rest is the series of `2 atanh((x - 1) / (x + 1))`.
    fn ln(self) -> Self {
        use std::f64::consts::{FRAC_1_SQRT_2, LN_2};
        const WHOLE: f64 = (1_u64 << 52) as f64;
        const SHIFT: u64 = 1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits();
        if const { Self::COUNT == 1 } {
            return self.each(libm::log);
        }
        let exponent = |x: f64| x.to_bits().wrapping_add(SHIFT) >> 52;
        let rest = |x: f64| x.to_bits().wrapping_sub(exponent(x).wrapping_sub(1023) << 52);
        kernel!({
            let power = self.each(|x| f64::from_bits(WHOLE.to_bits() | exponent(x)));
            let (power, rest) = (power - (WHOLE + 1023.0), self.each(|x| f64::from_bits(rest(x))));
            let ratio = (rest - 1.0) / (rest + 1.0);
            let (square, mut series) = (ratio * ratio, Self::from(1.0 / 19.0));
            for term in (0..9).rev() {
                series = series * square + 1.0 / f64::from(2 * term + 1);
            }
            (self * -1.0).if_negative(power * LN_2 + ratio * series * 2.0, Self::from(f64::NAN))
        })
    }
}

impl Real for f64 {
    const COUNT: usize = 1;

    fn from_fn(value: impl Fn(usize) -> f64) -> Self {
        value(0)
    }

    fn lane(&self, _: usize) -> f64 {
        *self
    }

    fn lanes_mut(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }
}

impl<const N: usize> Default for Lanes<N> {
    #[inline(always)]
    fn default() -> Self {
        Self([0.0; N])
    }
}

/// Each operation is written out lane by lane. Loops would give the same instructions, but a kernel
/// with hundreds of them takes far longer to compile.
macro_rules! width {
    ($width:literal: $($lane:literal)*) => {
        impl Real for Lanes<$width> {
            const COUNT: usize = $width;

            #[inline(always)]
            fn from_fn(value: impl Fn(usize) -> f64) -> Self {
                Self([$(value($lane)),*])
            }

            #[inline]
            fn lane(&self, lane: usize) -> f64 {
                self.0[lane]
            }

            #[inline]
            fn lanes_mut(&mut self) -> &mut [f64] {
                &mut self.0
            }
        }

        impl From<f64> for Lanes<$width> {
            #[inline(always)]
            fn from(value: f64) -> Self {
                Self([$({ let _ = $lane; value }),*])
            }
        }

        impl Zero for Lanes<$width> {
            fn zero() -> Self {
                Self::default()
            }

            fn is_zero(&self) -> bool {
                *self == Self::default()
            }
        }

        impl One for Lanes<$width> {
            fn one() -> Self {
                Self::from(1.0)
            }
        }

        width!(Add add +, $width: $($lane)*);
        width!(Sub sub -, $width: $($lane)*);
        width!(Mul mul *, $width: $($lane)*);
        width!(Div div /, $width: $($lane)*);
        width!(AddAssign add_assign Add::add => $width);
        width!(SubAssign sub_assign Sub::sub => $width);
        width!(MulAssign mul_assign Mul::mul => $width);
        width!(DivAssign div_assign Div::div => $width);
    };
    ($trait:ident $method:ident $op:tt, $width:literal: $($lane:literal)*) => {
        impl $trait for Lanes<$width> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self([$(self.0[$lane] $op other.0[$lane]),*])
            }
        }
        impl $trait<f64> for Lanes<$width> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self([$(self.0[$lane] $op other),*])
            }
        }
    };
    ($trait:ident $method:ident $by:path => $width:literal) => {
        impl $trait for Lanes<$width> {
            #[inline(always)]
            fn $method(&mut self, other: Self) {
                *self = $by(*self, other);
            }
        }
    };
}
width!(4: 0 1 2 3);
width!(8: 0 1 2 3 4 5 6 7);
width!(16: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);

/// The sum of `term(a[t], b[t])` over the shorter slice. Single numbers go in pairs into eight
/// running sums.
#[inline(always)]
pub fn sum_pairs<T: Real, B: Copy>(a: &[T], b: &[B], term: impl Fn(T, B) -> T) -> T {
    summing(a.len());
    if T::COUNT > 1 || a.len() < 16 {
        return short_sum(a, b, term);
    }
    let length = a.len().min(b.len());
    let (a_chunks, a_rest) = pulp::as_arrays::<16, _>(&a[..length]);
    let (b_chunks, b_rest) = pulp::as_arrays::<16, _>(&b[..length]);
    let mut sums = [T::default(); 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..8 {
            sums[lane] += term(a[lane], b[lane]) + term(a[lane + 8], b[lane + 8]);
        }
    }
    // Otherwise the compiler makes the running sums in vectors of half the width.
    joined(std::hint::black_box(sums), a_rest, b_rest, term)
}

/// The total of eight running sums, and of the terms of the few rows that they left over.
#[inline(always)]
pub(super) fn joined<T: Real, B: Copy>(
    sums: [T; 8],
    left: &[T],
    right: &[B],
    term: impl Fn(T, B) -> T,
) -> T {
    let [a, b, c, d, e, f, g, h] = sums;
    short_sum(left, right, term) + (((a + e) + (c + g)) + ((b + f) + (d + h)))
}

#[inline(always)]
fn short_sum<T: Real, B: Copy>(a: &[T], b: &[B], term: impl Fn(T, B) -> T) -> T {
    let mut sum = T::default();
    for (&a, &b) in a.iter().zip(b) {
        row_by_row::<T>();
        sum += term(a, b);
    }
    sum
}

/// The inner product of two short lists, over the shorter, for use inside a kernel.
#[inline(always)]
pub fn inner<T: Real>(a: &[T], b: &[T]) -> T {
    short_sum(
        a,
        b,
        #[inline(always)]
        |a, b| a * b,
    )
}

/// The inner product of two series, over the shorter.
pub fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    kernel!(sum_pairs(
        a,
        b,
        #[inline(always)]
        |a, b| a * b
    ))
}

/// The arithmetic mean.
pub fn mean<T: Real>(values: &[T]) -> T {
    kernel!(sum_pairs(values, values, |value, _| value) / values.len() as f64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::{Seed, normal};

    #[test]
    fn the_logarithm_in_lanes_is_the_library_one() {
        let mut stream = Seed(2).stream();
        for spread in [1e-9, 0.01, 1.0, 100.0].repeat(200) {
            let values: Lanes =
                Lanes(std::array::from_fn(|_| (spread * normal(&mut stream)).exp()));
            for (value, log) in values.0.iter().zip(values.ln().0) {
                assert!((log - value.ln()).abs() <= 4.0 * f64::EPSILON * log.abs(), "{value}");
            }
        }
        assert!([-1.0, f64::NAN].iter().all(|&x| <Lanes>::from(x).ln().0[0].is_nan()));
    }
}
