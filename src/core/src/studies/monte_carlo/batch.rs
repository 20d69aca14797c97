//! Sixteen replications at a time, for the methods that are a formula in a sample's sums.
//!
//! The formulas are those of a user's fit. A lane that is out of the ordinary gets no answer here,
//! and is fitted by itself, with every check.

use super::tally::{Binner, Powers, count, joint_bin};
use super::{AT_TRUTH, Entry, HISTOGRAMS, KEPT, QUANTITIES, kept};
use crate::methods::{Batch, Formula, Formulas, Lanewise, Several, Test};
use crate::model::single::Figures;
use crate::model::wald;
use crate::numeric::lanes::{LANES, Lanes, Real, kernel};
use crate::numeric::matrix::unstable_radius;
use crate::{Estimate, Evidence};
use nalgebra::DMatrix;
use std::slice::from_ref;

/// One slope's answers.
struct Term {
    /// The slope and its standard error.
    slope: [Lanes; 2],
    at_null: Test,
    /// The test at the truth, if that is another test.
    at_truth: Option<Test>,
}

/// One method's answers in the last batch, and its totals over all batches.
pub(super) struct Batched<'a> {
    entry: &'a Entry,
    powers: Vec<Powers<Lanes>>,
    /// Zero in the lanes that have an answer, and elsewhere NaN.
    blank: Lanes,
    terms: Vec<Term>,
    /// Each lane's joint test of several slopes.
    joint: Vec<Evidence>,
}

/// Zero where a slope is finite with a positive variance, and elsewhere NaN.
#[inline(always)]
fn sound([slope, se]: [Lanes; 2]) -> Lanes {
    (slope / se + se) * 0.0
}

/// One where a root of this size is not below one, and elsewhere zero.
#[inline(always)]
fn unit_root(root: Lanes) -> Lanes {
    (root.each(f64::abs) - 1.0).if_negative(0.0.into(), 1.0.into())
}

impl<'a> Batched<'a> {
    pub fn new(entry: &'a Entry) -> Self {
        let zero = Lanes::default();
        let powers = vec![[zero; 5]; entry.truth.len()];
        Self { entry, powers, blank: zero, terms: Vec::new(), joint: Vec::new() }
    }

    /// Runs a method for one predictor. `live` is NaN in the lanes that are not wanted.
    pub fn of_one(&mut self, method: &dyn Lanewise, batch: &Batch, live: Lanes) {
        let (figures, entry) = (method.figures(batch), self.entry);
        let (null, truth, has_error) =
            (entry.null[0].unwrap_or(0.0), entry.centres[0], method.has_error());
        let test = |value: f64| method.test(batch, &figures, value);
        let at_null = test(null);
        let at_truth =
            method.interval_test(batch, truth).or_else(|| (truth != null).then(|| test(truth)));
        let Figures { phi, ar, ar_ls, on_bound, .. } = &figures;
        let (slope, [zero, one, unit_root]) = kernel!({
            let slope = [figures.slope, figures.variance.sqrt()];
            self.blank =
                if has_error { sound(slope) } else { slope[0] * 0.0 } + batch.ordinary + live;
            let (zero, one) = (<Lanes>::from(0.0), <Lanes>::from(1.0));
            (slope, [zero, one, unit_root(ar[0]) * (one - *on_bound)])
        });
        let lists: [&[Lanes]; QUANTITIES.len()] = [
            &slope[..1],
            &slope[1..],
            figures.naive_se.as_slice(),
            &phi[..1],
            &phi[1..],
            &ar[..1],
            &ar[1..],
            &ar_ls[..1],
            &ar_ls[1..],
            from_ref(&one),
            from_ref(&figures.r_squared),
            &[],
            from_ref(on_bound),
            from_ref(&unit_root),
            from_ref(&zero),
        ];
        entry.add(&lists, self.blank, &mut self.powers);
        self.terms.clear();
        self.terms.push(Term { slope, at_null, at_truth });
    }

    /// The same for several predictors.
    pub fn of_several(
        &mut self,
        method: &dyn Formulas,
        several: Option<&Several<Lanes>>,
        live: Lanes,
    ) {
        (self.blank, self.terms, self.joint) = (f64::NAN.into(), Vec::new(), Vec::new());
        let found = several.and_then(|own| Some((Formula::estimate(method, own)?, own.ordinary)));
        let Some((estimate, ordinary)) = found else { return };
        let (Estimate { slopes, covariance, reference, persistence, .. }, entry) =
            (&estimate, self.entry);
        let (joint, k) = (wald::statistic(slopes, covariance, &entry.null), slopes.len());
        self.blank = joint * 0.0 + ordinary + live;
        self.joint.extend(joint.0.map(|statistic| wald::evidence(statistic, k, *reference)));
        for (term, (&null, &truth)) in entry.null.iter().flatten().zip(&entry.centres).enumerate() {
            let slope = [slopes[term], estimate.standard_error(term)];
            let test = |value: f64| Test::Signed((slope[0] - value) / slope[1], *reference);
            let (at_null, at_truth) = (test(null), (truth != null).then(|| test(truth)));
            self.terms.push(Term { slope, at_null, at_truth });
            self.blank += sound(slope);
        }
        let radius = unstable_radius(&DMatrix::from_column_slice(k, k, &persistence.ar));
        self.blank += radius * 0.0;
        let flags = [Lanes::default(), unit_root(radius), Lanes::default()];
        entry.record(&estimate, flags, self.blank, &mut self.powers);
    }

