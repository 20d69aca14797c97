//! The path of the lasso or the elastic net.
//!
//! With `C` the correlations, `c` the covariances and `s` the target's standard deviation, the
//! slopes minimise `b'Cb/2 - c'b + lambda (alpha sum|b| + (1 - alpha) b'b / (2 s))`, as in glmnet.
//! Given which slopes are not zero, and their signs, that is a linear system. So each penalty
//! starts from the last one's set, and changes it one predictor at a time until it is right. The
//! answer is exact however closely the predictors move together.

use super::{Problem, regress};
use crate::numeric::lanes::{dot, inner, kernel};
use crate::numeric::matrix::NEGLIGIBLE;
use crate::numeric::running::Solver;
use crate::numeric::sweep::row;

/// The path ends once even a fit as close as least squares, with this many fewer slopes than the
/// path has reached, could not beat the best so far.
const SPARE: usize = 2;

/// The slopes at the best penalty, which may be restricted to be `positive` or zero.
pub(super) fn slopes(problem: &Problem, alpha: f64, positive: bool) -> Vec<f64> {
    let (k, spread) = (problem.count(), problem.variance.sqrt());
    let mut solver = Solver::new(k);
    regress(problem, &(0..k).collect::<Vec<_>>(), &mut solver, &mut Vec::new());
    let closest = problem.variance - dot(&solver.slopes, &problem.covariances);
    let (mut net, mut best) = (Net::new(problem, positive), vec![0.0; k]);
    let mut least = problem.criterion(problem.variance, 0.0);
    for penalty in problem.penalties(alpha).skip(1) {
        net.solve(penalty * alpha, penalty * (1.0 - alpha) / spread);
        let count = net.active.len();
        let criterion = problem.criterion(net.variance(), count as f64);
        if criterion < least {
            least = criterion;
            best.fill(0.0);
            net.active.iter().for_each(|one| best[one.predictor] = one.slope);
        } else if problem.criterion(closest, count.saturating_sub(SPARE) as f64) >= least {
            break;
        }
    }
    best
}

struct Active {
    predictor: usize,
    sign: f64,
    slope: f64,
}

struct Net<'a> {
    problem: &'a Problem,
    positive: bool,
    active: Vec<Active>,
    /// The Cholesky factor of the system, by rows and with its diagonal inverted, for as many of the
    /// active predictors as it is up to date for.
    factor: Vec<f64>,
    ridge: f64,
    /// `c - Cb`.
    gradient: Vec<f64>,
    target: Vec<f64>,
}

impl<'a> Net<'a> {
    fn new(problem: &'a Problem, positive: bool) -> Self {
        let (gradient, room) = (problem.covariances.clone(), Vec::with_capacity);
        let (factor, target) = (room(row(problem.count())), room(problem.count()));
        Self { problem, positive, active: Vec::new(), factor, ridge: 0.0, gradient, target }
    }

    /// The residual variance.
    fn variance(&self) -> f64 {
        let explained = |one: &Active| {
            one.slope * (self.problem.covariances[one.predictor] + self.gradient[one.predictor])
        };
        self.problem.variance - self.active.iter().map(explained).sum::<f64>()
    }

    /// Every step lowers the objective. The count only guards against a cycle in the rounding.
    fn solve(&mut self, threshold: f64, ridge: f64) {
        if ridge != self.ridge {
            self.ridge = ridge;
            self.factor.clear();
        }
        for _ in 0..10 * self.problem.count() {
            self.aim(threshold);
            if self.advance() && !self.admit(threshold) {
                return;
            }
        }
    }

    /// Finds the minimum for the present set and signs. A collinear predictor gets a tiny pivot, so
    /// that the step goes along the flat direction until some slope reaches zero.
    fn aim(&mut self, threshold: f64) {
        let Self { problem, active, factor, target, .. } = self;
        let product = |a: &[f64], b: &[f64]| if a.len() < 16 { inner(a, b) } else { dot(a, b) };
        target.clear();
        for (i, one) in active.iter().enumerate() {
            if factor.len() == row(i) {
                let column = problem.column(one.predictor);
                factor.extend(active[..=i].iter().map(|other| column[other.predictor]));
                let (above, own) = factor.split_at_mut(row(i));
                for j in 0..i {
                    own[j] = (own[j] - product(&own[..j], &above[row(j)..])) * above[row(j) + j];
                }
                own[i] =
                    (own[i] + self.ridge - product(&own[..i], own)).max(NEGLIGIBLE).sqrt().recip();
            }
            let wanted = problem.covariances[one.predictor] - threshold * one.sign;
            target.push((wanted - product(target, &factor[row(i)..])) * factor[row(i) + i]);
        }
        for i in (0..active.len()).rev() {
            let (earlier, own) = target.split_at_mut(i);
            own[0] *= factor[row(i) + i];
            earlier
                .iter_mut()
                .zip(&factor[row(i)..])
                .for_each(|(left, entry)| *left -= own[0] * entry);
        }
    }

    /// Moves to the target, and says so; or as far as the first slope to reach zero, which leaves.
    fn advance(&mut self) -> bool {
        let (mut share, mut leaving) = (1.0, None);
        for (at, (one, &target)) in self.active.iter().zip(&self.target).enumerate() {
            if target * one.sign <= 0.0 && one.slope / (one.slope - target) <= share {
                (share, leaving) = (one.slope / (one.slope - target), Some(at));
            }
        }
        for (one, target) in self.active.iter_mut().zip(&self.target) {
            one.slope += share * (target - one.slope);
        }
        let Some(at) = leaving else { return true };
        self.active.remove(at);
        self.factor.truncate(row(at));
        false
    }

    /// Adds the predictor whose gradient is furthest beyond the threshold, if there is one.
    fn admit(&mut self, threshold: f64) -> bool {
        let Self { problem, active, gradient, .. } = self;
        gradient.copy_from_slice(&problem.covariances);
        kernel!(for one in active.iter() {
            for (entry, correlation) in gradient.iter_mut().zip(problem.column(one.predictor)) {
                *entry -= one.slope * correlation;
            }
        });
        let (mut largest, mut found) = (threshold * (1.0 + 1e-7), None);
        // An active predictor's gradient is beyond the threshold by its share of the ridge.
        self.target.clone_from(gradient);
        active.iter().for_each(|one| self.target[one.predictor] = 0.0);
        for (predictor, &pull) in self.target.iter().enumerate() {
            let size = if self.positive { pull } else { pull.abs() };
            if size > largest {
                (largest, found) =
                    (size, Some(Active { predictor, sign: pull.signum(), slope: 0.0 }));
            }
        }
        found.map(|one| active.push(one)).is_some()
    }
}
