//! The test on a sample of one-period responses: the whole sample, or one strand of an overlap.

use super::Settings;
use super::data::Data;
use super::draws::{Block, Shocks};
use super::paths::Paths;
use super::world::World;
use crate::model::inference::{Null, single};
use crate::numeric::lanes::Lanes;
use crate::resample::{Draws, Plan};
use crate::{Alternative, Context, Error, Evidence, Result, Workers};

#[derive(Debug)]
pub(super) struct Part {
    pub data: Data,
    /// What each slope is multiplied by to be in the whole sample's units.
    pub scales: Vec<f64>,
    pub settings: Settings,
}

/// A null's statistic, which slopes it tests, and its models.
pub(super) struct Under {
    pub statistic: f64,
    pub tested: Vec<bool>,
    pub worlds: Vec<World>,
}

impl Part {
    /// For each slope: the value that maximises the likelihood, its robust variance, and the root.
    pub fn estimates(&self) -> Vec<[f64; 3]> {
        let (cross, k) = (self.data.cross(), self.data.shape.predictors);
        let one = |(term, scale): (usize, &f64)| {
            let found = self.data.observe(&cross, &(0..k).map(|j| j == term).collect::<Vec<_>>());
            let (sums, root) = (found.reduced.sums, found.maxima.free_root);
            let variance = (sums.ee + sums.phi * sums.phi * sums.vv) / (sums.n - k as f64 - 1.0);
            let variance = variance / sums.lagged * (found.robust_ratio * scale).powi(2);
            [sums.slope_at(root) * scale, variance, root]
        };
        self.scales.iter().enumerate().map(one).collect()
    }

    pub fn under(&self, null: &[Option<f64>]) -> Result<Under> {
        let own = |j: usize| Some((*null.get(j)?)? / self.scales[j]);
        let null: Null = (0..self.data.shape.predictors).map(own).collect();
        let (data, tested) =
            (self.data.under(&null), null.iter().map(Option::is_some).collect::<Vec<_>>());
        let cross = data.cross();
        let observed = data.observe(&cross, &tested);
        let statistic = observed.maxima.signed / observed.robust_ratio;
        if !statistic.is_finite() {
            return Err(Error::numerical(
                "The likelihood ratio is not finite on these data. Look for outliers or a nearly \
                 constant series.",
            ));
        }
        let worlds = World::all(data, cross, &null, self.settings.dynamics)?;
        Ok(Under { statistic, tested, worlds })
    }

    /// Uses the same random numbers at every null, so that the test can be inverted.
    pub fn evidence(&self, null: &[Option<f64>], context: Context) -> Result<Evidence> {
        let (Under { statistic: observed, tested, worlds }, shape) =
            (&self.under(null)?, &self.data.shape);
        let plan = Plan { width: worlds.len(), ..self.settings.plan(shape.rows, shape.predictors) };
        let statistic = || {
            let mut kept = Paths::new(&self.data);
            move |block: &Block, found: &mut [Lanes], _: &Workers| {
                for (found, world) in found.iter_mut().zip(worlds) {
                    *found = block.statistics(world, shape, tested, &mut kept);
                }
                Ok(())
            }
        };
        let drawn = Draws::of(&Shocks(shape), plan, context, statistic)?;
        let tail =
            |side| (0..worlds.len()).map(|at| drawn.tail(at, *observed, side)).fold(0.0, f64::max);
        Ok(match single(null) {
            Some(_) => Evidence::Tails(*observed, Alternative::ALL.map(tail)),
            None => Evidence::joint(observed * observed, tail(Alternative::TwoSided)),
        })
    }
}
