//! The draws in lanes against the data's own statistic on each rebuilt sample.

use super::data::Data;
use super::draws::{Block, Shocks};
use super::paths::Shaken;
use super::plain::Plain;
use super::reduction::Reduced;
use super::source::{Room, Source};
use super::world::World;
use super::{Settings, Weighting};
use crate::numeric::lanes::{LANES, Lanes, Real};
use crate::numeric::random::normal;
use crate::resample::NullModel;
use crate::studies::design::{Design, Predictive, Volatility};
use crate::{Dynamics, Sample, Seed, Specification, Timing};
use nalgebra::{DMatrix, DVector};
use rand::Rng;

const ROWS: usize = 80;
/// What single precision may cost: the noise of a 5% critical value from 9,999 draws.
const ROUNDING: f64 = 0.02;

/// One lane's draw, rebuilt row by row in the data's layout.
fn rebuilt(data: &Data, world: &World, seed: Seed, lane: usize) -> Data {
    let (k, size, mut stream) = (data.shape.predictors, data.shape.state, seed.stream());
    let normals: Vec<f64> = (0..k * LANES).map(|_| normal(&mut stream)).collect();
    let drift = &world.drift.mean
        + &world.drift.factor * DVector::from_fn(k, |j, _| normals[j * LANES + lane]);
    let words: Vec<u64> = (0..data.shape.rows).map(|_| stream.next_u64()).collect();
    let (mut drawn, mut past, mut last) = (data.clone(), world.first.clone(), 0.0);
    for (t, row) in world.rows.chunks(k + 2).enumerate() {
        let sign = 1.0 - 2.0 * ((words[t / 4] >> (16 * (t % 4) + lane)) & 1) as f64;
        let carried = &world.motion.slopes * DVector::from_column_slice(&past);
        let next: Vec<f64> = (0..k)
            .map(|i| carried[i] + drift[i] + sign * row[2 + i] + world.echo[i] * last)
            .collect();
        last = sign * row[1];
        let (state, lags) = past.split_at(size);
        let values = state.iter().chain(&next).chain([&last]).chain(lags);
        drawn.columns.iter_mut().zip(values).for_each(|(column, value)| column[t] = *value);
        let response = carried.get(k).map(|carried| carried + world.intercept + last);
        let lags = response.iter().chain(lags).take(lags.len());
        past = next.iter().chain(state).take(size).chain(lags).copied().collect();
    }
    drawn
}

/// A sample with early volatility, and so many of a trend, a level shift and a dummy.
fn sample(seed: Seed, [k, own_lags, terms]: [usize; 3], root: f64, late: bool) -> Sample {
    let mut covariance = DMatrix::identity(k + 1, k + 1);
    (covariance[(0, 1)], covariance[(1, 0)]) = (-0.95, -0.95);
    let model = Predictive {
        ar: (DMatrix::identity(k, k) * root).as_slice().into(),
        beta: vec![0.03; k],
        mean: vec![0.0; k],
        late,
        covariance,
        ..Predictive::simple(0.0, 0.0, 0.0)
    };
    let path = (0..ROWS).map(|t| if t < 20 { 4.0 } else { 1.0 }).collect();
    let design = Design::predictive(ROWS, model).unwrap().with_volatility(Volatility::Path(path));
    let columns = design.unwrap().simulate(seed);
    let predictors: Vec<&[f64]> = columns[1..].iter().map(Vec::as_slice).collect();
    let term =
        |j: usize| (0..=ROWS).map(|t| [t as f64, (t > 30).into(), (t == 50).into()][j]).collect();
    let fixed: Vec<Vec<f64>> = (0..terms).map(term).collect();
    let specification = Specification { own_lags, ..Timing::Predictive.into() };
    let data = crate::Data::new(specification, &columns[0], &predictors);
    Sample::new(&crate::Data { fixed: fixed.iter().map(Vec::as_slice).collect(), ..data }).unwrap()
}

fn settings(max_root: f64, weighting: Weighting) -> Settings {
    Settings {
        order: None,
        horizon: 1,
        dynamics: Dynamics::Var,
        draws: LANES,
        search_draws: LANES,
        max_root,
        weighting,
    }
}

fn statistics(data: &Data, (reduced, squares): (Reduced<Lanes>, Lanes)) -> Lanes {
    data.shape.maximise(&reduced).signed / reduced.robust_ratio(squares)
}

/// It is relative for large statistics, and NaN if any is.
fn largest_error(found: Lanes, exact: Lanes) -> f64 {
    let errors = found.zip(exact, |found, exact| (found - exact).abs() / (1.0 + exact.abs()));
    errors.0.into_iter().max_by(f64::total_cmp).unwrap()
}

