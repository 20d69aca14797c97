//! The test on a sample of one-period responses: the whole sample, or one strand of an overlap.

use super::Settings;
use super::data::Data;
use super::draws::{Block, Shocks};
use super::source::{Room, Source};
use super::statistic::Shape;
use super::world::World;
use crate::model::inference::Null;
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

    /// A null for the whole sample's slopes, in this part's units.
    fn own(&self, null: &[Option<f64>]) -> Null {
        let own = |j: usize| Some((*null.get(j)?)? / self.scales[j]);
        (0..self.data.shape.predictors).map(own).collect()
    }

    /// The robust signed root.
    pub fn statistic(&self, null: &[Option<f64>]) -> Result<f64> {
        let null = self.own(null);
        let data = self.data.under(&null);
        let observed = data.observe(&data.cross(), &tested(&null));
        let statistic = observed.maxima.signed / observed.robust_ratio;
        statistic.is_finite().then_some(statistic).ok_or_else(|| {
            Error::numerical(
                "The likelihood ratio is not finite on these data. Look for outliers or a nearly \
                 constant series.",
            )
        })
    }

    /// The models under a null.
    pub fn worlds(&self, null: &[Option<f64>]) -> Result<Vec<World>> {
        let null = self.own(null);
        World::all(self.data.under(&null), &null, self.settings)
    }
}

/// The statistic in each world, for each of some parts that differ only in their bound on the root.
/// A world that they share is drawn once. The random numbers are the same at every null, so that the
/// test can be inverted.
pub(super) fn draws(
    bounded: &[&Part],
    null: &[Option<f64>],
    draws: usize,
    context: Context,
) -> Result<Vec<Draws>> {
    let Part { data, settings, .. } = bounded[0];
    let (tested, shape) = (&tested(&bounded[0].own(null)), &data.shape);
    // Each world, with the statistics that come from it and the likelihood of each.
    let mut worlds: Vec<(World, Vec<(usize, &Shape)>)> = Vec::new();
    let (mut width, mut widths) = (0, Vec::new());
    for part in bounded {
        let own = part.worlds(null)?;
        widths.push(own.len());
        for world in own {
            match worlds.iter_mut().find(|known| known.0 == world) {
                Some(known) => known.1.push((width, &part.data.shape)),
                None => worlds.push((world, vec![(width, &part.data.shape)])),
            }
            width += 1;
        }
    }
    let sources: Vec<_> =
        worlds.iter().map(|(world, uses)| (Source::of(data, world), uses)).collect();
    let (sources, plan) = (&sources, settings.plan(shape.rows, shape.predictors));
    let statistic = || {
        let mut room = Room::default();
        move |block: &Block, found: &mut [Lanes], _: &Workers| {
            for (source, uses) in sources {
                let (reduced, ratio) = block.reduced(source, tested, &mut room);
                for &(at, bounded) in *uses {
                    found[at] = bounded.maximise(&reduced).signed / ratio;
                }
            }
            Ok(())
        }
    };
    Ok(Draws::of(&Shocks(shape), Plan { draws, width, ..plan }, context, statistic)?.split(&widths))
}

/// The test of an `observed` statistic, whose p-value is the largest of the worlds'.
pub(super) fn judged(observed: f64, drawn: &Draws, joint: bool) -> Evidence {
    let worlds = drawn.rows().next().map_or(0, <[f64]>::len);
    let tail = |side| (0..worlds).map(|at| drawn.tail(at, observed, side)).fold(0.0, f64::max);
    match joint {
        true => Evidence::joint(observed * observed, tail(Alternative::TwoSided)),
        false => Evidence::Tails(observed, Alternative::ALL.map(tail)),
    }
}

/// Which slopes a null fixes.
pub(super) fn tested(null: &[Option<f64>]) -> Vec<bool> {
    null.iter().map(Option::is_some).collect()
}
