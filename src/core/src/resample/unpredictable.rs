//! Samples like the user's in which nothing is predictable.
//!
//! Every predictor gets the same random numbers, which keeps the dependence among them.

use super::NullModel;
use super::motion::Motion;
use crate::numeric::lanes::{LANES, Lanes, Real, dot, kernel, mean, row_by_row};
use crate::numeric::least_squares::{Regression, residuals};
use crate::numeric::random::{Stream, normal};
use crate::{Data, Error, Result, Seed, limits};
use rand::{Rng, RngExt};
use std::ops::Range;

/// How samples are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bootstrap {
    /// A random sign for each centred response. Each predictor is rebuilt from its [`Motion`]: the
    /// part of its innovation that the response explains follows the new signs, and the rest stays.
    /// Too low a root makes the test reject too often, so it is raised by two standard errors, up to
    /// one. MSE-F and ENC-NEW are compared after scaling for volatility that moves with a predictor.
    NullRoot,
    /// Rows of least-squares residuals, drawn with replacement from those that every predictor
    /// has (Kilian, as Goyal and Welch, 2008, use it).
    Kilian,
    /// The predictors as they are, and the residuals on all of them times standard normals (Clark
    /// and McCracken, 2012). Summing over the horizon gives the moving average that the null implies.
    FixedRegressor,
}

/// `x[t] = drift + root x[t-1] + loadings . (u[t], u[t-1]) + rest[t]` over some rows.
struct Recursion {
    rows: Range<usize>,
    root: f64,
    drift: f64,
    loadings: [f64; 2],
    start: f64,
    /// For the rows after the first.
    rest: Vec<f64>,
}

/// What the draws are made from.
pub struct Unpredictable<'a> {
    data: &'a Data<'a>,
    spans: &'a [Range<usize>],
    kind: Bootstrap,
    level: f64,
    /// The response's error in each row, zero where it is missing.
    errors: Vec<f64>,
    /// The rows that every predictor has.
    common: Range<usize>,
    /// For each predictor, nothing if it is kept as it is.
    recursions: Vec<Option<Recursion>>,
}

/// The mean response, and the deviations from it.
fn centred(response: &[f64]) -> (f64, Vec<f64>) {
    let level = mean(&response[1..]);
    (level, response.iter().map(|y| if y.is_finite() { y - level } else { 0.0 }).collect())
}

/// How each predictor moves over its own span.
pub fn motions(data: &Data, spans: &[Range<usize>]) -> Vec<Motion> {
    let errors = centred(data.response).1;
    let own =
        |(x, rows): (&&[f64], &Range<usize>)| Motion::of(&x[rows.clone()], &errors[rows.clone()]);
    data.predictors.iter().zip(spans).map(own).collect()
}

impl<'a> Unpredictable<'a> {
    /// Fits the model to predictors that are each known over a span of rows.
    pub fn new(data: &'a Data<'a>, spans: &'a [Range<usize>], kind: Bootstrap) -> Result<Self> {
        let (motions, (level, errors)) = (motions(data, spans), centred(data.response));
        let overlap = |a: Range<usize>, b: &Range<usize>| a.start.max(b.start)..a.end.min(b.end);
        let common = spans.iter().fold(0..errors.len(), overlap);
        if kind != Bootstrap::NullRoot && common.len() < 10 {
            return Err(Error::unsupported(
                "This bootstrap needs ten rows in which every predictor is known. Use \
                 `bootstrap = \"null_root\"`.",
            ));
        }
        let mut world = Self { data, spans, kind, level, errors, common, recursions: Vec::new() };
        if kind == Bootstrap::FixedRegressor {
            world.take_out_predictors();
        }
        world.recursions = motions.iter().enumerate().map(|(j, m)| world.recursion(j, m)).collect();
        Ok(world)
    }

    /// Where every predictor is known, the errors become the residuals on all that are independent,
    /// up to one for every two rows.
    fn take_out_predictors(&mut self) {
        let Range { start, end } = self.common;
        let (mut columns, mut slopes) = (vec![&self.data.response[start + 1..end]], Vec::new());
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
        self.errors[start + 1..end].copy_from_slice(&residuals(&columns, &slopes));
    }