#[test]
fn each_lane_has_the_statistic_of_its_rebuilt_sample() {
    // The predictors, their order, the own lags and the fixed terms.
    let models = [
        [1, 1, 0, 0],
        [1, 3, 0, 0],
        [2, 1, 0, 0],
        [3, 1, 0, 0],
        [1, 1, 3, 1],
        [1, 2, 0, 3],
        [2, 2, 1, 2],
        [1, 1, 2, 0],
        [6, 1, 0, 0],
        [3, 2, 0, 0],
        [2, 3, 2, 0],
        [4, 2, 3, 1],
    ];
    let (mut echoes, mut weighted, mut single, mut room) = (0, 0, 0, Room::default());
    for (case, seed) in (0..288).map(|case| (case, Seed(1).branch(case))) {
        let [k, order, lags, terms] = models[case % 12];
        let sample =
            sample(seed, [k, lags, terms], [1.0, 0.95, 0.3][case / 12 % 3], case / 36 % 2 == 1);
        let weighting = [Weighting::None, Weighting::Volatility][case / 144];
        let data =
            Data::of(&sample, order, settings([1.0, 1.06][case / 72 % 2], weighting)).unwrap();
        let null: Vec<_> = (0..k).map(|j| (j != 1).then_some(0.01)).collect();
        let (data, tested) =
            (data.under(&null), null.iter().map(Option::is_some).collect::<Vec<_>>());
        weighted += usize::from(data.shape.weighted);
        for world in World::all(data.clone(), &null, settings(1.0, weighting)).unwrap() {
            echoes += usize::from(world.echo[0] != 0.0);
            let mut block = Block::default();
            Shocks(&data.shape).draw(seed, &mut block);
            let slow = Lanes::from_fn(|lane| {
                let drawn = rebuilt(&data, &world, seed, lane);
                let slow = drawn.observe(&drawn.cross(), &tested);
                slow.maxima.signed / slow.robust_ratio
            });
            let source = Source::of(&data, &world);
            let shaken = Shaken { drift: &block.drift(&world.drift), signs: &block.signs };
            let double = statistics(&data, source.in_double(shaken, &tested, &mut room));
            assert!(largest_error(double, slow) < 1e-5, "{case}");
            let rounded = Plain::of(&world, &data.shape).is_none()
                && source.in_single(shaken, &tested, &mut room).is_some();
            let (reduced, ratio) = block.reduced(&source, &tested, &mut room);
            let error = largest_error(data.shape.maximise(&reduced).signed / ratio, slow);
            assert!(error < if rounded { ROUNDING } else { 1e-5 }, "{case} {error}");
            single += usize::from(rounded);
        }
    }
    assert!(echoes > 10 && weighted > 10 && single > 100);
}

/// Data on which single precision loses ever more digits: `gap` is the share of the second predictor's
/// innovation that is its own, and of the first one's that is not the response's error.
fn nearly_collinear(gap: f64, seed: Seed) -> Sample {
    let mut stream = seed.stream();
    let (mut y, mut first, mut second) = (vec![0.0], vec![0.0], vec![0.0]);
    for t in 0..400 {
        let [u, v, w] = [(); 3].map(|()| normal(&mut stream));
        y.push(u);
        first.push(0.99 * first[t] - u + gap * v);
        second.push(0.99 * second[t] - u + gap * w);
    }
    Sample::new(&crate::Data::new(Timing::Predictive, &y, &[&first, &second])).unwrap()
}

#[test]
fn single_precision_is_used_only_where_it_keeps_its_digits() {
    let (settings, mut room) = (settings(1.0, Weighting::None), Room::default());
    let cases =
        [1.0, 0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4].map(|gap| [0.0, 1.0, 1e3, 1e25].map(|b| (gap, b)));
    for (case, (gap, slope)) in cases.concat().into_iter().enumerate() {
        let (seed, null) = (Seed(3).branch(case), [Some(slope), None]);
        let data = Data::of(&nearly_collinear(gap, seed), 1 + case % 2, settings).unwrap();
        let mut used = 0;
        for world in World::all(data.under(&null), &null, settings).unwrap_or_default() {
            let (source, mut block) = (Source::of(&data, &world), Block::default());
            for at in 0..8 {
                Shocks(&data.shape).draw(seed.branch(at), &mut block);
                let shaken = Shaken { drift: &block.drift(&world.drift), signs: &block.signs };
                let Some(single) = source.in_single(shaken, &[true, false], &mut room) else {
                    continue;
                };
                let double = source.in_double(shaken, &[true, false], &mut room);
                let error = largest_error(statistics(&data, single), statistics(&data, double));
                assert!(error < ROUNDING, "{gap} {slope} {error}");
                used += 1;
            }
        }
        assert!(used > 0 || gap < 0.3 || slope > 0.0, "{gap} {slope}");
        assert!(used == 0 || gap > 1e-3, "{gap} {slope}");
    }
}

