//! Where a draw's series are kept, a stretch of rows at a time, and which of their products must be
//! summed. The series are the predictors, the response's error and, if it has lags, the response.

use super::statistic::Shape;
use super::sums::group_size;

/// The most values that are kept.
const KEPT: usize = if cfg!(test) { 1 << 8 } else { 1 << 14 };

pub(super) struct Layout {
    /// The periods that precede a stretch.
    depth: usize,
    /// The rows in a stretch.
    pub stretch: usize,
    /// The room for all the series.
    pub size: usize,
    /// Where each column of the moments starts.
    pub places: Vec<usize>,
    /// For each lagged column, the one whose rows are a period later, unless there are weights. Its
    /// sums differ from that one's only by the first row and the last.
    pub later: Vec<Option<usize>>,
    /// The products that must be summed: of each column that has no later one, with groups of others.
    pub strips: Vec<Strip>,
    /// The columns whose products with the next values are left out, as no other product follows from
    /// them. The statistic needs only one combination of those values, which is known after a first pass.
    pub deferred: Vec<Strip>,
}

pub(super) struct Strip {
    pub left: usize,
    pub others: Vec<usize>,
}

impl Strip {
    fn all(left: usize, others: Vec<usize>) -> Vec<Self> {
        others
            .chunks(group_size(others.len()))
            .map(|group| Self { left, others: group.to_vec() })
            .collect()
    }
}

impl Layout {
    pub fn of(shape: &Shape) -> Self {
        let (k, depth) = (shape.predictors, shape.order().max(shape.lags));
        // An odd length keeps the series from sharing their places in the cache.
        let length = ((KEPT / (k + 2)).min(shape.rows) + depth) | 1;
        let place = |series: usize, lag: usize| series * length + depth - lag;
        let places: Vec<usize> = ((0..shape.state).map(|j| place(j % k, j / k + 1)))
            .chain((0..=k).map(|series| place(series, 0)))
            .chain((1..=shape.lags).map(|lag| place(k + 1, lag)))
            .collect();
        let later = |place: &usize| places.iter().position(|&other| other == place + 1);
        let later: Vec<_> =
            places.iter().map(|place| later(place).filter(|_| !shape.weighted)).collect();
        let (fresh, lagged): (Vec<_>, Vec<_>) = (0..later.len()).partition(|&j| later[j].is_none());
        let next = shape.state..shape.response();
        let unused = |j: &usize| !next.contains(j) && !later.contains(&Some(*j));
        let deferred: Vec<_> = (0..later.len()).filter(unused).collect();
        let waits = |i: usize, j: usize| next.contains(&i) && deferred.contains(&j);
        let strips = |(at, &left): (usize, &usize)| {
            let others = fresh[at..].iter().chain(&lagged).copied();
            Strip::all(left, others.filter(|&j| !waits(left, j) && !waits(j, left)).collect())
        };
        let strips = fresh.iter().enumerate().flat_map(strips).collect();
        let deferred = Strip::all(next.start, deferred);
        let size = (k + 1 + shape.lags.min(1)) * length;
        Self { depth, stretch: length - depth, size, places, later, strips, deferred }
    }

    /// Where a series has the first row of a stretch.
    pub fn now(&self, series: usize) -> usize {
        series * (self.depth + self.stretch) + self.depth
    }

    /// Makes the end of each series' stretch the periods that precede the next.
    pub fn move_on<T: Copy>(&self, values: &mut [T]) {
        for series in values.chunks_mut(self.depth + self.stretch) {
            series.copy_within(self.stretch.., 0);
        }
    }
}
