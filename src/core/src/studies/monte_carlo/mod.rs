//! Running methods on many samples from a design.

mod batch;
mod entry;
mod samples;
pub mod tally;

pub use entry::Entry;

use super::design::Design;
use crate::methods::{Batch, Following};
use crate::numeric::lanes::{LANES, Lanes, Real};
use crate::numeric::noise::Streams;
use crate::numeric::workers::Spare;
use crate::{Context, Data, Error, Evidence, Method, Result, Sample, Seed, Timing, Workers};
use batch::Batched;
use samples::Samples;
use std::ops::Range;
use tally::{Binner, Powers, p_values};

/// The quantities recorded for each method, in the order of [`Outcome::powers`].
pub const QUANTITIES: [&str; 15] = [
    "slope",
    "se",
    "naive_se",
    "phi",
    "phi_se",
    "ar",
    "ar_se",
    "ar_ls",
    "ar_ls_se",
    "order",
    "r_squared",
    "iec",
    "on_bound",
    "unit_root",
    "trimmed",
];
/// The columns of a kept draw, for each slope.
pub const KEPT: [&str; 6] =
    ["estimate", "std.error", "statistic", "p.value", "p.greater", "p.less"];
/// The histograms of p-values for each slope: the three alternatives at the null, then two-sided
/// at the truth. One more follows for the joint test.
pub const HISTOGRAMS: usize = 4;
const AT_TRUTH: usize = 3;

/// The most values in a sample for a lane of samples to be held at once.
const MOST_VALUES: usize = 1 << 15;

/// What one method did over some replications.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// For each entry of each quantity, the powers of its deviation from the truth, if it has one.
    pub powers: Vec<Powers>,
    /// The histograms, one after another.
    pub counts: Vec<u32>,
    /// The replications in which the method failed.
    pub failed: usize,
    /// The first such failure.
    pub failure: Option<Error>,
    /// The kept draws: for each replication and slope, the values named in [`KEPT`].
    pub draws: Vec<f64>,
}

impl Outcome {
    fn merge(&mut self, other: Self) {
        let sums = self.powers.as_flattened_mut().iter_mut();
        sums.zip(other.powers.as_flattened()).for_each(|(sum, more)| *sum += more);
        self.counts.iter_mut().zip(other.counts).for_each(|(count, more)| *count += more);
        self.failed += other.failed;
        self.failure = self.failure.take().or(other.failure);
        self.draws.extend(other.draws);
    }
}

/// A design with the methods to run on it.
pub struct Study {
    design: Design,
    /// The methods.
    pub entries: Vec<Entry>,
}

/// A slope's test at the null, and at the truth if that is another test.
type Tests = (Evidence, Option<Evidence>);

/// One method's totals and working space within a block of replications.
struct Tally<'a> {
    outcome: Outcome,
    binner: Binner,
    /// Each slope's tests.
    tests: Vec<Tests>,
    /// What has been done in lanes.
    batched: Option<Batched<'a>>,
}

/// The values named in [`KEPT`].
fn kept([slope, se]: [f64; 2], at_null: Evidence) -> [f64; KEPT.len()] {
    let [both, greater, less] = p_values(at_null);
    [slope, se, at_null.statistic(), both, greater, less]
}

impl Study {
    /// Each slope is tested against `null`, which has one value for all or one for each.
    pub fn new(design: Design, methods: &[Method], null: &[f64]) -> Result<Self> {
        let entries = methods.iter().map(|method| Entry::new(&design, method.clone(), null));
        Ok(Self { entries: entries.collect::<Result<_>>()?, design })
    }

    /// Roughly the nanoseconds of one replication.
    pub fn cost(&self) -> f64 {
        let (rows, k) = (self.design.rows(), self.design.predictors());
        let tests = if k > 1 { k + 1 } else { 1 } as f64;
        let own = |entry: &Entry| match (entry.in_lanes, k) {
            (true, 1) => 70.0,
            (true, _) => entry.method.cost(rows, k) / LANES as f64,
            (false, _) => entry.method.cost(rows, k),
        };
        let methods: f64 = self.entries.iter().map(own).sum();
        let alone = self.entries.iter().any(|entry| !entry.in_lanes);
        (rows * (k + 1) * (k + 1) * (1 + usize::from(alone))) as f64 + tests * methods
    }

    /// The replications that one thread totals at a time. Totals are the same to the last bit
    /// whenever the same ranges are run, on any number of threads.
    pub fn block(&self) -> usize {
        let size = (3e6 / self.cost()).clamp(1.0, 2048.0) as usize;
        if size < LANES { size } else { size / LANES * LANES }
    }

    /// Whether samples are drawn a lane at a time. Slow methods and long samples gain nothing by it.
    fn is_batched(&self) -> bool {
        self.block() >= LANES && self.design.rows() * (self.design.predictors() + 1) <= MOST_VALUES
    }

