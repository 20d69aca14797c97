//! The bootstrap restricted likelihood ratio test, which is the package's own.
//!
//! The statistic is the signed root of the likelihood ratio, over the ratio of the Eicker-White
//! error to the classical one. Each draw multiplies a row's innovations by one random sign, which
//! keeps their correlation and their volatility, and rebuilds the predictors with the dynamics
//! estimated under the null. That is done for two starts, and the larger p-value counts.
//!
//! Own lags of the response join both equations and are rebuilt in each draw. The modules
//! `fixed` and `overlap` say what becomes of fixed terms and of a response of several periods.

mod data;
mod draws;
mod fixed;
mod layout;
mod motion;
mod overlap;
mod part;
mod paths;
mod plain;
mod recursion;
mod reduction;
mod source;
mod statistic;
mod sums;
#[cfg(test)]
mod tests;
mod weights;
mod world;

use super::{Options, Procedure, Registration, method};
use crate::model::inference::{Bounded, Restriction, single};
use crate::model::interleaved::score_variances;
use crate::model::least_squares::{one_period, over_horizon};
use crate::model::system::System;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::LANES;
use crate::numeric::least_squares::Regression;
use crate::numeric::matrix::{Values, values, with_dimension};
use crate::numeric::order::{Gains, Order, Rule};
use crate::numeric::search::Excess;
use crate::resample::inversion::stepped_interval;
use crate::resample::{Draws, Plan};
use crate::{
    Context, Dynamics, Error, Estimate, Evidence, Figure, Fit, Inference, Method, Request, Result,
    Role, Sample, Workings, limits,
};
use data::Data;
use part::Part;

pub(super) const METHODS: &[Registration] = &[("rlrt_bootstrap", Settings::read)];

/// The most lagged values in a predictor's equation, when the order is chosen.
const MOST_LAGS: usize = 14;
/// A mildly explosive root is one plus this over the rows.
const MILDLY_EXPLOSIVE: f64 = 5.0;
/// How many draws must lie beyond a critical value for an interval's search to start with fewer.
const PILOT: f64 = 32.0;
/// An end has settled if fresh draws move it by less than this many standard errors. The next would
/// move it by a fraction of that, which is below the bootstrap's own noise.
const SETTLED: f64 = 0.12;

/// How rows are weighted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Weighting {
    /// Equally.
    None,
    /// By the inverse of the response's recent variance.
    Volatility,
}

/// The options of the test.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Settings {
    /// The order of a single predictor, or `None` to choose one for any number.
    order: Option<Order>,
    /// The responses that are summed.
    horizon: usize,
    /// How several predictors depend on their past in the draws.
    dynamics: Dynamics,
    /// The number of draws.
    draws: usize,
    /// The number with which an interval is searched, which repeats the test many times.
    search_draws: usize,
    /// The largest root allowed.
    max_root: f64,
    /// How rows are weighted.
    weighting: Weighting,
}

impl Procedure for Settings {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let (estimate, test) = Bootstrap::of(sample, *self)?;
        Fit::new(estimate, test, sample, context)
    }

    fn cost(&self, rows: usize, predictors: usize) -> f64 {
        (LANES + self.draws) as f64 * self.plan(rows, predictors).cost
    }

    fn inverts(&self) -> bool {
        true
    }

    fn order(&self) -> Order {
        self.order.unwrap_or(Order::Chosen(Rule::Bic))
    }

    fn horizon(&self) -> usize {
        self.horizon
    }

    fn takes(&self, _: Role) -> bool {
        true
    }
}

impl Settings {
    fn read(options: &Options) -> Result<Method> {
        let weightings = [("none", Weighting::None), ("volatility", Weighting::Volatility)];
        method(Self {
            order: options
                .choice("order", &[("auto", None)])
                .or_else(|_| options.order().map(Some))?,
            horizon: options.count("horizon")?,
            dynamics: options.dynamics()?,
            draws: options.count("draws")?,
            search_draws: options.count("search_draws").or_else(|_| options.count("draws"))?,
            max_root: options.number("max_root")?,
            weighting: options.choice("weighting", &weightings)?,
        })
    }

