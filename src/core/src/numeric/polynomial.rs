//! Finding every local minimum of a weighted sum of logarithms of polynomials on `[0, inf)`.
//!
//! The derivative of such a sum has a polynomial numerator. Descartes' rule of signs usually shows
//! at once that it has one positive root; otherwise the roots of its derivatives separate its own.
//! So no minimum is missed, however narrow, and no grid is searched.

use super::lanes::{LANES, Lanes, Real, kernel, row_by_row};
use smallvec::SmallVec;

/// Room for the numerator and denominator of the derivative.
const SIZE: usize = 12;
/// Stands for a minimum at infinity.
const FAR: f64 = 1e9;

/// Points on the half-line, in increasing order.
pub type Points = SmallVec<[f64; 4]>;

/// The product of two polynomials, each given from its constant term up, cut to `R` terms.
#[inline(always)]
pub fn product<T: Real, const N: usize, const M: usize, const R: usize>(
    a: [T; N],
    b: [T; M],
) -> [T; R] {
    let mut result = [T::from(0.0); R];
    for j in 0..M {
        for i in 0..N.min(R.saturating_sub(j)) {
            result[i + j] += a[i] * b[j];
        }
    }
    result
}

/// The polynomial `a + weight * b`, where `b` is no longer than `a`.
#[inline(always)]
pub fn plus<T: Real, const N: usize, const M: usize>(
    mut a: [T; N],
    weight: T,
    b: [T; M],
) -> [T; N] {
    for i in 0..M {
        a[i] += weight * b[i];
    }
    a
}

/// The square of a polynomial of degree one.
#[inline(always)]
pub fn square<T: Real>(line: [T; 2]) -> [T; 3] {
    product(line, line)
}

/// The derivative of `sum weight * log(polynomial)`, as a ratio of polynomials.
#[derive(Clone, Copy, Debug)]
pub struct LogSum<T = f64> {
    numerator: [T; SIZE],
    denominator: [T; SIZE],
    degree: usize,
    /// The sum grows like this times `log(z)`.
    growth: f64,
}

impl<T: Real> LogSum<T> {
    /// The empty sum.
    #[inline(always)]
    pub fn zero() -> Self {
        let (numerator, mut denominator) = ([T::from(0.0); SIZE], [T::from(0.0); SIZE]);
        denominator[0] = T::from(1.0);
        Self { numerator, denominator, degree: 0, growth: 0.0 }
    }

    /// Adds `weight * log(polynomial)`. The polynomial must be positive on the half-line.
    #[inline(always)]
    pub fn with<const M: usize>(&self, weight: f64, polynomial: [T; M]) -> Self {
        self.and(weight, &polynomial)
    }

    fn and(&self, weight: f64, polynomial: &[T]) -> Self {
        kernel!(T, {
            let (mut sum, degree) = (Self::zero(), polynomial.len() - 1);
            sum.denominator[0] = T::from(0.0);
            for i in 0..self.degree + 1 {
                let (above, below) = (self.numerator[i], self.denominator[i]);
                for (j, &coefficient) in polynomial.iter().enumerate() {
                    row_by_row::<T>();
                    let term = below * coefficient;
                    sum.denominator[i + j] += term;
                    sum.numerator[i + j] += above * coefficient;
                    if j > 0 {
                        sum.numerator[i + j - 1] += term * (weight * j as f64);
                    }
                }
            }
            (sum.degree, sum.growth) = (self.degree + degree, self.growth + weight * degree as f64);
            sum
        })
    }

    /// The second derivative at a point where the first is zero.
    #[inline(always)]
    pub fn curvature_at_minimum(&self, z: T) -> T {
        value_and_slope(&self.numerator[..self.degree], z).1
            / value_and_slope(&self.denominator[..=self.degree], z).0
    }

    /// The numerator. Without growth its leading coefficient is zero but for rounding.
    #[inline(always)]
    fn slope(&self) -> &[T] {
        &self.numerator[..self.degree - usize::from(self.growth == 0.0)]
    }
}

/// Chooses among the local minima of one lane.
pub type Choose<'a> = &'a dyn Fn(usize, &[f64]) -> f64;

/// Numbers for which the lowest point of a [`LogSum`] can be found.
pub trait Line: Real {
    /// That point, and whether in some lane it has yet to be compared with zero.
    fn lowest(sum: &LogSum<Self>, guess: Self, best: Choose) -> (Self, bool);
}

impl Line for f64 {
    #[inline]
    fn lowest(sum: &LogSum, guess: f64, best: Choose) -> (f64, bool) {
        (only_or_best(sum.slope(), guess, 0, best), false)
    }
}

#[inline(never)]
fn only_or_best(slope: &[f64], guess: f64, lane: usize, best: Choose) -> f64 {
    match minima(slope, guess)[..] {
        [only] => only,
        ref several => best(lane, several),
    }
}

