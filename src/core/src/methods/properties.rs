//! Properties that every method must have, on seeded random samples.

use super::reml::RootLikelihood;
use crate::numeric::random::normal;
use crate::studies::design::{Design, Predictive};
use crate::{
    Alternative, Context, Data, Error, Figure, Method, Options, Result, Sample, Seed, Timing,
    Value, Workers,
};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use std::cell::Cell;

/// These options, and quick values for all others.
pub(crate) fn usual(options: Options) -> Options {
    let numbers = [
        ("order", 1.0),
        ("lags", 1.0),
        ("serial", 0.0),
        ("horizon", 1.0),
        ("block", 1.0),
        ("max_root", 1.0),
        ("draws", 3.0),
        ("paths", 64.0),
        ("groups", 2.0),
        ("rho", 0.9999),
        ("level", 0.05),
        ("window", 0.2),
        ("tau", 0.5),
        ("exponent", 0.95),
    ];
    let choices = [
        ("se", "classical"),
        ("dynamics", "var"),
        ("start", "stationary"),
        ("ar_method", "kendall2"),
        ("calibration", "chisq"),
        ("weighting", "none"),
        ("bootstrap", "both"),
        ("scheme", "rolling"),
        ("estimator", "within"),
        ("cluster", "unit"),
    ];
    let options = numbers.iter().fold(options, |all, &(name, value)| all.with(name, value));
    choices.iter().fold(options, |all, &(name, value)| all.with(name, value))
}

/// Every registered method with its usual options, and then some with other options.
fn methods() -> Vec<(&'static str, Method)> {
    let with = |name: &str, value: f64| Options::default().with(name, value);
    let series = Method::names().filter(|&name| name != "panel");
    let mut all: Vec<_> = series.map(|name| (name, Options::default())).collect();
    all.extend([
        ("ols", with("horizon", 3.0).with("se", "hodrick")),
        ("ivx", with("horizon", 3.0)),
        ("ivx", Options::default().with("serial", "aic")),
        ("ivx", with("serial", 2.0).with("se", "robust")),
        ("bauer_hamilton", with("correct", 1.0)),
        ("ivx_bootstrap", with("horizon", 3.0).with("se", "robust")),
        ("episodic", with("window", 0.3).with("se", "robust").with("scheme", "backward")),
        ("episodic", with("window", 8.0).with("bootstrap", "residual")),
        ("quantile", with("tau", 0.2).with("se", "robust")),
        ("quantile", with("tau", 0.7).with("se", "bootstrap")),
        ("score", Options::default().with("start", "mean")),
        ("ii", with("paths", f64::INFINITY)),
    ]);
    let text = |name: &str, value: &str| Options::default().with(name, value);
    let dynamics = ["diagonal", "var"].map(|kind| text("dynamics", kind));
    for options in dynamics.into_iter().chain([with("order", 2.0), text("order", "aic")]) {
        let ordered =
            ["arm", "cauchy_gls", "cauchy_ols", "plugin_jackknife", "ii", "campbell_yogo"];
        all.extend(ordered.into_iter().chain(["rlrt"]).map(|name| (name, options.clone())));
        all.push(("rlrt", options.with("start", "mean")));
    }
    let build = |(name, options)| (name, Method::new(name, &usual(options)).unwrap());
    all.into_iter().map(build).collect()
}

