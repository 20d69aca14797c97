//! What forecasts are judged against, and how the response behaves if nothing can beat that.

use crate::numeric::lanes::{Lanes, Real, dot, kernel, mean, row_by_row};
use crate::numeric::least_squares::residuals;
use crate::numeric::running::slopes_on;
use crate::{Data, Specification};

/// The forecast to beat.
#[derive(Clone, Copy, Debug)]
pub enum Benchmark<'a> {
    /// The regression on the controls, own lags and fixed terms, which without any is the mean. In
    /// the draws the response has this many own lags, so that a predictor gets less credit for
    /// standing in for any that the regression lacks.
    Controls(usize),
    /// Zero.
    Zero,
    /// The latest complete outcome.
    Last,
    /// The forecast at each origin, or NaN where there is none.
    Given(&'a [f64]),
}

/// The own lags and then the fixed terms. Entry `s` goes with the response in row `s + 1`, and is
/// zero where a lag is lacking.
pub fn conditioning<N: Real>(data: &Data<N>) -> Vec<Vec<N>> {
    let (lags, overlap) = (data.specification.own_lags, data.specification.overlap);
    let lag = |back: usize| {
        let padding = std::iter::repeat_n(N::default(), back - 1);
        padding.chain(data.response.iter().copied()).take(data.rows() - 1).collect()
    };
    let fixed = data.fixed.iter().map(|x| x[1..].iter().map(|&x| N::from(x)).collect());
    (overlap..overlap + lags).map(lag).chain(fixed).collect()
}

/// `y[t] = level[t] + lags . y[t - back] + controls . w[t-1] + e[t]`, where `e[t]` sums the shocks
/// of the `overlap` periods that `y[t]` spans.
pub(super) struct Equation {
    /// The first row that it explains. Earlier ones stay at their `level`.
    first: usize,
    level: Vec<f64>,
    /// How far back each lag is, and its slope.
    pub lags: Vec<(usize, f64)>,
    controls: Vec<f64>,
    overlap: usize,
    /// Each row's `e`, or zero.
    pub errors: Vec<f64>,
    /// The regressors behind the errors, in the rows from `first` on.
    regressors: Vec<Vec<f64>>,
}

impl Equation {
    /// Fits the equation under which the benchmark is the best forecast over `horizon` periods.
    pub fn new(data: &Data, benchmark: Benchmark, horizon: usize) -> Self {
        let (y, overlap, usual) =
            (data.response, data.specification.overlap, mean(&data.response[1..]));
        let level = vec![0.0; y.len()];
        let (lags, controls, errors) = (Vec::new(), Vec::new(), Vec::new());
        let mut this =
            Self { first: 0, level, lags, controls, overlap, errors, regressors: Vec::new() };
        match benchmark {
            Benchmark::Controls(0) if data.specification.controls + data.fixed.len() == 0 => {
                this.level.fill(usual)
            }
            Benchmark::Controls(own_lags) => {
                let specification = Specification { own_lags, ..data.specification };
                this.regress(&Data { specification, ..data.clone() })
            }
            Benchmark::Zero => {}
            Benchmark::Last => {
                this.first = horizon + usize::from(!y[0].is_finite());
                this.lags.push((horizon, 1.0));
            }
            Benchmark::Given(values) => {
                this.level.fill(usual);
                for (level, value) in this.level[1..].iter_mut().zip(values) {
                    if value.is_finite() {
                        *level = value * overlap as f64 / horizon as f64;
                    }
                }
            }
        }
        for (level, &y) in this.level.iter_mut().zip(y).take(this.first) {
            *level = if y.is_finite() { y } else { usual };
        }
        let controls = data.only(&[]).predictors;
        let error = |t: usize| y[t] - this.expected(t, y, &controls);
        this.errors =
            (0..y.len()).map(error).map(|e| if e.is_finite() { e } else { 0.0 }).collect();
        this
    }

    fn regress(&mut self, data: &Data) {
        let (own, controls) = (conditioning(data), data.only(&[]).predictors);
        let (lags, rows) = (data.specification.own_lags, data.rows());
        self.first = 1 + data.skipped();
        let terms = controls.iter().copied().chain(own.iter().map(Vec::as_slice));
        let mut columns: Vec<&[f64]> = terms.map(|x| &x[self.first - 1..rows - 1]).collect();
        columns.push(&data.response[self.first..]);
        let mut slopes = slopes_on(&columns);
        if lags > 0 {
            // Least squares understates persistence, by about Kendall's bias.
            let sum: f64 = slopes[controls.len()..][..lags].iter().sum();
            let bias = (1.0 + 3.0 * sum) * self.overlap as f64 / columns[0].len() as f64;
            slopes[controls.len()] += bias.min(1.0 - sum);
        }
        self.regressors = columns[..controls.len() + lags].iter().map(|x| x.to_vec()).collect();
        let (on_controls, on_lags) = slopes[..controls.len() + lags].split_at(controls.len());
        self.controls = on_controls.to_vec();
        self.lags = (self.overlap..).zip(on_lags.iter().copied()).collect();
        for (t, error) in (self.first..).zip(residuals(&columns, &slopes)) {
            self.level[t] = data.response[t] - error - self.expected(t, data.response, &controls);
        }
    }