impl Line for Lanes {
    /// Newton's method runs in every lane at once. A lane in which no other minimum can then be
    /// ruled out is solved by itself.
    fn lowest(sum: &LogSum<Self>, guess: Self, best: Choose) -> (Self, bool) {
        kernel!({
            let (slope, zero, one) = (sum.slope(), Self::from(0.0), Self::from(1.0));
            let (first, last) = (slope[0], slope[slope.len() - 1]);
            // A slope that has one sign at both ends and at the guess may have no root at all.
            let mut moves = (first * last)
                .if_negative(one, (first * value_and_slope(slope, guess).0).if_negative(one, zero));
            if (0..LANES).any(|lane| moves.0[lane] == 0.0) {
                moves = (changes_beside(slope, guess) * -1.0).if_negative(one, moves);
            }
            let (mut z, mut step) = (guess, zero);
            let settled =
                |step: &Self, z: &Self, lane: usize| step.0[lane].abs() <= 1e-6 * z.0[lane];
            for _ in 0..8 {
                // The sum's own curvature leads to the root far sooner than the numerator's does.
                let (value, change) = value_and_slope(slope, z);
                let (below, below_change) = value_and_slope(&sum.denominator[..=sum.degree], z);
                step = value * below / (change * below - value * below_change);
                // Where the curvature is negative, the step is a fixed one downhill.
                step =
                    (step * value).if_negative(z * value.if_negative(one * -1.0, one * 0.5), step);
                step = (z * 0.8 - step)
                    .if_negative(z * 0.8, (z * 4.0 + step).if_negative(z * -4.0, step));
                step = (moves - 0.5).if_negative(zero, step);
                z -= step;
                if (0..LANES).fold(true, |all, lane| all & settled(&step, &z, lane)) {
                    break;
                }
            }
            let doubt = match *slope {
                [_, b, c, d, e] => several_roots([b, c, d, e], z),
                _ => changes_beside(slope, z),
            };
            let (mut points, mut rival) = (z, false);
            for lane in 0..LANES {
                let (first, last) = (first.0[lane], last.0[lane]);
                if moves.0[lane] == 0.0 && first * last > 0.0 {
                    points.0[lane] = if first > 0.0 { 0.0 } else { FAR };
                } else if doubt.0[lane] == 0.0
                    && first != 0.0
                    && last > 0.0
                    && settled(&step, &z, lane)
                {
                    rival |= first > 0.0;
                } else {
                    let mut alone = [0.0; SIZE];
                    alone.iter_mut().zip(slope).for_each(|(own, all)| *own = all.0[lane]);
                    points.0[lane] = only_or_best(&alone[..slope.len()], guess.0[lane], lane, best);
                }
            }
            (points, rival)
        })
    }
}

/// Zero where a quartic with this root has at most one other positive root. Its constant term is
/// left out, being implied by the root.
#[inline(always)]
fn several_roots([b, c, d, e]: [Lanes; 4], root: Lanes) -> Lanes {
    // Dividing by the root leaves a cubic, which has two positive roots only if it is below zero at
    // a positive minimum, and above zero before that.
    let square = d + e * root;
    let linear = c + square * root;
    let cubic = [b + linear * root, linear, square, e];
    let (spread, zero) = (square * square - e * linear * 3.0, <Lanes>::from(0.0));
    let reach = spread.if_negative(zero, spread).sqrt();
    let (peak, trough) = ((square + reach) / (e * -3.0), (reach - square) / (e * 3.0));
    let high = value_and_slope(&cubic, peak.if_negative(zero, peak)).0;
    let low = value_and_slope(&cubic, trough.if_negative(zero, trough)).0;
    (high * low * -1.0).if_negative(zero, <Lanes>::from(1.0))
}

impl LogSum {
    /// All local minima, either end included. A good `guess` saves time.
    #[inline]
    pub fn minima(&self, guess: f64) -> Points {
        minima(self.slope(), guess)
    }
}

/// The points at which a slope turns from falling to rising, either end included.
#[inline]
fn minima(slope: &[f64], guess: f64) -> Points {
    let slope = trimmed(slope);
    let mut rising = slope.first().is_none_or(|&c| c > 0.0);
    let mut minima = Points::new();
    if rising {
        minima.push(0.0);
    }
    for root in crossings(slope, guess) {
        rising = !rising;
        if rising {
            minima.push(root.min(FAR));
        }
    }
    if !rising {
        minima.push(FAR);
    }
    minima
}

/// Drops zero coefficients at both ends, which changes no sign on the half-line.
#[inline]
fn trimmed(polynomial: &[f64]) -> &[f64] {
    let first = polynomial.iter().position(|&c| c != 0.0).unwrap_or(0);
    let end = polynomial.iter().rposition(|&c| c != 0.0).map_or(0, |last| last + 1);
    &polynomial[first..end]
}