    /// The draws under both starts.
    fn plan(&self, rows: usize, predictors: usize) -> Plan {
        let columns = predictors as f64 * (1.0 + self.order.map_or(1.0, Order::typical)) + 1.0;
        Plan {
            draws: self.draws,
            rows,
            width: 2,
            cost: columns * columns * (40.0 + 0.15 * rows as f64),
        }
    }

    fn check(&self, sample: &Sample) -> Result<()> {
        if !(1.0..=2.0).contains(&self.max_root) {
            return Err(Error::Argument("`max_root` must lie between 1 and 2.".into()));
        }
        if sample.rows() as f64 * libm::log(self.max_root) > 12.0 {
            return Err(Error::Argument(format!(
                "`max_root` allows a predictor so explosive that its sums lose their digits. For \
                 these rows use at most 1 + 12/n, which is {:.5}.",
                1.0 + 12.0 / sample.rows() as f64
            )));
        }
        self.plan(sample.rows(), sample.predictors()).check()?;
        sample.require_horizon(self.horizon, 2 * sample.predictors() + 2)?;
        limits::VAR_PREDICTORS.check(sample.predictors() as f64)
    }

    /// The order of the predictors' autoregression, which unless it is given minimises Schwarz's
    /// criterion, summed over their equations. Each has the present response, as the null model's do.
    fn order_in(&self, sample: &Sample) -> Result<usize> {
        if let Some(order) = self.order {
            return sample.order(order);
        }
        let k = sample.predictors();
        let most = (sample.rows().saturating_sub(sample.conditioning(1).len()) / (6 * k))
            .min(MOST_LAGS / k);
        if most < 2 || (k > 1 && self.dynamics == Dynamics::Diagonal) {
            return Ok(1);
        }
        let columns = sample.system(most);
        let (past, present) = columns.split_at(most * k);
        let given = [&past[..k], &present[k..], &sample.conditioning(most)[..]].concat();
        let (gains, rows) = (Gains::of_system(&present[..k], &given, &past[k..]), past[0].len());
        Ok(1 + gains.lags((k * k) as f64 * libm::log(rows as f64) / rows as f64))
    }

    /// The test on a sample with no overlap, whose slopes have these `scales`.
    fn part(self, sample: &Sample, scales: Vec<f64>) -> Result<Part> {
        let (order, k) = (self.order_in(sample)?, sample.predictors());
        sample.require(2 * order * k + 3)?;
        Ok(Part { data: Data::of(sample, order, self)?, scales, settings: self })
    }
}

/// The test, ready for any null.
#[derive(Debug)]
struct Bootstrap {
    parts: Vec<Part>,
    /// With several parts, each slope's [`score_variances`].
    variances: Vec<[f64; 2]>,
}

impl Bootstrap {
    /// The test, with the slopes that maximise its likelihood and their robust errors.
    fn of(sample: &Sample, settings: Settings) -> Result<(Estimate, Self)> {
        settings.check(sample)?;
        let (k, span) = (sample.predictors(), settings.horizon.max(sample.overlap()));
        sample.require(2 * k + 3)?;
        with_dimension!(k, k => System::of(sample.moments(), k)?.with_own_error().map(drop))?;
        let (mut estimate, parts, variances) = if span == 1 {
            let part = settings.part(sample, vec![1.0; k])?;
            let mut estimate = match part.data.shape.order() {
                order @ 2.. if k == 1 => Estimate::higher_order(&sample.higher_order(order, 1)?),
                _ => one_period(sample)?,
            };
            let first_row = sample.rows() - part.data.shape.rows;
            if k > 1 && first_row > 1 {
                let own =
                    Regression::given(&sample.regression(first_row), &sample.given(first_row))?;
                (estimate.least_squares, estimate.r_squared) =
                    (values(&own.slopes), own.r_squared());
            }
            (Estimate { first_row, ..estimate }, vec![part], vec![[1.0; 2]; k])
        } else {
            let (horizon, mut estimate) = (settings.horizon, one_period(sample)?);
            let parts =
                overlap::each_strand(sample, horizon, |one, scales| settings.part(one, scales))?;
            let long = over_horizon(sample, horizon)?;
            (estimate.least_squares, estimate.r_squared) = (values(&long.slopes), long.r_squared());
            (estimate.horizon, estimate.level.overlap) = (horizon, span);
            (estimate, parts, (0..k).map(|term| score_variances(sample, term, span)).collect())
        };
        estimate.slopes.fill(0.0);
        estimate.covariance.fill(0.0);
        for part in &parts {
            for (term, [slope, variance, root]) in part.estimates().into_iter().enumerate() {
                estimate.slopes[term] += slope / span as f64;
                estimate.covariance[term * (k + 1)] += variance * variances[term][0] / span as f64;
                if (part.data.shape.state, span) == (1, 1) {
                    estimate.persistence.ar[0] = root;
                }
            }
        }
        estimate.reference = Reference::Normal;
        Ok((estimate, Self { parts, variances }))
    }