    /// Runs some replications, and keeps the draws of those numbered below `keep`. Replication `i`
    /// has the sample that [`Design::simulate`] gives for `seed.branch(i)`.
    pub fn run(
        &self,
        replications: Range<usize>,
        keep: usize,
        seed: Seed,
        workers: &Workers,
    ) -> Result<Vec<Outcome>> {
        let (size, spare) = (self.block(), Spare::default());
        let block = |index: usize, workers: &Workers| {
            let first = replications.start + index * size;
            let own = first..replications.end.min(first + size);
            spare.lend(Samples::default, |room| {
                self.run_block(own, keep, room, Context { seed, workers })
            })
        };
        let mut totals: Vec<Outcome> = self.entries.iter().map(Entry::blank).collect();
        workers.run(
            replications.len().div_ceil(size),
            size as f64 * self.cost(),
            block,
            |outcomes| {
                totals.iter_mut().zip(outcomes?).for_each(|(total, outcome)| total.merge(outcome));
                Ok(())
            },
        )?;
        Ok(totals)
    }

    fn run_block(
        &self,
        replications: Range<usize>,
        keep: usize,
        samples: &mut Samples,
        context: Context,
    ) -> Result<Vec<Outcome>> {
        let (mut sample, batched) = (self.design.blank()?, self.is_batched());
        let tally = |entry| Tally {
            outcome: Entry::blank(entry),
            binner: Binner::default(),
            tests: Vec::new(),
            batched: (entry.in_lanes && batched).then(|| Batched::new(entry)),
        };
        let mut tallies: Vec<Tally> = self.entries.iter().map(tally).collect();
        let size = self.design.rows() * (self.design.predictors() + 1);
        let mut done = vec![false; tallies.len()];
        for (at, replication) in replications.clone().enumerate() {
            let (lane, keep) = (at % LANES, replication < keep);
            if batched && lane == 0 {
                let drawn = samples.draw(&self.design, Streams::new(context.seed, replication));
                self.run_lanes(drawn, replications.end - replication, &mut tallies);
            }
            for (done, tally) in done.iter_mut().zip(&mut tallies) {
                let answer = tally.batched.as_ref().filter(|batched| batched.answers(lane));
                if let Some(batched) = answer.filter(|_| keep) {
                    tally.outcome.draws.extend(batched.kept(lane).flatten());
                }
                *done = answer.is_some();
            }
            if done.contains(&false) {
                let seed = context.seed.branch(replication);
                let filled = sample.refill(|values| {
                    let (values, fixed) = values.split_at_mut(size);
                    fixed.copy_from_slice(self.design.fixed());
                    match batched {
                        true => values.copy_from_slice(samples.one(lane)),
                        false => self.design.write(seed.stream(), values),
                    }
                });
                let context = Context { seed: seed.branch(0), ..context };
                self.run_sample(filled.map(|()| &sample), (&mut tallies, &done), keep, context)?;
            }
        }
        let outcome = |mut tally: Tally| {
            tally.batched.inspect(|batched| batched.add_to(&mut tally.outcome.powers));
            tally.outcome
        };
        Ok(tallies.into_iter().map(outcome).collect())
    }

    /// Runs on the first `count` of the `drawn` samples the methods that take them together.
    fn run_lanes(&self, drawn: &[Lanes], count: usize, tallies: &mut [Tally]) {
        if tallies.iter().all(|tally| tally.batched.is_none()) {
            return;
        }
        let (rows, live) =
            (self.design.rows(), Lanes::from_fn(|lane| if lane < count { 0.0 } else { f64::NAN }));
        let (y, x): (_, Vec<_>) = (&drawn[..rows], drawn[rows..].chunks(rows).collect());
        let data = || Data::new(Timing::Predictive, y, &x);
        let batch = (x.len() == 1).then(|| Batch::new(data()));
        let mut following = (x.len() > 1).then(|| Following::new(data()));
        let several = following.as_mut().and_then(|all| all.cover(0..rows));
        for (Entry { method, .. }, tally) in self.entries.iter().zip(tallies) {
            let Some(batched) = &mut tally.batched else { continue };
            if let Some((method, batch)) = method.lanewise().zip(batch.as_ref()) {
                batched.of_one(method, batch, live);
            } else if let Some(method) = method.formulas() {
                batched.of_several(method, several.as_ref(), live);
            }
            batched.count(&mut tally.binner, &mut tally.outcome.counts);
        }
    }

    /// Runs on one sample the methods that are not yet `done`.
    fn run_sample(
        &self,
        sample: Result<&Sample>,
        (tallies, done): (&mut [Tally], &[bool]),
        keep: bool,
        context: Context,
    ) -> Result<()> {
        for ((entry, tally), _) in self.entries.iter().zip(tallies).zip(done).filter(|one| !one.1) {
            let run = |sample| entry.run(&entry.method.fit(sample, context)?, keep, tally);
            match sample.clone().and_then(run) {
                Ok(()) => {}
                Err(error) if error.is_general() => return Err(error),
                Err(error) => {
                    tally.outcome.failed += 1;
                    tally.outcome.failure.get_or_insert(error);
                    let blanks = usize::from(keep) * entry.sizes[0] * KEPT.len();
                    tally.outcome.draws.extend(std::iter::repeat_n(f64::NAN, blanks));
                }
            }
        }
        Ok(())
    }
}