/// The last slope, its test's statistic and p-value, and every other number reported.
fn run((name, method): &(&str, Method), y: &[f64], x: &[&[f64]]) -> Result<([f64; 3], Vec<f64>)> {
    let timing = if method.check_timing(Timing::Predictive).is_ok() {
        Timing::Predictive
    } else {
        Timing::Dynamic
    };
    let (sample, workers) = (Sample::new(&Data::new(timing, y, x))?, Workers::serial());
    let fit = method.fit(&sample, Context { seed: Seed(1), workers: &workers })?;
    let term = fit.estimate.slopes.len() - 1;
    let (evidence, line) = (fit.test_one(term, 0.0)?, fit.line());
    let dynamics = &fit.estimate.persistence;
    let mut others =
        [&line.coefficients[..], &line.residuals, &dynamics.ar, &dynamics.phi, &dynamics.delta]
            .concat();
    if x.len() == 1 && !["score", "episodic", "hybrid", "jansson_moreira"].contains(name) {
        others.extend(fit.interval(term, 0.9, Alternative::TwoSided)?.map(f64::atan));
    }
    Ok((
        [fit.estimate.slopes[term], evidence.statistic(), evidence.p_value(Alternative::TwoSided)],
        others,
    ))
}

fn awkward(shape: usize, rows: usize, seed: Seed) -> Vec<f64> {
    let (mut stream, mut level, mut trend) = (seed.stream(), 0.0, 0.0);
    let value = |t: usize| {
        let (shock, sign) = (normal(&mut stream), if t % 2 == 0 { 1.0 } else { -1.0 });
        level += shock;
        trend += level;
        let explosive = 1.3_f64.powi(t as i32);
        let outlier = if t == seed.0 as usize % rows { 1e12 } else { shock };
        [
            shock,
            level,
            trend,
            1.0 + 1e-13 * shock,
            explosive + shock,
            explosive * sign + shock,
            sign,
            sign + 1e-4 * shock,
            shock.round().clamp(0.0, 1.0),
            outlier,
            t as f64,
        ][shape]
    };
    (0..rows).map(value).collect()
}

/// Runs a property on seeded cases. It is handed a function to which it reports whether each fit
/// succeeded, and the share that did is returned.
fn share_fitted<S: Strategy>(
    cases: S,
    property: impl Fn(S::Value, &dyn Fn(bool)) -> std::result::Result<(), TestCaseError>,
) -> f64 {
    let config = ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    };
    let (fitted, tried) = (Cell::new(0.0), Cell::new(0.0));
    let count = |success: bool| {
        fitted.set(fitted.get() + f64::from(success));
        tried.set(tried.get() + 1.0);
    };
    TestRunner::new(config).run(&cases, |case| property(case, &count)).unwrap();
    fitted.get() / tried.get()
}

#[test]
fn results_follow_the_units_and_ignore_the_level() {
    let cases = (any::<u64>(), 0.0..1.0, -8..=8, -1e3..1e3, any::<bool>());
    let share = share_fitted(cases, |(seed, root, power, shift, several), count| {
        let design = Design::predictive(60, Predictive::simple(root, 0.1, -0.9)).unwrap();
        let (mut data, other) = (design.simulate(Seed(seed)), design.simulate(Seed(!seed)));
        data[0][0] = 0.0;
        let scale = 10_f64.powi(power);
        let moved: Vec<f64> = data[1].iter().map(|x| (x + shift) * scale).collect();
        let first = usize::from(!several);
        for method in &methods() {
            let before = run(method, &data[0], &[&other[1][..], &data[1]][first..]);
            // Many methods are for one predictor, and must say so.
            if several
                && matches!(&before, Err(Error::Unsupported(why)) if why.contains("predictor"))
            {
                continue;
            }
            count(before.is_ok());
            let Ok((before, _)) = before else { continue };
            let (after, _) = run(method, &data[0], &[&other[1][..], &moved][first..]).unwrap();
            // This one's autoregression has no intercept.
            let moved = (after[0] * scale - before[0]).abs() >= 1e-5;
            prop_assert!(!moved || method.0 == "ivx_augmented", "{method:?}");
            // The IVX variance depends on the predictor's zero.
            let same =
                (after[1].powi(2) - before[1].powi(2)).abs() < 1e-5 * (1.0 + before[1].powi(2));
            prop_assert!(same || method.0.starts_with("ivx"), "{method:?}");
        }
        Ok(())
    });
    assert!(share > 0.99, "{share}");
}