    fn settings(&self) -> Settings {
        self.parts[0].settings
    }

    /// The draws of each part, for each of some tests that differ only in their bound on the root.
    fn draws<const N: usize>(
        tests: [&Self; N],
        fit: &Fit,
        null: &[Option<f64>],
        count: usize,
    ) -> Result<[Vec<Draws>; N]> {
        let (parts, mut drawn) = (tests[0].parts.len(), tests.map(|_| Vec::new()));
        for at in 0..parts {
            let seed = if parts > 1 { fit.context.seed.branch(at) } else { fit.context.seed };
            let bounded = tests.map(|test| &test.parts[at]);
            let found = part::draws(&bounded, null, count, Context { seed, ..fit.context })?;
            drawn.iter_mut().zip(found).for_each(|(all, one)| all.push(one));
        }
        Ok(drawn)
    }

    fn statistics(&self, null: &[Option<f64>]) -> Result<Vec<f64>> {
        self.parts.iter().map(|part| part.statistic(null)).collect()
    }

    /// The test of a null, from each part's statistic and draws.
    fn judged(&self, null: &[Option<f64>], observed: &[f64], drawn: &[Draws]) -> Evidence {
        let joint = single(null).is_none();
        let one = |(&observed, drawn)| part::judged(observed, drawn, joint);
        let parts: Vec<Evidence> = observed.iter().zip(drawn).map(one).collect();
        if let [whole] = parts[..] {
            return whole;
        }
        let tested = null.iter().zip(&self.variances).filter(|term| term.0.is_some());
        let variance = tested.map(|term| term.1[usize::from(joint)]).fold(0.0, f64::max);
        overlap::joined(&parts, drawn[0].rows().count(), variance, joint)
    }

    fn evidence<const N: usize>(
        tests: [&Self; N],
        fit: &Fit,
        null: &[Option<f64>],
        count: usize,
    ) -> Result<[Evidence; N]> {
        let observed =
            tests.iter().map(|test| test.statistics(null)).collect::<Result<Vec<_>>>()?;
        let drawn = Self::draws(tests, fit, null, count)?;
        Ok(std::array::from_fn(|j| tests[j].judged(null, &observed[j], &drawn[j])))
    }

    /// The test of one slope, with this many draws.
    fn of_one(&self, fit: &Fit, term: usize, value: f64, count: usize) -> Result<Evidence> {
        Ok(Self::evidence([self], fit, &fit.only(term, fit.scaled(term, value)?), count)?[0])
    }

    /// The nulls that are accepted, by a p-value from this many draws.
    fn accepted(
        &self,
        fit: &Fit,
        request: Request,
        draws: usize,
        p_value: Excess,
    ) -> Result<[f64; 2]> {
        let start = (fit.estimate.slopes[request.term], fit.estimate.standard_error(request.term));
        // Joined p-values have no steps.
        let steps = if self.parts.len() == 1 { draws } else { 1 << 30 };
        stepped_interval(p_value, start, steps, request.level, request.alternative)
    }

