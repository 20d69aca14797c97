//! Tests for predictability at any time: the most extreme IVX statistic over many windows.
//!
//! The instrument `Z` is built once, from the whole sample. Within a window `Y` and `X` are centred,
//! the slopes are `(Z'X)^-1 Z'Y`, and `Z'Y` has the variance `M`, from the window's own
//! least-squares residuals. All follow from running sums, so a draw costs time linear in the rows.

mod scan;
mod window;

use super::{Options, Procedure, Registration, ivx, method};
use crate::numeric::lanes::{Lanes, Real};
use crate::numeric::least_squares::subtract;
use crate::resample::wild::{Bootstrap, Wild};
use crate::resample::{Draws, Plan, critical, largest, p_value};
use crate::{
    Alternative, Context, Data, Error, Evidence, Figure, Fit, Inference, Method, Result, Role,
    Sample, Workers, Workings,
};
use scan::{Scanner, Scheme};
use std::ops::Range;

pub(super) const METHODS: &[Registration] = &[("episodic", Episodic::read)];

/// The most predictors. The robust variance has sums that grow with their fourth power.
const MOST_PREDICTORS: usize = 12;

/// The test's options.
#[derive(Clone, Copy, Debug)]
struct Episodic {
    /// The windows.
    scheme: Scheme,
    /// The rows of the shortest window, or if below one their share of the sample.
    window: f64,
    /// Whether `M` weights each row by its own squared residual.
    robust: bool,
    /// The bootstraps, whose largest p-value counts.
    bootstraps: &'static [Bootstrap],
    /// The number of draws.
    draws: usize,
}

/// One window's result.
#[derive(Clone, Debug)]
struct Episode {
    /// Its regression rows, counted from zero.
    rows: Range<usize>,
    /// The t-ratio of one slope, or the Wald statistic of several. It is NaN if a variable does not
    /// vary in the window.
    statistic: f64,
    /// Every slope, in the data's units.
    slopes: Vec<f64>,
}

/// The statistic in every window, with the extremes of every draw.
#[derive(Clone, Debug)]
struct Search {
    /// The windows, in order of time.
    path: Vec<Episode>,
    drawn: Vec<Draws>,
    signed: bool,
}

/// How far a range of statistics reaches towards an alternative.
fn reach(alternative: Alternative, largest: f64, smallest: f64) -> f64 {
    match alternative {
        Alternative::TwoSided => largest.max(-smallest),
        Alternative::Greater => largest,
        Alternative::Less => -smallest,
    }
}

impl Search {
    /// The largest over the bootstraps of a figure from the draws' extremes.
    fn largest(&self, alternative: Alternative, figure: impl Fn(Vec<f64>) -> f64) -> f64 {
        let extremes = |drawn: &Draws| {
            let pairs = drawn.column(0).zip(drawn.column(1));
            pairs.map(|(largest, smallest)| reach(alternative, largest, smallest)).collect()
        };
        largest(&self.drawn, |drawn| figure(extremes(drawn)))
    }

    /// The position in the path of the window that speaks most for an alternative.
    fn strongest(&self, alternative: Alternative) -> usize {
        let known = self.path.iter().enumerate().filter(|(_, one)| !one.statistic.is_nan());
        let reaches = known.map(|(at, one)| (at, reach(alternative, one.statistic, one.statistic)));
        reaches.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0)
    }

    /// The size that the extreme must exceed for the test to reject at a level.
    fn critical(&self, alternative: Alternative, level: f64) -> f64 {
        self.largest(alternative, |drawn| critical(drawn.into_iter(), level))
    }

    /// The statistic of greatest size, and the p-values.
    fn evidence(&self) -> Evidence {
        let extreme = |side| self.path[self.strongest(side)].statistic;
        let tail = |side| match self.signed || side == Alternative::TwoSided {
            true => {
                let observed = reach(side, extreme(side), extreme(side));
                self.largest(side, |drawn| p_value(drawn.into_iter(), observed))
            }
            false => f64::NAN,
        };
        Evidence::Tails(extreme(Alternative::TwoSided), Alternative::ALL.map(tail))
    }
}

impl Episodic {
    fn read(options: &Options) -> Result<Method> {
        use Scheme::{Backward, Forward, Rolling};
        let schemes = [("rolling", Rolling), ("forward", Forward), ("backward", Backward)];
        method(Self {
            scheme: options.choice("scheme", &schemes)?,
            window: options.number("window")?,
            robust: options.robust()?,
            bootstraps: options.choice("bootstrap", &Bootstrap::NAMED)?,
            draws: options.count("draws")?,
        })
    }

    /// The draws of one bootstrap.
    fn plan(&self, rows: usize, predictors: usize) -> Plan {
        let sums = (predictors + 1).pow(2) * if self.robust { 1 + predictors.pow(2) } else { 1 };
        Plan { draws: self.draws, rows, width: 2, cost: (rows * sums) as f64 * 1.5 }
    }

