//! Sixteen replications at a time, for the methods that are a formula in one predictor's moments.
//!
//! The formulas are those of a user's fit. A lane that is out of the ordinary gets no answer here,
//! and is fitted by itself, with every check.

use super::tally::{Binner, Powers, add, count};
use super::{AT_TRUTH, Entry, KEPT, QUANTITIES, kept};
use crate::methods::{Batch, Lanewise, Test};
use crate::model::single::Figures;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{Lanes, Real, kernel, row_by_row};

/// One method's answers in the last batch, and its totals over all batches.
pub(super) struct Batched {
    null: f64,
    /// For each of [`QUANTITIES`], the position of its first entry, and that entry's centre.
    places: [(usize, f64); QUANTITIES.len()],
    powers: [Powers<Lanes>; QUANTITIES.len()],
    /// Zero in the lanes that have an answer, and elsewhere NaN.
    blank: Lanes,
    /// The slope and its standard error.
    slope: [Lanes; 2],
    /// The test at the null, and at the truth if that is another test.
    tests: (Test, Option<Test>),
}

impl Batched {
    pub fn new(entry: &Entry) -> Self {
        let (zero, mut next) = (Lanes::default(), 0);
        let places = entry.sizes.map(|size| {
            next += size;
            (next - size, entry.centres[next - size])
        });
        Self {
            null: entry.null[0].unwrap_or(0.0),
            places,
            powers: [[zero; 5]; QUANTITIES.len()],
            blank: zero,
            slope: [zero; 2],
            tests: (Test::Signed(zero, Reference::Normal), None),
        }
    }

    /// Runs the method on the first `count` lanes.
    pub fn run(&mut self, method: &dyn Lanewise, batch: &Batch, count: usize) {
        let (figures, null, truth) = (method.figures(batch), self.null, self.places[0].1);
        let has_error = method.has_error();
        let test = |value: f64| method.test(batch, &figures, value);
        self.tests.0 = test(null);
        self.tests.1 =
            method.interval_test(batch, truth).or_else(|| (truth != null).then(|| test(truth)));
        kernel!({
            let (slope, se) = (figures.slope, figures.variance.sqrt());
            // This is zero where the slope is finite with a positive variance, and elsewhere NaN.
            let blank = if has_error { slope / se + se } else { slope } * 0.0 + batch.ordinary;
            self.slope = [slope, se];
            self.blank = Lanes::from_fn(|lane| if lane < count { blank.0[lane] } else { f64::NAN });
            self.record(&figures, self.blank);
        })
    }

    /// Adds each quantity to its totals, in the lanes where `blank` is not NaN.
    #[inline(always)]
    fn record(&mut self, figures: &Figures<Lanes>, blank: Lanes) {
        let Figures { phi, ar, ar_ls, on_bound, .. } = figures;
        let (zero, one) = (<Lanes>::from(0.0), <Lanes>::from(1.0));
        let unit_root = (ar[0].each(f64::abs) - 1.0).if_negative(zero, one - *on_bound);
        let values: [Option<&Lanes>; QUANTITIES.len()] = [
            Some(&self.slope[0]),
            Some(&self.slope[1]),
            figures.naive_se.as_ref(),
            Some(&phi[0]),
            Some(&phi[1]),
            Some(&ar[0]),
            Some(&ar[1]),
            Some(&ar_ls[0]),
            Some(&ar_ls[1]),
            Some(&one),
            Some(&figures.r_squared),
            None,
            Some(on_bound),
            Some(&unit_root),
            Some(&zero),
        ];
        for ((value, powers), &(_, centre)) in values.iter().zip(&mut self.powers).zip(&self.places)
        {
            row_by_row::<Lanes>();
            if let Some(&value) = *value {
                add(powers, value - centre + blank);
            }
        }
    }

    /// Counts the tests of the lanes that have an answer.
    pub fn count(&self, binner: &mut Binner, counts: &mut [u32]) {
        let (at_null, at_truth) = &self.tests;
        binner.each(at_null, &self.blank, |bins| {
            count(counts, 0, &bins);
            if at_truth.is_none() {
                count(counts, AT_TRUTH, &bins[..1]);
            }
        });
        if let Some(test) = at_truth {
            binner.each(test, &self.blank, |bins| count(counts, AT_TRUTH, &bins[..1]));
        }
    }

    /// Whether a lane has an answer.
    pub fn answers(&self, lane: usize) -> bool {
        self.blank.0[lane] == 0.0
    }

    /// What is kept of that answer.
    pub fn kept(&self, lane: usize) -> [f64; KEPT.len()] {
        kept([self.slope[0].0[lane], self.slope[1].0[lane]], self.tests.0.lane(lane))
    }

