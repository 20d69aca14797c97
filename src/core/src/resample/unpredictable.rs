//! Samples like the user's in which nothing beats the benchmark.
//!
//! Every predictor gets the same random numbers, which keeps the dependence among them.

use super::NullModel;
use super::benchmark::{Benchmark, Equation};
use super::motion::Motion;
use crate::numeric::lanes::{LANES, Lanes, Real, dot, kernel, mean, row_by_row};
use crate::numeric::least_squares::{Regression, residuals};
use crate::numeric::random::{Signs, Stream, normal};
use crate::numeric::running::slopes_on;
use crate::numeric::serial::echo;
use crate::{Data, Error, Result, Seed, limits};
use rand::{Rng, RngExt};
use std::ops::Range;

/// How samples are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bootstrap {
    /// A random sign for each of the response's shocks. Each predictor is rebuilt from its [`Motion`]: the
    /// part of its innovation that the response explains follows the new signs, and the rest stays.
    /// Too low a root makes the test reject too often, so it is raised by two standard errors and by
    /// what any noise hides, up to one. MSE-F and ENC-NEW are compared after scaling for volatility
    /// that moves with a predictor.
    NullRoot,
    /// Rows of least-squares residuals, drawn with replacement from those that every predictor
    /// has (Kilian, as Goyal and Welch, 2008, use it).
    Kilian,
    /// The predictors as they are, and the residuals on all of them times standard normals (Clark
    /// and McCracken, 2012). Summing over the horizon gives the moving average that the null implies.
    FixedRegressor,
}

/// `x[t] = drift + root x[t-1] + loadings . (u[t], u[t-1], y[t-1]) + rest[t]` over some rows, where
/// `x` and `y` are measured from their paths.
struct Recursion {
    rows: Range<usize>,
    root: f64,
    drift: f64,
    loadings: [f64; 3],
    start: f64,
    /// For the rows after the first.
    rest: Vec<f64>,
    /// What is added to the draws. It is empty if they need no level.
    path: Vec<f64>,
}

/// What the draws are made from.
pub struct Unpredictable<'a> {
    data: &'a Data<'a>,
    spans: &'a [Range<usize>],
    kind: Bootstrap,
    equation: Equation,
    /// The response's shock in each period, zero where it is not known.
    shocks: Vec<f64>,
    /// The response less its path, if it has a memory that can feed the predictors.
    memory: Option<Vec<f64>>,
    /// The rows that every predictor has.
    common: Range<usize>,
    /// For each predictor, nothing if it is kept as it is.
    recursions: Vec<Option<Recursion>>,
    /// How each predictor moves over its own span.
    pub motions: Vec<Motion>,
}

/// A series in some rows, less its path: the fit of a constant and the fixed terms.
fn off_path(data: &Data, series: &[f64], rows: Range<usize>) -> Vec<f64> {
    // The first row's fixed terms may be missing, and then the second's stand in.
    let known = |x: &&[f64]| rows.clone().map(|t| x[t.max(usize::from(x[0].is_nan()))]).collect();
    let fixed: Vec<Vec<f64>> = data.fixed.iter().map(known).collect();
    let columns: Vec<&[f64]> = fixed.iter().map(Vec::as_slice).chain([&series[rows]]).collect();
    residuals(&columns, &if fixed.is_empty() { Vec::new() } else { slopes_on(&columns) })
}

/// How far noise in a predictor has lowered its estimated `root`, if the `residuals` alternate as
/// noise makes them. It is about what instrumenting `x[t-1]` by `x[t-2]` would add.
fn attenuation(root: f64, lagged: &[f64], residuals: &[f64]) -> f64 {
    let (earlier, later) = (&residuals[..residuals.len() - 1], &residuals[1..]);
    let alternation = echo(later, earlier, earlier).map_or(0.0, |slope| (-slope).max(0.0));
    let signal = root.max(0.5).powi(2) * dot(lagged, lagged);
    alternation * dot(residuals, residuals) * signal.reciprocal_above(0.0)
}