    fn length(&self, rows: usize, predictors: usize) -> Result<usize> {
        // A share such as 0.29 of 100 rows falls just short of its whole number.
        let share = self.window * rows as f64 + 1e-9;
        let (length, least) = (if self.window < 1.0 { share } else { self.window }, predictors + 4);
        if (least..=rows).contains(&(length as usize)) {
            return Ok(length as usize);
        }
        Err(Error::Argument(format!(
            "`window` comes to {} regression rows. It needs at least {least}, and the sample has \
             {rows}.",
            length as usize
        )))
    }

    /// Searches the windows for departures from a null, where `None` leaves a slope free.
    fn search(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Search> {
        let (sample, null) = (fit.sample, fit.standardised(null)?);
        let (n, k) = (sample.rows() - 1, sample.predictors());
        if k > MOST_PREDICTORS {
            return Err(Error::Limit(format!(
                "An episodic test takes at most {MOST_PREDICTORS} predictors, and `formula` has {k}."
            )));
        }
        let plan = self.plan(sample.rows(), k);
        plan.check()?;
        let (length, signed) = (self.length(n, k)?, null.iter().flatten().count() == 1);
        let rooted = |value: f64| if signed { value.abs().sqrt().copysign(value) } else { value };

        let (mut columns, shift) = (sample.regression(1), |j: usize| null[j].unwrap_or(0.0));
        let mut response = columns[k].to_vec();
        (0..k).for_each(|j| subtract(&mut response, shift(j), columns[j]));
        columns[k] = &response;
        let mut path = Vec::with_capacity(n - length + 1);
        Scanner::new(self, length, n, &null).scan(k, &columns, |rows, wald, window| {
            let slope = |(j, found): (usize, f64)| (found + shift(j)) * sample.slope_scale(j);
            let slopes = window.slopes(k).into_iter().enumerate().map(slope).collect();
            path.push(Episode { rows, statistic: rooted(wald), slopes });
        });
        if path.iter().all(|episode| episode.statistic.is_nan()) {
            return Err(Error::numerical(
                "In every window a variable is constant or the predictors are collinear. Use a \
                 longer `window`.",
            ));
        }
        if self.scheme == Scheme::Backward {
            path.reverse();
        }

        let (data, finite) =
            (&sample.data(), |x: f64| if x.is_finite() { rooted(x) } else { f64::NAN });
        let statistic = || {
            let mut scanner = Scanner::new(self, length, n, &null);
            move |block: &Vec<Lanes>, found: &mut [Lanes], _: &Workers| {
                let extremes = scanner.extremes(&data.with_values(block).regression(1, 1));
                found.copy_from_slice(&extremes.map(|lanes| lanes.each(finite)));
                Ok(())
            }
        };
        fit.context.workers.expect(self.bootstraps.len());
        let draw = |&kind| Draws::of(&Wild::new(sample, kind)?, plan, fit.context, statistic);
        let drawn = self.bootstraps.iter().map(draw);
        Ok(Search { path, drawn: drawn.collect::<Result<_>>()?, signed })
    }
}

impl Procedure for Episodic {
    fn run<'a>(&self, sample: &'a Sample, context: Context<'a>) -> Result<Fit<'a>> {
        let estimate = ivx::estimate(sample, ivx::Model { horizon: 1, robust: false })?;
        Fit::new(estimate.without_errors(), *self, sample, context)
    }

    fn takes(&self, role: Role) -> bool {
        role == Role::Control
    }

    fn cost(&self, rows: usize, predictors: usize) -> f64 {
        (self.draws * self.bootstraps.len() + 100) as f64 * self.plan(rows, predictors).cost
    }

    /// Every window, with its rows counted from one among the data's.
    fn details(&self, units: &[Data], question: &Options, context: Context) -> Result<Workings> {
        let (sample, side) = (Sample::new(&units[0])?, question.alternative()?);
        let search = self.search(&self.run(&sample, context)?, &question.null())?;
        let path = || search.path.iter();
        Ok(vec![
            ("from", Figure::Counts(path().map(|episode| episode.rows.start + 2).collect())),
            ("to", Figure::Counts(path().map(|episode| episode.rows.end + 1).collect())),
            ("statistics", Figure::of(path().map(|episode| &episode.statistic))),
            ("slopes", Figure::of(path().flat_map(|episode| &episode.slopes))),
            ("strongest", Figure::Counts(vec![search.strongest(side) + 1])),
            ("critical", Figure::of([&search.critical(side, question.number("level")?)])),
            ("p.value", Figure::of([&search.evidence().p_value(side)])),
        ])
    }
}

impl Inference for Episodic {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        self.joint(fit, &fit.only(term, value))
    }

    fn joint(&self, fit: &Fit, null: &[Option<f64>]) -> Result<Evidence> {
        Ok(self.search(fit, null)?.evidence())
    }
}