    #[inline(always)]
    fn expected<N: Real>(&self, t: usize, y: &[N], controls: &[&[N]]) -> N {
        let mut sum = N::from(self.level[t]);
        if t >= self.first {
            for &(back, slope) in &self.lags {
                row_by_row::<N>();
                sum += y[t - back] * slope;
            }
            for (w, &slope) in controls.iter().zip(&self.controls) {
                row_by_row::<N>();
                sum += w[t - 1] * slope;
            }
        }
        sum
    }

    /// The shock of each period up to the last that a response spans.
    pub fn shocks(&self) -> Vec<f64> {
        if self.overlap == 1 {
            return self.errors.clone();
        }
        let first = self.first.max(1);
        [vec![0.0; first], unsummed(&self.errors[first..], &self.regressors, self.overlap)].concat()
    }

    /// Writes the response that these shocks and controls give.
    pub fn rebuild(&self, y: &mut [Lanes], shocks: &[Lanes], controls: &[&[Lanes]]) {
        kernel!({
            let mut earlier = Lanes::default();
            for shock in &shocks[..self.overlap - 1] {
                row_by_row::<Lanes>();
                earlier += *shock;
            }
            for t in 0..y.len() {
                row_by_row::<Lanes>();
                let error = earlier + shocks[t + self.overlap - 1];
                y[t] = self.expected(t, y, controls) + error;
                earlier = error - shocks[t];
            }
        })
    }
}

/// One-period shocks `r` whose sums over `h` periods behave like these errors.
///
/// If the errors are such sums, their change is `r[t+h] - r[t]`, which gives `r` but for its first
/// `h` values; those are set to make `r` small. If they are only roughly so, that recursion would
/// pile up the difference. So the change is taken to be `r[t+h] - theta r[t]`, with the likeliest
/// `theta`. Overlapping rows give poor slopes, so what the `regressors` explain of `r` is taken out.
fn unsummed(errors: &[f64], regressors: &[Vec<f64>], h: usize) -> Vec<f64> {
    let changes = errors.len() - 1;
    let filtered = |series: &[f64], theta: f64| {
        let (mut r, mut determinant) = (vec![0.0; changes + h], 0.0);
        for t in 0..changes {
            r[t + h] = series[t + 1] - series[t] + theta * r[t];
        }
        for start in 0..h {
            let chain: Vec<f64> = r[start..].iter().step_by(h).copied().collect();
            let decay: Vec<f64> = (0..chain.len()).map(|k| theta.powi(k as i32)).collect();
            let mass = dot(&decay, &decay);
            let initial = -dot(&chain, &decay) / mass;
            r[start..].iter_mut().step_by(h).zip(decay).for_each(|(r, d)| *r += initial * d);
            determinant += libm::log(mass);
        }
        (r, determinant)
    };
    let solve = |theta: f64| {
        let (own, determinant) = filtered(errors, theta);
        let others: Vec<Vec<f64>> = regressors.iter().map(|x| filtered(x, theta).0).collect();
        let columns: Vec<&[f64]> = others.iter().chain([&own]).map(Vec::as_slice).collect();
        let r = residuals(&columns, &slopes_on(&columns));
        (changes as f64 * libm::log(dot(&r, &r)) + determinant, r)
    };
    let fits = [1.0, 0.97, 0.93, 0.87, 0.8, 0.7, 0.5].map(solve).into_iter();
    let r = fits.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1;
    let wanted = dot(errors, errors) / (errors.len() * h) as f64;
    let scale = (wanted * (r.len() as f64) * dot(&r, &r).reciprocal_above(0.0)).sqrt();
    r.iter().map(|r| r * scale).collect()
}

#[cfg(test)]
mod tests {
    use crate::numeric::least_squares::running_sums;
    use crate::numeric::moments::Moments;
    use crate::numeric::random::{Seed, fill_normal};

    #[test]
    fn the_shocks_behind_overlapping_sums_are_found() {
        let mut shocks = vec![0.0_f64; 600];
        fill_normal(&mut Seed(1).stream(), &mut shocks);
        let found = super::unsummed(&running_sums(&shocks, 12), &[], 12);
        // Twelve means out of 600 values cannot be recovered, which leaves sqrt(0.98).
        assert!(Moments::of(&[&found, &shocks]).correlation(&[1.0], &[0.0, 1.0]) > 0.97);
    }
}