#[test]
fn one_predictor_keeps_its_digits_in_single_precision() {
    // The rows, the root, the first value, and the innovation's part that is not the error.
    let cases = [
        (12, 0.9, 0.0, 1.0),
        (1000, 1.0, 0.0, 0.02),
        (1000, 1.011, 0.0, 0.3),
        (1000, -0.999, 0.0, 0.3),
        (1000, 0.0, 1e4, 0.3),
        (1000, 0.99, 1e4, 0.3),
        (200_000, 0.99999, 0.0, 0.1),
        (200_000, 0.5, 1e3, 0.1),
    ];
    for (case, (rows, root, start, gap)) in cases.into_iter().enumerate() {
        let (seed, mut y, mut x) = (Seed(4).branch(case), vec![0.0], vec![start]);
        let (mut stream, mut block) = (seed.stream(), Block::default());
        for t in 0..rows {
            y.push(normal(&mut stream));
            x.push(root * x[t] - y[t + 1] + gap * normal(&mut stream));
        }
        let sample = Sample::new(&crate::Data::new(Timing::Predictive, &y, &[&x])).unwrap();
        let settings = settings(f64::max(root, 1.0), Weighting::None);
        let (data, mut used) = (Data::of(&sample, 1, settings).unwrap(), 0);
        Shocks(&data.shape).draw(seed.branch(0), &mut block);
        for null in [0.0, 1e-3, 1.0, 1e25].map(|slope| [Some(slope)]) {
            for world in World::all(data.under(&null), &null, settings).unwrap_or_default() {
                let Some(plain) = Plain::of(&world, &data.shape) else { continue };
                let shaken = Shaken { drift: &block.drift(&world.drift), signs: &block.signs };
                let double =
                    Source::of(&data, &world).in_double(shaken, &[true], &mut Room::default());
                let single = statistics(&data, plain.draw(&data.shape, shaken));
                let error = largest_error(single, statistics(&data, double));
                assert!(error < ROUNDING, "{case} {null:?} {error}");
                used += 1;
            }
        }
        assert!(used > 0, "{case}");
    }
}

/// The residual sum of squares of a regression with no constant, and its regressors' log-determinant.
fn plain_fit(regressors: DMatrix<f64>, response: DVector<f64>) -> (f64, f64) {
    let products = regressors.tr_mul(&regressors);
    let slopes =
        products.clone().svd(true, true).solve(&regressors.tr_mul(&response), 1e-9).unwrap();
    ((response - regressors * slopes).norm_squared(), products.determinant().ln())
}

#[test]
fn with_fixed_terms_the_maxima_are_those_of_the_plain_restricted_likelihood() {
    for (case, seed) in (0..18).map(|case| (case, Seed(2).branch(case))) {
        let sample = sample(seed, [1, 0, 1 + case % 3], [1.0, 0.95, 0.3][case / 3 % 3], false);
        let (x, y, fixed) = (sample.predictor(0), sample.response(), sample.fixed());
        let term = |t: usize, j: usize| if j == 0 { 1.0 } else { fixed[j - 1][t] };
        let (m, data) =
            (fixed.len() + 1, Data::of(&sample, 1, settings(1.0, Weighting::None)).unwrap());
        let objective = |a: f64, free: bool| {
            let start = ((1.0 - a * a) / 2.0).sqrt();
            let filtered = |t: usize, of: &dyn Fn(usize) -> f64| {
                if t == 0 { start * of(0) } else { of(t) - a * of(t - 1) }
            };
            let terms = DMatrix::from_fn(ROWS + 1, m, |t, j| filtered(t, &|t| term(t, j)));
            let (q, determinant) =
                plain_fit(terms, DVector::from_fn(ROWS + 1, |t, _| filtered(t, &|t| x[t])));
            let regressor = |t: usize, j: usize| match j.checked_sub(2 * m) {
                Some(j) => [x[t + 1] - a * x[t], x[t]][j],
                None => term(t + j / m, j % m),
            };
            let regressors = DMatrix::from_fn(ROWS, 2 * m + 1 + usize::from(free), regressor);
            let r = plain_fit(regressors, DVector::from_column_slice(&y[1..])).0;
            (q * r).ln() + (determinant - 2.0 * start.ln()) / data.shape.df()
        };
        let lowest = |free: bool| {
            let roots = (1..300).map(|j| (j as f64 / 150.0).cos());
            roots.map(|a| (objective(a, free), a)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
        };
        let ((free, free_root), (null, null_root)) = (lowest(true), lowest(false));
        let found = data.observe(&data.cross(), &[true]).maxima;
        let ratio = (null - free) * (data.shape.df() - 1.0);
        assert!(
            (found.signed.powi(2) - ratio).abs() < 0.03 * (1.0 + ratio),
            "{case} {} {ratio}",
            found.signed
        );
        assert!(
            (found.free_root - free_root).abs() < 0.01
                && (found.null_root - null_root).abs() < 0.01,
            "{case}"
        );
    }
}
