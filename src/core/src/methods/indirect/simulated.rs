//! The mean of least squares over simulated paths, sixteen at a time.

use super::{Binding, check_paths, degenerate};
use crate::numeric::autoregression::Partials;
use crate::numeric::lanes::{LANES, Lanes, kernel, row_by_row};
use crate::numeric::random::fill_normal;
use crate::numeric::sweep::{eliminate, row, slopes, triangular};
use crate::{Context, Result, Seed, Workers, limits};
use nalgebra::DVector;

/// One period's shocks. Single precision halves the memory, and is ample for a random number.
type Shocks = [f32; LANES];

/// The most shocks kept between evaluations, 256 MB of them. Others are drawn again.
const KEPT: usize = 1 << 22;
/// The periods of shocks in one task.
const TASK: usize = 4096;

/// The paths of one estimate, which have the same shocks at every evaluation.
pub(super) struct Simulator {
    /// The length of a path: the data's rows, after `order - 1` that give its first innovations.
    length: usize,
    order: usize,
    paths: usize,
    seed: Seed,
    /// Blocks of paths in one task.
    blocks: usize,
    kept: Vec<Vec<Shocks>>,
}

impl Simulator {
    pub(super) fn new(rows: usize, order: usize, paths: usize, context: Context) -> Result<Self> {
        check_paths(paths, rows)?;
        let length = rows + order - 1;
        let blocks = (TASK / length).max(1);
        let mut this = Self { length, order, paths, seed: context.seed, blocks, kept: Vec::new() };
        let tasks = this.tasks().min(KEPT / (blocks * length));
        limits::room((tasks + 8) * blocks * length * LANES)?;
        let cost = 15.0 * (blocks * length) as f64;
        this.kept = context.workers.map(tasks, cost, |task, _| this.draw(task))?;
        Ok(this)
    }

    fn tasks(&self) -> usize {
        self.paths.div_ceil(LANES * self.blocks)
    }

    fn draw(&self, task: usize) -> Vec<Shocks> {
        let mut stream = self.seed.branch(task).stream();
        let blocks = self.blocks.min(self.paths.div_ceil(LANES) - task * self.blocks);
        let mut shocks = vec![[0.0; LANES]; blocks * self.length];
        fill_normal(&mut stream, shocks.as_flattened_mut());
        shocks
    }

    pub(super) fn binding(&self, partials: &Partials, workers: &Workers) -> Result<Binding> {
        let (ar, start) = (partials.coefficients(), partials.start());
        let task = |task: usize, _: &Workers| {
            let drawn = self.kept.get(task).is_none().then(|| self.draw(task));
            let shocks = drawn.as_ref().unwrap_or_else(|| &self.kept[task]);
            let mut scratch = Scratch::new(self.length, self.order);
            let mut sums = DVector::zeros(self.order + 1);
            for (block, shocks) in shocks.chunks(self.length).enumerate() {
                let used = LANES.min(self.paths - (task * self.blocks + block) * LANES);
                kernel!(scratch.estimate(&ar, &start, shocks));
                for (sum, estimates) in sums.iter_mut().zip(&scratch.results) {
                    *sum += estimates.0[..used].iter().sum::<f64>();
                }
            }
            sums
        };
        let mut total = DVector::zeros(self.order + 1);
        let cost = (self.blocks * self.length * (6 + 2 * self.order)) as f64;
        workers.run(self.tasks(), cost, task, |sums| {
            total += sums / self.paths as f64;
            Ok(())
        })?;
        if total.iter().any(|mean| !mean.is_finite()) {
            return Err(degenerate());
        }
        Ok(Binding { factor: total[self.order], mean: total.remove_row(self.order) })
    }
}

/// Continues paths from their start, and gives the sum of the new values.
#[inline(always)]
fn recurse(ar: &[f64], shocks: &[Shocks], path: &mut [Lanes]) -> Lanes {
    let order = ar.len();
    let (mut last, mut total) = (path[order - 1], Lanes::default());
    for t in order..shocks.len() {
        row_by_row::<Lanes>();
        let mut older = Lanes::widened(&shocks[t]);
        for lag in (1..order).rev() {
            older += path[t - 1 - lag] * ar[lag];
        }
        last = last * ar[0] + older;
        path[t] = last;
        total += last;
    }
    total
}

/// Working space for one block of paths.
struct Scratch {
    path: Vec<Lanes>,
    /// For each lag from zero, the sum of `x[t] x[t - lag]` over the periods after the start.
    diagonals: Vec<Lanes>,
    /// For each lag from zero, its sum over the regression rows.
    sums: Vec<Lanes>,
    /// The cross-products of the lags from one, and then of the series itself.
    products: Vec<Lanes>,
    /// The least-squares coefficients, then the ratio that `f` averages.
    results: Vec<Lanes>,
}

impl Scratch {
    fn new(length: usize, order: usize) -> Self {
        let zeros = |count: usize| vec![Lanes::default(); count];
        let size = order + 1;
        Self {
            path: zeros(length),
            diagonals: zeros(size),
            sums: zeros(size),
            products: zeros(row(size)),
            results: zeros(size),
        }
    }

    #[inline(always)]
    fn estimate(&mut self, ar: &[f64], start: &[(Vec<f64>, f64)], shocks: &[Shocks]) {
        let order = ar.len();
        let total = self.simulate(ar, start, shocks);
        self.results[order] = self.ratio(ar, total);
        self.cross_products(order, total);
        eliminate(
            &mut self.products,
            order,
            order + 1,
            #[inline(always)]
            |_, pivot| <Lanes>::from(1.0) / pivot,
        );
        slopes(&self.products, &mut self.results[..order]);
    }

