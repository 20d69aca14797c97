//! Indirect inference (Kuo and Chen, 2011).
//!
//! Stage one finds the AR coefficients whose simulated least-squares estimates average to the
//! observed ones (eq. 7). Stage two does the same for the slope. Its bias is `f cov(u, v) / var(v)`,
//! where `f` is the mean of `sum (x[t-1] - mean) v[t] / sum (x[t-1] - mean)^2`; that is linear in
//! the slope, so it needs no search.

mod exact;
mod general;
mod simulated;
mod solve;

use super::{Options, Procedure, Registration, method};
use crate::model::covariance::robust;
use crate::model::higher_order::{HigherOrder, unit};
use crate::model::least_squares::one_period;
use crate::numeric::autoregression::{Partials, innovation_weights};
use crate::numeric::distributions::Reference;
use crate::numeric::matrix::values;
use crate::numeric::order::Order;
use crate::{
    Context, Error, Estimate, Fit, Flag, Method, Persistence, Result, Role, Sample, limits,
};
use nalgebra::DVector;

pub use solve::Solution;

pub(super) const METHODS: &[Registration] = &[("ii", Indirect::read)];

#[derive(Debug)]
struct Indirect {
    order: Order,
    paths: Paths,
    robust: bool,
}

impl Indirect {
    fn read(options: &Options) -> Result<Method> {
        method(Self {
            order: options.order()?,
            paths: options.number("paths")?.into(),
            robust: options.robust()?,
        })
    }
}

impl Procedure for Indirect {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let mut estimate = estimate(sample, self.order, self.paths, context)?;
        if self.robust {
            robust::around_least_squares(sample, &mut estimate, 1.0 / (sample.rows() - 3) as f64)?;
        }
        Fit::wald(estimate, sample, context)
    }

    fn cost(&self, rows: usize, _: usize) -> f64 {
        let each_row = match self.paths {
            Paths::Simulated(paths) => paths as f64 * (4.0 + self.order.typical()),
            Paths::Exact => 2000.0,
        };
        200.0 + rows as f64 * each_row
    }

    fn takes(&self, role: Role) -> bool {
        role != Role::Overlap
    }

    fn interleaves(&self) -> bool {
        true
    }

    fn order(&self) -> Order {
        self.order
    }
}

/// How the mean of least squares is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paths {
    /// From this many simulated paths.
    Simulated(usize),
    /// By numerical integration, for an AR(1).
    Exact,
}

impl From<f64> for Paths {
    /// Infinitely many paths give the exact mean.
    fn from(paths: f64) -> Self {
        if paths.is_finite() { Self::Simulated(paths as usize) } else { Self::Exact }
    }
}

/// The binding function at one point.
#[derive(Clone, Debug)]
pub struct Binding {
    /// The mean of the least-squares AR coefficients.
    pub mean: DVector<f64>,
    /// The factor `f` of stage two.
    pub factor: f64,
}

/// Stage one, which needs only the least-squares coefficients and the number of data rows.
pub fn correct(
    least_squares: &[f64],
    rows: usize,
    paths: Paths,
    context: Context,
) -> Result<Solution> {
    let order = least_squares.len();
    if rows < 2 * order + 4 {
        return Err(Error::TooFewRows { needed: 2 * order + 4, have: rows });
    }
    context.workers.expect(8);
    match paths {
        Paths::Exact if order > 1 => Err(Error::unsupported(
            "The exact bias of least squares is known for order 1 only. {remedy exact_binding}",
        )),
        Paths::Exact => {
            let binding =
                |partials: &Partials| exact::binding(partials.0[0], rows, context.workers);
            solve::solve(&binding, least_squares, rows)
        }
        Paths::Simulated(paths) => {
            let simulator = simulated::Simulator::new(rows, order, paths, context)?;
            solve::solve(
                &|partials| simulator.binding(partials, context.workers),
                least_squares,
                rows,
            )
        }
    }
}

fn estimate(sample: &Sample, order: Order, paths: Paths, context: Context) -> Result<Estimate> {
    if sample.tested() > 1 && sample.tested() == sample.predictors() {
        sample.require_one("The method")?;
    }
    let (order, rows) = (sample.order(order)?, sample.rows());
    if sample.predictors() > 1 || sample.moments().absorbed > 0 {
        let Paths::Simulated(paths) = paths else {
            return Err(Error::unsupported(
                "The exact bias is not known with these terms. {remedy exact_binding}",
            ));
        };
        return check_paths(paths, rows)
            .and_then(|()| general::estimate(sample, order, paths, context));
    }
    sample.require(2 * order + 4)?;
    let system = HigherOrder::of(&sample.system(order), 1)?;
    let mut estimate = one_period(sample)?;
    let solution = correct(system.autoregression.slopes.as_slice(), rows, paths, context)?;

    // The paper's variances of u and v have different degrees of freedom.
    let (moments, innovation) = (&system.moments, innovation_weights(&solution.ar));
    let ratio = ((rows - 2 * order) as f64 / (rows - order - 1) as f64).sqrt();
    let weight = solution.factor * ratio / moments.form(&innovation, &innovation);
    let least_squares = estimate.slopes[0];
    let slope = (least_squares - weight * moments.form(&innovation, &unit(order + 1)))
        / (1.0 - weight * moments.form(&innovation, &unit(0)));

    estimate.slopes[0] = slope;
    estimate.covariance[0] += (slope - least_squares).powi(2) / (rows - 3) as f64;
    estimate.reference = Reference::Normal;
    estimate.persistence =
        Persistence { ar: values(&solution.ar), ..Persistence::higher_order(&system) };
    estimate.persistence.ar_se.clear();
    if solution.on_bound {
        estimate.flags.push(Flag::OnBound);
    }
    Ok(estimate)
}

fn check_paths(paths: usize, rows: usize) -> Result<()> {
    if paths == 0 {
        return Err(Error::Argument("`paths` must be at least 1.".into()));
    }
    limits::PATHS.check(paths as f64)?;
    limits::SIMULATED_ROWS.check(paths as f64 * rows as f64)
}

fn degenerate() -> Error {
    Error::numerical(
        "The simulated paths are degenerate: the predictor has several roots near the unit \
                 circle. {remedy degenerate_paths}",
    )
}
