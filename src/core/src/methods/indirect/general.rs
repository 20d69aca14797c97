//! Indirect inference with controls, own lags or fixed terms. This extension is the crate's own.
//!
//! The predictors' dynamics are those whose simulated least-squares estimates, with the same terms
//! taken out, average to the observed ones. The slopes then lose the bias that this carries over.
//! Own lags are held at their values in the data.

use crate::model::least_squares::one_period;
use crate::model::system::System;
use crate::numeric::autoregression::{capped, innovations, lag_columns, transition};
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{LANES, Lanes, Real, dot};
use crate::numeric::least_squares::{Columns, subtract};
use crate::numeric::matrix::{spectral_radius, square_root, stationary_covariance, values};
use crate::numeric::noise::{Noise, Streams};
use crate::numeric::projection::Projection;
use crate::numeric::sweep::Sweep;
use crate::{Context, Estimate, Flag, Result, Sample, Workers, limits};
use nalgebra::{DMatrix, DVector, Dyn};

/// The paths of one estimate, which have the same shocks at every evaluation.
struct Simulator<'a> {
    given: Projection,
    /// The covariance of the innovations.
    shocks: DMatrix<f64>,
    rows: usize,
    order: usize,
    blocks: usize,
    context: Context<'a>,
}

impl Simulator<'_> {
    /// The mean of least squares when the dynamics are `ar`.
    fn binding(&self, ar: &[f64]) -> Result<DVector<f64>> {
        let Self { given, shocks, rows, order, blocks, .. } = self;
        let (k, size, seed) = (shocks.nrows(), ar.len() / shocks.nrows(), self.context.seed);
        // A unit root has no stationary start, and its level drops out of the regression.
        let inside = transition(&capped(ar, k, 1.0 - 1e-6)?, k);
        let start =
            square_root(stationary_covariance(&inside, &shocks.clone().resize(size, size, 0.0)));
        let factor = square_root(shocks.clone());
        let block = |index: usize, _: &Workers| {
            let mut noise = vec![Lanes::default(); k * rows];
            Streams::new(seed, index * LANES).fill_normal(&mut noise);
            let mut paths = vec![Lanes::default(); k * rows];
            for (at, &weight) in factor.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
                let shocks = &noise[at / k * rows..][..*rows];
                subtract(&mut paths[at % k * rows..][..*rows], (-weight).into(), shocks);
            }
            // Entry `j` of the state is a series, so many rows before the first regression row.
            let state = |j: usize, t: usize| j % k * rows + t - 1 - j / k;
            for i in 0..size {
                let terms = (0..size).map(|j| noise[state(j, *order)] * start[(i, j)]);
                paths[state(i, *order)] = terms.fold(Lanes::default(), |sum, term| sum + term);
            }
            for (t, i) in (*order..*rows).flat_map(|t| (0..k).map(move |i| (t, i))) {
                let terms = (0..size).map(|j| paths[state(j, t)] * ar[i + j * k]);
                paths[i * rows + t] = terms.fold(paths[i * rows + t], |sum, term| sum + term);
            }
            let mut columns =
                lag_columns(&paths.chunks(*rows).collect::<Columns<_>>(), *order, *order).concat();
            columns.chunks_mut(rows - order).for_each(|column| given.remove(column));
            let columns: Columns<_> = columns.chunks(rows - order).collect();
            let fit = Sweep::from_fn(size + k, |i, j| dot(columns[i], columns[j])).given(0..size);
            DVector::from_fn(ar.len(), |at, _| {
                (0..LANES).map(|lane| fit.get(at / k, size + at % k).lane(lane)).sum()
            })
        };
        let (mut total, cost) =
            (DVector::zeros(ar.len()), 8 * rows * (size + k) * (size + k + given.rank()));
        self.context.workers.run(*blocks, cost as f64, block, |sums| {
            total += sums / (blocks * LANES) as f64;
            Ok(())
        })?;
        let finite = total.iter().all(|mean| mean.is_finite());
        finite.then_some(total).ok_or_else(super::degenerate)
    }
}

pub(super) fn estimate(
    sample: &Sample,
    order: usize,
    paths: usize,
    context: Context,
) -> Result<Estimate> {
    let (k, rows, given) = (sample.predictors(), sample.rows(), sample.given(order));
    limits::VAR_PREDICTORS.check(k as f64)?;
    sample.require(2 * order * k + 4)?;
    limits::kept("`data`", (LANES * rows * k * (order + 3)) as f64)?;
    let (mut estimate, carry) = if k == 1 {
        let system = sample.higher_order(order, 1)?;
        (Estimate::higher_order(&system), system.projection())
    } else {
        System::of(sample.moments(), Dyn(k))?;
        (one_period(sample)?, DMatrix::identity(k, k))
    };
    let observed = DVector::from_column_slice(&estimate.persistence.ar_ls);
    let mut residuals = innovations(&sample.data().predictors, observed.as_slice());
    residuals.iter_mut().for_each(|own| given.remove(own));
    let shocks = DMatrix::from_fn(k, k, |i, j| dot(&residuals[i], &residuals[j]) / rows as f64);
    let simulator =
        Simulator { given, shocks, rows, order, blocks: paths.div_ceil(LANES), context };

    // The mean moves almost one for one with the dynamics, so each step adds what it still misses.
    // The search ends far within the paths' noise, or when the bound leaves no room to move.
    let (mut ar, mut bias) =
        (DVector::from_column_slice(&capped(observed.as_slice(), k, 1.0)?), &observed * 0.0);
    context.workers.expect(8);
    for _ in 0..30 {
        bias = simulator.binding(ar.as_slice())? - &ar;
        let next = DVector::from_column_slice(&capped((&observed - &bias).as_slice(), k, 1.0)?);
        if (std::mem::replace(&mut ar, next) - &ar).amax() < 0.01 / rows as f64 {
            break;
        }
    }
    if spectral_radius(&transition(ar.as_slice(), k))? > 1.0 - 1e-9 {
        estimate.flags.push(Flag::OnBound);
    }
    let phi = DVector::from_column_slice(&estimate.persistence.phi);
    let change = carry * DMatrix::from_column_slice(k, order * k, bias.as_slice()).tr_mul(&phi);
    estimate.slopes.iter_mut().zip(&change).for_each(|(slope, change)| *slope -= change);
    let widening = &change * change.transpose() / (rows - 3) as f64;
    estimate.covariance.iter_mut().zip(&widening).for_each(|(value, more)| *value += more);
    estimate.reference = Reference::Normal;
    estimate.persistence.ar = values(&ar);
    estimate.persistence.ar_se.clear();
    Ok(estimate)
}
