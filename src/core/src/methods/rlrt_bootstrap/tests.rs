//! The draws in lanes against the data's own statistic on each rebuilt sample.

use super::data::Data;
use super::draws::{Block, Shocks};
use super::world::World;
use super::{Settings, Weighting};
use crate::numeric::lanes::LANES;
use crate::numeric::order::Order;
use crate::numeric::random::normal;
use crate::resample::NullModel;
use crate::studies::design::{Design, Predictive, Volatility};
use crate::{Dynamics, Sample, Seed, Timing};
use nalgebra::{DMatrix, DVector};
use rand::Rng;

/// One lane's draw, rebuilt row by row in the data's layout.
fn rebuilt(data: &Data, world: &World, seed: Seed, lane: usize) -> Data {
    let (k, size, mut stream) = (data.shape.predictors, data.shape.state, seed.stream());
    let normals: Vec<f64> = (0..k * LANES).map(|_| normal(&mut stream)).collect();
    let drift = &world.drift.mean
        + &world.drift.factor * DVector::from_fn(k, |j, _| normals[j * LANES + lane]);
    let words: Vec<u64> = (0..data.shape.rows).map(|_| stream.next_u64()).collect();
    let (mut drawn, mut state, mut last) = (data.clone(), world.first.clone(), 0.0);
    for (t, row) in world.rows.chunks(k + 2).enumerate() {
        let sign = 1.0 - 2.0 * ((words[t / 4] >> (16 * (t % 4) + lane)) & 1) as f64;
        let carried = |i: usize| (0..size).map(|j| world.ar[i + j * k] * state[j]).sum::<f64>();
        let next: Vec<f64> = (0..k)
            .map(|i| carried(i) + drift[i] + sign * row[2 + i] + world.echo[i] * last)
            .collect();
        last = sign * row[1];
        for (column, value) in
            drawn.columns.iter_mut().zip(state.iter().chain(&next).chain([&last]))
        {
            column[t] = *value;
        }
        state = next.into_iter().chain(state).take(size).collect();
    }
    drawn
}

#[test]
fn each_lane_has_the_statistic_of_its_rebuilt_sample() {
    let (mut echoes, mut weighted, mut compared) = (0, 0, 0);
    for (case, seed) in (0..96).map(|case| (case, Seed(1).branch(case))) {
        let (k, order) = [(1, 1), (1, 3), (2, 1), (3, 1)][case % 4];
        let root = [1.0, 0.95, 0.3][case / 4 % 3];
        let mut covariance = DMatrix::identity(k + 1, k + 1);
        (covariance[(0, 1)], covariance[(1, 0)]) = (-0.95, -0.95);
        let model = Predictive {
            ar: (DMatrix::identity(k, k) * root).as_slice().into(),
            beta: vec![0.03; k],
            mean: vec![0.0; k],
            late: case / 12 % 2 == 1,
            covariance,
            ..Predictive::simple(0.0, 0.0, 0.0)
        };
        let path = (0..80).map(|t| if t < 20 { 4.0 } else { 1.0 }).collect();
        let design = Design::predictive(80, model).unwrap().with_volatility(Volatility::Path(path));
        let columns = design.unwrap().simulate(seed);
        let predictors: Vec<&[f64]> = columns[1..].iter().map(Vec::as_slice).collect();
        let sample =
            Sample::new(&crate::Data::new(Timing::Predictive, &columns[0], &predictors)).unwrap();
        let settings = Settings {
            order: Order::Fixed(order),
            dynamics: Dynamics::Var,
            draws: LANES,
            max_root: [1.0, 1.06][case / 24 % 2],
            weighting: [Weighting::None, Weighting::Volatility][case / 48],
        };
        let data = Data::of(&sample, order, &vec![0.0; k], settings);
        let tested: Vec<bool> = (0..k).map(|j| j != 1).collect();
        weighted += usize::from(data.shape.weighted);
        for world in World::all(data.clone(), data.cross(), &tested, Dynamics::Var).unwrap() {
            echoes += usize::from(world.echo[0] != 0.0);
            let mut block = Block::default();
            Shocks(&data.shape).draw(seed, &mut block);
            let fast = block.statistics(&world, &data.shape, &tested);
            for lane in 0..LANES {
                let drawn = rebuilt(&data, &world, seed, lane);
                let slow = drawn.observe(&drawn.cross(), &tested);
                let slow = slow.maxima.signed / slow.robust_ratio;
                assert!((slow - fast.0[lane]).abs() < 1e-5 * (1.0 + slow.abs()), "{case} {lane}");
                compared += 1;
            }
        }
    }
    assert!(echoes > 10 && weighted > 10 && compared > 96 * LANES);
}