impl<'a> Unpredictable<'a> {
    /// Fits the model to predictors that are each known over a span of rows, for a benchmark that
    /// forecasts so many periods.
    pub fn new(
        data: &'a Data<'a>,
        spans: &'a [Range<usize>],
        (benchmark, horizon): (Benchmark, usize),
        kind: Bootstrap,
    ) -> Result<Self> {
        let equation = Equation::new(data, benchmark, horizon);
        let overlap = |a: Range<usize>, b: &Range<usize>| a.start.max(b.start)..a.end.min(b.end);
        let common = spans.iter().fold(0..data.rows(), overlap);
        if kind != Bootstrap::NullRoot && common.len() < 10 {
            return Err(Error::unsupported(
                "This bootstrap needs ten rows in which every predictor is known. Use \
                 `bootstrap = \"null_root\"`.",
            ));
        }
        let memory = (!equation.lags.is_empty() && data.specification.overlap == 1).then(|| {
            let missing = usize::from(!data.response[0].is_finite());
            [vec![0.0; missing], off_path(data, data.response, missing..data.rows())].concat()
        });
        let (shocks, recursions, motions) = (equation.shocks(), Vec::new(), Vec::new());
        let mut world =
            Self { data, spans, kind, equation, shocks, memory, common, recursions, motions };
        (world.motions, world.recursions) = (0..spans.len()).map(|j| world.recursion(j)).unzip();
        if kind == Bootstrap::FixedRegressor {
            world.take_out_predictors();
        }
        Ok(world)
    }

    /// The sample's shocks.
    pub fn shocks(&self) -> &[f64] {
        &self.shocks
    }

    /// The sample in each lane of a block, and its shocks.
    pub fn split<'b>(&'b self, block: &'b [Lanes]) -> (Data<'b, Lanes>, &'b [Lanes]) {
        let (values, shocks) = block.split_at(block.len() - self.shocks.len());
        (self.data.with_values(values), shocks)
    }

    /// Where every predictor is known, the errors become the residuals on all that are independent,
    /// up to one for every two rows.
    fn take_out_predictors(&mut self) {
        let Range { start, end } = self.common;
        let (mut columns, mut slopes) = (vec![&self.equation.errors[start + 1..end]], Vec::new());
        for x in &self.data.predictors {
            if slopes.len() >= (self.common.len() / 2).min(limits::PREDICTORS.most as usize) {
                break;
            }
            columns.insert(slopes.len(), &x[start..end - 1]);
            match Regression::on(&columns) {
                Ok(fit) => slopes = fit.slopes.as_slice().to_vec(),
                Err(_) => drop(columns.remove(slopes.len())),
            }
        }
        let errors = residuals(&columns, &slopes);
        self.equation.errors[start + 1..end].copy_from_slice(&errors);
        self.shocks = self.equation.shocks();
    }

    fn tested(&self) -> usize {
        self.spans.len() - self.data.specification.controls
    }

    /// The controls are drawn before the response, so it cannot feed them.
    fn recursion(&self, j: usize) -> (Motion, Option<Recursion>) {
        let (rows, given) = (self.spans[j].clone(), self.data.predictors[j]);
        let (x, u) = (off_path(self.data, given, rows.clone()), &self.shocks[rows.clone()]);
        let y = self.memory.as_ref().filter(|_| j < self.tested()).map(|y| &y[rows.clone()]);
        let (motion, n) = (Motion::of(&x, u, y), x.len() - 1);
        let (x0, x1) = (&x[..n], &x[1..]);
        let columns = [x0, &u[1..], &u[..n], &y.unwrap_or(u)[..n], x1];
        let dynamics = match self.kind {
            Bootstrap::FixedRegressor => None,
            Bootstrap::NullRoot => {
                let slopes = [&[motion.root][..], &motion.loadings].concat();
                let hidden = attenuation(motion.root, x0, &residuals(&columns, &slopes));
                let root = motion.root + hidden + 2.0 * motion.error;
                Some((root.clamp(-1.0, 1.0), motion.loadings))
            }
            Bootstrap::Kilian => {
                Regression::on(&[x0, x1]).ok().map(|fit| (fit.slopes[0], [0.0; 3]))
            }
        };
        let Some((root, loadings)) = dynamics else { return (motion, None) };
        let rest = residuals(&columns, &[&[root][..], &loadings].concat());
        let whole = residuals(&[x0, x1], &[root]);
        // The errors' mean is not known, and the draws supply their own. So only the share of the
        // drift that the errors do not explain is kept: all of it, if there are no loadings.
        let share = (dot(&rest, &rest) / dot(&whole, &whole)).min(1.0);
        let drift = share * (mean(x1) - root * mean(x0));
        let placed = j >= self.tested() || !self.data.fixed.is_empty();
        let path =
            given[rows.clone()].iter().zip(&x).filter(|_| placed).map(|(a, b)| a - b).collect();
        (motion, Some(Recursion { rows, root, drift, loadings, start: x[0], rest, path }))
    }

    fn multiply(&self, stream: &mut Stream, shocks: &mut [Lanes]) {
        let rows = shocks.iter_mut().zip(&self.shocks);
        if self.kind == Bootstrap::FixedRegressor {
            return rows.for_each(|(shock, &u)| {
                *shock = Lanes(std::array::from_fn(|_| normal(stream) * u));
            });
        }
        kernel!(for (shock, &u) in rows {
            row_by_row::<Lanes>();
            *shock = Signs::leading(stream.next_u64()).lanes() * u;
        });
    }

    /// The row at which the predictors start, and then the row of each period's residuals.
    fn resample(&self, stream: &mut Stream, shocks: &mut [Lanes]) -> Vec<[usize; LANES]> {
        let Range { start, end } = self.common;
        let pick = |at: usize| -> [usize; LANES] {
            let from = start + usize::from(at > 0);
            std::array::from_fn(|_| stream.random_range(from as u32..end as u32) as usize)
        };
        let picks: Vec<_> = (0..=shocks.len()).map(pick).collect();
        for (shock, rows) in shocks.iter_mut().zip(&picks[1..]) {
            *shock = <Lanes>::from_fn(|lane| self.shocks[rows[lane]]);
        }
        picks
    }

    /// Draws one predictor, from the `picks` if there are any.
    fn predictor(
        &self,
        j: usize,
        x: &mut [Lanes],
        [u, y]: [&[Lanes]; 2],
        picks: &[[usize; LANES]],
    ) {
        let given = self.data.predictors[j];
        let Some(r) = &self.recursions[j] else {
            return x.iter_mut().zip(given).for_each(|(drawn, &x)| *drawn = x.into());
        };
        let first = r.rows.start;
        if let Some(starts) = picks.first() {
            let path =
                |t: usize| r.path.get(t - first).map_or(given[first] - r.start, |&path| path);
            x[first] = <Lanes>::from_fn(|lane| given[starts[lane]] - path(starts[lane]));
            for t in first + 1..r.rows.end {
                let v = <Lanes>::from_fn(|lane| r.rest[picks[t + 1][lane] - first - 1]);
                x[t] = x[t - 1] * r.root + v + r.drift;
            }
        } else {
            let feeding = self.memory.as_ref().filter(|_| r.loadings[2] != 0.0);
            kernel!({
                x[first] = <Lanes>::from(r.start);
                for (t, &v) in (first + 1..).zip(&r.rest) {
                    row_by_row::<Lanes>();
                    let mut loaded = u[t] * r.loadings[0] + u[t - 1] * r.loadings[1];
                    if let Some(memory) = feeding {
                        // A missing first response is on its path.
                        let own = self.data.response[t - 1];
                        let moved = y[t - 1] - if own.is_finite() { own } else { y[0].0[0] };
                        loaded += (moved + memory[t - 1]) * r.loadings[2];
                    }
                    x[t] = x[t - 1] * r.root + (loaded + (v + r.drift));
                }
            });
        }
        x[first..].iter_mut().zip(&r.path).for_each(|(x, &path)| *x = *x + path);
    }
}

