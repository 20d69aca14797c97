//! Running totals of simulated results. They can be added up, and do not grow with the replications.

use crate::methods::Test;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{LANES, Lanes, Real};
use crate::{Alternative, Evidence};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// P-values are counted in this many equal bins, so levels are multiples of a thousandth.
pub const BINS: usize = 1000;

/// The count, and the sums of the first four powers, of deviations from a centre.
pub type Powers<T = f64> = [T; 5];

/// Adds a deviation, unless it is NaN.
#[inline(always)]
pub(super) fn add<T: Real>(powers: &mut Powers<T>, deviation: T) {
    let count = deviation.each(|value| if value.is_nan() { 0.0 } else { 1.0 });
    let deviation = deviation.each(|value| if value.is_nan() { 0.0 } else { value });
    let square = deviation * deviation;
    let [n, first, second, third, fourth] = powers;
    (*n, *first, *second) = (*n + count, *first + deviation, *second + square);
    (*third, *fourth) = (*third + square * deviation, *fourth + square * square);
}

/// The mean, standard deviation and root mean square of the deviations, each followed by its
/// Monte Carlo standard error. The last two errors come from the delta method.
pub fn summarise(powers: &Powers) -> [f64; 6] {
    let [count, mean, square, cube, fourth] = [
        powers[0],
        powers[1] / powers[0],
        powers[2] / powers[0],
        powers[3] / powers[0],
        powers[4] / powers[0],
    ];
    let variance = square - mean * mean;
    let variance = if variance < 0.0 { 0.0 } else { variance };
    let central = fourth - 4.0 * mean * cube + 6.0 * mean * mean * square - 3.0 * mean.powi(4);
    let root_error = |square: f64, fourth: f64| {
        if square == 0.0 {
            0.0
        } else {
            ((fourth - square * square).abs() / (4.0 * square * count)).sqrt()
        }
    };
    let sd = (variance * count / (count - 1.0)).sqrt();
    [
        mean,
        sd / count.sqrt(),
        sd,
        root_error(variance, central),
        square.sqrt(),
        root_error(square, fourth),
    ]
}

/// The two-sided critical value at the edge of each bin, with a guide to searching them.
struct Criticals {
    values: Vec<f64>,
    /// For each step of `1 / STEPS` in a statistic, how many values lie above that step.
    above: Vec<u16>,
}

const STEPS: f64 = 1024.0;

impl Criticals {
    /// A table takes far longer to make than to use, so the last few are kept.
    fn of(reference: Reference) -> Arc<Self> {
        static KEPT: Mutex<BTreeMap<u64, Arc<Criticals>>> = Mutex::new(BTreeMap::new());
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        if kept.len() > 100 {
            kept.clear();
        }
        let make = || {
            let critical = |bin: usize| reference.critical(0.5 * bin as f64 / BINS as f64);
            let values: Vec<f64> = (1..BINS).map(critical).chain([0.0]).collect();
            let above = |step: u16| values.partition_point(|&v| v > f64::from(step) / STEPS) as u16;
            Arc::new(Self { above: (1..=4096).map(above).chain([0]).collect(), values })
        };
        kept.entry(reference.df().to_bits()).or_insert_with(make).clone()
    }

    /// How many values lie above a statistic's size.
    #[inline]
    fn above(&self, size: f64) -> usize {
        let mut count = usize::from(self.above[((size * STEPS) as usize).min(4096)]);
        count += usize::from(self.values[count] > size);
        while self.values[count] > size {
            count += 1;
        }
        count
    }

    /// The bin for each alternative.
    #[inline]
    fn bins(&self, statistic: f64) -> [usize; 3] {
        let both = self.above(statistic.abs());
        let sides = [both / 2, BINS - 1 - both / 2];
        let positive = usize::from(statistic > 0.0);
        [both, sides[1 - positive], sides[positive]]
    }
}

/// The p-value for each alternative. One tail of a symmetric distribution gives all three.
pub(super) fn p_values(evidence: Evidence) -> [f64; 3] {
    let Evidence::Signed(statistic, reference) = evidence else {
        return Alternative::ALL.map(|alternative| evidence.p_value(alternative));
    };
    let near = reference.tail(statistic.abs());
    if statistic > 0.0 { [2.0 * near, near, 1.0 - near] } else { [2.0 * near, 1.0 - near, near] }
}

fn bin(p: f64) -> Option<usize> {
    (!p.is_nan()).then(|| ((p * BINS as f64 - 1e-9) as usize).min(BINS - 1))
}

/// The bin of a joint test's p-value.
pub(super) fn joint_bin(evidence: Evidence) -> Option<usize> {
    bin(evidence.p_value(Alternative::TwoSided))
}

/// Counts each bin in its own histogram, from the `first` on.
#[inline(always)]
pub(super) fn count(counts: &mut [u32], first: usize, bins: &[Option<usize>]) {
    for (at, bin) in bins.iter().enumerate() {
        bin.inspect(|bin| counts[(first + at) * BINS + bin] += 1);
    }
}

/// Finds the bins of p-values, where it can without the p-values themselves.
#[derive(Default)]
pub(super) struct Binner(Option<(Reference, Arc<Criticals>)>);

impl Binner {
    /// For each alternative, the first bin `b` for which the p-value is at most `(b + 1) / BINS`.
    #[inline(always)]
    pub(super) fn bins(&mut self, evidence: Evidence) -> [Option<usize>; 3] {
        let Evidence::Signed(statistic, reference) = evidence else {
            return p_values(evidence).map(bin);
        };
        self.criticals(reference).bins(statistic).map(Some)
    }

    /// Shows `count` the [`Self::bins`] of each lane in which `blank` is zero.
    #[inline(always)]
    pub(super) fn each(
        &mut self,
        test: &Test,
        blank: &Lanes,
        mut count: impl FnMut([Option<usize>; 3]),
    ) {
        let lanes = (0..LANES).filter(|&lane| blank.0[lane] == 0.0);
        if let Test::Signed(statistics, reference) = test {
            let criticals = self.criticals(*reference);
            lanes.for_each(|lane| count(criticals.bins(statistics.0[lane]).map(Some)));
        } else {
            lanes.for_each(|lane| count(self.bins(test.lane(lane))));
        }
    }

    #[inline]
    fn criticals(&mut self, reference: Reference) -> &Criticals {
        self.0.take_if(|last| last.0 != reference);
        &self.0.get_or_insert_with(|| (reference, Criticals::of(reference))).1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_statistic_falls_in_the_bin_of_its_p_value() {
        let mut binner = Binner::default();
        for reference in [Reference::Normal, Reference::Student(7.0), Reference::Student(2e4)] {
            for step in -300..300 {
                let evidence = Evidence::Signed((f64::from(step) + 0.37) / 70.0, reference);
                let expected =
                    Alternative::ALL.map(|side| Some((evidence.p_value(side) * 1000.0) as usize));
                assert_eq!(binner.bins(evidence), expected);
            }
        }
    }
}
