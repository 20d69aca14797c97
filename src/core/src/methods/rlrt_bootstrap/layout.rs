//! Where a draw's series are kept, a stretch of rows at a time, and which of their products must be
//! summed. The series are the predictors, the response's error and, if it has lags, the response.

use super::statistic::Shape;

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
    /// The products that must be summed: of two columns that have no later one, with themselves and
    /// then with each two others.
    pub strips: Vec<Strip>,
}

pub(super) struct Strip {
    pub left: [usize; 2],
    pub others: Vec<[usize; 2]>,
}

/// Items two at a time. An odd one is taken twice.
pub(super) fn in_pairs(items: &[usize]) -> Vec<[usize; 2]> {
    items.chunks(2).map(|pair| [pair[0], pair[pair.len() - 1]]).collect()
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
        let strip = |(at, left): (usize, [usize; 2])| {
            let rest = fresh.get(2 * at + 2..).unwrap_or_default();
            Strip { left, others: in_pairs(&[rest, &lagged].concat()) }
        };
        let strips = in_pairs(&fresh).into_iter().enumerate().map(strip).collect();
        let size = (k + 1 + shape.lags.min(1)) * length;
        Self { depth, stretch: length - depth, size, places, later, strips }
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