impl NullModel for Unpredictable<'_> {
    /// The response, each predictor over its span, and then the shocks.
    type Block = Vec<Lanes>;

    fn blank(&self) -> Vec<Lanes> {
        vec![Lanes::default(); self.data.rows() * (self.spans.len() + 1) + self.shocks.len()]
    }

    fn draw(&self, seed: Seed, values: &mut Vec<Lanes>) {
        let (rows, mut stream, mut picks) = (self.data.rows(), seed.stream(), Vec::new());
        let (values, shocks) = values.split_at_mut(rows * (self.spans.len() + 1));
        let (y, predictors) = values.split_at_mut(rows);
        let (tested, controls) = predictors.split_at_mut(rows * self.tested());
        match self.kind {
            Bootstrap::Kilian => picks = self.resample(&mut stream, shocks),
            _ => self.multiply(&mut stream, shocks),
        }
        for (j, w) in (self.tested()..).zip(controls.chunks_mut(rows)) {
            self.predictor(j, w, [shocks, &[]], &picks);
        }
        self.equation.rebuild(y, shocks, &controls.chunks(rows).collect::<Vec<_>>());
        for (j, x) in tested.chunks_mut(rows).enumerate() {
            self.predictor(j, x, [shocks, y], &picks);
        }
    }
}
