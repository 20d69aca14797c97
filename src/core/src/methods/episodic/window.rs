//! The IVX statistic of one window, from sums that rows can enter and leave.

use crate::numeric::lanes::{Real, inner, kernel, row_by_row};
use crate::numeric::sweep::{eliminate, row, slopes};

/// A sum of squares below this, for each row of the standardised sample, is what rounding has left.
const ROUNDING: f64 = 1e-12;

/// The sums over a window. With `k` predictors, `w = (x, y, 1)` has `k + 2` entries. A symmetric
/// matrix is its lower triangle, by row.
pub(super) struct Window<T> {
    robust: bool,
    floor: f64,
    rows: f64,
    /// The sums of `w w'`.
    squares: Vec<T>,
    /// The sums of `z w'`, by row.
    across: Vec<T>,
    /// The sums of `z z'`, each entry of which if robust is a matrix of its products with `w w'`.
    weights: Vec<T>,
    /// One row's `w`, or the weights on it that give the least-squares residual.
    w: Vec<T>,
    /// Room for a linear system.
    matrix: Vec<T>,
}

/// The reciprocal, or NaN for a number that is not above `floor`.
#[inline(always)]
fn reciprocal<T: Real>(value: T, floor: f64) -> T {
    T::from(1.0) / value.each(|value| if value > floor { value } else { f64::NAN })
}

impl<T: Real> Window<T> {
    pub fn new(k: usize, robust: bool, sample_rows: usize) -> Self {
        let (blank, p) = (|size: usize| vec![T::default(); size], k + 2);
        Self {
            robust,
            floor: ROUNDING * sample_rows as f64,
            rows: 0.0,
            squares: blank(row(p)),
            across: blank(k * p),
            weights: blank(row(k) * if robust { row(p) } else { 1 }),
            w: blank(p),
            matrix: blank(row(2 * k + 1)),
        }
    }

    pub fn clear(&mut self) {
        self.rows = 0.0;
        for sums in [&mut self.squares, &mut self.across, &mut self.weights] {
            sums.fill(T::default());
        }
    }

    /// Adds row `t` of the regression's `columns`, or with a sign of -1 takes it out.
    #[inline(always)]
    pub fn count(&mut self, k: usize, columns: &[&[T]], z: &[Vec<T>], t: usize, sign: f64) {
        let p = k + 2;
        let (w, squares) = (&mut self.w[..p], &mut self.squares[..row(p)]);
        for (w, column) in w.iter_mut().zip(&columns[..=k]) {
            *w = column[t];
        }
        w[k + 1] = T::from(1.0);
        self.rows += sign;
        for a in 0..k + 1 {
            squares[row(k + 1) + a] += w[a] * sign;
            add(&mut squares[row(a)..row(a + 1)], w[a] * sign, w);
        }
        for i in 0..k {
            let signed = z[i][t] * sign;
            add(&mut self.across[i * p..][..p], signed, w);
            for (j, other) in z[..i + 1].iter().enumerate() {
                let (at, pair) = (row(i) + j, signed * other[t]);
                if !self.robust {
                    self.weights[at] += pair;
                    continue;
                }
                for a in 0..p {
                    add(&mut self.weights[at * row(p) + row(a)..][..a + 1], pair * w[a], w);
                }
            }
        }
    }

    /// Fits least squares, leaves the residual's weights in `w`, and gives its mean square.
    #[inline(always)]
    fn regress(&mut self, k: usize) -> T {
        let (share, floor) = (1.0 / self.rows, self.floor);
        let (squares, totals) = self.squares.split_at(row(k + 1));
        let (matrix, w) = (&mut self.matrix[..row(k + 1)], &mut self.w[..k + 2]);
        for a in 0..k + 1 {
            for b in 0..a + 1 {
                row_by_row::<T>();
                matrix[row(a) + b] = squares[row(a) + b] - totals[a] * totals[b] * share;
            }
        }
        eliminate(
            matrix,
            k,
            k + 1,
            #[inline(always)]
            |_, pivot| reciprocal(pivot, floor),
        );
        slopes(matrix, &mut w[..k]);
        w[k] = T::from(-1.0);
        w[k + 1] = inner(&w[..k + 1], totals) * -share;
        matrix[row(k) + k] * share
    }