    /// Counts the tests of the lanes that have an answer.
    pub fn count(&self, binner: &mut Binner, counts: &mut [u32]) {
        for (term, Term { at_null, at_truth, .. }) in self.terms.iter().enumerate() {
            let first = term * HISTOGRAMS;
            binner.each(at_null, &self.blank, |bins| {
                count(counts, first, &bins);
                if at_truth.is_none() {
                    count(counts, first + AT_TRUTH, &bins[..1]);
                }
            });
            if let Some(test) = at_truth {
                binner.each(test, &self.blank, |bins| count(counts, first + AT_TRUTH, &bins[..1]));
            }
        }
        for (&joint, _) in self.joint.iter().zip(0..LANES).filter(|one| self.answers(one.1)) {
            count(counts, self.terms.len() * HISTOGRAMS, &[joint_bin(joint)]);
        }
    }

    /// Whether a lane has an answer.
    pub fn answers(&self, lane: usize) -> bool {
        self.blank.0[lane] == 0.0
    }

    /// What is kept of that answer, for each slope.
    pub fn kept(&self, lane: usize) -> impl Iterator<Item = [f64; KEPT.len()]> {
        let one =
            move |term: &Term| kept(term.slope.map(|all| all.0[lane]), term.at_null.lane(lane));
        self.terms.iter().map(one)
    }

    /// Adds the lanes' totals to those of the replications that were fitted by themselves.
    pub fn add_to(&self, totals: &mut [Powers]) {
        for (total, lanes) in totals.as_flattened_mut().iter_mut().zip(self.powers.as_flattened()) {
            *total += lanes.0.iter().sum::<f64>();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Outcome, Study};
    use crate::methods::usual;
    use crate::numeric::lanes::{LANES, Lanes};
    use crate::numeric::noise::Streams;
    use crate::studies::design::{Beginning, Design, Flips, Predictive, Volatility};
    use crate::{Method, Options, Seed, Workers};
    use nalgebra::DMatrix;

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
            // Some methods need more rows than the shortest design has.
            let expected = if design.rows() > 5 { methods.len() } else { 14 };
            agree(design, &methods, expected);
        }
    }

    #[test]
    fn the_lanes_agree_with_fitting_each_sample_of_several_predictors() {
        let methods = [
            ("ols", Options::default()),
            ("arm", text("dynamics", "diagonal")),
            ("arm", text("dynamics", "var")),
            ("jackknife", Options::default()),
            ("ivx", Options::default()),
            ("ivx", text("se", "robust")),
        ];
        let methods = methods.map(|(name, options)| Method::new(name, &usual(options)).unwrap());
        // The rows, the predictors, their root, and the share of each innovation that is its own. The
        // last two designs have samples that are too explosive, or too collinear, for any fit.
        let cases = [
            (12, 2, 0.5, 0.9),
            (40, 3, 1.0, 0.5),
            (90, 5, 0.95, 0.5),
            (50, 2, 1.25, 0.5),
            (30, 3, 0.5, 1e-9),
        ];
        for (n, k, root, own) in cases {
            let ar =
                DMatrix::from_fn(k, k, |i, j| if i == j { root } else { 0.03 * f64::from(i < j) });
            let model =
                Predictive {
                    ar: ar.as_slice().into(),
                    beta: (0..k).map(|j| 0.02 * j as f64).collect(),
                    mean: (0..k).map(|j| 10.0 * j as f64).collect(),
                    covariance: DMatrix::from_fn(k + 1, k + 1, |i, j| {
                        if i == j { 1.0 } else { 1.0 - own }
                    }),
                    start: Beginning::Mean,
                    ..Predictive::simple(0.0, 0.0, 0.0)
                };
            agree(Design::predictive(n, model).unwrap(), &methods, methods.len());
        }
    }

    fn text(name: &'static str, value: &str) -> Options {
        Options::default().with(name, crate::Value::Text(value.into()))
    }

    /// Checks that so many methods run in lanes, and give what they give sample by sample.
    fn agree(design: Design, methods: &[Method], in_lanes: usize) {
        let mut study = Study::new(design, methods, &[0.02]).unwrap();
        assert!(study.is_batched());
        assert_eq!(study.entries.iter().filter(|one| one.in_lanes).count(), in_lanes);
        let run = |study: &Study| study.run(3..304, 200, Seed(4), &Workers::serial()).unwrap();
        let fast = run(&study);
        study.entries.iter_mut().for_each(|entry| entry.in_lanes = false);
        for (fast, slow) in fast.iter().zip(&run(&study)) {
            assert_eq!((&fast.counts, fast.failed), (&slow.counts, slow.failed));
            let numbers = |of: &Outcome| [of.powers.as_flattened(), &of.draws].concat();
            assert_eq!(fast.draws.len(), slow.draws.len());
            for (a, b) in numbers(fast).into_iter().zip(numbers(slow)) {
                // A sample that is only just ordinary loses seven digits of its sums of squares.
                let close = (a - b).abs() < 1e-6 * (1.0 + b.abs());
                assert!(close || (a.is_nan() && b.is_nan()), "{a} {b}");
            }
        }
    }
}
