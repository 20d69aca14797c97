//! Finding every local minimum of a weighted sum of logarithms of polynomials on `[0, inf)`.
//!
//! The derivative of such a sum has a polynomial numerator. Descartes' rule of signs usually shows
//! at once that it has one positive root; otherwise the roots of its derivatives separate its own.
//! So no minimum is missed, however narrow, and no grid is searched.

use smallvec::SmallVec;

/// Room for the numerator and denominator of the derivative.
const SIZE: usize = 12;
/// Stands for a minimum at infinity.
const FAR: f64 = 1e9;

/// Points on the half-line, in increasing order.
pub type Points = SmallVec<[f64; 4]>;

/// The product of two polynomials, each given from its constant term up, cut to `R` terms.
#[inline(always)]
pub fn product<const N: usize, const M: usize, const R: usize>(
    a: [f64; N],
    b: [f64; M],
) -> [f64; R] {
    let mut result = [0.0; R];
    for j in 0..M {
        for i in 0..N.min(R.saturating_sub(j)) {
            result[i + j] += a[i] * b[j];
        }
    }
    result
}

/// The polynomial `a + weight * b`, where `b` is no longer than `a`.
#[inline(always)]
pub fn plus<const N: usize, const M: usize>(mut a: [f64; N], weight: f64, b: [f64; M]) -> [f64; N] {
    for i in 0..M {
        a[i] += weight * b[i];
    }
    a
}

/// The square of a polynomial of degree one.
#[inline(always)]
pub fn square(line: [f64; 2]) -> [f64; 3] {
    product(line, line)
}

/// The derivative of `sum weight * log(polynomial)`, as a ratio of polynomials.
#[derive(Clone, Copy, Debug)]
pub struct LogSum {
    numerator: [f64; SIZE],
    denominator: [f64; SIZE],
    degree: usize,
    /// The sum grows like this times `log(z)`.
    growth: f64,
}

impl LogSum {
    /// The empty sum.
    pub const ZERO: Self = {
        let mut denominator = [0.0; SIZE];
        denominator[0] = 1.0;
        Self { numerator: [0.0; SIZE], denominator, degree: 0, growth: 0.0 }
    };

    /// Adds `weight * log(polynomial)`. The polynomial must be positive on the half-line.
    #[inline(always)]
    pub fn with<const M: usize>(&self, weight: f64, polynomial: [f64; M]) -> Self {
        let mut slope = [0.0; M];
        for i in 1..M {
            slope[i - 1] = i as f64 * polynomial[i];
        }
        let added: [f64; SIZE] = product(self.denominator, slope);
        Self {
            numerator: plus(product(self.numerator, polynomial), weight, added),
            denominator: product(self.denominator, polynomial),
            degree: self.degree + M - 1,
            growth: self.growth + weight * (M - 1) as f64,
        }
    }

    /// The second derivative at a point where the first is zero.
    #[inline]
    pub fn curvature_at_minimum(&self, z: f64) -> f64 {
        value_and_slope(&self.numerator[..self.degree], z).1
            / value_and_slope(&self.denominator[..=self.degree], z).0
    }

    /// All local minima, either end included. A good `guess` saves time.
    #[inline]
    pub fn minima(&self, guess: f64) -> Points {
        // Without growth the leading coefficient is zero but for rounding.
        let terms = if self.growth == 0.0 { self.degree - 1 } else { self.degree };
        let slope = trimmed(&self.numerator[..terms]);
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
}

/// Drops zero coefficients at both ends, which changes no sign on the half-line.
#[inline]
fn trimmed(polynomial: &[f64]) -> &[f64] {
    let first = polynomial.iter().position(|&c| c != 0.0).unwrap_or(0);
    let end = polynomial.iter().rposition(|&c| c != 0.0).map_or(0, |last| last + 1);
    &polynomial[first..end]
}

#[inline]
fn value_and_slope(polynomial: &[f64], z: f64) -> (f64, f64) {
    polynomial.iter().rev().fold((0.0, 0.0), |(value, slope), c| (value * z + c, slope * z + value))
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
        if is_only_root(polynomial, root) {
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

/// Whether Descartes' rule, applied on each side of a root, shows that there is no other.
#[inline]
fn is_only_root(polynomial: &[f64], root: f64) -> bool {
    // In units of the root, shifting by one covers the points above it; reversed, those below.
    let (size, mut power, mut both) = (polynomial.len(), 1.0, [[0.0; 2]; SIZE]);
    for (i, c) in polynomial.iter().enumerate() {
        (both[i][0], both[size - 1 - i][1]) = (c * power, c * power);
        power *= root;
    }
    let (mut positive, mut negative) = ([true; 2], [true; 2]);
    for done in 0..size {
        let mut sum = [0.0; 2];
        for entry in both[done..size].iter_mut().rev() {
            sum = [sum[0] + entry[0], sum[1] + entry[1]];
            *entry = sum;
        }
        // The constant term is the value at the root itself.
        for side in (0..2).filter(|_| done > 0) {
            positive[side] &= sum[side] > 0.0;
            negative[side] &= sum[side] < 0.0;
        }
    }
    (positive[0] && negative[1]) || (negative[0] && positive[1])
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
        let minima = LogSum::ZERO.with(0.01, narrow).with(50.0, broad).minima(5.0);
        assert_eq!(minima.len(), 2);
        assert!((minima[0] - 0.3).abs() < 1e-6 && (minima[1] - 5.0).abs() < 1e-3);
    }

    #[test]
    fn monotone_sums_have_their_minimum_at_an_end() {
        assert_eq!(LogSum::ZERO.with(1.0, [1.0, 1.0]).minima(1.0)[..], [0.0]);
        assert_eq!(LogSum::ZERO.with(-1.0, [1.0, 1.0]).minima(1.0)[..], [FAR]);
    }
}