/// How many of the awkward shapes are used, the fewest rows, and the share of fits that must succeed.
/// The first two shapes are noise and a random walk; the others are there to be refused at times.
const SHAPES: [(usize, usize, f64); 2] = [(2, 30, 0.99), (11, 3, 0.3)];

#[test]
fn awkward_panels_give_finite_results_or_errors() {
    for (shapes, shortest, least) in SHAPES {
        let cases =
            (any::<u64>(), prop::collection::vec(shortest..40, 2..6), [0..shapes, 0..shapes]);
        let share = share_fitted(cases, |(seed, rows, shapes), count| {
            let series = |(at, &rows): (usize, &usize)| {
                [0, 1].map(|j| awkward(shapes[j], rows, Seed(seed).branch(2 * at + j)))
            };
            let columns: Vec<_> = rows.iter().enumerate().map(series).collect();
            let units: Vec<_> =
                columns.iter().map(|[y, x]| Data::new(Timing::Predictive, y, &[x])).collect();
            let periods = rows.iter().flat_map(|rows| 0..rows - 1).map(|at| at as f64).collect();
            let question = Options::default().with("periods", Value::Numbers(periods));
            for estimator in ["corrected", "backward", "recursive", "ivxj", "within"] {
                let cluster = if estimator == "ivxj" { "none" } else { "both" };
                let options =
                    Options::default().with("estimator", estimator).with("cluster", cluster);
                let context = Context { seed: Seed(0), workers: &Workers::serial() };
                let found =
                    Method::new("panel", &options).unwrap().details(&units, &question, context);
                count(found.is_ok());
                for (name, figure) in found.into_iter().flatten() {
                    let Figure::Numbers(values) = figure else { continue };
                    let checked = ["coefficients", "vcov", "doubt", "root"].contains(&name);
                    let usable = |&x: &f64| x.is_finite() && (name != "vcov" || x > 0.0);
                    prop_assert!(!checked || values.iter().all(usable), "{name} {values:?}");
                }
            }
            Ok(())
        });
        assert!(share > least, "{shapes} {share}");
    }
}

#[test]
fn awkward_series_give_finite_results_or_errors() {
    for (shapes, shortest, least) in SHAPES {
        let ordinary = shapes == 2;
        let rows = prop_oneof![shortest..shortest + 9, shortest + 9..70];
        let relation = if ordinary { 2..6 } else { 0..6 };
        let cases = (
            any::<u64>(),
            rows,
            [0..shapes, 0..shapes, 0..shapes],
            relation,
            prop::bool::weighted(0.3),
        );
        let share = share_fitted(cases, |(seed, rows, shapes, relation, several), count| {
            let [mut y, x, other] =
                [0, 1, 2].map(|j| awkward(shapes[j], rows, Seed(seed).branch(j)));
            match relation {
                0 => y.copy_from_slice(&x),
                1 => y[1..].copy_from_slice(&x[..rows - 1]),
                _ => {}
            }
            for method in &methods() {
                let found = run(method, &y, &[&other[..], &x][usize::from(!several)..]);
                if !(several && matches!(found, Err(Error::Unsupported(_)))) {
                    count(found.is_ok());
                }
                let Ok((main, others)) = found else { continue };
                prop_assert!(
                    main.iter().chain(&others).all(|value| value.is_finite()),
                    "{method:?} {main:?} {others:?}"
                );
                prop_assert!((0.0..=1.0).contains(&main[2]), "{method:?}");
            }
            let likelihood = RootLikelihood::of(&x, several);
            prop_assert!(likelihood.is_ok() || !ordinary);
            if let Ok(likelihood) = likelihood {
                let ends = likelihood.interval(0.9, Alternative::TwoSided).unwrap();
                prop_assert!(ends[0] <= likelihood.root() && likelihood.root() <= ends[1]);
                prop_assert!(likelihood.test(0.5).unwrap().statistic().is_finite());
            }
            Ok(())
        });
        assert!(share > least, "{shapes} {share}");
    }
}