    /// The centred product of instrument `i` with a predictor, or in column `k` with the response.
    #[inline(always)]
    fn centred(&self, k: usize, i: usize, column: usize) -> T {
        let across = &self.across[i * (k + 2)..][..k + 2];
        across[column] - across[k + 1] * (1.0 / self.rows) * self.squares[row(k + 1) + column]
    }

    /// Writes `M` at the head of the matrix.
    #[inline(always)]
    fn meat(&mut self, k: usize) {
        let (p, variance) = (k + 2, self.regress(k));
        for at in 0..row(k) {
            let mut sum = T::default();
            if self.robust {
                let (weights, w) = (&self.weights[at * row(p)..], &self.w[..p]);
                for a in 0..p {
                    let earlier = inner(&w[..a], &weights[row(a)..][..a]);
                    sum += w[a] * (earlier * 2.0 + w[a] * weights[row(a) + a]);
                }
            } else {
                sum = self.weights[at] * variance;
            }
            self.matrix[at] = sum;
        }
    }

    /// The Wald statistic of every slope, which for one slope takes the slope's sign.
    #[inline(always)]
    pub fn statistic(&mut self, k: usize) -> T {
        self.meat(k);
        for i in 0..k {
            self.matrix[row(k) + i] = self.centred(k, i, k);
        }
        let (floor, sign) = (self.floor, self.matrix[row(k)] * self.centred(k, 0, 0));
        self.matrix[row(k) + k] = T::default();
        eliminate(
            &mut self.matrix,
            k,
            k + 1,
            #[inline(always)]
            |_, pivot| reciprocal(pivot, floor),
        );
        let wald = self.matrix[row(k) + k] * -1.0;
        if k == 1 { wald.zip(sign, f64::copysign) } else { wald }
    }

    /// Leaves minus `X'Z M^-1 Z'X` after `M`, with its predictors in an `order` and then the response,
    /// and makes the first `count` of them regressors.
    fn weigh(&mut self, k: usize, order: &[usize], count: usize) {
        kernel!(T, {
            self.meat(k);
            for (at, &column) in order.iter().chain([&k]).enumerate() {
                self.matrix[row(k + at) + k..row(k + at + 1)].fill(T::default());
                for i in 0..k {
                    self.matrix[row(k + at) + i] = self.centred(k, i, column);
                }
            }
            let floor = self.floor;
            eliminate(
                &mut self.matrix,
                k + count,
                2 * k + 1,
                #[inline(always)]
                |j, pivot| {
                    if j < k { reciprocal(pivot, floor) } else { T::from(1.0) / pivot }
                },
            );
        })
    }

    /// The Wald statistic of the slopes that follow the `free` ones in an `order`: what is left of that
    /// of all slopes once the free ones are fitted.
    pub fn partial(&mut self, k: usize, order: &[usize], free: usize) -> T {
        self.weigh(k, order, free);
        let last = &self.matrix[row(2 * k)..];
        let (wald, sign) = (last[2 * k] * -1.0, last[2 * k - 1] * -1.0);
        if free + 1 == k { wald.zip(sign, f64::copysign) } else { wald }
    }

    /// The slopes.
    pub fn slopes(&mut self, k: usize) -> Vec<T> {
        let mut found = vec![T::default(); 2 * k];
        self.weigh(k, &Vec::from_iter(0..k), k);
        slopes(&self.matrix, &mut found);
        found.split_off(k)
    }
}

/// Adds a multiple of some values to their sums.
#[inline(always)]
fn add<T: Real>(sums: &mut [T], factor: T, values: &[T]) {
    for (sum, &value) in sums.iter_mut().zip(values) {
        row_by_row::<T>();
        *sum += factor * value;
    }
}
