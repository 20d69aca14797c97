//! The draws' kernels against the sample's, and running moments against fresh fits.

use super::accuracy::statistic;
use super::*;
use crate::methods::usual;
use crate::numeric::lanes::Lanes;
use crate::numeric::least_squares::Regression;
use crate::numeric::random::normal;
use crate::numeric::running;
use crate::resample::NullModel;
use crate::resample::unpredictable::Bootstrap;
use crate::{Context, Options, Seed, Timing, Workers};

const ROWS: usize = 120;

/// The response, then four persistent predictors with a common factor.
fn columns() -> Vec<Vec<f64>> {
    let mut stream = Seed(7).stream();
    let mut columns = vec![vec![0.0; ROWS]; 5];
    for t in 1..ROWS {
        let common = normal(&mut stream);
        columns[0][t] = 0.2 - common + 0.3 * normal(&mut stream);
        for x in &mut columns[1..] {
            x[t] = 0.9 * x[t - 1] + common + 0.5 * normal(&mut stream);
        }
    }
    columns
}

fn race<'a>(response: &'a [f64], predictors: &'a [&'a [f64]], schedule: Schedule) -> Race<'a> {
    let horizon = schedule.horizon;
    let method =
        |name| Method::new(name, &usual(Options::default().with("horizon", horizon as f64)));
    let model = |rule, predictors: &[usize]| Model {
        rule,
        predictors: predictors.to_vec(),
        first: 0,
        origins: 50..ROWS - horizon,
        holdout: 10,
    };
    let single = |name, j| model(Rule::Regression(method(name).unwrap(), vec![1.0]), &[j]);
    let pools = [Pool::Mean, Pool::Median, Pool::Trimmed, Pool::Discounted(0.9)];
    let mut models: Vec<Model> = (0..4).map(|j| single("ols", j)).collect();
    models.extend(pools.map(|pool| model(Rule::Combination(pool, vec![0, 1, 2, 3]), &[])));
    models.push(model(Rule::Regression(method("ols").unwrap(), vec![0.0; 4]), &[0, 1, 2, 3]));
    let arm = Method::new("arm", &usual(Options::default().with("by_default", 1.0))).unwrap();
    models.push(model(Rule::Regression(arm, vec![1.0]), &[0]));
    for name in ["arm", "jackknife"] {
        let method = Method::new(name, &usual(Options::default())).unwrap();
        models.push(model(Rule::Regression(method, vec![1.0, 0.0, -1.0]), &[0, 1, 3]));
    }
    models.push(model(Rule::Combination(Pool::Selected, vec![0, 1, 2, 3]), &[]));
    models.push(model(Rule::Shrunk(Shrinkage::Net(0.5)), &[0, 1, 2, 3]));
    models.push(model(Rule::Components(1), &[0, 1, 2, 3]));
    let (data, spans) = (Data::new(Timing::Predictive, response, predictors), vec![0..ROWS; 4]);
    Race { data, spans, schedule, benchmark: Benchmark::Controls(0), positive: true, models }
}

#[test]
fn each_draw_is_the_race_run_on_its_own_sample() {
    let (columns, workers) = (columns(), Workers::serial());
    let predictors: Vec<&[f64]> = columns[1..].iter().map(Vec::as_slice).collect();
    let context = Context { seed: Seed(1), workers: &workers };
    let cases = [
        (Bootstrap::NullRoot, 1, None),
        (Bootstrap::Kilian, 3, Some(30)),
        (Bootstrap::FixedRegressor, 1, Some(45)),
    ];
    for (kind, horizon, width) in cases {
        let schedule = Schedule { horizon, width, first_response: width.is_none() };
        let whole = race(&columns[0], &predictors, schedule);
        let model = whole.world(kind).unwrap();
        let (mut values, mut found) = (model.blank(), vec![Lanes::default(); 61]);
        model.draw(Seed(2), &mut values);
        whole.repeat(&model.split(&values).0, &Statistic::ALL, &mut found, context).unwrap();
        for lane in 0..LANES {
            let own: Vec<f64> = values.iter().map(|value| value.0[lane]).collect();
            let own: Vec<&[f64]> = own.chunks(ROWS).collect();
            let rows = race(own[0], &own[1..5], schedule).forecasts(context).unwrap();
            for (at, Forecasts { series: [actual, forecast, benchmark], .. }) in
                rows.iter().enumerate()
            {
                let record = Record { actual, forecast, benchmark, horizon, kept: None };
                // The last model's components are followed, not recomputed.
                let tolerance = if at + 1 == rows.len() { 0.01 } else { 1e-8 };
                for (s, which) in Statistic::ALL.into_iter().enumerate() {
                    let (slow, fast) = (statistic(&record, which), found[4 * at + s].0[lane]);
                    let near = (slow - fast).abs() < tolerance * (1.0 + slow.abs());
                    assert!(near || slow.is_nan() && fast.is_nan(), "{kind:?} {at} {slow} {fast}");
                }
            }
        }
    }
}

#[test]
fn a_drawn_response_follows_its_controls_and_own_lags() {
    let columns = columns();
    let predictors: Vec<&[f64]> = columns[1..].iter().map(Vec::as_slice).collect();
    let schedule = Schedule { horizon: 1, width: None, first_response: false };
    let mut race = race(&columns[0], &predictors, schedule);
    race.data.specification.controls = 1;
    race.benchmark = Benchmark::Controls(2);
    let model = race.world(Bootstrap::FixedRegressor).unwrap();
    let mut block = model.blank();
    model.draw(Seed(2), &mut block);
    let (data, shocks) = model.split(&block);
    let own = |series: &[Lanes]| series.iter().map(|value| value.0[3]).collect::<Vec<_>>();
    let (y, shocks) = (own(data.response), own(shocks));
    let explained: Vec<f64> = (2..ROWS).map(|t| y[t] - shocks[t]).collect();
    let regressors = [&columns[4][1..ROWS - 1], &y[1..ROWS - 1], &y[..ROWS - 2], &explained];
    assert!(Regression::on(&regressors).unwrap().is_exact());
    assert!(y[2..] != columns[0][2..]);
}

#[test]
fn p_values_do_not_depend_on_the_threads() {
    let columns = columns();
    let predictors: Vec<&[f64]> = columns[1..].iter().map(Vec::as_slice).collect();
    let schedule = Schedule { horizon: 2, width: None, first_response: false };
    let race = race(&columns[0], &predictors, schedule);
    let [alone, together] = [1, 3].map(|threads| {
        let context = Context { seed: Seed(3), workers: &Workers::new(threads, &|_| false) };
        race.bootstrap(Bootstrap::NullRoot, (&[Statistic::MseF], &[0.1; 15]), 99, context).unwrap()
    });
    assert_eq!(alone, together);
    assert!(alone.own.iter().zip(&alone.family).all(|(own, family)| own <= family));
    assert!(alone.own[0] > 0.01 && alone.family[0] < 1.0);
}

#[test]
fn an_outlier_that_leaves_a_rolling_window_leaves_no_trace() {
    let mut columns = columns();
    columns[1][20] = 1e12;
    let mut moments = running::Running::new(vec![&columns[1][..], &columns[0][..]]);
    let mut solver = running::Solver::new(1);
    for start in 0..ROWS - 30 {
        let rows = start..start + 30;
        moments.cover(rows.clone());
        solver.solve(&moments.products, |_| 0.0);
        let fresh = Regression::on(&[&columns[1][rows.clone()], &columns[0][rows]]).unwrap();
        assert!((solver.slopes[0] / fresh.slopes[0] - 1.0).abs() < 1e-9, "{start}");
    }
}