    fn recursion(&self, j: usize, motion: &Motion) -> Option<Recursion> {
        let rows = self.spans[j].clone();
        let (x, u) = (&self.data.predictors[j][rows.clone()], &self.errors[rows.clone()]);
        let (x0, x1) = (&x[..x.len() - 1], &x[1..]);
        let (root, loadings) = match self.kind {
            Bootstrap::FixedRegressor => return None,
            Bootstrap::NullRoot => {
                ((motion.root + 2.0 * motion.error).clamp(-1.0, 1.0), motion.loadings)
            }
            Bootstrap::Kilian => (Regression::on(&[x0, x1]).ok()?.slopes[0], [0.0; 2]),
        };
        let columns = [x0, &u[1..], &u[..x0.len()], x1];
        let rest = residuals(&columns, &[root, loadings[0], loadings[1]]);
        let centre = if self.kind == Bootstrap::Kilian { 0.0 } else { mean(x) };
        let whole = residuals(&[x0, x1], &[root]);
        // The errors' mean is not known, and the draws supply their own. So only the share of the
        // drift that the errors do not explain is kept: all of it, if there are no loadings.
        let share = (dot(&rest, &rest) / dot(&whole, &whole)).min(1.0);
        let drift = share * (mean(x1) - centre - root * (mean(x0) - centre));
        Some(Recursion { rows, root, drift, loadings, start: x[0] - centre, rest })
    }

    fn multiply(&self, stream: &mut Stream, errors: &mut [Lanes], predictors: &mut [Lanes]) {
        let mut factor = || match self.kind {
            Bootstrap::FixedRegressor => Lanes(std::array::from_fn(|_| normal(stream))),
            _ => {
                let bits = stream.next_u64();
                <Lanes>::from_fn(|lane| 1.0 - 2.0 * (bits >> (63 - lane) & 1) as f64)
            }
        };
        kernel!({
            for (error, &u) in errors.iter_mut().zip(&self.errors) {
                *error = factor() * u;
            }
            for (x, recursion) in predictors.chunks_mut(errors.len()).zip(&self.recursions) {
                let Some(r) = recursion else { continue };
                x[r.rows.start] = <Lanes>::from(r.start);
                for (t, &v) in (r.rows.start + 1..).zip(&r.rest) {
                    row_by_row::<Lanes>();
                    let loaded = errors[t] * r.loadings[0] + errors[t - 1] * r.loadings[1];
                    x[t] = x[t - 1] * r.root + (loaded + (v + r.drift));
                }
            }
        });
    }

    fn resample(&self, stream: &mut Stream, errors: &mut [Lanes], predictors: &mut [Lanes]) {
        let Range { start, end } = self.common;
        let mut pick = |from: usize| -> [usize; LANES] {
            std::array::from_fn(|_| stream.random_range(from as u32..end as u32) as usize)
        };
        let first = pick(start);
        let picks: Vec<_> = errors.iter().map(|_| pick(start + 1)).collect();
        for (error, rows) in errors.iter_mut().zip(&picks) {
            *error = <Lanes>::from_fn(|lane| self.errors[rows[lane]]);
        }
        for (j, x) in predictors.chunks_mut(errors.len()).enumerate() {
            let Some(r) = &self.recursions[j] else { continue };
            x[r.rows.start] = <Lanes>::from_fn(|lane| self.data.predictors[j][first[lane]]);
            for t in r.rows.start + 1..r.rows.end {
                let v = <Lanes>::from_fn(|lane| r.rest[picks[t][lane] - r.rows.start - 1]);
                x[t] = x[t - 1] * r.root + v + r.drift;
            }
        }
    }
}

impl NullModel for Unpredictable<'_> {
    /// The response, and then each predictor over its span.
    type Block = Vec<Lanes>;

    fn blank(&self) -> Vec<Lanes> {
        vec![Lanes::default(); self.errors.len() * (self.spans.len() + 1)]
    }

    fn draw(&self, seed: Seed, values: &mut Vec<Lanes>) {
        let (response, predictors) = values.split_at_mut(self.errors.len());
        let mut stream = seed.stream();
        if self.kind == Bootstrap::Kilian {
            self.resample(&mut stream, response, predictors);
        } else {
            self.multiply(&mut stream, response, predictors);
        }
        let columns = predictors.chunks_mut(response.len()).zip(&self.data.predictors);
        for ((drawn, given), _) in columns.zip(&self.recursions).filter(|(_, r)| r.is_none()) {
            drawn.iter_mut().zip(*given).for_each(|(drawn, &x)| *drawn = <Lanes>::from(x));
        }
        response.iter_mut().for_each(|y| *y = *y + self.level);
    }
}
