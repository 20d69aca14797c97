//! The precision in which a world's paths are drawn.
//!
//! Single precision is twice as quick, and its rounding is far below the bootstrap's own noise as
//! long as the regressions on a draw do not magnify it much. They magnify it by about the largest ratio
//! of a column's plain sum of squares to what the other columns leave of it. What they leave is made
//! of innovations, which signs hardly change, so that is taken from the data. Where the ratio is
//! large, in the data or in a block of draws, double precision is used.

use super::data::Data;
use super::paths::{Drawn, Paths, Shaken};
use super::plain::Plain;
use super::statistic::Cross;
use super::world::World;
use crate::numeric::lanes::{Lanes, Real, kernel, row_by_row};
use crate::numeric::precision::Singles;
use std::sync::OnceLock;

/// The most for that ratio, on average over a block. A statistic's error is then about 0.001.
const MAGNIFIED: f64 = 1e5;
/// With fewer rows than this for each column, a draw's columns can be nearly collinear by chance.
const ROWS_FOR_A_COLUMN: f64 = 5.0;

/// A world to draw from.
pub(super) struct Source<'a> {
    data: &'a Data,
    pub world: &'a World,
    plain: Option<Plain>,
    /// With what the other columns leave of each column in the data.
    single: OnceLock<Option<(Paths<'a, Singles>, Vec<f64>)>>,
    double: OnceLock<Paths<'a, Lanes>>,
}

/// One thread's room for paths.
#[derive(Default)]
pub(super) struct Room(Vec<Singles>, Vec<Lanes>);

/// Whether single precision suits these moments, given what is `left` of each column.
fn suits<T: Real>(cross: &Cross<T>, left: &[f64], mass: f64) -> bool {
    let mut whole = vec![T::default(); left.len()];
    kernel!(T, {
        for (j, whole) in whole.iter_mut().enumerate() {
            *whole = cross.products.get(j, j) + cross.means[j] * cross.means[j] * mass;
            for slopes in &cross.along {
                row_by_row::<T>();
                *whole += slopes[j] * slopes[j] * mass;
            }
        }
    });
    whole.iter_mut().zip(left).all(|(whole, left)| {
        whole.lanes_mut().iter().sum::<f64>() < MAGNIFIED * left * T::COUNT as f64
    })
}

impl<'a> Source<'a> {
    pub fn of(data: &'a Data, world: &'a World) -> Self {
        let plain = Plain::of(world, &data.shape);
        Self { data, world, plain, single: OnceLock::new(), double: OnceLock::new() }
    }

    pub fn draw(&self, shaken: Shaken, tested: &[bool], room: &mut Room) -> Drawn {
        if let Some(plain) = &self.plain {
            return plain.draw(&self.data.shape, shaken);
        }
        self.in_single(shaken, tested, room).unwrap_or_else(|| self.in_double(shaken, tested, room))
    }

    fn single(&self) -> Option<(Paths<'a, Singles>, Vec<f64>)> {
        let (shape, cross, width) = (&self.data.shape, self.data.cross(), self.data.columns.len());
        let swept = cross.products.given(0..width);
        let left: Vec<_> = (0..width).map(|j| -1.0 / swept.get(j, j)).collect();
        (shape.df() >= ROWS_FOR_A_COLUMN * width as f64 && suits(&cross, &left, shape.mass))
            .then(|| (Paths::new(self.data, self.world), left))
    }

    pub fn in_single(&self, shaken: Shaken, tested: &[bool], room: &mut Room) -> Option<Drawn> {
        let ((paths, left), shape) =
            (self.single.get_or_init(|| self.single()).as_ref()?, &self.data.shape);
        let cross = paths.cross(&mut room.0, shaken);
        suits(&cross, left, shape.mass).then(|| paths.reduce(&mut room.0, shaken, &cross, tested))
    }

    pub fn in_double(&self, shaken: Shaken, tested: &[bool], room: &mut Room) -> Drawn {
        let paths = self.double.get_or_init(|| Paths::new(self.data, self.world));
        let cross = paths.cross(&mut room.1, shaken);
        paths.reduce(&mut room.1, shaken, &cross, tested)
    }
}
