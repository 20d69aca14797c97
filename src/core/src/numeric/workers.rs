//! Sharing tasks among threads, with regular chances for the caller to stop.

use crate::{Error, Result, Seed};
use rayon_core::{ThreadPool, ThreadPoolBuilder};
use std::cell::{Cell, OnceCell};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// Nanoseconds of work for one thread between two chances to stop.
const BATCH: f64 = 1e8;
/// Nanoseconds of work below which starting threads costs more than it saves.
const SMALL: f64 = 4e5;
/// Nanoseconds of work that a thread takes at a time.
const GRAIN: f64 = 2e4;
/// The most tasks for one thread between two chances to stop.
const MOST: usize = 4096;

/// What a calculation may need beyond the data.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// The source of any simulated paths or bootstrap draws.
    pub seed: Seed,
    /// The threads to use.
    pub workers: &'a Workers<'a>,
}

/// How a caller shares long bootstraps among other processes. A call stops at the first one whose
/// values it has not been given, and is then made again with those too.
#[derive(Clone, Debug)]
pub struct Sharing {
    /// The nanoseconds above which a bootstrap is shared.
    pub above: f64,
    /// The values of the long bootstraps so far.
    pub known: Vec<Vec<f64>>,
    /// The blocks of the next one that this process is to draw.
    pub blocks: Range<usize>,
}

/// A long bootstrap, and what this process found in its blocks of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Share {
    /// The blocks in the whole bootstrap.
    pub blocks: usize,
    /// The nanoseconds of one.
    pub cost: f64,
    /// The values of this process.
    pub values: Vec<f64>,
}

/// Working space that tasks hand on, since on a long sample fresh memory costs more than the work
/// does. What one task leaves in it must not matter to the next.
pub struct Spare<T>(Mutex<Vec<T>>);

impl<T> Default for Spare<T> {
    fn default() -> Self {
        Self(Mutex::new(Vec::new()))
    }
}

impl<T> Spare<T> {
    /// Lends a used space to a task, or a `blank` one if all are in use.
    pub fn lend<R>(&self, blank: impl FnOnce() -> T, task: impl FnOnce(&mut T) -> R) -> R {
        let spare = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let used = spare().pop();
        let mut space = used.unwrap_or_else(blank);
        let result = task(&mut space);
        spare().push(space);
        result
    }
}

/// The threads of one call.
///
/// The pool lives no longer than the call: a global pool would hang in a forked child.
pub struct Workers<'a> {
    threads: usize,
    pool: OnceCell<Option<ThreadPool>>,
    interrupted: &'a dyn Fn(f64) -> bool,
    /// The share of the work that is done, and the most that the present task may bring it to.
    done: Cell<f64>,
    ceiling: Cell<f64>,
    /// The part of what is left that the next run stands for.
    pace: Cell<f64>,
    sharing: Option<Sharing>,
    shared: Cell<usize>,
    inside: Cell<bool>,
}

impl<'a> Workers<'a> {
    /// Up to `threads` threads. `interrupted` is asked only on the calling thread, and is told
    /// the share of a study that has been done.
    pub fn new(threads: usize, interrupted: &'a dyn Fn(f64) -> bool) -> Self {
        Self {
            threads: threads.max(1),
            pool: OnceCell::new(),
            interrupted,
            done: Cell::new(0.0),
            ceiling: Cell::new(1.0),
            pace: Cell::new(1.0),
            sharing: None,
            shared: Cell::new(0),
            inside: Cell::new(false),
        }
    }

    /// The same, for a caller that has processes of its own.
    pub fn sharing(self, sharing: Option<Sharing>) -> Self {
        Self { sharing, ..self }
    }

    /// The calling thread alone, never interrupted.
    pub fn serial() -> Self {
        Self::new(1, &|_| false)
    }

    /// Says that about this many runs are to come, so that progress is shown evenly.
    pub fn expect(&self, runs: usize) {
        self.pace.set(self.pace.get().min(2.0 / (runs + 1) as f64));
    }