    /// Builds the paths and their diagonals, and returns their sum over the same periods.
    #[inline(always)]
    fn simulate(&mut self, ar: &[f64], start: &[(Vec<f64>, f64)], shocks: &[Shocks]) -> Lanes {
        let (order, path) = (ar.len(), &mut self.path[..shocks.len()]);
        for (t, (predictor, sd)) in start.iter().enumerate() {
            path[t] = Lanes::widened(&shocks[t]) * *sd;
            for (j, &a) in predictor.iter().enumerate() {
                row_by_row::<Lanes>();
                path[t] += path[t - 1 - j] * a;
            }
        }
        // With the order known when compiling, the loop over the lags is unrolled.
        let total = match *ar {
            [a] => recurse(&[a], shocks, path),
            [a, b] => recurse(&[a, b], shocks, path),
            [a, b, c] => recurse(&[a, b, c], shocks, path),
            _ => recurse(ar, shocks, path),
        };
        for (pair, sums) in self.diagonals.chunks_mut(2).enumerate() {
            // Two lags share the loading of the later value. An odd one out is done twice.
            let lags = [2 * pair, order.min(2 * pair + 1)];
            let earlier = path[order - lags[0]..].iter().zip(&path[order - lags[1]..]);
            let [mut near_sum, mut far_sum] = [<Lanes>::default(); 2];
            for (&later, (&near, &far)) in path[order..].iter().zip(earlier) {
                row_by_row::<Lanes>();
                near_sum += later * near;
                far_sum += later * far;
            }
            sums.copy_from_slice(&[near_sum, far_sum][..sums.len()]);
        }
        total
    }

    /// `sum (x[t-1] - mean) v[t] / sum (x[t-1] - mean)^2`, with `v` written in terms of the path.
    #[inline(always)]
    fn ratio(&self, ar: &[f64], total: Lanes) -> Lanes {
        let (x, order, end) = (&self.path[..], ar.len(), self.path.len());
        let mean = (total + x[order - 1] - x[end - 1]) / (end - order) as f64;
        let (mut sum, mut across, mut squares) = (total, self.diagonals[1] - mean * total, total);
        for lag in 1..=order {
            sum += x[order - lag] - x[end - lag];
            let ends = x[order - 1] * x[order - lag] - x[end - 1] * x[end - lag];
            let product = self.diagonals[lag - 1] + ends - mean * sum;
            across -= product * ar[lag - 1];
            if lag == 1 {
                squares = product;
            }
        }
        across / squares
    }

    /// The regression leaves out the diagonals' first terms. Moving down a diagonal changes only
    /// the ends of its sum.
    #[inline(always)]
    fn cross_products(&mut self, order: usize, total: Lanes) {
        let (x, size) = (&self.path[order - 1..], order + 1);
        let end = x.len();
        self.sums[0] = x[1..order].iter().fold(total, |sum, &x| sum - x);
        for i in 1..size {
            self.sums[i] = self.sums[i - 1] + x[order - i] - x[end - i];
        }
        for lag in 0..size {
            let mut sum = self.diagonals[lag];
            for t in order..2 * order - 1 {
                row_by_row::<Lanes>();
                sum -= self.path[t] * self.path[t - lag];
            }
            for (i, j) in (lag..size).enumerate() {
                if i > 0 {
                    sum += x[order - i] * x[order - j] - x[end - i] * x[end - j];
                }
                self.products[triangular((i + order) % size, (j + order) % size)] =
                    sum - self.sums[i] * self.sums[j] * (1.0 / (end - order) as f64);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::autoregression::{lag_columns, predict};
    use crate::numeric::least_squares::Regression;

    #[test]
    fn the_kernel_averages_plain_regressions_on_each_path() {
        let workers = Workers::serial();
        for partials in [vec![0.9], vec![1.0, -0.3], vec![0.7, 0.2, -0.4, 0.1, 0.3]] {
            let (order, partials, paths) = (partials.len(), Partials(partials), 21);
            let simulator =
                Simulator::new(40, order, paths, Context { seed: Seed(1), workers: &workers })
                    .unwrap();
            let fast = simulator.binding(&partials, &workers).unwrap();

            let (mut mean, mut factor) = (DVector::zeros(order), 0.0);
            for path in 0..paths {
                let block =
                    &simulator.kept[0][path / LANES * simulator.length..][..simulator.length];
                let shocks: Vec<f64> =
                    block.iter().map(|row| f64::from(row[path % LANES])).collect();
                let mut x = Vec::new();
                for (t, shock) in shocks.iter().enumerate() {
                    let (ar, sd) =
                        partials.start().get(t).cloned().unwrap_or((partials.coefficients(), 1.0));
                    x.push(predict(&ar, &x) + sd * shock);
                }
                let x = &x[order - 1..];
                mean +=
                    Regression::on(&lag_columns(&[x], order, order)).unwrap().slopes / paths as f64;
                factor +=
                    Regression::on(&[&x[..39], &shocks[order..]]).unwrap().slopes[0] / paths as f64;
            }
            assert!((fast.mean - mean).amax() < 1e-10 && (fast.factor - factor).abs() < 1e-10);
        }
    }

    #[test]
    fn the_simulated_mean_approaches_the_exact_one() {
        let (workers, paths) = (Workers::serial(), 200_000);
        let simulator =
            Simulator::new(30, 1, paths, Context { seed: Seed(2), workers: &workers }).unwrap();
        for root in [-0.8, 0.6, 0.97, 1.0] {
            let simulated = simulator.binding(&Partials(vec![root]), &workers).unwrap().mean[0];
            let exact = super::super::exact::binding(root, 30, &workers).unwrap().mean[0];
            // On 29 rows the estimate's standard deviation is below 1 / sqrt(29).
            assert!((simulated - exact).abs() < 4.0 / (29.0 * paths as f64).sqrt(), "{root}");
        }
    }
}