#[inline(always)]
fn value_and_slope<T: Real>(polynomial: &[T], z: T) -> (T, T) {
    let (mut value, mut slope) = (T::from(0.0), T::from(0.0));
    for &coefficient in polynomial.iter().rev() {
        row_by_row::<T>();
        (value, slope) = (value * z + coefficient, slope * z + value);
    }
    (value, slope)
}

/// The positive points at which a trimmed polynomial changes sign.
fn crossings(polynomial: &[f64], guess: f64) -> Points {
    // A zero counts as negative, which can only overstate the number of changes.
    let changes = polynomial.windows(2).filter(|c| (c[0] > 0.0) != (c[1] > 0.0)).count();
    let mut roots = Points::new();
    if changes == 0 {
        return roots;
    }
    let (mut low, mut positive) = (0.0, polynomial[0] > 0.0);
    if changes > 1 && changes % 2 == 1 {
        let root = refine(polynomial, (low, f64::INFINITY), positive, guess);
        if changes_beside(polynomial, root) == 0.0 {
            roots.push(root);
            return roots;
        }
    }
    if changes > 1 {
        let mut slope = [0.0; SIZE];
        for (i, c) in polynomial.iter().enumerate().skip(1) {
            slope[i - 1] = i as f64 * c;
        }
        for turn in crossings(trimmed(&slope), guess) {
            if (value_and_slope(polynomial, turn).0 > 0.0) != positive {
                roots.push(refine(polynomial, (low, turn), positive, guess));
                positive = !positive;
            }
            low = turn;
        }
    }
    if (polynomial[polynomial.len() - 1] > 0.0) != positive {
        roots.push(refine(polynomial, (low, f64::INFINITY), positive, guess));
    }
    roots
}

/// Descartes' rule on each side of a pivot: how many coefficients, other than the value at the pivot
/// itself, differ in sign from the last. If none does, no side has a root that its ends do not show.
fn changes_beside<T: Real>(polynomial: &[T], pivot: T) -> T {
    kernel!(T, {
        // In units of the pivot, shifting by one covers the points above it; reversed, those below.
        let (size, zero, mut power) = (polynomial.len(), T::from(0.0), T::from(1.0));
        let mut both = [[zero; 2]; SIZE];
        for (i, &coefficient) in polynomial.iter().enumerate() {
            (both[i][0], both[size - 1 - i][1]) = (coefficient * power, coefficient * power);
            power *= pivot;
        }
        let (ends, mut changes) = ([polynomial[size - 1], polynomial[0]], zero);
        for done in 0..size {
            let mut sum = [zero; 2];
            for entry in both[done..size].iter_mut().rev() {
                row_by_row::<T>();
                sum = [sum[0] + entry[0], sum[1] + entry[1]];
                *entry = sum;
            }
            for side in 0..2 * usize::from(done > 0) {
                changes = (sum[side] * ends[side] * -1.0).if_negative(changes, changes + 1.0);
            }
        }
        changes
    })
}

/// Newton's method, kept within a bracket that is halved on the log scale when progress is slow.
#[inline]
fn refine(polynomial: &[f64], bracket: (f64, f64), positive_below: bool, guess: f64) -> f64 {
    let (mut low, mut high) = bracket;
    let middle = |low: f64, high: f64| match (low > 0.0, high.is_finite()) {
        (true, true) => (low * high).sqrt(),
        (true, false) => low * 3.0,
        (false, true) => high / 3.0,
        (false, false) => 1.0,
    };
    let mut z = if low < guess && guess < high { guess } else { middle(low, high) };
    let mut allowed = f64::INFINITY;
    for _ in 0..400 {
        let (value, slope) = value_and_slope(polynomial, z);
        let step = value / slope;
        if step.abs() <= 1e-8 * z {
            return z - step;
        }
        if (value > 0.0) == positive_below {
            low = z;
        } else {
            high = z;
        }
        if high - low <= 1e-15 * low {
            break;
        }
        let newton = z - step;
        let accepted = low < newton && newton < high && step.abs() < allowed;
        let next = if accepted { newton } else { middle(low, high) };
        allowed = if accepted { 0.6 * step.abs() } else { f64::INFINITY };
        z = next;
    }
    z
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_minimum_is_found_beside_a_broad_one() {
        let narrow = plus(square([-0.3, 1.0]), 1e-10, [1.0]);
        let broad = plus(square([-5.0, 1.0]), 1.0, [1.0]);
        let minima = LogSum::zero().with(0.01, narrow).with(50.0, broad).minima(5.0);
        assert_eq!(minima.len(), 2);
        assert!((minima[0] - 0.3).abs() < 1e-6 && (minima[1] - 5.0).abs() < 1e-3);
    }

    #[test]
    fn monotone_sums_have_their_minimum_at_an_end() {
        assert_eq!(LogSum::zero().with(1.0, [1.0, 1.0]).minima(1.0)[..], [0.0]);
        assert_eq!(LogSum::zero().with(-1.0, [1.0, 1.0]).minima(1.0)[..], [FAR]);
    }
}