    /// Fails if the caller has asked to stop.
    pub fn checkpoint(&self) -> Result<()> {
        if (self.interrupted)(self.done.get()) { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Runs `task` for each index below `count`, and hands the results to `collect` in order.
    ///
    /// `cost` is a rough figure for one task in nanoseconds; it affects timing only. Tasks too
    /// long to wait for run one at a time, and are lent the threads.
    pub fn run<T: Send>(
        &self,
        count: usize,
        cost: f64,
        task: impl Fn(usize, &Workers) -> T + Sync,
        mut collect: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let slots: Vec<_> = (0..count.min(MOST * self.threads)).map(|_| Mutex::new(None)).collect();
        let slot =
            |at: usize| slots[at % slots.len()].lock().unwrap_or_else(PoisonError::into_inner);
        let store = |index: usize, workers: &Workers| {
            let result = task(index, workers);
            *slot(index) = Some(result);
        };
        self.schedule(count, cost, &store, &mut |index| {
            slot(index).take().map_or(Ok(()), &mut collect)
        })
    }

    fn schedule(
        &self,
        count: usize,
        cost: f64,
        task: &(dyn Fn(usize, &Workers) + Sync),
        collect: &mut dyn FnMut(usize) -> Result<()>,
    ) -> Result<()> {
        let shared = self.threads > 1 && count > 1 && cost < 4.0 * BATCH;
        let pool = (shared && count as f64 * cost > SMALL).then(|| self.pool()).flatten();
        let batch = ((BATCH / cost) as usize).clamp(1, MOST) * pool.map_or(1, |_| self.threads);
        let (from, ceiling, pace) = (self.done.get(), self.ceiling.get(), self.pace.get());
        let share = |index: usize| from + (ceiling - from) * pace * index as f64 / count as f64;
        for first in (0..count).step_by(batch) {
            self.checkpoint()?;
            let end = count.min(first + batch);
            if let Some(pool) = pool {
                together(pool, first..end, cost, task);
            }
            for index in first..end {
                if pool.is_none() {
                    self.done.set(share(index));
                    self.ceiling.set(share(index + 1));
                    task(index, self);
                    self.ceiling.set(ceiling);
                    self.pace.set(pace);
                }
                collect(index)?;
            }
            self.done.set(share(end));
        }
        Ok(())
    }

    /// Joins the values that `task` gives for each block of a bootstrap. A long one goes to the
    /// caller's processes, if it has any; then this fails with [`Error::Shared`], which must be
    /// passed on.
    pub fn gather(
        &self,
        blocks: usize,
        cost: f64,
        task: &(dyn Fn(usize, &Workers) -> Result<Vec<f64>> + Sync),
    ) -> Result<Vec<f64>> {
        let joined = |range: Range<usize>| {
            let mut values = Vec::new();
            let add = |found: Result<Vec<f64>>| found.map(|found| values.extend(found));
            self.run(range.len(), cost, |at, own| task(range.start + at, own), add).map(|()| values)
        };
        let long = |sharing: &&Sharing| blocks as f64 * cost > sharing.above;
        let Some(sharing) = self.sharing.as_ref().filter(long).filter(|_| !self.inside.get())
        else {
            return joined(0..blocks);
        };
        if let Some(known) = sharing.known.get(self.shared.replace(self.shared.get() + 1)) {
            return Ok(known.clone());
        }
        // A bootstrap within this one stays in this process.
        self.inside.set(true);
        Err(Error::Shared(Share { blocks, cost, values: joined(sharing.blocks.clone())? }))
    }

    /// The results of [`Self::run`] as a list.
    pub fn map<T: Send>(
        &self,
        count: usize,
        cost: f64,
        task: impl Fn(usize, &Workers) -> T + Sync,
    ) -> Result<Vec<T>> {
        let mut results = Vec::with_capacity(count);
        self.run(count, cost, task, |result| {
            results.push(result);
            Ok(())
        })?;
        Ok(results)
    }

    /// If the system refuses threads, the work is done without them.
    fn pool(&self) -> Option<&ThreadPool> {
        let start = || ThreadPoolBuilder::new().num_threads(self.threads - 1).build().ok();
        self.pool.get_or_init(start).as_ref()
    }
}

/// The calling thread works too, and so does not wait for the pool's to wake.
fn together(
    pool: &ThreadPool,
    indices: Range<usize>,
    cost: f64,
    task: &(dyn Fn(usize, &Workers) + Sync),
) {
    let (next, grain) = (AtomicUsize::new(indices.start), (GRAIN / cost).clamp(1.0, 64.0) as usize);
    let work = || {
        let firsts = std::iter::repeat_with(|| next.fetch_add(grain, Ordering::Relaxed));
        for first in firsts.take_while(|&first| first < indices.end) {
            (first..indices.end.min(first + grain)).for_each(|at| task(at, &Workers::serial()));
        }
    };
    pool.in_place_scope(|scope| {
        (0..pool.current_num_threads()).for_each(|_| scope.spawn(|_| work()));
        work();
    });
}