    /// Adds the lanes' totals to those of the replications that were fitted by themselves.
    pub fn add_to(&self, totals: &mut [Powers]) {
        for (powers, &(at, _)) in self.powers.iter().zip(&self.places) {
            for (total, lanes) in totals[at].iter_mut().zip(powers) {
                *total += lanes.0.iter().sum::<f64>();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Outcome, Study};
    use crate::methods::usual;
    use crate::numeric::lanes::{LANES, Lanes};
    use crate::numeric::noise::Streams;
    use crate::studies::design::{Design, Flips, Predictive, Volatility};
    use crate::{Method, Options, Seed, Workers};

    fn simple(n: usize, root: f64, beta: f64) -> Design {
        Design::predictive(n, Predictive::simple(root, beta, -0.9)).unwrap()
    }

    fn designs() -> Vec<Design> {
        let model = Predictive::simple(0.9, 0.0, -0.9);
        let [errors, predictors] = simple(40, 0.5, 0.0).simulate(Seed(1)).try_into().unwrap();
        let flips = Flips { errors, predictors, carry: vec![-0.7] };
        let with = |volatility| simple(41, 0.9, 0.0).with_volatility(volatility).unwrap();
        let like = |model| Design::predictive(40, model).unwrap();
        vec![
            simple(4, 0.5, 0.0),
            simple(12, -0.95, 0.0),
            simple(30, 1.0, 0.1),
            // Some of these samples are too explosive for the lanes, and some for any fit.
            simple(60, 1.22, 0.0),
            simple(100, 0.95, 0.0).with_student(4.0).unwrap(),
            with(Volatility::Garch(0.1, 0.8)),
            with(Volatility::Asymmetric),
            with(Volatility::Level),
            like(Predictive { ar: vec![0.5, 0.3], late: true, ..model.clone() }),
            like(Predictive { mean: vec![1e3], intercept: 5.0, ..model.clone() }),
            Design::flipped(model, flips).unwrap(),
        ]
    }

    #[test]
    fn each_lane_has_the_sample_of_its_replication() {
        for design in designs() {
            let mut samples = vec![Lanes::default(); 2 * design.rows()];
            design.write(Streams::new(Seed(5), 32), &mut samples);
            for lane in 0..LANES {
                let own: Vec<f64> = samples.iter().map(|all| all.0[lane]).collect();
                assert_eq!(own[1..], design.simulate(Seed(5).branch(32 + lane)).concat()[1..]);
            }
        }
    }

    #[test]
    fn the_lanes_agree_with_fitting_each_sample() {
        let text =
            |name, value: &str| Options::default().with(name, crate::Value::Text(value.into()));
        let methods = [
            ("ols", Options::default()),
            ("arm", text("dynamics", "diagonal")),
            ("reml", Options::default()),
            ("rlrt", Options::default()),
            ("rlrt", text("calibration", "bartlett")),
            ("reml_corrected", text("start", "mean")),
            ("score", Options::default()),
            ("stambaugh", Options::default()),
            ("kothari_shanken", Options::default()),
            ("cauchy_ols", Options::default()),
            ("cauchy_gls", Options::default()),
            ("plugin_jackknife", Options::default()),
            ("jackknife", Options::default()),
            ("campbell_yogo", Options::default()),
            ("lewellen", Options::default()),
            ("ivx", Options::default()),
            ("ivx", text("se", "robust")),
        ];
        let methods = methods.map(|(name, options)| Method::new(name, &usual(options)).unwrap());
        for design in designs() {
            let mut study = Study::new(design, &methods, &[0.02]).unwrap();
            // Some methods need more rows than the shortest design has.
            let expected = if study.design.rows() > 5 { methods.len() } else { 14 };
            assert!(study.is_batched());
            assert_eq!(study.entries.iter().filter(|one| one.in_lanes).count(), expected);
            let run = |study: &Study| study.run(3..304, 200, Seed(4), &Workers::serial()).unwrap();
            let fast = run(&study);
            study.entries.iter_mut().for_each(|entry| entry.in_lanes = false);
            for (fast, slow) in fast.iter().zip(&run(&study)) {
                assert_eq!((&fast.counts, fast.failed), (&slow.counts, slow.failed));
                let numbers = |of: &Outcome| [of.powers.as_flattened(), &of.draws].concat();
                assert_eq!(fast.draws.len(), slow.draws.len());
                for (a, b) in numbers(fast).into_iter().zip(numbers(slow)) {
                    // A sample that is only just ordinary keeps seven digits in its sums of squares.
                    let close = (a - b).abs() < 1e-6 * (1.0 + b.abs());
                    assert!(close || (a.is_nan() && b.is_nan()), "{a} {b}");
                }
            }
        }
    }
}