    /// The draws change slowly with the null. So each end is sought with the draws made at its last
    /// guess, a few at first, until it stays put. It is `None` if an end does not.
    fn settled_interval(&self, fit: &Fit, request: Request) -> Result<Option<[f64; 2]>> {
        let (Request { term, level, alternative }, all) = (request, self.settings().search_draws);
        let (slope, se) = (fit.estimate.slopes[term], fit.estimate.standard_error(term));
        let reach = Reference::Normal.critical(alternative.tail(level)) * se;
        let mut ends = alternative.interval(|side| Ok(slope + side * reach))?;
        let (mut drawn, mut open) = ([Vec::new(), Vec::new()], ends.map(f64::is_finite));
        let null = |value: f64| Ok(fit.only(term, fit.scaled(term, value)?));
        let few = all.min((PILOT / (1.0 - level)) as usize);
        for count in [few / 4, few / 2, all, all, all] {
            for side in (0..2).filter(|&side| open[side]) {
                [drawn[side]] = Self::draws([self], fit, &null(ends[side])?, count)?;
            }
            let p_value = |value: f64| {
                let upper = drawn[0].is_empty() || (value > slope && !drawn[1].is_empty());
                let null = null(value)?;
                let evidence =
                    self.judged(&null, &self.statistics(&null)?, &drawn[usize::from(upper)]);
                Ok(evidence.p_value(alternative))
            };
            let found = self.accepted(fit, request, count, &p_value)?;
            for side in 0..2 {
                if open[side] && !found[side].is_finite() {
                    return Ok(None);
                }
                open[side] &= count < all || (found[side] - ends[side]).abs() > SETTLED * se;
            }
            ends = found;
            if open == [false; 2] {
                return Ok(Some(ends));
            }
        }
        Ok(None)
    }
}

impl Inference for Bootstrap {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        self.of_one(fit, term, value, self.settings().draws)
    }

    fn under_both_bounds(&self, fit: &Fit, term: usize, value: f64) -> Result<(Evidence, Bounded)> {
        let settings = self.settings();
        let mild = 1.0 + MILDLY_EXPLOSIVE / fit.rows() as f64;
        let max_root = if settings.max_root > 1.0 { 1.0 } else { mild };
        let null = fit.only(term, fit.scaled(term, value)?);
        let both = Self::of(fit.sample, Settings { max_root, ..settings })
            .and_then(|(_, other)| Self::evidence([self, &other], fit, &null, settings.draws));
        match both {
            Ok([own, other]) => Ok((own, Bounded { max_root, evidence: Some(other) })),
            Err(error) if error.is_general() => Err(error),
            Err(_) => Ok((self.test(fit, term, value)?, Bounded { max_root, evidence: None })),
        }
    }

    fn interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        let (shape, count) = (&self.parts[0].data.shape, self.settings().search_draws);
        let small =
            self.parts.len() == 1 && shape.predictors + shape.lags + shape.basis().len() == 1;
        let quick = !small && count as f64 * (1.0 - request.level) >= PILOT;
        fit.context.workers.expect(if quick { 6 } else { 16 } * self.parts.len());
        if let Some(ends) =
            quick.then(|| self.settled_interval(fit, request)).transpose()?.flatten()
        {
            return Ok(ends);
        }
        let p_value = |value: f64| {
            Ok(self.of_one(fit, request.term, value, count)?.p_value(request.alternative))
        };
        self.accepted(fit, request, count, &p_value)
    }

    fn joint(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Evidence> {
        Ok(Self::evidence([self], fit, &fit.standardised(null)?, self.settings().draws)?[0])
    }

    fn restricted(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Option<Restriction>> {
        let (null, count) = (fit.standardised(null)?, self.parts.len());
        let (mut statistic, mut bound, mut ar) = (0.0, 0, Values::new());
        for part in &self.parts {
            statistic += part.statistic(&null)? / count as f64;
            let world = part.worlds(&null)?.swap_remove(0);
            bound += usize::from(world.on_bound);
            if count == 1 {
                ar = values(&world.motion.of_predictors().slopes);
            }
        }
        Ok(Some(Restriction { statistic: statistic * statistic, ar, on_bound: 2 * bound > count }))
    }

    fn workings(&self, _: &Fit) -> Workings {
        let shapes = || self.parts.iter().map(|part| &part.data.shape);
        let weighted = f64::from(shapes().any(|shape| shape.weighted));
        let order = shapes().map(|shape| shape.order()).max();
        vec![
            ("weighted", Figure::of([&weighted])),
            ("test_order", Figure::Counts(order.into_iter().collect())),
        ]
    }
}
